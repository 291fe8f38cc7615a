"""Cross-validation scores of a Gaussian kernel, in one or two dimensions. Lower is better.

Each point is predicted from all the others, with its whole weight left out.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..model.arrays import Array
from ..model.feedback import Check
from .patches import Patch, patches

_REACH = 6.0  # σ
_LONELY = 0.02  # of a point's own kernel: binning misjudges a sum smaller than this
_NEIGHBOURS = 8


class Scores:
    """Each score takes several σ within a factor of two, which then share their lattices."""

    def __init__(self, points: Array, weights: Array, check: Check) -> None:
        # Neighbours in memory are then neighbours on the lattice, which triples its speed.
        first = points[:, 0] - points[:, 0].min()
        order = np.argsort((first * (60_000 / (first.max() or 1))).astype(np.uint16), kind="stable")
        self.points, self.shares = points.take(order, axis=0), weights[order] / weights.sum()
        self.others, self.check = np.maximum(1 - self.shares, 1e-300), check

    def likelihood(self, sigmas: Array) -> Array:
        """Minus the mean log density."""
        total = np.full(len(sigmas), self.shares @ np.log(self.others))
        for patch in self._patches(sigmas.min(), sigmas.max()):
            shares = patch.shares[: patch.homes]
            total -= [shares @ self._log_sums(patch, sigma) for sigma in sigmas]
        return total + np.log(self._volumes(sigmas))

    def least_squares(self, sigmas: Array) -> Array:
        """The integrated squared error, less a constant."""
        wide = math.sqrt(2) * sigmas
        squared, left_out = np.full(len(sigmas), self.shares @ self.shares), np.zeros(len(sigmas))
        for patch in self._patches(sigmas.min(), wide.max()):
            shares, others = patch.shares[: patch.homes], self.others[patch.home]
            if np.ptp(others) < 1e-6:  # one pass then serves both terms
                both = patch.pair_sums(np.append(wide, sigmas), shares)
                squared, left_out = (
                    squared + both[: len(wide)],
                    left_out + both[len(wide) :] / others[0],
                )
            else:
                squared += patch.pair_sums(wide, shares)
                left_out += patch.pair_sums(sigmas, shares / others)
        return squared / self._volumes(wide) - 2 * left_out / self._volumes(sigmas)

    def company(self, sigma: float) -> float:
        """How many other points a typical kernel covers, each counted by its height there."""
        pairs = sum(
            patch.pair_sums(np.array([sigma]), patch.shares[: patch.homes])[0]
            for patch in self._patches(sigma, sigma)
        )
        return float(pairs / (self.shares @ self.shares))

    def _patches(self, smallest: float, largest: float) -> Iterator[Patch]:
        for patch in patches(self.points, self.shares, smallest, _REACH * largest):
            self.check()
            yield patch

    def _log_sums(self, patch: Patch, sigma: float) -> Array:
        self.check()
        sums, noise = patch.sums(sigma)
        lonely = np.flatnonzero(sums < np.maximum(_LONELY * patch.shares[: patch.homes], noise))
        logs = np.log(np.where(sums > noise, sums, 1e-300))
        if len(lonely):
            # A heavy point may be lonely in a light crowd, of which a few neighbours know nothing.
            nearest = self._from_neighbours(patch.home[lonely], sigma)
            crowded = (sums[lonely] > noise) & (logs[lonely] > nearest + patch.DOUBT)
            logs[lonely] = np.where(crowded, logs[lonely], nearest)
        return logs

    def _from_neighbours(self, lonely: Array, sigma: float) -> Array:
        ranks = np.arange(1, min(_NEIGHBOURS + 1, len(self.points)) + 1)
        distance, index = self._tree.query(self.points[lonely], ranks)
        logs = np.log(self.shares[index]) - 0.5 * (distance / sigma) ** 2
        return np.logaddexp.reduce(np.where(index == lonely[:, None], -np.inf, logs), axis=1)

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.points, 32, balanced_tree=False, compact_nodes=False)

    def _volumes(self, sigmas: Array) -> Array:
        return (math.sqrt(2 * math.pi) * sigmas) ** self.points.shape[1]
