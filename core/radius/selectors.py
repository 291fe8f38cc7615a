"""The bandwidths that look at the data's detail, made safe against repeated coordinates."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..model.arrays import Array
from ..model.feedback import Feedback, as_check
from ..model.messages import Message, percent
from .cross_validation import Search, search_sigma
from .diffusion import diffusion_sigma
from .leave_one_out import Scores
from .repeats import Repeats
from .scales import extent_of, promising_sigmas
from .spread import effective_count

_NOTABLE_TWINS = 0.025
_FEWEST_PLACES = 3
_MANY = 100_000  # points, whose score is smooth
_FINEST = 1e-8  # of the extent: a centimetre in 1,000 km
_WIDEST = 8  # normal references
_LEAST_COMPANY = 1.5


@dataclass(frozen=True)
class Selection:
    """A Gaussian σ. If the rule found none, `found` is False and `sigma` is the fallback."""

    sigma: float
    found: bool = True
    warnings: tuple[Message, ...] = ()
    search: Search | None = None


def too_few(fallback: float) -> Selection:
    warning = Message(
        "This rule needs three distinct values; the normal reference is used instead."
    )
    return Selection(fallback, False, (warning,))


def no_optimum(search: Search, fallback: float) -> Selection:
    warning = Message(
        "Cross-validation found no optimum: its score was still improving at the edge of the "
        "search, {factor} times the normal reference. The normal reference is used instead.",
        factor=float(f"{search.sigma / fallback:.2g}"),
    )
    return Selection(fallback, False, (warning,), search)


def select_sigma(
    points: Array, weights: Array, rule: str, fallback: float, feedback: Feedback
) -> Selection:
    """Apply "isj", "likelihood" or "least_squares" to (n, 1) or (n, 2) points."""
    repeats = Repeats.of(points)
    if len(points if repeats is None else repeats.places) < _FEWEST_PLACES:
        return too_few(fallback)
    if repeats is None or repeats.twins < _NOTABLE_TWINS:
        chosen = _apply(points, weights, rule, fallback, feedback)
        if repeats is None or chosen.found:
            return chosen

    step, share = repeats.rounding_step(), percent(repeats.share)
    mended = repeats.once(weights) if step is None else repeats.spread_out(weights, step)
    fair = _apply(*mended, rule, fallback, feedback)
    # The rule's own answer stands, unless the repeats have plainly decided it.
    least, most = (0.5, np.inf) if step is None else (0.9, 1.1)
    own = _apply(points, weights, rule, fallback, feedback, fair.sigma if fair.found else None)
    if own.found and (not fair.found or least <= own.sigma / fair.sigma <= most):
        effect = Message(
            "With that undone, it would smooth {factor} times as much.",
            factor=round(fair.sigma / own.sigma, 2),
        )
        chosen = own
    elif step is None:
        chosen, effect = fair, Message("It was applied with each distinct value counted once.")
    else:
        effect = Message("They look rounded, so for this rule they were spread out again.")
        chosen = fair
    warning = Message(
        "{share} of the values repeat another exactly, which pulls this rule towards zero. "
        "{effect}",
        share=share,
        effect=effect,
    )
    return replace(chosen, warnings=(warning, *chosen.warnings))


def _apply(
    points: Array,
    weights: Array,
    rule: str,
    fallback: float,
    feedback: Feedback,
    near: float | None = None,
) -> Selection:
    """With `near`, nothing far below that σ is sought."""
    check, lowest = as_check(feedback), near / 4 if near else _FINEST * extent_of(points)
    if rule == "isj":

        def finest() -> float:
            return (
                lowest if near else max(lowest, min(promising_sigmas(points, weights, lowest)) / 8)
            )

        sigma = diffusion_sigma(points, weights, effective_count(weights), finest, check)
        if sigma is not None:
            return Selection(sigma)
        warning = Message(
            "The Sheather-Jones equation has no solution for this data; the normal reference is "
            "used instead."
        )
        return Selection(fallback, False, (warning,))

    starts = [near or fallback]
    if rule == "least_squares" and not near:  # whose score may dip at each scale of clustering
        starts = promising_sigmas(points, weights, lowest)
    scores, highest = Scores(points, weights, check), max(_WIDEST * fallback, 2 * extent_of(points))
    search = search_sigma(getattr(scores, rule), starts, (lowest, highest), len(points) < _MANY)
    if search.at_edge:
        return no_optimum(search, fallback)
    if search.sigma < fallback / 100 and scores.company(4 * search.sigma) < _LEAST_COMPANY:
        warning = Message(
            "Cross-validation found no optimum but one so small that it joins only near twins. The "
            "normal reference is used instead. Merge such points, or choose another rule."
        )
        return Selection(fallback, False, (warning,), search)
    return Selection(search.sigma, search=search)
