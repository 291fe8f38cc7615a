"""The working CRS, and how to measure in it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
from pyproj import CRS
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import LambertAzimuthalEqualAreaConversion

from ..model.arrays import Array, Bounds, bounds_of, constant
from ..model.grid import Grid
from .chart import Chart
from .globe import Globe, longitude_range
from .systems import OWN_PROJECTION, degrees_of


@dataclass(frozen=True)
class Frame:
    """The working CRS. If it is geographic, distances are measured on the globe."""

    crs: CRS | None
    metres_per_unit: float

    @cached_property
    def is_geodesic(self) -> bool:
        return self.crs is not None and self.crs.is_geographic

    @cached_property
    def globe(self) -> Globe:
        return Globe.of(self.crs)

    @cached_property
    def chart(self) -> Chart:
        """Only for a frame that has a CRS."""
        return Chart(cast(CRS, self.crs))

    def in_metres(self, xy: Array) -> Array:
        """Cartesian coordinates: two in the plane, three on the globe."""
        if self.is_geodesic:
            return self.globe.cartesian(xy)
        return xy if self.metres_per_unit == 1 else xy * self.metres_per_unit

    def ground_distance(self, straight: Array) -> Array:
        """Convert distances between points given by `in_metres`."""
        return self.globe.arc(straight) if self.is_geodesic else straight

    def lengths(self, start: Array, end: Array) -> Array:
        """Of segments, in metres. On the globe each must stay within about a degree of latitude."""
        if self.is_geodesic:
            return self.globe.step_lengths((start + end) / 2, end - start)
        return np.hypot(*(end - start).T) * self.metres_per_unit

    def ground_lengths(self, start: Array, end: Array) -> Array:
        """The same on the ellipsoid, for a flat map that is not true enough to be measured."""
        return self.globe.distances(self.chart.lonlat(start), self.chart.lonlat(end))

    def cell_areas(self, grid: Grid) -> Array:
        """The square metres in one cell of each row."""
        if self.is_geodesic:
            return self.globe.cell_areas(grid.y, grid.cell_width, grid.cell_height)
        return constant(grid.cell_width * grid.cell_height * self.metres_per_unit**2, grid.rows)

    def bounds_of(self, xy: Array) -> Bounds:
        """On the globe the narrowest, which may end beyond 180°."""
        west, south, east, north = bounds_of(xy)
        if self.is_geodesic:
            west, east = longitude_range(xy[:, 0])
        return west, south, east, north

    def padded(self, bounds: Bounds, metres: float) -> Bounds:
        west, south, east, north = bounds
        if not self.is_geodesic:
            pad = metres / self.metres_per_unit
            return west - pad, south - pad, east + pad, north + pad
        pad = metres / self.globe.shortest_degree
        sideways = float(self.globe.longitude_reach(np.array(max(north, -south)), metres))
        west, east = west - sideways, east + sideways
        if east - west > 350:
            west, east = -180.0, 180.0
        return west, max(south - pad, -90), east, min(north + pad, 90)

    def flatten(self, xy: Array, centre: tuple[float, float] | None = None) -> Array:
        """Plane coordinates in metres; from the globe, by a projection that keeps areas.

        centre: of that projection; by default the points' own.
        """
        if self.crs is None or not self.is_geodesic:
            return self.in_metres(xy)
        lonlat = self.chart.lonlat(xy)
        # The point opposite the centre has no image; moving the centre a hair avoids it.
        longitude, latitude = centre or self.globe.mean_position(lonlat)
        return Chart(azimuthal(self.crs, longitude + 0.0123, latitude)).from_lonlat(lonlat)


def azimuthal(crs: CRS, longitude: float, latitude: float) -> CRS:
    """Lambert's equal-area projection, of the body that `crs` maps."""
    name = f"{OWN_PROJECTION} {longitude:.2f}, {latitude:.2f}"
    if not Globe.of(crs).is_earth:
        centre = LambertAzimuthalEqualAreaConversion(round(latitude, 2), round(longitude, 2))
        return ProjectedCRS(centre, name, geodetic_crs=degrees_of(crs))
    place = f"+lon_0={longitude:.2f} +lat_0={latitude:.2f}"
    definition = CRS.from_proj4(f"+proj=laea {place} +datum=WGS84 +units=m").to_json_dict()
    return CRS.from_json_dict({**definition, "name": name})
