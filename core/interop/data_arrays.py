"""Rasters as DataArrays of xarray, georeferenced as rioxarray reads and writes them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..crs.systems import as_crs
from ..model.arrays import Array
from ..model.grid import Grid
from ..model.messages import KdeError
from .optional import library

if TYPE_CHECKING:
    from xarray import DataArray

_MAPPING = "spatial_ref"


def data_array(
    values: Array,
    grid: Grid,
    name: str,
    unit: str,
    tags: Mapping[str, str],
    first: tuple[str, Array] | None = None,
) -> DataArray:
    """`first` is a dimension before y and x, with its labels."""
    reference = {"GeoTransform": " ".join(map(repr, map(float, grid.geotransform)))}
    axes: dict[str, dict[str, str]] = {"X": {}, "Y": {}}
    if grid.crs is not None:
        reference.update(crs_wkt=grid.crs.to_wkt(), spatial_ref=grid.crs.to_wkt())
        axes.update({each.get("axis", ""): each for each in grid.crs.cs_to_cf()})
    coordinates = {
        **dict([first] if first else []),
        "y": ("y", grid.y, axes["Y"]),
        "x": ("x", grid.x, axes["X"]),
        _MAPPING: ((), 0, reference),
    }
    attributes = {"long_name": name, "units": unit, **tags}
    array = library("xarray").DataArray(
        values.copy(), coordinates, list(coordinates)[:-1], name, attributes
    )
    array.encoding["grid_mapping"] = _MAPPING
    return array


def bands_of_array(array: Any) -> list[tuple[str, Any]]:
    """Each band's name and its own array."""
    others = [name for name in array.dims if name not in ("y", "x")]
    if len(others) > 1 or array.ndim != 2 + len(others) or not {"y", "x"} <= set(array.coords):
        raise KdeError(
            "The array has the dimensions {names}. Rename or select, until it has the coordinates "
            "y and x, and at most one more.",
            names=[str(name) for name in array.dims],
        )
    if not others:
        return [("", array)]
    names = array[others[0]].to_index().astype(str)
    return [(name, array.isel({others[0]: number})) for number, name in enumerate(names)]


def read_data_array(array: Any) -> tuple[Array, Grid]:
    """One band's values, north up and with NaN for NoData."""
    array = array.transpose("y", "x").sortby("x").sortby("y", ascending=False)
    x, y = (np.asarray(array[name], np.float64) for name in "xy")
    if min(len(x), len(y)) < 2 or any(
        np.ptp(np.diff(at)) > 0.01 * abs(at[1] - at[0]) for at in (x, y)
    ):
        raise KdeError("The array's cells are not evenly spaced. Resample it first.")
    width, height = (float(np.ptp(at)) / (len(at) - 1) for at in (x, y))
    stated = (each.attrs.get("crs_wkt") for each in array.coords.values())
    crs = as_crs(next(filter(None, stated), None))
    grid = Grid(crs, x[0] - width / 2, y[0] + height / 2, width, height, len(x), len(y))
    values = np.asarray(array, np.float64)
    return np.where(values == array.attrs.get("_FillValue", np.nan), np.nan, values), grid
