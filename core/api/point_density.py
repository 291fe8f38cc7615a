"""The density of points."""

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
    Points,
    Radius,
)
from ..interop.layers import (
    Layer,
    column_names,
    numbers_of,
    point_layer,
)
from ..interop.point_table import PointTable, is_dask_frame
from ..model.checks import require_choice, require_kind
from ..model.feedback import QUIET, Feedback
from ..model.kernels import Kernel
from ..model.messages import KdeError, Message
from ..model.options import (
    AUTOMATIC,
    FIXED,
    RADIUS_RULES,
    Adaptive,
    Projection,
)
from ..model.units import DEFAULT_UNITS, Units
from ..pipeline.adaptive import smooth_adaptively, sum_balloons
from ..pipeline.groups import check_group_radius, group_density
from ..pipeline.step1_check import check_request, is_listed, not_with_barriers
from ..pipeline.step2_place import place_points
from ..pipeline.step4_lay_out import lay_out
from ..pipeline.step5_scale import scale_for
from ..pipeline.step6_sum import sum_density
from ..pipeline.step7_describe import describe
from ..raster.surface import Surface
from ..samples.rows import Rows
from ..stream.opening import open_partitions
from ..stream.steps import stream_density


def point_density(
    xy: Points | PointTable,
    *,
    weights: Numbers | None = None,
    crs: CrsLike = DEFAULT_CRS,
    radius: Radius | Numbers = None,
    pixel_size: float | None = None,
    extent: ExtentLike = None,
    kernel: str | Kernel = "quartic",
    tolerance: float = 1e-4,
    executor: Executor | None = None,
    adaptive: Adaptive | None = None,
    study_area: AreaLike = None,
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
    suspect_rows: str = "skip",
    groups: Cells | None = None,
    group_radius: str = "common",
    barriers: BarriersLike = None,
) -> Surface:
    """Sum w · K(d / r) / r² at each cell centre. By default the result is per km².

    In the open, the surface integrates to the total weight. It sags near the limit of where data
    was collected unless `study_area` says where that is; then only the "diggle" correction keeps
    the total. One radius can hide detail where points crowd, and leave blots where they are sparse.

    xy: a frame, shapely points, an (n, 2) array with x first, or a `PointTable`.
    weights: a column's name, or one number for each feature.
    crs: by default the data's own, or else EPSG:4326. None is plain metres.
    radius: metres; a column, or one for each point; a `RadiusRule`; or None for ArcGIS's.
    pixel_size: metres.
    extent: (xmin, ymin, xmax, ymax) in `crs`; an `Extent`; or a frame, for its bounds.
    tolerance: the largest error of any cell, as a share of the surface's peak.
    executor: computes the tiles instead of local threads.
    suspect_rows: "skip" and count placeholders such as 0, 0, and far outliers; or "keep" them.
    groups: a column, or a value for each feature. That gives a `Stack`, with a band each.
    group_radius: an automatic radius is "common" to the groups, or each one's "own".
    barriers: lines or polygons that no kernel crosses, or `Barriers`.
    """
    adaptive = adaptive or FIXED
    require_kind(isinstance(adaptive, Adaptive), "adaptive", adaptive, 'Adaptive("abramson")')
    is_streamed = isinstance(xy, PointTable) or is_dask_frame(xy)
    data = open_partitions(xy, weights, crs) if is_streamed else point_layer(xy, crs)
    own_radii = radius not in RADIUS_RULES if isinstance(radius, str) else is_listed(radius)
    if own_radii and adaptive.mode != "fixed":
        raise KdeError("A radius field and an adaptive mode both set each point's radius. Use one.")
    request = check_request(
        data.crs,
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
        barriers=barriers,
    )
    if barriers is not None and adaptive.mode != "fixed":
        raise not_with_barriers(Message("an adaptive radius"))
    if barriers is not None and is_streamed:
        raise not_with_barriers(Message("a PointTable"))
    check_group_radius(group_radius, groups is not None, adaptive, request)
    if not isinstance(data, Layer):
        return stream_density(data, adaptive, groups is not None, request)
    named = data.groups(groups)
    radii = _radii(data, radius) if own_radii else None
    rows = Rows(data.features, numbers_of(data.table, weights, "weights"), radii)
    (scene,) = place_points([(rows, data.crs)], request, fixed_radius=adaptive.mode == "fixed")
    if named is not None:
        return group_density(scene, rows, named, group_radius, adaptive, request)
    smoothing = smooth_adaptively(scene, adaptive, request)
    smoothing, grid = lay_out(scene, smoothing, request)
    add = sum_balloons if adaptive.mode == "balloon" else sum_density
    band = add(scene, smoothing, grid, scale_for(scene.samples, units), request)
    return describe(band, scene, smoothing, grid, request)


def _radii(layer: Layer, radius: object) -> object:
    if isinstance(radius, str) and not column_names(layer.table):
        require_choice(radius, RADIUS_RULES, "rule")
    return numbers_of(layer.table, radius, "radius")
