"""Turns a table into points: their CRS, and any doubt about where they are."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS

from ..crs.china import to_wgs84
from ..crs.systems import WGS84, as_crs, describe, same_crs
from ..model.arrays import Array, at_most
from ..model.checks import require_choice
from ..model.feedback import Feedback
from ..model.messages import KdeError, Message
from ..model.options import COORDINATE_SHIFTS
from ..samples.features import Features
from .columns import Pair, choose_pair, named_pair
from .companions import absent_rows, require_one_zone, stated_code
from .headers import plain_name, role_of
from .table import Table
from .values import typed

_SYSTEM_NAMES = {"wgs84": "WGS 84", "gcj02": "GCJ-02", "bd09": "BD-09"}
_EASTERN_CHINA = (97.5, 18), (135, 54)


@dataclass(frozen=True)
class Hints:
    """What the user said; anything blank is detected."""

    x_field: str = ""
    y_field: str = ""
    crs: Any = None
    shift: str = "none"


@dataclass(frozen=True)
class TablePoints:
    """One point for each row, with NaN where it has none. `mark` is the table's decimal mark."""

    table: Table
    xy: Array
    crs: CRS
    mark: str | None
    columns: tuple[int, ...]

    @property
    def features(self) -> Features:
        return Features(self.xy, len(self.xy), absent=absent_rows(self.table))

    def numbers(self, name: str, parameter: str) -> Array:
        return self.table.numbers(name, parameter, self.mark)

    def typed(self, index: int) -> tuple[type, list[Any]]:
        role = role_of(self.table.names[index])
        is_measure = index in self.columns or (role is not None and role.in_degrees)
        return typed(self.table.columns[index], self.mark, is_measure)


def table_points(table: Table, hints: Hints, feedback: Feedback) -> TablePoints:
    require_choice(hints.shift, COORDINATE_SHIFTS, "shift")
    if len(table) == 0:
        raise KdeError("The table is empty. Choose a file with a header and rows.")
    _report_overlong(table, feedback)
    crs, x_name, y_name = as_crs(hints.crs), hints.x_field.strip(), hints.y_field.strip()
    if x_name or y_name:
        pair = named_pair(table, x_name, y_name)
    else:
        pair = choose_pair(table, hints.shift, crs is not None and crs.is_projected)
    crs, names = _settle_crs(table, pair, crs), pair.describe(table)
    shift = _shift(pair, hints.shift, crs, names)
    if crs is None and not (pair.role.in_degrees or pair.role.system or pair.x.letters or shift):
        feedback.warn(
            Message(
                "The numbers are taken as WGS 84 degrees. If they are not, set CRS in “Import "
                "points from a table”."
            )
        )
    feedback.info(
        Message("Coordinates: {fields}, in {crs}.", fields=names, crs=describe(crs or WGS84))
    )
    _report_headings(table, pair, shift, feedback)
    xy = pair.xy.copy()
    xy[list(table.overlong)] = np.nan
    _blank_total(xy, table, pair, feedback)
    _blank_shifted(xy, table, pair, feedback)
    xy = _unshifted(xy, shift, feedback) if shift else xy
    return TablePoints(table, xy, crs or WGS84, pair.x.mark, pair.columns)


def stated_beside(table: Path) -> str | None:
    """The CRS in a .prj file beside the table, as GDAL writes one."""
    path = table.with_suffix(".prj")
    if path.with_suffix(".shp").exists() or not path.is_file():
        return None
    return path.read_text(errors="replace")


def _blank_total(xy: Array, table: Table, pair: Pair, feedback: Feedback) -> None:
    """A spreadsheet's last row may add up every column, and so be a place by accident."""
    if len(pair.filled) < 3:
        return
    last = pair.filled[-1]
    if not (np.abs(xy[last]) > np.abs(xy[pair.filled[0]])).all():
        return
    others = xy[pair.filled[:-1]]
    is_sum = np.allclose(np.nansum(others, axis=0), xy[last], rtol=1e-6, atol=0)
    if is_sum and (np.abs(xy[last]) > 1.5 * np.nan_to_num(np.abs(others)).max(axis=0)).all():
        xy[last] = np.nan
        feedback.warn(
            Message(
                "{example} is the total of the rows above, and no place.",
                example=table.quote(last, *pair.columns),
            )
        )


def _blank_shifted(xy: Array, table: Table, pair: Pair, feedback: Feedback) -> None:
    """A short row may lack its last cells, which is harmless, or one before its coordinates."""
    short = np.array(table.short, np.intp)
    short = short[np.isin(short, pair.filled)] if len(short) else short
    if not 0 < 2 * len(short) <= len(pair.filled):
        return
    whole = xy[np.setdiff1d(pair.filled, short, assume_unique=True)]
    whole = whole[np.isfinite(whole[:, 0])]
    if len(whole) == 0:
        return
    low, high = whole.min(axis=0), whole.max(axis=0)
    slack = max((high - low).max(), 1.0 if pair.may_be_degrees else 100_000.0)
    shifted = short[(np.maximum(low - xy[short], xy[short] - high) > slack).any(axis=1)]
    if len(shifted):
        xy[shifted] = np.nan
        feedback.warn(
            Message(
                "Rows that lack a cell and lie far from the others: {count}, such as {example}. "
                "Their coordinates cannot be trusted. Give every row all its cells.",
                count=len(shifted),
                example=table.quote(shifted[0], *pair.columns),
            )
        )


