"""Reads a feature source's geometries and numbers, by the fastest way that gives the same data."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsWkbTypes,
)

from ...core.model.arrays import Array
from ...core.model.feedback import Feedback
from ...core.model.messages import KdeError
from ...core.samples.wkb import LINE, POINT, POLYGON
from ..framework.crs import to_core
from ..framework.features import VectorData
from ..framework.run import Run
from . import tables
from .bulk.columns import Columns, Wanted
from .loop import CELL_KEYS, Input, each_feature, geometry_bytes, read_by_loop
from .sources import Vector, is_stored

_GEOMETRY = QgsWkbTypes.GeometryType
_FEW_OUTLINES = 2000


@dataclass(frozen=True)
class Polygons:
    features: list[QgsFeature]
    wkb: list[bytes]
    fields: QgsFields
    wkb_type: QgsWkbTypes.Type
    crs: QgsCoordinateReferenceSystem


def read_points(run: Run, key: str, *field_keys: str, with_ids: bool = False) -> Input:
    vector, names = run.inputs[key], _field_names(run, field_keys)
    if vector.geometry == _GEOMETRY.NullGeometry:
        points = tables.read_table_points(run, key, names)
        # Letting go of the table frees more memory than the rest of the run will take.
        return (
            points
            if with_ids
            else replace(points, copy=partial(_copy, run, vector, None), line=str)
        )
    if has_polygons(run, key) and key == "INPUT":
        raise KdeError(
            "{key} needs points, and “{layer}” has polygons. For their heatmap, use “Polygon "
            "density”. Otherwise run “Centroids” on it first.",
            key=key,
            layer=vector.name,
        )
    if vector.geometry in (_GEOMETRY.LineGeometry, _GEOMETRY.PolygonGeometry):
        raise KdeError(
            "{key} needs points, and “{layer}” has lines or polygons. Run “Centroids” on it first, "
            "or choose another layer.",
            key=key,
            layer=vector.name,
        )
    absent = _absent_ids(run, vector)
    points = _read(run, vector, POINT, names, with_ids or bool(absent))
    if absent and points.ids is not None:
        return replace(
            points, features=replace(points.features, absent=np.isin(points.ids, absent))
        )
    return points


def read_lines(run: Run, key: str, *field_keys: str, with_ids: bool = False) -> Input:
    vector = run.inputs[key]
    if vector.geometry not in (_GEOMETRY.LineGeometry, _GEOMETRY.UnknownGeometry):
        raise KdeError(
            "{key} needs lines, and “{layer}” has none. Make some with “Points to path” or "
            "“Polygons to lines”, or choose another layer.",
            key=key,
            layer=vector.name,
        )
    return _read(run, vector, LINE, _field_names(run, field_keys), with_ids)


def has_polygons(run: Run, key: str) -> bool:
    return bool(run.inputs[key].geometry == _GEOMETRY.PolygonGeometry)


def read_rings(run: Run, key: str, *field_keys: str) -> Input:
    """Polygons as arrays, for when there may be very many."""
    return _read(run, _polygon_layer(run, key), POLYGON, _field_names(run, field_keys), False)


def read_outlines(run: Run, key: str) -> tuple[Any, Any]:
    """Lines or polygons, or a mixture, with their CRS."""
    vector = run.inputs[key]
    if vector.geometry == _GEOMETRY.UnknownGeometry or 0 < vector.count <= _FEW_OUTLINES:
        # One by one, as a table may mix the two, whatever QGIS says of it.
        features = each_feature(vector, QgsFeatureRequest().setNoAttributes(), run.reading)
        return list(map(geometry_bytes, features)), to_core(vector.crs)
    if vector.geometry not in (_GEOMETRY.LineGeometry, _GEOMETRY.PolygonGeometry):
        raise KdeError(
            "{key} needs lines or polygons, and “{layer}” has none. Choose another layer.",
            key=key,
            layer=vector.name,
        )
    found = (read_rings if has_polygons(run, key) else read_lines)(run, key)
    return found.features, found.crs


def read_polygons(run: Run, key: str) -> Polygons:
    vector = _polygon_layer(run, key)
    features = list(each_feature(vector, QgsFeatureRequest(), run.reading))
    wkb = [geometry_bytes(feature) for feature in features]
    return Polygons(features, wkb, vector.fields, vector.wkb_type, vector.crs)


def _polygon_layer(run: Run, key: str) -> Vector:
    vector: Vector = run.inputs[key]
    if vector.geometry not in (_GEOMETRY.PolygonGeometry, _GEOMETRY.UnknownGeometry):
        raise KdeError(
            "{key} needs polygons, and “{layer}” has none. Choose another layer.",
            key=key,
            layer=vector.name,
        )
    return vector


def read_numbers(run: Run, key: str, *field_keys: str) -> tuple[str, Mapping[str, Array]]:
    """The source's name and some of its fields, whatever its geometry."""
    vector, names = run.inputs[key], _field_names(run, field_keys)
    if vector.geometry == _GEOMETRY.NullGeometry:
        return vector.name, tables.read_table_numbers(run, key, names)
    return vector.name, _read(run, vector, None, names, False).numbers


