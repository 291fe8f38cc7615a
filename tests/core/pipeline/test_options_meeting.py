"""What the steps decide where two options meet: groups, exposure, cycles, areas and outliers."""

import re

import numpy as np
import pytest
from shapely.geometry import Polygon, box

from kernel_density.core import (
    Adaptive,
    KdeError,
    Kernel,
    Network,
    StudyArea,
    Units,
    line_density,
    network_density,
    network_hot_spots,
    point_density,
    polygon_density,
    space_time_density,
)

XY = np.random.default_rng(1).uniform(0, 1000, (12, 2))
THREE = np.vstack([XY, 2 * XY, 4 * XY])
NAMES = np.repeat(list("abc"), len(XY))
COARSE = {"crs": None, "pixel_size": 200}
FOOT, X, Y = 1200 / 3937, 985_000, 200_000  # of New York's State Plane
pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")


def arcgis_radius(xy):
    apart = np.hypot(*(xy - xy.mean(axis=0)).T)
    spread = min(np.sqrt(np.mean(apart**2)), np.median(apart) / np.sqrt(np.log(2)))
    return 0.9 * spread * len(xy) ** -0.2


def figures_after(words, text):
    line = text[text.index(words) :].splitlines()[0].replace(",", "")
    return [float(each) for each in re.findall(r"\d+(?:\.\d+)?", line)]


@pytest.mark.parametrize(
    ("options", "is_warned"),
    [
        ({"groups": NAMES, "group_radius": "own"}, False),
        ({"groups": NAMES, "group_radius": "own", "radius": 500}, True),
        ({"groups": NAMES, "group_radius": "own", "adaptive": Adaptive("balloon")}, True),
        ({"group_radius": "own"}, True),
        ({"radius": 500}, False),
    ],
)
def test_a_radius_for_each_group_needs_groups_and_a_rule(options, is_warned, log):
    point_density(THREE, feedback=log, **COARSE, **options)
    assert ("GROUP_RADIUS is not used" in log.warned) == is_warned


def test_the_common_radius_is_the_median_of_the_groups_own(log):
    point_density(THREE, groups=NAMES, feedback=log, **COARSE)
    expected = arcgis_radius(XY) * np.array([2, 1, 4])
    assert figures_after("Common search", log.text) == pytest.approx(expected, rel=5e-3)
    assert "Each group's" not in log.text


def test_a_groups_own_radius_follows_its_own_weights(log):
    weights = np.repeat([32, 1, 1], len(XY))
    point_density(THREE, weights=weights, groups=NAMES, group_radius="own", feedback=log, **COARSE)
    expected = arcgis_radius(XY) * np.array([0.5, 2, 4])
    assert figures_after("Each group's", log.text) == pytest.approx(expected, rel=5e-3)


def test_two_points_are_too_few_for_a_radius_but_two_lines_are_not(log):
    settings = {"groups": ["a"] * 12 + ["b"] * 2, "group_radius": "own", "feedback": log, **COARSE}
    line_density(THREE[:28].reshape(14, 2, 2), **settings)
    assert "too small for a radius" not in log.warned
    point_density(THREE[:14], **settings)
    assert "too small for a radius" in log.warned


def test_groups_keep_the_unit_of_their_geometry():
    settings = {"groups": ["a", "b"], "radius": 500, **COARSE}
    assert point_density(XY[:2], **settings).unit == "per km²"
    assert line_density(XY[:4].reshape(2, 2, 2), **settings).unit == "km/km²"


def test_the_grid_holds_the_widest_group_and_resolves_the_narrowest():
    both = point_density(THREE[:24], groups=NAMES[:24], group_radius="own", crs=None)
    radius = arcgis_radius(XY)
    assert both.grid.cell_width <= radius / 8
    assert both.grid.bounds[2] >= 2 * (XY[:, 0].max() + radius) - both.grid.cell_width


def test_every_group_keeps_its_weight_in_cells_wider_than_our_radius():
    found = point_density(THREE, groups=NAMES, crs=None, pixel_size=900, units=Units("count"))
    assert found.values.sum(axis=(1, 2)) == pytest.approx([12, 12, 12], rel=2e-3)


@pytest.mark.parametrize(
    ("options", "is_left_out"),
    [
        ({}, True),
        ({"radius": 500}, True),
        ({"radius": 2e6}, False),
        ({"suspect_rows": "keep"}, False),
        ({"extent": (0, 0, 1e5, 1e5)}, False),
    ],
)
def test_a_remote_point_goes_only_where_it_would_decide_the_extent(options, is_left_out, log):
    xy = np.vstack([THREE, (3e6, 2e6)])
    point_density(xy, crs=None, pixel_size=5e4, feedback=log, **options)
    assert ("far from all the others" in log.text) == is_left_out


@pytest.mark.parametrize(
    ("kernel", "is_warned"),
    [(Kernel(angle=30), True), (Kernel(), False), (Kernel(axis_ratio=2, angle=30), False)],
)
def test_turning_a_round_kernel_is_warned_of(kernel, is_warned, log):
    point_density(XY, radius=2000, kernel=kernel, feedback=log, **COARSE)
    assert ("angle" in log.warned.lower()) == is_warned


