"""The values at which a legend's colours change."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..model.arrays import Array
from ..model.messages import format_number

# A colour's value is capped by a quantile of the cells, so that one peak cannot wash out the rest.
_QUANTILES = (0.6, 0.8, 0.9, 0.95, 0.98, 0.995)
_HEADROOM = (1.0, 1.5, 2.0, 3.0, 3.0, 3.0)
_ORDINARY = 0.998
_VISIBLE = 1e-6  # of the peak; the tails of unbounded kernels lie below


def sequential(sample: Array, peak: float, count: int) -> list[float]:
    """Up to `count` rising round values above 0. The last is the peak."""
    if not peak > 0:
        return [1.0]
    values = peak * (np.arange(1, count + 1) / count) ** 1.5
    seen = sample[sample > _VISIBLE * peak]
    if len(seen):
        capped = min(len(_QUANTILES), count - 2)
        caps = np.quantile(seen, _QUANTILES) * _HEADROOM
        values[:capped] = np.minimum(values[:capped], caps[:capped])
        values[capped - 1 :] = np.geomspace(values[capped - 1], peak, count - capped + 1)
    return [*sorted({value for value in map(_rounded, values[:-1]) if value < peak}), float(peak)]


def classes(values: Array, count: int) -> list[float]:
    """The edges of up to `count` classes that hold every finite value."""
    values = values[np.isfinite(values)]
    lowest, peak = float(values.min(initial=0)), float(values.max(initial=0))
    # A few freaks, such as events trapped on a stub of street, share the top class.
    top = float(np.quantile(values[values > 0], _ORDINARY)) if peak else 0.0
    return [lowest, *sequential(values, top, count)[:-1], peak or 1.0]


def between(sample: Array, low: float, high: float, count: int) -> list[float]:
    """Up to `count` rising values from `low` to `high`, spread as the cells are."""
    if not high > low:
        return [low]
    inner = np.quantile(sample if len(sample) else [low, high], np.linspace(0, 1, count)[1:-1])
    # Part of the way to even steps, so that a flat majority does not take all the colours.
    ends = np.quantile(sample, [0.02, 0.98]) if len(sample) else [low, high]
    inner = (inner + np.linspace(ends[0], ends[1], count)[1:-1]) / 2
    digits = 1 - int(np.floor(np.log10(np.ptp(inner) or high - low)))
    return [low, *sorted({at for at in inner.round(digits).tolist() if low < at < high}), high]


def diverging(sample: Array, centre: float, count: int) -> list[float]:
    """An odd `count` of values, even about `centre`: by difference if it is 0, else by ratio."""
    offsets = np.log(sample[sample > 0] / centre) if centre else sample
    sides = [side for side in (offsets[offsets > 0], -offsets[offsets < 0]) if len(side)]
    reaches = [float(np.quantile(side, 0.98)) for side in sides] or [1.0]
    # A log ratio runs far down wherever there is no case, which must not flatten the high side.
    reach, half = min(max(reaches), 2 * reaches[0]), count // 2
    steps = _rounded(reach / half) * np.arange(-half, half + 1)
    return (centre * np.exp(steps) if centre else steps).tolist()


def labels(values: Sequence[float]) -> list[str]:
    """In three digits, or in as many as it takes to tell them apart well."""

    def label(value: float) -> str:
        gap = min((abs(value - other) for other in values if other != value), default=np.inf)
        digits = next(
            (n for n in range(3, 9) if abs(float(f"{value:.{n}g}") - value) <= gap / 20), 9
        )
        return format_number(float(f"{value:.{digits}g}"), digits)

    return list(map(label, values))


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
