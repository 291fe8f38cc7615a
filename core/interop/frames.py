"""Columns and coordinates as frames of pandas and GeoPandas."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from pyproj import CRS

from ..model.arrays import Array
from .optional import library

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame

Columns = Mapping[str, Any]


def plain_frame(columns: Columns) -> DataFrame:
    return library("pandas").DataFrame(dict(columns))


def geo_frame(columns: Columns, shapes: Any, crs: CRS | None) -> GeoDataFrame:
    geopandas = library("geopandas")
    name = free_name("geometry", columns)
    table = plain_frame({**columns, name: geopandas.GeoSeries(shapes)})
    return geopandas.GeoDataFrame(table, geometry=name, crs=crs)


def point_frame(columns: Columns, xy: Any, crs: CRS | None) -> GeoDataFrame:
    x, y = np.reshape(xy, (-1, 2)).T
    return geo_frame(columns, library("geopandas").points_from_xy(x, y), crs)


def line_frame(columns: Columns, xy: Array, starts: Array, crs: CRS | None) -> GeoDataFrame:
    """Line i runs through xy[starts[i]:starts[i + 1]]."""
    import shapely.geometry

    if hasattr(shapely, "linestrings"):
        line = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        return geo_frame(columns, shapely.linestrings(xy, indices=line) if len(xy) else [], crs)
    lines = [shapely.geometry.LineString(xy[a:b]) for a, b in zip(starts, starts[1:])]
    return geo_frame(columns, lines, crs)


def polygon_frame(
    columns: Columns, shapes: Iterable[Sequence[Sequence[Array]]], crs: CRS | None
) -> GeoDataFrame:
    """Each shape is a list of polygons, and each of those a list of rings, the outer one first."""
    from shapely.geometry import MultiPolygon, Polygon

    every = ([Polygon(rings[0], rings[1:]) for rings in parts] for parts in shapes)
    joined = [parts[0] if len(parts) == 1 else MultiPolygon(parts) for parts in every]
    return geo_frame(columns, joined, crs)


def with_columns(frame: GeoDataFrame, columns: Columns) -> GeoDataFrame:
    """A copy. An old column of the same name gets a number."""
    taken = [*frame.columns, *columns]
    renamed = {name: free_name(name, taken) for name in columns if name in frame.columns}
    return frame.rename(columns=renamed).assign(**columns)


def free_name(name: str, taken: Iterable[Any]) -> str:
    used = set(taken)
    numbered = (f"{name}_{number}" for number in range(1, len(used) + 2))
    return next(each for each in (name, *numbered) if each not in used)
