"""Lets a host, such as QGIS, decide how points move between datums.

Several transformations may join two datums, tens of metres apart. A result lies on its input only
if it took the one by which the host draws that input.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..model.arrays import Array

# Takes points that PROJ can transform, and the WKT of two CRSs. A point that it cannot is infinite.
Shifter = Callable[[Array, str, str], Array]

host_shifter: ContextVar[Shifter | None] = ContextVar("host_shifter", default=None)


@contextmanager
def shifting_datums(shifter: Shifter) -> Iterator[None]:
    """For what this thread computes meanwhile."""
    token = host_shifter.set(shifter)
    try:
        yield
    finally:
        host_shifter.reset(token)