def in_feet(metres):
    return np.asarray(metres, float) / FOOT + (X, Y)


@pytest.mark.parametrize(("gap", "is_joined"), [(4, True), (6, False)])
def test_a_join_tolerance_is_in_metres_on_a_network_in_feet(gap, is_joined):
    lines = in_feet([[(0, 0), (300, 0)], [(300 + gap, 0), (600, 0)]])
    found = network_density(
        in_feet([(290, 0)]), Network(lines, join_tolerance=5), crs=2263, radius=100
    )
    east = found.values[:, found.grid.x > X + 330 / FOOT]
    assert (np.nanmax(east) > 0) == is_joined


def test_a_snap_distance_is_in_metres_on_a_network_in_feet(log):
    network = Network(in_feet([[(0, 0), (300, 0)]]), snap_distance=20)
    xy = in_feet([(100, 19), (200, 21), (250, 0)])
    network_density(xy, network, crs=2263, radius=100, feedback=log)
    assert "2 snapped, 1 not" in log.text


@pytest.mark.parametrize(
    ("small_pieces", "scrap", "is_moved"),
    [("avoid", 40, True), ("avoid", 2000, False), ("nearest", 40, False)],
)
def test_an_event_leaves_a_scrap_for_the_street_beside_it(small_pieces, scrap, is_moved, log):
    lines = in_feet([[(0, 0), (9000, 0)], [(100, 8), (100 + scrap, 8)]])
    network = Network(lines, small_pieces=small_pieces)
    network_density(in_feet([(120, 7)]), network, crs=2263, radius=500, feedback=log)
    assert ("moved from a scrap" in log.text) == is_moved


@pytest.mark.parametrize(("connect", "is_joined"), [("crossings", True), ("vertices", False)])
def test_lines_that_cross_are_joined_on_request(connect, is_joined):
    network = Network([[(0, 0), (200, 0)], [(100, -100), (100, 100)]], connect=connect)
    found = network_density([(90, 0)], network, crs=None, radius=80)
    assert (np.nanmax(found.values[found.grid.y > 20]) > 0) == is_joined


def test_lines_with_no_exposure_are_counted_with_their_length_and_events(log):
    stops = [0, 100, 400, 1000]
    lines = [[(a, 0), (b, 0)] for a, b in zip(stops, stops[1:])]
    xy = [(50, 0), (100, 0), (200, 0), (700, 0)]
    network_hot_spots(
        xy, lines, exposure=[0, 2, 5], crs=None, radius=200, simulations=19, feedback=log
    )
    assert "not tested: 1, with 10% of the length" in log.warned
    assert re.search(r"\b1\b[^\n]*on a line with no exposure", log.text)


def test_a_stretch_drawn_twice_takes_the_higher_exposure(log):
    lines = [[(0, 0), (500, 0)]] * 2
    network_hot_spots(
        [(50, 0)], lines, exposure=[0, 2], crs=None, radius=200, simulations=19, feedback=log
    )
    assert "with 0% of the length" in log.warned


@pytest.mark.parametrize("middle", [0, 3, 6, 12, 17, 21])
def test_the_time_radius_is_the_same_all_round_the_clock(middle):
    def radius(hours, cycle):
        times = np.datetime64("2024-03-05T00:00") + np.rint(hours * 60).astype("timedelta64[m]")
        found = space_time_density(XY, times, weights=XY[:, 0], radius=500, cycle=cycle, **COARSE)
        return float(found.tags["TIME_RADIUS"])

    hours = np.linspace(-8, 8, len(XY)) * np.linspace(0.8, 1, len(XY))
    assert radius(hours + middle, "day") == pytest.approx(radius(hours, "none"), rel=1e-3)


def test_a_polygon_that_only_reaches_over_the_border_is_not_called_outside(log):
    reaching = Polygon([(999.9, 500), (1500, 400), (1500, 600)])
    shapes = [box(100, 100, 900, 900), reaching, box(2000, 0, 2100, 100)]
    found = polygon_density(
        shapes,
        weights=[3, 1, 4],
        radius=400,
        study_area=StudyArea(box(0, 0, 1000, 1000), correction="diggle"),
        units=Units("count"),
        feedback=log,
        crs=None,
        pixel_size=50,
    )
    assert re.search(r"\b1\b[^\n]*outside the study area", log.text)
    assert np.nansum(found.values) == pytest.approx(3, rel=5e-3)


@pytest.mark.parametrize("weights", [[3, 1], [3, -1], [-3, 1]])
def test_the_share_of_polygons_outside_the_area_ignores_signs(weights, log):
    shapes = [box(100, 100, 200, 200), box(2000, 0, 2100, 100)]
    area = StudyArea(box(0, 0, 1000, 1000))
    polygon_density(shapes, weights=weights, radius=800, study_area=area, feedback=log, **COARSE)
    assert "25%" in log.text


def test_polygons_of_one_point_each_have_no_area():
    with pytest.raises(KdeError, match="no area"):
        polygon_density([Polygon([(24.0, 60.0)] * 4)], crs=4326, radius=100)
