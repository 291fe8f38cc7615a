"""The attribute density report: the curve over a histogram."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..analysis.attribute import Curve
from ..files.page import ACCENT, Page
from ..model.messages import Message, format_number


def attribute_report(curve: Curve, layer: str, field: str, translate: Callable[[str], str]) -> str:
    page = Page(Message("Density of {field} in {layer}", field=field, layer=layer), translate)
    caption = Message(
        "The density of {field} over its histogram, in probability per unit of {field}.",
        field=field,
    )
    page.figures([(caption, partial(_draw, curve))], (8, 3.8))
    page.table(
        [
            (Message("Bandwidth"), format_number(curve.bandwidth)),
            (Message("Features used"), format_number(curve.features_used)),
            (Message("Features skipped"), format_number(curve.features_skipped)),
            (
                Message("Range"),
                f"{format_number(curve.values.min())} – {format_number(curve.values.max())}",
            ),
            (
                Message("Mean"),
                format_number(float(np.average(curve.values, weights=curve.weights))),
            ),
            (Message("Most likely value"), format_number(curve.x[curve.density.argmax()], 4)),
        ]
    )
    return page.html()


def _draw(curve: Curve, axes: Any) -> None:
    low, high = curve.values.min(), curve.values.max()
    bins = int(np.clip(1.5 * math.sqrt(len(curve.values)), 8, 80))
    if high - low > 1e-9 * max(abs(low), abs(high)):
        if high - low <= 80 and not (curve.values % 1).any():  # one bar for each whole number
            low, high, bins = low - 0.5, high + 0.5, int(high - low) + 1
        heights, edges = np.histogram(
            curve.values, bins, (low, high), weights=curve.weights, density=True
        )
        axes.bar(
            edges[:-1], heights, np.diff(edges), align="edge", color="#d9d9d9", edgecolor="white"
        )
    visible = np.flatnonzero(curve.density > 1e-3 * curve.density.max())
    axes.plot(curve.x, curve.density, color=ACCENT, linewidth=2)
    if len(visible) > 1:
        axes.set_xlim(min(low, curve.x[visible[0]]), max(high, curve.x[visible[-1]]))
    axes.set_ylim(bottom=0)
