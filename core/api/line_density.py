"""The density of lines."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Any

from ..crs.systems import as_crs
from ..model.checks import require_tolerance
from ..model.feedback import QUIET, Feedback
from ..model.kernels import Kernel, as_kernel
from ..model.messages import KdeError
from ..model.options import AUTOMATIC, Projection, RadiusRule, StudyArea
from ..model.units import DEFAULT_UNITS, Units
from ..pipeline.step2_place import Setting, line_scene
from ..pipeline.step3_smooth import as_radius, settle_radius
from ..pipeline.step6_sum import Estimator
from ..radius.rules import require_spread_rule
from ..raster.layout import Layout
from ..raster.surface import Surface
from ..samples.features import as_lines
from ..samples.rows import Rows


def line_density(
    lines: Any,
    *,
    weights: Any = None,
    crs: Any = "EPSG:4326",
    radius: float | RadiusRule | None = None,
    pixel_size: float | None = None,
    extent: Any = None,
    kernel: str | Kernel = "quartic",
    tolerance: float = 1e-4,
    executor: Executor | None = None,
    study_area: StudyArea | None = None,
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
) -> Surface:
    """Integrate the planar kernel along each line, times its weight. By default in km/km².

    The surface integrates to length × weight. A road drawn as two carriageways counts twice.

    lines: a sequence of (m, 2) arrays or shapely lines, or one (n, m, 2) array.
    The other arguments are those of `point_density`.
    """
    require_tolerance(tolerance)
    kernel, crs, radius = require_round(as_kernel(kernel)), as_crs(crs), as_radius(radius)
    if isinstance(radius, RadiusRule):
        require_spread_rule(radius)
    layout = Layout.of(pixel_size, extent, crs, projection.template, units)
    setting = Setting(projection, study_area, units, feedback)
    scene = line_scene(Rows(as_lines(lines), weights), crs, setting)
    estimator = Estimator(scene, kernel, tolerance, units, feedback)
    used = settle_radius(radius, estimator)
    samples = scene.samples.with_radius(used)
    return estimator.surface(samples, estimator.grid(samples, layout), used, executor)


def require_round(kernel: Kernel) -> Kernel:
    if not kernel.is_round or kernel.angle or kernel.decay:
        raise KdeError(
            "Lines and networks take no norm, axis ratio, angle or decay. Name a kernel."
        )
    return kernel
