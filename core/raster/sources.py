"""A surface, a raster file or a DataArray, as bands to read."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from ..crs.systems import as_crs
from ..files.gdal import rasterio_session
from ..interop.data_arrays import bands_of_array, read_data_array
from ..model.arrays import Array
from ..model.feedback import Feedback
from ..model.grid import Grid, Window
from ..model.messages import KdeError, Message
from .blocks import Blocks, Reader
from .stack import Stack
from .surface import Surface


@dataclass(frozen=True)
class Raster:
    """`open` gives a band's reader, by its number from 0. `tags` say what a file of ours holds."""

    grid: Grid
    names: Sequence[str]
    tags: Mapping[str, str]
    open: Callable[[int], Reader]

    @property
    def is_stack(self) -> bool:
        """Whether its bands are groups or times."""
        return "KDE_BANDS" in self.tags

    def name(self, band: int) -> str:
        return self.names[band] or str(band + 1)

    def blocks(self, band: int) -> Blocks:
        unit, value = float(self.tags.get("KDE_METRES_PER_UNIT", 1)), self.tags.get("KDE_VALUE")
        return Blocks(
            self.grid, self.open(band), value == "count", unit, value == "p"
        ).within_one_turn()

    def chosen_bands(self, band: int | str | None, feedback: Feedback) -> list[int]:
        """`band` is a name, or a number from 1. By default all of a stack's, or else the first."""
        count = len(self.names)
        if band is None:
            if count > 1 and not self.is_stack:
                feedback.warn(
                    Message("The raster has {count} bands. The first is used.", count=count)
                )
            return list(range(count if self.is_stack else 1))
        if isinstance(band, str) and band in self.names:
            return [self.names.index(band)]
        if not (isinstance(band, Integral) and 1 <= band <= count):
            raise KdeError(
                "The raster has no band {band}. Use a number from 1 to {count}, or leave it blank.",
                band=str(band),
                count=count,
            )
        return [int(band) - 1]


def as_raster(given: Any, feedback: Feedback) -> Raster:
    raster = _as_raster(given)
    if raster.grid.crs is None and "KDE_METRES_PER_UNIT" not in raster.tags:
        feedback.warn(Message("The raster has no CRS, so its coordinates are taken as metres."))
    return raster


def _as_raster(given: Any) -> Raster:
    if isinstance(given, Raster):
        return given
    if isinstance(given, Blocks):
        value = "p" if given.p_values else "count" if given.per_cell else ""
        tags = {"KDE_METRES_PER_UNIT": repr(given.metres_per_unit), "KDE_VALUE": value}
        return Raster(given.grid, [""], tags, lambda _: given.read)
    if isinstance(given, (str, os.PathLike)):
        return _of_file(os.fspath(given))
    if isinstance(given, Stack):
        return Raster(
            given.grid, given.names, given.file_tags, lambda band: _reader(given.values_of(band))
        )
    if isinstance(given, Surface):
        return Raster(given.grid, [""], given.file_tags, lambda _: _reader(given.values))
    if all(hasattr(given, name) for name in ("dims", "sortby", "dtype")):
        names, arrays = zip(*bands_of_array(given))
        tags = {key: value for key, value in given.attrs.items() if key != "KDE_BANDS" or names[0]}
        grid = read_data_array(arrays[0])[1]
        return Raster(grid, names, tags, lambda band: _reader(read_data_array(arrays[band])[0]))
    raise KdeError(
        "A {kind} is no raster. Pass a Surface, a DataArray or the path of a raster file.",
        kind=type(given).__name__,
    )


def _reader(values: Array) -> Reader:
    return lambda window: values[window.slices]


def _of_file(path: str) -> Raster:
    try:
        with rasterio_session() as rasterio, rasterio.open(path) as file:
            left, width, turn, top, tilt, height = file.transform.to_gdal()
            crs = as_crs(file.crs.to_wkt() if file.crs else None)
            grid = Grid(crs, left, top, width, -height, file.width, file.height)
            tags, names = file.tags(), [name or "" for name in file.descriptions]
    except OSError as error:
        raise _unreadable(path, error) from error
    if turn or tilt or not width > 0 > height:
        raise KdeError(
            "The raster is rotated, or its rows do not run from north to south. Warp it first."
        )
    return Raster(grid, names, tags, lambda band: partial(_read, path, band + 1))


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
