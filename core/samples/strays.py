"""Finds coordinates that are numbers but cannot be where the feature is."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from pyproj import CRS
from scipy.spatial import cKDTree

from ..crs.chart import Chart
from ..crs.plausibility import warn_of_wrong_crs
from ..crs.systems import describe, unit_size
from ..model.arrays import Array, bounds_of
from ..model.checks import LARGEST
from ..model.feedback import Feedback
from ..model.messages import KdeError, Message
from .rows import Rows

# Says which of some points another input shows to be real, given the metres that count as near.
Witness = Callable[[Array, float], Array]

_ORIGIN_CLEARANCE = 5.0  # degrees between a stray 0, 0 and any real point
_OUTLIER_SPREADS = 100  # how many times the size of the rest an outlier lies away
_SURVEY = 100_000


def drop_misplaced(rows: Rows, crs: CRS | None, feedback: Feedback) -> None:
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
    warn_of_wrong_crs(rows.xy, crs, feedback)


def drop_far_outliers(
    rows: Rows, crs: CRS | None, clearance: float, witnesses: Sequence[Witness] = ()
) -> None:
    """Leave out a few points so remote that a raster holding them could not show the rest.

    Nothing within `clearance` metres of the rest is an outlier, nor what a witness knows of.
    """
    count = len(rows.xy)
    if count < 30:
        return
    few = max(3, count // 100)
    xy = rows.xy
    survey = xy[:: 1 + count // _SURVEY]
    trim = max(3, len(survey) // 100)
    low, high = np.partition(survey, [trim, -1 - trim], axis=0)[[trim, -1 - trim]]
    chart = None if crs is None else Chart(crs)
    unit = 1.0 if chart is None else chart.unit
    limit = max(_OUTLIER_SPREADS * float(np.hypot(*(high - low))), clearance / unit)
    bounds = np.reshape(bounds_of(xy), (2, 2))
    if (high == low).all() or ((bounds[0] >= low - limit) & (bounds[1] <= high + limit)).all():
        return
    middle = (low + high) / 2
    far = np.abs(xy - middle).max(axis=1) > limit
    if chart is not None:  # across a seam or a pole, what is far on the map may be next door
        with np.errstate(invalid="ignore"):
            apart = chart.globe.distances(chart.lonlat(xy[far]), chart.lonlat(middle[None]))
            beside = chart.globe.distances(*(chart.lonlat(corner[None]) for corner in (low, high)))
        far[far] = ~(apart < max(_OUTLIER_SPREADS * beside[0], clearance))
    for knows in witnesses:
        if far.any():
            far[far] = ~knows(xy[far], limit * unit / _OUTLIER_SPREADS)
    weights = np.abs(rows.weights)
    if 0 < far.sum() <= few and weights[far].sum() <= weights.sum() * few / count * (1 + 1e-9):
        reason = Message(
            "far from all the others, as at {x}, {y} (set an extent to keep such features)",
            x=f"{xy[far][0, 0]:.8g}",
            y=f"{xy[far][0, 1]:.8g}",
        )
        rows.drop(far, reason)


def near_any(others: Array, others_crs: CRS | None, crs: CRS | None) -> Witness:
    """Another layer of points, as a witness for points in `crs`."""

    def knows(xy: Array, metres: float) -> Array:
        here, there = xy, others
        if crs is not None:
            here, there = (
                Chart(crs).globe.cartesian(
                    np.nan_to_num(Chart(system).lonlat(points), posinf=0, neginf=0)
                )
                for points, system in ((xy, crs), (others, others_crs or crs))
            )
        return cKDTree(there, balanced_tree=False).query(here)[0] <= metres

    return knows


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
