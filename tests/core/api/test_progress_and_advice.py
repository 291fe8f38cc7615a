"""What every public function owes its caller: steady progress, and advice just where it applies."""

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import box
from support import spy, streams

from kernel_density import core
from kernel_density.core import Barriers, Grid, KdeError, Network, PointTable, StudyArea, Units
from kernel_density.core.engine import accelerator
from kernel_density.core.raster.sources import Raster

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
XY = np.random.default_rng(0).uniform(0, 100, (30, 2))
FLAT = {"crs": None, "radius": 30, "pixel_size": 5}
ROAD = [[(0, 50), (100, 50)]]
GROUPS = list("abc") * 10


def stack():
    return core.point_density(XY, groups=GROUPS, **FLAT)


def streamed(log, folder):
    """In degrees, with a placeholder and a study area, so that it takes every pass."""
    xy = np.vstack([streams.towns(300, (24.9, 60.2), 0.05), [(0, 0)]])
    area = box(24.8, 60.1, 25, 60.22)
    return core.point_density(
        PointTable(streams.write(folder, xy)), pixel_size=200, study_area=area, feedback=log
    ).values


RUNS = {
    "points": lambda log, _: core.point_density(XY, feedback=log, **FLAT).values,
    "groups": lambda log, _: core.point_density(XY, groups=GROUPS, feedback=log, **FLAT).values,
    "network": lambda log, _: (
        core.network_density(XY, ROAD, crs=None, radius=30, feedback=log).values
    ),
    "stretches": lambda log, _: core.network_hot_spots(
        XY, Network(ROAD), crs=None, radius=30, simulations=99, feedback=log
    ),
    "spots": lambda log, _: core.hot_spots(stack()[0], feedback=log),
    "spots of bands": lambda log, _: core.hot_spots(stack(), feedback=log),
    "overlap": lambda log, _: core.overlap(stack(), feedback=log),
    "stream": streamed,
}


@pytest.mark.parametrize("name", RUNS)
def test_progress_goes_forward_from_the_start_to_past_the_middle(name, log, tmp_path):
    RUNS[name](log, tmp_path)
    shares = np.round(log.shares, 9)
    assert shares[1] <= 0.05 and 0.5 < shares[-1] <= 1 and np.diff(shares).min() >= 0


def mean_of(values, log, **more):
    return core.local_mean(XY[: len(values)], values, feedback=log, **{**FLAT, **more})


@pytest.mark.parametrize("code", [-99999, -9999, -999, 9999, 99999])
def test_a_code_for_missing_is_three_ranges_from_three_other_values(code, log):
    def is_warned(*gaps):
        before = len(log.warnings)
        mean_of([code, *(code - np.sign(code) * np.array(gaps))], log)
        return sum(f"{code:,}" in each or str(code) in each for each in log.warnings[before:])

    assert [is_warned(31, 35, 41), is_warned(29, 35, 39), is_warned(31, 41)] == [1, 0, 0]


@pytest.mark.parametrize(
    ("values", "is_warned"),
    [([-1e6, -1e6 + 99], True), ([1e6, 1e6 + 101], False), ([5, 5], False), ([1, 1.00009], True)],
)
def test_values_that_differ_only_in_their_last_digits_are_warned_of(values, is_warned, log):
    mean_of(values, log)
    assert ("differ so little" in log.warned) == is_warned


def test_a_mean_has_nodata_skips_vast_values_and_takes_a_weight_of_a_half(log):
    found = mean_of([1, -1e300, 3], log, weights=[0.5, 1, 1])
    assert (found.has_nodata, found.features_skipped, found.unit.endswith("value")) == (
        True,
        1,
        True,
    )
    assert "coarse" not in log.warned


@pytest.mark.parametrize(("cell", "is_warned"), [(280, False), (285, True)])
def test_a_means_cells_should_be_under_a_quartic_radius(cell, is_warned, log):
    mean_of([1, 2], log, radius=100, kernel="gaussian", pixel_size=cell, units=Units(distance="km"))
    assert ("larger than the radius" in log.warned) == is_warned


def raster(*bands, crs=None, cell=1, **tags):
    grid = Grid(crs, -180, 4, cell, 1, *bands[0].shape[::-1])
    return Raster(
        grid,
        list("ab"),
        {"KDE_BANDS": "group", **tags},
        lambda n: lambda window: bands[n][window.slices],
    )


@pytest.mark.parametrize(
    ("cell", "more", "is_cut"),
    [
        *(((row, column), {}, True) for row, column in ((0, 3), (6, 3), (3, 0), (3, 8))),
        *(((row, column), {}, False) for row, column in ((1, 1), (5, 7))),
        ((3, 0), {"crs": CRS(4326), "cell": 40}, False),
        ((0, 3), {"KDE_EDGE_CORRECTION": "normalise"}, False),
    ],
)
def test_a_range_is_cut_if_it_reaches_a_side_that_does_not_wrap(cell, more, is_cut, log):
    inner = np.pad(np.arange(1.0, 10).reshape(3, 3), ((2, 2), (3, 3)))
    outer = inner.copy()
    outer[cell] = 20
    core.overlap(raster(inner, outer, **more), level=99, feedback=log)
    assert ("edge cuts off" in log.warned) == is_cut


