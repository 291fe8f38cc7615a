"""Brings polygons into the working CRS, which may be true, or exist, only near the data.

A polygon well inside the window goes straight there. Any other is first cut to the window on the
globe, so that no projection can turn it inside out.
"""

from __future__ import annotations

import math
from functools import cached_property, partial

import numpy as np
from shapely.geometry import Polygon, box

from ..crs.caps import Caps
from ..crs.chart import Chart
from ..crs.frame import Frame
from ..crs.globe import wrap
from ..crs.systems import same_crs
from ..model.arrays import Array, Bounds, bounds_of, finite, groups, mesh
from ..model.feedback import Feedback, checkpoint
from ..model.messages import KdeError
from .course import fineness, to_plane
from .layer import PolygonLayer
from .lonlat import cut_to, inside_window, unproject, valid_window, without_slits
from .polygons import dissolve, outline, valid_polygons
from .segments import Segments

_SIDE = 5
_TAME = 0.5  # radians from its centre, within which a box's probes speak for all of it


def bounds_around(layer: PolygonLayer, frame: Frame) -> Bounds:
    """In the working CRS, with room to spare."""
    chart = layer.chart
    if chart is None or frame.crs is None:
        return frame.padded(bounds_of(layer.boxes.reshape(-1, 2)), 1)
    places = mesh(layer.boxes, 17 if len(layer) < 50 else 3)
    places = finite(chart.into(places[chart.holds(places)], frame.crs))
    if len(places) == 0:
        raise KdeError(
            "The polygons cannot be drawn in the working CRS. Clip them to the region of the data."
        )
    if frame.is_geodesic:  # probes may be far enough apart to leave false gaps
        wide = np.ptp(layer.boxes[:, ::2], axis=1).max() * chart.unit > frame.globe.radius
        bounds = (-180.0, -90.0, 180.0, 90.0) if wide else frame.bounds_of(places)
    else:
        bounds = bounds_of(places)
    return frame.padded(bounds, math.dist(bounds[:2], bounds[2:]) * frame.metres_per_unit / 10)


