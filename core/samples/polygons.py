"""Polygons whose weights are spread evenly, and their way into the working CRS."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from pyproj import CRS
from shapely.geometry import MultiPolygon, Polygon

from ..crs.chart import Chart
from ..crs.frame import Frame
from ..geometry.areas import feature_areas, ground_areas
from ..geometry.layer import PolygonLayer
from ..geometry.reproject import View, bounds_around
from ..geometry.segments import Segments, cross
from ..model.arrays import Array, constant, expand, run_starts, uneven_chunks
from ..model.feedback import Feedback, checkpoint
from ..model.messages import KdeError, Message
from .lines import Lines
from .rows import Rows
from .samples import Samples

_FEW_EDGES = 48  # whose pairs are quicker to test here than the polygon is to hand to GEOS
_WIDE = 1_000_000  # metres


@dataclass(frozen=True)
class Shapes:
    """edges: sorted by their input row, with the inside on their left. weights: by input row."""

    edges: Segments
    weights: Array

    @classmethod
    def in_frame(cls, rows: Rows, crs: CRS | None, frame: Frame, feedback: Feedback) -> Shapes:
        """Plain polygons go in bulk. The rest are checked, repaired and cut one by one."""
        owner, ring = rows.owner, rows.owner if rows.part is None else rows.part
        rings = _closed(rows.xy, ring)
        edges = Segments(rings.start, rings.end, owner[np.searchsorted(ring, rings.owner)])
        is_plain = _are_plain(edges, rings.owner, rows.count, crs)
        moved = Segments.joined([])
        if len(plain := edges.take(is_plain[edges.owner])):
            with suppress(KdeError):  # as when some leave the CRS
                moved = Lines(plain, None if crs is None else Chart(crs)).in_frame(frame, feedback)
        is_plain &= _are_whole(moved, rows.count, frame)
        moved = moved.take(is_plain[moved.owner])
        flip = (_areas(moved, rows.count) < 0)[moved.owner, None]
        parts = [
            Segments(
                np.where(flip, moved.end, moved.start),
                np.where(flip, moved.start, moved.end),
                moved.owner,
            )
        ]
        weights = np.array(rows.feature_weights)
        if (hard := ~is_plain[owner]).any():
            numbers = np.unique(owner[hard])
            layer = PolygonLayer(_polygons(rows.xy[hard], owner[hard], ring[hard]), crs, feedback)
            found, held = _one_by_one(layer, frame, feedback)
            weights[numbers] *= held
            parts.append(Segments(found.start, found.end, numbers[found.owner]))
        every = Segments.joined(parts)
        return cls(every.take(np.argsort(every.owner, kind="stable")), weights)

    def of(self, rows: Array) -> Shapes:
        return replace(self, edges=self.edges.take(np.isin(self.edges.owner, rows)))

    @cached_property
    def areas(self) -> Array:
        """By input row, in the CRS's own units."""
        return _areas(self.edges, len(self.weights))

    @cached_property
    def boxes(self) -> tuple[Array, Array, Array]:
        """The rows that have edges, and the two corners of each."""
        return _boxes(self.edges)

    def corners(self) -> Samples:
        """Weightless, and as far out as any part of the polygons."""
        _, low, high = self.boxes
        steps = np.linspace(0, 1, 2 + int(min((high - low)[:, 0].max() // 5, 72, 1e5 / len(low))))
        xy = np.vstack(
            [low + (high - low) * step for step in steps]
        )  # so no gap opens on the globe
        return Samples.of(xy, constant(0.0, len(xy)))


def _closed(xy: Array, ring: Array) -> Segments:
    """`owner` is the ring's number."""
    starts = run_starts(ring)
    following = np.arange(1, len(xy) + 1)
    following[np.append(starts[1:], len(xy)) - 1] = starts
    edges = Segments(xy, xy.take(following, axis=0), ring)
    return edges.take(edges.lengths > 0)


def _areas(edges: Segments, count: int) -> Array:
    starts = run_starts(edges.owner)
    origin = np.repeat(edges.start[starts], np.diff(starts, append=len(edges)), axis=0)
    return np.bincount(edges.owner, cross(edges.start - origin, edges.end - origin), count) / 2


def _boxes(edges: Segments) -> tuple[Array, Array, Array]:
    starts = run_starts(edges.owner)
    if len(starts) == 0:
        return starts, edges.start, edges.start
    return (
        edges.owner[starts],
        np.minimum.reduceat(edges.start, starts),
        np.maximum.reduceat(edges.start, starts),
    )


def _are_plain(edges: Segments, ring: Array, count: int, crs: CRS | None) -> Array:
    """Small, with one short ring that does not meet itself."""
    sizes = np.bincount(edges.owner, minlength=count)
    rings = np.bincount(edges.owner[run_starts(ring)], minlength=count)
    is_plain = (sizes >= 3) & (sizes <= _FEW_EDGES) & (rings == 1)
    if crs is not None:
        rows, low, high = _boxes(edges)
        is_plain[rows[(high - low).max(axis=1) * Chart(crs).unit > _WIDE]] = False
    place, size = expand(sizes)[1], sizes[edges.owner]
    run = edges.end - edges.start
    turns = cross(run, run[np.arange(len(edges)) - place + (place + 1) % size])
    # Up to five corners that all turn one way could still be a star.
    is_convex = (np.abs(np.bincount(edges.owner, np.sign(turns), count)) == sizes) & (sizes < 5)
    later = ((size - place - 2 - (place == 0)) * (is_plain & ~is_convex)[edges.owner]).clip(0)
    for part in uneven_chunks(later, 1 << 16):
        one, step = expand(later[part])
        one += part.start
        other = one + 2 + step
        mine, theirs = run.take(one, axis=0), run.take(other, axis=0)
        apart = edges.start.take(other, axis=0) - edges.start.take(one, axis=0)
        turn, here, there = cross(mine, theirs), cross(mine, apart), cross(theirs, apart)
        meet = (here * (here + turn) <= 0) & (there * (there + turn) <= 0) & (turn != 0)
        is_plain[edges.owner[one[meet]]] = False
    return is_plain


def _are_whole(moved: Segments, count: int, frame: Frame) -> Array:
    """Whether each ring came through the projection closed, and on one side of the seam."""
    is_whole, (rows, low, high) = np.zeros(count, bool), _boxes(moved)
    gaps = np.hypot(
        *(np.bincount(moved.owner, run, count)[rows] for run in (moved.end - moved.start).T)
    )
    is_whole[rows] = gaps <= 1e-6 * (high - low).max(axis=1, initial=0)
    if frame.is_geodesic:
        is_whole[rows[(high - low)[:, 0] > 90]] = False
    return is_whole


def _polygons(xy: Array, owner: Array, ring: Array) -> list[MultiPolygon | Polygon | None]:
    starts, features = run_starts(ring), []
    for first, coordinates in zip(starts.tolist(), np.split(xy, starts[1:])):
        if first == 0 or owner[first] != owner[first - 1]:
            features.append(list[list[Array]]())
        if ring[first] % 2 == 0 or not features[-1]:
            features[-1].append([])
        features[-1][-1].append(coordinates)
    return list(map(_polygon, features))


def _polygon(parts: Sequence[Sequence[Array]]) -> MultiPolygon | Polygon | None:
    found = [
        Polygon(shell, [hole for hole in holes if len(hole) > 3])
        for shell, *holes in parts
        if len(shell) > 3
    ]
    return MultiPolygon(found) if len(found) > 1 else next(iter(found), None)


def _one_by_one(layer: PolygonLayer, frame: Frame, feedback: Feedback) -> tuple[Segments, Array]:
    """The outlines, and the share of each feature that the working CRS can show."""
    held = np.ones(layer.count)
    if len(layer) == 0:
        return Segments.joined([]), held
    view = View(layer, frame, bounds_around(layer, frame), feedback)
    edges = view.features()
    checkpoint(feedback)
    if layer.repaired:
        feedback.warn(Message("Invalid polygons repaired: {count}.", count=len(layer.repaired)))
    if layer.chart is not None and not frame.is_geodesic and len(edges) and view.may_cut:
        whole = feature_areas(layer, frame.metres_per_unit)
        shown = ground_areas(edges, layer.count, frame.chart) / np.maximum(whole, 1e-300)
        if (is_cut := (shown < 0.99) & (whole > 0)).any():
            feedback.warn(
                Message(
                    "Polygons that leave the working CRS, and lose the weight of that part: "
                    "{count}.",
                    count=int(is_cut.sum()),
                )
            )
            held[is_cut] = shown[is_cut]
    return edges, held
