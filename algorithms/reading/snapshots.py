"""A layer's features as they are now, which another thread can read after the layer has gone."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

Snapshot = Callable[[QgsFeatureRequest], Iterator[QgsFeature]]


def snapshot_of(layer: QgsVectorLayer, source: QgsProcessingFeatureSource, value: Any) -> Snapshot:
    """`source` is what QGIS made of the parameter's `value`. It is a copy only for a selection."""
    if getattr(value, "selectedFeaturesOnly", False):
        # The core repairs or counts invalid geometries; QGIS's check would stop at the first.
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        return lambda request: source.getFeatures(request, unchecked)
    copy = QgsVectorLayerFeatureSource(layer)
    limit, expression = getattr(value, "featureLimit", -1), getattr(value, "filterExpression", "")

    def features(request: QgsFeatureRequest) -> Iterator[QgsFeature]:
        request = QgsFeatureRequest(request).setLimit(limit)
        return copy.getFeatures(
            request.combineFilterExpression(expression) if expression else request
        )

    return features
