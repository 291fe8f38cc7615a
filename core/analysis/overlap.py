"""How much the bands of a raster overlap (Fieberg and Kochanny 2005)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ..interop.frames import plain_frame
from ..interop.summary import Summarised
from ..model.arrays import Array
from ..model.feedback import Feedback, checkpoint
from ..raster.blocks import Blocks

if TYPE_CHECKING:
    from pandas import DataFrame

INDICES = ("hr", "phr", "vi", "ba", "udoi")
_HELD_VALUES = 8_000_000  # of all the bands together


@dataclass(frozen=True, repr=False)
class Overlap(Summarised):
    """Each index as a matrix, whose row is group a and whose column is group b.

    hr: the share of a's region that b's covers. phr: the share of b's volume in a's region.
    vi: the volume that they share. ba: Bhattacharyya's affinity.
    udoi: the shared area times the integral of their product.
    """

    groups: list[str]
    level: float
    hr: Array
    phr: Array
    vi: Array
    ba: Array
    udoi: Array

    def columns(self) -> dict[str, Array]:
        """A row for each ordered pair of different groups."""
        names, (a, b) = (
            np.array(self.groups, object),
            np.nonzero(~np.eye(len(self.groups), dtype=bool)),
        )
        indices = {name: getattr(self, name)[a, b] for name in INDICES}
        return {"group_a": names[a], "group_b": names[b], **indices}

    def to_pandas(self) -> DataFrame:
        return plain_frame(self.columns())

    def summary(self) -> dict[str, object]:
        pairs = self.columns()
        best = np.nan_to_num(pairs["ba"]).argmax()
        alike = f"{pairs['group_a'][best]} and {pairs['group_b'][best]}, ba {pairs['ba'][best]:.3f}"
        return {"groups": len(self.groups), "level": f"{self.level:g}%", "most alike": alike}


def overlap_matrices(
    bands: Sequence[Blocks], thresholds: Array, totals: Array, feedback: Feedback
) -> dict[str, Array]:
    """A band whose total is NaN has NaN throughout."""
    count, first = len(bands), bands[0]
    shared, inside, least, affinity, product = np.zeros((5, count, count))
    side = 64 * max(1, int((_HELD_VALUES / count) ** 0.5) // 64)
    windows = first.grid.windows(side - side % 256 or side)
    for done, window in enumerate(windows):
        checkpoint(feedback, done / len(windows))
        values = {n: band.values(window).ravel() for n, band in enumerate(bands) if totals[n] > 0}
        present = [n for n in values if (values[n] > 0).any()]
        if not present:
            continue
        heights, pairs = np.fmax([values.pop(n) for n in present], 0), np.ix_(present, present)
        areas = replace(first, per_cell=False).sizes(window).ravel()
        regions = (heights >= thresholds[present, None]).astype(np.float64)
        shares = heights * (first.sizes(window).ravel() / totals[present, None])
        shared[pairs] += (regions * areas) @ regions.T
        inside[pairs] += regions @ shares.T
        product[pairs] += (shares / areas) @ shares.T
        for place, (a, own) in enumerate(zip(present, shares)):
            checkpoint(feedback)
            cells = np.flatnonzero(own) if np.count_nonzero(own) < len(own) / 3 else slice(None)
            least[a, present[place:]] += np.minimum(shares[place:, cells], own[cells]).sum(axis=1)
        roots = np.sqrt(shares, out=shares)
        affinity[pairs] += roots @ roots.T
    blank = np.outer(totals, totals) * 0
    hr = shared / np.where(totals > 0, np.diag(shared), np.nan)[:, None]
    found = hr, inside, np.maximum(least, least.T), affinity
    capped = [np.minimum(each + blank, 1) for each in found]
    return dict(zip(INDICES, [*capped, shared * product + blank]))
