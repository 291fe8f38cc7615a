"""Finds out what a parameter's value is: a table file, a layer, or a part of one."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterRasterLayer,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ...core.files.gdal import gdal_session
from ...core.model.messages import KdeError
from ...core.tables.table import SUFFIXES
from ..framework.run import Run

_INPUTS = (
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterRasterLayer,
)


@dataclass(frozen=True)
class TableFile:
    path: Path
    sheet: str = ""


@dataclass(frozen=True)
class Table:
    """One table of a container file or of a database; with no name, any of them."""

    home: str
    name: str

    def is_same(self, other: Table) -> bool:
        both_files = os.path.exists(self.home) and os.path.exists(other.home)
        together = (
            os.path.samefile(self.home, other.home) if both_files else self.home == other.home
        )
        return together and other.name.lower() in ("", self.name.lower())


def table_file(value: Any) -> TableFile | None:
    """The table that a path names, if it names one that exists."""
    if not isinstance(value, str):
        return None
    path, _, sheet = value.partition("|layername=")
    if Path(path).suffix.lower() not in SUFFIXES or "|" in sheet or not os.path.isfile(path):
        return None
    return TableFile(Path(path), sheet)


def feature_source(run: Run, key: str) -> QgsProcessingFeatureSource:
    source = run.algorithm.parameterAsSource(run.parameters, key, run.context)
    if source is None:
        raise unreadable(run, key)
    return source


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


def stored_layer(run: Run, key: str) -> QgsVectorLayer | None:
    """The layer, if the run is to see exactly the rows that its file holds."""
    value, layer = run.parameters.get(key), layer_of(run, key)
    if isinstance(value, QgsProcessingFeatureSourceDefinition) and (
        value.selectedFeaturesOnly
        or value.featureLimit != -1
        or getattr(value, "filterExpression", "")
    ):
        return None
    if not isinstance(layer, QgsVectorLayer) or layer.isEditable() or layer.subsetString():
        return None
    return layer


def location(layer: QgsMapLayer) -> dict[str, Any]:
    """The parts of a layer's source, such as "path" and "layerName"."""
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())


def input_files(run: Run) -> list[str]:
    paths = []
    for key in _input_keys(run):
        value = run.raw(key)
        if isinstance(value, str) and os.path.isfile(path := value.partition("|")[0]):
            paths.append(path)
        elif (layer := layer_of(run, key)) is not None:
            paths.append(location(layer).get("path") or "")
    return [file for path in filter(None, paths) for file in [path, *_files_behind(path)]]


def _files_behind(path: str) -> list[str]:
    """What a virtual dataset, or a folder opened as one, really reads."""
    if not (os.path.isdir(path) or path.lower().endswith(".vrt")):
        return []
    try:
        with gdal_session() as gdal:
            dataset = gdal.OpenEx(path)
            for number in range(dataset.GetLayerCount()):
                dataset.GetLayer(number).GetFeatureCount(0)  # a source is listed once it is opened
            files = [file for file in dataset.GetFileList() or () if file != path]
    except (AttributeError, OSError):
        return []
    return [each for file in files for each in [file, *_files_behind(file)]]


def input_tables(run: Run) -> Iterator[Table]:
    for key in _input_keys(run):
        layer = layer_of(run, key)
        if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
            continue
        if layer.providerType() == "ogr":
            where, provider = location(layer), layer.dataProvider()
            # A source that names no table lists just the one that it opened, or that one first.
            listed = (each.split(provider.sublayerSeparator())[1] for each in provider.subLayers())
            yield Table(where["path"], where.get("layerName") or next(listed, ""))
            yield from (Table(file, "") for file in _files_behind(where["path"]))
        elif (table := database_table(QgsDataSourceUri(layer.source()))) is not None:
            yield table


def database_table(uri: QgsDataSourceUri) -> Table | None:
    if not uri.table():
        return None
    schema = "" if uri.schema() in ("", "public") else f"{uri.schema()}."
    # The host is left out: one server has many names, and refusing is the safe mistake.
    return Table(uri.database() or uri.service(), schema + uri.table())


def _input_keys(run: Run) -> list[str]:
    definitions = run.algorithm.parameterDefinitions()
    return [each.name() for each in definitions if isinstance(each, _INPUTS)]
