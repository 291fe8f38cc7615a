"""What of a polygon layer comes into a window of the working CRS, and by which way."""

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import MultiPolygon, Polygon, box
from support import earth, spy

from kernel_density.core.crs.chart import Chart
from kernel_density.core.crs.frame import Frame
from kernel_density.core.crs.globe import EARTH
from kernel_density.core.geometry import course, layer, lonlat, reproject
from kernel_density.core.geometry.areas import feature_areas
from kernel_density.core.geometry.layer import PolygonLayer
from kernel_density.core.geometry.reproject import View, bounds_around
from kernel_density.core.geometry.seams import lines_the_short_way, ring_is_torn
from kernel_density.core.geometry.segments import Segments
from kernel_density.core.model.feedback import QUIET, muted

WGS84, UTM, SILENT = CRS(4326), CRS(32633), muted(QUIET)
IN_KM = CRS("+proj=utm +zone=33 +datum=WGS84 +units=km")
GLOBE, DEGREES = Frame(WGS84, EARTH.metres_per_degree), Chart(WGS84)
WINDOW = (490e3, 5490e3, 510e3, 5520e3)
INSIDE, ASTRIDE = box(495e3, 5495e3, 499e3, 5500e3), box(505e3, 5500e3, 530e3, 5510e3)


def of(shapes, crs):
    return PolygonLayer(shapes, crs, SILENT)


def told(shape, crs):
    return earth.shape_moved(Polygon(earth.dense(shape.exterior.coords, 20)), UTM, crs)


def path(*corners, owners=0):
    xy = np.array(corners, float)
    return Segments(xy[:-1], xy[1:], np.zeros(len(xy) - 1, int) + owners)


@pytest.mark.parametrize("crs", [None, UTM, WGS84, CRS(3857)], ids=str)
def test_a_view_cuts_only_what_leaves_it(crs, monkeypatch):
    shapes = [INSIDE, ASTRIDE, box(900e3, 5500e3, 910e3, 5510e3)]
    shapes = [told(shape, crs or UTM) for shape in shapes]
    frame, cuts = Frame(crs and UTM, 1), spy.calls(monkeypatch, View, "_cut")
    view = View(of(shapes, crs), frame, WINDOW, SILENT)
    edges = view.features()
    assert view.may_cut and view.pieces.tolist() == [0, 1] and len(cuts) == 1
    areas = [edges.take(edges.owner == n).enclosed_area() for n in (0, 1)]
    assert areas == pytest.approx([20e6, 50e6], rel=1e-4)
    assert view.union().enclosed_area() == pytest.approx(70e6, rel=1e-4)
    assert not View(of(shapes[:1], crs), frame, WINDOW, SILENT).may_cut


def test_a_feature_is_cut_if_any_of_its_pieces_leaves_the_view():
    parts = [box(15, 49.6, 15.02, 49.62), box(15.1, 49.7, 15.5, 49.72), box(120, 0, 121, 1)]
    edges = View(of([MultiPolygon(parts)], WGS84), Frame(UTM, 1), WINDOW, SILENT).features()
    assert edges.start[:, 0].max() == pytest.approx(WINDOW[2], abs=1)
    seen = sum(
        (told_back & box(*WINDOW)).area
        for told_back in (
            earth.shape_moved(Polygon(earth.dense(part.exterior.coords)), WGS84, UTM)
            for part in parts[:2]
        )
    )
    assert edges.enclosed_area() == pytest.approx(seen, rel=1e-4)


@pytest.mark.parametrize(
    ("frame", "bounds", "within"),
    [
        (Frame(UTM, 1), (300e3, 5400e3, 700e3, 5500e3), 0.4),
        (Frame(IN_KM, 1000), (400, 5000, 500, 5700), 0.7),
        (Frame(UTM, 1), (-1e9, 0, 1e9, 1), 40.03),
    ],
)
def test_edges_stray_by_a_millionth_of_the_view_or_of_the_globe(frame, bounds, within):
    assert View(of([INSIDE], UTM), frame, bounds, SILENT)._within == pytest.approx(within, 1e-3)


def test_courses_stray_by_a_millionth_of_what_holds_them():
    found = course.fineness_for(path((0, 0), (20, 0), (21, 0)), DEGREES)
    assert found == pytest.approx(20 * 111_195e-6, rel=1e-3)


