"""The rows of a table that can become points."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..crs.systems import as_crs
from ..model.feedback import Feedback
from ..model.messages import Message
from ..samples.features import Features
from ..samples.rows import Rows
from ..samples.strays import drop_misplaced


def usable_rows(
    features: Features, crs: Any, suspect_rows: str, line: Callable[[int], str], feedback: Feedback
) -> Rows:
    """`line` gives a row's number as the user knows it."""
    rows = Rows(features)
    drop_misplaced(rows, as_crs(crs), feedback, suspect_rows)
    rows.report(feedback)
    if rows.skipped_count:
        missing = np.setdiff1d(np.arange(rows.count), rows.owner)[:10].tolist()
        feedback.warn(Message("The first skipped rows: {rows}.", rows=list(map(line, missing))))
    return rows
