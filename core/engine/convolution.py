"""Sums by binning and FFT, at a cost that does not depend on the radius.

The same convolution, of the samples' magnitudes with the binning error, bounds the error of
every cell. The caller refines the lattice until that bound fits its budget.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import fft, ndimage

from ..model.arrays import Array, is_constant, pair_keys, span
from ..model.feedback import Check
from . import accelerator, quadratic, stencils
from .tile import Footprint, Shape, Sources

_NODE_NS, _RUNG_NS, _POINT_NS, _STENCIL_NS = 20.0, 16.0, 90.0, 60.0
_SURVEY = 4000
_RUNG_NODES = 1.0  # neighbouring radii of the ladder differ by about this many nodes
_FLOAT32_NOISE, _FLOAT64_NOISE = 2e-6, 1e-14  # of a convolution's largest value
# Interpolating to the cells amplifies the nodes' errors, and errs as binning does.
INTERPOLATION_GAIN = quadratic.GAIN**2 + 1


class Convolution:
    """One tile on a lattice whose nodes are `step` cells apart: 1/k, or a whole number."""

    def __init__(self, sources: Sources, shape: Shape, footprint: Footprint, step: float) -> None:
        self.sources, self.shape, self.footprint, self.step = sources, shape, footprint, step
        self.smallest, largest = (radius / step for radius in span(sources.radius))
        self.rung, self.rungs = 0.0, 1
        if largest > self.smallest:
            # Rungs divide the octave, so that tiles and octaves share their stencils.
            per_octave = footprint.kernel.quartic_radius(2 ** math.floor(math.log2(largest)))
            self.rung = math.log(2) / max(2, math.ceil(per_octave / _RUNG_NODES))
            self.rungs = math.ceil(math.log(largest / self.smallest) / self.rung) + 3
        self.half = stencils.half_size(footprint, largest * math.exp(2.5 * self.rung))
        self.nodes = [math.ceil((side - 1) / step) + 3 for side in shape]  # one spare at each end
        # On a lattice finer than the cells, only every few nodes of the result are wanted.
        self.stride = stride = max(1, round(1 / step))
        self.origin = [stride * math.ceil((half + 1) / stride) for half in self.half]
        rows, columns = (
            stride * fft.next_fast_len(math.ceil((first + nodes + half - 1) / stride), real=True)
            for first, nodes, half in zip(self.origin, self.nodes, self.half)
        )
        self.lattice = rows, columns

    @property
    def size(self) -> int:
        return self.lattice[0] * self.lattice[1]

    @property
    def cost(self) -> float:
        """Estimated nanoseconds."""
        stencil = 4 * self.half[0] * self.half[1] * _STENCIL_NS
        binning = len(self.sources) * _POINT_NS * (3 if self.rung else 1)
        binning /= 1 if accelerator.loops() is None else 3
        return self.size * _NODE_NS + self.rungs * (self.size * _RUNG_NS + stencil) + binning

    def mean_error(self) -> float:
        """About the mean of `error_bound`, and far cheaper; 0 if the radii vary."""
        if self.rung:
            return 0.0
        errors = stencils.errors(self.footprint, self.smallest, 0.0)
        return self.sources.total_peak * float(errors.sum()) / self.size

    def crowd_error(self) -> float:
        """About the `error_bound` that is passed where two thirds of the samples lie."""
        sources, radius = self.sources, sum(span(self.sources.radius)) / 2
        every = 1 + len(sources) // _SURVEY
        row, column = (at[::every] // (2 * radius) for at in (sources.row, sources.column))
        block = np.unique(pair_keys(row, column), return_inverse=True)[1]
        mass = np.bincount(block, np.abs(sources.peak[::every]))[block] * every
        errors = stencils.errors(self.footprint, radius / self.step, 0.0)
        return float(np.quantile(mass, 1 / 3) * errors.sum() / (2 * radius / self.step) ** 2)

    def error_bound(self, check: Check) -> Array:
        """The most by which each cell of `estimate` can be wrong."""
        scale = max(map(abs, span(self.sources.peak))) or 1.0  # keeps float32 from overflowing
        spectrum: Array | None = None
        for radius, row, column, peak in self._rungs():
            check()
            node = (row + 0.5).astype(np.intp) * self.lattice[1] + (column + 0.5).astype(np.intp)
            mass = np.bincount(node, None if is_constant(peak) else np.abs(peak) / scale, self.size)
            term = fft.rfft2(mass.astype(np.float32).reshape(self.lattice))
            term *= stencils.error_spectrum(self.footprint, radius, self.rung, self.lattice)
            spectrum = term if spectrum is None else np.add(spectrum, term, out=spectrum)
        whole = self._inverse(spectrum)
        noise = _FLOAT32_NOISE * whole.max() + _FLOAT64_NOISE * len(self.sources)
        bound = self._crop(whole)
        if self.step > 1:
            bound = ndimage.maximum_filter(bound, 3) * INTERPOLATION_GAIN
            rows, columns = (quadratic.nearest(at)[0] for at in self._cell_positions())
            bound = bound.take(columns, 1).take(rows, 0)
        return (bound + noise) * np.array([scale])

    def estimate(self, check: Check) -> Array:
        spectrum: Array | None = None
        for radius, row, column, peak in self._rungs():
            term = fft.rfft2(quadratic.spread(row, column, peak, self.lattice, check))
            term *= stencils.height_spectrum(self.footprint, radius, self.lattice)
            spectrum = term if spectrum is None else np.add(spectrum, term, out=spectrum)
        values = self._crop(self._inverse(spectrum))
        return (
            quadratic.resample(values, *self._cell_positions()) if self.step > 1 else values.copy()
        )

    def _rungs(self) -> Iterator[tuple[float, Array, Array, Array]]:
        """Yield each radius of the ladder with its samples' lattice positions and shares."""
        sources = self.sources
        row = sources.row / self.step + self.origin[0]
        column = sources.column / self.step + self.origin[1]
        if not self.rung:
            yield self.smallest, row, column, sources.peak
            return
        level, offset = quadratic.nearest(np.log(sources.radius / self.step) / self.rung)
        order = np.argsort(level, kind="stable")
        row, column, level = row[order], column[order], level[order]
        shares = np.stack(quadratic.weights(offset[order])) * sources.peak[order]
        for rung in range(level[0] - 1, level[-1] + 2):
            near = np.arange(*np.searchsorted(level, [rung - 1, rung + 2]))
            if len(near):
                peak = shares[rung - level[near] + 1, near]
                yield math.exp(rung * self.rung), row[near], column[near], peak

    def _inverse(self, spectrum: Any) -> Array:
        """At every `stride`-th node. Folding the spectrum spares the other rows' transforms."""
        stride = self.stride
        if stride > 1:
            spectrum = spectrum.reshape(stride, -1, spectrum.shape[1]).mean(axis=0)
        shape = len(spectrum), self.lattice[1]
        return fft.irfft2(spectrum, shape, overwrite_x=True)[:, ::stride]

    def _crop(self, whole: Array) -> Array:
        """The cells; or, on a coarser lattice, the nodes around them."""
        spare, (rows, columns) = (1, self.nodes) if self.step > 1 else (0, self.shape)
        top, left = (first // self.stride - spare for first in self.origin)
        return whole[top : top + rows, left : left + columns]

    def _cell_positions(self) -> tuple[Array, Array]:
        return np.arange(self.shape[0]) / self.step + 1, np.arange(self.shape[1]) / self.step + 1
