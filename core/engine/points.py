"""One tile's sum over points, by the cheapest method that keeps the error budget."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array
from ..grid import Window
from .convolution import Convolution
from .direct import direct_cost, direct_sum
from .sweep import sweep_cost, sweep_sum
from .tile import Check, Footprint, Shape, Sources

_MOST_NODES = 3_000_000  # in one lattice; a larger tile is quartered
_SMALLEST_TILE = 32
_NODES_PER_RADIUS = 64  # a lattice coarser than the cells keeps at least this many


def sum_points(
    sources: Sources, shape: Shape, footprint: Footprint, budget: float, check: Check
) -> Array:
    """Return the kernel sum at each cell centre, wrong by at most `budget`."""
    sources = sources.reaching(shape, footprint)
    if len(sources) == 0:
        return np.zeros(shape)
    by_sweep = sweep_cost(sources, shape, footprint, budget)
    exact_cost = min(by_sweep, direct_cost(sources, shape, footprint))

    radius = footprint.kernel.quartic_radius(sources.largest_radius)
    step = _allowed_step(max(1.0, radius / _NODES_PER_RADIUS))
    while budget > 0 and (plan := Convolution(sources, shape, footprint, step)).cost < exact_cost:
        if plan.size > _MOST_NODES:
            if 2 * max(plan.half) > max(plan.nodes) and plan.size > 4 * _MOST_NODES:
                break  # the stencil fills the lattice, so quartering would not help
            if max(plan.nodes) > 2 * max(plan.half) and max(shape) > _SMALLEST_TILE:
                return _by_quarters(sources, shape, footprint, budget, check)
        bound = plan.error_bound(check)
        worst = bound.max()
        if worst <= budget:
            values = plan.estimate(check)
            # A value within its own error may be empty ground, which must be exactly 0.
            size = np.abs(values)
            doubtful = size <= bound
            worst = np.max(bound + size, where=doubtful, initial=worst)
            if worst <= budget:
                values[doubtful] = 0
                return values
        order = min(3, footprint.kernel.smoothness + 1)
        step = _allowed_step(step * min(0.99, max((budget / worst) ** (1 / order), 1e-4)))

    if by_sweep == exact_cost:
        return sweep_sum(sources, shape, footprint, check)
    return direct_sum(sources, shape, footprint, budget, check)


def _allowed_step(wanted: float) -> float:
    """The largest step up to `wanted` that is a power of two, or one over a whole number."""
    return 2.0 ** math.floor(math.log2(wanted)) if wanted >= 1 else 1 / math.ceil(1 / wanted)


def _by_quarters(
    sources: Sources, shape: Shape, footprint: Footprint, budget: float, check: Check
) -> Array:
    tile = np.empty(shape)
    side = -(-max(shape) // 2)
    for row in range(0, shape[0], side):
        for column in range(0, shape[1], side):
            part = Window(row, column, min(side, shape[0] - row), min(side, shape[1] - column))
            moved = sources.moved(-row, -column)
            tile[part.slices] = sum_points(moved, part.shape, footprint, budget, check)
    return tile
