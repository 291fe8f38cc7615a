"""Streets as a graph: nodes at junctions and line ends, and unbroken edges between them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..geometry.clusters import cluster_leaders
from ..geometry.segments import Segments
from ..model.arrays import Array, distinct_rows, run_starts
from ..model.messages import KdeError


@dataclass(frozen=True)
class Graph:
    """`segments` are in order along each edge; `first[e]` is edge e's first one.

    Directed edge 2e runs along edge e, and 2e + 1 against it.
    """

    segments: Segments
    first: Array
    ends: Array  # (edges, 2) node numbers
    nodes: Array  # (nodes, 2) coordinates
    duplicates: int

    @classmethod
    def of(cls, segments: Segments, precision: float) -> Graph:
        """Join at every shared vertex. Vertices within `precision` are one; twins count once."""
        xy, vertex = distinct_rows(np.concatenate([segments.start, segments.end]))
        vertex = cluster_leaders(
            len(xy), cKDTree(xy).query_pairs(precision, output_type="ndarray")
        )[vertex]
        start, end = np.split(vertex, 2)
        real = np.flatnonzero(start != end)
        if len(real) == 0:
            raise KdeError("The network has no line of any length. Choose another layer.")
        pair = np.minimum(start, end).astype(np.int64) * len(xy) + np.maximum(start, end)
        keep = real[np.sort(np.unique(pair[real], return_index=True)[1])]
        start, end, owner = start[keep], end[keep], segments.owner[keep]

        degree = np.bincount(np.concatenate([start, end]))
        continues = (start[1:] == end[:-1]) & (degree[start[1:]] == 2) & (owner[1:] == owner[:-1])
        first = np.flatnonzero(np.concatenate([[True], ~continues]))
        last = np.append(first[1:], len(keep)) - 1
        used, ends = np.unique(
            np.column_stack([start[first], end[last]]).ravel(), return_inverse=True
        )
        joined = Segments(xy[start], xy[end], owner)
        return cls(joined, first, ends.reshape(-1, 2), xy[used], len(real) - len(keep))

    @cached_property
    def lengths(self) -> Array:
        return np.add.reduceat(self.segments.lengths, self.first)

    @cached_property
    def degree(self) -> Array:
        return np.bincount(self.ends.ravel())

    @cached_property
    def edge_of_segment(self) -> Array:
        return np.repeat(np.arange(len(self.first)), np.diff(self.first, append=len(self.segments)))

    def locate(self, segment: Array, along: Array) -> tuple[Array, Array]:
        """The edge, and the distance along it, of a fraction along a segment."""
        lengths, edge = self.segments.lengths, self.edge_of_segment[segment]
        before = np.cumsum(lengths) - lengths
        offset = before[segment] - before[self.first[edge]] + along * lengths[segment]
        return edge, offset.clip(0, self.lengths[edge])

    @cached_property
    def distances(self) -> csr_matrix:
        """The shortest edge between each pair of neighbouring nodes, both ways."""
        tail, head = self.ends.ravel(), self.ends[:, ::-1].ravel()
        lengths, pair = np.repeat(self.lengths, 2), tail.astype(np.int64) * len(self.nodes) + head
        order = np.lexsort((lengths, pair))
        best = order[run_starts(pair[order])]
        return csr_matrix((lengths[best], (tail[best], head[best])), (len(self.nodes),) * 2)

    @cached_property
    def leaving(self) -> csr_matrix:
        """Nodes by directed edges: 1 where the edge starts at the node."""
        count = self.ends.size
        return csr_matrix((np.ones(count), (self.ends.ravel(), np.arange(count))))

    @cached_property
    def piece_of_edge(self) -> Array:
        return connected_components(self.distances, directed=False)[1][self.ends[:, 0]]
