"""Writes tiles to a tiled, compressed float32 GeoTIFF with exact statistics."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from ..files.staging import require_room
from ..model.arrays import Array
from ..model.feedback import Feedback
from ..model.grid import Grid, Window
from ..model.threads import thread_count
from .backends import Blocks, TiffSpec, write_tiff
from .overviews import Overviews
from .statistics import Statistics

NODATA = float(np.finfo(np.float32).min)
_BLOCK = 256


def write_geotiff(
    path: Path,
    grid: Grid,
    tiles: Blocks,
    has_nodata: bool,
    unit: str,
    tags: Mapping[str, str],
    feedback: Feedback,
) -> Statistics:
    """NaN becomes NoData. Cells in no tile are NoData if `has_nodata`, else 0."""
    nodata = NODATA if has_nodata else None
    statistics, overviews = Statistics(grid.cells, has_nodata), Overviews(grid, nodata)

    def observed() -> Iterator[tuple[Window, Array]]:
        for window, values in tiles:
            statistics.add(values)
            overviews.add(window, values)
            yield (
                window,
                np.where(np.isnan(values), np.float32(NODATA), values) if has_nodata else values,
            )

    # Every GIS reads DEFLATE. Its first level is twice as fast as the default and 4% larger.
    options = {
        "TILED": "YES",
        "BLOCKXSIZE": str(_BLOCK),
        "BLOCKYSIZE": str(_BLOCK),
        "COMPRESS": "DEFLATE",
        "ZLEVEL": "1",
        "PREDICTOR": "3",
        "NUM_THREADS": str(thread_count()),
        "BIGTIFF": "IF_SAFER",
    }
    write_tiff(
        str(path), TiffSpec(grid, nodata, unit, options, tags, statistics.as_tags), observed()
    )
    require_room(path)
    overviews.write(str(path), feedback)
    require_room(path)
    return statistics
