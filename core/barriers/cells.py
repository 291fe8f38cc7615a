"""How walls lie on a block of cells, whose first centre is at (0, 0)."""

from __future__ import annotations

import numpy as np

from ..engine.tile import Shape
from ..geometry.segments import Segments
from ..model.arrays import Array, expand


def cut_links(walls: Segments, shape: Shape, aspect: float) -> tuple[Array, Array]:
    """Marks the cells that a wall parts from their eastern, and their southern, neighbour."""
    (x0, y0), (x1, y1) = (walls.start / [1, aspect]).T, (walls.end / [1, aspect]).T
    return _cut_rows(x0, y0, x1, y1, shape), _cut_rows(y0, x0, y1, x1, shape[::-1]).T


def crossed_cells(walls: Segments, shape: Shape, aspect: float) -> Array:
    """Marks the cells that a wall enters."""
    corners = shifted(walls, np.array([0.5, 0.5 * aspect]))
    level, upright = cut_links(corners, (shape[0] + 1, shape[1] + 1), aspect)
    return level[:-1, :-1] | level[1:, :-1] | upright[:-1, :-1] | upright[:-1, 1:]


def shifted(walls: Segments, by: Array) -> Segments:
    return Segments(walls.start + by, walls.end + by, walls.owner)


def _cut_rows(x0: Array, y0: Array, x1: Array, y1: Array, shape: Shape) -> Array:
    """A vertex belongs to one side of a row, so a line that passes through it cuts just once."""
    first, stop = (
        np.ceil(pick(y0, y1)).clip(0, shape[0]).astype(np.intp) for pick in (np.minimum, np.maximum)
    )
    wall, place = expand(stop - first)
    row = first[wall] + place
    x = x0[wall] + (row - y0[wall]) * (x1 - x0)[wall] / (y1 - y0)[wall]
    inside, cut = (x >= 0) & (x < shape[1]), np.zeros(shape, bool)
    cut[row[inside], x[inside].astype(np.intp)] = True
    return cut
