"""A raster's exact statistics, gathered as its tiles go by."""

from __future__ import annotations

import math

import numpy as np

from ..model.arrays import Array

_SAMPLE = 100_000


class Statistics:
    """Over the cells that have data. Cells in no tile count as 0 unless they are NoData."""

    def __init__(self, cells: int, empty_is_nodata: bool) -> None:
        self.cells = cells
        self._zeros = 0 if empty_is_nodata else cells
        self._count, self._sum, self._squares = 0, 0.0, 0.0
        self._low, self._high = math.inf, -math.inf
        self._sample: list[Array] = []
        self._stride, self._sampled = 1, 0

    def add(self, tile: Array) -> None:
        self._zeros = max(0, self._zeros - tile.size)
        values = tile.ravel()
        if np.isnan(values.min()):
            values = values[~np.isnan(values)]
        if len(values) == 0:
            return
        self._count += len(values)
        self._low, self._high = (
            min(self._low, float(values.min())),
            max(self._high, float(values.max())),
        )
        wide = values.astype(np.float64)
        self._sum += float(wide.sum())
        self._squares += float(np.einsum("i,i", wide, wide))
        self._keep_sample(values[:: self._stride])

    def include(self, band: Statistics) -> None:
        """Take in another band."""
        self.cells, self._zeros = self.cells + band.cells, self._zeros + band._zeros
        self._count, self._sum = self._count + band._count, self._sum + band._sum
        self._squares += band._squares
        self._low, self._high = min(self._low, band._low), max(self._high, band._high)
        if band._stride > self._stride:
            self._thin(band._stride // self._stride)
        self._keep_sample(band.sample[:: self._stride // band._stride])

    @property
    def count(self) -> int:
        return self._count + self._zeros

    @property
    def minimum(self) -> float:
        return min(self._low, 0.0) if self._zeros or not self._count else self._low

    @property
    def maximum(self) -> float:
        return max(self._high, 0.0) if self._zeros or not self._count else self._high

    @property
    def mean(self) -> float:
        return self._sum / max(self.count, 1)

    @property
    def deviation(self) -> float:
        return math.sqrt(max(0.0, self._squares / max(self.count, 1) - self.mean**2))

    @property
    def sample(self) -> Array:
        """An even sample of the cells that are neither 0 nor NoData."""
        return np.concatenate([np.empty(0), *self._sample])

    def as_tags(self) -> dict[str, str]:
        if self.count == 0:
            return {}
        return {
            "STATISTICS_MINIMUM": repr(self.minimum),
            "STATISTICS_MAXIMUM": repr(self.maximum),
            "STATISTICS_MEAN": repr(self.mean),
            "STATISTICS_STDDEV": repr(self.deviation),
            "STATISTICS_VALID_PERCENT": repr(100 * self.count / self.cells),
        }

    def _keep_sample(self, picked: Array) -> None:
        self._sample.append(picked[picked != 0])
        self._sampled += len(self._sample[-1])
        if self._sampled > _SAMPLE:
            self._thin(
                3
            )  # an odd factor, so that the stride does not line up with a tile's columns

    def _thin(self, factor: int) -> None:
        self._sample, self._stride = [self.sample[::factor]], self._stride * factor
        self._sampled = len(self._sample[0])
