"""Relative risk: the density of cases against that of controls."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np
from scipy.spatial import cKDTree

from ..engine.kernel_space import KernelSpace
from ..engine.run import Field, Job, run_tiles
from ..model.arrays import Array, constant, distinct_rows, span
from ..model.feedback import Check, Feedback, muted
from ..model.grid import Grid, Window
from ..model.messages import KdeError, Message
from ..pipeline.spreading import spread_for
from ..pipeline.step1_check import Request
from ..pipeline.step2_place import Scene
from ..pipeline.step3_smooth import Smoothing
from ..pipeline.step5_scale import scale_for
from ..pipeline.step6_sum import sum_density
from ..samples.samples import Samples

if TYPE_CHECKING:
    from ..samples.polygons import Shapes

THIN = 0.01  # of the height of one control's kernel, whatever it weighs
LOWEST_RISK = 1e-4  # stands in for a ratio of 0, whose logarithm is infinite
# A ratio magnifies the error of a density far below its peak.
EXTRA_PRECISION = 0.01


def pool(cases: Scene, controls: Scene) -> Scene:
    """One scene with the cases first."""
    samples = Samples.joined([cases.samples, controls.samples])
    if samples.weights.min() < 0:
        raise KdeError("Cases and controls cannot have negative weights. Correct or filter them.")
    used, skipped = cases.used + controls.used, cases.skipped + controls.skipped
    return replace(cases, samples=samples, used=used, skipped=skipped, shapes=controls.shapes)


def distinct_places(controls: Samples) -> Samples:
    places = distinct_rows(controls.xy)[0]
    if len(places) == len(controls) and span(controls.weights) == (1, 1):
        return controls
    return Samples.of(places, constant(1.0, len(places)))


def spread_controls(
    controls: Scene, smoothing: Smoothing, grid: Grid, request: Request
) -> tuple[Scene, Samples]:
    """Polygons as points; and as places, of which each is one, or one for each kernel it holds."""
    shapes = cast("Shapes", controls.shapes)
    samples, owner = spread_for(shapes, controls, smoothing, grid, request)
    kernels = (
        shapes.areas
        * controls.frame.metres_per_unit**2
        / (smoothing.kernel.plane_volume() * smoothing.radius**2)
    )
    places = replace(
        samples, weights=samples.weights / shapes.weights[owner] * np.maximum(kernels[owner], 1)
    )
    return replace(controls, samples=samples, shapes=None, owner=owner), places


def warn_of_counted_cases(cases: Samples, polygons: int, feedback: Feedback) -> None:
    if len(distinct_rows(cases.xy)[0]) <= min(polygons, cases.weights.sum() / 2):
        feedback.warn(
            Message(
                "The cases stand at so few spots that they may be counts by district. Against "
                "polygons, each such spot looks like a cluster. If so, give the population as "
                "points on the same spots."
            )
        )


def compare(
    cases: Scene,
    controls: Scene,
    places: Samples,
    smoothing: Smoothing,
    grid: Grid,
    measure: str,
    request: Request,
) -> RiskField:
    """Support is a matter of how many `places` with controls are near, not of what they weigh."""

    def probability(samples: Samples) -> Field:
        own = replace(smoothing, samples=samples.with_radius(smoothing.radius), shapes=None)
        scale = scale_for(samples, replace(request.units, value="probability"))
        return sum_density(controls, own, grid, scale, request).values

    above, below, frame = probability(cases.samples), probability(controls.samples), controls.frame
    counted, count = (
        below if places is controls.samples else probability(places),
        places.weights.sum(),
    )
    volume = smoothing.kernel.plane_volume() * smoothing.radius**2
    if not smoothing.at_centres:
        volume = max(volume, frame.cell_areas(grid).max())
    thin = THIN * request.units.scale_to_one(float(count)) / volume
    with closing(run_tiles(counted, muted(request.feedback))) as tiles:
        if not any((tile >= thin).any() for _, tile in tiles):
            raise KdeError("No control reaches any cell. Check the extent, or use a larger radius.")
    if measure != "difference":
        _warn_of_lone_cases(cases.samples, controls, smoothing, request)
    odds = float(cases.samples.weights.sum() / controls.samples.weights.sum())
    return RiskField(above, below, counted, measure, thin, odds)


def _warn_of_lone_cases(
    cases: Samples, controls: Scene, smoothing: Smoothing, request: Request
) -> None:
    space, kernel = KernelSpace(controls.frame, smoothing.kernel, cases.xy[0]), smoothing.kernel
    tree = cKDTree(space.places(controls.samples.xy), balanced_tree=False, compact_nodes=False)
    reach = smoothing.radius * kernel.reach(THIN)
    # Any control within reach will do, so the search may stop long before the nearest.
    lone = space.places(cases.xy)[
        tree.query(space.places(cases.xy), eps=3, p=space.order)[0] > reach
    ]
    if count := int(np.count_nonzero(tree.query(lone, p=space.order)[0] > reach)):
        request.feedback.warn(
            Message(
                "{count} cases have no control within reach, so the risk there may be NoData. Use "
                "a larger radius, or map the difference.",
                count=count,
            )
        )


@dataclass(frozen=True)
class RiskField:
    """Probability densities of the cases, the controls, and the controls' places `counted` once.

    A cell is NoData where the measure has nothing to rest on: for a ratio no control, and for the
    difference no point of either kind.
    """

    cases: Field
    controls: Field
    counted: Field
    measure: str
    thin: float
    odds: float

    @property
    def windows(self) -> list[Window]:
        return self.controls.windows

    def job(self, window: Window) -> Job | None:
        jobs = [self.cases.job(window), self.controls.job(window)]
        if self.measure == "difference":
            return partial(_difference, jobs, window) if any(jobs) else None
        if jobs[1] is None:
            return None
        if self.counted is not self.controls:
            jobs.append(self.counted.job(window))
        return partial(self._ratio, jobs, window)

    def _ratio(self, jobs: list[Job | None], window: Window, check: Check) -> Array:
        cases, controls, *counted = _values(jobs, window, check)
        supported = ((counted or [controls])[0] >= self.thin) & (controls > 0)
        ratio = np.divide(cases, controls, out=np.full(window.shape, np.nan), where=supported)
        return (
            ratio * self.odds if self.measure == "ratio" else np.log(np.maximum(ratio, LOWEST_RISK))
        )


def _difference(jobs: list[Job | None], window: Window, check: Check) -> Array:
    cases, controls = _values(jobs, window, check)
    return np.where((cases != 0) | (controls != 0), cases - controls, np.nan)


def _values(jobs: list[Job | None], window: Window, check: Check) -> list[Array]:
    return [np.zeros(window.shape) if job is None else job(check) for job in jobs]
