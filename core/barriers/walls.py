"""The barriers on one grid: which kernels they touch, and on which side each point stands."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from ..crs.frame import Frame
from ..engine.tile import Footprint, Shape
from ..geometry.course import FINEST_METRES
from ..geometry.coverage import covered_centres, covered_points, covered_share
from ..geometry.segments import SegmentIndex, Segments, crossings
from ..geometry.versions import ALL_CORES
from ..model.arrays import Array, expand, mesh
from ..model.grid import Grid, Window
from ..model.kernels import Kernel
from ..samples.samples import Samples
from .cells import crossed_cells, shifted

# So that no wall runs through a cell's centre. Such a centre goes east or south, as in a polygon.
_NUDGE = np.array([-0.618e-6, -0.414e-6])
_COPIES = 8
_NEIGHBOURS = np.array(sorted(mesh((-1, -1, 1, 1), 3).tolist(), key=np.linalg.norm), np.intp)
_MOST_PIECES = 1_000_000


def cut_for(kernel: Kernel, tolerance: float) -> float:
    """The radii at which an unbounded kernel ends, so that the far ones cannot cross either."""
    return kernel.reach(float(np.clip(tolerance / 100, 1e-9, 1e-6)))


class Walls:
    """`radius` is in metres. With `means`, kernels are too narrow to be read at the centres."""

    def __init__(
        self,
        segments: Segments,
        rule: str,
        grid: Grid,
        frame: Frame,
        kernel: Kernel,
        radius: float,
        tolerance: float,
        means: bool,
    ) -> None:
        self.rule, self.grid, self.frame, self.tolerance, self.means = (
            rule,
            grid,
            frame,
            tolerance,
            means,
        )
        self.aspect, cell = (
            grid.cell_height / grid.cell_width,
            grid.cell_width * frame.metres_per_unit,
        )
        self.footprint = Footprint(kernel, cut_for(kernel, tolerance), self.aspect)
        self.radius, self.on = radius / cell, min(FINEST_METRES, radius / 1000) / cell
        # A cell's mean comes from all over the cell.
        self.reach = self.radius * self.footprint.cut + means * math.hypot(1, self.aspect) / 2
        walls = Segments(self.place(segments.start), self.place(segments.end), segments.owner)
        self.walls = walls = shifted(walls.take(walls.lengths > 0), _NUDGE)
        self.walls = _lengthened(
            self.within(Window(0, 0, *grid.shape), 2 * self.reach + 3), self.on / 2
        )

    def place(self, xy: Array) -> Array:
        row, column = self.grid.locate(xy)
        return np.column_stack([column, row * self.aspect])

    def origin(self, window: Window) -> Array:
        return np.array([window.column, window.row * self.aspect])

    def box(self, window: Window, margin: float) -> tuple[Array, Array]:
        size = np.array([window.columns - 1, (window.rows - 1) * self.aspect])
        return self.origin(window) - margin, self.origin(window) + size + margin

    def within(self, window: Window, margin: float, walls: Segments | None = None) -> Segments:
        """The walls near a window, from its first centre."""
        walls = self.walls if walls is None else walls
        return shifted(walls.inside_box(*self.box(window, margin)), -self.origin(window))

    def around(self, homes: Array, margin: float) -> Window:
        """The cells within a distance of some."""
        pad = np.ceil([margin, margin / self.aspect]).astype(np.intp) + 1
        low, high = homes.min(axis=0) - pad, homes.max(axis=0) + pad + 1
        return Window(*low[::-1].tolist(), *(high - low)[::-1].tolist())

    def clearances(self, xy: Array) -> Array:
        """Of places, from the nearest wall: a little too small, and infinite beyond `reach`."""
        found = np.full(len(xy), np.inf)
        if len(self.walls) == 0:
            return found
        index, near = self._index, np.flatnonzero(self._may_be_near(xy))
        slack, reach = index.spacing / 2, self.reach
        found[near] = index.tree.query(xy[near], distance_upper_bound=reach + slack, **ALL_CORES)[0]
        doubtful = np.flatnonzero((found > reach) & np.isfinite(found) | (found < slack + self.on))
        found = np.maximum(found - slack, 0)
        found[doubtful] = index.nearest(xy[doubtful], reach)[2]
        return found

    def off_the_walls(self, samples: Samples, area: Segments | None) -> tuple[Samples, Array]:
        """Share each point on a wall among the sides, by their angles; but only within the area.

        Also returns the sample that each new one came from.
        """
        xy = self.place(samples.xy)
        on = np.flatnonzero(self._may_be_near(xy)) if len(self.walls) else np.zeros(0, np.intp)
        if len(on):
            limit = self._index.spacing / 2 + self.on
            on = on[np.isfinite(self._index.tree.query(xy[on], distance_upper_bound=limit)[0])]
            wall, along, apart = self._index.nearest(xy[on], self.on)
            on, wall, along = (each[np.isfinite(apart)] for each in (on, wall, along))
        if len(on) == 0:
            return samples, np.arange(len(samples))
        turns = 2 * np.pi * (np.arange(_COPIES) + 0.382) / _COPIES
        steps = 2 * self.on * np.column_stack([np.cos(turns), np.sin(turns)])
        column, down = (self.walls.point_at(wall, along)[:, None] + steps).reshape(-1, 2).T
        copies = self.grid.centres(down / self.aspect, column)
        kept = np.ones((len(on), _COPIES), bool)
        if area is not None:
            kept = covered_points(area, copies).reshape(kept.shape)
            kept[~kept.any(axis=1)] = True
        counts = np.ones(len(samples), np.intp)
        counts[on] = kept.sum(axis=1)
        origin = expand(counts)[0]
        split = samples.take(origin)
        split.xy[np.isin(origin, on)] = copies[kept.ravel()]
        return replace(split, weights=split.weights / counts[origin]), origin

    def homes(self, xy: Array, clearances: Array) -> tuple[Array, Array]:
        """The (column, row) of a centre in sight of each place; and whether there is one."""
        spacing = np.array([1, self.aspect])
        homes, found = np.rint(xy / spacing).astype(np.intp), np.ones(len(xy), bool)
        unsure = np.flatnonzero(clearances <= np.hypot(*(homes * spacing - xy).T))
        if len(unsure):
            ray = np.repeat(unsure, len(_NEIGHBOURS))
            options = homes[ray] + np.tile(_NEIGHBOURS, (len(unsure), 1))
            rays = Segments(xy[ray], options * spacing, ray)
            lengths = rays.lengths.copy()
            lengths[crossings(rays, self.walls)[0]] = np.inf
            best = lengths.reshape(len(unsure), -1).argmin(axis=1) + len(_NEIGHBOURS) * np.arange(
                len(unsure)
            )
            homes[unsure], found[unsure] = options[best], np.isfinite(lengths[best])
        return homes, found

    def are_parted(self, one: Array, other: Array) -> Array:
        """Whether a wall stands between each two places of the working CRS."""
        rays, parted = (
            Segments(self.place(one), self.place(other), np.arange(len(one))),
            np.zeros(len(one), bool),
        )
        if len(self.walls) and len(rays):
            parted[crossings(rays, self.walls)[0]] = True
        return parted

    def covered_share(self, edges: Segments, window: Window) -> Array:
        """Of each cell, by a polygon. A cell that a wall enters is all on its centre's side."""
        part, shape = self.grid.part(window), window.shape
        share, crossed = (
            covered_share(edges, part),
            crossed_cells(self.within(window, 2 + self.aspect), shape, self.aspect),
        )
        return np.where(crossed, covered_centres(edges, part), share) if crossed.any() else share

    @cached_property
    def _index(self) -> SegmentIndex:
        lengths = self.walls.lengths
        spacing = min(float(lengths.mean()), self.reach / 4)
        return SegmentIndex(self.walls, max(spacing, float(lengths.sum()) / _MOST_PIECES))

    def _may_be_near(self, xy: Array) -> Array:
        """A quick first test, on blocks."""
        middles, margin = self._index.middles, self.reach + self._index.spacing / 2
        side = max(margin / 4, float(np.ptp(middles, axis=0).max()) / 2000)
        steps = math.ceil(margin / side)
        low = middles.min(axis=0) - (steps + 1) * side
        own = ((middles - low) / side).astype(np.intp)
        shape: Shape = tuple(own.max(axis=0) + steps + 2)
        near = np.zeros(shape, bool)
        near[own[:, 0], own[:, 1]] = True
        x, y = (
            ((xy[:, axis] - low[axis]) / side).clip(0, shape[axis] - 1).astype(np.intp)
            for axis in (0, 1)
        )
        return ndimage.maximum_filter(near, 2 * steps + 1)[x, y]


def _lengthened(walls: Segments, by: float) -> Segments:
    """At their loose ends, so that lines which touch still do so after rounding."""
    step, joined = (
        (walls.end - walls.start) * (by / walls.lengths)[:, None],
        walls.continues[:, None],
    )
    return Segments(
        walls.start - step * ~np.roll(joined, 1), walls.end + step * ~joined, walls.owner
    )
