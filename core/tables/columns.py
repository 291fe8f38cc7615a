"""Decides which columns hold the coordinates, by their names and their values."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from ..model.arrays import Array
from ..model.messages import KdeError, Message, offered
from ..samples.suspects import are_placeholders
from .cells import Axis, holds_pair, is_wkt, read_axis, split_column
from .companions import completed
from .headers import Role, role_of, system_of
from .numbers import decimal_mark
from .table import Table

_SURVEY = 200
_SAME_PLACE = 1e-4  # degrees


@dataclass(frozen=True, eq=False)
class Pair:
    """Both coordinates, and the columns that they came from.

    role: what the headings say. In one column, its axis is "both" if the order is not known.
    """

    columns: tuple[int, ...]
    x: Axis
    y: Axis
    role: Role
    srids: frozenset[str] = frozenset()

    @cached_property
    def xy(self) -> Array:
        return np.column_stack([self.x.values, self.y.values])

    @cached_property
    def filled(self) -> Array:
        """The rows that have a position."""
        return np.flatnonzero(
            np.isfinite(self.x.values + self.y.values) & ~are_placeholders(self.xy)
        )

    def within(self, east: float, north: float) -> Array:
        """Marks those of them whose coordinates are no larger."""
        return ((np.abs(self.x.values) <= east) & (np.abs(self.y.values) <= north))[self.filled]

    def mostly_within(self, east: float, north: float) -> bool:
        return 2 * np.count_nonzero(self.within(east, north)) >= len(self.filled)

    @cached_property
    def may_be_degrees(self) -> bool:
        return self.mostly_within(360, 90) or self.mostly_within(90, 180)

    def describe(self, table: Table) -> str:
        return " / ".join(table.names[index] for index in self.columns)

    def example(self, table: Table, among: Array | None = None) -> Message:
        rows = self.filled if among is None or not among.any() else self.filled[among]
        return table.quote(rows[0] if len(rows) else 0, *self.columns)


def named_pair(table: Table, x_name: str, y_name: str) -> Pair:
    x = table.index_of(x_name or y_name, "X_FIELD" if x_name else "Y_FIELD")
    y = table.index_of(y_name or x_name, "Y_FIELD")
    system = system_of(table.names[x]) or system_of(table.names[y])
    if x != y:
        return _two_columns(table, x, y, Role("x", system=system))
    if not any(map(holds_pair, _survey(table, x))):
        raise KdeError(
            "“{name}” does not hold both coordinates. Set both X_FIELD and Y_FIELD.",
            name=table.names[x],
        )
    return _one_column(table, x, Role("xy" if x_name else "yx", system=system))


def choose_pair(table: Table, system: str, projected: bool) -> Pair:
    """`system` and `projected` are what the user said of the coordinates; they break ties."""

    def fits(pair: Pair) -> bool:
        return bool(pair.srids) or pair.may_be_degrees != projected

    named = list(_pairs(table))
    pairs = [pair for pair in named if np.isfinite(pair.x.values + pair.y.values).any()]
    if not any(fits(pair) and 2 * len(pair.filled) >= len(table) for pair in pairs):
        pairs += _single_columns(table)
    if not pairs:
        raise _none_found(table, named)
    pairs = _preferring(_preferring(pairs, fits), lambda pair: pair.role.system == system)
    candidates = pairs
    fullest = max(pairs, key=lambda pair: (len(pair.filled), not pair.role.rest))

    def is_full(pair: Pair, share: float) -> bool:
        return len(pair.filled) >= share * len(fullest.filled)

    # Between pairs such as start and end, or a sparse plain one and another, only the user knows.
    for is_better in (
        lambda pair: is_full(pair, 1e-9 if fullest.role.rest else 0.5),
        lambda pair: pair.role.system == "wgs84" and not pair.role.rest and is_full(pair, 0.9),
        lambda pair: pair.role.system in (None, "wgs84"),
        lambda pair: pair.role.axis != "both",
        lambda pair: pair.role.in_degrees,
        lambda pair: not pair.role.rest and is_full(pair, 0.5),
    ):
        pairs = _preferring(pairs, is_better)
    first = max(pairs, key=lambda pair: len(pair.filled))
    rivals = [pair for pair in candidates if pair not in pairs and _is_rival(pair, first)]
    if len(rivals) == 1 and not _differ(rivals[0], first) and len(_shared_rows(rivals[0], first)):
        return rivals[0]  # the same places, and more of them
    is_unsure = (
        any(_differ(pair, first) for pair in pairs) or len({pair.role.rest for pair in pairs}) > 1
    )
    if is_unsure or rivals:
        pairs += rivals
        raise KdeError(
            "The table has more than one pair of coordinates: {pairs}. In “Import points from a "
            "table”, set X_FIELD and Y_FIELD.",
            pairs=[
                Message(
                    "{names} ({example})", names=pair.describe(table), example=pair.example(table)
                )
                for pair in pairs[:10]
            ],
        )
    return first


def _is_rival(other: Pair, chosen: Pair) -> bool:
    """Whether a pair with a worse name is far fuller, or is its image in another hemisphere."""
    if other.role.system not in (None, "wgs84", chosen.role.system) or other.role.axis == "both":
        return False
    if len(other.filled) > 2 * len(chosen.filled):
        return True
    both = _shared_rows(other, chosen)[:_SURVEY]
    one, two = other.xy[both], chosen.xy[both]
    is_mirrored = (np.abs(np.abs(one) - np.abs(two)) < 0.1).all(axis=1) & (
        np.abs(one - two) > 1
    ).any(axis=1)
    return 2 * np.count_nonzero(is_mirrored) > len(both)


def _shared_rows(one: Pair, other: Pair) -> Array:
    return one.filled[np.isin(one.filled, other.filled)]


def _differ(one: Pair, other: Pair) -> bool:
    both = _shared_rows(one, other)
    return bool((np.abs(one.xy[both] - other.xy[both]) > _SAME_PLACE).any())


def _preferring(pairs: list[Pair], is_better: Callable[[Pair], bool]) -> list[Pair]:
    return list(filter(is_better, pairs)) or pairs


def _none_found(table: Table, named: list[Pair]) -> KdeError:
    if named:
        return KdeError(
            "{names} should hold the coordinates, but no row has two numbers there, as with "
            "{example}. Correct the table, or set X_FIELD and Y_FIELD in “Import points from a "
            "table”.",
            names=named[0].describe(table),
            example=named[0].example(table),
        )
    return KdeError(
        "No coordinates were recognised among the fields {names}, which begin with {example}. In "
        "“Import points from a table”, set X_FIELD and Y_FIELD.",
        names=offered(table.names),
        example=table.quote(0, *range(min(len(table.names), 8))),
    )


def _pairs(table: Table) -> Iterator[Pair]:
    # A repeated heading has been given its column's number.
    stems = [name.removesuffix(f"_{place}") for place, name in enumerate(table.names, 1)]
    taken = {name.casefold() for name in table.names}
    headings = [
        stem if stem.casefold() in taken else name for stem, name in zip(stems, table.names)
    ]
    roles = [(index, role) for index, role in enumerate(map(role_of, headings)) if role]
    for (x, one), (y, other) in product(roles, roles):
        if one.pairs_with(other):
            yield _two_columns(table, x, y, one)


def _two_columns(table: Table, x: int, y: int, role: Role) -> Pair:
    mark = decimal_mark(table.columns[x]) or decimal_mark(table.columns[y])
    (across, first), (up, second) = (
        completed(read_axis(table.columns[index], table.names[index], mark), table, index, which)
        for index, which in ((x, "x"), (y, "y"))
    )
    return Pair((*first, *second), across, up, role)


def _single_columns(table: Table) -> Iterator[Pair]:
    for index, name in enumerate(table.names):
        cells, role = _survey(table, index), role_of(name)
        if sum(map(is_wkt, cells)) > len(cells) / 5:
            yield _one_column(table, index, Role("xy", system=system_of(name)))
        elif role is not None and role.axis not in ("x", "y") and any(map(holds_pair, cells)):
            yield _one_column(table, index, role)


def _one_column(table: Table, index: int, role: Role) -> Pair:
    *halves, srids = split_column(table.columns[index])
    mark = decimal_mark(halves[0]) or decimal_mark(halves[1])
    # Both coordinates in one cell follow a format of their own, not the table's.
    one, other = (replace(read_axis(half, table.names[index], mark), mark=None) for half in halves)
    pair, order = Pair((index,), one, other, role, frozenset(srids)), role.axis
    if one.letters:
        order = "yx" if one.letters <= set("NS") else "xy"
    elif order == "both" and pair.within(90, 90).sum() <= 0.75 * len(pair.filled):
        order = "yx" if pair.within(90, 180).sum() > pair.within(np.inf, 90).sum() else "xy"
    x, y = (other, one) if order == "yx" else (one, other)
    return replace(pair, x=x, y=y, role=replace(role, axis=order))


def _survey(table: Table, index: int) -> list[str]:
    column = table.columns[index]
    for stride in (1 + len(column) // _SURVEY, 1):
        if cells := [cell for cell in column[::stride] if any(map(str.isdigit, cell))]:
            return cells[:_SURVEY]
    return []
