"""Distances and areas on an ellipsoid: the Earth's, or another body's.

A distance is the straight chord through the ellipsoid, bent over a sphere of its mean radius.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from pyproj import CRS

from ..model.arrays import Array, span
from ..model.kernels import gauss_rule


@dataclass(frozen=True)
class Globe:
    """Its semi-axes, in metres. Places are longitude and latitude in degrees."""

    equatorial: float
    polar: float

    @classmethod
    def of(cls, crs: CRS | None) -> Globe:
        if crs is None or (ellipsoid := crs.ellipsoid) is None:
            return EARTH
        return cls(ellipsoid.semi_major_metre, ellipsoid.semi_minor_metre)

    @property
    def is_earth(self) -> bool:
        return abs(self.equatorial / EARTH.equatorial - 1) < 0.005  # as PROJ tells bodies apart

    @property
    def radius(self) -> float:
        return (2 * self.equatorial + self.polar) / 3

    @property
    def metres_per_degree(self) -> float:
        return math.radians(self.radius)

    @property
    def shortest_degree(self) -> float:
        """No degree of latitude is shorter, so padding by this never falls short."""
        return 0.9995 * math.radians(self.polar**2 / self.equatorial)

    @property
    def surface(self) -> float:
        return 720 * float(self._zone(np.array(90)))

    def meridian_position(self, latitude: Array) -> tuple[Array, Array]:
        """Distance from the axis, and height above the equator's plane."""
        angle = np.radians(latitude)
        sine = np.sin(angle)
        normal = self.equatorial / np.sqrt(1 - self._e2 * sine**2)
        return normal * np.cos(angle), normal * (1 - self._e2) * sine

    def cartesian(self, lonlat: Array) -> Array:
        axial, height = self.meridian_position(lonlat[:, 1])
        angle = np.radians(lonlat[:, 0])
        return np.column_stack([axial * np.cos(angle), axial * np.sin(angle), height])

    def arc(self, chord: Array) -> Array:
        return 2 * self.radius * np.arcsin(np.minimum(chord / (2 * self.radius), 1))

    def distances(self, one: Array, other: Array) -> Array:
        return self.arc(np.linalg.norm(self.cartesian(one) - self.cartesian(other), axis=1))

    def step_lengths(self, middles: Array, steps: Array) -> Array:
        """The metres in short steps of longitude and latitude."""
        angle = np.radians(middles[:, 1])
        squeeze = 1 - self._e2 * np.sin(angle) ** 2
        east, north = steps[:, 0] * np.cos(angle), steps[:, 1] * (1 - self._e2) / squeeze
        return np.sqrt((east**2 + north**2) / squeeze) * math.radians(self.equatorial)

    def mean_position(self, lonlat: Array, weights: Array | None = None) -> tuple[float, float]:
        """The place above the points' centre of mass."""
        return self.place_above(np.average(self.cartesian(lonlat), axis=0, weights=weights))

    def place_above(self, position: Array) -> tuple[float, float]:
        x, y, z = position
        latitude = math.atan2(z, math.hypot(x, y) * (1 - self._e2))
        return math.degrees(math.atan2(y, x)), math.degrees(latitude)

    def cell_areas(self, latitudes: Array, width: float, height: float) -> Array:
        """Square metres in cells of `width` by `height` degrees, centred on the latitudes."""
        return width * (self._zone(latitudes + height / 2) - self._zone(latitudes - height / 2))

    def areas_north_of(self, start: Array, end: Array) -> Array:
        """Square metres between each step and the north pole; negative for a step to the west."""
        rise, north = end[:, 1] - start[:, 1], np.full(len(start), self._zone(np.array(90)))
        for node, weight in zip(*gauss_rule(5 if np.abs(rise).max(initial=0) > 1 else 2)):
            north -= weight * self._zone(start[:, 1] + node * rise)
        return (end[:, 0] - start[:, 0]) * north

    def longitude_reach(self, latitude: Array, metres: Array | float) -> Array:
        """How many degrees east or west a disc extends; 180 once it covers a pole."""
        angle = np.radians(np.minimum(metres / self.shortest_degree, 90))
        ratio = np.sin(angle) / np.cos(np.radians(np.clip(latitude, -90, 90)))
        return np.where(ratio < 1, np.degrees(np.arcsin(ratio.clip(0, 1))), 180.0)

    @property
    def _e2(self) -> float:
        return 1 - (self.polar / self.equatorial) ** 2

    def _zone(self, latitude: Array) -> Array:
        """Square metres between the equator and a latitude, for one degree of longitude."""
        e, sine = math.sqrt(self._e2), np.sin(np.radians(np.clip(latitude, -90, 90)))
        height = sine / (1 - (e * sine) ** 2) + (np.arctanh(e * sine) / e if e else sine)
        return height * math.radians(1) * self.polar**2 / 2


EARTH = Globe(6_378_137.0, 6_356_752.314245179)


def wrap(longitude: Array, west: float = -180.0) -> Array:
    """The same longitudes, from `west` up to `west` + 360."""
    return (longitude - west) % 360 + west


def longitude_range(longitude: Array) -> tuple[float, float]:
    """The narrowest range that holds them all. Across the 180° meridian it ends above 180."""
    occupied = np.flatnonzero(np.bincount((longitude % 360).astype(np.intp) % 360))
    widest_gap = np.diff(occupied, prepend=occupied[-1] - 360).argmax()
    west, east = span(wrap(longitude, occupied[widest_gap] - 1e-9))
    return (west - 360, east - 360) if west >= 180 else (west, east)
