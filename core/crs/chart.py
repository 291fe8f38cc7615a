"""What a layer's coordinates mean: where on the globe they are, and where in another CRS."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pyproj import CRS

from ..model.arrays import Array, mesh, probes
from ..model.feedback import QUIET, Feedback
from .globe import Globe
from .systems import degrees_of, is_in_degrees, same_crs, transform, unit_size

_DRIFT_METRES = 1000  # far more than any projection's own error, or any datum's shift


@dataclass(frozen=True, eq=False)
class Chart:
    """A CRS; with `unprojected`, the longitudes and latitudes under it.

    Those are on the CRS's own datum, but east of Greenwich. So they go back exactly, and are the
    same in every chart to within a kilometre or so.
    """

    crs: CRS
    unprojected: bool = False

    @cached_property
    def globe(self) -> Globe:
        return Globe.of(self.crs)

    @cached_property
    def is_lonlat(self) -> bool:
        return self.unprojected or (is_in_degrees(self.crs) and not self._meridian)

    @cached_property
    def unit(self) -> float:
        """Roughly the metres in one unit."""
        if self.is_lonlat:
            return self.globe.metres_per_degree
        return unit_size(self.crs) * (self.globe.radius if self.crs.is_geographic else 1)

    def lonlat(self, xy: Array, feedback: Feedback = QUIET) -> Array:
        if self.is_lonlat:
            return xy
        return transform(xy, self.crs, degrees_of(self.crs), feedback) + [self._meridian, 0]

    def from_lonlat(self, lonlat: Array, feedback: Feedback = QUIET) -> Array:
        if self.is_lonlat:
            return lonlat
        return transform(lonlat - [self._meridian, 0], degrees_of(self.crs), self.crs, feedback)

    @cached_property
    def period(self) -> float | None:
        """The width of one turn of the globe, on a map that repeats itself sideways."""
        if self.is_lonlat:
            return 360.0
        x = self.from_lonlat(mesh((-135, -50, 135, 50), 4))[:, 0].reshape(4, 4)
        with np.errstate(invalid="ignore"):
            if not np.abs(x - x[0]).max() * self.unit < 1:
                return None
        return 4 * float(np.median(np.abs(np.diff(x[0]))))  # one step may cross the seam

    def into(self, xy: Array, target: CRS | None, feedback: Feedback = QUIET) -> Array:
        if not self.unprojected or target is None:
            return transform(xy, self.crs, target, feedback)
        degrees = degrees_of(self.crs)
        if same_crs(degrees, degrees_of(target)):
            return transform(xy - [self._meridian, 0], degrees, target, feedback)
        # By way of the CRS itself, for which a datum transformation may have been chosen.
        return transform(Chart(self.crs).from_lonlat(xy, feedback), self.crs, target, feedback)

    def take(self, xy: Array, source: CRS | None, feedback: Feedback = QUIET) -> Array:
        """Points of another CRS, in this chart; infinite where it has no place for them."""
        whole = Chart(self.crs)
        moved = transform(xy, source, self.crs, feedback)
        if moved is not xy and source is not None and len(xy) and not whole.is_lonlat:
            # Some projections fold the far side of the globe onto their own ground.
            given = Chart(source)
            few = probes(xy)
            if whole._strays(transform(few, source, self.crs), given.lonlat(few)).any():
                moved[whole._strays(moved, given.lonlat(xy, feedback))] = np.inf
        return whole.lonlat(moved, feedback) if self.unprojected else moved

    def holds(self, xy: Array, metres: float = _DRIFT_METRES) -> Array:
        """Whether each point is on the map: it stands for a place that is drawn just there."""
        if self.is_lonlat:
            return (np.abs(xy[:, 1]) <= 90) & np.isfinite(xy[:, 0])
        with np.errstate(invalid="ignore"):
            return np.abs(self.from_lonlat(self.lonlat(xy)) - xy).max(axis=1) * self.unit < metres

    def _strays(self, xy: Array, lonlat: Array) -> Array:
        with np.errstate(invalid="ignore"):
            return ~(self.globe.distances(self.lonlat(xy), lonlat) < 10 * _DRIFT_METRES)

    @cached_property
    def _meridian(self) -> float:
        meridian = self.crs.prime_meridian
        return (
            0
            if meridian is None
            else math.degrees(meridian.longitude * float(meridian.unit_conversion_factor))
        )
