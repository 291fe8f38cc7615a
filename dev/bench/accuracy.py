"""A result's largest error against brute force, at its peak and at sampled cells."""

from __future__ import annotations

from typing import Any

import numpy as np
from support import brute

from . import workloads
from .workloads import LOADS

_SAMPLES = 60


def error_of_peak(values: Any, x: Any, y: Any, load_name: str, kernel: str, varied: bool) -> float:
    """`values[row, column]` is per km² at (x[column], y[row]); for tracks, km/km²."""
    load, shape, rng = LOADS[load_name], brute.SHAPES[kernel], np.random.default_rng(0)
    if load_name == "tracks":
        tracks, along = workloads.tracks(load), np.arange(0.5, 8)[:, None, None, None] / 8
        xy, weight = (tracks[:, :-1] + along * np.diff(tracks, axis=1)).reshape(-1, 2), 0.030 / 8
    else:
        xy, weight = workloads.points(load), 1.0
    order = np.argsort(xy[:, 0])
    radii = (workloads.radii(load) if varied else np.full(len(xy), load.radius))[order]
    east, north = xy[order].T.copy()
    reach = radii.max() * (7 if kernel in ("gaussian", "exponential") else 1)
    # Half of the cells anywhere, and half among the high ones, where errors are largest.
    flat = values.ravel()
    high = np.flatnonzero(flat > 0.3 * flat.max())
    cells = [
        flat.argmax(),
        *rng.integers(flat.size, size=_SAMPLES // 2),
        *rng.choice(high, _SAMPLES // 2),
    ]
    sums = []
    for row, column in zip(*np.unravel_index(cells, values.shape)):
        near = slice(*np.searchsorted(east, [x[column] - reach, x[column] + reach]))
        distance = np.hypot(east[near] - x[column], north[near] - y[row])
        sums.append(np.sum(shape(distance / radii[near]) / radii[near] ** 2))
    expected = np.array(sums) * weight * 1e6 / (2 * np.pi * brute.moment(shape, 1))
    return float(brute.error_of_peak(flat[cells], expected))
