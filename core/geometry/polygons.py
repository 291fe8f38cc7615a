"""Polygons as users have them, repaired and reduced to oriented edges."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from pyproj import CRS
from shapely import wkb
from shapely.errors import ShapelyError
from shapely.geometry import MultiPolygon, Polygon
from shapely.ops import unary_union
from shapely.validation import make_valid

from ..crs.frame import Frame
from ..model.feedback import Feedback
from ..model.messages import KdeError
from .segments import Segments


def as_polygons(value: Any) -> tuple[list[Polygon], bool]:
    """The valid polygons in a geometry or its WKB, and whether it needed repair."""
    try:
        geometry = wkb.loads(value) if isinstance(value, bytes) and value else value
    except (ShapelyError, ValueError):
        return [], True  # a ring of too few points has no area
    if geometry is None or isinstance(geometry, bytes):
        return [], False
    if not hasattr(geometry, "geom_type"):
        raise KdeError("An area must be a shapely polygon or its WKB.")
    if not geometry.is_empty and not np.isfinite(geometry.bounds).all():
        return [], True
    if geometry.is_valid:
        return list(_polygons_in(geometry)), False
    # Part by part, because parts that overlap would otherwise cancel each other.
    parts = [piece for part in _polygons_in(geometry) for piece in _polygons_in(make_valid(part))]
    return list(_polygons_in(unary_union(parts))), True


def dissolve(shapes: list[list[Polygon]]) -> MultiPolygon:
    if len(shapes) == 1:
        return MultiPolygon(shapes[0])
    return MultiPolygon(
        list(_polygons_in(unary_union([part for shape in shapes for part in shape])))
    )


def outline(polygons: list[Polygon]) -> Segments:
    """Every ring's edges, with the inside on their left. `owner` numbers the ring."""
    rings = []
    for polygon in polygons:
        for place, ring in enumerate([polygon.exterior, *polygon.interiors]):
            xy = np.asarray(ring.coords)[:, :2]
            rings.append(xy if ring.is_ccw == (place == 0) else xy[::-1])
    return Segments.around(rings)


def outline_in_frame(
    edges: Segments, crs: CRS | None, frame: Frame, feedback: Feedback
) -> Segments:
    moved = edges.reprojected(crs, frame.crs, feedback)
    torn = frame.is_geodesic and moved is not edges and np.abs(moved.end - moved.start).max() > 180
    if not (np.isfinite(moved.start).all() and np.isfinite(moved.end).all()) or (
        torn and crs is not None and crs.is_projected
    ):
        raise KdeError(
            "The polygons cannot be drawn in the working CRS. Clip them to the region of the data."
        )
    if moved.enclosed_area() < 0:  # a CRS whose axes are mirrored
        return Segments(moved.end[::-1], moved.start[::-1], moved.owner[::-1])
    return moved


def _polygons_in(geometry: Any) -> Iterator[Polygon]:
    if geometry.geom_type == "Polygon" and not geometry.is_empty:
        yield geometry
    for member in getattr(geometry, "geoms", ()):
        yield from _polygons_in(member)
