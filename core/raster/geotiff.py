"""Writes tiles to a tiled, compressed float32 GeoTIFF with exact statistics."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..engine import stencils
from ..engine.run import Tiles
from ..files.staging import require_room
from ..model.arrays import Array
from ..model.feedback import Feedback
from ..model.grid import TILE, Grid, Window
from ..model.threads import thread_count
from .backends import TiffSpec, write_tiff
from .overviews import Overviews
from .statistics import Statistics

NODATA = float(np.finfo(np.float32).min)
_BLOCK = 256


@dataclass(frozen=True)
class Sheet:
    """One band: its description, its own tags, and a call that gives its tiles."""

    name: str
    tags: Mapping[str, str]
    tiles: Callable[[], Tiles]


def write_geotiff(
    path: Path,
    grid: Grid,
    sheets: Sequence[Sheet],
    has_nodata: bool,
    unit: str,
    tags: Mapping[str, str],
    feedback: Feedback,
) -> Statistics:
    """NaN becomes NoData. Cells in no tile are NoData if `has_nodata`, else 0.

    Returns the statistics of all the bands together.
    """
    nodata, band_tags = NODATA if has_nodata else None, []
    whole, overviews = Statistics(0, has_nodata), Overviews(grid, nodata, len(sheets))

    def observed() -> Generator[tuple[int, Window, Array], None, None]:
        for band, sheet in enumerate(sheets):
            statistics = Statistics(grid.cells, has_nodata)
            with closing(sheet.tiles()) as tiles:
                for window, values in tiles:
                    statistics.add(values)
                    overviews.add(window, values)
                    if has_nodata:
                        values = np.where(np.isnan(values), np.float32(NODATA), values)
                    yield band, window, values
            band_tags.append({**sheet.tags, **statistics.as_tags()})
            whole.include(statistics)

    block_rows, block_columns = _block_shape(grid)
    # Every GIS reads DEFLATE. Its first level is twice as fast as the default and 4% larger.
    options = {
        "TILED": "YES",
        "BLOCKXSIZE": str(block_columns),
        "BLOCKYSIZE": str(block_rows),
        "COMPRESS": "DEFLATE",
        "ZLEVEL": "1",
        "PREDICTOR": "3",
        "NUM_THREADS": str(thread_count()),
        "BIGTIFF": "IF_SAFER",
    }
    if len(sheets) > 1:
        options["INTERLEAVE"] = "BAND"
    names = [sheet.name for sheet in sheets]
    with stencils.kept(), closing(observed()) as tiles:
        write_tiff(
            str(path),
            TiffSpec(grid, nodata, unit, names, options, tags, band_tags.__getitem__),
            tiles,
        )
    require_room(path)
    overviews.write(str(path), feedback)
    require_room(path)
    return whole


def _block_shape(grid: Grid) -> list[int]:
    """A small raster's blocks are fitted to it, or their padding could be most of the work."""
    if max(grid.shape) > TILE:
        return [_BLOCK, _BLOCK]
    sides = (cells / math.ceil(cells / _BLOCK) for cells in grid.shape)
    return [16 * math.ceil(side / 16) for side in sides]  # TIFF wants multiples of 16
