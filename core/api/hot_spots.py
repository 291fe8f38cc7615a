"""The hot spots of a density raster."""

from __future__ import annotations

from collections.abc import Sequence

from ..analysis.hotspots import HotSpots, point_counter, ranked_spots
from ..analysis.outlines import trace_p_values, trace_values, trace_volumes
from ..analysis.thresholds import checked_levels, find_thresholds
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
from ..model.checks import require_choice
from ..model.feedback import QUIET, Feedback, Stage
from ..model.messages import Message
from ..model.options import LEVEL_TYPES, SUSPECT_ROWS
from ..raster.blocks import Blocks
from ..raster.sources import as_blocks
from ..raster.surface import Surface


def hot_spots(
    raster: Surface | PathLike | Vector | Blocks,
    *,
    levels: Sequence[float] | float = (50, 95),
    level_type: str = "volume",
    points: Points | None = None,
    crs: CrsLike = DEFAULT_CRS,
    feedback: Feedback = QUIET,
    suspect_rows: str = "skip",
) -> HotSpots:
    """Outline and rank the regions above each level. They are as wide as the raster's radius.

    raster: a `Surface`, a DataArray, or the path of any raster file.
    level_type: percent of the "volume", percent of the "peak", or the raster's own "value".
    points: are counted in each spot. `crs` is theirs.
    """
    require_choice(level_type, LEVEL_TYPES, "level_type")
    require_choice(suspect_rows, SUSPECT_ROWS, "suspect_rows")
    levels = checked_levels(levels, level_type)
    counted = None if points is None else point_layer(points, crs)
    blocks = as_blocks(raster, feedback).within_one_turn()
    counter = (
        None
        if counted is None
        else point_counter(counted.features, counted.crs, blocks, suspect_rows, feedback)
    )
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
    feedback.progress(1.0)
    return HotSpots(spots, blocks.grid.crs, blocks.p_values)
