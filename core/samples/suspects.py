"""Finds rows that have a place, but hardly a true one. Each test must leave honest data alone."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from pyproj import CRS
from scipy.spatial import cKDTree

from ..crs.chart import Chart
from ..model.arrays import Array, bounds_of, distinct_rows
from ..model.feedback import Feedback
from ..model.messages import Message
from ..model.trees import quick_tree
from .rows import Rows

# Says which of some points another input shows to be real, given the metres that count as near.
Witness = Callable[[Array, float], Array]

_PLACEHOLDERS = [0, 1, *(10**digits - 1 for digits in range(1, 9))]
# In metres: beyond a region, for a placeholder beside a town; and beyond a country.
_REGION, _COUNTRY = 100_000, 1_000_000
_ORIGIN_CLEARANCE = 5.0  # degrees
_FEW_ROWS, _TOWN_ROWS = 3, 10
_GARBLED_METRES, _MOST_GARBLED = 300_000, 0.25
_OUTLIER_SPREADS = 100  # how many times the size of the rest an outlier lies away
NEAREST_SUSPECT = 50_000  # metres, as a raster this wide still shows streets
_VILLAGE = 4  # distinct places together are no accident


def are_placeholders(xy: Array) -> Array:
    """Marks coordinates such as 0, 0 and -9999, -9999, which often stand for "unknown"."""
    marked = np.abs(xy[:, 0]) == np.abs(xy[:, 1])
    marked[marked] = np.isin(np.abs(xy[marked, 0]), _PLACEHOLDERS)
    return marked


def may_be_placeholders(xy: Array) -> Array:
    return are_placeholders(xy) | (xy[:, 0] == 0) | (xy[:, 1] == 0)


def drop_absent(rows: Rows) -> None:
    if rows.absent is not None:
        _drop(rows, rows.absent[rows.owner], Message("marked as absent or not visible"))


def drop_suspects(rows: Rows, crs: CRS | None, feedback: Feedback) -> None:
    drop_absent(rows)
    unit, (west, south, east, north) = 1.0 if crs is None else Chart(crs).unit, rows.bounds
    if max(east - west, north - south) * unit < _REGION:
        return
    if crs is not None and rows.part is None:
        _drop_garbled(rows, Chart(crs), feedback)
    _drop_placeholders(rows, unit, crs is not None and crs.is_geographic)


def drop_far_outliers(
    rows: Rows, crs: CRS | None, clearance: float, witnesses: Sequence[Witness] = ()
) -> None:
    """Leave out a few lone points so remote that a raster holding them could not show the rest.

    Nothing within `clearance` metres of the rest is an outlier, nor what a witness knows of.
    """
    clearance = max(clearance, NEAREST_SUSPECT)
    count = rows.tally()
    if count < 30:
        return
    few = max(3, count // 100)
    xy = rows.xy
    survey = xy[rows.survey()]
    trim = max(3, len(survey) // 100)
    low, high = np.partition(survey, [trim, -1 - trim], axis=0)[[trim, -1 - trim]]
    chart = None if crs is None else Chart(crs)
    unit = 1.0 if chart is None else chart.unit
    limit = max(_OUTLIER_SPREADS * float(np.hypot(*(high - low))), clearance / unit)
    bounds = np.reshape(rows.bounds, (2, 2))
    if (high == low).all() or ((bounds[0] >= low - limit) & (bounds[1] <= high + limit)).all():
        return
    middle = (low + high) / 2
    far = np.abs(xy - middle).max(axis=1) > limit
    if chart is not None:  # across a seam or a pole, what is far on the map may be next door
        with np.errstate(invalid="ignore"):
            apart = chart.globe.distances(chart.lonlat(xy[far]), chart.lonlat(middle[None]))
            beside = chart.globe.distances(*(chart.lonlat(corner[None]) for corner in (low, high)))
        far[far] = ~(apart < max(_OUTLIER_SPREADS * beside[0], clearance))
    if not 0 < rows.tally(far) <= 2 * few:
        return
    near = max(limit * unit / _OUTLIER_SPREADS, NEAREST_SUSPECT / 5)
    places, place = distinct_rows(xy[far])
    far[far] = cKDTree(places).query(places, [_VILLAGE])[0][place, 0] * unit > near
    for knows in witnesses:
        if far.any():
            far[far] = ~knows(xy[far], near)
    weights = np.abs(rows.weights)
    if rows.tally(far) <= few and weights[far].sum() <= weights.sum() * few / count * (1 + 1e-9):
        _drop(rows, far, Message("far from all the others"))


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
        return quick_tree(there).query(here)[0] <= metres

    return knows


def _drop(rows: Rows, marked: Array, why: Message) -> None:
    if marked.any():
        x, y = (f"{value:.8g}" for value in rows.xy[marked][0])
        reason = Message(
            "{why}, as at {x}, {y} (SUSPECT_ROWS 1 keeps such rows)", why=why, x=x, y=y
        )
        rows.drop(marked, reason)


def _drop_placeholders(rows: Rows, unit: float, in_degrees: bool) -> None:
    """Only if they lie well outside the other points' range, as they do not in worldwide data."""
    xy = rows.xy
    if rows.part is not None:  # one vertex would take its whole line along
        whole = suspect = in_degrees & ~xy.any(axis=1)
    else:
        whole = are_placeholders(xy)
        suspect = whole | (in_degrees & ((xy[:, 0] == 0) | (xy[:, 1] == 0)))
    if whole.all() or not suspect.any():
        return

    def gaps(others: Array) -> tuple[Array, float]:
        low, high = np.reshape(bounds_of(xy[others]), (2, 2))
        return np.maximum(low - xy[suspect], xy[suspect] - high).max(axis=1), (high - low).max()

    # The fewer the others, the less their range says.
    count, (gap, size) = rows.tally(~suspect), gaps(~whole)
    abroad = gap > (_ORIGIN_CLEARANCE if in_degrees else max(_COUNTRY / unit, size))
    far = abroad & (
        whole[suspect] if count >= _TOWN_ROWS else in_degrees & ~xy[suspect].any(axis=1)
    )
    if count >= _FEW_ROWS:
        gap, size = gaps(~suspect)
        far |= (gap > max(_REGION / unit, 10 * size)) & (whole[suspect] | (count >= _TOWN_ROWS))
    suspect[suspect] = far
    _drop(rows, suspect, Message("a placeholder far from all the others"))


