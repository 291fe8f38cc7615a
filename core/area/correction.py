"""Edge correction: what the study area does to the samples, and to the tiles."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Protocol

import numpy as np

from ..crs.frame import Frame
from ..engine.run import Job, Magnifiable
from ..geometry.coverage import covered_centres, covered_points, covered_share, edges_near
from ..geometry.segments import Segments
from ..model.arrays import Array, Bounds, bounds_of, constant, span, take, typical
from ..model.feedback import Check, Feedback, as_check
from ..model.grid import Grid, Window
from ..model.kernels import Kernel
from ..model.messages import KdeError, Message
from ..model.options import EDGE_CORRECTIONS
from ..samples.samples import Samples
from .reflection import Mirrors, mirror_tiles
from .share import GlobeShare, PlanarShare

# Gives the radius, in metres, at each cell of a window.
LocalRadii = Callable[[Window, Check], Array]

_PIECES_PER_RADIUS = 16  # for lines, whose pieces are corrected as points are
_OVERHANG = 0.05  # the least q of a large cell whose centre lies outside


class Share(Protocol):
    """q, the share of a kernel that lies inside the area. It is true down to `SMALLEST`."""

    SMALLEST: float

    def reach(self, radius: float) -> float: ...

    def at(self, xy: Array, radii: Array, check: Check) -> Array: ...


@dataclass(frozen=True)
class Correction:
    """A study area in the working CRS. On the globe, `every_turn` repeats it 360° apart."""

    edges: Segments
    every_turn: Segments
    method: str
    frame: Frame
    _on_globe: dict[tuple[Kernel, float], GlobeShare] = field(default_factory=dict)
    _mirrors: dict[tuple[float, float, bytes], Mirrors] = field(default_factory=dict)

    def cell_shares(self, edges: Segments, grid: Grid, window: Window) -> Array:
        return covered_share(edges, grid.part(window))

    @property
    def bounds(self) -> Bounds:
        if not self.frame.is_geodesic:
            return bounds_of(self.edges.start)
        west, south, east, north = self.frame.bounds_of(self.edges.no_longer_than(0.5).start)
        return (west, south, east, north) if east - west < 270 else (-180, south, 180, north)

    @property
    def width(self) -> float:
        """In metres, that of a strip with the same area and outline."""
        edges = self.edges
        return 2 * abs(edges.enclosed_area()) / edges.lengths.sum() * self.frame.metres_per_unit

    def covers(self, xy: Array) -> Array:
        return covered_points(self.every_turn, xy)

    def share(self, kernel: Kernel, radii: Array, feedback: Feedback) -> Share:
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

    def apply(
        self, samples: Samples, kernel: Kernel, feedback: Feedback
    ) -> tuple[Samples, Share | None]:
        """The samples to sum, and the share by which to divide that sum, if any.

        Jones-Diggle reweights the samples. Reflection appends their mirror images.
        """
        if self.method == "none":
            return samples, None
        share = self.share(kernel, samples.radii, feedback)
        if self.method == "normalise":
            return samples, share
        unit = self.frame.metres_per_unit
        radius = kernel.quartic_radius(typical(samples.radii)) / unit
        samples = samples.cut(radius / _PIECES_PER_RADIUS, self.frame)
        if self.method == "reflection":
            reach = share.reach(span(samples.radii)[1])
            # The mirrors' lattice starts at the CRS's origin, so a last digit would shift it far.
            radius, reach = (float(f"{size * unit:.3g}") / unit for size in (radius, 1.005 * reach))
            mirrors = self._mirrors_for(samples.xy, radius, reach, feedback)
            share = PlanarShare(self.edges, kernel, unit, mirrors.filled)
            return Samples.joined([samples, mirrors.copies(samples, feedback)]), share
        return replace(samples, weights=samples.weights / share_at(share, samples, feedback)), None

    def _mirrors_for(self, xy: Array, radius: float, reach: float, feedback: Feedback) -> Mirrors:
        """The last are kept, as the next band mostly needs the same."""
        key = radius, reach, mirror_tiles(xy, radius, reach).tobytes()
        if (mirrors := self._mirrors.get(key)) is None:
            self._mirrors.clear()
            mirrors = self._mirrors[key] = Mirrors(self.edges, xy, radius, reach, feedback)
        return mirrors

    def traced(self, samples: Samples, kernel: Kernel, feedback: Feedback) -> tuple[Samples, Array]:
        """The points of `apply`, with the one that each came from."""
        numbers = np.arange(len(samples))
        if self.method != "reflection":
            return self.apply(samples, kernel, feedback)[0], numbers
        copies = self.apply(replace(samples, weights=numbers), kernel, feedback)[0]
        origin = copies.weights  # a mirror image keeps its weight
        return replace(copies, weights=take(samples.weights, origin)), origin

    def clip(
        self,
        inner: Magnifiable,
        grid: Grid,
        normalising: Normalising | None,
        per_cell: bool,
        feedback: Feedback,
    ) -> AreaField:
        return AreaField(inner, grid, self, per_cell, normalising, as_check(feedback))


def share_at(share: Share, samples: Samples, feedback: Feedback) -> Array:
    inside = share.at(samples.xy, samples.radii, as_check(feedback))
    if capped := int(np.count_nonzero(inside < share.SMALLEST)):
        feedback.warn(
            Message(
                "{count} samples lie where the study area is a sliver beside the radius. Their "
                "correction is capped at {most} times, so part of their weight is lost.",
                count=capped,
                most=1 / share.SMALLEST,
            )
        )
    return inside.clip(share.SMALLEST, 1)


@dataclass(frozen=True)
class Normalising:
    """Divides each cell by q. `radii` is one radius in metres, or finds each cell's."""

    share: Share
    radii: float | LocalRadii
    largest: float
    kernel: Kernel
    frame: Frame


@dataclass(frozen=True)
class AreaField:
    """A field with NoData outside the area.

    A density belongs to its cell's centre, and has data where that is inside. A count belongs to
    the whole cell, and is scaled by the share that is inside.
    """

    inner: Magnifiable
    grid: Grid
    area: Correction
    counts: bool
    normalising: Normalising | None
    check: Check

    @property
    def edges(self) -> Segments:
        return self.area.every_turn

    @property
    def windows(self) -> list[Window]:
        return self.inner.windows

    def job(self, window: Window, gain: float = 1.0) -> Job | None:
        part = self.grid.part(window)
        if not edges_near(self.edges, part.bounds, 0):
            if not covered_centres(self.edges, replace(part, rows=1, columns=1))[0, 0]:
                return None
            factor = np.ones(part.shape)
        elif self.counts:
            factor = self.area.cell_shares(self.edges, self.grid, window)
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
        if not edges_near(self.edges, part.bounds, normalising.share.reach(normalising.largest)):
            return
        row, column = np.nonzero(factor)
        if callable(normalising.radii):
            radii = normalising.radii(window, self.check)[row, column]
            row, column, radii = row[radii > 0], column[radii > 0], radii[radii > 0]
        else:
            radii = constant(normalising.radii, len(row))
        inside = normalising.share.at(part.centres(row, column), radii, self.check)
        if self.counts:
            # A centre may lie outside, even out of reach. The cell's own ground is still there.
            ground = factor[row, column] * normalising.frame.cell_areas(part)[row]
            own = ground / (normalising.kernel.plane_volume() * radii**2)
            inside = np.maximum(inside, np.minimum(_OVERHANG * own, _OVERHANG))
        factor[row, column] /= inside.clip(normalising.share.SMALLEST, 1)


def _scaled(job: Job | None, factor: Array, check: Check) -> Array:
    return factor * (0 if job is None else job(check))
