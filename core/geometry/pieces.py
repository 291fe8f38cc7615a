"""Cuts polygons along the lines of a grid, and gives each piece's exact area and centroid."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.arrays import Array, expand, run_starts
from ..model.grid import Grid
from .segments import Segments

_ROUNDING = 1e-11  # of a cell


class Pieces(NamedTuple):
    """`share` is of the cell, whose number counts along the rows."""

    owner: Array
    cell: Array
    share: Array
    xy: Array


def cut_by_cells(edges: Segments, grid: Grid, whole_cells: bool = True) -> Pieces:
    """The edges have the inside on their left, and are sorted by their polygon, the `owner`.

    By Green's theorem each stretch of an edge adds or takes away all that lies west of it.
    Without `whole_cells`, just the pieces that an edge bounds.
    """
    corner, cell = [grid.left, grid.top], [grid.cell_width, -grid.cell_height]
    (x0, y0), (x1, y1) = (((ends - corner) / cell).T for ends in (edges.start, edges.end))
    sloped = np.flatnonzero(y0 != y1)
    edge, row, y0, y1, x0, x1 = _split(y0[sloped], y1[sloped], x0[sloped], x1[sloped], grid.rows)
    inside = np.flatnonzero((row >= 0) & (row < grid.rows))
    part, column, x0, x1, y0, y1 = _split(
        x0[inside], x1[inside], y0[inside], y1[inside], grid.columns
    )
    row, owner = row[inside][part], edges.owner[sloped[edge[inside][part]]]
    if len(row) == 0:
        return Pieces(row, row, np.zeros(0), np.zeros((0, 2)))
    x0, x1, y0, y1 = (x0 - column).clip(0, 1), (x1 - column).clip(0, 1), y0 - row, y1 - row
    rise = y0 - y1
    own = [
        rise * (x0 + x1) / 2,
        rise * (x0 * (x0 + x1) + x1 * x1) / 6,
        rise * (x0 * (2 * y0 + y1) + x1 * (y0 + 2 * y1)) / 6,
        rise,
        rise * (y0 + y1) / 2,
    ]
    keys = ((owner - owner[0]).astype(np.int64) * grid.rows + row) * (grid.columns + 2) + column + 1
    order = np.argsort(keys, kind="stable")
    starts = run_starts(keys[order])
    area, east, down, rise, moment = (np.add.reduceat(each[order], starts) for each in own)
    owner, row, column, keys = (each[order[starts]] for each in (owner, row, column, keys))

    # What the stretches further east add. Along one polygon's row, all the rises cancel.
    lines = keys // (grid.columns + 2)
    is_last = np.append(lines[1:] != lines[:-1], True)
    last = np.flatnonzero(is_last)[np.cumsum(is_last) - is_last]
    cover, lean = (total[last] - total for total in (np.cumsum(rise), np.cumsum(moment)))
    is_filled = (cover > _ROUNDING) & (whole_cells | (cover < 1 - _ROUNDING))
    gap, place = expand(np.where(is_filled, np.roll(column, -1) - column - 1, 0))
    which = np.append(np.arange(len(row)), gap)
    share, east = np.append(area + cover, cover[gap]), np.append(east + cover / 2, cover[gap] / 2)
    down, column = np.append(down + lean, lean[gap]), np.append(column, column[gap] + 1 + place)
    kept = np.flatnonzero((share > _ROUNDING) & (column >= 0) & (column < grid.columns))
    share, row, column = share[kept], row[which[kept]], column[kept]
    east, down = ((each[kept] / share).clip(0, 1) - 0.5 for each in (east, down))
    return Pieces(
        owner[which[kept]],
        row * grid.columns + column,
        share,
        grid.centres(row + down, column + east),
    )


def _split(a0: Array, a1: Array, b0: Array, b1: Array, count: int) -> tuple[Array, ...]:
    """Cut where `a` is whole, from 0 to `count`. Gives each part's source, slot and ends."""
    first, last = (
        np.floor(pick(a0, a1)).clip(-1, count).astype(np.intp) for pick in (np.minimum, np.maximum)
    )
    source, place = expand(last - first + 1)
    slot, a0, a1, b0, b1 = first[source] + place, a0[source], a1[source], b0[source], b1[source]
    low, high = np.where(slot < 0, -np.inf, slot), np.where(slot == count, np.inf, slot + 1)
    start, end = a0.clip(low, high), a1.clip(low, high)
    slope = (b1 - b0) / np.where(a0 == a1, 1, a1 - a0)
    return source, slot, start, end, b0 + (start - a0) * slope, b1 + (end - a1) * slope
