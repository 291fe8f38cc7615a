"""The adaptive estimators: Abramson's, the sample-point and the balloon."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from ..engine.balloon import Balloon, BalloonField
from ..engine.kernel_space import KernelSpace
from ..model.feedback import muted
from ..model.messages import KdeError, Message
from ..model.options import EDGE_CORRECTIONS, Adaptive
from ..radius import per_point
from ..raster.layout import Layout
from ..raster.surface import Audit, Surface
from ..samples.samples import Samples
from .step3_smooth import report_radii
from .step6_sum import Estimator

_THINNED = Message(
    "For speed, neighbours are sought among thinned points, so values are a few percent off. A "
    "tolerance of 0 finds them exactly, and takes much longer."
)
_THINNED_TOLERANCE = 1e-3  # summing more precisely than the radii are known would be wasted


def abramson_samples(samples: Samples, estimator: Estimator) -> Samples:
    """The pilot takes the same edge correction as the estimate."""
    correction, kernel = estimator.scene.correction, estimator.kernel
    feedback = muted(estimator.feedback)
    adjusted = samples if correction is None else correction.adjust(samples, kernel, feedback)
    pilot = per_point.pilot_sums(adjusted, estimator.frame, kernel, feedback)[: len(samples)]
    if correction is not None and correction.method == "normalise":
        pilot /= correction.share_at(samples, kernel, feedback)
    return replace(samples, radii=per_point.abramson_radii(samples, pilot))


def sample_point_surface(
    estimator: Estimator, adaptive: Adaptive, layout: Layout, executor: Executor | None
) -> Surface:
    samples, feedback = estimator.scene.samples, estimator.feedback
    k = per_point.neighbour_count(adaptive, len(samples) - 1, feedback)
    space = KernelSpace(estimator.frame, estimator.kernel, samples.xy[0])
    radii, exact = per_point.sample_point_radii(
        samples, k, space, estimator.tolerance > 0, feedback
    )
    if not exact:
        feedback.info(_THINNED)
        estimator = replace(estimator, tolerance=max(estimator.tolerance, _THINNED_TOLERANCE))
    samples = replace(samples, radii=radii)
    grid = estimator.grid(samples, layout)
    smallest = (
        grid.cell_height * estimator.frame.metres_per_unit / estimator.kernel.quartic_radius()
    )
    if widened := int(np.count_nonzero(radii < smallest)):
        feedback.warn(
            Message(
                "{count} kernels were narrower than a cell, and were widened so that their weight "
                "is not lost. Use smaller cells or more neighbours.",
                count=widened,
            )
        )
        samples = replace(samples, radii=np.maximum(radii, smallest))
    tags = {"ADAPTIVE": adaptive.mode, "NEIGHBOURS": str(k)}
    return estimator.surface(samples, grid, report_radii(samples, estimator), executor, tags)


def balloon_surface(
    estimator: Estimator, adaptive: Adaptive, layout: Layout, executor: Executor | None
) -> Surface:
    scene, kernel, feedback = estimator.scene, estimator.kernel, estimator.feedback
    samples, correction = scene.samples, scene.correction
    if correction is not None and correction.method in ("diggle", "reflection"):
        raise KdeError(
            "The balloon estimator gives the points no radius, so “{method}” cannot be applied. "
            "Choose another edge correction.",
            method=EDGE_CORRECTIONS[correction.method],
        )
    k = per_point.neighbour_count(adaptive, len(samples), feedback)
    if k == 1 and kernel.height(np.ones(1))[0] == 0:
        raise KdeError("With one neighbour this kernel is 0 in every cell. Use two or more.")
    radius = per_point.typical_balloon_radius(samples, k, scene.frame, kernel)
    grid = estimator.grid(samples.with_radius(radius), layout)
    balloon = Balloon(samples, k, scene.frame, kernel, grid.cells if estimator.tolerance else 0)
    feedback.warn(Message("The balloon estimator does not keep the total weight."))
    if not balloon.is_exact:
        feedback.info(_THINNED)
    per_cell, scale = estimator.units.value == "count", estimator.scale(samples)
    inner = BalloonField(balloon, grid, scale, per_cell)
    field = estimator.clipped(inner, grid, inner.radii, np.array([0, np.inf]), per_cell)
    areas = np.ones(grid.rows) if per_cell else scene.frame.cell_areas(grid)
    total = float(samples.weights.sum()) * (scale or 0)
    audit = Audit(areas / total if total else None)
    tags = {"ADAPTIVE": adaptive.mode, "NEIGHBOURS": str(k)}
    return estimator.assemble(field, grid, radius, estimator.units.label(), audit, executor, tags)
