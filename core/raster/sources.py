"""A surface, a raster file or a DataArray, as blocks to read."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ..crs.systems import as_crs
from ..files.gdal import rasterio_session
from ..interop.data_arrays import read_data_array
from ..model.arrays import Array
from ..model.feedback import Feedback
from ..model.grid import Grid, Window
from ..model.messages import KdeError, Message
from .blocks import Blocks, Reader
from .surface import Surface


def as_blocks(raster: Any, feedback: Feedback) -> Blocks:
    if isinstance(raster, Blocks):
        return raster
    if isinstance(raster, (str, os.PathLike)):
        return _of_file(os.fspath(raster), feedback)
    if isinstance(raster, Surface):
        values, grid, tags = raster.values, raster.grid, raster.file_tags
    elif hasattr(raster, "dims") and hasattr(raster, "sortby") and hasattr(raster, "dtype"):
        (values, grid), tags = read_data_array(raster), raster.attrs
    else:
        raise KdeError(
            "A {kind} is no raster. Pass a Surface, a DataArray or the path of a raster file.",
            kind=type(raster).__name__,
        )
    return tagged_blocks(grid, lambda window: values[window.slices], tags, feedback)


def tagged_blocks(grid: Grid, read: Reader, tags: Mapping[str, str], feedback: Feedback) -> Blocks:
    """`tags` are a file's, which say what the values are if we wrote it."""
    unit, value = float(tags.get("KDE_METRES_PER_UNIT", 1)), tags.get("KDE_VALUE")
    if grid.crs is None and "KDE_METRES_PER_UNIT" not in tags:
        feedback.warn(Message("The raster has no CRS, so its coordinates are taken as metres."))
    return Blocks(grid, read, value == "count", unit, value == "p")


def _of_file(path: str, feedback: Feedback) -> Blocks:
    try:
        with rasterio_session() as rasterio, rasterio.open(path) as file:
            left, width, turn, top, tilt, height = file.transform.to_gdal()
            crs = as_crs(file.crs.to_wkt() if file.crs else None)
            grid = Grid(crs, left, top, width, -height, file.width, file.height)
            tags, count = file.tags(), file.count
    except OSError as error:
        raise _unreadable(path, error) from error
    if turn or tilt or not width > 0 > height:
        raise KdeError(
            "The raster is rotated, or its rows do not run from north to south. Warp it first."
        )
    if count > 1:
        feedback.warn(Message("The raster has {count} bands. The first is used.", count=count))
    return tagged_blocks(grid, partial(_read, path, 1), tags, feedback)


def _read(path: str, band: int, window: Window) -> Array:
    try:
        with rasterio_session() as rasterio, rasterio.open(path) as file:
            part = rasterio.windows.Window.from_slices(*window.slices)
            values = file.read(band, window=part, masked=True).astype(np.float64).filled(np.nan)
            return values * file.scales[band - 1] + file.offsets[band - 1]
    except OSError as error:
        raise _unreadable(path, error) from error


def _unreadable(path: str, error: OSError) -> KdeError:
    return KdeError(
        "{path} cannot be read as a raster ({reason}). Check the path, and that the file is whole.",
        path=path,
        reason=str(error),
    )
