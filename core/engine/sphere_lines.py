"""The kernel sum of segments on the globe, on a longitude/latitude grid.

Exactly, each short piece is a chord through the globe, along which the kernel is integrated. If
that is cheaper and keeps the tolerance, it becomes a few points instead, binned where they crowd.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..crs.frame import Frame
from ..crs.globe import Globe
from ..model.arrays import Array, constant, span, uneven_chunks
from ..model.feedback import Check
from ..model.grid import Grid, Window
from ..model.kernels import Kernel
from ..samples.samples import Samples
from .peak import Shown, likely_peaks, split_budget
from .run import Job
from .segments import GAUSS_NODES, LONGEST, mean_heights, quadrature_error
from .sphere import add_on_globe, facing, reaching, sum_on_globe
from .tile import Footprint
from .zonal import ZonalLattice, gauss_points

FINEST = 1e-6  # of the tolerances that chords can keep
_CHORD_NS, _POINT_NS = 200.0, 36.0  # for one cell, on the scale of the lattice's estimate
_SHORTEST_PIECE = 1e-4  # radii
_MOST_PIECES = 1 << 20  # at once
_NODES_PER_RADIUS = 54  # of the first lattice tried


@dataclass(frozen=True)
class _Sum:
    """What every tile needs. `stray` is the metres by which a chord may leave its course."""

    frame: Frame
    footprint: Footprint
    radius: float
    stray: float
    per_cell: bool


class SphereLinesField:
    """The sum of `peaks[i]` times the mean height along segment i. All have one radius."""

    def __init__(
        self,
        samples: Samples,
        peaks: Array,
        grid: Grid,
        frame: Frame,
        kernel: Kernel,
        tolerance: float,
        per_cell: bool = False,
        shown: Shown = None,
    ) -> None:
        radius, tolerance = float(samples.radii[0]), max(tolerance, FINEST)
        width, samples = min(radius, kernel.quartic_radius(radius)), replace(samples, weights=peaks)
        samples = samples.split(
            np.ceil(_lengths(samples, frame.globe) / (LONGEST * width)).astype(np.intp).clip(1),
            frame,
        )
        self.grid, self.samples = grid, facing(samples, grid)
        # A kernel with a step feels a sideways shift more, where its rim grazes the line.
        stray = width * (tolerance / 8 if kernel.smoothness else max(tolerance**1.5, FINEST / 8))
        whole = _Sum(frame, Footprint(kernel, kernel.reach(1e-12)), radius, stray, per_cell)
        self.longest = span(_lengths(self.samples, frame.globe))[1]
        floor = self._floor(whole, width, shown)
        self.budget, height = split_budget(tolerance, floor, np.abs(peaks).sum(), kernel.is_bounded)
        self.sum = replace(whole, footprint=Footprint(kernel, kernel.reach(height)))
        self.windows = grid.windows(64, 256)

    def job(self, window: Window, gain: float = 1.0) -> Job | None:
        part = self.grid.part(window)
        near = reaching(
            self.samples, part, self.sum.frame.globe, self.sum.footprint.cut, self.longest
        )
        return partial(_sum_tile, near, part, self.sum, self.budget / gain) if len(near) else None

    def _floor(self, whole: _Sum, width: float, shown: Shown) -> float:
        """The largest exact value among a few likely cells, in the units of a density."""
        grid, globe = self.grid, whole.frame.globe
        cells = width / globe.metres_per_degree / grid.cell_height
        floor = 0.0
        for row, column in likely_peaks(self.samples, self.samples.weights, grid, cells, shown):
            cell = grid.part(Window(int(row), int(column), 1, 1))
            near = reaching(self.samples, cell, globe, whole.footprint.cut, self.longest)
            if len(near):
                floor = max(floor, abs(_exactly(near, cell, whole, lambda: None)[0, 0]))
        return floor


def _sum_tile(samples: Samples, grid: Grid, what: _Sum, budget: float, check: Check) -> Array:
    globe, footprint = what.frame.globe, what.footprint
    cost, directly = _direct_method(samples, grid, what, budget)
    width = min(what.radius, footprint.kernel.quartic_radius(what.radius))
    coarsest = max(grid.cell_width, grid.cell_height) * globe.metres_per_degree
    refinement, tile = math.ceil(_NODES_PER_RADIUS * coarsest / width), None
    while tile is None:
        lattice = ZonalLattice(samples, grid, what.frame, footprint, refinement)
        if lattice.cost > cost or budget == 0:
            tile = directly(samples, grid, what, check)
            break
        bound = lattice.error_bound(check)
        if bound.max() <= budget:
            values = lattice.estimate(check)
            # A value within its own error may be empty ground, which must be exactly 0.
            doubtful = np.abs(values) <= bound
            bound += np.abs(values) * doubtful
            tile = np.where(doubtful, 0, values) if bound.max() <= budget else None
        # The error falls with about the cube of the step.
        refinement = math.ceil(refinement * max(1.05 * (bound.max() / budget) ** (1 / 3), 1.1))
    if what.per_cell:
        tile *= globe.cell_areas(grid.y, grid.cell_width, grid.cell_height)[:, None]
    return tile


def _direct_method(
    samples: Samples, grid: Grid, what: _Sum, budget: float
) -> tuple[float, Callable[[Samples, Grid, _Sum, Check], Array]]:
    """The cheaper of chords and points, with its estimated nanoseconds."""
    globe, reach = what.frame.globe, what.radius * what.footprint.cut
    sideways = globe.longitude_reach(samples.xy[:, 1], reach) / grid.cell_width
    upwards = reach / globe.metres_per_degree / grid.cell_height
    cells = np.minimum(2 * sideways + 1, grid.columns) * min(2 * upwards + 1, grid.rows)
    by_chords = _chord_counts(samples, what) @ cells * _CHORD_NS
    counts = _piece_counts(samples, what, budget / 2)
    by_points = math.inf if counts is None else counts @ cells * GAUSS_NODES * _POINT_NS
    if counts is None or by_chords <= by_points:
        return by_chords, _exactly
    return by_points, partial(_by_points, counts)


def _piece_counts(samples: Samples, what: _Sum, budget: float) -> Array | None:
    """Into how many pieces to cut each segment, so that points may stand for them."""
    lengths = _lengths(samples, what.frame.globe) / what.radius
    crowd, longest = np.abs(samples.weights).sum(), LONGEST
    while crowd * quadrature_error(what.footprint, longest) > budget:
        longest /= math.sqrt(2)
        if longest < _SHORTEST_PIECE:
            return None
    return np.ceil(lengths / longest).clip(1).astype(np.intp)


def _by_points(counts: Array, samples: Samples, grid: Grid, what: _Sum, check: Check) -> Array:
    tile, globe = np.zeros(grid.shape), what.frame.globe
    for part in uneven_chunks(counts, _MOST_PIECES):
        xy, weights = gauss_points(samples.part(part).split(counts[part], what.frame), globe)
        points = Samples(xy, weights, constant(what.radius, len(xy)))
        tile += sum_on_globe([points], grid, globe, what.footprint, False, check)
    return tile


def _lengths(samples: Samples, globe: Globe) -> Array:
    return globe.step_lengths(samples.xy, 2 * samples.steps)


def _chord_counts(samples: Samples, what: _Sum) -> Array:
    """Into how many chords each segment must be cut. The gap falls with the square of that."""
    globe = what.frame.globe
    east, north = np.radians(2 * np.abs(samples.steps)).T
    axial = globe.meridian_position(samples.xy[:, 1])[0]
    # How far a course straight in degrees bends from its chord, sideways and upwards together.
    bend = (axial * east**2 + globe.radius * (2 * east + north) * north) / 8
    sideways = (axial * east**2 + 2 * globe.radius * east * north) / 8
    upwards = bend * what.radius * what.footprint.cut / globe.radius
    gap = sideways * np.abs(np.sin(np.radians(samples.xy[:, 1]))) + upwards
    return np.ceil(np.sqrt(gap / what.stray)).clip(1).astype(np.intp)


def _exactly(samples: Samples, grid: Grid, what: _Sum, check: Check) -> Array:
    tile, globe = np.zeros(grid.shape), what.frame.globe
    counts = _chord_counts(samples, what)
    for part in uneven_chunks(counts, _MOST_PIECES):
        chords = samples.part(part).split(counts[part], what.frame)
        reach = what.radius * what.footprint.cut + _lengths(chords, globe).max() / 2
        add_on_globe(tile, chords, grid, globe, reach, partial(_chord_heights, what), check)
    return tile


def _chord_heights(what: _Sum, chords: Samples, latitudes: Array, apart: Array) -> Array:
    """The mean height along each chord, seen from its box of cells."""
    globe = what.frame.globe
    # Turned about the axis, so that each chord's middle is at longitude 0.
    middles = chords.xy * [0, 1]
    start, end = (globe.cartesian(middles + side * chords.steps) for side in (-1, 1))
    half = np.maximum(np.linalg.norm(end - start, axis=1) / 2, 1e-9)[:, None, None]
    direction, centre = (
        (end - start).T[..., None, None] / (2 * half),
        globe.cartesian(middles).T[..., None, None],
    )
    axial, height = (values[:, :, None] for values in globe.meridian_position(latitudes))
    angle = np.radians(apart)[:, None, :]
    offsets = axial * np.cos(angle) - centre[0], axial * np.sin(angle), height - centre[2]
    along = sum(offset * step for offset, step in zip(offsets, direction))
    straight = np.sqrt(sum(offset * offset for offset in offsets))
    # Laid flat about the middle: distances become arcs, and keep their bearings.
    distance = globe.arc(straight) / what.radius
    level = straight * np.sqrt((1 - (straight / (2 * globe.radius)) ** 2).clip(1e-12))
    along = (along / np.maximum(level, 1e-9)).clip(-1, 1) * distance
    return mean_heights(along, distance**2 - along**2, half / what.radius, what.footprint)
