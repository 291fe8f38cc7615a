"""Starts the real QGIS, with this checkout as its plugin, in a throwaway profile."""

from __future__ import annotations

import atexit
import os
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
HELSINKI = ROOT / "tests" / "data" / "helsinki.gpkg"
PLUGIN = "kernel_density"


@cache
def scratch() -> Path:
    """A temporary folder, whose `plugins` holds the checkout under its import name."""
    folder = Path(tempfile.mkdtemp(prefix="kde-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    (folder / "plugins").mkdir()
    if os.name == "nt":  # where a link needs privileges; this serves the core, though not QGIS
        (folder / "plugins" / f"{PLUGIN}.py").write_text(f"__path__ = [{str(ROOT)!a}]")
    else:
        (folder / "plugins" / PLUGIN).symlink_to(ROOT)
    return folder


def make_importable() -> None:
    sys.path.insert(0, str(scratch() / "plugins"))


def profile_environment(folder: Path, with_checkout: bool = True) -> dict[str, str]:
    """For a child process that should see no user's settings or plugins."""
    environment = {
        **os.environ,
        "QT_QPA_PLATFORM": "offscreen",
        "QGIS_CUSTOM_CONFIG_PATH": str(folder),
        "QGIS_PLUGINPATH": str(scratch() / "plugins"),
        "XDG_RUNTIME_DIR": str(scratch()),
        # QGIS finds its Python's libraries from the first python3 on the path.
        "PATH": os.pathsep.join([str(Path(sys.base_prefix) / "bin"), os.environ["PATH"]]),
    }
    environment.pop("PYTHONPATH", None)
    if not with_checkout:
        del environment["QGIS_PLUGINPATH"]
    return environment


def qgis_process() -> str:
    # Debian 12's wrapper passes an option that its own binary does not know.
    return shutil.which("qgis_process.bin") or "qgis_process"


@cache
def start() -> tuple[Any, Any]:
    """Start QGIS in this process. Returns the application and the plugin, which must stay alive."""
    os.environ.update(profile_environment(scratch() / "profile"))
    make_importable()
    from qgis.core import QgsApplication

    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(str(Path(application.pkgDataPath()) / "python" / "plugins"))
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = __import__(PLUGIN).classFactory(None)
    plugin.initProcessing()
    return application, plugin
