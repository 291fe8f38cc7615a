"""Loads the compiled loops, if numba is there and they would repay the wait.

KDE_NUMBA=0 in the environment never loads them, and KDE_NUMBA=1 always does.
"""

from __future__ import annotations

import os
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from threading import Lock
from types import ModuleType

# Seconds to import numba and load the machine code; and to compile that, the first time.
_LOADING, _COMPILING = 0.8, 6.0
_NOTICEABLE = 0.02


class _State:
    """Of this process."""

    lock = Lock()
    loops: ModuleType | None = None
    tried = False
    runs = 0


def loops() -> ModuleType | None:
    """None until `consider` has loaded them."""
    setting = os.environ.get("KDE_NUMBA")
    if setting == "1":
        load()
    return None if setting == "0" else _State.loops


def begin_run() -> None:
    _State.runs += 1


def consider(saving: float) -> bool:
    """Whether to use the loops for work of which they would save about so many seconds.

    A process that has run before is no one-off, so later runs can be expected to repay the rest.
    """
    is_open = not _State.tried and saving > _NOTICEABLE and os.environ.get("KDE_NUMBA") != "0"
    if is_open and (_State.runs > 1 or saving > _LOADING + _COMPILING * (not _is_cached())):
        load()
    return loops() is not None


def load() -> None:
    with _State.lock:
        if _State.tried:
            return
        try:
            if find_spec("numba") is not None:
                _State.loops = import_module(".loops", __package__)
        except Exception:  # an old or broken numba fails in its own ways, and numpy serves as well
            _State.loops = None
        _State.tried = True


def _is_cached() -> bool:
    """Only beside the source. For a read-only one numba keeps it elsewhere, unknown to us."""
    source = Path(__file__).with_name("loops.py")
    pattern = f"__pycache__/loops.*.py{sys.version_info.major}{sys.version_info.minor}*.nbi"
    return any(
        file.stat().st_mtime > source.stat().st_mtime for file in source.parent.glob(pattern)
    )
