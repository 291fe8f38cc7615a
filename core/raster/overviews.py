"""Reduced copies inside a large GeoTIFF, so that it draws quickly when zoomed out."""

from __future__ import annotations

from importlib.util import find_spec

import numpy as np

from ..files.gdal import gdal_session, rasterio_session, small_cache
from ..model.arrays import Array
from ..model.feedback import Feedback, checkpoint
from ..model.grid import Grid, Window
from .backends import write_block

_LARGE_SIDE = 2048
_SMALLEST_SIDE = 256
_MOST_KEPT_CELLS = 32_000_000


class Overviews:
    """Averages tiles as they are written, so empty ones cost nothing and none is read back.

    Several bands are read back instead, so that memory does not grow with their number.
    """

    def __init__(self, grid: Grid, nodata: float | None, bands: int = 1) -> None:
        self.nodata, self.bands = nodata, bands
        self.factors: list[int] = []
        self.reduced: list[tuple[Window, Array]] = []
        if max(grid.shape) <= _LARGE_SIDE:
            return
        # A level at half size would cost more than all the others together.
        factor = 4
        while grid.cells / factor**2 > _MOST_KEPT_CELLS:
            factor *= 2
        while max(grid.shape) / factor >= _SMALLEST_SIDE:
            self.factors.append(factor)
            factor *= 2

    def add(self, window: Window, values: Array) -> None:
        """`values` has NaN for NoData."""
        if not self.factors or self.bands > 1:
            return
        factor = self.factors[0]
        missing = np.isnan(values)
        sums = _block_sums(np.where(missing, 0, values), factor)
        counts = _block_sums((~missing).astype(np.float32), factor)
        means = np.divide(sums, counts, out=np.full_like(sums, self.nodata or 0), where=counts > 0)
        self.reduced.append(
            (Window(window.row // factor, window.column // factor, *means.shape), means)
        )

    def write(self, path: str, feedback: Feedback) -> None:
        if not self.factors:
            return
        if find_spec("osgeo") is None:
            # rasterio cannot write to an overview, so it has to read the whole raster again.
            with rasterio_session() as rasterio, rasterio.open(path, "r+") as dataset:
                dataset.build_overviews(self.factors, rasterio.enums.Resampling.average)
            return
        with gdal_session() as gdal, small_cache(gdal.GetCacheMax, gdal.SetCacheMax):
            dataset = gdal.Open(path, gdal.GA_Update)
            if dataset is not None and self.bands > 1:
                dataset.BuildOverviews(
                    "AVERAGE", self.factors, lambda *_: not feedback.is_cancelled()
                )
                checkpoint(feedback)
            elif (
                dataset is not None and dataset.BuildOverviews("NONE", self.factors) == gdal.CE_None
            ):
                first, *rest = map(dataset.GetRasterBand(1).GetOverview, range(len(self.factors)))
                for window, means in self.reduced:
                    write_block(first, window, means)
                if rest:
                    gdal.RegenerateOverviews(first, rest, "AVERAGE")
            del dataset
        checkpoint(feedback)


def _block_sums(values: Array, factor: int) -> Array:
    rows, columns = (-side % factor for side in values.shape)
    if rows or columns:
        values = np.pad(values, ((0, rows), (0, columns)))
    by_row = values.reshape(-1, factor, values.shape[1]).sum(axis=1)
    return sum((by_row[:, first::factor] for first in range(1, factor)), by_row[:, ::factor])
