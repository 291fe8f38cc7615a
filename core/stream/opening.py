"""Picks the source of batches."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..interop.point_table import PointTable, is_dask_frame
from ..model.messages import KdeError
from .parquet import ParquetFiles
from .partitions import Partitions


def open_partitions(data: Any, weights: object, crs: Any) -> Partitions:
    table = data if isinstance(data, PointTable) else PointTable(data)
    if weights is not None:
        if not isinstance(weights, str) or table.weight not in (None, weights):
            raise KdeError("The weights of a PointTable must be one of its columns, named once.")
        table = replace(table, weight=weights)
    if not is_dask_frame(table.source):
        return ParquetFiles(table, crs)
    from .cluster import DaskFrame  # imported late, so that only this needs Dask

    return DaskFrame(table, crs)