def test_a_segment_is_cut_alike_whichever_way_it_runs_and_no_finer_than_it_needs():
    def move(xy):
        return np.column_stack([xy[:, 0], xy[:, 1] + np.sin(xy[:, 0])])

    for ends in ([(0.2, 5), (7.7, 3)], [(-9, -4), (-2, -3)], [(0.2, 5), (0.3, 5)]):
        one, other = (course.to_plane(path(*each), move, 1, 1e-3)[0] for each in (ends, ends[::-1]))
        assert one.start == pytest.approx(other.end[::-1])
    bent = course.to_plane(path((0, 0), (1, 0)), lambda xy: xy + xy[:, :1] ** 2 * [0, 1], 1, 1e-3)
    # A parabola strays by a quarter of a piece's length squared, and less at the probe.
    assert 16 <= len(bent[0]) <= 18 and not bent[1].any()


@pytest.mark.parametrize(("crs", "frame"), [(None, Frame(UTM, 1)), (UTM, Frame(None, 1))])
def test_without_two_crss_the_bounds_are_the_layers_own(crs, frame):
    found = bounds_around(of([box(0, 0, 30, 40)], crs), frame)
    assert found == (-1, -1, 31, 41)


def test_bounds_have_a_tenth_of_their_diagonal_to_spare():
    found = bounds_around(of([box(500e3, 5000e3, 530e3, 5040e3)], UTM), Frame(IN_KM, 1000))
    assert found == pytest.approx((495, 4995, 535, 5045))


def test_on_the_globe_a_wide_polygon_takes_the_whole_of_it():
    small = box(10, 0, 13, 4)
    assert bounds_around(of([small], WGS84), GLOBE) == pytest.approx(
        (9.5, -0.5, 13.5, 4.5), abs=0.01
    )
    assert bounds_around(of([small, box(0, 0, 60, 1)], WGS84), GLOBE) == (-180, -90, 180, 90)


def test_a_datum_shift_leaves_out_what_has_no_place():
    places = np.array([(10.0, 20), (10, 20)])
    moved = reproject._shifted(places, np.array([(370.5, 20.25), (10.5, np.inf)]))
    assert moved.tolist() == [[10.5, 20.25], [10, 20]]


@pytest.mark.parametrize("count", [2, 12])
def test_a_point_on_a_shared_border_is_in_one_zone_and_one_just_outside_is_kept(count):
    zones = of([box(1000 * n, 0, 1000 * n + 1000, 1000) for n in range(count)], None)
    east = 1000 * count
    xy = np.array([(1000, 500), (-5e-7, 500), (east + 5e-7, 500), (east + 1e-5, 500), (500, 500)])
    for chosen in ([0, 1, 2, 3, 4], [1], [2]):
        found = np.concatenate([inside for _, inside in zones.members(xy[chosen], None, SILENT)])
        assert sorted(np.array(chosen)[found]) == [n for n in chosen if n != 3]


def test_a_point_on_a_corner_of_zones_is_in_just_one():
    zones = of([box(0, 0, 1, 1), box(-1, 1, 2, 2), box(1, 0, 2, 1)], None)
    for place in ((1, 2), (2, 1), (1, 1), (0, 0), (1, 0)):
        assert (
            sum(len(each) for _, each in zones.members(np.array([place], float), None, SILENT)) == 1
        )


def test_points_are_sorted_only_for_many_zones(monkeypatch):
    sorts = spy.calls(monkeypatch, layer, "SortedPoints")
    for count in (8, 9):
        list(
            of([box(n, 0, n + 1, 1) for n in range(count)], None).members(
                np.full((1, 2), 0.5), None, SILENT
            )
        )
        assert len(sorts) == (count == 9)


def test_a_box_is_wide_by_its_width_alone():
    degrees = of([box(0, 0, 1, 1)], WGS84)
    assert degrees.is_wide((-30, 80, 30, 81)) and not degrees.is_wide((100, -80, 110, 80))


def test_a_box_that_laps_the_world_covers_it_once():
    (area,) = feature_areas(of([box(-200, -95, 200, 95)], WGS84), 1)
    assert area == pytest.approx(510.0656e12, rel=1e-6)


