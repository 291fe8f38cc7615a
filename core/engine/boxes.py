"""Equal boxes of cells, one around each sample, and how to add them into a tile."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..model.arrays import Array

# Cells evaluated at once: enough to hide Python's overhead, few enough to stay in the cache.
CHUNK_CELLS = 1 << 19
_LOOP_FROM = 1500  # boxes this large are added faster one by one


def box_side(reach: float, cells: int, block: int = 1) -> int:
    """The cells along one axis that a block of neighbouring samples can touch."""
    return min(math.floor(2 * reach) + block, cells)


def box_starts(position: Array, reach: float, side: int, cells: int, block: int = 1) -> Array:
    """Each box's first cell. Boxes are pushed inside the tile, so none needs clipping."""
    first = np.ceil(position - reach).clip(0, cells).astype(np.int32)
    return np.minimum(first // block * block, cells - side)


def add_boxes(tile: Array, row: Array, column: Array, boxes: Array) -> None:
    """Add `boxes[i]` with its corner at (row[i], column[i]). Fastest if the rows are close."""
    _, rows, columns = boxes.shape
    if rows * columns >= _LOOP_FROM:
        for top, left, box in zip(row.tolist(), column.tolist(), boxes):
            tile[top : top + rows, left : left + columns] += box
        return
    width, top = tile.shape[1], int(row.min())
    band = tile[top : int(row.max()) + rows]
    inside = (np.arange(rows)[:, None] * width + np.arange(columns)).ravel()
    first = (row - top).astype(np.intp) * width + column
    if boxes.strides[0] == boxes.itemsize:  # follow the boxes' layout, which saves a slow copy
        index, boxes = inside[:, None] + first, boxes.transpose(1, 2, 0)
    else:
        index = first[:, None] + inside
    band += np.bincount(index.ravel(), boxes.ravel(), band.size).reshape(band.shape)


@contextmanager
def unbuffered() -> Iterator[None]:
    """numpy copies broadcast rows that are shorter than its buffer, which doubles their cost."""
    size = np.setbufsize(256)  # for this thread only
    try:
        yield
    finally:
        np.setbufsize(size)
