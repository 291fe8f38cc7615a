"""Measures how far a projection's distances are from those on the ground."""

from __future__ import annotations

import math

import numpy as np
from pyproj import CRS, Geod

from ..model.arrays import Array, bounds_of
from .systems import WGS84, transform, unit_size

_STEP_METRES = 10.0
_BINS = 48
_GEOD = Geod(ellps="WGS84")


def scale_range(crs: CRS, lonlat: Array) -> tuple[float, float]:
    """The least and the most that the CRS stretches a distance, any way, at these places."""
    longitude, latitude = np.tile(lonlat, (4, 1)).T
    azimuth = np.repeat([0.0, 180.0, 90.0, 270.0], len(lonlat))
    ends = _GEOD.fwd(longitude, latitude, azimuth, np.full(len(azimuth), _STEP_METRES))
    places = [lonlat, np.column_stack(ends[:2])]
    here, *around = np.split(transform(np.concatenate(places), WGS84, crs), 5)
    if not np.isfinite([here, *around]).all():
        return 0.0, math.inf
    moves = np.reshape(around, (2, 2, -1, 2)) - here
    # Of a step and its opposite take the shorter, as one may jump the projection's seam.
    first_is_shorter = np.linalg.norm(moves[:, 0], axis=-1) <= np.linalg.norm(moves[:, 1], axis=-1)
    jacobians = np.where(first_is_shorter[..., None], moves[:, 0], moves[:, 1]).transpose(1, 0, 2)
    scales = np.linalg.svd(jacobians, compute_uv=False) * unit_size(crs) / _STEP_METRES
    return float(scales.min()), float(scales.max())


def distortion(scales: tuple[float, float]) -> float:
    return max(1 - scales[0], scales[1] - 1)


def probes(xy: Array) -> Array:
    """A few of the points, spread over everywhere that there are any, and out to their extremes."""
    xmin, ymin, xmax, ymax = bounds_of(xy)
    x, y = xy[:, 0], xy[:, 1]
    column = ((x - xmin) * ((_BINS - 1) / ((xmax - xmin) or 1))).astype(np.intp)
    row = ((y - ymin) * ((_BINS - 1) / ((ymax - ymin) or 1))).astype(np.intp)
    chosen = np.full(_BINS**2, -1)
    chosen[row * _BINS + column] = np.arange(len(xy))
    return xy[[*chosen[chosen >= 0], x.argmin(), x.argmax(), y.argmin(), y.argmax()]]


def box_probes(xy: Array) -> Array:
    """Nine places on the points' bounding box: cheaper than `probes`, and more demanding."""
    xmin, ymin, xmax, ymax = bounds_of(xy)
    x, y = np.meshgrid(np.linspace(xmin, xmax, 3), np.linspace(ymin, ymax, 3))
    return np.column_stack([x.ravel(), y.ravel()])
