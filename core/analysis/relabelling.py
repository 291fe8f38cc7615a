"""Monte Carlo p-values, from comparing the risk with that of simulated cases."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral

import numpy as np

from ..engine.cell_means import CellMeanField, Sharing
from ..engine.fields import kernel_field
from ..engine.run import Field, Job, run_here
from ..model.arrays import Array
from ..model.feedback import Check, Feedback, as_check, muted
from ..model.grid import Grid, Window
from ..model.messages import KdeError, Message
from ..model.threads import in_threads
from ..pipeline.step2_place import Scene
from ..pipeline.step3_smooth import Smoothing, outline_for
from ..samples.samples import Samples
from .null_models import NullModel

MOST_SIMULATIONS = 99_999
_MOST_CELLS = 50_000_000
_TIE = 1e-3  # far above the error of a sum, as a share of the weight that is near


def require_simulations(count: int, seed: int) -> None:
    if not (isinstance(count, Integral) and isinstance(seed, Integral)):
        raise KdeError("The simulations and the seed must be whole numbers.")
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
    null: NullModel,
    grid: Grid,
    count: int,
    seed: int,
    feedback: Feedback,
) -> Array:
    """Each cell's share of labellings, the real one included, with a risk at least as high."""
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
    smoothing = replace(smoothing, samples=null.places)
    narrow = not smoothing.at_centres and smoothing.too_narrow(grid, scene.frame).any()
    corrected, origin = _corrected_units(scene, smoothing, feedback)
    kernel, tolerance = smoothing.kernel, smoothing.tolerance

    def density(labels: Array, check: Check) -> Array:
        """Without the study area, whose mask and division by q are the same in every labelling."""
        peaks = corrected.weights * labels[origin]
        samples = replace(corrected, weights=peaks).take(np.flatnonzero(peaks))
        field: Field
        if narrow:
            field = CellMeanField(samples, grid, Sharing(scene.frame, kernel, per_cell=True))
        else:
            field = kernel_field(samples, samples.weights, grid, scene.frame, kernel, tolerance)
        values = np.zeros(grid.shape, np.float32)
        for window, tile in run_here(field, check):
            values[window.slices] = tile
        return values

    cases, controls = null.observed
    bar, lightest = density(cases, as_check(feedback)), cases[cases > 0].min()
    # Equal within error is a tie.
    bar -= np.minimum(3 * max(tolerance, 1e-7) * bar.max(), _TIE * (bar + lightest))
    below = None if controls is None else density(controls, as_check(feedback))

    def reaches_bar(number: int, check: Check) -> Array:
        cases, controls = null.draw(np.random.default_rng([seed, number]))
        if below is None or controls is None:  # the risk then rises with the density of cases
            return density(cases, check) >= bar
        return density(cases, check) * below >= bar * density(controls, check)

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


def _corrected_units(
    scene: Scene, smoothing: Smoothing, feedback: Feedback
) -> tuple[Samples, Array]:
    """The edge-corrected samples for weights of 1, and the pooled point that each comes from."""
    correction, pooled = outline_for(scene, smoothing), smoothing.samples
    numbers = np.arange(len(pooled))
    ones = replace(pooled, weights=np.ones(len(pooled)))
    if correction is None:
        return ones, numbers
    apply = partial(correction.apply, kernel=smoothing.kernel, feedback=muted(feedback))
    if correction.method != "reflection":
        return apply(ones)[0], numbers
    copies = apply(replace(pooled, weights=numbers))[0]  # a mirror image keeps its weight
    return replace(copies, weights=np.ones(len(copies))), copies.weights
