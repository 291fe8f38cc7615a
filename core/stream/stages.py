"""Each preparing pass's stretch of the progress bar. A run may skip any of them."""

from __future__ import annotations

from ..model.feedback import Feedback, Stage
from ..raster.surface import PREPARATION

_PASSES = ("census", "suspects", "cleaned", "outline", "projected", "spread", "extent")
_BORDERS = (0.0, 0.03, 0.05, 0.07, 0.08, 0.11, 0.14, PREPARATION)
_STRETCHES = dict(zip(_PASSES, zip(_BORDERS, _BORDERS[1:])))


def during(name: str, feedback: Feedback) -> Stage:
    return Stage(feedback, *_STRETCHES[name])


def after(name: str, feedback: Feedback) -> Stage:
    """For quick work that follows a pass, and leaves the bar where it is."""
    _, end = _STRETCHES[name]
    return Stage(feedback, end, end)
