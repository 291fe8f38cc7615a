"""Each limit is refused before anything large is allocated."""

import sys

import pytest
from support.child import python

CAPPED = """
import re, resource
from pathlib import Path
from kernel_density.core import KdeError, Network, network_density, point_density
from kernel_density.core import relative_risk
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.tables.reader import read_table

xy = [(300_000, 5_000_000), (700_000, 5_500_000)]
point_density(xy, crs=32633).values  # starts the threads, whose stacks count as memory
in_use = int(re.search(r"VmData:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) << 10
resource.setrlimit(resource.RLIMIT_DATA, (in_use + (150 << 20),) * 2)
try:
    {call}
except KdeError as error:
    print(error)
"""


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        ("point_density(xy, crs=32633, radius=100, pixel_size=1)", "4 billion cells"),
        (
            "network_density(xy, Network([xy], lixel_length=1e-3), crs=32633, radius=100)",
            "20,000,000",
        ),
        ("relative_risk(xy, xy, simulations=10**9)", "limit is 99,999"),
        ("read_table(Path({table!r}), QUIET)", "more than 10,000,000 bytes"),
    ],
)
@pytest.mark.skipif(sys.platform != "linux", reason="the cap needs /proc and rlimit")
def test_a_limit_is_refused_under_a_memory_cap(call, advice, tmp_path):
    with open(tmp_path / "one line.csv", "wb") as file:
        file.truncate(2 << 30)
    assert advice in python(CAPPED.format(call=call.format(table=file.name)))
