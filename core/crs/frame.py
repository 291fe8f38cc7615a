"""Chooses the working CRS: the first of the candidates that is true to scale over the data."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from pyproj import CRS

from ..model.arrays import Array, bounds_of, constant
from ..model.feedback import QUIET, Feedback
from ..model.grid import Grid
from ..model.messages import KdeError, Message, percent
from ..model.options import Projection
from ..model.units import Units
from . import globe
from .distortion import box_probes, distortion, probes, scale_range
from .systems import WGS84, as_crs, describe, is_in_degrees, same_crs, transform, unit_size

_TRUE_TO_SCALE = 0.01
_TOLERABLE = 0.05


@dataclass(frozen=True)
class Frame:
    """The working CRS. If it is geographic, distances are measured on the globe."""

    crs: CRS | None
    metres_per_unit: float

    @property
    def is_geodesic(self) -> bool:
        return self.crs is not None and self.crs.is_geographic

    def project(self, xy: Array, source: CRS | None, feedback: Feedback = QUIET) -> Array:
        return transform(xy, source, self.crs, feedback)

    def in_metres(self, xy: Array) -> Array:
        """Cartesian coordinates: two in the plane, three on the globe."""
        if self.is_geodesic:
            return globe.cartesian(xy)
        return xy if self.metres_per_unit == 1 else xy * self.metres_per_unit

    def ground_distance(self, straight: Array) -> Array:
        """Convert distances between points given by `in_metres`."""
        return globe.arc(straight) if self.is_geodesic else straight

    def cell_areas(self, grid: Grid) -> Array:
        """The square metres in one cell of each row."""
        if self.is_geodesic:
            return globe.cell_areas(grid.y, grid.cell_width, grid.cell_height)
        return constant(grid.cell_width * grid.cell_height * self.metres_per_unit**2, grid.rows)

    def flatten(self, xy: Array) -> Array:
        """Plane coordinates in metres; from the globe, by a projection that keeps areas."""
        if not self.is_geodesic:
            return self.in_metres(xy)
        # The point opposite the centre has no image; moving the centre a hair avoids it.
        longitude, latitude = globe.mean_position(xy)
        return transform(xy, self.crs, _azimuthal(longitude + 0.0123, latitude))


def choose_frame(
    xy: Array, crs: CRS | None, projection: Projection, units: Units, feedback: Feedback
) -> Frame:
    given = _given_crs(projection)
    if crs is None:
        return _unreferenced(xy, given, projection, units, feedback)
    if projection.method == "planar":
        frame = _own_plane(xy, crs, given, feedback)
    elif projection.method == "geodesic" or (given is not None and given.is_geographic):
        frame = _geodesic(given, projection)
    elif given is not None:
        frame = _given_plane(xy, crs, given, feedback)
    else:
        frame = _automatic(xy, crs, feedback)
    name = describe(frame.crs or crs)
    if frame.is_geodesic:
        feedback.info(Message("Working CRS: {crs}, with distances on the globe.", crs=name))
    else:
        feedback.info(Message("Working CRS: {crs}.", crs=name))
    return frame


def _given_crs(projection: Projection) -> CRS | None:
    target = as_crs(projection.target_crs)
    if projection.template is None:
        return target
    own = as_crs(projection.template.crs)
    if target is not None and not same_crs(target, own):
        raise KdeError("The template raster and the target CRS disagree. Set only one of them.")
    return own


def _automatic(xy: Array, crs: CRS, feedback: Feedback) -> Frame:
    if crs.is_projected and distortion(_scales(crs, box_probes(xy), crs)) <= _TRUE_TO_SCALE:
        return Frame(crs, unit_size(crs))
    lonlat = transform(probes(xy), crs, WGS84)
    if crs.is_projected and distortion(scale_range(crs, lonlat)) <= _TRUE_TO_SCALE:
        return Frame(crs, unit_size(crs))
    longitude, latitude = globe.mean_position(lonlat)
    if -80 <= latitude <= 84:
        zone = int((longitude + 180) // 6) % 60 + 1
        utm = CRS.from_epsg((32600 if latitude >= 0 else 32700) + zone)
        if distortion(scale_range(utm, lonlat)) <= _TRUE_TO_SCALE:
            return Frame(utm, 1.0)
    azimuthal = _azimuthal(longitude, latitude)
    error = distortion(scale_range(azimuthal, lonlat))
    if error > _TOLERABLE:
        return Frame(WGS84, globe.METRES_PER_DEGREE)
    if error > _TRUE_TO_SCALE:
        feedback.info(
            Message("Areas are true, and distances within {error}.", error=percent(error))
        )
    return Frame(azimuthal, 1.0)


def _azimuthal(longitude: float, latitude: float) -> CRS:
    centre = f"+lon_0={longitude:.2f} +lat_0={latitude:.2f}"
    definition = CRS.from_proj4(f"+proj=laea {centre} +datum=WGS84 +units=m").to_json_dict()
    definition["name"] = f"Lambert azimuthal equal-area at {longitude:.2f}, {latitude:.2f}"
    return CRS.from_json_dict(definition)


def _own_plane(xy: Array, crs: CRS, given: CRS | None, feedback: Feedback) -> Frame:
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
    _warn_of_distortion(crs, distortion(_scales(crs, probes(xy), crs)), feedback)
    return Frame(crs, unit_size(crs))


def _given_plane(xy: Array, crs: CRS, given: CRS, feedback: Feedback) -> Frame:
    scales = _scales(given, probes(xy), crs)
    if not math.isfinite(scales[1]) or scales[0] <= 0:
        raise KdeError(
            "The input lies outside {crs}. Choose another target CRS or template.",
            crs=describe(given),
        )
    if distortion(scales) <= _TRUE_TO_SCALE:
        return Frame(given, unit_size(given))
    # Web Mercator and its kin: one map metre is not one metre on the ground.
    scale = math.sqrt(scales[0] * scales[1])
    feedback.info(
        Message(
            "This CRS draws distances {scale} times their size here; that is corrected for.",
            scale=round(scale, 3),
        )
    )
    _warn_of_distortion(given, scales[1] / scale - 1, feedback)
    return Frame(given, unit_size(given) / scale)


def _geodesic(given: CRS | None, projection: Projection) -> Frame:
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
    return Frame(given or WGS84, globe.METRES_PER_DEGREE)


def _unreferenced(
    xy: Array, given: CRS | None, projection: Projection, units: Units, feedback: Feedback
) -> Frame:
    if given is not None or projection.method == "geodesic":
        raise KdeError(
            "The input has no CRS, so it cannot be placed in a target CRS, on a template that has "
            "one, or on the globe. Assign its CRS first."
        )
    xmin, ymin, xmax, ymax = bounds_of(xy)
    if max(-xmin, xmax) <= 180 and max(-ymin, ymax) <= 90:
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


def _scales(crs: CRS, xy: Array, source: CRS) -> tuple[float, float]:
    lonlat = transform(xy, source, WGS84)
    return scale_range(crs, lonlat) if np.isfinite(lonlat).all() else (0.0, math.inf)


def _warn_of_distortion(crs: CRS, error: float, feedback: Feedback) -> None:
    if error > _TRUE_TO_SCALE:
        feedback.warn(
            Message(
                "Distances in {crs} are off by up to {error} over this data, and densities by "
                "more. The automatic method, with no target CRS or template, avoids this.",
                crs=describe(crs),
                error=percent(error),
            )
        )
