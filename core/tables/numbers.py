"""Numbers and angles as people spell them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..model.arrays import Array, at_most
from ..model.messages import KdeError
from .packed import Cells

_SPELLINGS = str.maketrans(
    {
        "−": "-",
        "–": "-",
        "º": "°",
        "˚": "°",
        "″": '"',
        "”": '"',
        "′": "'",
        "’": "'",
        "度": "°",
        "分": "'",
        "秒": '"',
    }
)
_DECORATION = re.compile(r"""[\s'$€£¥]|^="|"$""")
_NUMERIC = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_ACCOUNTING_MINUS = re.compile(r"^\(([\d.,]+)\)$|^([\d.,]+)-$")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{2,3}})*\{mark}\d{{3}}") for mark in ".,"
}
_HEMISPHERES = {"东经": "E", "西经": "W", "北纬": "N", "南纬": "S"}
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW])? ?([-+])? ?{_PART}(?: ?[°D: ] ?"
    rf"(?:{_PART}(?: ?['M: ] ?(?:{_PART} ?(?:\"|'')?)?)?)?)? ?([NSEW])?"
)
_SURVEY = 5000


def tidy(text: str) -> str:
    """Plain digits, signs and spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_SPELLINGS))
    return " ".join(text.split())


def decimal_mark(cells: Sequence[str]) -> str | None:
    """ "." or "," if the cells show which; None if, like "1,234", they could mean either."""
    votes = {".": 0, ",": 0}
    for cell in at_most(_SURVEY, cells):
        text = _DECORATION.sub("", tidy(cell))
        if _NUMERIC.fullmatch(text) and (mark := _own_mark(text)):
            votes[mark] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def parse_numbers(cells: Sequence[str], name: str, hint: str | None = None) -> Array:
    """NaN for a cell that is no number. `hint` is the decimal mark of the rest of the table."""
    mark = decimal_mark(cells) or hint
    if isinstance(cells, Cells):
        values = cells.plain_numbers(mark or ".")
        others = np.flatnonzero(np.isnan(values) & cells.filled)
        values[others] = _spelled_numbers(cells[others], name, mark)
        return values
    return _spelled_numbers(cells, name, mark)


def _spelled_numbers(cells: Sequence[str], name: str, mark: str | None) -> Array:
    if mark != ",":
        with suppress(ValueError):
            return np.array(cells, dtype=np.float64)
    if mark is None:
        for cell in cells:
            if _GROUPED[","].fullmatch(tidy(cell)):
                raise KdeError(
                    "In “{field}”, “{value}” could have a decimal comma or a thousands separator. "
                    "Convert the field to numbers first.",
                    field=name,
                    value=cell,
                )
    known = {cell: _number(cell, mark or ".") for cell in set(cells)}
    return np.array([known[cell] for cell in cells], dtype=np.float64)


def parse_angle(cell: str) -> tuple[float, str]:
    """Degrees, or NaN, from forms like 60°10'12.5"N; and the hemisphere letter if any."""
    text = tidy(cell).upper()
    for word, letter in _HEMISPHERES.items():
        text = text.replace(word, letter)
    found = _ANGLE.fullmatch(text) if len(text) < 60 else None
    if found is None:
        return math.nan, ""
    before, sign, *parts, after = found.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    letter = before or after or ""
    if (
        minutes >= 60
        or seconds > 60
        or (before and after)
        or (sign == "-" and letter in ("N", "E"))
    ):
        return math.nan, ""
    size = degrees + minutes / 60 + seconds / 3600
    return -size if sign == "-" or letter in ("S", "W") else size, letter


def _own_mark(text: str) -> str | None:
    """The decimal mark that one number can only have."""
    if "." in text and "," in text:
        return "." if text.rfind(".") > text.rfind(",") else ","
    for mark, other in (".,", ",."):
        if text.count(mark) > 1:
            return other if _GROUPED[mark].fullmatch(text) else None
        if mark in text and not _GROUPED[mark].fullmatch(text):
            return mark
    return None


def _number(cell: str, mark: str) -> float:
    text = _ACCOUNTING_MINUS.sub(r"-\1\2", _DECORATION.sub("", tidy(cell)))
    if not _NUMERIC.fullmatch(text):
        return math.nan
    mark = _own_mark(text) or mark
    whole, _, fraction = text.partition(mark)
    grouping = "," if mark == "." else "."
    if grouping in whole and not _GROUPED[grouping].fullmatch(whole):
        return math.nan
    try:
        return float(whole.replace(grouping, "") + ("." + fraction if mark in text else ""))
    except ValueError:
        return math.nan
