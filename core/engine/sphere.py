"""The kernel sum of points on the globe, on a longitude/latitude grid. No lattice is used."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..crs.globe import Globe, wrap
from ..model.arrays import Array, chunks, groups, span
from ..model.feedback import Check
from ..model.grid import Grid, Window
from ..model.kernels import Kernel, gauss_rule
from ..samples.samples import Samples
from . import accelerator, fast_sweep
from .boxes import CHUNK_CELLS, add_boxes, box_side, box_starts
from .peak import Shown, likely_peaks, split_budget
from .planar import radius_bands
from .run import Job
from .tile import Footprint, Sources


class SphereField:
    """The sum of `peaks[i] · height(distance / radii[i])`, times the cell's area if `per_cell`."""

    def __init__(
        self,
        samples: Samples,
        peaks: Array,
        grid: Grid,
        globe: Globe,
        kernel: Kernel,
        tolerance: float,
        per_cell: bool = False,
        shown: Shown = None,
        floor: float | None = None,
    ) -> None:
        self.grid, self.globe, self.per_cell = grid, globe, per_cell
        samples = facing(Samples(samples.xy, peaks, samples.radii), grid)
        self.footprint = Footprint(
            kernel, _cut(samples, grid, globe, kernel, tolerance, shown, floor)
        )
        self.bands = [band for band, _ in radius_bands(samples, samples.weights)]
        self.windows = grid.windows(256, 1024)
        cells = (span(samples.radii)[0] / globe.metres_per_degree / grid.cell_height) ** 2
        is_flat = _is_nearly_flat(samples, globe, kernel, tolerance)
        self.is_swept = is_flat and accelerator.consider(
            len(samples) * min(cells, grid.cells) * 1e-8
        )

    def job(self, window: Window, gain: float = 1.0) -> Job | None:
        part = self.grid.part(window)
        bands = [
            near
            for band in self.bands
            if len(near := reaching(band, part, self.globe, self.footprint.cut))
        ]
        add = _sweep_on_globe if self.is_swept else sum_on_globe
        return (
            partial(add, bands, part, self.globe, self.footprint, self.per_cell) if bands else None
        )


def facing(samples: Samples, grid: Grid) -> Samples:
    """Sorted by latitude, and each within half a turn of the grid's middle."""
    west, _, east, _ = grid.bounds
    xy = np.column_stack([wrap(samples.xy[:, 0], (west + east) / 2 - 180), samples.xy[:, 1]])
    return replace(samples, xy=xy).take(np.argsort(xy[:, 1]))


def reaching(band: Samples, part: Grid, globe: Globe, cut: float, extra: float = 0.0) -> Samples:
    """Of samples from `facing`, those that reach the tile, at every turn from which they do.

    extra: metres to add to each kernel's reach.
    """
    west, south, east, north = part.bounds
    reach = span(band.radii)[1] * cut + extra
    pad = reach / globe.shortest_degree
    band = band.take(np.arange(*np.searchsorted(band.xy[:, 1], [south - pad, north + pad])))
    turns = np.array([[-360.0], [0.0], [360.0]])
    distance = np.abs(band.xy[:, 0] + turns - (west + east) / 2) - (east - west) / 2
    turn, index = np.nonzero(distance <= globe.longitude_reach(band.xy[:, 1], reach))
    near = band.take(index)
    near.xy[:, 0] += turns[turn, 0]
    return near


def sphere_volumes(kernel: Kernel, radii: Array, globe: Globe) -> Array:
    """Each kernel's integral over the globe, in m². It is a little less than over the plane."""
    smallest, largest = span(radii)
    ladder = np.geomspace(smallest, largest, 1 if smallest == largest else 200)[:, None]
    nodes, weights = gauss_rule(64)
    end = np.minimum(ladder * kernel.reach(1e-18), math.pi * globe.radius)
    rings = 2 * math.pi * globe.radius * np.sin(end * nodes / globe.radius)
    volumes = (end * weights * rings * kernel.height((end * nodes / ladder) ** 2)).sum(axis=1)
    return np.interp(radii, ladder[:, 0], volumes / ladder[:, 0] ** 2) * radii**2


def heights_on_globe(
    globe: Globe, latitude: Array, rows: Array, apart: Array, radius: Array, footprint: Footprint
) -> Array:
    """Kernel i at the latitudes rows[i, j], and apart[i, k] degrees east of its point."""
    squared = angles_on_globe(globe, latitude, rows, apart)
    squared *= ((2 * globe.radius / radius) ** 2)[:, None, None]
    return footprint.height(squared)


def angles_on_globe(globe: Globe, latitude: Array, rows: Array, apart: Array) -> Array:
    """For the same places, the square of half the angle at the globe's centre."""
    axial, height = (values[:, None] for values in globe.meridian_position(latitude))
    row_axial, row_height = globe.meridian_position(rows)
    diameter = 2 * globe.radius
    north = ((row_axial - axial) ** 2 + (row_height - height) ** 2) / diameter**2
    across = 4 * axial * row_axial / diameter**2
    squared = across[:, :, None] * (np.sin(np.radians(apart) / 2) ** 2)[:, None, :]
    squared += north[:, :, None]  # the squared sine of half the angle
    if squared.max(initial=0) < 1e-3:
        squared *= 1 + squared * (1 / 3 + squared * (8 / 45))  # arcsin², to one part in 10⁹
    else:
        squared = np.arcsin(np.sqrt(squared.clip(0, 1))) ** 2
    return squared


