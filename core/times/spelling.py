"""Finds the parts of dates and times in text.

Texts that differ only in their digits share a shape. Each shape is matched once, and the digits of
all its texts are then read together.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model.arrays import Array, chunks, groups
from ..model.feedback import Check
from ..model.units import HOUR, MINUTE

_LONGEST, _CHUNK = 64, 100_000
# How each begins in English, German, Dutch, French, Spanish, Italian and Portuguese.
_MONTHS = (
    "jan|jän|ene|gen",
    "feb|fév|fev",
    "mar|mär|mrz|maa|mrt",
    "apr|avr|abr",
    "may|mai|mei|mag",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aoû|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|déc|dic",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[^\W\d]*\.?"
_GAP, _NTH = r"(?:[-/., ]+(?:de |of )?)?", r"(?:st|nd|rd|th|er)?"
_DAY, _YEAR = r"(?P<day>99?)", r"(?P<year>9999|99)"
_DATES = (
    r"(?P<year>9999)(?P<mark>[-/.:]) ?(?P<month>99?)(?P=mark) ?(?P<day>99?)\.?",
    r"(?P<year>9999) ?[年년](?: ?(?P<month>99?) ?[月월](?: ?(?P<day>99?) ?[日号일]?)?)?",
    rf"(?P<first>99?)(?P<mark>[-/. ]) ?(?P<second_part>99?)(?P=mark) ?{_YEAR}\.?",
    r"(?P<year>9999)(?P<month>99)(?P<day>99)",
    rf"{_DAY}{_NTH}{_GAP}{_NAME}{_GAP}{_YEAR}",
    rf"{_NAME}{_GAP}{_DAY}{_NTH}[-/., ]+{_YEAR}",
    rf"(?P<year>9999){_GAP}{_NAME}(?:{_GAP}{_DAY})?",
    rf"{_NAME}{_GAP}(?P<year>9999)",
    r"(?P<year>9999)[-/](?P<month>99?)",
    r"(?P<month>99?)[-/](?P<year>9999)",
    r"(?P<year>9999)",
)
_HALF = r"[ap]\.? ?m\.?"
_ZONE = r" ?(?P<utc>z|utc|gmt)? ?(?:(?P<sign>[-+])(?P<zone_hour>99?)(?::?(?P<zone_minute>99))?)?"
_TIMES = (
    rf"(?P<early>上午|下午)? ?(?P<hour>99?)[:h.时時点](?P<minute>99?)分?(?:[:.]?(?P<second>99)秒?"
    rf"(?:[.,](?P<fraction>9{{1,9}}))?)? ?(?P<half>{_HALF})?(?: ?uhr)?{_ZONE}",
    rf"(?P<hour>99?) ?(?:(?P<half>{_HALF})|h|时|点|uhr){_ZONE}",
)
_PACKED_TIME = rf"(?P<hour>99)(?P<minute>99)(?P<second>99)?(?:\.(?P<fraction>9{{1,9}}))?{_ZONE}"
_JOIN = r"(?:t|,? +(?:at |- )?|[_:]|(?<=[日号]))"
_PATTERNS = [
    re.compile(each)
    for each in (
        *(_WEEKDAY + date for date in _DATES),
        *(_WEEKDAY + date + _JOIN + time for date in _DATES[:7] for time in _TIMES),
        rf"{_DATES[3]}[t _]?{_PACKED_TIME}",
        rf"{_DATES[0]}[t ]{_PACKED_TIME}",
        rf"{_WEEKDAY}{_NAME} +{_DAY} {_TIMES[0]} (?P<year>9999)",
        *_TIMES,
    )
]
_NUMBERS = ("year", "month", "day", "first", "second_part")


@dataclass(frozen=True)
class Parts:
    """NaN where a text does not have the part, or cannot be read at all.

    first, second: of a date such as 3/4/2020, which may be day and month or the reverse.
    short_year: it has two digits. time, offset: in seconds.
    """

    year: Array
    month: Array
    day: Array
    first: Array
    second: Array
    short_year: Array
    time: Array
    offset: Array


def parts_of(texts: Sequence[str], check: Check) -> Parts:
    table = np.full((8, len(texts)), np.nan)
    for chunk in chunks(len(texts), _CHUNK):
        check()
        tidy = np.array(_all_tidy(texts[chunk]), str)
        letters = tidy.view(np.uint32).reshape(len(tidy), -1)
        shapes = np.where(
            (letters >= ord("0")) & (letters <= ord("9")), np.uint32(ord("9")), letters
        )
        is_one = (shapes == shapes[0]).all()
        keys = np.zeros(len(tidy), np.uint8) if is_one else shapes.view(tidy.dtype).ravel()
        for _, members in groups(keys):
            shape = str(shapes[members[0]].view(tidy.dtype)[0])
            if found := next(filter(None, (each.fullmatch(shape) for each in _PATTERNS)), None):
                table[:, members + chunk.start] = _read(found, letters[members])
    return Parts(*table)


def _all_tidy(texts: Sequence[str]) -> list[str]:
    """At once, if they have neither odd letters nor odd spaces."""
    joined = "|".join(texts)
    is_plain = joined.isascii() and joined.isprintable() and joined.count("|") == len(texts) - 1
    has_gaps = any(gap in f"|{joined}|" for gap in ("  ", " |", "| "))
    if is_plain and not has_gaps and max(map(len, texts)) <= _LONGEST:
        return joined.lower().split("|")
    return list(map(_tidy, texts))


def _tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
    return " ".join(text.lower().split()) if len(text) <= _LONGEST else ""


def _read(found: re.Match[str], letters: Array) -> Array:
    said = {name: text for name, text in found.groupdict().items() if text}

    def number(name: str, otherwise: float = np.nan) -> Array:
        if name not in said:
            return np.full(len(letters), otherwise, float)
        digits = letters[:, slice(*found.span(name))] - float(ord("0"))
        return (digits * 10.0 ** np.arange(digits.shape[1])[::-1]).sum(axis=1)

    year, month, day, first, second = map(number, _NUMBERS)
    if "name" in said:
        month[:] = next(n for n, each in enumerate(_MONTHS, 1) if said["name"] in each.split("|"))
    hour, minute, seconds = number("hour"), number("minute", 0), number("second", 0)
    is_wrong = (minute > 59) | (seconds > 60) | (hour + minute / 60 + seconds / 3600 > 24)
    if half := said.get("half") or said.get("early"):
        is_late = half[0] in "p下"
        is_wrong |= (hour > 12) & (not is_late)
        hour = np.fmod(hour, 12) + 12 * is_late
    seconds += number("fraction", 0) / 10 ** len(said.get("fraction", ""))
    offset = (
        number("zone_hour", 0 if "utc" in said else np.nan) * HOUR
        + number("zone_minute", 0) * MINUTE
    )
    short = np.full(len(letters), len(said.get("year", "")) == 2)
    time, sign = hour * HOUR + minute * MINUTE + seconds, -1 if said.get("sign") == "-" else 1
    table = np.array([year, month, day, first, second, short, time, sign * offset])
    table[:, is_wrong | (np.abs(offset) > 14 * HOUR)] = np.nan
    return table
