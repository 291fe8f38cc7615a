"""Step 4: lay out a grid that holds the kernels and resolves them."""

from __future__ import annotations

from ..crs import globe
from ..crs.frame import Frame
from ..engine.tile import Footprint
from ..model.arrays import Array, Bounds, bounds_of, is_constant, span
from ..model.grid import Grid
from ..model.kernels import Kernel
from ..samples.samples import Samples
from .step1_check import Request
from .step2_place import Scene
from .step3_smooth import Smoothing

CELLS_PER_RADIUS = 10


def lay_out(scene: Scene, smoothing: Smoothing, request: Request) -> Grid:
    if scene.correction is None:
        bounds = _reach_bounds(
            smoothing.samples, scene.frame, smoothing.kernel, smoothing.tolerance
        )
    else:
        bounds = scene.correction.bounds
    return request.layout.grid(scene.frame, bounds, smoothing.typical_width / CELLS_PER_RADIUS)


def _reach_bounds(samples: Samples, frame: Frame, kernel: Kernel, tolerance: float) -> Bounds:
    """The data, padded by as far as the kernels can be seen."""
    cut = kernel.reach(min(max(tolerance, 1e-7), 1e-4) / 10)
    if frame.is_geodesic:
        return _globe_bounds(samples.xy, samples.radii * cut)
    north, east = Footprint(kernel, cut).reach(1 / frame.metres_per_unit)
    if is_constant(samples.radii):
        xmin, ymin, xmax, ymax = samples.bounds
        east, north = east * samples.radii[0], north * samples.radii[0]
        return xmin - east, ymin - north, xmax + east, ymax + north
    pad = samples.radii[:, None] * [east, north]
    return bounds_of(samples.xy - pad)[:2] + bounds_of(samples.xy + pad)[2:]


def _globe_bounds(lonlat: Array, reach: Array) -> Bounds:
    latitude, pad = lonlat[:, 1], reach / globe.SHORTEST_DEGREE
    west, _ = globe.longitude_range(lonlat[:, 0])
    longitude, sideways = (
        globe.wrap(lonlat[:, 0], west - 1e-6),
        globe.longitude_reach(latitude, reach),
    )
    west, east = span(longitude - sideways)[0], span(longitude + sideways)[1]
    if east - west > 270:
        west, east = -180.0, 180.0
    return west, span(latitude - pad)[0], east, span(latitude + pad)[1]
