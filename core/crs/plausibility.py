"""Notices coordinates that exist in their CRS, but were hardly meant to be in it."""

from __future__ import annotations

import numpy as np
from pyproj import CRS

from ..model.arrays import Array, at_most, bounds_of
from ..model.feedback import Feedback
from ..model.messages import Message
from .chart import Chart
from .globe import wrap
from .systems import describe, unbound

_SURVEY = 500
# A country is often mapped whole in one zone, so only well beyond that is there any doubt.
_FAR_METRES = 1_000_000


def warn_of_wrong_crs(xy: Array, crs: CRS | None, feedback: Feedback) -> None:
    if crs is None:
        return
    xy = at_most(_SURVEY, xy)
    chart, (x, y) = Chart(crs), (f"{value:.8g}" for value in xy[0])
    if crs.is_projected and looks_like_degrees(xy) and not _is_centred_on_its_site(crs):
        message = Message(
            "THE RESULT IS PROBABLY WRONG: coordinates such as {x}, {y} look like degrees, but "
            "their layer says that they are in {crs}. Assign its true CRS, such as EPSG:4326.",
            x=x,
            y=y,
            crs=describe(crs),
        )
    elif (away := _metres_outside(xy, chart)) > _FAR_METRES:
        swapped = _metres_outside(xy[:, ::-1], chart) < _FAR_METRES / 10
        message = Message(
            "Coordinates such as {x}, {y} lie about {distance} km outside the region that {crs} "
            "is for. {advice}",
            x=x,
            y=y,
            distance=round(away / 1000, -2),
            crs=describe(crs),
            advice=Message("They would lie inside it after “Swap X and Y coordinates”.")
            if swapped
            else Message("Check that this is their true CRS."),
        )
    else:
        return
    feedback.warn(message)


def looks_like_degrees(xy: Array) -> bool:
    xmin, ymin, xmax, ymax = bounds_of(xy)
    return -180 <= xmin <= xmax <= 360 and max(-ymin, ymax) <= 90


def _is_centred_on_its_site(crs: CRS) -> bool:
    """A CRS made for one plot of land has small coordinates in earnest."""
    conversion = unbound(crs).coordinate_operation
    offsets = (
        [each.value for each in conversion.params if "asting" in each.name] if conversion else []
    )
    return crs.area_of_use is None and not any(offsets)


def _metres_outside(xy: Array, chart: Chart) -> float:
    """The median distance to the CRS's area of use."""
    region = chart.crs.area_of_use
    if region is None:
        return 0.0
    lonlat = chart.lonlat(xy[chart.holds(xy)])
    if len(lonlat) == 0:
        return np.pi * chart.globe.radius
    width = (region.east - region.west) % 360 or 360
    longitude = wrap(lonlat[:, 0], region.west + width / 2 - 180).clip(
        region.west, region.west + width
    )
    nearest = np.column_stack([longitude, lonlat[:, 1].clip(region.south, region.north)])
    return float(np.median(chart.globe.distances(lonlat, nearest)))
