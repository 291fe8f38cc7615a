"""The risk of cases among controls."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ..analysis.null_models import null_model
from ..analysis.relabelling import MaskedField, require_simulations, upper_tail
from ..analysis.risk import EXTRA_PRECISION, compare, pool
from ..crs.systems import as_crs
from ..engine.kernel_space import KernelSpace
from ..model.checks import require_choice
from ..model.feedback import QUIET, Feedback, Stage
from ..model.kernels import Kernel
from ..model.messages import Message
from ..model.options import (
    AUTOMATIC,
    CONTROL_KINDS,
    RISK_MEASURES,
    Projection,
    RadiusRule,
    StudyArea,
)
from ..model.units import AREAS, DEFAULT_UNITS, Units
from ..pipeline.step1_check import check_request
from ..pipeline.step2_place import place_points
from ..pipeline.step3_smooth import smooth
from ..pipeline.step4_lay_out import lay_out
from ..pipeline.step6_sum import Band
from ..pipeline.step7_describe import describe
from ..raster.surface import PREPARATION, Surface
from ..samples.features import as_points
from ..samples.rows import Rows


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
    """controls_are: a "sample", the whole "population", or "automatic": a sample if even."""

    measure: str = "log"
    simulations: int = 0
    seed: int = 1
    controls_are: str = "automatic"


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
    suspect_rows: str = "skip",
) -> Risk:
    """ln[(case density / Σ cases) / (control density / Σ controls)] (Kelsall and Diggle 1995).

    It is wild where controls are few. The p-values are pointwise and one-sided, for high risk.
    """
    require_choice(comparison.measure, RISK_MEASURES, "measure")
    require_choice(comparison.controls_are, CONTROL_KINDS, "controls_are")
    require_simulations(comparison.simulations, comparison.seed)
    request = check_request(
        as_crs(cases.crs),
        radius=radius,
        kernel=kernel,
        projection=projection,
        units=units,
        feedback=feedback,
        pixel_size=pixel_size,
        extent=extent,
        tolerance=tolerance,
        study_area=study_area,
        suspect_rows=suspect_rows,
    )
    layers = [
        (Rows(as_points(group.xy), group.weights), as_crs(group.crs)) for group in (cases, controls)
    ]
    first, second = place_points(layers, request)
    scene = pool(first, second)
    smoothing = replace(smooth(scene, request), tolerance=tolerance * EXTRA_PRECISION)
    smoothing, grid = lay_out(scene, smoothing, request)
    field = compare(first, second, smoothing, grid, comparison.measure, request)
    label = RISK_MEASURES[comparison.measure]
    if comparison.measure == "difference":
        label = Message("difference per {unit}", unit=AREAS[units.area].symbol)
    tags = {"VALUE": comparison.measure, "TOLERANCE": repr(float(tolerance))}
    surface = describe(
        Band(field, label, has_nodata=True, tags=tags), scene, smoothing, grid, request
    )
    p_values = None
    if comparison.simulations:
        draws = comparison.simulations, comparison.seed
        space = KernelSpace(scene.frame, smoothing.kernel, scene.samples.xy[0])
        groups = [each.samples.with_radius(smoothing.radius) for each in (first, second)]
        null = null_model(groups[0], groups[1], comparison.controls_are, space, feedback)
        p = upper_tail(scene, smoothing, null, grid, *draws, Stage(feedback, PREPARATION, 0.9))
        tags = {**surface.tags, "VALUE": "p", "SIMULATIONS": str(draws[0]), "SEED": str(draws[1])}
        masked = MaskedField(p, replace(field, measure="log"))
        p_values = surface.at_stage(0.95, 1).with_values(masked, Message("p-value"), tags)
        surface = surface.at_stage(0.9, 0.95)
    return Risk(surface, field.odds if comparison.measure == "ratio" else 0.0, p_values)
