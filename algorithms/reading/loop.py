"""Reads any feature source, one feature at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ...core.model.arrays import Array
from ...core.model.feedback import Feedback, checkpoint
from ...core.samples.features import Features
from ...core.samples.wkb import join_features, parse_wkb
from ...core.tables.numbers import parse_numbers
from ..framework.features import VectorData
from ..framework.run import is_blank
from .bulk.columns import Columns
from .sources import Vector

CELL_KEYS = ("GROUP_FIELD", "TIME_FIELD")  # whose fields need not hold numbers
_BATCH = 20_000


@dataclass(frozen=True)
class Input:
    """Geometries and numbers as arrays.

    numbers, cells: by the key of the parameter that named the field. Cells are of any type.
    copy: gives some rows back; a layer must have been read with its ids.
    line: gives a row's number as the user knows it.
    """

    name: str
    features: Features
    crs: Any
    numbers: Mapping[str, Array]
    ids: Array | None
    copy: Callable[[Array], VectorData]
    line: Callable[[int], str]
    cells: Mapping[str, Any] = field(default_factory=dict)


def read_by_loop(
    vector: Vector,
    kind: int | None,
    fields: Sequence[int],
    with_ids: bool,
    feedback: Feedback,
    as_they_are: Sequence[int] = (),
) -> Columns:
    """`kind` is the kind of geometry, or None to read none.

    as_they_are: more fields, which follow the numbers, but keep their own type.
    """
    count, fields = len(fields), [*fields, *as_they_are]
    request = QgsFeatureRequest().setSubsetOfAttributes(fields)
    if kind is None:
        request.setFlags(request.flags() | QgsFeatureRequest.Flag.NoGeometry)
    parsed, ids = [], []
    cells: list[list[Any]] = [[] for _ in fields]
    for batch in _batches(vector, request, feedback):
        if kind is not None and vector.is_straight:
            parsed.append(parse_wkb([each.geometry().asWkb().data() for each in batch], kind))
        elif kind is not None:
            parsed.append(parse_wkb(list(map(geometry_bytes, batch)), kind))
        for column, index in zip(cells, fields):
            column += [each[index] for each in batch]
        if with_ids:
            ids += [each.id() for each in batch]
    numbers = [
        _numbers(column, vector.fields.at(index)) for column, index in zip(cells[:count], fields)
    ]
    numbers += [np.array(list(map(plain_value, column)), object) for column in cells[count:]]
    return Columns(join_features(parsed), numbers, np.array(ids, np.int64) if with_ids else None)


def each_feature(
    vector: Vector, request: QgsFeatureRequest, feedback: Feedback
) -> Iterator[QgsFeature]:
    for batch in _batches(vector, request, feedback):
        yield from batch


def plain_value(value: Any) -> Any:
    """An attribute as None, a number or text. Dates and times become ISO text."""
    if isinstance(value, (str, int, float)):
        return value
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODateWithMs).replace(".000", "") or None
    return None if is_blank(value) else str(value)


def geometry_bytes(feature: QgsFeature) -> bytes:
    """Its WKB, with curves turned into short straight pieces; empty if it has no geometry."""
    geometry = feature.geometry()
    if QgsWkbTypes.isCurvedType(geometry.wkbType()):
        geometry.convertToStraightSegment()
    return geometry.asWkb().data()


def _batches(
    vector: Vector, request: QgsFeatureRequest, feedback: Feedback
) -> Iterator[list[QgsFeature]]:
    features = vector.features(request)
    done, total = 0, max(vector.count, 1)
    while batch := list(islice(features, _BATCH)):
        done += len(batch)
        checkpoint(feedback, min(done / total, 1))
        yield batch


def _numbers(cells: list[Any], kind: QgsField) -> Array:
    if not kind.isNumeric() and any(isinstance(cell, str) for cell in cells):
        return parse_numbers([cell if isinstance(cell, str) else "" for cell in cells], kind.name())
    return np.array([cell if isinstance(cell, (int, float)) else math.nan for cell in cells], float)
