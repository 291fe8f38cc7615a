import pytest
from support.log import Log

from kernel_density.core.tables.points import Hints, table_points
from kernel_density.core.tables.reader import read_table


@pytest.fixture
def read(tmp_path):
    """The points of a CSV file with these rows."""

    def read(*rows, log=None, **hints):
        (tmp_path / "in.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")
        wanted = [hints[key] for key in ("x_field", "y_field") if key in hints]
        return table_points(
            read_table(tmp_path / "in.csv", log or Log(), wanted=wanted),
            Hints(**hints),
            log or Log(),
        )

    return read
