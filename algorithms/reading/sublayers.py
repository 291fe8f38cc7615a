"""Picks the layer that has the data, in a file of several whose name alone was given."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    Qgis,
    QgsProcessingParameterDefinition,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.model.feedback import Feedback
from ...core.model.messages import Message
from ...core.tables.reader import other_parts
from ..framework import parameters as make
from .holdings import CONTAINERS, location

_GEOMETRY = QgsWkbTypes.GeometryType
_KINDS = {
    make.POINTS: _GEOMETRY.PointGeometry,
    make.LINES: _GEOMETRY.LineGeometry,
    make.POLYGONS: _GEOMETRY.PolygonGeometry,
}
# In these the order of the parts says nothing of their importance.
_DOCUMENTS = (".gpx", ".kml", ".kmz", ".gml", ".zip")


def wanted_geometry(
    definition: QgsProcessingParameterDefinition,
) -> QgsWkbTypes.GeometryType | None:
    """None if there is no one kind."""
    first, *more = definition.dataTypes()
    return None if more else _KINDS.get(definition.metadata().get(make.WANTS, first))


def sublayer_with_data(
    layer: QgsVectorLayer,
    wanted: QgsWkbTypes.GeometryType | None,
    is_path: bool,
    feedback: Feedback,
) -> str | None:
    """Its source; None if `layer`, which QGIS opened by default, is to stay.

    is_path: the user named the file. Otherwise they chose the layer, which stays unless empty.
    """
    where = location(layer) if layer.providerType() == "ogr" else {}
    path = Path(where.get("path") or "")
    if (
        path.suffix.lower() not in (*_DOCUMENTS, *CONTAINERS)
        or "|" in layer.source()
        or not (is_path or layer.featureCount() == 0)
        or (path.suffix.lower() in CONTAINERS and _is_alone(layer))
    ):
        return None
    flag = Qgis.SublayerQueryFlag
    flags = Qgis.SublayerQueryFlags(flag.CountFeatures | flag.ResolveGeometryType)
    parts = (
        QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(layer.source(), flags)
    )
    usable = [
        part
        for part in parts
        if part.featureCount() != 0 and wanted in (None, QgsWkbTypes.geometryType(part.wkbType()))
    ]
    is_one_table = wanted is None and len({part.name() for part in parts}) == 1
    if len(parts) < 2 or not usable or is_one_table:
        return None
    best = usable[0]
    if path.suffix.lower() in _DOCUMENTS:
        best = max(usable, key=lambda part: part.featureCount())
    if others := [part.name() for part in usable if part is not best]:
        feedback.warn(other_parts(path.name, best.name(), others))
    else:
        feedback.info(
            Message("Of {file}, “{used}” has the data.", file=path.name, used=best.name())
        )
    rest = [part for part in parts if part.name() == best.name() and part not in usable]
    if count := sum(max(part.featureCount(), 0) for part in rest):
        feedback.warn(
            Message(
                "“{used}” mixes kinds of geometry. Features of another kind are left out: {count}.",
                used=best.name(),
                count=count,
            )
        )
    return best.uri()


def _is_alone(layer: QgsVectorLayer) -> bool:
    """Whether its file has one table, of one kind of geometry. This opens nothing anew."""
    provider = layer.dataProvider()
    return provider.subLayerCount() == 1 and len(provider.subLayers()) == 1
