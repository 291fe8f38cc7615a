"""A Dask DataFrame, folded by Dask's own graph. Its partitions stay on the workers."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic

import dask
import dask.bag
from dask.callbacks import Callback

from ..crs.systems import as_crs
from ..engine.run import never_cancelled
from ..interop.kinds import DEFAULT_CRS
from ..interop.layers import crs_of, point_layer
from ..interop.point_table import PointTable
from ..model.arrays import chunks
from ..model.feedback import Feedback, Recorder, checkpoint
from ..model.messages import Cancelled, KdeError, Message
from ..samples.features import Features
from ..samples.wkb import POINT, parse_wkb
from .partitions import BATCH, Answer, Batch, Held, Schema, Value, Work

_MERGED_AT_ONCE = 3
_POLL_SECONDS = 0.05


class DaskFrame:
    def __init__(self, table: PointTable, crs: Any) -> None:
        frame: Any = table.source
        frame = frame if frame.ndim == 2 else frame.rename("geometry").to_frame()
        names = list(frame.columns)
        is_spatial = hasattr(type(frame), "total_bounds")
        geometry = frame.geometry.name if is_spatial else "geometry" * ("geometry" in names)
        self._schema = Schema.of(table, names, geometry)
        has_own_crs = is_spatial and len(self._schema.place) == 1
        self.crs = crs_of(frame, crs) if has_own_crs else as_crs(crs)
        with _explained():
            self._parts = frame[self._schema.names].to_delayed()

    def fold(self, work: Work[Value], feedback: Feedback, memory: float = 0) -> Held[Value]:
        # As one opaque task, so that it is sent once and not with every partition.
        shared = dask.delayed(partial(_work_on, work, self._schema), traverse=False)
        leaves = [dask.delayed(_apply)(shared, part) for part in self._parts]
        whole = dask.bag.from_delayed(leaves).reduction(_only, _merged, _MERGED_AT_ONCE)
        ticks = [dask.delayed(len)(leaf) for leaf in leaves]
        with _explained():
            return _There(_persisted([whole.to_delayed(optimize_graph=False), *ticks], feedback))


@dataclass(frozen=True)
class _There(Generic[Value]):
    value: Any

    def ask(self, question: Callable[[Value, Feedback], Answer], feedback: Feedback) -> Answer:
        with _explained():
            asked = dask.delayed(_apply)(dask.delayed(partial(_answer, question)), self.value)
            answer, recorder = _persisted([asked], feedback).compute()
        recorder.replay(feedback)
        return answer


def _persisted(tasks: Sequence[Any], feedback: Feedback) -> Any:
    """Returns the first, when all are done. The others tell of one partition each."""
    with Callback(posttask=lambda *_: checkpoint(feedback)):  # for Dask's local schedulers
        kept = dask.persist(*tasks, optimize_graph=False)
    futures_of: Any = getattr(sys.modules.get("distributed"), "futures_of", lambda task: [])
    futures = [future for task in kept for future in futures_of(task)]
    try:
        while (done := sum(future.done() for future in futures)) < len(futures):
            checkpoint(feedback, done / len(futures) if done else None)
            if any(future.status == "error" for future in futures):
                break
            time.sleep(_POLL_SECONDS)
        for number, future in [*enumerate(futures[1:]), *((None, each) for each in futures[:1])]:
            if future.status in ("error", "cancelled"):
                with _explained(number):
                    future.result()
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    return kept[0]


@contextmanager
def _explained(partition: int | None = None) -> Iterator[None]:
    """The tasks that make the partitions are the caller's, and may fail in any way."""
    try:
        yield
    except (KdeError, Cancelled, MemoryError):
        raise
    except Exception as error:
        raise KdeError(
            "{what} could not be computed ({kind}: {reason}). Check its files, and that the "
            "workers have this package and enough memory.",
            what=Message("The Dask frame")
            if partition is None
            else Message("Partition {number} of the Dask frame", number=partition),
            kind=type(error).__name__,
            reason=str(error).strip()[:400],
        ) from error


def _apply(call: Callable[[Any], Answer], value: Any) -> Answer:
    return call(value)


def _work_on(work: Work[Value], schema: Schema, frame: Any) -> list[Value]:
    if missing := [name for name in schema.names if name not in frame.columns]:
        raise KdeError("A partition lacks the column “{name}”. Check its file.", name=missing[0])
    batches = (_batch(frame.iloc[rows], schema) for rows in chunks(len(frame), BATCH))
    return [work(batches, never_cancelled)]


def _batch(frame: Any, schema: Schema) -> Batch:
    return schema.batch(frame.__getitem__, lambda name: _points(frame[name]))


def _points(column: Any) -> Features:
    """Plain Dask reads GeoParquet's geometries as WKB."""
    present = column.dropna()
    if len(present) == 0 or isinstance(present.iloc[0], bytes):
        return parse_wkb([each if isinstance(each, bytes) else b"" for each in column], POINT)
    return point_layer(column, DEFAULT_CRS).features


def _only(values: Iterable[Value]) -> Value:
    return next(iter(values))


def _merged(values: Iterable[Value]) -> Value:
    first, *later = values
    first = deepcopy(first)  # a task may be run again, so it must not change its input
    for value in later:
        first.add(value)
    return first


def _answer(question: Callable[[Value, Feedback], Answer], value: Value) -> tuple[Answer, Recorder]:
    recorder = Recorder()
    return question(value, recorder), recorder
