"""One tile's sum over straight segments of one radius, under a round kernel.

Where the budget allows, each segment becomes a few weighted points. Otherwise the kernel is
integrated along the part of each segment that lies within reach of each cell.
"""

from __future__ import annotations

import math
from functools import lru_cache, partial
from types import ModuleType

import numpy as np

from ..model.arrays import Array, chunks, constant, expand, uneven_chunks
from ..model.feedback import Check
from ..model.kernels import gauss_rule
from . import accelerator
from .boxes import CHUNK_CELLS, add_boxes, box_side, box_starts
from .points import Rival, sum_points
from .tile import Footprint, Shape, Sources, most_within_reach

# Callers cut segments to this share of the quartic radius, which the rules below rely on.
LONGEST = 0.5
GAUSS_NODES = 3  # of the Gauss rule that turns a piece into points
_POINT_NS = 150.0
_PAIR_NS, _POLYNOMIAL_PAIR_NS, _COMPILED_PAIR_NS = 30.0, 12.0, 1.5  # of a segment and a cell
_MOST_POINTS = 4_000_000  # at once


def sum_segments(
    sources: Sources, shape: Shape, footprint: Footprint, budget: float, check: Check
) -> Array:
    sources = sources.reaching(shape, footprint)
    if len(sources) == 0:
        return np.zeros(shape)
    reach = sources.reach(footprint)
    sides = box_side(reach[0], shape[0]), box_side(reach[1], shape[1])
    exact = Rival(
        len(sources) * sides[0] * sides[1] * _pair_cost(footprint),
        # Cached, as several parts of the tile may fall back on it.
        lru_cache(1)(partial(_exact_sum, sources, shape, footprint, sides, check)),
    )
    lengths = 2 * np.hypot(*_halves_in_radii(sources, footprint))
    crowd = most_within_reach(sources, footprint)
    # Lengths step by a quarter octave, so that tiles share the tabulated errors.
    longest = 2 ** (math.ceil(4 * math.log2(max(lengths.max(), 1e-9))) / 4)
    while True:
        pieces = np.ceil(lengths / longest).clip(1).astype(np.intp)
        if pieces.sum() * GAUSS_NODES * _POINT_NS > exact.cost or longest < 1e-9:
            return exact.values()
        error = crowd * quadrature_error(footprint, longest)
        if error <= budget / 2:
            break
        longest /= 2**0.25
    tile = np.zeros(shape)
    parts = list(uneven_chunks(pieces * GAUSS_NODES, _MOST_POINTS))
    # What the points cost is known only once their lattice has proved fine enough.
    rival = exact if len(parts) == 1 else None
    for part in parts:
        points = _as_points(sources.take(np.arange(part.start, part.stop)), pieces[part])
        tile += sum_points(points, shape, footprint, (budget - error) / len(parts), check, rival)
    return tile


def segment_heights(sources: Sources, rows: Array, columns: Array, footprint: Footprint) -> Array:
    """The kernel's mean along segment i, seen from the cells (rows[i, j], columns[i, k])."""
    east, south = (half[:, None, None] for half in _halves_in_radii(sources, footprint))
    half = np.maximum(np.hypot(east, south), 1e-300)
    radius = sources.radius[:, None]
    x = ((columns - sources.column[:, None]) / radius)[:, None, :]
    y = ((rows - sources.row[:, None]) * footprint.aspect / radius)[:, :, None]
    along = x * (east / half) + y * (south / half)
    aside = np.square(x * (south / half) - y * (east / half))
    return mean_heights(along, aside, half, footprint)


def mean_heights(along: Array, aside: Array, half: Array, footprint: Footprint) -> Array:
    """The kernel's mean along segment i, whose half length is half[i, 0, 0]. All are in radii.

    along: from the segment's midpoint to the foot of each place. aside: its squared distance.
    """
    chord = np.sqrt((footprint.cut**2 - aside).clip(0))
    # Positions along the segment from its midpoint, which keeps a tiny segment's length exact.
    start, stop = np.maximum(along - chord, -half), np.minimum(along + chord, half)
    power = footprint.kernel.profile.power
    if power is not None:
        length = np.maximum(stop - start, 0)
        middle = (start + stop) / 2 - along
        mean = _mean_power(power, 1 - aside, middle * middle, length * length / 4)
        return np.abs(mean * (length / (2 * half)))  # rounding may dip below 0 at the rim
    met = np.nonzero(stop > start)
    foot, length = along[met], (stop - start)[met]
    heights = np.zeros(along.shape)
    mean = _mean_height(aside[met], start[met] - foot, length, footprint)
    heights[met] = mean * length / (2 * half[met[0], 0, 0])
    return heights


def _mean_power(power: int, top: Array, far: Array, wide: Array) -> Array | float:
    """The mean of (top - t²)^power for t within √wide of √far. No terms cancel in a short one."""
    rest = top - far
    if power < 2:
        return rest - wide / 3 if power else 1.0
    if power == 2:
        return rest * rest + wide * ((4 * far - 2 * rest) / 3 + wide / 5)
    return rest * rest * rest + wide * (
        rest * (4 * far - rest) + wide * (0.6 * rest - 2.4 * far - wide / 7)
    )


