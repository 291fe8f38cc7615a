"""Events, moved to the nearest place on the network."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..geometry.segments import SegmentIndex
from ..model.arrays import Array, constant, distinct_rows, expand, take
from ..model.feedback import Feedback
from .graph import Graph

_DWARFED = 0.1  # of the largest piece


@dataclass(frozen=True)
class Events:
    """`offset` is the distance along `edge`; exactly 0 or the edge's length on a node.

    scale: each one's radius, in those of the kernel.
    """

    edge: Array
    offset: Array
    weight: Array
    xy: Array
    scale: Array

    def take(self, index: Array) -> Events:
        return Events(
            *(
                take(each, index)
                for each in (self.edge, self.offset, self.weight, self.xy, self.scale)
            )
        )

    def merged(self) -> Events:
        """One event for each place, in order along the network."""
        _, place = distinct_rows(np.column_stack([self.edge, self.offset]))
        one = self.take(np.unique(place, return_index=True)[1])
        return replace(one, weight=np.bincount(place, self.weight))

    def are_on_nodes(self, graph: Graph) -> Array:
        return (self.offset == 0) | (self.offset == graph.lengths[self.edge])

    def ways_out(self, graph: Graph) -> tuple[Array, Array]:
        """For events on nodes: pairs of an event and a directed edge that starts there."""
        node, leaving = graph.ends[self.edge, (self.offset > 0).astype(np.intp)], graph.leaving
        event, place = expand(graph.degree[node])
        return event, leaving.indices[leaving.indptr[node][event] + place]


@dataclass(frozen=True)
class Snapping:
    """In CRS units. A piece shorter than `scrap` gives way to one at most `detour` further."""

    limit: float
    precision: float
    scrap: float = 0.0
    detour: float = 0.0


def snap(
    graph: Graph, xy: Array, weights: Array, rule: Snapping, feedback: Feedback
) -> tuple[Events, Array, int]:
    """The events near enough to the network; which points they are; and how many left a scrap."""
    segment, along, distance = SegmentIndex(graph.segments).nearest(xy, rule.limit, feedback)
    sizes = np.bincount(graph.piece_of_edge, graph.lengths)
    is_scrap = (sizes < min(rule.scrap, _DWARFED * sizes.max()))[
        graph.piece_of_edge[graph.edge_of_segment]
    ]
    moved = np.flatnonzero(is_scrap[segment] & np.isfinite(distance))
    if len(moved):
        others = np.flatnonzero(~is_scrap)
        found, at, apart = SegmentIndex(graph.segments.take(others)).nearest(
            xy[moved], rule.limit, feedback
        )
        is_near = apart <= distance[moved] + rule.detour
        moved = moved[is_near]
        segment[moved], along[moved] = others[found[is_near]], at[is_near]
    snapped = np.isfinite(distance)
    segment, along = segment[snapped], along[snapped]
    edge, offset = graph.locate(segment, along)
    length, precision = graph.lengths[edge], rule.precision
    offset = np.where(offset < precision, 0, np.where(offset > length - precision, length, offset))
    places = graph.segments.point_at(segment, along)
    return (
        Events(edge, offset, weights[snapped], places, constant(1.0, len(edge))),
        snapped,
        len(moved),
    )
