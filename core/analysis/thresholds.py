"""Turns hot spot levels into density values, without holding or sorting the raster."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from ..model.arrays import Array
from ..model.feedback import Feedback, Stage
from ..model.messages import KdeError, Message
from ..raster.blocks import Blocks

# Positive float32 values sort as their bits do, so two histograms of 16 bits find any quantile.
_BINS = 1 << 16
_MOST_LEVELS = 100


class NoVolume(KdeError):
    """The raster has no value above 0."""


def checked_levels(given: str | float | Sequence[float], level_type: str) -> list[float]:
    """`given` may be text, as a user types it."""
    text = given if isinstance(given, str) else ",".join(map(str, np.ravel(given).tolist()))
    separators = r"[;；\s]+" if re.search("[;；]", text) else r"[,，、\s]+"
    words = [word for word in re.split(separators, text.replace("%", " ")) if word]
    try:
        levels = list(dict.fromkeys(float(word.replace(",", ".")) for word in words))
    except ValueError:
        levels = []
    if not 0 < len(levels) <= _MOST_LEVELS or not all(map(math.isfinite, levels)):
        raise KdeError(
            "The levels “{text}” are not a list of 1 to 100 numbers. Write them like 50,95.",
            text=text[:80],
        )
    if level_type != "value" and not all(0 < level <= 100 for level in levels):
        raise KdeError(
            "A level in percent must be above 0 and at most 100, unlike “{text}”.", text=text
        )
    return levels


def find_thresholds(
    blocks: Blocks, levels: Sequence[float], level_type: str, feedback: Feedback
) -> tuple[list[float], float]:
    """Return each level's value, and the raster's whole volume."""
    coarse, peak, negative = np.zeros(_BINS), 0.0, False
    for window, values in blocks.strips(Stage(feedback, 0, 0.5)):
        positive = values > 0
        bits = values[positive].view(np.uint32)
        coarse += np.bincount(bits >> 16, blocks.volumes(window, values)[positive], _BINS)
        peak = max(peak, float(values[positive].max(initial=0)))
        negative |= bool((values < 0).any())
    total = float(coarse.sum())
    if level_type == "value":
        return list(levels), total
    if total == 0:
        raise NoVolume(
            "The raster has no value above 0, so it has no hot spots. Choose a density raster."
        )
    if max(levels) <= 1 and min(levels) < 1:
        feedback.warn(
            Message(
                "Levels are in percent, so {level} means {level}%. If you meant {meant}%, write "
                "{meant}.",
                level=min(levels),
                meant=100 * min(levels),
            )
        )
    if negative:
        feedback.warn(Message("The raster has negative values. They count as 0."))
    if level_type == "peak":
        return [peak * level / 100 for level in levels], total

    found = [_bin_holding(coarse, total * level / 100) for level in levels]
    fine = {high: np.zeros(_BINS) for high, _ in found}
    for window, values in blocks.strips(Stage(feedback, 0.5, 1)):
        bits, volumes = values.view(np.uint32), blocks.volumes(window, values)
        for high, histogram in fine.items():
            inside = bits >> 16 == high
            histogram += np.bincount(bits[inside] & 0xFFFF, volumes[inside], _BINS)
    return [_between_values(coarse, fine[high], high, rest) for high, rest in found], total


def _bin_holding(histogram: Array, volume: float) -> tuple[int, float]:
    """The bin in which `volume` is reached, counting from the top, and how much is still needed."""
    occupied = np.flatnonzero(histogram)[::-1]
    running = np.cumsum(histogram[occupied])
    place = min(int(np.searchsorted(running, volume)), len(occupied) - 1)
    return int(occupied[place]), volume - (running[place] - histogram[occupied[place]])


def _between_values(coarse: Array, fine: Array, high: int, rest: float) -> float:
    """Midway between the lowest value inside and the next, so that a plateau keeps its rim."""
    low = _bin_holding(fine, rest)[0]
    candidates = [
        0,
        *(np.flatnonzero(coarse[:high])[-1:] << 16),
        *(np.flatnonzero(fine[:low])[-1:] | high << 16),
    ]
    return float(
        np.array([high << 16 | low, max(candidates)], np.uint32).view(np.float32).mean(dtype=float)
    )
