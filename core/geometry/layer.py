"""A layer of polygons in its own CRS. Only those that a run comes near are checked and repaired."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
from pyproj import CRS
from shapely.geometry import MultiPolygon, Polygon
from shapely.geometry import box as box_of

from ..crs.caps import Caps
from ..crs.chart import Chart
from ..crs.plausibility import warn_of_wrong_crs
from ..model.arrays import Array, bounds_of, finite, mesh
from ..model.feedback import Feedback, checkpoint
from ..model.messages import Message
from .course import FINEST_METRES
from .coverage import SortedPoints, covered_points
from .lonlat import cut_to, inside_window, unproject, valid_window
from .polygons import (
    as_geometry,
    bounds,
    dissolve,
    outline,
    polygons_in,
    repaired,
    rings_of,
    valid_polygons,
)
from .seams import ring_is_torn
from .segments import Segments

_POLE = 90 - 1e-9  # which Mercator can still place
_BORDER = 1e-9  # of a shape with no CRS: a point this near is on it but for rounding
_FEW_PIECES = 8  # for so few, sorting the points costs more than it saves


class PolygonLayer:
    """The features as pieces: a feature each, or its parts if it is spread over the map.

    owner: the feature of each piece.
    """

    def __init__(self, values: Sequence[Any], crs: CRS | None, feedback: Feedback) -> None:
        self.count, self.chart = len(values), None if crs is None else Chart(crs)
        self.repaired: set[int] = set()
        self._valid: dict[int, list[Polygon]] = {}
        self._edges: dict[int, Segments] = {}
        pieces = [
            (feature, *piece)
            for feature, value in enumerate(values)
            for piece in self._pieces_of(value, feedback)
        ]
        self._keep(pieces)
        if self.chart is not None and len(self):
            warn_of_wrong_crs(self.boxes.reshape(-1, 2), crs, feedback)
            self._mend_tears(self.chart, feedback)

    def __len__(self) -> int:
        return len(self.owner)

    @cached_property
    def lonlat(self) -> Array:
        """Places all over the pieces' boxes."""
        places = mesh(self.boxes, 9 if len(self) < 50 else 3)
        return (
            places
            if self.chart is None
            else finite(self.chart.lonlat(places[self.chart.holds(places)]))
        )

    def near(self, cap: Caps | None) -> Array:
        """The pieces that may reach into the cap."""
        if cap is None or self.chart is None:
            return np.arange(len(self))
        return np.flatnonzero(Caps.of_boxes(self.boxes, self.chart).meet(cap))

    def polygons(self, piece: int) -> list[Polygon]:
        """Valid, and on the map."""
        if piece not in self._valid:
            shape = self._shapes[piece]
            is_valid = shape.is_valid
            found = polygons_in(shape) if is_valid else repaired(shape)
            if not is_valid:
                self.repaired.add(int(self.owner[piece]))
            self._valid[piece] = self._on_the_map(found, piece)
        return self._valid[piece]

    def joined(self, pieces: Sequence[int] | Array) -> list[Polygon]:
        """Pieces of one feature, which overlap only if that is invalid."""
        polygons = [polygon for piece in pieces for polygon in self.polygons(piece)]
        if len(pieces) == 1 or MultiPolygon(polygons).is_valid:
            return polygons
        self.repaired.add(int(self.owner[pieces[0]]))
        return dissolve(polygons)

    def joined_edges(self, pieces: Array) -> Segments:
        """The edges of `joined`."""
        return self.edges(int(pieces[0])) if len(pieces) == 1 else outline(self.joined(pieces))

    def edges(self, piece: int) -> Segments:
        if piece not in self._edges:
            self._edges[piece] = outline(self.polygons(piece))
        return self._edges[piece]

    def members(
        self, xy: Array, crs: CRS | None, feedback: Feedback
    ) -> Iterator[tuple[int, Array]]:
        """Yield features with the points that they hold, judged in the layer's own CRS.

        A point on a shared border is in one feature, and one on the outer border is not lost.
        """
        pieces = self.near(None if crs is None else Caps.of_boxes(bounds_of(xy), Chart(crs)))
        xy = xy if self.chart is None else self.chart.take(xy, crs, feedback)
        placed = ~np.isfinite(xy[:, 0])
        for on_border in (False, True):
            waiting = np.flatnonzero(~placed)
            found = self._find(
                xy if len(waiting) == len(xy) else xy[waiting], pieces, on_border, feedback
            )
            for feature, parts in groupby(found, lambda pair: int(self.owner[pair[0]])):
                first, *more = (members for _, members in parts)
                inside = waiting[np.unique(np.concatenate([first, *more])) if more else first]
                inside = inside[~placed[inside]] if on_border else inside
                placed[inside] = True
                yield feature, inside

    def _find(
        self, xy: Array, pieces: Array, on_border: bool, feedback: Feedback
    ) -> Iterator[tuple[int, Array]]:
        if len(xy) == 0:
            return
        points = SortedPoints(xy) if on_border or len(pieces) > _FEW_PIECES else None
        west, east = xy[:, 0].min(), xy[:, 0].max()
        period = self.chart and self.chart.period
        turns = (-period, 0.0, period) if period else (0.0,)
        for piece in pieces.tolist():
            checkpoint(feedback)
            box = self.boxes[piece]
            slack = on_border * _BORDER * math.dist(box[:2], box[2:])
            if self.chart is not None:
                slack = on_border * FINEST_METRES / self.chart.unit
            for turn in turns:
                if (
                    box[0] + turn <= east + slack
                    and box[2] + turn >= west - slack
                    and len(edges := self.edges(piece))
                ):
                    edges = Segments(edges.start + [turn, 0], edges.end + [turn, 0], edges.owner)
                    if points is None:
                        yield piece, np.flatnonzero(covered_points(edges, xy, False))
                    else:
                        yield (
                            piece,
                            points.beside(edges, slack)
                            if on_border
                            else points.inside(edges, False),
                        )

    def covers(self, xy: Array, crs: CRS | None, feedback: Feedback) -> Array:
        inside = np.zeros(len(xy), bool)
        for _, members in self.members(xy, crs, feedback):
            inside[members] = True
        return inside

    def _keep(self, pieces: list[tuple[int, Any, Any]]) -> None:
        self.owner = np.array([feature for feature, _, _ in pieces], np.intp)
        self._shapes = [shape for _, shape, _ in pieces]
        self.boxes = np.array([box for _, _, box in pieces], float).reshape(-1, 4)

    def _pieces_of(self, value: Any, feedback: Feedback) -> list[tuple[Any, Any]]:
        checkpoint(feedback)
        shape = as_geometry(value)
        if shape is None or not np.isfinite(box := bounds(shape)).all():
            return []
        if self.is_wide(box):
            return [(part, bounds(part)) for part in polygons_in(shape)]
        return [(shape, box)] if shape.geom_type.endswith(("Polygon", "Collection")) else []

    def is_wide(self, box: Any) -> bool:
        return (
            self.chart is not None and (box[2] - box[0]) * self.chart.unit > self.chart.globe.radius
        )

    def _mend_tears(self, chart: Chart, feedback: Feedback) -> None:
        """If any piece jumps across the map, all become longitudes and latitudes."""
        torn = {
            piece
            for piece, shape in enumerate(self._shapes)
            if self.is_wide(self.boxes[piece])
            and any(ring_is_torn(ring, chart) for ring in rings_of(shape))
        }
        if not torn:
            return
        feedback.warn(
            Message(
                "Polygons that jump across the 180° meridian, and are read the short way round: "
                "{count}. If one was meant to span the map, add a vertex to its long edges.",
                count=len(set(self.owner[list(torn)])),
            )
        )
        pieces = []
        for piece, (feature, shape) in enumerate(zip(self.owner, self._shapes)):
            for polygon in [shape] if piece in torn else self.polygons(piece):
                pieces += [
                    (feature, part, part.bounds)
                    for part in unproject(polygon, chart, FINEST_METRES)
                ]
        self.chart, self._valid = Chart(chart.crs, unprojected=True), {}
        self._keep(pieces)

    def _on_the_map(self, polygons: list[Polygon], piece: int) -> list[Polygon]:
        """A box drawn round the whole world has corners that are nowhere, or laps it."""
        chart, (west, south, east, north) = self.chart, self.boxes[piece]
        if chart is None or not self._may_leave_the_map[piece]:
            return polygons
        if chart.is_lonlat and east - west > 360:
            return dissolve(cut_to(polygons, [box_of(west, -90, west + 360, 90)]))
        if chart.period and east - west <= chart.period:  # beyond the seam the map goes on
            poles = chart.from_lonlat(np.array([[0.0, -_POLE], [0, _POLE]]))[:, 1]
            maps = [box_of(west, poles[0], east, poles[1])]
        else:
            maps = valid_polygons(valid_window((west, south, east, north), chart))
        return [
            part for each in polygons for window in maps for part in inside_window(each, window)
        ]

    @cached_property
    def _may_leave_the_map(self) -> Array:
        if self.chart is None:
            return np.zeros(len(self), bool)
        laps = (self.boxes[:, 2] - self.boxes[:, 0] > 360) & self.chart.is_lonlat
        return laps | ~self.chart.holds(mesh(self.boxes, 2)).reshape(-1, 4).all(axis=1)
