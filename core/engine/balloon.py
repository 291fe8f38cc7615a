"""The balloon estimator: each cell's radius is its distance to the k-th nearest point."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from ..crs.frame import Frame
from ..model.arrays import Array, at_most, chunks, groups, is_constant
from ..model.feedback import Check
from ..model.grid import Grid, Window
from ..model.kernels import Kernel
from ..samples.samples import Samples
from .crowds import Pyramid, Runs
from .kernel_space import KernelSpace, search_tree
from .run import Job

_EXACT_WORK = 60_000_000  # neighbours visited in all
_COARSEST = 32  # cells between the first nodes evaluated
_NODES_PER_RADIUS = 2  # at least; there are more wherever the surface bends
_BEND = 0.02  # of the peak: a second difference this large leaves about an eighth of it as error
_MANY_NEIGHBOURS = 150  # from which runs find them faster than the tree itself
_SQUARES_PER_RADIUS = 4  # at least, for an unbounded kernel
_CUT_HEIGHT = 1e-4
_PROBES = 300


class Balloon:
    """Evaluates the estimator at any places. Exact if `queries` of them are affordable."""

    def __init__(
        self, samples: Samples, k: int, frame: Frame, kernel: Kernel, queries: float
    ) -> None:
        self.space, self.kernel, self.k = KernelSpace(frame, kernel, samples.xy[0]), kernel, k
        places, self.weights = self.space.places(samples.xy), samples.weights
        self.is_exact = queries * (k if kernel.is_bounded else len(samples)) <= _EXACT_WORK
        self.nearest = len(samples) if self.is_exact and not kernel.is_bounded else k
        self.search: Runs | cKDTree
        if self.is_exact or k < _MANY_NEIGHBOURS:
            self.search = search_tree(places)
        else:
            self.search = Runs(places, self.weights, k)
        self.pyramid = None if self.is_exact or kernel.is_bounded else Pyramid(places, self.weights)
        heaviest = np.argsort(np.abs(self.weights[: 1 if is_constant(self.weights) else None]))[-9:]
        # By so much the sum may jump anywhere, as the rim passes from one point to another.
        self.step = float(np.ptp(self.weights) * kernel.height(np.ones(1))[0] * kernel.is_bounded)
        self.likely_peaks = np.vstack([at_most(_PROBES, samples.xy), samples.xy[heaviest]])

    def evaluate(self, xy: Array, smallest: float, check: Check) -> Array:
        """Return two rows: the kernel sum, and the radius in metres (at least `smallest`)."""
        result, frame = np.empty((2, len(xy))), self.space.frame
        for part in chunks(len(xy), 100_000 / self.nearest):
            check()
            places = self.space.places(xy[part])
            if isinstance(self.search, Runs):
                distance, weights = self.search.around(places, self.space.order)
                # Positive floats sort as their bits do, and whole numbers sort faster.
                bits = np.partition(distance.view(np.int32), self.k - 1)
                kth = bits.view(np.float32)[:, self.k - 1]
                if self.kernel.smoothness == 0 or kth.min() < smallest:  # else the rest weigh 0
                    beyond = np.argpartition(distance, self.k - 1)[:, self.k :]
                    np.put_along_axis(weights, beyond, 0, axis=1)
            else:
                ranks = np.arange(1, self.nearest + 1)
                distance, index = self.search.query(places, ranks, p=self.space.order)
                kth, weights = distance[:, self.k - 1], self.weights[index]
            result[1, part] = radius = np.maximum(frame.ground_distance(kth), smallest)
            if self.pyramid is None:
                squared = np.square(frame.ground_distance(distance) / radius[:, None])
                result[0, part] = np.einsum("ij,ij->i", weights, self.kernel.height(squared))
        if self.pyramid is not None:
            result[0] = self._unbounded_sums(self.pyramid, self.space.places(xy), result[1], check)
        return result

    def _unbounded_sums(self, pyramid: Pyramid, places: Array, radii: Array, check: Check) -> Array:
        sums, reach = np.empty(len(places)), self.kernel.reach(_CUT_HEIGHT)
        for power, members in groups(
            np.floor(np.log2(radii / _SQUARES_PER_RADIUS)).astype(np.intp)
        ):
            tree, weights = pyramid.level(power)
            for part in chunks(len(members), 200):
                check()
                some = members[part]
                found = cKDTree(places[some]).sparse_distance_matrix(
                    tree, reach * radii[some].max(), self.space.order, "ndarray"
                )
                apart = self.space.frame.ground_distance(found["v"]) / radii[some][found["i"]]
                heights = self.kernel.height(apart**2) * weights[found["j"]]
                sums[some] = np.bincount(found["i"], heights, len(some))
        return sums


class BalloonField:
    """`scale` multiplies the density per m²; None gives the raw kernel sum."""

    def __init__(self, balloon: Balloon, grid: Grid, scale: float | None, per_cell: bool) -> None:
        self.balloon, self.grid, self.scale, self.per_cell = balloon, grid, scale, per_cell
        self.windows, self.bend = grid.windows(256), 0.0
        if not balloon.is_exact:
            row, column = (
                np.rint(at).clip(0, side - 1)
                for at, side in zip(grid.locate(balloon.likely_peaks), grid.shape)
            )
            found = balloon.evaluate(
                grid.centres(row, column), _smallest(balloon, grid), lambda: None
            )
            self.bend = _BEND * float(np.abs(_heights(found, scale)).max())

    def job(self, window: Window, gain: float = 1.0) -> Job:
        return partial(
            _values, self.balloon, self.grid.part(window), self.scale, self.bend, self.per_cell
        )

    def radii(self, window: Window, check: Check) -> Array:
        return _on_cells(self.balloon, self.grid.part(window), self.scale, self.bend, check)[1]


def _values(
    balloon: Balloon, grid: Grid, scale: float | None, bend: float, per_cell: bool, check: Check
) -> Array:
    values = _heights(_on_cells(balloon, grid, scale, bend, check), scale)
    if scale is not None:
        values *= scale / balloon.kernel.plane_volume()
    if per_cell:
        values *= balloon.space.frame.cell_areas(grid)[:, None]
    return values


def _heights(nodes: Array, scale: float | None) -> Array:
    """The surface, up to a factor."""
    return nodes[0] if scale is None else nodes[0] / nodes[1] ** 2


def _smallest(balloon: Balloon, grid: Grid) -> float:
    """The least radius, which keeps the cell that holds a stack of points finite."""
    return grid.cell_height * balloon.space.frame.metres_per_unit / 2


def _on_cells(
    balloon: Balloon, grid: Grid, scale: float | None, bend: float, check: Check
) -> Array:
    """Evaluate a coarse lattice, then halve it. Interpolate where it is fine and straight."""
    smallest, stride = _smallest(balloon, grid), 1 if balloon.is_exact else _COARSEST
    shape = [max(math.ceil((side - 1) / stride) + 1, min(stride, 3)) for side in grid.shape]
    nodes, wanted = np.empty((2, *shape)), np.ones(shape, bool)
    while True:
        row, column = np.nonzero(wanted)
        nodes[:, row, column] = balloon.evaluate(
            grid.centres(row * stride, column * stride), smallest, check
        )
        if stride == 1:
            return nodes[:, : grid.rows, : grid.columns]
        heights = _heights(nodes, scale)
        bends = sum(
            np.pad(np.abs(np.diff(heights, 2, axis)), [(1 - axis,) * 2, (axis,) * 2], "edge")
            for axis in (0, 1)
        )
        nodes = _halve(_halve(np.concatenate([nodes, [bends > bend]])).swapaxes(1, 2)).swapaxes(
            1, 2
        )
        width = nodes[1] / math.sqrt(balloon.kernel.axis_ratio)
        wanted, nodes = (
            (nodes[2] > 0) | (width < _NODES_PER_RADIUS * stride * 2 * smallest),
            nodes[:2],
        )
        wanted |= _heights(np.stack(np.broadcast_arrays(balloon.step, nodes[1])), scale) > bend
        wanted[::2, ::2] = False
        stride //= 2


def _halve(nodes: Array) -> Array:
    finer = np.repeat(nodes, 2, axis=1)[:, :-1]
    finer[:, 1::2] = (nodes[:, :-1] + nodes[:, 1:]) / 2
    return finer
