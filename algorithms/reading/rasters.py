"""Reads a raster layer's grid, and its values a block at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import Qgis, QgsRaster, QgsRasterDataProvider, QgsRasterLayer, QgsRectangle

from ...core.files.gdal import gdal_session
from ...core.model.arrays import Array
from ...core.model.grid import Grid, Window
from ...core.model.messages import KdeError, Message
from ..framework.crs import to_core
from ..framework.run import Run
from .sources import layer_of, unreadable

if TYPE_CHECKING:
    from ...core.raster.blocks import Blocks


Reader = Callable[[Window], Array]
_ALPHA = QgsRaster.ColorInterpretation.AlphaBand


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
    provider = layer.dataProvider().clone()
    # QGIS shows a mask that all the bands share as one more band, of opacity.
    opacities = [
        n for n in range(2, layer.bandCount() + 1) if provider.colorInterpretation(n) == _ALPHA
    ]
    if (count := layer.bandCount() - len(opacities)) > 1:
        run.warn(Message("The raster has {count} bands. The first is used.", count=count))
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
    masks = [partial(_read_band, provider, band, grid) for band in opacities]
    if is_north_up(layer) and _has_own_mask(layer):
        masks.append(partial(_read_own_mask, layer.source()))
    read = partial(_masked, partial(_read_band, provider, 1, grid), masks)
    return Blocks(grid, read, tags.get("KDE_VALUE") == "count", unit, tags.get("KDE_VALUE") == "p")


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


def _has_own_mask(layer: QgsRasterLayer) -> bool:
    """Whether the first band has a mask that is for it alone, which QGIS does not show."""
    try:
        with gdal_session() as gdal:
            dataset = gdal.Open(layer.source()) if layer.providerType() == "gdal" else None
            return dataset is not None and dataset.GetRasterBand(1).GetMaskFlags() == 0
    except OSError:
        return False


def _read_own_mask(source: str, window: Window) -> Array:
    with gdal_session() as gdal:
        dataset = gdal.Open(source)
        data = (
            dataset.GetRasterBand(1)
            .GetMaskBand()
            .ReadRaster(window.column, window.row, window.columns, window.rows)
        )
    return np.frombuffer(data, np.uint8).reshape(window.shape)


def _masked(read: Reader, masks: Sequence[Reader], window: Window) -> Array:
    values = read(window)
    for mask in masks:
        values[~(mask(window) > 0)] = np.nan
    return values


def _read_band(provider: QgsRasterDataProvider, band: int, grid: Grid, window: Window) -> Array:
    block = provider.block(
        band, QgsRectangle(*grid.part(window).bounds), window.columns, window.rows
    )
    if not block.isValid() or not block.convert(Qgis.DataType.Float64):
        raise KdeError("The raster's values cannot be read. Check that its file is whole.")
    values = np.frombuffer(block.data().data(), np.float64).reshape(window.shape).copy()
    if block.hasNoDataValue():
        with np.errstate(over="ignore"):  # a float32 NoData value is often stated with few digits
            values[values.astype(np.float32) == np.float32(block.noDataValue())] = np.nan
    for span in provider.userNoDataValues(band):
        values[(values >= span.min()) & (values <= span.max())] = np.nan
    return values
