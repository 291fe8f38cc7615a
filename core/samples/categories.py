"""A column as its distinct values, and those as named groups."""

from __future__ import annotations

import datetime
import json
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from ..model.arrays import Array
from ..model.messages import KdeError
from ..model.options import MOST_BANDS


@dataclass(frozen=True)
class Groups:
    """`codes` has each row's place among the sorted `values`, in which None comes last."""

    values: list[Any]
    names: list[str]
    codes: Array


def factorise(cells: Any, count: int, name: str) -> tuple[list[Any], Array]:
    """The distinct values, with None for a missing one, and each row's place among them."""
    if not hasattr(cells, "__len__") or len(cells) != count or getattr(cells, "ndim", 1) != 1:
        raise KdeError(
            "“{name}” must hold one value for each of the {count} features.", name=name, count=count
        )
    if type(cells) is np.ndarray and cells.dtype.kind in "iufb":
        found, codes = np.unique(cells, return_inverse=True)
        distinct = found.tolist()
    else:
        if isinstance(cells, np.ndarray) and cells.dtype.kind == "M":
            cells = cells.astype("datetime64[us]")
        rows = cells.tolist() if hasattr(cells, "tolist") else list(cells)
        try:
            places = {value: place for place, value in enumerate(dict.fromkeys(rows))}
        except TypeError:
            return factorise(list(map(str, rows)), count, name)
        distinct, codes = list(places), np.fromiter(map(places.__getitem__, rows), np.intp, count)
    return list(map(_plain, distinct)), codes


def as_groups(cells: Any, count: int) -> Groups:
    distinct, codes = factorise(cells, count, "groups")
    values = list(dict.fromkeys(distinct))
    if len(values) > MOST_BANDS:
        raise KdeError(
            "There are {count} groups, above the limit of {limit} bands. Choose a field with fewer "
            "values, or filter the layer.",
            count=len(values),
            limit=MOST_BANDS,
        )
    values.sort(key=_order)
    places = {value: place for place, value in enumerate(values)}
    return Groups(values, _names(values), np.array([places[each] for each in distinct])[codes])


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return value
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    value = value.item() if isinstance(value, np.generic) else value
    is_missing = type(value).__name__ == "NAType" or value != value
    return None if is_missing else value


def _order(value: Any) -> tuple[int, Any]:
    if isinstance(value, Real):
        return 0, value
    return (2, 0) if value is None else (1, str(value))


def _names(values: Sequence[Any]) -> list[str]:
    """No two alike, and none that a GeoTIFF would change."""
    names: list[str] = []
    for value in values:
        name = "NULL" if value is None else _text(value)
        if not (name and name == name.strip() and name.isprintable()):
            name = json.dumps(name, ensure_ascii=not name.isprintable())
        while name in names:
            name = f"({name})"
        names.append(name)
    return names


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)
