"""Places, lengths and areas on the ellipsoid, from pyproj's geodesics alone."""

from functools import cache

import numpy as np
from pyproj import Geod, Transformer
from shapely.geometry import Polygon
from shapely.ops import transform

GEOD = Geod(ellps="WGS84")


def around(place, offsets, geod=GEOD):
    """The longitudes and latitudes of offsets in metres, east and north of a place."""
    east, north = np.asarray(offsets, float).T
    start = np.broadcast_to(np.array(place, float), (len(east), 2)).T
    return np.column_stack(
        geod.fwd(*start, np.degrees(np.arctan2(east, north)), np.hypot(east, north))[:2]
    )


@cache
def _mover(source, target):
    return Transformer.from_crs(source, target, always_xy=True).transform


def moved(xy, source, target):
    columns = np.asarray(xy, float).T
    # pyproj takes an array of one element for a scalar.
    return np.column_stack(_mover(source, target)(*columns.tolist() if len(xy) == 1 else columns))


def shape_moved(shape, source, target):
    return transform(_mover(source, target), shape)


def dense(corners, steps=200):
    """The same straight path, with many vertices."""
    corners = np.asarray(corners, float)
    legs = [
        np.linspace(start, end, steps, endpoint=False) for start, end in zip(corners, corners[1:])
    ]
    return np.concatenate([*legs, corners[-1:]])


def length_km(corners, geod=GEOD):
    """Of a path that is straight in degrees."""
    return geod.line_length(*dense(corners, 2000).T) / 1000


def area_km2(polygon, crs=4326, geod=GEOD):
    """Of a polygon under half the globe, whose edges are straight in its CRS."""
    rings = (
        moved(dense(ring.coords), crs, 4326) for ring in [polygon.exterior, *polygon.interiors]
    )
    outer, *holes = (abs(geod.polygon_area_perimeter(*ring.T)[0]) for ring in rings)
    return (outer - sum(holes)) / 1e6


def cell_km2(grid, geod=GEOD):
    """A column with the area of one cell in each row of a grid in degrees."""
    edges, half = np.linspace(0, grid.cell_width, 9), grid.cell_height / 2
    rings = [
        ([*edges, *edges[::-1]], np.repeat([y - half, y + half], 9).clip(-90, 90)) for y in grid.y
    ]
    return np.abs([geod.polygon_area_perimeter(*ring)[0] for ring in rings])[:, None] / 1e6


def held(surface, geod=GEOD):
    """The integral of a density per km²."""
    grid = surface.grid
    areas = (
        cell_km2(grid, geod)
        if grid.crs is not None and grid.crs.is_geographic
        else surface.pixel_size**2 / 1e6
    )
    return np.nansum(surface.values * np.float64(1) * areas)


def value_at(surface, lonlat):
    """In the cells under some places, whatever the surface's CRS."""
    row, column = np.rint(surface.grid.locate(moved(lonlat, 4326, surface.grid.crs))).astype(int)
    assert row.min() >= 0 and column.min() >= 0
    return surface.values[row, column]


def ring(place, metres, steps=72):
    turn = np.linspace(0, 2 * np.pi, steps, endpoint=False)
    return Polygon(around(place, metres * np.column_stack([np.cos(turn), np.sin(turn)])))
