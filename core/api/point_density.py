"""The density of points."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Any

import numpy as np

from ..crs.systems import as_crs
from ..model.checks import require_tolerance
from ..model.feedback import QUIET, Feedback, checkpoint
from ..model.kernels import Kernel, as_kernel
from ..model.messages import KdeError, Message
from ..model.options import AUTOMATIC, Adaptive, Projection, RadiusRule, StudyArea
from ..model.units import DEFAULT_UNITS, Units
from ..pipeline.adaptive import abramson_samples, balloon_surface, sample_point_surface
from ..pipeline.step2_place import Setting, point_scenes
from ..pipeline.step3_smooth import (
    as_radius,
    outlier_clearance,
    report_radii,
    settle_radius,
    settle_shape,
)
from ..pipeline.step6_sum import Estimator
from ..raster.layout import Layout
from ..raster.surface import Surface
from ..samples.features import as_points
from ..samples.rows import Rows


def point_density(
    xy: Any,
    *,
    weights: Any = None,
    crs: Any = "EPSG:4326",
    radius: Any = None,
    pixel_size: float | None = None,
    extent: Any = None,
    kernel: str | Kernel = "quartic",
    tolerance: float = 1e-4,
    executor: Executor | None = None,
    adaptive: Adaptive | None = None,
    study_area: StudyArea | None = None,
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
) -> Surface:
    """Sum w · K(d / r) / r² at each cell centre. By default the result is per km².

    The surface integrates to the total weight. It sags near the limit of where data was
    collected unless `study_area` says where that is, and one radius can hide detail where
    points crowd while it leaves blots where they are sparse.

    xy: an (n, 2) array in `crs`, x first.
    radius: metres; one for each point; a `RadiusRule`; or None for ArcGIS's default.
    pixel_size: metres.
    extent: (xmin, ymin, xmax, ymax) in `crs`, or an `Extent`.
    tolerance: the largest error of any cell, as a share of the surface's peak.
    executor: computes the tiles instead of local threads.
    """
    require_tolerance(tolerance)
    kernel, crs = as_kernel(kernel), as_crs(crs)
    layout = Layout.of(pixel_size, extent, crs, projection.template, units)
    mode = "fixed" if adaptive is None else adaptive.mode
    each_own = np.ndim(radius) > 0
    if each_own and mode != "fixed":
        raise KdeError("A radius field and an adaptive mode both set each point's radius. Use one.")
    rows = Rows(as_points(xy), weights, radius if each_own else None)
    given = None if each_own else as_radius(radius)
    setting = Setting(projection, study_area, units, feedback, outlier_clearance(given, layout))
    (scene,) = point_scenes([(rows, crs)], setting)
    kernel = settle_shape(kernel, scene, feedback)
    estimator = Estimator(scene, kernel, tolerance, units, feedback)

    if adaptive is not None and adaptive.neighbours and mode in ("fixed", "abramson"):
        feedback.warn(Message("The number of neighbours is not used by this adaptive mode."))
    if adaptive is not None and mode in ("neighbours", "balloon"):
        if given != RadiusRule():
            feedback.warn(
                Message("The radius settings are not used: the neighbours set the radius.")
            )
        by_neighbours = sample_point_surface if mode == "neighbours" else balloon_surface
        return by_neighbours(estimator, adaptive, layout, executor)

    samples = scene.samples
    if given is None:
        used, tags = report_radii(samples, estimator), {"ADAPTIVE": "field"}
    else:
        used, tags = settle_radius(given, estimator), {}
        samples = samples.with_radius(used)
    checkpoint(feedback, 0.08)
    if mode == "abramson":
        samples, tags = abramson_samples(samples, estimator), {"ADAPTIVE": mode}
        report_radii(samples, estimator)
    return estimator.surface(samples, estimator.grid(samples, layout), used, executor, tags)
