"""Work on threads: in order, a bounded amount at a time, and open to cancelling."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from threading import Event
from typing import Any, TypeVar

from .feedback import Check, Feedback, as_check, checkpoint
from .messages import Cancelled

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 8  # each holds a tile's work arrays, so memory grows with them
_POLL_SECONDS = 0.1


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)


def in_threads(
    work: Callable[[Item, Check], Result], items: Iterable[Item], feedback: Feedback
) -> Generator[Result, None, None]:
    """Yield `work(item, check)` for each item, in order."""
    items = list(items)
    if len(items) == 1:
        # A new thread would have to set up its own PROJ, which takes longer than a small job.
        checkpoint(feedback, 0.0)
        yield work(items[0], as_check(feedback))
        return
    abandoned = Event()

    def check() -> None:
        if abandoned.is_set():
            raise Cancelled

    with ThreadPoolExecutor(thread_count()) as pool:
        futures = (pool.submit(partial(work, item, check)) for item in items)
        try:
            yield from in_order(futures, 4 * thread_count(), len(items), feedback)
        finally:
            abandoned.set()


def in_order(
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
