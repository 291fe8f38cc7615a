"""Kernels of the shortest way round the walls, which runs straight from corner to corner."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ..engine.tile import Footprint, Shape
from ..geometry.segments import Segments, cross
from ..model.arrays import Array, expand, uneven_chunks
from ..model.feedback import Check
from .sight import Sight

_CLEARANCE = 1e-6  # radii, by which a path misses a corner
_STRAIGHT = 1e-4  # the sine of an angle that is none
_AT_ONCE, _DISTANCES_AT_ONCE = 100_000, 2_000_000

Pairs = tuple[Array, Array, Array]  # who sees, what is seen, and the offset to it


@dataclass(frozen=True)
class Corners:
    """Places just off each bend and each end, with the directions of the two walls there."""

    xy: Array
    one: Array
    other: Array

    @classmethod
    def of(cls, walls: Segments, radius: float) -> Corners:
        along, joined = (walls.end - walls.start) / walls.lengths[:, None], walls.continues
        bends = np.flatnonzero(joined[:-1])
        bends = bends[np.hypot(*(along[bends] - along[bends + 1]).T) > 1e-9]
        starts, ends = np.flatnonzero(~np.roll(joined, 1)), np.flatnonzero(~joined)
        one = np.vstack([-along[bends], along[starts], -along[ends]])
        other = np.vstack([along[bends + 1], along[starts], -along[ends]])
        inward = one + other
        inward *= _CLEARANCE * radius / np.hypot(*inward.T)[:, None]
        return cls(
            np.vstack([walls.end[bends], walls.start[starts], walls.end[ends]]) - inward, one, other
        )

    def take(self, index: Array) -> Corners:
        return Corners(self.xy[index], self.one[index], self.other[index])

    def is_grazed(self, corner: Array, offsets: Array, clearance: float) -> Array:
        """A shortest path bends only where it has both of the walls on one side."""
        one, other = (cross(offsets, each.take(corner, axis=0)) for each in (self.one, self.other))
        slack = 3 * clearance + _STRAIGHT * np.abs(offsets).sum(axis=1)
        return (np.minimum(one, other) > -slack) | (np.maximum(one, other) < slack)


def sum_detours(
    walls: Segments,
    corners: Corners,
    xy: Array,
    peaks: Array,
    shape: Shape,
    footprint: Footprint,
    radius: float,
    check: Check,
) -> Array:
    """At the cells' centres."""
    paths = _Paths(walls, corners, shape, footprint, radius, check)
    tile = np.zeros(paths.cells)
    for part in paths.batches(xy):
        point, cell, distance = paths.to_cells(xy[part])
        heights = footprint.height((distance / radius) ** 2)
        tile += np.bincount(cell, heights * peaks[part][point], len(tile))
    return tile.reshape(shape)


class _Paths:
    """The graph's nodes are the cells, then the corners."""

    def __init__(
        self,
        walls: Segments,
        corners: Corners,
        shape: Shape,
        footprint: Footprint,
        radius: float,
        check: Check,
    ) -> None:
        self.corners, self.shape, self.check, self.aspect = corners, shape, check, footprint.aspect
        self.cells, self.reach = shape[0] * shape[1], radius * footprint.cut * (1 + 1e-11)
        self.sight, self.clearance = Sight(walls, self.reach), _CLEARANCE * radius
        self.tree = cKDTree(corners.xy) if len(corners.xy) else None
        self.nodes = self.cells + len(corners.xy)
        rows = [sparse.csr_matrix((self.cells, self.nodes))]
        for part in self.batches(corners.xy):
            eyes = corners.xy[part]
            eye, node, offsets = _joined(self._cells_near(eyes), self._corners_near(eyes))
            useful = corners.is_grazed(eye + part.start, offsets, self.clearance)
            eye, node, offsets = eye[useful], node[useful], offsets[useful]
            seen = self.sight.is_clear(eyes, eye, offsets)
            rows.append(self._links(len(eyes), eye[seen], node[seen], offsets[seen]))
        self.graph = sparse.vstack(rows, "csr")

    def batches(self, eyes: Array) -> Iterator[slice]:
        if len(eyes) == 0:
            return
        work = self.sight.crowding(eyes) + min(4 * self.reach**2 / self.aspect, self.cells)
        least = _AT_ONCE * self.nodes / _DISTANCES_AT_ONCE
        for part in uneven_chunks(np.maximum(work, least).astype(np.intp), _AT_ONCE):
            self.check()
            yield part

    def to_cells(self, eyes: Array) -> tuple[Array, Array, Array]:
        """Each eye and cell that are within reach of each other, and the distance."""
        eye, node, offsets = _joined(self._cells_near(eyes), self._corners_near(eyes))
        seen, is_cell = self.sight.is_clear(eyes, eye, offsets), node < self.cells
        distance = np.where(seen, np.hypot(*offsets.T), np.inf)
        first, hidden = seen & ~is_cell, np.flatnonzero(~seen & is_cell)
        if first.any() and len(hidden):
            links = self._links(len(eyes), eye[first], node[first], offsets[first])
            graph = sparse.vstack([self.graph, links], "csr")
            graph.resize(graph.shape[0], graph.shape[0])
            lost, which = np.unique(eye[hidden], return_inverse=True)
            found = dijkstra(graph, indices=self.nodes + lost, limit=self.reach)
            distance[hidden] = found[which, node[hidden]]
        reached = is_cell & (distance <= self.reach)
        return eye[reached], node[reached], distance[reached]

    def _links(self, count: int, eye: Array, node: Array, offsets: Array) -> sparse.csr_matrix:
        return sparse.csr_matrix((np.hypot(*offsets.T) + 1e-12, (eye, node)), (count, self.nodes))

    def _cells_near(self, eyes: Array) -> Pairs:
        spacing, sides = np.array([1, self.aspect]), self.shape[::-1]
        first = np.ceil((eyes - self.reach) / spacing).clip(0, sides).astype(np.intp)
        counts = np.floor((eyes + self.reach) / spacing + 1).clip(0, sides).astype(np.intp) - first
        eye, place = expand(counts.prod(axis=1))
        down, across = np.divmod(place, counts[eye, 0])
        column, row = first[eye, 0] + across, first[eye, 1] + down
        x, y = column - eyes[eye, 0], row * self.aspect - eyes[eye, 1]
        near = np.flatnonzero(x * x + y * y <= self.reach**2)
        return eye[near], (row * self.shape[1] + column)[near], np.column_stack([x[near], y[near]])

    def _corners_near(self, eyes: Array) -> Pairs:
        if self.tree is None:
            return np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros((0, 2))
        found = cKDTree(eyes).sparse_distance_matrix(self.tree, self.reach, 2, "ndarray")
        eye, corner = found["i"], found["j"]
        offsets = self.corners.xy.take(corner, axis=0) - eyes.take(eye, axis=0)
        useful = self.corners.is_grazed(corner, offsets, self.clearance)
        return eye[useful], self.cells + corner[useful], offsets[useful]


def _joined(one: Pairs, other: Pairs) -> Pairs:
    eye, node, offsets = map(np.concatenate, zip(one, other))
    return eye, node, offsets
