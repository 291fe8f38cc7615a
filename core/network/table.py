"""The lixels as a caller gets them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from pyproj import CRS

from ..crs.frame import Frame
from ..interop.frames import line_frame
from ..interop.summary import Summarised
from ..model.arrays import Array, run_starts
from ..model.messages import format_number
from .lixels import Lixels

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

FIELDS = ("density", "expected", "length", "source_id")


@dataclass(frozen=True, repr=False)
class LixelTable(Summarised):
    """Lixel i is the line through xy[starts[i]:starts[i + 1]], in `crs`.

    density: at its midpoint. expected: the events on it. length: in metres.
    """

    xy: Array
    starts: Array
    density: Array
    expected: Array
    length: Array
    source_id: Array
    crs: CRS | None = None

    def to_geopandas(self) -> GeoDataFrame:
        columns = {name: getattr(self, name) for name in FIELDS}
        return line_frame(columns, self.xy, self.starts, self.crs)

    def summary(self) -> dict[str, object]:
        kilometres = format_number(self.length.sum() / 1000, 4)
        return {
            "lixels": f"{len(self.length):,}, {kilometres} km in all",
            "highest density": float(self.density.max()),
        }


def lixel_table(
    lixels: Lixels, density: Array, expected: Array, frame: Frame, ids: Array
) -> LixelTable:
    pieces, graph = lixels.pieces, lixels.graph
    first = run_starts(pieces.owner)
    stops = np.append(first[1:], len(pieces))
    xy = np.insert(pieces.start, stops, pieces.end[stops - 1], axis=0)
    starts = np.append(first + np.arange(len(first)), len(xy))
    source = ids[graph.segments.owner[graph.first[lixels.edge]]]
    length = lixels.size[lixels.edge] * frame.metres_per_unit
    return LixelTable(xy, starts, density, expected, length, source, frame.crs)
