"""A raster that is read a strip at a time, and the true size of its cells."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..crs import globe
from ..crs.distortion import box_probes, distortion, scale_range
from ..crs.systems import WGS84, transform, unit_size
from ..engine import quadratic
from ..geometry.segments import Segments
from ..model.arrays import Array
from ..model.feedback import Feedback, checkpoint
from ..model.grid import Grid, Window

_STRIP_CELLS = 2_000_000
_AREA_NODES = 64


@dataclass(frozen=True)
class Blocks:
    """`read` gives a window's values, with NaN for NoData.

    per_cell: the values are amounts in each cell, not densities.
    metres_per_unit: used only if the grid has no CRS.
    """

    grid: Grid
    read: Callable[[Window], Array]
    per_cell: bool = False
    metres_per_unit: float = 1.0

    def strips(self, feedback: Feedback) -> Iterator[tuple[Window, Array]]:
        grid = self.grid
        for window in grid.windows(max(1, _STRIP_CELLS // grid.columns), grid.columns):
            checkpoint(feedback, window.row / grid.rows)
            with np.errstate(over="ignore"):
                values = self.read(window).astype(np.float32)
            values[np.isinf(values)] = np.nan
            yield window, values

    def volumes(self, window: Window, values: Array) -> Array:
        """Each cell's share of the volume, up to a factor. Negative cells and NoData have none."""
        positive = np.where(values > 0, values, 0).astype(np.float64)
        if self.per_cell or self._flat_unit is not None:
            return positive
        grid = self.grid
        if grid.crs is not None and grid.crs.is_geographic:
            latitudes = grid.part(window).y
            return (
                positive * globe.cell_areas(latitudes, grid.cell_width, grid.cell_height)[:, None]
            )
        rows = (np.arange(window.rows) + window.row + 0.5) * (_AREA_NODES / grid.rows) + 1
        columns = (np.arange(grid.columns) + 0.5) * (_AREA_NODES / grid.columns) + 1
        return positive * quadratic.resample(self._area_lattice, rows, columns)

    def ground_area(self, rings: list[Array]) -> float:
        """The square metres inside rings that have the inside on their left."""
        edges = Segments.around(rings)
        if self._flat_unit is not None:
            return edges.enclosed_area() * self._flat_unit**2
        start, end = (transform(xy, self.grid.crs, WGS84) for xy in (edges.start, edges.end))
        return globe.enclosed_area(start, end)

    @cached_property
    def _flat_unit(self) -> float | None:
        """Metres in a CRS unit, if the grid is true to scale."""
        crs = self.grid.crs
        if crs is None:
            return self.metres_per_unit
        lonlat = transform(box_probes(np.reshape(self.grid.bounds, (2, 2))), crs, WGS84)
        flat = (
            crs.is_projected
            and np.isfinite(lonlat).all()
            and distortion(scale_range(crs, lonlat)) <= 0.01
        )
        return unit_size(crs) if flat else None

    @cached_property
    def _area_lattice(self) -> Array:
        grid, steps = self.grid, np.arange(_AREA_NODES + 1) / _AREA_NODES
        row, column = (
            at.ravel() for at in np.meshgrid(steps * grid.rows, steps * grid.columns, indexing="ij")
        )
        corners = [
            grid.centres(row + down, column + across)
            for down, across in ((0, 0), (0.1, 0), (0, 0.1))
        ]
        with np.errstate(invalid="ignore"):
            here, below, beside = (
                globe.cartesian(transform(xy, grid.crs, WGS84)) for xy in corners
            )
            areas = np.linalg.norm(np.cross(below - here, beside - here), axis=1)
        areas[~np.isfinite(areas)] = (
            np.median(areas[np.isfinite(areas)]) if np.isfinite(areas).any() else 1
        )
        return np.pad(areas.reshape(_AREA_NODES + 1, -1), 1, "reflect", reflect_type="odd")
