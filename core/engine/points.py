"""One tile's sum over points, by the cheapest method that keeps the error budget."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from ..model.arrays import Array, span
from ..model.feedback import Check
from ..model.grid import Window
from .convolution import INTERPOLATION_GAIN, Convolution
from .direct import direct_cost, direct_sum
from .sweep import sweep_cost, sweep_sum
from .tile import Footprint, Shape, Sources

_MOST_NODES = 3_000_000  # in one lattice; a larger tile is quartered
_SMALLEST_TILE = 32
# The coarsest lattice tried has at least so many nodes per radius. Varied radii need a lattice for
# each of many radii, so for them a coarse try is worth more.
_NODES_PER_RADIUS, _NODES_PER_VARIED_RADIUS = 48, 24
_PEAK_OVER_MEAN = 4  # a guess, for a tile's errors
_PATCH_CELLS = 16
_PATCH_NS = 500_000.0


@dataclass(frozen=True)
class Rival:
    """The caller's own way to the same tile, and its estimated nanoseconds."""

    cost: float
    values: Callable[[], Array]

    def part(self, window: Window) -> Rival:
        return Rival(self.cost, lambda: self.values()[window.slices])


def sum_points(
    sources: Sources,
    shape: Shape,
    footprint: Footprint,
    budget: float,
    check: Check,
    rival: Rival | None = None,
) -> Array:
    """Return the kernel sum at each cell centre, wrong by at most `budget`."""
    sources = sources.reaching(shape, footprint)
    if len(sources) == 0:
        return np.zeros(shape)
    kernel, (smallest, largest) = footprint.kernel, span(sources.radius)
    nodes = _NODES_PER_RADIUS if smallest == largest else _NODES_PER_VARIED_RADIUS
    # A kernel with a tip has its finest detail there, however wide its tails are.
    width = largest if kernel.profile.pointed else kernel.quartic_radius(largest)
    step = _allowed_step(max(1.0, width / nodes))
    task = _Task(sources, shape, footprint, budget, step, check, rival)
    if (
        kernel.profile.pointed
        and not kernel.is_bounded
        and footprint.part == "whole"
        and task.method == "lattice"
    ):
        # The tip needs a fine lattice and the tails a wide one. Apart, neither needs both.
        body, tip = (
            sum_points(sources, shape, part, budget / 2, check) for part in footprint.body_and_tip()
        )
        return body + tip
    touched = task.touched()
    if touched.rows * touched.columns > 0.7 * shape[0] * shape[1]:
        return task.values()
    tile = np.zeros(shape)
    tile[touched.slices] = task.part(touched).values()
    return tile