@pytest.mark.parametrize(("level", "is_warned"), [(59.5, False), (0.5, True), (45, True)])
def test_a_level_that_whole_cells_cannot_hold_is_warned_of(level, is_warned, log):
    band = np.pad(np.array([[6.0, 3, 1]]), 1)
    core.overlap(raster(band, band), level=level, feedback=log)
    assert ("hold more than" in log.warned) == is_warned
    with pytest.raises(KdeError):
        core.overlap(raster(band, band), level=100.5)


def test_an_attribute_skips_what_is_outside_either_bound_and_refuses_one_negative_weight(log):
    found = core.attribute_density([-1, 2, 3, 9], bandwidth=1, lower=0, upper=5, feedback=log)
    assert found.features_skipped == 2
    with pytest.raises(KdeError, match="negative"):
        core.attribute_density([1, 2], weights=[1, -1], bandwidth=1)


def test_a_zones_density_is_in_the_unit_asked_for():
    found = core.zone_density(XY, [box(-100, -100, 200, 200)], units=Units(area="ha"), **FLAT)
    assert (found.density[0], found.kde_density[0]) == pytest.approx((30 / 9, 30 / 9), rel=1e-3)


def test_barriers_halve_the_automatic_cell_and_groups_follow_their_narrowest_kernel():
    plain = {"crs": None, "radius": 1000}
    cell = core.point_density(XY * 300, **plain).pixel_size
    assert (
        core.point_density(XY * 300, barriers=Barriers([[(0, 0), (9, 9)]]), **plain).pixel_size
        == cell / 2
    )
    wide, narrow = XY * 300, XY * 60
    both = core.point_density(
        np.vstack([wide, narrow]), groups=np.repeat([0, 1], 30), group_radius="own", crs=None
    )
    assert both[1].radius / 50 < both.pixel_size < both[1].radius / 10


@pytest.mark.parametrize(
    ("kernel", "cell", "seconds"),
    [("quartic", 5, 30 * 3e-6), ("quartic", 20, None), ("cosine", 5, 0)],
)
def test_numba_is_considered_for_all_the_bands_together(kernel, cell, seconds, monkeypatch):
    asked = spy.calls(monkeypatch, accelerator, "consider")
    found = core.point_density(XY, groups=GROUPS, kernel=kernel, **{**FLAT, "pixel_size": cell})
    assert sum(each for (each,) in asked) == pytest.approx(
        3e-7 * found.grid.cells if seconds is None else seconds
    )


@pytest.mark.parametrize("value", ["density", "count"])
def test_an_empty_band_has_the_nodata_of_the_others(value):
    area, days = StudyArea(box(3, 3, 97, 97)), ["2024-03-01", "2024-03-09"] * 15
    found = core.space_time_density(
        XY, days, time_radius=1, time_step=4, study_area=area, units=Units(value), **FLAT
    ).values
    assert np.array_equal(np.isnan(found[1]), np.isnan(found[0])) and not np.nansum(found[1])


def test_a_ratios_neutral_value_is_the_odds_and_p_values_share_its_nodata(log):
    weights = np.full(30, 4.0)
    found = core.relative_risk(
        XY[:6], XY, control_weights=weights, measure="ratio", simulations=3, feedback=log, **FLAT
    )
    assert float(found.tags["NEUTRAL"]) == pytest.approx(6 / 120) and found.has_nodata
    assert np.array_equal(np.isnan(found.p_values.values), np.isnan(found.values))


def test_spots_are_summed_by_level():
    found = core.hot_spots(stack()[0], levels=[10, 95])
    for level in (10, 95):
        assert found.summary()[f"level {level}"].startswith(
            f"{sum(each.level == level for each in found)} with"
        )
    assert found.summary()["level 10"] != found.summary()["level 95"]


def test_groups_say_their_smallest_and_largest_radius_and_keep_their_values_as_labels(log):
    xy, groups = np.vstack([XY * 30, XY * 6]), [None] * 30 + [7] * 30
    found = core.point_density(xy, groups=groups, group_radius="own", crs=None, feedback=log)
    small, large = (Units().show(band.radius) for band in found)
    assert found.bands.labels.tolist() == [7, "NULL"] and log.text.index(small) < log.text.index(
        large
    )


@pytest.mark.parametrize(
    ("values", "bandwidth", "is_refused"),
    [([-2e12, 0], 1e7, False), ([-2e12, -2e12 + 1], 1, True), ([2e12, 2e12 + 1], 9, False)],
)
def test_a_bandwidth_must_be_above_the_last_digits_of_the_values(values, bandwidth, is_refused):
    if is_refused:
        with pytest.raises(KdeError, match="too small for values"):
            core.attribute_density(values, bandwidth=bandwidth, kernel="gaussian")
    else:
        found = core.attribute_density(values, bandwidth=bandwidth * 10, kernel="gaussian")
        assert found.density.sum() * np.diff(found.x).mean() == pytest.approx(1, rel=1e-3)
