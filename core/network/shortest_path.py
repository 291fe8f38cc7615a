"""The kernel of the shortest-path distance. Exact, but it overstates density near junctions."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ..model.arrays import Array, chunks, groups, pair_keys, take
from ..model.feedback import Check
from ..model.line_kernel import LineKernel
from .events import Events
from .lixels import Lixels

_MATRIX = 1_000_000  # pairs of an event and an edge at once


def shortest_path(lixels: Lixels, events: Events, kernel: LineKernel, check: Check) -> Array:
    """Search from neighbouring events together, in just the streets that they can reach."""
    graph, sums = lixels.graph, lixels.new_sums()
    tree = cKDTree(graph.nodes)
    side = max(2 * kernel.reach, 8 * float(np.median(graph.lengths)))
    cell = ((events.xy - events.xy.min(axis=0)) // side).astype(np.int64)
    for _, members in groups(pair_keys(*cell.T)):
        low, high = events.xy[members].min(axis=0), events.xy[members].max(axis=0)
        reach = kernel.reach * events.scale[members].max()
        near = tree.query_ball_point((low + high) / 2, (high - low).max() / 2 + reach, np.inf)
        edges = np.union1d(graph.leaving[near].indices // 2, events.edge[members])
        for part in chunks(len(members), _MATRIX / len(edges)):
            _add(sums, lixels, events.take(members[part]), edges, kernel, check)
    return sums


def _add(
    sums: Array, lixels: Lixels, events: Events, edges: Array, kernel: LineKernel, check: Check
) -> None:
    graph, count, reach = lixels.graph, len(events.edge), kernel.reach * events.scale.max()
    nodes, ends = np.unique(graph.ends[edges].ravel(), return_inverse=True)
    ends, own = ends.reshape(-1, 2), np.searchsorted(edges, events.edge)
    roads = graph.distances[nodes][:, nodes]
    # Each event is one more node, with one-way links to both ends of its edge.
    links = np.column_stack([events.offset, graph.lengths[events.edge] - events.offset])
    parts = (
        np.append(roads.data, links + 1e-300),
        np.append(roads.indices, ends[own]),
        np.append(roads.indptr, roads.nnz + 2 * np.arange(1, count + 1)),
    )
    matrix = csr_matrix(parts, (len(nodes) + count,) * 2)
    distance = dijkstra(matrix, indices=len(nodes) + np.arange(count), limit=reach)

    wanted = np.isfinite(distance[:, ends[:, 0]]) | np.isfinite(distance[:, ends[:, 1]])
    wanted[np.arange(count), own] = True
    event, local = np.nonzero(wanted)
    edge, weight, offset = edges[local], events.weight[event], events.offset[event]
    length, at_home = graph.lengths[edge], local == own[event]
    beyond = 2 * reach + length
    to_start, to_end = (np.minimum(distance[event, ends[local, side]], beyond) for side in (0, 1))
    # Each stretch of an edge belongs to the way that reaches it soonest.
    divide = (length + to_end - to_start) / 2
    low = np.where(at_home, (offset - to_start) / 2, divide).clip(0, length)
    high = np.where(at_home, (length + to_end + offset) / 2, divide).clip(0, length)
    ways = (
        (-to_start, np.zeros(len(edge)), low),
        (length + to_end, high, length),
        (offset, low, high),
    )
    for centre, first, last in ways:
        lixels.deposit(
            sums, kernel, edge, centre, weight, check, (first, last), take(events.scale, event)
        )
