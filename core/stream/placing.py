"""Step 2 for a stream: passes that settle what to leave out, and the working CRS."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from pyproj import CRS

from ..crs.chart import Chart
from ..crs.choice import Ground
from ..crs.frame import Frame
from ..crs.plausibility import warn_of_wrong_crs
from ..crs.systems import same_crs
from ..model.arrays import Array, finite, mesh, probe_rows, probes
from ..model.feedback import QUIET, Check, Feedback
from ..pipeline.framing import settle_frame, small_box
from ..pipeline.step1_check import Request
from ..pipeline.step2_place import Scene, is_pinned, needs_only_near, read_area
from ..samples.rows import report_counts
from ..samples.samples import Samples
from ..samples.strays import may_leave_crs
from .census import Census, Totals, take_census
from .cleaning import Cleaner, weighted
from .outline import Outline
from .partitions import Batch, Held, Partitions
from .stages import during
from .suspects import Digest, Heart, judge, may_hold_suspects


@dataclass(frozen=True)
class Counted:
    """A source with a way to clean it, and the census of what that leaves."""

    source: Partitions
    cleaner: Cleaner
    census: Held[Census]
    totals: Totals

    @classmethod
    def of(
        cls, source: Partitions, cleaner: Cleaner, request: Request, feedback: Feedback
    ) -> Counted:
        census = source.fold(partial(take_census, cleaner, needs_spread(request)), feedback)
        totals = census.ask(_totals, feedback)
        totals.require_some()
        return cls(source, cleaner, census, totals)


def needs_spread(request: Request) -> bool:
    return not isinstance(request.radius, float) or request.kernel.axis_ratio == 0


def portable(request: Request) -> Request:
    """Without what a worker cannot be sent."""
    area = request.study_area and replace(request.study_area, polygons=())
    return replace(request, feedback=QUIET, study_area=area)


def place_stream(source: Partitions, request: Request) -> tuple[Counted, Scene]:
    """The scene's samples are the corners of the points' box, which share out their weight."""
    feedback, crs = request.feedback, source.crs
    area = read_area(request, crs)
    counted = Counted.of(
        source, Cleaner(crs, request.suspect_rows == "skip"), request, during("census", feedback)
    )
    cleaner = _with_verdict(counted, request)
    if area is not None:
        # Repairs it once, and not on each thread.
        area.covers(mesh(np.clip(counted.totals.bounds, -1e12, 1e12), 2), crs)
        cleaner = replace(cleaner, area=area.silent())
    if cleaner is not counted.cleaner:
        counted = Counted.of(source, cleaner, request, during("cleaned", feedback))
    if area is not None:
        from ..area.study_area import report_outside

        inside = counted.totals.magnitude
        report_outside(inside, inside + counted.totals.outside, feedback)
    counted.totals.require_weight()

    frame, middle, frames_the_map = _choose_frame(counted, request)
    if area is not None:
        area.frames_the_map = frames_the_map
    if frame.is_geodesic or not same_crs(frame.crs, crs):
        may_park = needs_only_near(request) and is_pinned(request)
        cleaner = replace(cleaner, frame=frame, may_park=may_park)
        counted = Counted.of(source, cleaner, request, during("projected", feedback))
        counted.totals.require_weight()
    totals = counted.totals
    report_counts(totals.rows, totals.skipped, feedback)
    skipped, corners = sum(count for _, count in totals.skipped), mesh(totals.weighted_bounds, 2)
    return counted, Scene(
        standing_in(corners, totals), frame, area, middle, totals.rows - skipped, skipped
    )


def standing_in(xy: Array, totals: Totals) -> Samples:
    """Samples at these places, whose weights have the stream's sum and signs."""
    weights = np.resize([each for each in (totals.positive, totals.negative) if each], len(xy))
    alike = np.where(weights > 0, np.sum(weights > 0), np.sum(weights < 0))
    return Samples.of(xy, weights / alike)


def fold_outline(
    counted: Counted, choose: Callable[[Array], Array], only_weighted: bool, feedback: Feedback
) -> Held[Outline]:
    return counted.source.fold(partial(_outline, counted.cleaner, choose, only_weighted), feedback)


def _totals(census: Census, feedback: Feedback) -> Totals:
    return census.totals


def _with_verdict(counted: Counted, request: Request) -> Cleaner:
    cleaner, crs, feedback = counted.cleaner, counted.source.crs, request.feedback
    if not may_hold_suspects(counted.totals.bounds, crs, request):
        counted.census.ask(partial(_check_crs, crs), feedback)
        return cleaner
    heart = counted.census.ask(partial(_heart, crs), feedback)
    digest = counted.source.fold(partial(_digest, cleaner, heart), during("suspects", feedback))
    verdict = digest.ask(partial(judge, heart, crs, portable(request)), feedback)
    is_clean = not verdict.places and not may_leave_crs(counted.totals.bounds, crs)
    return cleaner if is_clean else replace(cleaner, verdict=verdict)


def _check_crs(crs: CRS | None, census: Census, feedback: Feedback) -> None:
    warn_of_wrong_crs(census.sample.rows[:, :2], crs, feedback)


def _heart(crs: CRS | None, census: Census, feedback: Feedback) -> Heart:
    return Heart.of(census.sample, crs)


def _digest(cleaner: Cleaner, heart: Heart, batches: Iterator[Batch], check: Check) -> Digest:
    return Digest.of(map(cleaner.rows, batches), heart, cleaner.crs)


def _outline(
    cleaner: Cleaner,
    choose: Callable[[Array], Array],
    only_weighted: bool,
    batches: Iterator[Batch],
    check: Check,
) -> Outline:
    every = map(cleaner.rows, batches)
    return Outline.of(((weighted(rows) if only_weighted else rows).xy for rows in every), choose)


def _choose_frame(counted: Counted, request: Request) -> tuple[Frame, Ground | None, bool]:
    """Also the middle of the data, and whether the study area frames the map."""
    crs, totals, feedback = counted.source.crs, counted.totals, request.feedback
    settle = partial(_settled, counted.cleaner, portable(request))
    ground = None if crs is None else small_box(totals.points, totals.bounds, Chart(crs))
    if crs is None or ground:
        return settle(mesh(totals.bounds, 2), ground, feedback)
    choose = partial(probe_rows, bounds=totals.bounds)
    outline = fold_outline(counted, choose, False, during("outline", feedback))
    return outline.ask(partial(_settled_on_outline, settle, crs), feedback)


def _settled_on_outline(
    settle: Callable[..., tuple[Frame, Ground | None, bool]],
    crs: CRS,
    outline: Outline,
    feedback: Feedback,
) -> tuple[Frame, Ground | None, bool]:
    return settle(outline.xy, Ground(finite(Chart(crs).lonlat(probes(outline.xy))), crs), feedback)


def _settled(
    cleaner: Cleaner, request: Request, xy: Array, ground: Ground | None, feedback: Feedback
) -> tuple[Frame, Ground | None, bool]:
    area = cleaner.area and cleaner.area.silent()
    frame = settle_frame(
        xy, ground, area, replace(request, feedback=feedback), needs_only_near(request)
    )
    middle = ground and replace(ground, lonlat=np.array([frame.globe.mean_position(ground.lonlat)]))
    return frame, middle, area is not None and area.frames_the_map
