"""Exact sums that evaluate every kernel at every cell it covers. Best for small radii or few points."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array, chunks, run_starts
from .boxes import CHUNK_CELLS, add_boxes, box_side, box_starts
from .tile import Check, Footprint, Shape, Sources

_EVALUATE_NS, _ADD_NS, _POINT_NS = 1.0, 4.0, 60.0
_FLOAT32_ERROR = 4e-6  # of one kernel's peak, per sample


def direct_cost(sources: Sources, shape: Shape, footprint: Footprint) -> float:
    """Estimated nanoseconds."""
    return _best_block(sources, shape, footprint)[0]


def direct_sum(
    sources: Sources, shape: Shape, footprint: Footprint, budget: float, check: Check
) -> Array:
    """Samples in one block of cells share a box, and are summed before the box is added."""
    block = _best_block(sources, shape, footprint)[1]
    reach = sources.reach(footprint)
    rows, columns = (box_side(reach[axis], shape[axis], block) for axis in (0, 1))
    top = box_starts(sources.row, reach[0], rows, shape[0], block)
    left = box_starts(sources.column, reach[1], columns, shape[1], block)
    box = -(-top // block) * (shape[1] // block + 2) - (-left // block)
    # numpy sorts 16-bit keys by radix, ten times faster than wider ones.
    order = np.argsort(box.astype(np.min_scalar_type(box.max())), kind="stable")
    sources, top, left, box = sources.take(order), top[order], left[order], box[order]

    single = _float32_suffices(sources, top, left, (rows, columns), footprint, budget)
    heights = _BoxHeights((rows, columns), footprint, np.float32 if single else np.float64)
    row, column = sources.row - top, sources.column - left
    scale = np.abs(sources.peak).max() or 1.0  # keeps float32 from overflowing
    tile = np.zeros(shape)
    for part in chunks(len(sources), CHUNK_CELLS / (rows * columns)):
        check()
        values = heights(row[part], column[part], sources.radius[part])
        starts, count = run_starts(box[part]), len(values)
        peaks = (sources.peak[part] / scale).astype(values.dtype)
        merge = csr_matrix(
            (peaks, np.arange(count), np.append(starts, count)), (len(starts), count)
        )
        merged = (merge @ values).reshape(-1, rows, columns)
        add_boxes(tile, top[part][starts], left[part][starts], merged)
    tile *= scale
    return tile


class _BoxHeights:
    """The kernel at every cell of a box, for many samples at once."""

    def __init__(self, shape: Shape, footprint: Footprint, dtype: type) -> None:
        self.footprint, self.dtype = footprint, dtype
        self.middle = np.array([[shape[1] / 2], [shape[0] / 2]])
        self.cells = footprint.matrix @ (np.indices(shape).reshape(2, -1)[::-1] - self.middle)
        squares = (self.cells**2).sum(axis=0)
        self.terms: Array = np.vstack([squares, -2 * self.cells, np.ones_like(squares)]).astype(
            dtype
        )

    def __call__(self, row: Array, column: Array, radius: Array) -> Array:
        across, along = self.footprint.matrix @ (np.stack([column, row]) - self.middle)
        kernel = self.footprint.kernel
        if kernel.norm == "euclidean" and not kernel.profile.pointed:
            # |cell - sample|² expands into four products, so it is one matrix multiplication.
            factors = np.stack([np.ones_like(row), across, along, across**2 + along**2]) / radius**2
            return self.footprint.height(factors.T.astype(self.dtype) @ self.terms)
        squared = kernel.squared_norm(
            self.cells[0] - across[:, None], self.cells[1] - along[:, None]
        )
        squared /= radius[:, None] ** 2
        return self.footprint.height(squared)


def _best_block(sources: Sources, shape: Shape, footprint: Footprint) -> tuple[float, int]:
    reach, count = sources.reach(footprint), len(sources)
    kernel = footprint.kernel
    plain = kernel.norm == "euclidean" and kernel.profile.power is not None
    evaluate = _EVALUATE_NS * (1 if plain else 6)
    options = []
    for block in (1, 2, 3, 4, 8):
        cells = box_side(reach[0], shape[0], block) * box_side(reach[1], shape[1], block)
        blocks = shape[0] * shape[1] / block**2
        occupied = -blocks * math.expm1(-count / blocks)
        options.append((cells * (count * evaluate + occupied * _ADD_NS) + count * _POINT_NS, block))
    return min(options)


def _float32_suffices(
    sources: Sources, top: Array, left: Array, box: Shape, footprint: Footprint, budget: float
) -> bool:
    kernel = footprint.kernel
    if kernel.smoothness == 0 or not kernel.is_bounded or not kernel.is_round:
        return False
    # Rounding grows with the square of the box's size in radii.
    rounding = _FLOAT32_ERROR * max(1.0, (max(box) / (3 * sources.radius.min())) ** 2)
    # A cell lies in the boxes that start in at most four box-sized bins.
    bins = top // box[0] * (left.max() // box[1] + 1) + left // box[1]
    return bool(4 * np.bincount(bins, np.abs(sources.peak)).max() * rounding <= budget)
