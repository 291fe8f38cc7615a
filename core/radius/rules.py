"""Applies a radius rule, and converts its answer to the kernel in use."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial.distance import cdist

from ..crs.frame import Frame
from ..model.arrays import Array, at_most, is_constant
from ..model.checks import require_positive
from ..model.feedback import Feedback
from ..model.kernels import MOST_ELONGATED, QUARTIC, Kernel
from ..model.messages import KdeError, Message
from ..model.options import RADIUS_RULES, RadiusRule
from ..model.units import Units
from ..samples.samples import Samples
from .selectors import Selection, select_sigma
from .spread import Spread, covariance, effective_count, measure_spread, normal_reference

_MARKED_WEIGHT_EFFECT = 2.0
_PIECES = 50_000
_SURVEY, _FEWEST_IN_GROUPS, _DWARFED = 150, 20, 3

# Takes the points in the plane, and the normal reference's σ.
Judge = Callable[[Array, float, Feedback], Selection]


@dataclass(frozen=True)
class Evidence:
    """What the rules look at.

    count: the sum of the features' weights. A line's `weights` carry its length too.
    covariances: in the plane, if `xy` is only a sample.
    judges: by rule, what stands in for the planar selector.
    """

    xy: Array
    weights: Array
    count: float
    effective: float
    frame: Frame
    spread: Spread
    covariances: Array | None = None
    judges: Mapping[str, Judge] = field(default_factory=dict)

    @classmethod
    def of(cls, samples: Samples, frame: Frame, feature_weights: Array | None = None) -> Evidence:
        if samples.halves is not None:
            # Pieces short enough that their midpoints stand for them, however lines were drawn.
            samples = samples.cut(samples.length / _PIECES, frame)
        weights = _magnitudes(samples.weights)
        counted = weights if feature_weights is None else _magnitudes(feature_weights)
        counts = float(counted.sum()), effective_count(counted)
        return cls(samples.xy, weights, *counts, frame, measure_spread(samples.xy, weights, frame))

    def select(self, rule: str, feedback: Feedback) -> Selection:
        """The rule's answer as a Gaussian σ, in metres."""
        if self.spread.standard_distance == 0:
            raise KdeError(
                "All the features are in one place, so no radius follows from their spread. Set "
                "a search radius."
            )
        effective = self.effective
        if rule.startswith("arcgis"):
            count = self.count if rule == "arcgis" else effective
            sigma = self.spread.arcgis_radius(count) / QUARTIC.radius_per_sigma()
            warnings = _weight_warnings((count / effective) ** 0.2)
            return Selection(sigma, warnings=warnings + self._far_apart(sigma))
        plane = self.frame.flatten(self.xy)
        known = covariance(plane, self.weights) if self.covariances is None else self.covariances
        reference = normal_reference(known, effective)
        if rule == "normal":
            return Selection(reference, warnings=self._far_apart(reference))
        if rule in self.judges:
            return self.judges[rule](plane, reference, feedback)
        return select_sigma(plane, self.weights, rule, reference, feedback)

    def _far_apart(self, sigma: float) -> tuple[Message, ...]:
        """A rule of thumb measures the distance between groups, if that dwarfs their size."""
        places = self.frame.in_metres(at_most(_SURVEY, self.xy))
        if len(places) < _FEWEST_IN_GROUPS:
            return ()
        # Within this distance, a typical point has a fifth of all the others.
        size = np.median(np.quantile(cdist(places, places), 0.2, axis=1))
        if not 0 < _DWARFED * size < sigma:
            return ()
        return (
            Message(
                "The data lies in groups that are far apart, so this radius blurs each into one "
                "blot. Map one group at a time, set a radius, or choose a cross-validation rule."
            ),
        )


def explain_radius(
    evidence: Evidence,
    selection: Selection,
    rule: RadiusRule,
    kernel: Kernel,
    units: Units,
    feedback: Feedback,
    dimensions: int = 2,
) -> float:
    """The selection as a radius of this kernel, in metres, explained in the log."""
    per_sigma = kernel.radius_per_sigma(dimensions)
    if rule.name.startswith("arcgis"):  # its answer is a quartic radius, on a network too
        per_sigma *= QUARTIC.radius_per_sigma() / QUARTIC.radius_per_sigma(dimensions)
    radius = selection.sigma * per_sigma * rule.factor
    require_positive(radius, Message("The automatic radius"))
    spread = evidence.spread
    feedback.info(
        Message(
            "Mean centre: {x}, {y}. Standard distance (SD): {sd}. Median distance (Dm): {dm}.",
            x=f"{spread.centre[0]:.9g}",
            y=f"{spread.centre[1]:.9g}",
            sd=units.show(spread.standard_distance, 6),
            dm=units.show(spread.median_distance, 6),
        )
    )
    for warning in selection.warnings:
        feedback.warn(warning)
    source = RADIUS_RULES[rule.name if selection.found else "normal"]
    if rule.factor != 1:
        source = Message("{rule} × {factor}", rule=source, factor=rule.factor)
    feedback.info(
        Message("Search radius: {radius} ({rule}).", radius=units.show(radius), rule=source)
    )
    return radius


def sample_covariance(samples: Samples) -> Array:
    return covariance(samples.xy, _magnitudes(samples.weights))


def fit_shape(kernel: Kernel, covariances: Array, feedback: Feedback) -> Kernel:
    """Give the kernel the axis ratio and angle of the data's covariance."""
    variances, axes = np.linalg.eigh(covariances)
    if variances[0] * MOST_ELONGATED**2 <= variances[1]:
        raise KdeError(
            "The points lie on one line, so no axis ratio follows from them. Set the axis ratio."
        )
    ratio = math.sqrt(variances[1] / variances[0])
    angle = math.degrees(math.atan2(*axes[:, 1])) % 180
    if kernel.angle:
        feedback.warn(Message("The angle is not used, because the shape is fitted to the data."))
    feedback.info(
        Message("Kernel shape: axis ratio {ratio}, angle {angle}°.", ratio=ratio, angle=angle)
    )
    return replace(kernel, axis_ratio=ratio, angle=angle)


def _weight_warnings(effect: float) -> tuple[Message, ...]:
    if 1 / _MARKED_WEIGHT_EFFECT <= effect <= _MARKED_WEIGHT_EFFECT:
        return ()
    return (
        Message(
            "The ArcGIS rule takes the sum of the weights for the number of points, so their size "
            "alone has changed the radius {effect} times. Unless the weights are counts, choose "
            "radius rule 1, “{rule}”.",
            effect=float(f"{max(effect, 1 / effect):.3g}"),
            rule=RADIUS_RULES["arcgis_effective"],
        ),
    )


def _magnitudes(weights: Array) -> Array:
    return weights if is_constant(weights) and weights[0] > 0 else np.abs(weights)
