"""Which cells and points a polygon covers, from its oriented edges.

rasterio can only say yes or no for a cell, and is missing from QGIS on Windows.
"""

from __future__ import annotations

import numpy as np

from ..model.arrays import Array, Bounds, bounds_of, expand, span, uneven_chunks
from ..model.grid import Grid
from .segments import SegmentIndex, Segments

_ROUNDING = 1e-9


def covered_share(edges: Segments, grid: Grid) -> Array:
    """The exact share of each cell inside the polygon.

    Going down, an edge opens the area to its right, and going up it closes it. Each piece of an
    edge records that change in its own cell and the next; a running sum along the row adds them.
    """
    x0, y0, x1, y1 = _in_cells(edges, grid)
    top, bottom = np.minimum(y0, y1).clip(0, grid.rows), np.maximum(y0, y1).clip(0, grid.rows)
    edge, place = expand(np.ceil(bottom).astype(np.intp) - top.astype(np.intp))
    row = top.astype(np.intp)[edge] + place
    upper, lower = np.maximum(top[edge], row), np.minimum(bottom[edge], row + 1)
    slope = ((x1 - x0) / (y1 - y0))[edge]
    left, right = np.sort([x0[edge] + (y - y0[edge]) * slope for y in (upper, lower)], axis=0)
    right = np.maximum(right, left + 1e-12 * (1 + np.abs(left)))
    rise = (lower - upper) * np.sign(y1 - y0)[edge] / (right - left)  # per unit of x

    # Column -1 stands for everything left of the grid, and the one after the last for the rest.
    first, last = (np.floor(x).clip(-1, grid.columns).astype(np.intp) for x in (left, right))
    piece, place = expand(last - first + 1)
    column = first[piece] + place
    begin = np.where(place == 0, left[piece], column)
    end = np.where(column == last[piece], right[piece], column + 1)
    change = rise[piece] * (end - begin)
    passed_on = np.where(column < 0, 1, ((begin + end) / 2 - column).clip(0, 1))
    width = grid.columns + 3
    index, size = row[piece] * width + column + 1, grid.rows * width
    changes = np.bincount(index, change * (1 - passed_on), size)
    changes += np.bincount(index + 1, change * passed_on, size)
    share = changes.reshape(grid.rows, width).cumsum(axis=1, dtype=float)[:, 1:-2]
    share[share < _ROUNDING] = 0
    share[share > 1 - _ROUNDING] = 1
    return share


def covered_centres(edges: Segments, grid: Grid) -> Array:
    """Whether each cell's centre is inside the polygon."""
    x0, y0, x1, y1 = (values - 0.5 for values in _in_cells(edges, grid))
    first, stop = (
        np.ceil(pick(y0, y1)).clip(0, grid.rows).astype(np.intp)
        for pick in (np.minimum, np.maximum)
    )
    edge, place = expand(stop - first)
    row = first[edge] + place
    x = x0[edge] + (row - y0[edge]) * ((x1 - x0) / (y1 - y0))[edge]
    width = grid.columns + 1
    index = row * width + np.ceil(x).clip(0, grid.columns).astype(np.intp)
    turns = np.bincount(index, np.sign(y1 - y0)[edge], grid.rows * width)
    return turns.reshape(grid.rows, width).cumsum(axis=1)[:, :-1] > 0.5


def covered_points(edges: Segments, xy: Array, boundary: bool = True) -> Array:
    """Whether each point is inside. Without `boundary`, neighbouring polygons share none."""
    xmin, ymin, xmax, ymax = bounds_of(edges.start)
    inside = np.zeros(len(xy), bool)
    x, y = xy[:, 0], xy[:, 1]
    boxed = np.flatnonzero((x >= xmin) & (x <= xmax) & (y >= ymin) & (y <= ymax))
    if len(boxed) > 2000:
        boxed = _settle_by_cells(edges, xy, boxed, inside)
    boxed = boxed[np.argsort(y[boxed])]
    inside[boxed] = _by_rays(edges, x[boxed], y[boxed], boundary)
    return inside


def beside_edges(edges: Segments, xy: Array, distance: float) -> Array:
    """Whether each point is within a short distance of an edge."""
    beside = np.zeros(len(xy), bool)
    if len(xy):
        # Pieces short enough that few points are near each, however long the edges are.
        index = SegmentIndex(
            edges, float(edges.lengths.sum()) / max(len(edges), min(len(xy), 10_000))
        )
        reach = index.spacing / 2 + distance
        near = np.isfinite(index.tree.query(xy, distance_upper_bound=1.001 * reach)[0])
        beside[near] = np.isfinite(index.nearest(xy[near], distance)[2])
    return beside


