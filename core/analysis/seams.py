"""Fits the outlines of hot spots to the map: within its edges, and parted at 180°.

shapely is imported late, so that only spots near an edge need it.
"""

from __future__ import annotations

import numpy as np

from ..crs.chart import Chart
from ..crs.globe import wrap
from ..crs.systems import WGS84, transform
from ..model.arrays import Array, finite, mesh, span
from ..model.feedback import Feedback
from ..model.messages import Message
from ..raster.blocks import Blocks

Parts = list[list[Array]]  # polygons, each a list of rings
_GAP_METRES = 0.01


def on_the_map(shapes: list[Parts], blocks: Blocks, feedback: Feedback) -> list[Parts]:
    shapes = [_within_sides(parts, blocks) for parts in shapes]
    return shapes if blocks.rim is None else _within_rim(shapes, blocks, feedback)


def parted_at_180(shapes: list[Parts], blocks: Blocks) -> list[Parts]:
    """A projected polygon across 180° would be drawn right round a map of the world."""
    chart = blocks.chart
    if chart is None or chart.is_lonlat or blocks.wraps or not chart.globe.is_earth:
        return shapes
    lonlat = finite(chart.lonlat(mesh(blocks.grid.bounds, 9)))
    if len(lonlat) == 0 or np.abs(wrap(lonlat[:, 0])).max() < 135:
        return shapes
    return [[piece for part in parts for piece in _parted(part, chart)] for parts in shapes]


def _parted(rings: list[Array], chart: Chart) -> Parts:
    longitude, latitude = transform(rings[0], chart.crs, WGS84).T
    steps = np.diff(longitude)
    jumps = np.sign(steps) * (np.abs(steps) > 180)
    if not jumps.any() or jumps.sum():  # round a pole, no cut would part it
        return [rings]
    from shapely.geometry import LineString, Polygon

    from ..geometry.polygons import polygons_in, rings_of

    south, north = span(latitude)
    along = np.linspace(south - (north - south) / 20, north + (north - south) / 20, 500).clip(
        -90, 90
    )
    meridian = finite(transform(np.column_stack([np.full(500, 180.0), along]), WGS84, chart.crs))
    cut = LineString(meridian).buffer(
        _GAP_METRES / chart.unit + 1e-6 * np.ptp(meridian, axis=0).max(), 1
    )
    return [rings_of(part) for part in polygons_in(Polygon(rings[0], rings[1:]).difference(cut))]


def passes_180(blocks: Blocks) -> bool:
    west, _, east, _ = blocks.grid.bounds
    return blocks.chart is not None and blocks.chart.is_lonlat and max(-west, east) > 180 + 1e-9


def _within_sides(parts: Parts, blocks: Blocks) -> Parts:
    """Trim what runs past a wrapping raster's sides, and bring it all within ±180°."""
    west, south, east, north = blocks.grid.bounds
    low, high = span(np.concatenate([part[0][:, 0] for part in parts]))
    if low >= west and high <= east and not (passes_180(blocks) and max(-low, high) > 180):
        return parts
    from shapely.geometry import Polygon, box

    from ..geometry.lonlat import WORLD, cut_to, inside_window
    from ..geometry.polygons import dissolve, rings_of

    window = box(west, south, east, north)
    polygons = [
        each for part in parts for each in inside_window(Polygon(part[0], part[1:]), window)
    ]
    if passes_180(blocks):
        polygons = dissolve(cut_to(polygons, [WORLD]))
    return [rings_of(polygon) for polygon in polygons]


def _within_rim(shapes: list[Parts], blocks: Blocks, feedback: Feedback) -> list[Parts]:
    """Trim the spots to a map with a curved edge, across which they cannot be joined."""
    from shapely.geometry import Polygon

    from ..geometry.lonlat import inside_window, valid_window
    from ..geometry.polygons import rings_of

    grid = blocks.grid
    window = valid_window(grid.bounds, Chart(grid.crs)).buffer(0)
    inland = window.buffer(-2 * max(grid.cell_width, grid.cell_height))
    polygons = [Polygon(parts[0][0], parts[0][1:]) for parts in shapes]
    if count := sum(not inland.contains(each) for each in polygons):
        feedback.warn(
            Message(
                "{count} of these spots reach the edge of this CRS's map, and are not joined with "
                "their other side. Warp the raster to EPSG:4326 first.",
                count=count,
            )
        )
    return [[rings_of(part) for part in inside_window(each, window)] for each in polygons]
