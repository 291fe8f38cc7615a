"""Reads a file layer through OGR's Arrow stream."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from qgis.core import QgsVectorLayer

from ....core.files.gdal import gdal_session
from ....core.model.feedback import checkpoint
from ....core.samples.wkb import join_features, parse_wkb
from ..holdings import location
from .columns import Columns, Reader, Wanted

# Formats with typed fields, which OGR reads the same with or without QGIS's options.
PLAIN_DRIVERS = ("GPKG", "ESRI Shapefile", "FlatGeobuf")
_CLAUSE = re.compile(r"\b(?:select|order\s+by|group\s+by|limit|offset)\b", re.IGNORECASE)


def is_query(subset: str) -> bool:
    return bool(_CLAUSE.search(subset))


def reader(layer: QgsVectorLayer) -> Reader | None:
    where = {key: value for key, value in location(layer).items() if value}
    driver, subset, total = layer.storageType(), layer.subsetString(), layer.featureCount()
    if driver not in PLAIN_DRIVERS or set(where) - {"path", "layerName", "layerId", "subset"}:
        return None
    # The stream ignores the clauses of a query, and QGIS decodes a shapefile's text by itself.
    if is_query(subset) or (driver != "GPKG" and not subset.isascii()):
        return None

    def read(wanted: Wanted) -> Columns | None:
        with gdal_session() as gdal:
            dataset = gdal.OpenEx(where["path"], gdal.OF_VECTOR | gdal.OF_READONLY)
            table = dataset.GetLayer(where.get("layerName") or where.get("layerId") or 0)
            if wanted.with_ids and driver == "GPKG" and not table.GetFIDColumn():
                return None  # a view with no key, whose rows the stream numbers in its own way
            if subset and table.SetAttributeFilter(subset):
                return None
            return _stream(table, wanted, subset, total)

    return read


def _stream(table: Any, wanted: Wanted, subset: str, total: int) -> Columns | None:
    kind, names = wanted.kind, [field.name() for field in wanted.fields]
    unused = [field.name for field in table.schema if field.name not in names]
    ignored = [name for name in unused if name.lower() not in subset.lower()]
    table.SetIgnoredFields(ignored + ["OGR_GEOMETRY"] * (kind is None and not subset))
    geometry, fid = table.GetGeometryColumn() or "wkb_geometry", table.GetFIDColumn() or "OGC_FID"
    parsed, ids, count = [], [np.empty(0, np.int64)], 0
    numbers = [[np.empty(0)] for _ in names]
    for batch in table.GetArrowStreamAsNumPy():
        count += len(batch[fid])
        if count > total:
            return None
        if len(batch[fid]) == 0:
            break
        checkpoint(wanted.feedback, count / total)
        if kind is not None:
            parsed.append(parse_wkb(_blobs(batch[geometry]), kind))
        for column, name in zip(numbers, names):
            column.append(np.ma.filled(batch[name].astype(np.float64), np.nan))
        if wanted.with_ids:
            ids.append(batch[fid].astype(np.int64))
    joined = list(map(np.concatenate, numbers))
    return Columns(join_features(parsed), joined, np.concatenate(ids) if wanted.with_ids else None)


def _blobs(column: Any) -> list[bytes]:
    blobs = column.tolist()
    return blobs if all(blobs) else [blob or b"" for blob in blobs]
