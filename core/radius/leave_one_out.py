"""Cross-validation scores of a Gaussian kernel, in one or two dimensions. Lower is better.

Each point is predicted from all the others, with its whole weight left out.
"""

from __future__ import annotations

import math
from itertools import product

import numpy as np
from scipy import fft
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..model.arrays import Array

_EXACT_UP_TO = 1500
_MOST_NODES = {1: 1 << 22, 2: 3000**2}
_NODES_PER_SIGMA = {1: 8.0, 2: 2.0}
_REACH = 6.0  # σ
_LONELY = 0.02  # of a point's own kernel: binning misjudges a sum smaller than this
_NEIGHBOURS = 8


class Scores:
    """`prepare` readies a range of σ; `likelihood` and `least_squares` then score any σ in it."""

    def __init__(self, points: Array, weights: Array) -> None:
        self.points, self.shares = points, weights / weights.sum()
        self.dimensions = points.shape[1]
        self.others = np.maximum(1 - self.shares, 1e-300)

    def prepare(self, smallest: float, largest: float) -> bool:
        """Return False if `smallest` is too fine to resolve."""
        raise NotImplementedError

    def _log_sums(self, sigma: float) -> Array:
        """ln Σ share · exp(-d² / 2σ²) over the other points, at each point."""
        raise NotImplementedError

    def _pair_sum(self, sigma: float, factors: Array) -> float:
        """Σ factor[i] · share[j] · exp(-d² / 2σ²) over all pairs i ≠ j."""
        raise NotImplementedError

    def likelihood(self, sigma: float) -> float:
        """Minus the mean log density."""
        logs = self._log_sums(sigma) - np.log(self.others)
        return math.log(self._volume(sigma)) - float(np.sum(self.shares * logs))

    def least_squares(self, sigma: float) -> float:
        """The integrated squared error, less a constant."""
        wide = math.sqrt(2) * sigma
        squared = (self._pair_sum(wide, self.shares) + np.sum(self.shares**2)) / self._volume(wide)
        return float(
            squared - 2 * self._pair_sum(sigma, self.shares / self.others) / self._volume(sigma)
        )

    def _volume(self, sigma: float) -> float:
        return (math.sqrt(2 * math.pi) * sigma) ** self.dimensions


def scores_for(points: Array, weights: Array) -> Scores:
    return (ExactScores if len(points) <= _EXACT_UP_TO else BinnedScores)(points, weights)


class ExactScores(Scores):
    """From every pair, for small samples."""

    def __init__(self, points: Array, weights: Array) -> None:
        super().__init__(points, weights)
        squared = cdist(points, points, "sqeuclidean")
        np.fill_diagonal(squared, np.inf)
        # Relative to the nearest neighbour, so that a lone point's sum does not underflow.
        self.nearest = squared.min(axis=1)
        self.beyond = squared - self.nearest[:, None]

    def prepare(self, smallest: float, largest: float) -> bool:
        return True

    def _log_sums(self, sigma: float) -> Array:
        rate = -0.5 / sigma**2
        return (
            np.log(np.exp(np.maximum(rate * self.beyond, -600)) @ self.shares) + rate * self.nearest
        )

    def _pair_sum(self, sigma: float, factors: Array) -> float:
        return float(np.sum(factors * np.exp(self._log_sums(sigma))))


