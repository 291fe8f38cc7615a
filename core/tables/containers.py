"""Opens a file by what it holds, whatever its name: text, a workbook, or an archive of those."""

from __future__ import annotations

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO

from ..model.messages import KdeError

_TEXT = (".csv", ".tsv", ".psv", ".txt", ".tab", ".dat")
SUFFIXES = (*_TEXT, ".xlsx", ".xlsm", ".xls", ".ods")
LONGEST_LINE, LARGEST_TABLE = 10_000_000, 4_000_000_000  # bytes
_BLOCK = 1 << 20
_GZIP, _ZIP, _OLD_EXCEL = b"\x1f\x8b", b"PK\3\4", b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"xl/workbook.xml": "XLSX", "content.xml": "ODS"}
_GEODATA = (".shp", ".gpkg", ".geojson", ".kml", ".gml", ".gpx", ".map", ".mif", ".gdbtable")
_FAILURES = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


def holds_tables(path: Path) -> bool:
    """Whether this is ours to read, and not a layer that GDAL knows better."""
    suffix = path.suffix.lower()
    if suffix == ".gz":
        return Path(path.stem).suffix.lower() in ("", *SUFFIXES)
    try:
        if suffix == ".zip":
            with zipfile.ZipFile(path) as archive:
                inside = {PurePosixPath(name).suffix.lower() for name in archive.namelist()}
            return bool(inside & set(SUFFIXES)) and not inside & set(_GEODATA)
        with path.open("rb") as file:  # MapInfo has taken one of the suffixes
            return suffix in SUFFIXES and file.read(6).lower() != b"!table"
    except _FAILURES:
        return suffix in (*SUFFIXES, ".zip")  # so that the reader says what is wrong


def contents(path: Path) -> Iterator[tuple[str, bytes, str | None]]:
    """Yield each table file's name, its bytes, and GDAL's name for it if it is a workbook."""
    try:
        with path.open("rb") as file:
            yield from _unpacked(path.name, file)
    except _FAILURES as error:
        raise KdeError(
            "{path} cannot be read ({reason}). Check the path, and that the file is whole.",
            path=str(path),
            reason=getattr(error, "strerror", None) or str(error),
        ) from error


def _unpacked(
    name: str, file: IO[bytes], is_outermost: bool = True
) -> Iterator[tuple[str, bytes, str | None]]:
    start = file.read(4)
    file.seek(0)
    if start.startswith(_GZIP) and is_outermost:
        with gzip.open(file) as inner:
            yield from _unpacked(name, inner, False)  # type: ignore[arg-type]
    elif start == _ZIP:
        with zipfile.ZipFile(file) as archive:
            members = archive.namelist()
            if driver := next(
                (_WORKBOOK_PARTS[each] for each in members if each in _WORKBOOK_PARTS), None
            ):
                file.seek(0)
                yield name, file.read(), driver
            elif is_outermost:
                for member in filter(_is_table_name, members):
                    with archive.open(member) as packed:
                        yield from _unpacked(member, packed, False)
    elif start == _OLD_EXCEL:
        yield name, file.read(), "XLS"
    else:
        yield name, _lines_of(name, file), None


def _is_table_name(member: str) -> bool:
    path = PurePosixPath(member)
    return path.suffix.lower() in SUFFIXES and not path.name.startswith(".")  # as macOS adds


def _lines_of(name: str, file: IO[bytes]) -> bytes:
    whole, line = io.BytesIO(), 0
    while block := file.read(_BLOCK):
        breaks = [at for at in map(block.find, (b"\n", b"\r")) if at >= 0]
        if line + min(breaks, default=len(block)) > LONGEST_LINE:
            raise KdeError(
                "{name} has a line of more than {limit} bytes, which is the limit. Check that it "
                "is a table with one row on each line.",
                name=name,
                limit=LONGEST_LINE,
            )
        if whole.tell() > LARGEST_TABLE:
            raise KdeError(
                "{name} holds more than {limit} bytes, which is the limit. Convert it to a "
                "GeoPackage, or leave out some columns.",
                name=name,
                limit=LARGEST_TABLE,
            )
        last = max(block.rfind(b"\n"), block.rfind(b"\r"))
        line = len(block) - last - 1 if breaks else line + len(block)
        whole.write(block)
    return whole.getvalue()
