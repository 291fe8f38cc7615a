"""A study area among walls, whose edge correction must not make up for what the walls keep in."""

from __future__ import annotations

import numpy as np

from ..area.correction import Correction, Share
from ..geometry.segments import Segments
from ..model.arrays import Array, groups, pair_keys
from ..model.feedback import Check, Feedback
from ..model.grid import Grid, Window
from ..model.kernels import Kernel
from .reflecting import Reflecting
from .walls import Walls


def among_walls(area: Correction | None, walls: Walls | None) -> Correction | None:
    if area is None or walls is None:
        return area
    return _WalledArea(area, walls)


class _WalledArea(Correction):
    def __init__(self, area: Correction, walls: Walls) -> None:
        super().__init__(area.edges, area.every_turn, area.method, area.frame)
        self.walls = walls

    def cell_shares(self, edges: Segments, grid: Grid, window: Window) -> Array:
        return self.walls.covered_share(edges, window)

    def share(self, kernel: Kernel, radii: Array, feedback: Feedback) -> Share:
        plain = super().share(kernel, radii, feedback)
        return (
            _ReflectedShare(plain, self.walls, self.edges) if self.walls.rule == "keep" else plain
        )


class _ReflectedShare:
    """The share of a reflected kernel that lies inside the study area."""

    SMALLEST = 1e-4

    def __init__(self, plain: Share, walls: Walls, edges: Segments) -> None:
        self._plain, self._walls, self._edges = plain, walls, edges
        self._rule = Reflecting(walls.footprint, walls.radius, walls.means)

    def reach(self, radius: float) -> float:
        return self._plain.reach(radius)

    def at(self, xy: Array, radii: Array, check: Check) -> Array:
        walls, places = self._walls, self._walls.place(xy)
        clearances, shares = walls.clearances(places), self._plain.at(xy, radii, check).copy()
        touched = np.flatnonzero(np.isfinite(clearances))
        homes, found = walls.homes(places[touched], clearances[touched])
        touched, homes = touched[found], homes[found]
        blocks = homes // self._rule.side
        for _, own in groups(pair_keys(*blocks.T)):
            wide = walls.around(homes[own], self._rule.reach)
            local = places[touched[own]] - walls.origin(wide), homes[own] - wide[1::-1]
            held = walls.covered_share(self._edges, wide)
            shares[touched[own]] = self._rule.shares(walls.within(wide, 1), *local, held, check)
        return shares
