"""Runs the cases one at a time, and prints a Markdown table as they finish."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from typing import Any

from . import chart, files, streams
from .cases import CASES, Case

BASELINES = ("metro", "usual")
_PEERS = ("qgis:", "native:", "kdepy", "xrspatial", "spatstat", "ogr2ogr")  # each on one thread
_results: dict[str, dict[str, Any]] = {}
_shown: dict[str, dict[str, Any]] = {}  # a baseline is measured again and again


def measured(name: str) -> dict[str, Any]:
    if name in _results:
        return _results[name]
    for value in CASES[name].job.values.values():
        if isinstance(value, str) and "@" in value:
            files.path_of(value.split("@")[1])
    if "millions" in CASES[name].job.values:
        streams.paths(CASES[name].job.values["millions"])
    done = subprocess.run(
        [sys.executable, "-m", "bench.measure", name], capture_output=True, text=True
    )
    if not done.stdout.rstrip().endswith("}"):
        raise SystemExit(f"{name} failed:\n{done.stderr}")
    return _results.setdefault(name, json.loads(done.stdout.splitlines()[-1]))


def row(case: Case) -> list[str]:
    if case.against in BASELINES:  # a machine's speed drifts, so time it again beside this case
        _results.pop(case.against, None)
    found = measured(case.name)
    _shown[case.name] = found
    if "missing" in found:
        return [case.name, f"needs {found['missing']}", *[""] * 6]
    comparison, goals = "", []
    if case.against and "seconds" in measured(case.against):
        ratio = found["seconds"] / measured(case.against)["seconds"]
        comparison = f"{ratio:.2f} × {case.against} ({found['seconds'] / ratio:.2f} s)"
        if CASES[case.against].job.tool.startswith(_PEERS) and not case.slower:
            comparison = f"{1 / ratio:.3g} × as fast as {case.against.split(', ')[-1]}"
        if case.faster:
            goals.append((f"≥ {case.faster:g}", 1 / ratio >= case.faster))
        if case.slower:
            goals.append((f"≤ {case.slower:g}", ratio <= case.slower))
    if case.megabytes:
        goals.append((f"≤ {case.megabytes} MB", found["megabytes"] <= case.megabytes))
    return [
        case.name,
        f"{found['seconds']:.3g}",
        f"{found['cold']:.3g}",
        "1" if case.job.tool.startswith(_PEERS) else str(min(len(os.sched_getaffinity(0)), 8)),
        f"{found['megabytes']:.0f}" if "megabytes" in found else "",
        f"{found['error']:.0e}" if "error" in found else "",
        comparison,
        ", ".join(goal if met else f"**missed** {goal}" for goal, met in goals),
    ]


def main(wanted: list[str]) -> None:
    print("| case | seconds | cold | threads | peak MB | error | ratio | goal |")
    print("|---|--:|--:|--:|--:|--:|---|---|")
    for case in CASES.values():
        if not wanted or any(part in case.name for part in wanted):
            print(f"| {' | '.join(row(case))} |", flush=True)
    if not wanted:
        chart.draw(_shown)


main(sys.argv[1:])