def _mean_height(aside: Array, start: Array, length: Array, footprint: Footprint) -> Array:
    """The mean of the kernel over a stretch that begins `start` from the nearest point."""
    profile = footprint.kernel.profile
    nodes, weights = gauss_rule(5)
    mean = np.zeros(len(start))
    for node, weight in zip(nodes, weights):
        mean += weight * footprint.kernel.height(aside + (start + node * length) ** 2)
    if profile.pointed:
        # Near the tip the integrand is not smooth, so crowd the nodes towards the nearest point.
        close = np.flatnonzero(aside + (start + length / 2) ** 2 < 4 * length**2)
        aside, start, length = aside[close], start[close], length[close]
        tip = (-start).clip(0, length)
        mean[close] = 0
        for node, weight in zip(*gauss_rule(20)):
            for side in (-tip, length - tip):
                height = footprint.kernel.height(aside + (start + tip + side * node**3) ** 2)
                mean[close] += 3 * weight * node**2 * height * np.abs(side) / length
    return mean


def _exact_sum(
    sources: Sources, shape: Shape, footprint: Footprint, sides: Shape, check: Check
) -> Array:
    tile, loops = np.zeros(shape), _compiled(footprint)
    sources = sources.take(np.argsort(sources.row)) if loops is None else sources
    reach = sources.reach(footprint)
    top = box_starts(sources.row, reach[0], sides[0], shape[0]).astype(np.int64)
    left = box_starts(sources.column, reach[1], sides[1], shape[1]).astype(np.int64)
    if loops is not None:
        power, sizes = footprint.kernel.profile.power, (sources.largest_radius, footprint.aspect)
        halves = np.column_stack(_halves_in_radii(sources, footprint))
        for part in chunks(len(sources), 5e7 / (sides[0] * sides[1])):
            check()
            arrays = (each[part] for each in (sources.row, sources.column, sources.peak, halves))
            loops.add_segments(tile, power, top[part], left[part], *sides, *arrays, *sizes)
        return tile
    for part in chunks(len(sources), CHUNK_CELLS / 8 / (sides[0] * sides[1])):
        check()
        some = sources.take(np.arange(part.start, part.stop))
        rows, columns = (
            top[part, None] + np.arange(sides[0]),
            left[part, None] + np.arange(sides[1]),
        )
        heights = segment_heights(some, rows, columns, footprint)
        add_boxes(tile, top[part], left[part], heights * some.peak[:, None, None])
    return tile


def _pair_cost(footprint: Footprint) -> float:
    if footprint.kernel.profile.power is None:
        return _PAIR_NS
    return _POLYNOMIAL_PAIR_NS if _compiled(footprint) is None else _COMPILED_PAIR_NS


def _compiled(footprint: Footprint) -> ModuleType | None:
    return None if footprint.kernel.profile.power is None else accelerator.loops()


def _halves_in_radii(sources: Sources, footprint: Footprint) -> tuple[Array, Array]:
    halves = np.zeros((len(sources), 2)) if sources.halves is None else sources.halves
    return halves[:, 1] / sources.radius, halves[:, 0] * footprint.aspect / sources.radius


def _as_points(sources: Sources, pieces: Array) -> Sources:
    nodes, weights = gauss_rule(GAUSS_NODES)
    segment, place = expand(pieces)
    some, count = sources.take(segment), pieces[segment]
    halves = np.zeros((len(some), 2)) if some.halves is None else some.halves
    along = (place + nodes[:, None]) * (2 / count) - 1
    return Sources(
        (some.row + along * halves[:, 0]).ravel(),
        (some.column + along * halves[:, 1]).ravel(),
        (weights[:, None] * (some.peak / count)).ravel(),
        constant(sources.largest_radius, along.size),
    )


@lru_cache(maxsize=256)
def quadrature_error(footprint: Footprint, length: float) -> float:
    """The most by which points misstate the mean height along a piece `length` radii long."""
    footprint = Footprint(footprint.kernel, footprint.cut)
    near = np.linspace(-0.75, 0.75, 61) * length
    # The worst cells lie on the piece's own line, at the tip or the rim; or the rim grazes it.
    x = np.concatenate([near, footprint.cut + near, np.linspace(0, footprint.cut, 40)])
    y = np.array([0, footprint.cut])
    return float(quadrature_errors(footprint, length, y, x).max())


def quadrature_errors(footprint: Footprint, length: float, y: Array, x: Array) -> Array:
    """The same at each place y radii beside the piece's midpoint, and x along it."""
    zero, one = np.zeros(1), np.ones(1)
    piece = Sources(zero, zero, one, one, np.array([[0, length / 2]]))
    exact = segment_heights(piece, y[None], x[None], footprint)[0]
    points = _as_points(piece, np.array([1]))
    summed = footprint.at(y[:, None, None], x[:, None] - points.column, 1.0) @ points.peak
    return 1.25 * np.abs(summed - exact)
