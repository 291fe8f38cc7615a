"""Straight segments in bulk: cutting, the nearest one to a point, and where they cross.

shapely is vectorised only from version 2, and users' QGIS may have 1.8.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..model.arrays import Array, chunks, expand
from ..model.feedback import QUIET, Feedback, checkpoint
from ..model.trees import quick_tree
from .versions import ALL_CORES


@dataclass(frozen=True)
class Segments:
    """Segment i runs from start[i] to end[i], and belongs to whatever owner[i] numbers."""

    start: Array
    end: Array
    owner: Array

    @classmethod
    def between(cls, xy: Array, part: Array, owner: Array) -> Segments:
        """Join consecutive vertices of each part, leaving out segments of no length."""
        first = np.flatnonzero((part[1:] == part[:-1]) & (xy[1:] != xy[:-1]).any(axis=1))
        return cls(xy.take(first, axis=0), xy.take(first + 1, axis=0), owner[first])

    @classmethod
    def around(cls, rings: Sequence[Array]) -> Segments:
        """The edges of closed rings. `owner` numbers the ring."""
        ring = np.repeat(np.arange(len(rings)), [len(xy) for xy in rings])
        return cls.between(np.concatenate([np.empty((0, 2)), *rings]), ring, ring)

    def enclosed_area(self) -> float:
        """For closed rings: positive where the inside is on their left."""
        if len(self) == 0:
            return 0.0
        return float(np.sum(cross(self.start - self.start[0], self.end - self.start[0])) / 2)

    def __len__(self) -> int:
        return len(self.start)

    @cached_property
    def lengths(self) -> Array:
        return np.hypot(*(self.end - self.start).T)

    @cached_property
    def continues(self) -> Array:
        """Whether the next segment starts where each one ends."""
        return np.append((self.end[:-1] == self.start[1:]).all(axis=1), False)[: len(self)]

    def inside_box(self, low: Array, high: Array) -> Segments:
        """Their parts within a box."""
        near = (np.maximum(self.start, self.end) >= low) & (
            np.minimum(self.start, self.end) <= high
        )
        index = np.flatnonzero(near[:, 0] & near[:, 1])
        run = self.end[index] - self.start[index]
        sides = [
            (side - self.start[index]) / np.where(run == 0, np.nan, run) for side in (low, high)
        ]
        enters = np.nan_to_num(np.minimum(*sides), nan=0).max(axis=1, initial=0)
        leaves = np.nan_to_num(np.maximum(*sides), nan=1).min(axis=1, initial=1)
        part = Segments(
            self.point_at(index, enters), self.point_at(index, leaves), self.owner[index]
        )
        return part.take((leaves > enters) & (part.lengths > 0))

    def take(self, index: Array) -> Segments:
        if index.dtype == bool:
            index = np.flatnonzero(index)
        return Segments(*(each.take(index, axis=0) for each in (self.start, self.end, self.owner)))

    def point_at(self, index: Array, along: Array) -> Array:
        """Exact at both ends, so that shared vertices stay shared."""
        start, end, along = self.start[index], self.end[index], along[:, None]
        return np.where(along == 1, end, start + along * (end - start))

    def project(self, xy: Array, segment: Array) -> tuple[Array, Array]:
        """For pairs of a point and a segment: the nearest fraction along it, and the distance."""
        start = self.start[segment]
        run, offset = self.end[segment] - start, xy - start
        along = (np.einsum("...i,...i", offset, run) / np.einsum("...i,...i", run, run)).clip(0, 1)
        offset -= along[..., None] * run
        return along, np.hypot(offset[..., 0], offset[..., 1])

    def cut(self, pieces: Array) -> Segments:
        """Each segment in so many equal pieces."""
        index, place = expand(pieces)
        ends = (self.point_at(index, (place + step) / pieces[index]) for step in (0, 1))
        return Segments(next(ends), next(ends), self.owner[index])

    def no_longer_than(self, longest: float) -> Segments:
        return self.cut(np.ceil(self.lengths / longest).clip(1).astype(np.intp))

    def split(self, index: Array, along: Array, points: Array | None = None) -> Segments:
        """Insert a vertex at each fraction along a segment; exactly at `points` if given."""
        everyone = np.arange(len(self))
        points = self.point_at(index, along) if points is None else points
        index = np.concatenate([everyone, index, everyone])
        order = np.lexsort(
            (np.concatenate([np.full(len(self), -1), along, np.full(len(self), 2)]), index)
        )
        xy = np.concatenate([self.start, points, self.end])[order]
        return Segments.between(xy, index[order], self.owner[index[order]])

    def owned_by(self, owner: int) -> Segments:
        return Segments(self.start, self.end, np.full(len(self), owner))

    def reversed(self) -> Segments:
        return Segments(self.end[::-1], self.start[::-1], self.owner[::-1])

    @staticmethod
    def joined(parts: Sequence[Segments]) -> Segments:
        none = np.empty((0, 2)), np.empty((0, 2)), np.empty(0, np.intp)
        return Segments(
            *map(np.concatenate, zip(none, *((p.start, p.end, p.owner) for p in parts)))
        )


class SegmentIndex:
    """A KD-tree on the midpoints of pieces no longer than `spacing`."""

    def __init__(self, segments: Segments, spacing: float | None = None) -> None:
        self.segments = segments
        self.spacing = spacing or float(segments.lengths.mean())
        pieces = np.ceil(segments.lengths / self.spacing).clip(1).astype(np.intp)
        self.segment, place = expand(pieces)
        self.middles = segments.point_at(self.segment, (place + 0.5) / pieces[self.segment])
        self.tree = quick_tree(self.middles)

    def nearest(
        self, xy: Array, limit: float = math.inf, feedback: Feedback = QUIET
    ) -> tuple[Array, Array, Array]:
        """Each point's nearest segment, fraction along it and distance; inf if beyond `limit`."""
        segment, along = np.zeros(len(xy), np.intp), np.zeros(len(xy))
        distance, unsure, k = np.full(len(xy), np.inf), np.arange(len(xy)), 6
        while len(unsure):
            k, still = min(k, self.tree.n), []
            for part in chunks(len(unsure), 500_000 / k):
                checkpoint(feedback)
                points = unsure[part]
                apart, piece = self.tree.query(xy[points], np.arange(1, k + 1), **ALL_CORES)
                fractions, distances = self.segments.project(xy[points, None], self.segment[piece])
                best = np.arange(len(points)), distances.argmin(axis=1)
                segment[points], along[points] = self.segment[piece][best], fractions[best]
                distance[points] = distances[best]
                # A piece not yet seen is no nearer than its midpoint less half its length.
                unseen = apart[:, -1] - self.spacing / 2
                still.append(
                    points[(unseen < np.minimum(distance[points], limit)) & (k < self.tree.n)]
                )
            unsure, k = np.concatenate(still), 4 * k
        return segment, along, np.where(distance <= limit, distance, np.inf)

    def pairs_near(self, xy: Array, reach: float) -> tuple[Array, Array]:
        """Distinct (point, segment) pairs, among them all those within `reach`."""
        found = cKDTree(xy).sparse_distance_matrix(
            self.tree, reach + self.spacing / 2, 2, "ndarray"
        )
        return _distinct_pairs(found["i"], self.segment[found["j"]], len(self.segments))


