"""q: the share of a kernel that lies inside the study area."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy import fft

from ..crs.globe import Globe, wrap
from ..engine import quadratic, stencils
from ..engine.sphere import heights_on_globe
from ..engine.tile import Footprint
from ..geometry.coverage import covered_share, edges_near
from ..geometry.segments import Segments
from ..model.arrays import Array, bounds_of, span
from ..model.feedback import Check
from ..model.grid import Grid
from ..model.kernels import Kernel
from ..model.messages import KdeError

_NODES_PER_RADIUS = 32
_SPECK = 0.02
_LONGEST_SIDE = 700  # nodes
_PIECES = 4000
_RUNG = math.log(2) / 4
_CUT_HEIGHT = 1e-7  # far below the share of a small island, which must not see the cut
_GLOBE_NODES_PER_RADIUS = 8
_MOST_GLOBE_NODES = 40_000_000


class PlanarShare:
    """q comes from a lattice of its own, so its accuracy does not depend on the output's cells.

    filled: gives, for a grid's cells, the share of the ground outside that counts as inside.
    """

    SMALLEST = 1e-10  # that rounding leaves true to a percent

    def __init__(
        self,
        edges: Segments,
        kernel: Kernel,
        metres_per_unit: float,
        filled: Callable[[Grid], Array] | None = None,
    ) -> None:
        self.edges, self.metres_per_unit, self.filled = edges, metres_per_unit, filled
        self.footprint = Footprint(kernel, kernel.reach(_CUT_HEIGHT))
        # The bounding box of a long slanting edge would seem to be near everything.
        self._pieces = edges.no_longer_than(float(edges.lengths.sum()) / _PIECES)

    def reach(self, radius: float) -> float:
        """In CRS units, for a radius in metres."""
        return max(self.footprint.reach(radius / self.metres_per_unit))

    def at(self, xy: Array, radii: Array, check: Check) -> Array:
        """q at places in or beside the area, for radii in metres."""
        if len(xy) == 0:
            return np.empty(0)
        smallest, largest = span(radii)
        if smallest == largest:
            return self._at_one_radius(xy, largest, check)
        level, offset = quadratic.nearest(np.log(radii) / _RUNG)
        shares, result = np.stack(quadratic.weights(offset)), np.zeros(len(xy))
        for rung in range(level.min() - 1, level.max() + 2):
            near = np.flatnonzero(np.abs(level - rung) <= 1)
            found = self._at_one_radius(xy[near], math.exp(rung * _RUNG), check)
            result[near] += found * shares[rung - level[near] + 1, near]
        return result

    def _at_one_radius(self, xy: Array, radius: float, check: Check) -> Array:
        shares = self._on_lattice(xy, radius, _NODES_PER_RADIUS, check)
        if (speck := shares < _SPECK).any():
            # So small a q feels the kernel's tip and rim, which the usual lattice blunts.
            shares[speck] = self._on_lattice(xy[speck], radius, 4 * _NODES_PER_RADIUS, check)
        return shares

    def _on_lattice(self, xy: Array, radius: float, fineness: int, check: Check) -> Array:
        check()
        if len(xy) == 0 or not edges_near(
            self._pieces, bounds := bounds_of(xy), self.reach(radius)
        ):
            return np.ones(len(xy))
        kernel = self.footprint.kernel
        nodes = (
            min(4 * _NODES_PER_RADIUS, fineness * math.sqrt(kernel.axis_ratio))
            / kernel.quartic_radius()
        )
        step = radius / self.metres_per_unit / nodes
        sides = [(bounds[axis + 2] - bounds[axis]) / step for axis in (0, 1)]
        if max(sides) > _LONGEST_SIDE:
            axis, result = int(np.argmax(sides)), np.empty(len(xy))
            lower = xy[:, axis] < (bounds[axis] + bounds[axis + 2]) / 2
            for half in map(np.flatnonzero, (lower, ~lower)):
                result[half] = self._on_lattice(xy.take(half, axis=0), radius, fineness, check)
            return result
        rows, columns = (half + 2 for half in stencils.half_size(self.footprint, nodes))
        width, height = (
            fft.next_fast_len(math.ceil(side) + 2 * margin, real=True)
            for side, margin in zip(sides, (columns, rows))
        )
        grid = Grid(
            None, bounds[0] - columns * step, bounds[3] + rows * step, step, step, width, height
        )
        spectrum = stencils.height_spectrum(self.footprint, nodes, grid.shape)
        cover = covered_share(self.edges, grid)
        if self.filled is not None:
            cover += (1 - cover) * self.filled(grid)
        inside = fft.rfft2(cover) * (spectrum / spectrum[0, 0])
        return quadratic.sample(fft.irfft2(inside, grid.shape), *grid.locate(xy))


class GlobeShare:
    """q for one radius on the globe, where a kernel keeps its shape along a parallel."""

    SMALLEST = 1e-6  # the same in float32

    def __init__(
        self, edges: Segments, globe: Globe, kernel: Kernel, radius: float, check: Check
    ) -> None:
        footprint = Footprint(kernel, kernel.reach(_CUT_HEIGHT))
        self.grid = grid = self._lattice(
            edges, globe, kernel.quartic_radius(radius), radius * footprint.cut
        )
        cover = covered_share(around_the_globe(edges), grid).astype(np.float32)
        areas = globe.cell_areas(grid.y, grid.cell_width, grid.cell_height)
        spectra = fft.rfft(cover)
        half = math.ceil(radius * footprint.cut / globe.shortest_degree / grid.cell_height)
        apart = fft.fftfreq(grid.columns) * grid.columns * grid.cell_width
        sideways = globe.longitude_reach(grid.y, radius * footprint.cut)
        for row, latitude in enumerate(grid.y[:, None]):
            check()
            rows = slice(max(0, row - half), row + half + 1)
            near = np.abs(apart) <= sideways[row]
            heights = heights_on_globe(
                globe,
                latitude,
                grid.y[None, rows],
                apart[None, near],
                np.array([radius]),
                footprint,
            )
            stencil = np.zeros((heights.shape[1], grid.columns), np.float32)
            stencil[:, near] = heights[0] * areas[rows, None]
            inside = (fft.rfft(stencil) * spectra[rows]).sum(axis=0)
            cover[row] = fft.irfft(inside, grid.columns) / stencil.sum()
        self.shares = np.pad(np.pad(cover, ((0, 0), (2, 2)), "wrap"), ((2, 2), (0, 0)), "edge")

    def reach(self, radius: float) -> float:
        """In degrees. Near a pole a kernel spans every longitude."""
        return 360.0

    def at(self, xy: Array, radii: Array, check: Check) -> Array:
        grid = self.grid
        row, column = grid.locate(np.column_stack([wrap(xy[:, 0], grid.left), xy[:, 1]]))
        return quadratic.sample(
            self.shares, row.clip(-1, grid.rows) + 2, column.clip(-1, grid.columns) + 2
        )

    @staticmethod
    def _lattice(edges: Segments, globe: Globe, radius: float, reach: float) -> Grid:
        west, south, east, north = bounds_of(edges.start)
        step = min(radius / _GLOBE_NODES_PER_RADIUS / globe.metres_per_degree, 1.0)
        step = 180 / fft.next_fast_len(math.ceil(180 / step), real=True)
        pad = reach / globe.shortest_degree + 2 * step
        first, stop = (
            round((90 - np.clip(edge, -90, 90)) / step) for edge in (north + pad, south - pad)
        )
        sideways = float(globe.longitude_reach(np.array(max(north, -south)), reach)) + 2 * step
        columns = min(
            round(360 / step), fft.next_fast_len(math.ceil((east - west + 2 * sideways) / step))
        )
        if columns * (stop - first) > _MOST_GLOBE_NODES:
            raise KdeError(
                "The radius is too small to correct the edge of so large an area on the globe. "
                "Use a larger radius, a smaller area, or no edge correction."
            )
        return Grid(None, west - sideways, 90 - first * step, step, step, columns, stop - first)


def around_the_globe(edges: Segments) -> Segments:
    """The outline at three turns of longitude, so that any grid finds it."""
    turns = np.array([[[-360.0, 0.0]], [[0.0, 0.0]], [[360.0, 0.0]]])
    start, end = ((ends + turns).reshape(-1, 2) for ends in (edges.start, edges.end))
    return Segments(start, end, np.tile(edges.owner, 3))
