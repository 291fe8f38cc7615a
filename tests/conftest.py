"""Makes the checkout importable as `kernel_density`, whatever its folder is called."""

import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parents[1]
SCRATCH = Path(tempfile.mkdtemp(prefix="kde-tests-"))
atexit.register(shutil.rmtree, SCRATCH, ignore_errors=True)
(SCRATCH / "plugins").mkdir()
(SCRATCH / "plugins" / "kernel_density").symlink_to(ROOT)
sys.path[:0] = [str(SCRATCH / "plugins"), str(ROOT / "tests"), str(ROOT / "dev")]
os.environ["KDE_PLUGINS"] = str(SCRATCH / "plugins")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def log():
    from support.log import Log

    return Log()
