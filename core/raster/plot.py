"""Draws a surface with matplotlib, in the colours that it has in QGIS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..interop.optional import library
from ..model.arrays import Array, at_most
from ..model.grid import Grid
from . import breaks
from .palettes import DIVERGING, HEAT, QUANTITY, QUIET

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SAMPLE = 100_000
_OWN_SCALE = {"vmin", "vmax", "norm"}


@dataclass(frozen=True)
class Scale:
    """The colours are evenly spaced, and stand at these values."""

    stops: list[float]
    colours: Any
    norm: Any

    def keywords(self, style: Mapping[str, Any]) -> dict[str, Any]:
        own = {} if _OWN_SCALE & set(style) else {"norm": self.norm}
        return {"cmap": self.colours, **own, **style}


def plot_values(
    values: Array, grid: Grid, unit: str, scale: Scale, axes: Any, style: Mapping[str, Any]
) -> Axes:
    """`style` goes to `imshow`."""
    axes, (west, south, east, north) = _or_new(axes), grid.bounds
    image = axes.imshow(values, extent=(west, east, south, north), **scale.keywords(style))
    return _labelled(axes, image, grid, unit, scale)


def plot_lines(
    lines: Sequence[Array],
    values: Array,
    grid: Grid,
    unit: str,
    tags: Mapping[str, str],
    axes: Any,
    style: Mapping[str, Any],
) -> Axes:
    axes, scale, order = _or_new(axes), colour_scale(values, tags), np.argsort(values)
    look = {"linewidths": 0.4 + 2.2 * np.ma.filled(scale.norm(values[order]), 0), **style}
    drawn = library("matplotlib.collections").LineCollection(
        [lines[n] for n in order], array=values[order], **scale.keywords(look)
    )
    axes.add_collection(drawn)
    axes.set(xlim=grid.bounds[::2], ylim=grid.bounds[1::2], aspect=1)
    return _labelled(axes, drawn, grid, unit, scale)


def _or_new(axes: Any) -> Any:
    return axes or library("matplotlib.pyplot").subplots(constrained_layout=True)[1]


def _labelled(axes: Any, drawn: Any, grid: Grid, unit: str, scale: Scale) -> Axes:
    ticks = {"ticks": scale.stops, "format": "%.4g"} if drawn.norm is scale.norm else {}
    axes.figure.colorbar(drawn, ax=axes, label=unit, **ticks)
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.locator_params(nbins=4)
    axes.tick_params("x", labelrotation=30)
    if grid.crs is not None:
        axes.set(xlabel=f"x ({grid.crs.axis_info[0].unit_name})", ylabel="y")
    return axes


def colour_scale(values: Array, tags: Mapping[str, str]) -> Scale:
    colors = library("matplotlib.colors")
    known = values[np.isfinite(values)]
    low, peak = float(known.min(initial=0)), float(known.max(initial=0))
    sample = at_most(_SAMPLE, known)
    names: list[str]
    if tags.get("VALUE") == "p":
        stops, names = [0, 0.01, 0.05, 0.1, 1], [DIVERGING[-n] for n in (1, 1, 2, 3, 4)]
    elif tags.get("VALUE") == "mean" and len(known):
        stops = breaks.between(sample, float(known.min()), float(known.max()), len(QUANTITY))
        stops, names = stops if len(stops) > 1 else [stops[0], stops[0] + 1], list(QUANTITY)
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
    return Scale(
        stops,
        colors.LinearSegmentedColormap.from_list("kde", names),
        colors.FuncNorm(there_and_back, stops[0], stops[-1]),
    )
