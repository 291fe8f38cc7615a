"""Runs a seeded sample of faults, each in a copy of the checkout, and lists the survivors.

mutmut needs a package that is named after its folder, and cosmic-ray runs the whole suite for
every fault. Here a fault meets only the tests that run its line, the nearest and quickest first.
"""

from __future__ import annotations

import argparse
import json
import os
import random
import re
import shutil
import subprocess
import sys
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import SimpleQueue

from headless import ROOT, scratch

from .faults import Fault, faults_in

# A fault survives once its tests have passed for this long, which can only lower the score.
_MOST_SECONDS = 45
_MEMORY_KB = 8 << 20
_PYTEST = [sys.executable, "-m", "pytest", "-q", "--tb=no", "-rN"]
_ENVIRONMENT = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": "dev"}


class Suite:
    """Which tests run which lines."""

    def __init__(self, checkout: Path, workers: int) -> None:
        command = [
            *_PYTEST,
            "-rf",
            "-p",
            "mutate.tracing",
            f"-n{workers}",
            "tests/core",
            "tests/algorithms",
        ]
        # These run the core in other processes, where it is not traced.
        command.append("--ignore=tests/algorithms/test_ways_to_run.py")
        if subprocess.run(command, cwd=checkout, env=_ENVIRONMENT, stdout=sys.stderr).returncode:
            raise SystemExit("The tests must pass without any fault.")
        self.seconds: dict[str, float] = {}
        self.running: dict[tuple[str, int], set[str]] = defaultdict(set)
        for trace in checkout.glob("trace-*.json"):
            seconds, files = json.loads(trace.read_text())
            self.seconds.update(seconds)
            for path, lines in files.items():
                for line, tests in lines.items():
                    self.running[path, int(line)].update(filter(None, tests))

    def tests_for(self, fault: Fault) -> list[str]:
        """The cases of one test function take turns with those of the others."""
        tests = {test for line in fault.lines for test in self.running[fault.path, line]}
        tests = tests or self._tests_near(fault.path)
        folder, turns, ranked = Path(fault.path).parent.name, Counter[str](), []
        for test in random.Random(0).sample(sorted(tests), len(tests)):
            function = test.partition("[")[0]
            turns[function] += 1
            cost = turns[function] * (self.seconds[test] + 0.05)
            ranked.append((cost / (10 if f"/{folder}/" in function else 1), test))
        chosen, spent = [], 0.0
        for _, test in sorted(ranked):
            if spent < _MOST_SECONDS:
                chosen.append(test)
                spent += self.seconds[test]
        return chosen

    def _tests_near(self, path: str) -> set[str]:
        """Compiled lines run untraced, so they meet the test files that run any of their file."""
        running = [tests for (file, _), tests in list(self.running.items()) if file == path]
        files = {test.partition("::")[0] for tests in running for test in tests}
        return {test for test in self.seconds if test.partition("::")[0] in files}


def copy_of_checkout(number: int) -> Path:
    folder = scratch() / f"copy-{number}" / "checkout"
    # pytest's bytecode keeps the path of the original.
    left_out = shutil.ignore_patterns(".*", "build", "dist", "*-pytest-*.pyc")
    shutil.copytree(ROOT, folder, ignore=left_out)
    (folder.parent / "shared").symlink_to(ROOT.parent / "shared")
    return folder


def verdict(fault: Fault, tests: list[str], checkout: Path) -> str:
    path = checkout / fault.path
    source = path.read_bytes()
    path.write_bytes(fault.planted(source))
    limits = ["sh", "-c", f'ulimit -d {_MEMORY_KB}; exec "$@"', "sh"]
    try:
        # A few first, as collecting many takes longer than most faults need.
        for batch in filter(None, (tests[:12], tests[12:])):
            (checkout / "chosen.json").write_text(json.dumps(batch))
            files = sorted({test.partition("::")[0] for test in batch})
            command = [*limits, *_PYTEST, "-x", "-p", "mutate.choosing", *files]
            done = subprocess.run(
                command,
                cwd=checkout,
                env=_ENVIRONMENT,
                capture_output=True,
                timeout=3 * _MOST_SECONDS,
            )
            if done.returncode in (3, 4, 5):
                raise SystemExit(f"pytest could not judge {fault}:\n{done.stdout.decode()}")
            if done.returncode:
                return "caught"
    except subprocess.TimeoutExpired:
        return "caught, as a hang"
    finally:
        path.write_bytes(source)
    return "SURVIVED" if tests else "SURVIVED, untested"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=150)
    parser.add_argument("--match", default="", help="only faults whose description matches this")
    options, workers = parser.parse_args(), os.cpu_count() or 1
    copies = [copy_of_checkout(number) for number in range(workers)]
    files = sorted(copies[0].glob("core/**/*.py"))
    every = [fault for path in files for fault in faults_in(copies[0], path)]
    every = [fault for fault in every if re.search(options.match, str(fault))]
    sample = random.Random(options.seed).sample(every, min(options.count, len(every)))
    suite, free = Suite(copies[0], workers), SimpleQueue[Path]()
    for checkout in copies:
        free.put(checkout)

    def is_caught(fault: Fault) -> bool:
        checkout = free.get()
        try:
            found = verdict(fault, suite.tests_for(fault), checkout)
        finally:
            free.put(checkout)
        print(f"{found}: {fault}", flush=True)
        return found.startswith("caught")

    with ThreadPoolExecutor(workers) as pool:
        caught = sum(pool.map(is_caught, sample))
    print(
        f"Caught {caught} of {len(sample)} ({caught / len(sample):.1%})."
        f" Possible faults: {len(every)}."
    )


main()
