"""Step 2: clean the features, choose the working CRS, and project into it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from pyproj import CRS

from ..crs import globe
from ..crs.distortion import probes
from ..crs.frame import Frame, choose_frame
from ..crs.systems import describe, transform
from ..geometry.segments import Segments
from ..model.arrays import Array, constant, take
from ..model.feedback import Feedback, checkpoint
from ..model.messages import KdeError, Message
from ..model.options import RadiusRule
from ..samples.rows import Rows, carrying_weight
from ..samples.samples import Samples
from ..samples.strays import drop_far_outliers, drop_misplaced
from .step1_check import Request

if TYPE_CHECKING:
    from ..area.correction import Correction
    from ..area.study_area import Area

_OUTLIER_RADII = 1000  # with a given radius, no point this many radii away is a far outlier


@dataclass(frozen=True)
class Scene:
    """Samples in the working CRS. `feature_weights` has one weight for each line."""

    samples: Samples
    frame: Frame
    correction: Correction | None
    used: int
    skipped: int
    feature_weights: Array | None = None


def place_points(layers: Sequence[tuple[Rows, CRS | None]], request: Request) -> list[Scene]:
    """One scene for each layer, all in one working CRS."""
    feedback, first_crs = request.feedback, layers[0][1]
    area = _read_area(request, first_crs)
    for rows, crs in layers:
        _clean_points(rows, crs, area, request)
    pooled = layers[0][0].xy
    if len(layers) > 1:
        pooled = np.concatenate(
            [transform(probes(rows.xy), crs, first_crs) for rows, crs in layers]
        )
        pooled = pooled[np.isfinite(pooled).all(axis=1)]
    frame = choose_frame(pooled, first_crs, request.projection, request.units, feedback)
    correction = None if area is None else area.in_frame(frame, feedback)
    scenes = []
    for rows, crs in layers:
        checkpoint(feedback, 0.03)
        project_rows(rows, crs, frame, feedback)
        rows.require_weight()
        rows.report(feedback)
        samples = Samples(rows.xy, rows.weights, rows.radii)
        if (weighted := carrying_weight(samples.weights)) is not None:
            samples = samples.take(weighted)
        scenes.append(Scene(samples, frame, correction, rows.used_count, rows.skipped_count))
    return scenes


def place_lines(rows: Rows, crs: CRS | None, request: Request) -> Scene:
    feedback = request.feedback
    segments = clean_segments(rows, crs)
    frame = line_frame(segments, crs, request)
    segments = project_segments(segments, crs, frame, feedback)
    weights = rows.feature_weights
    area, correction = _read_area(request, crs), None
    if area is not None:
        from ..area.study_area import clip_segments, report_outside

        correction = area.in_frame(frame, feedback)
        total = np.sum(segments.lengths * np.abs(weights[segments.owner]))
        rows.require_weight()
        segments = clip_segments(segments, correction.edges)
        report_outside(np.sum(segments.lengths * np.abs(weights[segments.owner])), total, feedback)
        rows.drop(~np.isin(rows.owner, segments.owner), Message("outside the study area"))
    rows.require_weight()
    rows.report(feedback)
    if (weighted := carrying_weight(take(weights, segments.owner))) is not None:
        segments = segments.take(weighted)
    samples = Samples(
        (segments.start + segments.end) / 2,
        segments.lengths * frame.metres_per_unit * take(weights, segments.owner),
        constant(1.0, len(segments)),
        (segments.end - segments.start) / 2,
    )
    line_weights = take(weights, np.flatnonzero(np.bincount(segments.owner)))
    return Scene(samples, frame, correction, rows.used_count, rows.skipped_count, line_weights)


def project_rows(rows: Rows, crs: CRS | None, frame: Frame, feedback: Feedback) -> None:
    projected = frame.project(rows.xy, crs, feedback)
    if projected is not rows.xy:
        rows.xy = projected
        if not np.isfinite(projected).all():
            rows.drop(~np.isfinite(projected).all(axis=1), Message("outside the working CRS"))


def clean_segments(rows: Rows, crs: CRS | None) -> Segments:
    """The usable lines' segments, each owned by its input row."""
    drop_misplaced(rows, crs)
    owner = rows.owner
    segments = Segments.between(rows.xy, owner if rows.part is None else rows.part, owner)
    has_length = np.bincount(segments.owner, minlength=rows.count) > 0
    rows.drop(~has_length[owner], Message("the line has no length"))
    if crs is not None and crs.is_geographic:
        # A step of more than half a turn crosses the 180° meridian, unless it spans the map.
        step = segments.end[:, 0] - segments.start[:, 0]
        crossing = (np.abs(step) > 180) & (np.abs(step) < 360)
        segments.end[crossing, 0] -= 360 * np.sign(step[crossing])
    return segments


def line_frame(segments: Segments, crs: CRS | None, request: Request) -> Frame:
    places = np.concatenate([segments.start, segments.end, (segments.start + segments.end) / 2])
    frame = choose_frame(places, crs, request.projection, request.units, request.feedback)
    if frame.is_geodesic:
        raise KdeError(
            "Lines are computed on a flat map, and these are too widespread for one, or the "
            "geodesic method or a template in degrees was chosen. Run one region at a time, or "
            "set a projected target CRS and accept its distortion."
        )
    return frame


def project_segments(
    segments: Segments, crs: CRS | None, frame: Frame, feedback: Feedback
) -> Segments:
    moved = segments.reprojected(crs, frame.crs, feedback)
    if moved is segments or frame.crs is None:
        return segments
    with np.errstate(invalid="ignore"):
        whole = (moved.lengths * frame.metres_per_unit < 90 * globe.METRES_PER_DEGREE * 2).all()
    if not whole:
        raise KdeError(
            "Some lines leave {crs} or cross its seam. Choose another target CRS.",
            crs=describe(frame.crs),
        )
    return moved.take(moved.lengths > 0)


def _clean_points(rows: Rows, crs: CRS | None, area: Area | None, request: Request) -> None:
    drop_misplaced(rows, crs)
    rows.require_weight()
    if area is not None:
        from ..area.study_area import report_outside

        inside, weights = area.covers(rows.xy, crs, request.feedback), np.abs(rows.weights)
        report_outside(weights.sum(where=inside), weights.sum(), request.feedback)
        rows.drop(~inside, Message("outside the study area"), whole_feature=False)
    elif request.radius is not None and not request.layout.has_bounds:
        clearance = 0 if isinstance(request.radius, RadiusRule) else _OUTLIER_RADII * request.radius
        unit = globe.METRES_PER_DEGREE if crs is not None and crs.is_geographic else 1.0
        drop_far_outliers(rows, crs, clearance / unit)


def _read_area(request: Request, crs: CRS | None) -> Area | None:
    if request.study_area is None:
        return None
    from ..area.study_area import Area

    return Area.of(request.study_area, crs, request.feedback)
