"""Step 2 for polygons."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from pyproj import CRS

from ..area.study_area import Area, report_outside
from ..crs.chart import Chart
from ..crs.choice import Ground
from ..crs.frame import Frame
from ..geometry.seams import lines_the_short_way
from ..geometry.segments import Segments, crossings
from ..model.arrays import Array, take
from ..model.feedback import muted
from ..model.messages import Message
from ..samples.lines import Lines
from ..samples.polygons import Shapes
from ..samples.rows import Rows
from ..samples.samples import Samples
from ..samples.strays import drop_misplaced
from .framing import ground_under, settle_frame
from .spreading import covered_area, lattice_over, spread
from .step1_check import Request
from .step2_place import Scene, read_area, read_barriers

_STAND_INS = 20_000  # besides one for each polygon


def ground_of(rows: Rows, crs: CRS | None, request: Request) -> Ground | None:
    """Also leaves out the rows that are nowhere."""
    drop_misplaced(rows, crs, request.feedback, request.suspect_rows)
    rows.require_weight()
    if crs is None:
        return None
    chart, owner = Chart(crs), rows.owner
    lines = Lines(
        Segments.between(rows.xy, owner if rows.part is None else rows.part, owner), chart
    )
    if len(lines.segments) == 0:
        return ground_under(rows.xy, chart)
    lines = Lines(*lines_the_short_way(lines.segments, chart, muted(request.feedback)))
    return ground_under(lines.places(), lines.chart or chart)


def place_polygons(rows: Rows, crs: CRS | None, request: Request) -> Scene:
    area, ground = read_area(request, crs), ground_of(rows, crs, request)
    frame = settle_frame(rows.xy, ground, area, request, flat=request.barriers is not None)
    none = Samples.of(np.zeros((0, 2)), np.zeros(0))
    scene = Scene(none, frame, area, ground, 0, 0, barriers=read_barriers(request, crs, frame))
    return polygons_beside(scene, rows, crs, request)


def polygons_beside(scene: Scene, rows: Rows, crs: CRS | None, request: Request) -> Scene:
    """On the ground of another scene."""
    feedback, frame = request.feedback, scene.frame
    shapes = Shapes.in_frame(rows, crs, frame, feedback)
    rows.drop(~(shapes.areas > 0)[rows.owner], Message("the polygon has no area"))
    rows.require_weight()
    shapes = shapes.of(np.flatnonzero((shapes.areas > 0) & (shapes.weights != 0)))
    samples, owner = _stand_ins(shapes, frame, scene.area, rows, request)
    rows.report(feedback)
    present = np.unique(owner)
    return replace(
        scene,
        samples=samples,
        used=rows.used_count,
        skipped=rows.skipped_count,
        feature_weights=take(shapes.weights, present),
        owner=owner,
        shapes=shapes.of(present),
    )


def _stand_ins(
    shapes: Shapes, frame: Frame, area: Area | None, rows: Rows, request: Request
) -> tuple[Samples, Array]:
    """Enough points for the radius rules, and for the share of the weight outside the area."""
    outline = None if area is None else area.around(frame, shapes.corners().xy, 1.0)
    bounds = None if outline is None or frame.is_geodesic else outline.bounds
    if outline is None and isinstance(request.radius, float):
        own, low, high = shapes.boxes
        return Samples.of((low + high) / 2, shapes.weights[own]), own
    across = math.dist(shapes.boxes[1].min(axis=0), shapes.boxes[2].max(axis=0))
    step = max(
        math.sqrt(covered_area(shapes, bounds) / _STAND_INS),
        shapes.edges.lengths.sum() / (len(shapes.edges) + _STAND_INS),
        across / 1e6,
    )
    origin = tuple(shapes.boxes[1].min(axis=0))
    lattice = lattice_over(shapes, bounds, (step, step), origin)
    samples, owner = spread(shapes, lattice, frame, outline, request.feedback)
    if outline is None:
        return samples, owner
    report_outside(
        np.abs(samples.weights).sum(),
        np.abs(shapes.weights[shapes.boxes[0]]).sum(),
        request.feedback,
    )
    # A polygon may reach just over the border, between the stand-ins.
    edge, along, _, _ = crossings(shapes.edges, outline.every_turn)
    is_new = ~np.isin(shapes.edges.owner[edge], owner)
    reaching, first = np.unique(shapes.edges.owner[edge[is_new]], return_index=True)
    places = shapes.edges.point_at(edge[is_new][first], along[is_new][first])
    slight = Samples.of(places, 1e-12 * shapes.weights[reaching])
    owner = np.append(owner, reaching)
    is_outside = ~np.isin(rows.owner, owner) & (rows.weights != 0)
    rows.drop(is_outside, Message("outside the study area"))
    return Samples.joined([samples, slight]), owner
