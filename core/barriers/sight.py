"""Which places can see each other past the walls."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..geometry.segments import Segments, cross
from ..model.arrays import Array, expand, uneven_chunks

_TURN = 8.0  # more than 2π, so that one number sorts by eye and then by angle
_AT_ONCE = 1 << 16


class Sight:
    """For lines of sight no longer than `reach`."""

    def __init__(self, walls: Segments, reach: float) -> None:
        self.walls = walls.no_longer_than(reach / 4)
        self.range = reach + self.walls.lengths.max(initial=0) / 2
        self.tree = cKDTree((self.walls.start + self.walls.end) / 2) if len(walls) else None

    def crowding(self, eyes: Array) -> Array:
        """How many walls each has to look past."""
        if self.tree is None:
            return np.zeros(len(eyes), np.intp)
        return self.tree.query_ball_point(eyes, self.range, return_length=True)

    def is_clear(self, eyes: Array, eye: Array, offsets: Array) -> Array:
        """Whether eyes[eye[i]] sees the place offsets[i] away from it.

        A wall is tested only against the lines of sight within its own angle.
        """
        if self.tree is None or len(eye) == 0:
            return np.ones(len(eye), bool)
        keys = _keys(eye, offsets)
        order = np.argsort(keys)
        keys, (x, y) = keys[order], offsets[order].T.copy()
        near = cKDTree(eyes).sparse_distance_matrix(self.tree, self.range, 2, "ndarray")
        own, places = near["i"], eyes.take(near["i"], axis=0)
        start, end = (
            each.take(near["j"], axis=0) - places for each in (self.walls.start, self.walls.end)
        )
        angles = _keys(own, start), _keys(own, end)
        wraps = np.abs(angles[0] - angles[1]) > np.pi
        low, high = (np.searchsorted(keys, pick(*angles)) for pick in (np.minimum, np.maximum))
        bounds = np.searchsorted(keys, _TURN * (np.arange(len(eyes) + 1) - 0.5))
        wall = np.append(np.flatnonzero(~wraps & (high > low)), np.tile(np.flatnonzero(wraps), 2))
        plain = wall[: len(wall) - 2 * int(wraps.sum())]
        first = np.concatenate([low[plain], bounds[own[wraps]], high[wraps]])
        stop = np.concatenate([high[plain], low[wraps], bounds[own[wraps] + 1]])
        # The wall's line is where a x + b y = 1.
        turn = cross(start[wall], end[wall])
        b, a = ((end - start)[wall] * [-1, 1]).T / np.where(turn == 0, np.inf, turn)
        is_clear = np.ones(len(eye), bool)
        for part in uneven_chunks(stop - first, _AT_ONCE):
            which, place = expand((stop - first)[part])
            line = first[part][which] + place
            is_clear[order[line[a[part][which] * x[line] + b[part][which] * y[line] > 1]]] = False
        return is_clear


def _keys(eye: Array, offsets: Array) -> Array:
    return _TURN * eye + np.arctan2(offsets[:, 1], offsets[:, 0])
