"""Geometries as flat arrays, before any cleaning."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model.arrays import Array
from ..model.messages import KdeError


@dataclass(frozen=True)
class Features:
    """The vertices of `count` features, in feature order. An empty feature has no vertices.

    owner: each vertex's feature; None when feature i is the single point xy[i].
    part: a number that the vertices of one unbroken line share; or of one ring, and then it is odd
        for a hole.
    absent: marks the features whose own fields say that nothing was there.
    """

    xy: Array
    count: int
    owner: Array | None = None
    part: Array | None = None
    absent: Array | None = None


def as_points(points: Any) -> Features:
    if isinstance(points, Features):
        return points
    xy = _coordinates(points)
    return Features(xy, len(xy))


def as_lines(lines: Any) -> Features:
    """Accept an (n, m, 2) array, or a sequence of (m, 2) arrays or shapely lines."""
    if isinstance(lines, Features):
        return lines
    if isinstance(lines, np.ndarray) and lines.ndim == 3:
        owner = np.repeat(np.arange(len(lines)), lines.shape[1])
        return Features(_coordinates(lines.reshape(-1, lines.shape[2])), len(lines), owner, owner)
    if not isinstance(lines, Iterable) or isinstance(lines, str):
        raise KdeError("Lines must be a sequence of coordinate arrays or of shapely lines.")
    features = [_parts(line) for line in lines]
    parts = [part for feature in features for part in feature]
    part = np.repeat(np.arange(len(parts)), [len(vertices) for vertices in parts])
    owner = np.repeat(np.arange(len(features)), [len(feature) for feature in features])[part]
    return Features(np.concatenate([np.empty((0, 2)), *parts]), len(features), owner, part)


def _parts(line: Any) -> list[Array]:
    if line is None:
        return []
    if getattr(line, "geom_type", "Line").endswith(("Polygon", "Point")):
        raise KdeError("A {kind} is not a line. Pass lines only.", kind=line.geom_type)
    if hasattr(line, "geoms"):
        return [part for member in line.geoms for part in _parts(member)]
    return [_coordinates(getattr(line, "coords", line))]


def _coordinates(values: Any) -> Array:
    try:
        xy = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        xy = np.zeros(1)
    if xy.size == 0:
        return np.empty((0, 2))
    if xy.ndim != 2 or not 2 <= xy.shape[1] <= 4:
        raise KdeError("Coordinates must be numbers in an array of shape (n, 2), x before y.")
    return xy[:, :2].copy()  # the caller may change theirs before the surface is computed
