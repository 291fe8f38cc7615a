"""The method of `sweep`, by the compiled loops, which makes it the fastest at most radii.

A tile is cut into strips, each with its own origin, so that the polynomials' terms stay small.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from types import ModuleType

import numpy as np

from ..model.arrays import Array, constant, span, uneven_chunks
from ..model.feedback import Check
from ..model.kernels import RIM
from .tile import Footprint, Shape, Sources

_CELL_NS, _POINT_NS, _PAIR_NS = 10.0, 25.0, 8.0
_NARROWEST, _RADII_PER_STRIP = 32, 24
_RUN = 2048  # the most chords that the loops add in a row
_PAIRS_AT_ONCE = 10_000_000


@dataclass(frozen=True)
class Chords:
    """Where kernel i crosses row j, which is `rise` = row_y[j] - y[i] from its centre.

    The chord's centre is `shear` · rise to the west, and the square of half its length is
    (`widening` · radius² - `narrowing` · rise²) · stretch[i] · row_stretch[j].
    reach: the most rows and columns in one radius.
    """

    reach: tuple[float, float]
    widening: float
    narrowing: float
    shear: float
    y: Array
    stretch: Array
    row_y: Array
    row_stretch: Array


def cost(sources: Sources, shape: Shape, footprint: Footprint, budget: float) -> float:
    """Estimated nanoseconds; infinite if rounding could use up the budget."""
    power, (rows, columns) = footprint.kernel.profile.power or 0, sources.reach(footprint)
    strip = _strip(columns, shape)
    width = (strip / 2 + columns) * np.linalg.norm(footprint.matrix[:, 0]) / span(sources.radius)[0]
    additions = min(len(sources), _RUN) + len(sources) / _RUN
    if 2e-16 * (20 + additions) * sources.total_peak * (1 + width**2) ** power > budget:
        return math.inf
    pairs = min(2 * rows, shape[0]) * min(1 + 2 * columns / strip, math.ceil(shape[1] / strip))
    return len(sources) * (_POINT_NS + pairs * _PAIR_NS) + shape[0] * shape[1] * _CELL_NS


def on_plane(sources: Sources, shape: Shape, footprint: Footprint) -> Chords:
    (curve, skew), (_, stretch) = footprint.matrix.T @ footprint.matrix
    return Chords(
        footprint.reach(1.0),
        RIM / curve,
        stretch / curve - (skew / curve) ** 2,
        skew / curve,
        sources.row,
        constant(1.0, len(sources)),
        np.arange(shape[0], dtype=np.float64),
        constant(1.0, shape[0]),
    )


def add_up(
    loops: ModuleType, sources: Sources, shape: Shape, power: int, chords: Chords, check: Check
) -> Array:
    rows, columns = (each * sources.largest_radius for each in chords.reach)
    strip, margin = _strip(columns, shape), math.ceil(rows)
    strips, bins = math.ceil(shape[1] / strip), shape[0] + 2 * margin
    form = np.array([margin, chords.reach[1], chords.widening, chords.narrowing], np.float64)
    each = sources.row, sources.column, sources.peak, sources.radius, chords.y, chords.stretch
    counts = np.zeros(strips * bins, np.int64)
    loops.sort_into_strips(np.empty((5, 0)), counts, power, strip, strips, *each, form)
    starts = np.append(0, counts.cumsum())
    table = np.empty((5, starts[-1]))
    loops.sort_into_strips(table, starts[:-1].copy(), power, strip, strips, *each, form)

    tile = np.zeros(shape)
    for part in range(strips):
        firsts = starts[part * bins :][: shape[0]]
        lasts = starts[part * bins + 2 * margin + 1 :][: shape[0]]
        for some in uneven_chunks(lasts - firsts, _PAIRS_AT_ONCE):
            check()
            cells, sizes = (
                tile[some, part * strip : (part + 1) * strip],
                (power, strip, chords.shear),
            )
            heights = chords.row_y[some], chords.row_stretch[some]
            loops.sweep_rows(cells, table, firsts[some], lasts[some], *sizes, *heights)
    tile /= chords.row_stretch[:, None] ** power
    return np.maximum(tile, 0, out=tile) if span(sources.peak)[0] >= 0 else tile


def _strip(reach: float, shape: Shape) -> int:
    """Its columns."""
    widest = max(_NARROWEST, _RADII_PER_STRIP * reach)
    return math.ceil(shape[1] / math.ceil(shape[1] / widest))
