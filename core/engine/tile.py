"""The inputs of one tile's sum, in cell coordinates."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ..model.arrays import Array, is_constant, span, take
from ..model.kernels import NORMS, RIM, Kernel

Shape = tuple[int, int]

TIP = 0.8  # radii


@dataclass(frozen=True)
class Footprint:
    """A kernel laid on cells. Radii are in cell widths.

    cut: the distance, in radii, beyond which the kernel is dropped.
    aspect: a cell's height over its width.
    part: the "whole" kernel; its "body", with the tip rounded off; or just that "tip".
    """

    kernel: Kernel
    cut: float = 1.0
    aspect: float = 1.0
    part: str = "whole"

    @property
    def matrix(self) -> Array:
        """Turns a (column, row) offset into the kernel's own axes."""
        return self.kernel.matrix * [1, -self.aspect]

    def reach(self, radius: float) -> tuple[float, float]:
        """How many rows and columns the kernel extends from its centre."""
        rows, columns = _unit_reach(self)
        return float(rows * radius), float(columns * radius)

    def squared_distance(self, rows: Array, columns: Array) -> Array:
        (a, b), (c, d) = self.matrix.tolist()
        if b == c == 0:
            return self.kernel.squared_norm(a * columns, d * rows)
        return self.kernel.squared_norm(a * columns + b * rows, c * columns + d * rows)

    def height(self, squared: Array) -> Array:
        """The cut kernel at squared distances in radii. May overwrite its argument."""
        if self.kernel.is_bounded:
            return self.kernel.height(squared)
        inside = squared <= self.cut**2
        if self.part == "whole":
            return self.kernel.height(squared) * inside
        # Within the tip, a polynomial that meets the distance smoothly stands in for it.
        is_near = squared < TIP**2
        rounded = squared if self.part == "body" else squared.copy("K")  # the tip needs both
        near = squared[is_near] / TIP**2
        rounded[is_near] = (TIP * (3 + near * (6 - near)) / 8) ** 2
        body = self.kernel.height(rounded)
        return body * inside if self.part == "body" else self.kernel.height(squared) - body

    def body_and_tip(self) -> tuple[Footprint, Footprint]:
        """Two footprints that add up to this unbounded one."""
        return replace(self, part="body"), replace(self, part="tip", cut=TIP)

    def at(self, rows: Array, columns: Array, radius: Array | float) -> Array:
        return self.height(self.squared_distance(rows, columns) / np.square(radius))


@lru_cache(maxsize=64)
def _unit_reach(footprint: Footprint) -> tuple[float, float]:
    inverse = np.linalg.inv(footprint.matrix) * footprint.cut * RIM
    columns, rows = np.linalg.norm(inverse, NORMS[footprint.kernel.norm].dual, axis=1)
    return rows, columns


@dataclass(frozen=True)
class Sources:
    """Samples near one tile, whose first cell centre is (0, 0).

    peak: the height of each sample's kernel at its centre.
    halves: for segments, the (row, column) vector from the midpoint to one end.
    """

    row: Array
    column: Array
    peak: Array
    radius: Array
    halves: Array | None = None

    def __len__(self) -> int:
        return len(self.row)

    @property
    def largest_radius(self) -> float:
        return span(self.radius)[1]

    @cached_property
    def total_peak(self) -> float:
        """Of their magnitudes."""
        if is_constant(self.peak):
            return abs(float(self.peak[0])) * len(self)
        return float(np.abs(self.peak).sum())

    @cached_property
    def spans(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """Of their rows, and of their columns."""
        return span(self.row), span(self.column)

    def take(self, index: Array) -> Sources:
        halves = None if self.halves is None else take(self.halves, index)
        parts = (take(values, index) for values in (self.row, self.column, self.peak, self.radius))
        return Sources(*parts, halves=halves)  # type: ignore[misc]

    def moved(self, rows: float, columns: float) -> Sources:
        return replace(self, row=self.row + rows, column=self.column + columns)

    def reach(self, footprint: Footprint) -> tuple[float, float]:
        """How many rows and columns away from a sample a cell can be touched."""
        rows, columns = footprint.reach(self.largest_radius)
        if self.halves is None:
            return rows, columns
        return rows + np.abs(self.halves[:, 0]).max(), columns + np.abs(self.halves[:, 1]).max()

    def reaching(self, shape: Shape, footprint: Footprint, corner: Shape = (0, 0)) -> Sources:
        """Those that can touch a tile of this shape."""
        if len(self) == 0:
            return self
        radius = self.radius[0] if is_constant(self.radius) else self.radius
        rows, columns = (reach * radius for reach in footprint.reach(1.0))
        if self.halves is not None:
            rows, columns = rows + np.abs(self.halves[:, 0]), columns + np.abs(self.halves[:, 1])
        top, left = corner
        near = (self.row >= top - rows) & (self.row <= top + shape[0] - 1 + rows)
        near &= (self.column >= left - columns) & (self.column <= left + shape[1] - 1 + columns)
        return self if near.all() else self.take(np.flatnonzero(near))


def most_within_reach(sources: Sources, footprint: Footprint) -> float:
    """At least the largest sum of |peak| within reach of any one cell."""
    per_reach, reach = 4, sources.reach(footprint)
    row, column = (
        ((at - at.min()) / max(far / per_reach, 1.0)).astype(np.intp)
        for at, far in zip((sources.row, sources.column), reach)
    )
    side = 2 * per_reach + 1
    shape = row.max() + 2 * side, column.max() + 2 * side
    mass = np.bincount(
        (row + side) * shape[1] + column + side, np.abs(sources.peak), np.prod(shape)
    )
    total = mass.reshape(shape).cumsum(axis=0).cumsum(axis=1)
    total = total[side:] - total[:-side]
    return float((total[:, side:] - total[:, :-side]).max())
