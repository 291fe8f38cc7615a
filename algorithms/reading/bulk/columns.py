"""What a bulk reader is asked for, and what it gives."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Optional

import numpy as np
from qgis.core import QgsField

from ....core.model.arrays import Array
from ....core.model.feedback import Feedback
from ....core.samples.features import Features


@dataclass(frozen=True)
class Wanted:
    """`kind` is the kind of geometry, or None for none. The fields are numeric, and stored."""

    kind: int | None
    fields: Sequence[QgsField]
    with_ids: bool
    feedback: Feedback


@dataclass(frozen=True)
class Columns:
    """A layer as arrays: one of `numbers` for each field asked for, with NaN for no number."""

    features: Features
    numbers: list[Array]
    ids: Array | None

    def __len__(self) -> int:
        return len(self.numbers[0]) if self.numbers else self.features.count

    def where(self, kept: Array) -> Columns:
        """The marked rows."""
        xy, owner, part = self.features.xy, self.features.owner, self.features.part
        vertices = kept[: len(xy)] if owner is None else kept[owner]
        features = Features(
            xy[vertices],
            int(kept[: self.features.count].sum()),
            None if owner is None else (np.cumsum(kept) - 1)[owner[vertices]],
            None if part is None else part[vertices],
        )
        ids = None if self.ids is None else self.ids[kept]
        return Columns(features, [each[kept] for each in self.numbers], ids)


# Made on the layer's thread, and called on any. None means that the loop must do it.
Reader = Callable[[Wanted], Optional[Columns]]
