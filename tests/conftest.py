"""Makes the checkout importable as `kernel_density`, whatever its folder is called."""

import headless
import pytest
from hypothesis import HealthCheck, settings
from support.log import Log

headless.make_importable()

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
