"""Decides which columns hold the coordinates, or says why that cannot be decided."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from ..model.messages import KdeError
from .cells import is_wkt, read_axis, split_column
from .headers import role_of, system_of
from .table import Table

_SURVEY = 200


@dataclass(frozen=True)
class Columns:
    """Where x and y are. In one column, `order` is "xy", "yx", or "both" if it is not known."""

    x: int
    y: int
    system: str | None = None
    in_degrees: bool = False
    order: str = "xy"

    def describe(self, table: Table) -> str:
        return " / ".join(table.names[index] for index in dict.fromkeys((self.x, self.y)))


def choose_columns(table: Table, x_name: str, y_name: str, system: str, projected: bool) -> Columns:
    """`system` and `projected` are what the user said of the coordinates; they break ties."""
    if x_name or y_name:
        return _named(table, x_name, y_name)
    found = _pairs(table) or _single_columns(table)
    if not found:
        raise KdeError(
            "No coordinates were recognised among the fields {names}. In “Import points from a "
            "table”, set X_FIELD and Y_FIELD.",
            names=table.names[:40],
        )
    wanted = "wgs84" if system == "none" else system
    if projected:
        found = [each for each in found if not each.in_degrees and not each.system] or found
    else:
        found = [each for each in found if each.system == wanted] or found
    if len(found) > 1:
        raise KdeError(
            "The table has more than one pair of coordinates: {pairs}. In “Import points from a "
            "table”, set X_FIELD and Y_FIELD.",
            pairs=[each.describe(table) for each in found[:10]],
        )
    return found[0]


def _named(table: Table, x_name: str, y_name: str) -> Columns:
    x = table.index_of(x_name or y_name, "X_FIELD" if x_name else "Y_FIELD")
    y = table.index_of(y_name or x_name, "Y_FIELD")
    system = system_of(table.names[x]) or system_of(table.names[y])
    if x != y:
        return Columns(x, y, system)
    if not _holds_pairs(_survey(table, x)):
        raise KdeError(
            "“{name}” does not hold both coordinates. Set both X_FIELD and Y_FIELD.",
            name=table.names[x],
        )
    return Columns(x, x, system, order="xy" if x_name else "yx")


def _pairs(table: Table) -> list[Columns]:
    roles = [
        (index, role) for index, role in enumerate(map(role_of, table.names)) if role is not None
    ]
    xs, ys = (
        [
            (index, role)
            for index, role in roles
            if role.axis == axis and _holds_numbers(_survey(table, index))
        ]
        for axis in "xy"
    )
    pairs = [
        Columns(x, y, one.system, one.in_degrees)
        for (x, one), (y, other) in product(xs, ys)
        if (one.rest, one.system, one.in_degrees) == (other.rest, other.system, other.in_degrees)
    ]
    if pairs and len(xs) + len(ys) > 2 * len(pairs):
        # A repeated heading gets a number, and is a rival to the first though it has no partner.
        for index, role in xs + ys:
            if role.rest == str(index + 1) and not any(index in (each.x, each.y) for each in pairs):
                pairs.append(
                    Columns(index, pairs[0].y) if role.axis == "x" else Columns(pairs[0].x, index)
                )
    return pairs


def _single_columns(table: Table) -> list[Columns]:
    found = []
    for index, name in enumerate(table.names):
        cells, role = _survey(table, index), role_of(name)
        if sum(map(is_wkt, cells)) > len(cells) / 2:
            found.append(Columns(index, index, system_of(name)))
        elif role is not None and role.axis not in ("x", "y") and _holds_pairs(cells):
            found.append(Columns(index, index, role.system, order=role.axis))
    return found


def _survey(table: Table, index: int) -> list[str]:
    column = table.columns[index]
    for stride in (1 + len(column) // _SURVEY, 1):
        if cells := [cell for cell in column[::stride] if cell.strip()]:
            return cells[:_SURVEY]
    return []


def _holds_numbers(cells: list[str]) -> bool:
    return bool(np.isfinite(read_axis(cells, "").values).sum() > len(cells) / 5)


def _holds_pairs(cells: list[str]) -> bool:
    return all(map(_holds_numbers, split_column(cells)[:2]))
