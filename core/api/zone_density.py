"""Plain and smoothed counts and densities for each of a set of polygons."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from pyproj import CRS

from ..analysis.zones import plain_counts, smoothed_counts, zone_areas
from ..geometry.layer import PolygonLayer
from ..geometry.polygons import as_geometry
from ..interop.frames import geo_frame, with_columns
from ..interop.kinds import (
    DEFAULT_CRS,
    AreaLike,
    BarriersLike,
    CrsLike,
    Numbers,
    Points,
    Polygons,
    Radius,
)
from ..interop.layers import (
    column_names,
    other_crs,
    point_layer,
    shape_list,
)
from ..interop.summary import Summarised
from ..model.arrays import Array
from ..model.feedback import QUIET, Feedback
from ..model.kernels import Kernel
from ..model.messages import Message, percent
from ..model.options import (
    AUTOMATIC,
    Projection,
)
from ..model.units import AREAS, DEFAULT_UNITS, Units
from ..pipeline.step1_check import check_request
from ..pipeline.step2_place import place_points
from ..pipeline.step3_smooth import outline_for, smooth, walls_for
from ..pipeline.step4_lay_out import grid_for
from ..pipeline.step5_scale import scale_for
from ..pipeline.step6_sum import sum_density
from ..pipeline.step7_describe import describe
from ..raster.surface import Surface

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

FIELDS = ("count", "density", "kde_count", "kde_density")


@dataclass(frozen=True, repr=False)
class ZoneTable(Summarised):
    """One value for each zone; NaN for a zone that has no area. `crs` is the zones'."""

    count: Array
    density: Array
    kde_count: Array
    kde_density: Array
    surface: Surface
    zones: Polygons
    crs: CRS | None

    def to_geopandas(self) -> GeoDataFrame:
        """The zones, with their own columns and index if they came as a frame."""
        zones: Any = self.zones
        if not (column_names(zones) and hasattr(zones, "crs")):
            shapes = list(map(as_geometry, shape_list(zones)))
            frame = geo_frame({}, shapes, self.crs)
            zones = frame.set_index(zones.index) if hasattr(zones, "iloc") else frame
        return with_columns(zones, {name: getattr(self, name) for name in FIELDS})

    def summary(self) -> dict[str, object]:
        shared = self.surface.summary()
        return {
            "zones": len(self.count),
            "weight in them": float(np.nansum(self.count)),
            "once smoothed": float(np.nansum(self.kde_count)),
            **{label: shared[label] for label in ("radius", "features")},
        }


def zone_density(
    xy: Points,
    zones: Polygons,
    *,
    weights: Numbers | None = None,
    crs: CrsLike = DEFAULT_CRS,
    zones_crs: CrsLike = None,
    radius: Radius = None,
    pixel_size: float | None = None,
    kernel: str | Kernel = "quartic",
    tolerance: float = 1e-4,
    study_area: AreaLike = None,
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
    suspect_rows: str = "skip",
    barriers: BarriersLike = None,
) -> ZoneTable:
    """`count` is the weight in each zone, and `kde_count` the density's integral over it.

    zones_crs: by default the zones' own, or else the points'.
    The other arguments are those of `point_density`.
    """
    points = point_layer(xy, crs)
    crs, zones_crs = points.crs, other_crs(zones, zones_crs, points.crs)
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
        barriers=barriers,
    )
    rows = points.rows(weights)
    layer = PolygonLayer(shape_list(zones), zones_crs, feedback)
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
    smoothed = smoothed_counts(
        layer, surface, scene.frame, area, walls_for(scene, smoothing, grid), feedback
    )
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
    return ZoneTable(count, count / areas, smoothed, smoothed / areas, surface, zones, zones_crs)