@dataclass(frozen=True)
class _Task:
    """A sum still to do. `step` is the coarsest lattice that has not yet proved too coarse."""

    sources: Sources
    shape: Shape
    footprint: Footprint
    budget: float
    step: float
    check: Check
    rival: Rival | None = None

    @cached_property
    def plan(self) -> Convolution:
        return Convolution(self.sources, self.shape, self.footprint, self.step)

    @cached_property
    def costs(self) -> dict[str, float]:
        """Estimated nanoseconds by each method."""
        if len(self.sources) == 0:
            return {"empty": 0.0}
        costs = {
            "direct": direct_cost(self.sources, self.shape, self.footprint),
            "sweep": sweep_cost(self.sources, self.shape, self.footprint, self.budget),
        }
        if self.budget > 0 and (self.plan.size <= 4 * _MOST_NODES or self._can_quarter()):
            costs["lattice"] = self.plan.cost
        if self.rival is not None:
            costs["rival"] = self.rival.cost
        return costs

    @property
    def method(self) -> str:
        costs = self.costs
        return min(costs, key=costs.__getitem__)

    def values(self) -> Array:
        method = self.method
        if method == "empty":
            return np.zeros(self.shape)
        if method == "rival" and self.rival is not None:
            return self.rival.values()
        if method == "direct":
            return direct_sum(self.sources, self.shape, self.footprint, self.budget, self.check)
        if method == "sweep":
            return sweep_sum(self.sources, self.shape, self.footprint, self.check)
        if self.plan.size > _MOST_NODES and self._can_quarter():
            return self._by_quarters()
        return self._on_lattice()

    def part(self, window: Window) -> _Task:
        near = self.sources.reaching(window.shape, self.footprint, window[:2])
        near = near.moved(-window.row, -window.column)
        rival = self.rival and self.rival.part(window)
        return replace(self, sources=near, shape=window.shape, rival=rival)

    def touched(self) -> Window:
        ends = []
        reaches = self.sources.reach(self.footprint)
        for (low, high), reach, cells in zip(self.sources.spans, reaches, self.shape):
            ends.append(
                (
                    int(np.clip(low - reach, 0, cells - 1)),
                    int(np.clip(high + reach, 0, cells - 1)) + 1,
                )
            )
        (top, bottom), (left, right) = ends
        return Window(top, left, bottom - top, right - left)

    def _on_lattice(self) -> Array:
        """Errors are largest where samples crowd, so often only patches need a finer method."""
        if (error := self.plan.mean_error()) > self.budget:
            return self._finer(_PEAK_OVER_MEAN * error).values()
        if (error := self.plan.crowd_error()) > self.budget:
            # Patches would hold most of the samples, and an exact sum costs by the sample.
            finer = self._finer(error)
            if finer.method != "lattice":
                return finer.values()
        bound = self.plan.error_bound(self.check)
        patches = self._patches(bound)
        if patches:
            finer = self._finer(bound.max())
            patching = sum(min(patch.costs.values()) + _PATCH_NS for _, patch in patches)
            if self.plan.cost + patching >= min(finer.costs.values()):
                return finer.values()
        values = self.plan.estimate(self.check)
        # A value within its own error may be empty ground, which must be exactly 0.
        size = np.abs(values)
        doubtful = size <= bound
        if doubtful.any():
            values[doubtful] = 0
            np.add(bound, size, out=bound, where=doubtful)
            patches = self._patches(bound)
        for window, patch in patches:
            values[window.slices] = patch.values()
        return values

    def _patches(self, bound: Array) -> list[tuple[Window, _Task]]:
        failing = bound > self.budget
        if not failing.any():
            return []
        # Patches nearer to each other than the kernel's reach would repeat most of their work.
        side = max(_PATCH_CELLS, int(max(self.sources.reach(self.footprint)) / 2))
        for axis in (0, 1):
            failing = np.logical_or.reduceat(failing, np.arange(0, self.shape[axis], side), axis)
        patches = []
        for rows, columns in ndimage.find_objects(ndimage.label(failing, np.ones((3, 3)))[0]):
            top, left = rows.start * side, columns.start * side
            errors = bound[top : rows.stop * side, left : columns.stop * side]
            window = Window(top, left, *errors.shape)
            patches.append((window, self.part(window)._finer(errors.max())))
        return patches

    def _finer(self, error: float) -> _Task:
        order = min(3, self.footprint.kernel.smoothness + 1)
        # Finer lattices may not need the interpolation that is part of this error.
        if self.step > 1:
            error /= INTERPOLATION_GAIN
        shrink = min(0.99, max((self.budget / error) ** (1 / order), 1e-4))
        enough = replace(self, step=_allowed_step(self.step * shrink))
        if enough.step >= self.step / 2 or enough.method != "lattice":
            return enough
        # One level at a time, as the next may already serve all but a small patch.
        return replace(self, step=_allowed_step(self.step / 2))

    def _can_quarter(self) -> bool:
        """Not if the stencil fills the lattice."""
        return max(self.plan.nodes) > 2 * max(self.plan.half) and max(self.shape) > _SMALLEST_TILE

    def _by_quarters(self) -> Array:
        tile, side = np.empty(self.shape), -(-max(self.shape) // 2)
        for row in range(0, self.shape[0], side):
            for column in range(0, self.shape[1], side):
                quarter = tile[row : row + side, column : column + side]
                quarter[:] = self.part(Window(row, column, *quarter.shape)).values()
        return tile


def _allowed_step(wanted: float) -> float:
    """The largest step up to `wanted` that is a power of two, or one over a whole number."""
    return 2.0 ** math.floor(math.log2(wanted)) if wanted >= 1 else 1 / math.ceil(1 / wanted)
