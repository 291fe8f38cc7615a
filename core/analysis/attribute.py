"""Smooths the values of one numeric attribute, within limits."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import signal, special

from ..interop.frames import plain_frame
from ..interop.optional import library
from ..interop.summary import Summarised, counts
from ..model.arrays import Array, span
from ..model.checks import require_choice
from ..model.feedback import Feedback
from ..model.kernels import Kernel
from ..model.line_kernel import LineKernel
from ..model.messages import KdeError, Message, format_number
from ..model.options import BANDWIDTH_RULES, BOUNDARY_METHODS
from ..radius.selectors import select_sigma
from ..radius.spread import SILVERMAN, thumb_scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_FEWEST_ROWS, _MOST_ROWS = 1024, 1 << 18
_ROWS_PER_SIGMA = 8
_NODES_PER_ROW = 16
LARGEST_VALUE = 1e100


@dataclass(frozen=True)
class Limits:
    """Values that the attribute cannot pass, and how to keep the density within them."""

    lower: float | None = None
    upper: float | None = None
    method: str = "reflection"

    def __post_init__(self) -> None:
        require_choice(self.method, BOUNDARY_METHODS, "method")
        if not self.low < self.high:
            raise KdeError(
                "The lower bound, {lower}, must be below the upper, {upper}.",
                lower=self.low,
                upper=self.high,
            )

    @property
    def low(self) -> float:
        return -math.inf if self.lower is None else self.lower

    @property
    def high(self) -> float:
        return math.inf if self.upper is None else self.upper

    @property
    def count(self) -> int:
        return math.isfinite(self.low) + math.isfinite(self.high)


@dataclass(frozen=True, repr=False)
class Curve(Summarised):
    """A probability density, with the values that made it."""

    x: Array
    density: Array
    bandwidth: float
    values: Array
    weights: Array
    features_used: int
    features_skipped: int

    def to_pandas(self) -> DataFrame:
        return plain_frame({"x": self.x, "density": self.density})

    def plot(self, ax: Axes | None = None, **style: object) -> Axes:
        """`style` goes to matplotlib's `plot`."""
        axes = ax or library("matplotlib.pyplot").subplots(constrained_layout=True)[1]
        axes.plot(self.x, self.density, **style)
        axes.set_ylabel("probability per unit")
        return axes

    def summary(self) -> dict[str, object]:
        return {
            "bandwidth": self.bandwidth,
            "range": " to ".join(map(format_number, span(self.values))),
            "most likely value": float(self.x[self.density.argmax()]),
            "features": counts(self.features_used, self.features_skipped),
        }


def choose_bandwidth(
    data: Array, weights: Array, given: float | str, kernel: Kernel, feedback: Feedback
) -> float:
    if not isinstance(given, str):
        if not 1 / LARGEST_VALUE < given < LARGEST_VALUE:
            raise KdeError("The bandwidth is {value}. Use a positive number.", value=given)
        return float(given)
    require_choice(given, BANDWIDTH_RULES, "bandwidth")
    scale = thumb_scale(data, weights)
    if scale < 1 / LARGEST_VALUE:
        raise KdeError("All the values are equal, so no bandwidth follows from them. Set one.")
    sigma = (SILVERMAN if given == "silverman" else (4 / 3) ** 0.2) * scale
    if given in ("isj", "likelihood"):
        selection = select_sigma(data[:, None], weights, given, sigma, feedback)
        for warning in selection.warnings:
            feedback.warn(warning)
        sigma, given = selection.sigma, given if selection.found else "normal"
    bandwidth = sigma * kernel.radius_per_sigma(1)
    feedback.info(
        Message("Bandwidth: {value} ({rule}).", value=bandwidth, rule=BANDWIDTH_RULES[given])
    )
    return bandwidth


def smooth_values(
    data: Array, shares: Array, kernel: LineKernel, limits: Limits
) -> tuple[Array, Array]:
    smallest, largest = span(data)
    low, high = max(smallest - kernel.reach, limits.low), min(largest + kernel.reach, limits.high)
    sigma = kernel.radius / kernel.kernel.radius_per_sigma(1)
    wanted = (high - low) / sigma * _ROWS_PER_SIGMA
    if wanted > 4 * _MOST_ROWS or sigma < 1e-12 * max(abs(low), abs(high)):
        raise KdeError(
            "A bandwidth of {bandwidth} is too small for values from {low} to {high}. Use a larger "
            "one, set bounds that leave out the extremes, or choose transformation.",
            bandwidth=kernel.radius,
            low=smallest,
            high=largest,
        )
    rows = int(np.clip(wanted, _FEWEST_ROWS, _MOST_ROWS))
    nodes = rows * _NODES_PER_ROW
    step = (high - low) / nodes
    if kernel.reach / step > 2 * _MOST_ROWS * _NODES_PER_ROW:
        raise KdeError("The bandwidth is far wider than the bounds. Use a smaller one.")
    node, fraction = np.divmod((data - low) / step, 1)
    node = node.astype(np.intp)
    mass = np.bincount(node, shares * (1 - fraction), nodes + 2) + np.bincount(
        node + 1, shares * fraction, nodes + 2
    )
    half = math.ceil(kernel.reach / step) + 1
    stencil = np.diff(kernel.mass((np.arange(-half, half + 2) - 0.5) * step)) / step
    spread = signal.fftconvolve(mass[:-1], stencil)
    spread[spread < 1e-13 * spread.max()] = 0
    x, density = np.linspace(low, high, nodes + 1), spread[half:-half]
    if limits.method == "reflection" and limits.count:
        # An end that is no bound has nothing beyond it, so folding at both ends is always right.
        place = np.abs((np.arange(-half, nodes + half + 1) + nodes) % (2 * nodes) - nodes)
        density = np.bincount(place, spread)
        density[[0, -1]] *= 2
    elif limits.count:
        density = density / (kernel.mass(limits.high - x) - kernel.mass(limits.low - x))
    return x[::_NODES_PER_ROW], density[::_NODES_PER_ROW]


def to_open_line(values: Array, limits: Limits) -> Array:
    if on_bound := int(np.count_nonzero((values == limits.low) | (values == limits.high))):
        raise KdeError(
            "{count} values lie exactly on a bound, where the transformation is infinite. Move the "
            "bound, or choose reflection.",
            count=on_bound,
        )
    above = np.log(values - limits.low) if math.isfinite(limits.low) else 0 * values
    return above - (np.log(limits.high - values) if math.isfinite(limits.high) else 0)


def from_open_line(t: Array, density: Array, limits: Limits) -> tuple[Array, Array]:
    """Back to the attribute's own scale, dividing by the slope so that the area stays 1."""
    if np.abs(t).max() > 600:
        raise KdeError("The bandwidth is far wider than the bounds. Use a smaller one.")
    if limits.count == 2:
        width = limits.high - limits.low
        return limits.low + width * special.expit(t), density / (
            width * special.expit(t) * special.expit(-t)
        )
    if math.isfinite(limits.low):
        return limits.low + np.exp(t), density / np.exp(t)
    return limits.high - np.exp(-t), density / np.exp(-t)
