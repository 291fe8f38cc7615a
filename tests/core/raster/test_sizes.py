"""The limits of a grid's size, and what is known of a raster without holding it."""

import numpy as np
import pytest
from pyproj import CRS
from support import earth
from support.tiles import DEGREE, PLANE, lattice

from kernel_density.core import Extent, Grid, KdeError, Units, point_density
from kernel_density.core.crs.frame import Frame
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.model.grid import Window
from kernel_density.core.model.messages import Message
from kernel_density.core.raster import blocks, layout, statistics
from kernel_density.core.raster.blocks import Blocks
from kernel_density.core.raster.layout import Layout
from kernel_density.core.raster.overviews import _block_sums
from kernel_density.core.raster.sources import Raster, as_raster
from kernel_density.core.raster.statistics import Statistics
from kernel_density.core.raster.surface import Audit

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
WORLD, FREE = Frame(CRS(4326), DEGREE), Layout(None, None, None, Units())
SMALL = Grid(None, 0, 0, 1, 1, 3, 2)


def test_a_cell_is_given_by_a_size_or_by_a_template_whose_cells_have_both_sides():
    assert [
        Layout(size, None, template, Units()).has_cell
        for size, template in ((None, None), (5, None), (None, SMALL))
    ] == [False, True, True]
    with pytest.raises(KdeError, match="north"):
        Layout.of(None, None, None, Grid(None, 0, 0, 1, -1, 3, 2), Units())


def test_many_bands_share_200_million_cells_by_default_and_four_billion_at_most():
    assert [FREE.for_bands(count).most_cells for count in (2, 100)] == [25_000_000, 2_000_000]
    metre = Layout(1, None, None, Units()).for_bands(2)
    assert metre.grid(PLANE, (0, 0, 1e5, 2e4), 9).shape == (20_000, 100_000)
    with pytest.raises(KdeError, match=r"2 bands of 100,000 × 90,000 cells .* cell of 2\.5 m"):
        metre.grid(PLANE, (0, 0, 1e5, 9e4), 9)
    with pytest.raises(KdeError, match="would be 100,000 × 90,000"):
        metre.for_bands(1).grid(PLANE, (0, 0, 1e5, 9e4), 9)
    with pytest.raises(KdeError, match=r"10,000,001 × 1 cells.* cell of 2 m"):
        metre.grid(PLANE, (0, 0, 1e7 + 1, 1), 9)


@pytest.mark.parametrize(("cells", "cell"), [(12 * 102, 10), (12 * 102 - 1, 20)])
def test_a_cell_that_fits_leaves_room_for_one_more_on_every_side(cells, cell):
    assert FREE._cell_that_fits(100, 1000, cells) == FREE._cell_that_fits(1000, 100, cells) == cell
    assert FREE._cell_that_fits(0.01, 0.01, 10**6) == 2e-5
    assert layout.round_number(0.1 * 3 / 1.5, up=True) == 0.2


@pytest.mark.parametrize(("side", "factor"), [(64, 1), (8, 4096 / 9 / 65), (1, 80)])
def test_empty_ground_raises_the_cells_allowed_up_to_two_billion(side, factor):
    xy = np.vstack([lattice(side, side) + 0.5, [(0, 0), (63, 63)]]).clip(0, 63) * [3, 7] + 500
    assert FREE.for_sparse(xy).most_cells == pytest.approx(25e6 * factor)


@pytest.mark.parametrize(
    ("code", "bounds"), [(3995, (-180, 87, 180, 90)), (3031, (-180, -90, 180, -87))]
)
def test_an_extent_over_a_pole_takes_every_longitude(code, bounds):
    found, is_own = layout._place(Extent((-1e3, -2e5, 2.5e5, 1e3), CRS(code)), WORLD)
    assert found == pytest.approx(bounds, abs=0.1) and not is_own


@pytest.mark.parametrize(("east", "spans"), [(134.5, False), (135.3, True)])
def test_an_extent_three_quarters_round_the_globe_takes_all_of_it(east, spans):
    x = earth.moved([(east, 0)], 4326, 3857)[0, 0]
    found = layout._place(Extent((-x, 0, x, 1e6), CRS(3857)), WORLD)[0]
    assert found[::2] == pytest.approx((-180, 180) if spans else (-east, east))


def test_a_grid_on_the_globe_has_one_turn_of_columns_at_most():
    assert layout._within_one_turn((175, 0, 185, 1), 0.0019) == (-180, 0, 180, 1)
    assert layout._within_one_turn((175, 0, 185, 1), 0.001895) == (175, 0, 185, 1)
    assert layout._fit_to_globe((-200, -95, 200, 95), 7) == ((-200, -90, 160, 90), 90 / 13)
    assert (
        Layout(DEGREE / 4, None, None, Units()).grid(WORLD, (-180.1, 0, 180.1, 1), 9).columns
        == 1440
    )


def test_strips_hold_as_many_rows_as_fit(monkeypatch):
    raster = Blocks(Grid(None, 0, 0, 1, 1, 10, 7), lambda window: np.zeros(window.shape))
    for most, rows in ((35, [3, 3, 1]), (4, [1] * 7)):
        monkeypatch.setattr(blocks, "_STRIP_CELLS", most)
        assert [window.rows for window, _ in raster.strips(QUIET)] == rows


