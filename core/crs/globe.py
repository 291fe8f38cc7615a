"""Distances and areas on the WGS 84 ellipsoid.

A distance is the straight chord through the ellipsoid, bent over a sphere of its mean radius.
"""

from __future__ import annotations

import math

import numpy as np

from ..model.arrays import Array, span

EQUATORIAL_RADIUS = 6_378_137.0
ECCENTRICITY_SQUARED = 6.69437999014e-3
MEAN_RADIUS = 6_371_008.8
METRES_PER_DEGREE = math.radians(MEAN_RADIUS)
# No degree of latitude is shorter, so padding by this never falls short.
SHORTEST_DEGREE = 110_500.0


def meridian_position(latitude: Array) -> tuple[Array, Array]:
    """Distance from the Earth's axis, and height above the equator's plane."""
    angle = np.radians(latitude)
    sine = np.sin(angle)
    normal = EQUATORIAL_RADIUS / np.sqrt(1 - ECCENTRICITY_SQUARED * sine**2)
    return normal * np.cos(angle), normal * (1 - ECCENTRICITY_SQUARED) * sine


def cartesian(lonlat: Array) -> Array:
    axial, height = meridian_position(lonlat[:, 1])
    angle = np.radians(lonlat[:, 0])
    return np.column_stack([axial * np.cos(angle), axial * np.sin(angle), height])


def arc(chord: Array) -> Array:
    return 2 * MEAN_RADIUS * np.arcsin(np.minimum(chord / (2 * MEAN_RADIUS), 1))


def mean_position(lonlat: Array, weights: Array | None = None) -> tuple[float, float]:
    """The place above the points' centre of mass."""
    x, y, z = np.average(cartesian(lonlat), axis=0, weights=weights)
    latitude = math.atan2(z, math.hypot(x, y) * (1 - ECCENTRICITY_SQUARED))
    return math.degrees(math.atan2(y, x)), math.degrees(latitude)


def cell_areas(latitudes: Array, width: float, height: float) -> Array:
    """Square metres in cells of `width` by `height` degrees, centred on the latitudes."""
    return width * (_zone(latitudes + height / 2) - _zone(latitudes - height / 2))


def enclosed_area(start: Array, end: Array) -> float:
    """Square metres inside closed rings, given as the ends of their edges."""
    east = end[:, 0] - start[:, 0]
    east = np.where(np.abs(east) < 359.999, (east + 180) % 360 - 180, east)
    mean = (_zone(start[:, 1]) + 4 * _zone((start[:, 1] + end[:, 1]) / 2) + _zone(end[:, 1])) / 6
    # Measured from the nearer pole, which a ring may go round.
    pole = _zone(np.array(math.copysign(90, start[:, 1].mean())))
    return abs(float(np.sum(east * (mean - pole))))


def _zone(latitude: Array) -> Array:
    """Square metres between the equator and a latitude, for one degree of longitude."""
    e, sine = math.sqrt(ECCENTRICITY_SQUARED), np.sin(np.radians(np.clip(latitude, -90, 90)))
    height = sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e
    return height * math.radians(1) * EQUATORIAL_RADIUS**2 * (1 - e**2) / 2


def longitude_reach(latitude: Array, metres: Array | float) -> Array:
    """How many degrees east or west a disc extends; 180 once it covers a pole."""
    angle = np.radians(np.minimum(metres / SHORTEST_DEGREE, 90))
    ratio = np.sin(angle) / np.cos(np.radians(latitude))
    return np.where(ratio < 1, np.degrees(np.arcsin(ratio.clip(0, 1))), 180.0)


def wrap(longitude: Array, west: float) -> Array:
    """The same longitudes, from `west` up to `west` + 360."""
    return (longitude - west) % 360 + west


def longitude_range(longitude: Array) -> tuple[float, float]:
    """The narrowest range that holds them all. Across the 180° meridian it ends above 180."""
    occupied = np.flatnonzero(np.bincount((longitude % 360).astype(np.intp)))
    widest_gap = np.diff(occupied, prepend=occupied[-1] - 360).argmax()
    west, east = span(wrap(longitude, float(occupied[widest_gap])))
    return (west - 360, east - 360) if west >= 180 else (west, east)
