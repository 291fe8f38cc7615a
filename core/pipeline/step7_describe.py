"""Step 7: make the surface, which says in the log and in its tags what made it."""

from __future__ import annotations

from ..model.arrays import Bounds, typical
from ..model.feedback import checkpoint
from ..model.grid import Grid
from ..model.messages import Message
from ..raster.surface import PREPARATION, Audit, Surface
from .step1_check import Request
from .step2_place import Scene
from .step3_smooth import Smoothing
from .step6_sum import Band

_FEWEST_CELLS_PER_RADIUS = 2.5


def describe(
    band: Band, scene: Scene, smoothing: Smoothing, grid: Grid, request: Request
) -> Surface:
    cell, feedback = grid.cell_width * scene.frame.metres_per_unit, request.feedback
    feedback.info(
        Message(
            "Raster: {columns} × {rows} cells of {cell}. Unit: {unit}.",
            columns=grid.columns,
            rows=grid.rows,
            cell=request.units.show(cell),
            unit=band.label,
        )
    )
    checkpoint(feedback, PREPARATION)
    coarse = _coarse_warning(scene, smoothing, grid, request) if band.at_centres else None
    return Surface(
        grid,
        float(smoothing.radius),
        cell,
        band.label,
        {**_tags(scene, smoothing, request), **band.tags},
        scene.used,
        scene.skipped,
        band.has_nodata or scene.correction is not None,
        band.values,
        Audit(band.row_shares, coarse, _empty_warning(scene, grid)),
        feedback,
        request.executor,
    )


def _tags(scene: Scene, smoothing: Smoothing, request: Request) -> dict[str, str]:
    kernel = smoothing.kernel
    tags = {
        "RADIUS": repr(float(smoothing.radius)),
        "RADIUS_UNIT": "m",
        "KERNEL": kernel.name,
        "METHOD": "geodesic" if scene.frame.is_geodesic else "planar",
        "METRES_PER_UNIT": repr(scene.frame.metres_per_unit),
        "VALUE": request.units.value,
        "TOLERANCE": repr(float(smoothing.tolerance)),
    }
    if not kernel.is_round or kernel.decay:
        shape = f"norm={kernel.norm} ratio={kernel.axis_ratio} angle={kernel.angle}"
        tags["SHAPE"] = f"{shape} decay={kernel.decay}"
    if scene.correction is not None:
        tags["EDGE_CORRECTION"] = scene.correction.method
    if smoothing.mode != "fixed":
        tags["ADAPTIVE"] = smoothing.mode
    if smoothing.neighbours:
        tags["NEIGHBOURS"] = str(smoothing.neighbours)
    return tags


def _empty_warning(scene: Scene, grid: Grid) -> Message:
    def box(bounds: Bounds) -> str:
        return "{:.8g}, {:.8g} – {:.8g}, {:.8g}".format(*bounds)

    return Message(
        "The raster is empty: no kernel reaches the centre of any cell. In the working CRS it "
        "covers {raster}, and the data {data}. Check the extent or the template, their CRS, and "
        "the cell size.",
        raster=box(grid.bounds),
        data=box(scene.samples.bounds),
    )


def _coarse_warning(
    scene: Scene, smoothing: Smoothing, grid: Grid, request: Request
) -> Message | None:
    cell = max(grid.cell_width, grid.cell_height) * scene.frame.metres_per_unit
    width, show = smoothing.typical_width, request.units.show
    if width >= _FEWEST_CELLS_PER_RADIUS * cell:
        return None
    return Message(
        "Cells of {cell} are too coarse for a radius of {radius}, so weight is lost or gained "
        "between their centres. Use cells of {fits} or less, or a larger radius.",
        cell=show(cell),
        radius=show(typical(smoothing.samples.radii)),
        fits=show(float(f"{width / 4:.2g}")),
    )
