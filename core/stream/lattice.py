"""Sums a long stream by binning it all on one fine lattice, and convolving that once.

As in `engine/convolution`, a second convolution bounds the error of every cell.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy import fft

from ..engine import accelerator, quadratic, stencils
from ..engine.tile import Footprint, Shape
from ..model.arrays import Array, chunks, constant, take
from ..model.feedback import Check, Feedback, muted
from ..model.grid import Grid, Window
from ..model.threads import in_threads
from ..samples.samples import Samples
from .batchwise import Task, gathered
from .census import Totals
from .cleaning import RowTally
from .partitions import Batch, Partitions

_MOST_NODES, _NODE_BYTES = 18_000_000, 12  # in one slab
_MOST_SLABS = 6  # each is a pass, and more would cost as much as summing batch by batch
_MOST_STRIDE, _WIDEST_STENCIL = 8, 400  # nodes
_POINTS_PER_NODE = 0.25  # from which the lattice repays its convolution
_TILE_NODES = 600
_SPARE = 0.7  # of the tolerance, for the error on even ground; a peak's may be larger
_FLOAT32_NOISE = 2e-6


@dataclass(frozen=True)
class Lattice:
    """It has `stride` nodes to a cell. `radius` is in nodes."""

    footprint: Footprint
    stride: int
    radius: float
    cut_height: float

    @classmethod
    def for_stream(cls, task: Task, grid: Grid, totals: Totals) -> Lattice | None:
        """None unless it is likely to keep the tolerance, and to be the faster way."""
        frame, smoothing, kernel = task.scene.frame, task.smoothing, task.smoothing.kernel
        is_narrow = not smoothing.at_centres and smoothing.too_narrow(grid, frame).any()
        if frame.is_geodesic or task.scene.area is not None or is_narrow or totals.negative:
            return None
        cells = smoothing.radius / frame.metres_per_unit / grid.cell_width
        # The peak is at least the mean, if the weight is on the grid.
        cut_height = (
            0.1 * smoothing.tolerance * min(kernel.plane_volume() * cells**2 / grid.cells, 1)
        )
        footprint = Footprint(kernel, kernel.reach(cut_height), grid.cell_height / grid.cell_width)
        most = min(_MOST_NODES * _MOST_SLABS, totals.weighted_points / _POINTS_PER_NODE)
        for stride in range(1, _MOST_STRIDE + 1):
            radius = cells * stride
            if grid.cells * stride**2 > most or max(footprint.reach(radius)) > _WIDEST_STENCIL:
                break
            error = stencils.errors(footprint, radius, 0.0).sum() * footprint.aspect
            if error < _SPARE * smoothing.tolerance * kernel.plane_volume() * radius**2:
                return cls(footprint, stride, radius, cut_height * (not kernel.is_bounded))
        return None

    @property
    def slab_cells(self) -> int:
        return _MOST_NODES // self.stride**2

    @property
    def half(self) -> Shape:
        return stencils.half_size(self.footprint, self.radius)

    def nodes(self, cells: Shape) -> Shape:
        rows, columns = ((n - 1) * self.stride + 1 + 2 * half for n, half in zip(cells, self.half))
        return rows, columns


@dataclass
class _Bins:
    """`shares` keep each point's moments, and `mass` has its weight at the nearest node."""

    shares: Array
    mass: Array
    tally: RowTally = field(default_factory=RowTally)

    def add(self, later: _Bins) -> None:
        self.shares += later.shares
        self.mass += later.mass
        self.tally.rows += later.tally.rows


def sum_on_lattice(
    source: Partitions,
    task: Task,
    lattice: Lattice,
    totals: Totals,
    grid: Grid,
    floor: float,
    feedback: Feedback,
) -> Array | None:
    """None if a cell could be over the tolerance, as where most of the peak is one stack."""
    frame, one = task.scene.frame, constant(1.0, 1)
    unit = Samples(np.zeros((1, 2)), one, one * task.smoothing.radius)
    height = float(task.scale.peaks(unit, task.smoothing.kernel, frame)[0])
    height *= frame.cell_areas(grid)[0] if task.scale.per_cell else 1
    memory = math.prod(lattice.nodes(grid.shape)) * _NODE_BYTES
    bins = source.fold(partial(_binned, task, lattice, grid), feedback, memory)
    convolve = partial(_convolved, task, lattice, grid, totals.magnitude, floor / height)
    values = bins.ask(convolve, muted(feedback))
    return None if values is None else values * height


