"""A radius for each point: small where points crowd, large where they are sparse."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..crs.frame import Frame
from ..engine.kernel_space import KernelSpace, search_tree
from ..engine.scattered import sum_at_samples
from ..model.arrays import Array, at_most
from ..model.feedback import Feedback
from ..model.kernels import Kernel
from ..model.messages import KdeError, Message
from ..model.options import Adaptive
from ..samples.samples import Samples
from .neighbours import nearest_other_place, neighbour_radii

_MOST_STRETCH = 5.0


def abramson_radii(samples: Samples, pilot: Array) -> Array:
    """r · min(f^-½ / γ, 5), with f the pilot density and γ the weighted geometric mean of f^-½."""
    logs = -0.5 * np.log(pilot)
    logs -= np.average(logs, weights=np.abs(samples.weights))
    return samples.radii * np.minimum(np.exp(logs), _MOST_STRETCH)


def pilot_sums(samples: Samples, frame: Frame, kernel: Kernel, feedback: Feedback) -> Array:
    """The fixed-radius sum of the weights' magnitudes at each sample."""
    weights = np.abs(samples.weights)
    sums = sum_at_samples(replace(samples, weights=weights), weights, frame, kernel, feedback)
    return np.maximum(sums, weights)  # a point's own kernel, which interpolation may shave


def neighbour_count(adaptive: Adaptive, available: int, feedback: Feedback) -> int:
    k = adaptive.neighbours or max(1, round(math.sqrt(available)))
    if k > available:
        raise KdeError(
            "{k} neighbours were asked for, but there are only {available}. Ask for fewer, or use "
            "a fixed radius.",
            k=k,
            available=available,
        )
    feedback.info(Message("Neighbours (k): {k}.", k=k))
    return k


def sample_point_radii(
    samples: Samples, k: int, space: KernelSpace, may_thin: bool, feedback: Feedback
) -> tuple[Array, bool]:
    """The radii, and whether they are exact."""
    radii, exact = neighbour_radii(samples.xy, k, space, may_thin, feedback)
    stacked = radii < 1e-6
    if stacked.any():
        radii[stacked] = nearest_other_place(samples.xy, space)[stacked]
        _require_neighbours(radii)
        feedback.warn(
            Message(
                "{count} points coincide with all of their {k} neighbours, and take the distance "
                "to the next place instead.",
                count=int(stacked.sum()),
                k=k,
            )
        )
    return radii, exact


def typical_balloon_radius(samples: Samples, k: int, frame: Frame, kernel: Kernel) -> float:
    """About the median distance from a place with points to the k-th nearest of them."""
    stride = max(1, min(k // 10, len(samples) // 20_000))
    space = KernelSpace(frame, kernel, samples.xy[0])
    places = space.places(samples.xy[::stride])
    rank = min(max(2, round(k / stride)), len(places))
    distances = search_tree(places).query(at_most(500, places), [rank], p=space.order)[0]
    apart = frame.ground_distance(distances[distances > 1e-6])
    if len(apart) == 0:
        apart = nearest_other_place(samples.xy, space)
    _require_neighbours(apart)
    return float(np.median(apart))


def _require_neighbours(distances: Array) -> None:
    if np.isinf(distances).any():
        raise KdeError("All the points coincide, so they have no neighbours. Use a fixed radius.")
