"""The vertices of shapely geometries, in bulk."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..model.arrays import Array
from ..model.messages import KdeError
from ..samples.features import Features
from ..samples.wkb import LINE, POINT, POLYGON, parse_wkb

_NAMES = {
    POINT: ("Point", "MultiPoint"),
    LINE: ("LineString", "MultiLineString", "LinearRing"),
    POLYGON: ("Polygon", "MultiPolygon"),
}
_TYPE_IDS = {POINT: (0, 4), LINE: (1, 5, 2), POLYGON: (3, 6)}  # shapely's numbers for the same


def is_shape(value: Any) -> bool:
    return isinstance(getattr(value, "geom_type", None), str)


def shapes_in(data: Any) -> Sequence[Any] | Array | None:
    """One for each feature, with None for a missing one. None if `data` holds no geometries."""
    if is_shape(data):
        return [data]
    if hasattr(data, "total_bounds"):  # a GeoSeries, or its array
        return np.asarray(getattr(data, "values", data))
    if hasattr(data, "dtype") and data.dtype == object and data.ndim == 1:
        data = list(data)
    if not isinstance(data, (list, tuple)):
        return None
    first = next((each for each in data if not _is_missing(each)), None)
    if not is_shape(first):
        return None
    shapes = [None if _is_missing(each) else each for each in data]
    return shapes if all(each is None or is_shape(each) for each in shapes) else None


def vertices_of(shapes: Sequence[Any] | Array, kind: int) -> Features:
    import shapely

    if not hasattr(shapely, "get_coordinates"):  # before version 2
        present = [None if each is None or each.is_empty else each for each in shapes]
        for name in {each.geom_type for each in present if each is not None} - {*_NAMES[kind]}:
            raise _wrong_kind(name, kind)
        return parse_wkb([b"" if each is None else each.wkb for each in present], kind)
    every = np.asarray(shapes, object)
    types = shapely.get_type_id(every)
    odd = every[~np.isin(types, [-1, *_TYPE_IDS[kind]])]
    for shape in odd[~shapely.is_empty(odd)][:1]:
        raise _wrong_kind(shape.geom_type, kind)
    if kind == POINT:
        xy, owner = shapely.get_coordinates(every, return_index=True)
        is_plain = len(xy) == len(every) and not types.any()
        return Features(xy, len(every), None if is_plain else owner)
    parts, owner = shapely.get_parts(every, return_index=True)
    if kind == POLYGON:
        rings, polygon = shapely.get_rings(parts, return_index=True)
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        is_hole = np.append(False, polygon[1:] == polygon[:-1])
        return Features(xy, len(every), owner[polygon[ring]], 2 * ring + is_hole[ring])
    xy, part = shapely.get_coordinates(parts, return_index=True)
    return Features(xy, len(every), owner[part], part)


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and value != value)


def _wrong_kind(name: str, kind: int) -> KdeError:
    if kind == POLYGON:
        return KdeError("A {kind} is not a polygon. Pass polygons only.", kind=name)
    if name in _NAMES[POLYGON] and kind == POINT:
        return KdeError("A {kind} is not a point. For polygons, use polygon_density.", kind=name)
    if kind == LINE:
        return KdeError("A {kind} is not a line. Pass lines only.", kind=name)
    return KdeError(
        "A {kind} is not a point. Pass points only, or the shapes' centroids.", kind=name
    )