def _cut(
    samples: Samples,
    grid: Grid,
    globe: Globe,
    kernel: Kernel,
    tolerance: float,
    shown: Shown,
    floor: float | None = None,
) -> float:
    if kernel.is_bounded:
        return 1.0
    floor = floor or _highest(samples, grid, globe, kernel, shown)
    return kernel.reach(split_budget(tolerance, floor, np.abs(samples.weights).sum(), False)[1])


def _highest(samples: Samples, grid: Grid, globe: Globe, kernel: Kernel, shown: Shown) -> float:
    radius = (
        kernel.quartic_radius(span(samples.radii)[0]) / globe.metres_per_degree / grid.cell_height
    )
    cells = likely_peaks(samples, samples.weights, grid, radius, shown)
    places, floor = globe.cartesian(samples.xy), 0.0
    for centre in globe.cartesian(grid.centres(*cells.T)):
        distance = globe.arc(np.linalg.norm(places - centre, axis=1)) / samples.radii
        floor = max(floor, abs(float(np.sum(samples.weights * kernel.height(distance**2)))))
    return floor


def _is_nearly_flat(samples: Samples, globe: Globe, kernel: Kernel, tolerance: float) -> bool:
    """Whether each kernel is so small that, along a parallel, it is a polynomial."""
    degrees = globe.longitude_reach(np.array(span(samples.xy[:, 1])), span(samples.radii)[1]).max()
    # Squared distances are then wrong by a sixth of the squared angle at most.
    is_small = 2 * math.radians(degrees) ** 2 + 1e-6 <= tolerance
    return is_small and bool(kernel.profile.power) and span(samples.weights)[0] >= 0


def _sweep_on_globe(
    bands: list[Samples],
    grid: Grid,
    globe: Globe,
    footprint: Footprint,
    per_cell: bool,
    check: Check,
) -> Array:
    accelerator.load()
    loops, tile, others = accelerator.loops(), np.zeros(grid.shape), []
    for band in bands:
        sources = Sources(*grid.locate(band.xy), band.weights, band.radii)
        largest = sources.largest_radius
        sideways = globe.longitude_reach(np.array(span(band.xy[:, 1])), largest).max()
        reach = 1 / globe.shortest_degree / grid.cell_height, sideways / largest / grid.cell_width
        if loops is None or reach[1] * largest < 2:  # whose polynomials would lose digits
            others.append(band)
            continue
        # Metres along the meridian and from the axis, in a table finer than they need.
        latitudes = np.linspace(*span(np.append(grid.y, span(band.xy[:, 1]))), 4096)
        axial, height = globe.meridian_position(latitudes)
        north = np.append(0, np.hypot(np.diff(axial), np.diff(height)).cumsum())
        stretch = 1 / (axial * math.radians(grid.cell_width))
        along = (
            np.interp(at, latitudes, of)
            for at in (band.xy[:, 1], grid.y)
            for of in (north, stretch)
        )
        chords = fast_sweep.Chords(reach, 1.0, 1.0, 0.0, *along)
        power = footprint.kernel.profile.power or 0
        tile += fast_sweep.add_up(loops, sources, grid.shape, power, chords, check)
    tile += sum_on_globe(others, grid, globe, footprint, False, check)
    return _times_areas(tile, grid, globe) if per_cell else tile


def sum_on_globe(
    bands: list[Samples],
    grid: Grid,
    globe: Globe,
    footprint: Footprint,
    per_cell: bool,
    check: Check,
) -> Array:
    def heights(some: Samples, latitudes: Array, apart: Array) -> Array:
        return heights_on_globe(globe, some.xy[:, 1], latitudes, apart, some.radii, footprint)

    tile = np.zeros(grid.shape)
    for band in bands:
        add_on_globe(tile, band, grid, globe, span(band.radii)[1] * footprint.cut, heights, check)
    return _times_areas(tile, grid, globe) if per_cell else tile


def _times_areas(tile: Array, grid: Grid, globe: Globe) -> Array:
    tile *= globe.cell_areas(grid.y, grid.cell_width, grid.cell_height)[:, None]
    return tile


def add_on_globe(
    tile: Array,
    samples: Samples,
    grid: Grid,
    globe: Globe,
    reach: float,
    heights: Callable[[Samples, Array, Array], Array],
    check: Check,
) -> None:
    """Add each sample's weight times its `heights`, at the cells within `reach` metres.

    `heights` takes samples, the latitudes of each one's rows, and the degrees east to its columns.
    """
    sideways = globe.longitude_reach(samples.xy[:, 1], reach) / grid.cell_width
    upwards, x, y = reach / globe.shortest_degree / grid.cell_height, grid.x, grid.y
    # Kernels cover more columns towards the poles; those of like width share a box size.
    for _, members in groups(np.ceil(6 * np.log2(sideways + 1))):
        group = samples.take(members[np.argsort(samples.xy[members, 1])])
        across, (row, column) = sideways[members].max(), grid.locate(group.xy)
        rows, columns = box_side(upwards, grid.rows), box_side(across, grid.columns)
        tops = box_starts(row, upwards, rows, grid.rows)
        lefts = box_starts(column, across, columns, grid.columns)
        for part in chunks(len(group), CHUNK_CELLS / 4 / (rows * columns)):
            check()
            some, top, left = group.part(part), tops[part], lefts[part]
            apart = x[left[:, None] + np.arange(columns)] - some.xy[:, :1]
            boxes = heights(some, y[top[:, None] + np.arange(rows)], apart)
            # Beyond half a turn, a cell belongs to the same sample one turn on.
            own = (apart > -180 + 1e-9) & (apart <= 180 + 1e-9)
            boxes *= (some.weights[:, None] * own)[:, None, :]
            add_boxes(tile, top, left, boxes)
