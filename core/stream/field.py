"""Step 6 for a stream. A grid too large to hold is summed in slabs, with a pass for each."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..engine.combine import EmptyField
from ..engine.run import Field, Tiles, never_cancelled
from ..model.arrays import Array, span
from ..model.feedback import Feedback, Stage
from ..model.grid import Grid, Window
from ..model.messages import Message
from ..pipeline.step3_smooth import outline_for
from .batchwise import Task, sum_by_batches
from .census import Totals
from .lattice import Lattice, sum_on_lattice
from .partitions import Partitions

_SLAB_CELLS = 26_000_000
_TILE, _ALIGNED = 512, 64  # cells. The overviews need a tile to begin on a multiple of theirs.


@dataclass
class StreamField:
    source: Partitions
    task: Task
    totals: Totals
    grid: Grid
    _whole: Array | None = None  # kept if it is one slab, so that a second use reads nothing

    def tiles(self, feedback: Feedback) -> Tiles:
        lattice = Lattice.for_stream(self.task, self.grid, self.totals)
        slabs, floor = _slabs(self.grid, lattice.slab_cells if lattice else _SLAB_CELLS), 0.0
        for number, slab in enumerate(slabs):
            part, values = replace(self.grid.part(slab), crs=self.grid.crs), self._whole
            stage: Feedback = Stage(feedback, number / len(slabs), (number + 1) / len(slabs))
            if values is None and lattice is not None:
                values = sum_on_lattice(
                    self.source, self.task, lattice, self.totals, part, floor, stage
                )
            if values is None:
                stage = stage if number == 0 else _WithoutWarnings(stage, 0, 1)
                values = sum_by_batches(self.source, self.task, part, floor, stage)
            floor = max(floor, 0.9 * max(map(abs, span(values))))
            self._whole = values if len(slabs) == 1 else None
            mask = self._mask(part, feedback)
            for window in part.windows(_TILE):
                tile = values[window.slices]
                if mask is not None:
                    job = mask.job(window)
                    tile = tile + (np.nan if job is None else job(never_cancelled))
                if mask is not None or tile.any():
                    yield (
                        window._replace(
                            row=window.row + slab.row, column=window.column + slab.column
                        ),
                        tile,
                    )

    def _mask(self, grid: Grid, feedback: Feedback) -> Field | None:
        """0 inside the study area, and NaN outside."""
        area = outline_for(self.task.scene, self.task.smoothing, grid)
        if area is None:
            return None
        return area.clip(EmptyField([]), grid, None, self.task.scale.per_cell, feedback)


class _WithoutWarnings(Stage):
    """Every slab sees all the points, so each would give the first one's again."""

    def warn(self, message: Message) -> None:
        pass


def _slabs(grid: Grid, cells: int) -> list[Window]:
    if grid.cells <= cells:
        return [Window(0, 0, *grid.shape)]
    columns = min(grid.columns, cells // _ALIGNED // _ALIGNED * _ALIGNED)
    return grid.windows(cells // columns // _ALIGNED * _ALIGNED, columns)
