"""Polygons as users have them, repaired and reduced to oriented edges."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from shapely import wkb
from shapely.errors import ShapelyError
from shapely.geometry import Polygon
from shapely.ops import unary_union
from shapely.validation import make_valid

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
    return dissolve(
        [piece for part in polygons_in(geometry) for piece in polygons_in(make_valid(part))]
    )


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
