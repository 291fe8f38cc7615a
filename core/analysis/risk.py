"""Relative risk: the density of cases against that of controls."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..engine.run import Field, Job, run_tiles
from ..model.arrays import Array
from ..model.feedback import Check, Stage
from ..model.grid import Grid, Window
from ..model.messages import KdeError
from ..pipeline.step1_check import Request
from ..pipeline.step2_place import Scene
from ..pipeline.step3_smooth import Smoothing
from ..pipeline.step5_scale import scale_for
from ..pipeline.step6_sum import sum_density
from ..samples.samples import Samples

THIN = 5e-4  # of the controls' peak density
LOWEST_RISK = 1e-4  # stands in for a ratio of 0, whose logarithm is infinite
# A ratio magnifies the error of a density far below its peak.
EXTRA_PRECISION = 0.01


def pool(cases: Scene, controls: Scene) -> Scene:
    """One scene with the cases first."""
    samples = Samples.joined([cases.samples, controls.samples])
    if samples.weights.min() < 0:
        raise KdeError("Cases and controls cannot have negative weights. Correct or filter them.")
    used, skipped = cases.used + controls.used, cases.skipped + controls.skipped
    return replace(cases, samples=samples, used=used, skipped=skipped)


def compare(
    cases: Scene, controls: Scene, smoothing: Smoothing, grid: Grid, measure: str, request: Request
) -> RiskField:
    def probability(scene: Scene) -> Field:
        own = replace(smoothing, samples=scene.samples.with_radius(smoothing.radius))
        scale = scale_for(scene.samples, replace(request.units, value="probability"))
        return sum_density(scene, own, grid, scale, request).values

    above, below = probability(cases), probability(controls)
    survey = run_tiles(below, Stage(request.feedback, 0.06, 0.1))
    peak = max((np.fmax.reduce(tile, None) for _, tile in survey), default=0)
    if not peak > 0:
        raise KdeError("No control reaches any cell. Check the extent, or use a larger radius.")
    odds = float(cases.samples.weights.sum() / controls.samples.weights.sum())
    return RiskField(above, below, measure, THIN * peak, odds)


@dataclass(frozen=True)
class RiskField:
    """`cases` and `controls` are probability densities, with one radius and so the same tiles."""

    cases: Field
    controls: Field
    measure: str
    thin: float
    odds: float

    @property
    def windows(self) -> list[Window]:
        return self.controls.windows

    def job(self, window: Window) -> Job | None:
        jobs = self.cases.job(window), self.controls.job(window)
        if jobs[1] is None and self.measure != "difference":
            return None
        return partial(self._compare, jobs, window)

    def _compare(self, jobs: tuple[Job | None, Job | None], window: Window, check: Check) -> Array:
        cases, controls = (np.zeros(window.shape) if job is None else job(check) for job in jobs)
        if self.measure == "difference":
            return cases - controls
        ratio = np.divide(
            cases, controls, out=np.full(window.shape, np.nan), where=controls >= self.thin
        )
        return (
            ratio * self.odds if self.measure == "ratio" else np.log(np.maximum(ratio, LOWEST_RISK))
        )
