"""Events, moved to the nearest place on the network."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..geometry.segments import SegmentIndex
from ..model.arrays import Array, distinct_rows
from ..model.feedback import Feedback
from .graph import Graph


@dataclass(frozen=True)
class Events:
    """`offset` is the distance along `edge`; exactly 0 or the edge's length on a node."""

    edge: Array
    offset: Array
    weight: Array
    xy: Array

    def take(self, index: Array) -> Events:
        return Events(self.edge[index], self.offset[index], self.weight[index], self.xy[index])

    def merged(self) -> Events:
        """One event for each place, in order along the network."""
        _, place = distinct_rows(np.column_stack([self.edge, self.offset]))
        one = self.take(np.unique(place, return_index=True)[1])
        return Events(one.edge, one.offset, np.bincount(place, self.weight), one.xy)


def snap(
    graph: Graph, xy: Array, weights: Array, limit: float, precision: float, feedback: Feedback
) -> tuple[Events, Array]:
    """Return the events within `limit` of the network, and which of the points they are."""
    segment, along, distance = SegmentIndex(graph.segments).nearest(xy, limit, feedback)
    snapped = np.isfinite(distance)
    segment, along = segment[snapped], along[snapped]
    edge, offset = graph.locate(segment, along)
    length = graph.lengths[edge]
    offset = np.where(offset < precision, 0, np.where(offset > length - precision, length, offset))
    return Events(edge, offset, weights[snapped], graph.segments.point_at(segment, along)), snapped
