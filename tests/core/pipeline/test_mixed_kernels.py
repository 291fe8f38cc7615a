"""Runs in which only some kernels are narrow, near a barrier or near a border."""

import numpy as np
import pytest
from shapely.geometry import MultiPoint, box
from support import earth, spy
from support.log import Log
from support.tiles import idle, samples

from kernel_density import core
from kernel_density.core import (
    Adaptive,
    Barriers,
    Extent,
    Grid,
    KdeError,
    Network,
    Projection,
    StudyArea,
    Units,
)
from kernel_density.core.area.study_area import Area
from kernel_density.core.barriers.layer import BarrierLayer
from kernel_density.core.crs.frame import Frame
from kernel_density.core.pipeline import (
    framing,
    step1_check,
    step3_smooth,
    step6_sum,
    street_lixels,
    streets,
)
from kernel_density.core.pipeline.step5_scale import Scale

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
XY = np.random.default_rng(0).uniform(0, 100, (30, 2))
COUNTS = {"crs": None, "units": Units("count")}
WALL = [[(50, -900), (50, 900)]]


@pytest.mark.parametrize("area", [None, StudyArea(box(-200, -200, 300, 300), None, "none")])
def test_one_narrow_kernel_among_wide_ones_keeps_its_weight_and_is_told_of(area, log):
    found = core.point_density(
        [(21, 22), (80, 80)],
        radius=[0.5, 60],
        pixel_size=10,
        study_area=area,
        feedback=log,
        **COUNTS,
    )
    assert (
        np.nansum(found.values) == pytest.approx(2, abs=2e-3) and "50% of the kernels" in log.warned
    )


def test_narrow_kernels_are_clipped_by_the_area_like_wide_ones():
    area = box(0, 0, 100, 100).difference(box(50, 50, 100, 100))
    found = core.point_density(
        [(21, 22), (30, 70)], radius=[0.5, 60], pixel_size=10, study_area=area, **COUNTS
    )
    assert np.isnan(found.values).sum() == found.values.size - 75


@pytest.mark.parametrize(
    ("options", "is_averaged"),
    [
        ({"radius": 3}, False),
        ({"radius": core.RadiusRule(factor=0.1)}, True),
        ({"radius": 3, "barriers": WALL}, True),
        ({"radius": 3, "barriers": Barriers(WALL, rule="shortest")}, False),
    ],
)
def test_kernels_are_read_at_centres_only_if_the_caller_fixed_both_sizes(options, is_averaged, log):
    found = core.point_density(XY, pixel_size=10, feedback=log, **COUNTS, **options)
    assert (np.nansum(found.values) == pytest.approx(30, rel=1e-3)) == is_averaged
    assert ("averaged over each cell" in log.warned) == is_averaged


@pytest.mark.parametrize(
    ("options", "widens"),
    [
        ({}, True),
        ({"pixel_size": 500}, False),
        ({"radius": 5}, False),
        ({"adaptive": Adaptive()}, False),
    ],
)
def test_only_a_fixed_rule_of_thumb_gives_way_to_automatic_cells(options, widens, log):
    core.point_density(XY / 10, crs=None, extent=(0, 0, 1e6, 1e6), feedback=log, **options)
    assert ("would not show on a raster this wide" in log.warned) == widens


@pytest.mark.parametrize(
    ("kernel", "radius", "fits"),
    [("quartic", 590, True), ("quartic", 610, False), ("gaussian", 200, False)],
)
def test_among_barriers_a_kernel_reaches_600_of_the_cells_shorter_sides(kernel, radius, fits):
    options = {"crs": None, "barriers": WALL, "radius": radius, "kernel": kernel}
    template = Projection(template=Grid(None, 0, 100, 2, 1, 10, 10))
    if fits:
        assert core.point_density(XY, projection=template, **options).grid.cell_height == 1
    else:
        with pytest.raises(KdeError, match=r"Use a cell of (2|1\.[1-9]\d*) m or more"):
            core.point_density(XY, projection=template, **options)


@pytest.mark.parametrize(("x", "touches"), [(45, True), (20, False)])
def test_one_kernel_on_a_barrier_is_enough_however_many_others_there_are(
    x, touches, log, monkeypatch
):
    monkeypatch.setattr("kernel_density.core.pipeline.step7_describe._SURVEY", 2)
    core.point_density(
        [(0, 0), (x, 0), (0, 5), (0, 9)],
        radius=10,
        pixel_size=2,
        barriers=WALL,
        feedback=log,
        **COUNTS,
    )
    assert ("No kernel touches" in log.warned) != touches


def test_barriers_and_borders_are_fetched_for_twice_a_kernels_reach(monkeypatch):
    """A mirrored kernel goes on from the barrier for as far again."""
    walls, borders = (
        spy.calls(monkeypatch, BarrierLayer, "near"),
        spy.calls(monkeypatch, Area, "around"),
    )
    core.point_density(
        XY, radius=40, pixel_size=10, barriers=WALL, study_area=box(0, 0, 100, 100), **COUNTS
    )
    assert all(2 <= each[-1] / (40 * 2**0.5) <= 3 for each in walls + borders) and walls and borders