def read_in_bulk(
    vector: Vector, kind: int | None, indices: Sequence[int], with_ids: bool, feedback: Feedback
) -> Columns | None:
    """As `read_by_loop`; None unless that is sure to give the same."""
    fields = [vector.fields.at(index) for index in indices]
    is_plain = all(is_stored(vector.fields, n) and vector.fields.at(n).isNumeric() for n in indices)
    if vector.bulk is None or not (vector.is_straight and is_plain):
        return None
    return vector.bulk(Wanted(kind, fields, with_ids, feedback))


def _field_names(run: Run, keys: Sequence[str]) -> dict[str, str]:
    return {key: run.text(key) for key in keys if run.text(key)}


def _absent_ids(run: Run, vector: Vector) -> list[int]:
    """Asked for on their own, so that a text field does not keep the rest from a bulk read."""
    from ...core.tables.companions import absence_marks

    tests = [
        f"lower(trim({QgsExpression.quotedColumnRef(vector.fields.at(index).name())})) = '{value}'"
        for index, values in absence_marks(vector.fields.names()).items()
        for value in values
    ]
    if not tests:
        return []
    request = QgsFeatureRequest().setFilterExpression(" OR ".join(tests)).setNoAttributes()
    request.setFlags(request.flags() | QgsFeatureRequest.Flag.NoGeometry)
    return [feature.id() for feature in each_feature(vector, request, run.reading)]


def _read(
    run: Run, vector: Vector, kind: int | None, names: Mapping[str, str], with_ids: bool
) -> Input:
    indices = {each: _field_index(vector.fields, name, each) for each, name in names.items()}
    loose = {each: indices.pop(each) for each in CELL_KEYS if each in indices}
    columns = _read_quickly(run, vector, kind, [*indices.values()], [*loose.values()], with_ids)
    if columns is None:
        columns = read_by_loop(
            vector, kind, [*indices.values()], with_ids, run.reading, [*loose.values()]
        )
    return Input(
        vector.name,
        columns.features,
        to_core(vector.crs),
        dict(zip(indices, columns.numbers)),
        columns.ids,
        partial(_copy, run, vector, columns.ids),
        lambda row: str(row + 1),
        dict(zip(loose, columns.numbers[len(indices) :])),
    )


def _read_quickly(
    run: Run, vector: Vector, kind: int | None, indices: list[int], loose: list[int], with_ids: bool
) -> Columns | None:
    """As `read_by_loop`, with at most one field that is to stay as it is."""
    if not loose:
        return read_in_bulk(vector, kind, indices, with_ids, run.reading)
    (index,) = loose
    field = vector.fields.at(index)
    if field.isNumeric():
        columns = read_in_bulk(vector, kind, [*indices, index], with_ids, run.reading)
        # Longer whole numbers, as ids may be, would not stay apart as floats.
        return None if columns is None or (np.abs(columns.numbers[-1]) >= 2**53).any() else columns
    if vector.cells is None or not is_stored(vector.fields, index):
        return None
    arguments = vector, kind, indices, True, run.reading
    columns = read_in_bulk(*arguments) or (
        read_by_loop(*arguments) if field.isDateOrTime() else None
    )
    if columns is None or columns.ids is None:
        return None
    cells = vector.cells(field, columns.ids, run.reading)
    return None if cells is None else replace(columns, numbers=[*columns.numbers, cells])


def _field_index(fields: QgsFields, name: str, key: str) -> int:
    index = fields.lookupField(name)
    if index < 0:
        raise KdeError(
            "There is no field “{name}”. Set {parameter} to one of: {names}.",
            name=name,
            parameter=key,
            names=fields.names()[:40],
        )
    return index


def _copy(run: Run, vector: Vector, ids: Array | None, rows: Array) -> VectorData:
    def features() -> Iterator[QgsFeature]:
        if ids is not None and (wanted := set(ids[rows].tolist())):
            every = each_feature(vector, QgsFeatureRequest(), run.reading)
            yield from (feature for feature in every if feature.id() in wanted)

    return VectorData(vector.fields, vector.wkb_type, vector.crs, features(), len(rows))
