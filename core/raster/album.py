"""Small pictures of a raster's bands, and their totals, gathered as the tiles go by."""

from __future__ import annotations

import math
import struct
import zlib
from collections.abc import Sequence

import numpy as np

from ..model.arrays import Array, run_starts
from ..model.grid import Grid, Window

_LONGEST_SIDE, _MOST_PIXELS = 640, 16_000_000  # of one picture, and of them all


class Album:
    """`amounts` is what a value of 1 adds to the total, in each row."""

    def __init__(self, grid: Grid, count: int, amounts: Array) -> None:
        shrink = max(max(grid.shape) / _LONGEST_SIDE, math.sqrt(grid.cells * count / _MOST_PIXELS))
        self._factor, self._amounts = math.ceil(shrink), amounts
        shape = [math.ceil(side / self._factor) for side in grid.shape]
        self.pictures, self.totals = np.zeros((count, *shape), np.float32), np.zeros(count)
        self.is_complete = False

    def begin(self, band: int) -> None:
        self.pictures[band] = self.totals[band] = 0

    def add(self, band: int, window: Window, tile: Array) -> None:
        sums = np.nan_to_num(tile)
        self.totals[band] += np.sum(sums.sum(axis=1) * self._amounts[window.slices[0]])
        place = []
        for axis, cells in enumerate(window.slices):
            pixels = np.arange(cells.start, cells.stop) // self._factor
            sums = np.add.reduceat(sums / self._factor, run_starts(pixels), axis)
            place.append(slice(pixels[0], pixels[-1] + 1))
        self.pictures[band][tuple(place)] += sums


def png(values: Array, stops: Sequence[float], colours: Array) -> bytes:
    """Blends the (red, green, blue, alpha) colours between the values at which they stand."""
    steps = np.linspace(0, 254, len(stops))
    palette = np.array([np.interp(range(255), steps, each) for each in colours.T]).T.astype(
        np.uint8
    )
    rows = np.pad(np.rint(np.interp(values, stops, steps)).astype(np.uint8), ((0, 0), (1, 0)))
    parts = {
        b"IHDR": struct.pack(">2I5B", *values.shape[::-1], 8, 3, 0, 0, 0),
        b"PLTE": palette[:, :3].tobytes(),
        b"tRNS": palette[:, 3].tobytes(),
        b"IDAT": zlib.compress(rows.tobytes()),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in parts.items()
    )
