"""Parquet and GeoParquet files, read a batch at a time on threads."""

from __future__ import annotations

import glob
import json
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from typing import Any, Generic
from urllib.parse import unquote

import numpy as np
from pyproj import CRS

from ..crs.systems import as_crs, same_crs
from ..interop.columns import as_numbers
from ..interop.layers import agreed_crs
from ..interop.optional import library
from ..interop.point_table import PointTable
from ..model.arrays import Array, expand, groups
from ..model.feedback import Feedback, checkpoint
from ..model.messages import Cancelled, KdeError
from ..model.threads import thread_count
from ..samples.features import Features
from ..samples.rows import no_features
from ..samples.wkb import POINT, parse_joined
from .partitions import BATCH, Answer, Batch, Held, Schema, Value, Work

_MEMORY = 450e6  # bytes, for the threads' work together
_POLL_SECONDS = 0.1
_BUFFER = 1 << 20  # without one, a row group's whole column is read at once


@dataclass(frozen=True)
class _RowGroup:
    path: str
    number: int
    rows: int


@dataclass(frozen=True)
class _Here(Generic[Value]):
    value: Value

    def ask(self, question: Callable[[Value, Feedback], Answer], feedback: Feedback) -> Answer:
        return question(self.value, feedback)


class ParquetFiles:
    """Every file's header is checked at once, so that a bad one is found before any work."""

    def __init__(self, table: PointTable, crs: Any) -> None:
        self._schemas: dict[str, Schema] = {}
        self._stamps: dict[str, tuple[int, int]] = {}
        self._groups: list[_RowGroup] = []
        stated: list[CRS | None] = []
        for path in _paths(table.source):
            with _opened(path) as file:
                sizes = map(file.metadata.row_group, range(file.num_row_groups))
                self._groups += [_RowGroup(path, n, each.num_rows) for n, each in enumerate(sizes)]
                header = file.schema_arrow
                geometry, system = _geometry_of(header)
            self._stamps[path], names = (
                _stamp(path),
                list(dict.fromkeys([*header.names, *_in_folders(path)])),
            )
            try:
                self._schemas[path] = schema = Schema.of(table, names, geometry)
            except KdeError as error:
                raise KdeError("{path}: {problem}", path=path, problem=error.message) from None
            stated.append(agreed_crs(system, crs) if len(schema.place) == 1 else as_crs(crs))
            if not same_crs(stated[0], stated[-1]):
                raise KdeError(
                    "{path} is in another CRS than the files before it. Reproject it, or map it "
                    "apart.",
                    path=path,
                )
        self.crs, self._rows = stated[0], sum(group.rows for group in self._groups)
        if self._rows == 0:
            raise no_features()

    def fold(self, work: Work[Value], feedback: Feedback, memory: float = 0) -> Held[Value]:
        """Each thread takes one stretch of the rows, so the result does not depend on timing."""
        threads = int(np.clip(_MEMORY // max(memory, 1), 1, thread_count()))
        sizes = np.array([group.rows for group in self._groups])
        turns = ((sizes.cumsum() - sizes / 2) * threads // (self._rows + 1)).astype(int)
        done, abandoned = [0] * threads, Event()

        def check() -> None:
            if abandoned.is_set():
                raise Cancelled

        def batches(thread: int, stretch: Array) -> Iterator[Batch]:
            for batch in self._batches([self._groups[number] for number in stretch]):
                check()
                done[thread] += batch.features.count
                yield batch

        with ThreadPoolExecutor(threads) as pool:
            futures = [pool.submit(work, batches(*each), check) for each in groups(turns)]
            try:
                pending = set(futures)
                while pending:
                    checkpoint(feedback, sum(done) / self._rows)
                    finished, pending = wait(pending, _POLL_SECONDS, FIRST_EXCEPTION)
                    for future in finished:
                        future.result()
            finally:
                abandoned.set()
        first, *later = (future.result() for future in futures)
        for value in later:
            first.add(value)
        return _Here(first)

    def _batches(self, stretch: Sequence[_RowGroup]) -> Iterator[Batch]:
        for path in dict.fromkeys(group.path for group in stretch):
            numbers = [group.number for group in stretch if group.path == path and group.rows]
            schema = self._schemas[path]
            with _opened(path) as file:
                if _stamp(path) != self._stamps[path]:
                    raise KdeError(
                        "It has changed. Keep it as it is until the surface has been read or "
                        "written."
                    )
                stored = [name for name in schema.names if name in file.schema_arrow.names]
                for rows in numbers and file.iter_batches(BATCH, numbers, stored, False):
                    yield _batch(rows, schema, _in_folders(path))


def _batch(rows: Any, schema: Schema, constants: dict[str, str]) -> Batch:
    def column(name: str) -> Any:
        if name in rows.schema.names:
            return _cells(rows[name])
        value = np.array([constants[name]], object)
        return np.repeat(value if name in schema.marks else as_numbers(value, name), len(rows))

    return schema.batch(column, lambda name: _points(rows[name]))


def _in_folders(path: str) -> dict[str, str]:
    """The columns by which a dataset is partitioned, whose folders are named as in year=2024."""
    pairs = (part.partition("=") for part in Path(path).parent.parts)
    return {unquote(name): unquote(value) for name, equals, value in pairs if equals}


def _stamp(path: str) -> tuple[int, int]:
    status = os.stat(path)
    return status.st_size, status.st_mtime_ns


def _paths(source: Any) -> list[str]:
    """Each file once, in the order of their names."""
    found: list[str] = []
    for given in (source or [""]) if isinstance(source, (list, tuple)) else [source]:
        if not isinstance(given, (str, os.PathLike)):
            raise KdeError(
                "A PointTable reads paths or a Dask frame, and no {kind}. Pass data that is in "
                "memory straight to point_density.",
                kind=type(given).__name__,
            )
        name = os.path.expanduser(given)
        matches = [name] if os.path.exists(name) else sorted(glob.glob(name, recursive=True))
        matches = [each for each in matches if each == name or Path(each).name[:1] != "_"]
        files = [file for match in matches for file in _files_under(Path(match))]
        if not files:
            raise KdeError(
                "No file matches {path}. Check the path. For remote files, pass a Dask frame.",
                path=name,
            )
        found += files
    return list({os.path.realpath(path): path for path in found}.values())


def _files_under(path: Path) -> list[str]:
    """Writers leave markers and checksums in a folder, under names that begin with _ or a dot."""
    if not path.is_dir():
        return [str(path)]
    shown = (each for each in sorted(path.iterdir()) if not each.name.startswith(("_", ".")))
    return [file for each in shown for file in _files_under(each)]


@contextmanager
def _opened(path: str) -> Iterator[Any]:
    arrow, parquet = library("pyarrow"), library("pyarrow.parquet")
    try:
        with parquet.ParquetFile(
            path, buffer_size=_BUFFER, pre_buffer=False, page_checksum_verification=True
        ) as file:
            yield file
    except KdeError as error:
        raise KdeError("{path}: {problem}", path=path, problem=error.message) from None
    except (arrow.ArrowException, OSError, ValueError, LookupError, TypeError) as error:
        raise KdeError(
            "{path} cannot be read as Parquet ({reason}). Replace the file, or leave it out.",
            path=path,
            reason=str(error).strip()[:300],
        ) from error


def _geometry_of(header: Any) -> tuple[str | None, CRS | None]:
    """GeoParquet's main column, if it is of points, and their CRS."""
    if b"geo" in (header.metadata or {}):
        geo = json.loads(header.metadata[b"geo"])
        name = geo["primary_column"]
        column = geo["columns"][name]
        kinds = [column.get("encoding", "WKB"), *column.get("geometry_types", ())]
        if all(kind == "WKB" or "point" in kind.lower() for kind in kinds):
            return name, as_crs(column.get("crs", "EPSG:4326"))
    return None, None


def _cells(column: Any) -> Any:
    arrow = library("pyarrow")
    if arrow.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if arrow.types.is_decimal(column.type):
        column = column.cast(arrow.float64())
    return column.to_numpy(zero_copy_only=False)


def _points(column: Any) -> Features:
    """From WKB, or from GeoArrow's points or multipoints."""
    arrow, count = library("pyarrow"), len(column)
    column = getattr(column, "storage", column)
    if arrow.types.is_list(column.type) or arrow.types.is_large_list(column.type):
        sizes = column.value_lengths().fill_null(0).to_numpy()
        return Features(_points(column.flatten()).xy, count, expand(sizes)[0])
    if arrow.types.is_struct(column.type):
        return Features(np.column_stack(list(map(_cells, column.flatten()[:2]))), count)
    blobs = column.cast(arrow.large_binary()).fill_null(b"")
    ends = np.frombuffer(blobs.buffers()[1], np.int64)[blobs.offset :][: count + 1]
    data = bytes(blobs.buffers()[2][ends[0] : ends[-1]]) if ends[-1] > ends[0] else b""
    return parse_joined(data, np.diff(ends), POINT)
