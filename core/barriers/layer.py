"""The barriers as the caller gave them, and their way into the working CRS."""

from __future__ import annotations

import numpy as np
from pyproj import CRS

from ..crs.chart import Chart
from ..crs.choice import Ground
from ..crs.frame import Frame
from ..crs.plausibility import warn_of_wrong_crs
from ..crs.systems import as_crs
from ..geometry.seams import lines_the_short_way
from ..geometry.segments import Segments
from ..interop.outlines import outline_features
from ..model.arrays import constant, probes
from ..model.feedback import Feedback
from ..model.messages import KdeError, Message
from ..model.options import Barriers
from ..samples.lines import Lines


class BarrierLayer:
    """Only their lines matter, so no polygon needs to be valid."""

    def __init__(self, barriers: Barriers, data_crs: CRS | None, feedback: Feedback) -> None:
        features, crs = outline_features(barriers.lines), as_crs(barriers.crs) or data_crs
        owner = np.zeros(0, np.intp) if features.owner is None else features.owner
        if not np.isfinite(features.xy).all():
            raise KdeError("A barrier has a coordinate that is not a number. Correct or remove it.")
        segments = Segments.between(
            features.xy, owner if features.part is None else features.part, owner
        )
        if (
            crs is not None and Chart(crs).is_lonlat
        ):  # where a polygon is cut open, there is no shore
            at_seam = [
                np.abs(np.abs(each[:, 0]) - 180) < 1e-6 for each in (segments.start, segments.end)
            ]
            segments = segments.take(
                ~(at_seam[0] & at_seam[1] & (segments.start[:, 0] * segments.end[:, 0] > 0))
            )
        if len(segments) == 0:
            raise KdeError(
                "The barriers have no line or polygon. Choose a layer that is not empty."
            )
        if empty := features.count - len(np.unique(segments.owner)):
            feedback.warn(
                Message("Barriers with no length, which block nothing: {count}.", count=empty)
            )
        self.rule, self._count, self._feedback = barriers.rule, features.count, feedback
        self._lines = Lines(segments, None)
        if crs is not None:
            warn_of_wrong_crs(probes(features.xy), crs, feedback)
            self._lines = Lines(*lines_the_short_way(segments, Chart(crs), feedback))
        self._held: tuple[float, Segments] | None = None

    def near(self, frame: Frame, ground: Ground | None, metres: float) -> Segments:
        """In the working CRS: at least those within this distance of the ground."""
        if self._held is None or self._held[0] < metres:
            lines = self._lines.near(ground, constant(0.0, self._count), metres)[0]
            found = lines.in_frame(frame, self._feedback) if len(lines.segments) else lines.segments
            self._held = metres, found
        return self._held[1]
