"""Leaves out the features that cannot be used, and counts them by reason."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..model.arrays import Array, Bounds, bounds_of, constant, is_constant, span, take
from ..model.checks import LARGEST, SMALLEST
from ..model.feedback import Feedback
from ..model.messages import KdeError, Message
from .features import Features

# Leaves room to scale a weight to any unit within float32's range.
_HEAVIEST = 1e25
_SURVEY = 100_000

Skipped = list[tuple[Message, int]]  # each reason, with its number of features


class Rows:
    """The vertices of the features still in use, with their weights and radii.

    role: names them in the log, in a run that has two layers.
    """

    role: Message | None = None

    def __init__(self, features: Features, weights: Any = None, radii: Any = None) -> None:
        if features.count == 0:
            raise no_features()
        self.count, self.xy, self.part = features.count, features.xy, features.part
        self._owner, self.absent = features.owner, features.absent
        self.feature_weights = as_column(weights, self.count, "weights")
        self._radii = as_column(radii, self.count, "radius")
        self.skipped: Skipped = []
        if features.owner is not None:
            self._count_skipped(Message("no geometry"), self.count - self._owners_left())
        self._bounds: Bounds | None = None
        if (
            len(self.xy)
            and not np.isfinite(self.bounds if self.xy.shape[1] == 2 else self.xy).all()
        ):
            self.drop(~np.isfinite(self.xy).all(axis=1), Message("a coordinate is not a number"))
        if weights is not None:
            self.drop(~np.isfinite(self.weights), Message("the weight is missing or not a number"))
        if radii is not None:
            usable = (self.radii >= SMALLEST) & (self.radii <= LARGEST)
            self.drop(~usable, Message("the radius is missing or not a positive number"))

    @property
    def owner(self) -> Array:
        """The input row of each vertex."""
        return np.arange(self.count) if self._owner is None else self._owner

    @property
    def is_one_each(self) -> bool:
        """Whether vertex i is the whole of row i."""
        return self._owner is None

    @property
    def weights(self) -> Array:
        return (
            self.feature_weights if self._owner is None else take(self.feature_weights, self._owner)
        )

    @property
    def radii(self) -> Array:
        return self._radii if self._owner is None else take(self._radii, self._owner)

    @property
    def bounds(self) -> Bounds:
        if self._bounds is None:
            self._bounds = bounds_of(self.xy)
        return self._bounds

    @property
    def skipped_count(self) -> int:
        return sum(count for _, count in self.skipped)

    @property
    def used_count(self) -> int:
        return self.count - self.skipped_count

    def tally(self, vertices: Array | None = None) -> float:
        """How many vertices these stand for; by default, all of them."""
        return len(self.xy) if vertices is None else int(np.count_nonzero(vertices))

    def survey(self, vertices: Array | None = None) -> Array:
        """The indices of an even sample of them."""
        stride = 1 + int(self.tally(vertices)) // _SURVEY
        if vertices is None:
            return np.arange(0, len(self.xy), stride)
        return np.flatnonzero(vertices)[::stride]

    def drop(self, vertices: Array, reason: Message, whole_feature: bool = True) -> None:
        """Leave out the marked vertices and, unless told otherwise, the rest of their features."""
        if not vertices.any():
            return
        owner = self.owner
        if whole_feature and self._owner is not None:
            vertices = np.isin(owner, owner[vertices])
        keep = np.flatnonzero(~vertices)
        self.xy, self._owner, self._bounds = take(self.xy, keep), owner[keep], None
        self.part = None if self.part is None else self.part[keep]
        self._count_skipped(reason, self.used_count - self._owners_left())

    def move(self, xy: Array) -> None:
        """Give the vertices other coordinates."""
        if xy is not self.xy:
            self.xy, self._bounds = xy, None

    def require_weight(self) -> None:
        require_weight(max(map(abs, span(self.weights))))

    def report(self, feedback: Feedback) -> None:
        report_counts(self.count, self.skipped, feedback, self.role)

    def _owners_left(self) -> int:
        return int(np.count_nonzero(np.diff(self.owner))) + (len(self.xy) > 0)

    def _count_skipped(self, reason: Message, count: int) -> None:
        if count:
            self.skipped.append((reason, count))
        if self.used_count == 0:
            self._run_out()

    def _run_out(self) -> None:
        raise none_usable(self.count, self.skipped)


def require_weight(heaviest: float) -> None:
    if heaviest == 0:
        raise KdeError("Every weight is 0. Choose another weight field, or none.")
    if not 1 / _HEAVIEST <= heaviest <= _HEAVIEST:
        raise KdeError(
            "The largest weight is {weight}, which a raster cannot hold. Rescale the weights.",
            weight=heaviest,
        )


def report_counts(
    count: int, skipped: Skipped, feedback: Feedback, role: Message | None = None
) -> None:
    def named(message: Message) -> Message:
        return message if role is None else Message("{part}: {message}", part=role, message=message)

    lost = sum(number for _, number in skipped)
    feedback.info(
        named(Message("Features: {used} used, {skipped} skipped.", used=count - lost, skipped=lost))
    )
    for reason, number in skipped:
        feedback.warn(named(Message("Skipped {count}: {reason}.", count=number, reason=reason)))


def no_features() -> KdeError:
    return KdeError("The input has no features. Check its filter and its selection.")


def none_usable(count: int, skipped: Skipped) -> KdeError:
    return KdeError(
        "None of the {count} features can be used ({reasons}). Correct the input, or choose other "
        "fields.",
        count=count,
        reasons=[Message("{reason}: {count}", reason=r, count=n) for r, n in skipped],
    )


def carrying_weight(weights: Array) -> Array | None:
    """The indices of the non-zero weights; None if that is all of them."""
    return None if is_constant(weights) or weights.all() else np.flatnonzero(weights)


def as_column(values: Any, count: int, name: str) -> Array:
    if values is None:
        return constant(1.0, count)
    try:
        column = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        column = np.empty((0, 0))
    if column.shape != (count,):
        raise KdeError(
            "“{name}” must hold one number for each of the {count} features.",
            name=name,
            count=count,
        )
    return column
