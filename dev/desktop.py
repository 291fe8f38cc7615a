"""Starts QGIS Desktop under Xvfb with a new profile, to be driven by `desktop_script`."""

from __future__ import annotations

import json
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import headless
import package

# No tips, news or update checks: nothing may wait for a click or for the network.
_SETTINGS = """
[locale]
overrideFlag=true
userLocale={locale}
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
projections\\promptWhenMultipleTransformsExist=false
news-feed\\items\\httpsfeedqgisorg\\disabled=true
[plugins]
automatically-check-for-updates=false
[PythonPlugins]
processing=true
"""


def use(folder: Path, steps: Sequence[Mapping[str, Any]], locale: str = "en_US") -> list[Any]:
    """Install the ZIP, then open and run each step's dialog. Screenshots go to `folder`.

    A step has "algorithm" and "values"; "open" lists layers to add to a new project first, and
    "pick" what to choose from the dialog's lists. With "play", the result is then animated. A step
    may instead name a "script", whose `drive(iface, wait, folder)` then gives its report.
    """
    settings = folder / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    settings.parent.mkdir(parents=True)
    settings.write_text(_SETTINGS.format(locale=locale))
    job = {
        "zip": str(package.build(folder / "plugin.zip", {})),
        "steps": [
            {**step, "open": _copies(step["open"], folder)} if "open" in step else step
            for step in steps
        ],
        "folder": str(folder),
    }
    environment = headless.profile_environment(folder, with_checkout=False)
    environment.update(QT_QPA_PLATFORM="xcb", KDE_DESKTOP_JOB=json.dumps(job))
    script = Path(__file__).with_name("desktop_script.py")
    screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x900x24"]
    qgis = ["qgis", "--nologo", "--noversioncheck", "--code", str(script)]
    done = subprocess.run(
        [*screen, "timeout", "120", *qgis], env=environment, capture_output=True, text=True
    )
    if not (folder / "report.json").exists():
        raise RuntimeError(f"QGIS Desktop did not finish:\n{done.stdout}\n{done.stderr}")
    return json.loads((folder / "report.json").read_text())


def _copies(sources: Mapping[str, str], folder: Path) -> dict[str, str]:
    """QGIS Desktop may write to a GeoPackage that it has open, so it gets a copy."""
    copy = shutil.copy(headless.HELSINKI, folder)
    return {
        name: source.replace(str(headless.HELSINKI), str(copy)) for name, source in sources.items()
    }
