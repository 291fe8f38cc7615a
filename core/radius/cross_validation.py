"""Searches for the Gaussian σ with the best cross-validation score."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from ..model.arrays import Array

Score = Callable[[Array], Array]  # of several σ within a factor of two

_STEP = 2**0.5


@dataclass(frozen=True)
class Search:
    """The scores that were tried, lower being better, and the best σ.

    at_edge: the score was still improving where the search had to stop, so `sigma` is no optimum.
    """

    sigmas: Array
    scores: Array
    sigma: float
    at_edge: bool


def search_sigma(
    score: Score, starts: Sequence[float], limits: tuple[float, float], thorough: bool
) -> Search:
    """Walk downhill from each start by half octaves, and refine the best dip.

    thorough: look past one rise, as the score of few points is bumpy, and refine twice.
    """
    lowest, highest = (round(math.log(limit / starts[0], _STEP)) for limit in limits)
    tried: dict[int, float] = {}
    for start in starts:
        first = int(np.clip(round(math.log(start / starts[0], _STEP)), lowest + 1, highest - 1))
        if first not in tried:
            walk = _walk(
                lambda steps: score(starts[0] * _STEP**steps), first, lowest, highest, 1 + thorough
            )
            tried = {**walk, **tried}
    steps = np.array(sorted(tried))
    sigmas, values = starts[0] * _STEP**steps, np.array([tried[step] for step in steps])
    best = int(values.argmin())
    sigma, at_edge = float(sigmas[best]), not lowest < steps[best] < highest
    if not at_edge:
        for spread in (_STEP, _STEP**0.25)[: 1 + thorough]:
            sigma = _refined(score, sigma, spread)
    return Search(sigmas, values, sigma, at_edge)


def _walk(score: Score, first: int, lowest: int, highest: int, rises: int) -> dict[int, float]:
    steps = first + np.arange(-1, 2)
    tried = dict(zip(steps.tolist(), score(steps)))
    while True:
        best, low, high = min(tried, key=tried.__getitem__), min(tried), max(tried)
        if best - low < rises and low > lowest:
            steps = np.arange(low, max(low - 2, lowest) - 1, -1)
        elif high - best < rises and high < highest:
            steps = np.arange(high, min(high + 2, highest) + 1)
        else:
            return tried
        # Lattices differ slightly, and the score may be flat, so match them at one shared step.
        values = score(steps)
        tried.update(zip(steps.tolist(), values - values[0] + tried[steps[0]]))


def _refined(score: Score, sigma: float, spread: float) -> float:
    powers, fine = np.linspace(-1, 1, 5), np.linspace(-1, 1, 40_001)
    curve = CubicSpline(powers, score(sigma * spread**powers))
    return float(sigma * spread ** fine[curve(fine).argmin()])
