"""Coordinates that repeat exactly, which pull a rule that looks at detail towards zero.

If they were rounded, they are spread over the step again. Otherwise each place counts once.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Array, at_most, distinct_rows
from ..model.trees import quick_tree

_FEWEST_ON_A_LATTICE = 4  # places
# On a lattice, at least this share of the places have their neighbour within 10% of one distance.
# Scattered at random, a seventh do.
_REGULAR = 0.4
_MOST_OBLONG = 3  # a step of latitude over one of longitude
# Of a step. Less would leave ripples, which a large sample's score can see.
_BLUR = 0.45


@dataclass(frozen=True)
class Repeats:
    """`place` is each row's among the distinct `places`, on which `counts` rows stand."""

    places: Array
    place: Array
    counts: Array

    @classmethod
    def of(cls, points: Array) -> Repeats | None:
        first = np.sort(points[:, 0])
        if (first[1:] != first[:-1]).all():  # much cheaper than sorting pairs
            return None
        places, place = distinct_rows(points[:, [0, -1]])
        found = cls(places[:, : points.shape[1]], place, np.bincount(place))
        return found if found.share else None

    @property
    def share(self) -> float:
        """Of the rows, those that repeat another."""
        return 1 - len(self.places) / len(self.place)

    @property
    def twins(self) -> float:
        """How many other rows stand on the average row's place."""
        return float(self.counts @ (self.counts - 1.0)) / len(self.place)

    def once(self, weights: Array) -> tuple[Array, Array]:
        """Each place, with the mean of its weights."""
        return self.places, np.bincount(self.place, weights) / self.counts

    def rounding_step(self) -> float | None:
        """The longer side of the lattice on which the repeats stand, if they stand on one."""
        repeated = self.places[self.counts > 1]
        if len(repeated) < _FEWEST_ON_A_LATTICE:
            return None
        # The second try is for a layer in which only some rows were rounded.
        for among in (self.places, repeated):
            survey = at_most(5000, repeated)
            # The third nearest is past the two along a lattice's shorter side.
            nearest, third = quick_tree(among).query(survey, [2, 4])[0].T
            step = np.quantile(nearest, 0.25)
            regular = np.abs(nearest / step - 1) < 0.1
            if regular.mean() >= _REGULAR and regular.sum() >= _FEWEST_ON_A_LATTICE:
                longer = np.quantile(third[regular], 0.25) if among.shape[1] == 2 else step
                return float(min(longer, _MOST_OBLONG * step))
        return None

    def spread_out(self, weights: Array, step: float) -> tuple[Array, Array]:
        """The repeated rows, each moved at random about its place; the same in any row order."""
        order = np.lexsort((weights, self.place))
        points, repeated = self.places[self.place[order]], self.counts[self.place[order]] > 1
        moves = np.random.default_rng(0).normal(0, _BLUR * step, points.shape)
        return points + moves * repeated[:, None], weights[order]
