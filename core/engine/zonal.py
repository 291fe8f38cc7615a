"""Sums on the globe by binning and FFT. Along a parallel, a kernel keeps its shape.

As in the plane, the same convolution of the weights' magnitudes with the binning error bounds the
error of every cell.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import fft, ndimage

from ..crs.frame import Frame
from ..model.arrays import Array, uneven_chunks
from ..model.feedback import Check
from ..model.grid import Grid
from ..model.kernels import gauss_rule
from ..samples.samples import Samples
from . import quadratic, stencils
from .segments import GAUSS_NODES, quadrature_error
from .sphere import angles_on_globe
from .tile import Footprint

_NODE_NS, _STENCIL_NS, _POINT_NS = 6.0, 30.0, 120.0
_MOST_NODES = 16_000_000
_PIECE_NODES = 4  # the length of the pieces that become points
_NOISE = 1e-6  # of float32, as a share of the largest bound


class ZonalLattice:
    """One tile of segments, on a lattice with `refinement` nodes to a cell each way."""

    def __init__(
        self, samples: Samples, grid: Grid, frame: Frame, footprint: Footprint, refinement: int
    ) -> None:
        self.samples, self.grid, self.frame, self.footprint = samples, grid, frame, footprint
        globe, self.radius, self.refinement = frame.globe, float(samples.radii[0]), refinement
        width, height = grid.cell_width / refinement, grid.cell_height / refinement
        self.step = 1.01 * max(width, height) * globe.metres_per_degree
        self.reach = self.radius * footprint.cut + (_PIECE_NODES + stencils.MARGIN) * self.step
        self.sideways = globe.longitude_reach(grid.y, self.reach) / width
        self.half = (
            math.ceil(self.reach / globe.shortest_degree / height),
            math.ceil(self.sideways.max()),
        )
        rows, columns = (
            (cells - 1) * refinement + 1 + 2 * half for cells, half in zip(grid.shape, self.half)
        )
        left, top = (
            grid.x[0] - (self.half[1] + 0.5) * width,
            grid.y[0] + (self.half[0] + 0.5) * height,
        )
        self.nodes = Grid(
            None,
            left,
            top,
            width,
            height,
            fft.next_fast_len(min(columns, _MOST_NODES), real=True),
            rows,
        )
        self.pieces = (
            np.ceil(2 * np.abs(samples.steps) / [width, height] / _PIECE_NODES)
            .max(axis=1)
            .clip(1)
            .astype(np.intp)
        )

    @property
    def cost(self) -> float:
        """Estimated nanoseconds; infinite where the method does not apply."""
        turn = 360 / self.nodes.cell_width
        # Round a pole, a sample's copies a turn apart must fall on the nodes alike.
        if self.nodes.cells > _MOST_NODES or (
            2 * self.half[1] + 4 > turn and abs(turn - round(turn)) > 1e-6
        ):
            return math.inf
        by_row = np.sum(2 * self.nodes.columns * _NODE_NS + 2 * self.sideways * _STENCIL_NS)
        return 2 * self.half[0] * by_row + GAUSS_NODES * self.pieces.sum() * _POINT_NS

    def sum_within(self, budget: float, check: Check) -> Array | None:
        """None if any cell might be wrong by more than the budget."""
        mass, magnitude = self._binned(check)
        scale = magnitude.max() or 1.0  # keeps float32 in range
        spectra = fft.rfft(mass), fft.rfft((magnitude / scale).astype(np.float32))
        values, bound = np.empty((2, *self.grid.shape))
        errors = self._error_profile()
        for row in range(self.grid.rows):
            check()
            values[row], bound[row] = self._row(row, spectra, errors)
            if bound[row].max() * scale > budget:
                return None
        bound = (bound + _NOISE * bound.max()) * scale + 1e-13 * magnitude.sum()
        # A value within its own error may be empty ground, which must be exactly 0.
        doubtful = np.abs(values) <= bound
        if (bound + np.abs(values) * doubtful).max() > budget:
            return None
        return np.where(doubtful, 0, values)

    def _binned(self, check: Check) -> Array:
        nodes, binned = self.nodes, np.zeros((2, *self.nodes.shape))
        for part in uneven_chunks(self.pieces, 1 << 18):
            pieces = self.samples.take(np.arange(part.start, part.stop)).split(
                self.pieces[part], self.frame
            )
            places, shares = gauss_rule(GAUSS_NODES)
            xy = pieces.xy[:, None] + (2 * places - 1)[:, None] * pieces.steps[:, None]
            xy, steps = xy.reshape(-1, 2), pieces.steps.repeat(GAUSS_NODES, axis=0)
            weights = (
                self.frame.globe.step_lengths(xy, steps).reshape(-1, GAUSS_NODES) * shares + 1e-300
            )
            weights = (weights * (pieces.weights / weights.sum(axis=1))[:, None]).ravel()
            row, column = nodes.locate(xy)
            on = (
                (row >= 0.6)
                & (row <= nodes.rows - 1.6)
                & (column >= 0.6)
                & (column <= nodes.columns - 1.6)
            )
            row, column, weights = row[on], column[on], weights[on]
            binned[0] += quadratic.spread(row, column, weights, nodes.shape, check)
            nearest = np.rint(row).astype(np.intp) * nodes.columns + np.rint(column).astype(np.intp)
            binned[1] += np.bincount(nearest, np.abs(weights), nodes.cells).reshape(nodes.shape)
        return binned

    def _error_profile(self) -> Array:
        """The most that a point of weight 1 can err, by its distance in lattice steps."""
        nodes = self.radius / self.step
        errors = stencils.errors(Footprint(self.footprint.kernel, self.footprint.cut), nodes, 0.0)
        offsets = np.indices(errors.shape) - np.reshape(errors.shape, (2, 1, 1)) // 2
        profile = np.zeros(int(math.hypot(*errors.shape)) + 2 * _PIECE_NODES)
        np.maximum.at(profile, np.rint(np.hypot(*offsets)).astype(np.intp), errors)
        profile = ndimage.maximum_filter1d(profile, 3)
        in_reach = np.arange(len(profile)) * self.step <= self.reach
        return profile + in_reach * quadrature_error(
            self.footprint, math.sqrt(2) * _PIECE_NODES / nodes
        )

    def _row(self, row: int, spectra: tuple[Array, Array], errors: Array) -> list[Array]:
        """One row of cells: its values, and their bounds."""
        nodes, half = self.nodes, math.ceil(self.sideways[row])
        rows = slice(row * self.refinement, row * self.refinement + 2 * self.half[0] + 1)
        offsets = np.arange(-half, half + 1)
        offsets = offsets[
            (offsets * nodes.cell_width > -180 + 1e-9) & (offsets * nodes.cell_width <= 180 + 1e-9)
        ]
        squared = angles_on_globe(
            self.frame.globe,
            self.grid.y[row : row + 1],
            nodes.y[None, rows],
            offsets[None] * nodes.cell_width,
        )[0]
        squared = np.abs(squared) * (2 * self.frame.globe.radius) ** 2
        steps = np.minimum(np.sqrt(squared) / self.step + 0.5, len(errors) - 1).astype(np.intp)
        tables = self.footprint.height(squared / self.radius**2), errors[steps].astype(np.float32)
        found = []
        for table, spectrum in zip(tables, spectra):
            stencil = np.zeros((len(table), nodes.columns), table.dtype)
            stencil[:, offsets] = table
            summed = fft.irfft(
                np.einsum("ij,ij->j", fft.rfft(stencil), spectrum[rows]), nodes.columns
            )
            found.append(summed[self.half[1] :: self.refinement][: self.grid.columns])
        return found
