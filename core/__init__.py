"""Kernel density estimation on arrays, with no QGIS.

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
from .model.options import Adaptive, Extent, Network, Projection, RadiusRule, StudyArea
from .model.units import Units

if TYPE_CHECKING:
    from .api.line_density import line_density
    from .api.network_density import network_density
    from .api.point_density import point_density
    from .raster.surface import Surface

_HOMES = {
    "Surface": "raster.surface",
    "line_density": "api.line_density",
    "network_density": "api.network_density",
    "point_density": "api.point_density",
}

__all__ = [
    "Adaptive",
    "Cancelled",
    "Extent",
    "Feedback",
    "Grid",
    "KdeError",
    "KdeWarning",
    "Kernel",
    "Network",
    "Projection",
    "RadiusRule",
    "StudyArea",
    "Surface",
    "Units",
    "line_density",
    "network_density",
    "point_density",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