class View:
    """A window on a layer, given as bounds in the working CRS.

    pieces: those of the layer that may be in view.
    """

    def __init__(
        self, layer: PolygonLayer, frame: Frame, bounds: Bounds, feedback: Feedback
    ) -> None:
        self._layer, self._frame, self._bounds, self._feedback = layer, frame, bounds, feedback
        across = max(bounds[2] - bounds[0], bounds[3] - bounds[1]) * frame.metres_per_unit
        self._within = fineness(min(across, 2 * np.pi * frame.globe.radius))
        source = layer.chart
        # Without two CRSs, or within one plane, coordinates stay as they are.
        stays = (
            source is None
            or frame.crs is None
            or (not source.is_lonlat and same_crs(source.crs, frame.crs))
        )
        self._source = None if stays else source
        self.pieces, self._is_tame = self._sort_out()

    @property
    def may_cut(self) -> bool:
        return not self._is_tame.all()

    def union(self) -> Segments:
        """The outline of all that is in view. `owner` numbers the ring."""
        layer, source = self._layer, self._source
        if source is None or source.is_lonlat:
            polygons = [polygon for piece in self.pieces for polygon in layer.polygons(piece)]
            return self._bring(dissolve(self._cut(polygons)))
        # Before the edges bend, so that neighbours leave no slivers between them.
        polygons = dissolve([polygon for piece in self.pieces for polygon in layer.polygons(piece)])
        edges = self._moved(outline(polygons), source) if self._is_tame[self.pieces].all() else None
        return self._bring(dissolve(self._cut(polygons))) if edges is None else edges

    def features(self) -> Segments:
        """The outline of each feature in view. `owner` numbers the feature."""
        layer = self._layer
        features = [(n, self.pieces[members]) for n, members in groups(layer.owner[self.pieces])]
        tame = [(n, pieces) for n, pieces in features if self._is_tame[pieces].all()]
        wild = [(n, pieces) for n, pieces in features if not self._is_tame[pieces].all()]
        direct: Segments | None = Segments.joined(
            [layer.joined_edges(pieces).owned_by(n) for n, pieces in tame]
        )
        if self._source is not None and direct is not None:
            direct = self._moved(direct, self._source)
        if direct is None:
            direct, wild = Segments.joined([]), features
        return Segments.joined(
            [direct, *(self._bring(self._cut(layer.joined(each))).owned_by(n) for n, each in wild)]
        )

    def _cut(self, polygons: list[Polygon]) -> list[Polygon]:
        """The parts in view; as longitudes and latitudes, unless their coordinates stay."""
        checkpoint(self._feedback)
        if self._source is None:
            window = box(*self._bounds)
            return [part for polygon in polygons for part in inside_window(polygon, window)]
        if not self._source.is_lonlat:
            polygons = [
                part for each in polygons for part in unproject(each, self._source, self._within)
            ]
        return cut_to(polygons, self._windows)

    def _bring(self, parts: list[Polygon]) -> Segments:
        """The outline of what `_cut` gave."""
        if self._source is None:
            return outline(parts)
        lonlat = outline(parts) if self._frame.is_geodesic else without_slits(outline(parts))
        edges = self._moved(lonlat, Chart(self._source.crs, unprojected=True))
        if edges is None:
            raise KdeError(
                "The polygons cannot be drawn in the working CRS. Clip them to the region of the "
                "data."
            )
        return edges

    def _sort_out(self) -> tuple[Array, Array]:
        """The pieces that may be in view, and which of all the pieces are well inside it."""
        boxes, low, high = self._layer.boxes, self._bounds[:2], self._bounds[2:]
        if self._source is None:
            near = (boxes[:, :2] < high).all(axis=1) & (boxes[:, 2:] > low).all(axis=1)
            return np.flatnonzero(near), (boxes[:, :2] >= low).all(axis=1) & (
                boxes[:, 2:] <= high
            ).all(axis=1)
        source, target, tame = self._source, self._frame.chart, np.zeros(len(boxes), bool)
        near = self._layer.near(Caps.of_boxes(self._bounds, target))
        if len(near) and not self._frame.is_geodesic:
            places = source.into(mesh(boxes[near], _SIDE), target.crs).reshape(len(near), -1, 2)
            inside = ((places >= low) & (places <= high)).all(axis=(1, 2))
            tame[near] = inside & (Caps.of_boxes(boxes[near], source).angles < _TAME)
        return near, tame

    @cached_property
    def _windows(self) -> list[Polygon]:
        """The view, in longitudes and latitudes."""
        target = self._frame.chart
        if self._frame.is_geodesic:
            west = target.lonlat(np.array([self._bounds[:2]]))[0, 0]
            return [
                box(
                    west, self._bounds[1], west + self._bounds[2] - self._bounds[0], self._bounds[3]
                )
            ]
        maps = valid_polygons(valid_window(self._bounds, target))
        return [part for each in maps for part in unproject(each, target, self._within)]

    def _moved(self, edges: Segments, source: Chart) -> Segments | None:
        """None if the working CRS tears the outline, or has no place for it."""
        move = partial(source.into, target=self._frame.crs, feedback=self._feedback)
        if len(edges) == 0:
            return edges
        if self._frame.is_geodesic:
            start, end = (_shifted(xy, move(xy)) for xy in (edges.start, edges.end))
            return Segments(start, end, edges.owner)
        moved, jumping = to_plane(
            edges, move, self._frame.metres_per_unit, self._within, self._feedback
        )
        if jumping.any() or not np.isfinite(moved.start).all():
            return None
        moved = moved.take(moved.lengths > 0)
        return moved.reversed() if moved.enclosed_area() < 0 else moved  # if the axes are mirrored


def _shifted(lonlat: Array, moved: Array) -> Array:
    """Places on another datum, in the same turn. At a pole a longitude is just a name."""
    shift = np.column_stack([wrap(moved[:, 0] - lonlat[:, 0]), moved[:, 1] - lonlat[:, 1]])
    usable = np.isfinite(shift).all(axis=1) & (np.abs(lonlat[:, 1]) < 89.9)
    return lonlat + np.where(usable[:, None], shift, 0)
