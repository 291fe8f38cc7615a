"""Exact sums of the kernels (1 - u²)^p, at a cost that grows with the radius, not its square.

Along one row of cells such a kernel is a polynomial between two columns. Its coefficients are
added at the first column and taken away after the last; a running sum gives every cell's.
"""

from __future__ import annotations

import math

import numpy as np

from ..model.arrays import Array, chunks, is_constant, span, take
from ..model.feedback import Check
from ..model.kernels import RIM
from . import accelerator, fast_sweep
from .tile import Footprint, Shape, Sources

_ROW_NS, _COLUMN_NS = 30_000.0, 10.0
_PAIR_NS = (16.0, 45.0, 80.0, 130.0)  # for one sample and one row, by power
_CHUNK = 1 << 15


def sweep_cost(sources: Sources, shape: Shape, footprint: Footprint, budget: float) -> float:
    """Estimated nanoseconds; infinite where the method does not apply."""
    power = footprint.kernel.profile.power
    if power is None or footprint.kernel.norm != "euclidean":
        return math.inf
    if accelerator.loops() is not None:
        return fast_sweep.cost(sources, shape, footprint, budget)
    stacked = 1 + min(len(sources), _CHUNK) / 100  # equal terms all round the same way
    if 2 * stacked * _rounding_error(sources, shape, footprint, power) > budget:
        return math.inf
    rows, sideways = sources.reach(footprint)
    each_row = (_ROW_NS + 4 * sideways * _COLUMN_NS) * (1 + power)
    return len(sources) * min(2 * rows, shape[0]) * _PAIR_NS[power] + shape[0] * each_row


def sweep_sum(sources: Sources, shape: Shape, footprint: Footprint, check: Check) -> Array:
    power = footprint.kernel.profile.power or 0
    if (loops := accelerator.loops()) is not None:
        chords = fast_sweep.on_plane(sources, shape, footprint)
        return fast_sweep.add_up(loops, sources, shape, power, chords, check)
    (curve, skew), (_, stretch) = footprint.matrix.T @ footprint.matrix
    sources = sources.take(np.argsort(sources.row))
    (reach, sideways), columns = sources.reach(footprint), shape[1]
    middle = (columns - 1) / 2  # the polynomials' origin; central, to keep their terms small
    centred = sources.column - middle
    # Room for every chord's ends, so that none needs clipping.
    margin = max(0, math.ceil(np.abs(centred).max() + sideways - middle)) + 1
    squared_radius = sources.radius**2 * RIM / curve
    narrowing, shear = stretch / curve - (skew / curve) ** 2, skew / curve
    peak = sources.peak / squared_radius**power if power else sources.peak
    x = np.arange(columns) - middle

    tile = np.zeros(shape)
    firsts = np.searchsorted(sources.row, np.arange(shape[0]) - reach)
    lasts = np.searchsorted(sources.row, np.arange(shape[0]) + reach, "right")
    for row in np.flatnonzero(lasts > firsts).tolist():
        check()
        steps = np.zeros((2 * power + 1, columns + 2 * margin + 1))
        for chunk in chunks(lasts[row] - firsts[row], _CHUNK):
            near = slice(firsts[row] + chunk.start, firsts[row] + chunk.stop)
            rise = row - sources.row[near]
            centre = centred[near] - shear * rise if shear else centred[near]
            _add_chords(steps, centre, squared_radius[near] - narrowing * rise**2, peak[near])
        terms = steps.cumsum(axis=1)[:, margin : margin + columns]
        tile[row] = np.polynomial.polynomial.polyval(x, terms, tensor=False)
    tile[np.abs(tile) <= _rounding_error(sources, shape, footprint, power)] = 0
    return tile


def _add_chords(steps: Array, centre: Array, squared_half: Array, peak: Array) -> None:
    """Record peak · (half² - (x - centre)²)^p over each chord."""
    if squared_half.min() < 0:
        crossing = np.flatnonzero(squared_half >= 0)
        centre, squared_half, peak = centre[crossing], squared_half[crossing], take(peak, crossing)
    half, position = np.sqrt(squared_half), centre + steps.shape[1] / 2
    start, stop = (position - half).astype(np.intp), (position + half).astype(np.intp)
    terms = [peak]
    if len(steps) > 1:
        low, slope = squared_half - centre**2, 2 * centre
        while len(terms) < len(steps):
            terms = _times_parabola(terms, low, slope)
    for step, term in zip(steps, terms):
        # Counting is faster than adding weights.
        weights, scale = (None, term[0]) if is_constant(term) else (term, 1)
        step += scale * (
            np.bincount(start, weights, len(step)) - np.bincount(stop, weights, len(step))
        )


def _times_parabola(terms: list[Array], low: Array, slope: Array) -> list[Array]:
    """Multiply a polynomial by low + slope · x - x²."""
    product = [term * low for term in terms] + [terms[-1] * slope, -terms[-1]]
    for degree, term in enumerate(terms[:-1]):
        product[degree + 1] += term * slope
        product[degree + 2] -= term
    return product


def _rounding_error(sources: Sources, shape: Shape, footprint: Footprint, power: int) -> float:
    reach = sources.reach(footprint)[1]
    width = (
        (shape[1] + 2 * reach) * np.linalg.norm(footprint.matrix[:, 0]) / span(sources.radius)[0]
    )
    return float(1e-15 * sources.total_peak * (1 + width**2) ** power)
