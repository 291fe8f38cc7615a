"""Mirrors the samples across the study area's boundary.

The ground just outside is divided into small cells, and each takes a copy of the samples that
lie in its mirror image. A cell and its image are the same size, so density is kept even where
the boundary curves. An image that falls outside, as beyond a narrow strip, is mirrored again.
Cells that find no image stay empty, and `Mirrors.filled` says so to the edge correction.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ..geometry.coverage import beside_edges, covered_points, covered_share, edges_near
from ..geometry.segments import SegmentIndex, Segments
from ..model.arrays import Array, chunks, distinct_rows, mesh
from ..model.feedback import QUIET, Feedback, checkpoint
from ..model.grid import Grid
from ..samples.samples import Samples

_CELLS_PER_RADIUS = 16
_MOST_CELLS_PER_REACH = 128
_TILE = 2 * _MOST_CELLS_PER_REACH + 8  # so that a sample's images are in its tile or the next
_AROUND = mesh((-1, -1, 1, 1), 3)
_CORNER_COSINE = math.cos(math.radians(45))  # a sharper turn mirrors through the vertex


_MOST_FOLDS = 4  # enough for a corner of 30°; each further one multiplies the copies
# Places in a cell, of which no two share a row or a column: Fibonacci lattices, rough and fine.
_PROBES = [
    (np.outer(np.arange(n), [1, step]) + 0.5) / n % 1 - 0.5 for n, step in ((34, 13), (233, 89))
]
_MOSTLY = 0.75  # of a cell must have an image, or it would matter where in the cell that part is
_HALF_DIAGONAL = 0.7072


class Mirrors:
    """The mirror images of the ground within `reach` of the area and near `xy`, in CRS units.

    They are the same for all the samples that have the same `mirror_tiles`.
    """

    def __init__(
        self, edges: Segments, xy: Array, radius: float, reach: float, feedback: Feedback
    ) -> None:
        self.edges = edges
        self.step = step = _step(radius, reach)
        cells = _outside_cells(edges, mirror_tiles(xy, radius, reach), step, reach, feedback)
        index = SegmentIndex(_simplified(edges, step / 20), 4 * step)
        cells = cells[np.isfinite(index.nearest(cells, reach + step, feedback)[2])]
        images, maps = _folded(edges, index, cells, step, feedback)
        shares = np.ones(len(cells))
        clearance = (index.nearest(each, step, feedback)[2] for each in (cells, images))
        clear = np.isinf(np.minimum(*clearance))
        shares[clear] = covered_points(edges, images[clear])
        unsure = ~clear
        for probes in _PROBES:
            shares[unsure] = self._share_with_an_image(
                cells[unsure], images[unsure], maps[unsure], probes, feedback
            )
            unsure &= (shares > _MOSTLY - 0.15) & (shares < 1)
        keep = shares >= _MOSTLY
        self.cells, self.images, self.maps = cells[keep], images[keep], maps[keep]
        self.shares = shares[keep]

    def copies(self, samples: Samples, feedback: Feedback = QUIET) -> Samples:
        tree = cKDTree(samples.xy, balanced_tree=False, compact_nodes=False)
        copies, step = [samples.take(np.empty(0, np.intp))], self.step
        for part in chunks(len(self.cells), 20_000):
            checkpoint(feedback)
            images = cKDTree(self.images[part])
            found = images.sparse_distance_matrix(tree, step * _HALF_DIAGONAL, 2, "ndarray")
            cell, near = found["i"] + part.start, samples.take(found["j"])
            back = self.maps[cell].swapaxes(1, 2)
            offset = _turned(back, near.xy - self.images[cell])
            halves = None if near.halves is None else _turned(back, near.halves)
            # Slightly off centre, so that points on a round-numbered lattice are taken just once.
            landed = (np.floor(offset / step + (0.5 + 1e-7)) == 0).all(axis=1)
            moved = replace(near, xy=self.cells[cell] + offset, halves=halves)
            copies.append(moved.take(np.flatnonzero(landed)))
        every = Samples.joined(copies)
        outside = ~covered_points(self.edges, every.xy)
        outside[~outside] = beside_edges(self.edges, every.xy[~outside], 1e-6 * step)
        return every.take(np.flatnonzero(outside))

    def filled(self, grid: Grid) -> Array:
        """In each cell of any grid, the share of the ground outside the area that has an image."""
        west, south, east, north = np.array(grid.bounds) / self.step
        left, top = math.floor(west), math.ceil(north)
        shape = top - math.floor(south), math.ceil(east) - left
        row, column = np.floor(
            [top - self.cells[:, 1] / self.step, self.cells[:, 0] / self.step - left]
        )
        on = (row >= 0) & (row < shape[0]) & (column >= 0) & (column < shape[1])
        shares = np.zeros(shape)
        shares[row[on].astype(np.intp), column[on].astype(np.intp)] = self.shares[on]
        shares = _means_between(shares, np.linspace(top - north, top - south, grid.rows + 1))
        return _means_between(shares.T, np.linspace(west - left, east - left, grid.columns + 1)).T

    def _share_with_an_image(
        self, cells: Array, images: Array, maps: Array, probes: Array, feedback: Feedback
    ) -> Array:
        """Of each cell's ground outside the area, the share whose image is inside."""
        shares, offsets = np.empty(len(cells)), probes * self.step
        for part in chunks(len(cells), 700_000 / len(probes)):
            checkpoint(feedback)
            here, there = (
                covered_points(self.edges, places.reshape(-1, 2)).reshape(-1, len(offsets))
                for places in (
                    cells[part, None] + offsets,
                    images[part, None] + offsets @ maps[part].swapaxes(1, 2),
                )
            )
            shares[part] = 1 - (~here & ~there).sum(axis=1) / (~here).sum(axis=1).clip(1)
        return shares