def _drop_garbled(rows: Rows, chart: Chart, feedback: Feedback) -> None:
    """Far points that would lie among the others, were a sign changed or their axes swapped."""

    def places(xy: Array) -> Array:
        return chart.globe.cartesian(xy) if chart.is_lonlat else xy * chart.unit

    xy, meant = rows.xy, ~are_placeholders(rows.xy)
    survey = places(xy[rows.survey(meant)])
    if len(survey) < 3:
        return
    middle = np.median(survey, axis=0)
    size = float(np.median(np.linalg.norm(survey - middle, axis=1)))
    if size > _COUNTRY / 2:  # in which a real place could be the mirror image of another
        return
    every = places(xy)
    far = (np.linalg.norm(every - middle, axis=1) > max(5 * size, _GARBLED_METRES)) & meant
    if not far.any() or 2 * rows.tally(far) >= rows.tally(meant):
        return
    if not chart.is_lonlat:  # across a seam, the mirror image of a place is next door to it
        with np.errstate(invalid="ignore"):
            ends = chart.lonlat(xy[far]), chart.lonlat(middle[None] / chart.unit)
            far[far] = ~(chart.globe.distances(*ends) < max(5 * size, _GARBLED_METRES))
        if not far.any():
            return
    others = quick_tree(every[rows.survey(~far)])
    mendings = [
        xy[far][:, ::order] * signs
        for order in (1, -1)
        for signs in ([1, 1], [-1, 1], [1, -1], [-1, -1])
    ]
    near = min(size + 5000, 25_000)
    found = [others.query(places(each), distance_upper_bound=near)[0] for each in mendings[1:]]
    fits = np.isfinite(found)
    every[far] = places(np.array(mendings[1:])[fits.argmax(axis=0), np.arange(fits.shape[1])])
    far[far] = fits.any(axis=0)
    if not far.any():
        return
    is_few = rows.tally(far) <= _MOST_GARBLED * rows.tally(meant)
    if is_few and _is_a_sample(every[rows.survey(far)], others.data):
        _drop(rows, far, Message("a sign seems wrong, or x and y swapped"))
    else:
        x, y = (f"{value:.8g}" for value in xy[far][0])
        feedback.warn(
            Message(
                "{count} points, such as {x}, {y}, would lie among the others if a sign were "
                "changed or x and y swapped. They may be real, and are kept: check them.",
                count=round(rows.tally(far)),
                x=x,
                y=y,
            )
        )


def _is_a_sample(some: Array, rest: Array) -> bool:
    """Garbled rows, once mended, centre where the rest do. A second town has a place of its own."""
    if len(np.unique(some, axis=0)) < _VILLAGE:
        return True
    spreads = [float(np.linalg.norm(each.std(axis=0))) for each in (some, rest)]
    offset = np.linalg.norm(some.mean(axis=0) - rest.mean(axis=0))
    return bool(offset <= 2.5 * (min(spreads) / len(some) ** 0.5 + spreads[1] / len(rest) ** 0.5))
