"""Traces each level so that its outlines, their area and their share of the volume all agree."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..model.feedback import Feedback, checkpoint
from ..model.messages import KdeError, Message, percent
from ..raster.blocks import Blocks
from .contours import Tracer

# Of the volume within the outlines: if more lies astray, they follow the cells' edges instead.
_ROUGH = 0.02
_CLOSE = 1e-3  # of the volume wanted inside, or outside if that is less
_MOST_STEPS = 3
_NOTABLE = 0.01  # of the whole volume, or a fifth of a small level
_FLOAT32 = 1 + 1e-6  # a cell that holds 0.05 is a hair above that number


def trace_values(blocks: Blocks, thresholds: Sequence[float], feedback: Feedback) -> list[Tracer]:
    tracers = _traced(blocks, [_tracer(blocks, each) for each in thresholds], feedback)
    again = {
        n: _tracer(blocks, each.threshold, by_cells=True)
        for n, each in enumerate(tracers)
        if each.roughness > _ROUGH * each.volume > 0
    }
    _traced(blocks, list(again.values()), feedback)
    return [again.get(n, each) for n, each in enumerate(tracers)]


def trace_volumes(
    blocks: Blocks,
    levels: Sequence[float],
    thresholds: Sequence[float],
    total: float,
    feedback: Feedback,
) -> list[Tracer]:
    """`thresholds` give the levels in whole cells. Newton's method moves them on from there."""
    tracers, wanted = trace_values(blocks, thresholds, feedback), np.multiply(levels, total / 100)
    open_levels = [n for n, each in enumerate(tracers) if not each.by_cells]
    for _ in range(_MOST_STEPS):
        tries = {}
        for n in open_levels:
            tracer, excess = tracers[n], tracers[n].volume - wanted[n]
            # No threshold can move an outline by more than the ring of cells along it.
            if (
                _CLOSE * min(wanted[n], total - wanted[n]) < abs(excess) < tracer.rim
                and levels[n] < 100
            ):
                tries[n] = _tracer(
                    blocks, max(tracer.threshold + excess / tracer.slope, tracer.threshold / 2)
                )
        _traced(blocks, list(tries.values()), feedback)
        open_levels = [
            n
            for n in tries
            if abs(tries[n].volume - wanted[n]) < abs(tracers[n].volume - wanted[n])
        ]
        tracers = [tries[n] if n in open_levels else each for n, each in enumerate(tracers)]
    for level, tracer in zip(levels, tracers):
        if abs(tracer.volume / total - level / 100) > min(_NOTABLE, level / 500):
            feedback.warn(
                Message(
                    "The {level}% level holds {share} of the volume: equal values, or cells too "
                    "large, leave no threshold that gives it. Use a smooth kernel, such as the "
                    "quartic, and smaller cells.",
                    level=level,
                    share=percent(tracer.volume / total),
                )
            )
    return tracers


def trace_p_values(
    blocks: Blocks, levels: Sequence[float], level_type: str, feedback: Feedback
) -> tuple[list[Tracer], float]:
    """The cells at or below each level. Also returns the area of all that were tested."""
    if level_type != "value" or not all(0 < level <= 1 for level in levels):
        raise KdeError(
            "This raster holds p-values, which have no volume or peak. Set LEVEL_TYPE to 2, "
            "values, and LEVELS to a number up to 1, such as 0.05."
        )
    tracers, total = [_tracer(blocks, -level * _FLOAT32, by_cells=True) for level in levels], 0.0
    for window, values in blocks.strips(feedback):
        sizes = blocks.sizes(window) * ~np.isnan(values)
        total += float(sizes.sum())
        for tracer in tracers:
            tracer.add(window, -values, sizes, sizes)
    return tracers, total


def _tracer(blocks: Blocks, threshold: float, by_cells: bool = False) -> Tracer:
    grid, in_degrees = blocks.grid, blocks.chart is not None and blocks.chart.is_lonlat
    poles = [in_degrees and abs(edge) > 90 - grid.cell_height / 2 for edge in grid.bounds[::-2]]
    return Tracer(grid, threshold, blocks.wraps, poles, by_cells)


def _traced(blocks: Blocks, tracers: list[Tracer], feedback: Feedback) -> list[Tracer]:
    for window, values in blocks.strips(feedback) if tracers else ():
        sizes = blocks.sizes(window)
        volumes = np.where(values > 0, values, 0) * sizes
        for tracer in tracers:
            checkpoint(feedback)
            tracer.add(window, values, sizes, volumes)
    return tracers
