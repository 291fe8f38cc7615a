"""Which other files belong to a dataset, and so must move, go or stay with it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

# Named by adding to the dataset's own name, so they can belong to no other.
_ADDED = (".aux.xml", ".ovr", ".ovr.aux.xml", ".msk", ".vat.dbf", "-wal", "-shm", "-journal")
# Named by replacing its extension: those that describe it, and are outdated by a new one.
_TIFF = (".tfw", ".tifw", ".tiffw", ".wld", ".aux", ".rrd")
_DESCRIBING = {
    ".tif": _TIFF,
    ".tiff": _TIFF,
    ".shp": (".qix", ".sbn", ".sbx", ".prj", ".qpj", ".cpg"),
    ".csv": (".csvt", ".prj"),
}
# And those that it is made of.
_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_PARTS = {
    ".shp": _SHAPEFILE,
    ".dbf": _SHAPEFILE,
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
}
_STYLES = (".qml", ".qmd", ".sld")
_WORLD_FILES = (".wld", ".prj", ".pgw", ".jgw", ".hdr")
_NO_DATASETS = {
    *_STYLES,
    *_WORLD_FILES,
    *_TIFF,
    ".csvt",
    ".qix",
    ".sbn",
    ".sbx",
    ".qpj",
    ".cpg",
    ".html",
}


def parts_of(path: Path) -> list[Path]:
    """Every file that may be read as part of an input."""
    suffix = path.suffix.lower()
    endings = (*_PARTS.get(suffix, ()), *_DESCRIBING.get(suffix, _WORLD_FILES))
    return [path, *_renamed(path, endings), *(Path(f"{path}{ending}") for ending in _ADDED)]


def has_namesake(path: Path) -> bool:
    """Whether another dataset has the same name but for its extension, as town.png and town.tif."""
    own = {path.suffix.lower(), *_PARTS.get(path.suffix.lower(), ()), *_NO_DATASETS}
    return any(
        file.stem == path.stem and file.suffix.lower() not in own and file.is_file()
        for file in path.parent.iterdir()
    )


def outdated(target: Path) -> list[Path]:
    """The files that describe what is now at `target`, and nothing else."""
    stale = [Path(f"{target}{ending}") for ending in _ADDED]
    if target.exists():
        suffix = target.suffix.lower()
        shared = [".wld", ".prj", ".aux", ".rrd"] if has_namesake(target) else []
        if all(target.with_suffix(each).exists() for each in (".tif", ".tiff")):
            shared.append(".tfw")
        stale += _renamed(
            target, [each for each in _DESCRIBING.get(suffix, ()) if each not in shared]
        )
    return list(filter(Path.is_file, stale))


def may_replace(file: Path, target: Path) -> bool:
    """Whether an existing file can give way to the companion of that name of a new `target`."""
    is_own = file.suffix.lower() in _PARTS.get(target.suffix.lower(), ()) and target.exists()
    return is_own or file.suffix in _STYLES or not has_namesake(target)


def _renamed(path: Path, endings: Sequence[str]) -> list[Path]:
    return [path.with_suffix(case) for each in endings for case in (each, each.upper())]
