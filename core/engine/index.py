"""Finds the samples near a tile without looking at the others."""

from __future__ import annotations

import math

import numpy as np

from ..model.arrays import Array, chunks
from ..model.grid import Grid, Window
from . import accelerator

_MOST_BLOCKS = 250  # along each axis, so that a block's number fits 16 bits and sorts by radix
_CHUNK = 1 << 15


class BlockIndex:
    """Samples sorted into blocks of cells. Those out of reach of the grid are left out."""

    def __init__(self, xy: Array, grid: Grid, reach: tuple[float, float]) -> None:
        self.reach = reach
        sides = [cells + 2 * margin for cells, margin in zip(grid.shape, reach)]
        self.block = [max(16.0, side / _MOST_BLOCKS) for side in sides]
        # A border of blocks collects everything that is out of reach.
        self.counts = [math.ceil(side / block) + 2 for side, block in zip(sides, self.block)]
        # Block (row, column) is the whole part of (xy - origin) · scale, backwards.
        cell = np.array([grid.cell_width, -grid.cell_height])
        size = cell * self.block[::-1]
        origin = np.array([grid.left, grid.top]) - cell * reach[::-1] - size
        keys, blocks = np.empty(len(xy), np.uint16), self.counts[0] * self.counts[1]
        if (loops := accelerator.loops()) is not None:
            self.order, self.starts = np.empty(len(xy), np.int64), np.zeros(blocks + 1, np.int64)
            loops.sort_into_blocks(
                self.order, self.starts, keys, xy, origin, 1 / size, *self.counts
            )
            return
        for part in chunks(len(xy), _CHUNK):
            column, row = (
                ((xy[part, axis] - origin[axis]) * (1 / size[axis]))
                .clip(0, last - 1)
                .astype(np.uint16)
                for axis, last in enumerate(self.counts[::-1])
            )
            keys[part] = row * np.uint16(self.counts[1]) + column
        self.order = np.argsort(keys, kind="stable")
        self.starts = np.concatenate([[0], np.cumsum(np.bincount(keys, minlength=blocks))])

    def near(self, window: Window) -> Array:
        """The indices of every sample within reach of the window, and of a few more."""
        (top, bottom), (left, right) = (
            [
                self._block_of(end, axis)
                for end in (first - margin - 0.01, first + cells - 0.99 + margin)
            ]
            for axis, (first, cells, margin) in enumerate(zip(window[:2], window[2:], self.reach))
        )
        rows = np.arange(top, bottom + 1) * self.counts[1]
        spans = zip(self.starts[rows + left].tolist(), self.starts[rows + right + 1].tolist())
        return np.concatenate([self.order[start:stop] for start, stop in spans])

    def _block_of(self, position: float, axis: int) -> int:
        block = (position + (self.reach[axis] + 0.5)) * (1 / self.block[axis]) + 1
        return int(min(max(block, 0), self.counts[axis] - 1))
