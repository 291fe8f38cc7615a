"""Builds the graph from streets as people draw them."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..geometry.clusters import cluster_leaders
from ..geometry.segments import SegmentIndex, Segments, crossings
from ..model.arrays import Array, run_starts
from ..model.feedback import Feedback, checkpoint
from ..model.messages import Message
from .graph import Graph

# In metres. Vertices this close are one; a twin this close to a line lies on it.
_PRECISION = 1e-4
_TWIN_DISTANCE = 0.025
_PARALLEL_SINE = 1e-3


def build_graph(
    segments: Segments, at_crossings: bool, gap: float, metres_per_unit: float, feedback: Feedback
) -> Graph:
    """`gap` is the join tolerance in CRS units."""
    precision = _PRECISION / metres_per_unit
    segments = _split_overlaps(segments, _TWIN_DISTANCE / metres_per_unit)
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
        graph = Graph.of(_close_gaps(graph, gap), precision)
        closed = int(dead_ends - np.count_nonzero(graph.degree == 1))
        feedback.info(Message("Dead ends joined across gaps: {count}.", count=closed))
    return graph


def _split_overlaps(segments: Segments, distance: float) -> Segments:
    """Give lines that run along each other the same vertices, so that they show as twins."""
    ends = np.concatenate([segments.start, segments.end])
    end, host = SegmentIndex(segments).pairs_near(ends, distance)
    along, apart = segments.project(ends[end], host)
    direction = (segments.end - segments.start) / segments.lengths[:, None]
    own, other = direction[end % len(segments)], direction[host]
    parallel = np.abs(own[:, 0] * other[:, 1] - own[:, 1] * other[:, 0]) < _PARALLEL_SINE
    on = parallel & (apart <= distance) & (along > 0) & (along < 1)
    return segments.split(host[on], along[on], ends[end[on]]) if on.any() else segments


def _close_gaps(graph: Graph, gap: float) -> Segments:
    """Move dead ends onto each other, then onto the nearest other line, if within `gap`."""
    segments = graph.segments
    edge, side = np.nonzero(graph.degree[graph.ends] == 1)
    if len(edge) == 0:
        return segments
    xy = graph.nodes[graph.ends[edge, side]]
    pairs = cKDTree(xy).query_pairs(gap, output_type="ndarray")
    # The two ends of one short line are near each other, but not across a gap.
    stub = (edge[pairs[:, 0]] == edge[pairs[:, 1]]) & (graph.lengths[edge[pairs[:, 0]]] <= 3 * gap)
    leader = cluster_leaders(len(xy), pairs[~stub])

    end, host = SegmentIndex(segments).pairs_near(xy, gap)
    along, apart = segments.project(xy[end], host)
    foreign = (apart <= gap) & ~_already_reached(graph, edge, side, leader, end, host, along, gap)
    order = np.flatnonzero(foreign)[np.lexsort((apart[foreign], leader[end[foreign]]))]
    best = order[run_starts(leader[end[order]])]
    targets = xy.copy()
    targets[leader[end[best]]] = segments.point_at(host[best], along[best])

    # Split first and move after, so that a line's own move does not undo a split in it.
    numbered = Segments(segments.start, segments.end, graph.edge_of_segment)
    split = numbered.split(host[best], along[best])
    first = run_starts(split.owner)
    last = np.append(first[1:], len(split)) - 1
    split.start[first[edge[side == 0]]] = targets[leader[side == 0]]
    split.end[last[edge[side == 1]]] = targets[leader[side == 1]]
    return Segments(split.start, split.end, segments.owner[graph.first][split.owner])


def _already_reached(
    graph: Graph,
    edge: Array,
    side: Array,
    leader: Array,
    end: Array,
    host: Array,
    along: Array,
    gap: float,
) -> Array:
    """Whether each candidate place is just a short walk from the dead end or from its partners."""
    host_edge, offset = graph.locate(host, along)
    count = len(graph.first)
    reached = np.zeros(len(end), bool)
    for which, walk in enumerate((offset, graph.lengths[host_edge] - offset)):
        partners = (leader * count + edge)[side == which]
        reached |= np.isin(leader[end] * count + host_edge, partners) & (walk <= 3 * gap)
        root = graph.ends[edge[end], 1 - side[end]]
        reached |= (graph.ends[host_edge, which] == root) & (
            graph.lengths[edge[end]] + walk <= 2 * gap
        )
    return reached
