"""Okabe's equal-split estimators.

A kernel leaving an edge becomes packets on the next edges. Heavy packets are followed one by
one, exactly. Their number can double at every junction, so the light ones are pooled by distance
travelled and march together, at a cost that grows only in proportion to the radius.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csc_matrix, csr_matrix, diags

from ..model.arrays import Array, expand, take
from ..model.feedback import Check
from ..model.line_kernel import LineKernel
from .events import Events
from .graph import Graph
from .lixels import Lixels
from .marching import Packets, march

_EXACT_WORK = 6_000_000  # pairs of a packet and a lixel
_MORE_IF_SHARP = 10
_MOST_JUNCTIONS = 200


def equal_split(
    lixels: Lixels, events: Events, kernel: LineKernel, continuous: bool, check: Check
) -> tuple[Array, float]:
    """Return the lixels' sums, and an estimate of their largest error as a share of the peak."""
    graph, sums = lixels.graph, lixels.new_sums()
    turns, lengths = junction_turns(graph, continuous), np.repeat(graph.lengths, 2)
    on_node = events.are_on_nodes(graph)
    inner, at_nodes = (events.take(np.flatnonzero(each)) for each in (~on_node, on_node))
    edge, offset, weight = inner.edge, inner.offset, inner.weight
    lixels.deposit(sums, kernel, edge, offset, weight, check, scale=inner.scale)
    leaving = Packets(
        np.concatenate([2 * edge, 2 * edge + 1]),
        np.concatenate([graph.lengths[edge] - offset, offset]),
        np.tile(weight, 2),
        take(inner.scale, np.tile(np.arange(len(edge)), 2)),
    )
    event, out = at_nodes.ways_out(graph)
    mass = at_nodes.weight[event] * 2 / np.bincount(event)[event]
    from_nodes = Packets(out, np.zeros(len(out)), mass, take(at_nodes.scale, event))
    entering = Packets.joined([from_nodes, _pass_on(leaving, turns, kernel.reach)])

    # Pooling blurs a sharp rim, and only very many steps make up for that. Exact paths are cheaper.
    is_sharp = kernel.kernel.smoothness == 0
    pooled, work = [], float(_EXACT_WORK) * (_MORE_IF_SHARP if is_sharp else 1)
    cost = 3 + np.minimum(lixels.counts, kernel.reach / lixels.size)
    for _ in range(_MOST_JUNCTIONS):
        if len(entering) == 0:
            break
        if is_sharp:
            entering = entering.merged(kernel.reach)
        order = np.argsort(-np.abs(entering.mass), kind="stable")
        spent = np.cumsum(cost[entering.edge[order] // 2])
        heavy = int(np.searchsorted(spent, work / (8 if is_sharp else 3)))
        pooled.append(entering.take(order[heavy:]))
        entering = entering.take(order[:heavy])
        work -= spent[heavy - 1] if heavy else 0
        length = lengths[entering.edge]
        centre = np.where(entering.edge % 2, length + entering.distance, -entering.distance)
        lixels.deposit(
            sums, kernel, entering.edge // 2, centre, entering.mass, check, scale=entering.scale
        )
        leaving = replace(entering, distance=entering.distance + length)
        entering = _pass_on(leaving, turns, kernel.reach)
    return march(sums, lixels, Packets.joined([*pooled, entering]), turns, kernel, check)


def junction_turns(graph: Graph, continuous: bool) -> csc_matrix:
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
    leaving = leaving.take(np.flatnonzero(leaving.distance < reach * leaving.scale))
    first = turns.indptr[leaving.edge]
    packet, place = expand(turns.indptr[leaving.edge + 1] - first)
    turn = first[packet] + place
    return Packets(
        turns.indices[turn],
        leaving.distance[packet],
        leaving.mass[packet] * turns.data[turn],
        take(leaving.scale, packet),
    )
