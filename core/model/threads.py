"""Work on threads: in order, a bounded amount at a time, and open to cancelling."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import lru_cache, partial, update_wrapper
from threading import Event, Lock
from typing import Any, Generic, TypeVar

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
    futures: Iterator[Future[Any] | None],
    most: int,
    count: int,
    feedback: Feedback,
    again: Callable[[int], Future[Any] | None] | None = None,
) -> Generator[Any, None, None]:
    """Yield their results. `again(index)` gives one that has failed a second chance."""
    pending: deque[Future[Any] | None] = deque()
    try:
        for done in range(count):
            while len(pending) < min(most, count - done):
                pending.append(next(futures))
            checkpoint(feedback, done / count)
            if _ends_in_failure(pending[0], feedback) and again is not None:
                pending[0] = again(done)
                _ends_in_failure(pending[0], feedback)
            future = pending.popleft()
            yield None if future is None else future.result()
    finally:
        for future in filter(None, pending):
            future.cancel()


def _ends_in_failure(future: Future[Any] | None, feedback: Feedback) -> bool:
    """Wait for it, open to cancelling."""
    while future is not None and not wait([future], _POLL_SECONDS).done:
        checkpoint(feedback)
    return future is not None and future.exception() is not None


class SharedCache(Generic[Result]):
    """An `lru_cache` for which threads wait, rather than all compute the same entry at once."""

    def __init__(self, size: int, compute: Callable[..., Result]) -> None:
        self._cached = lru_cache(size)(compute)
        self._lock_of = lru_cache(size)(lambda *_: Lock())
        self.cache_clear, self.cache_info = self._cached.cache_clear, self._cached.cache_info
        update_wrapper(self, compute)

    def __call__(self, *key: Hashable) -> Result:
        with self._lock_of(*key):
            return self._cached(*key)


def shared_cache(size: int) -> Callable[[Callable[..., Result]], SharedCache[Result]]:
    return partial(SharedCache, size)
