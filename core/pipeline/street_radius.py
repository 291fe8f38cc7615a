"""A network's own version of step 3."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ..model.arrays import Array
from ..model.feedback import Feedback, as_check, muted
from ..model.line_kernel import LineKernel
from ..model.messages import KdeError, Message, percent
from ..model.options import Adaptive, RadiusRule
from ..network.cross_validation import Places
from ..network.lixels import Lixels
from ..network.sums import lixel_sums
from ..radius.cross_validation import Search
from ..radius.per_point import abramson_radii
from ..radius.rules import Evidence
from ..radius.selectors import Selection, no_optimum, too_few
from .step1_check import Request
from .step3_smooth import Smoothing, report_radii, smooth
from .streets import Streets

_AT_A_JUNCTION = 5.0  # metres
_PILOT_LIXELS_PER_RADIUS, _MOST_PILOT_LIXELS = 50, 1_000_000


def require_network_mode(adaptive: Adaptive) -> None:
    if adaptive.mode not in ("fixed", "abramson") or adaptive.neighbours:
        raise KdeError(
            "On a network the radius is fixed, or follows Abramson's rule. Choose one of those."
        )


def smooth_along(
    streets: Streets, split_rule: str, adaptive: Adaptive, request: Request
) -> Smoothing:
    scene, evidence = streets.scene, None
    if isinstance(request.radius, RadiusRule):
        judge = partial(_cross_validated, streets, split_rule, request)
        judges = {rule: partial(judge, rule) for rule in ("likelihood", "least_squares")}
        evidence = replace(Evidence.of(scene.samples, scene.frame), judges=judges)
    fixed = smooth(scene, request, 1, evidence)
    if adaptive.mode == "fixed":
        return fixed
    samples = replace(
        fixed.samples,
        radii=abramson_radii(fixed.samples, _pilot(streets, fixed, split_rule, request)),
    )
    report_radii(samples, request)
    return replace(fixed, samples=samples, mode="abramson")


def _cross_validated(
    streets: Streets,
    split_rule: str,
    request: Request,
    rule: str,
    _: Array,
    reference: float,
    feedback: Feedback,
) -> Selection:
    unit, kernel = streets.scene.frame.metres_per_unit, request.kernel
    per_sigma = kernel.radius_per_sigma(1) / unit
    places = Places.of(streets.graph, streets.events, min(_AT_A_JUNCTION, reference / 20) / unit)
    if len(places.events.edge) < 3:
        return too_few(reference)
    if places.share_merged:
        feedback.info(
            Message(
                "{share} of the events share a spot or a junction with an earlier one. Each such "
                "place is left out whole, so that it does not predict itself.",
                share=percent(places.share_merged),
            )
        )
    radius, at_edge = places.best_radius(
        kernel, rule, split_rule == "continuous", reference * per_sigma, as_check(feedback)
    )
    sigma = radius / per_sigma
    return (
        no_optimum(Search(np.zeros(0), np.zeros(0), sigma, True), reference)
        if at_edge
        else Selection(sigma)
    )


def _pilot(streets: Streets, fixed: Smoothing, split_rule: str, request: Request) -> Array:
    """The density along the network at each event."""
    graph, events = streets.graph, replace(streets.events, weight=np.abs(streets.events.weight))
    kernel = LineKernel(fixed.kernel, fixed.radius / streets.scene.frame.metres_per_unit)
    width = fixed.kernel.quartic_radius(kernel.radius, 1)
    lixels = Lixels(
        graph, max(width / _PILOT_LIXELS_PER_RADIUS, graph.lengths.sum() / _MOST_PILOT_LIXELS)
    )
    density = lixel_sums(lixels, events.merged(), kernel, split_rule, muted(request.feedback))[0]
    # Long lixels could miss an event's own kernel, of which even a junction leaves a good part.
    return np.maximum(
        lixels.read_at(events, density), events.weight * kernel.density(np.zeros(1)) / 4
    )
