"""Makes the checkout importable as `kernel_density`, whatever its folder is called."""

import os

import headless
import pytest
from hypothesis import HealthCheck, settings
from support.log import Log

headless.make_importable()
# Whether numba is worth loading depends on earlier runs, which a test must not.
os.environ.setdefault("KDE_NUMBA", "0")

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
    return Log()


@pytest.fixture
def numpy_alone(monkeypatch):
    """For a test of the numpy paths' costs, in a run that has numba on."""
    monkeypatch.setenv("KDE_NUMBA", "0")
