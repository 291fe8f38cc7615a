"""Steps 6 and 7 for several bands on one grid. Each is summed only when it is wanted."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..engine import accelerator
from ..engine.combine import EmptyField
from ..model.feedback import Feedback
from ..model.grid import Grid
from ..model.messages import Message
from ..raster.stack import Bands, Stack
from ..raster.surface import Audit, Surface
from .step1_check import Request
from .step2_place import Scene
from .step3_smooth import Smoothing, outline_for
from .step5_scale import Scale
from .step6_sum import Band
from .step7_describe import describe

Adder = Callable[[Scene, Smoothing, Grid, Scale, Request], Band]
# A band's kernels, with their scale and the way to sum them; None if it has none.
Recipe = Callable[[int], "tuple[Smoothing, Scale, Adder] | None"]


def stack_bands(
    bands: Bands,
    recipe: Recipe,
    label: Message,
    scene: Scene,
    whole: Smoothing,
    grid: Grid,
    request: Request,
) -> Stack:
    """`whole` has the samples of all the bands."""
    tags = {"BANDS": bands.dimension}
    of_kernels = whole.mode != "balloon"
    base = describe(
        Band(EmptyField([]), label, None, of_kernels=of_kernels, tags=tags),
        scene,
        whole,
        grid,
        request,
    )
    if not any(recipe(number) for number in range(len(bands.names))):
        lone = Message("The raster is empty: no event is near any band. Check START and END.")
        base = replace(base, _audit=replace(base._audit, empty=lone))
    if base._audit.coarse is not None:
        request.feedback.warn(base._audit.coarse)
    area = outline_for(scene, whole, grid)
    if whole.kernel.profile.power is not None:
        # No one band would repay loading the compiled sweep, but all together may.
        accelerator.consider(min(1e-7 * grid.cells * len(bands.names), 3e-6 * len(whole.samples)))

    def surface(number: int, feedback: Feedback) -> Surface:
        own = replace(base, _feedback=feedback, _audit=Audit(None))
        if (found := recipe(number)) is None:
            empty = EmptyField(grid.windows())
            per_cell = request.units.value == "count"
            return replace(
                own, _field=area.clip(empty, grid, None, per_cell, feedback) if area else empty
            )
        smoothing, scale, add = found
        band = add(scene, smoothing, grid, scale, replace(request, feedback=feedback))
        audit = Audit(band.row_shares, holds_all=base._audit.holds_all and not base._audit.coarse)
        return replace(own, radius=smoothing.radius, _field=band.values, _audit=audit)

    return base.as_kind(Stack, bands=bands, _surface=surface)
