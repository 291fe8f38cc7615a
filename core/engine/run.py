"""Runs a field's tiles on threads, or on any executor, a bounded number at a time."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing
from functools import partial
from threading import Event
from typing import Any, Protocol, TypeVar

from ..model.arrays import Array
from ..model.feedback import Feedback, checkpoint
from ..model.grid import Window
from ..model.messages import Cancelled
from . import stencils
from .tile import Check

Job = Callable[[Check], Array]
Tiles = Generator[tuple[Window, Array], None, None]
Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 8  # each holds a tile's work arrays, so memory grows with them
_REMOTE_JOBS = 32
_POLL_SECONDS = 0.1


class Field(Protocol):
    """Values on a grid, as independent jobs."""

    @property
    def windows(self) -> list[Window]:
        """The tiles, which cover the grid."""

    def job(self, window: Window) -> Job | None:
        """A picklable call that holds just what the tile needs; None if the tile is empty."""


class Magnifiable(Field, Protocol):
    """A field that can keep its tolerance in a tile that the caller will multiply by `gain`."""

    def job(self, window: Window, gain: float = 1.0) -> Job | None:
        """As `Field.job`."""


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)


def run_tiles(field: Field, feedback: Feedback, executor: Executor | None = None) -> Tiles:
    """Yield the tiles that are not empty, in order."""

    def compute(window: Window, check: Check) -> Array | None:
        job = field.job(window)
        return None if job is None else job(check)

    if executor is None:
        results = in_threads(compute, field.windows, feedback)
    else:
        jobs = map(field.job, field.windows)
        futures = (None if job is None else executor.submit(job, _never_cancelled) for job in jobs)
        results = _in_order(futures, _REMOTE_JOBS, len(field.windows), feedback)
    try:
        with closing(results):
            for window, values in zip(field.windows, results):
                if values is not None:
                    yield window, values
    finally:
        stencils.forget()


def in_threads(
    work: Callable[[Item, Check], Result], items: Iterable[Item], feedback: Feedback
) -> Generator[Result, None, None]:
    """Yield `work(item, check)` for each item, in order."""
    items = list(items)
    abandoned = Event()

    def check() -> None:
        if abandoned.is_set():
            raise Cancelled

    with ThreadPoolExecutor(thread_count()) as pool:
        futures = (pool.submit(partial(work, item, check)) for item in items)
        try:
            yield from _in_order(futures, 4 * thread_count(), len(items), feedback)
        finally:
            abandoned.set()


def _in_order(
    futures: Iterator[Future[Any] | None], most: int, count: int, feedback: Feedback
) -> Generator[Any, None, None]:
    pending: deque[Future[Any] | None] = deque()
    try:
        for done in range(count):
            while len(pending) < min(most, count - done):
                pending.append(next(futures))
            checkpoint(feedback, done / count)
            while pending[0] is not None and not wait([pending[0]], _POLL_SECONDS).done:
                checkpoint(feedback)
            future = pending.popleft()
            yield None if future is None else future.result()
    finally:
        for future in filter(None, pending):
            future.cancel()


def _never_cancelled() -> None:
    pass