@pytest.mark.parametrize("estimate", ["points", "polygons"])
def test_barriers_keep_a_run_flat_whatever_the_extent(estimate):
    town = earth.around((13.4, 52.5), XY[:5] * 10)
    shapes = town if estimate == "points" else [box(*town[0], *(town[0] + 0.01))]
    function = core.point_density if estimate == "points" else core.polygon_density
    options = {"radius": 3e5, "pixel_size": 1e5, "extent": (-170, -60, 170, 80)}
    assert function(shapes, **options).grid.crs.is_geographic
    assert function(shapes, barriers=[[(13.4, 52), (13.4, 53)]], **options).grid.crs.is_projected


@pytest.mark.parametrize(("south", "decides"), [(52, True), (95, False), (-120, False)])
def test_an_extent_off_the_globe_has_no_say_in_the_crs(south, decides):
    request = step1_check.check_request(
        None,
        radius=5,
        kernel="quartic",
        projection=Projection(),
        units=Units(),
        feedback=Log(),
        extent=Extent((13, south, 14, south + 1), 4326),
    )
    assert (framing._extent_ground(request) is not None) == decides


@pytest.mark.parametrize(
    ("options", "zone"),
    [
        ({"radius": 5e5}, "33N"),
        ({"radius": 8e5}, None),
        ({"radius": 2e5, "kernel": "gaussian"}, None),
        ({"radius": 5e5, "adaptive": Adaptive()}, None),
        ({"radius": 5e5, "kernel": core.Kernel(axis_ratio=0)}, None),
    ],
)
def test_far_data_is_ignored_by_an_extents_crs_only_if_no_kernel_brings_it_near(options, zone):
    xy = [(13.4, 52.5), (13.5, 52.6), (-9.1, 38.7), (-9, 39), (30, 40)]
    found = core.point_density(
        xy, extent=(13, 52, 14, 53), pixel_size=5e4, suspect_rows="keep", **options
    )
    assert found.grid.crs.name.endswith("33N") == bool(zone)


def test_groups_on_both_sides_of_the_180th_meridian_get_one_narrow_grid():
    found = core.point_density(
        [(179.999, 0), (-179.999, 0)],
        groups=["west", "east"],
        radius=200,
        pixel_size=2,
        projection=Projection("geodesic"),
    )
    assert found.grid.columns == pytest.approx((2 * 200 + 222.6) / 2, abs=4)


@pytest.mark.parametrize(("span", "is_whole"), [(250, False), (275, True)])
def test_beyond_three_quarters_of_the_way_round_a_grid_is_the_whole_map(span, is_whole):
    xy = np.column_stack([np.linspace(-100, span - 100, 12), np.zeros(12)])
    grid = core.point_density(
        xy, radius=3e5, pixel_size=1e5, projection=Projection("geodesic"), suspect_rows="keep"
    ).grid
    assert (grid.bounds[::2] == pytest.approx((-180, 180), abs=1e-6)) == is_whole


def test_the_grid_holds_the_polygons_of_the_group_with_the_widest_radius():
    shapes = [box(0, 0, 10, 10), box(20, 0, 30, 10), box(0, 100, 400, 500)]
    found = core.polygon_density(
        shapes, groups=list("aab"), group_radius="own", pixel_size=10, **COUNTS
    )
    assert found.values.sum(axis=(1, 2)) == pytest.approx([2, 1], abs=2e-3)


@pytest.mark.parametrize(
    ("factor", "per_cell", "share"),
    [(1e6, False, 6 / 4e6), (1.0, True, 1 / 4), (None, False, 6 / (4 * 25 * np.pi / 3))],
)
def test_a_value_of_one_stands_for_its_cells_share_of_the_weight(factor, per_cell, share):
    grid, scale = Grid(None, 0, 0, 2, 3, 4, 5), Scale(factor, per_cell, None)
    found = scale.row_shares(samples(XY[:2], 5, [1, 3]), core.Kernel(), Frame(None, 1), grid)
    assert found == pytest.approx([share] * 5)
    assert (
        scale.row_shares(
            samples(XY[:3], 5, [-1e6, 1e6 - 1 + 1e-4, 1]), core.Kernel(), Frame(None, 1), grid
        )
        is None
    )


def test_a_cell_under_no_kernel_has_no_mean_radius():
    class Fixed:
        def __init__(self, values):
            self.job = lambda window: values and (lambda check: np.array(values))

    window = Grid(None, 0, 0, 1, 1, 3, 1).windows(9)[0]
    found = step6_sum._mean_radii(
        Fixed([[0.0, 2, 90]]), Fixed([[0.0, 0.5, 1]]), (3, 9), window, idle
    )
    assert found.tolist() == [[0, 4, 9]]
    assert not step6_sum._mean_radii(Fixed([[1.0] * 3]), Fixed(None), (3, 9), window, idle).any()


