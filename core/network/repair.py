"""Builds the graph from streets as people draw them."""

from __future__ import annotations

import numpy as np

from ..geometry.segments import SegmentIndex, Segments, crossings
from ..model.feedback import Feedback, checkpoint
from ..model.messages import Message
from .gaps import close_gaps
from .graph import Graph

# In metres. Vertices this close are one; a vertex this close to a line lies on it, but
# for rounding and the bend that a projection gives.
_PRECISION = 1e-4
_TWIN_DISTANCE = 0.025
_PARALLEL_SINE = 1e-3


def build_graph(
    segments: Segments, at_crossings: bool, gap: float, metres_per_unit: float, feedback: Feedback
) -> Graph:
    """`gap` is the join tolerance in CRS units."""
    precision = _PRECISION / metres_per_unit
    segments = _share_vertices(segments, _TWIN_DISTANCE / metres_per_unit, at_crossings)
    checkpoint(feedback)
    if at_crossings:
        index, along, other, _ = crossings(segments, segments)
        # Both lines take the very same coordinates.
        once = index < other
        points = np.tile(segments.point_at(index[once], along[once]), (2, 1))
        both = np.concatenate([index[once], other[once]])
        segments = segments.split(both, segments.project(points, both)[0], points)
    graph = Graph.of(segments, precision)
    checkpoint(feedback)
    if graph.duplicates:
        feedback.info(
            Message("Segments drawn twice and counted once: {count}.", count=graph.duplicates)
        )
    if gap:
        dead_ends = np.count_nonzero(graph.degree == 1)
        graph = Graph.of(close_gaps(graph, gap), precision)
        closed = int(dead_ends - np.count_nonzero(graph.degree == 1))
        feedback.info(Message("Dead ends joined across gaps: {count}.", count=closed))
    return graph


def _share_vertices(segments: Segments, distance: float, touching: bool) -> Segments:
    """Give lines that run along each other the same vertices, so that they show as twins.

    touching: do so for any line with a vertex on another, as where a side street ends.
    """
    ends = np.concatenate([segments.start, segments.end])
    end, host = SegmentIndex(segments).pairs_near(ends, distance)
    along, apart = segments.project(ends[end], host)
    direction = (segments.end - segments.start) / segments.lengths[:, None]
    own, other = direction[end % len(segments)], direction[host]
    parallel = np.abs(own[:, 0] * other[:, 1] - own[:, 1] * other[:, 0]) < _PARALLEL_SINE
    on = (apart <= distance) & (along > 0) & (along < 1) & (parallel | touching)
    if touching:  # beside a bend, the nearest place is its vertex
        on |= (
            (apart <= distance)
            & (apart > 0)
            & (segments.owner[end % len(segments)] != segments.owner[host])
        )
    return segments.split(host[on], along[on], ends[end[on]]) if on.any() else segments
