"""Joins dead ends to the lines that they just miss."""

from __future__ import annotations

import math

import numpy as np

from ..geometry.segments import SegmentIndex, Segments
from ..model.arrays import Array, run_starts
from .graph import Graph

_SHORT_WALK = 3  # gaps: a place this near along the lines is not across one


def close_gaps(graph: Graph, gap: float) -> Segments:
    """Nearest first, move each dead end onto another line, by no more than `gap`.

    An end that has moved or been joined stays put, so a row of them cannot drag each other along.
    If it still borders on a through line or another piece of the network, it gets a short link.
    """
    segments = graph.segments
    edge, side = np.nonzero(graph.degree[graph.ends] == 1)
    if len(edge) == 0:
        return segments
    xy = graph.nodes[graph.ends[edge, side]]
    end, host, along, tip = _candidates(graph, edge, side, gap)
    places, rests = segments.point_at(host, along).tolist(), xy.tolist()
    pieces = graph.piece_of_edge[np.column_stack([edge[end], graph.edge_of_segment[host]])].tolist()
    joined = list(range(int(graph.piece_of_edge.max()) + 1))
    fixed, landed, splits, links = set(), set(), [], []
    for n, (one, other) in enumerate(zip(end.tolist(), tip.tolist())):
        own, foreign = (_root(joined, piece) for piece in pieces[n])
        place = places[n]
        if other in fixed or (other >= 0 and math.dist(rests[one], rests[other]) <= gap):
            place = rests[other]
        if one not in fixed and math.dist(rests[one], place) <= gap:
            rests[one] = place
        elif own != foreign or (other < 0 and tuple(rests[one]) not in landed):
            links.append((rests[one], place, segments.owner[graph.first[edge[one]]]))
        else:
            continue
        joined[own] = foreign
        fixed.add(one)
        if other >= 0:
            fixed.add(other)
        else:
            landed.add(tuple(rests[one]))
        if place is places[n]:
            splits.append(n)

    # Split first and move after, so that a line's own move does not undo a split in it.
    numbered = Segments(segments.start, segments.end, graph.edge_of_segment)
    split = numbered.split(host[splits], along[splits])
    first = run_starts(split.owner)
    last = np.append(first[1:], len(split)) - 1
    split.start[first[edge[side == 0]]] = np.array(rests)[side == 0]
    split.end[last[edge[side == 1]]] = np.array(rests)[side == 1]
    moved = Segments(split.start, split.end, segments.owner[graph.first][split.owner])
    return Segments.joined([moved, Segments(*map(np.array, zip(*links)))]) if links else moved


def _root(joined: list[int], piece: int) -> int:
    while joined[piece] != piece:
        joined[piece] = joined[joined[piece]]
        piece = joined[piece]
    return piece


def _candidates(graph: Graph, edge: Array, side: Array, gap: float) -> tuple[Array, ...]:
    """Pairs of a dead end and a place across a gap, nearest first.

    Returns the end, the place's segment and fraction, and the dead end that it is beside, or -1.
    """
    segments, xy = graph.segments, graph.nodes[graph.ends[edge, side]]
    end, host = SegmentIndex(segments).pairs_near(xy, gap)
    along, apart = segments.project(xy[end], host)
    host_edge, offset = graph.locate(host, along)
    walks = np.stack([offset, graph.lengths[host_edge] - offset])
    number = np.full(graph.ends.shape, -1)
    number[edge, side] = np.arange(len(edge))

    foreign, tip = apart <= gap, np.full(len(end), -1)
    root = graph.ends[edge[end], 1 - side[end]]
    for which, walk in enumerate(walks):
        beside = number[host_edge, which]
        foreign &= (beside != end) | (walk > _SHORT_WALK * gap)
        round_the_corner = graph.lengths[edge[end]] + walk <= (_SHORT_WALK - 1) * gap
        foreign &= (graph.ends[host_edge, which] != root) | ~round_the_corner
        nearer = (beside >= 0) & (walk <= gap) & ((tip < 0) | (walk < walks[0]))
        tip[nearer] = beside[nearer]
    # Of two ends that face each other, move the one that need only be extended.
    last = np.append(graph.first[1:], len(segments)) - 1
    behind = np.where(side[:, None], segments.start[last[edge]], segments.end[graph.first[edge]])
    heading = ((xy - behind) / np.hypot(*(xy - behind).T)[:, None])[end]
    ahead = np.einsum("ij,ij->i", segments.point_at(host, along) - xy[end], heading)
    order = np.flatnonzero(foreign)[np.argsort((apart - ahead / 100)[foreign], kind="stable")]
    return end[order], host[order], along[order], tip[order]
