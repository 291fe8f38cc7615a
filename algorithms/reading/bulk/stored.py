"""Reads one field of text or dates straight from a file, by feature id.

QGIS reads these slowly, and in 3.22 it drops a time's offset from UTC.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Optional

import numpy as np
from qgis.core import QgsField, QgsVectorLayer

from ....core.files.gdal import gdal_session
from ....core.files.tables import quoted
from ....core.model.arrays import Array
from ....core.model.feedback import Feedback, checkpoint
from ..holdings import location
from .ogr import PLAIN_DRIVERS, is_query

# The cells of the features with these ids; None if the loop must read them.
CellReader = Callable[[QgsField, Array, Feedback], Optional[Array]]


def cell_reader(layer: QgsVectorLayer) -> CellReader | None:
    if layer.providerType() != "ogr" or layer.isEditable() or is_query(layer.subsetString()):
        return None
    where, driver = location(layer), layer.storageType()

    def read(field: QgsField, ids: Array, feedback: Feedback) -> Array | None:
        try:
            with gdal_session() as gdal:
                dataset = gdal.OpenEx(where["path"], gdal.OF_VECTOR | gdal.OF_READONLY)
                table = dataset.GetLayer(where.get("layerName") or where.get("layerId") or 0)
                found = _column(dataset, table, driver, field, feedback)
        except (AttributeError, ImportError, KeyError, OSError):
            return None
        if found is None or len(found[0]) == 0:
            return None
        order = np.argsort(found[0], kind="stable")
        if not np.diff(found[0][order]).all():  # a GeoJSON file may repeat its ids
            return None
        rows = order[np.searchsorted(found[0], ids, sorter=order).clip(0, len(order) - 1)]
        return found[1][rows] if (found[0][rows] == ids).all() else None

    return read


def _column(
    dataset: Any, table: Any, driver: str, field: QgsField, feedback: Feedback
) -> tuple[Array, Array] | None:
    name, key, is_text = field.name(), table.GetFIDColumn(), field.typeName() == "String"
    can_stream = hasattr(table, "GetArrowStreamAsNumPy") and driver in PLAIN_DRIVERS
    if can_stream and driver == "GPKG" and key and (is_text or field.isDateOrTime()):
        columns = f"{quoted(key)} + 0 AS row_id, CAST({quoted(name)} AS TEXT) AS cell"
        rows = dataset.ExecuteSQL(f"SELECT {columns} FROM {quoted(table.GetName())}")  # nosec B608
        try:
            return _streamed(rows, "row_id", "cell", feedback)
        finally:
            dataset.ReleaseResultSet(rows)
    table.SetIgnoredFields(
        [each.name for each in table.schema if each.name != name] + ["OGR_GEOMETRY"]
    )
    if can_stream and is_text and driver != "GPKG":
        ids, cells = _streamed(table, "OGC_FID", name, feedback)
        # QGIS decodes a shapefile's text by itself.
        return (ids, cells) if all(each.isascii() for each in set(cells) if each) else None
    if not field.isDateOrTime():
        return None
    pairs: list[tuple[int, str | None]] = []
    index = table.GetLayerDefn().GetFieldIndex(name)
    for feature in table if index >= 0 else ():
        if len(pairs) % 20_000 == 0:
            checkpoint(feedback)
        pairs.append((feature.GetFID(), feature.GetFieldAsString(index).replace("/", "-") or None))
    return np.array([each[0] for each in pairs]), np.array([each[1] for each in pairs], object)


def _streamed(table: Any, key: str, name: str, feedback: Feedback) -> tuple[Array, Array]:
    ids, cells = [np.empty(0, np.int64)], []
    for batch in table.GetArrowStreamAsNumPy():
        checkpoint(feedback)
        if len(batch[key]) == 0:
            break
        ids.append(np.array(batch[key], np.int64))
        cells += batch[name].tolist()
    return np.concatenate(ids), np.array(cells, object)
