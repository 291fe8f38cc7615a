"""One pass that counts the rows, and sums up where they are and what they weigh."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..crs.frame import Frame
from ..model.arrays import Array, Bounds, is_constant, span
from ..model.feedback import Check
from ..model.messages import Message
from ..samples.rows import Skipped, no_features, none_usable, require_weight
from .cleaning import BatchRows, Cleaner, weighted
from .partitions import Batch
from .piles import EvenPile

_NOWHERE = (math.inf, math.inf, -math.inf, -math.inf)


@dataclass
class Totals:
    """Sums alone, with no point among them.

    bounds, points: of all that is kept. The `weighted` ones leave out weights of 0.
    moments: the sums of the coordinates, Cartesian on the globe: by |weight|, and plain.
    """

    rows: int = 0
    reasons: dict[str, tuple[Message, int]] = field(default_factory=dict)
    points: int = 0
    weighted_points: int = 0
    bounds: Bounds = _NOWHERE
    weighted_bounds: Bounds = _NOWHERE
    positive: float = 0.0
    negative: float = 0.0
    squares: float = 0.0
    heaviest: float = 0.0
    outside: float = 0.0
    moments: Array = field(default_factory=lambda: np.zeros((2, 3)))

    @property
    def skipped(self) -> Skipped:
        return list(self.reasons.values())

    @property
    def magnitude(self) -> float:
        return self.positive - self.negative

    def require_some(self) -> None:
        if self.rows == 0:
            raise no_features()
        if self.points == 0 and self.outside:
            from ..area.study_area import nothing_inside

            raise nothing_inside()
        if self.points == 0:
            raise none_usable(self.rows, self.skipped)

    def require_weight(self) -> None:
        require_weight(self.heaviest)

    def add(self, later: Totals) -> None:
        for name in (
            "rows",
            "points",
            "weighted_points",
            "positive",
            "negative",
            "squares",
            "outside",
            "moments",
        ):
            setattr(self, name, getattr(self, name) + getattr(later, name))
        for key, (reason, count) in later.reasons.items():
            first, before = self.reasons.get(key, (reason, 0))
            self.reasons[key] = first, before + count
        self.bounds = _joined(self.bounds, later.bounds)
        self.weighted_bounds = _joined(self.weighted_bounds, later.weighted_bounds)
        self.heaviest = max(self.heaviest, later.heaviest)


@dataclass
class Census:
    totals: Totals = field(default_factory=Totals)
    sample: EvenPile = field(default_factory=EvenPile)

    def add(self, later: Census) -> None:
        self.totals.add(later.totals)
        self.sample.add(later.sample)


def take_census(
    cleaner: Cleaner, with_moments: bool, batches: Iterator[Batch], check: Check
) -> Census:
    census = Census()
    for rows in map(cleaner.rows, batches):
        with np.errstate(over="ignore", invalid="ignore"):  # junk is left out of a later census
            census.totals.add(_totals_of(rows, cleaner.frame, with_moments))
            census.sample.take(rows.xy, rows.weights)
    return census


def _totals_of(rows: BatchRows, frame: Frame | None, with_moments: bool) -> Totals:
    # A reason may quote an example, which differs from batch to batch.
    reasons = {str(each[0].values.get("why", each[0])): each for each in rows.skipped}
    totals = Totals(rows.count, reasons, len(rows.xy), outside=rows.outside)
    if len(rows.xy) == 0:
        return totals
    totals.bounds, samples = rows.bounds, weighted(rows)
    if len(samples) == 0:
        return totals
    totals.weighted_points, weights = len(samples), samples.weights
    totals.weighted_bounds = rows.bounds if len(samples) == len(rows.xy) else samples.bounds
    lightest, heaviest = span(weights)
    totals.heaviest = max(heaviest, -lightest)
    if is_constant(weights):  # as they are only when none was given
        totals.positive = totals.squares = len(samples)
    else:
        totals.positive = float(weights.sum(where=weights > 0 if lightest < 0 else True))
        totals.negative = float(weights.sum(where=weights < 0)) if lightest < 0 else 0.0
        totals.squares = float(np.einsum("i,i", weights, weights))
    if with_moments:
        axes = (frame.globe.cartesian(samples.xy) if frame and frame.is_geodesic else samples.xy).T
        for number, axis in enumerate(axes):
            totals.moments[:, number] = axis.sum()
            if not is_constant(weights):
                totals.moments[0, number] = np.einsum("i,i", axis, np.abs(weights))
    return totals


def _joined(one: Bounds, other: Bounds) -> Bounds:
    return (
        min(one[0], other[0]),
        min(one[1], other[1]),
        max(one[2], other[2]),
        max(one[3], other[3]),
    )
