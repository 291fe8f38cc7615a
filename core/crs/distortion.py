"""Measures how far a projection's distances and areas are from those on the ground."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from pyproj import Geod

from ..model.arrays import Array, span
from .chart import Chart

_STEP_METRES = 10.0


@dataclass(frozen=True)
class Stretch:
    """The least and the most by which a CRS multiplies a distance, any way, and an area."""

    distances: tuple[float, float] = (0.0, math.inf)
    areas: tuple[float, float] = (0.0, math.inf)

    @classmethod
    def of(cls, chart: Chart, lonlat: Array) -> Stretch:
        if len(lonlat) == 0 or not np.isfinite(lonlat).all():
            return cls()
        longitude, latitude = np.tile(lonlat, (4, 1)).T
        azimuth = np.repeat([0.0, 180.0, 90.0, 270.0], len(lonlat))
        ellipsoid = Geod(a=chart.globe.equatorial, b=chart.globe.polar)
        ends = ellipsoid.fwd(longitude, latitude, azimuth, np.full(len(azimuth), _STEP_METRES))
        places = [lonlat, np.column_stack(ends[:2])]
        here, *around = np.split(chart.from_lonlat(np.concatenate(places)), 5)
        if not np.isfinite([here, *around]).all():
            return cls()
        moves = np.reshape(around, (2, 2, -1, 2)) - here
        # Of a step and its opposite take the shorter, as one may jump the projection's seam.
        first_is_shorter = np.linalg.norm(moves[:, 0], axis=-1) <= np.linalg.norm(
            moves[:, 1], axis=-1
        )
        jacobians = np.where(first_is_shorter[..., None], moves[:, 0], moves[:, 1]).transpose(
            1, 0, 2
        )
        scales = np.linalg.svd(jacobians, compute_uv=False) * chart.unit / _STEP_METRES
        return cls(span(scales), span(scales.prod(axis=1))) if scales.min() > 0 else cls()

    @property
    def is_known(self) -> bool:
        return math.isfinite(self.distances[1])

    @property
    def mean(self) -> float:
        """The scale to divide by, so that areas err as much one way as the other."""
        return math.prod(self.areas) ** 0.25 if self.is_known else 1.0

    def distance_error(self, scale: float = 1.0) -> float:
        return max(1 - self.distances[0] / scale, self.distances[1] / scale - 1)

    def area_error(self, scale: float = 1.0) -> float:
        return max(1 - self.areas[0] / scale**2, self.areas[1] / scale**2 - 1)

    def error(self, scale: float = 1.0) -> float:
        return max(self.distance_error(scale), self.area_error(scale))