def test_the_cells_of_a_window_on_a_stretched_map_have_their_own_sizes():
    """Oblique, so that the scale changes along both axes."""
    crs = CRS("+proj=stere +lat_0=40 +lon_0=10 +R=6371000")
    grid = Grid(crs, 1e6, 5e6, 4e5, 3e5, 12, 9)
    raster, window = Blocks(grid, None), Window(3, 5, 4, 6)
    centres = grid.centres(*(lattice(4, 6) + (3, 5)).T)
    true = (1 + (centres**2).sum(axis=1) / (2 * 6371e3) ** 2) ** -2
    found = raster.sizes(window).ravel() / (0.1**2 * 4e5 * 3e5)
    assert found == pytest.approx(true, rel=2.5e-3) and found / true == pytest.approx(
        (found / true).mean(), rel=6e-4
    )
    assert (Blocks(Grid(CRS(3035), 4e6, 3e6, 1e4, 1e4, 9, 9), None).sizes(window) == 1).all()


def test_the_statistics_of_bands_together_are_those_of_all_their_cells(monkeypatch):
    monkeypatch.setattr(statistics, "_SAMPLE", 100)
    tiles = [np.linspace(3, 5, 30), np.linspace(1, 9, 600), np.linspace(2, 4, 18)]
    whole = Statistics(0, False)
    for tile in tiles:
        band = Statistics(700, False)
        for part in tile.reshape(6, -1):
            band.add(part)
        whole.include(band)
    every = np.concatenate([np.pad(tile, (0, 700 - len(tile))) for tile in tiles])
    assert (whole.cells, whole.count, whole.minimum, whole.maximum) == (2100, 2100, 0, 9)
    assert (whole.mean, whole.deviation) == pytest.approx((every.mean(), every.std()))
    assert len(whole.sample) == pytest.approx(648 / 9, abs=6)
    lone = Statistics(1, True)
    lone.add(np.array([4.0]))
    whole = Statistics(0, True)
    for each in (lone, Statistics(1, True)):
        whole.include(each)
    assert (whole.minimum, whole.maximum, whole.mean, whole.deviation) == (4, 4, 4, 0)


def test_blocks_are_summed_with_a_ragged_edge_on_one_side():
    assert _block_sums(np.ones((2, 3)), 2).tolist() == [[4, 2]]


@pytest.mark.parametrize(
    ("share", "holds_all", "is_warned"),
    [(0.985, True, True), (1.015, True, True), (0.995, True, False), (0.5, False, False)],
)
def test_lost_weight_is_warned_of_only_where_none_should_be_lost(share, holds_all, is_warned, log):
    Audit(np.ones(1), holds_all=holds_all).report(share, False, log)
    assert (len(log.warnings), len(log.infos)) == (
        is_warned,
        not is_warned,
    ) and "of the total weight" in log.text
    Audit(np.ones(1), Message("Coarse.")).report(0.5, False, log)
    assert log.warnings[-1] == "Coarse. The raster holds 50% of the total weight."


def test_one_cell_too_large_for_float32_is_refused():
    with pytest.raises(KdeError, match="too large for a raster"):
        point_density([(0, 0)], weights=[1e25], crs=None, radius=1e-6, pixel_size=2e-7).values  # noqa: B018


def test_bands_are_chosen_by_name_or_from_one_and_a_foreign_raster_gives_its_first(log):
    ours, foreign = (
        Raster(SMALL, ["a", ""], tags, lambda _: None) for tags in ({"KDE_BANDS": "group"}, {})
    )
    assert [ours.chosen_bands(band, log) for band in (None, "a", 1, 2)] == [[0, 1], [0], [0], [1]]
    assert (
        not log.warnings and foreign.chosen_bands(None, log) == [0] and "has 2 bands" in log.warned
    )
    assert [ours.name(0), ours.name(1), foreign.blocks(0).metres_per_unit] == ["a", "2", 1]
    for band in ("b", 0, 3):
        with pytest.raises(KdeError, match="has no band"):
            ours.chosen_bands(band, log)


def test_a_files_bands_have_their_own_scales_and_offsets_and_must_be_upright(tmp_path):
    rasterio = pytest.importorskip("rasterio")

    def read(*transform):
        profile = {"driver": "GTiff", "width": 1, "height": 1, "count": 3, "dtype": "int16"}
        with rasterio.open(
            tmp_path / "in.tif", "w", transform=rasterio.Affine(*transform), **profile
        ) as file:
            file.write(np.full((3, 1, 1), 10, np.int16))
            file.scales, file.offsets = (2, 3, 5), (7, 8, 9)
        return as_raster(tmp_path / "in.tif", QUIET).open(1)(Window(0, 0, 1, 1))

    assert read(2, 0, 5, 0, -2, 5) == 38
    for transform in ((2, 1, 5, 0, -2, 5), (2, 0, 5, 1, -2, 5), (2, 0, 5, 0, 2, 5)):
        with pytest.raises(KdeError, match="rotated"):
            read(*transform)
