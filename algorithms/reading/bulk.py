"""Reads a file layer through OGR's Arrow stream, many times faster than a loop over features."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.files.gdal import gdal_session
from ...core.model.feedback import Feedback, checkpoint
from ...core.model.messages import KdeError
from ...core.samples.wkb import join_features, parse_wkb
from .loop import Columns
from .sources import Vector, is_stored


def read_in_bulk(
    vector: Vector, kind: int | None, fields: Sequence[int], with_ids: bool, feedback: Feedback
) -> Columns | None:
    """As `read_by_loop`; None unless that is sure to give the same."""
    # On an empty FlatGeobuf the stream never ends.
    if vector.plain is None or vector.count <= 0 or not _is_simple(vector, fields):
        return None
    (path, name), names = vector.plain, [vector.fields.at(index).name() for index in fields]
    try:
        with gdal_session() as gdal:
            dataset = gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_READONLY)
            table = dataset.GetLayer(name)
            if with_ids and dataset.GetDriver().ShortName == "GPKG" and not table.GetFIDColumn():
                return None  # a view with no key, whose rows the stream numbers in its own way
            columns, count = _stream(table, kind, names, with_ids, vector.count, feedback)
    except (AttributeError, ImportError, KeyError, OSError, KdeError):
        # GDAL before 3.6, a broken osgeo.gdal_array, or odd data: the loop deals with them all.
        return None
    return columns if count == vector.count else None


def _is_simple(vector: Vector, fields: Sequence[int]) -> bool:
    return vector.is_straight and all(
        is_stored(vector.fields, index) and vector.fields.at(index).isNumeric() for index in fields
    )


def _stream(
    table: Any, kind: int | None, names: list[str], with_ids: bool, total: int, feedback: Feedback
) -> tuple[Columns, int]:
    ignored = [field.name for field in table.schema if field.name not in names]
    table.SetIgnoredFields(ignored + ["OGR_GEOMETRY"] * (kind is None))
    geometry, fid = table.GetGeometryColumn() or "wkb_geometry", table.GetFIDColumn() or "OGC_FID"
    parsed, ids, count = [], [np.empty(0, np.int64)], 0
    numbers = [[np.empty(0)] for _ in names]
    for batch in table.GetArrowStreamAsNumPy():
        count += len(batch[fid])
        if count > total or len(batch[fid]) == 0:
            break
        checkpoint(feedback, min(count / max(total, 1), 1))
        if kind is not None:
            parsed.append(parse_wkb(_blobs(batch[geometry]), kind))
        for column, name in zip(numbers, names):
            column.append(np.ma.filled(batch[name].astype(np.float64), np.nan))
        if with_ids:
            ids.append(batch[fid].astype(np.int64))
    joined = list(map(np.concatenate, numbers))
    return Columns(join_features(parsed), joined, np.concatenate(ids) if with_ids else None), count


def _blobs(column: Any) -> list[bytes]:
    blobs = column.tolist()
    return blobs if all(blobs) else [blob or b"" for blob in blobs]
