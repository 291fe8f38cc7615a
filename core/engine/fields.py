"""Picks the engine that suits the working CRS."""

from __future__ import annotations

from ..crs.frame import Frame
from ..model.arrays import Array, constant, is_constant
from ..model.grid import Grid
from ..model.kernels import Kernel
from ..samples.samples import Samples
from .peak import Shown
from .planar import PlanarField
from .run import Magnifiable
from .sphere import SphereField, sphere_volumes
from .sphere_lines import SphereLinesField


def kernel_field(
    samples: Samples,
    peaks: Array,
    grid: Grid,
    frame: Frame,
    kernel: Kernel,
    tolerance: float,
    per_cell: bool = False,
    shown: Shown = None,
    floor: float | None = None,
) -> Magnifiable:
    """The sum of kernels whose heights are `peaks`, times each cell's area if `per_cell`.

    floor: for points, what the tolerance is a share of, if not the peak.
    """
    if frame.is_geodesic and samples.halves is not None:
        return SphereLinesField(samples, peaks, grid, frame, kernel, tolerance, per_cell, shown)
    if frame.is_geodesic:
        return SphereField(
            samples, peaks, grid, frame.globe, kernel, tolerance, per_cell, shown, floor
        )
    if per_cell:
        peaks = peaks * frame.cell_areas(grid)[0]
    return PlanarField(samples, peaks, grid, frame.metres_per_unit, kernel, tolerance, shown, floor)


def kernel_volumes(kernel: Kernel, radii: Array, frame: Frame) -> Array:
    """Each kernel's integral in m², at a peak of 1."""
    some = radii[:1] if is_constant(radii) else radii
    volumes = (
        sphere_volumes(kernel, some, frame.globe)
        if frame.is_geodesic
        else kernel.plane_volume() * some**2
    )
    return constant(volumes[0], len(radii)) if is_constant(radii) else volumes
