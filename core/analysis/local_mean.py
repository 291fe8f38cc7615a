"""The kernel-weighted mean of a value, right even where the sums are faint."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import ndimage

from ..barriers.area import among_walls
from ..barriers.field import touched_apart
from ..engine.combine import EmptyField
from ..engine.fields import kernel_field
from ..engine.index import BlockIndex
from ..engine.peak import FINEST_TOLERANCE
from ..engine.planar import PlanarField
from ..engine.run import Field, Job
from ..model.arrays import Array, span
from ..model.feedback import Check, Feedback, muted
from ..model.grid import Grid, Window
from ..pipeline.step2_place import Scene
from ..pipeline.step3_smooth import Smoothing, outline_for, walls_for
from ..samples.samples import Samples

# Of the lightest point's kernel. A reflected one is only true to about a thousandth.
FAINT, FAINT_REFLECTED = 1e-4, 1e-2
LOOSEST, _TIGHTEST = 1e-3, 1e-7  # of the values' range
_FIRST_TOLERANCE, _STRIDE = 1e-6, 1e-3
_FEW_PAIRS = 20_000_000


def mean_field(
    scene: Scene, smoothing: Smoothing, values: Array, grid: Grid, feedback: Feedback
) -> Field:
    """`values` has one for each sample."""
    (low, high), samples, kernel = span(values), smoothing.samples, smoothing.kernel
    shares, lightest = (values - low) / ((high - low) or 1), span(samples.weights)[0]
    walls = walls_for(scene, smoothing, grid)
    area = among_walls(outline_for(scene, smoothing, grid), walls)
    if walls is not None:
        samples, origin = walls.off_the_walls(samples, area.edges if area else None)
        shares = shares[origin]
    if area is not None:
        samples, origin = area.traced(samples, kernel, feedback)
        shares = shares[origin]
    empty = EmptyField(grid.windows())
    touched: tuple[Field, Field] = empty, empty
    if walls is not None:
        free, below = touched_apart(walls, samples, samples.weights, feedback)
        touched = below, touched_apart(walls, samples, samples.weights * shares, muted(feedback))[1]
        samples, shares = samples.take(free), shares[free]
    faint = lightest * (FAINT_REFLECTED if walls and walls.rule == "keep" else FAINT)
    accuracy = float(np.clip(smoothing.tolerance, _TIGHTEST, LOOSEST))
    sums = _Sums(
        samples,
        shares,
        scene,
        smoothing,
        grid,
        faint,
        accuracy,
        walls.footprint.cut if walls else np.inf,
    )
    field = _MeanField(sums, touched, (low, high))
    return field if area is None else area.clip(field, grid, None, False, feedback)


class _Sums:
    """Σ w K, and Σ w K times the value's share of the range.

    An error that is small beside the peak is large in a thin rim. So the cells in doubt are summed
    again, more precisely, from just the points that reach them.
    """

    def __init__(
        self,
        samples: Samples,
        shares: Array,
        scene: Scene,
        smoothing: Smoothing,
        grid: Grid,
        faint: float,
        accuracy: float,
        longest: float,
    ) -> None:
        self.samples, self.shares, self.grid, self.faint = samples, shares, grid, faint
        self.frame, self.kernel, self.longest = scene.frame, smoothing.kernel, longest
        self.ratio = accuracy / 2  # of a sum's error to the sum
        self.error, self.windows = faint * self.ratio, grid.windows()
        self.first: tuple[Field, Field] = EmptyField([]), EmptyField([])
        if len(samples) == 0:
            return
        if self.frame.is_geodesic:
            self.first = (
                self._field(samples, samples.weights, grid, self.error),
                self._field(samples, samples.weights * shares, grid, self.error),
            )
            return
        unit = self.frame.metres_per_unit
        below = PlanarField(
            samples, samples.weights, grid, unit, self.kernel, _FIRST_TOLERANCE, longest=longest
        )
        self.error, self.windows = max(below.budget / 0.8, self.error), below.windows
        self.first = below, self._field(samples, samples.weights * shares, grid, self.error)
        cut = min(self.kernel.reach(0.2 * faint * self.ratio / samples.weights.sum()), longest)
        self.reach = replace(below.footprint, cut=cut).reach(smoothing.radius / below.cell_metres)
        self.index = BlockIndex(samples.xy, grid, self.reach)

    def refined(self, sums: list[Array], window: Window, check: Check) -> list[Array]:
        part, error, finest = self.grid.part(window), self.error, self.faint * self.ratio
        if error <= finest:
            return sums
        near, margins = self.index.near(window), [int(each) + 2 for each in self.reach]
        places = part.locate(self.samples.xy.take(near, axis=0))
        cells = np.ravel_multi_index(
            [np.rint(at).astype(np.intp) for at in places], window.shape, "clip"
        )
        while error > finest:
            doubtful = sums[0] * self.ratio < error
            # A point off the tile counts from the tile's nearest cell.
            reaching = ndimage.maximum_filter(doubtful, [2 * each - 1 for each in margins]).take(
                cells
            )
            near, cells = near[reaching], cells[reaching]
            if len(near) == 0:
                break
            is_quick = len(near) * 4 * margins[0] * margins[1] < _FEW_PAIRS
            error, some = max(finest, error * _STRIDE * (not is_quick)), self.samples.take(near)
            for values, peaks in zip(sums, (some.weights, some.weights * self.shares[near])):
                job = self._field(some, peaks, part, error).job(Window(0, 0, *window.shape))
                values[doubtful] = 0 if job is None else job(check)[doubtful]
        return sums

    def _field(self, samples: Samples, peaks: Array, grid: Grid, error: float) -> Field:
        floor, frame = error / FINEST_TOLERANCE, self.frame
        if not peaks.any():
            return EmptyField([])
        if frame.is_geodesic:
            return kernel_field(samples, peaks, grid, frame, self.kernel, 0, floor=floor)
        return PlanarField(
            samples, peaks, grid, frame.metres_per_unit, self.kernel, 0, None, floor, self.longest
        )


@dataclass(frozen=True)
class _MeanField:
    sums: _Sums
    touched: tuple[Field, Field]
    limits: tuple[float, float]

    @property
    def windows(self) -> list[Window]:
        return self.sums.windows

    def job(self, window: Window, gain: float = 1.0) -> Job | None:
        jobs = [each.job(window) for each in (*self.sums.first, *self.touched)]
        return partial(self._mean, jobs, window) if any(jobs) else None

    def _mean(self, jobs: list[Job | None], window: Window, check: Check) -> Array:
        tiles = [np.zeros(window.shape) if job is None else job(check) for job in jobs]
        free = self.sums.refined(tiles[:2], window, check)
        below, above = (one + other for one, other in zip(free, tiles[2:]))
        share = np.divide(
            above, below, out=np.full(window.shape, np.nan), where=below >= self.sums.faint
        )
        low, high = self.limits
        return (low + share * (high - low)).clip(*_in_float32(low, high))


def _in_float32(low: float, high: float) -> tuple[float, float]:
    """The limits, rounded inwards."""
    first, last = np.float32(low), np.float32(high)
    inner = (
        (np.nextafter(first, last) if float(first) < low else first),
        (np.nextafter(last, first) if float(last) > high else last),
    )
    return (float(inner[0]), float(inner[1])) if inner[0] <= inner[1] else (low, high)
