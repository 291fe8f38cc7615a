"""Hands table files, and layers with no geometry, to the core's table reader."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from qgis.core import QgsFeatureRequest, QgsVectorLayer, QgsWkbTypes

from ...core.model.arrays import Array
from ...core.model.messages import KdeError, Message
from ...core.tables.headers import plain_name
from ...core.tables.reader import read_table
from ...core.tables.table import Table
from ..framework.crs import to_qgis
from ..framework.features import VectorData, point_wkb, vector_data
from ..framework.run import Run
from .loop import CELL_KEYS, Input, each_feature, plain_value
from .sources import Vector

if TYPE_CHECKING:
    from ...core.tables.points import Hints, TablePoints


def read_table_points(
    run: Run, key: str, fields: Mapping[str, str], hints: Hints | None = None, encoding: str = ""
) -> Input:
    """`fields` are the names that parameters give, by their keys."""
    from ...core.tables.points import Hints, stated_beside, table_points

    vector, hints = run.inputs[key], hints or Hints()
    table, names = _read(run, vector, [*fields.values(), hints.x_field, hints.y_field], encoding)
    crs = hints.crs or vector.table_crs or (vector.table and stated_beside(vector.table.path))
    hints = replace(hints, x_field=names[hints.x_field], y_field=names[hints.y_field], crs=crs)
    points = table_points(table, hints, run.reading)
    numbers, cells = {}, {}
    for each, field in fields.items():
        if each not in CELL_KEYS:
            numbers[each] = points.numbers(names[field], each)
        elif each == "TIME_FIELD":
            cells[each] = table.columns[table.index_of(names[field], each)]
        else:
            cells[each] = points.typed(table.index_of(names[field], each))[1]
    return Input(
        vector.name,
        points.features,
        points.crs,
        numbers,
        None,
        partial(_as_layer, points),
        table.line,
        cells,
    )


def read_table_numbers(run: Run, key: str, fields: Mapping[str, str]) -> dict[str, Array]:
    table, names = _read(run, run.inputs[key], fields.values(), "")
    return {each: table.numbers(names[field], each) for each, field in fields.items()}


def _as_layer(points: TablePoints, rows: Array) -> VectorData:
    """Some of the table's rows, as points with all their fields."""
    columns, chosen = {}, rows.tolist()
    for index, name in enumerate(points.table.names):
        kind, values = points.typed(index)
        columns[name] = kind, values if len(rows) == len(values) else [values[n] for n in chosen]
    shapes = map(point_wkb, points.xy[rows].tolist())
    return vector_data(QgsWkbTypes.Type.Point, to_qgis(points.crs), shapes, columns)


def _read(
    run: Run, vector: Vector, fields: Iterable[str], encoding: str
) -> tuple[Table, dict[str, str]]:
    """The table, and its own name for each of the fields."""
    names, file = {name: name for name in fields}, vector.table
    if file is None:
        if encoding:
            raise KdeError(
                "ENCODING applies to a whole text file, and not to this layer. Leave it blank."
            )
        headings = vector.fields.names() or [""]
        columns: list[list[str]] = [[] for _ in headings]
        for feature in each_feature(vector, QgsFeatureRequest(), run.reading):
            for column, value in zip(columns, feature.attributes()):
                column.append(_text(plain_value(value)))
        return Table(headings, columns), names

    wanted = list(filter(None, names))
    table = read_table(file.path, run.reading, encoding or file.encoding, wanted, file.part)
    known = set(map(plain_name, table.names))
    if unknown := [name for name in wanted if plain_name(name) not in known]:
        # A dialog lists the fields as QGIS reads them: garbled, perhaps, or from a title row.
        listed = vector.fields.names() or QgsVectorLayer(str(file.path), "", "ogr").fields().names()
        for name in unknown:
            if name in listed and len(listed) == len(table.names):
                names[name] = table.names[listed.index(name)]
                run.info(
                    Message("“{listed}” is the column “{name}”.", listed=name, name=names[name])
                )
    return table, names


def _text(value: object) -> str:
    return "" if value is None else str(value)
