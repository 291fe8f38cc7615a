"""Draws a surface with matplotlib, in the colours that it has in QGIS."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..interop.optional import library
from ..model.arrays import Array
from ..model.grid import Grid
from . import breaks
from .palettes import DIVERGING, HEAT, QUIET

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SAMPLE = 100_000
_OWN_SCALE = {"vmin", "vmax", "norm"}


def plot_values(
    values: Array,
    grid: Grid,
    unit: str,
    scale: tuple[Any, Any],
    axes: Any,
    style: Mapping[str, Any],
) -> Axes:
    """`scale` is from `colour_scale`. `style` goes to `imshow`."""
    if axes is None:
        axes = library("matplotlib.pyplot").subplots(constrained_layout=True)[1]
    west, south, east, north = grid.bounds
    own = {"cmap": scale[0], "extent": (west, east, south, north)}
    if not _OWN_SCALE & set(style):
        own["norm"] = scale[1]
    image = axes.imshow(values, **{**own, **style})
    axes.figure.colorbar(image, ax=axes, label=unit)
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.locator_params(nbins=4)
    if grid.crs is not None:
        axes.set(xlabel=f"x ({grid.crs.axis_info[0].unit_name})", ylabel="y")
    return axes


def colour_scale(values: Array, tags: Mapping[str, str]) -> tuple[Any, Any]:
    """A colour map and its norm."""
    colors = library("matplotlib.colors")
    known = values[np.isfinite(values)]
    low, peak = float(known.min(initial=0)), float(known.max(initial=0))
    sample = known[:: 1 + len(known) // _SAMPLE]
    names: list[str]
    if tags.get("VALUE") == "p":
        stops, names = [0, 0.01, 0.05, 0.1, 1], [DIVERGING[-n] for n in (1, 1, 2, 3, 4)]
    elif "NEUTRAL" in tags or low < -0.01 * peak:
        centre, names = float(tags.get("NEUTRAL", 0)), list(DIVERGING)
        stops = breaks.diverging(sample[sample != 0], centre, len(names))
    else:
        stops = [0, *breaks.sequential(sample, peak, len(HEAT))]
        names = [QUIET if tags.get("METHOD") == "network" else f"{HEAT[0]}00", *HEAT]
    shares = np.linspace(0, 1, len(stops))
    there_and_back = (
        lambda at: np.interp(at, stops, shares),
        lambda at: np.interp(at, shares, stops),
    )
    return (
        colors.LinearSegmentedColormap.from_list("kde", names),
        colors.FuncNorm(there_and_back, stops[0], stops[-1]),
    )
