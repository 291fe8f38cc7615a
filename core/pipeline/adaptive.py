"""The adaptive estimators' own versions of steps 3 and 6."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..area.correction import Normalising, share_at
from ..engine.balloon import Balloon, BalloonField
from ..engine.kernel_space import KernelSpace
from ..engine.run import Field
from ..model.arrays import bounds_of
from ..model.feedback import muted
from ..model.grid import Grid
from ..model.messages import KdeError, Message
from ..model.options import EDGE_CORRECTIONS, Adaptive, RadiusRule
from ..radius import per_point
from .step1_check import Request
from .step2_place import Scene
from .step3_smooth import Smoothing, outline_for, report_radii, settle_shape, smooth
from .step5_scale import Scale
from .step6_sum import Band

_THINNED = Message(
    "For speed, the radii are found approximately, so values may be off by a few percent of the "
    "peak. A tolerance of 0 finds them exactly, and takes much longer."
)
_THINNED_TOLERANCE = 1e-3  # summing more precisely than the radii are known would be wasted


def smooth_adaptively(scene: Scene, adaptive: Adaptive, request: Request) -> Smoothing:
    if adaptive.mode in ("fixed", "abramson"):
        if adaptive.neighbours:
            request.feedback.warn(
                Message("The number of neighbours is not used by this adaptive mode.")
            )
        fixed = smooth(scene, request)
        return fixed if adaptive.mode == "fixed" else _abramson(scene, fixed, request)
    if request.radius != RadiusRule():
        request.feedback.warn(
            Message("The radius settings are not used: the neighbours set the radius.")
        )
    by_neighbours = _sample_point if adaptive.mode == "neighbours" else _balloon
    return by_neighbours(scene, adaptive, request)


def sum_balloons(
    scene: Scene, smoothing: Smoothing, grid: Grid, scale: Scale, request: Request
) -> Band:
    samples, kernel, feedback = smoothing.samples, smoothing.kernel, request.feedback
    queries = grid.cells if smoothing.tolerance else 0
    balloon = Balloon(samples, smoothing.neighbours, scene.frame, kernel, queries)
    feedback.warn(Message("The balloon estimator does not keep the total weight."))
    if not balloon.is_exact:
        feedback.info(_THINNED)
    inner = BalloonField(balloon, grid, scale.factor, scale.per_cell)
    values: Field = inner
    across = math.dist(
        *np.reshape(bounds_of(np.reshape([grid.bounds, samples.bounds], (4, 2))), (2, 2))
    )
    correction = outline_for(scene, smoothing, grid, across * scene.frame.metres_per_unit)
    if correction is not None:
        normalising = None
        if correction.method == "normalise":
            share = correction.share(kernel, np.array([0, np.inf]), feedback)
            normalising = Normalising(share, inner.radii, math.inf, kernel, scene.frame)
        values = correction.clip(inner, grid, normalising, scale.per_cell, feedback)
    shares = None if scale.factor is None else scale.row_shares(samples, kernel, scene.frame, grid)
    return Band(values, scale.label, shares, of_kernels=False)


def _abramson(scene: Scene, fixed: Smoothing, request: Request) -> Smoothing:
    """The pilot takes the same edge correction as the estimate."""
    samples, kernel, correction = fixed.samples, fixed.kernel, outline_for(scene, fixed)
    feedback = muted(request.feedback)
    adjusted, share = (
        (samples, None) if correction is None else correction.apply(samples, kernel, feedback)
    )
    pilot = per_point.pilot_sums(adjusted, scene.frame, kernel, feedback)[: len(samples)]
    if share is not None:
        pilot /= share_at(share, samples, feedback)
    samples = replace(samples, radii=per_point.abramson_radii(samples, pilot))
    report_radii(samples, request)
    return replace(fixed, samples=samples, mode="abramson", at_centres=False)


def _sample_point(scene: Scene, adaptive: Adaptive, request: Request) -> Smoothing:
    samples, kernel = scene.samples, settle_shape(scene, request)
    feedback, tolerance = request.feedback, request.tolerance
    k = per_point.neighbour_count(adaptive, len(samples) - 1, feedback)
    space = KernelSpace(scene.frame, kernel, samples.xy[0])
    radii, exact = per_point.sample_point_radii(samples, k, space, tolerance > 0, feedback)
    if not exact:
        feedback.info(_THINNED)
        tolerance = max(tolerance, _THINNED_TOLERANCE)
    samples = replace(samples, radii=radii)
    return Smoothing(samples, kernel, report_radii(samples, request), tolerance, adaptive.mode, k)


def _balloon(scene: Scene, adaptive: Adaptive, request: Request) -> Smoothing:
    """The samples take a typical radius, from which the grid follows."""
    samples, kernel, area = scene.samples, settle_shape(scene, request), scene.area
    if area is not None and area.method in ("diggle", "reflection"):
        raise KdeError(
            "The balloon estimator gives the points no radius, so “{method}” cannot be applied. "
            "Choose another edge correction.",
            method=EDGE_CORRECTIONS[area.method],
        )
    k = per_point.neighbour_count(adaptive, len(samples), request.feedback)
    if k == 1 and kernel.height(np.ones(1))[0] == 0:
        raise KdeError("With one neighbour this kernel is 0 in every cell. Use two or more.")
    radius = per_point.typical_balloon_radius(samples, k, scene.frame, kernel)
    return Smoothing(
        samples.with_radius(radius), kernel, radius, request.tolerance, adaptive.mode, k
    )