class BinnedScores(Scores):
    """By linear binning and FFT, in time linear in the number of points."""

    def __init__(self, points: Array, weights: Array) -> None:
        # Neighbours in memory are then neighbours on the lattice, which triples its speed.
        first = points[:, 0] - points[:, 0].min()
        order = np.argsort((first * (60_000 / (first.max() or 1))).astype(np.uint16), kind="stable")
        super().__init__(points.take(order, axis=0), weights[order])
        self.axes = [_Axis(column) for column in self.points.T]
        self.tree: cKDTree | None = None

    def prepare(self, smallest: float, largest: float) -> bool:
        reach = _REACH * math.sqrt(2) * largest
        step = smallest / _NODES_PER_SIGMA[self.dimensions]
        lengths = [axis.length(reach) + reach for axis in self.axes]
        if math.prod(length / step for length in lengths) > _MOST_NODES[self.dimensions]:
            return False
        self.step = step
        self.shape = [
            fft.next_fast_len(math.ceil(length / step) + 2, real=True) for length in lengths
        ]
        self.first, self.fractions = np.zeros(len(self.points), np.intp), []
        for axis, size in zip(self.axes, self.shape):
            position = axis.closed_up(reach) / step
            node = position.astype(np.intp)
            self.first = self.first * size + node
            self.fractions.append(position - node)
        self.mixing = [2 * fraction * (1 - fraction) for fraction in self.fractions]
        self.corners = []
        for corner in product((0, 1), repeat=self.dimensions):
            parts = [part if far else 1 - part for far, part in zip(corner, self.fractions)]
            self.corners.append((np.ravel_multi_index(corner, self.shape), math.prod(parts)))
        self.spectrum = self._spectrum(self.shares)
        self.powers: dict[int, Array] = {}
        return True

    def _spectrum(self, mass: Array) -> Array:
        size = math.prod(self.shape)
        lattice = np.zeros(size)
        for offset, part in self.corners:
            lattice[offset:] += np.bincount(self.first, part * mass, size - offset)
        return fft.rfftn(lattice.reshape(self.shape), workers=-1)

    def _blur(self, sigma: float) -> tuple[list[Array], Array]:
        """The kernel's spectrum along each axis, and what each point gives itself through it."""
        # Binning and reading back each add a sixth of a squared step to the variance.
        nodes = math.sqrt((sigma / self.step) ** 2 - 1 / 3)
        gain = sigma / self.step / nodes
        frequencies = [*map(fft.fftfreq, self.shape[:-1]), fft.rfftfreq(self.shape[-1])]
        height = gain * nodes * math.sqrt(2 * math.pi)
        spectra = [height * np.exp(-2 * (math.pi * nodes * f) ** 2) for f in frequencies]
        drop = gain * math.expm1(-0.5 / nodes**2)
        own = self.shares
        for mixing in self.mixing:
            own = own * (gain + drop * mixing)
        return spectra, own

    def _log_sums(self, sigma: float) -> Array:
        spectra, own = self._blur(sigma)
        spectrum = self.spectrum * spectra[-1]
        if self.dimensions == 2:
            spectrum *= spectra[0][:, None]
        smooth = fft.irfftn(spectrum, self.shape, workers=-1, overwrite_x=True).ravel()
        sums = -own
        for offset, part in self.corners:
            sums += smooth[offset:].take(self.first) * part
        lonely = np.flatnonzero(sums < np.maximum(_LONELY * own, 1e-7 * smooth.max()))
        sums[lonely] = 1
        logs = np.log(sums, out=sums)
        if len(lonely):
            logs[lonely] = self._from_neighbours(lonely, sigma)
        return logs

    def _from_neighbours(self, lonely: Array, sigma: float) -> Array:
        if self.tree is None:
            self.tree = cKDTree(self.points, 32, balanced_tree=False, compact_nodes=False)
        distance, index = self.tree.query(self.points[lonely], _NEIGHBOURS + 1, workers=-1)
        logs = np.log(self.shares[index]) - 0.5 * (distance / sigma) ** 2
        return np.logaddexp.reduce(np.where(index == lonely[:, None], -np.inf, logs), axis=1)

    def _pair_sum(self, sigma: float, factors: Array) -> float:
        # Parseval's theorem gives the sum without going back to the lattice.
        kind = int(factors is self.shares)
        if kind not in self.powers:
            other = self.spectrum if kind else self._spectrum(factors)
            power = 2 * (self.spectrum * other.conj()).real / math.prod(self.shape)
            power[..., 0] /= 2  # the only frequencies that the real transform does not halve
            self.powers[kind] = power
        spectra, own = self._blur(sigma)
        total = self.powers[kind]
        for spectrum in reversed(spectra):
            total = total @ spectrum
        return float(total - np.sum(factors * own))


class _Axis:
    """One coordinate, whose empty stretches can be closed up so that outliers cost no nodes."""

    _BINS = 1 << 16

    def __init__(self, values: Array) -> None:
        self.values = values - values.min()
        self.extent = float(self.values.max())
        self.width = (self.extent or 1) / self._BINS
        self.bin = (self.values / self.width).astype(np.intp)
        self.occupied = np.flatnonzero(np.bincount(self.bin))

    def _removed(self, reach: float) -> Array:
        gaps = (np.diff(self.occupied, prepend=0) - 1) * self.width
        return np.cumsum((gaps - reach).clip(0))

    def length(self, reach: float) -> float:
        return self.extent - float(self._removed(reach)[-1])

    def closed_up(self, reach: float) -> Array:
        shifts = np.zeros(self._BINS + 1)
        shifts[self.occupied] = self._removed(reach)
        return self.values - shifts[self.bin] if shifts.any() else self.values
