"""A raster that is read a strip at a time, and the true size of its cells."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..crs.chart import Chart
from ..engine import quadratic
from ..geometry.areas import ground_areas
from ..geometry.coverage import covered_centres
from ..geometry.segments import Segments
from ..model.arrays import Array, mesh
from ..model.feedback import Feedback, checkpoint
from ..model.grid import Grid, Window

_STRIP_CELLS = 2_000_000
_AREA_NODES = 64
_EVEN = 1e-3

Reader = Callable[[Window], Array]


@dataclass(frozen=True)
class Blocks:
    """`read` gives a window's values, with NaN for NoData.

    per_cell: the values are amounts in each cell, not densities.
    metres_per_unit: used only if the grid has no CRS.
    p_values: the values are those of a test, so the low ones are hot.
    """

    grid: Grid
    read: Reader
    per_cell: bool = False
    metres_per_unit: float = 1.0
    p_values: bool = False

    def strips(self, feedback: Feedback) -> Iterator[tuple[Window, Array]]:
        grid = self.grid
        for window in grid.windows(max(1, _STRIP_CELLS // grid.columns), grid.columns):
            checkpoint(feedback, window.row / grid.rows)
            yield window, self.values(window)

    def values(self, window: Window) -> Array:
        """As float32, with NaN too for what is infinite, or off the map."""
        with np.errstate(over="ignore"):
            values = self.read(window).astype(np.float32)
        values[np.isinf(values)] = np.nan
        if self.rim is not None:
            values[~covered_centres(self.rim, self.grid.part(window))] = np.nan
        return values

    def within_one_turn(self) -> Blocks:
        """Without the columns that repeat others, as where both -180° and 180° have a cell."""
        period, grid = self.chart and self.chart.period, self.grid
        if not period or round(period / grid.cell_width) >= grid.columns:
            return self
        return replace(self, grid=replace(grid, columns=max(1, round(period / grid.cell_width))))

    def sizes(self, window: Window) -> Array:
        """What a value of 1 in each cell adds to the volume, up to a factor."""
        chart, grid = self.chart, self.grid
        if self.per_cell or chart is None or self._is_even:
            return np.broadcast_to(1.0, window.shape)
        if chart.is_lonlat:
            areas = chart.globe.cell_areas(grid.part(window).y, grid.cell_width, grid.cell_height)
            return np.broadcast_to(areas[:, None], window.shape)
        rows = (np.arange(window.rows) + window.row + 0.5) * (_AREA_NODES / grid.rows) + 1
        columns = (np.arange(window.columns) + window.column + 0.5) * (
            _AREA_NODES / grid.columns
        ) + 1
        return quadratic.resample(self._area_lattice, rows, columns)

    def volumes(self, window: Window, values: Array) -> Array:
        """Negative cells and NoData have none."""
        return np.where(values > 0, values, 0) * self.sizes(window)

    def ground_areas(self, shapes: Sequence[Sequence[Array]]) -> Array:
        """The square metres of shapes whose rings have the inside on their left."""
        edges = [Segments.around(rings).owned_by(number) for number, rings in enumerate(shapes)]
        if self.chart is None:
            return np.array([each.enclosed_area() for each in edges]) * self.metres_per_unit**2
        return ground_areas(Segments.joined(edges), len(shapes), self.chart)

    @cached_property
    def chart(self) -> Chart | None:
        return None if self.grid.crs is None else Chart(self.grid.crs)

    @cached_property
    def wraps(self) -> bool:
        """Whether the last column borders on the first, as on a map of the whole world."""
        period, grid = self.chart and self.chart.period, self.grid
        return bool(period and round(period / grid.cell_width) == grid.columns)

    @cached_property
    def rim(self) -> Segments | None:
        """The edge of a map that ends within the raster, as Mollweide's does."""
        chart, bounds = self.chart, self.grid.bounds
        if chart is None or chart.period or chart.holds(mesh(bounds, 3)).all():
            return None
        # Imported late, so that only such rasters need shapely.
        from ..geometry.lonlat import valid_window
        from ..geometry.polygons import outline, valid_polygons

        return outline(valid_polygons(valid_window(bounds, chart)))

    @cached_property
    def _is_even(self) -> bool:
        """Whether all cells are of one size on the ground."""
        return (
            self.chart is not None
            and not self.chart.is_lonlat
            and np.ptp(self._area_lattice) < _EVEN * self._area_lattice.mean()
        )

    @cached_property
    def _area_lattice(self) -> Array:
        grid, steps, chart = (
            self.grid,
            np.arange(_AREA_NODES + 1) / _AREA_NODES,
            Chart(self.grid.crs),
        )
        row, column = (
            at.ravel() - 0.5
            for at in np.meshgrid(steps * grid.rows, steps * grid.columns, indexing="ij")
        )
        corners = [
            grid.centres(row + down, column + across)
            for down, across in ((0, 0), (0.1, 0), (0, 0.1))
        ]
        with np.errstate(invalid="ignore"):
            here, below, beside = (chart.globe.cartesian(chart.lonlat(xy)) for xy in corners)
            areas = np.linalg.norm(np.cross(below - here, beside - here), axis=1)
        known = np.isfinite(areas)
        areas[~known] = np.median(areas[known]) if known.any() else 1
        return np.pad(areas.reshape(_AREA_NODES + 1, -1), 1, "reflect", reflect_type="odd")
