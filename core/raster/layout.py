"""Lays out the output grid: its extent and its cell size."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyproj import CRS

from ..crs.frame import Frame
from ..crs.systems import as_crs, same_crs, transform
from ..model.arrays import Array, Bounds, bounds_of, finite, mesh
from ..model.checks import optional_length
from ..model.grid import Grid, not_north_up
from ..model.messages import KdeError, Message
from ..model.options import Extent
from ..model.units import Units

MOST_CELLS = 4_000_000_000
_LONGEST_SIDE = 10_000_000
_DEFAULT_MOST_CELLS = 25_000_000
_DEFAULT_MOST_IN_ALL_BANDS = 200_000_000
_BLOCKS = 64
_ROUND = (1.0, 2.0, 2.5, 5.0, 10.0)


@dataclass(frozen=True)
class Layout:
    """What the caller fixed about the grid; the rest follows from the data."""

    pixel_size: float | None
    extent: Extent | None
    template: Grid | None
    units: Units
    most_cells: int = _DEFAULT_MOST_CELLS
    bands: int = 1

    @classmethod
    def of(
        cls,
        pixel_size: float | None,
        extent: Any,
        crs: CRS | None,
        template: Grid | None,
        units: Units,
    ) -> Layout:
        pixel_size = optional_length(pixel_size, Message("The cell size"))
        if template is not None and (pixel_size or extent is not None):
            raise KdeError(
                "The template raster fixes the extent and the cell size. Clear the template, or "
                "leave those two blank."
            )
        if template is not None and not (template.cell_width > 0 and template.cell_height > 0):
            raise not_north_up()
        return cls(pixel_size, _checked_extent(extent, crs), template, units)

    @property
    def has_bounds(self) -> bool:
        return self.extent is not None or self.template is not None

    @property
    def has_cell(self) -> bool:
        return self.pixel_size is not None or self.template is not None

    def for_bands(self, count: int) -> Layout:
        most = min(self.most_cells, _DEFAULT_MOST_IN_ALL_BANDS // count)
        return replace(self, most_cells=most, bands=count)

    def for_sparse(self, xy: Array) -> Layout:
        """For a raster that is never stored, in which empty ground costs next to nothing."""
        low, high = np.reshape(bounds_of(xy), (2, 2))
        blocks = ((xy - low) * ((_BLOCKS - 1) / np.maximum(high - low, 1e-300))).astype(np.intp)
        share = np.count_nonzero(np.bincount(blocks @ [_BLOCKS, 1])) / _BLOCKS**2
        # The kernels spill into the blocks around.
        return replace(
            self, most_cells=int(min(self.most_cells / min(9 * share, 1), MOST_CELLS / 2))
        )

    def grid(
        self, frame: Frame, default_bounds: Bounds, largest_cell: float, across: int = 250
    ) -> Grid:
        """`largest_cell` (m) and `across` (cells on the shorter side) cap an automatic cell."""
        if self.template is not None:
            self._require_size(self.template.bounds, self.template.shape, frame)
            return replace(self.template, crs=frame.crs)
        bounds, keep_corner = default_bounds, False
        if self.extent is not None:
            bounds, keep_corner = _place(self.extent, frame)
        metres = self.pixel_size or self._automatic_cell(bounds, frame, largest_cell, across)
        if frame.is_geodesic and not keep_corner:
            bounds = _within_one_turn(bounds, metres / frame.metres_per_unit)
        cell = metres / frame.metres_per_unit
        if frame.is_geodesic:
            bounds, cell = _fit_to_globe(bounds, cell)
        left, top, rows, columns = _cover(bounds, cell, keep_corner)
        self._require_size(bounds, (rows, columns), frame)
        if frame.is_geodesic:
            columns = min(columns, round(360 / cell))
        return Grid(frame.crs, left, top, cell, cell, columns, rows)

    def _automatic_cell(self, bounds: Bounds, frame: Frame, largest: float, across: int) -> float:
        width, height = _sides(bounds, frame)
        unit = self.units.distance_metres
        cell = round_number(min((min(width, height) / across) or largest, largest) / unit) * unit
        return max(cell, self._cell_that_fits(width, height, self.most_cells))

    def _cell_that_fits(self, width: float, height: float, cells: int) -> float:
        unit = self.units.distance_metres
        least = max(
            math.sqrt(width * height / cells), max(width, height) / (_LONGEST_SIDE - 2), 1e-9
        )
        cell = round_number(least / unit, up=True) * unit
        while (width / cell + 2) * (height / cell + 2) > cells:
            cell = round_number(1.01 * cell / unit, up=True) * unit
        return cell

    def _require_size(self, bounds: Bounds, shape: tuple[int, int], frame: Frame) -> None:
        if self.bands > 1 and self.bands * shape[0] * shape[1] > MOST_CELLS:
            fits = self._cell_that_fits(*_sides(bounds, frame), MOST_CELLS // self.bands)
            raise KdeError(
                "These {bands} bands of {columns} × {rows} cells are above the limit of 4 billion "
                "cells in all. Use a cell of {fits} or more, a smaller extent, or fewer bands.",
                bands=self.bands,
                columns=shape[1],
                rows=shape[0],
                fits=self.units.show(fits),
            )
        if shape[0] * shape[1] > MOST_CELLS or max(shape) > _LONGEST_SIDE:
            raise KdeError(
                "This raster would be {columns} × {rows} cells, above the limit of 4 billion cells "
                "(10 million a side). Use a cell of {fits} or more, or a smaller extent.",
                columns=shape[1],
                rows=shape[0],
                fits=self.units.show(self._cell_that_fits(*_sides(bounds, frame), MOST_CELLS)),
            )


def round_number(value: float, up: bool = False) -> float:
    """The nearest (or next) of 1, 2, 2.5 and 5 times a power of ten."""
    exponent = math.floor(math.log10(value))
    options = [float(f"{step}e{exponent}") for step in _ROUND]
    if up:
        return next(option for option in options if option >= value * (1 - 1e-12))
    return min(options, key=lambda option: abs(math.log(option / value)))


def _checked_extent(extent: Any, crs: CRS | None) -> Extent | None:
    if extent is None:
        return None
    given, own_crs = (
        (extent.bounds, as_crs(extent.crs)) if isinstance(extent, Extent) else (extent, None)
    )
    own_crs = own_crs or crs
    try:
        xmin, ymin, xmax, ymax = map(float, given)
    except (TypeError, ValueError):
        xmin = ymin = xmax = ymax = math.nan
    if own_crs is not None and own_crs.is_geographic and xmax < xmin and xmin > 0 > xmax:
        xmax += 360  # across the 180° meridian
    if not (np.abs([xmin, ymin, xmax, ymax]).max() < 1e15 and xmin < xmax and ymin < ymax):
        raise KdeError(
            "The extent {extent} has no area. Give each minimum below its maximum.",
            extent=str(given),
        )
    return Extent((xmin, ymin, xmax, ymax), own_crs)


def _place(extent: Extent, frame: Frame) -> tuple[Bounds, bool]:
    """The extent in the working CRS, and whether those are the caller's own numbers."""
    if frame.crs is None or same_crs(extent.crs, frame.crs):
        return extent.bounds, True
    places = finite(transform(mesh(extent.bounds, 65), extent.crs, frame.crs))
    if len(places) == 0:
        raise KdeError("The extent lies outside the working CRS. Check the extent and its CRS.")
    if not frame.is_geodesic:
        return bounds_of(places), False
    west, south, east, north = frame.bounds_of(places)
    poles = transform(np.array([[0.0, -90], [0, 90]]), frame.crs, extent.crs)
    holds = ((poles > extent.bounds[:2]) & (poles < extent.bounds[2:])).all(axis=1)
    if holds.any() or east - west > 270:
        return (-180, -90 if holds[0] else south, 180, 90 if holds[1] else north), False
    return (west, south, east, north), False


