"""Works out where a vector output's text really leads, before anything is written there."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProcessing, QgsProcessingOutputLayerDefinition

from ..reading.holdings import CONTAINERS, Table, database_table

_PROVIDER = re.compile(r"([a-z]{3,}):(?://)?(.*)", re.DOTALL)  # "memory:" and "ogr:", but not "C:"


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
    if Path(path).suffix.lower() not in CONTAINERS or not (name or found):
        return path, None, True
    table = Table(path, name or Path(path).stem)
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
