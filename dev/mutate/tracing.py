"""A pytest plugin that notes the lines of the core that each test runs, and its time."""

from __future__ import annotations

import json
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import coverage
import pytest

_ROOT = Path(__file__).resolve().parents[2]
_tracer = coverage.Coverage(data_file=None, include=[f"{_ROOT}/core/*"], config_file=False)
_seconds: dict[str, float] = {}


def pytest_collection_finish() -> None:
    _tracer.start()


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_protocol(item: Any) -> Iterator[None]:
    # A cached result would hide its lines from every test but the first.
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("kernel_density.core") else ():
            if hasattr(value, "cache_clear"):
                value.cache_clear()
    _tracer.switch_context(item.nodeid)
    start = time.perf_counter()
    yield
    _seconds[item.nodeid] = time.perf_counter() - start


def pytest_sessionfinish() -> None:
    if not _seconds:
        return
    _tracer.stop()
    data = _tracer.get_data()
    lines = {
        str(Path(file).relative_to(_ROOT)): data.contexts_by_lineno(file)
        for file in data.measured_files()
    }
    (_ROOT / f"trace-{os.getpid()}.json").write_text(json.dumps([_seconds, lines]))
