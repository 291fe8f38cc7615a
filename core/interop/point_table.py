"""Points that are read in batches, and never held all at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .kinds import PathLike, Tabular


@dataclass(frozen=True, eq=False)
class PointTable:
    """Parquet or GeoParquet files, or a Dask DataFrame, for `point_density`.

    source: a file, a folder, a pattern such as "trips/*.parquet", a list of those, or the frame.
    x, y: columns. Without them the geometry is used, or else the pair whose names say so.
    weight: a column.
    """

    source: PathLike | Sequence[PathLike] | Tabular
    x: str | None = None
    y: str | None = None
    weight: str | None = None


def is_dask_frame(data: Any) -> bool:
    return (
        hasattr(data, "__dask_graph__")
        and hasattr(data, "map_partitions")
        and hasattr(data, "index")
    )
