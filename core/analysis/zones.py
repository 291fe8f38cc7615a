"""Plain and kernel-smoothed counts and densities for each of a set of polygons."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..area.share import around_the_globe
from ..crs import globe
from ..crs.frame import Frame
from ..crs.systems import as_crs
from ..geometry.coverage import SortedPoints, covered_share
from ..geometry.polygons import as_polygons, outline, outline_in_frame
from ..geometry.segments import Segments
from ..model.arrays import Array, bounds_of, groups, take
from ..model.checks import require_tolerance
from ..model.feedback import QUIET, Feedback, checkpoint
from ..model.grid import Grid, Window
from ..model.kernels import Kernel, as_kernel
from ..model.messages import KdeError, Message, percent
from ..model.options import AUTOMATIC, Projection, RadiusRule, StudyArea
from ..model.units import AREAS, DEFAULT_UNITS, Units
from ..pipeline.step2_place import Scene, Setting, point_scenes
from ..pipeline.step3_smooth import as_radius, outlier_clearance, settle_radius, settle_shape
from ..pipeline.step6_sum import Estimator
from ..raster.layout import Layout
from ..raster.surface import Surface
from ..samples.features import as_points
from ..samples.rows import Rows


@dataclass(frozen=True)
class Zones:
    """Polygons or their WKB, one for each zone. `crs` defaults to the points'."""

    polygons: Sequence[Any]
    crs: Any = None


@dataclass(frozen=True)
class ZoneTable:
    """One value for each zone; NaN for a zone that has no area."""

    count: Array
    density: Array
    kde_count: Array
    kde_density: Array
    surface: Surface


def zone_density(
    xy: Any,
    zones: Zones,
    *,
    weights: Any = None,
    crs: Any = "EPSG:4326",
    radius: float | RadiusRule | None = None,
    pixel_size: float | None = None,
    kernel: str | Kernel = "quartic",
    tolerance: float = 1e-4,
    study_area: StudyArea | None = None,
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
) -> ZoneTable:
    """`count` is the weight in each zone, and `kde_count` the density's integral over it."""
    require_tolerance(tolerance)
    crs, radius = as_crs(crs), as_radius(radius)
    layout = Layout.of(pixel_size, None, crs, projection.template, units)
    setting = Setting(projection, study_area, units, feedback, outlier_clearance(radius, layout))
    (scene,) = point_scenes([(Rows(as_points(xy), weights), crs)], setting)
    outlines, areas = _outlines(zones.polygons, as_crs(zones.crs) or crs, scene.frame, feedback)
    kernel = settle_shape(as_kernel(kernel), scene, feedback)
    estimator = Estimator(scene, kernel, tolerance, replace(units, value="count"), feedback)
    used = settle_radius(radius, estimator)
    samples = scene.samples.with_radius(used)
    surface = estimator.surface(samples, estimator.grid(samples, layout), used, None)

    count, smoothed = np.full((2, len(areas)), np.nan)
    count[list(outlines)] = _plain_counts(scene, list(outlines.values()), feedback)
    smoothed[list(outlines)] = _integrals(surface, scene, list(outlines.values()), feedback)
    if total := float(samples.weights.sum()):
        feedback.info(
            Message(
                "The zones hold {plain} of the weight, and {smoothed} once it is smoothed.",
                plain=percent(np.nansum(count) / total),
                smoothed=percent(np.nansum(smoothed) / total),
            )
        )
    areas = areas / AREAS[units.area].square_metres
    return ZoneTable(count, count / areas, smoothed, smoothed / areas, surface)


def _outlines(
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
