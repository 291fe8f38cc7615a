"""Runs code in a fresh Python, for what must not happen to the test process."""

import os
import subprocess
import sys

import headless


def python(code, **environment):
    folders = [headless.scratch() / "plugins", headless.ROOT / "dev", headless.ROOT / "tests"]
    done = subprocess.run(
        [sys.executable, "-c", code],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, folders)), **environment},
        capture_output=True,
        text=True,
        timeout=300,
    )
    print(done.stderr)
    done.check_returncode()
    return done.stdout
