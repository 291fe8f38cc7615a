"""Finds coordinates that are numbers but cannot be where the feature is."""

from __future__ import annotations

import numpy as np
from pyproj import CRS

from ..crs.chart import Chart
from ..crs.plausibility import warn_of_wrong_crs
from ..crs.systems import describe, unit_size
from ..model.arrays import Array, Bounds, mesh
from ..model.checks import LARGEST
from ..model.feedback import Feedback
from ..model.messages import KdeError, Message
from .rows import Rows
from .suspects import are_placeholders, drop_suspects

OUTSIDE = Message("the coordinates are outside the CRS")


def drop_misplaced(rows: Rows, crs: CRS | None, feedback: Feedback, suspect_rows: str) -> None:
    """Leave out coordinates that do not exist in the CRS, and with "skip" the suspect ones."""
    outside = outside_crs(rows, crs)
    if outside is not None:
        meant = ~(outside & are_placeholders(rows.xy))
        if crs is not None and rows.tally(outside & meant) > rows.tally(meant) / 2:
            _refuse_crs(rows.xy[meant], outside[meant], crs)
        rows.drop(outside, OUTSIDE)
    if suspect_rows == "skip":
        drop_suspects(rows, crs, feedback)
    warn_of_wrong_crs(rows.xy, crs, feedback)


def outside_crs(rows: Rows, crs: CRS | None) -> Array | None:
    """Mark the points that the CRS cannot place; None if its corners show that there are none."""
    return _unplaced(rows.xy, crs) if may_leave_crs(rows.bounds, crs) else None


def may_leave_crs(bounds: Bounds, crs: CRS | None) -> bool:
    return bool(_unplaced(mesh(bounds, 2), crs).any())


def _unplaced(xy: Array, crs: CRS | None) -> Array:
    if crs is None:
        return np.abs(xy).max(axis=1) > LARGEST
    if crs.is_geographic:
        degrees = np.abs(xy) * round(np.degrees(unit_size(crs)), 12)
        return (degrees[:, 0] > 360) | (degrees[:, 1] > 90)
    chart = Chart(crs)
    # Many projections turn nonsense into some place on Earth, but not into one that maps back.
    with np.errstate(invalid="ignore"):
        drift = np.abs(chart.from_lonlat(chart.lonlat(xy)) - xy) * chart.unit
        turn = 2 * np.pi * chart.globe.equatorial
        seam = (np.abs(xy[:, 0]) * chart.unit < 1.02 * turn) & (drift[:, 0] > 0.49 * turn)
        return ~((drift[:, 1] < 1000) & ((drift[:, 0] < 1000) | seam))


def _refuse_crs(xy: Array, outside: Array, crs: CRS) -> None:
    x, y = (f"{value:.8g}" for value in xy[outside][0])
    if crs.is_geographic and np.median(np.abs(xy[:, 0])) <= 90 < np.median(np.abs(xy[:, 1])) <= 180:
        raise KdeError(
            "Coordinates such as {x}, {y} look swapped: no latitude is above 90. Run “Swap X and "
            "Y coordinates” first.",
            x=x,
            y=y,
        )
    raise KdeError(
        "Coordinates such as {x}, {y} do not exist in {crs}. Assign the CRS that they are in.",
        x=x,
        y=y,
        crs=describe(crs),
    )
