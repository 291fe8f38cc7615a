"""A floor under the surface's peak, which turns a relative tolerance into an error budget."""

from __future__ import annotations

from collections.abc import Callable
from typing import Optional

import numpy as np

from ..model.arrays import Array, is_constant, pair_keys
from ..model.grid import Grid
from ..samples.samples import Samples

# Says which (x, y) cell centres will be part of the output.
Shown = Optional[Callable[[Array], Array]]

# "Exact" still leaves room for float64 rounding, well below float32's last digit.
FINEST_TOLERANCE = 2e-8
_PROBES = 3
_SURVEY = 20_000


def likely_peaks(samples: Samples, peaks: Array, grid: Grid, radius: float, shown: Shown) -> Array:
    """Return the (row, column) of a few cells where the surface should be high.

    Any cells would give a valid floor; a high one only saves work. `radius` is in cells.
    """
    survey = np.arange(0, len(samples), max(1, len(samples) // _SURVEY))
    mass = peaks[survey] * (len(samples) / len(survey))
    if not is_constant(peaks):
        heaviest = [peaks.argmax(), peaks.argmin()]
        survey, mass = np.append(survey, heaviest), np.append(mass, peaks[heaviest])
    position = np.column_stack(grid.locate(samples.xy[survey]))
    cell = np.rint(position).clip(0, np.array(grid.shape) - 1)
    off_grid = np.hypot(*(position - cell).T) / radius
    mass = mass * np.exp(-3 * off_grid.clip(0, 200))
    if shown is not None:
        keep = shown(grid.centres(*cell.T))
        cell, mass = cell[keep], mass[keep]
    block = cell // max(1.0, radius / 2)
    _, member = np.unique(pair_keys(*block.T), return_inverse=True)
    chosen = []
    for best in np.argsort(-np.abs(np.bincount(member, mass)))[:_PROBES]:
        inside = np.flatnonzero(member == best)
        chosen.append(cell[inside[np.abs(mass[inside]).argmax()]])
    return np.array(chosen).reshape(-1, 2)


def split_budget(
    tolerance: float, floor: float, total_peak: float, bounded: bool
) -> tuple[float, float]:
    """Return the error left for summing, and the height at which to cut an unbounded kernel."""
    # Rounding the result to float32 takes up to 6e-8 of the peak.
    budget = max(tolerance - 1e-7, FINEST_TOLERANCE) * floor
    if bounded:
        return budget, 0.0
    return 0.8 * budget, 0.2 * budget / total_peak
