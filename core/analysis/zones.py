"""Adds up points and surfaces within polygons."""

from __future__ import annotations

import numpy as np
from pyproj import CRS

from ..area.correction import Correction
from ..barriers.walls import Walls
from ..crs.frame import Frame
from ..geometry.areas import feature_areas
from ..geometry.coverage import covered_share
from ..geometry.layer import PolygonLayer
from ..geometry.reproject import View
from ..geometry.segments import Segments
from ..model.arrays import Array, bounds_of, groups, take
from ..model.feedback import Feedback, checkpoint
from ..model.grid import Grid, Window
from ..model.messages import KdeError, Message
from ..raster.surface import Surface
from ..samples.rows import Rows


def zone_areas(layer: PolygonLayer, frame: Frame, feedback: Feedback) -> Array:
    """The square metres of each zone; NaN for one that has none."""
    areas = feature_areas(layer, frame.metres_per_unit)
    blank = ~(areas > 0)
    if blank.all():
        raise KdeError("The zones have no polygon. Choose a polygon layer that is not empty.")
    if layer.repaired:
        feedback.warn(Message("Invalid zones repaired: {count}.", count=len(layer.repaired)))
    if blank.any():
        feedback.warn(Message("Zones with no area, left blank: {count}.", count=int(blank.sum())))
    return np.where(blank, np.nan, areas)


def plain_counts(layer: PolygonLayer, rows: Rows, crs: CRS | None, feedback: Feedback) -> Array:
    """The weight in each zone, judged in the zones' own CRS."""
    counts, weights = np.zeros(layer.count), rows.weights
    for zone, inside in layer.members(rows.xy, crs, feedback):
        counts[zone] += take(weights, inside).sum()
    return counts


def smoothed_counts(
    layer: PolygonLayer,
    surface: Surface,
    frame: Frame,
    area: Correction | None,
    walls: Walls | None,
    feedback: Feedback,
) -> Array:
    """The sum over each zone of a surface of counts."""
    edges = View(layer, frame, surface.grid.bounds, feedback).features()
    outlines = {zone: edges.take(members) for zone, members in groups(edges.owner)}
    boxes, totals = np.full((layer.count, 4), np.nan), np.zeros(layer.count)
    for zone, own in outlines.items():
        boxes[zone] = bounds_of(own.start)

    def share_of(outline: Segments, window: Window) -> Array:
        if walls is not None:
            return walls.covered_share(outline, window)
        return covered_share(outline, surface.grid.part(window))

    for window, tile in surface.tiles():
        grid, pieces = surface.grid.part(window), []
        west, south, east, north = grid.bounds
        meets = (boxes[:, :2] < [east, north]).all(axis=1) & (boxes[:, 2:] > [west, south]).all(
            axis=1
        )
        zoned = np.zeros(grid.shape)
        for zone in np.flatnonzero(meets):
            checkpoint(feedback)
            cells = _cells_under(grid, boxes[zone])
            whole = cells._replace(row=window.row + cells.row, column=window.column + cells.column)
            pieces.append((zone, cells, share_of(outlines[zone], whole)))
            zoned[cells.slices] += pieces[-1][2]
        counts = np.nan_to_num(tile).astype(np.float64)
        if area is not None:
            # A cell on the study area's edge has its count in just the part that is inside.
            holding = np.maximum(share_of(area.every_turn, window), zoned.clip(0, 1))
            np.divide(counts, holding, out=counts, where=holding > 0)
        for zone, cells, share in pieces:
            totals[zone] += np.sum(counts[cells.slices] * share)
    return totals


def _cells_under(grid: Grid, box: Array) -> Window:
    row, column = (at + 0.5 for at in grid.locate(box.reshape(2, 2)))
    return grid.window_around(row.clip(0, grid.rows - 1), column.clip(0, grid.columns - 1), 0)
