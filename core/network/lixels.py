"""Lixels: the short equal pieces into which each edge is cut, and the sums kept for them."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..geometry.segments import Segments
from ..model.arrays import Array, expand, is_constant, uneven_chunks
from ..model.feedback import Check
from ..model.line_kernel import LineKernel
from .events import Events
from .graph import Graph

_CHUNK = 1 << 17


class Lixels:
    """Edge e has `counts[e]` lixels, numbered from `first[e]`, each `size[e]` long."""

    def __init__(self, graph: Graph, longest: float) -> None:
        self.graph, self.counts = graph, self.counts_for(graph, longest).astype(np.intp)
        self.first, self.size = np.cumsum(self.counts) - self.counts, graph.lengths / self.counts
        self.edge, self.place = expand(self.counts)

    @staticmethod
    def counts_for(graph: Graph, longest: float) -> Array:
        return np.ceil(graph.lengths / longest - 1e-9).clip(1)

    def __len__(self) -> int:
        return len(self.edge)

    @property
    def lengths(self) -> Array:
        return self.size[self.edge]

    def at_start_of(self, directed: Array) -> Array:
        """The lixel by which each directed edge leaves its node."""
        edge = directed // 2
        return self.first[edge] + directed % 2 * (self.counts[edge] - 1)

    def under(self, events: Events) -> tuple[Array, Array]:
        """Pairs of an event and its lixel. One on a node has all the lixels that meet there."""
        on_node = events.are_on_nodes(self.graph)
        inner, at_nodes = np.flatnonzero(~on_node), np.flatnonzero(on_node)
        edge, (event, out) = events.edge[inner], events.take(at_nodes).ways_out(self.graph)
        place = np.minimum(
            (events.offset[inner] / self.size[edge]).astype(np.intp), self.counts[edge] - 1
        )
        return np.append(inner, at_nodes[event]), np.append(
            self.first[edge] + place, self.at_start_of(out)
        )

    def read_at(self, events: Events, values: Array) -> Array:
        """Values at the midpoints, interpolated along each edge, and averaged at a node."""
        event, lixel = self.under(events)
        edge, place, is_own = (
            self.edge[lixel],
            self.place[lixel],
            ~events.are_on_nodes(self.graph)[event],
        )
        at = (
            np.where(
                is_own, events.offset[event] / self.size[edge], (place > 0) * self.counts[edge]
            )
            - 0.5
        )
        before = np.minimum(np.floor(at).astype(np.intp), self.counts[edge] - 2).clip(0)
        one, other = (
            values[self.first[edge] + np.minimum(before + step, self.counts[edge] - 1)]
            for step in (0, 1)
        )
        return np.bincount(event, one + (at - before) * (other - one)) / np.bincount(event)

    def new_sums(self) -> Array:
        """Two rows: the density at each midpoint, and its integral over the lixel."""
        return np.zeros((2, len(self)))

    def deposit(
        self,
        sums: Array,
        kernel: LineKernel,
        edge: Array,
        centre: Array,
        weight: Array,
        check: Check,
        stretch: tuple[Array, Array] | None = None,
        scale: Array | None = None,
    ) -> None:
        """Add kernels whose centres are distances along an edge, or before or beyond it.

        `stretch` limits each to part of its edge, and `scale` multiplies each one's radius.
        """
        low, high = stretch or (0.0, self.graph.lengths[edge])
        size = self.size[edge]
        scale = None if scale is None or is_constant(scale) else scale
        reach = kernel.reach * (1 + 1e-9) * (1 if scale is None else scale)
        low, high = np.maximum(low, centre - reach), np.minimum(high, centre + reach)
        start = np.minimum(low / size, self.counts[edge]).astype(np.intp)
        stop = np.ceil(high / size).clip(0, self.counts[edge]).astype(np.intp)
        touched = (stop - start) * (high > low)
        for part in uneven_chunks(touched, _CHUNK):
            check()
            packet, place = expand(touched[part])
            if len(packet) == 0:
                continue
            packet += part.start
            place += start[packet]
            step, origin, least, most = size[packet], centre[packet], low[packet], high[packet]
            middle = (place + 0.5) * step
            shrink = 1.0 if scale is None else 1 / scale[packet]
            density = (
                kernel.density((middle - origin) * shrink)
                * shrink
                * ((middle >= least) & (middle < most))
            )
            mass = kernel.mass((np.minimum((place + 1) * step, most) - origin) * shrink)
            mass -= kernel.mass((np.maximum(place * step, least) - origin) * shrink)
            lixel = self.first[edge[packet]] + place
            lowest = lixel.min()
            for row, values in zip(sums, (density, mass)):
                added = np.bincount(lixel - lowest, values * weight[packet])
                row[lowest : lowest + len(added)] += added

    @cached_property
    def pieces(self) -> Segments:
        """The straight pieces of every lixel, in order. `owner` is the lixel."""
        graph, lengths = self.graph, self.graph.segments.lengths
        edge, begin = graph.locate(np.arange(len(lengths)), np.zeros(len(lengths)))
        size, final = self.size[edge], self.counts[edge] - 1
        lowest = np.minimum((begin / size + 1e-9).astype(np.intp), final)
        highest = (np.ceil((begin + lengths) / size - 1e-9).astype(np.intp) - 1).clip(lowest, final)
        segment, step = expand(highest - lowest + 1)
        place = lowest[segment] + step
        start, end = (
            ((place + side) * size[segment] - begin[segment]) / lengths[segment] for side in (0, 1)
        )
        start[step == 0], end[place == highest[segment]] = 0, 1
        ends = (graph.segments.point_at(segment, along) for along in (start, end))
        return Segments(next(ends), next(ends), self.first[edge[segment]] + place)
