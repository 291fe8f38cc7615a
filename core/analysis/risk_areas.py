"""The areas in which the risk is raised beyond chance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from pyproj import CRS

from ..crs.frame import Frame
from ..crs.globe import wrap
from ..geometry.coverage import SortedPoints
from ..geometry.segments import Segments
from ..interop.frames import polygon_frame
from ..interop.summary import Summarised
from ..model.arrays import Array
from ..model.feedback import Feedback, muted
from ..model.grid import Grid
from ..raster.blocks import Blocks
from .hotspots import ranked_spots
from .null_models import NullModel
from .outlines import trace_values
from .relabelling import Simulated
from .significance import Chance

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

FIELDS = {"rank": int, "area_km2": float, "cases": float, "expected": float, "p": float}


@dataclass(frozen=True, repr=False)
class RiskAreas(Summarised):
    """One value for each area, strongest first. `parts` are its polygons, as rings in `crs`."""

    parts: Sequence[list[list[Array]]]
    rank: Array
    area_km2: Array
    cases: Array
    expected: Array
    p: Array
    crs: CRS | None

    def __len__(self) -> int:
        return len(self.parts)

    def to_geopandas(self) -> GeoDataFrame:
        return polygon_frame({name: getattr(self, name) for name in FIELDS}, self.parts, self.crs)

    def summary(self) -> dict[str, object]:
        return {
            "areas": len(self),
            "cases": float(self.cases.sum()),
            "expected": float(self.expected.sum()),
        }


def significant_areas(
    simulated: Simulated,
    null: NullModel,
    grid: Grid,
    frame: Frame,
    alpha: float,
    feedback: Feedback,
) -> RiskAreas:
    chance, scores, silent = Chance(simulated.highest, alpha), simulated.scores, muted(feedback)
    # Its root is near enough a straight line between two cells for the outline to be smooth.
    blocks = Blocks(
        grid, lambda window: np.sqrt(scores[window.slices]), False, frame.metres_per_unit
    ).within_one_turn()
    (tracer,) = trace_values(blocks, [chance.outline_score**0.5], silent)
    spots = ranked_spots(tracer, 0, blocks, 1, None, silent)
    spots = sorted(
        (each for each in spots if chance.is_significant(each.peak**2)), key=lambda each: -each.peak
    )
    chance.report(len(spots), float(scores.max()), feedback)
    xy = null.places.xy
    places = SortedPoints(np.column_stack([wrap(xy[:, 0]), xy[:, 1]]) if frame.is_geodesic else xy)
    members = [places.inside(Segments.around(each.rings)) for each in spots]
    cases, expected = (
        np.array([weights[inside].sum() for inside in members], float)
        for weights in (null.observed[0], null.expected(null.observed))
    )
    return RiskAreas(
        [each.parts for each in spots],
        np.arange(1, len(spots) + 1),
        np.array([each.area_km2 for each in spots]),
        cases,
        expected,
        np.array([chance.p(each.peak**2) for each in spots]),
        grid.crs,
    )
