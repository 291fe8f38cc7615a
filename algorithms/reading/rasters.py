"""Reads a raster layer's grid, and its values a block at a time."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import Qgis, QgsRasterDataProvider, QgsRasterLayer, QgsRectangle

from ...core.files.gdal import gdal_session
from ...core.model.arrays import Array
from ...core.model.grid import Grid, Window
from ...core.model.messages import KdeError, Message
from ..framework.crs import to_core
from ..framework.run import Run
from .sources import layer_of, unreadable

if TYPE_CHECKING:
    from ...core.raster.blocks import Blocks


def raster_layer(run: Run, key: str) -> QgsRasterLayer:
    layer = layer_of(run, key)
    if not isinstance(layer, QgsRasterLayer) or not layer.isValid():
        raise unreadable(run, key)
    if layer.width() <= 0 or layer.height() <= 0:
        raise KdeError(
            "“{layer}” has no fixed cells. Save it as a GeoTIFF first.", layer=layer.name()
        )
    return layer


def raster_grid(layer: QgsRasterLayer) -> Grid:
    box, columns, rows = layer.extent(), layer.width(), layer.height()
    cells = [box.width() / columns, box.height() / rows]
    # QGIS keeps only the edges; dividing them loses the last digits of the file's own cell size.
    _, width, _, _, _, height = _header(layer)[0]
    stored = [width, -height]
    if np.allclose(stored, cells, rtol=1e-9, atol=0):
        cells = stored
    crs = to_core(layer.crs())
    return Grid(crs, box.xMinimum(), box.yMaximum(), cells[0], cells[1], columns, rows)


def is_north_up(layer: QgsRasterLayer) -> bool:
    """QGIS shows any other raster resampled, on cells that are not the file's."""
    _, width, turn, _, tilt, height = _header(layer)[0]
    return width >= 0 >= height and turn == tilt == 0


def read_blocks(run: Run, key: str) -> Blocks:
    from ...core.crs.systems import as_crs
    from ...core.raster.blocks import Blocks

    layer = raster_layer(run, key)
    if layer.bandCount() > 1:
        run.warn(
            Message("The raster has {count} bands. The first is used.", count=layer.bandCount())
        )
    if layer.extent().width() < 0:  # of which QGIS reads only zeros
        raise KdeError(
            "The raster's columns run from east to west, which this QGIS cannot read. Run “Warp "
            "(reproject)” on it first."
        )
    if not is_north_up(layer):
        run.warn(
            Message(
                "The raster is rotated, or its rows do not run from north to south, so it is read "
                "resampled, as QGIS draws it."
            )
        )
    grid, tags = raster_grid(layer), _header(layer)[1]
    grid = replace(grid, crs=as_crs(grid.crs))
    unit = float(tags.get("KDE_METRES_PER_UNIT", 1))
    if grid.crs is None and "KDE_METRES_PER_UNIT" not in tags:
        run.warn(Message("The raster has no CRS, so its coordinates are taken as metres."))
    read = partial(_read_window, layer.dataProvider().clone(), grid)
    return Blocks(grid, read, tags.get("KDE_VALUE") == "count", unit)


def _header(layer: QgsRasterLayer) -> tuple[list[float], dict[str, str]]:
    """The geotransform and the tags that the file states."""
    if layer.providerType() == "gdal":
        try:
            with gdal_session() as gdal:
                dataset = gdal.Open(layer.source())
                return list(dataset.GetGeoTransform()), dataset.GetMetadata()
        except (AttributeError, OSError):
            return [0.0] * 6, {}
    return [0.0] * 6, {}


def _read_window(provider: QgsRasterDataProvider, grid: Grid, window: Window) -> Array:
    block = provider.block(1, QgsRectangle(*grid.part(window).bounds), window.columns, window.rows)
    if not block.isValid() or not block.convert(Qgis.DataType.Float64):
        raise KdeError("The raster's values cannot be read. Check that its file is whole.")
    values = np.frombuffer(block.data().data(), np.float64).reshape(window.shape).copy()
    if block.hasNoDataValue():
        with np.errstate(over="ignore"):  # a float32 NoData value is often stated with few digits
            values[values.astype(np.float32) == np.float32(block.noDataValue())] = np.nan
    for span in provider.userNoDataValues(1):
        values[(values >= span.min()) & (values <= span.max())] = np.nan
    return values
