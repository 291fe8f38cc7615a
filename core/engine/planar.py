"""The kernel sum of points or segments on a planar grid, as a field of tiles."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..model.arrays import Array, at_most, chunks, constant, groups, is_constant, span, take
from ..model.feedback import Check
from ..model.grid import Grid, Window
from ..model.kernels import Kernel
from ..samples.samples import Samples
from . import accelerator
from .index import BlockIndex
from .peak import Shown, likely_peaks, split_budget
from .points import sum_points
from .run import Job
from .segments import segment_heights, sum_segments
from .tile import Footprint, Shape, Sources

_FEW_RADII = 8
_CHUNK = 1 << 16


@dataclass(frozen=True)
class _Band:
    """Samples of similar radius."""

    samples: Samples
    peaks: Array
    index: BlockIndex | None

    def near(self, window: Window) -> Iterator[tuple[Samples, Array]]:
        """With an index, one batch at most; without, all the samples in several."""
        if self.index is None:
            for part in chunks(len(self.samples), _CHUNK):
                yield self.samples.part(part), self.peaks[part]
        elif len(near := self.index.near(window)):
            yield self.samples.take(near), take(self.peaks, near)


class PlanarField:
    """The sum of `peaks[i] · height(distance / radii[i])` at each cell centre."""

    def __init__(
        self,
        samples: Samples,
        peaks: Array,
        grid: Grid,
        metres_per_unit: float,
        kernel: Kernel,
        tolerance: float,
        shown: Shown = None,
        floor: float | None = None,
        longest: float = math.inf,
    ) -> None:
        """The tolerance is a share of `floor`, if given. No kernel reaches over `longest` radii."""
        self.grid, self.cell_metres = grid, grid.cell_width * metres_per_unit
        uncut = Footprint(kernel, kernel.reach(0), grid.cell_height / grid.cell_width)
        typical = float(np.median(at_most(1000, samples.radii))) / self.cell_metres
        self.is_compiled = accelerator.consider(_saving(samples, kernel, typical))
        total = float(np.abs(peaks).sum()) if not kernel.is_bounded else 0.0
        bands = radius_bands(samples, peaks)
        self.footprint = uncut
        # The index serves the floor too, unless the kernel's reach depends on that.
        self.bands = [self._band(*band) for band in bands] if kernel.is_bounded else []
        if floor is None:
            cells = likely_peaks(samples, peaks, grid, kernel.quartic_radius(typical), shown)
            floor = self._highest(self.bands or [_Band(*band, None) for band in bands], cells)
        self.budget, cut_height = split_budget(tolerance, floor, total, kernel.is_bounded)
        self.footprint = replace(uncut, cut=min(kernel.reach(cut_height), longest))
        self.bands = self.bands or [self._band(*band) for band in bands]
        largest = _tile_shape(self.footprint, typical, samples.halves is not None)
        self.windows = grid.windows(*_evened(largest, grid.shape))

    def job(self, window: Window, gain: float = 1.0) -> Job | None:
        part = self.grid.part(window)
        bands = [self._sources(*near, part) for band in self.bands for near in band.near(window)]
        if not bands:
            return None
        budget = self.budget / gain
        return partial(_sum_bands, bands, window.shape, self.footprint, budget, self.is_compiled)

    def _band(self, samples: Samples, peaks: Array) -> _Band:
        index = BlockIndex(samples.xy, self.grid, self._reach(samples, self.footprint))
        return _Band(samples, peaks, index)

    def _reach(self, samples: Samples, footprint: Footprint) -> tuple[float, float]:
        """In rows and columns."""
        rows, columns = footprint.reach(span(samples.radii)[1] / self.cell_metres)
        if samples.halves is not None:
            rows += np.abs(samples.halves[:, 1]).max() / self.grid.cell_height
            columns += np.abs(samples.halves[:, 0]).max() / self.grid.cell_width
        return rows, columns

    def _sources(self, samples: Samples, peaks: Array, grid: Grid) -> Sources:
        if is_constant(samples.radii):
            radii = constant(samples.radii[0] / self.cell_metres, len(samples))
        else:
            radii = samples.radii / self.cell_metres
        halves = None
        if samples.halves is not None:
            halves = samples.halves[:, ::-1] / [-grid.cell_height, grid.cell_width]
        return Sources(*grid.locate(samples.xy), peaks, radii, halves)

    def _highest(self, bands: list[_Band], cells: Array) -> float:
        """The largest magnitude of the exact sum at the given cells."""

        def at(window: Window) -> float:
            part = self.grid.part(window)
            near = (self._sources(*each, part) for band in bands for each in band.near(window))
            reaching = (each.reaching(window.shape, self.footprint) for each in near)
            return abs(sum(_at_origin(each, self.footprint) for each in reaching))

        return max((at(Window(int(row), int(column), 1, 1)) for row, column in cells), default=0.0)


def radius_bands(samples: Samples, peaks: Array) -> list[tuple[Samples, Array]]:
    """Split samples by radius: one band for each radius if there are few, else for each octave."""
    smallest, largest = span(samples.radii)
    if smallest == largest:
        return [(samples.with_radius(largest), peaks)]
    keys = np.floor(np.log2(samples.radii / smallest)).astype(np.uint8)
    if len(np.unique(samples.radii[:1000])) <= _FEW_RADII:
        distinct, which = np.unique(samples.radii, return_inverse=True)
        if len(distinct) <= _FEW_RADII:
            keys = which.astype(np.uint8)
    return [(samples.take(members), take(peaks, members)) for _, members in groups(keys)]


def _tile_shape(footprint: Footprint, radius: float, segments: bool) -> Shape:
    """Large enough that the margin is a small part of the work, small enough for the cache."""
    reach = max(footprint.reach(radius))
    if segments and reach <= 24:  # each becomes several points
        return 256, 256
    if footprint.kernel.profile.power == 0:  # swept row by row, which is faster for long rows
        return 256, 2048
    return (512, 512) if reach <= 128 else (1024, 1024)


def _evened(tile: Shape, grid: Shape) -> Shape:
    """On a small grid, equal tiles keep the threads equally busy, and share their stencils."""
    counts = [math.ceil(cells / side) for cells, side in zip(grid, tile)]
    rows, columns = (16 * math.ceil(cells / count / 16) for cells, count in zip(grid, counts))
    return (min(rows, tile[0]), min(columns, tile[1])) if max(counts) <= 4 else tile


def _saving(samples: Samples, kernel: Kernel, radius: float) -> float:
    """The seconds that the compiled loops would surely save. `radius` is in cells."""
    power, is_varied = kernel.profile.power, not is_constant(samples.radii)
    if power is None or kernel.norm != "euclidean":
        return len(samples) * 3e-8
    if samples.halves is not None:
        return len(samples) * (2e-5 if power < 2 else 5e-7)
    return len(samples) * (min(2e-6, 1e-7 * radius) if is_varied else 1e-7)


def _at_origin(sources: Sources, footprint: Footprint) -> float:
    if sources.halves is None:
        heights = footprint.at(sources.row, sources.column, sources.radius)
    else:
        origin = np.zeros((len(sources), 1), np.intp)
        heights = segment_heights(sources, origin, origin, footprint).ravel()
    return float(np.sum(heights * sources.peak))


def _sum_bands(
    bands: list[Sources],
    shape: Shape,
    footprint: Footprint,
    budget: float,
    is_compiled: bool,
    check: Check,
) -> Array:
    if is_compiled:  # this may be a worker in another process
        accelerator.load()
    add = sum_points if bands[0].halves is None else sum_segments
    if len(bands) == 1:
        return add(bands[0], shape, footprint, budget, check)
    tile = np.zeros(shape)
    for band in bands:
        tile += add(band, shape, footprint, budget / len(bands), check)
    return tile
