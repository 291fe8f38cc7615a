"""Draws lixels on a grid: each cell has the mean density of the streets that cross it."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..engine.index import BlockIndex
from ..engine.run import Job
from ..geometry.segments import Segments
from ..model.arrays import Array
from ..model.feedback import Check
from ..model.grid import Grid, Window

_LONGEST_CELLS = 64


class LixelField:
    def __init__(self, pieces: Segments, density: Array, grid: Grid) -> None:
        self.pieces = pieces.no_longer_than(_LONGEST_CELLS * min(grid.cell_width, grid.cell_height))
        self.density, self.grid, self.windows = density, grid, grid.windows()
        middles = (self.pieces.start + self.pieces.end) / 2
        self.index = BlockIndex(middles, grid, (_LONGEST_CELLS / 2 + 1,) * 2)

    def job(self, window: Window) -> Job | None:
        near = self.pieces.take(self.index.near(window))
        if len(near) == 0:
            return None
        with_values = Segments(near.start, near.end, self.density[near.owner])
        return partial(_draw, with_values, self.grid.part(window))


def _draw(pieces: Segments, grid: Grid, check: Check) -> Array:
    """`pieces.owner` holds the densities."""
    pieces = pieces.no_longer_than(min(grid.cell_width, grid.cell_height))
    start, end = (np.stack(grid.locate(xy)) + 0.5 for xy in (pieces.start, pieces.end))
    run = end - start
    # A piece this short crosses one row border and one column border at most.
    border = np.floor(np.maximum(start, end))
    crossed = np.divide(border - start, run, out=np.zeros_like(run), where=run != 0).clip(0, 1)
    stops = [0, crossed.min(axis=0), crossed.max(axis=0), 1]
    total, length = np.zeros(grid.cells), np.zeros(grid.cells)
    for begin, finish in zip(stops, stops[1:]):
        row, column = np.floor(start + run * (begin + finish) / 2).astype(np.intp)
        inside = (row >= 0) & (row < grid.rows) & (column >= 0) & (column < grid.columns)
        cell, part = (
            (row * grid.columns + column)[inside],
            ((finish - begin) * pieces.lengths)[inside],
        )
        length += np.bincount(cell, part, grid.cells)
        total += np.bincount(cell, part * pieces.owner[inside], grid.cells)
    mean = np.divide(
        total, length, out=np.full(grid.cells, np.nan), where=length > 1e-9 * grid.cell_width
    )
    return mean.reshape(grid.shape)
