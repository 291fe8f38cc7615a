"""The search radius on its own, for a model to hand to several runs."""

from __future__ import annotations

from ..analysis.radius_choice import RadiusChoice
from ..interop.kinds import (
    DEFAULT_CRS,
    CrsLike,
    Numbers,
    Points,
)
from ..interop.layers import (
    point_layer,
)
from ..model.feedback import QUIET, Feedback
from ..model.kernels import Kernel
from ..model.options import (
    AUTOMATIC,
    Projection,
    RadiusRule,
)
from ..model.units import DEFAULT_UNITS, Units
from ..pipeline.step1_check import check_request
from ..pipeline.step2_place import place_points
from ..radius.rules import Evidence, explain_radius


def search_radius(
    xy: Points,
    *,
    rule: RadiusRule | str = "arcgis",
    weights: Numbers | None = None,
    crs: CrsLike = DEFAULT_CRS,
    kernel: str | Kernel = "quartic",
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
    suspect_rows: str = "skip",
) -> RadiusChoice:
    """The radius that `point_density` would choose for the same arguments."""
    layer, rule = point_layer(xy, crs), rule if isinstance(rule, RadiusRule) else RadiusRule(rule)
    request = check_request(
        layer.crs,
        kernel=kernel,
        projection=projection,
        units=units,
        feedback=feedback,
        radius=rule,
        suspect_rows=suspect_rows,
    )
    (scene,) = place_points([(layer.rows(weights), layer.crs)], request)
    evidence = Evidence.of(scene.samples, scene.frame)
    selection = evidence.select(rule.name, feedback)
    radius = explain_radius(evidence, selection, rule, request.kernel, units, feedback)
    return RadiusChoice(radius, rule, request.kernel, selection, evidence, scene, units)
