"""Says how to install a Python library that this QGIS lacks. The plugin installs nothing."""

from __future__ import annotations

import os
import sys

from .translation import tr

_NEEDED = ("scipy", "shapely", "pyproj", "rasterio", "numpy")


def install_advice(error: ImportError) -> str:
    said = f"{error.name} {error}"
    library = next((name for name in _NEEDED if name in said), error.name or "scipy")
    return tr(
        "This needs the Python library {library}, which QGIS could not load ({reason}). {advice} "
        "Then restart QGIS.",
        library=library,
        reason=str(error),
        advice=_advice(library),
    )


def _advice(library: str) -> str:
    if sys.platform == "win32":
        return tr("In the OSGeo4W Shell, run: python -m pip install {library}", library=library)
    if sys.platform == "darwin":
        return tr(
            "Install a current QGIS, which includes it, or run pip install {library} with the "
            "Python inside QGIS.app.",
            library=library,
        )
    if "FLATPAK_ID" in os.environ:
        return tr(
            "In a terminal, run: flatpak run --command=pip3 org.qgis.qgis install --user {library}",
            library=library,
        )
    return tr(
        "Install your system's package, for example: sudo apt install python3-{library}",
        library=library,
    )
