"""The sum of kernels among walls. Those that touch none go through the ordinary engine."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..engine.cell_means import CellMeanField, Sharing
from ..engine.combine import EmptyField, SumField
from ..engine.fields import kernel_volumes
from ..engine.index import BlockIndex
from ..engine.peak import Shown
from ..engine.planar import PlanarField
from ..engine.run import Job, Magnifiable
from ..model.arrays import Array, take
from ..model.feedback import Check, Feedback
from ..model.grid import Window
from ..model.messages import Message
from ..samples.samples import Samples
from .detours import Corners, sum_detours
from .reflecting import Reflecting
from .thinning import merged, straightened
from .walls import Walls

_STRAIGHTENING, _MERGING = 1 / 500, 1 / 20  # quartic radii
_FEW_POINTS = 2000

# Sums the samples, at these positions in the field, on a window.
Part = Callable[[Array, Window], Job]


def walled_field(
    walls: Walls,
    samples: Samples,
    peaks: Array,
    feedback: Feedback,
    per_cell: bool = False,
    shown: Shown = None,
) -> Magnifiable:
    """As `kernel_field`. No sample may stand on a wall."""
    frame, grid, kernel = walls.frame, walls.grid, walls.footprint.kernel
    if per_cell:
        peaks = peaks * frame.cell_areas(grid)[0]
    free, field = touched_apart(walls, samples, peaks, feedback)
    samples, peaks = samples.take(free), take(peaks, free)
    if len(samples) == 0:
        return field
    if walls.means:
        volumes = peaks * kernel_volumes(kernel, samples.radii, frame)
        return SumField(
            CellMeanField(replace(samples, weights=volumes), grid, Sharing(frame, kernel)),
            field,
            False,
        )
    sizes = frame.metres_per_unit, kernel, walls.tolerance, shown
    return SumField(
        PlanarField(samples, peaks, grid, *sizes, longest=walls.footprint.cut), field, False
    )


def touched_apart(
    walls: Walls, samples: Samples, peaks: Array, feedback: Feedback
) -> tuple[Array, Magnifiable]:
    """The samples whose kernels touch no wall, and the sum of the others."""
    xy = walls.place(samples.xy)
    clearances = walls.clearances(xy)
    low, high = walls.box(Window(0, 0, *walls.grid.shape), walls.reach + 2)
    is_touched = np.isfinite(clearances)
    field: Magnifiable = EmptyField(walls.grid.windows())
    for sign in (1, -1):  # apart, so that neither sum can be negative
        own = np.flatnonzero(is_touched & (sign * peaks > 0))
        own = own[((xy[own] >= low) & (xy[own] <= high)).all(axis=1)]
        if len(own):
            make = _reflected if walls.rule == "keep" else _detoured
            some = make(walls, xy[own], sign * peaks[own], clearances[own], feedback)
            field = SumField(field, replace(some, sign=sign), False)
    return np.flatnonzero(~is_touched), field


@dataclass(frozen=True)
class _Touched:
    """Each window is summed in parts of at most `side` cells."""

    walls: Walls
    xy: Array
    index: BlockIndex
    reach: float
    side: int
    part: Part
    sign: int = 1

    @classmethod
    def of(cls, walls: Walls, xy: Array, reach: float, side: int, part: Part) -> _Touched:
        places = walls.grid.centres(xy[:, 1] / walls.aspect, xy[:, 0])
        return cls(
            walls,
            xy,
            BlockIndex(places, walls.grid, (reach / walls.aspect, reach)),
            reach,
            side,
            part,
        )

    @property
    def windows(self) -> list[Window]:
        return self.walls.grid.windows()

    def job(self, window: Window, gain: float = 1.0) -> Job | None:
        jobs = []
        counts = [-(-cells // self.side) for cells in window.shape]
        sides = (-(-cells // count) for cells, count in zip(window.shape, counts))
        for inner in self.walls.grid.part(window).windows(*sides):
            own = inner._replace(row=window.row + inner.row, column=window.column + inner.column)
            near, (low, high) = np.sort(self.index.near(own)), self.walls.box(own, self.reach)
            near = near[((self.xy[near] >= low) & (self.xy[near] <= high)).all(axis=1)]
            if len(near):
                jobs.append((inner, self.part(near, own)))
        return partial(_assembled, jobs, window, self.sign) if jobs else None


def _assembled(jobs: list[tuple[Window, Job]], window: Window, sign: int, check: Check) -> Array:
    tile = np.zeros(window.shape)
    for inner, job in jobs:
        tile[inner.slices] = sign * job(check)
    return tile


def _homes(walls: Walls, xy: Array, clearances: Array, feedback: Feedback) -> tuple[Array, Array]:
    homes, found = walls.homes(xy, clearances)
    if not found.all():
        feedback.warn(
            Message(
                "Points that barriers shut off from the centres of all the cells around them, and "
                "whose weight may be lost: {count}. Use smaller cells.",
                count=int(np.count_nonzero(~found)),
            )
        )
    return homes, found


def _reflected(
    walls: Walls, xy: Array, peaks: Array, clearances: Array, feedback: Feedback
) -> _Touched:
    rule = Reflecting(walls.footprint, walls.radius, walls.means)
    homes, found = _homes(walls, xy, clearances, feedback)
    xy, homes, peaks = xy[found], homes[found], peaks[found]

    def part(near: Array, window: Window) -> Job:
        # No further from the window than any of these kernels could come back from.
        wide = walls.around(homes[near], rule.reach).overlap(
            window.grown(int(rule.reach / min(1, walls.aspect)) + 4)
        )
        own = walls.within(wide, 1), xy[near] - walls.origin(wide), homes[near] - wide[1::-1]
        return partial(_cropped, partial(rule.sum, *own, peaks[near], wide.shape), wide, window)

    return _Touched.of(walls, xy, rule.reach, rule.side, part)


def _cropped(job: Job, wide: Window, window: Window, check: Check) -> Array:
    tile, shared = np.zeros(window.shape), wide.overlap(window)
    if min(shared.shape) > 0:
        tile[shared.within(window).slices] = job(check)[shared.within(wide).slices]
    return tile


def _detoured(
    walls: Walls, xy: Array, peaks: Array, clearances: Array, feedback: Feedback
) -> _Touched:
    lines, width = walls.walls, walls.footprint.kernel.quartic_radius(walls.radius)
    _homes(walls, xy, clearances, feedback)
    if walls.tolerance:
        if len(xy) > _FEW_POINTS:
            xy, peaks = merged(xy, peaks, clearances, _MERGING * width)
        lines = straightened(
            lines, xy, min(_STRAIGHTENING * width, min(1, walls.aspect) / 4), walls.aspect
        )
    corners, reach = Corners.of(lines, walls.radius), walls.reach

    def part(near: Array, window: Window) -> Job:
        origin, (low, high) = walls.origin(window), walls.box(window, reach)
        low, high = (
            np.maximum(low, xy[near].min(axis=0) - reach),
            np.minimum(high, xy[near].max(axis=0) + reach),
        )
        own = corners.take(((corners.xy >= low) & (corners.xy <= high)).all(axis=1))
        ground = walls.within(window, reach + 1, lines), replace(own, xy=own.xy - origin)
        points = xy[near] - origin, peaks[near]
        return partial(sum_detours, *ground, *points, window.shape, walls.footprint, walls.radius)

    return _Touched.of(walls, xy, reach, int(np.clip(8 * reach, 64, 256)), part)
