"""Mirrors the samples across the study area's boundary.

The ground just outside is divided into small cells, and each takes a copy of the samples that
lie in its mirror image. A cell and its image are the same size, so density is kept even where
the boundary curves.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ..geometry.coverage import covered_points, covered_share, edges_near
from ..geometry.segments import SegmentIndex, Segments
from ..model.arrays import Array, chunks, distinct_rows, mesh
from ..model.feedback import Feedback, checkpoint
from ..model.grid import Grid
from ..samples.samples import Samples

_CELLS_PER_RADIUS = 16
_MOST_CELLS_PER_REACH = 128
_TILE = 2 * _MOST_CELLS_PER_REACH + 8  # so that a sample's images are in its tile or the next
_AROUND = mesh((-1, -1, 1, 1), 3)
_CORNER_COSINE = math.cos(math.radians(45))  # a sharper turn mirrors through the vertex


def mirrored(
    samples: Samples, edges: Segments, radius: float, reach: float, feedback: Feedback
) -> Samples:
    """The copies that lie within `reach` of the area. Lengths are in CRS units."""
    step = max(radius / _CELLS_PER_RADIUS, reach / _MOST_CELLS_PER_REACH)
    cells = _outside_cells(edges, samples, step, reach, feedback)
    cells, pivots, maps = _mirrors(edges, cells, step, reach, feedback)
    tree = cKDTree(samples.xy, balanced_tree=False, compact_nodes=False)
    copies = [samples.take(np.empty(0, np.intp))]
    for part in chunks(len(cells), 20_000):
        checkpoint(feedback)
        images = pivots[part] + np.einsum("nij,nj->ni", maps[part], cells[part] - pivots[part])
        found = cKDTree(images).sparse_distance_matrix(tree, step * 0.7072, 2, "ndarray")
        cell, near = found["i"] + part.start, samples.take(found["j"])
        xy = pivots[cell] + np.einsum("nij,nj->ni", maps[cell], near.xy - pivots[cell])
        halves = None if near.halves is None else np.einsum("nij,nj->ni", maps[cell], near.halves)
        # Slightly off centre, so that points on a round-numbered lattice are taken exactly once.
        offset = (xy - cells[cell]) / step + 1e-7
        landed = np.flatnonzero(((offset >= -0.5) & (offset < 0.5)).all(axis=1))
        copies.append(replace(near, xy=xy, halves=halves).take(landed))
    every = Samples.joined(copies)
    on_boundary = SegmentIndex(edges, step).nearest(every.xy, 1e-6 * step, feedback)[2] < np.inf
    return every.take(np.flatnonzero(on_boundary | ~covered_points(edges, every.xy)))


def _outside_cells(
    edges: Segments, samples: Samples, step: float, reach: float, feedback: Feedback
) -> Array:
    """The centres of the cells near the area and not deep in it."""
    margin, centres = math.ceil(reach / step) + 1, [np.empty((0, 2))]
    side = _TILE + 2 * margin
    # On multiples of the step, so that a sample's images do not depend on the other samples.
    busy, _ = distinct_rows(samples.xy // (_TILE * step))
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


def _mirrors(
    edges: Segments, cells: Array, step: float, reach: float, feedback: Feedback
) -> tuple[Array, Array, Array]:
    """The cells within reach, each with a point on its mirror and the mirror's 2 × 2 matrix."""
    edges = _simplified(edges, step / 20)
    edge, along, distance = SegmentIndex(edges, 4 * step).nearest(cells, reach + step, feedback)
    keep = np.isfinite(distance)
    cells, edge, along, distance = (each[keep] for each in (cells, edge, along, distance))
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
    return cells, pivots, maps


def _simplified(edges: Segments, tolerance: float) -> Segments:
    """Drop the vertices that are much closer together than the cells."""
    run = np.cumsum(edges.lengths) - edges.lengths
    first = np.concatenate([[True], edges.owner[1:] != edges.owner[:-1]])
    keep = np.flatnonzero(first | (np.diff(run // (4 * tolerance), prepend=-1) > 0))
    last = np.append(keep[1:], len(edges)) - 1
    merged = Segments(edges.start[keep], edges.end[last], edges.owner[keep])
    return merged.take(merged.lengths > 0) if (merged.lengths > 0).any() else edges
