"""For step 2: whose ground decides the working CRS.

An extent does, or else a study area, so that different layers get one grid. Otherwise the data.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from pyproj import CRS

from ..crs.chart import Chart
from ..crs.choice import FAIR, Ground, choose_frame, distance_error, unreferenced_frame
from ..crs.frame import Frame
from ..model.arrays import Array, Bounds, bounds_of, finite, mesh, probes
from ..model.feedback import muted
from ..model.messages import KdeError, Message
from .step1_check import Request

if TYPE_CHECKING:
    from ..area.study_area import Area

_NEGLIGIBLE_HEIGHT = 1e-6
_MANY, _SMALL_METRES = 1000, 300_000


def ground_under(xy: Array, chart: Chart, bounds: Bounds | None = None) -> Ground:
    boxed = small_box(len(xy), bounds or bounds_of(xy), chart)
    return boxed or Ground(finite(chart.lonlat(probes(xy))), chart.crs)


def small_box(count: int, bounds: Bounds, chart: Chart) -> Ground | None:
    """The ground under so many points, if their box says as much as they would."""
    if (
        chart.crs.is_projected
        and count > _MANY
        and math.dist(bounds[:2], bounds[2:]) * chart.unit < _SMALL_METRES
        and chart.holds(mesh(bounds, 3)).all()
    ):
        return Ground(chart.lonlat(mesh(bounds, 3)), chart.crs)
    return None


def settle_frame(
    xy: Array,
    ground: Ground | None,
    area: Area | None,
    request: Request,
    only_near: bool = False,
    flat: bool = False,
) -> Frame:
    """`ground` is under the data `xy`; None if that has no CRS.

    only_near: nothing depends on the data beyond a kernel's reach of the extent.
    flat: an extent must not take the data to the globe.
    """
    projection, feedback = request.projection, request.feedback
    if ground is None:
        return unreferenced_frame(xy, projection, request.units, feedback)
    if area is not None:
        area.compare_with(ground, request.radius if isinstance(request.radius, float) else 0.0)
    if projection.method == "planar" or projection.template is not None:
        return choose_frame(ground, projection, feedback)
    for leader in (_extent_ground(request), area.ground if area and area.frames_the_map else None):
        if leader is not None and _suits(leader, ground, request, only_near, flat):
            return choose_frame(leader, projection, feedback)
    if request.layout.extent is not None and projection.target_crs is None:
        feedback.info(
            Message(
                "The data, not the extent, decides the working CRS. To give several layers one "
                "grid, set a target CRS or a template."
            )
        )
    return choose_frame(ground, projection, feedback)


def _extent_ground(request: Request) -> Ground | None:
    extent = request.layout.extent
    if extent is None or not isinstance(extent.crs, CRS):
        return None
    chart, places = Chart(extent.crs), mesh(extent.bounds, 17)
    lonlat = finite(chart.lonlat(places))
    lonlat = lonlat[np.abs(lonlat[:, 1]) <= 90]
    return Ground(lonlat, extent.crs) if len(lonlat) else None


def _suits(leader: Ground, data: Ground, request: Request, only_near: bool, flat: bool) -> bool:
    """Whether the leader's frame is true for all the data that matters."""
    if Chart(leader.crs).globe.is_earth != Chart(data.crs).globe.is_earth:
        return False
    try:
        frame = choose_frame(leader, request.projection, muted(request.feedback))
    except KdeError:
        return False
    if frame.is_geodesic:
        return not flat and request.kernel.is_round
    own = distance_error(frame, leader.lonlat)
    if request.projection.target_crs is not None and own > FAIR:
        return False  # the scale is then better taken where the data is
    reach = (
        request.radius * request.kernel.reach(_NEGLIGIBLE_HEIGHT)
        if isinstance(request.radius, float)
        else np.inf
    )
    # Beyond a tenth of the globe's radius, no flat map of the extent stays true.
    return (only_near and reach < frame.globe.radius / 10) or distance_error(
        frame, data.lonlat
    ) <= own + FAIR
