"""What a source of batches offers: to fold them into one value, and to be asked about that."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import numpy as np
from pyproj import CRS

from ..interop.columns import absent_in, as_numbers, coordinate_names, require_column
from ..interop.point_table import PointTable
from ..model.arrays import Array
from ..model.feedback import Check, Feedback
from ..model.messages import KdeError, offered
from ..samples.features import Features
from ..tables.companions import absence_marks

BATCH = 1 << 17  # rows: few enough to stay in the processor's cache


class Mergeable(Protocol):
    def add(self, later: Any) -> None:
        """Take in the value of the rows that follow."""


Value = TypeVar("Value", bound=Mergeable)
Kept = TypeVar("Kept", covariant=True)
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Batch:
    features: Features
    weights: Array | None


Work = Callable[[Iterator[Batch], Check], Value]


class Held(Protocol[Kept]):
    """A value that stays where it was computed."""

    def ask(self, question: Callable[[Kept, Feedback], Answer], feedback: Feedback) -> Answer:
        """Only the answer travels, with whatever was said on the way."""


class Partitions(Protocol):
    @property
    def crs(self) -> CRS | None: ...

    def fold(self, work: Work[Value], feedback: Feedback, memory: float = 0) -> Held[Value]:
        """Read every row once. `memory` is the bytes that one call of `work` needs."""


@dataclass(frozen=True)
class Schema:
    """The columns to read. `place` is x and y, or the geometry. `marks` tell of absence."""

    place: tuple[str, ...]
    weight: str | None
    marks: tuple[str, ...]

    @classmethod
    def of(cls, table: PointTable, names: Sequence[Any], geometry: str | None) -> Schema:
        place: tuple[str, ...] | None
        if table.x is None and table.y is None:
            place = (geometry,) if geometry else coordinate_names(names)
        else:
            place = (table.x, table.y) if table.x and table.y else None
        if place is None:
            raise KdeError(
                "No column of points was found. Give PointTable both x and y, out of: {names}.",
                names=offered(names),
            )
        for keyword, name in [*zip("xy", place), ("weight", table.weight)]:
            if name is not None:
                require_column(name, names, keyword)
        marks = absence_marks([str(name) for name in names])
        return cls(place, table.weight, tuple(names[index] for index in marks))

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(filter(None, [*self.place, self.weight, *self.marks])))

    def batch(self, column: Callable[[str], Any], points: Callable[[str], Features]) -> Batch:
        """Both give a column by its name; `points` reads that of the geometry."""
        if len(self.place) == 1:
            found = points(self.place[0])
        else:
            xy = np.column_stack([as_numbers(column(name), name) for name in self.place])
            found = Features(xy, len(xy))
        absent = absent_in({name: column(name) for name in self.marks}, self.marks)
        weights = as_numbers(column(self.weight), self.weight) if self.weight else None
        return Batch(Features(found.xy, found.count, found.owner, absent=absent), weights)
