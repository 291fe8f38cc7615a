"""The colours of every map, in QGIS and out of it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..model.arrays import Array

# Even steps of lightness from the Inferno colour map (van der Walt and Smith, CC0), light to dark.
HEAT = ("#f3f68a", "#fbbe23", "#f78410", "#df5337", "#b43359", "#84206b", "#520e6d", "#1e0c45")
DIVERGING = ("#1d4f91", "#5b93c5", "#b3d1e6", "#f5f5f3", "#f5c0a3", "#d9694f", "#9e1428")
# From Viridis, by the same authors. It has no "none" end, and so suits a quantity.
QUANTITY = ("#440154", "#443983", "#31688e", "#21918c", "#35b779", "#90d743", "#fde725")
QUIET = "#c4c4c4"  # a street with no events

_SHADES = 32  # between two stops


def painted(values: Array, stops: Sequence[float], colours: Sequence[Sequence[int]]) -> Array:
    """Bytes of red, green, blue and opacity, between the colours at the stops."""
    steps, shades = np.arange(len(stops)), np.arange((len(stops) - 1) * _SHADES + 1) / _SHADES
    table = np.column_stack([np.interp(shades, steps, each) for each in np.transpose(colours)])
    shade = np.interp(values, stops, steps * _SHADES + 0.5).astype(np.intp)
    return np.rint(table).astype(np.uint8).take(shade, axis=0)
