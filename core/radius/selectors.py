"""The bandwidths that look at the data's detail, made safe against repeated coordinates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Array, distinct_rows
from ..model.feedback import Feedback
from ..model.messages import Message, percent
from .cross_validation import Search, cross_validate
from .diffusion import diffusion_sigma
from .spread import effective_count

_NOTABLE_REPEATS = 0.01
_FEWEST_PLACES = 3


@dataclass(frozen=True)
class Selection:
    """A Gaussian σ. If the rule found none, `found` is False and `sigma` is the fallback."""

    sigma: float
    found: bool = True
    warnings: tuple[Message, ...] = ()
    search: Search | None = None


def select_sigma(
    points: Array, weights: Array, rule: str, fallback: float, feedback: Feedback
) -> Selection:
    """Apply "isj", "likelihood" or "least_squares" to (n, 1) or (n, 2) points."""
    places, place_weights = _distinct(points, weights)
    if len(places) < _FEWEST_PLACES:
        warning = Message(
            "This rule needs three distinct values; the normal reference is used instead."
        )
        return Selection(fallback, False, (warning,))
    chosen = _apply(points, weights, rule, fallback, feedback)
    repeats = 1 - len(places) / len(points)
    if repeats == 0 or (repeats < _NOTABLE_REPEATS and chosen.found):
        return chosen
    once = _apply(places, place_weights, rule, fallback, feedback)
    if not chosen.found or (once.found and chosen.sigma < once.sigma / 2):
        warning = Message(
            "{share} of the values repeat another exactly, which pulls this rule towards zero. "
            "It was applied with each distinct value counted once.",
            share=percent(repeats),
        )
        return Selection(once.sigma, once.found, (warning, *once.warnings), once.search)
    warning = Message(
        "{share} of the values repeat another exactly, which pulls this rule towards zero. With "
        "each distinct value counted once it would smooth {factor} times as much.",
        share=percent(repeats),
        factor=round(once.sigma / chosen.sigma, 2),
    )
    return Selection(chosen.sigma, True, (warning,), chosen.search)


def _apply(
    points: Array, weights: Array, rule: str, fallback: float, feedback: Feedback
) -> Selection:
    if rule == "isj":
        sigma = diffusion_sigma(points, weights, effective_count(weights))
        if sigma is not None:
            return Selection(sigma)
        warning = Message(
            "The Sheather-Jones equation has no solution for this data; the normal reference is "
            "used instead."
        )
        return Selection(fallback, False, (warning,))
    search = cross_validate(points, weights, rule, fallback, feedback)
    if not search.at_edge:
        return Selection(search.sigma, search=search)
    warning = Message(
        "Cross-validation found no optimum: its score was still improving at the edge of the "
        "search, {factor} times the normal reference. The normal reference is used instead.",
        factor=float(f"{search.sigma / fallback:.2g}"),
    )
    return Selection(fallback, False, (warning,), search)


def _distinct(points: Array, weights: Array) -> tuple[Array, Array]:
    """Each place once, with the mean of its weights."""
    first = np.sort(points[:, 0])
    if (first[1:] != first[:-1]).all():  # much cheaper than sorting pairs
        return points, weights
    places, place = distinct_rows(points[:, [0, -1]])
    return places[:, : points.shape[1]], np.bincount(place, weights) / np.bincount(place)
