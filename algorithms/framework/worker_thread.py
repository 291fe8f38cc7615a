"""Keeps Python's state alive on QGIS's worker threads.

QGIS reuses its threads, but Python forgets a thread's state after each task. pyproj 3.7 keeps a
pointer into that state, so the second run on a thread would crash QGIS.
"""

from __future__ import annotations

import ctypes
import threading

_this_thread = threading.local()


def keep_thread_state() -> None:
    if not getattr(_this_thread, "is_kept", False):
        # Never released: Python frees the state only when every such call has been.
        ctypes.pythonapi.PyGILState_Ensure()
        _this_thread.is_kept = True
