"""The lixels as a caller gets them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Array, run_starts
from .lixels import Lixels


@dataclass(frozen=True)
class LixelTable:
    """Lixel i is the line through xy[starts[i]:starts[i + 1]], in the surface's CRS.

    density: at its midpoint. expected: the events on it. length: in metres.
    """

    xy: Array
    starts: Array
    density: Array
    expected: Array
    length: Array
    source_id: Array


def lixel_table(
    lixels: Lixels, density: Array, expected: Array, unit: float, ids: Array
) -> LixelTable:
    pieces, graph = lixels.pieces, lixels.graph
    first = run_starts(pieces.owner)
    stops = np.append(first[1:], len(pieces))
    xy = np.insert(pieces.start, stops, pieces.end[stops - 1], axis=0)
    starts = np.append(first + np.arange(len(first)), len(xy))
    source = ids[graph.segments.owner[graph.first[lixels.edge]]]
    return LixelTable(xy, starts, density, expected, lixels.size[lixels.edge] * unit, source)
