"""Step 7: make the surface, which says in the log and in its tags what made it."""

from __future__ import annotations

import numpy as np

from ..engine.cell_means import CENTRE_ERROR, fewest_cells
from ..model.arrays import at_most, mesh, probes, span, typical
from ..model.feedback import checkpoint
from ..model.grid import Grid
from ..model.messages import Message, percent
from ..model.units import AREAS
from ..raster.surface import PREPARATION, Audit, Surface
from .step1_check import Request
from .step2_place import Scene
from .step3_smooth import Smoothing, outline_for, walls_for
from .step6_sum import Band

_SURVEY = 5000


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
    _warn_of_seam(scene, smoothing, request)
    _report_barriers(scene, smoothing, grid, request)
    checkpoint(feedback, PREPARATION)
    coarse = _coarse_warning(scene, smoothing, grid, request) if band.of_kernels else None
    # Where weights cancel, a share of their sum says little.
    holds_all = (
        band.of_kernels
        and scene.area is None
        and (scene.barriers is None or scene.barriers.rule == "keep")
        and not request.layout.has_bounds
        and np.prod(span(smoothing.samples.weights)) > 0
    )
    if scene.area is not None and request.units.value != "count":
        _warn_of_hidden_ground(scene, smoothing, grid, request)
    amounts = np.ones(grid.rows)
    if request.units.value in ("density", "probability"):
        amounts = scene.frame.cell_areas(grid) / AREAS[request.units.area].square_metres
    return Surface(
        grid,
        float(smoothing.radius),
        cell,
        band.label,
        {**_tags(scene, smoothing, request), **band.tags},
        scene.used,
        scene.skipped,
        band.has_nodata or scene.area is not None,
        band.values,
        Audit(band.row_shares, coarse, _empty_warning(scene, grid), bool(holds_all), amounts),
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
    if scene.area is not None:
        tags["EDGE_CORRECTION"] = scene.area.method
    if scene.barriers is not None:
        tags["BARRIER_RULE"] = scene.barriers.rule
    if smoothing.mode != "fixed":
        tags["ADAPTIVE"] = smoothing.mode
    if smoothing.neighbours:
        tags["NEIGHBOURS"] = str(smoothing.neighbours)
    return tags


def _empty_warning(scene: Scene, grid: Grid) -> Message:
    middle, data = np.reshape(grid.bounds, (2, 2)).mean(axis=0), scene.samples.xy[0]
    system: Message | str = "x, y"
    if scene.ground is not None and scene.frame.crs is not None:
        middle = scene.frame.chart.lonlat(middle[None])[0]
        data = np.array(scene.frame.globe.mean_position(scene.ground.lonlat))
        system = Message("longitude, latitude")
    return Message(
        "The raster is empty: no kernel reaches the centre of any cell. As {system}, it lies at "
        "{raster}, and the data at {data}. Check the extent or the template, their CRS, and the "
        "cell size.",
        system=system,
        raster="{:.7g}, {:.7g}".format(*middle.round(4)),
        data="{:.7g}, {:.7g}".format(*data.round(4)),
    )


def _warn_of_seam(scene: Scene, smoothing: Smoothing, request: Request) -> None:
    """Only a CRS that the caller chose can have its seam near the data."""
    frame = scene.frame
    if frame.crs is None or frame.is_geodesic or request.projection.is_automatic:
        return
    places = probes(smoothing.samples.xy)
    chart, reach = frame.chart, [smoothing.radius / frame.metres_per_unit, 0]
    places = places[chart.holds(places, 1)]
    if not chart.holds(np.vstack([places - reach, places + reach]), 1).all():
        request.feedback.warn(
            Message(
                "Some kernels reach the edge of this CRS's map, and do not go on at its other "
                "side. The automatic method, with no target CRS or template, avoids this."
            )
        )


def _report_barriers(scene: Scene, smoothing: Smoothing, grid: Grid, request: Request) -> None:
    if (walls := walls_for(scene, smoothing, grid)) is None:
        return
    places = walls.place(smoothing.samples.xy)
    if not (
        np.isfinite(walls.clearances(at_most(_SURVEY, places))).any()
        or np.isfinite(walls.clearances(places)).any()
    ):
        request.feedback.warn(
            Message(
                "No kernel touches a barrier, so they change nothing. Check their layer and its "
                "CRS."
            )
        )
    elif walls.rule == "keep":
        request.feedback.info(Message("Barriers reflect the kernels, which keep their weight."))
    else:
        request.feedback.info(Message("Kernels go round the barriers, and lose what is blocked."))


def _warn_of_hidden_ground(
    scene: Scene, smoothing: Smoothing, grid: Grid, request: Request
) -> None:
    """An island or a stream may lie between the centres, where no cell stands for it."""
    xy = at_most(_SURVEY, scene.samples.xy)
    area = outline_for(scene, smoothing, grid)
    around = np.rint(np.column_stack(grid.locate(xy)))[:, None] + mesh((-2, -2, 2, 2), 5)
    shown = area is None or area.covers(grid.centres(*around.reshape(-1, 2).T))
    if (hidden := 1 - np.reshape(shown, (len(xy), -1)).any(axis=1).mean()) > CENTRE_ERROR:
        request.feedback.warn(
            Message(
                "{share} of the data lies in parts of the study area that are narrower than a "
                "cell, and are NoData. Use smaller cells.",
                share=percent(hidden),
            )
        )


def _coarse_warning(
    scene: Scene, smoothing: Smoothing, grid: Grid, request: Request
) -> Message | None:
    narrow = smoothing.too_narrow(grid, scene.frame)
    if not narrow.any():
        return None
    cell = max(grid.cell_width, grid.cell_height) * scene.frame.metres_per_unit
    radius, show = typical(smoothing.samples.radii[narrow]), request.units.show
    width = smoothing.kernel.narrow_radius(radius)
    fits = show(float(f"{width / fewest_cells(smoothing.kernel) / 1.6:.2g}"))
    if smoothing.at_centres:
        return Message(
            "Cells of {cell} are too coarse for a radius of {radius}, so weight is lost or gained "
            "between their centres. Use cells of {fits} or less, or a larger radius.",
            cell=show(cell),
            radius=show(radius),
            fits=fits,
        )
    return Message(
        "Cells of {cell} are too coarse for {share} of the kernels, with a radius of about "
        "{radius}. Those are averaged over each cell, which keeps their weight and lowers their "
        "peaks. For their true shape, use cells of {fits} or less.",
        cell=show(cell),
        share=percent(float(narrow.mean())),
        radius=show(radius),
        fits=fits,
    )
