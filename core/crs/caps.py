"""Discs on the globe, which say cheaply what is near what, whatever the CRSs."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..model.arrays import Array, Bounds, finite, mesh
from .chart import Chart
from .globe import Globe

_BALL = Globe(1.0, 1.0)
_SIDE = 5
_DATUM_SLACK = 5e-4  # radians


@dataclass(frozen=True)
class Caps:
    """Unit vectors to the centres, and the angles to the rims in radians."""

    centres: Array
    angles: Array

    @classmethod
    def around(cls, lonlat: Array) -> Caps:
        """One cap that just holds the places."""
        places = _BALL.cartesian(finite(lonlat))
        if len(places) == 0:
            return cls(np.array([[0.0, 0, 1]]), np.array([math.pi]))
        middle = (places.min(axis=0) + places.max(axis=0)) / 2
        centre = middle / size if (size := np.linalg.norm(middle)) > 1e-6 else places[0]
        return cls(centre[None], _BALL.arc(np.linalg.norm(places - centre, axis=1).max()[None]))

    @classmethod
    def of_places(cls, lonlat: Array) -> Caps:
        with np.errstate(invalid="ignore"):
            return cls(_BALL.cartesian(lonlat), np.zeros(len(lonlat)))

    @classmethod
    def of_boxes(cls, boxes: Array | Bounds, chart: Chart) -> Caps:
        """A cap that surely holds each box."""
        with np.errstate(invalid="ignore"):
            places = _BALL.cartesian(chart.lonlat(mesh(boxes, _SIDE))).reshape(-1, _SIDE**2, 3)
            centres = places[:, _SIDE**2 // 2]
            angles = _BALL.arc(np.linalg.norm(places - centres[:, None], axis=2).max(axis=1))
        sides = np.ptp(np.reshape(boxes, (-1, 2, 2)), axis=1).max(axis=1) * chart.unit
        # A box may bulge between its probes, and a vast one may pass its map's edge.
        known = (angles < 1) & (chart.is_lonlat | (sides < 2 * chart.globe.radius))
        return cls(np.nan_to_num(centres), np.where(known, 1.15 * angles, math.pi))

    @property
    def angle(self) -> float:
        return float(self.angles.max())

    def widened(self, angle: float) -> Caps:
        return Caps(self.centres, self.angles + angle)

    def meet(self, one: Caps) -> Array:
        """Which of these may share ground with a single cap."""
        apart = _BALL.arc(np.linalg.norm(self.centres - one.centres, axis=1))
        return apart <= self.angles + one.angles + _DATUM_SLACK
