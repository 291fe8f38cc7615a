"""A survey of every scale at once, which says where a search for the best σ should begin."""

from __future__ import annotations

import numpy as np

from ..model.arrays import Array

LEVELS = 27  # each halves the bins, down to a hundred millionth of the data's extent
_SIDES_PER_SIGMA = 2.3  # of the bin that smooths about as much
_RIVAL = 0.6  # of the best score: a dip this deep may be the better one for a Gaussian
_MOST_RIVALS = 3
# Moves each of a number's bits to twice its place.
_SPREADING = (
    (16, 0x0000FFFF0000FFFF),
    (8, 0x00FF00FF00FF00FF),
    (4, 0x0F0F0F0F0F0F0F0F),
    (2, 0x3333333333333333),
    (1, 0x5555555555555555),
)
_WORK, _MOST_SHIFTS = 200_000, 8


def promising_sigmas(points: Array, weights: Array, lowest: float) -> list[float]:
    """Where the least-squares score of a histogram dips, best first, from `lowest` up."""
    side = 2 * extent_of(points)
    unit, shares = [(column - column.min()) / side for column in points.T], weights / weights.sum()
    # A few points fall into bins by chance, so for them try several origins.
    shifts = (
        np.arange(np.clip(_WORK // len(points), 1, _MOST_SHIFTS))[:, None]
        * [0.754878, 0.569840]
        % 1
    )
    crowding = np.mean([_crowding(unit, shares, shift / 2.01) for shift in shifts], axis=0)
    sides = 2.0 ** np.arange(-LEVELS, 1)
    sigmas = sides * side / _SIDES_PER_SIGMA
    scores = ((2 * shares @ shares - crowding) / sides ** len(unit))[sigmas >= lowest]
    around = np.pad(scores, 1, constant_values=np.inf)
    dips = np.flatnonzero((scores <= around[:-2]) & (scores <= around[2:]))
    dips = dips[np.argsort(scores[dips])][:_MOST_RIVALS]
    return [
        float(sigmas[sigmas >= lowest][dip])
        for dip in dips
        if scores[dip] <= max(_RIVAL * scores.min(), scores.min())
    ]


def extent_of(points: Array) -> float:
    return float(max(map(np.ptp, points.T)))


def z_order(unit: list[Array]) -> Array:
    """For coordinates from 0 to 1: keys by which every bin, of any size, is a run."""
    keys = np.zeros(len(unit[0]), np.int64)
    for axis, column in enumerate(unit):
        bits = (column * 2**LEVELS).astype(np.int64)
        for gap, mask in _SPREADING:
            bits = (bits | bits << gap) & mask
        keys |= bits << axis
    return keys


def _crowding(unit: list[Array], shares: Array, shift: Array) -> Array:
    """Σ (a bin's share)² for bins of every size, finest first."""
    keys = z_order([column + shift[axis] for axis, column in enumerate(unit)])
    if np.ptp(shares):
        order = np.argsort(keys)
        keys, shares = keys[order], shares[order]
    else:
        keys.sort()
    running, differences = np.append(0, np.cumsum(shares)), keys[1:] ^ keys[:-1]
    found: list[float] = []
    for level in range(LEVELS + 1):
        borders = differences >= 1 << 2 * level
        if not (found and borders.all()):
            running, differences = (
                running[np.concatenate([[True], borders, [True]])],
                differences[borders],
            )
            masses = np.diff(running)
        found.append(masses @ masses)
    return np.array(found)
