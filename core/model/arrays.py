"""Index arithmetic on numpy arrays."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Bounds = tuple[float, float, float, float]  # xmin, ymin, xmax, ymax

_FOLD = 512


def constant(value: float, count: int) -> Array:
    """An array of equal values that takes no memory."""
    return np.broadcast_to(np.float64(value), (count,))


def is_constant(values: Array) -> bool:
    """Whether `values` came from `constant`."""
    return values.strides == (0,) and len(values) > 0


def take(values: Array, index: Array) -> Array:
    """`values[index]` for integer indices, keeping constants free."""
    if is_constant(values):
        return constant(values[0], len(index))
    return values.take(index, axis=0)


def span(values: Array) -> tuple[float, float]:
    if is_constant(values):
        values = values[:1]
    return float(values.min()), float(values.max())


def bounds_of(xy: Array) -> Bounds:
    # numpy reduces a short last axis ten times slower, so first fold the rows into long ones.
    if len(xy) > 100 * _FOLD and xy.flags.c_contiguous:
        rest = len(xy) % _FOLD
        folded = xy[rest:].reshape(-1, 2 * _FOLD)
        xy = np.vstack([xy[:rest], *(pick(folded, 0).reshape(-1, 2) for pick in (np.min, np.max))])
    (xmin, xmax), (ymin, ymax) = span(xy[:, 0]), span(xy[:, 1])
    return xmin, ymin, xmax, ymax


def expand(counts: Array) -> tuple[Array, Array]:
    """For groups of the given sizes, return each member's group and its place in the group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]


def run_starts(keys: Array) -> Array:
    """Where each run of equal neighbours begins."""
    return np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]])[: len(keys)])


def groups(keys: Array) -> Iterator[tuple[Any, Array]]:
    """Yield each distinct key, in order, with the indices that have it."""
    order = np.argsort(keys, kind="stable")
    starts = run_starts(keys[order])
    for start, members in zip(starts, np.split(order, starts[1:])):
        yield keys[order[start]], members


def chunks(count: int, size: float) -> Iterator[slice]:
    step = max(1, int(size))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def uneven_chunks(sizes: Array, limit: int) -> Iterator[slice]:
    """Slices of consecutive items whose sizes add up to about `limit`."""
    starts = run_starts((np.cumsum(sizes) - sizes) // limit).tolist()
    return (slice(start, stop) for start, stop in zip(starts, [*starts[1:], len(sizes)]))


def distinct_rows(xy: Array) -> tuple[Array, Array]:
    """Return the distinct points of an (n, 2) array, and which of them each row is."""
    packed = np.ascontiguousarray(xy, dtype=np.float64).view(np.complex128).ravel()
    distinct, inverse = np.unique(packed, return_inverse=True)
    return np.column_stack([distinct.real, distinct.imag]), inverse


def typical(values: Array) -> float:
    """The median, for free if the values are constant."""
    return float(values[0] if is_constant(values) else np.median(values))
