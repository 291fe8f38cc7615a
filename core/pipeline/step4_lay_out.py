"""Step 4: lay out a grid that holds the kernels and resolves them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..barriers.walls import cut_for
from ..crs.frame import Frame
from ..crs.globe import Globe, longitude_range, wrap
from ..engine.cell_means import narrowest_radius
from ..engine.tile import Footprint
from ..model.arrays import Array, Bounds, bounds_of, is_constant, span
from ..model.grid import Grid
from ..model.kernels import Kernel
from ..model.messages import KdeError, Message
from ..model.options import SPREAD_RULES, RadiusRule
from ..raster.layout import round_number
from ..samples.samples import Samples
from .step1_check import Request
from .step2_place import Scene
from .step3_smooth import Smoothing

CELLS_PER_RADIUS = 10
_CELLS_ACROSS_A_STRIP = 2
_MOST_CELLS_IN_REACH = 600  # among barriers, where the cost grows with its cube


def lay_out(scene: Scene, smoothing: Smoothing, request: Request) -> tuple[Smoothing, Grid]:
    """A rule of thumb gives way to the cells, if those are automatic and cannot be small enough."""
    grid, rule, show = _grid(scene, smoothing, request), request.radius, request.units.show
    if (
        isinstance(rule, RadiusRule)
        and rule.name in SPREAD_RULES
        and smoothing.mode == "fixed"
        and not request.layout.has_cell
    ):
        found = smoothing.radius
        while smoothing.too_narrow(grid, scene.frame).any():  # wider kernels need a wider grid
            radius = narrowest_radius(smoothing.kernel, grid, scene.frame)
            smoothing = replace(
                smoothing, samples=smoothing.samples.with_radius(radius), radius=radius
            )
            grid = _grid(scene, smoothing, request)
        if smoothing.radius != found:
            request.feedback.warn(
                Message(
                    "A radius of {found} would not show on a raster this wide, so {radius} is "
                    "used. For more detail, set a smaller extent or cell size.",
                    found=show(found),
                    radius=show(smoothing.radius),
                )
            )
    return smoothing, _checked(grid, scene.frame, request)


def grid_for(scene: Scene, smoothing: Smoothing, request: Request, *others: Smoothing) -> Grid:
    """`lay_out`, for a radius that must stay. The grid also suits the `others`."""
    return _checked(_grid(scene, smoothing, request, *others), scene.frame, request)


def _grid(scene: Scene, smoothing: Smoothing, request: Request, *others: Smoothing) -> Grid:
    frame, area, every = scene.frame, scene.area, (smoothing, *others)
    largest = min(each.typical_width for each in every) / CELLS_PER_RADIUS
    if scene.barriers is not None:  # they stand at the cells' borders
        largest /= 2
    if scene.shapes is not None:
        widest = max(every, key=lambda each: each.radius)
        every += (replace(widest, samples=scene.shapes.corners().with_radius(widest.radius)),)
    if area is not None and area.frames_the_map:
        whole = area.whole(frame)
        bounds, largest = whole.bounds, min(largest, whole.width / _CELLS_ACROSS_A_STRIP)
    elif len(every) > 1 and frame.is_geodesic:  # where boxes cannot simply be joined
        samples = Samples.joined([each.samples for each in every])
        bounds = _reach_bounds(samples, frame, smoothing.kernel, smoothing.tolerance)
    else:
        boxes = [_reach_bounds(each.samples, frame, each.kernel, each.tolerance) for each in every]
        bounds = bounds_of(np.reshape(boxes, (-1, 2)))
    grid = request.layout.grid(frame, bounds, largest)
    if scene.barriers is None:
        return grid
    reach = max(each.radius * cut_for(each.kernel, each.tolerance) for each in every)
    if (
        reach
        <= _MOST_CELLS_IN_REACH * min(grid.cell_width, grid.cell_height) * frame.metres_per_unit
    ):
        return grid
    fits = round_number(reach / _MOST_CELLS_IN_REACH, up=True)
    if request.layout.has_cell:
        raise KdeError(
            "With barriers a kernel may reach {limit} cells at most. Use a cell of {fits} or more, "
            "or a smaller radius.",
            limit=_MOST_CELLS_IN_REACH,
            fits=request.units.show(fits),
        )
    return replace(request.layout, pixel_size=fits).grid(frame, bounds, largest)


def _checked(grid: Grid, frame: Frame, request: Request) -> Grid:
    if frame.is_geodesic and max(-grid.bounds[0], grid.bounds[2]) > 180 + grid.cell_width:
        request.feedback.warn(
            Message(
                "The raster runs past the 180° meridian, and QGIS may not draw that part on its "
                "data. The automatic method, with no extent or template, avoids this."
            )
        )
    return grid


def visible_reach(kernel: Kernel, tolerance: float) -> float:
    """In radii."""
    return kernel.reach(min(max(tolerance, 1e-7), 1e-4) / 10)


def _reach_bounds(samples: Samples, frame: Frame, kernel: Kernel, tolerance: float) -> Bounds:
    """The data, padded by as far as the kernels can be seen."""
    cut = visible_reach(kernel, tolerance)
    if frame.is_geodesic:
        return _globe_bounds(samples, samples.radii * cut, frame.globe)
    north, east = Footprint(kernel, cut).reach(1 / frame.metres_per_unit)
    if is_constant(samples.radii):
        xmin, ymin, xmax, ymax = samples.bounds
        east, north = east * samples.radii[0], north * samples.radii[0]
        return xmin - east, ymin - north, xmax + east, ymax + north
    pad = samples.radii[:, None] * [east, north]
    return bounds_of(samples.xy - pad)[:2] + bounds_of(samples.xy + pad)[2:]


def _globe_bounds(samples: Samples, reach: Array, globe: Globe) -> Bounds:
    longitude, latitude = samples.xy.T
    longitude = wrap(longitude, longitude_range(longitude)[0] - 1e-6)
    if samples.halves is not None:  # a segment reaches furthest from its ends
        ends = np.array([[-1], [1]])
        longitude = longitude + ends * samples.halves[:, 0]
        latitude = latitude + ends * samples.halves[:, 1]
    pad, sideways = reach / globe.shortest_degree, globe.longitude_reach(latitude, reach)
    west, east = span(longitude - sideways)[0], span(longitude + sideways)[1]
    if east - west > 270:
        west, east = -180.0, 180.0
    return west, span(latitude - pad)[0], east, span(latitude + pad)[1]
