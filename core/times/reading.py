"""A column of dates, times, years or text, as clocks. Its format is detected, and never guessed."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from ..model.arrays import Array, at_most
from ..model.feedback import Feedback, as_check, checkpoint, muted
from ..model.messages import KdeError, Message
from ..model.units import DAY, HOUR
from ..samples.categories import factorise
from .calendar import clock_of, midnights
from .order import detected_order, order_in
from .spelling import Parts, parts_of

_EPOCH = datetime.datetime(1970, 1, 1)
# Seconds in one, and the clock at 0.
_COUNTS = {"unix": (1.0, 0.0), "unixms": (1e-3, 0.0), "excel": (DAY, -25_569 * DAY)}
_WIDTHS = {"Y": 4, "j": 3}
_LIMITS = -62_135_596_800, 253_402_300_800  # the years 1 to 9999


@dataclass(frozen=True)
class Times:
    """clock: seconds since 1970 as written, or NaN. offset: its seconds ahead of UTC, or NaN.

    kind: "moment", "date", "year", or "clock" for a time of day alone.
    """

    clock: Array
    offset: Array
    kind: str

    def take(self, rows: Array) -> Times:
        return replace(self, clock=self.clock[rows], offset=self.offset[rows])


def read_times(cells: Any, count: int, spelling: str, feedback: Feedback) -> tuple[Times, Array]:
    """`spelling` is TIME_FORMAT. Also marks the rows that are empty, as against unreadable."""
    if (stamps := _of_stamps(cells, count)) is not None:
        if spelling:
            feedback.warn(Message("TIME_FORMAT is not used, because the field holds no text."))
        return stamps, np.isnan(stamps.clock)
    values, codes = factorise(cells, count, "times")
    is_empty = np.array(list(map(_is_empty, values)))
    times = _of_values(values, np.bincount(codes, minlength=len(values)), spelling, feedback)
    lost = (np.isnan(times.clock) & ~is_empty)[codes]
    if 2 * lost.sum() > np.count_nonzero(~is_empty[codes]):
        raise KdeError(
            "Most of the times cannot be read, such as “{example}”. Set TIME_FORMAT to their "
            "pattern, such as %d/%m/%Y %H:%M, or choose another field.",
            example=str(values[codes[lost.argmax()]])[:60],
        )
    return times.take(codes), is_empty[codes]


def read_moment(value: Any, name: str, feedback: Feedback) -> Times:
    """One time that the user gave."""
    stamp = _of_stamps(np.array([value]), 1)
    with suppress(KdeError):
        found = stamp or _of_values([value], np.ones(1), "", muted(feedback))
        if not np.isnan(found.clock[0]):
            return found
    raise KdeError(
        "{name} is “{value}”, which is no clear time. Write it like 2024-03-31 or "
        "2024-03-31T18:30.",
        name=name,
        value=str(value)[:60],
    )


def _is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _of_stamps(cells: Any, count: int) -> Times | None:
    """From an array of numpy or pandas, which needs no parsing."""
    if getattr(getattr(cells, "dtype", None), "kind", "") != "M" or np.shape(cells) != (count,):
        return None
    offset = np.full(count, np.nan)
    if getattr(cells.dtype, "tz", None) is not None:
        zoned = getattr(cells, "dt", cells)
        cells = zoned.tz_localize(None)
        offset = _seconds(cells) - _seconds(zoned.tz_convert(None))
    clock = _seconds(cells)
    return Times(clock, offset, _kind_of(clock))


def _seconds(stamps: Any) -> Array:
    exact = np.asarray(stamps).astype("datetime64[us]")
    return np.where(np.isnat(exact), np.nan, exact.astype(np.int64) / 1e6)


def _kind_of(clock: Array) -> str:
    known = clock[~np.isnan(clock)]
    return "moment" if (known % DAY).any() else "date"


def _of_values(values: Sequence[Any], counts: Array, spelling: str, feedback: Feedback) -> Times:
    word = re.sub(r"[\W_]", "", spelling.lower())
    if "%" in spelling:
        return _by_pattern(values, spelling, feedback)
    numbers = _numbers(values, counts)
    if numbers is not None and (word in (*_COUNTS, "years", "hours") or not word):
        if found := _of_numbers(numbers, counts, word, feedback):
            return found
    elif word in (*_COUNTS, "years", "hours"):
        raise KdeError(
            "TIME_FORMAT “{format}” is for numbers, and the field holds other text.",
            format=spelling,
        )
    texts = [each if type(each) is str else _text(each) for each in values]
    return _of_parts(
        parts_of(texts, as_check(feedback)), texts, counts, order_in(spelling, word), feedback
    )


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


def _numbers(values: Sequence[Any], counts: Array) -> Array | None:
    """None unless most of the filled rows are plain numbers."""

    def number(value: Any) -> float:
        if isinstance(value, Real) and not isinstance(value, bool):
            return float(value)
        is_plain = isinstance(value, str) and re.fullmatch(r"\s*-?\d+(\.\d+)?\s*", value)
        return float(value) if is_plain else np.nan

    if np.isnan(list(map(number, at_most(200, values)))).all():
        return None
    numbers, filled = (
        np.array(list(map(number, values))),
        [not _is_empty(each) for each in values],
    )
    return numbers if 2 * counts[np.isfinite(numbers)].sum() > counts[filled].sum() else None


def _of_numbers(numbers: Array, counts: Array, word: str, feedback: Feedback) -> Times | None:
    """None for digits that spell a date, as 20240331 does."""
    known, none = np.isfinite(numbers), np.full(len(numbers), np.nan)
    filled = numbers[known & (numbers != 0)]
    usual = float(np.sort(filled)[len(filled) // 2]) if len(filled) else 0.0
    if not word:
        digits = str(int(usual))
        if len(digits) in (8, 12, 14) and re.match(r"(1[5-9]|2[01])\d\d(0[1-9]|1[0-2])", digits):
            return None
        spans = {"years": (1000, 2300), "unix": (1e8, 1.9e9), "unixms": (1e11, 1.9e12)}
        word = next((key for key, (low, high) in spans.items() if low <= usual < high), "")
        is_unlikely = (numbers < 1000) | (numbers > 2100)
        are_set = (numbers > 0) & (numbers != 9999)
        # 1200 is a year or noon, and which it is shows only in the other rows.
        if not word or (
            word == "years"
            and np.average(is_unlikely[known], weights=counts[known] * are_set[known]) > 0.05
        ):
            raise KdeError(
                "The times are numbers such as {example}, which could mean many things. Set "
                "TIME_FORMAT to years, hours, excel, unix, unix_ms, or a pattern such as "
                "%Y%m or %H%M.",
                example=f"{usual:.15g}",
            )
        feedback.info(Message("Time format: {format}.", format=word))
    if word == "hours":
        return Times(
            np.where((numbers >= 0) & (numbers <= 24), numbers * HOUR, np.nan), none, "clock"
        )
    if word == "years":
        exists = (numbers >= 1) & (numbers < 10_000)
        return Times(np.where(exists, clock_of(np.where(exists, numbers, 1)), np.nan), none, "year")
    unit, origin = _COUNTS[word]
    clock = np.round(numbers * unit + origin, 3)
    clock[~((clock >= _LIMITS[0]) & (clock < _LIMITS[1]))] = np.nan
    offset = none if word == "excel" else np.zeros(len(clock))
    return Times(clock, offset, _kind_of(clock))


def _by_pattern(values: Sequence[Any], pattern: str, feedback: Feedback) -> Times:
    letters = re.findall("%(.)", pattern)
    if set(letters) - set("aAbBdfHIjmMpSyYzZ%") or len(set(letters)) < len(letters):
        raise KdeError(
            "TIME_FORMAT “{format}” is no pattern that can be used. Write it like %d/%m/%Y %H:%M.",
            format=pattern,
        )
    # A number has lost its leading zeros.
    width = sum(_WIDTHS.get(each, 2) for each in letters) * (len(pattern) == 2 * len(letters))
    table = np.full((2, len(values)), np.nan)
    for row, text in enumerate(_text(each).strip() for each in values):
        if row % 10_000 == 0:
            checkpoint(feedback)
        with suppress(ValueError):
            found = datetime.datetime.strptime(
                text.zfill(width) if text.isdigit() else text, pattern
            )
            offset = found.utcoffset()
            table[0, row] = (found.replace(tzinfo=None) - _EPOCH).total_seconds()
            table[1, row] = np.nan if offset is None else offset.total_seconds()
    clock, offsets = table
    if not set(letters) & set("bBdjmyY"):
        with np.errstate(invalid="ignore"):  # old numpy warns of a NaN
            return Times(clock % DAY, offsets, "clock")
    return Times(clock, offsets, "year" if set(letters) <= set("yY") else _kind_of(clock))


def _of_parts(
    parts: Parts, texts: Sequence[str], counts: Array, order: str, feedback: Feedback
) -> Times:
    clock = _dates(
        parts.year, np.nan_to_num(parts.month, nan=1), np.nan_to_num(parts.day, nan=1), parts
    )
    if (is_open := ~np.isnan(parts.first)).any():
        readings = {
            "dmy": _dates(parts.year, parts.second, parts.first, parts),
            "mdy": _dates(parts.year, parts.first, parts.second, parts),
            "ymd": _dates(
                np.where(parts.short_year == 1, parts.first, np.nan),
                parts.second,
                parts.year,
                parts,
            ),
        }
        order = order or detected_order(readings, texts, counts, feedback)
        feedback.info(Message("Time format: {format}.", format="-".join(order).upper()))
        clock[is_open] = readings[order][is_open]
    is_bare, is_dated = np.isnan(parts.year) & ~np.isnan(parts.time), ~np.isnan(clock)
    if counts[is_bare].sum() > counts[is_dated].sum():
        return Times(np.where(is_bare, parts.time, np.nan), parts.offset, "clock")
    clock += np.nan_to_num(parts.time)
    is_year = is_dated & np.isnan(parts.month) & ~is_open
    is_years = counts[is_year].sum() > counts[is_dated & ~is_year].sum()
    if not is_years:  # among dates, a year alone is no date
        clock[is_year] = np.nan
    is_years &= not (is_dated & ~is_year).any()
    return Times(clock, parts.offset, "year" if is_years else _kind_of(clock))


def _dates(year: Array, month: Array, day: Array, parts: Parts) -> Array:
    """A year of two digits is from 1969 to 2068."""
    year = np.where(parts.short_year == 1, (np.nan_to_num(year) - 69) % 100 + 1969, year)
    return midnights(*(np.nan_to_num(each) for each in (year, month, day)))
