"""Polygons as users have them, repaired and reduced to oriented edges."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from shapely import validation, wkb
from shapely.errors import ShapelyError
from shapely.geometry import MultiLineString, Point, Polygon
from shapely.ops import polygonize, unary_union

from ..model.arrays import Array
from ..model.messages import KdeError
from .segments import Segments


def as_geometry(value: Any) -> Any:
    """A shapely geometry from one or from its WKB; None if it is missing or empty."""
    try:
        geometry = wkb.loads(value) if isinstance(value, bytes) and value else value
    except (ShapelyError, ValueError):
        return None  # a ring of too few points
    if geometry is None or isinstance(geometry, bytes):
        return None
    if not hasattr(geometry, "geom_type"):
        raise KdeError("An area must be a shapely polygon or its WKB.")
    return None if geometry.is_empty else geometry


def bounds(geometry: Any) -> Sequence[float]:
    """`geometry.bounds`, which shapely before version 2 finds three times as slowly."""
    corners = geometry.envelope.wkb
    return (
        struct.unpack_from("<2d16x2d", corners, 13)
        if len(corners) == 93 and corners[0]
        else geometry.bounds
    )


def valid_polygons(geometry: Any) -> list[Polygon]:
    return polygons_in(geometry) if geometry.is_valid else repaired(geometry)


def repaired(geometry: Any) -> list[Polygon]:
    # Part by part, because parts that overlap would otherwise cancel each other.
    return dissolve([piece for part in polygons_in(geometry) for piece in _enclosed(part)])


def _enclosed(polygon: Polygon) -> list[Polygon]:
    """The faces inside an odd number of its rings."""
    if hasattr(validation, "make_valid"):  # from shapely 1.8
        return polygons_in(validation.make_valid(polygon))
    rings = [np.asarray(ring.coords)[:, :2] for ring in (polygon.exterior, *polygon.interiors)]
    edges = Segments.around(rings)
    if len(edges) == 0:
        return []
    # A union with any point of them is what cuts lines where they cross.
    faces = list(
        polygonize(MultiLineString([ring.tolist() for ring in rings]).union(Point(rings[0][0])))
    )
    return [face for face in faces if _is_inside(face.representative_point().coords[0], edges)]


def _is_inside(place: Sequence[float], edges: Segments) -> bool:
    (x0, y0), (x1, y1) = (edges.start - place).T, (edges.end - place).T
    crosses = ((y0 > 0) != (y1 > 0)) & ((x0 * y1 - x1 * y0 > 0) == (y1 > 0))
    return bool(np.count_nonzero(crosses) % 2)


def dissolve(polygons: list[Polygon]) -> list[Polygon]:
    return polygons if len(polygons) < 2 else polygons_in(unary_union(polygons))


def polygons_in(geometry: Any) -> list[Polygon]:
    if geometry.geom_type == "Polygon":
        return [] if geometry.is_empty else [geometry]
    return [part for member in getattr(geometry, "geoms", ()) for part in polygons_in(member)]


def rings_of(polygon: Polygon) -> list[Array]:
    """The outer one first, each with the inside on its left."""
    rings = []
    for place, ring in enumerate([polygon.exterior, *polygon.interiors]):
        xy = np.asarray(ring.coords)[:, :2]
        x, y = (xy - xy[0]).T
        is_anticlockwise = np.sum(x[:-1] * y[1:] - x[1:] * y[:-1]) > 0
        rings.append(xy if is_anticlockwise == (place == 0) else xy[::-1])
    return rings


def outline(polygons: Iterable[Polygon]) -> Segments:
    """Every ring's edges, with the inside on their left. `owner` numbers the ring."""
    return Segments.around([ring for polygon in polygons for ring in rings_of(polygon)])
