"""Finds the suspect rows of a stream, by the tests that judge points in memory.

Those tests look at all the rows together. So they are run on a digest: an even sample of the
heart of the data, where nothing is suspect, and every place outside it.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from pyproj import CRS

from ..crs.chart import Chart
from ..model.arrays import Array, Bounds, take
from ..model.feedback import Feedback
from ..model.messages import Message
from ..pipeline.step1_check import Request
from ..pipeline.step2_place import drop_outliers
from ..samples.features import Features
from ..samples.rows import Rows
from ..samples.strays import OUTSIDE, drop_misplaced, may_leave_crs, outside_crs
from ..samples.suspects import NEAREST_SUSPECT, may_be_placeholders
from .piles import CellPile, EvenPile, Pile, cell_keys, evenly

_HEART_SIZES = 3  # median distances from the middle; a garbled point lies beyond five
_SURVEY = 20_000


def may_hold_suspects(bounds: Bounds, crs: CRS | None, request: Request) -> bool:
    side = np.ptp(np.reshape(bounds, (2, 2)) / 2, axis=0).max()
    is_wide = request.suspect_rows == "skip" and side > NEAREST_SUSPECT / 2 / _unit(crs)
    return bool(is_wide) or may_leave_crs(bounds, crs)


@dataclass(frozen=True)
class Heart:
    """A square about the middle of the data, in which no row is suspect but a placeholder."""

    middle: Array
    half: float

    @classmethod
    def of(cls, sample: EvenPile, crs: CRS | None) -> Heart:
        rows = sample.rows
        xy = rows[evenly(rows[:, 2], _SURVEY), :2].clip(-1e15, 1e15)
        middle = np.median(xy, axis=0)
        size = float(np.median(np.abs(xy - middle).max(axis=1)))
        return cls(middle, max(_HEART_SIZES * size, 0.7 * NEAREST_SUSPECT / _unit(crs)))

    def lacks(self, xy: Array) -> Array:
        x, y = (np.abs(xy[:, axis] - self.middle[axis]) > self.half for axis in (0, 1))
        return x | y | may_be_placeholders(xy)


@dataclass
class Digest:
    sample: EvenPile = field(default_factory=EvenPile)
    unplaced: EvenPile = field(default_factory=EvenPile)
    fringe: CellPile = field(default_factory=CellPile)

    @classmethod
    def of(cls, every: Iterable[Rows], heart: Heart, crs: CRS | None) -> Digest:
        digest = cls()
        for rows in (rows for rows in every if len(rows.xy)):
            outside = outside_crs(rows, crs)
            if outside is not None:
                digest.unplaced.take(rows.xy[outside], rows.weights[outside])
            placed, remote = True if outside is None else ~outside, heart.lacks(rows.xy)
            for chosen, put in ((~remote, digest.sample.take), (remote, digest.fringe.take)):
                index = np.flatnonzero(chosen & placed)
                put(take(rows.xy, index), take(rows.weights, index))
        return digest

    def add(self, later: Digest) -> None:
        self.sample.add(later.sample)
        self.unplaced.add(later.unplaced)
        self.fringe.add(later.fringe)


@dataclass(frozen=True)
class Verdict:
    """`places` has the keys, as in `CellPile`, of those that each reason leaves out."""

    heart: Heart
    cell: float
    places: list[tuple[Message, Array]]

    def apply(self, rows: Rows) -> None:
        for reason, keys in self.places:
            marked = self.heart.lacks(rows.xy)
            own = cell_keys(rows.xy[marked], self.cell)
            marked[marked] = keys[np.searchsorted(keys, own).clip(0, len(keys) - 1)] == own
            rows.drop(marked, reason)


def judge(
    heart: Heart, crs: CRS | None, request: Request, digest: Digest, feedback: Feedback
) -> Verdict:
    fringe = CellPile(digest.fringe.parts, digest.fringe.cell)
    fringe.settle()
    rows = _Standing(Pile([fringe.rows, digest.sample.rows, digest.unplaced.rows]).rows)
    drop_misplaced(rows, crs, feedback, request.suspect_rows)
    drop_outliers(rows, crs, request)
    places = [
        (reason, np.unique(cell_keys(xy, fringe.cell)))
        for reason, xy in rows.dropped
        if reason is not OUTSIDE
    ]
    return Verdict(heart, fringe.cell, places)


class _Standing(Rows):
    """Rows that each stand for several, and that remember what was dropped."""

    def __init__(self, pile: Array) -> None:
        self.dropped: list[tuple[Message, Array]] = []
        self._repeats = pile[:, 2]
        super().__init__(Features(pile[:, :2].copy(), len(pile)), pile[:, 3].clip(0, 1e300))

    def tally(self, vertices: Array | None = None) -> float:
        return round(self._repeats[self.owner[... if vertices is None else vertices]].sum())

    def survey(self, vertices: Array | None = None) -> Array:
        among = np.arange(len(self.xy))[... if vertices is None else vertices]
        count = min(round(self.tally(vertices)), _SURVEY)
        return among[evenly(self._repeats[self.owner[among]], count)] if count else among

    def drop(self, vertices: Array, reason: Message, whole_feature: bool = True) -> None:
        if vertices.any():
            self.dropped.append((reason, self.xy[vertices]))
        super().drop(vertices, reason, whole_feature)


def _unit(crs: CRS | None) -> float:
    return 1.0 if crs is None else Chart(crs).unit
