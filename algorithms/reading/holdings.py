"""The files and tables that an input is made of, which no output may replace."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsDataSourceUri, QgsMapLayer, QgsProviderRegistry, QgsVectorLayer

from ...core.files.gdal import gdal_session

# Formats in which one table can be replaced without harm to the others.
CONTAINERS = (".gpkg", ".sqlite", ".gdb")
_ARCHIVE = re.compile(r"(?:/vsi\w+/)+(.+?\.(?:zip|gz|tar|tgz|kmz))(?:/.*)?", re.IGNORECASE)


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


@dataclass(frozen=True)
class Holdings:
    files: Sequence[str] = ()
    tables: Sequence[Table] = ()


def holdings_of(layer: QgsMapLayer) -> Holdings:
    where = location(layer)
    path = where.get("path") or ""
    if packed := _ARCHIVE.fullmatch(path):
        path = packed[1]
    behind = _files_behind(path)
    files = list(filter(None, [path, *behind]))
    if not isinstance(layer, QgsVectorLayer):  # a GeoPackage may hold rasters
        return Holdings(files, [Table(path, where["layerName"])] if where.get("layerName") else [])
    if layer.providerType() != "ogr":
        return Holdings(
            files, list(filter(None, [database_table(QgsDataSourceUri(layer.source()))]))
        )
    provider, name = layer.dataProvider(), where.get("layerName")
    if not name and path.lower().endswith(CONTAINERS):
        # A source that names no table lists just the one that it opened, or that one first.
        name = next(
            (each.split(provider.sublayerSeparator())[1] for each in provider.subLayers()), ""
        )
    return Holdings(files, [Table(path, name or ""), *(Table(file, "") for file in behind)])


def location(layer: QgsMapLayer) -> dict[str, Any]:
    """The parts of a layer's source, such as "path" and "layerName"."""
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())


def database_table(uri: QgsDataSourceUri) -> Table | None:
    if not uri.table():
        return None
    schema = "" if uri.schema() in ("", "public") else f"{uri.schema()}."
    # The host is left out: one server has many names, and refusing is the safe mistake.
    return Table(uri.database() or uri.service(), schema + uri.table())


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
