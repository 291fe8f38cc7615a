"""Kernel density estimation on arrays, with no QGIS.

The names below are public. They load on first use, so that the plugin can start, and say what is
missing, without scipy, pyproj or shapely.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .feedback import Feedback
from .grid import Grid
from .kernels import Kernel
from .messages import Cancelled, KdeError, KdeWarning
from .options import Adaptive, Extent, Network, Projection, RadiusRule, StudyArea
from .units import Units

if TYPE_CHECKING:
    from .lines import line_density
    from .network.density import network_density
    from .points import point_density
    from .surface import Surface

_HOMES = {
    "Surface": "surface",
    "line_density": "lines",
    "network_density": "network.density",
    "point_density": "points",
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
