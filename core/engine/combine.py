"""Fields made of other fields."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from ..model.arrays import Array
from ..model.feedback import Check
from ..model.grid import Window
from .run import Field, Job, Magnifiable


@dataclass(frozen=True)
class EmptyField:
    windows: list[Window]

    def job(self, window: Window, gain: float = 1.0) -> Job | None:
        return None


@dataclass(frozen=True)
class SumField:
    """With `masks`, a tile that the first field leaves out is NoData, and stays out."""

    first: Magnifiable
    second: Field
    masks: bool

    @property
    def windows(self) -> list[Window]:
        return self.first.windows

    def job(self, window: Window, gain: float = 1.0) -> Job | None:
        one = self.first.job(window, gain)
        other = None if one is None and self.masks else self.second.job(window)
        return partial(_added, one, other) if one and other else one or other


def _added(one: Job, other: Job, check: Check) -> Array:
    return one(check) + other(check)
