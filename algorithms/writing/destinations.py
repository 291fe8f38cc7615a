"""Works out where a vector output's text really leads, before anything is written there."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
)
from qgis.PyQt.QtCore import QThread

from ...core.files.tables import tables_in
from ...core.model.messages import KdeError
from ..reading.holdings import CONTAINERS, Table, database_table, location

_PROVIDER = re.compile(r"([a-z]{3,}):(?://)?(.*)", re.DOTALL)  # "memory:" and "ogr:", but not "C:"

_STYLES, _VECTORS = "layer_styles", ("features", "attributes")


def resolve(text: str) -> tuple[str, Table | None, bool]:
    """Return the text to hand to QGIS, the table that it names, and whether it is a whole file."""
    if text == QgsProcessing.TEMPORARY_OUTPUT:
        return text, None, False
    found = _PROVIDER.fullmatch(text)
    if found is None:
        path, _, options = text.partition("|")
        name = dict(re.findall(r"(\w+)=([^|]*)", options)).get("layername", "")
    elif found[1] == "ogr":
        uri = QgsDataSourceUri(found[2])
        path, name = uri.database() or found[2], uri.table()
    else:
        return text, database_table(QgsDataSourceUri(found[2])), False
    if Path(path).suffix in ("", "."):
        path = path.rstrip(".") + ".gpkg"  # as QGIS would, but only when it came to write
    held = {key.lower(): kind for key, kind in tables_in(Path(path)).items()}
    # Replacing the file would lose every table, and the user can have meant but one.
    is_shared = len(held.keys() - {_STYLES}) > 1 or bool(set(held.values()) - set(_VECTORS))
    if Path(path).suffix.lower() not in CONTAINERS or not (name or found or is_shared):
        return path, Table(path, name) if name not in ("", Path(path).stem) else None, True
    table = Table(path, name or Path(path).stem)
    key = table.name.lower()
    if held.get(key, "features") not in _VECTORS or key == _STYLES or key.startswith("gpkg_"):
        raise KdeError(
            "“{table}” in {path} is a raster, or one of the file's own tables. Add |layername= and "
            "another name to the path.",
            table=table.name,
            path=path,
        )
    if not (found and name and path in text):
        uri = QgsDataSourceUri()
        uri.setDatabase(path)
        uri.setDataSource("", table.name, "geom")
        text = f"ogr:{uri.uri()}"
    return text, table, False


def redirected(value: Any, text: str) -> Any:
    """An output parameter's value with another destination, and its other settings kept."""
    if not isinstance(value, QgsProcessingOutputLayerDefinition):
        return text
    copy = QgsProcessingOutputLayerDefinition(value)
    copy.sink = QgsProcessingOutputLayerDefinition(text).sink
    return copy


def reopen_files(paths: Sequence[str], context: QgsProcessingContext) -> None:
    """While a layer holds a file open, QGIS does not see the tables that were added to it."""
    project, real = context.project(), set(map(os.path.realpath, paths))
    if not real or project is None or project.thread() != QThread.currentThread():
        return
    for layer in project.mapLayers().values():
        is_idle = layer.providerType() == "ogr" and not layer.isEditable()
        if is_idle and os.path.realpath(location(layer)["path"]) in real:
            layer.dataProvider().reloadData()
