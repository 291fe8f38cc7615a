"""Sums the kernels on each lixel, by the rule for junctions."""

from __future__ import annotations

from ..model.arrays import Array
from ..model.feedback import Feedback, as_check, checkpoint
from ..model.line_kernel import LineKernel
from ..model.messages import Message, percent
from .equal_split import equal_split
from .events import Events
from .lixels import Lixels
from .marching import ACCURACY
from .shortest_path import shortest_path


def lixel_sums(
    lixels: Lixels, events: Events, kernel: LineKernel, rule: str, feedback: Feedback
) -> Array:
    checkpoint(feedback, 0.07)
    if rule == "shortest":
        return shortest_path(lixels, events, kernel, as_check(feedback))
    sums, error = equal_split(lixels, events, kernel, rule == "continuous", as_check(feedback))
    if error > ACCURACY:
        feedback.warn(
            Message(
                "On this network, values may be off by about {error} of the peak. A smoother "
                "kernel or a smaller radius is more accurate.",
                error=percent(error),
            )
        )
    return sums.clip(0) if events.weight.min() >= 0 else sums
