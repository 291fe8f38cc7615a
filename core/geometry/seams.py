"""Finds the segments that jump across a world map, where the short way over its seam was meant.

GPS tracks and reprojected shapes step from 179° to -179°. Taken at its word, that is 358°.
"""

from __future__ import annotations

import numpy as np

from ..crs.chart import Chart
from ..crs.globe import wrap
from ..model.arrays import Array, bounds_of
from ..model.feedback import Feedback
from ..model.messages import Message
from .course import fineness_for, to_degrees
from .segments import Segments

_STOPS = np.linspace(0, 1, 9)
_WHOLE_TURN = 360 - 1e-6  # a segment from edge to edge is meant as it stands
_POLAR = 45  # degrees of latitude, beyond which a ring may go round the pole


def sweeps(segments: Segments, chart: Chart) -> Array:
    """The degrees east that each segment's course passes; 0 for any too short to jump."""
    if chart.is_lonlat:
        return segments.end[:, 0] - segments.start[:, 0]
    found = np.zeros(len(segments))
    long = np.flatnonzero(segments.lengths * chart.unit > chart.globe.radius)
    if len(long):
        stops = segments.point_at(long.repeat(len(_STOPS)), np.tile(_STOPS, len(long)))
        with np.errstate(invalid="ignore"):
            steps = wrap(np.diff(chart.lonlat(stops)[:, 0].reshape(len(long), -1)))
        found[long] = np.nan_to_num(steps.sum(axis=1))
    return found


def jumps(sweep: Array) -> Array:
    return (np.abs(sweep) > 180 + 1e-6) & (np.abs(sweep) < _WHOLE_TURN)


def lines_the_short_way(
    segments: Segments, chart: Chart, feedback: Feedback
) -> tuple[Segments, Chart]:
    """If any segment jumps, all come back as longitudes and latitudes."""
    sweep = sweeps(segments, chart)
    jumping = jumps(sweep)
    # Right across the map is a step from 180° to -180°, if the line was heading the other way.
    for whole in np.flatnonzero(np.abs(sweep) >= _WHOLE_TURN).tolist():
        beside = segments.take(np.arange(max(whole - 1, 0), min(whole + 2, len(sweep))))
        joined = (beside.end == segments.start[whole]).all(axis=1) | (
            beside.start == segments.end[whole]
        ).all(axis=1)
        east = (beside.end - beside.start)[joined & (beside.owner == segments.owner[whole]), 0]
        jumping[whole] = (east * (segments.end - segments.start)[whole, 0] < 0).any()
    if not jumping.any():
        return segments, chart
    feedback.info(
        Message(
            "Segments that jump across the 180° meridian, and are followed the short way: {count}.",
            count=int(jumping.sum()),
        )
    )
    if chart.is_lonlat:
        end = segments.end - np.outer(360 * np.sign(sweep) * jumping, [1, 0])
        return Segments(segments.start, end, segments.owner), chart
    within = fineness_for(segments, chart)
    numbered = Segments(segments.start, segments.end, np.arange(len(segments)))
    dense = Segments.joined(
        [
            to_degrees(numbered.take(~jumping), chart.lonlat, chart, within),
            to_degrees(numbered.take(jumping), chart.lonlat, chart, np.inf),
        ]
    )
    dense = dense.take(np.argsort(dense.owner, kind="stable"))
    return Segments(dense.start, dense.end, segments.owner[dense.owner]), Chart(chart.crs, True)


def ring_is_torn(ring: Array, chart: Chart) -> bool:
    """Whether a ring is better read the short way.

    Unlike a line, a box may well be more than 180° wide, so a long edge alone is no proof.
    """
    edges = Segments.around([ring])
    sweep, lonlat = (
        sweeps(edges, chart),
        Segments(chart.lonlat(edges.start), chart.lonlat(edges.end), edges.owner),
    )
    jumping = jumps(sweep) & (np.abs(lonlat.start[:, 1]) < 90)
    if not jumping.any():
        return False
    steps = np.column_stack(
        [wrap(lonlat.end[:, 0] - lonlat.start[:, 0]), lonlat.end[:, 1] - lonlat.start[:, 1]]
    )
    if np.sign(sweep[jumping]).sum():
        # It goes round a pole, unless it was already cut open along the map's edges.
        upright = np.abs(steps[:, 0]) < 1e-6
        is_cut_open = (jumping & np.roll(upright, 1) & np.roll(upright, -1)).any()
        south, north = bounds_of(lonlat.start)[1::2]
        return not is_cut_open and max(south, -north) >= _POLAR
    literal = np.column_stack([np.where(jumping, sweep, steps[:, 0]), steps[:, 1]])
    # Four corners may well be a band round the world, which is how QGIS draws them.
    least = 350 if len(edges) == 4 else 270
    return np.abs(sweep[jumping]).min() > least and _roundness(steps) > _roundness(literal)


def _roundness(steps: Array) -> float:
    xy = np.cumsum(steps, axis=0)
    area = abs(Segments(xy - steps, xy, np.zeros(len(xy))).enclosed_area())
    return area / np.hypot(*steps.T).sum() ** 2
