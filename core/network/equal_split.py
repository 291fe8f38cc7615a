"""Okabe's equal-split estimators.

A kernel leaving an edge becomes packets on the next edges. Heavy packets are followed one by
one, exactly. Their number can double at every junction, so the light ones are pooled by distance
travelled and march together, at a cost that grows only in proportion to the radius.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csc_matrix, csr_matrix, diags

from ..model.arrays import Array, expand
from ..model.feedback import Check
from ..model.line_kernel import LineKernel
from .events import Events
from .graph import Graph
from .lixels import Lixels
from .marching import Packets, march

_EXACT_WORK = 6_000_000  # pairs of a packet and a lixel
_MOST_JUNCTIONS = 200


def equal_split(
    lixels: Lixels, events: Events, kernel: LineKernel, continuous: bool, check: Check
) -> tuple[Array, float]:
    """Return the lixels' sums, and an estimate of their largest error as a share of the peak."""
    graph, sums = lixels.graph, lixels.new_sums()
    turns, lengths = _turns(graph, continuous), np.repeat(graph.lengths, 2)
    on_node = (events.offset == 0) | (events.offset == graph.lengths[events.edge])
    edge, offset, weight = (
        values[~on_node] for values in (events.edge, events.offset, events.weight)
    )
    lixels.deposit(sums, kernel, edge, offset, weight, check)
    leaving = Packets(
        np.concatenate([2 * edge, 2 * edge + 1]),
        np.concatenate([graph.lengths[edge] - offset, offset]),
        np.tile(weight, 2),
    )
    node = graph.ends[events.edge[on_node], (events.offset[on_node] > 0).astype(np.intp)]
    shared = np.bincount(node, events.weight[on_node], len(graph.nodes)) * 2 / graph.degree
    mass = shared[graph.ends.ravel()]
    from_nodes = Packets(np.flatnonzero(mass), np.zeros(np.count_nonzero(mass)), mass[mass != 0])
    entering = Packets.joined([from_nodes, _pass_on(leaving, turns, kernel.reach)])

    pooled, work = [], float(_EXACT_WORK)
    cost = 3 + np.minimum(lixels.counts, kernel.reach / lixels.size)
    for _ in range(_MOST_JUNCTIONS):
        if len(entering) == 0:
            break
        order = np.argsort(-np.abs(entering.mass), kind="stable")
        spent = np.cumsum(cost[entering.edge[order] // 2])
        heavy = int(np.searchsorted(spent, work / 3))
        pooled.append(entering.take(order[heavy:]))
        entering = entering.take(order[:heavy])
        work -= spent[heavy - 1] if heavy else 0
        length = lengths[entering.edge]
        centre = np.where(entering.edge % 2, length + entering.distance, -entering.distance)
        lixels.deposit(sums, kernel, entering.edge // 2, centre, entering.mass, check)
        leaving = Packets(entering.edge, entering.distance + length, entering.mass)
        entering = _pass_on(leaving, turns, kernel.reach)
    return march(sums, lixels, Packets.joined([*pooled, entering]), turns, kernel, check)


def _turns(graph: Graph, continuous: bool) -> csc_matrix:
    """Entry (i, j): the share of what leaves directed edge j that enters directed edge i."""
    count, lines = graph.ends.size, graph.degree[graph.ends.ravel()]
    reverse = csr_matrix((np.ones(count), (np.arange(count), np.arange(count) ^ 1)))
    meeting = graph.leaving.T @ graph.leaving @ reverse
    if continuous:
        turns = diags(2 / lines) @ meeting - reverse
    else:
        turns = diags(1 / np.maximum(lines - 1, 1)) @ (meeting - reverse)
    turns = turns.tocsc()
    turns.eliminate_zeros()
    return turns


def _pass_on(leaving: Packets, turns: csc_matrix, reach: float) -> Packets:
    leaving = leaving.take(np.flatnonzero(leaving.distance < reach))
    first = turns.indptr[leaving.edge]
    packet, place = expand(turns.indptr[leaving.edge + 1] - first)
    turn = first[packet] + place
    return Packets(
        turns.indices[turn], leaving.distance[packet], leaving.mass[packet] * turns.data[turn]
    )
