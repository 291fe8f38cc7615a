"""Turns a table into points, and its other columns into typed values."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyproj import CRS

from ..crs.china import to_wgs84
from ..crs.systems import WGS84, as_crs, describe, same_crs
from ..model.arrays import Array
from ..model.checks import require_choice
from ..model.feedback import Feedback
from ..model.messages import KdeError, Message
from ..model.options import COORDINATE_SHIFTS
from ..samples.features import Features
from ..samples.rows import Rows
from ..samples.strays import drop_misplaced
from .cells import Axis, read_axis, split_column
from .columns import Columns, choose_columns
from .numbers import decimal_mark, parse_numbers
from .table import Table

_SYSTEM_NAMES = {"wgs84": "WGS 84", "gcj02": "GCJ-02", "bd09": "BD-09"}
# Postcodes, telephone numbers and long identifiers would change if they became numbers.
_CODE = re.compile(r"\s*(?:\+\d|0\d|\d{16}|\d+_|\d+ \d{1,2}\b|\d+ \d{4}|\d+[eE]\d)")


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

    def numbers(self, name: str, parameter: str) -> Array:
        return self.table.numbers(name, parameter, self.mark)

    def usable_rows(self, feedback: Feedback) -> Rows:
        rows = Rows(Features(self.xy, len(self.xy)))
        drop_misplaced(rows, self.crs, feedback)
        rows.report(feedback)
        if rows.skipped_count:
            missing = np.setdiff1d(np.arange(rows.count), rows.owner)[:10] + 1
            feedback.warn(
                Message(
                    "The first skipped rows, counted from the header: {rows}.",
                    rows=list(map(str, missing)),
                )
            )
        return rows

    def typed(self, index: int) -> tuple[type, list[Any]]:
        """A column as int, float or str, whichever loses nothing. A blank cell is None."""
        cells = [cell.strip() for cell in self.table.columns[index]]
        filled = [cell for cell in cells if cell]
        text = str, [cell or None for cell in cells]
        if not filled or not np.isfinite(parse_numbers(filled[:50], "", self.mark or ".")).all():
            return text
        numbers = parse_numbers(filled, "", self.mark or ".")
        if not np.isfinite(numbers).all() or any(map(_CODE.match, filled)):
            return text
        kind = float if (numbers % 1).any() or np.abs(numbers).max() >= 2**53 else int
        values = map(kind, numbers.tolist())
        return kind, [next(values) if cell else None for cell in cells]


def table_points(table: Table, hints: Hints, feedback: Feedback) -> TablePoints:
    require_choice(hints.shift, COORDINATE_SHIFTS, "shift")
    if len(table) == 0:
        raise KdeError("The table is empty. Choose a file with a header and rows.")
    _report_overlong(table, feedback)
    crs = as_crs(hints.crs)
    projected = crs is not None and crs.is_projected
    columns = choose_columns(
        table, hints.x_field.strip(), hints.y_field.strip(), hints.shift, projected
    )
    x, y, crs = _read_axes(table, columns, crs)
    xy, names = np.column_stack([x.values, y.values]), columns.describe(table)
    xy[list(table.overlong)] = np.nan
    if crs is None or crs.is_geographic:
        _require_degrees(xy, x, y, names)
    shift = _shift(columns, hints.shift, crs, names)
    if crs is None and not (columns.in_degrees or columns.system or x.letters or shift):
        feedback.warn(
            Message(
                "The numbers are taken as WGS 84 degrees. If they are not, set CRS in “Import "
                "points from a table”."
            )
        )
    feedback.info(
        Message("Coordinates: {fields}, in {crs}.", fields=names, crs=describe(crs or WGS84))
    )
    if shift:
        xy, given, system = to_wgs84(xy, shift), xy, _SYSTEM_NAMES[shift]
        if np.array_equal(xy, given, equal_nan=True):
            feedback.warn(
                Message(
                    "No point was moved, because {system} is shifted in China only.", system=system
                )
            )
        else:
            feedback.info(Message("Converted from {system} to WGS 84.", system=system))
    # Both coordinates in one cell follow a format of their own, not the table's.
    return TablePoints(table, xy, crs or WGS84, x.mark if columns.x != columns.y else None)


def _report_overlong(table: Table, feedback: Feedback) -> None:
    if len(table.overlong) > len(table) / 2:
        raise KdeError(
            "Most rows have more cells than the header. If commas are both separators and decimal "
            "marks, save the table with semicolons or quotes."
        )
    if table.overlong:
        feedback.warn(
            Message(
                "{count} rows have more cells than the header, so their coordinates cannot be "
                "trusted. Put quotes around cells that hold the separator.",
                count=len(table.overlong),
            )
        )


def _read_axes(table: Table, columns: Columns, crs: CRS | None) -> tuple[Axis, Axis, CRS | None]:
    name = columns.describe(table)
    cells = table.columns[columns.x], table.columns[columns.y]
    if columns.x == columns.y:
        first, second, srids = split_column(cells[0])
        if len(srids) > 1:
            raise KdeError("The rows name different SRIDs. Split the table by SRID.")
        cells, crs = (first, second), crs or as_crs(next((f"EPSG:{srid}" for srid in srids), None))
    hint = decimal_mark(cells[0]) or decimal_mark(cells[1])
    one, other = (read_axis(column, name, hint) for column in cells)
    order = columns.order
    if columns.x == columns.y and one.letters:
        order = "yx" if one.letters <= set("NS") else "xy"
    if order == "both":
        sizes = [_typical_size(axis.values) for axis in (one, other)]
        if max(sizes) <= 90:
            raise KdeError(
                "“{name}” holds both coordinates, and either could be the latitude. In “Import "
                "points from a table”, name it as X_FIELD if the longitude comes first, or as "
                "Y_FIELD if the latitude does.",
                name=name,
            )
        order = "yx" if sizes[0] <= 90 < sizes[1] <= 180 else "xy"
    return (one, other, crs) if order == "xy" else (other, one, crs)


def _typical_size(values: Array) -> float:
    known = np.abs(values[np.isfinite(values) & (values != 0)])
    return float(np.quantile(known, 0.75)) if len(known) else 0.0


def _require_degrees(xy: Array, x: Axis, y: Axis, names: str) -> None:
    east, north = _typical_size(xy[:, 0]), _typical_size(xy[:, 1])
    if (east <= 90 < north <= 180) or (x.letters & set("NS")) or (y.letters & set("EW")):
        raise KdeError(
            "The columns {names} look swapped: the latitude holds longitudes, such as {value}. In "
            "“Import points from a table”, set X_FIELD and Y_FIELD the other way round.",
            names=names,
            value=north,
        )
    if east > 360 or north > 90:
        raise KdeError(
            "The numbers in {names}, such as {value}, are not degrees. In “Import points from a "
            "table”, set CRS to the projected system that they are in.",
            names=names,
            value=max(east, north),
        )


def _shift(columns: Columns, said: str, crs: CRS | None, names: str) -> str | None:
    if said != "none" and columns.system not in (None, said):
        raise KdeError(
            "COORDINATES says {said}, but the names {names} say otherwise. Change COORDINATES, or "
            "choose other fields.",
            said=_SYSTEM_NAMES[said],
            names=names,
        )
    shift = columns.system if said == "none" else said
    if shift is None or shift == "wgs84":
        return None
    if crs is not None and not same_crs(crs, WGS84):
        raise KdeError(
            "{system} coordinates become WGS 84, so CRS cannot be {crs}. Leave it blank.",
            system=_SYSTEM_NAMES[shift],
            crs=describe(crs),
        )
    return shift
