"""Draws the manual's chart from one run's results."""

from __future__ import annotations

from typing import Any

from headless import ROOT
from matplotlib.figure import Figure

_PANELS = {
    "GeoPackage to GeoTIFF": {
        "QGIS heatmap": "usual, QGIS heatmap",
        "Ours, numpy alone": "usual, numpy alone",
        "Ours, with numba": "usual",
    },
    "Arrays to array": {
        "KDEpy": "usual arrays, KDEpy",
        "Ours, numpy alone": "usual arrays, numpy alone",
        "Ours, with numba": "usual arrays",
    },
}


def draw(results: dict[str, dict[str, Any]]) -> None:
    figure = Figure(figsize=(8, 2.3), constrained_layout=True)
    figure.suptitle("Seconds for a million points at the usual radius (shorter is better)")
    for axes, (title, cases) in zip(figure.subplots(1, 2), _PANELS.items()):
        seconds = [results[name]["seconds"] for name in cases.values()]
        bars = axes.barh(list(cases), seconds, color=["#999999", "#e6864b", "#b3261e"])
        axes.bar_label(bars, [f"{each:.2f} s" for each in seconds], padding=3)
        axes.set(title=title, xticks=[], xlim=(0, 1.25 * max(seconds)))
        axes.invert_yaxis()
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    figure.savefig(ROOT / "docs" / "pictures" / "speed.png", dpi=100)
