"""Relative risk: the density of cases against that of controls."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..crs.systems import as_crs
from ..engine.run import Field, Job, run_tiles
from ..engine.tile import Check
from ..model.arrays import Array
from ..model.checks import require_choice, require_tolerance
from ..model.feedback import QUIET, Feedback, Stage
from ..model.grid import Window
from ..model.kernels import Kernel, as_kernel
from ..model.messages import KdeError, Message
from ..model.options import AUTOMATIC, RISK_MEASURES, Projection, RadiusRule, StudyArea
from ..model.units import AREAS, DEFAULT_UNITS, Units
from ..pipeline.step2_place import Setting, point_scenes
from ..pipeline.step3_smooth import as_radius, outlier_clearance, settle_radius, settle_shape
from ..pipeline.step6_sum import Estimator
from ..raster.layout import Layout
from ..raster.surface import Audit, Surface
from ..samples.features import as_points
from ..samples.rows import Rows
from ..samples.samples import Samples
from .relabelling import MaskedField, require_simulations, upper_tail

THIN = 5e-4  # of the controls' peak density
LOWEST_RISK = 1e-4  # stands in for a ratio of 0, whose logarithm is infinite
# A ratio magnifies the error of a density far below its peak.
_EXTRA_PRECISION = 0.01


@dataclass(frozen=True)
class Group:
    """Points with their weights and CRS."""

    xy: Any
    weights: Any = None
    crs: Any = "EPSG:4326"


@dataclass(frozen=True)
class Risk:
    """`neutral` is the value that means "no difference"."""

    surface: Surface
    neutral: float
    p_values: Surface | None


@dataclass(frozen=True)
class Comparison:
    measure: str = "log"
    simulations: int = 0
    seed: int = 1


def relative_risk(
    cases: Group,
    controls: Group,
    comparison: Comparison,
    *,
    radius: float | RadiusRule | None = None,
    pixel_size: float | None = None,
    extent: Any = None,
    kernel: str | Kernel = "quartic",
    tolerance: float = 1e-4,
    study_area: StudyArea | None = None,
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
) -> Risk:
    """ln[(case density / Σ cases) / (control density / Σ controls)] (Kelsall and Diggle 1995).

    It is wild where controls are few. The p-values are pointwise and one-sided, for high risk.
    """
    require_tolerance(tolerance)
    require_choice(comparison.measure, RISK_MEASURES, "measure")
    require_simulations(comparison.simulations, comparison.seed)
    radius = as_radius(radius)
    layout = Layout.of(pixel_size, extent, as_crs(cases.crs), projection.template, units)
    setting = Setting(projection, study_area, units, feedback, outlier_clearance(radius, layout))
    layers = [
        (Rows(as_points(group.xy), group.weights), as_crs(group.crs)) for group in (cases, controls)
    ]
    first, second = point_scenes(layers, setting)
    pooled = Samples.joined([first.samples, second.samples])
    if pooled.weights.min() < 0:
        raise KdeError("Cases and controls cannot have negative weights. Correct or filter them.")
    scene = replace(
        first, samples=pooled, used=first.used + second.used, skipped=first.skipped + second.skipped
    )
    kernel = settle_shape(as_kernel(kernel), scene, feedback)
    estimator = Estimator(scene, kernel, tolerance * _EXTRA_PRECISION, units, feedback)
    used = settle_radius(radius, estimator)
    pooled = pooled.with_radius(used)
    grid = estimator.grid(pooled, layout)

    totals = [float(each.samples.weights.sum()) for each in (first, second)]
    above, below = (
        estimator.field(each.samples.with_radius(used), grid, units.scale_to_one(total), False)
        for each, total in zip((first, second), totals)
    )
    survey = run_tiles(below, Stage(feedback, 0, 0.1))
    peak = max((np.fmax.reduce(tile, None) for _, tile in survey), default=0)
    if not peak > 0:
        raise KdeError("No control reaches any cell. Check the extent, or use a larger radius.")
    odds = totals[0] / totals[1]
    field = _RiskField(above, below, comparison.measure, THIN * peak, odds)
    label = RISK_MEASURES[comparison.measure]
    if comparison.measure == "difference":
        label = Message("difference per {unit}", unit=AREAS[units.area].symbol)
    audit = Audit(None, estimator.coarse_warning(grid, used))
    tags = {"VALUE": comparison.measure, "TOLERANCE": repr(float(tolerance))}
    surface = estimator.assemble(field, grid, used, label, audit, None, tags, has_nodata=True)

    p_values = None
    if comparison.simulations:
        draws = comparison.simulations, comparison.seed
        p = upper_tail(
            estimator, pooled, len(first.samples), grid, *draws, Stage(feedback, 0.1, 0.9)
        )
        tags = {**surface.tags, "VALUE": "p", "SIMULATIONS": str(draws[0]), "SEED": str(draws[1])}
        masked = MaskedField(p, replace(field, measure="log"))
        p_values = surface.at_stage(0.95, 1).with_values(masked, Message("p-value"), tags)
        surface = surface.at_stage(0.9, 0.95)
    return Risk(surface, odds if comparison.measure == "ratio" else 0.0, p_values)


@dataclass(frozen=True)
class _RiskField:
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
