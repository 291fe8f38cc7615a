"""Sums of a Gaussian over neighbouring points, patch by patch, so that empty ground costs nothing.

A patch gives the sums at its `home` points, and also holds the others that are within their reach.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy import fft
from scipy.spatial.distance import cdist

from ..model.arrays import Array

EXACT_UP_TO = 1500  # points in all
_FEW = 400  # points in a patch
_NODES_PER_SIGMA = {1: 8.0, 2: 2.0}
# A lattice pays for itself with this many nodes to a point, or if it is this small.
_NODES_PER_POINT, _SMALL_LATTICE, _MOST_NODES = 32, 1 << 16, 3000**2
_ROUNDING = 1e-13  # of a lattice's largest value


class Patch:
    """`index` says which of all the points these are. The first `homes` of them are at home."""

    DOUBT = 0.0  # the most by which the log of a sum of far tails may be too high

    def __init__(self, index: Array, shares: Array, homes: int) -> None:
        self.home, self.shares, self.homes = index[:homes], shares, homes

    def sums(self, sigma: float) -> tuple[Array, float]:
        """Σ share · exp(-d² / 2σ²) over the other points, and the size below which it is noise."""
        raise NotImplementedError

    def pair_sums(self, sigmas: Array, factors: Array) -> Array:
        """For each σ, the sum of those sums times the home points' factors."""
        return np.array([self.sums(sigma)[0] @ factors for sigma in sigmas])


def patches(points: Array, shares: Array, smallest: float, reach: float) -> Iterator[Patch]:
    """Cover (n, 1) or (n, 2) points, for any σ from `smallest` whose kernel ends within `reach`."""
    step = smallest / _NODES_PER_SIGMA[points.shape[1]]
    if len(points) <= EXACT_UP_TO:
        yield Pairs(np.arange(len(points)), points, shares, len(points), 1.5 * reach)
        return
    waiting = [(np.arange(len(points)), points, shares, len(points))]
    while waiting:
        index, points, shares, homes = waiting.pop()
        nodes = math.prod((np.ptp(column) + reach) / step for column in points.T)
        if len(points) <= _FEW:
            yield Pairs(index, points, shares, homes, reach)
        elif nodes <= np.clip(_NODES_PER_POINT * len(points), _SMALL_LATTICE, _MOST_NODES):
            yield Lattice(index, points, shares, homes, step, reach)
        else:
            for members, count in _halves(points, homes, reach):
                waiting.append(
                    (index[members], points.take(members, axis=0), shares[members], count)
                )


def _halves(points: Array, homes: int, reach: float) -> Iterator[tuple[Array, int]]:
    """Each half's points, those at home first, and how many of them are."""
    along = max(points[:homes].T, key=np.ptp)
    lower = along <= (along.min() + along.max()) / 2
    for home in filter(len, map(np.flatnonzero, (lower, ~lower))):
        near = np.ones(len(points), bool)
        for column in points.T:
            own = column[home]
            near &= (column >= own.min() - reach) & (column <= own.max() + reach)
        near[home] = False
        yield np.append(home, np.flatnonzero(near)), len(home)


class Pairs(Patch):
    """From every pair within reach."""

    def __init__(
        self, index: Array, points: Array, shares: Array, homes: int, reach: float
    ) -> None:
        super().__init__(index, shares, homes)
        squared = cdist(points[:homes], points, "sqeuclidean")
        np.fill_diagonal(squared, np.inf)
        near = squared <= reach**2
        self.target, source = np.nonzero(near)
        self.squared, self.masses = squared[near], shares[source]

    def sums(self, sigma: float) -> tuple[Array, float]:
        heights = np.exp(self.squared * (-0.5 / sigma**2)) * self.masses
        return np.bincount(self.target, heights, self.homes).astype(float), 0.0


class Lattice(Patch):
    """By linear binning and FFT, in time linear in the number of points."""

    DOUBT = 0.7

    def __init__(
        self, index: Array, points: Array, shares: Array, homes: int, step: float, reach: float
    ) -> None:
        super().__init__(index, shares, homes)
        self.step, self.shape = step, []
        self.first, fractions = np.zeros(len(points), np.intp), []
        for column in points.T:
            position = (column - column.min()) / step
            size = fft.next_fast_len(math.ceil(position.max() + reach / step) + 2, real=True)
            node = position.astype(np.intp)
            self.first = self.first * size + node
            self.shape.append(size)
            fractions.append(position - node)
        self.mixing = [2 * fraction[:homes] * (1 - fraction[:homes]) for fraction in fractions]
        self.corners = []
        for corner in product((0, 1), repeat=len(fractions)):
            parts = [part if far else 1 - part for far, part in zip(corner, fractions)]
            self.corners.append((np.ravel_multi_index(corner, self.shape), math.prod(parts)))
        self.spectrum = self._spectrum(shares)

    def sums(self, sigma: float) -> tuple[Array, float]:
        spectra, own = self._blur(sigma)
        spectrum = self.spectrum * spectra[-1]
        if len(spectra) == 2:
            spectrum *= spectra[0][:, None]
        smooth = fft.irfftn(spectrum, self.shape, workers=-1, overwrite_x=True).ravel()
        sums, first = -own, self.first[: self.homes]
        for offset, part in self.corners:
            sums += smooth[offset:].take(first) * part[: self.homes]
        return sums, _ROUNDING * smooth.max()

    def pair_sums(self, sigmas: Array, factors: Array) -> Array:
        # Parseval's theorem gives the sums without going back to the lattice.
        power = 2 * (self.spectrum * self._spectrum(factors).conj()).real / math.prod(self.shape)
        power[..., 0] /= 2  # the only frequencies that the real transform does not halve
        totals = []
        for sigma in sigmas:
            (spectra, own), total = self._blur(sigma), power
            for spectrum in reversed(spectra):
                total = total @ spectrum
            totals.append(total - factors @ own)
        return np.array(totals)

    def _spectrum(self, mass: Array) -> Array:
        """Of masses on the first so many points."""
        size, count = math.prod(self.shape), len(mass)
        lattice = np.zeros(size)
        for offset, part in self.corners:
            lattice[offset:] += np.bincount(self.first[:count], part[:count] * mass, size - offset)
        return fft.rfftn(lattice.reshape(self.shape), workers=-1)

    def _blur(self, sigma: float) -> tuple[list[Array], Array]:
        """The kernel's spectrum along each axis, and what each point gives itself through it."""
        # Binning and reading back each add a sixth of a squared step to the variance.
        nodes = math.sqrt((sigma / self.step) ** 2 - 1 / 3)
        gain = sigma / self.step / nodes
        spectra = [
            gain * fft.fft(np.exp(-0.5 * (fft.fftfreq(size) * size / nodes) ** 2)).real
            for size in self.shape
        ]
        spectra[-1] = spectra[-1][: self.shape[-1] // 2 + 1]
        drop, own = gain * math.expm1(-0.5 / nodes**2), self.shares[: self.homes]
        for mixing in self.mixing:
            own = own * (gain + drop * mixing)
        return spectra, own
