"""Makes the checkout importable as `kernel_density`, whatever its folder is called."""

import gc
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


def pytest_collection_modifyitems(items):
    """The core's short files go last, so that no worker is left alone with a long one."""
    items.sort(key=lambda item: item.nodeid.startswith("tests/core/"))


def pytest_collection_finish():
    """The libraries and the collected tests live on, so the collector need not scan them."""
    gc.freeze()


@pytest.fixture
def log():
    return Log()


@pytest.fixture
def numpy_alone(monkeypatch):
    """For a test of the numpy paths' costs, in a run that has numba on."""
    monkeypatch.setenv("KDE_NUMBA", "0")


@pytest.fixture(scope="module")
def client():
    """A real Dask cluster of two worker processes."""
    distributed = pytest.importorskip("distributed")
    worker = {
        # It is for the dashboard, and samples every thread a hundred times a second.
        "distributed.worker.profile.enabled": False,
        # So that Dask and pandas are imported once, and not by each worker.
        "distributed.worker.multiprocessing-method": "spawn" if os.name == "nt" else "forkserver",
    }
    with (
        pytest.importorskip("dask").config.set(worker),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            env={"PYTHONPATH": str(headless.scratch() / "plugins")},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client
