"""Polygons as longitudes and latitudes, whole across 180° and round the poles.

Their longitudes run on without a jump, so a polygon may lie in any turn of the globe, or in two.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from shapely.affinity import translate
from shapely.geometry import Polygon, box
from shapely.ops import unary_union

from ..crs.chart import Chart
from ..crs.globe import wrap
from ..model.arrays import Array, Bounds, mesh
from .course import to_degrees
from .polygons import polygons_in, rings_of, valid_polygons
from .seams import jumps, ring_is_torn, sweeps
from .segments import Segments

WORLD = box(-180, -90, 180, 90)
_RIM_POINTS, _BISECTIONS = 128, 24


def unproject(polygon: Polygon, chart: Chart, within: float) -> list[Polygon]:
    """`within` is the metres by which an edge may stray."""
    rings = rings_of(polygon)
    torn = [ring_is_torn(ring, chart) for ring in rings]
    if chart.is_lonlat and not any(torn):
        return valid_polygons(polygon)
    shell, *holes = (_inside(ring, chart, within, short) for ring, short in zip(rings, torn))
    if holes:
        every_hole = [part for hole in holes for part in hole]
        shell = [
            piece
            for part in shell
            for piece in polygons_in(
                part.difference(unary_union(turns_over(every_hole, part.bounds)))
            )
        ]
    return shell


def turns_over(polygons: Iterable[Polygon], bounds: Bounds) -> list[Polygon]:
    """The polygons at every turn of longitude at which they may overlap the box."""
    found = []
    for polygon in polygons:
        west, _, east, _ = polygon.bounds
        turns = range(math.floor((bounds[0] - east) / 360) + 1, math.ceil((bounds[2] - west) / 360))
        found += [translate(polygon, 360 * turn) if turn else polygon for turn in turns]
    return found


def cut_to(polygons: Iterable[Polygon], windows: Iterable[Polygon]) -> list[Polygon]:
    """The parts inside the windows, in the windows' own turns."""
    polygons = list(polygons)
    return [
        piece
        for window in windows
        for polygon in turns_over(polygons, window.bounds)
        for piece in inside_window(polygon, window)
    ]


def inside_window(polygon: Polygon, window: Polygon) -> list[Polygon]:
    return (
        [polygon]
        if window.contains(polygon.envelope)
        else polygons_in(polygon.intersection(window))
    )


def without_slits(edges: Segments) -> Segments:
    """Leave out the way to a pole and back, which on a flat map is no edge at all."""
    (x0, y0), (x1, y1) = edges.start.T, edges.end.T
    upright = np.flatnonzero(np.abs(x1 - x0) < 1e-9)
    keys = np.column_stack([x0, np.minimum(y0, y1), np.maximum(y0, y1)])[upright].round(8)
    keys[:, 0] = (keys[:, 0] % 360).round(7)
    keep = np.minimum(np.abs(y0), np.abs(y1)) < 90
    keep |= y0 != y1
    if len(upright):
        twin = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        keep[upright] = np.bincount(twin, np.sign(y1 - y0)[upright])[twin] != 0
    # What was one ring may now be two.
    starts = np.concatenate([[True], (edges.owner[1:] != edges.owner[:-1]) | ~keep[:-1]])[
        : len(keep)
    ]
    return Segments(edges.start, edges.end, np.cumsum(starts)).take(keep)


def valid_window(bounds: Bounds, chart: Chart) -> Polygon:
    """As much of a box as stands for places on the globe, up to the map's seam or its rim."""
    if chart.is_lonlat:
        return box(bounds[0], max(bounds[1], -90), bounds[2], min(bounds[3], 90))
    corners = Segments.around([np.asarray(box(*bounds).exterior.coords)])
    rim = corners.cut(np.full(len(corners), _RIM_POINTS)).start
    if (outside := ~chart.holds(rim, 1)).any():
        places = mesh(bounds, 17)
        places = places[chart.holds(places, 1)]
        if len(places) == 0:
            return Polygon()
        inner, outer = np.tile(places.mean(axis=0), (outside.sum(), 1)), rim[outside]
        for _ in range(_BISECTIONS):
            middle = (inner + outer) / 2
            held = chart.holds(middle, 1)[:, None]
            inner, outer = np.where(held, middle, inner), np.where(held, outer, middle)
        rim[outside] = inner
    return Polygon(rim)


def _inside(ring: Array, chart: Chart, within: float, short_way: bool) -> list[Polygon]:
    edges = Segments.around([ring])
    limits = np.where(short_way & jumps(sweeps(edges, chart)), np.inf, within)
    path = to_degrees(edges, chart.lonlat, chart, limits)
    # Starting next to the pole, the way there and back cannot cross the ring.
    first = int(np.abs(path.start[:, 1]).argmax())
    xy = np.roll(path.start, -first, axis=0)
    xy = np.vstack([xy, xy[:1]])
    steps = np.diff(xy[:, 0])
    xy[1:, 0] -= np.cumsum(np.round(steps - wrap(steps)))
    if abs(xy[-1, 0] - xy[0, 0]) > 180:
        pole = math.copysign(90, xy[0, 1])
        xy = np.vstack([xy, [(xy[-1, 0], pole), (xy[0, 0], pole)]])
    found = valid_polygons(Polygon(xy)) if len(xy) > 3 else []
    # A ring parts the globe in two, and a vast one may mean the larger part.
    if not short_way and abs(edges.enclosed_area()) * chart.unit**2 > chart.globe.radius**2:
        inner = chart.lonlat(np.asarray(Polygon(ring).representative_point().coords))[0]
        spot = box(*(inner - 1e-6), *(inner + 1e-6))
        if not cut_to(found, [spot]):
            return polygons_in(WORLD.difference(unary_union(turns_over(found, WORLD.bounds))))
    return found
