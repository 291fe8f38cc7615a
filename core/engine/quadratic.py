"""Three-point interpolation on a regular lattice, and its transpose, binning."""

from __future__ import annotations

import numpy as np

from ..model.arrays import Array, chunks
from ..model.feedback import Check
from . import accelerator
from .tile import Shape

# The largest sum of the three weights' magnitudes.
GAIN = 1.25
_CHUNK = 1 << 14


def weights(offset: Array | float) -> tuple[Array, Array, Array]:
    """The shares of the nodes at -1, 0 and 1 for a position between -0.5 and 0.5."""
    half = np.multiply(offset, 0.5)
    even = half * offset
    return even - half, 1 - 2 * even, even + half


def nearest(position: Array) -> tuple[Array, Array]:
    """The nearest node, and the offset from it."""
    node = np.rint(position)
    return node.astype(np.intp), position - node


def spread(
    row: Array, column: Array, mass: Array, shape: Shape, check: Check, onto: Array | None = None
) -> Array:
    """Share each mass among nine nodes, keeping its first and second moments.

    Fast if neighbours in the arrays are in nearby rows, as the block index leaves them.
    """
    lattice = np.zeros(shape[0] * shape[1]) if onto is None else onto.ravel()
    if (loops := accelerator.loops()) is not None:
        check()
        loops.spread(lattice.reshape(shape), row, column, mass)
        return lattice.reshape(shape)
    around = (np.arange(3)[:, None] * shape[1] + np.arange(3)).reshape(9, 1)
    for part in chunks(len(row), _CHUNK):
        check()
        (node_row, down), (node_column, across) = nearest(row[part]), nearest(column[part])
        first = (node_row - 1) * shape[1] + node_column - 1
        shares = (np.stack(weights(down)) * mass[part])[:, None] * np.stack(weights(across))
        low = first.min()
        added = np.bincount((around + (first - low)).ravel(), shares.ravel())
        lattice[low : low + len(added)] += added
    return lattice.reshape(shape)


def resample(lattice: Array, rows: Array, columns: Array) -> Array:
    """The lattice's values at every combination of fractional rows and columns."""
    for axis, positions in ((1, columns), (0, rows)):
        node, offset = nearest(positions)
        before, here, after = weights(offset if axis else offset[:, None])
        result = lattice.take(node, axis) * here
        result += lattice.take(node - 1, axis) * before
        result += lattice.take(node + 1, axis) * after
        lattice = result
    return lattice


def sample(lattice: Array, row: Array, column: Array) -> Array:
    """The lattice's values at scattered fractional positions."""
    (node_row, down), (node_column, across) = nearest(row), nearest(column)
    width, flat = lattice.shape[1], lattice.ravel()
    first, by_column = (node_row - 1) * width + node_column - 1, weights(across)
    result = np.zeros(len(row))
    for i, share in enumerate(weights(down)):
        result += share * sum(flat[i * width + j :][first] * by_column[j] for j in range(3))
    return result
