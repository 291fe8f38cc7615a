"""A stream's spread about its mean centre, from which the rules of thumb follow."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..crs.frame import Frame
from ..model.arrays import Array, take
from ..model.feedback import Check, Feedback
from ..radius.spread import Spread, distances_from, spread_about, weighted_quantile
from .census import Census, Totals
from .cleaning import Cleaner, RowTally
from .partitions import Batch, Held, Partitions

_BINS = 1 << 15
_DOUBT = 3.0  # over the root of a sample's size: how far its quantiles may be off


@dataclass(frozen=True)
class _Plan:
    """`edges` enclose the distances that are binned. `middle` is the centre of a flat map."""

    cleaner: Cleaner
    frame: Frame
    centre: tuple[float, float]
    middle: tuple[float, float] | None
    edges: tuple[float, float] = (0.0, 0.0)


@dataclass
class _Distances:
    """For each bin its weight, and its least and greatest distance. The outer two hold the rest.

    products: the weighted sums of 1, x and y, times the same.
    """

    weights: Array = field(default_factory=lambda: np.zeros(_BINS + 2))
    least: Array = field(default_factory=lambda: np.full(_BINS + 2, np.inf))
    most: Array = field(default_factory=lambda: np.zeros(_BINS + 2))
    squares: float = 0.0
    products: Array = field(default_factory=lambda: np.zeros((3, 3)))

    def add(self, later: _Distances) -> None:
        self.weights += later.weights
        np.minimum(self.least, later.least, out=self.least)
        np.maximum(self.most, later.most, out=self.most)
        self.squares += later.squares
        self.products += later.products


def measure_spread(
    source: Partitions,
    cleaner: Cleaner,
    frame: Frame,
    census: Held[Census],
    totals: Totals,
    precision: float,
    with_covariances: bool,
    feedback: Feedback,
) -> tuple[Spread, Array]:
    """The median is within `precision` of itself. One pass finds it, unless the sample misled."""
    if frame.is_geodesic:
        centre, middle = map(frame.globe.place_above, totals.moments)
    else:
        corners = np.reshape(totals.weighted_bounds, (2, 2))
        x, y = (totals.moments[0, :2] / totals.magnitude).clip(*corners).tolist()
        centre = middle = x, y
    plan = _Plan(cleaner, frame, centre, middle if with_covariances else None)
    plan = replace(plan, edges=census.ask(partial(_likely_edges, plan), feedback))
    while True:
        found = source.fold(partial(_distances, plan), feedback).ask(_itself, feedback)
        running = np.cumsum(found.weights)
        bins = np.searchsorted(running, running[-1] * (0.5 + np.array([-1e-13, 1e-13])))
        least, most = found.least[bins], found.most[bins]
        if (most - least <= precision * most).all():
            break
        edges = float(least[0]), float(most[1])
        if edges == plan.edges:  # half the weight lies on either side of a gap
            break
        plan = replace(plan, edges=edges)
    share = 1 - (running[bins[0]] - running[-1] / 2) / found.weights[bins[0]]
    median = (
        least[0] + share * (most[0] - least[0]) if bins[0] == bins[1] else (most[0] + least[1]) / 2
    )
    standard, products = math.sqrt(found.squares / running[-1]), found.products / running[-1]
    covariances = products[1:, 1:] - np.outer(products[0, 1:], products[0, 1:])
    return spread_about(centre, standard, float(median), frame), covariances


def _likely_edges(plan: _Plan, census: Census, feedback: Feedback) -> tuple[float, float]:
    rows = census.sample.rows
    distances, weights = distances_from(plan.centre, rows[:, :2], plan.frame), rows[:, 3]
    doubt = min(_DOUBT * float(np.linalg.norm(weights) / (weights.sum() or 1)), 0.49)
    low, high = (weighted_quantile(distances, weights, 0.5 + side * doubt) for side in (-1, 1))
    return low, high


def _distances(plan: _Plan, batches: Iterator[Batch], check: Check) -> _Distances:
    found, (low, high), frame = _Distances(), plan.edges, plan.frame
    for samples in plan.cleaner.samples(batches, RowTally()):
        distances, weights = distances_from(plan.centre, samples.xy, frame), np.abs(samples.weights)
        found.squares += float(np.einsum("i,i,i", distances, distances, weights))
        below, above = distances < low, distances > high
        found.weights[[0, -1]] += [np.einsum("i,i", weights, side) for side in (below, above)]
        found.least[0], found.most[0] = 0, low
        found.least[-1], found.most[-1] = high, max(found.most[-1], distances.max())
        between = np.flatnonzero(~(below | above))
        inner = distances[between]
        bins = ((inner - low) / (high - low or 1) * (_BINS - 1)).astype(np.intp) + 1
        np.add.at(found.weights, bins, take(weights, between))
        np.minimum.at(found.least, bins, inner)
        np.maximum.at(found.most, bins, inner)
        if plan.middle is not None:
            plane = frame.flatten(np.vstack([plan.centre, samples.xy]), plan.middle)
            terms = np.vstack([np.ones(len(samples)), (plane[1:] - plane[0]).T])
            found.products += np.einsum("ai,bi,i", terms, terms, weights)
    return found


def _itself(found: _Distances, feedback: Feedback) -> _Distances:
    return found
