"""Reads a raster layer's grid, and its values a block at a time."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import (
    Qgis,
    QgsProcessingParameterDefinition,
    QgsRaster,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsRectangle,
)

from ...core.files.gdal import gdal_session
from ...core.model.arrays import Array
from ...core.model.grid import Grid, Window
from ...core.model.messages import KdeError, Message
from ..framework.crs import to_core
from ..framework.run import Run
from .holdings import Holdings, holdings_of
from .sources import layer_of, unreadable

if TYPE_CHECKING:
    from ...core.raster.sources import Raster


Reader = Callable[[Window], Array]
_PLAIN = "", False
_ALPHA = QgsRaster.ColorInterpretation.AlphaBand


@dataclass(frozen=True)
class RasterInput:
    """is_north_up: QGIS shows any other raster resampled, on cells that are not the file's.

    names: each band's description. open: gives a band's reader, by its number from 0.
    """

    grid: Grid
    is_north_up: bool
    tags: Mapping[str, str]
    names: Sequence[str]
    open: Callable[[int], Reader]
    holdings: Holdings
    name: str


def take_raster(run: Run, definition: QgsProcessingParameterDefinition) -> RasterInput:
    layer = layer_of(run, definition.name())
    if not isinstance(layer, QgsRasterLayer) or not layer.isValid():
        raise unreadable(run, definition.name())
    if layer.width() <= 0 or layer.height() <= 0:
        raise KdeError(
            "“{layer}” has no fixed cells. Save it as a GeoTIFF first.", layer=layer.name()
        )
    (_, width, turn, _, tilt, height), tags, described = _header(layer)
    is_north_up = width >= 0 >= height and turn == tilt == 0
    box, columns, rows = layer.extent(), layer.width(), layer.height()
    cells = [box.width() / columns, box.height() / rows]
    # QGIS keeps only the edges; dividing them loses the last digits of the file's own cell size.
    if np.allclose([width, -height], cells, rtol=1e-9, atol=0):
        cells = [width, -height]
    grid = Grid(
        to_core(layer.crs()), box.xMinimum(), box.yMaximum(), cells[0], cells[1], columns, rows
    )

    provider = layer.dataProvider().clone()
    # QGIS shows a mask that all the bands share as one more band, of opacity.
    opacities = [
        n for n in range(2, layer.bandCount() + 1) if provider.colorInterpretation(n) == _ALPHA
    ]
    bands = [n for n in range(1, layer.bandCount() + 1) if n not in opacities]
    masks, source = (
        [partial(_read_band, provider, band, grid) for band in opacities],
        layer.source(),
    )

    def open_band(number: int) -> Reader:
        band = bands[number]
        own = [partial(_read_own_mask, source, band)] * (
            is_north_up and described.get(band, _PLAIN)[1]
        )
        return partial(_masked, partial(_read_band, provider, band, grid), [*masks, *own])

    names = [described.get(band, _PLAIN)[0] for band in bands]
    return RasterInput(grid, is_north_up, tags, names, open_band, holdings_of(layer), layer.name())


def read_raster(run: Run, key: str) -> Raster:
    from ...core.crs.systems import as_crs
    from ...core.raster.sources import Raster

    raster: RasterInput = run.inputs[key]
    if raster.grid.cell_width < 0:  # of which QGIS reads only zeros
        raise KdeError(
            "The raster's columns run from east to west, which this QGIS cannot read. Run “Warp "
            "(reproject)” on it first."
        )
    if not raster.is_north_up:
        run.warn(
            Message(
                "The raster is rotated, or its rows do not run from north to south, so it is read "
                "resampled, as QGIS draws it."
            )
        )
    grid = replace(raster.grid, crs=as_crs(raster.grid.crs))
    return Raster(grid, raster.names, raster.tags, raster.open)


def _header(
    layer: QgsRasterLayer,
) -> tuple[list[float], dict[str, str], dict[int, tuple[str, bool]]]:
    """The file's geotransform and tags; each band's description, and if it has its own mask."""
    if layer.providerType() == "gdal":
        with suppress(AttributeError, OSError), gdal_session() as gdal:
            dataset = gdal.Open(layer.source())
            bands = {n: dataset.GetRasterBand(n) for n in range(1, dataset.RasterCount + 1)}
            described = {
                n: (band.GetDescription(), band.GetMaskFlags() == 0) for n, band in bands.items()
            }
            return list(dataset.GetGeoTransform()), dataset.GetMetadata(), described
    return [0.0] * 6, {}, {}


def _read_own_mask(source: str, band: int, window: Window) -> Array:
    with gdal_session() as gdal:
        dataset = gdal.Open(source)
        data = (
            dataset.GetRasterBand(band)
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
