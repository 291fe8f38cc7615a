"""Empty bands, tags, joined statistics, and extents that hold a pole or lie off the map."""

import numpy as np
import pytest
from pyproj import CRS
from support.log import Log

from kernel_density import core
from kernel_density.core import Extent, Grid, KdeError, Units
from kernel_density.core.crs.frame import Frame
from kernel_density.core.crs.plausibility import warn_of_wrong_crs
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.raster import layout, plot, statistics
from kernel_density.core.raster.overviews import Overviews
from kernel_density.core.raster.sources import as_raster

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
FLAT = {"crs": None, "radius": 30, "pixel_size": 10}
DEGREES = Frame(CRS(4326), 111_195)


@pytest.mark.parametrize(
    ("xy", "count"), [([(0, 0), (900, 0)], 0), ([(900, 0), (0, 0)], 0), ([(900, 0)] * 2, 1)]
)
def test_a_stack_is_called_empty_once_and_only_if_every_band_is(xy, count, log):
    stack = core.point_density(
        xy, groups=["a", "b"], extent=(-50, -50, 50, 50), feedback=log, **FLAT
    )
    assert stack.values.any() != count
    assert sum(each.startswith("The raster is empty") for each in log.warnings) == count


def test_a_band_is_taken_by_a_name_or_a_number_that_it_has():
    stack = core.point_density([(0, 0), (9, 0)], groups=["a", "b"], **FLAT)
    assert [stack.number_of(each) for each in ("b", 1, -2)] == [1, 1, 0]
    for wrong in (2, -3, 0.5, "c"):
        with pytest.raises(KdeError, match="There is no band"):
            stack.number_of(wrong)


def test_one_band_of_a_stacks_array_is_no_stack_but_keeps_its_other_tags():
    pytest.importorskip("xarray")
    array = core.point_density(
        [(0, 0), (9, 0)], groups=["a", "b"], units=Units("count"), **FLAT
    ).to_xarray()
    whole, band = as_raster(array, QUIET), as_raster(array[0].drop_vars("group"), QUIET)
    assert whole.is_stack and not band.is_stack and band.tags["KDE_VALUE"] == "count"


def test_a_summary_gives_the_range_of_what_is_not_nodata():
    found = core.local_mean([(0, 0), (500, 0)], [2, 5], **FLAT)
    assert np.isnan(found.values).any() and found.summary()["values"] == "2 to 5"


def test_bands_are_sampled_at_the_same_stride_however_they_were_thinned(monkeypatch):
    monkeypatch.setattr(statistics, "_SAMPLE", 100)
    whole, small, large = (statistics.Statistics(0, True) for _ in range(3))
    small.add(np.ones(90)), large.add(np.full(150, 2.0)), large.add(np.full(300, 2.0))
    whole.include(small), whole.include(large)
    assert np.unique(whole.sample, return_counts=True)[1].tolist() == [10, 50]


def test_the_sample_leaves_out_zeros_and_one_cell_has_no_spread():
    found = statistics.Statistics(0, True)
    found.add(np.array([3.0]))
    assert found.deviation == 0
    found.add(np.array([0, 1.0]))
    assert found.sample.tolist() == [3, 1]


def test_an_overview_averages_the_cells_that_have_data_even_if_that_is_one():
    overviews = Overviews(Grid(None, 0, 0, 1, 1, 4096, 4096), -9.0)
    side = overviews.factors[0]
    tile = np.full((side, 2 * side), np.nan, np.float32)
    tile[0, 0] = 5
    overviews.add(Grid(None, 0, 0, 1, 1, 2 * side, side).windows(999)[0], tile)
    assert overviews.reduced[0][1].tolist() == [[5, -9]]


@pytest.mark.parametrize(
    ("crs", "bounds"), [(3413, (-180, 77, 180, 90)), (3031, (-180, -90, 180, -77))]
)
def test_an_extent_round_a_pole_goes_right_round_and_up_to_it(crs, bounds):
    found, _ = layout._place(Extent((-1e6, -1e6, 1e6, 1e6), CRS(crs)), DEGREES)
    assert found == pytest.approx(bounds, abs=0.1)


def test_an_extent_beside_a_pole_does_not():
    (west, _, east, north), _ = layout._place(Extent((-2e6, -1e6, -1e6, 1e6), CRS(3413)), DEGREES)
    assert east - west == pytest.approx(90) and north < 81


def test_an_extent_wholly_off_the_map_is_refused():
    frame = Frame(CRS("+proj=ortho +lon_0=0 +lat_0=0 +R=6371000"), 1)
    with pytest.raises(KdeError, match="lies outside the working CRS"):
        layout._place(Extent((170, -5, 175, 5), CRS(4326)), frame)


def test_a_grid_wider_than_the_globe_has_each_longitude_once():
    plan = layout.Layout(111_195, Extent((-180, 0, 200, 5), CRS(4326)), None, Units())
    assert plan.grid(DEGREES, None, 1).columns == 360


def test_colours_reach_both_ends_and_ignore_empty_cells():
    pytest.importorskip("matplotlib")
    small = plot.colour_scale(np.array([0, 0.001, 0.002]), {})
    assert small.stops[-1] == 0.002 and small.norm(0.002) == 1
    signed = np.array([-1.0, 1] * 3)
    assert (
        plot.colour_scale(np.append(signed, np.zeros(9000)), {}).stops
        == plot.colour_scale(signed, {}).stops
    )


@pytest.mark.parametrize(
    ("crs", "is_warned"),
    [("+proj=tmerc +lon_0=9 +x_0=500000", True), ("+proj=tmerc +lon_0=9", False)],
)
def test_small_coordinates_are_degrees_unless_the_crs_is_centred_on_its_site(crs, is_warned):
    warn_of_wrong_crs(np.array([(9.0, 50)]), CRS(crs), log := Log())
    assert ("look like degrees" in log.warned) == is_warned


def test_a_crs_for_the_whole_world_is_never_far_from_its_points():
    warn_of_wrong_crs(np.array([(179.5, 0), (179.7, 1), (-179.5, 2)]), CRS(4326), log := Log())
    assert not log.warnings
