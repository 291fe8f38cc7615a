"""Reads a feature source's geometries and numbers, by the fastest way that gives the same data."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)

from ...core.model.arrays import Array
from ...core.model.messages import KdeError
from ...core.samples.features import Features
from ...core.samples.wkb import LINE, POINT
from ..framework.crs import to_core
from ..framework.features import VectorData
from ..framework.run import Run
from . import tables
from .bulk import read_in_bulk
from .loop import Columns, each_feature, geometry_bytes, read_by_loop
from .sources import feature_source, stored_layer, table_file

_GEOMETRY = QgsWkbTypes.GeometryType


@dataclass(frozen=True)
class Input:
    """Geometries and numbers as arrays.

    numbers: by the key of the parameter that named the field.
    copy: gives some rows back; a layer must have been read with its ids.
    """

    name: str
    features: Features
    crs: Any
    numbers: Mapping[str, Array]
    ids: Array | None
    copy: Callable[[Array], VectorData]


@dataclass(frozen=True)
class Polygons:
    features: list[QgsFeature]
    wkb: list[bytes]
    fields: QgsFields
    wkb_type: QgsWkbTypes.Type
    crs: QgsCoordinateReferenceSystem


def read_points(run: Run, key: str, *field_keys: str, with_ids: bool = False) -> Input:
    names = _field_names(run, field_keys)
    if _is_table(run, key):
        name, points = tables.read_table_points(run, key, list(names.values()))
        numbers = {each: points.numbers(field, each) for each, field in names.items()}
        features = Features(points.xy, len(points.xy))
        return Input(name, features, points.crs, numbers, None, partial(tables.as_layer, points))
    source = feature_source(run, key)
    if _geometry(source) in (_GEOMETRY.LineGeometry, _GEOMETRY.PolygonGeometry):
        raise KdeError(
            "{key} needs points, and “{layer}” has lines or polygons. Run “Centroids” on it first, "
            "or choose another layer.",
            key=key,
            layer=source.sourceName(),
        )
    return _read(run, key, source, POINT, names, with_ids)


def read_lines(run: Run, key: str, *field_keys: str, with_ids: bool = False) -> Input:
    source = feature_source(run, key)
    if _geometry(source) not in (_GEOMETRY.LineGeometry, _GEOMETRY.UnknownGeometry):
        raise KdeError(
            "{key} needs lines, and “{layer}” has none. Make some with “Points to path” or "
            "“Polygons to lines”, or choose another layer.",
            key=key,
            layer=source.sourceName(),
        )
    return _read(run, key, source, LINE, _field_names(run, field_keys), with_ids)


def read_polygons(run: Run, key: str) -> Polygons:
    source = feature_source(run, key)
    if _geometry(source) not in (_GEOMETRY.PolygonGeometry, _GEOMETRY.UnknownGeometry):
        raise KdeError(
            "{key} needs polygons, and “{layer}” has none. Choose another layer.",
            key=key,
            layer=source.sourceName(),
        )
    features = list(each_feature(source, QgsFeatureRequest(), run.reading))
    wkb = [geometry_bytes(feature) for feature in features]
    return Polygons(features, wkb, source.fields(), source.wkbType(), source.sourceCrs())


def read_numbers(run: Run, key: str, *field_keys: str) -> tuple[str, Mapping[str, Array]]:
    """The source's name and some of its fields, whatever its geometry."""
    names = _field_names(run, field_keys)
    if _is_table(run, key):
        return tables.read_table_numbers(run, key, names)
    source = feature_source(run, key)
    return source.sourceName(), _read(run, key, source, None, names, False).numbers


def _is_table(run: Run, key: str) -> bool:
    if table_file(run.parameters.get(key)) is not None:
        return True
    return _geometry(feature_source(run, key)) == _GEOMETRY.NullGeometry


def _geometry(source: QgsProcessingFeatureSource) -> QgsWkbTypes.GeometryType:
    return QgsWkbTypes.geometryType(source.wkbType())


def _field_names(run: Run, keys: Sequence[str]) -> dict[str, str]:
    return {key: run.text(key) for key in keys if run.text(key)}


def _read(
    run: Run,
    key: str,
    source: QgsProcessingFeatureSource,
    kind: int | None,
    names: Mapping[str, str],
    with_ids: bool,
) -> Input:
    indices = [_field_index(source.fields(), name, each) for each, name in names.items()]
    columns: Columns | None = None
    if (layer := stored_layer(run, key)) is not None:
        columns = read_in_bulk(layer, kind, indices, with_ids, run.reading)
    columns = columns or read_by_loop(source, kind, indices, with_ids, run.reading)
    return Input(
        source.sourceName(),
        columns.features,
        to_core(source.sourceCrs()),
        dict(zip(names, columns.numbers)),
        columns.ids,
        partial(_copy, run, source, columns.ids),
    )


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


def _copy(
    run: Run, source: QgsProcessingFeatureSource, ids: Array | None, rows: Array
) -> VectorData:
    def features() -> Iterator[QgsFeature]:
        if ids is not None and (wanted := set(ids[rows].tolist())):
            every = each_feature(source, QgsFeatureRequest(), run.reading)
            yield from (feature for feature in every if feature.id() in wanted)

    return VectorData(source.fields(), source.wkbType(), source.sourceCrs(), features(), len(rows))
