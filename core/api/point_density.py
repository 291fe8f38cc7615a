"""The density of points."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Any

import numpy as np

from ..crs.systems import as_crs
from ..model.feedback import QUIET, Feedback
from ..model.kernels import Kernel
from ..model.messages import KdeError
from ..model.options import (
    AUTOMATIC,
    Adaptive,
    Projection,
    StudyArea,
)
from ..model.units import DEFAULT_UNITS, Units
from ..pipeline.adaptive import smooth_adaptively, sum_balloons
from ..pipeline.step1_check import check_request
from ..pipeline.step2_place import place_points
from ..pipeline.step4_lay_out import lay_out
from ..pipeline.step5_scale import scale_for
from ..pipeline.step6_sum import sum_density
from ..pipeline.step7_describe import describe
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
    suspect_rows: str = "skip",
) -> Surface:
    """Sum w · K(d / r) / r² at each cell centre. By default the result is per km².

    In the open, the surface integrates to the total weight. It sags near the limit of where data
    was collected unless `study_area` says where that is; then only the "diggle" correction keeps
    the total. One radius can hide detail where points crowd, and leave blots where they are sparse.

    xy: an (n, 2) array in `crs`, x first.
    radius: metres; one for each point; a `RadiusRule`; or None for ArcGIS's default.
    pixel_size: metres.
    extent: (xmin, ymin, xmax, ymax) in `crs`, or an `Extent`.
    tolerance: the largest error of any cell, as a share of the surface's peak.
    executor: computes the tiles instead of local threads.
    suspect_rows: "skip" and count placeholders such as 0, 0, and far outliers; or "keep" them.
    """
    crs, own_radii, adaptive = as_crs(crs), np.ndim(radius) > 0, adaptive or Adaptive("fixed")
    if own_radii and adaptive.mode != "fixed":
        raise KdeError("A radius field and an adaptive mode both set each point's radius. Use one.")
    request = check_request(
        crs,
        radius=radius,
        kernel=kernel,
        projection=projection,
        units=units,
        feedback=feedback,
        pixel_size=pixel_size,
        extent=extent,
        tolerance=tolerance,
        study_area=study_area,
        executor=executor,
        own_radii=own_radii,
        suspect_rows=suspect_rows,
    )
    rows = Rows(as_points(xy), weights, radius if own_radii else None)
    (scene,) = place_points([(rows, crs)], request, fixed_radius=adaptive.mode == "fixed")
    smoothing = smooth_adaptively(scene, adaptive, request)
    smoothing, grid = lay_out(scene, smoothing, request)
    add = sum_balloons if adaptive.mode == "balloon" else sum_density
    band = add(scene, smoothing, grid, scale_for(scene.samples, units), request)
    return describe(band, scene, smoothing, grid, request)