def _report_overlong(table: Table, feedback: Feedback) -> None:
    if len(table.overlong) > len(table) / 2:
        raise KdeError(
            "Most rows have more cells than the header, as row {row} has. If commas are both "
            "separators and decimal marks, save the table with semicolons or quotes.",
            row=table.line(table.overlong[0]),
        )
    if table.overlong:
        feedback.warn(
            Message(
                "Rows with more cells than the header: {count}, such as row {row}. Their "
                "coordinates cannot be trusted. Put quotes around cells that hold the separator.",
                count=len(table.overlong),
                row=table.line(table.overlong[0]),
            )
        )


def _settle_crs(table: Table, pair: Pair, given: CRS | None) -> CRS | None:
    """None if nothing names one, and the numbers can be degrees."""
    if len(pair.srids) > 1:
        raise KdeError("The rows name different SRIDs. Split the table by SRID.")
    if pair.role.axis == "both":
        raise KdeError(
            "“{name}” holds both coordinates, as {example}, and either could be the latitude. In "
            "“Import points from a table”, name it as X_FIELD if the longitude comes first, or as "
            "Y_FIELD if the latitude does.",
            name=pair.describe(table),
            example=pair.example(table),
        )
    crs = given or as_crs(next((f"EPSG:{srid}" for srid in pair.srids), None))
    stated = as_crs(stated_code(table, pair.may_be_degrees))
    crs = crs or stated
    if not pair.may_be_degrees:
        require_one_zone(table, pair.xy[pair.filled], crs)
    if crs is None or crs.is_geographic:
        _require_degrees(table, pair)
    return crs


def _require_degrees(table: Table, pair: Pair) -> None:
    fits, names = pair.within(360, 90), pair.describe(table)
    # Swapped columns give some rows a latitude above 90, unless every longitude is below that.
    swapped = pair.within(90, 180).all() and np.count_nonzero(~fits) > len(fits) / 4
    if (
        swapped
        or (pair.may_be_degrees and not pair.mostly_within(360, 90))
        or pair.x.letters & set("NS")
        or pair.y.letters & set("EW")
    ):
        raise KdeError(
            "The columns {names} look swapped: the latitude holds longitudes, such as {example}. "
            "In “Import points from a table”, set X_FIELD and Y_FIELD the other way round.",
            names=names,
            example=pair.example(table, ~fits),
        )
    if not pair.may_be_degrees:
        raise KdeError(
            "The numbers in {names}, such as {example}, are not degrees. In “Import points from a "
            "table”, set CRS to the projected system that they are in. If they are degrees and "
            "minutes run together, convert them to decimal degrees first.",
            names=names,
            example=pair.example(table, ~fits),
        )


def _report_headings(table: Table, pair: Pair, shift: str | None, feedback: Feedback) -> None:
    headings = [table.names[index] for index in pair.columns]
    for name in headings:
        if (role := role_of(name)) is not None and role.backwards:
            feedback.info(
                Message("“{name}” counts westwards or southwards, so it is negative.", name=name)
            )
    some = at_most(1000, pair.xy)
    in_china = ((some > _EASTERN_CHINA[0]) & (some < _EASTERN_CHINA[1])).all(axis=1)
    if not shift and "bd" in plain_name(headings[0]).split() and in_china.mean() > 0.5:
        feedback.warn(
            Message(
                "“{name}” may mean Baidu's BD-09, but is not converted on so weak a hint. If it "
                "does, set COORDINATES in “Import points from a table”.",
                name=headings[0],
            )
        )


def _unshifted(xy: Array, shift: str, feedback: Feedback) -> Array:
    moved, system = to_wgs84(xy, shift), _SYSTEM_NAMES[shift]
    if np.array_equal(moved, xy, equal_nan=True):
        feedback.warn(
            Message("No point was moved, because {system} is shifted in China only.", system=system)
        )
    else:
        feedback.info(Message("Converted from {system} to WGS 84.", system=system))
    return moved


def _shift(pair: Pair, said: str, crs: CRS | None, names: str) -> str | None:
    if said != "none" and pair.role.system not in (None, said):
        raise KdeError(
            "COORDINATES says {said}, but the names {names} say otherwise. Change COORDINATES, or "
            "choose other fields.",
            said=_SYSTEM_NAMES[said],
            names=names,
        )
    shift = pair.role.system if said == "none" else said
    if shift is None or shift == "wgs84":
        return None
    if crs is not None and not same_crs(crs, WGS84):
        raise KdeError(
            "{system} coordinates become WGS 84, so CRS cannot be {crs}. Leave it blank.",
            system=_SYSTEM_NAMES[shift],
            crs=describe(crs),
        )
    return shift
