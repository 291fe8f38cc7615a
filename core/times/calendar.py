"""The calendar, for clocks that are counted in seconds from 1970."""

from __future__ import annotations

import numpy as np

from ..model.arrays import Array
from ..model.units import DAY, WEEK

PERIODS = {"day": DAY, "week": WEEK, "year": 365 * DAY}
# 2001 began on a Monday, and was no leap year, so its first days can stand for any cycle.
CYCLE_START = 978_307_200.0
_FEBRUARY_28 = 58


def midnights(year: Array, month: Array | int, day: Array | int) -> Array:
    """NaN for a date that does not exist."""
    first, following = (_month_starts(year * 12 + month + n) for n in (-1, 0))
    clock = first + (day - 1) * DAY
    exists = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    return np.where(exists & (clock < following), clock, np.nan)


def months_later(clock: float, months: Array) -> Array:
    """The same day of the month and time of day; in a shorter month, its last day."""
    own = _whole(np.array([clock]), "M") + 1970 * 12
    first, following = (_month_starts(own + months + n) for n in (0, 1))
    days, time = divmod(clock - _month_starts(own)[0], DAY)
    return np.minimum(first + days * DAY, following - DAY) + time


def years_of(clock: Array) -> Array:
    """With fractions, so that every New Year is a whole number."""
    year = _whole(clock, "Y") + 1970
    first, following = (_month_starts((year + n) * 12) for n in (0, 1))
    return year + (clock - first) / (following - first)


def clock_of(years: Array) -> Array:
    first, following = (_month_starts((np.floor(years) + n) * 12) for n in (0, 1))
    return first + years % 1 * (following - first)


def phases(clock: Array, cycle: str) -> Array:
    """Seconds since midnight, Monday or New Year. A leap day shares the day before's place."""
    if cycle != "year":
        return (clock - CYCLE_START) % PERIODS[cycle]
    year = _whole(clock, "Y") + 1970
    first, following = (_month_starts((year + n) * 12) for n in (0, 1))
    is_leap, into = following - first > PERIODS[cycle], clock - first
    return into - is_leap * (into - _FEBRUARY_28 * DAY).clip(0, 2 * DAY) / 2


def as_datetimes(clock: Array) -> Array:
    return np.rint(clock * 1000).astype(np.int64).astype("datetime64[ms]")


def iso_texts(clock: Array, offset: float | None = None) -> list[str]:
    """As short as all of them allow. `offset` is the clock's from UTC."""
    stamps = as_datetimes(clock)
    units = ["s", "ms"] if offset is not None else ["D", "s", "ms"]
    unit = next(each for each in units if (stamps.astype(f"datetime64[{each}]") == stamps).all())
    zone = "Z" if offset == 0 else ""
    if offset:
        zone = "{}{:02}:{:02}".format("+-"[offset < 0], *divmod(round(abs(offset) / 60), 60))
    return [f"{each}{zone}" for each in stamps.astype(f"datetime64[{unit}]")]


def _whole(clock: Array, unit: str) -> Array:
    """Months or years since 1970."""
    days = (clock // DAY).astype(np.int64).astype("datetime64[D]")
    return days.astype(f"datetime64[{unit}]").astype(np.int64)


def _month_starts(months: Array) -> Array:
    """`months` count from January of the year 0."""
    since = (np.asarray(months).astype(np.int64) - 1970 * 12).astype("datetime64[M]")
    return since.astype("datetime64[D]").astype(np.int64) * DAY
