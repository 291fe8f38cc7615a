"""Finds the samples near a tile without looking at the others."""

from __future__ import annotations

import math

import numpy as np

from ..model.arrays import Array, chunks
from ..model.grid import Grid, Window

_MOST_BLOCKS = 250  # along each axis, so that a block's number fits 16 bits and sorts by radix
_CHUNK = 1 << 16


class BlockIndex:
    """Samples sorted into blocks of cells. Those out of reach of the grid are left out."""

    def __init__(self, xy: Array, grid: Grid, reach: tuple[float, float]) -> None:
        self.reach = reach
        sides = [cells + 2 * margin for cells, margin in zip(grid.shape, reach)]
        self.block = [max(16.0, side / _MOST_BLOCKS) for side in sides]
        # A border of blocks collects everything that is out of reach.
        self.counts = [math.ceil(side / block) + 2 for side, block in zip(sides, self.block)]
        keys = np.empty(len(xy), np.uint16)
        for part in chunks(len(xy), _CHUNK):
            row, column = (
                self._block_of(at, axis) for axis, at in enumerate(grid.locate(xy[part]))
            )
            keys[part] = row * self.counts[1] + column
        self.order = np.argsort(keys, kind="stable")
        sizes = np.bincount(keys, minlength=self.counts[0] * self.counts[1])
        self.starts = np.concatenate([[0], np.cumsum(sizes)])

    def near(self, window: Window) -> Array:
        """The indices of every sample within reach of the window, and of a few more."""
        (top, bottom), (left, right) = (
            self._block_of(np.array([first - margin, first + cells - 1 + margin]), axis).tolist()
            for axis, (first, cells, margin) in enumerate(zip(window[:2], window[2:], self.reach))
        )
        rows = np.arange(top, bottom + 1) * self.counts[1]
        spans = zip(self.starts[rows + left].tolist(), self.starts[rows + right + 1].tolist())
        return np.concatenate([self.order[start:stop] for start, stop in spans])

    def _block_of(self, position: Array, axis: int) -> Array:
        block = (position + (self.reach[axis] + 0.5)) * (1 / self.block[axis]) + 1
        return block.clip(0, self.counts[axis] - 1, out=block).astype(np.uint16)
