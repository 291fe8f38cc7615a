"""Index arithmetic on numpy arrays."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[Any]
else:  # the numpy of QGIS 3 for macOS has no NDArray
    Array = np.ndarray

Bounds = tuple[float, float, float, float]  # xmin, ymin, xmax, ymax
Sliced = TypeVar("Sliced")

_FOLD = 512
_PROBE_BINS = 48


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


def pair_keys(first: Array, second: Array) -> Array:
    """One number for each pair of whole numbers, which sorts as the pairs do."""
    low, high = second.min(initial=0), second.max(initial=0)
    return first * (high - low + 1) + (second - low)


def at_most(count: int, values: Sliced) -> Sliced:
    """An even sample, without a copy."""
    every: Any = values
    return every[:: 1 + len(every) // count]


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


def probes(xy: Array) -> Array:
    """A few of the points, spread over everywhere that there are any, and out to their extremes."""
    return xy[probe_rows(xy, bounds_of(xy))]


def probe_rows(xy: Array, bounds: Bounds) -> Array:
    """The last point in each bin of a box that holds them all, and then the four extremes."""
    xmin, ymin, xmax, ymax = bounds
    x, y = xy[:, 0], xy[:, 1]
    column = ((x - xmin) * ((_PROBE_BINS - 1) / ((xmax - xmin) or 1))).astype(np.intp)
    row = ((y - ymin) * ((_PROBE_BINS - 1) / ((ymax - ymin) or 1))).astype(np.intp)
    chosen = np.full(_PROBE_BINS**2, -1)
    chosen[row * _PROBE_BINS + column] = np.arange(len(xy))
    return np.append(chosen[chosen >= 0], [x.argmin(), x.argmax(), y.argmin(), y.argmax()])


def mesh(bounds: Bounds | Array, side: int) -> Array:
    """`side` by `side` places that cover a box, corners included; for (n, 4) boxes, box by box."""
    boxes = np.reshape(bounds, (-1, 1, 2, 2))
    shares = np.stack(np.meshgrid(*[np.linspace(0, 1, side)] * 2), axis=-1).reshape(-1, 2)
    return (boxes[:, :, 0] * (1 - shares) + boxes[:, :, 1] * shares).reshape(-1, 2)


def finite(xy: Array) -> Array:
    return xy[np.isfinite(xy).all(axis=1)]
