"""Fewer walls and fewer points, for the shortest ways round. Nothing changes sides."""

from __future__ import annotations

import numpy as np

from ..geometry.segments import SegmentIndex, Segments, crossings
from ..model.arrays import Array, distinct_rows, expand


def straightened(walls: Segments, guards: Array, tolerance: float, aspect: float) -> Segments:
    """Douglas and Peucker's method, but no wall passes over a guard, a cell's centre or a wall.

    GEOS takes one tolerance for a whole line. This one must be under a quarter of a cell.
    """
    pieces = walls.no_longer_than(min(1.0, aspect) / 2)
    centres = np.rint((pieces.start + pieces.end) / 2 / [1, aspect]) * [1, aspect]
    guards = np.vstack([guards, distinct_rows(centres)[0]])
    guard, wall = SegmentIndex(walls).pairs_near(guards, tolerance)
    room = np.full(len(walls), tolerance)
    np.minimum.at(room, wall, walls.project(guards[guard], wall)[1] / 2)
    one, _, other, _ = crossings(walls, walls)
    room[one[(other > one + 1) | (other < one - 1)]] = 0
    # Vertex i is the end of wall i.
    room, kept = np.minimum(room, np.roll(room, -1)), ~walls.continues
    first, last = np.flatnonzero(np.roll(kept, 1)), np.flatnonzero(kept)
    while (is_open := last > first).any():
        first, last = first[is_open], last[is_open]
        span, place = expand(last - first)
        vertex, chords = first[span] + place, Segments(walls.start[first], walls.end[last], first)
        with np.errstate(invalid="ignore"):  # a ring's chord has no length
            off = np.nan_to_num(chords.project(walls.end[vertex], span)[1], nan=np.inf)
        starts = np.flatnonzero(place == 0)
        strays = np.logical_or.reduceat(off >= room[vertex], starts)
        # Among the far vertices the most central, so that a zigzag is not split one by one.
        is_far = off >= 0.9 * np.maximum.reduceat(off, starts)[span]
        rank = (
            np.where(is_far, np.abs(2 * place - (last - first)[span]), len(walls) + 1) * len(walls)
            + vertex
        )
        split = np.minimum.reduceat(rank, starts)[strays] % len(walls)
        kept[split] = True
        first, last = np.append(first[strays], split + 1), np.append(split, last[strays])
    return Segments(walls.start[np.roll(kept, 1)], walls.end[kept], walls.owner[kept])


def merged(xy: Array, peaks: Array, clearance: Array, side: float) -> tuple[Array, Array]:
    """Points in one square become one at their centroid, unless a wall may be between them."""
    is_free = clearance > 1.5 * side
    which = distinct_rows(np.where(is_free[:, None], (xy // side + 0.5) * side, xy))[1].ravel()
    totals = np.bincount(which, peaks)
    return np.column_stack([np.bincount(which, peaks * at) / totals for at in xy.T]), totals
