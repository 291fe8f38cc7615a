"""Chooses the working CRS: the first of the candidates that is true to scale over the ground."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from pyproj import CRS

from ..model.arrays import Array
from ..model.feedback import Feedback
from ..model.messages import KdeError, Message, percent
from ..model.options import Projection
from ..model.units import Units
from .caps import Caps
from .chart import Chart
from .distortion import Stretch
from .frame import Frame, azimuthal
from .globe import Globe
from .plausibility import looks_like_degrees
from .systems import WGS84, as_crs, degrees_of, describe, is_in_degrees, same_crs, unit_size

# Errors of distance or of area: one that is not worth a word, and one that is not worth a warning.
TRUE_TO_SCALE, FAIR = 0.0025, 0.01
_TOLERABLE = 0.05
WIDEST_FLAT = math.radians(35)  # from the centre, where Lambert's projection reaches that error


@dataclass(frozen=True)
class Ground:
    """Places, as longitudes and latitudes, and the CRS in which they came."""

    lonlat: Array
    crs: CRS


def choose_frame(ground: Ground, projection: Projection, feedback: Feedback) -> Frame:
    given = _given_crs(projection)
    if projection.method == "planar":
        frame = _own_plane(ground, given, feedback)
    elif projection.method == "geodesic" or (given is not None and given.is_geographic):
        frame = _geodesic(ground.crs, given, projection)
    elif given is not None:
        frame = _given_plane(ground, given, feedback)
    else:
        frame = _automatic(ground, feedback)
    name = describe(frame.crs or ground.crs)
    if frame.is_geodesic:
        feedback.info(Message("Working CRS: {crs}, with distances on the globe.", crs=name))
    else:
        feedback.info(Message("Working CRS: {crs}.", crs=name))
    return frame


def distance_error(frame: Frame, lonlat: Array) -> float:
    """The most by which the frame misjudges a short distance at any of these places."""
    if frame.crs is None or frame.is_geodesic:
        return 0.0
    scale = unit_size(frame.crs) / frame.metres_per_unit
    return Stretch.of(frame.chart, lonlat).distance_error(scale)


def unreferenced_frame(
    xy: Array, projection: Projection, units: Units, feedback: Feedback
) -> Frame:
    if _given_crs(projection) is not None or projection.method == "geodesic":
        raise KdeError(
            "The input has no CRS, so it cannot be placed in a target CRS, on a template that has "
            "one, or on the globe. Assign its CRS first."
        )
    if looks_like_degrees(xy):
        message = Message(
            "THE RESULT IS PROBABLY WRONG: the input has no CRS and its coordinates look like "
            "degrees, but they are taken as {unit}. Assign its CRS, such as EPSG:4326.",
            unit=units.distance,
        )
    else:
        message = Message(
            "The input has no CRS, so its coordinates are taken as {unit}. If that is wrong, "
            "assign its CRS or change the distance unit.",
            unit=units.distance,
        )
    feedback.warn(message)
    return Frame(None, units.distance_metres)


def _given_crs(projection: Projection) -> CRS | None:
    target = as_crs(projection.target_crs)
    if projection.template is None:
        return target
    own = as_crs(projection.template.crs)
    if target is not None and not same_crs(target, own):
        raise KdeError("The template raster and the target CRS disagree. Set only one of them.")
    return own


def _automatic(ground: Ground, feedback: Feedback) -> Frame:
    crs, lonlat, globe = ground.crs, ground.lonlat, Globe.of(ground.crs)
    size, own = Caps.around(lonlat).angle, Stretch()
    if crs.is_projected and size < WIDEST_FLAT:
        own = Stretch.of(Chart(crs), lonlat)
        own = Stretch() if _is_torn(lonlat, crs, own) else own
    if own.error(own.mean) <= TRUE_TO_SCALE and own.distance_error() <= FAIR:
        return _corrected(crs, own, feedback)
    longitude, latitude = globe.mean_position(lonlat)
    if globe.is_earth and -80 <= latitude <= 84:
        zone = int((longitude + 180) // 6) % 60 + 1
        utm = CRS.from_epsg((32600 if latitude >= 0 else 32700) + zone)
        if size < WIDEST_FLAT and Stretch.of(Chart(utm), lonlat).error() <= TRUE_TO_SCALE:
            return Frame(utm, 1.0)
    if own.distance_error() <= FAIR:  # a country in its national grid
        return _corrected(crs, own, feedback)
    flat = azimuthal(crs, longitude, latitude)
    error = Stretch.of(Chart(flat), lonlat).distance_error()
    if error > _TOLERABLE:
        return _on_the_globe(crs, None)
    if error > TRUE_TO_SCALE:
        feedback.info(
            Message("Areas are true, and distances within {error}.", error=percent(error))
        )
    return Frame(flat, 1.0)


def _is_torn(lonlat: Array, crs: CRS, stretch: Stretch) -> bool:
    """Data on both sides of a map's seam may be true to scale, but lies far apart."""
    chart, size = Chart(crs), Caps.around(lonlat).angle
    if size >= WIDEST_FLAT or not stretch.is_known:
        return False
    across = np.ptp(chart.from_lonlat(lonlat), axis=0).max() * chart.unit
    return bool(across > 2.5 * size * chart.globe.radius * stretch.distances[1] + 1)


