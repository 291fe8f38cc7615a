"""Reads coordinates out of one or two columns of text."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model.arrays import Array
from .numbers import decimal_mark, parse_angle, parse_numbers, tidy
from .packed import Cells

_WKT = re.compile(
    r"(?:SRID=(\d+) ?; ?)?POINT ?(?:ZM|Z|M)? ?\( ?([^\s()]+) ([^\s()]+)[^()]*\)", re.IGNORECASE
)
_GEOJSON = re.compile(r'(?=.*"Point").*"coordinates" ?: ?\[ ?([^\s,]+) ?, ?([^\s,\]]+).*')
_PLAIN_PAIR = re.compile(r"([-+]?[\d.]+) ?[,; ] ?([-+]?[\d.]+)")
_LONGEST = 200  # characters in a cell that holds a point
_SPLITS = (";", r"(?<=[NSEWnsew]),? ?(?=[-+\d])", r",? (?=[NSEWnsew] ?\d)", ", ", " ", ",")
_ANGULAR = re.compile(r"[°º˚度:NSEWnsew纬经]|^\s*-?\d{1,3} \d{1,2} \d{1,2}([.,]\d+)?\s*$")


@dataclass(frozen=True)
class Axis:
    """One coordinate of every row. `letters` are the hemisphere letters that were written."""

    values: Array
    letters: frozenset[str]
    mark: str | None


def read_axis(cells: Sequence[str], name: str, hint: str | None = None) -> Axis:
    mark = (
        decimal_mark(cells) or hint or ("," if any("," in cell for cell in cells[:1000]) else ".")
    )
    values, letters = parse_numbers(cells, name, mark), set()
    doubtful = np.isnan(values)
    if any(" " in cell.strip() for cell in cells[:1000]):  # "60 10 12" is no 601,012
        doubtful[:] = True
    rows = np.flatnonzero(doubtful)
    texts = cells[rows] if isinstance(cells, Cells) else [cells[row] for row in rows.tolist()]
    for row, text in zip(rows.tolist(), texts):
        if _ANGULAR.search(text):
            angle, letter = parse_angle(text)
            values[row] = values[row] if math.isnan(angle) else angle
            letters.add(letter)
    return Axis(values, frozenset(letters - {""}), mark)


def is_wkt(cell: str) -> bool:
    """Whether the cell is a point in WKT or in GeoJSON."""
    text = tidy(cell) if len(cell) < _LONGEST else ""
    return bool(_WKT.fullmatch(text) or _GEOJSON.fullmatch(text))


def holds_pair(cell: str) -> bool:
    return all(np.isfinite(read_axis(half, "").values[0]) for half in split_column([cell])[:2])


def split_column(cells: Sequence[str]) -> tuple[list[str], list[str], set[str]]:
    """The two halves of each cell, which may be WKT, and the SRIDs that the cells name."""
    first, second, srids = [], [], set()
    for cell in cells:
        if cell.endswith(")") and "\n(" in cell:  # under an address, as Socrata's portals write it
            cell = cell[cell.rindex("\n(") :]
        text = tidy(cell) if len(cell) < _LONGEST else ""
        if found := _WKT.fullmatch(text):
            srids.add(found[1])
            halves: Sequence[str] = found[2], found[3]
        elif text.startswith("{") and (found := _GEOJSON.fullmatch(text)):
            halves = found.groups()
        else:
            halves = _halves(text.strip("()[] "))
        first.append(halves[0])
        second.append(halves[1])
    return first, second, srids - {None}


def _halves(text: str) -> Sequence[str]:
    if found := _PLAIN_PAIR.fullmatch(text):
        return found.groups()
    for pattern in _SPLITS:
        if len(parts := re.split(pattern, text)) == 2:
            return parts
    if len(parts := text.split(",")) == 4:  # decimal commas, and a comma between
        return ",".join(parts[:2]), ",".join(parts[2:])
    return "", ""
