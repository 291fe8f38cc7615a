"""The kernel sum of points on the globe, on a longitude/latitude grid. Always summed exactly."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ..crs import globe
from ..model.arrays import Array, chunks, groups, span
from ..model.feedback import Check
from ..model.grid import Grid, Window
from ..model.kernels import Kernel, gauss_rule
from ..samples.samples import Samples
from .boxes import CHUNK_CELLS, add_boxes, box_side, box_starts
from .peak import Shown, likely_peaks, split_budget
from .planar import radius_bands
from .run import Job
from .tile import Footprint


class SphereField:
    """The sum of `peaks[i] · height(distance / radii[i])`, times the cell's area if `per_cell`."""

    def __init__(
        self,
        samples: Samples,
        peaks: Array,
        grid: Grid,
        kernel: Kernel,
        tolerance: float,
        per_cell: bool = False,
        shown: Shown = None,
    ) -> None:
        self.grid, self.per_cell = grid, per_cell
        west, _, east, _ = grid.bounds
        xy = np.column_stack(
            [globe.wrap(samples.xy[:, 0], (west + east) / 2 - 180), samples.xy[:, 1]]
        )
        samples = Samples(xy, peaks, samples.radii)
        self.footprint = Footprint(kernel, _cut(samples, grid, kernel, tolerance, shown))
        samples = samples.take(np.argsort(xy[:, 1]))
        self.bands = [band for band, _ in radius_bands(samples, samples.weights)]
        self.windows = grid.windows(256, 1024)

    def job(self, window: Window, gain: float = 1.0) -> Job | None:
        part = self.grid.part(window)
        bands = [near for band in self.bands if len(near := self._near(band, part))]
        return partial(_sum_bands, bands, part, self.footprint, self.per_cell) if bands else None

    def _near(self, band: Samples, part: Grid) -> Samples:
        """The samples that reach the tile, each at every turn of longitude from which it does."""
        west, south, east, north = part.bounds
        reach = span(band.radii)[1] * self.footprint.cut
        pad = reach / globe.SHORTEST_DEGREE
        band = band.take(np.arange(*np.searchsorted(band.xy[:, 1], [south - pad, north + pad])))
        turns = np.array([[-360.0], [0.0], [360.0]])
        distance = np.abs(band.xy[:, 0] + turns - (west + east) / 2) - (east - west) / 2
        turn, index = np.nonzero(distance <= globe.longitude_reach(band.xy[:, 1], reach))
        near = band.take(index)
        near.xy[:, 0] += turns[turn, 0]
        return near


def sphere_volumes(kernel: Kernel, radii: Array) -> Array:
    """Each kernel's integral over the globe, in m². It is a little less than over the plane."""
    smallest, largest = span(radii)
    ladder = np.geomspace(smallest, largest, 1 if smallest == largest else 200)[:, None]
    nodes, weights = gauss_rule(64)
    end = np.minimum(ladder * kernel.reach(1e-18), math.pi * globe.MEAN_RADIUS)
    rings = 2 * math.pi * globe.MEAN_RADIUS * np.sin(end * nodes / globe.MEAN_RADIUS)
    volumes = (end * weights * rings * kernel.height((end * nodes / ladder) ** 2)).sum(axis=1)
    return np.interp(radii, ladder[:, 0], volumes / ladder[:, 0] ** 2) * radii**2


def heights_on_globe(
    latitude: Array, rows: Array, apart: Array, radius: Array, footprint: Footprint
) -> Array:
    """Kernel i at the latitudes rows[i, j], and apart[i, k] degrees east of its point."""
    axial, height = (values[:, None] for values in globe.meridian_position(latitude))
    row_axial, row_height = globe.meridian_position(rows)
    diameter = 2 * globe.MEAN_RADIUS
    north = ((row_axial - axial) ** 2 + (row_height - height) ** 2) / diameter**2
    across = 4 * axial * row_axial / diameter**2
    squared = across[:, :, None] * (np.sin(np.radians(apart) / 2) ** 2)[:, None, :]
    squared += north[:, :, None]  # the squared sine of half the angle
    if squared.max(initial=0) < 1e-3:
        squared *= 1 + squared * (1 / 3 + squared * (8 / 45))  # arcsin², to one part in 10⁹
    else:
        squared = np.arcsin(np.sqrt(np.minimum(squared, 1))) ** 2
    squared *= ((diameter / radius) ** 2)[:, None, None]
    return footprint.height(squared)


def _cut(samples: Samples, grid: Grid, kernel: Kernel, tolerance: float, shown: Shown) -> float:
    if kernel.is_bounded:
        return 1.0
    radius = (
        kernel.quartic_radius(span(samples.radii)[0]) / globe.METRES_PER_DEGREE / grid.cell_height
    )
    cells = likely_peaks(samples, samples.weights, grid, radius, shown)
    places, floor = globe.cartesian(samples.xy), 0.0
    for centre in globe.cartesian(grid.centres(*cells.T)):
        distance = globe.arc(np.linalg.norm(places - centre, axis=1)) / samples.radii
        floor = max(floor, abs(float(np.sum(samples.weights * kernel.height(distance**2)))))
    return kernel.reach(split_budget(tolerance, floor, np.abs(samples.weights).sum(), False)[1])


def _sum_bands(
    bands: list[Samples], grid: Grid, footprint: Footprint, per_cell: bool, check: Check
) -> Array:
    tile = np.zeros(grid.shape)
    for band in bands:
        reach = span(band.radii)[1] * footprint.cut
        sideways = globe.longitude_reach(band.xy[:, 1], reach) / grid.cell_width
        # Kernels cover more columns towards the poles; those of like width share a box size.
        for _, members in groups(np.ceil(6 * np.log2(sideways + 1))):
            members = members[np.argsort(band.xy[members, 1])]
            cells = reach / globe.SHORTEST_DEGREE / grid.cell_height, sideways[members].max()
            _add(tile, band.take(members), grid, cells, footprint, check)
    if per_cell:
        tile *= globe.cell_areas(grid.y, grid.cell_width, grid.cell_height)[:, None]
    return tile


def _add(
    tile: Array,
    samples: Samples,
    grid: Grid,
    reach: tuple[float, float],
    footprint: Footprint,
    check: Check,
) -> None:
    rows, columns = box_side(reach[0], grid.rows), box_side(reach[1], grid.columns)
    row, column = grid.locate(samples.xy)
    top = box_starts(row, reach[0], rows, grid.rows)
    left = box_starts(column, reach[1], columns, grid.columns)
    x, y = grid.x, grid.y
    for part in chunks(len(samples), CHUNK_CELLS / 4 / (rows * columns)):
        check()
        longitude, latitude = samples.xy[part].T
        apart = x[left[part, None] + np.arange(columns)] - longitude[:, None]
        latitudes = y[top[part, None] + np.arange(rows)]
        boxes = heights_on_globe(latitude, latitudes, apart, samples.radii[part], footprint)
        # Beyond half a turn, a cell belongs to the same point one turn on.
        own = (apart > -180 + 1e-9) & (apart <= 180 + 1e-9)
        boxes *= (samples.weights[part, None] * own)[:, None, :]
        add_boxes(tile, top[part], left[part], boxes)
