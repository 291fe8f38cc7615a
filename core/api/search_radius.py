"""The search radius on its own, for a model to hand to several runs."""

from __future__ import annotations

from typing import Any

from ..analysis.radius_choice import RadiusChoice
from ..crs.systems import as_crs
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
from ..samples.features import as_points
from ..samples.rows import Rows


def search_radius(
    xy: Any,
    rule: RadiusRule,
    *,
    weights: Any = None,
    crs: Any = "EPSG:4326",
    kernel: str | Kernel = "quartic",
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
    suspect_rows: str = "skip",
) -> RadiusChoice:
    """The radius that `point_density` would choose for the same arguments."""
    crs = as_crs(crs)
    request = check_request(
        crs,
        kernel=kernel,
        projection=projection,
        units=units,
        feedback=feedback,
        radius=rule,
        suspect_rows=suspect_rows,
    )
    (scene,) = place_points([(Rows(as_points(xy), weights), crs)], request)
    evidence = Evidence.of(scene.samples, scene.frame)
    selection = evidence.select(rule.name, feedback)
    radius = explain_radius(evidence, selection, rule, request.kernel, units, feedback)
    return RadiusChoice(radius, rule, request.kernel, selection, evidence, scene, units)
