"""The hot spots of a density raster."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..analysis.hotspots import Spot, point_counter, ranked_spots
from ..analysis.outlines import trace_p_values, trace_values, trace_volumes
from ..analysis.thresholds import find_thresholds
from ..model.feedback import Feedback, Stage
from ..model.messages import Message
from ..raster.blocks import Blocks


def hot_spots(
    blocks: Blocks,
    levels: Sequence[float],
    level_type: str,
    feedback: Feedback,
    points: Any = None,
    points_crs: Any = None,
    suspect_rows: str = "skip",
) -> list[Spot]:
    """Return the spots, widest level first. They are as wide as the radius that made the raster."""
    blocks = blocks.within_one_turn()
    counter = (
        None
        if points is None
        else point_counter(points, points_crs, blocks, suspect_rows, feedback)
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
    return spots
