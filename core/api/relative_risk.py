"""The risk of cases among controls."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pyproj import CRS

from ..analysis.null_models import null_model
from ..analysis.relabelling import MaskedField, simulate
from ..analysis.risk import (
    EXTRA_PRECISION,
    compare,
    distinct_places,
    pool,
    spread_controls,
    warn_of_counted_cases,
)
from ..analysis.risk_areas import RiskAreas, significant_areas
from ..analysis.significance import require_alpha, require_simulations
from ..engine.kernel_space import KernelSpace
from ..interop.kinds import (
    DEFAULT_CRS,
    AreaLike,
    BarriersLike,
    CrsLike,
    ExtentLike,
    Numbers,
    Points,
    Polygons,
    Radius,
)
from ..interop.layers import (
    in_memory,
    other_crs,
    point_layer,
)
from ..interop.outlines import holds_polygons, polygon_layer
from ..model.checks import require_choice
from ..model.feedback import QUIET, Feedback, Stage
from ..model.kernels import Kernel
from ..model.messages import KdeError, Message
from ..model.options import (
    AUTOMATIC,
    CONTROL_KINDS,
    RISK_MEASURES,
    Projection,
)
from ..model.units import AREAS, DEFAULT_UNITS, Units
from ..pipeline.step1_check import Request, check_request
from ..pipeline.step2_place import Scene, place_points
from ..pipeline.step3_smooth import smooth, walls_for
from ..pipeline.step4_lay_out import lay_out
from ..pipeline.step6_sum import Band
from ..pipeline.step7_describe import describe
from ..radius.rules import Evidence
from ..raster.surface import PREPARATION, Surface
from ..samples.rows import Rows
from ..samples.suspects import near_any


@dataclass(frozen=True, eq=False, repr=False)
class RiskSurface(Surface):
    """`neutral` is the value that means "no difference"."""

    neutral: float
    p_values: Surface | None
    significant: RiskAreas | None = None


def relative_risk(
    cases: Points,
    controls: Points | Polygons,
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
    barriers: BarriersLike = None,
    alpha: float | None = None,
) -> RiskSurface:
    """ln[(case density / Σ cases) / (control density / Σ controls)] (Kelsall and Diggle 1995).

    It is wild where controls are few. The p-values are pointwise and one-sided, for high risk.

    controls: points; or polygons, over which a whole population is spread.
    control_crs: by default the controls' own, or else the cases'.
    measure: "log", "ratio" (cases per control) or "difference".
    simulations: with more than 0, the result has `p_values`.
    alpha: with simulations, the result also has the areas that are `significant` at this level.
    controls_are: a "sample", the whole "population", or "automatic": a sample if all weigh alike.
    The other arguments are those of `point_density`.
    """
    require_choice(measure, RISK_MEASURES, "measure")
    require_choice(controls_are, CONTROL_KINDS, "controls_are")
    require_simulations(simulations, seed)
    if alpha is not None:
        require_alpha(alpha, simulations)
    ill = point_layer(cases, crs)
    if control_crs is DEFAULT_CRS:
        control_crs = other_crs(controls, None, ill.crs)
    are_polygons = holds_polygons(controls := in_memory(controls))
    well = (polygon_layer if are_polygons else point_layer)(controls, control_crs)
    if are_polygons and controls_are == "sample":
        raise KdeError("Polygons as controls are a whole population. Set CONTROLS_ARE to 0 or 2.")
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
        barriers=barriers,
    )
    layers = [
        (ill.rows(weights), ill.crs),
        (well.rows(control_weights, "control_weights"), well.crs),
    ]
    layers[0][0].role, layers[1][0].role = Message("Cases"), Message("Controls")
    first, second = (
        _place_on_polygons(layers, request) if are_polygons else place_points(layers, request)
    )
    scene = pool(first, second)
    # A census has no noise of its own to smooth away.
    evidence = Evidence.of(first.samples, scene.frame) if are_polygons else None
    smoothing = smooth(scene, request, evidence=evidence)
    smoothing, grid = lay_out(
        scene, replace(smoothing, tolerance=tolerance * EXTRA_PRECISION), request
    )
    second, places = (
        spread_controls(second, replace(smoothing, tolerance=tolerance), grid, request)
        if are_polygons
        else (second, distinct_places(second.samples))
    )
    field = compare(first, second, places, smoothing, grid, measure, request)
    label = RISK_MEASURES[measure]
    if measure == "difference":
        label = Message("difference per {unit}", unit=AREAS[units.area].symbol)
    neutral = field.odds if measure == "ratio" else 0.0
    tags = {"VALUE": measure, "TOLERANCE": repr(float(tolerance)), "NEUTRAL": repr(neutral)}
    surface = describe(
        Band(field, label, has_nodata=True, tags=tags), scene, smoothing, grid, request
    )
    if not simulations:
        return surface.as_kind(RiskSurface, neutral=neutral, p_values=None)

    space = KernelSpace(scene.frame, smoothing.kernel, scene.samples.xy[0])
    one, other = (each.samples.with_radius(smoothing.radius) for each in (first, second))
    if are_polygons:
        warn_of_counted_cases(one, second.used, feedback)
    null = null_model(
        one,
        other,
        "population" if are_polygons else controls_are,
        space,
        feedback,
        walls_for(scene, smoothing, grid),
    )
    feedback.info(
        Message(
            "P-values from {count} simulations are pointwise and one-sided (high risk). They are "
            "not corrected for multiple testing.",
            count=simulations,
        )
        if alpha is None
        else Message("Each cell's own p-value is not corrected for multiple testing. An area's is.")
    )
    simulated = simulate(
        scene,
        smoothing,
        null,
        grid,
        (simulations, seed),
        alpha is not None,
        Stage(feedback, PREPARATION, 0.9),
    )
    tags = {**surface.tags, "VALUE": "p", "SIMULATIONS": str(simulations), "SEED": str(seed)}
    masked = MaskedField(simulated.p, replace(field, measure="log"))
    return surface.at_stage(0.9, 0.95).as_kind(
        RiskSurface,
        neutral=neutral,
        p_values=surface.at_stage(0.95, 1).with_values(masked, Message("p-value"), tags),
        significant=None
        if alpha is None
        else significant_areas(simulated, null, grid, scene.frame, alpha, feedback),
    )


def _place_on_polygons(layers: Sequence[tuple[Rows, CRS | None]], request: Request) -> list[Scene]:
    from ..pipeline.polygons import ground_of, polygons_beside  # late, as points need no shapely

    (_, crs), (rows, own_crs) = layers
    ground = ground_of(rows, own_crs or crs, request)
    (cases,) = place_points(
        layers[:1], request, witnesses=[near_any(rows.xy, own_crs, crs)], beside=ground
    )
    return [cases, polygons_beside(cases, rows, own_crs or crs, request)]
