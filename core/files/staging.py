"""Writes outputs under temporary names, and moves them into place only when all are whole."""

from __future__ import annotations

import filecmp
import os
import shutil
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from types import TracebackType
from typing import Union

from ..model.messages import KdeError
from .companions import may_replace, outdated, parts_of

PathLike = Union[str, "os.PathLike[str]"]

_PREFIX = ".kde-partial-"
_ABANDONED_SECONDS = 24 * 3600


class Staging:
    """A context in which `path_for` gives the name to write. Leaving with no error commits."""

    def __init__(self, inputs: Iterable[PathLike] = ()) -> None:
        self._inputs = [part for path in inputs for part in parts_of(Path(path))]
        self._folders: dict[Path, Path] = {}
        self._additions: dict[Path, Callable[[Path, Path], None]] = {}

    def __enter__(self) -> Staging:
        return self

    def path_for(self, path: PathLike) -> Path:
        """Check at once that `path` can be written, and return where to write it instead.

        Files written beside the returned path, such as a shapefile's parts, move with it.
        """
        target = Path(os.path.realpath(path))
        if target.exists():
            self._require_not_an_input(target)
        return self._stage(target)

    def addition_to(self, path: PathLike, add: Callable[[Path, Path], None]) -> Path:
        """The same for a file that may hold other things. If it exists, `add` moves ours in."""
        target = Path(os.path.realpath(path))
        if target not in self._additions:
            self._stage(target)
            self._additions[target] = add
        return self._folders[target] / target.name

    @contextmanager
    def scratch(self, path: PathLike) -> Iterator[Path]:
        """A name like that of a staged file, for a trial that is then thrown away."""
        target = Path(os.path.realpath(path))
        folder = self._folders[target] / _PREFIX
        folder.mkdir()
        try:
            yield folder / target.name
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            if error is None:
                self._commit()
            elif isinstance(error, OSError) and self._folders:
                raise cannot_write(self._target_of(error), error) from error
        finally:
            for folder in self._folders.values():
                shutil.rmtree(folder, ignore_errors=True)

    def _stage(self, target: Path) -> Path:
        if os.path.normcase(target) in map(os.path.normcase, self._folders):
            raise written_twice(target)
        if not os.path.isdir(target.parent):
            raise KdeError(
                "The folder {path} does not exist. Create it, or choose another.",
                path=str(target.parent),
            )
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise KdeError(
                "{path} is read-only or not a file. Choose another name.", path=str(target)
            )
        # Not mkdtemp: on Windows, what is made in its folder stays private to its owner when moved
        # out, and where it may not write it tries again almost for ever.
        folder = target.parent / f"{_PREFIX}{uuid.uuid4().hex[:12]}"
        try:
            _clear_abandoned(target.parent)
            folder.mkdir()
        except OSError as error:
            raise KdeError(
                "Nothing can be written in the folder {path} ({reason}). Choose another.",
                path=str(target.parent),
                reason=error.strerror,
            ) from error
        self._folders[target] = folder
        return folder / target.name

    def _commit(self) -> None:
        """All or nothing. Additions cannot be taken back, so they come last."""
        additions = {target: add for target, add in self._additions.items() if target.exists()}
        steps = [
            (target, folder, step)
            for target, folder in self._folders.items()
            if target not in additions
            for step in self._steps(folder, target)
        ]
        undoing: list[Callable[[], None]] = []
        try:
            for number, (target, folder, (new, place)) in enumerate(steps):
                try:
                    _replace(new, place, folder / f"{_PREFIX}{number}", undoing)
                except OSError as error:
                    raise cannot_write(target, error) from error
            for target, add in additions.items():
                add(self._folders[target] / target.name, target)
        except BaseException:
            self._undo(undoing)
            raise

    def _undo(self, undoing: list[Callable[[], None]]) -> None:
        for undo in reversed(undoing):
            try:
                undo()
            except OSError:
                self._folders = {}  # one of them holds the only copy of an old file

    def _steps(self, folder: Path, target: Path) -> list[tuple[Path | None, Path]]:
        """Each new file with its place, the main one last; None where an old one only goes."""
        main = folder / target.name
        new = {
            target.parent / file.name: file
            for file in folder.iterdir()
            if file != main and file.name != _PREFIX
        }
        for place, file in list(new.items()):
            if place.is_file() and filecmp.cmp(place, file, shallow=False):
                del new[place]
            elif place.is_file():
                self._require_not_an_input(place)
                if not may_replace(place, target):
                    raise KdeError(
                        "{path} belongs to another file of the same name, and {name} would replace "
                        "it. Choose another name.",
                        path=str(place),
                        name=target.name,
                    )
        written = {os.path.normcase(file.name) for file in folder.iterdir()}
        stale = {
            os.path.normcase(file): file
            for file in outdated(target)
            if os.path.normcase(file.name) not in written
        }
        gone = [(None, file) for file in stale.values() if not self._is_an_input(file)]
        return [*gone, *((file, place) for place, file in new.items()), (main, target)]

    def _target_of(self, error: OSError) -> Path:
        named = (target for target, folder in self._folders.items() if folder.name in str(error))
        return next(named, next(iter(self._folders)))

    def _is_an_input(self, file: Path) -> bool:
        return any(source.exists() and file.samefile(source) for source in self._inputs)

    def _require_not_an_input(self, file: Path) -> None:
        if self._is_an_input(file):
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


def written_twice(path: PathLike) -> KdeError:
    return KdeError("Two outputs go to {path}. Give each its own file.", path=str(path))


def _replace(
    new: Path | None, place: Path, backup: Path, undoing: list[Callable[[], None]]
) -> None:
    """Put `new`, or nothing, at `place`, and note in `undoing` how to take that back."""
    if not place.exists():
        if new is not None:
            os.replace(new, place)
            undoing.append(partial(os.replace, place, new))
        return
    if new is not None:
        with suppress(OSError, AttributeError):  # not every system has groups, or lets us set one
            os.chown(new, -1, place.stat().st_gid)
        with suppress(OSError):
            shutil.copymode(place, new)
        os.replace(place, place)  # fails if Windows has it locked, when a link could not be removed
        # With a second name for the old file, a kill at any moment finds a whole file in place.
        if _linked(place, backup):
            os.replace(new, place)
            undoing.append(partial(os.replace, backup, place))
            return
    os.replace(place, backup)
    undoing.append(partial(os.replace, backup, place))
    if new is not None:
        os.replace(new, place)


def _linked(file: Path, name: Path) -> bool:
    try:
        os.link(file, name)
    except OSError:  # as on FAT, and on some network drives
        return False
    return True


def _clear_abandoned(folder: Path) -> None:
    """Remove what a killed process left behind."""
    for left in folder.glob(_PREFIX + "*"):
        with suppress(OSError):
            touched = max(path.stat().st_mtime for path in [left, *left.iterdir()])
            if time.time() - touched > _ABANDONED_SECONDS:
                shutil.rmtree(left)
