"""The search radius on its own, for a model to hand to several runs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..crs.systems import as_crs
from ..model.feedback import QUIET, Feedback
from ..model.kernels import Kernel, as_kernel
from ..model.options import AUTOMATIC, Projection, RadiusRule
from ..model.units import DEFAULT_UNITS, Units
from ..pipeline.step2_place import Scene, Setting, point_scenes
from ..radius.rules import Evidence, explain_radius
from ..radius.selectors import Selection
from ..samples.features import as_points
from ..samples.rows import Rows


@dataclass(frozen=True)
class RadiusChoice:
    """`radius` is in metres, for `kernel`."""

    radius: float
    rule: RadiusRule
    kernel: Kernel
    selection: Selection
    evidence: Evidence
    scene: Scene
    units: Units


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
) -> RadiusChoice:
    """The radius that `point_density` would choose for the same arguments."""
    kernel = as_kernel(kernel)
    setting = Setting(projection, None, units, feedback, outlier_clearance=0.0)
    (scene,) = point_scenes([(Rows(as_points(xy), weights), as_crs(crs))], setting)
    evidence = Evidence.of(scene.samples, scene.frame)
    selection = evidence.select(rule.name, feedback)
    radius = explain_radius(evidence, selection, rule, kernel, units, feedback)
    return RadiusChoice(radius, rule, kernel, selection, evidence, scene, units)
