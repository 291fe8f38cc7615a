"""Hands table files, and layers with no geometry, to the core's table reader."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from qgis.core import QgsFeatureRequest, QgsFields, QgsWkbTypes

from ...core.model.arrays import Array
from ...core.tables.table import Table, read_table
from ..framework.crs import to_qgis
from ..framework.features import VectorData, point_wkb, vector_data
from ..framework.run import Run, is_blank
from .loop import each_feature
from .sources import TableFile, feature_source, location, stored_layer, table_file

if TYPE_CHECKING:
    from ...core.tables.points import TablePoints


def read_table_points(run: Run, key: str, wanted: Sequence[str]) -> tuple[str, TablePoints]:
    from ...core.tables.points import Hints, table_points

    name, table, file = _read(run, key, wanted)
    return name, table_points(table, Hints(crs=file and stated_crs(file)), run.reading)


def read_table_numbers(
    run: Run, key: str, fields: Mapping[str, str]
) -> tuple[str, dict[str, Array]]:
    name, table, _ = _read(run, key, list(fields.values()))
    return name, {each: table.numbers(field, each) for each, field in fields.items()}


def stated_crs(file: TableFile) -> str | None:
    """The CRS in a .prj file beside the table, as GDAL writes one."""
    path = file.path.with_suffix(".prj")
    if path.with_suffix(".shp").exists() or not path.is_file():
        return None
    return path.read_text(errors="replace")


def as_layer(points: TablePoints, rows: Array) -> VectorData:
    """Some of the table's rows, as points with all their fields."""
    columns = {}
    for index, name in enumerate(points.table.names):
        kind, values = points.typed(index)
        columns[name] = kind, [values[row] for row in rows.tolist()]
    shapes = map(point_wkb, points.xy[rows].tolist())
    return vector_data(QgsWkbTypes.Type.Point, to_qgis(points.crs), shapes, columns)


def _read(run: Run, key: str, wanted: Sequence[str]) -> tuple[str, Table, TableFile | None]:
    file = table_file(run.parameters.get(key)) or _file_behind(run, key)
    if file is not None:
        return file.path.stem, read_table(file.path, run.reading, "", wanted, file.sheet), file
    source = feature_source(run, key)
    names = source.fields().names() or [""]
    columns: list[list[str]] = [[] for _ in names]
    for feature in each_feature(source, QgsFeatureRequest(), run.reading):
        for column, value in zip(columns, feature.attributes()):
            column.append("" if is_blank(value) else str(value))
    return source.sourceName(), Table(names, columns), None


def _file_behind(run: Run, key: str) -> TableFile | None:
    """The file is the better source, as QGIS may have misread its encoding or its header."""
    layer = stored_layer(run, key)
    if layer is None or layer.providerType() not in ("ogr", "delimitedtext"):
        return None
    fields, where = layer.fields(), location(layer)
    added = (
        fields.fieldOrigin(n) != QgsFields.FieldOrigin.OriginProvider for n in range(len(fields))
    )
    file = table_file(where.get("path"))
    if file is None or any(added):
        return None
    return TableFile(file.path, where.get("layerName") or "")
