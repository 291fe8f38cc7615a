"""Columns that complete a position, or take it back: minutes, hemispheres, zones, absence."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from ..model.arrays import Array
from ..model.messages import KdeError
from . import names
from .cells import Axis, read_axis
from .headers import any_of, plain_name, role_of
from .table import Table

_LETTERS = {"x": ("E", "W"), "y": ("N", "S")}
_UTM_EASTINGS = (100_000, 900_000)


def completed(axis: Axis, table: Table, column: int, which: str) -> tuple[Axis, list[int]]:
    """The axis "x" or "y" with its minutes, seconds and sign, and the columns that gave those."""
    values, used, role = axis.values, [column], role_of(table.names[column])
    known = np.isfinite(values)
    for words, share in ((names.MINUTES, 1 / 60), (names.SECONDS, 1 / 3600)):
        found = next(_named(table, words, which, [used[-1] + 1]), None)
        if found is None or (axis.values[known] % 1).any():
            break
        part = read_axis(table.columns[found], table.names[found], axis.mark).values
        if (wrong := np.flatnonzero(np.abs(part) > 60)).size:
            raise KdeError(
                "“{name}” should hold minutes or seconds, but has {example}. Correct or rename it.",
                name=table.names[found],
                example=table.quote(wrong[0], found),
            )
        is_negative = np.signbit(values) | (part < 0)
        values = (np.abs(values) + share * np.abs(np.nan_to_num(part))) * (1 - 2 * is_negative)
        used.append(found)

    for found in _named(table, names.HEMISPHERE, which, [used[-1] + 1, column - 1], True):
        cells = table.columns[found]
        if not _are_letters(cells[:100]) or not _are_letters(cells):
            continue
        letters = np.array([cell.strip()[:1].upper() for cell in cells])
        if set(letters) - {""} and set(letters) <= {"", *_LETTERS[which]}:
            values = np.where(letters == _LETTERS[which][1], -np.abs(values), values)
            return replace(axis, values=values), [*used, found]
    if role is not None and role.backwards and not axis.letters:
        # Some files say west, and give the sign as well.
        values = -values if (values > 0).any() else values
    return replace(axis, values=values), used


def _named(
    table: Table, words: str, which: str, beside: Sequence[int], any_heading: bool = False
) -> Iterator[int]:
    """The columns with one of the words that lie beside the axis, or name it too."""
    for index, name in enumerate(table.names):
        role, has_word = role_of(name), any_of(words).search(plain_name(name))
        names_axis = role is not None and role.axis == which
        if (
            index in beside and has_word and (names_axis or role is None or not role.in_degrees)
        ) or (names_axis and (has_word or any_heading)):
            yield index


def _are_letters(cells: Sequence[str]) -> bool:
    return {cell.strip().lower() for cell in cells} <= {
        "",
        *"nsew",
        "north",
        "south",
        "east",
        "west",
    }


def stated_code(table: Table, in_degrees: bool) -> str | None:
    """The CRS that a column of EPSG codes gives."""
    for index, name in enumerate(table.names):
        if any_of(names.CRS_CODE).search(plain_name(name)):
            codes = _first_rows(table.columns[index], r"(?:EPSG ?:? ?)?(\d{4,6})")
            if in_degrees and not all(map(_is_geographic, codes)):
                continue  # it is about some other pair of columns
            _require_one(codes, table, index)
            if codes:
                return f"EPSG:{next(iter(codes))}"
    return None


def _is_geographic(code: str) -> bool:
    try:
        return CRS.from_epsg(code).is_geographic
    except CRSError:
        return False


def require_one_zone(table: Table, xy: Array, crs: CRS | None) -> None:
    """Eastings and northings start again in each UTM zone."""
    if not _UTM_EASTINGS[0] < np.nanmedian(xy[:, 0]) < _UTM_EASTINGS[1] or (
        crs and not crs.utm_zone
    ):
        return
    for index, name in enumerate(table.names):
        zones = (
            _first_rows(table.columns[index], r"0?([1-9]\d?) ?[A-Z]?")
            if any_of(names.ZONE).search(plain_name(name))
            else {}
        )
        if not zones or max(map(int, zones)) > 60:
            continue
        if crs is None:
            _require_one(zones, table, index)
            raise KdeError(
                "“{name}” gives a UTM zone, as {example}, but no datum or hemisphere. In “Import "
                "points from a table”, set CRS: on WGS 84, EPSG:326{zone} in the north or "
                "EPSG:327{zone} in the south.",
                name=name,
                example=table.quote(min(zones.values()), index),
                zone=next(iter(zones)).zfill(2),
            )
        # Other zones, such as the police's, seldom lie so close to the CRS's number.
        if all(abs(int(zone) - int(str(crs.utm_zone)[:-1])) <= 3 for zone in zones):
            _require_one(zones, table, index)


def _first_rows(cells: Sequence[str], pattern: str) -> dict[str, int]:
    """The first row of each value; nothing unless every filled cell has the pattern."""
    rows: dict[str, int] = {}
    for row, cell in enumerate(cells):
        if found := re.fullmatch(pattern, cell.strip(), re.IGNORECASE):
            rows.setdefault(found[1], row)
        elif cell.strip().upper() not in ("", "NA", "NULL"):
            return {}
    return rows


def _require_one(rows: dict[str, int], table: Table, index: int) -> None:
    if len(rows) > 1:
        raise KdeError(
            "The rows are in different coordinate systems: “{name}” has {examples}. Split the "
            "table by that column, and import each part with its own CRS.",
            name=table.names[index],
            examples=[table.quote(row, index) for row in list(rows.values())[:2]],
        )


def absence_marks(headings: Sequence[str]) -> dict[int, tuple[str, ...]]:
    """The columns that can say that nothing was there, each with the values that do."""
    marks = {name.lower(): values for name, values in names.ABSENT.items()}
    squeezed = (plain_name(name).replace(" ", "") for name in headings)
    # A shapefile cuts its names to ten letters.
    return {
        index: values
        for index, name in enumerate(squeezed)
        for known, values in marks.items()
        if name in (known, known[:10])
    }


def absent_rows(table: Table) -> Array | None:
    marked = [
        np.isin([cell.strip().lower() for cell in table.columns[index]], values)
        for index, values in absence_marks(table.names).items()
    ]
    return np.any(marked, axis=0) if marked else None
