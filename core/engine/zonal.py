"""Sums on the globe by binning. A kernel keeps its shape along a parallel, so a row is a product.

As in the plane, the same sum of the weights' magnitudes with the binning error bounds the error of
every cell.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np
from scipy import ndimage

from ..crs.frame import Frame
from ..crs.globe import Globe
from ..model.arrays import Array, uneven_chunks
from ..model.feedback import Check
from ..model.grid import Grid
from ..model.kernels import gauss_rule
from ..samples.samples import Samples
from . import quadratic, stencils
from .segments import GAUSS_NODES, quadrature_errors
from .sphere import angles_on_globe
from .tile import Footprint

_PRODUCT_NS, _STENCIL_NS, _POINT_NS = 0.25, 40.0, 150.0
_MOST_NODES = 16_000_000
_PIECE_NODES = 3  # the length, each way, of the pieces that become points


def gauss_points(pieces: Samples, globe: Globe) -> tuple[Array, Array]:
    """The places and weights of the points that stand for short pieces."""
    places, shares = gauss_rule(GAUSS_NODES)
    xy = (pieces.xy[:, None] + (2 * places - 1)[:, None] * pieces.steps[:, None]).reshape(-1, 2)
    # The ground under a piece is longer at the end nearer the equator.
    lengths = globe.step_lengths(xy, pieces.steps.repeat(GAUSS_NODES, axis=0))
    weights = lengths.reshape(-1, GAUSS_NODES) * shares + 1e-300
    weights *= (pieces.weights / np.einsum("ij->i", weights))[:, None]
    return xy, weights.ravel()


class ZonalLattice:
    """One tile of segments, on a lattice with `refinement` nodes to a cell each way."""

    def __init__(
        self, samples: Samples, grid: Grid, frame: Frame, footprint: Footprint, refinement: int
    ) -> None:
        self.samples, self.grid, self.frame, self.footprint = samples, grid, frame, footprint
        globe, self.radius, self.refinement = frame.globe, float(samples.radii[0]), refinement
        width, height = grid.cell_width / refinement, grid.cell_height / refinement
        self.step = 1.01 * max(width, height) * globe.metres_per_degree
        reach = self.radius * footprint.cut + (_PIECE_NODES + stencils.MARGIN) * self.step
        # For each row, the cells to either side that a kernel can reach from.
        self.sideways = np.ceil(globe.longitude_reach(grid.y, reach) / grid.cell_width).astype(
            np.intp
        )
        self.upwards, self.margin = (
            math.ceil(reach / globe.shortest_degree / height),
            self.sideways.max() + 1,
        )
        rows = (grid.rows - 1) * refinement + 1 + 2 * self.upwards
        left = grid.x[0] - self.margin * grid.cell_width - width / 2
        top = grid.y[0] + (self.upwards + 0.5) * height
        self.nodes = Grid(
            None, left, top, width, height, (grid.columns + 2 * self.margin) * refinement, rows
        )
        lengths = (2 * np.abs(samples.steps) / [width, height]).max(axis=1)
        self.pieces = np.ceil(lengths / _PIECE_NODES).clip(1).astype(np.intp)

    @property
    def cost(self) -> float:
        """Estimated nanoseconds; infinite where the method does not apply."""
        turn, round_a_pole = (
            360 / self.nodes.cell_width,
            2 * self.margin * self.grid.cell_width > 360,
        )
        # There a sample's copies, a turn apart, must fall on the nodes alike.
        if self.nodes.cells > _MOST_NODES or (round_a_pole and abs(turn - round(turn)) > 1e-6):
            return math.inf
        stencil_nodes = 4 * self.upwards * self.refinement * self.sideways.sum()
        each = _STENCIL_NS + (self.grid.columns + 2 * self.margin) * _PRODUCT_NS
        return stencil_nodes * each + GAUSS_NODES * self.pieces.sum() * _POINT_NS

    def error_bound(self, check: Check) -> Array:
        """The most by which each cell of `estimate` can be wrong."""
        scale = np.abs(self.samples.weights).max()  # keeps float32 in range
        mass = np.zeros(self.nodes.cells, np.float32)
        for pieces in self._pieces(check):
            row, column, weights = self._on_nodes(pieces.xy, np.abs(pieces.weights) / scale)
            nearest = np.rint(row).astype(np.intp) * self.nodes.columns + np.rint(column).astype(
                np.intp
            )
            mass += np.bincount(nearest, weights, len(mass))
        errors = _errors_by_distance(self.footprint, round(self.radius / self.step, 3))

        def table(metres: Array) -> Array:
            return errors[np.minimum(metres / self.step + 0.5, len(errors) - 1).astype(np.intp)]

        return 1.001 * scale * self._summed(mass.reshape(self.nodes.shape), table, check)

    def estimate(self, check: Check) -> Array:
        mass = np.zeros(self.nodes.shape)
        for pieces in self._pieces(check):
            points = gauss_points(pieces, self.frame.globe)
            mass += quadratic.spread(*self._on_nodes(*points), self.nodes.shape, check)
        return self._summed(
            mass, lambda metres: self.footprint.height((metres / self.radius) ** 2), check
        )

    def _pieces(self, check: Check) -> Iterator[Samples]:
        for part in uneven_chunks(self.pieces, 1 << 19):
            check()
            yield self.samples.part(part).split(self.pieces[part], self.frame)

    def _on_nodes(self, xy: Array, weights: Array) -> tuple[Array, Array, Array]:
        """The positions and weights of those on the lattice. The others reach no cell."""
        (row, column), (rows, columns) = self.nodes.locate(xy), self.nodes.shape
        on = (row > 0.5) & (row < rows - 1.5) & (column > 0.5) & (column < columns - 1.5)
        return row[on], column[on], weights[on]

    def _summed(self, mass: Array, table: Callable[[Array], Array], check: Check) -> Array:
        """At each cell, the sum of the mass times the table's value at its distance in metres."""
        grid, nodes, step, globe = self.grid, self.nodes, self.refinement, self.frame.globe
        # By column of cells, then row of nodes, so that what one row of cells needs is a matrix.
        by_cell = (
            mass.reshape(nodes.rows, -1, step).transpose(1, 0, 2).reshape(-1, nodes.rows * step)
        )
        tile, latitudes = np.zeros(grid.shape), nodes.y
        for row, half in enumerate(self.sideways.tolist()):
            check()
            first, stop = row * step, row * step + 2 * self.upwards + 1
            apart = np.arange(-half * step, (half + 1) * step) * nodes.cell_width
            angles = angles_on_globe(
                globe, grid.y[row : row + 1], latitudes[None, first:stop], apart[None]
            )[0]
            own = (apart > -180 + 1e-9) & (apart <= 180 + 1e-9)
            stencil = (table(2 * globe.radius * np.sqrt(np.abs(angles))) * own).astype(mass.dtype)
            stencil = (
                stencil.reshape(stop - first, -1, step).transpose(1, 0, 2).reshape(2 * half + 1, -1)
            )
            near = by_cell[
                self.margin - half : self.margin + half + grid.columns, first * step : stop * step
            ]
            for shift, products in enumerate(stencil @ near.T):
                tile[row] += products[shift : shift + grid.columns]
        return tile


@lru_cache(maxsize=16)
def _errors_by_distance(footprint: Footprint, radius: float) -> Array:
    """The most that a piece of weight 1 can err, by the nodes from a cell to its middle."""
    footprint = Footprint(footprint.kernel, footprint.cut)
    binning, length = stencils.errors(footprint, radius, 0.0), math.sqrt(2) * _PIECE_NODES
    distance = np.rint(np.hypot(*(np.indices(binning.shape) - len(binning) // 2))).astype(np.intp)
    errors = np.zeros((2, len(binning) + 2 * _PIECE_NODES))
    np.maximum.at(errors[0], distance, binning)
    y, x = (np.arange(0, len(binning) / 2 + length, step) for step in (1, 0.25))
    quadrature = quadrature_errors(footprint, length / radius, y / radius, x / radius)
    np.maximum.at(errors[1], np.rint(np.hypot(y[:, None], x)).astype(np.intp), quadrature)
    # A piece's outer points lie up to two nodes from its middle, which is itself moved to a node.
    spread = ndimage.maximum_filter1d(errors[0], 5) + ndimage.maximum_filter1d(errors[1], 3)
    return spread.astype(np.float32)
