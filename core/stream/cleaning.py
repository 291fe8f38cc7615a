"""Step 2 for one batch, once all that depends on the others is settled."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from pyproj import CRS

from ..crs.frame import Frame
from ..model.feedback import QUIET
from ..model.messages import KdeError, Message
from ..pipeline.step2_place import project_rows
from ..samples.rows import Rows, carrying_weight
from ..samples.samples import Samples
from ..samples.strays import OUTSIDE, outside_crs
from ..samples.suspects import drop_absent
from .partitions import Batch
from .suspects import Verdict

if TYPE_CHECKING:
    from ..area.study_area import Area


class BatchRows(Rows):
    """They may all be dropped. `outside` is the weight that lay outside the study area."""

    outside = 0.0

    def _run_out(self) -> None:
        pass


@dataclass(frozen=True)
class Cleaner:
    """Does as much as is known so far. With a `frame`, the rows come out in it."""

    crs: CRS | None
    skips_absent: bool
    verdict: Verdict | None = None
    area: Area | None = None
    frame: Frame | None = None
    may_park: bool = False

    def rows(self, batch: Batch) -> BatchRows:
        rows = BatchRows(batch.features, batch.weights)
        if self.verdict and len(rows.xy) and (outside := outside_crs(rows, self.crs)) is not None:
            rows.drop(outside, OUTSIDE)
        if self.skips_absent:
            drop_absent(rows)
        if self.verdict:
            self.verdict.apply(rows)
        if self.area and len(rows.xy):
            beyond = ~self.area.covers(rows.xy, self.crs)
            rows.outside = float(np.abs(rows.weights).sum(where=beyond))
            rows.drop(beyond, Message("outside the study area"), whole_feature=False)
        if self.frame and len(rows.xy):
            rows.move(project_rows(rows, self.crs, self.frame, QUIET, self.may_park, fitted=True))
        return rows

    def samples(self, batches: Iterator[Batch], tally: RowTally) -> Iterator[Samples]:
        for batch in batches:
            tally.rows += batch.features.count
            if len(samples := weighted(self.rows(batch))):
                yield samples


@dataclass
class RowTally:
    """Every pass reads the source anew, and must find as many rows as the first."""

    rows: int = 0

    def require(self, expected: int) -> None:
        if self.rows != expected:
            raise KdeError(
                "The data had {before} rows, and now has {after}. Keep it unchanged until the "
                "surface has been read or written.",
                before=expected,
                after=self.rows,
            )


def weighted(rows: Rows) -> Samples:
    samples = Samples.of(rows.xy, rows.weights)
    return samples if (kept := carrying_weight(samples.weights)) is None else samples.take(kept)
