"""Shapes far smaller than a unit, and as large as the globe."""

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import MultiPolygon, Point, Polygon, box
from support import earth
from support.log import Log

from kernel_density.core.crs.chart import Chart
from kernel_density.core.crs.frame import Frame
from kernel_density.core.geometry import areas, coverage, lonlat, polygons, reproject, seams
from kernel_density.core.geometry.layer import PolygonLayer
from kernel_density.core.geometry.segments import SegmentIndex, Segments, crossings
from kernel_density.core.model.feedback import QUIET

RNG = np.random.default_rng
WGS84 = CRS(4326)
STAR = Polygon([(0, 0), (5, 2), (9, 0), (7, 5), (9, 9), (4, 7), (0, 9), (2, 4)])


@pytest.mark.parametrize("size", [0.01, 1, 100])
def test_points_level_with_a_vertex_are_in_or_out_at_any_size(size):
    xy = np.column_stack([RNG(0).uniform(-1, 10, 200), RNG(1).integers(0, 20, 200) / 2])
    edges, expected = (
        Segments.around([np.array(STAR.exterior.coords) * size]),
        [STAR.covers(Point(each)) for each in xy],
    )
    assert coverage.covered_points(edges, xy * size).tolist() == expected
    assert [polygons._is_inside(each, edges) for each in xy * size] == expected


def test_a_long_edge_is_beside_points_all_along_it():
    xy = np.column_stack([np.linspace(0, 1000, 7), np.resize([0.09, 0.11], 7)])
    edges = Segments.around([np.array([(0.0, 0), (1000, 0)])])
    assert coverage.beside_edges(edges, xy, 0.1).tolist() == [True, False] * 3 + [True]


def test_segments_that_meet_only_at_their_far_ends_cross():
    one, other = (
        Segments.around([np.array(ends, float)]) for ends in ([(0, 0), (1, 0)], [(1, 0), (2, 1e-3)])
    )
    assert [each.tolist() for each in crossings(one, other)] == [[0], [1], [0], [0]]


def test_the_nearest_segment_may_be_behind_a_crowd_of_nearer_midpoints():
    crowd = [np.array([(n / 100, 0.3), (n / 100, 0.301)]) for n in range(20)]
    index = SegmentIndex(Segments.around([np.array([(0, 0.1), (1.9, 0.1)]), *crowd]), 2)
    segment, _, distance = index.nearest(np.zeros((1, 2)))
    assert (segment[0], distance[0]) == (0, pytest.approx(0.1))


def test_a_feature_with_one_vast_part_is_measured_on_the_globe():
    vast, small = box(-1.5e7, 0, 1.5e7, 1e6), box(0, -2e6, 1e5, -1.9e6)
    found = areas.feature_areas(PolygonLayer([MultiPolygon([vast, small])], CRS(6933), QUIET), 1)
    assert found == pytest.approx([3e13 + 1e10], rel=1e-6)  # the projection keeps areas


@pytest.mark.parametrize("unit", [1e-3, 1000])
def test_an_area_is_as_true_in_any_unit(unit):
    chart = Chart(CRS(f"+proj=laea +lat_0=70 +datum=WGS84 +to_meter={unit}"))
    edges = polygons.outline([box(0, 0, 3e4 / unit, 2e4 / unit)])
    assert areas.ground_areas(edges, 1, chart) == pytest.approx([6e8], rel=5e-5)


def test_a_box_that_laps_the_globe_covers_it_once():
    layer = PolygonLayer([box(-200, -95, 200, 95)], WGS84, Log())
    assert [each.bounds for each in layer.polygons(0)] == [(-200, -90, 160, 90)]


def test_on_the_globe_a_wide_layer_is_sought_everywhere():
    frame = Frame(WGS84, 111_195)
    west, south, east, north = reproject.bounds_around(
        PolygonLayer([box(0, 0, 100, 9)], WGS84, QUIET), frame
    )
    assert (south, north) == (-90, 90) and east - west >= 360


@pytest.mark.parametrize(("crs", "sign"), [(3413, 1), (3031, -1)])
def test_a_ring_off_centre_round_a_pole_holds_that_pole(crs, sign):
    ring = Polygon([(-2e5, -2e5), (2e6, -1e6), (5e5, 0), (2e6, 1e6), (-2e5, 2e5)])
    found = lonlat.unproject(ring, Chart(CRS(crs)), 100)
    edges = polygons.outline(found).owned_by(0)
    assert np.abs(edges.start[:, 1]).max() == 90 and (sign * edges.start[:, 1] > 60).all()
    assert areas.ground_areas(edges, 1, Chart(WGS84))[0] / 1e6 == pytest.approx(
        earth.area_km2(ring, crs), rel=1e-3
    )


@pytest.mark.parametrize(
    ("longitudes", "jumps"),
    [
        ([179, 180, -180], True),
        ([180, -180, -179], True),
        ([1, 2, 179, 180, -180], True),
        ([181, 180, -180], False),
    ],
)
def test_a_step_right_across_the_map_is_a_jump_if_the_line_was_heading_the_other_way(
    longitudes, jumps
):
    line, log = np.column_stack([longitudes, np.arange(len(longitudes))]).astype(float), Log()
    seams.lines_the_short_way(Segments.around([line]), Chart(WGS84), log)
    assert bool(log.infos) == jumps


def test_a_point_with_no_place_in_the_layers_crs_is_in_no_feature():
    layer = PolygonLayer([box(-1e5, -1e5, 1e5, 1e5)], CRS("+proj=ortho +R=6371000"), QUIET)
    assert layer.covers(np.array([(0.1, 0.1), (179, 0)]), WGS84, QUIET).tolist() == [True, False]
