"""Short ways to make a graph, and events on it."""

import numpy as np

from kernel_density.core.geometry.segments import SegmentIndex, Segments
from kernel_density.core.model.arrays import constant
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.network.events import Events
from kernel_density.core.network.repair import build_graph


def graph_of(lines, gap=0.0, unit=1.0, feedback=QUIET, at_crossings=False):
    segments = Segments.around([np.array(line, float) / unit for line in lines])
    return build_graph(segments, at_crossings, gap / unit, unit, feedback)


def events_at(graph, xy, weights=None, scale=None):
    xy = np.array(xy, float)
    edge, offset = graph.locate(*SegmentIndex(graph.segments).nearest(xy)[:2])
    weight, scale = (
        constant(1.0, len(xy)) if each is None else np.array(each, float)
        for each in (weights, scale)
    )
    return Events(xy=xy, edge=edge, offset=offset, weight=weight, scale=scale)
