"""Kernel density estimation on frames and arrays, with no QGIS.

The names below are public. They load on first use, so that the plugin can start, and say what is
missing, without scipy, pyproj or shapely.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .model.feedback import Feedback
from .model.grid import Grid
from .model.kernels import Kernel
from .model.messages import Cancelled, KdeError, KdeWarning
from .model.options import Adaptive, Barriers, Extent, Network, Projection, RadiusRule, StudyArea
from .model.progress import ProgressBar
from .model.units import Units

if TYPE_CHECKING:
    from .analysis.attribute import Curve
    from .analysis.black_spots import BlackSpots
    from .analysis.hotspots import HotSpots
    from .analysis.overlap import Overlap
    from .analysis.radius_choice import RadiusChoice
    from .analysis.risk_areas import RiskAreas
    from .api.attribute_density import attribute_density
    from .api.hot_spots import hot_spots
    from .api.line_density import line_density
    from .api.local_mean import local_mean
    from .api.network_density import NetworkSurface, network_density
    from .api.network_hot_spots import network_hot_spots
    from .api.overlap import overlap
    from .api.point_density import point_density
    from .api.polygon_density import polygon_density
    from .api.read_points import PointSet, read_points
    from .api.relative_risk import RiskSurface, relative_risk
    from .api.search_radius import search_radius
    from .api.space_time_density import TimeStack, space_time_density
    from .api.zone_density import ZoneTable, zone_density
    from .interop.point_table import PointTable
    from .raster.stack import Stack
    from .raster.surface import Surface

_HOMES = {
    "BlackSpots": "analysis.black_spots",
    "Curve": "analysis.attribute",
    "HotSpots": "analysis.hotspots",
    "NetworkSurface": "api.network_density",
    "Overlap": "analysis.overlap",
    "PointSet": "api.read_points",
    "PointTable": "interop.point_table",
    "RadiusChoice": "analysis.radius_choice",
    "RiskAreas": "analysis.risk_areas",
    "RiskSurface": "api.relative_risk",
    "Stack": "raster.stack",
    "Surface": "raster.surface",
    "TimeStack": "api.space_time_density",
    "ZoneTable": "api.zone_density",
    "attribute_density": "api.attribute_density",
    "hot_spots": "api.hot_spots",
    "line_density": "api.line_density",
    "local_mean": "api.local_mean",
    "network_density": "api.network_density",
    "network_hot_spots": "api.network_hot_spots",
    "overlap": "api.overlap",
    "point_density": "api.point_density",
    "polygon_density": "api.polygon_density",
    "read_points": "api.read_points",
    "relative_risk": "api.relative_risk",
    "search_radius": "api.search_radius",
    "space_time_density": "api.space_time_density",
    "zone_density": "api.zone_density",
}

__all__ = [
    "Adaptive",
    "Barriers",
    "BlackSpots",
    "Cancelled",
    "Curve",
    "Extent",
    "Feedback",
    "Grid",
    "HotSpots",
    "KdeError",
    "KdeWarning",
    "Kernel",
    "Network",
    "NetworkSurface",
    "Overlap",
    "PointSet",
    "PointTable",
    "ProgressBar",
    "Projection",
    "RadiusChoice",
    "RadiusRule",
    "RiskAreas",
    "RiskSurface",
    "Stack",
    "StudyArea",
    "Surface",
    "TimeStack",
    "Units",
    "ZoneTable",
    "attribute_density",
    "hot_spots",
    "line_density",
    "local_mean",
    "network_density",
    "network_hot_spots",
    "overlap",
    "point_density",
    "polygon_density",
    "read_points",
    "relative_risk",
    "search_radius",
    "space_time_density",
    "zone_density",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
