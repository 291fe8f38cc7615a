"""Carries segments into another CRS, with vertices enough to keep their course.

A segment's course is straight in its own CRS, which is how QGIS draws it there.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..crs.caps import Caps
from ..crs.chart import Chart
from ..crs.globe import wrap
from ..model.arrays import Array, expand, probes
from ..model.feedback import QUIET, Feedback, checkpoint
from .segments import Segments

FINEST_METRES = 0.01
_ROUNDS, _MOST_PIECES = 7, 64  # in each round
# Off the middle, where a course that bends both ways passes through its chord.
_PROBE = 0.382

Move = Callable[[Array], Array]
# Metres between the true places, and those a given share of the way along straight segments.
Gap = Callable[[Array, Segments, Array], Array]


def fineness(metres_across: float) -> float:
    """The most by which a course may stray, on a map of this size."""
    return max(FINEST_METRES, 1e-6 * metres_across)


def fineness_for(segments: Segments, chart: Chart) -> float:
    """The same, on a map that holds these segments."""
    angle = Caps.around(chart.lonlat(probes(segments.start))).angle
    return fineness(2 * angle * chart.globe.radius)


def to_plane(
    segments: Segments,
    move: Move,
    metres_per_unit: float,
    within: float,
    feedback: Feedback = QUIET,
) -> tuple[Segments, Array]:
    """The images, and which of them are jumps across a seam. Off the map they are infinite."""

    def gap(true: Array, images: Segments, share: Array) -> Array:
        straight = images.start + share[:, None] * (images.end - images.start)
        return np.hypot(*(true - straight).T) * metres_per_unit

    return _followed(segments, move, gap, within, feedback)


def to_degrees(
    segments: Segments, move: Move, chart: Chart, within: Array | float, feedback: Feedback = QUIET
) -> Segments:
    """Each image ends the short way from where it starts, so perhaps beyond 180°."""

    def gap(true: Array, images: Segments, share: Array) -> Array:
        steps = _short_way(images).end - images.start
        return chart.globe.distances(true, images.start + share[:, None] * steps)

    with np.errstate(invalid="ignore"):
        return _short_way(_followed(segments, move, gap, within, feedback)[0])


def _short_way(segments: Segments) -> Segments:
    steps, end = segments.end[:, 0] - segments.start[:, 0], segments.end.copy()
    end[:, 0] -= np.round(steps - wrap(steps))
    return Segments(segments.start, end, segments.owner)


def _followed(
    source: Segments, move: Move, gap: Gap, within: Array | float, feedback: Feedback
) -> tuple[Segments, Array]:
    """Cut whatever strays, round after round. Also returns what still strays in the end."""
    images = Segments(move(source.start), move(source.end), source.owner)
    limits, active = np.broadcast_to(within, len(source)), np.arange(len(source))
    for rounds_left in range(_ROUNDS, -1, -1):
        checkpoint(feedback)
        # The same place on a segment whichever way it was drawn, so that twins stay twins.
        steps = (source.end - source.start)[active]
        share = np.where(steps @ [1, np.pi] > 0, _PROBE, 1 - _PROBE)
        with np.errstate(invalid="ignore"):
            strays = gap(move(source.point_at(active, share)), images.take(active), share)
        # The gap falls with the square of the number of pieces.
        needed = np.sqrt(np.nan_to_num(strays, posinf=0) / limits[active])
        active, needed = active[needed > 1], needed[needed > 1]
        if len(active) == 0 or rounds_left == 0:
            break
        pieces = np.ones(len(source), np.intp)
        pieces[active] = np.ceil(1.1 * needed).clip(2, _MOST_PIECES)
        parent, place = expand(pieces)
        source, images, limits = source.cut(pieces), images.take(parent), limits[parent]
        new = np.flatnonzero(place)
        images.start[new] = images.end[new - 1] = move(source.start[new])
        active = np.flatnonzero(pieces[parent] > 1)
    return images, np.isin(np.arange(len(source)), active)
