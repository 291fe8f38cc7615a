"""Sums a stream by giving each batch to the ordinary engine, whatever the options.

A batch's error is a share of its own peak. Those errors are added up where batches overlap, and
if they could pass the tolerance of the final peak, the sum is done again more precisely.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..engine import accelerator
from ..engine.run import run_here
from ..model.arrays import Array, constant, is_constant, span
from ..model.feedback import Check, Feedback, Recorder
from ..model.grid import Grid
from ..model.messages import Message
from ..pipeline.step1_check import Request
from ..pipeline.step2_place import Scene
from ..pipeline.step3_smooth import Smoothing
from ..pipeline.step5_scale import Scale
from ..pipeline.step6_sum import sum_density
from ..samples.samples import Samples
from .cleaning import Cleaner, RowTally
from .partitions import Batch, Partitions

_POINTS, _POINT_BYTES = 600_000, 140  # summed at once, and the memory that each then takes
_ROUNDING = 2e-7  # of the peak, which float32 and an exact sum leave
_BLOCK = 16  # cells, along each side of the squares in which errors are added up


@dataclass(frozen=True)
class Task:
    """What a worker needs. The scene's samples only stand in for the real ones."""

    cleaner: Cleaner
    scene: Scene
    smoothing: Smoothing
    scale: Scale
    request: Request
    rows: int
    is_compiled: bool

    def prepare(self) -> None:
        if self.is_compiled:  # this may be a worker in another process
            accelerator.load()


@dataclass
class _Sum:
    """`peaks` adds up, in each block of cells, the peaks of the batches that reach it."""

    values: Array
    peaks: Array
    tally: RowTally = field(default_factory=RowTally)
    warnings: dict[str, Message] = field(default_factory=dict)

    def add(self, later: _Sum) -> None:
        self.values += later.values
        self.peaks += later.peaks
        self.tally.rows += later.tally.rows
        for message in later.warnings.values():
            self.warn(message)

    def warn(self, message: Message) -> None:
        """Each is given once, with the counts of all the batches."""
        values, earlier = dict(message.values), self.warnings.get(message.template)
        if earlier is not None and "count" in values:
            values["count"] += earlier.values["count"]
        self.warnings[message.template] = Message(message.template, **values)


def sum_by_batches(
    source: Partitions, task: Task, grid: Grid, floor: float, feedback: Feedback
) -> Array:
    """`floor` is a value that the whole surface is known to reach."""
    wanted = task.smoothing.tolerance
    tolerance, memory = wanted / 2, 8 * grid.cells + _POINTS * _POINT_BYTES
    while True:
        found = source.fold(partial(_sum, task, grid, tolerance), feedback, memory)
        peak, peaks = found.ask(_heights, feedback)
        error = tolerance * peaks / (1 - tolerance)
        allowed = (wanted - _ROUNDING) * max(peak - error, floor)
        if error <= allowed or tolerance <= _ROUNDING:
            return found.ask(partial(_values, task.rows), feedback)
        tolerance *= 0.8 * max(allowed, 0) / error
        del found


def _heights(found: _Sum, feedback: Feedback) -> tuple[float, float]:
    return max(map(abs, span(found.values))), float(found.peaks.max())


def _values(rows: int, found: _Sum, feedback: Feedback) -> Array:
    found.tally.require(rows)
    for message in found.warnings.values():
        feedback.warn(message)
    return found.values


def _sum(task: Task, grid: Grid, tolerance: float, batches: Iterator[Batch], check: Check) -> _Sum:
    task.prepare()
    found = _Sum(np.zeros(grid.shape), np.zeros([-(-side // _BLOCK) for side in grid.shape]))
    for samples in gathered(task.cleaner.samples(batches, found.tally)):
        samples, recorder = samples.with_radius(task.smoothing.radius), Recorder()
        smoothing = replace(task.smoothing, samples=samples, tolerance=tolerance)
        request, peak = replace(task.request, feedback=recorder), 0.0
        band = sum_density(task.scene, smoothing, grid, task.scale, request)
        for window, tile in run_here(band.values, check):
            if task.scene.area is not None:
                np.nan_to_num(tile, copy=False)
            found.values[window.slices] += tile
            peak = max(peak, *map(abs, span(tile)))
        found.peaks[_reached(task.scene, smoothing, grid)] += peak
        for _, message in recorder.said:
            found.warn(message)
    return found


def gathered(every: Iterator[Samples]) -> Iterator[Samples]:
    waiting: list[Samples] = []
    for samples in every:
        waiting.append(samples)
        if sum(map(len, waiting)) >= _POINTS:
            samples, waiting = _joined(waiting), []
            yield samples
    if waiting:
        yield _joined(waiting)


def _joined(parts: list[Samples]) -> Samples:
    xy = np.concatenate([part.xy for part in parts])
    ones = constant(1.0, len(xy))
    is_even = all(is_constant(part.weights) for part in parts)
    return Samples(xy, ones if is_even else np.concatenate([part.weights for part in parts]), ones)


def _reached(scene: Scene, smoothing: Smoothing, grid: Grid) -> tuple[slice, ...]:
    """The blocks in which the batch's sum can be wrong."""
    if scene.frame.is_geodesic or scene.area is not None or not smoothing.kernel.is_bounded:
        return ()
    box = np.reshape(scene.frame.padded(smoothing.samples.bounds, smoothing.reach()), (2, 2))
    ends = np.sort(grid.locate(box), axis=1).clip(0, max(grid.shape)) // _BLOCK
    return tuple(slice(int(first), int(last) + 1) for first, last in ends)
