"""Builds the installable ZIP. A publisher's details come from the environment."""

from __future__ import annotations

import configparser
import io
import os
import sys
import zipfile
from pathlib import Path

from headless import PLUGIN, ROOT

PUBLISHER_KEYS = ("author", "email", "repository", "tracker", "homepage")
_SHIPPED = (
    "__init__.py",
    "kde_plugin.py",
    "LICENSE",
    "algorithms/**/*.py",
    "core/**/*.py",
    "gui/*.py",
    "docs/manual.html",
    "docs/pictures/*.png",
    "docs/models/*",
    "icons/*.svg",
    "i18n/*.qm",
)


def build(path: Path, publisher: dict[str, str]) -> Path:
    metadata = configparser.ConfigParser()
    metadata.optionxform = str  # type: ignore[assignment,method-assign]
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    for key, value in publisher.items():
        metadata["general"][key] = value.replace("%", "%%")  # a bare % breaks QGIS's parser
    text = io.StringIO()
    metadata.write(text, space_around_delimiters=False)

    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(file for pattern in _SHIPPED for file in ROOT.glob(pattern)):
            archive.write(file, f"{PLUGIN}/{file.relative_to(ROOT).as_posix()}")
        entry = zipfile.ZipInfo.from_file(
            ROOT / "metadata.txt", f"{PLUGIN}/metadata.txt", strict_timestamps=False
        )
        archive.writestr(entry, text.getvalue())
    return path


if __name__ == "__main__":
    found = {key: os.environ.get(f"PLUGIN_{key.upper()}", "") for key in PUBLISHER_KEYS}
    print(build(Path(sys.argv[1]), {key: value for key, value in found.items() if value}))
    if missing := [f"PLUGIN_{key.upper()}" for key, value in found.items() if not value]:
        print(f"It installs as it is. To publish it, also set {', '.join(missing)}.")
