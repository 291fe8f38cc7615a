"""The kernel sum at scattered places rather than at cell centres."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from ..crs.frame import Frame
from ..crs.globe import longitude_range, wrap
from ..model.arrays import Array, bounds_of, chunks, groups, pair_keys, take
from ..model.feedback import Check, Feedback, checkpoint, muted
from ..model.grid import Grid
from ..model.kernels import Kernel
from ..model.threads import in_threads
from ..samples.samples import Samples
from . import quadratic
from .fields import kernel_field
from .kernel_space import KernelSpace
from .tile import Footprint

_NODES_PER_RADIUS = 20
_PAIRS_PER_NODE = 0.5  # a pair of points costs about two lattice nodes
_FEW_PAIRS = 5_000_000
_TOLERANCE = 1e-3  # a bound; the interpolation's own error, about 1e-3 locally, is larger
_CUT_HEIGHT = 1e-7


def sum_at_samples(
    samples: Samples, peaks: Array, frame: Frame, kernel: Kernel, feedback: Feedback
) -> Array:
    """The sum at each sample, itself included. All must have one radius.

    Exact where few kernels overlap; otherwise interpolated from a helper grid.
    """
    radius = float(samples.radii[0])
    space = KernelSpace(frame, kernel, samples.xy[0])
    places = space.places(samples.xy)
    footprint = Footprint(kernel, kernel.reach(_CUT_HEIGHT))
    grid = _helper_grid(samples.xy, frame, kernel.narrow_radius(radius))
    stride = 1 + len(places) // 2000
    survey, reach = cKDTree(places[::stride]), radius * footprint.cut
    others = survey.count_neighbors(survey, reach, p=space.order) - survey.n
    pairs = others * stride**2 + len(places)
    if pairs < max(_FEW_PAIRS, grid.cells * _PAIRS_PER_NODE):
        return _by_pairs(places, peaks, space, footprint, radius, pairs, feedback)
    if frame.is_geodesic:
        xy = np.column_stack(
            [wrap(samples.xy[:, 0], grid.left + grid.cell_width), samples.xy[:, 1]]
        )
    else:
        xy = samples.xy
    return _by_grid(samples, peaks, xy, grid, frame, kernel, feedback)


def _helper_grid(xy: Array, frame: Frame, radius: float) -> Grid:
    xmin, ymin, xmax, ymax = bounds_of(xy)
    cell = radius / _NODES_PER_RADIUS / frame.metres_per_unit
    if frame.is_geodesic:
        (xmin, xmax), cell = longitude_range(xy[:, 0]), 2.5 * cell
    columns, rows = (math.ceil(side / cell) + 6 for side in (xmax - xmin, ymax - ymin))
    return Grid(None, xmin - 3 * cell, ymax + 3 * cell, cell, cell, columns, rows)


def _by_pairs(
    places: Array,
    peaks: Array,
    space: KernelSpace,
    footprint: Footprint,
    radius: float,
    pairs: float,
    feedback: Feedback,
) -> Array:
    tree, sums = cKDTree(places), np.empty(len(places))
    reach, order = radius * footprint.cut, space.order
    for part in chunks(len(places), len(places) * 1e6 / pairs):
        checkpoint(feedback)
        members = tree.indices[part]  # close together, so that the search is quick
        found = cKDTree(places[members]).sparse_distance_matrix(tree, reach, order, "ndarray")
        heights = footprint.height((space.frame.ground_distance(found["v"]) / radius) ** 2)
        sums[members] = np.bincount(found["i"], heights * take(peaks, found["j"]), len(members))
    return sums


def _by_grid(
    samples: Samples,
    peaks: Array,
    xy: Array,
    grid: Grid,
    frame: Frame,
    kernel: Kernel,
    feedback: Feedback,
) -> Array:
    field = kernel_field(samples, peaks, grid, frame, kernel, _TOLERANCE)
    row, column = grid.locate(xy)
    sums, side = np.zeros(len(xy)), 400

    def interpolate(members: Array, check: Check) -> None:
        window = grid.window_around(row[members], column[members], margin=2)
        job = field.job(window)
        if job is not None:
            at = row[members] - window.row, column[members] - window.column
            sums[members] = quadratic.sample(job(check), *at)

    tile = pair_keys(row // side, column // side).astype(np.int64)
    tiles = groups(tile.astype(np.min_scalar_type(tile.max())))
    list(in_threads(interpolate, (members for _, members in tiles), muted(feedback)))
    return sums
