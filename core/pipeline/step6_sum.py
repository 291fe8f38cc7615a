"""From a scene with radii to a surface: the steps that points, lines and risk share."""

from __future__ import annotations

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..area.correction import AreaField, LocalRadii, Normalising
from ..crs.frame import Frame
from ..engine import segments
from ..engine.planar import PlanarField
from ..engine.run import Field, Magnifiable
from ..engine.sphere import SphereField, sphere_volumes
from ..engine.tile import Check
from ..model.arrays import Array, constant, is_constant, span, typical
from ..model.feedback import Feedback, as_check, checkpoint
from ..model.grid import Grid, Window
from ..model.kernels import Kernel
from ..model.messages import KdeError, Message
from ..model.units import Units
from ..raster.layout import Layout, reach_bounds
from ..raster.surface import PREPARATION, Audit, Surface
from ..samples.samples import Samples
from .step2_place import Scene

CELLS_PER_RADIUS = 10
_FEWEST_CELLS_PER_RADIUS = 2.5
_MOST_PIECES = 50_000_000


@dataclass(frozen=True)
class Estimator:
    scene: Scene
    kernel: Kernel
    tolerance: float
    units: Units
    feedback: Feedback

    @property
    def frame(self) -> Frame:
        return self.scene.frame

    def smoothing(self, radius: float) -> float:
        """The equivalent quartic radius across the kernel's short axis."""
        return self.kernel.quartic_radius(radius) / math.sqrt(self.kernel.axis_ratio)

    def grid(self, samples: Samples, layout: Layout) -> Grid:
        if self.scene.correction is None:
            bounds = reach_bounds(samples, self.frame, self.kernel, self.tolerance)
        else:
            bounds = self.scene.correction.bounds
        cell = self.smoothing(typical(samples.radii)) / CELLS_PER_RADIUS
        return layout.grid(self.frame, bounds, cell)

    def volumes(self, radii: Array) -> Array:
        """Each kernel's integral in m², at a peak of 1."""
        some = radii[:1] if is_constant(radii) else radii
        if self.frame.is_geodesic:
            volumes = sphere_volumes(self.kernel, some)
        else:
            volumes = self.kernel.plane_volume() * some**2
        return constant(volumes[0], len(radii)) if is_constant(radii) else volumes

    def field(self, samples: Samples, grid: Grid, scale: float | None, per_cell: bool) -> Field:
        """The density per m² times `scale`, or for None the raw sum; edge-corrected and clipped."""
        correction = self.scene.correction
        if samples.halves is not None:
            samples = self._short_segments(samples)
        if correction is not None:
            samples = correction.adjust(samples, self.kernel, self.feedback)
        peaks = self._peaks(samples, scale)
        inner = self.plain_field(samples, peaks, grid, per_cell)
        smallest, largest = span(samples.radii)
        radii: float | LocalRadii = largest
        if smallest < largest and correction is not None and correction.method == "normalise":
            weighted, plain = (
                self.plain_field(samples, np.abs(peaks) * by, grid) for by in (samples.radii, 1)
            )
            radii = partial(_mean_radii, weighted, plain, (smallest, largest))
        return self.clipped(inner, grid, radii, samples.radii, per_cell)

    def plain_field(
        self, samples: Samples, peaks: Array, grid: Grid, per_cell: bool = False
    ) -> Magnifiable:
        shown = None if self.scene.correction is None else self.scene.correction.covers
        if self.frame.is_geodesic:
            return SphereField(samples, peaks, grid, self.kernel, self.tolerance, per_cell, shown)
        if per_cell:
            peaks = peaks * self.frame.cell_areas(grid)[0]
        unit = self.frame.metres_per_unit
        return PlanarField(samples, peaks, grid, unit, self.kernel, self.tolerance, shown)

    def clipped(
        self,
        inner: Magnifiable,
        grid: Grid,
        radii: float | LocalRadii,
        extremes: Array,
        per_cell: bool,
    ) -> Field:
        """`extremes` holds the smallest and the largest radius."""
        correction, normalising = self.scene.correction, None
        if correction is None:
            return inner
        if correction.method == "normalise":
            share = correction.share(self.kernel, extremes, self.feedback)
            normalising = Normalising(share, radii, share.reach(span(extremes)[1]))
        check = as_check(self.feedback)
        return AreaField(inner, grid, correction.every_turn, per_cell, normalising, check)

    def scale(self, samples: Samples) -> float | None:
        if self.units.value == "raw":
            return None
        return self.units.scale(float(samples.weights.sum()), lines=samples.halves is not None)

    def surface(
        self,
        samples: Samples,
        grid: Grid,
        radius: float,
        executor: Executor | None,
        tags: Mapping[str, str] | None = None,
    ) -> Surface:
        scale, per_cell = self.scale(samples), self.units.value == "count"
        field = self.field(samples, grid, scale, per_cell)
        if scale is None:
            volume = float(np.sum(samples.weights * self.volumes(samples.radii)))
        else:
            volume = float(samples.weights.sum()) * scale
        shares = None
        if abs(samples.weights.sum()) > 1e-9 * max(map(abs, span(samples.weights))) and volume:
            shares = (np.ones(grid.rows) if per_cell else self.frame.cell_areas(grid)) / volume
        audit = Audit(shares, self.coarse_warning(grid, typical(samples.radii)))
        label = self.units.label(lines=samples.halves is not None)
        return self.assemble(field, grid, radius, label, audit, executor, tags)

    def coarse_warning(self, grid: Grid, radius: float) -> Message | None:
        cell = max(grid.cell_width, grid.cell_height) * self.frame.metres_per_unit
        if self.smoothing(radius) >= _FEWEST_CELLS_PER_RADIUS * cell:
            return None
        return Message(
            "Cells of {cell} are too coarse for a radius of {radius}, so weight is lost or gained "
            "between their centres. Use cells of {fits} or less, or a larger radius.",
            cell=self.units.show(cell),
            radius=self.units.show(radius),
            fits=self.units.show(float(f"{self.smoothing(radius) / 4:.2g}")),
        )

    def assemble(
        self,
        field: Field,
        grid: Grid,
        radius: float,
        label: Message,
        audit: Audit,
        executor: Executor | None,
        tags: Mapping[str, str] | None = None,
        has_nodata: bool = False,
    ) -> Surface:
        scene, kernel = self.scene, self.kernel
        cell = grid.cell_width * self.frame.metres_per_unit
        self.feedback.info(
            Message(
                "Raster: {columns} × {rows} cells of {cell}. Unit: {unit}.",
                columns=grid.columns,
                rows=grid.rows,
                cell=self.units.show(cell),
                unit=label,
            )
        )
        described = {
            "RADIUS": repr(float(radius)),
            "RADIUS_UNIT": "m",
            "KERNEL": kernel.name,
            "METHOD": "geodesic" if self.frame.is_geodesic else "planar",
            "METRES_PER_UNIT": repr(self.frame.metres_per_unit),
            "VALUE": self.units.value,
            "TOLERANCE": repr(float(self.tolerance)),
        }
        if not kernel.is_round or kernel.decay:
            shape = f"norm={kernel.norm} ratio={kernel.axis_ratio} angle={kernel.angle}"
            described["SHAPE"] = f"{shape} decay={kernel.decay}"
        if scene.correction is not None:
            described["EDGE_CORRECTION"] = scene.correction.method
        checkpoint(self.feedback, PREPARATION)
        return Surface(
            grid,
            float(radius),
            cell,
            label,
            {**described, **(tags or {})},
            scene.used,
            scene.skipped,
            has_nodata or scene.correction is not None,
            field,
            audit,
            self.feedback,
            executor,
        )

    def _peaks(self, samples: Samples, scale: float | None) -> Array:
        if scale is None:
            return samples.weights
        volumes = self.volumes(samples.radii)
        if is_constant(samples.weights) and is_constant(volumes):
            return constant(samples.weights[0] * scale / volumes[0], len(samples))
        return samples.weights * scale / volumes

    def _short_segments(self, samples: Samples) -> Samples:
        radius = float(samples.radii[0])
        longest = (
            segments.LONGEST * min(radius, self.smoothing(radius)) / self.frame.metres_per_unit
        )
        halves = np.zeros((1, 2)) if samples.halves is None else samples.halves
        if 2 * np.hypot(*halves.T).sum() / longest > _MOST_PIECES:
            raise KdeError(
                "A radius of {radius} is too small for lines this long. Use a larger radius, or "
                "fewer lines.",
                radius=self.units.show(radius),
            )
        return samples.cut(longest)


def _mean_radii(
    weighted: Field, plain: Field, limits: tuple[float, float], window: Window, check: Check
) -> Array:
    """The mean radius of the kernels that cover each cell, by their height there; 0 if none."""
    above, below = weighted.job(window), plain.job(window)
    if above is None or below is None:
        return np.zeros(window.shape)
    heights = below(check)
    mean = np.divide(above(check), heights, out=np.zeros(window.shape), where=heights > 0)
    return mean.clip(*limits) * (heights > 0)
