"""A result's largest error against brute force, at its peak and at sampled cells."""

from __future__ import annotations

from typing import Any

import numpy as np
from osgeo import ogr
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist
from support import brute, paths

from . import workloads
from .cases import Job
from .tools import as_grid
from .workloads import LOADS

_SAMPLES = 60


def error_of(result: Any, job: Job) -> float:
    load_name, kernel = job.checked
    if load_name == "streets":
        return _of_lixels(result["OUTPUT_LINES"])
    return _of_cells(*as_grid(result), load_name, kernel, job.values)


def _radii(load: workloads.Load, xy: Any, settings: dict[str, Any]) -> Any:
    """Each point's exact radius."""
    fixed, mode = np.full(len(xy), float(load.radius)), settings.get("ADAPTIVE", 0)
    if mode == 0:
        return workloads.radii(load) if "RADIUS_FIELD" in settings else fixed
    tree = cKDTree(xy)
    if mode == 2:
        return tree.query(xy, [round(np.sqrt(len(xy) - 1)) + 1], workers=-1)[0][:, 0]
    pilot = np.empty(len(xy))
    for some in np.array_split(tree.indices, len(xy) // 200):
        middle, size = xy[some].mean(axis=0), np.hypot(*np.ptp(xy[some], axis=0))
        near = xy[tree.query_ball_point(middle, size + load.radius)]
        pilot[some] = (
            (1 - cdist(xy[some], near, "sqeuclidean") / load.radius**2).clip(0) ** 2
        ).sum(axis=1)
    logs = -0.5 * np.log(pilot)
    return fixed * np.minimum(np.exp(logs - logs.mean()), 5)


def _of_lixels(path: str) -> float:
    """The continuous rule is symmetric, so follow every path from a lixel to the events."""
    load, dataset = LOADS["streets"], ogr.Open(path)
    edges, events = workloads.streets(load), workloads.points(load)
    rows = [
        (each["density"], *each.geometry().Centroid().GetPoint_2D()) for each in dataset.GetLayer()
    ]
    values, middles = np.array(rows)[:, 0], np.array(rows)[:, 1:]
    high = np.flatnonzero(values > 0.3 * values.max())
    chosen, sums = [values.argmax(), *np.random.default_rng(0).choice(high, 5)], []
    for middle in middles[chosen]:
        near = edges[np.linalg.norm(edges.mean(axis=1) - middle, axis=1) < load.radius + 400]
        nodes, ends = np.unique(near.reshape(-1, 2), axis=0, return_inverse=True)
        places = np.vstack(
            [middle, events[np.linalg.norm(events - middle, axis=1) < load.radius + 150]]
        )
        start, step = near[:, 0], near[:, 1] - near[:, 0]
        shares = (((places[:, None] - start) * step).sum(axis=2) / (step**2).sum(axis=1)).clip(0, 1)
        edge = np.linalg.norm(start + shares[..., None] * step - places[:, None], axis=2).argmin(
            axis=1
        )
        own, *others = zip(edge.tolist(), shares[np.arange(len(places)), edge].tolist())
        found = paths.density(
            nodes, ends.reshape(-1, 2).tolist(), [(*own, 1000)], others, load.radius, "continuous"
        )
        sums.append(found.sum())
    return float(brute.error_of_peak(values[chosen], np.array(sums)))


def _of_cells(
    values: Any, x: Any, y: Any, load_name: str, kernel: str, settings: dict[str, Any]
) -> float:
    """`values[row, column]` is per km² at (x[column], y[row]); for tracks, km/km²."""
    load, shape, rng = LOADS[load_name], brute.SHAPES[kernel], np.random.default_rng(0)
    if load_name == "tracks":
        tracks, along = workloads.tracks(load), np.arange(0.5, 8)[:, None, None, None] / 8
        xy, weight = (tracks[:, :-1] + along * np.diff(tracks, axis=1)).reshape(-1, 2), 0.030 / 8
    else:
        xy, weight = workloads.points(load), 1.0
    order = np.argsort(xy[:, 0])
    radii = _radii(load, xy, settings)[order]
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
