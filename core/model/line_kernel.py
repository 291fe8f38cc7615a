"""A kernel in one dimension: along a street, or along a number line."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Array
from .kernels import Kernel

_TABLE = 1 << 14
_CUT_HEIGHT = 1e-7


@dataclass(frozen=True)
class LineKernel:
    """A kernel along a line, integrating to 1."""

    kernel: Kernel
    radius: float

    @cached_property
    def reach(self) -> float:
        return self.radius * self.kernel.reach(_CUT_HEIGHT)

    def density(self, distance: Array) -> Array:
        return self.kernel.height((distance / self.radius) ** 2) / (
            self.radius * self.kernel.line_area()
        )

    def mass(self, offset: Array) -> Array:
        """The integral from the centre to a signed offset."""
        position = np.minimum(np.abs(offset) * (_TABLE / self.reach), _TABLE)
        node = position.astype(np.intp)
        return np.copysign(
            self._table[0].take(node) + (position - node) * self._table[1].take(node), offset
        )

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        steps = self.density((np.arange(_TABLE) + 0.5) * (self.reach / _TABLE))
        steps = np.append(steps / (2 * steps.sum()), 0)
        return np.cumsum(steps) - steps, steps
