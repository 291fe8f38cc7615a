"""The steps of point density, for a stream.

Each pass leaves its result where it was computed. What needs a sample of the points is then asked
of that result, so on a cluster only sums, choices and the raster reach the caller.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ..engine import accelerator
from ..engine.combine import EmptyField
from ..model.arrays import Array
from ..model.feedback import QUIET, Feedback, checkpoint
from ..model.grid import Grid
from ..model.messages import KdeError, Message
from ..model.options import FIXED, SPREAD_RULES, Adaptive, RadiusRule
from ..pipeline.step1_check import Request
from ..pipeline.step2_place import Scene
from ..pipeline.step3_smooth import Smoothing, outline_for, smooth
from ..pipeline.step4_lay_out import lay_out, visible_reach
from ..pipeline.step5_scale import scale_for
from ..pipeline.step6_sum import Band
from ..pipeline.step7_describe import describe
from ..radius.rules import Evidence
from ..raster.surface import PREPARATION, Surface
from .batchwise import Task
from .census import Census, Totals
from .field import StreamField
from .outline import Outline, outermost_on
from .partitions import Partitions
from .piles import evenly
from .placing import Counted, fold_outline, needs_spread, place_stream, portable, standing_in
from .spread import measure_spread
from .stages import after, during

_SAMPLE = 5000
_SAVING_SECONDS = 1e-7  # by numba, for each point


def stream_density(
    source: Partitions, adaptive: Adaptive, has_groups: bool, request: Request
) -> Surface:
    if has_groups:
        raise KdeError("A PointTable takes no groups. Map each group's rows on one template.")
    _require_streamable(adaptive, request)
    counted, scene = place_stream(source, request)
    smoothing = _smooth(counted, scene, request)
    smoothing, grid = _lay_out(counted, scene, smoothing, request)
    outline_for(scene, smoothing, grid)  # made once, and not on each worker
    scale, totals = scale_for(scene.samples, request.units), counted.totals
    is_compiled = accelerator.consider(totals.weighted_points * _SAVING_SECONDS)
    task = Task(
        counted.cleaner,
        _sendable(scene),
        smoothing,
        scale,
        portable(request),
        totals.rows,
        is_compiled,
    )
    surface = counted.census.ask(partial(_describe, task, totals, grid), request.feedback)
    checkpoint(request.feedback, PREPARATION)
    return replace(
        surface, _field=StreamField(source, task, totals, grid), _feedback=request.feedback
    )


def _require_streamable(adaptive: Adaptive, request: Request) -> None:
    rule = request.radius
    if rule is None:
        raise _needs_all(Message("a radius for each point"))
    if isinstance(rule, RadiusRule) and rule.name not in SPREAD_RULES:
        raise _needs_all(f"radius={rule.name!r}")
    if adaptive != FIXED:
        raise _needs_all(f"adaptive={adaptive.mode!r}")
    if request.executor is not None:
        raise KdeError("A PointTable takes no executor. For a cluster, give it a Dask frame.")


def _needs_all(option: Message | str) -> KdeError:
    return KdeError(
        "A PointTable is read in batches, and {option} needs all the points at once. Give one "
        "radius or one of the rules {rules}, or read the points into memory.",
        option=option,
        rules=SPREAD_RULES,
    )


def _smooth(counted: Counted, scene: Scene, request: Request) -> Smoothing:
    if not needs_spread(request):
        return smooth(scene, replace(request, feedback=after("projected", request.feedback)))
    totals, rule = counted.totals, request.radius
    is_shaped = request.kernel.axis_ratio == 0 or getattr(rule, "name", "") == "normal"
    spread, covariances = measure_spread(
        counted.source,
        counted.cleaner,
        scene.frame,
        counted.census,
        totals,
        request.tolerance / 20,
        is_shaped,
        during("spread", request.feedback),
    )
    effective = totals.magnitude * (totals.magnitude / totals.squares)
    xy, weights = scene.samples.xy, np.abs(scene.samples.weights)
    evidence = Evidence(xy, weights, totals.magnitude, effective, scene.frame, spread, covariances)
    question = partial(_smooth_there, _sendable(scene), portable(request), evidence)
    return counted.census.ask(question, after("spread", request.feedback))


def _smooth_there(
    scene: Scene, request: Request, evidence: Evidence, census: Census, feedback: Feedback
) -> Smoothing:
    xy = _even_sample(census)
    evidence = replace(evidence, xy=xy, weights=np.ones(len(xy)))
    return smooth(scene, replace(request, feedback=feedback), evidence=evidence)


def _lay_out(
    counted: Counted, scene: Scene, smoothing: Smoothing, request: Request
) -> tuple[Smoothing, Grid]:
    if not scene.frame.is_geodesic or request.layout.has_bounds:
        return lay_out(scene, smoothing, request)
    reach = smoothing.radius * visible_reach(smoothing.kernel, smoothing.tolerance)
    choose = partial(outermost_on, scene.frame.globe, reach)
    outline = fold_outline(counted, choose, True, during("extent", request.feedback))
    question = partial(
        _lay_out_there, _sendable(scene), smoothing, portable(request), counted.totals
    )
    return outline.ask(question, request.feedback)


def _lay_out_there(
    scene: Scene,
    smoothing: Smoothing,
    request: Request,
    totals: Totals,
    outline: Outline,
    feedback: Feedback,
) -> tuple[Smoothing, Grid]:
    samples = standing_in(outline.xy, totals).with_radius(smoothing.radius)
    laid, grid = lay_out(
        scene, replace(smoothing, samples=samples), replace(request, feedback=feedback)
    )
    return replace(laid, samples=smoothing.samples.with_radius(laid.radius)), grid


def _describe(
    task: Task, totals: Totals, grid: Grid, census: Census, feedback: Feedback
) -> Surface:
    xy = _even_sample(census)
    samples = standing_in(np.resize(xy, (max(len(xy), 2), 2)), totals).with_radius(
        task.smoothing.radius
    )
    scene, smoothing = (
        replace(task.scene, samples=samples),
        replace(task.smoothing, samples=samples),
    )
    shares = task.scale.row_shares(samples, smoothing.kernel, scene.frame, grid)
    band = Band(EmptyField([]), task.scale.label, shares)
    surface = describe(band, scene, smoothing, grid, replace(task.request, feedback=feedback))
    return replace(surface, _feedback=QUIET)


def _even_sample(census: Census) -> Array:
    """Of the points that carry weight, if it has any."""
    rows = census.sample.rows
    rows = rows[rows[:, 3] > 0] if rows[:, 3].any() else rows
    return rows[evenly(rows[:, 2], min(len(rows), _SAMPLE)), :2]


def _sendable(scene: Scene) -> Scene:
    return replace(scene, area=scene.area and scene.area.silent())
