"""Ranked hot spot polygons from a density raster."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..crs import globe
from ..crs.frame import Frame
from ..crs.systems import as_crs
from ..geometry.coverage import SortedPoints
from ..geometry.segments import Segments
from ..model.arrays import Array
from ..model.feedback import Feedback, checkpoint
from ..model.messages import Message
from ..pipeline.step2_place import project_rows
from ..raster.blocks import Blocks
from ..samples.features import as_points
from ..samples.rows import Rows
from ..samples.strays import drop_misplaced
from .contours import Region, Tracer


@dataclass(frozen=True)
class Spot:
    """One connected region at one level. `rings` starts with the outer ring.

    share: of the raster's volume, from 0 to 1. rank: 1 for the level's largest share.
    """

    rings: list[Array]
    level: float
    threshold: float
    area_km2: float
    share: float
    peak: float
    peak_xy: tuple[float, float]
    rank: int
    count: int | None


def ranked_spots(
    tracer: Tracer,
    level: float,
    blocks: Blocks,
    total: float,
    counter: SortedPoints | None,
    feedback: Feedback,
) -> list[Spot]:
    """`total` is the raster's volume."""
    spots = []
    regions = sorted(tracer.regions(), key=lambda region: (-region.volume, -region.peak))
    _report(level, tracer.threshold, regions, feedback)
    for rank, region in enumerate(regions, 1):
        checkpoint(feedback)
        rings = sorted(region.rings, key=lambda ring: -np.ptp(ring[:, 0]))
        area, share = blocks.ground_area(rings) / 1e6, float(region.volume / (total or 1))
        count = None if counter is None else len(counter.inside(Segments.around(rings)))
        peak = float(region.peak)
        spots.append(
            Spot(rings, level, tracer.threshold, area, share, peak, region.peak_xy, rank, count)
        )
    return spots


def distinct_peaks(spots: Sequence[Spot]) -> list[Spot]:
    """One spot for each peak, highest first: the narrowest that has it."""
    return sorted({spot.peak_xy: spot for spot in spots}.values(), key=lambda spot: -spot.peak)


def point_counter(points: Any, crs: Any, blocks: Blocks, feedback: Feedback) -> SortedPoints:
    features, crs, grid = as_points(points), as_crs(crs), blocks.grid
    if features.count == 0:
        return SortedPoints(features.xy)
    rows, frame = Rows(features), Frame(grid.crs, 1.0)
    drop_misplaced(rows, crs)
    project_rows(rows, crs, frame, feedback)
    rows.report(feedback)
    x = globe.wrap(rows.xy[:, 0], grid.left) if frame.is_geodesic else rows.xy[:, 0]
    return SortedPoints(np.column_stack([x, rows.xy[:, 1]]))


def _report(level: float, threshold: float, regions: list[Region], feedback: Feedback) -> None:
    say = feedback.info if regions else feedback.warn
    say(
        Message(
            "Level {level}: values from {threshold}. Spots: {count}.",
            level=level,
            threshold=threshold,
            count=len(regions),
        )
    )
    if cut := sum(region.is_cut for region in regions):
        feedback.warn(
            Message(
                "The raster's edge cuts off {count} of these spots, so their areas and shares are "
                "too small. Compute the density over a larger extent.",
                count=cut,
            )
        )
