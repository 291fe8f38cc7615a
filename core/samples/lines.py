"""Lines as segments in their own CRS, and their way into the working CRS."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from pyproj import CRS

from ..crs.caps import Caps
from ..crs.chart import Chart
from ..crs.choice import Ground
from ..crs.frame import Frame
from ..crs.systems import describe, same_crs
from ..geometry.course import FINEST_METRES, fineness_for, to_degrees, to_plane
from ..geometry.seams import lines_the_short_way
from ..geometry.segments import Segments
from ..model.arrays import Array, probes
from ..model.feedback import Feedback
from ..model.messages import KdeError, Message
from .rows import Rows
from .strays import drop_misplaced

_STEP_DEGREES = 0.5  # short enough for a length to follow from the middle latitude
_SWEEP_DEGREES = 5  # and to leave no false gap between the longitudes in use


@dataclass(frozen=True)
class Lines:
    """Each segment is owned by its input row."""

    segments: Segments
    chart: Chart | None

    @classmethod
    def of(cls, rows: Rows, crs: CRS | None, feedback: Feedback, suspect_rows: str) -> Lines:
        drop_misplaced(rows, crs, feedback, suspect_rows)
        owner = rows.owner
        segments = Segments.between(rows.xy, owner if rows.part is None else rows.part, owner)
        has_length = np.bincount(segments.owner, minlength=rows.count) > 0
        rows.drop(~has_length[owner], Message("the line has no length"))
        return (
            cls(segments, None)
            if crs is None
            else cls(*lines_the_short_way(segments, Chart(crs), feedback))
        )

    def places(self) -> Array:
        """Points all along the lines."""
        steps = self._in_steps()
        return np.concatenate([steps.start, steps.end])

    def near(
        self, ground: Ground | None, weights: Array, metres: float = 0.0
    ) -> tuple[Lines, float]:
        """The stretches that may be near that ground, and the others' weighted metres."""
        if ground is None or self.chart is None:
            return self, 0.0
        globe, steps, cap = self.chart.globe, self._in_steps(), Caps.around(ground.lonlat)
        cap = cap.widened(0.15 * cap.angle + np.radians(4 * _STEP_DEGREES) + metres / globe.radius)
        if Caps.of_places(self.chart.lonlat(probes(steps.start))).meet(cap).all():
            return self, 0.0
        start, end = self.chart.lonlat(steps.start), self.chart.lonlat(steps.end)
        near = Caps.of_places(start).meet(cap)
        lengths = globe.distances(start[~near], end[~near])
        return replace(self, segments=steps.take(near)), float(
            np.sum(lengths * np.abs(weights[steps.owner[~near]]))
        )

    def in_frame(self, frame: Frame, feedback: Feedback) -> Segments:
        segments, chart = self.segments, self.chart
        if chart is None or frame.crs is None:
            return segments
        move = partial(chart.into, target=frame.crs, feedback=feedback)
        stays = not chart.unprojected and same_crs(chart.crs, frame.crs)
        if frame.is_geodesic:
            if not stays:
                within = fineness_for(segments, chart)
                segments = to_degrees(segments, move, frame.chart, within, feedback)
        elif stays:
            return segments
        else:
            segments, jumping = to_plane(
                segments, move, frame.metres_per_unit, FINEST_METRES, feedback
            )
            segments = segments.take(~jumping)  # so a line stops at the seam, and goes on beyond it
        if not (np.isfinite(segments.start).all() and np.isfinite(segments.end).all()):
            raise KdeError(
                "Some lines leave {crs}. Choose another target CRS.", crs=describe(frame.crs)
            )
        segments = segments.take(segments.lengths > 0)
        if not frame.is_geodesic:
            return segments
        steps = np.abs(segments.end - segments.start) / [_SWEEP_DEGREES, _STEP_DEGREES]
        return (
            segments
            if steps.max() <= 1
            else segments.cut(np.ceil(steps.max(axis=1)).astype(np.intp))
        )

    def _in_steps(self) -> Segments:
        if self.chart is None:
            return self.segments
        longest = _STEP_DEGREES * self.chart.globe.metres_per_degree / self.chart.unit
        return (
            self.segments.no_longer_than(longest)
            if self.segments.lengths.max() > longest
            else self.segments
        )
