"""The density of polygons."""

from __future__ import annotations

from concurrent.futures import Executor

from ..interop.kinds import (
    DEFAULT_CRS,
    AreaLike,
    BarriersLike,
    Cells,
    CrsLike,
    ExtentLike,
    Numbers,
    Polygons,
    Radius,
)
from ..interop.outlines import polygon_layer
from ..model.feedback import QUIET, Feedback
from ..model.kernels import Kernel
from ..model.options import (
    AUTOMATIC,
    FIXED,
    Projection,
)
from ..model.units import DEFAULT_UNITS, Units
from ..pipeline.groups import check_group_radius, group_density
from ..pipeline.polygons import place_polygons
from ..pipeline.step1_check import check_request, require_spread_rule
from ..pipeline.step3_smooth import smooth
from ..pipeline.step4_lay_out import lay_out
from ..pipeline.step5_scale import scale_for
from ..pipeline.step6_sum import sum_density
from ..pipeline.step7_describe import describe
from ..raster.surface import Surface


def polygon_density(
    polygons: Polygons,
    *,
    weights: Numbers | None = None,
    crs: CrsLike = DEFAULT_CRS,
    radius: Radius = None,
    pixel_size: float | None = None,
    extent: ExtentLike = None,
    kernel: str | Kernel = "quartic",
    tolerance: float = 1e-4,
    executor: Executor | None = None,
    study_area: AreaLike = None,
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
    suspect_rows: str = "skip",
    groups: Cells | None = None,
    group_radius: str = "common",
    barriers: BarriersLike = None,
) -> Surface:
    """Integrate the kernel over each polygon, whose weight is spread evenly. By default per km².

    Deep inside a large polygon the result is its weight over its area. That hides where, within a
    census tract, people really live.

    polygons: a frame, or shapely polygons.
    The other arguments are those of `point_density`.
    """
    layer = polygon_layer(polygons, crs)
    request = check_request(
        layer.crs,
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
        suspect_rows=suspect_rows,
        barriers=barriers,
    )
    require_spread_rule(request)
    check_group_radius(group_radius, groups is not None, FIXED, request)
    rows, named = layer.rows(weights), layer.groups(groups)
    scene = place_polygons(rows, layer.crs, request)
    if named is not None:
        return group_density(scene, rows, named, group_radius, FIXED, request)
    smoothing = smooth(scene, request)
    smoothing, grid = lay_out(scene, smoothing, request)
    band = sum_density(scene, smoothing, grid, scale_for(scene.samples, units), request)
    return describe(band, scene, smoothing, grid, request)
