"""Areas on the ellipsoid, of outlines in any CRS."""

from __future__ import annotations

import numpy as np

from ..crs.chart import Chart
from ..model.arrays import Array, groups
from .course import to_degrees
from .layer import PolygonLayer
from .lonlat import unproject
from .polygons import outline
from .segments import Segments

_STRAY, _MOST_STRAY_METRES = 1e-5, 1.0  # of an edge's length


def feature_areas(layer: PolygonLayer, metres_per_unit: float) -> Array:
    """Each feature's square metres: on the ellipsoid, or with no CRS by the given unit."""
    chart, areas, small = layer.chart, np.zeros(layer.count), []
    for feature, pieces in groups(layer.owner):
        if chart is None:
            areas[feature] = layer.joined_edges(pieces).enclosed_area() * metres_per_unit**2
        elif chart.is_lonlat or not any(map(layer.is_wide, layer.boxes[pieces])):
            small.append(layer.joined_edges(pieces).owned_by(feature))
        else:
            parts = [part for each in layer.joined(pieces) for part in unproject(each, chart, 1.0)]
            areas[feature] = ground_areas(outline(parts).owned_by(0), 1, Chart(chart.crs, True))[0]
    if chart is not None:
        areas += ground_areas(Segments.joined(small), layer.count, chart)
    return areas


def ground_areas(edges: Segments, count: int, chart: Chart) -> Array:
    """The square metres of `count` shapes, each under half the globe unless it is in degrees.

    `owner` numbers the shapes, whose rings are closed and have the inside on their left.
    """
    globe = chart.globe
    if not chart.is_lonlat:
        within = np.minimum(_STRAY * edges.lengths * chart.unit, _MOST_STRAY_METRES)
        edges = to_degrees(edges, chart.lonlat, chart, np.maximum(within, 1e-4))
    areas = np.abs(np.bincount(edges.owner, globe.areas_north_of(edges.start, edges.end), count))
    # A ring round the south pole has measured all the rest.
    return areas if chart.is_lonlat else np.minimum(areas, globe.surface - areas)
