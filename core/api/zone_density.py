"""Plain and smoothed counts and densities for each of a set of polygons."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..analysis.zones import plain_counts, smoothed_counts, zone_areas
from ..crs.systems import as_crs
from ..geometry.layer import PolygonLayer
from ..model.arrays import Array
from ..model.feedback import QUIET, Feedback
from ..model.kernels import Kernel
from ..model.messages import Message, percent
from ..model.options import (
    AUTOMATIC,
    Projection,
    RadiusRule,
    StudyArea,
)
from ..model.units import AREAS, DEFAULT_UNITS, Units
from ..pipeline.step1_check import check_request
from ..pipeline.step2_place import place_points
from ..pipeline.step3_smooth import outline_for, smooth
from ..pipeline.step4_lay_out import grid_for
from ..pipeline.step5_scale import scale_for
from ..pipeline.step6_sum import sum_density
from ..pipeline.step7_describe import describe
from ..raster.surface import Surface
from ..samples.features import as_points
from ..samples.rows import Rows


@dataclass(frozen=True)
class Zones:
    """Polygons or their WKB, one for each zone. `crs` defaults to the points'."""

    polygons: Sequence[Any]
    crs: Any = None


@dataclass(frozen=True)
class ZoneTable:
    """One value for each zone; NaN for a zone that has no area."""

    count: Array
    density: Array
    kde_count: Array
    kde_density: Array
    surface: Surface


def zone_density(
    xy: Any,
    zones: Zones,
    *,
    weights: Any = None,
    crs: Any = "EPSG:4326",
    radius: float | RadiusRule | None = None,
    pixel_size: float | None = None,
    kernel: str | Kernel = "quartic",
    tolerance: float = 1e-4,
    study_area: StudyArea | None = None,
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
    suspect_rows: str = "skip",
) -> ZoneTable:
    """`count` is the weight in each zone, and `kde_count` the density's integral over it."""
    crs = as_crs(crs)
    request = check_request(
        crs,
        radius=radius,
        kernel=kernel,
        projection=projection,
        feedback=feedback,
        pixel_size=pixel_size,
        tolerance=tolerance,
        study_area=study_area,
        units=replace(units, value="count"),
        suspect_rows=suspect_rows,
    )
    rows = Rows(as_points(xy), weights)
    layer = PolygonLayer(zones.polygons, as_crs(zones.crs) or crs, feedback)
    in_a_zone = [lambda far, _: layer.covers(far, crs, feedback)]
    (scene,) = place_points([(rows, crs)], request, witnesses=in_a_zone)
    areas = zone_areas(layer, scene.frame, feedback)
    smoothing = replace(smooth(scene, request), at_centres=False)  # an integral, not a picture
    grid = grid_for(
        scene, smoothing, replace(request, layout=request.layout.for_sparse(scene.samples.xy))
    )
    band = sum_density(scene, smoothing, grid, scale_for(scene.samples, request.units), request)
    surface = describe(band, scene, smoothing, grid, request)
    count = plain_counts(layer, rows, crs, feedback)
    area = outline_for(scene, smoothing, grid)
    smoothed = smoothed_counts(layer, surface, scene.frame, area, feedback)
    if total := float(scene.samples.weights.sum()):
        feedback.info(
            Message(
                "The zones hold {plain} of the weight, and {smoothed} once it is smoothed.",
                plain=percent(count.sum() / total),
                smoothed=percent(smoothed.sum() / total),
            )
        )
    count, smoothed = (np.where(np.isnan(areas), np.nan, each) for each in (count, smoothed))
    areas = areas / AREAS[units.area].square_metres
    return ZoneTable(count, count / areas, smoothed, smoothed / areas, surface)
