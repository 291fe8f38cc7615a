"""Lixels: the short equal pieces into which each edge is cut, and the sums kept for them."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..geometry.segments import Segments
from ..model.arrays import Array, expand, uneven_chunks
from ..model.feedback import Check
from ..model.line_kernel import LineKernel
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
    ) -> None:
        """Add kernels whose centres are distances along an edge, or before or beyond it.

        `stretch` limits each to part of its edge.
        """
        low, high = stretch or (0.0, self.graph.lengths[edge])
        size = self.size[edge]
        reach = kernel.reach * (1 + 1e-9)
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
            density = kernel.density(middle - origin) * ((middle >= least) & (middle < most))
            mass = kernel.mass(np.minimum((place + 1) * step, most) - origin)
            mass -= kernel.mass(np.maximum(place * step, least) - origin)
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
