"""The times at which a series of maps is made."""

from __future__ import annotations

import math

import numpy as np

from ..model.arrays import Array
from ..model.messages import KdeError, Message
from ..model.options import MOST_BANDS
from ..model.units import DAY, HOUR, MINUTE, WEEK, YEAR
from .calendar import months_later

_MONTH = YEAR / 12
_ROUND = (
    *(1, 2, 5, 10, 15, 30),
    *(n * MINUTE for n in (1, 2, 5, 10, 15, 30)),
    *(n * HOUR for n in (1, 2, 3, 6, 12)),
    *(DAY, 2 * DAY, 5 * DAY, WEEK, 2 * WEEK),
    *(n * _MONTH for n in (1, 2, 3, 6)),
    *(n * YEAR for n in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)),
)
_FEWEST, _MOST = 12, 120  # bands, by default
_ROUNDING = 1e-3  # seconds


def round_step(span: float, radius: float, finest: float, period: float | None) -> float:
    """About half the radius, so that the maps flow into each other. It divides any `period`."""
    steps = [each for each in _ROUND if each >= finest and (period is None or period % each == 0)]
    wanted = min(radius / 2, span / _FEWEST)
    step = max([steps[0], *(each for each in steps if each <= wanted)])
    return next((each for each in steps if each >= step and span / each < _MOST), steps[-1])


def step_times(start: float, end: float, step: float, by_months: bool) -> Array:
    """From `start` to `end`, and one beyond. With `by_months`, whole months follow the calendar."""
    count, months = np.arange(math.floor((end - start) / step) + 3), round(step / _MONTH)
    times = start + count * step
    if by_months and months and abs(step / _MONTH - months) < 1e-3:
        times = months_later(start, count * months)
    return times[: np.count_nonzero(times <= end + _ROUNDING) + 1]


def require_few_steps(span: float, step: float, unit: str, seconds: float) -> None:
    if span / step >= MOST_BANDS:
        fits = span / (MOST_BANDS - 1) / seconds
        digit = 10.0 ** math.floor(math.log10(fits) - 1)
        raise KdeError(
            "This time step makes {count} bands, above the limit of {limit}. Use a step of {fits} "
            "or more, or a shorter period.",
            count=math.floor(span / step) + 1,
            limit=MOST_BANDS,
            fits=duration(math.ceil(fits / digit) * digit, unit),
        )


def duration(count: float, unit: str) -> Message:
    number = float(f"{count:.4g}")
    if number == 1:
        return {
            "days": Message("1 day"),
            "hours": Message("1 hour"),
            "minutes": Message("1 minute"),
            "weeks": Message("1 week"),
            "years": Message("1 year"),
        }[unit]
    return {
        "days": Message("{count} days", count=number),
        "hours": Message("{count} hours", count=number),
        "minutes": Message("{count} minutes", count=number),
        "weeks": Message("{count} weeks", count=number),
        "years": Message("{count} years", count=number),
    }[unit]
