"""The shifted coordinates of Chinese web maps: GCJ-02 (AMap, Tencent) and BD-09 (Baidu).

Neither shift is published. These are the formulas in general use, inverted by iteration. Outside
a box around China nothing is shifted.
"""

from __future__ import annotations

import numpy as np

from ..model.arrays import Array

_BOX = (72.004, 0.8293), (137.8347, 55.8271)
_KRASOVSKY_RADIUS, _KRASOVSKY_E2 = 6_378_245.0, 0.00669342162296594323
_BAIDU_FREQUENCY = np.pi * 3000 / 180
_ITERATIONS = 5  # each gains two digits


def to_wgs84(lonlat: Array, system: str) -> Array:
    """Undo "gcj02" or "bd09"."""
    inside = ((lonlat >= _BOX[0]) & (lonlat <= _BOX[1])).all(axis=1)
    shifted = lonlat[inside]
    guess = shifted.copy()
    for _ in range(_ITERATIONS):
        forward = _to_gcj02(guess)
        guess += shifted - (_to_bd09(forward) if system == "bd09" else forward)
    result = lonlat.copy()
    result[inside] = guess
    return result


def _to_gcj02(lonlat: Array) -> Array:
    x, y = lonlat[:, 0] - 105, lonlat[:, 1] - 35

    def waves(t: Array, *terms: tuple[float, float]) -> Array:
        return sum((2 / 3 * size * np.sin(np.pi * t / period) for size, period in terms), 0 * t)

    ripple, root = waves(x, (20, 1 / 6), (20, 1 / 2)), np.sqrt(np.abs(x))
    east = 300 + x + 2 * y + 0.1 * (x * x + x * y + root) + ripple
    east += waves(x, (20, 1), (40, 3), (150, 12), (300, 30))
    north = -100 + 2 * x + 3 * y + 0.2 * y * y + 0.1 * x * y + 0.2 * root + ripple
    north += waves(y, (20, 1), (40, 3), (160, 12), (320, 30))
    latitude = np.radians(lonlat[:, 1])
    flattening = 1 - _KRASOVSKY_E2 * np.sin(latitude) ** 2
    parallel = _KRASOVSKY_RADIUS / np.sqrt(flattening) * np.cos(latitude)
    meridian = _KRASOVSKY_RADIUS * (1 - _KRASOVSKY_E2) / flattening**1.5
    return lonlat + np.degrees(np.column_stack([east / parallel, north / meridian]))


def _to_bd09(lonlat: Array) -> Array:
    x, y = lonlat.T
    distance = np.hypot(x, y) + 2e-5 * np.sin(y * _BAIDU_FREQUENCY)
    angle = np.arctan2(y, x) + 3e-6 * np.cos(x * _BAIDU_FREQUENCY)
    return np.column_stack([distance * np.cos(angle) + 0.0065, distance * np.sin(angle) + 0.006])