def mirror_tiles(xy: Array, radius: float, reach: float) -> Array:
    """Those that hold a sample. Being fixed, they make its images independent of the others."""
    return distinct_rows(xy // (_TILE * _step(radius, reach)))[0]


def _step(radius: float, reach: float) -> float:
    return max(radius / _CELLS_PER_RADIUS, reach / _MOST_CELLS_PER_REACH)


def _turned(maps: Array, vectors: Array) -> Array:
    return np.einsum("nij,nj->ni", maps, vectors)


def _means_between(values: Array, borders: Array) -> Array:
    """The means of the rows between fractional borders."""
    whole = borders.astype(np.intp).clip(0, len(values) - 1)
    above = (np.cumsum(values, axis=0) - values)[whole] + (borders - whole)[:, None] * values[whole]
    return np.diff(above, axis=0) / np.diff(borders)[:, None]


def _outside_cells(
    edges: Segments, busy: Array, step: float, reach: float, feedback: Feedback
) -> Array:
    """The centres of the cells near the area and not deep in it."""
    margin, centres = math.ceil(reach / step) + 1, [np.empty((0, 2))]
    side = _TILE + 2 * margin
    for east, north in distinct_rows((busy[:, None] + _AROUND).reshape(-1, 2))[0]:
        checkpoint(feedback)
        left, top = east * _TILE - margin, (north + 1) * _TILE + margin
        grid = Grid(None, left * step, top * step, step, step, side, side)
        if edges_near(edges, grid.bounds, 0):
            share = covered_share(edges, grid)
            # One cell inwards too, which may hold the image of a point right on the boundary.
            outside = ndimage.maximum_filter(share < 1, 3)
            wanted = ndimage.maximum_filter(share > 0, 2 * margin + 1) & outside
            row, column = (at + margin for at in np.nonzero(wanted[margin:-margin, margin:-margin]))
            centres.append(grid.centres(row, column))
    return np.concatenate(centres)


def _folded(
    edges: Segments, index: SegmentIndex, cells: Array, step: float, feedback: Feedback
) -> tuple[Array, Array]:
    """The image of each cell's centre, and the 2 × 2 matrix that turns the cell onto its own."""
    images, maps = cells.copy(), np.tile(np.eye(2), (len(cells), 1, 1))
    moving, outside = np.arange(len(cells)), ~covered_points(edges, cells)
    for _ in range(_MOST_FOLDS):
        pivots, mirrors = _nearest_mirrors(index, images[moving], step, feedback)
        images[moving] = pivots + _turned(mirrors, images[moving] - pivots)
        maps[moving] = mirrors @ maps[moving]
        moving = moving[outside[moving] & ~covered_points(edges, images[moving])]
    return images, maps


def _nearest_mirrors(
    index: SegmentIndex, cells: Array, step: float, feedback: Feedback
) -> tuple[Array, Array]:
    """For each place, a point on its mirror and the mirror's matrix."""
    edges, (edge, along, distance) = index.segments, index.nearest(cells, feedback=feedback)
    pivots = edges.point_at(edge, along)
    directions = (edges.end - edges.start) / edges.lengths[:, None]
    normals = directions[edge, ::-1] * [1, -1]
    at_vertex = ((along == 0) | (along == 1)) & (distance > 1e-9 * step)
    normals[at_vertex] = (cells - pivots)[at_vertex] / distance[at_vertex, None]
    maps = np.eye(2) - 2 * normals[:, :, None] * normals[:, None, :]
    beyond = cKDTree(edges.start).query(edges.end)[1]  # the edge that follows each
    before = np.arange(len(edges))
    before[beyond] = np.arange(len(edges))
    other = np.where(along == 1, beyond[edge], before[edge])
    sharp = np.einsum("ni,ni->n", directions[edge], directions[other]) < _CORNER_COSINE
    maps[at_vertex & sharp] = -np.eye(2)
    return pivots, maps


def _simplified(edges: Segments, tolerance: float) -> Segments:
    """Drop the vertices that are much closer together than the cells."""
    run = np.cumsum(edges.lengths) - edges.lengths
    first = np.concatenate([[True], edges.owner[1:] != edges.owner[:-1]])
    keep = np.flatnonzero(first | (np.diff(run // (4 * tolerance), prepend=-1) > 0))
    last = np.append(keep[1:], len(edges)) - 1
    merged = Segments(edges.start[keep], edges.end[last], edges.owner[keep])
    return merged.take(merged.lengths > 0) if (merged.lengths > 0).any() else edges
