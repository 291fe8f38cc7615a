"""Measures one case, in a process of its own so that its peak memory is its own."""

from __future__ import annotations

import json
import os
import re
import statistics
import sys
import time
from pathlib import Path
from typing import Any

from . import accuracy, tools
from .cases import CASES, Job

_SLOW_SECONDS = 5  # a run this long needs no warming up


def measure(job: Job) -> dict[str, Any]:
    if not job.numba:
        os.environ["KDE_NUMBA"] = "0"
    try:
        call = tools.prepare(job)
    except ImportError as error:
        return {"missing": error.name or str(error)}
    times: list[float] = []
    # The first run is cold, and the second may load numba.
    while len(times) < job.repeats + (2 if min(times, default=0) < _SLOW_SECONDS else 0):
        start = time.perf_counter()
        result = call()
        times.append(result if isinstance(result, float) else time.perf_counter() - start)
    found = {"cold": times[0], "seconds": statistics.median(times[-job.repeats :])}
    if peak := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()):
        found.update({} if job.tool == "spatstat" else {"megabytes": int(peak[1]) * 1024 / 1e6})
    if job.checked is not None:
        found["error"] = accuracy.error_of(result, job)
    return found


if __name__ == "__main__":
    os.write(1, f"\n{json.dumps(measure(CASES[sys.argv[1]].job))}\n".encode())
