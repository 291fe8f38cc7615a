"""Reads a memory layer's points by collecting them into one geometry."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsAggregateCalculator, QgsExpression, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QThread

from ....core.model.feedback import checkpoint
from ....core.samples.wkb import POINT, join_features, parse_joined
from .columns import Columns, Reader, Wanted

_AGGREGATE = QgsAggregateCalculator.Aggregate
_MULTI_HEADER = 9


def reader(layer: QgsVectorLayer) -> Reader | None:
    if layer.subsetString() or QgsWkbTypes.flatType(layer.wkbType()) != QgsWkbTypes.Type.Point:
        return None
    # It shares the features until the layer changes them, so it costs nothing.
    copy = QgsVectorLayer(layer.dataProvider().dataSourceUri(), "", "memory")
    copy.dataProvider().handlePostCloneOperations(layer.dataProvider())
    copy.moveToThread(None)

    def read(wanted: Wanted) -> Columns | None:
        if wanted.with_ids or wanted.kind not in (POINT, None):
            return None
        copy.moveToThread(QThread.currentThread())
        features, numbers, count = join_features([]), [], copy.featureCount()
        if wanted.kind == POINT:
            points = copy.aggregate(_AGGREGATE.GeometryCollect, "$geometry")[0]
            # It passes over a feature that has no geometry.
            if not points or points.constGet().partCount() != count:
                return None
            data = points.asWkb().data()[_MULTI_HEADER:]
            features = parse_joined(data, np.full(count, len(data) // count), POINT)
        for field in wanted.fields:
            checkpoint(wanted.feedback, 0.5)
            name = QgsExpression.quotedColumnRef(field.name())
            cells = copy.aggregate(_AGGREGATE.ArrayAggregate, name)[0] or []
            if len(cells) != count or any(isinstance(cell, str) for cell in cells):
                return None
            numbers.append(
                np.array(
                    [cell if isinstance(cell, (int, float)) else np.nan for cell in cells], float
                )
            )
        return Columns(features, numbers, None)

    return read
