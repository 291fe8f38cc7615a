"""The kernel sum of points or segments on a planar grid, as a field of tiles."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..model.arrays import Array, chunks, constant, groups, is_constant, span, take
from ..model.feedback import Check
from ..model.grid import Grid, Window
from ..model.kernels import Kernel
from ..samples.samples import Samples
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
    index: BlockIndex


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
    ) -> None:
        self.grid, self.cell_metres = grid, grid.cell_width * metres_per_unit
        uncut = Footprint(kernel, kernel.reach(0), grid.cell_height / grid.cell_width)
        typical = float(np.median(samples.radii[:: 1 + len(samples) // 1000])) / self.cell_metres
        cells = likely_peaks(samples, peaks, grid, kernel.quartic_radius(typical), shown)
        floor = self._highest(samples, peaks, cells, uncut)
        total = float(np.abs(peaks).sum()) if not kernel.is_bounded else 0.0
        self.budget, cut_height = split_budget(tolerance, floor, total, kernel.is_bounded)
        self.footprint = replace(uncut, cut=kernel.reach(cut_height))
        self.bands = [self._band(*band) for band in radius_bands(samples, peaks)]
        self.windows = grid.windows(
            *_tile_shape(self.footprint, typical, samples.halves is not None)
        )

    def job(self, window: Window, gain: float = 1.0) -> Job | None:
        part, bands = self.grid.part(window), []
        for band in self.bands:
            near = band.index.near(window)
            if len(near):
                bands.append(self._sources(band.samples.take(near), take(band.peaks, near), part))
        if not bands:
            return None
        return partial(_sum_bands, bands, window.shape, self.footprint, self.budget / gain)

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

    def _highest(self, samples: Samples, peaks: Array, cells: Array, footprint: Footprint) -> float:
        """The largest magnitude of the exact sum at the given cells."""
        totals, centres = np.zeros(len(cells)), self.grid.centres(*cells.T)
        north, east = self._reach(samples, footprint) * np.array(
            [self.grid.cell_height, self.grid.cell_width]
        )
        for part in chunks(len(samples), _CHUNK):
            x, y = samples.xy[part].T.copy()
            for probe, centre in enumerate(centres):
                near = np.flatnonzero((y >= centre[1] - north) & (y <= centre[1] + north))
                near = part.start + near[np.abs(x[near] - centre[0]) <= east]
                if len(near):
                    sources = self._sources(samples.take(near), take(peaks, near), self.grid)
                    totals[probe] += _at_origin(sources.moved(*-cells[probe]), footprint)
        return float(np.abs(totals).max(initial=0))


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


def _at_origin(sources: Sources, footprint: Footprint) -> float:
    if sources.halves is None:
        heights = footprint.at(sources.row, sources.column, sources.radius)
    else:
        origin = np.zeros((len(sources), 1), np.intp)
        heights = segment_heights(sources, origin, origin, footprint).ravel()
    return float(np.sum(heights * sources.peak))


def _sum_bands(
    bands: list[Sources], shape: Shape, footprint: Footprint, budget: float, check: Check
) -> Array:
    add = sum_points if bands[0].halves is None else sum_segments
    if len(bands) == 1:
        return add(bands[0], shape, footprint, budget, check)
    tile = np.zeros(shape)
    for band in bands:
        tile += add(band, shape, footprint, budget / len(bands), check)
    return tile