def test_a_radius_of_just_the_narrowest_is_wide_enough_whatever_the_rounding():
    grid, frame = Grid(None, 0, 0, 2, 2, 4, 5), Frame(None, 1)
    least = step3_smooth.narrowest_radius(core.Kernel(), grid, frame)
    radii = least * np.array([0.999, 1 - 1e-12, 1])
    smoothing = step3_smooth.Smoothing(samples(XY[:3], radii), core.Kernel(), least, 0)
    assert smoothing.too_narrow(grid, frame).tolist() == [True, False, False]


def test_a_band_without_events_is_no_empty_raster_and_balloons_are_never_too_coarse(log):
    days = ["2024-03-01"] * 15 + ["2024-03-20"] * 15
    assert core.space_time_density(
        XY, days, crs=None, radius=30, pixel_size=10, time_radius=2, time_step=2, feedback=log
    ).values.any()
    balloons = {"groups": list("ab") * 15, "adaptive": Adaptive("balloon", 3), "pixel_size": 40}
    assert core.point_density(XY, crs=None, feedback=log, **balloons).values.any()
    assert (
        "is empty" not in log.text
        and "too coarse" not in log.text
        and "approximately" not in log.text
    )


def test_a_far_date_is_named_by_its_day(log):
    days = ["2024-03-01 10:00", "2024-03-05 12:00"] * 14 + ["1900-01-01 08:30", "2024-03-02 9:00"]
    core.space_time_density(
        XY, days, crs=None, radius=30, pixel_size=10, time_radius=2, feedback=log
    )
    assert "such as 1900-01-01 (" in log.text


ROAD = [[(0, 0), (1000, 0)]]


def test_abramsons_narrowest_kernel_decides_whether_lixels_get_their_means():
    """The crowd's kernels are several times narrower than the others."""

    def is_averaged(adaptive):
        events, log = [(500, 0), *((x, 0) for x in range(0, 1000, 25))], Log()
        weights = [40] + [1] * 40
        least = core.network_density(
            events, ROAD, weights=weights, crs=None
        ).radius / street_lixels.fewest_cells(core.Kernel())
        core.network_density(
            events,
            Network(ROAD, lixel_length=0.9 * least),
            weights=weights,
            crs=None,
            adaptive=adaptive,
            feedback=log,
        )
        return "their mean density" in log.text

    assert is_averaged(Adaptive()) and not is_averaged(None)


def test_only_the_lixels_that_are_too_long_get_their_means(log):
    """The stub is one lixel of 2 m, and the road's are 100 m."""
    lines = [[(0, 0), (1000, 0)], [(0, 50), (2, 50)]]
    found = core.network_density(
        [(430, 0), (470, 0)],
        Network(lines, lixel_length=100),
        crs=None,
        feedback=log,
        units=Units(length="m"),
    )
    assert (found.lixels.density * found.lixels.length).sum() == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize("unit", ["m", "km", "ft"])
def test_the_rule_of_snapping_is_in_metres_in_any_unit(unit, monkeypatch):
    snaps, size = spy.calls(monkeypatch, streets, "snap"), Units(distance=unit).distance_metres
    graphs = spy.calls(monkeypatch, streets, "build_graph")
    for pieces, scrap in (("avoid", 500), ("nearest", 0)):
        network = Network(np.array(ROAD) / size, join_tolerance=3, small_pieces=pieces)
        core.network_density(
            [(1 / size, 0)], network, crs=None, radius=200, units=Units(distance=unit)
        )
        assert np.array(list(vars(snaps[-1][3]).values())) * size == pytest.approx(
            [100, 1e-6, scrap, 40]
        )
    assert graphs[0][2] * size == pytest.approx(3)


def test_a_multipoint_keeps_the_events_that_reach_an_exposed_street():
    events = [MultiPoint([(100, 0), (100, 900), (100, 300)])]
    lines = [*ROAD, [(0, 300), (1000, 300)]]
    found = core.network_hot_spots(
        events, lines, exposure=[5e300, 0], crs=None, radius=100, simulations=19
    )
    assert (found.features_used, found.features_skipped) == (1, 0)


def test_an_event_near_a_node_goes_by_its_own_line_and_one_on_it_by_any():
    lines = [[(0, 0), (0.5, 0)], [(0.5, 0), (900, 0)]]
    found = core.network_hot_spots(
        [(0, 0), (0.25, 0), (0.5, 0), (400, 0)],
        lines,
        exposure=[0, 7],
        crs=None,
        radius=100,
        simulations=19,
    )
    assert (found.features_used, found.features_skipped) == (2, 2)
