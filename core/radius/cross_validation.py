"""Searches for the Gaussian σ with the best cross-validation score."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from ..model.arrays import Array
from ..model.feedback import Feedback, checkpoint
from .leave_one_out import Scores, scores_for

_STEP = 2**0.5
_RISES = 2  # steps past the best before the search stops
_LOWEST, _HIGHEST = 1 / 1000, 8.0  # times the starting σ


@dataclass(frozen=True)
class Search:
    """The scores that were tried, lower being better, and the best σ.

    at_edge: the score was still improving where the search had to stop, so `sigma` is no optimum.
    """

    sigmas: Array
    scores: Array
    sigma: float
    at_edge: bool


def cross_validate(
    points: Array, weights: Array, criterion: str, start: float, feedback: Feedback
) -> Search:
    """Walk downhill from `start` by half octaves, then refine. Needs two or more points."""
    scores = scores_for(points, weights)
    tried: dict[int, float] = {}
    for direction in (-1, 1):
        _walk(scores, criterion, start, direction, tried, feedback)
    steps = np.array(sorted(tried))
    sigmas, values = start * _STEP ** steps.astype(float), np.array([tried[step] for step in steps])
    if len(tried) == 0:
        return Search(sigmas, values, start, True)
    best = int(values.argmin())
    if best in (0, len(steps) - 1):
        return Search(sigmas, values, float(sigmas[best]), True)

    def score(log_sigma: float) -> float:
        checkpoint(feedback)
        return getattr(scores, criterion)(math.exp(log_sigma))

    # One lattice for the whole bracket: the score is flat here, and lattices differ slightly.
    low, high = sigmas[best - 1], sigmas[best + 1]
    scores.prepare(low, high)
    precision = 1e-6 if len(points) < 100_000 else 5e-3
    found = optimize.minimize_scalar(
        score, bounds=np.log([low, high]), method="bounded", options={"xatol": precision}
    )
    return Search(sigmas, values, math.exp(found.x), False)


def _walk(
    scores: Scores,
    criterion: str,
    start: float,
    direction: int,
    tried: dict[int, float],
    feedback: Feedback,
) -> None:
    step = 0 if direction < 0 else 1
    while _LOWEST <= _STEP**step <= _HIGHEST:
        if tried and (step - min(tried, key=tried.__getitem__)) * direction > _RISES:
            return
        pair = step, step + direction
        sigmas = [start * _STEP**each for each in pair]
        if not scores.prepare(min(sigmas), max(sigmas)):
            return
        for each, sigma in zip(pair, sigmas):
            checkpoint(feedback)
            tried[each] = getattr(scores, criterion)(sigma)
        step += 2 * direction
