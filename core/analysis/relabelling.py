"""Monte Carlo p-values, from dealing the labels "case" and "control" out again at random."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..engine.fields import kernel_field
from ..engine.run import Field, Job
from ..model.arrays import Array
from ..model.feedback import Check, Feedback, as_check, muted
from ..model.grid import Grid, Window
from ..model.messages import KdeError, Message
from ..model.threads import in_threads
from ..pipeline.step2_place import Scene
from ..pipeline.step3_smooth import Smoothing, outline_for
from ..samples.samples import Samples

MOST_SIMULATIONS = 99_999
_MOST_CELLS = 50_000_000
_MOST_INDIVIDUALS = 10**9  # that numpy can draw from without replacement


def require_simulations(count: int, seed: int) -> None:
    if not 0 <= count <= MOST_SIMULATIONS:
        raise KdeError(
            "{count} simulations were asked for, and the limit is {limit}. 999 are enough for "
            "p-values down to 0.001.",
            count=count,
            limit=MOST_SIMULATIONS,
        )
    if seed < 0:
        raise KdeError("The seed is {seed}. Use a whole number from 0.", seed=seed)


def upper_tail(
    scene: Scene,
    smoothing: Smoothing,
    cases: int,
    grid: Grid,
    count: int,
    seed: int,
    feedback: Feedback,
) -> Array:
    """Each cell's share of labellings, the real one included, with a risk at least as high.

    The first `cases` samples are the cases. The pooled density is the same under every labelling,
    so every measure rises with the density of cases, and that alone is simulated.
    """
    pooled, kernel, tolerance = smoothing.samples, smoothing.kernel, smoothing.tolerance
    observed = np.where(np.arange(len(pooled)) < cases, pooled.weights, 0)
    if (observed % 1).any():
        raise KdeError(
            "Simulations relabel whole cases, so the cases' weights must be whole numbers. Round "
            "them, or set the simulations to 0."
        )
    if grid.cells > _MOST_CELLS:
        raise KdeError(
            "Simulations are limited to {limit} cells, and this raster has {cells}. Use larger "
            "cells or a smaller extent.",
            limit=_MOST_CELLS,
            cells=grid.cells,
        )
    feedback.info(
        Message(
            "P-values from {count} simulations are pointwise and one-sided (high risk). They are "
            "not corrected for multiple testing.",
            count=count,
        )
    )
    corrected, origin = _corrected_units(scene, smoothing, feedback)

    def case_density(labels: Array, check: Check) -> Array:
        peaks = corrected.weights * labels[origin]
        chosen = np.flatnonzero(peaks)
        # Without the study area, whose mask and division by q are the same in every labelling.
        samples = corrected.take(chosen)
        field = kernel_field(samples, peaks[chosen], grid, scene.frame, kernel, tolerance)
        values = np.zeros(grid.shape, np.float32)
        for window in field.windows:
            if (job := field.job(window)) is not None:
                values[window.slices] = job(check)
        return values

    bar = case_density(observed, as_check(feedback))
    bar -= np.float32(3 * max(tolerance, 1e-7) * bar.max())  # equal within error is a tie

    def reaches_bar(number: int, check: Check) -> Array:
        labels = _deal(pooled.weights, int(observed.sum()), np.random.default_rng([seed, number]))
        return case_density(labels, check) >= bar

    hits = np.ones(grid.shape, np.float32)
    for reached in in_threads(reaches_bar, range(count), feedback):
        hits += reached
    return hits / np.float32(count + 1)


@dataclass(frozen=True)
class MaskedField:
    """Values held in memory, with the NoData of another field."""

    values: Array
    mask: Field

    @property
    def windows(self) -> list[Window]:
        return self.mask.windows

    def job(self, window: Window) -> Job | None:
        job = self.mask.job(window)
        return None if job is None else partial(_masked, self.values[window.slices], job)


def _masked(values: Array, mask: Job, check: Check) -> Array:
    return np.where(np.isnan(mask(check)), np.nan, values)


def _deal(weights: Array, cases: int, rng: np.random.Generator) -> Array:
    """How many of the cases fall on each point, whose weight is its number of individuals."""
    if (weights == 1).all():
        return np.bincount(rng.choice(len(weights), cases, replace=False), minlength=len(weights))
    if (weights % 1).any() or weights.sum() >= _MOST_INDIVIDUALS:
        return rng.multinomial(cases, weights / weights.sum())
    return rng.multivariate_hypergeometric(weights.astype(np.int64), cases)


def _corrected_units(
    scene: Scene, smoothing: Smoothing, feedback: Feedback
) -> tuple[Samples, Array]:
    """The edge-corrected samples for weights of 1, and the pooled point that each comes from."""
    correction, pooled = outline_for(scene, smoothing), smoothing.samples
    numbers = np.arange(len(pooled))
    ones = replace(pooled, weights=np.ones(len(pooled)))
    if correction is None:
        return ones, numbers
    adjust = partial(correction.adjust, kernel=smoothing.kernel, feedback=muted(feedback))
    if correction.method != "reflection":
        return adjust(ones), numbers
    copies = adjust(replace(pooled, weights=numbers))  # a mirror image keeps its weight
    return replace(copies, weights=np.ones(len(copies))), copies.weights
