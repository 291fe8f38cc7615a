"""Builds features from columns and coordinates."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore

from ...core.model.arrays import Array

Column = tuple[type, Sequence[Any]]  # int, float or str, and the values

_HEADER = struct.Struct("<BII")
_POINT, _LINE, _POLYGON, _LINES, _POLYGONS = 1, 2, 3, 5, 6


@dataclass(frozen=True)
class VectorData:
    """`features` can be read once, and each must be used before the next is taken."""

    fields: QgsFields
    wkb_type: QgsWkbTypes.Type
    crs: QgsCoordinateReferenceSystem
    features: Iterable[QgsFeature]
    count: int


def vector_data(
    wkb_type: QgsWkbTypes.Type,
    crs: QgsCoordinateReferenceSystem,
    shapes: Iterable[bytes] | None,
    columns: Mapping[str, Column],
) -> VectorData:
    fields = QgsFields()
    for name, (kind, _) in columns.items():
        fields.append(new_field(name, kind))
    values = [values for _, values in columns.values()]
    features = _features(fields, repeat(b"") if shapes is None else shapes, zip(*values))
    return VectorData(fields, wkb_type, crs, features, len(values[0]))


def polygon_data(
    shapes: Sequence[list[list[Array]]],
    crs: QgsCoordinateReferenceSystem,
    columns: Mapping[str, Column],
) -> VectorData:
    """Each shape is its parts' rings. The layer is of multipolygons only if it must be."""
    if any(len(parts) > 1 for parts in shapes):
        return vector_data(QgsWkbTypes.Type.MultiPolygon, crs, map(polygons_wkb, shapes), columns)
    return vector_data(
        QgsWkbTypes.Type.Polygon, crs, (polygon_wkb(parts[0]) for parts in shapes), columns
    )


def with_columns(
    features: Sequence[QgsFeature], fields: QgsFields, columns: Mapping[str, Array]
) -> tuple[QgsFields, Iterator[QgsFeature]]:
    """Append number columns, with NULL for NaN. An old field of the same name gets a number."""
    taken = {name.lower() for name in [*fields.names(), *columns]}
    extended = QgsFields()
    for field in map(QgsField, fields):
        if field.name().lower() in columns:
            names = (f"{field.name()}_{number}" for number in range(1, len(taken) + 2))
            field.setName(next(name for name in names if name.lower() not in taken))
        extended.append(field)
    for name in columns:
        extended.append(new_field(name, float))

    def extend(feature: QgsFeature, *added: float) -> QgsFeature:
        attributes = feature.attributes()
        feature.setFields(extended, False)
        feature.setAttributes(attributes + [None if math.isnan(each) else each for each in added])
        return feature

    return extended, map(extend, features, *(column.tolist() for column in columns.values()))


def new_field(name: str, kind: type) -> QgsField:
    if Qgis.versionInt() >= 33800:
        meta = QtCore.QMetaType.Type
        return QgsField(name, {int: meta.LongLong, float: meta.Double, str: meta.QString}[kind])
    variant = QtCore.QVariant
    return QgsField(name, {int: variant.LongLong, float: variant.Double, str: variant.String}[kind])


def point_wkb(xy: Sequence[float]) -> bytes:
    return struct.pack("<BIdd", 1, _POINT, *xy)


def lines_wkb(xy: Array, starts: Array) -> Iterator[bytes]:
    """Line i runs through xy[starts[i]:starts[i + 1]]."""
    data, bounds = xy.astype("<f8").tobytes(), starts.tolist()
    for start, stop in zip(bounds, bounds[1:]):
        yield _HEADER.pack(1, _LINE, stop - start) + data[16 * start : 16 * stop]


def multiline_wkb(lines: Sequence[Array]) -> bytes:
    parts = (_HEADER.pack(1, _LINE, len(xy)) + xy.astype("<f8").tobytes() for xy in lines)
    return _HEADER.pack(1, _LINES, len(lines)) + b"".join(parts)


def polygon_wkb(rings: Sequence[Array]) -> bytes:
    parts = (struct.pack("<I", len(ring)) + ring.astype("<f8").tobytes() for ring in rings)
    return _HEADER.pack(1, _POLYGON, len(rings)) + b"".join(parts)


def polygons_wkb(parts: Sequence[Sequence[Array]]) -> bytes:
    return _HEADER.pack(1, _POLYGONS, len(parts)) + b"".join(map(polygon_wkb, parts))


def _features(
    fields: QgsFields, shapes: Iterable[bytes], rows: Iterable[Sequence[Any]]
) -> Iterator[QgsFeature]:
    """Yields one feature again and again, which is faster than making one for each row."""
    feature, geometry = QgsFeature(fields), QgsGeometry()
    for shape, row in zip(shapes, rows):
        if shape:
            geometry.fromWkb(shape)
            feature.setGeometry(geometry)
        feature.setAttributes(list(row))
        yield feature
