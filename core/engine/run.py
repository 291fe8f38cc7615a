"""Runs a field's tiles on threads, or on any executor, a bounded number at a time."""

from __future__ import annotations

from collections.abc import Callable, Generator
from concurrent.futures import Executor, Future
from contextlib import closing
from typing import Protocol, runtime_checkable

from ..model.arrays import Array
from ..model.feedback import Check, Feedback
from ..model.grid import Window
from ..model.threads import in_order, in_threads
from . import stencils

Job = Callable[[Check], Array]
Tiles = Generator[tuple[Window, Array], None, None]

_REMOTE_JOBS = 32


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


@runtime_checkable
class SelfRunning(Protocol):
    """Values whose tiles are no independent jobs."""

    def tiles(self, feedback: Feedback) -> Tiles:
        """As `run_tiles`."""


def run_tiles(
    field: Field | SelfRunning, feedback: Feedback, executor: Executor | None = None
) -> Tiles:
    """Yield the tiles that are not empty, in order."""
    return (
        field.tiles(feedback) if isinstance(field, SelfRunning) else _run(field, feedback, executor)
    )


def run_here(field: Field, check: Check) -> Tiles:
    """The same on this thread, for a caller that is one of many."""
    for window in field.windows:
        if (job := field.job(window)) is not None:
            yield window, job(check)


def _run(field: Field, feedback: Feedback, executor: Executor | None) -> Tiles:
    def compute(window: Window, check: Check) -> Array | None:
        job = field.job(window)
        return None if job is None else job(check)

    if executor is None:
        results = in_threads(compute, field.windows, feedback)
    else:
        results = _remotely(field, executor, feedback)
    try:
        with closing(results):
            for window, values in zip(field.windows, results):
                if values is not None:
                    yield window, values
    finally:
        stencils.forget()


def _remotely(
    field: Field, executor: Executor, feedback: Feedback
) -> Generator[Array | None, None, None]:
    windows = field.windows

    def submit(index: int) -> Future[Array] | None:
        job = field.job(windows[index])
        return None if job is None else executor.submit(job, never_cancelled)

    # Dask's executor may report a tile as failed if a worker dies while the tile is being fetched.
    futures = map(submit, range(len(windows)))
    return in_order(futures, _REMOTE_JOBS, len(windows), feedback, again=submit)


def never_cancelled() -> None:
    pass
