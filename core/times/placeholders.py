"""Finds dates that stand for "unknown", or whose year was mistyped."""

from __future__ import annotations

import numpy as np

from ..model.arrays import Array
from ..model.units import DAY, YEAR
from .calendar import midnights

# Where databases, spreadsheets, GPS receivers and clerks begin and end time.
_FIRSTS = (1, 1601, 1753, 1800, 1900, 1901, 1904, 1970, 1980, 2000, 2099, 2100, 2999, 3000, 9999)
_OTHERS = ((1899, 12, 30), (1899, 12, 31), (1969, 12, 31), (1980, 1, 6))
_LASTS = (2099, 2999, 9999)
_DAYS = midnights(
    *np.transpose([*((y, 1, 1) for y in _FIRSTS), *((y, 12, 31) for y in _LASTS), *_OTHERS])
)
_FEWEST, _FAR_SPANS, _FAR_SECONDS = 10, 10, 5 * YEAR


def are_suspect(clock: Array) -> Array:
    """A known placeholder must be clear of the rest. Any other date must be remote, and rare."""
    suspect = np.isin(clock // DAY * DAY, _DAYS)
    if suspect.all():
        return ~suspect
    rest = clock[~suspect]
    if len(rest) >= _FEWEST:
        few = max(1, len(rest) // 100)
        low, high = np.partition(rest, [few, -1 - few])[[few, -1 - few]]
        limit = max(_FAR_SPANS * (high - low), _FAR_SECONDS)
        remote = ~suspect & ((clock < low - limit) | (clock > high + limit))
        rest = clock[~suspect & ~remote]
    else:
        remote = np.zeros(len(clock), bool)
    if suspect.any():
        days = np.unique(rest // DAY) * DAY
        clear = max(1.1 * YEAR, (days[-1] - days[0]) / 4, 5 * np.diff(days).max(initial=0))
        gap = np.maximum(days[0] - clock, clock - days[-1])
        suspect &= (gap > clear) | (gap > 500 * YEAR)
    return suspect | remote
