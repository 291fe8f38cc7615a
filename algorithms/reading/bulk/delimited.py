"""Reads the points of a delimited text layer from its file."""

from __future__ import annotations

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import numpy as np
from qgis.core import QgsVectorLayer

from ....core.model.arrays import Array
from ....core.samples.features import Features
from ....core.samples.wkb import POINT
from ....core.tables.encoding import as_utf8
from ....core.tables.packed import Cells, split
from ..holdings import location
from .columns import Columns, Reader, Wanted

# The settings that change nothing about the rows, and those that must have their usual value.
_HARMLESS = (
    *(
        "xField",
        "yField",
        "zField",
        "mField",
        "crs",
        "geomType",
        "delimiter",
        "decimalPoint",
        "encoding",
    ),
    *(
        "maxFields",
        "detectTypes",
        "spatialIndex",
        "subsetIndex",
        "watchFile",
        "field",
        "trimFields",
    ),
)
_USUAL = {
    "type": "csv",
    "useheader": "yes",
    "skiplines": "0",
    "quote": '"',
    "escape": '"',
    "xydms": "no",
}


def settings_of(layer: QgsVectorLayer) -> dict[str, str]:
    """Those with which a delimited text layer was opened."""
    if layer.providerType() != "delimitedtext":
        return {}
    pairs = (each.partition("=") for each in urlsplit(layer.source()).query.split("&"))
    return {key: unquote(value) for key, _, value in pairs}


def reader(layer: QgsVectorLayer) -> Reader | None:
    stated, fields = settings_of(layer), layer.dataProvider().fields().names()
    separator, mark = (
        stated.get("delimiter", ",").replace("\\t", "\t"),
        stated.get("decimalPoint", "."),
    )
    axes, path = (
        [stated.get(key, "") for key in ("xField", "yField")],
        Path(location(layer)["path"]),
    )
    if (
        any(
            key not in _HARMLESS and _USUAL.get(key.lower()) != stated[key].lower()
            for key in stated
        )
        or separator not in list(",;\t|")
        or mark not in list(".,")
        or not set(axes) <= set(fields)
        or layer.subsetString()
    ):
        return None

    def read(wanted: Wanted) -> Columns | None:
        if wanted.with_ids or wanted.kind not in (POINT, None):
            return None
        data = as_utf8(path.read_bytes(), stated.get("encoding", ""), path.name)[0]
        records = split(data, separator, wanted.feedback)
        if records is None or len(records.row(0)) != len(fields):
            return None
        records = records.take(slice(1, None)).without_blanks()
        columns = [
            Cells(records, fields.index(name))
            for name in [*axes, *(each.name() for each in wanted.fields)]
        ]
        x, y, *numbers = values = [cells.plain_numbers(mark) for cells in columns]
        if any(map(_has_other_numbers, columns, values)) or any(
            field.typeName() != "double" and (each % 1 > 0).any()
            for field, each in zip(wanted.fields, numbers)
        ):
            return None
        # QGIS keeps a row with both coordinates or with neither.
        is_placed = ~(np.isnan(x) | np.isnan(y))
        xy, owner = np.column_stack([x, y]), np.flatnonzero(is_placed)
        if is_placed.all():
            return Columns(Features(xy, len(xy)), numbers, None)
        every = Columns(Features(xy[owner], len(xy), owner), numbers, None)
        return every.where(is_placed | ~(columns[0].filled | columns[1].filled))

    return read


def _has_other_numbers(cells: Cells, plain: Array) -> bool:
    """Which QGIS might read in its own way."""
    others = set(cells[np.flatnonzero(np.isnan(plain) & cells.filled)])
    return any(re.search(r"\d|inf|nan|^\s*$", cell, re.IGNORECASE) for cell in others)
