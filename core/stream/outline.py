"""The few points of a stream that decide its working CRS, or its extent on the globe."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from ..crs.globe import Globe, wrap
from ..model.arrays import Array, run_starts


@dataclass
class Outline:
    """`choose` picks the same points from any set that holds them, if they keep their order."""

    choose: Callable[[Array], Array]
    xy: Array = field(default_factory=lambda: np.empty((0, 2)))

    @classmethod
    def of(cls, every: Iterable[Array], choose: Callable[[Array], Array]) -> Outline:
        outline = cls(choose)
        for xy in filter(len, every):
            outline.add(cls(choose, xy[np.unique(choose(xy))]))
        return outline

    def add(self, later: Outline) -> None:
        xy = np.concatenate([self.xy, later.xy])
        self.xy = xy[np.unique(self.choose(xy))] if len(xy) else xy


def outermost_on(globe: Globe, reach: float, lonlat: Array) -> Array:
    """Those whose kernels reach furthest: north, south, and each way from each whole degree."""
    longitude, latitude = wrap(lonlat[:, 0]), lonlat[:, 1]
    sideways, degree = globe.longitude_reach(latitude, reach), np.floor(longitude)
    chosen = [np.array([latitude.argmin(), latitude.argmax()])]
    for ends in (longitude, longitude - sideways, -longitude - sideways):
        order = np.lexsort((ends, degree))
        chosen.append(order[run_starts(degree[order])])
    return np.concatenate(chosen)
