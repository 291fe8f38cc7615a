"""Monte Carlo p-values, from comparing the risk with that of simulated cases."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..barriers.area import among_walls
from ..barriers.field import walled_field
from ..engine.cell_means import CellMeanField, Sharing
from ..engine.fields import kernel_field
from ..engine.run import Field, Job, run_here
from ..geometry.coverage import covered_centres
from ..model.arrays import Array
from ..model.feedback import Check, Feedback, as_check, muted
from ..model.grid import Grid, Window
from ..model.messages import KdeError
from ..model.threads import in_threads
from ..pipeline.step2_place import Scene
from ..pipeline.step3_smooth import Smoothing, outline_for, walls_for
from .null_models import Labelling, NullModel
from .significance import excess_scores

_MOST_CELLS = 50_000_000
_MEAN_HEIGHT = 0.6  # ∫K² / ∫K of the quartic, and near enough that of the others
_FAINT = 1e-4  # events
_TIE = 1e-3  # far above the error of a sum, as a share of the weight that is near


@dataclass(frozen=True)
class Simulated:
    """p: each cell's share of labellings, the real one included, with a risk at least as high.

    scores: of the real excess. highest: the highest score of each simulation.
    """

    p: Array
    scores: Array
    highest: Array


def simulate(
    scene: Scene,
    smoothing: Smoothing,
    null: NullModel,
    grid: Grid,
    draws: tuple[int, int],
    with_scores: bool,
    feedback: Feedback,
) -> Simulated:
    """`draws` is their number, and the seed."""
    if grid.cells > _MOST_CELLS:
        raise KdeError(
            "Simulations are limited to {limit} cells, and this raster has {cells}. Use larger "
            "cells or a smaller extent.",
            limit=_MOST_CELLS,
            cells=grid.cells,
        )
    (count, seed), watch = draws, as_check(feedback)
    density = _Density(scene, replace(smoothing, samples=null.places), grid, muted(feedback))
    cases, controls = null.observed
    observed, below = density(cases, watch), None if controls is None else density(controls, watch)
    # Equal within error is a tie.
    error = 3 * max(smoothing.tolerance, 1e-7) * observed.max()
    bar = observed - np.minimum(error, _TIE * (observed + cases[cases > 0].min()))
    usual = density(null.expected(null.observed), watch) if with_scores else np.zeros(0)

    def scores(above: Array, labelling: Labelling, check: Check) -> Array:
        if not with_scores:
            return np.zeros(1)
        expected = usual if below is None else density(null.expected(labelling), check)
        event = density.height * null.event_weight
        # Fainter than that, the two sums differ by their errors.
        return excess_scores(above / event, np.maximum(expected / event, _FAINT)) * density.is_shown

    def draw(number: int, check: Check) -> tuple[Array, float]:
        labelling = cases, controls = null.draw(np.random.default_rng([seed, number]))
        above = density(cases, check)
        # With no controls to draw, the risk rises with the density of cases.
        reached = (
            above >= bar
            if below is None or controls is None
            else above * below >= bar * density(controls, check)
        )
        return reached, float(scores(above, labelling, check).max())

    hits, highest = np.ones(grid.shape, np.float32), []
    for reached, score in in_threads(draw, range(count), feedback):
        hits += reached
        highest.append(score)
    return Simulated(
        hits / np.float32(count + 1), scores(observed, null.observed, watch), np.array(highest)
    )


class _Density:
    """Of any labelling. It omits the study area's division by q, which is the same in all.

    height: what a weight of 1 adds, on average over its own kernel.
    """

    def __init__(self, scene: Scene, smoothing: Smoothing, grid: Grid, feedback: Feedback) -> None:
        self.smoothing, self.grid, self.frame, self.feedback = (
            smoothing,
            grid,
            scene.frame,
            feedback,
        )
        self.walls = walls = walls_for(scene, smoothing, grid)
        area, count = (
            among_walls(outline_for(scene, smoothing, grid), walls),
            len(smoothing.samples),
        )
        self.units, self.origin = (
            replace(smoothing.samples, weights=np.ones(count)),
            np.arange(count),
        )
        if walls is not None:
            self.units, self.origin = walls.off_the_walls(self.units, area.edges if area else None)
        if area is not None:
            self.units, origin = area.traced(self.units, smoothing.kernel, feedback)
            self.origin = self.origin[origin]
        self.is_shown = True if area is None else covered_centres(area.every_turn, grid)
        self.is_narrow = (
            walls is None
            and not smoothing.at_centres
            and smoothing.too_narrow(grid, scene.frame).any()
        )
        cells = (
            smoothing.kernel.plane_volume()
            * smoothing.radius**2
            / scene.frame.cell_areas(grid).max()
        )
        self.height = min(1, _MEAN_HEIGHT / cells) if self.is_narrow else _MEAN_HEIGHT

    def __call__(self, labels: Array, check: Check) -> Array:
        peaks, grid, kernel = (
            self.units.weights * labels[self.origin],
            self.grid,
            self.smoothing.kernel,
        )
        samples = replace(self.units, weights=peaks).take(np.flatnonzero(peaks))
        field: Field
        if self.walls is not None:
            field = walled_field(self.walls, samples, samples.weights, self.feedback)
        elif self.is_narrow:
            field = CellMeanField(samples, grid, Sharing(self.frame, kernel, per_cell=True))
        else:
            field = kernel_field(
                samples, samples.weights, grid, self.frame, kernel, self.smoothing.tolerance
            )
        values = np.zeros(grid.shape, np.float32)
        for window, tile in run_here(field, check):
            values[window.slices] = tile
        return values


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
