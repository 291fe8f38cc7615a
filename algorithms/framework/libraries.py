"""Says how to install a Python library that this QGIS lacks. The plugin installs nothing."""

from __future__ import annotations

import os
import sys

import numpy as np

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
    # Left to itself, pip may bring a newer numpy, with which QGIS does not start.
    packages = f"{library} numpy=={np.__version__}"
    if sys.platform == "win32":
        return tr(
            "Choose python3-{library} in OSGeo4W Setup, or in the OSGeo4W Shell run: python -m pip "
            "install {packages}",
            library=library,
            packages=packages,
        )
    if sys.platform == "darwin":
        return tr(
            "Install a current QGIS, which includes it. Or, for QGIS 3.40 and earlier, run in "
            "Terminal: /Applications/QGIS.app/Contents/MacOS/bin/pip3 install {packages}",
            packages=packages,
        )
    if "FLATPAK_ID" in os.environ:
        return tr(
            "In a terminal, run: flatpak run --devel --command=pip3 org.qgis.qgis install --user "
            "{packages} (install the org.kde.Sdk that it asks for, if it does).",
            packages=packages,
        )
    return tr(
        "Install your system's package, for example: sudo apt install python3-{library}",
        library=library,
    )
