"""A study area: which features lie in it, and its outline where a run needs one."""

from __future__ import annotations

import math
from copy import copy

import numpy as np
from pyproj import CRS

from ..crs.caps import Caps
from ..crs.choice import WIDEST_FLAT, Ground
from ..crs.frame import Frame
from ..crs.systems import as_crs
from ..geometry.course import fineness
from ..geometry.coverage import beside_edges, covered_points
from ..geometry.layer import PolygonLayer
from ..geometry.reproject import View, bounds_around
from ..geometry.segments import SegmentIndex, Segments, crossings
from ..interop.layers import shape_list
from ..model.arrays import Array, Bounds, bounds_of
from ..model.feedback import QUIET, Feedback, muted
from ..model.messages import KdeError, Message, percent
from ..model.options import StudyArea
from .correction import Correction
from .share import around_the_globe

# An area frames the map unless it is so many times the data's size, and more than a region too.
_FAR_LARGER, _REGION_METRES = 10, 50_000


class Area:
    """With `frames_the_map` it decides the working CRS and the grid. Otherwise it only masks."""

    def __init__(self, area: StudyArea, data_crs: CRS | None, feedback: Feedback) -> None:
        self.layer = layer = PolygonLayer(
            shape_list(area.polygons), as_crs(area.crs) or data_crs, feedback
        )
        self.method, self.frames_the_map = area.correction, True
        self._feedback, self._reported = feedback, 0
        self._whole: Correction | None = None
        self._outlines: list[tuple[Bounds, Correction]] = []
        if len(layer) == 0:
            raise KdeError(
                "The study area has no polygon. Choose a polygon layer that is not empty."
            )
        if empty := layer.count - len(np.unique(layer.owner)):
            feedback.warn(Message("Study area features with no area: {count}.", count=empty))

    @property
    def ground(self) -> Ground | None:
        chart = self.layer.chart
        return None if chart is None else Ground(self.layer.lonlat, chart.crs)

    def silent(self) -> Area:
        """A copy that reports nothing, and can be sent to a worker."""
        other = copy(self)
        other._feedback = muted(QUIET)
        return other

    def covers(self, xy: Array, crs: CRS | None) -> Array:
        inside = self.layer.covers(xy, crs, self._feedback)
        self._report_repairs()
        return inside

    def compare_with(self, data: Ground, radius: float) -> None:
        """Settle whether the area frames the map. `radius` is in metres, or 0 if not yet known."""
        if self.layer.chart is None:
            return
        metres, own = self.layer.chart.globe.radius, Caps.around(self.layer.lonlat).angle
        size = Caps.around(data.lonlat).angle + radius / metres
        # An area too wide for a flat map must not force the slower globe on data that fits one.
        needs_globe = own > WIDEST_FLAT > 3 * size
        self.frames_the_map = not needs_globe and own <= max(
            _FAR_LARGER * size, _REGION_METRES / metres
        )

    def whole(self, frame: Frame) -> Correction:
        if self._whole is None:
            self._whole = self.within(frame, bounds_around(self.layer, frame))
        return self._whole

    def within(self, frame: Frame, bounds: Bounds) -> Correction:
        """The outline, right inside these bounds. It may be cut off along them."""
        for held, correction in self._outlines:
            if np.all(np.subtract(bounds, held) * [1, 1, -1, -1] >= 0):
                return correction
        edges = View(self.layer, frame, bounds, self._feedback).union()
        self._report_repairs()
        if len(edges) == 0:
            raise nothing_inside()
        every_turn = around_the_globe(edges) if frame.is_geodesic else edges
        self._outlines.append((bounds, Correction(edges, every_turn, self.method, frame)))
        return self._outlines[-1][1]

    def around(self, frame: Frame, places: Array, metres: float) -> Correction:
        """The outline, right within this distance of the box around the places."""
        if self.frames_the_map:
            return self.whole(frame)
        return self.within(frame, frame.padded(frame.bounds_of(places), metres))

    def _report_repairs(self) -> None:
        if count := len(self.layer.repaired) - self._reported:
            self._reported += count
            self._feedback.warn(
                Message("Invalid polygons repaired in the study area: {count}.", count=count)
            )


def nothing_inside() -> KdeError:
    return KdeError("Nothing lies inside the study area. Check both layers and their CRSs.")


def clip_segments(segments: Segments, outline: Correction) -> Segments:
    """The parts of the segments inside the outline, or along it."""
    edges, unit = outline.every_turn, outline.frame.metres_per_unit
    across = math.dist(*np.reshape(bounds_of(outline.edges.start), (2, 2)))
    # Both have strayed a little from their course on the way into the working CRS.
    slack = min(3 * fineness(across * unit) / unit, 1e-4 * across)
    index, along, _, _ = crossings(segments, edges)
    corner, host = SegmentIndex(segments).pairs_near(edges.start, slack)
    foot, apart = segments.project(edges.start[corner], host)
    pieces = segments.split(
        np.append(index, host[apart <= slack]), np.append(along, foot[apart <= slack])
    )
    middles = (pieces.start + pieces.end) / 2
    keep = covered_points(edges, middles)
    keep[~keep] = beside_edges(edges, middles[~keep], slack)
    return pieces.take(keep)


def report_outside(inside: float, total: float, feedback: Feedback) -> None:
    """Both are sums of the weights' magnitudes."""
    if inside == 0:
        raise nothing_inside()
    share = float(np.round(1 - inside / total, 12))
    feedback.info(
        Message("{share} of the weight lies outside the study area.", share=percent(abs(share)))
    )
