"""A kernel on lattice nodes, with the most that binning a sample to those nodes can change it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

import numpy as np
from scipy import fft, ndimage

from ..model.arrays import Array
from . import quadratic
from .tile import Footprint, Shape

_OFFSETS = (-0.5, -0.25, 0.0, 0.25, 0.5)
# The error is tabulated at those offsets only; this covers what lies between them.
_SAFETY = 1.5
# Binning reaches one node further than the kernel, from up to half a node away.
MARGIN = 2
_keepers: list[None] = []  # a count that threads can share


def half_size(footprint: Footprint, radius: float) -> Shape:
    rows, columns = footprint.reach(radius)
    return math.ceil(rows) + MARGIN, math.ceil(columns) + MARGIN


def heights(footprint: Footprint, radius: float, half: Shape | None = None) -> Array:
    return footprint.at(*_nodes(half or half_size(footprint, radius)), radius)


@lru_cache(maxsize=256)
def errors(footprint: Footprint, radius: float, rung: float) -> Array:
    """The largest error, at each node, of a sample of peak 1 whose nearest node is the centre.

    With `rung` above 0 the sample's radius is also shared among three radii, each `exp(rung)`
    times the last, and the error is per unit of its share of this one.
    """
    half = half_size(footprint, radius * math.exp(rung))
    rows, columns = _nodes(half)
    padded = heights(footprint, radius, (half[0] + 1, half[1] + 1))
    worst = np.zeros((rows.size, columns.size))
    for down in _OFFSETS[:3]:
        before, here, after = quadratic.weights(down)
        blend = before * padded[2:] + here * padded[1:-1] + after * padded[:-2]
        for across in _OFFSETS:
            before, here, after = quadratic.weights(across)
            binned = before * blend[:, 2:] + here * blend[:, 1:-1] + after * blend[:, :-2]
            binned -= footprint.at(rows - down, columns - across, radius)
            np.maximum(worst, np.abs(binned), out=worst)
    worst = np.maximum(worst, worst[::-1, ::-1])  # the other offsets, by symmetry
    if rung:
        middle_share = 0.75  # the least that a sample gives its nearest radius
        worst += _radius_errors(footprint, radius, rung, half) / middle_share
    return (_SAFETY * worst).astype(np.float32)


@lru_cache(maxsize=8)
def height_spectrum(footprint: Footprint, radius: float, shape: Shape) -> Array:
    return _spectrum(heights(footprint, radius), shape)


@lru_cache(maxsize=8)
def error_spectrum(footprint: Footprint, radius: float, rung: float, shape: Shape) -> Array:
    return _spectrum(errors(footprint, radius, rung), shape)


def forget() -> None:
    """Release the cached tables, unless they are `kept`."""
    if not _keepers:
        for cached in (errors, height_spectrum, error_spectrum):
            cached.cache_clear()


@contextmanager
def kept() -> Iterator[None]:
    """For a series of sums with the same kernel, such as the bands of a stack."""
    _keepers.append(None)
    try:
        yield
    finally:
        _keepers.pop()
        forget()


def _nodes(half: Shape) -> tuple[Array, Array]:
    return np.arange(-half[0], half[0] + 1.0)[:, None], np.arange(-half[1], half[1] + 1.0)


def _radius_errors(footprint: Footprint, radius: float, rung: float, half: Shape) -> Array:
    ladder = [heights(footprint, radius * math.exp(step * rung), half) for step in (-1, 0, 1)]
    worst = np.zeros_like(ladder[0])
    for offset in (-0.5, -0.25, 0.25, 0.5):
        blend = sum(share * level for share, level in zip(quadratic.weights(offset), ladder))
        true = heights(footprint, radius * math.exp(offset * rung), half)
        np.maximum(worst, np.abs(blend - true), out=worst)
    return ndimage.maximum_filter(worst, 3)


def _spectrum(stencil: Array, shape: Shape) -> Array:
    """The transform of a stencil centred on node (0, 0); real, as the stencil is symmetric."""
    rows, columns = (np.arange(size) - size // 2 for size in stencil.shape)
    wide = np.zeros((len(rows), shape[1]), stencil.dtype)
    wide[:, columns] = stencil
    by_row = fft.rfft(wide)
    tall = np.zeros((shape[0], by_row.shape[1]), by_row.dtype)
    tall[rows] = by_row
    return fft.fft(tall, axis=0, overwrite_x=True).real.copy()
