"""Traces the regions at or above one value through a raster's strips, by marching squares.

Contour libraries need the whole raster in memory, and do not say which cells a polygon holds.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..geometry.clusters import cluster_leaders
from ..model.arrays import Array, run_starts
from ..model.grid import Grid, Window

# Keeps a vertex off the cell centres, where two rings could touch and make a polygon invalid.
_CLEARANCE = 1e-4
_SIDES = (0, 0), (1, 1)
# A square's corners, anticlockwise from the top left. Side i runs from corner i to corner i + 1.
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


@dataclass(frozen=True)
class Region:
    """Cells joined by their sides.

    parts: polygons, of which there are several only across the seam of a raster that wraps. Each
    is a list of closed rings with the inside on their left, the outer one first.
    """

    parts: list[list[Array]]
    volume: float
    peak: float
    peak_xy: tuple[float, float]
    is_cut: bool  # by the raster's edge


class Tracer:
    """Give `add` every strip from the top down, then call `regions`.

    wraps: the last column borders on the first. Rings then run a cell past each side.
    poles: whether the top and the bottom row end at a pole, which cuts nothing off.
    by_cells: follow the cells' own edges, and not a line between their centres.

    volume: within all the outlines. slope: how fast that falls as the threshold rises.
    rim: the volume of a ring of cells along them.
    roughness: about how much volume lies on their wrong side.
    """

    def __init__(
        self,
        grid: Grid,
        threshold: float,
        wraps: bool = False,
        poles: Sequence[bool] = (False, False),
        by_cells: bool = False,
    ) -> None:
        if wraps:
            grid = replace(grid, left=grid.left - grid.cell_width, columns=grid.columns + 2)
        self.wraps, self.poles, self.by_cells = wraps, poles, by_cells
        self.volume = self.slope = self.rim = self.roughness = 0.0
        self.grid, self.threshold, self.width = grid, float(threshold), grid.columns + 2
        # The last row seen; a border of NoData all round closes the rings.
        self.values, self.labels = (
            np.full((1, self.width), np.nan),
            np.zeros((1, self.width), np.int64),
        )
        self.count, self.sizes = 1, np.zeros((1, self.width))
        self.slivers: list[Array] = []
        self.links: list[Array] = []
        self.steps: list[Array] = []
        self.points: list[Array] = []
        self.cut: list[Array] = [np.zeros(1, np.int64)]
        self.seam: list[Array] = []
        self.summaries: list[Array] = [np.array([[0, -np.inf, 0]])]

    def add(self, window: Window, values: Array, sizes: Array, volumes: Array) -> None:
        values = values.astype(np.float64)
        if self.wraps:
            values, volumes = np.pad(values, _SIDES, "wrap"), np.pad(volumes, _SIDES)
            sizes = np.pad(sizes, _SIDES)
        inside = values >= self.threshold
        local, count = ndimage.label(inside)
        cell = np.flatnonzero(inside)
        label, height = local.ravel()[cell], values.ravel()[cell]
        if self.wraps:  # a peak is never the copy of a cell
            height[np.isin(cell % self.grid.columns, [0, self.grid.columns - 1])] = -np.inf
        order = np.lexsort((-height, label))
        top = order[run_starts(label[order])]
        volume = np.bincount(label, volumes.ravel()[cell], count + 1)[1:]
        self.volume += float(volume.sum())
        self.summaries.append(
            np.column_stack([volume, height[top], cell[top] + window.row * self.grid.columns])
        )

        labels = np.pad((local.astype(np.int64) + self.count - 1) * inside, ((0, 0), (1, 1)))
        self.count += count
        touching = (labels[0] > 0) & (self.labels[0] > 0)
        self.links.append(np.column_stack([labels[0, touching], self.labels[0, touching]]))
        if self.wraps:
            self.seam += [labels[:, [1, -3]], labels[:, [2, -2]]]
        else:
            self.cut += [labels[:, 1].copy(), labels[:, -2].copy()]
        if window.row == 0 and not self.poles[0]:
            self.cut.append(labels[0].copy())
        self._march(
            window.row,
            np.pad(values, _SIDES, constant_values=np.nan),
            labels,
            np.pad(sizes, _SIDES),
        )
        if window.row + window.rows == self.grid.rows:
            if not self.poles[1]:
                self.cut.append(self.labels[0])
            self._march(self.grid.rows, self.values * np.nan, self.labels * 0, self.sizes * 0)

    def regions(self) -> list[Region]:
        part_of = cluster_leaders(self.count, np.concatenate(self.links))
        leader = cluster_leaders(self.count, np.concatenate(self.links + self.seam))
        volume, height, cell = np.concatenate(self.summaries).T
        volume += np.bincount(
            np.concatenate(self.steps)[:, 2], np.concatenate(self.slivers), self.count
        )
        order = np.lexsort((-height, leader))
        top = dict(zip(np.unique(leader).tolist(), order[run_starts(leader[order])].tolist()))
        volume, cut = np.bincount(leader, volume), set(leader[np.concatenate(self.cut)].tolist())
        peaks = self.grid.centres(*np.divmod(cell, self.grid.columns))
        parts: dict[int, list[list[Array]]] = {}
        for label, rings in self._rings(part_of).items():
            outer_first = sorted(rings, key=lambda ring: -np.ptp(ring[:, 0]))
            parts.setdefault(int(leader[label]), []).append(outer_first)
        return [
            Region(own, volume[label], height[top[label]], tuple(peaks[top[label]]), label in cut)
            for label, own in parts.items()
        ]

    def _march(self, first_row: int, values: Array, labels: Array, sizes: Array) -> None:
        """Record one step of a ring wherever it enters a square of four cell centres."""
        values, labels = np.vstack([self.values, values]), np.vstack([self.labels, labels])
        sizes = np.vstack([self.sizes, sizes])
        self.values, self.labels, self.sizes = (
            each[-1:].copy() for each in (values, labels, sizes)
        )
        inside = labels > 0
        corners = [inside[r : len(inside) - 1 + r, c : self.width - 1 + c] for r, c in _CORNERS]
        for side in range(4):
            square = np.column_stack(np.nonzero(corners[side] & ~corners[(side + 1) % 4]))
            inner, outer = square + _CORNERS[side], square + _CORNERS[(side + 1) % 4]
            # Leave by the nearest side that ends this run of corners, so diagonals stay apart.
            previous, opposite = (corners[side - back][tuple(square.T)] for back in (1, 2))
            leaving = (side - 1 - previous - (previous & opposite)) % 4
            exit_ends = square + _CORNERS[leaving], square + _CORNERS[(leaving + 1) % 4]
            position, fall = self._crossing(values, inner, outer)
            sliver = np.zeros(len(square))
            if self.by_cells:
                position = square + 0.5 + (inner - square - 0.5) * _CLEARANCE
            else:
                onward, _ = self._crossing(values, exit_ends[1], exit_ends[0])
                ends = (inner + outer) / 2, position, onward, (exit_ends[0] + exit_ends[1]) / 2
                sliver = _swept([each - square - 0.5 for each in ends]) * sizes[tuple(inner.T)]
                self._account(sliver, fall, sizes[tuple(inner.T)])
            self.slivers.append(sliver * max(self.threshold, 0))
            self.points.append(
                self.grid.centres(position[:, 0] + first_row - 1, position[:, 1] - 1)
            )
            names = [self._side_name(first_row, *ends) for ends in ((inner, outer), exit_ends)]
            self.steps.append(np.column_stack([*names, labels[tuple(inner.T)]]))

    def _crossing(self, values: Array, inner: Array, outer: Array) -> tuple[Array, Array]:
        """Where the threshold lies between two centres, and how far the values fall there."""
        high, low = values[tuple(inner.T)], values[tuple(outer.T)]
        along = np.nan_to_num((high - self.threshold) / (high - low), nan=0.5)
        return inner + (outer - inner) * along.clip(_CLEARANCE, 1 - _CLEARANCE)[:, None], high - low

    def _account(self, slivers: Array, falls: Array, sizes: Array) -> None:
        """Between an outline and the edges of its cells, the surface is about at the threshold."""
        self.volume += max(self.threshold, 0) * float(slivers.sum())
        self.slope += self.threshold * float(np.nansum(sizes / falls)) / 2
        self.rim += self.threshold * float(sizes[~np.isnan(falls)].sum())
        self.roughness += float(np.nansum(np.abs(slivers) * falls)) / 2

    def _side_name(self, first_row: int, one: Array, other: Array) -> Array:
        doubled = (one + other).astype(np.int64)
        return (doubled[:, 0] + 2 * first_row) * 2 * self.width + doubled[:, 1]

    def _rings(self, leader: Array) -> dict[int, list[Array]]:
        entry, leaving, label = np.concatenate(self.steps).T
        points, order = np.concatenate(self.points), np.argsort(entry)
        following = order[np.searchsorted(entry, leaving, sorter=order)].tolist()
        rings: dict[int, list[Array]] = {}
        for start in range(len(following)):
            path = [start]
            while (step := following[path[-1]]) >= 0:
                following[path[-1]] = -1
                path.append(step)
            if len(path) > 1:
                rings.setdefault(int(leader[label[start]]), []).append(points[path])
        return rings


def _swept(places: list[Array]) -> Array:
    """The area that a ring gains by taking this path, and not the one through the origin."""
    pairs = zip(places, places[1:])
    return (
        np.sum([one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0] for one, other in pairs], axis=0)
        / 2
    )
