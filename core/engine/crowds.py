"""Two ways to gather many points into few, which make a search for many neighbours quick."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..model.arrays import Array
from .kernel_space import search_tree

_RUNS_PER_SEARCH = 24
_SPARE = 1.5  # times k points are looked at
_NEAR_RUNS, _LOOSE = 6, 0.8  # a point strays if it is so far towards its run's sixth neighbour


class Runs:
    """The points in runs of neighbours. A place's k nearest are nearly all in the nearest runs."""

    def __init__(self, places: Array, weights: Array, k: int) -> None:
        starts = np.array([0, len(places)])
        while np.diff(starts).max() * _RUNS_PER_SEARCH > 1.4 * k:  # halved as the tree halves them
            starts = np.union1d(starts, (starts[:-1] + starts[1:]) // 2)
        order = search_tree(places, np.diff(starts).max()).indices
        self._lay_out(places, weights, order, starts)
        # Where the tree has shaved a sparse fringe off a crowd, a run strays far from its middle.
        spacing = self.tree.query(self.tree.data, [_NEAR_RUNS])[0]
        strays = sum((axis - at[:, None]) ** 2 for axis, at in zip(self.axes, self.tree.data.T))
        run, place = np.nonzero(np.isfinite(strays) & (strays > (_LOOSE * spacing) ** 2 + 1e-12))
        alone = starts[run] + place
        if len(alone):
            self._lay_out(places, weights, order, np.union1d(starts, [alone, alone + 1]))
        self.wanted = min(_SPARE * k, len(places))

    def _lay_out(self, places: Array, weights: Array, order: Array, starts: Array) -> None:
        self.sizes = np.diff(starts)
        steps = np.arange(self.sizes.max())
        members = order[np.minimum(starts[:-1, None] + steps, len(order) - 1)]
        is_real, middle = steps < self.sizes[:, None], (np.arange(len(members)), self.sizes // 2)
        self.axes = [np.where(is_real, axis[members], np.inf) for axis in places.T]
        self.weights = (weights[members] * is_real).astype(np.float32)
        # The median, which a few strays cannot drag away from the rest.
        self.tree = search_tree(np.column_stack([np.sort(axis)[middle] for axis in self.axes]))

    def around(self, places: Array, order: float) -> tuple[Array, Array]:
        """The distances and the weights of the points in the runs near each place."""
        count, found = 1.1 * self.wanted / self.weights.shape[1], 0
        while found < self.wanted:
            ranks = np.arange(1, min(round(count), self.tree.n) + 1)
            runs = self.tree.query(places, ranks, p=order)[1]
            found = self.sizes[runs].sum(axis=1).min()
            count *= 1.15 * self.wanted / found
        apart = [
            (axis.take(runs, 0).reshape(len(runs), -1) - at[:, None]).astype(np.float32)
            for axis, at in zip(self.axes, places.T)
        ]
        if order == 2:
            distances = np.sqrt(sum(np.square(each, out=each) for each in apart))
        else:
            distances = np.linalg.norm(apart, order, axis=0)
        return distances, self.weights.take(runs, 0).reshape(len(runs), -1)


class Pyramid:
    """The points gathered at their centres of weight, in squares of every size."""

    def __init__(self, places: Array, weights: Array) -> None:
        self.places, self.weights = places, weights
        self._levels: dict[int, tuple[cKDTree, Array]] = {}

    def level(self, power: int) -> tuple[cKDTree, Array]:
        """The places and weights in squares of side 2^power. Opposite signs stay apart."""
        if power not in self._levels:
            keys = [*np.floor(self.places.T * 2.0**-power), self.weights > 0]
            order = np.lexsort(keys)
            differs = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
            starts = np.flatnonzero(np.append(True, differs))
            weights = np.add.reduceat(self.weights[order], starts)
            moments = np.add.reduceat((self.places * self.weights[:, None])[order], starts)
            self._levels[power] = cKDTree(moments / weights[:, None]), weights
        return self._levels[power]
