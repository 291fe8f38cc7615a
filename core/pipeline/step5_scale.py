"""Step 5: turn weights into kernel heights, in the output's unit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..crs.frame import Frame
from ..engine.fields import kernel_volumes
from ..model.arrays import Array, constant, is_constant, span
from ..model.grid import Grid
from ..model.kernels import Kernel
from ..model.messages import Message
from ..model.units import Units
from ..samples.samples import Samples


@dataclass(frozen=True)
class Scale:
    """What the output's numbers are.

    factor: multiplies the density per m². With None, each kernel peaks at its weight.
    per_cell: each value is also multiplied by its cell's area.
    """

    factor: float | None
    per_cell: bool
    label: Message

    def peaks(self, samples: Samples, kernel: Kernel, frame: Frame) -> Array:
        if self.factor is None:
            return samples.weights
        volumes = kernel_volumes(kernel, samples.radii, frame)
        if is_constant(samples.weights) and is_constant(volumes):
            return constant(samples.weights[0] * self.factor / volumes[0], len(samples))
        return samples.weights * self.factor / volumes

    def row_shares(
        self, samples: Samples, kernel: Kernel, frame: Frame, grid: Grid
    ) -> Array | None:
        """The share of the total weight that a value of 1 stands for; None if weights cancel."""
        total = float(samples.weights.sum())
        if self.factor is None:
            volume = float(np.sum(samples.weights * kernel_volumes(kernel, samples.radii, frame)))
        else:
            volume = total * self.factor
        if abs(total) <= 1e-9 * max(map(abs, span(samples.weights))) or not volume:
            return None
        return (np.ones(grid.rows) if self.per_cell else frame.cell_areas(grid)) / volume


def scale_for(samples: Samples, units: Units) -> Scale:
    lines = samples.halves is not None
    factor = None if units.value == "raw" else units.scale(float(samples.weights.sum()), lines)
    return Scale(factor, units.value == "count", units.label(lines))
