"""Clean weighted samples: what every estimator takes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..crs.frame import Frame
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

    @classmethod
    def of(cls, xy: Array, weights: Array, halves: Array | None = None) -> Samples:
        """Before their radius is known."""
        return cls(xy, weights, constant(1.0, len(xy)), halves)

    def __len__(self) -> int:
        return len(self.xy)

    @property
    def bounds(self) -> Bounds:
        if self.halves is None:
            return bounds_of(self.xy)
        reach = np.abs(self.halves)
        return bounds_of(self.xy - reach)[:2] + bounds_of(self.xy + reach)[2:]

    @property
    def steps(self) -> Array:
        """`halves`, which for points are 0."""
        return np.zeros_like(self.xy) if self.halves is None else self.halves

    @property
    def length(self) -> float:
        """Of all the segments together, in CRS units."""
        return 2 * float(np.hypot(*self.steps.T).sum())

    def take(self, index: Array) -> Samples:
        halves = None if self.halves is None else take(self.halves, index)
        return Samples(
            take(self.xy, index), take(self.weights, index), take(self.radii, index), halves
        )

    def part(self, rows: slice) -> Samples:
        halves = None if self.halves is None else self.halves[rows]
        return Samples(self.xy[rows], self.weights[rows], self.radii[rows], halves)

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

    def cut(self, longest: float, frame: Frame) -> Samples:
        """Segments cut into equal pieces of at most `longest` CRS units; points as they are."""
        if self.halves is None:
            return self
        return self.split(
            np.ceil(2 * np.hypot(*self.halves.T) / longest).astype(np.intp).clip(1), frame
        )

    def split(self, counts: Array, frame: Frame) -> Samples:
        """Each segment in so many equal pieces, which share its weight by their ground lengths."""
        if self.halves is None or len(self) == 0 or counts.max() == 1:
            return self
        segment, place = expand(counts)
        pieces = counts[segment]
        halves = take(self.halves, segment) / pieces[:, None]
        xy = take(self.xy, segment) + halves * (2 * place + 1 - pieces)[:, None]
        weights = self.weights[segment] / pieces
        if frame.is_geodesic:
            lengths = frame.globe.step_lengths(xy, halves) + 1e-300
            weights = self.weights[segment] * lengths / np.bincount(segment, lengths)[segment]
        return Samples(xy, weights, take(self.radii, segment), halves)