def _binned(
    task: Task, lattice: Lattice, grid: Grid, batches: Iterator[Batch], check: Check
) -> _Bins:
    task.prepare()
    shape, loops = lattice.nodes(grid.shape), accelerator.loops()
    # Unlike zeros, these get large pages, which halves the time of scattered additions.
    bins = _Bins(np.full(shape, 0.0), np.full(shape, 0, np.float32))
    scale = lattice.stride / np.array([grid.cell_width, -grid.cell_height])
    origin, table = [grid.x[0], grid.y[0]] - lattice.half[::-1] / scale, np.empty((0, 3))
    for samples in gathered(task.cleaner.samples(batches, bins.tally)):
        if loops is None:
            _bin(bins, samples, origin, scale, check)
            continue
        table = table if len(table) >= len(samples) else np.empty((len(samples), 3))
        loops.bin_points(bins.shares, bins.mass, table, samples.xy, samples.weights, origin, scale)
    return bins


def _bin(bins: _Bins, samples: Samples, origin: Array, scale: Array, check: Check) -> None:
    rows, columns = bins.shares.shape
    column, row = ((samples.xy[:, axis] - origin[axis]) * scale[axis] for axis in (0, 1))
    near = np.flatnonzero(
        (row > 0.5) & (row < rows - 1.5) & (column > 0.5) & (column < columns - 1.5)
    )
    near = near[np.argsort((row[near] * (60_000 / rows)).astype(np.uint16), kind="stable")]
    row, column, weights = row[near], column[near], take(samples.weights, near)
    quadratic.spread(row, column, weights, (rows, columns), check, bins.shares)
    nodes = (row + 0.5).astype(np.intp) * columns + (column + 0.5).astype(np.intp)
    for part in chunks(len(nodes), 1 << 14):
        first = nodes[part].min()
        added = np.bincount(nodes[part] - first, weights[part])
        bins.mass.ravel()[first : first + len(added)] += added


def _convolved(
    task: Task,
    lattice: Lattice,
    grid: Grid,
    total: float,
    floor: float,
    bins: _Bins,
    feedback: Feedback,
) -> Array | None:
    bins.tally.require(task.rows)
    stride, footprint, radius = lattice.stride, lattice.footprint, lattice.radius
    sides = [math.ceil(n / math.ceil(n * stride / _TILE_NODES)) for n in grid.shape]
    rows, columns = (
        stride * fft.next_fast_len(-(-n // stride), real=True)
        for n in lattice.nodes((sides[0], sides[1]))
    )
    shape, heaviest = (rows, columns), float(bins.mass.max()) or 1.0
    heights = stencils.height_spectrum(footprint, radius, shape)
    errors = stencils.error_spectrum(footprint, radius, 0.0, shape) / np.float32(heaviest)
    # Float32 stops counting at a node that is 16 million times as heavy as a point.
    lost = abs(float(bins.shares.sum()) - float(bins.mass.sum(dtype=np.float64)))
    everywhere = lost * stencils.errors(footprint, radius, 0.0).max() + total * lattice.cut_height

    def tile(window: Window, check: Check) -> tuple[Array, float]:
        part = Window(window.row * stride, window.column * stride, *lattice.nodes(window.shape))
        values, bound = (
            _at_cells(each[part.slices], spectrum, shape, lattice)[: window.rows, : window.columns]
            for each, spectrum in ((bins.shares, heights), (bins.mass, errors))
        )
        bound = (bound + _FLOAT32_NOISE * bound.max()) * np.array([heaviest]) + 1e-14 * total
        # A value within its own error may be empty ground, which must be exactly 0.
        doubtful = np.abs(values) <= bound
        return values * ~doubtful, float((bound + np.abs(values) * doubtful).max())

    values, error, windows = np.empty(grid.shape), 0.0, grid.windows(*sides)
    for window, (found, worst) in zip(windows, in_threads(tile, windows, feedback)):
        values[window.slices], error = found, max(error, worst + everywhere)
    stencils.forget()
    allowed = (task.smoothing.tolerance - 1e-7) * max(values.max() - error, floor)
    return values if error <= allowed else None


def _at_cells(nodes: Array, spectrum: Array, shape: Shape, lattice: Lattice) -> Array:
    whole = fft.irfft2(fft.rfft2(nodes, shape) * spectrum, shape, overwrite_x=True)
    return whole[lattice.half[0] :: lattice.stride, lattice.half[1] :: lattice.stride]
