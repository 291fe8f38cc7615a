"""Kernel Density: a QGIS plugin whose `core` also works without QGIS."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """Called by QGIS. The import waits until then, because the core must load without it."""
    from .kde_plugin import KernelDensityPlugin

    return KernelDensityPlugin(iface)
