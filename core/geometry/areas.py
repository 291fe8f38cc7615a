"""Areas on the ellipsoid, of outlines in any CRS."""

from __future__ import annotations

import numpy as np

from ..crs.chart import Chart
from ..model.arrays import Array
from .course import to_degrees
from .segments import Segments

_STRAY, _MOST_STRAY_METRES = 1e-5, 1.0  # of an edge's length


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
