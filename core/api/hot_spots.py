"""The hot spots of a density raster."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..analysis.hotspots import HotSpots, Spot, point_counter, ranked_spots
from ..analysis.outlines import trace_p_values, trace_values, trace_volumes
from ..analysis.thresholds import NoVolume, checked_levels, find_thresholds
from ..geometry.coverage import SortedPoints
from ..interop.kinds import (
    DEFAULT_CRS,
    CrsLike,
    PathLike,
    Points,
    Vector,
)
from ..interop.layers import (
    point_layer,
)
from ..model.checks import require_choice, require_feedback
from ..model.feedback import QUIET, Feedback, Prefixed, Stage
from ..model.messages import Message, listed
from ..model.options import LEVEL_TYPES, SUSPECT_ROWS
from ..raster.blocks import Blocks
from ..raster.sources import Raster, as_raster
from ..raster.surface import Surface


def hot_spots(
    raster: Surface | PathLike | Vector | Raster,
    *,
    levels: Sequence[float] | float = (50, 95),
    level_type: str = "volume",
    band: int | str | None = None,
    points: Points | None = None,
    crs: CrsLike = DEFAULT_CRS,
    feedback: Feedback = QUIET,
    suspect_rows: str = "skip",
) -> HotSpots:
    """Outline and rank the regions above each level. They are as wide as the raster's radius.

    raster: a `Surface`, a DataArray, or the path of any raster file.
    level_type: percent of the "volume", percent of the "peak", or the raster's own "value".
    band: a name, or a number from 1. By default every band of a `Stack`, or else the first.
    points: are counted in each spot. `crs` is theirs.
    """
    require_feedback(feedback)
    require_choice(level_type, LEVEL_TYPES, "level_type")
    require_choice(suspect_rows, SUSPECT_ROWS, "suspect_rows")
    levels = checked_levels(levels, level_type)
    counted = None if points is None else point_layer(points, crs)
    source = as_raster(raster, feedback)
    bands, log = source.chosen_bands(band, feedback), Prefixed(feedback)
    if counted is not None and source.is_stack:
        feedback.warn(Message("The field count holds all the points, of any group or time."))
    if level_type == "volume" and source.tags.get("KDE_VALUE") == "mean":
        feedback.warn(
            Message("A local mean has no volume to share out. Give the levels as values.")
        )
    spots, blank, counter = [], [], None
    for done, number in enumerate(bands):
        blocks, name = source.blocks(number), source.name(number)
        if counted is not None and counter is None:
            counter = point_counter(counted.features, counted.crs, blocks, suspect_rows, feedback)
        own = log.about(name, done / len(bands), (done + 1) / len(bands))
        try:
            found = _spots(blocks, levels, level_type, counter, own if len(bands) > 1 else feedback)
        except NoVolume:
            blank.append(name)
            if len(blank) == len(bands):
                raise
            continue
        spots += [replace(spot, group=name) for spot in found] if source.is_stack else found
    if blank:
        feedback.warn(
            Message("Bands with no value above 0, and so no spots: {names}.", names=listed(blank))
        )
    if len(bands) > 1:
        feedback.info(
            Message("Bands: {bands}. Spots: {count}.", bands=len(bands), count=len(spots))
        )
    feedback.progress(1.0)
    return HotSpots(spots, source.grid.crs, blocks.p_values, source.is_stack)


def _spots(
    blocks: Blocks,
    levels: Sequence[float],
    level_type: str,
    counter: SortedPoints | None,
    feedback: Feedback,
) -> list[Spot]:
    if blocks.per_cell and blocks.chart is not None and blocks.chart.is_lonlat:
        feedback.warn(
            Message(
                "These cells hold counts and shrink towards the poles, so the spots lean towards "
                "the equator. Use a density raster."
            )
        )
    tracing = Stage(feedback, 0.3, 0.8)
    if blocks.p_values:
        tracers, total = trace_p_values(blocks, levels, level_type, tracing)
    else:
        thresholds, total = find_thresholds(blocks, levels, level_type, Stage(feedback, 0, 0.3))
        if level_type == "volume":
            tracers = trace_volumes(blocks, levels, thresholds, total, tracing)
        else:
            tracers = trace_values(blocks, thresholds, tracing)
    spots = []
    for level, tracer in sorted(zip(levels, tracers), key=lambda pair: pair[1].threshold):
        spots += ranked_spots(tracer, level, blocks, total, counter, feedback)
    return spots
