"""The risk of cases among controls."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..analysis.null_models import null_model
from ..analysis.relabelling import MaskedField, require_simulations, upper_tail
from ..analysis.risk import EXTRA_PRECISION, compare, pool
from ..engine.kernel_space import KernelSpace
from ..interop.kinds import (
    DEFAULT_CRS,
    AreaLike,
    CrsLike,
    ExtentLike,
    Numbers,
    Points,
    Radius,
)
from ..interop.layers import (
    other_crs,
    point_layer,
)
from ..model.checks import require_choice
from ..model.feedback import QUIET, Feedback, Stage
from ..model.kernels import Kernel
from ..model.messages import Message
from ..model.options import (
    AUTOMATIC,
    CONTROL_KINDS,
    RISK_MEASURES,
    Projection,
)
from ..model.units import AREAS, DEFAULT_UNITS, Units
from ..pipeline.step1_check import check_request
from ..pipeline.step2_place import place_points
from ..pipeline.step3_smooth import smooth
from ..pipeline.step4_lay_out import lay_out
from ..pipeline.step6_sum import Band
from ..pipeline.step7_describe import describe
from ..raster.surface import PREPARATION, Surface


@dataclass(frozen=True, eq=False, repr=False)
class RiskSurface(Surface):
    """`neutral` is the value that means "no difference"."""

    neutral: float
    p_values: Surface | None


def relative_risk(
    cases: Points,
    controls: Points,
    *,
    weights: Numbers | None = None,
    control_weights: Numbers | None = None,
    crs: CrsLike = DEFAULT_CRS,
    control_crs: CrsLike = DEFAULT_CRS,
    measure: str = "log",
    simulations: int = 0,
    seed: int = 1,
    controls_are: str = "automatic",
    radius: Radius = None,
    pixel_size: float | None = None,
    extent: ExtentLike = None,
    kernel: str | Kernel = "quartic",
    tolerance: float = 1e-4,
    study_area: AreaLike = None,
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
    suspect_rows: str = "skip",
) -> RiskSurface:
    """ln[(case density / Σ cases) / (control density / Σ controls)] (Kelsall and Diggle 1995).

    It is wild where controls are few. The p-values are pointwise and one-sided, for high risk.

    control_crs: by default the controls' own, or else the cases'.
    measure: "log", "ratio" (cases per control) or "difference".
    simulations: with more than 0, the result has `p_values`.
    controls_are: a "sample", the whole "population", or "automatic": a sample if all weigh alike.
    The other arguments are those of `point_density`.
    """
    require_choice(measure, RISK_MEASURES, "measure")
    require_choice(controls_are, CONTROL_KINDS, "controls_are")
    require_simulations(simulations, seed)
    ill = point_layer(cases, crs)
    if control_crs is DEFAULT_CRS:
        control_crs = other_crs(controls, None, ill.crs)
    well = point_layer(controls, control_crs)
    request = check_request(
        ill.crs,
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
        (ill.rows(weights), ill.crs),
        (well.rows(control_weights, "control_weights"), well.crs),
    ]
    first, second = place_points(layers, request)
    scene = pool(first, second)
    smoothing = replace(smooth(scene, request), tolerance=tolerance * EXTRA_PRECISION)
    smoothing, grid = lay_out(scene, smoothing, request)
    field = compare(first, second, smoothing, grid, measure, request)
    label = RISK_MEASURES[measure]
    if measure == "difference":
        label = Message("difference per {unit}", unit=AREAS[units.area].symbol)
    neutral = field.odds if measure == "ratio" else 0.0
    tags = {"VALUE": measure, "TOLERANCE": repr(float(tolerance)), "NEUTRAL": repr(neutral)}
    surface = describe(
        Band(field, label, has_nodata=True, tags=tags), scene, smoothing, grid, request
    )
    p_values = None
    if simulations:
        draws = simulations, seed
        space = KernelSpace(scene.frame, smoothing.kernel, scene.samples.xy[0])
        groups = [each.samples.with_radius(smoothing.radius) for each in (first, second)]
        null = null_model(groups[0], groups[1], controls_are, space, feedback)
        p = upper_tail(scene, smoothing, null, grid, *draws, Stage(feedback, PREPARATION, 0.9))
        tags = {**surface.tags, "VALUE": "p", "SIMULATIONS": str(draws[0]), "SEED": str(draws[1])}
        masked = MaskedField(p, replace(field, measure="log"))
        p_values = surface.at_stage(0.95, 1).with_values(masked, Message("p-value"), tags)
        surface = surface.at_stage(0.9, 0.95)
    return surface.as_kind(RiskSurface, neutral=neutral, p_values=p_values)
