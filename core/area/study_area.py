"""A study area in its own CRS: which features lie in it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from pyproj import CRS

from ..crs.frame import Frame
from ..crs.systems import as_crs, transform
from ..geometry.coverage import covered_points
from ..geometry.polygons import as_polygons, dissolve, outline, outline_in_frame
from ..geometry.segments import Segments, crossings
from ..model.arrays import Array
from ..model.feedback import Feedback
from ..model.messages import KdeError, Message, percent
from ..model.options import StudyArea
from .correction import Correction
from .share import around_the_globe


@dataclass(frozen=True)
class Area:
    edges: Segments
    crs: CRS | None
    correction: str

    @classmethod
    def of(cls, area: StudyArea, data_crs: CRS | None, feedback: Feedback) -> Area:
        given = area.polygons if isinstance(area.polygons, (list, tuple)) else [area.polygons]
        read = [as_polygons(value) for value in given]
        shapes = [polygons for polygons, _ in read if polygons]
        if not shapes:
            raise KdeError(
                "The study area has no polygon. Choose a polygon layer that is not empty."
            )
        if repaired := sum(was_repaired for _, was_repaired in read):
            feedback.warn(
                Message("Invalid polygons repaired in the study area: {count}.", count=repaired)
            )
        if len(shapes) < len(read):
            empty = len(read) - len(shapes)
            feedback.warn(Message("Study area features with no area: {count}.", count=empty))
        edges = outline(list(dissolve(shapes).geoms))
        return cls(edges, as_crs(area.crs) or data_crs, area.correction)

    def covers(self, xy: Array, crs: CRS | None, feedback: Feedback) -> Array:
        xy = transform(xy, crs, self.crs, feedback)
        inside = covered_points(self.edges, xy)
        if self.crs is not None and self.crs.is_geographic:
            for turn in ([-360, 0], [360, 0]):
                inside |= covered_points(self.edges, xy + turn)
        return inside

    def in_frame(self, frame: Frame, feedback: Feedback) -> Correction:
        edges = outline_in_frame(self.edges, self.crs, frame, feedback)
        every_turn = around_the_globe(edges) if frame.is_geodesic else edges
        return Correction(edges, every_turn, self.correction, frame)


def clip_segments(segments: Segments, edges: Segments) -> Segments:
    """The parts of the segments inside the outline."""
    index, along, _, _ = crossings(segments, edges)
    pieces = segments.split(index, along)
    return pieces.take(covered_points(edges, (pieces.start + pieces.end) / 2))


def report_outside(inside: float, total: float, feedback: Feedback) -> None:
    """Both are sums of the weights' magnitudes."""
    if inside == 0:
        raise KdeError("Nothing lies inside the study area. Check both layers and their CRSs.")
    share = float(np.round(1 - inside / total, 12))
    feedback.info(
        Message("{share} of the weight lies outside the study area.", share=percent(abs(share)))
    )