def _warn_if_torn(lonlat: Array, crs: CRS, stretch: Stretch, feedback: Feedback) -> None:
    if _is_torn(lonlat, crs, stretch):
        feedback.warn(
            Message(
                "The data lies on both sides of the seam of {crs}, so distances across it, and an "
                "automatic radius, are wrong. The automatic method, with no target CRS or "
                "template, avoids this.",
                crs=describe(crs),
            )
        )


def _own_plane(ground: Ground, given: CRS | None, feedback: Feedback) -> Frame:
    crs = ground.crs
    if given is not None and not same_crs(given, crs):
        raise KdeError(
            "The planar method computes in the layer's own CRS, but the target CRS or template "
            "is in {crs}. Choose the automatic method.",
            crs=describe(given),
        )
    if crs.is_geographic:
        raise KdeError(
            "The planar method needs a projected layer, and {crs} is in degrees, which have no "
            "fixed length. Choose the automatic method.",
            crs=describe(crs),
        )
    stretch = Stretch.of(Chart(crs), ground.lonlat)
    _warn_if_torn(ground.lonlat, crs, stretch, feedback)
    _report_distortion(crs, stretch, 1.0, feedback)
    return Frame(crs, unit_size(crs))


def _given_plane(ground: Ground, given: CRS, feedback: Feedback) -> Frame:
    stretch = Stretch.of(Chart(given), ground.lonlat)
    if not stretch.is_known:
        raise KdeError(
            "The input lies outside {crs}. Choose another target CRS or template.",
            crs=describe(given),
        )
    _warn_if_torn(ground.lonlat, given, stretch, feedback)
    return _corrected(given, stretch, feedback)


def _corrected(crs: CRS, stretch: Stretch, feedback: Feedback) -> Frame:
    """In Web Mercator and its kin, one map metre is not one metre on the ground."""
    scale = 1.0
    if stretch.area_error() > TRUE_TO_SCALE:
        scale = stretch.mean
        feedback.info(
            Message(
                "This CRS draws distances {scale} times their size here; that is corrected for.",
                scale=round(scale, 4),
            )
        )
    _report_distortion(crs, stretch, scale, feedback)
    return Frame(crs, unit_size(crs) / scale)


def _report_distortion(crs: CRS, stretch: Stretch, scale: float, feedback: Feedback) -> None:
    error = stretch.distance_error(scale)
    if error > FAIR:
        feedback.warn(
            Message(
                "Distances in {crs} are off by up to {error} over this data, and densities by "
                "more. The automatic method, with no target CRS or template, avoids this.",
                crs=describe(crs),
                error=percent(error),
            )
        )
    elif stretch.error(scale) > TRUE_TO_SCALE:
        feedback.info(
            Message(
                "Distances are true within {error}, and areas within {area}.",
                error=percent(error),
                area=percent(stretch.area_error(scale)),
            )
        )


def _geodesic(crs: CRS, given: CRS | None, projection: Projection) -> Frame:
    if given is not None and not is_in_degrees(given):
        raise KdeError(
            "The geodesic method writes a grid in degrees, but the target CRS or template is in "
            "{crs}. Clear it, or choose the automatic method.",
            crs=describe(given),
        )
    if projection.method != "geodesic" and projection.template is None:
        raise KdeError(
            "The target CRS is in degrees. Choose a projected one, or the geodesic method."
        )
    return _on_the_globe(crs, given)


def _on_the_globe(crs: CRS, given: CRS | None) -> Frame:
    degrees = given or (WGS84 if Globe.of(crs).is_earth else degrees_of(crs))
    return Frame(degrees, Globe.of(degrees).metres_per_degree)
