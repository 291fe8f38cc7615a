"""A bounded number of places that stand for any number of rows."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ..model.arrays import Array

_EVEN_PLACES, _FROM_A_BATCH = 50_000, 1024
_CELLS = 100_000
_SLACK = 4  # a pile is thinned when it has grown to so many times its size


@dataclass
class Pile:
    """Each row is x, y, the number of rows that it stands for, and their weights' magnitudes."""

    parts: list[Array] = field(default_factory=list)

    @property
    def rows(self) -> Array:
        return np.concatenate([np.empty((0, 4)), *self.parts])

    def add(self, other: Pile) -> None:
        self.parts += other.parts

    def _is_over(self, size: int) -> bool:
        return sum(map(len, self.parts)) > _SLACK * size


@dataclass
class EvenPile(Pile):
    """An even sample."""

    def take(self, xy: Array, weights: Array) -> None:
        if len(xy) == 0:
            return
        # At random, since rows often repeat a pattern that a stride could fall in with.
        chosen = np.arange(len(xy))
        if len(xy) > _FROM_A_BATCH:
            chosen = np.random.default_rng(len(xy)).integers(len(xy), size=_FROM_A_BATCH)
        repeats = np.full(len(chosen), len(xy) / len(chosen))
        self.add(Pile([np.column_stack([xy[chosen], repeats, np.abs(weights[chosen]) * repeats])]))

    def add(self, other: Pile) -> None:
        super().add(other)
        if self._is_over(_EVEN_PLACES):
            rows = self.rows
            kept = rows[evenly(rows[:, 2], _EVEN_PLACES)]
            kept[:, 2:] *= rows[:, 2].sum() / _EVEN_PLACES / kept[:, 2:3]
            self.parts = [kept]


@dataclass
class CellPile(Pile):
    """Every distinct place; or if those are too many, one in each square `cell` wide."""

    cell: float = 0.0

    def take(self, xy: Array, weights: Array) -> None:
        self.add(CellPile([np.column_stack([xy, np.ones(len(xy)), np.abs(weights)])]))

    def add(self, other: Pile) -> None:
        super().add(other)
        self.cell = max(self.cell, getattr(other, "cell", 0.0))
        if self._is_over(_CELLS):
            self.settle()

    def settle(self) -> None:
        rows = self.rows
        while True:
            keys = cell_keys(rows[:, :2], self.cell)
            _, first, member = np.unique(keys, return_index=True, return_inverse=True)
            sums = [np.bincount(member, column, len(first)) for column in rows[:, 2:].T]
            rows = np.column_stack([rows[first, :2], *sums])
            if len(rows) <= _CELLS:
                break
            # Powers of two, so that the squares of any two piles nest.
            finest = 2.0 ** math.floor(math.log2(np.median(np.abs(rows[:, :2])) * 1e-5 + 1e-12))
            self.cell = max(2 * self.cell, finest)
        self.parts = [rows]


def cell_keys(xy: Array, cell: float) -> Array:
    """One sortable number for each place."""
    corners = np.floor(xy / cell) if cell else xy
    return np.ascontiguousarray(corners).view(np.complex128).ravel()


def evenly(repeats: Array, count: int) -> Array:
    """So many indices, each as often as its repeats deserve."""
    running = np.cumsum(repeats)
    return np.searchsorted(running, (np.arange(count) + 0.5) * (running[-1] / count))
