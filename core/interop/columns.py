"""Finds and reads the columns of a frame."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from ..model.arrays import Array
from ..model.messages import KdeError, offered
from ..tables.companions import absence_marks
from ..tables.headers import role_of
from ..tables.numbers import parse_numbers


def require_column(name: str, names: Sequence[Any], keyword: str) -> None:
    if not len(names):
        raise KdeError(
            "{parameter} names the column “{name}”, but the data has no columns. Pass a frame, or "
            "the values themselves.",
            name=name,
            parameter=keyword,
        )
    if name not in names:
        raise KdeError(
            "There is no field “{name}”. Set {parameter} to one of: {names}.",
            name=name,
            parameter=keyword,
            names=offered(names),
        )


def coordinate_names(names: Sequence[Any]) -> tuple[str, str] | None:
    """The columns whose names say that they are x and y."""
    roles = [(name, role) for name in names if isinstance(name, str) and (role := role_of(name))]
    pairs = [
        (x, y)
        for (x, one), (y, other) in product(roles, roles)
        if one.pairs_with(other)
        and one.system in (None, "wgs84")
        and not (one.backwards or other.backwards)
    ]
    if len(pairs) > 1:
        raise KdeError(
            "Several pairs of columns could be the coordinates: {pairs}. Name or select one pair.",
            pairs=[" and ".join(pair) for pair in pairs],
        )
    return pairs[0] if pairs else None


def as_numbers(cells: Any, name: str) -> Array:
    """NaN for a cell that is missing or is no number. Text is read as in a table."""
    kind = getattr(getattr(cells, "dtype", None), "kind", "O")
    if kind in "mMc":
        raise KdeError(
            "“{name}” holds {kind}, which are no plain numbers. Convert them first.",
            name=name,
            kind=str(cells.dtype),
        )
    if kind in "biuf":
        if hasattr(cells, "to_numpy"):
            return cells.to_numpy(np.float64, copy=True, na_value=np.nan)
        return np.ma.filled(cells.astype(np.float64), np.nan)
    values = list(cells)
    numbers = np.array([_number(each) for each in values], np.float64)
    if texts := [row for row, each in enumerate(values) if isinstance(each, str)]:
        numbers[texts] = parse_numbers([values[row] for row in texts], name)
    return numbers


def absent_in(table: Any, names: Sequence[Any]) -> Array | None:
    """Marks the rows whose own fields say that nothing was there."""
    marked = [
        np.isin([str(cell).strip().lower() for cell in table[names[index]]], values)
        for index, values in absence_marks([str(name) for name in names]).items()
    ]
    return np.any(marked, axis=0) if marked else None


def _number(cell: Any) -> float:
    with suppress(TypeError, ValueError):
        return float(cell)
    return np.nan
