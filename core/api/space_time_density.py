"""The density of events in space and time."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from datetime import date, time, timedelta

from ..interop.kinds import (
    DEFAULT_CRS,
    AreaLike,
    Cells,
    CrsLike,
    ExtentLike,
    Numbers,
    Points,
    Radius,
)
from ..interop.layers import cells_of, point_layer
from ..model.feedback import QUIET, Feedback
from ..model.kernels import Kernel
from ..model.messages import Message
from ..model.options import AUTOMATIC, Projection
from ..model.units import DEFAULT_UNITS, PER_TIME, SECONDS, Units
from ..pipeline.bands import Adder, stack_bands
from ..pipeline.step1_check import check_request
from ..pipeline.step2_place import place_points
from ..pipeline.step3_smooth import Smoothing, smooth
from ..pipeline.step4_lay_out import lay_out
from ..pipeline.step5_scale import Scale, scale_for
from ..pipeline.step6_sum import sum_density
from ..pipeline.timeline import Timing, drop_untimed, lay_out_time
from ..raster.stack import Stack


@dataclass(frozen=True, eq=False, repr=False)
class TimeStack(Stack):
    """`time_radius` is in the time unit."""

    time_radius: float = 0.0


def space_time_density(
    xy: Points,
    times: Cells,
    *,
    weights: Numbers | None = None,
    crs: CrsLike = DEFAULT_CRS,
    radius: Radius = None,
    time_radius: float | timedelta | None = None,
    time_step: float | timedelta | None = None,
    time_unit: str = "days",
    time_format: str | None = None,
    start: str | date | time | None = None,
    end: str | date | time | None = None,
    time_correction: str = "normalise",
    cycle: str = "none",
    pixel_size: float | None = None,
    extent: ExtentLike = None,
    kernel: str | Kernel = "quartic",
    tolerance: float = 1e-4,
    executor: Executor | None = None,
    study_area: AreaLike = None,
    projection: Projection = AUTOMATIC,
    units: Units = DEFAULT_UNITS,
    feedback: Feedback = QUIET,
    suspect_rows: str = "skip",
) -> TimeStack:
    """Sum w · K(d / r) / r² · k((t − tᵢ) / h) / h at each step. By default per km² per day.

    A change in how events were recorded shows as a change in their density.

    times: a column's name, or one for each feature: dates, date-times, years or text.
    time_radius, time_step: in `time_unit`, which is "days", "hours", "minutes", "weeks" or "years".
    time_format: for text or numbers, such as "DMY", "%d/%m/%Y %H:%M" or "unix".
    start, end: of the bands; by default the first and the last event.
    time_correction: "normalise" makes up for the time before and after the events, or "none".
    cycle: "day", "week" or "year" sums over all the turns of that clock.
    The other arguments are those of `point_density`.
    """
    timing = Timing.of(time_radius, time_step, time_unit, start, end, time_correction, cycle)
    layer = point_layer(xy, crs)
    request = check_request(
        layer.crs,
        radius=radius,
        kernel=kernel,
        projection=projection,
        units=units,
        feedback=feedback,
        pixel_size=pixel_size,
        extent=extent,
        tolerance=tolerance,
        study_area=study_area,
        executor=executor,
        suspect_rows=suspect_rows,
    )
    rows = layer.rows(weights)
    clocks = drop_untimed(rows, cells_of(layer.table, times, "times"), time_format or "", request)
    (scene,) = place_points([(rows, layer.crs)], request)
    timeline = lay_out_time(clocks, rows, scene, timing, request)
    request = replace(request, layout=request.layout.for_bands(len(timeline.at)))
    smoothing, grid = lay_out(scene, smooth(scene, request), request)
    scale, seconds = scale_for(scene.samples, units), SECONDS[time_unit]

    def recipe(band: int) -> tuple[Smoothing, Scale, Adder] | None:
        samples = timeline.samples_at(
            band, smoothing.samples, None if scale.factor is None else seconds
        )
        return (replace(smoothing, samples=samples), scale, sum_density) if len(samples) else None

    label, bands = scale.label, timeline.bands
    if scale.factor is not None:
        label = Message("{amount} {per_time}", amount=label, per_time=PER_TIME[time_unit])
        bands = replace(bands, total=Message("Total {per_time}:", per_time=PER_TIME[time_unit]))
    length = float(f"{timeline.kernel.radius / seconds:.15g}")
    tags = {"TIME_RADIUS": repr(length), "TIME_UNIT": time_unit, "CYCLE": timeline.cycle}
    stack = stack_bands(bands, recipe, label, scene, smoothing, grid, request)
    return replace(stack, tags={**stack.tags, **tags}).as_kind(TimeStack, time_radius=length)
