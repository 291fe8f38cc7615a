"""The points of a table, as people publish them."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from pyproj import CRS

from ..interop.columns import require_column
from ..interop.frames import point_frame
from ..interop.kinds import CrsLike, PathLike
from ..interop.layers import Layer
from ..interop.summary import Summarised, counts
from ..model.arrays import Array
from ..model.checks import require_choice, require_feedback
from ..model.feedback import QUIET, Feedback
from ..model.messages import KdeError, Message
from ..model.options import SUSPECT_ROWS
from ..samples.features import Features
from ..samples.rows import Rows
from ..samples.strays import drop_misplaced
from ..tables.points import Hints, TablePoints, stated_beside, table_points
from ..tables.reader import read_table

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(frozen=True, repr=False)
class PointSet(Summarised):
    """The usable rows of a table. Any function takes it as points, with its columns by name.

    rows: each point's place among the table's rows, from 0.
    """

    xy: Array
    crs: CRS | None
    rows: Array
    features_used: int
    features_skipped: int
    _readers: Mapping[str, Callable[[], list[object]]] = field(default_factory=dict)

    @property
    def columns(self) -> list[str]:
        return list(self._readers)

    @property
    def features(self) -> Features:
        return Features(self.xy, len(self.xy))

    def __len__(self) -> int:
        return len(self.xy)

    def __getitem__(self, name: str) -> list[object]:
        """Whole numbers, numbers or text, with None for a blank."""
        require_column(name, self.columns, "the column")
        values = self._readers[name]()
        return [values[row] for row in self.rows.tolist()]

    def to_geopandas(self) -> GeoDataFrame:
        return point_frame({name: self[name] for name in self.columns}, self.xy, self.crs)

    def summary(self) -> dict[str, object]:
        rows = counts(self.features_used, self.features_skipped)
        return {"rows": rows, "CRS": self.crs, "columns": self.columns}


def read_points(
    source: PathLike | Layer,
    *,
    x: str | None = None,
    y: str | None = None,
    crs: CrsLike = None,
    coordinates: str = "none",
    encoding: str | None = None,
    sheet: str | None = None,
    feedback: Feedback = QUIET,
    suspect_rows: str = "skip",
) -> PointSet:
    """Read text, a workbook or an archive. Whatever is not given is detected.

    crs: that of the numbers; by default what the file states, or else WGS 84.
    coordinates: "gcj02" or "bd09" for those of Chinese web maps, which are converted.
    sheet: of a workbook, or the member of an archive.
    """
    require_feedback(feedback)
    require_choice(suspect_rows, SUSPECT_ROWS, "suspect_rows")
    readers = {}
    if not isinstance(source, Layer):
        if not (isinstance(source, (str, os.PathLike)) and os.path.isfile(source)):
            raise KdeError("There is no file {path}. Check the path.", path=str(source)[:200])
        path, wanted = Path(source), list(filter(None, (x, y)))
        table = read_table(path, feedback, encoding or "", wanted, sheet or "")
        hints = Hints(x or "", y or "", crs or stated_beside(path), coordinates)
        points = table_points(table, hints, feedback)
        source = Layer(points.features, points.crs, line=table.line)
        readers = {name: partial(_typed, points, n) for n, name in enumerate(table.names)}
    rows = Rows(source.features)
    drop_misplaced(rows, source.crs, feedback, suspect_rows)
    rows.report(feedback)
    if rows.skipped_count:
        missing = np.setdiff1d(np.arange(rows.count), rows.owner)[:10].tolist()
        feedback.warn(
            Message("The first skipped rows: {rows}.", rows=list(map(source.line, missing)))
        )
    return PointSet(rows.xy, source.crs, rows.owner, rows.used_count, rows.skipped_count, readers)


def _typed(points: TablePoints, index: int) -> list[object]:
    return points.typed(index)[1]
