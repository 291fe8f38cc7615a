"""The hot spots of a density raster."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..analysis.hotspots import Spot, point_counter, ranked_spots, tracer_for
from ..analysis.thresholds import find_thresholds
from ..model.feedback import Feedback, Stage, checkpoint
from ..raster.blocks import Blocks


def hot_spots(
    blocks: Blocks,
    levels: Sequence[float],
    level_type: str,
    feedback: Feedback,
    points: Any = None,
    points_crs: Any = None,
) -> list[Spot]:
    """Return the spots, widest level first. They are as wide as the radius that made the raster."""
    blocks = blocks.within_one_turn()
    counter = None if points is None else point_counter(points, points_crs, blocks, feedback)
    thresholds, total = find_thresholds(blocks, levels, level_type, Stage(feedback, 0, 0.3))
    tracers = [tracer_for(blocks, threshold) for threshold in thresholds]
    for window, values in blocks.strips(Stage(feedback, 0.3, 0.8)):
        volumes = blocks.volumes(window, values)
        for tracer in tracers:
            checkpoint(feedback)
            tracer.add(window, values, volumes)

    spots = []
    for level, tracer in sorted(zip(levels, tracers), key=lambda pair: pair[1].threshold):
        spots += ranked_spots(tracer, level, blocks, total, counter, feedback)
    return spots
