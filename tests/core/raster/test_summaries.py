"""Statistics, overviews, legend breaks and the sizes of cells."""

import numpy as np
import pytest
from pyproj import CRS, Proj
from support import brute, earth

from kernel_density.core import Grid
from kernel_density.core.model.grid import Window
from kernel_density.core.raster import breaks, statistics
from kernel_density.core.raster.blocks import Blocks
from kernel_density.core.raster.overviews import Overviews

RNG = np.random.default_rng(0)


@pytest.mark.parametrize("shift", [5, -5])
@pytest.mark.parametrize(("cells", "nodata"), [(200, False), (300, False), (300, True)])
def test_statistics_count_the_cells_in_no_tile_as_zero_or_not_at_all(shift, cells, nodata):
    tiles = RNG.uniform(-1, 1, (4, 5, 10)).astype(np.float32) + shift
    if nodata:
        tiles[0], tiles[1, 2] = np.nan, np.nan
    found = statistics.Statistics(cells, nodata)
    for tile in tiles:
        found.add(tile)
    known = np.append(tiles[np.isfinite(tiles)], np.zeros(0 if nodata else cells - 200))
    expected = [known.min(), known.max(), known.mean(), known.std(), 100 * len(known) / cells]
    assert list(map(float, found.as_tags().values())) == pytest.approx(expected)
    assert sorted(found.sample) == sorted(known[known != 0])


def test_a_raster_of_nodata_has_no_statistics():
    found = statistics.Statistics(9, True)
    assert (found.minimum, found.maximum, found.mean, found.deviation, found.as_tags()) == (
        0,
        0,
        0,
        0,
        {},
    )


def test_the_sample_of_a_large_raster_is_small_and_even():
    found = statistics.Statistics(10**6, False)
    for tile in np.arange(1, 1e6 + 1, dtype=np.float32).reshape(20, 200, 250):
        found.add(tile)
    assert 30_000 < len(found.sample) <= 100_000
    assert np.quantile(found.sample, [0.1, 0.5, 0.9]) == pytest.approx([1e5, 5e5, 9e5], rel=0.01)


@pytest.mark.parametrize(
    ("shape", "factors"),
    [
        ((2048, 2048), []),
        ((9, 2049), [4, 8]),
        ((4096, 9), [4, 8, 16]),
        ((30_000, 30_000), [8, 16, 32, 64]),
    ],
)
def test_overviews_run_from_a_quarter_down_to_256_cells(shape, factors):
    assert Overviews(Grid(None, 0, 0, 1, 1, *shape), None).factors == factors


def test_overviews_average_the_cells_that_have_data():
    overviews, tile = (
        Overviews(Grid(None, 0, 0, 1, 1, 3000, 3000), -9.0),
        RNG.random((6, 11)).astype(np.float32),
    )
    tile[:4, :4], tile[5, 9] = np.nan, np.nan
    overviews.add(Window(8, 12, 6, 11), tile)
    ((window, means),) = overviews.reduced
    expected = [
        np.nanmean(tile[r : r + 4, c : c + 4]) if r or c else -9 for r in (0, 4) for c in (0, 4, 8)
    ]
    assert window == Window(2, 3, 2, 3) and means.ravel() == pytest.approx(expected)


def test_legend_breaks_rise_by_round_numbers_to_the_peak():
    assert breaks.sequential(np.empty(0), 0.0, 8) == [1]
    assert breaks.sequential(np.empty(0), 800.5, 4) == [100, 280, 520, 800.5]  # peak · (i / 4)^1.5
    # One peak far above the rest: the lower breaks follow the quantiles, with some headroom.
    found = breaks.sequential(np.append(np.linspace(1, 101, 1001), np.full(5000, 1e-3)), 1e5, 8)
    assert found == [61, 120, 180, 290, 300, 5500, 1e5]


def test_classes_hold_every_value_and_freaks_share_the_top_one():
    values = np.append(np.linspace(0, 100, 2001), [-3, np.nan, 1e6])
    edges = breaks.classes(values, 4)
    assert edges == [-3, 12, 35, 59, 1e6]  # (i / 4)^1.5 of 99.9, and then evenly by ratio
    assert breaks.classes(np.zeros(3), 4) == [0, 1] and breaks.classes(np.array([5.0]), 4)[0] == 0


def test_diverging_breaks_are_even_about_the_centre():
    logs = np.linspace(-9, 1.5, 3001)
    assert breaks.diverging(logs, 0, 7) == pytest.approx(
        0.98 * np.arange(-3, 4)
    )  # twice the high side
    assert breaks.diverging(-logs, 0, 5) == pytest.approx(4.4 * np.arange(-2, 3))
    assert breaks.diverging(np.append(4 * np.exp(logs), 0), 4, 7) == pytest.approx(
        4 * np.exp(0.98 * np.arange(-3, 4))
    )
    assert breaks.diverging(np.zeros(2), 0, 3) == [-1, 0, 1]


@pytest.mark.parametrize(
    ("crs", "bounds"),
    [(3395, (1e6, 4e6, 3e6, 9e6)), (3413, (-3e6, -1e6, 1e6, 2e6)), (32633, (0, 5e6, 1.2e6, 5.5e6))],
)
def test_a_cells_volume_is_its_value_times_its_ground(crs, bounds, log):
    grid = Grid(
        CRS(crs),
        bounds[0],
        bounds[3],
        (bounds[2] - bounds[0]) / 90,
        (bounds[3] - bounds[1]) / 130,
        90,
        130,
    )
    window, values = Window(20, 0, 110, 90), RNG.uniform(1, 2, (110, 90))
    values[0, :2] = -1, np.nan
    lonlat = earth.moved(brute.centres(grid)[20:].reshape(-1, 2), crs, 4326)
    expected = np.nan_to_num(values).clip(0).ravel() / Proj(crs).get_factors(*lonlat.T).areal_scale
    volumes = Blocks(grid, None).volumes(window, values).ravel()
    assert volumes / volumes.sum() == pytest.approx(expected / expected.sum(), rel=6e-4)
    assert np.array_equal(
        Blocks(grid, None, per_cell=True).volumes(window, values), np.nan_to_num(values).clip(0)
    )


@pytest.mark.parametrize(("columns", "wraps"), [(360, True), (359, False), (180, False)])
def test_only_a_whole_turn_wraps(columns, wraps):
    assert Blocks(Grid(CRS(4326), -180, 50, 1, 1, columns, 80), None).wraps == wraps


def test_a_legend_has_three_digits_unless_its_values_are_closer_than_that():
    assert breaks.labels([0, 460, 9_896_805]) == ["0", "460", "9,900,000"]
    assert breaks.labels([1998.2, 2001.5, 2010.04]) == ["1,998.2", "2,001.5", "2,010"]


def test_a_quantitys_colours_run_from_its_least_to_its_greatest_value():
    assert breaks.between(np.linspace(-30, 30, 601), -50, 90, 7) == [-50, -20, -10, 0, 10, 20, 90]
