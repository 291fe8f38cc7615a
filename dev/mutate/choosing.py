"""A pytest plugin that runs the tests listed in chosen.json, in that order."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any


def pytest_collection_modifyitems(items: list[Any]) -> None:
    collected = {item.nodeid: item for item in items}
    items[:] = [collected[test] for test in json.loads(Path("chosen.json").read_text())]
