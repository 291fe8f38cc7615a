"""Clean weighted samples: what every estimator takes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..model.arrays import Array, Bounds, bounds_of, constant, expand, take


@dataclass(frozen=True)
class Samples:
    """Points, or straight segments, in the working CRS.

    xy: the points, or the segments' midpoints.
    weights: for a segment, its line's weight times its length in metres.
    radii: in metres.
    halves: for segments, the vector from the midpoint to one end.
    """

    xy: Array
    weights: Array
    radii: Array
    halves: Array | None = None

    def __len__(self) -> int:
        return len(self.xy)

    @property
    def bounds(self) -> Bounds:
        if self.halves is None:
            return bounds_of(self.xy)
        reach = np.abs(self.halves)
        return bounds_of(self.xy - reach)[:2] + bounds_of(self.xy + reach)[2:]

    @property
    def length(self) -> float:
        """Of all the segments together, in CRS units."""
        return 0.0 if self.halves is None else 2 * float(np.hypot(*self.halves.T).sum())

    def take(self, index: Array) -> Samples:
        halves = None if self.halves is None else take(self.halves, index)
        return Samples(
            take(self.xy, index), take(self.weights, index), take(self.radii, index), halves
        )

    def with_radius(self, radius: float) -> Samples:
        return replace(self, radii=constant(radius, len(self)))

    @staticmethod
    def joined(parts: Sequence[Samples]) -> Samples:
        halves = [part.halves for part in parts if part.halves is not None]
        return Samples(
            np.concatenate([part.xy for part in parts]),
            np.concatenate([part.weights for part in parts]),
            np.concatenate([part.radii for part in parts]),
            np.concatenate(halves) if halves else None,
        )

    def cut(self, longest: float) -> Samples:
        """Segments cut into equal pieces of at most `longest` CRS units; points as they are."""
        if self.halves is None:
            return self
        counts = np.ceil(2 * np.hypot(*self.halves.T) / longest).astype(np.intp).clip(1)
        if len(self) == 0 or counts.max() == 1:
            return self
        segment, place = expand(counts)
        pieces = counts[segment]
        halves = take(self.halves, segment) / pieces[:, None]
        xy = take(self.xy, segment) + halves * (2 * place + 1 - pieces)[:, None]
        return Samples(xy, self.weights[segment] / pieces, take(self.radii, segment), halves)
