"""Whatever a caller has, as features with their CRS and their columns."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyproj import CRS

from ..crs.systems import as_crs, describe, same_crs
from ..model.messages import KdeError, Message
from ..model.options import Barriers, Extent, StudyArea
from ..samples.categories import Groups, as_groups
from ..samples.features import Features, as_lines, as_points
from ..samples.rows import Rows
from ..samples.wkb import LINE, POINT
from .columns import absent_in, as_numbers, coordinate_names, require_column
from .kinds import DEFAULT_CRS
from .point_table import PointTable
from .shapes import is_shape, shapes_in, vertices_of


@dataclass(frozen=True)
class Layer:
    """table: what the features came from, which may have columns and an index.

    line: gives a row's number as the user knows it.
    """

    features: Features
    crs: CRS | None
    table: Any = None
    line: Callable[[int], str] = str

    def rows(self, weights: Any, keyword: str = "weights") -> Rows:
        return Rows(self.features, numbers_of(self.table, weights, keyword))

    def groups(self, given: Any) -> Groups | None:
        if given is None:
            return None
        return as_groups(cells_of(self.table, given, "groups"), self.features.count)


def column_names(table: Any) -> list[Any]:
    return list(getattr(table, "columns", ())) if hasattr(table, "__len__") else []


def cells_of(table: Any, given: Any, keyword: str) -> Any:
    """`given` is a column's name, or one value for each row."""
    if isinstance(given, str):
        require_column(given, column_names(table), keyword)
        return table[given]
    indices = [getattr(each, "index", None) for each in (table, given)]
    if all(hasattr(each, "equals") for each in indices) and not table.index.equals(given.index):
        raise KdeError(
            "“{name}” has another index than the data, so its rows may not be the same. Align "
            "the two, or pass its .to_numpy().",
            name=keyword,
        )
    return given


def numbers_of(table: Any, given: Any, keyword: str) -> Any:
    cells = cells_of(table, given, keyword)
    if isinstance(given, str):
        return as_numbers(cells, given)
    return as_numbers(cells, keyword) if hasattr(cells, "dtype") and cells.ndim == 1 else cells


def point_layer(data: Any, crs: Any) -> Layer:
    if isinstance(data, Layer):
        return data
    data, names = _members(data), column_names(data)
    if isinstance(own := getattr(data, "features", None), Features):  # from `read_points`
        features = own
    elif (shapes := shapes_in(geometry_of(data))) is not None:
        features = vertices_of(shapes, POINT)
    elif pair := coordinate_names(names):
        features = as_points(np.column_stack([as_numbers(data[name], name) for name in pair]))
    else:
        features = as_points(data)
    if names:
        features = replace(features, absent=absent_in(data, names))
    return Layer(features, crs_of(data, crs), data)


def line_layer(data: Any, crs: Any) -> Layer:
    data = _members(data)
    shapes = shapes_in(geometry_of(data))
    features = as_lines(data) if shapes is None else vertices_of(shapes, LINE)
    return Layer(features, crs_of(data, crs), data)


def shape_list(data: Any) -> list[Any]:
    """Geometries or their WKB, one for each feature."""
    data = geometry_of(in_memory(data))
    if (shapes := shapes_in(data)) is not None:
        return list(shapes)
    return list(data) if isinstance(data, (list, tuple, np.ndarray)) else [data]


def crs_of(data: Any, given: Any) -> CRS | None:
    """The data's own, which a given one must not contradict."""
    data = geometry_of(data)
    return agreed_crs(data.crs, given) if hasattr(data, "crs") else as_crs(given)


def other_crs(data: Any, given: Any, fallback: CRS | None) -> CRS | None:
    """Of a second layer, for which None means its own, or else the first layer's."""
    if given is None or given is DEFAULT_CRS:
        return as_crs(getattr(geometry_of(data), "crs", None)) or fallback
    return crs_of(data, given) or fallback


def agreed_crs(own: Any, given: Any) -> CRS | None:
    own = as_crs(own)
    if given is DEFAULT_CRS:
        return own
    said = as_crs(given)
    if own is not None and not same_crs(own, said):
        raise KdeError(
            "The data says that it is in {own}, but crs says {given}. Leave crs out. To compute "
            "in another CRS, set the projection's target_crs.",
            own=describe(own),
            given=Message("none") if said is None else describe(said),
        )
    return own or said


def as_study_area(area: Any) -> StudyArea | None:
    if area is None:
        return None
    area = area if isinstance(area, StudyArea) else StudyArea(area)
    return replace(area, crs=other_crs(area.polygons, area.crs, None))


def as_barriers(barriers: Any) -> Barriers | None:
    if barriers is None:
        return None
    barriers = barriers if isinstance(barriers, Barriers) else Barriers(barriers)
    return replace(barriers, crs=other_crs(barriers.lines, barriers.crs, None))


def as_extent(extent: Any) -> Any:
    """A frame or a geometry stands for its bounds."""
    if hasattr(extent, "total_bounds"):
        return Extent(tuple(extent.total_bounds), extent.crs)
    return extent.bounds if is_shape(extent) else extent


def geometry_of(data: Any) -> Any:
    """A frame's column of geometries; anything else as it is."""
    names: Sequence[Any] = column_names(data)
    if not hasattr(data, "index"):
        return data
    if names and hasattr(data, "total_bounds"):
        return data.geometry
    if "geometry" not in names:
        return data
    column = data["geometry"].values  # which keeps its CRS in a plain frame too
    return column if hasattr(column, "total_bounds") else data["geometry"]


def _members(data: Any) -> Any:
    """The parts of a lone geometry are features of their own."""
    return list(data.geoms) if is_shape(data) and hasattr(data, "geoms") else in_memory(data)


def in_memory(data: Any) -> Any:
    if isinstance(data, PointTable) or (hasattr(data, "npartitions") and not hasattr(data, "dims")):
        raise KdeError(
            "Only the points of point_density can be a PointTable or a Dask frame. Read this "
            "data into memory first."
        )
    if isinstance(data, str) or hasattr(data, "__fspath__"):
        raise KdeError(
            "“{path}” is a path, and not data. Open a layer with GeoPandas, Parquet with "
            "PointTable, or another table with read_points.",
            path=str(data)[:200],
        )
    return list(data) if isinstance(data, Iterator) else data
