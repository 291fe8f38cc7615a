"""Ranked hot spot polygons from a density raster."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..crs.frame import Frame
from ..crs.globe import wrap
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
from .seams import on_the_map, parted_at_180, passes_180


@dataclass(frozen=True)
class Spot:
    """One connected region at one level. `parts` are as in `Region`.

    share: of the raster's volume, or for p-values of its area, from 0 to 1.
    rank: 1 for the level's largest share.
    """

    parts: list[list[Array]]
    level: float
    threshold: float
    area_km2: float
    share: float
    peak: float
    peak_xy: tuple[float, float]
    rank: int
    count: int | None

    @property
    def rings(self) -> list[Array]:
        return [ring for part in self.parts for ring in part]


def ranked_spots(
    tracer: Tracer,
    level: float,
    blocks: Blocks,
    total: float,
    counter: SortedPoints | None,
    feedback: Feedback,
) -> list[Spot]:
    """`total` is the raster's volume."""
    regions = sorted(tracer.regions(), key=lambda region: (-region.volume, -region.peak))
    sign = -1 if blocks.p_values else 1  # those are traced upside down
    threshold = level if blocks.p_values else tracer.threshold
    _report(level, threshold, blocks.p_values, regions, feedback)
    shapes = on_the_map([region.parts for region in regions], blocks, feedback)
    outlines = [[ring for part in parts for ring in part] for parts in shapes]
    areas, spots = blocks.ground_areas(outlines) / 1e6, []
    for rank, (region, parts, rings, area) in enumerate(
        zip(regions, parted_at_180(shapes, blocks), outlines, areas.tolist()), 1
    ):
        checkpoint(feedback)
        count = None if counter is None else len(counter.inside(Segments.around(rings)))
        share, (x, y) = float(np.clip(region.volume / (total or 1), 0, 1)), region.peak_xy
        place = (float(wrap(np.array(x))), y) if passes_180(blocks) else (x, y)
        spots.append(
            Spot(
                parts, level, threshold, area, share, sign * float(region.peak), place, rank, count
            )
        )
    return spots


def distinct_peaks(spots: Sequence[Spot], p_values: bool = False) -> list[Spot]:
    """One spot for each peak, hottest first: the narrowest that has it."""
    narrowest = {spot.peak_xy: spot for spot in spots}.values()
    return sorted(narrowest, key=lambda spot: spot.peak, reverse=not p_values)


def point_counter(
    points: Any, crs: Any, blocks: Blocks, suspect_rows: str, feedback: Feedback
) -> SortedPoints:
    features, crs, grid = as_points(points), as_crs(crs), blocks.grid
    if features.count == 0:
        return SortedPoints(features.xy)
    rows = Rows(features)
    drop_misplaced(rows, crs, feedback, suspect_rows)
    xy = project_rows(rows, crs, Frame(grid.crs, 1.0), feedback, may_park=True)
    rows.report(feedback)
    if blocks.chart is not None and blocks.chart.is_lonlat:
        xy = np.column_stack([wrap(xy[:, 0]), xy[:, 1]])
    return SortedPoints(xy)


def _report(
    level: float, threshold: float, p_values: bool, regions: list[Region], feedback: Feedback
) -> None:
    say = feedback.info if regions else feedback.warn
    say(
        Message("P-values up to {level}. Spots: {count}.", level=level, count=len(regions))
        if p_values
        else Message(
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
