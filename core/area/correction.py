"""Edge correction: what the study area does to the samples, and to the tiles."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..crs.frame import Frame
from ..engine.run import Job, Magnifiable
from ..geometry.coverage import covered_centres, covered_points, covered_share, edges_near
from ..geometry.segments import Segments
from ..model.arrays import Array, Bounds, bounds_of, constant, span, typical
from ..model.feedback import Check, Feedback, as_check
from ..model.grid import Grid, Window
from ..model.kernels import Kernel
from ..model.messages import KdeError, Message
from ..model.options import EDGE_CORRECTIONS
from ..samples.samples import Samples
from .reflection import mirrored
from .share import SMALLEST_SHARE, GlobeShare, PlanarShare

# Gives the radius, in metres, at each cell of a window.
LocalRadii = Callable[[Window, Check], Array]

_PIECES_PER_RADIUS = 16  # for lines, whose pieces are corrected as points are


@dataclass(frozen=True)
class Correction:
    """A study area in the working CRS. On the globe, `every_turn` repeats it 360° apart."""

    edges: Segments
    every_turn: Segments
    method: str
    frame: Frame
    _on_globe: dict[tuple[Kernel, float], GlobeShare] = field(default_factory=dict)

    @property
    def bounds(self) -> Bounds:
        if not self.frame.is_geodesic:
            return bounds_of(self.edges.start)
        west, south, east, north = self.frame.bounds_of(self.edges.no_longer_than(0.5).start)
        return (west, south, east, north) if east - west < 270 else (-180, south, 180, north)

    def covers(self, xy: Array) -> Array:
        return covered_points(self.every_turn, xy)

    def share(self, kernel: Kernel, radii: Array, feedback: Feedback) -> PlanarShare | GlobeShare:
        if not self.frame.is_geodesic:
            return PlanarShare(self.edges, kernel, self.frame.metres_per_unit)
        smallest, radius = span(radii)
        if smallest != radius or self.method == "reflection":
            raise KdeError(
                "On the globe, edge correction needs one fixed radius and cannot reflect. Choose "
                "a fixed radius with another correction, or “{none}”.",
                none=EDGE_CORRECTIONS["none"],
            )
        if (kernel, radius) not in self._on_globe:
            self._on_globe[kernel, radius] = GlobeShare(
                self.edges, self.frame.globe, kernel, radius, as_check(feedback)
            )
        return self._on_globe[kernel, radius]

    def share_at(self, samples: Samples, kernel: Kernel, feedback: Feedback) -> Array:
        share = self.share(kernel, samples.radii, feedback)
        return share.at(samples.xy, samples.radii, as_check(feedback)).clip(SMALLEST_SHARE, 1)

    def adjust(self, samples: Samples, kernel: Kernel, feedback: Feedback) -> Samples:
        """Reweight the samples (Jones-Diggle), or append their mirror images (reflection)."""
        if self.method in ("none", "normalise"):
            return samples
        share = self.share(kernel, samples.radii, feedback)
        radius = kernel.quartic_radius(typical(samples.radii)) / self.frame.metres_per_unit
        samples = samples.cut(radius / _PIECES_PER_RADIUS, self.frame)
        if self.method == "reflection" and isinstance(share, PlanarShare):
            reach = share.reach(span(samples.radii)[1])
            return Samples.joined([samples, mirrored(samples, self.edges, radius, reach, feedback)])
        inside = self.share_at(samples, kernel, feedback)
        if capped := int(np.count_nonzero(inside == SMALLEST_SHARE)):
            feedback.warn(
                Message(
                    "{count} samples lie where the study area is a sliver beside the radius. Their "
                    "correction is capped at {most} times, so part of their weight is lost.",
                    count=capped,
                    most=1 / SMALLEST_SHARE,
                )
            )
        return replace(samples, weights=samples.weights / inside)

    def clip(
        self,
        inner: Magnifiable,
        grid: Grid,
        kernel: Kernel,
        radii: float | LocalRadii,
        extremes: Array,
        per_cell: bool,
        feedback: Feedback,
    ) -> AreaField:
        """`extremes` holds the smallest and the largest radius."""
        normalising = None
        if self.method == "normalise":
            share = self.share(kernel, extremes, feedback)
            normalising = Normalising(share, radii, share.reach(span(extremes)[1]))
        return AreaField(inner, grid, self.every_turn, per_cell, normalising, as_check(feedback))


@dataclass(frozen=True)
class Normalising:
    """Divides each cell by q. `radii` is one radius in metres, or finds each cell's."""

    share: PlanarShare | GlobeShare
    radii: float | LocalRadii
    reach: float  # of the largest kernel, in CRS units


@dataclass(frozen=True)
class AreaField:
    """A field with NoData outside the area.

    A density belongs to its cell's centre, and has data where that is inside. A count belongs to
    the whole cell, and is scaled by the share that is inside.
    """

    inner: Magnifiable
    grid: Grid
    edges: Segments
    counts: bool
    normalising: Normalising | None
    check: Check

    @property
    def windows(self) -> list[Window]:
        return self.inner.windows

    def job(self, window: Window) -> Job | None:
        part = self.grid.part(window)
        if not edges_near(self.edges, part.bounds, 0):
            if not covered_centres(self.edges, replace(part, rows=1, columns=1))[0, 0]:
                return None
            factor = np.ones(part.shape)
        elif self.counts:
            factor = covered_share(self.edges, part)
        else:
            factor = covered_centres(self.edges, part).astype(float)
        if not factor.any():
            return None
        job = self.inner.job(window)
        if job is not None and self.normalising is not None:
            self._divide_by_share(factor, window, self.normalising)
            if (gain := factor.max()) > 1.01:
                job = self.inner.job(window, gain)
        factor[factor == 0] = np.nan
        return partial(_scaled, job, factor)

    def _divide_by_share(self, factor: Array, window: Window, normalising: Normalising) -> None:
        part = self.grid.part(window)
        if not edges_near(self.edges, part.bounds, normalising.reach):
            return
        row, column = np.nonzero(factor)
        if callable(normalising.radii):
            radii = normalising.radii(window, self.check)[row, column]
            row, column, radii = row[radii > 0], column[radii > 0], radii[radii > 0]
        else:
            radii = constant(normalising.radii, len(row))
        inside = normalising.share.at(part.centres(row, column), radii, self.check)
        factor[row, column] /= inside.clip(SMALLEST_SHARE, 1)


def _scaled(job: Job | None, factor: Array, check: Check) -> Array:
    return factor * (0 if job is None else job(check))
