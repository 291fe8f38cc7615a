"""A kernel on lattice nodes, with the most that binning a sample to those nodes can change it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial

import numpy as np
from scipy import fft, ndimage

from ..model.arrays import Array, chunks
from ..model.threads import shared_cache
from . import quadratic
from .tile import Footprint, Shape

_OFFSETS = (0.25, 0.5)  # of a sample from its node, each way
# The error is tabulated at those offsets only; this covers what lies between them.
_SAFETY = 1.5
# Binning reaches one node further than the kernel, from up to half a node away.
MARGIN = 2
_CACHED = 1 << 14  # nodes at once, whose arrays stay in the processor's cache
_keepers: list[None] = []  # a count that threads can share


def half_size(footprint: Footprint, radius: float) -> Shape:
    rows, columns = footprint.reach(radius)
    return math.ceil(rows) + MARGIN, math.ceil(columns) + MARGIN


def heights(footprint: Footprint, radius: float) -> Array:
    return footprint.at(*_nodes(half_size(footprint, radius)), radius)


@shared_cache(256)
def errors(footprint: Footprint, radius: float, rung: float) -> Array:
    """The largest error, at each node, of a sample of peak 1 whose nearest node is the centre.

    With `rung` above 0 the sample's radius is also shared among three radii, each `exp(rung)`
    times the last, and the error is per unit of its share of this one.
    """
    half = half_size(footprint, radius * math.exp(rung))
    worst = _tabulated(partial(_binning_errors, footprint, radius), footprint, half)
    if rung:
        middle_share = 0.75  # the least that a sample gives its nearest radius
        sharing = _tabulated(partial(_radius_errors, footprint, radius, rung), footprint, half)
        worst += ndimage.maximum_filter(sharing, 3) / middle_share
    return (_SAFETY * worst).astype(np.float32)


@shared_cache(8)
def height_spectrum(footprint: Footprint, radius: float, shape: Shape) -> Array:
    return _spectrum(heights(footprint, radius), shape)


@shared_cache(8)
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


def _tabulated(at: Callable[[Array, Array], Array], footprint: Footprint, half: Shape) -> Array:
    """From half of the nodes, by symmetry; or from a quarter, if the kernel is not turned."""
    rows, columns = _nodes(half)
    is_upright = not (footprint.matrix[0, 1] or footprint.matrix[1, 0])
    rows, columns = rows[half[0] :], columns[half[1] * is_upright :]
    table = np.vstack(
        [at(rows[part], columns) for part in chunks(len(rows), _CACHED / len(columns))]
    )
    if is_upright:
        table = np.hstack([table[:, :0:-1], table])
    return np.vstack([table[:0:-1, ::-1], table])


def _binning_errors(footprint: Footprint, radius: float, rows: Array, columns: Array) -> Array:
    rows, columns = (np.arange(each.flat[0] - 1, each.flat[-1] + 2) for each in (rows, columns))

    @cache
    def shifted(down: float, across: float) -> Array:
        return footprint.at(rows[:, None] - down, columns - across, radius)

    def true(down: float, across: float) -> Array:
        """A sample before a node is one beyond the last node, so some offsets share a table."""
        top, left = 1 + (down < 0), 1 + (across < 0)
        table = shifted(down % 1, across % 1)
        return table[top : top + len(rows) - 2, left : left + len(columns) - 2]

    worst = np.zeros((len(rows) - 2, len(columns) - 2))
    for down, blend in _binned(shifted(0, 0)):
        for across, binned in _binned(blend.T):
            error = binned.T - true(down, across)
            np.maximum(worst, np.abs(error, out=error), out=worst)
    return worst


def _binned(table: Array) -> Iterator[tuple[float, Array]]:
    """Each offset along the first axis, with what `quadratic.weights` make of the inner nodes."""
    here = table[1:-1]
    slope, bend = table[:-2] - table[2:], table[:-2] + table[2:] - 2 * here
    yield 0.0, here
    for offset in _OFFSETS:
        even, odd = here + offset**2 / 2 * bend, offset / 2 * slope
        yield offset, even + odd
        yield -offset, even - odd


def _radius_errors(
    footprint: Footprint, radius: float, rung: float, rows: Array, columns: Array
) -> Array:
    ladder = [footprint.at(rows, columns, radius * math.exp(step * rung)) for step in (-1, 0, 1)]
    worst = np.zeros((rows.size, columns.size))
    for offset in (-0.5, -0.25, 0.25, 0.5):
        blend = sum(share * level for share, level in zip(quadratic.weights(offset), ladder))
        true = footprint.at(rows, columns, radius * math.exp(offset * rung))
        np.maximum(worst, np.abs(blend - true), out=worst)
    return worst


def _spectrum(stencil: Array, shape: Shape) -> Array:
    """The transform of a stencil centred on node (0, 0); real, as the stencil is symmetric."""
    lower, width = stencil[len(stencil) // 2 :], stencil.shape[1]
    wide = np.zeros((len(lower), shape[1]), stencil.dtype)
    wide[:, np.arange(width) - width // 2] = lower
    # The upper rows' transforms are the conjugates of these.
    return fft.hfft(fft.rfft(wide), shape[0], axis=0, overwrite_x=True)
