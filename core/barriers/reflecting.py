"""Kernels that walls reflect, so that each keeps its weight.

A round kernel is a function of the Laplacian. That function is applied as a Chebyshev series in a
lattice's Laplacian, from which the links across walls are removed. Walls stand at the borders of
the raster's cells, so that the cells add up to the weight.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft, ndimage, sparse, special
from scipy.sparse.csgraph import dijkstra

from ..engine.tile import Footprint, Shape
from ..geometry.segments import Segments
from ..model.arrays import Array
from ..model.feedback import Check
from ..model.kernels import gauss_rule
from .cells import cut_links

_NODES_PER_RADIUS, _FEWEST_NODES, _MOST_PARTS = 30, 4, 9
_SLACK = 1.2  # cells: a point is not at its cell's centre, and paths on the cells zigzag
_LATTICE_SIDE = 800
_SERIES_ERROR = 1e-6
# Lattice steps squared, by smoothness. It rounds a sharp rim, which would otherwise ring.
_BLUR = (0.6, 0.15, 0.0, 0.0)


@dataclass(frozen=True)
class Reflecting:
    """`means` gives each cell its mean, and not the value at its centre."""

    footprint: Footprint
    radius: float
    means: bool

    @property
    def parts(self) -> int:
        """Nodes along a cell's side. An odd number puts one at its centre."""
        needed = _NODES_PER_RADIUS / self.footprint.kernel.quartic_radius(self.radius)
        return min(2 * math.ceil((needed - 1) / 2) + 1, _MOST_PARTS)

    @property
    def side(self) -> int:
        """The cells along a block whose lattice is small enough to hold."""
        return _LATTICE_SIDE // self.parts

    @property
    def reach(self) -> float:
        return self.radius * self.footprint.cut + _SLACK * max(1.0, self.footprint.aspect)

    def sum(
        self, walls: Segments, xy: Array, homes: Array, peaks: Array, shape: Shape, check: Check
    ) -> Array:
        """`homes` is a (column, row) for each point: a cell whose centre it can see."""
        lattice, tile = _Lattice(self, walls, homes, shape), np.zeros(shape)
        nodes, shares = lattice.around(xy, homes)
        volume = self.footprint.kernel.plane_volume() * self.radius**2 / self.footprint.aspect
        masses = np.bincount(nodes.ravel(), (shares * peaks).ravel(), lattice.size)
        spread = lattice.smoothed(masses, check).reshape(-1, self.parts**2)
        values = spread.mean(axis=1) if self.means else spread[:, self.parts**2 // 2]
        tile[lattice.active] = np.maximum(values, 0) * (volume * self.parts**2)
        return tile

    def shares(self, walls: Segments, xy: Array, homes: Array, held: Array, check: Check) -> Array:
        """How much of each point's kernel lies on some ground. `held` is each cell's share."""
        lattice = _Lattice(self, walls, homes, (len(held), held.shape[1]))
        smoothed = lattice.smoothed(np.repeat(held[lattice.active], self.parts**2), check)
        nodes, shares = lattice.around(xy, homes)
        return (smoothed[nodes] * shares).sum(axis=0)


class _Lattice:
    """The cells within reach of the homes, each as parts² nodes."""

    def __init__(self, rule: Reflecting, walls: Segments, homes: Array, shape: Shape) -> None:
        self.rule, aspect = rule, rule.footprint.aspect
        east, south = (~cut for cut in cut_links(walls, shape, aspect))
        east[:, -1] = south[-1] = False
        self.active = _within_reach(east, south, homes, rule.reach, aspect)
        self.number = np.cumsum(self.active, dtype=np.int32).reshape(shape) - 1
        count, parts = int(self.active.sum()), rule.parts
        self.size = count * parts**2
        node = np.arange(self.size, dtype=np.int32).reshape(count, parts, parts)
        # Each node's west, east, north and south; itself where there is a wall. Then itself.
        self.beside = np.repeat(node[..., None], 5, axis=-1)
        views = (
            (node, self.beside[..., :2]),
            (node.swapaxes(1, 2), self.beside[..., 2:4].swapaxes(1, 2)),
        )
        for (own, beside), is_open, step in zip(views, (east, south), ((0, 1), (1, 0))):
            row, column = np.nonzero(is_open & self.active & _moved(self.active, *step))
            one, other = self.number[row, column], self.number[row + step[0], column + step[1]]
            beside[:, :, 1:, 0], beside[:, :, :-1, 1] = own[:, :, :-1], own[:, :, 1:]
            beside[one, :, -1, 1], beside[other, :, 0, 0] = own[other, :, 0], own[one, :, -1]
        self.beside = self.beside.reshape(-1, 5)

    def around(self, xy: Array, homes: Array) -> tuple[Array, Array]:
        """Four nodes for each point, all on its own side of the walls, and their shares."""
        parts = self.rule.parts
        inside = (xy / [1, self.rule.footprint.aspect] - homes + 0.5).clip(0, 1 - 1e-12) * parts
        within = inside.astype(np.intp)
        (dx, dy), cell = (inside - within - 0.5).T, self.number[homes[:, 1], homes[:, 0]]
        own = (cell * parts + within[:, 1]) * parts + within[:, 0]
        across, upright = self.beside[own, 1 * (dx > 0)], 2 + (dy > 0)
        nodes = [own, across, self.beside[own, upright], self.beside[across, upright]]
        dx, dy = np.abs(dx), np.abs(dy)
        return np.array(nodes), np.array(
            [(1 - dx) * (1 - dy), dx * (1 - dy), (1 - dx) * dy, dx * dy]
        )

    def smoothed(self, values: Array, check: Check) -> Array:
        rule, upright = self.rule, self.rule.footprint.aspect**-2
        # Twice the mean of the neighbours, whose eigenvalues are 2 cos θ.
        weights = np.array([1, 1, upright, upright]) / (1 + upright)
        starts = np.arange(0, 4 * self.size + 1, 4)
        doubled = sparse.csr_matrix(
            (np.tile(weights, self.size), self.beside[:, :4].ravel(), starts),
            (self.size, self.size),
        )
        narrowest = _FEWEST_NODES / rule.footprint.kernel.quartic_radius()
        first, second, *more = _series(rule.footprint, max(rule.radius * rule.parts, narrowest))
        before, term = values, doubled @ values / 2
        total = first * before + second * term
        for coefficient in more:
            check()
            following = doubled @ term
            following -= before
            before, term = term, following
            total += coefficient * term
        return total


@lru_cache(maxsize=16)
def _series(footprint: Footprint, radius: float) -> list[float]:
    """Chebyshev coefficients of the kernel's Hankel transform. `radius` is in lattice steps."""
    kernel, end = footprint.kernel, radius * footprint.cut
    highest = 4 * (1 + footprint.aspect**-2)
    count = int(end * math.sqrt(highest)) + 32
    eigenvalues = highest * np.sin(np.pi * (np.arange(count) + 0.5) / count / 2) ** 2
    # The lattice's Laplacian falls short of the plane's by a sixteenth of its square, on average.
    frequencies = np.sqrt(eigenvalues * (1 + eigenvalues / 16))
    nodes, weights = gauss_rule(16)
    panels = 2 + int(end * frequencies[-1] / 8)
    distances = ((np.arange(panels)[:, None] + nodes) * (end / panels)).ravel()
    rings = np.tile(weights, panels) * distances * kernel.height((distances / radius) ** 2)
    transform = np.array([special.j0(each * distances) @ rings for each in frequencies])
    coefficients = fft.dct(transform * np.exp(-_BLUR[kernel.smoothness] * eigenvalues))
    coefficients[0] /= 2
    rest = np.cumsum(np.abs(coefficients[::-1]))[::-1] / coefficients.sum()
    kept = coefficients[: max(2, np.count_nonzero(rest > _SERIES_ERROR))]
    return (kept / kept.sum()).tolist()


def _within_reach(east: Array, south: Array, homes: Array, reach: float, aspect: float) -> Array:
    """Marks the cells that are no further from a home than `reach`, going round the walls."""
    seeds = np.zeros(east.shape, bool)
    seeds[homes[:, 1], homes[:, 0]] = True
    near = ndimage.maximum_filter(seeds, (2 * int(reach / aspect) + 1, 2 * int(reach) + 1))
    number = np.cumsum(near, dtype=np.int32).reshape(near.shape) - 1
    # Sixteen directions measure any distance within 3%.
    moves = {(0, 1): east, (1, 0): south, (0, -1): _moved(east, 0, -1)}
    for side in (1, -1):
        for one, other in ((0, side), (1, 0)), ((1, side), (0, side)), ((1, side), (1, 0)):
            moves[one[0] + other[0], one[1] + other[1]] = moves[one] & _moved(
                moves[other], *one
            ) | moves[other] & _moved(moves[one], *other)
    del moves[0, -1]
    ends = np.stack(
        [
            np.where(is_open & _moved(near, *move), _moved(number, *move), number)[near]
            for move, is_open in moves.items()
        ],
        axis=1,
    )
    lengths = np.tile([math.hypot(rows * aspect, columns) for rows, columns in moves], len(ends))
    starts = np.arange(0, ends.size + 1, len(moves))
    graph = sparse.csr_matrix((lengths, ends.ravel(), starts), (len(ends), len(ends)))
    near[near] = np.isfinite(dijkstra(graph, False, number[seeds], limit=reach, min_only=True))
    return near


def _moved(values: Array, rows: int, columns: int) -> Array:
    """At each cell, the value so many rows and columns on; 0 beyond the edge."""
    padded = np.pad(values, 2)
    return padded[2 + rows :, 2 + columns :][: values.shape[0], : values.shape[1]]
