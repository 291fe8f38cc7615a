"""The balloon estimator: each cell's radius is its distance to the k-th nearest point."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from ..crs.frame import Frame
from ..model.arrays import Array, chunks
from ..model.feedback import Check
from ..model.grid import Grid, Window
from ..model.kernels import Kernel
from ..samples.samples import Samples
from .kernel_space import KernelSpace, search_tree, thinning
from .run import Job

_EXACT_WORK = 60_000_000  # neighbours visited in all
_COARSEST = 32  # cells between the first nodes evaluated
_NODES_PER_RADIUS = 6
_SHELL = 48  # neighbours taken from each further, thinner copy of the points
_CUT_HEIGHT = 1e-7


@dataclass(frozen=True)
class _Copy:
    """The points, thinned so that each run of `stride` neighbours is one point at their centre."""

    tree: cKDTree
    weights: Array
    stride: int


class Balloon:
    """Evaluates the estimator at any places. Exact if `queries` of them are affordable."""

    def __init__(
        self, samples: Samples, k: int, frame: Frame, kernel: Kernel, queries: float
    ) -> None:
        self.space, self.kernel = KernelSpace(frame, kernel, samples.xy[0]), kernel
        places, count = self.space.places(samples.xy), len(samples)
        self.is_exact = queries * (k if kernel.is_bounded else count) <= _EXACT_WORK
        stride = 1 if self.is_exact else thinning(k)
        self.rank = max(1, round(k / stride))
        self.stretch = math.sqrt(k / stride / self.rank)
        self.nearest = count if self.is_exact and not kernel.is_bounded else self.rank
        order = search_tree(places).indices
        places, weights = places[order], samples.weights[order]
        self.copies: list[_Copy] = []
        while not self.copies or self._needs_thinner_copy():
            starts = np.arange(0, count, stride)
            sizes = np.diff(starts, append=count)[:, None]
            tree = search_tree(np.add.reduceat(places, starts) / sizes)
            self.copies.append(_Copy(tree, np.add.reduceat(weights, starts), stride))
            stride *= 4

    def _needs_thinner_copy(self) -> bool:
        taken = self.nearest if len(self.copies) == 1 else _SHELL
        return not self.kernel.is_bounded and self.copies[-1].tree.n > taken

    def evaluate(self, xy: Array, smallest: float, check: Check) -> Array:
        """Return two rows: the kernel sum, and the radius in metres (at least `smallest`)."""
        result = np.empty((2, len(xy)))
        for part in chunks(len(xy), 200_000 / self.nearest):
            check()
            places = self.space.places(xy[part])
            distance, weights = self._query(self.copies[0], places, self.nearest)
            rank = min(self.rank, distance.shape[1])
            radius = np.maximum(distance[:, rank - 1] * self.stretch, smallest)
            total = np.sum(weights * self.kernel.height((distance / radius[:, None]) ** 2), axis=1)
            covered = distance[:, -1].copy()
            for copy in self.copies[1:]:
                short = np.flatnonzero(covered < radius * self.kernel.reach(_CUT_HEIGHT))
                distance, weights = self._query(copy, places[short], _SHELL)
                heights = self.kernel.height((distance / radius[short, None]) ** 2)
                total[short] += np.sum(
                    weights * heights * (distance > covered[short, None]), axis=1
                )
                covered[short] = np.maximum(covered[short], distance[:, -1])
            result[:, part] = total, radius
        return result

    def _query(self, copy: _Copy, places: Array, count: int) -> tuple[Array, Array]:
        ranks = np.arange(1, min(count, copy.tree.n) + 1)
        distance, index = copy.tree.query(places, ranks, p=self.space.order)
        return self.space.frame.ground_distance(distance), copy.weights[index]


class BalloonField:
    """`scale` multiplies the density per m²; None gives the raw kernel sum."""

    def __init__(self, balloon: Balloon, grid: Grid, scale: float | None, per_cell: bool) -> None:
        self.balloon, self.grid, self.scale, self.per_cell = balloon, grid, scale, per_cell
        self.windows = grid.windows(256)

    def job(self, window: Window, gain: float = 1.0) -> Job:
        return partial(_values, self.balloon, self.grid.part(window), self.scale, self.per_cell)

    def radii(self, window: Window, check: Check) -> Array:
        return _on_cells(self.balloon, self.grid.part(window), check)[1]


def _values(
    balloon: Balloon, grid: Grid, scale: float | None, per_cell: bool, check: Check
) -> Array:
    total, radius = _on_cells(balloon, grid, check)
    if scale is None:
        return total
    values = total * (scale / balloon.kernel.plane_volume()) / radius**2
    if per_cell:
        values *= balloon.space.frame.cell_areas(grid)[:, None]
    return values


def _on_cells(balloon: Balloon, grid: Grid, check: Check) -> Array:
    """Evaluate a coarse lattice, then halve it, evaluating anew only where the radius is small."""
    cell = grid.cell_height * balloon.space.frame.metres_per_unit
    stride = 1 if balloon.is_exact else _COARSEST
    shape = [math.ceil((side - 1) / stride) + 1 for side in grid.shape]
    nodes, wanted = np.empty((2, *shape)), np.ones(shape, bool)
    while True:
        row, column = np.nonzero(wanted)
        centres = grid.centres(row * stride, column * stride)
        nodes[:, row, column] = balloon.evaluate(centres, cell / 2, check)
        if stride == 1:
            return nodes[:, : grid.rows, : grid.columns]
        nodes = _halve(_halve(nodes).swapaxes(1, 2)).swapaxes(1, 2)
        wanted = nodes[1] / math.sqrt(balloon.kernel.axis_ratio) < _NODES_PER_RADIUS * stride * cell
        wanted[::2, ::2] = False
        stride //= 2


def _halve(nodes: Array) -> Array:
    finer = np.repeat(nodes, 2, axis=1)[:, :-1]
    finer[:, 1::2] = (nodes[:, :-1] + nodes[:, 1:]) / 2
    return finer