class SortedPoints:
    """Finds the points in each of many polygons without scanning them all each time."""

    def __init__(self, xy: Array) -> None:
        self.order = np.argsort(xy[:, 0])
        self.xy = xy.take(self.order, axis=0)
        self.x = self.xy[:, 0].copy()

    def inside(self, edges: Segments, boundary: bool = True) -> Array:
        """The indices of the points that the polygon covers."""
        west, east = span(edges.start[:, 0])
        near = slice(np.searchsorted(self.x, west), np.searchsorted(self.x, east, "right"))
        return self.order[near][covered_points(edges, self.xy[near], boundary)]

    def beside(self, edges: Segments, distance: float) -> Array:
        """The indices of the points within a short distance of the edges."""
        west, south, east, north = np.add(
            bounds_of(edges.start), distance * np.array([-1, -1, 1, 1])
        )
        near = np.arange(np.searchsorted(self.x, west), np.searchsorted(self.x, east, "right"))
        near = near[(self.xy[near, 1] >= south) & (self.xy[near, 1] <= north)]
        return self.order[near[beside_edges(edges, self.xy[near], distance)]]


def edges_near(edges: Segments, bounds: Bounds, reach: float) -> bool:
    """Whether any edge's bounding box comes within `reach` of the box."""
    near = np.ones(len(edges), bool)
    for axis in (0, 1):
        start, end = edges.start[:, axis], edges.end[:, axis]
        low, high = bounds[axis] - reach, bounds[axis + 2] + reach
        near &= ((start >= low) | (end >= low)) & ((start <= high) | (end <= high))
    return bool(near.any())


def _in_cells(edges: Segments, grid: Grid) -> tuple[Array, Array, Array, Array]:
    """The edges that affect the grid, in cells from its top left corner."""
    _, bottom, right, top = grid.bounds
    y0, y1 = edges.start[:, 1], edges.end[:, 1]
    keep = np.flatnonzero(((y0 > bottom) | (y1 > bottom)) & ((y0 < top) | (y1 < top)))
    keep = keep[np.minimum(edges.start[keep, 0], edges.end[keep, 0]) < right]
    corner, cell = [grid.left, top], [grid.cell_width, -grid.cell_height]
    (x0, y0), (x1, y1) = (((ends[keep] - corner) / cell).T for ends in (edges.start, edges.end))
    sloped = y0 != y1
    return x0[sloped], y0[sloped], x1[sloped], y1[sloped]


def _settle_by_cells(edges: Segments, xy: Array, points: Array, inside: Array) -> Array:
    """Decide the points in cells that are wholly in or out, and return the others."""
    xmin, ymin, xmax, ymax = bounds_of(edges.start)
    side = int(np.clip(np.sqrt(len(points)), 64, 1024))
    width, height = (xmax - xmin) / (side - 2.3), (ymax - ymin) / (side - 2.3)
    grid = Grid(None, xmin - 1.1 * width, ymax + 1.1 * height, width, height, side, side)
    share = covered_share(edges, grid)
    row, column = ((at + 0.5).astype(np.intp) for at in grid.locate(xy.take(points, axis=0)))
    found = share.ravel().take(row * side + column)
    inside[points[found == 1]] = True
    return points[(found > 0) & (found < 1)]


def _by_rays(edges: Segments, x: Array, y: Array, boundary: bool) -> Array:
    """Count the edges that a ray to the left crosses. The points are sorted by y."""
    (x0, y0), (x1, y1) = edges.start.T, edges.end.T
    first = np.searchsorted(y, np.minimum(y0, y1))
    counts = np.searchsorted(y, np.maximum(y0, y1), "right") - first
    turns, touching = np.zeros(len(x)), np.zeros(len(x), bool)
    for part in uneven_chunks(counts, 1 << 18):
        edge, place = expand(counts[part])
        edge += part.start
        point = first[edge] + place
        ax, ay, bx, by = (
            x0[edge] - x[point],
            y0[edge] - y[point],
            x1[edge] - x[point],
            y1[edge] - y[point],
        )
        side = ax * by - ay * bx  # positive if the point is on the edge's left
        down, up = (ay > 0) & (by <= 0), (by > 0) & (ay <= 0)
        turns += np.bincount(point, 1.0 * (down & (side >= 0)) - (up & (side <= 0)), len(x))
        touching[point[(side == 0) & (ax * bx <= 0)]] = True
    return (turns > 0.5) | (touching & boundary)