@pytest.mark.parametrize(
    ("crs", "side"),
    [
        (CRS(6933), 9e6),
        (CRS(6933), 3e5),
        (CRS("+proj=cea +datum=WGS84 +units=km"), 900),
        (CRS(3035), 4e5),
    ],
)
def test_an_equal_area_map_has_its_areas_right(crs, side):
    shape = Polygon(np.array([(0.1, 0.1), (1.1, 0.2), (0.3, 0.7)]) * side)
    (area,) = feature_areas(of([shape], crs), 1)
    assert area == pytest.approx(
        shape.area * crs.axis_info[0].unit_conversion_factor ** 2, rel=3e-5
    )


def test_a_slit_is_left_out_but_not_an_edge_that_only_meets_another_at_one_end():
    cap = path((-180, 70), (0, 75), (180, 70), (180, 90), (-180, 90), (-180, 70))
    assert lonlat.without_slits(cap).start.tolist() == [[-180, 70], [0, 75]]
    steps = path((10, 0), (10, 50), (20, 60), (10, 50), (10, 20), (15, 90), (10, 0))
    assert len(lonlat.without_slits(steps)) == 6


@pytest.mark.parametrize(("code", "pole"), [(3995, 90), (3031, -90)])
def test_a_ring_round_a_pole_is_closed_through_it_however_it_winds(code, pole):
    spiral = [(9, 1), (3, 9), (-9, 3), (-3, -9), (2, -2), (2, 1), (4, 2), (5, -8)]
    shape = Polygon(np.array(spiral) * 1e5)
    (found,) = lonlat.unproject(shape, Chart(CRS(code)), 10)
    assert pole in found.bounds and found.bounds[2] - found.bounds[0] >= 360
    (area,) = feature_areas(of([found], WGS84), 1)
    assert area / 1e6 == pytest.approx(earth.area_km2(shape, code), rel=1e-3)


@pytest.mark.parametrize("way", [1, -1])
def test_a_disc_of_most_of_the_world_means_the_larger_part(way):
    chart, turn = Chart(CRS("+proj=laea +R=6371000 +units=km")), way * np.linspace(0, 6.28, 60)
    disc = Polygon(11_000 * np.column_stack([np.cos(turn), np.sin(turn)]))
    (area,) = feature_areas(
        of([MultiPolygon(lonlat.unproject(disc, chart, 3000))], CRS("+proj=longlat +R=6371000")), 1
    )
    assert area / 1e6 == pytest.approx(disc.area, rel=5e-3)


@pytest.mark.parametrize(
    ("corners", "owners", "width"),
    [
        ([(170, 0), (180, 1), (-180, 2)], 0, 10),
        ([(-170, 0), (-180, 1), (180, 2)], 0, 10),
        ([(180, 1), (-180, 2), (-170, 0)], 0, 10),
        ([(170, 0), (180, 1), (-180, 2)], [0, 1], 370),
        ([(180, 0), (180, 1), (-180, 2)], 0, 360),
    ],
)
def test_a_step_right_across_the_map_is_no_step_if_its_own_line_heads_the_other_way(
    corners, owners, width
):
    found = lines_the_short_way(path(*corners, owners=owners), DEGREES, SILENT)[0]
    assert np.abs(found.end - found.start)[:, 0].sum() == width


def test_a_part_that_only_lies_level_with_such_a_step_is_not_joined_to_it():
    start, end = np.array([[(100.0, 1), (180, 1), (-170, 2)], [(170, 1), (-180, 2), (-100, 2)]])
    parts = Segments(start, end, np.zeros(3, int))
    assert lines_the_short_way(parts, DEGREES, SILENT)[0] is parts


@pytest.mark.parametrize(
    ("east", "corners", "is_torn"),
    [(175.2, 4, True), (174.8, 4, False), (135.2, 5, True), (134.8, 5, False)],
)
def test_how_wide_a_ring_must_be_to_be_read_the_short_way(east, corners, is_torn):
    ring = [
        (east, 0),
        (-east, 0),
        (-east, 9),
        (east, 9),
        *[(east + 1, 5)] * (corners == 5),
        (east, 0),
    ]
    assert ring_is_torn(np.array(ring), DEGREES) == is_torn
