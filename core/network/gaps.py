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
    places, hosts = segments.point_at(host, along).tolist(), graph.edge_of_segment[host].tolist()
    # Where both ends of every edge now lie, and which of those each dead end is.
    rests, which = graph.nodes[graph.ends].tolist(), list(zip(edge.tolist(), side.tolist()))
    piece = graph.piece_of_edge.tolist()
    joined = list(range(max(piece) + 1))
    fixed: set[int] = set()
    landed, touching, splits, links = set(), set(), [], []
    for may_link in (False, True):
        for n, (one, other) in enumerate(zip(end.tolist(), tip.tolist())):
            (own, at), place, pair = which[one], places[n], frozenset((which[one][0], hosts[n]))
            here = rests[own][at]
            if other >= 0:
                there = rests[hosts[n]][which[other][1]]
                if there != xy[other].tolist() or math.dist(here, there) <= min(
                    gap, 2 * math.dist(here, place)
                ):
                    place = there
            # Joined to one line at both ends, a straight street would vanish into it.
            would_merge = pair in touching or (
                own != hosts[n] and rests[own][1 - at] in rests[hosts[n]]
            )
            pieces = _root(joined, piece[own]), _root(joined, piece[hosts[n]])
            if one not in fixed and math.dist(here, place) <= gap and not would_merge:
                rests[own][at] = here = place
            elif may_link and (pieces[0] != pieces[1] or (other < 0 and tuple(here) not in landed)):
                links.append((here, place, segments.owner[graph.first[own]]))
            else:
                continue
            joined[pieces[0]] = pieces[1]
            touching.add(pair)
            fixed.update((one, other))
            if other < 0:
                landed.add(tuple(here))
            if place is places[n]:
                splits.append(n)

    # Split first and move after, so that a line's own move does not undo a split in it.
    numbered = Segments(segments.start, segments.end, graph.edge_of_segment)
    split = numbered.split(host[splits], along[splits])
    first = run_starts(split.owner)
    last = np.append(first[1:], len(split)) - 1
    split.start[first[edge[side == 0]]] = np.array(rests)[edge[side == 0], 0]
    split.end[last[edge[side == 1]]] = np.array(rests)[edge[side == 1], 1]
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
    # A gap straight ahead is likelier to be meant shut than one to the side.
    last = np.append(graph.first[1:], len(segments)) - 1
    behind = np.where(side[:, None], segments.start[last[edge]], segments.end[graph.first[edge]])
    heading = ((xy - behind) / np.hypot(*(xy - behind).T)[:, None])[end]
    ahead = np.einsum("ij,ij->i", segments.point_at(host, along) - xy[end], heading)
    order = np.flatnonzero(foreign)[np.argsort((apart - ahead / 2)[foreign], kind="stable")]
    return end[order], host[order], along[order], tip[order]
