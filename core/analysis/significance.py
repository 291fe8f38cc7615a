"""Which regions stand out from chance, with p-values that hold for the whole map.

Each place scores its excess of events, and a region's highest score is compared with the highest
anywhere in each simulation.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from ..model.arrays import Array
from ..model.feedback import Feedback
from ..model.messages import KdeError, Message

MOST_SIMULATIONS = 99_999
_TIE = 1e-4  # of a score: sums that differ by less may differ by their error alone
_SKIRT = 0.7  # of the critical score, down to which a region is outlined


def require_simulations(count: int, seed: int) -> None:
    if not (isinstance(count, Integral) and isinstance(seed, Integral)):
        raise KdeError("The simulations and the seed must be whole numbers.")
    if not 0 <= count <= MOST_SIMULATIONS:
        raise KdeError(
            "{count} simulations were asked for, and the limit is {limit}. 999 are enough for "
            "p-values down to 0.001.",
            count=count,
            limit=MOST_SIMULATIONS,
        )
    if seed < 0:
        raise KdeError("The seed is {seed}. Use a whole number from 0.", seed=seed)


def require_alpha(alpha: float, simulations: int) -> None:
    if not (isinstance(alpha, Real) and 0 < alpha < 1):
        raise KdeError(
            "ALPHA is {alpha}. Use a number between 0 and 1, such as 0.05.", alpha=str(alpha)
        )
    if alpha * (simulations + 1) < 1 - 1e-9:
        raise KdeError(
            "With {count} simulations no p-value can be as low as {alpha}. Set SIMULATIONS to "
            "{needed} or more.",
            count=simulations,
            alpha=alpha,
            needed=math.ceil(1 / alpha - 1 - 1e-9),
        )


def event_weight(weights: Array) -> float:
    """Dividing by this gives a weighted sum the noise of a count."""
    relative = weights / weights.max()
    return float(weights.max() * np.sum(relative**2) / relative.sum())


def excess_scores(observed: Array, expected: Array) -> Array:
    """Poisson's log likelihood ratio, of counts. It is 0 where there is no excess.

    Unlike a z-score, it does not let one event on empty ground outshine a true cluster.
    """
    ratio = np.maximum(observed / expected, 1)
    return expected * (ratio * np.log(ratio) - ratio + 1)


@dataclass(frozen=True)
class Chance:
    """`highest` has each simulation's highest score."""

    highest: Array
    alpha: float

    def p(self, score: float) -> float:
        return (1 + int(np.count_nonzero(self.highest >= score * (1 - _TIE)))) / (
            1 + len(self.highest)
        )

    def is_significant(self, score: float) -> bool:
        return self.p(score) <= self.alpha * (1 + 1e-9)

    @property
    def outline_score(self) -> float:
        """A region is the connected ground above this."""
        rank = int(self.alpha * (len(self.highest) + 1) + 1e-9)
        return max(_SKIRT * float(np.sort(self.highest)[-rank]), 1e-9)

    def report(self, found: int, best: float, feedback: Feedback) -> None:
        sizes = {"alpha": self.alpha, "simulations": len(self.highest)}
        if found:
            text = Message(
                "Places with more events than chance explains: {count}. Their p-values, from "
                "{simulations} simulations, are at most {alpha}, and hold for the whole map.",
                count=found,
                **sizes,
            )
        else:
            text = Message(
                "No place has more events than chance explains, at {alpha} with {simulations} "
                "simulations. The strongest has a p-value of {p}.",
                p=self.p(best),
                **sizes,
            )
        feedback.info(text)
