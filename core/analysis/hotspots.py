"""Ranked hot spot polygons from a density raster."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, overload

import numpy as np
from pyproj import CRS

from ..crs.frame import Frame
from ..crs.globe import wrap
from ..geometry.coverage import SortedPoints
from ..geometry.segments import Segments
from ..interop.frames import point_frame, polygon_frame
from ..interop.summary import Summarised
from ..model.arrays import Array
from ..model.feedback import Feedback, checkpoint
from ..model.messages import Message, format_number
from ..pipeline.step2_place import project_rows
from ..raster.blocks import Blocks
from ..samples.features import Features
from ..samples.rows import Rows
from ..samples.strays import drop_misplaced
from .contours import Region, Tracer
from .seams import on_the_map, parted_at_180, passes_180

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_FIELDS = {
    "level": float,
    "threshold": float,
    "area_km2": float,
    "share": float,
    "peak": float,
    "rank": int,
    "count": int,
}


@dataclass(frozen=True)
class Spot:
    """One connected region at one level. `parts` are as in `Region`.

    share: of the raster's volume, or for p-values of its area, from 0 to 1.
    rank: 1 for the level's largest share.
    group: the name of its band, in a raster of groups or times.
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
    group: str | None = None

    @property
    def rings(self) -> list[Array]:
        return [ring for part in self.parts for ring in part]


@dataclass(frozen=True, repr=False)
class HotSpots(Summarised, Sequence[Spot]):
    """The spots, widest level first, in `crs`. `p_values`: whether the raster held those."""

    spots: list[Spot]
    crs: CRS | None
    p_values: bool = False
    has_groups: bool = False

    @property
    def fields(self) -> dict[str, type]:
        return {**_FIELDS, "group": str} if self.has_groups else dict(_FIELDS)

    def __len__(self) -> int:
        return len(self.spots)

    @overload
    def __getitem__(self, index: int) -> Spot: ...

    @overload
    def __getitem__(self, index: slice) -> list[Spot]: ...

    def __getitem__(self, index: int | slice) -> Spot | list[Spot]:
        return self.spots[index]

    @property
    def peaks(self) -> list[Spot]:
        """One spot for each peak, hottest first: the narrowest that has it."""
        narrowest = {(spot.group, spot.peak_xy): spot for spot in self.spots}.values()
        return sorted(narrowest, key=lambda spot: spot.peak, reverse=not self.p_values)

    def to_geopandas(self, peaks: bool = False) -> GeoDataFrame:
        """The polygons; or with `peaks`, the highest cell of each."""
        spots = self.peaks if peaks else self.spots
        columns = {name: [getattr(spot, name) for spot in spots] for name in self.fields}
        if peaks:
            return point_frame(columns, [spot.peak_xy for spot in spots], self.crs)
        return polygon_frame(columns, (spot.parts for spot in spots), self.crs)

    def summary(self) -> dict[str, object]:
        facts: dict[str, object] = {"spots": len(self), "CRS": self.crs}
        for level in dict.fromkeys(spot.level for spot in self.spots):
            areas = [spot.area_km2 for spot in self.spots if spot.level == level]
            facts[f"level {level:g}"] = f"{len(areas):,} with {format_number(sum(areas), 4)} km²"
        return facts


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


def point_counter(
    features: Features, crs: CRS | None, blocks: Blocks, suspect_rows: str, feedback: Feedback
) -> SortedPoints:
    if features.count == 0:
        return SortedPoints(features.xy)
    rows = Rows(features)
    drop_misplaced(rows, crs, feedback, suspect_rows)
    xy = project_rows(rows, crs, Frame(blocks.grid.crs, 1.0), feedback, may_park=True)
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
