"""What the public functions take. Other libraries are described by protocols, not imported."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Optional, Protocol, SupportsFloat, Union

from ..model.arrays import Array
from ..model.options import Barriers, Extent, RadiusRule, StudyArea
from ..samples.features import Features


class Shape(Protocol):
    """A shapely geometry."""

    @property
    def geom_type(self) -> str: ...


class Tabular(Protocol):
    """A pandas or GeoPandas frame, or the result of `read_points`."""

    @property
    def columns(self) -> object: ...


class Vector(Protocol):
    """An array, or a pandas or GeoPandas series."""

    def __array__(self) -> Array: ...


class Described(Protocol):
    """A CRS of pyproj or rasterio."""

    def to_wkt(self) -> str: ...


class _Unstated(str):
    """A default that gives way to the data's own CRS."""


DEFAULT_CRS = _Unstated("EPSG:4326")

if TYPE_CHECKING:
    PathLike = Union[str, os.PathLike[str]]
else:
    PathLike = Union[str, os.PathLike]
CrsLike = Union[str, int, Described, None]
Coordinates = Union[Vector, Sequence[Sequence[float]]]
Shapes = Union[Features, Tabular, Vector, Shape, Iterable[Optional[Shape]]]
Points = Union[Shapes, Coordinates]
Lines = Union[Shapes, Iterable[Coordinates]]
Polygons = Union[Shapes, Sequence[bytes]]
Numbers = Union[str, Vector, Sequence[float]]  # a string names a column
Cells = Union[str, Vector, Sequence[object]]
Radius = Union[SupportsFloat, RadiusRule, None]
ExtentLike = Union[Sequence[float], Vector, Tabular, Extent, None]
BarriersLike = Union[Barriers, Lines, None]
AreaLike = Union[StudyArea, Polygons, None]
