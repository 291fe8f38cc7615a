"""Finds coordinates that are numbers but cannot be where the feature is."""

from __future__ import annotations

import numpy as np
from pyproj import CRS

from ..crs.systems import WGS84, describe, is_in_degrees, transform
from ..model.arrays import Array, bounds_of
from ..model.checks import LARGEST
from ..model.messages import KdeError, Message
from .rows import Rows

_ORIGIN_CLEARANCE = 5.0  # degrees between a stray 0, 0 and any real point
_OUTLIER_SPREADS = 100  # how many times the size of the rest an outlier lies away
_SURVEY = 100_000


def drop_misplaced(rows: Rows, crs: CRS | None) -> None:
    """Leave out coordinates that do not exist in the CRS, and 0, 0 written for "unknown"."""
    outside = _outside(rows.xy, crs)
    if outside is not None:
        if crs is not None and outside.mean() > 0.5:
            _refuse_crs(rows.xy, outside, crs)
        rows.drop(outside, Message("the coordinates are outside the CRS"))
    xmin, ymin, xmax, ymax = bounds_of(rows.xy)
    if crs is not None and crs.is_geographic and xmin <= 0 <= xmax and ymin <= 0 <= ymax:
        at_origin = ~rows.xy.any(axis=1)
        if _are_far_from_origin(rows.xy[~at_origin]):
            rows.drop(at_origin, Message("at longitude 0, latitude 0, far from all the others"))


def drop_far_outliers(rows: Rows, crs: CRS | None, clearance: float) -> None:
    """Leave out a few points so remote that a raster holding them could not show the rest.

    Nothing within `clearance` CRS units of the rest is an outlier.
    """
    count = len(rows.xy)
    if count < 30:
        return
    few = max(3, count // 100)
    xy = rows.xy
    survey = xy[:: 1 + count // _SURVEY]
    trim = max(3, len(survey) // 100)
    low, high = np.partition(survey, [trim, -1 - trim], axis=0)[[trim, -1 - trim]]
    limit = max(_OUTLIER_SPREADS * float(np.hypot(*(high - low))), clearance)
    bounds = np.reshape(bounds_of(xy), (2, 2))
    if (high == low).all() or ((bounds[0] >= low - limit) & (bounds[1] <= high + limit)).all():
        return
    offset = np.abs(xy - (low + high) / 2)
    if crs is not None and crs.is_geographic:
        offset[:, 0] = np.abs((offset[:, 0] + 180) % 360 - 180)
    far = offset.max(axis=1) > limit
    weights = np.abs(rows.weights)
    if far.sum() <= few and weights[far].sum() <= weights.sum() * few / count * (1 + 1e-9):
        reason = Message(
            "far from all the others, as at {x}, {y} (set an extent to keep such features)",
            x=f"{xy[far][0, 0]:.8g}",
            y=f"{xy[far][0, 1]:.8g}",
        )
        rows.drop(far, reason)


def _are_far_from_origin(lonlat: Array) -> bool:
    """Whether 0, 0 is well outside the points' own range, as it is not for worldwide data."""
    if len(lonlat) == 0:
        return False
    xmin, ymin, xmax, ymax = bounds_of(lonlat)
    return max(xmin, ymin, -xmax, -ymax) > _ORIGIN_CLEARANCE


def _outside(xy: Array, crs: CRS | None) -> Array | None:
    """Mark the points that the CRS cannot place; None if its corners show that there are none."""
    xmin, ymin, xmax, ymax = bounds_of(xy)
    corners = np.array([[xmin, ymin], [xmin, ymax], [xmax, ymin], [xmax, ymax]])
    return _unplaced(xy, crs) if _unplaced(corners, crs).any() else None


def _unplaced(xy: Array, crs: CRS | None) -> Array:
    if crs is None:
        return np.abs(xy).max(axis=1) > LARGEST
    if is_in_degrees(crs):
        return (np.abs(xy[:, 0]) > 360) | (np.abs(xy[:, 1]) > 90)
    lonlat = transform(xy, crs, WGS84)
    # Many projections turn nonsense into some place on Earth, but not into one that maps back.
    with np.errstate(invalid="ignore"):
        drift = np.abs(transform(lonlat, WGS84, crs) - xy)
        seam = (drift[:, 1] < 1000) & (np.abs(xy[:, 0]) < 4.1e7) & (drift[:, 0] > 2e7)
        return ~((drift.max(axis=1) < 1000) | seam)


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
