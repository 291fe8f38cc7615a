"""The improved Sheather-Jones bandwidth, in one and two dimensions.

Botev, Grotowski and Kroese (2010), Kernel density estimation via diffusion. The best bandwidth
depends on the density's curvature, whose estimate needs a bandwidth of its own, and so on up the
derivatives. The chain is closed by asking that it return the bandwidth it started from.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import fft, optimize

from ..model.arrays import Array
from ..model.feedback import Check

_BINS = {1: (1 << 14, 1 << 18), 2: (512, 2048)}  # the first try, and the second if that is coarse
_BINS_PER_SIGMA = 1.5
_ZOOM = 6
_SLANT = np.array([[math.cos(1), -math.sin(1)], [math.sin(1), math.cos(1)]])
_TOP_ORDER = {1: 7, 2: 5}


def diffusion_sigma(
    points: Array, weights: Array, count: float, lowest: Callable[[], float], check: Check
) -> float | None:
    """The Gaussian σ for (n, 1) or (n, 2) points; None if the chain has no solution.

    lowest: gives the σ below which none need be sought.
    """
    dimensions = points.shape[1]
    for unit, side, bins, largest in _lattices(points, lowest):
        check()
        power = _cosine_power(unit, weights, bins)
        chain = _Chain1(power, count) if dimensions == 1 else _Chain2(power, count)
        variance = _largest_fixed_point(chain.improve, (0.5 / bins) ** 2, largest)
        if variance is not None and math.sqrt(variance) * bins >= _BINS_PER_SIGMA:
            return math.sqrt(variance) * side
    return None


def _lattices(
    points: Array, lowest: Callable[[], float]
) -> Iterator[tuple[Array, float, int, float]]:
    """Ever finer: the points in a unit square, its true side, its bins, the largest variance."""
    dimensions = points.shape[1]
    low, high = (np.array([pick(column) for column in points.T]) for pick in (np.min, np.max))
    side = 1.5 * float((high - low).max())  # one square, so that the bandwidth is round
    centred = points - (low + high) / 2
    for bins in _BINS[dimensions]:
        yield centred / side + 0.5, side, bins, 0.1
    # Finer still, fold the plane like a map. Detail that lands on other detail is unrelated to it,
    # so their curvatures add up as before. At a slant and off centre, nothing folds onto its like.
    centred, finest = centred @ _SLANT if dimensions == 2 else centred, lowest()
    while _BINS_PER_SIGMA * side / bins > finest:
        side /= _ZOOM
        yield (
            np.abs((centred / side + 0.31) % 2 - 1) * (1 - 1e-9),
            side,
            bins,
            (3 * _ZOOM / bins) ** 2,
        )


def _cosine_power(unit: Array, weights: Array, bins: int) -> Array:
    shape = (bins,) * unit.shape[1]
    cell = np.ravel_multi_index(tuple((unit * bins).astype(np.intp).T), shape)
    mass = np.bincount(cell, weights / weights.sum(), bins ** len(shape)).reshape(shape)
    return (fft.dctn(mass, norm="ortho") * bins ** (len(shape) / 2)) ** 2


def _largest_fixed_point(
    improve: Callable[[float], float], smallest: float, largest: float
) -> float | None:
    """Tied values add spurious small solutions, so search downwards."""

    def excess(log_variance: float) -> float:
        return log_variance - math.log(improve(math.exp(log_variance)))

    above = None
    for log_variance in np.arange(math.log(largest), math.log(smallest), -0.35):
        if excess(log_variance) > 0:
            above = log_variance
        elif above is not None:
            return math.exp(optimize.brentq(excess, log_variance, above, xtol=1e-6))
    return None


def _odd_product(order: int) -> int:
    return math.prod(range(1, 2 * order, 2))


class _Chain1:
    """Variances are on the unit interval; `power` is the squared cosine transform."""

    def __init__(self, power: Array, count: float) -> None:
        self.power, self.count = power, count
        self.frequency = (math.pi * np.arange(len(power))) ** 2

    def _damped(self, order: int, variance: float) -> Array:
        """Each frequency's factor in a derivative's squared norm, as far as it matters."""
        frequency = self.frequency[: np.searchsorted(self.frequency, 80 / variance) + 2]
        return frequency**order * np.exp(-frequency * variance)

    def _roughness(self, order: int, variance: float) -> float:
        damped = self._damped(order, variance)
        return max(float(np.sum(damped * self.power[: len(damped)])), 1e-200)

    def improve(self, variance: float) -> float:
        roughness = self._roughness(_TOP_ORDER[1], variance)
        for order in range(_TOP_ORDER[1] - 1, 1, -1):
            factor = (
                2 * (1 + 0.5 ** (order + 0.5)) / 3 * _odd_product(order) / math.sqrt(2 * math.pi)
            )
            pilot = (factor / (self.count * roughness)) ** (2 / (3 + 2 * order))
            roughness = self._roughness(order, pilot)
        return (2 * self.count * math.sqrt(math.pi) * roughness) ** -0.4


class _Chain2(_Chain1):
    def improve(self, variance: float) -> float:
        pilots = np.full(_TOP_ORDER[2] + 1, variance)
        for order in range(_TOP_ORDER[2] - 1, 1, -1):
            higher = self._roughnesses(pilots)
            products = np.array(
                [_odd_product(i) * _odd_product(order - i) for i in range(order + 1)]
            )
            factors = (1 + 0.5 ** (order + 1)) / 3 * products / math.pi
            pilots = (factors / (self.count * (higher[1:] + higher[:-1]))) ** (1 / (2 + order))
        curvature = float(self._roughnesses(pilots) @ [1, 2, 1])
        return (2 * math.pi * self.count * curvature) ** (-1 / 3)

    def _roughnesses(self, pilots: Array) -> Array:
        """Of all the derivatives of one order, in one pass. Number i is taken i times along x."""
        order = len(pilots) - 1
        first, second = np.zeros((2, order + 1, len(self._damped(0, pilots.min()))))
        for i, pilot in enumerate(pilots):
            along_x, along_y = self._damped(i, pilot), self._damped(order - i, pilot)
            first[i, : len(along_x)], second[i, : len(along_y)] = along_x, along_y
        side = first.shape[1]
        return np.maximum(np.sum(first @ self.power[:side, :side] * second, axis=1), 1e-200)