def _within_one_turn(bounds: Bounds, cell: float) -> Bounds:
    """QGIS draws nothing beyond 180°, so span the map instead, unless that is far too costly."""
    west, south, east, north = bounds
    if west >= -180 and east <= 180:
        return bounds
    affordable = 360 * (north - south) / cell**2 <= 4 * _DEFAULT_MOST_CELLS or east - west > 36
    return (-180, south, 180, north) if affordable else bounds


def _fit_to_globe(bounds: Bounds, cell: float) -> tuple[Bounds, float]:
    """Stop at the poles, and make the cell divide 90° so that the grid closes on itself."""
    west, south, east, north = bounds
    if south >= 90 or north <= -90:
        raise KdeError("The extent lies outside the working CRS. Check the extent and its CRS.")
    return (west, max(south, -90), min(east, west + 360), min(north, 90)), 90 / max(
        1, round(90 / cell)
    )


def _cover(bounds: Bounds, cell: float, keep_corner: bool) -> tuple[float, float, int, int]:
    left, bottom, right, top = bounds
    slack = 1e-6  # of a cell: rounding must not add a row
    if not keep_corner:
        left, top = math.floor(left / cell + slack) * cell, math.ceil(top / cell - slack) * cell
    rows, columns = (
        max(1, math.ceil(side / cell - slack)) for side in (top - bottom, right - left)
    )
    return left, top, rows, columns


def _sides(bounds: Bounds, frame: Frame) -> tuple[float, float]:
    xmin, ymin, xmax, ymax = bounds
    return (xmax - xmin) * frame.metres_per_unit, (ymax - ymin) * frame.metres_per_unit