def crossings(first: Segments, second: Segments) -> tuple[Array, Array, Array, Array]:
    """Where segments meet: an index and a fraction in `first`, then the same in `second`."""
    total = first.lengths.sum() + second.lengths.sum()
    spacing = float(total / (len(first) + len(second)))
    one, other = SegmentIndex(first, spacing), SegmentIndex(second, spacing)
    piece, j = other.pairs_near(one.middles, spacing / 2 * 1.001)
    i, j = _distinct_pairs(one.segment[piece], j, len(second))
    run, other_run = first.end[i] - first.start[i], second.end[j] - second.start[j]
    offset, turn = second.start[j] - first.start[i], cross(run, other_run)
    parallel = np.abs(turn) <= 1e-9 * first.lengths[i] * second.lengths[j]
    turn[parallel] = 1
    along, other_along = cross(offset, other_run) / turn, cross(offset, run) / turn
    meet = (
        ~parallel & (np.abs(along - 0.5) <= 0.5 + 1e-9) & (np.abs(other_along - 0.5) <= 0.5 + 1e-9)
    )
    return i[meet], along[meet].clip(0, 1), j[meet], other_along[meet].clip(0, 1)


def cross(a: Array, b: Array) -> Array:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]


def _distinct_pairs(i: Array, j: Array, count: int) -> tuple[Array, Array]:
    return np.divmod(np.unique(i.astype(np.int64) * count + j), count)
