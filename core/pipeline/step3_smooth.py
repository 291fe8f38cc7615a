"""Settles the radius and the kernel's shape, from what the caller gave or from the data."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..model.arrays import typical
from ..model.checks import optional_length
from ..model.feedback import Feedback
from ..model.kernels import Kernel
from ..model.messages import KdeError, Message
from ..model.options import RadiusRule
from ..radius.rules import Evidence, automatic_radius, fit_shape
from ..raster.layout import Layout
from ..samples.samples import Samples
from .step2_place import Scene
from .step6_sum import Estimator

_OUTLIER_RADII = 1000  # with a given radius, no point this many radii away is a far outlier


def as_radius(radius: Any) -> float | RadiusRule:
    if isinstance(radius, RadiusRule):
        return radius
    if isinstance(radius, str):
        return RadiusRule(radius)
    if np.ndim(radius) > 0:
        raise KdeError("This estimate takes one radius, not one for each feature.")
    return optional_length(radius, Message("The search radius")) or RadiusRule()


def settle_radius(radius: float | RadiusRule, estimator: Estimator, dimensions: int = 2) -> float:
    scene, units, feedback = estimator.scene, estimator.units, estimator.feedback
    if isinstance(radius, RadiusRule):
        evidence = Evidence.of(scene.samples, scene.frame, scene.feature_weights)
        return automatic_radius(evidence, radius, estimator.kernel, units, feedback, dimensions)
    feedback.info(Message("Search radius: {radius}.", radius=units.show(radius)))
    return radius


def settle_shape(kernel: Kernel, scene: Scene, feedback: Feedback) -> Kernel:
    if scene.frame.is_geodesic and not kernel.is_round:
        raise KdeError(
            "On the globe the kernel is round: an axis ratio and other norms need a flat map. "
            "Leave them at their defaults, or set a projected target CRS."
        )
    if kernel.is_round and kernel.angle:
        feedback.warn(Message("The angle has no effect on a round kernel. Set an axis ratio."))
    return fit_shape(kernel, scene.samples, feedback) if kernel.axis_ratio == 0 else kernel


def outlier_clearance(radius: float | RadiusRule | None, layout: Layout) -> float | None:
    if layout.has_bounds or radius is None:
        return None
    return 0.0 if isinstance(radius, RadiusRule) else _OUTLIER_RADII * radius


def report_radii(samples: Samples, estimator: Estimator) -> float:
    show, median = estimator.units.show, typical(samples.radii)
    estimator.feedback.info(
        Message(
            "Radii: {smallest} to {largest}, median {median}.",
            smallest=show(samples.radii.min()),
            largest=show(samples.radii.max()),
            median=show(median),
        )
    )
    return median
