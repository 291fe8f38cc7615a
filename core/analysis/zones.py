"""Adds up points and surfaces within polygons."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..area.share import around_the_globe
from ..crs import globe
from ..crs.frame import Frame
from ..geometry.coverage import SortedPoints, covered_share
from ..geometry.polygons import as_polygons, outline, outline_in_frame
from ..geometry.segments import Segments
from ..model.arrays import Array, bounds_of, groups, take
from ..model.feedback import Feedback, checkpoint
from ..model.grid import Grid, Window
from ..model.messages import KdeError, Message, percent
from ..pipeline.step2_place import Scene
from ..raster.surface import Surface


def zone_totals(
    scene: Scene, surface: Surface, outlines: dict[int, Segments], zones: int, feedback: Feedback
) -> tuple[Array, Array]:
    """The weight in each zone, and the sum over it of a surface of counts. NaN with no outline."""
    count, smoothed = np.full((2, zones), np.nan)
    count[list(outlines)] = _plain_counts(scene, list(outlines.values()), feedback)
    smoothed[list(outlines)] = _integrals(surface, scene, list(outlines.values()), feedback)
    if total := float(scene.samples.weights.sum()):
        feedback.info(
            Message(
                "The zones hold {plain} of the weight, and {smoothed} once it is smoothed.",
                plain=percent(np.nansum(count) / total),
                smoothed=percent(np.nansum(smoothed) / total),
            )
        )
    return count, smoothed


def zone_outlines(
    polygons: Sequence[Any], crs: Any, frame: Frame, feedback: Feedback
) -> tuple[dict[int, Segments], Array]:
    """The edges of each zone that has an area, and every zone's square metres."""
    parts, repaired = [], 0
    for zone, value in enumerate(polygons):
        checkpoint(feedback)
        shapes, was_repaired = as_polygons(value)
        repaired += was_repaired
        if shapes:
            edges = outline(shapes)
            parts.append((edges.start, edges.end, np.full(len(edges), zone)))
    if not parts:
        raise KdeError("The zones have no polygon. Choose a polygon layer that is not empty.")
    if repaired:
        feedback.warn(Message("Invalid zones repaired: {count}.", count=repaired))
    if len(parts) < len(polygons):
        feedback.warn(
            Message("Zones with no area, left blank: {count}.", count=len(polygons) - len(parts))
        )
    every = outline_in_frame(Segments(*map(np.concatenate, zip(*parts))), crs, frame, feedback)
    outlines, areas = {}, np.full(len(polygons), np.nan)
    for zone, members in groups(every.owner):
        edges = every.take(members)
        if frame.is_geodesic:
            dense = edges.no_longer_than(1.0)
            areas[zone] = globe.enclosed_area(dense.start, dense.end) or np.nan
        else:
            areas[zone] = edges.enclosed_area() * frame.metres_per_unit**2 or np.nan
        outlines[zone] = around_the_globe(edges) if frame.is_geodesic else edges
    return outlines, areas


def _plain_counts(scene: Scene, outlines: list[Segments], feedback: Feedback) -> Array:
    """A point on a shared border counts in one zone, and one on the outer border is not lost."""
    samples = scene.samples
    counts, placed = np.zeros(len(outlines)), np.zeros(len(samples), bool)
    for boundary in (False, True):
        waiting = np.flatnonzero(~placed)
        points = SortedPoints(samples.xy[waiting])
        for zone, edges in enumerate(outlines):
            checkpoint(feedback)
            inside = waiting[points.inside(edges, boundary)]
            inside = inside[~placed[inside]] if boundary else inside
            counts[zone] += take(samples.weights, inside).sum()
            placed[inside] = True
    return counts


def _integrals(
    surface: Surface, scene: Scene, outlines: list[Segments], feedback: Feedback
) -> Array:
    boxes, totals = (
        np.array([bounds_of(edges.start) for edges in outlines]),
        np.zeros(len(outlines)),
    )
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
            pieces.append((zone, cells, covered_share(outlines[zone], grid.part(cells))))
            zoned[cells.slices] += pieces[-1][2]
        counts = np.nan_to_num(tile).astype(np.float64)
        if scene.correction is not None:
            # A cell on the study area's edge has its count in just the part that is inside.
            holding = np.maximum(covered_share(scene.correction.every_turn, grid), zoned.clip(0, 1))
            np.divide(counts, holding, out=counts, where=holding > 0)
        for zone, cells, share in pieces:
            totals[zone] += np.sum(counts[cells.slices] * share)
    return totals


def _cells_under(grid: Grid, box: Array) -> Window:
    row, column = (at + 0.5 for at in grid.locate(box.reshape(2, 2)))
    return grid.window_around(row.clip(0, grid.rows - 1), column.clip(0, grid.columns - 1), 0)
