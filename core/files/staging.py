"""Writes outputs under temporary names, and moves them into place only when all are whole."""

from __future__ import annotations

import os
import shutil
import tempfile
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Union

from ..model.messages import KdeError

PathLike = Union[str, "os.PathLike[str]"]

_PREFIX = ".kde-partial-"
_ABANDONED_SECONDS = 24 * 3600
# Files that describe another, named by adding to its name or by replacing its extension.
_ADDED = (".aux.xml", ".ovr", ".ovr.aux.xml", ".msk", ".vat.dbf", "-wal", "-shm", "-journal")
_TIFF = (".tfw", ".tifw", ".tiffw", ".wld", ".aux", ".rrd")
_REPLACED = {
    ".tif": _TIFF,
    ".tiff": _TIFF,
    ".shp": (".qix", ".sbn", ".sbx", ".prj", ".qpj", ".cpg"),
    ".csv": (".csvt",),
}
# The other files of a dataset that is named by one of them.
_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_PARTS = {
    ".shp": _SHAPEFILE,
    ".dbf": _SHAPEFILE,
    ".tab": (".dat", ".map", ".id"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
    ".csv": (".csvt", ".prj"),
}


class Staging:
    """A context in which `path_for` gives the name to write. Leaving with no error commits."""

    def __init__(self, inputs: Iterable[PathLike] = ()) -> None:
        self._inputs = [part for path in inputs for part in _parts_of(Path(path))]
        self._folders: dict[Path, Path] = {}

    def __enter__(self) -> Staging:
        return self

    def path_for(self, path: PathLike) -> Path:
        """Check at once that `path` can be written, and return where to write it instead.

        Files written beside the returned path, such as a shapefile's parts, move with it.
        """
        target = Path(os.path.realpath(path))
        self._require_writable(target)
        try:
            _clear_abandoned(target.parent)
            folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=target.parent))
        except OSError as error:
            raise cannot_write(target, error) from error
        self._folders[target] = folder
        return folder / target.name

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            if error is None:
                for target, folder in self._folders.items():
                    for file in _displaced(folder, target):
                        self._require_not_an_input(file)
                for target, folder in self._folders.items():
                    _commit(folder, target)
            elif isinstance(error, OSError) and self._folders:
                raise cannot_write(self._target_of(error), error) from error
        finally:
            for folder in self._folders.values():
                shutil.rmtree(folder, ignore_errors=True)

    def _target_of(self, error: OSError) -> Path:
        named = (target for target, folder in self._folders.items() if folder.name in str(error))
        return next(named, next(iter(self._folders)))

    def _require_writable(self, target: Path) -> None:
        if target in self._folders:
            raise KdeError("Two outputs go to {path}. Give each its own file.", path=str(target))
        if not os.path.isdir(target.parent):
            raise KdeError(
                "The folder {path} does not exist. Create it, or choose another.",
                path=str(target.parent),
            )
        if not os.path.exists(target):
            return
        self._require_not_an_input(target)
        if not target.is_file() or not os.access(target, os.W_OK):
            raise KdeError(
                "{path} is read-only or not a file. Choose another name.", path=str(target)
            )

    def _require_not_an_input(self, file: Path) -> None:
        if any(source.exists() and file.samefile(source) for source in self._inputs):
            raise destroys_input(file)


def require_tiff_name(path: PathLike) -> None:
    if Path(path).suffix.lower() not in (".tif", ".tiff"):
        raise KdeError(
            "The raster is written as a GeoTIFF, but {name} does not end in .tif. Rename the "
            "output, and convert it afterwards if you need another format.",
            name=Path(path).name,
        )


def require_room(path: Path) -> None:
    """GDAL can lose a failed write while closing. A disk that refused it refuses one more too."""
    size = path.stat().st_size
    with path.open("ab") as file:
        file.write(bytes(1 << 18))
    os.truncate(path, size)


def destroys_input(path: PathLike) -> KdeError:
    return KdeError(
        "{path} is an input, and writing to it would destroy it. Choose another name.",
        path=str(path),
    )


def cannot_write(path: PathLike, error: Exception) -> KdeError:
    return KdeError(
        "{path} could not be written ({reason}). Close any program or layer that uses it, check "
        "that the disk has room, or choose another place. An existing file is unchanged.",
        path=str(path),
        reason=getattr(error, "strerror", None) or str(error),
    )


def _parts_of(path: Path) -> list[Path]:
    endings = _PARTS.get(path.suffix.lower(), ())
    return [path, *(path.with_suffix(case) for each in endings for case in (each, each.upper()))]


def _displaced(folder: Path, target: Path) -> set[Path]:
    """The old companions of the target, which the files in the folder replace or outdate."""
    stale = [Path(f"{target}{ending}") for ending in _ADDED]
    stale += [target.with_suffix(ending) for ending in _REPLACED.get(target.suffix.lower(), ())]
    stale += [target.parent / file.name for file in folder.iterdir() if file.name != target.name]
    return set(filter(Path.is_file, stale))


def _commit(folder: Path, target: Path) -> None:
    main = folder / target.name
    written = [file for file in folder.iterdir() if file != main]
    # The old companions wait in the folder, and go back if the main file turns out to be locked.
    moves = [(old, folder / f"old-{n}") for n, old in enumerate(_displaced(folder, target))]
    moves += [(file, target.parent / file.name) for file in written]
    done = []
    try:
        for source, destination in [*moves, (main, target)]:
            os.replace(source, destination)
            done.append((destination, source))
    except OSError as error:
        for source, destination in reversed(done):
            with suppress(OSError):
                os.replace(source, destination)
        raise cannot_write(target, error) from error


def _clear_abandoned(folder: Path) -> None:
    """Remove what a killed process left behind."""
    for partial in folder.glob(_PREFIX + "*"):
        with suppress(OSError):
            touched = max(path.stat().st_mtime for path in [partial, *partial.iterdir()])
            if time.time() - touched > _ABANDONED_SECONDS:
                shutil.rmtree(partial)
