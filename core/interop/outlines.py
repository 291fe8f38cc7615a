"""Whatever a caller has as polygons or barriers, as their rings and lines."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..crs.systems import as_crs
from ..model.messages import KdeError
from ..samples.features import Features, as_lines
from ..samples.wkb import POLYGON
from .layers import Layer, crs_of, geometry_of, in_memory, shape_list
from .shapes import is_shape, shapes_in, vertices_of


def polygon_layer(data: Any, crs: Any) -> Layer:
    if isinstance(data, Layer):
        return data
    data = in_memory(data)
    if isinstance(data, Features):
        return Layer(data, as_crs(crs))
    shapes = shapes_in(geometry_of(data))
    if shapes is None:
        shapes = _as_shapes(data)
    return Layer(vertices_of(shapes, POLYGON), crs_of(data, crs), data)


def holds_polygons(data: Any) -> bool:
    """Judged by the first geometry."""
    if isinstance(data, Features):
        return data.part is not None
    shapes = shapes_in(geometry_of(data))
    present = (
        each
        for each in (() if shapes is None else shapes)
        if each is not None and not each.is_empty
    )
    return getattr(next(present, None), "geom_type", "").endswith("Polygon")


def outline_features(data: Any) -> Features:
    """Lines as they are, and polygons as their rings."""
    if isinstance(data := in_memory(data), Features):
        return data
    listed = shape_list(data)
    if not any(is_shape(each) or isinstance(each, bytes) for each in listed):
        return as_lines(data)
    return as_lines([_Lines(_outlines(shape)) for shape in _as_shapes(listed)])


class _Lines(NamedTuple):
    geoms: list[Any]


def _outlines(shape: Any) -> list[Any]:
    if shape is None or shape.is_empty:
        return []
    if shape.geom_type == "Point":
        raise KdeError("A Point cannot be a barrier. Keep just the lines and the polygons.")
    if shape.geom_type == "Polygon":
        return [shape.exterior, *shape.interiors]
    return (
        [line for part in shape.geoms for line in _outlines(part)]
        if hasattr(shape, "geoms")
        else [shape]
    )


def _as_shapes(data: Any) -> list[Any]:
    from ..geometry.polygons import as_geometry  # late, so that points need no shapely

    return list(map(as_geometry, shape_list(data)))
