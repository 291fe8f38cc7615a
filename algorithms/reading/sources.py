"""Finds out what a vector parameter's value is: a table file, a layer, or a part of one."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFields,
    QgsMapLayer,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.model.messages import KdeError
from ...core.tables.containers import SUFFIXES, holds_tables
from ..framework.crs import to_core
from ..framework.run import Run
from .bulk.choice import bulk_reader
from .bulk.columns import Reader
from .bulk.delimited import settings_of
from .bulk.stored import CellReader, cell_reader
from .holdings import Holdings, holdings_of, location
from .snapshots import Snapshot, snapshot_of
from .sublayers import sublayer_with_data, wanted_geometry

_GEOMETRY = QgsWkbTypes.GeometryType


@dataclass(frozen=True)
class TableFile:
    """`part` is a sheet, or a member of an archive."""

    path: Path
    part: str = ""
    encoding: str = ""


@dataclass(frozen=True)
class Vector:
    """A feature source with its description, a table file, or both.

    table: the better source of a table's rows, as QGIS may have misread its encoding or header.
    table_crs: that which a layer with no geometry states for its coordinates.
    bulk, cells: read the same features, and a field of text or dates, faster if they can.
    """

    name: str
    holdings: Holdings
    table: TableFile | None = None
    table_crs: str | None = None
    features: Snapshot = field(default=lambda request: iter(()))
    fields: QgsFields = field(default_factory=QgsFields)
    wkb_type: QgsWkbTypes.Type = QgsWkbTypes.Type.NoGeometry
    crs: QgsCoordinateReferenceSystem = field(default_factory=QgsCoordinateReferenceSystem)
    count: int = 0
    bulk: Reader | None = None
    cells: CellReader | None = None

    @property
    def geometry(self) -> QgsWkbTypes.GeometryType:
        return QgsWkbTypes.geometryType(self.wkb_type)

    @property
    def is_straight(self) -> bool:
        """Whether it is known to have no curves."""
        return not (
            self.wkb_type == QgsWkbTypes.Type.Unknown or QgsWkbTypes.isCurvedType(self.wkb_type)
        )


def take_vector(run: Run, definition: QgsProcessingParameterDefinition) -> Vector:
    key, wanted = definition.name(), wanted_geometry(definition)
    file = table_file(run.parameters.get(key))
    if file is not None and wanted in (None, _GEOMETRY.PointGeometry):
        return Vector(file.path.stem, Holdings([str(file.path)]), file)

    layer = layer_of(run, key)
    if isinstance(layer, QgsVectorLayer) and _is_whole(run, key, layer):
        chosen = sublayer_with_data(layer, wanted, run.raw(key) == layer.source(), run)
        if chosen is not None:
            run = replace(run, parameters={**run.parameters, key: chosen})
            layer = layer_of(run, key)
    source = run.algorithm.parameterAsSource(run.parameters, key, run.context)
    if source is None or not isinstance(layer, QgsVectorLayer):
        raise unreadable(run, key)
    is_whole, stated = _is_whole(run, key, layer), settings_of(layer)
    return Vector(
        source.sourceName(),
        holdings_of(layer),
        _file_behind(layer, stated.get("encoding", "")) if is_whole else None,
        to_core(QgsCoordinateReferenceSystem(stated.get("crs", ""))),
        snapshot_of(layer, source, run.parameters.get(key)),
        source.fields(),
        source.wkbType(),
        source.sourceCrs(),
        source.featureCount(),
        bulk_reader(layer, run.parameters.get(key), source.featureCount()),
        cell_reader(layer),
    )


def table_file(value: Any) -> TableFile | None:
    """The table that a path names, if it names one that exists."""
    if not isinstance(value, str):
        return None
    name, _, part = value.partition("|layername=")
    path = Path(name)
    if "|" in part or not os.path.isfile(name):
        return None
    suffix = path.suffix.lower()
    is_unknown = suffix not in (*SUFFIXES, ".zip", ".gz") and suffix not in _suffixes_of_layers()
    return TableFile(path, part) if is_unknown or holds_tables(path) else None


def unreadable(run: Run, key: str) -> KdeError:
    return KdeError(
        "{name} cannot be read from “{value}”. Check the name or path, and the kind of data.",
        name=key,
        value=str(run.raw(key)),
    )


def layer_of(run: Run, key: str) -> QgsMapLayer | None:
    value = run.raw(key)
    if isinstance(value, str):
        return QgsProcessingUtils.mapLayerFromString(value, run.context)
    return value if isinstance(value, QgsMapLayer) else None


@cache
def _suffixes_of_layers() -> set[str]:
    registry = QgsProviderRegistry.instance()
    filters = registry.fileVectorFilters() + registry.fileRasterFilters()
    return {".dbf", ".shx", *re.findall(r"\*(\.\w+)", filters.lower())}


def _is_whole(run: Run, key: str, layer: QgsVectorLayer) -> bool:
    """Whether the run is to see exactly the rows that the layer's file holds."""
    value = run.parameters.get(key)
    if isinstance(value, QgsProcessingFeatureSourceDefinition) and (
        value.selectedFeaturesOnly
        or value.featureLimit != -1
        or getattr(value, "filterExpression", "")
    ):
        return False
    return not (layer.isEditable() or layer.subsetString())


def _file_behind(layer: QgsVectorLayer, encoding: str) -> TableFile | None:
    fields, where = layer.fields(), location(layer)
    if layer.providerType() not in ("ogr", "delimitedtext") or not all(
        is_stored(fields, index) for index in range(len(fields))
    ):
        return None
    path = Path(where.get("path") or "")
    if not (path.is_file() and holds_tables(path)):
        return None
    # These two are what QGIS says when it was told nothing.
    encoding = "" if encoding.upper() in ("UTF-8", "SYSTEM") else encoding
    return TableFile(path, where.get("layerName") or "", encoding)


def is_stored(fields: QgsFields, index: int) -> bool:
    """Whether a field is the file's own, and not joined or virtual."""
    return fields.fieldOrigin(index) == QgsFields.FieldOrigin.OriginProvider
