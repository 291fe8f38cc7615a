"""A pytest plugin that runs the tests listed in chosen.json, in that order."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any


def pytest_collection_modifyitems(items: list[Any]) -> None:
    collected = {item.nodeid: item for item in items}
    # A fault may stop a file from loading. pytest reports that as a failure of its own.
    chosen = json.loads(Path("chosen.json").read_text())
    items[:] = [collected[test] for test in chosen if test in collected]
