"""Seeded points for streaming, and the check that a stream gives what memory gives."""

import numpy as np
import pytest

from kernel_density.core import PointTable, point_density

from .log import Log

UTM = (500_000, 5_500_000)


def towns(count=6000, centre=UTM, size=3000.0, seed=0):
    rng = np.random.default_rng(seed)
    homes = rng.uniform(-1, 1, (5, 2))[rng.integers(5, size=count)]
    return centre + size * rng.normal(homes, 0.15)


def write(folder, xy, files=3, group=700, **columns):
    """Returns the pattern of the files."""
    arrow, parquet = map(pytest.importorskip, ("pyarrow", "pyarrow.parquet"))
    table = arrow.table({"x": xy[:, 0], "y": xy[:, 1], **columns})
    for number, rows in enumerate(np.array_split(np.arange(len(xy)), files)):
        parquet.write_table(table.take(rows), folder / f"{number:03}.parquet", row_group_size=group)
    return str(folder / "*.parquet")


def table_of(folder, xy, weights=None):
    """In two files."""
    columns = {} if weights is None else {"w": np.array(weights, float)}
    pattern = write(folder, np.array(xy, float), files=2, **columns)
    return PointTable(pattern, weight="w" if columns else None)


def assert_as_in_memory(table, xy, weights=None, **settings):
    """The CRS, radius, grid, counts and warnings; and the exact surface, within the tolerance."""
    theirs, ours = Log(), Log()
    expected = point_density(xy, weights=weights, feedback=theirs, **settings)
    found = point_density(table, feedback=ours, **settings)
    assert found.grid == expected.grid
    assert found.radius == pytest.approx(expected.radius, rel=1e-6)
    counts = [(each.features_used, each.features_skipped) for each in (found, expected)]
    assert counts[0] == counts[1]
    exact = point_density(xy, weights=weights, feedback=Log(), **{**settings, "tolerance": 1e-6})
    exact = exact if exact.grid == expected.grid else expected
    allowed = settings.get("tolerance", 1e-4) * np.nanmax(np.abs(exact.values))
    np.testing.assert_allclose(found.values, exact.values, rtol=0, atol=max(allowed, 1e-30))
    assert np.nanmax(np.abs(expected.values)) > 0
    assert sorted(map(_gist, ours.warnings)) == sorted(map(_gist, theirs.warnings))
    return found, ours


def _gist(warning):
    """Without the example, which may be any of the rows."""
    return warning.partition("as at")[0].partition("such as")[0]
