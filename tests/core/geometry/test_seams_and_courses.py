"""The steps by which geometry reaches another CRS, one at a time."""

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import MultiPolygon, Point, Polygon, box
from support import earth, spy

from kernel_density.core.crs.caps import Caps
from kernel_density.core.crs.chart import Chart
from kernel_density.core.crs.frame import Frame
from kernel_density.core.crs.globe import EARTH
from kernel_density.core.geometry import coverage
from kernel_density.core.geometry.areas import feature_areas, ground_areas
from kernel_density.core.geometry.course import fineness, to_degrees, to_plane
from kernel_density.core.geometry.layer import PolygonLayer
from kernel_density.core.geometry.lonlat import turns_over, unproject, valid_window, without_slits
from kernel_density.core.geometry.polygons import outline, rings_of
from kernel_density.core.geometry.reproject import View
from kernel_density.core.geometry.seams import jumps, lines_the_short_way, ring_is_torn
from kernel_density.core.geometry.segments import SegmentIndex, Segments, crossings
from kernel_density.core.model.feedback import QUIET

WGS84, MERCATOR_KM = CRS(4326), CRS("+proj=merc +datum=WGS84 +units=km")
DEGREES, GLOBE = Chart(WGS84), Frame(WGS84, EARTH.metres_per_degree)
POLAR = {pole: f"+proj=laea +lat_0={pole} +datum=WGS84 +units=km" for pole in (90, -90)}
pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")


def segments(*pairs):
    ends = np.array(pairs, float)
    return Segments(ends[:, 0], ends[:, 1], np.arange(len(ends)))


def parabola(xy):
    return np.column_stack([xy[:, 0], xy[:, 0] ** 2])


@pytest.mark.parametrize("unit", [1, 100])
def test_a_course_gets_about_as_many_vertices_as_its_bend_needs(unit):
    """A chord of length h strays by h² / 4 from a parabola."""
    images, jumping = to_plane(segments([(3, 0), (4, 0)], [(4, 0), (3, 0)]), parabola, unit, 0.01)
    there, back = (images.take(images.owner == owner) for owner in (0, 1))
    assert 5 * unit**0.5 <= len(there) <= 6 * unit**0.5 and not jumping.any()
    assert there.start == pytest.approx(back.end[::-1])
    assert (fineness(1), fineness(5e6)) == pytest.approx((0.01, 5))


def test_a_course_that_never_settles_is_a_jump():
    images, jumping = to_plane(segments([(-1, 0), (2.1, 0)]), lambda xy: xy + (xy > 0), 1, 0.01)
    assert images.lengths[jumping] == pytest.approx([1], abs=0.01)


def test_an_image_in_degrees_ends_the_short_way():
    across = segments([(19_900, 0), (20_200, 0)])
    image = to_degrees(across, Chart(MERCATOR_KM).lonlat, DEGREES, 1)
    assert image.end[0] == pytest.approx((20_200 / 111.31949, 0))


@pytest.mark.parametrize("pole", [90, -90])
@pytest.mark.parametrize("side", [0.5, 3000])
def test_a_square_round_a_pole_keeps_its_area_on_an_equal_area_map(pole, side):
    square = outline([box(-side, -side, side / 2, side)])
    area = ground_areas(square, 1, Chart(CRS(POLAR[pole])))
    assert area / 1e6 == pytest.approx([3 * side**2], rel=2e-4 if side < 1 else 2e-6)


@pytest.mark.parametrize("pole", [90, -90])
@pytest.mark.parametrize("radius", [2000, 11_000])
def test_a_disc_round_a_pole_is_a_band_even_beyond_the_equator(pole, radius):
    disc = Point(100, 50).buffer(radius, 3)
    parts = unproject(disc, Chart(CRS(POLAR[pole])), 100)
    assert ground_areas(outline(parts).owned_by(0), 1, DEGREES) / 1e6 == pytest.approx(
        disc.area, 1e-4
    )
    assert pole in parts[0].bounds[1::2]


def test_a_hole_that_jumps_the_seam_is_read_the_short_way():
    hole = [(178, -1), (-178, -1), (-178, 1), (178, 1)]
    layer = PolygonLayer([Polygon(box(-180, -9, 180, 9).exterior, [hole])], WGS84, QUIET)
    assert sum(polygon.area for polygon in layer.joined(range(len(layer)))) == 360 * 18 - 8


def test_a_polygon_is_found_at_just_the_turns_that_overlap():
    found = turns_over([box(10, 0, 20, 1)], (-341, 0, 731, 1))
    assert [each.bounds[0] for each in found] == [-350, 10, 370, 730]
    assert [each.bounds[0] for each in turns_over([box(10, 0, 20, 1)], (-340, 0, 730, 1))] == [
        10,
        370,
    ]


@pytest.mark.parametrize("pole", [90, -90])
def test_the_way_to_a_pole_and_back_is_no_edge(pole):
    near = pole * 8 / 9
    cap = Polygon([(-180, near), (0, near), (180, near), (180, pole), (-180, pole)])
    wedge = Polygon([(10, near), (20, near), (20, pole), (10, pole)])
    assert sorted(without_slits(outline([cap])).lengths) == [180, 180]
    assert sorted(without_slits(outline([wedge])).lengths) == [10, 10, 10]
    band = without_slits(outline([box(-180, 0, 180, 9)]))
    assert band.lengths.tolist() == [360, 360] and band.owner[0] != band.owner[1]
    pair = without_slits(outline([box(0, 0, 1, 1), box(1, 0, 2, 2)]))
    assert len(pair) == 8 and np.diff(pair.owner).astype(bool).tolist() == [0, 0, 0, 1, 0, 0, 0]


def test_a_window_stops_where_the_map_does():
    assert valid_window((-200, -95, 10, 99), DEGREES).bounds == (-200, -90, 10, 90)
    assert valid_window((1, 2, 3, 4), DEGREES).bounds == (1, 2, 3, 4)
    ball = Chart(CRS("+proj=ortho +R=1000"))
    assert valid_window((0, 0, 2000, 2000), ball).area == pytest.approx(np.pi * 250_000, 0.01)
    assert valid_window((900, 900, 2000, 2000), ball).is_empty


def test_only_more_than_half_a_turn_and_less_than_a_whole_is_a_jump():
    assert jumps(np.array([180, 180.5, -180.5, 360, -360])).tolist() == [0, 1, 1, 0, 0]


@pytest.mark.parametrize("crs", [WGS84, MERCATOR_KM])
def test_one_line_that_jumps_is_mended_among_others(crs):
    ends = earth.moved([(179, 1), (-179, 1), (0, 1), (2, 1)], 4326, crs).reshape(2, 2, 2)
    mended, _ = lines_the_short_way(segments(*ends), Chart(crs), QUIET)
    assert np.bincount(mended.owner, mended.lengths) == pytest.approx([2, 2])


@pytest.mark.parametrize(
    ("ring", "is_torn"),
    [
        ([(-170, -70), (-60, -71), (60, -70), (170, -71)], True),  # round the south pole
        ([(-170, 10), (-60, 11), (60, 10), (170, 11)], False),  # too far from any pole
        ([(-170, 80), (-170, 60), (0, 50), (170, 60), (170, 80)], False),  # cut open
        ([(-170, 80), (-170, 60), (0, 50), (170, 60), (160, 80)], True),
        ([(-160, 80), (-170, 60), (0, 50), (170, 60), (170, 80)], True),
        ([(-170, -90), (-160, -60), (0, -50), (160, -60), (170, -90)], False),  # along the pole
        ([(170, 0), (-170, 0), (-160, 9), (-170, 20), (170, 20)], True),
        ([(170, 0), (-170, 0), (-160, 9), (-100, 20), (100, 20)], False),  # one edge of 200°
        ([(-140, -80), (140, -80), (141, 0), (140, 80), (-140, 80)], False),  # rounder as it is
    ],
)
def test_which_rings_are_torn(ring, is_torn):
    assert ring_is_torn(np.array([*ring, ring[0]], float), DEGREES) == is_torn


@pytest.mark.parametrize("west", [170, -190])
def test_points_are_found_in_a_polygon_beyond_the_seam(west):
    layer = PolygonLayer([box(west, 0, west + 20, 9)], WGS84, QUIET)
    for longitude in (175, -175):
        xy = np.array([(longitude, 9 + 1e-8), (longitude, 5), (longitude, 9 + 1e-6)])
        assert layer.covers(xy, WGS84, QUIET).tolist() == [1, 1, 0]


def test_only_pieces_near_a_cap_are_offered():
    layer = PolygonLayer([box(0, 0, 1, 1), box(50, 0, 51, 1)], WGS84, QUIET)
    assert layer.near(Caps.around(np.array([(50.5, 0.5)]))).tolist() == [1]
    assert layer.near(None).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("shape", "bounds"),
    [(box(-190, 0, 171, 9), (-190, 0, 170, 9)), (box(0, 80, 9, 95), (0, 80, 9, 90))],
)
def test_a_polygon_is_cut_to_one_lap_of_the_globe(shape, bounds):
    shape = Polygon(earth.dense(shape.exterior.coords, 4))
    (polygon,) = PolygonLayer([shape], WGS84, QUIET).polygons(0)
    assert polygon.bounds == pytest.approx(bounds)


def test_far_parts_that_overlap_are_repaired_and_others_are_not():
    far, near = box(100, 0, 101, 1), box(0, 0, 2, 2)
    layer = PolygonLayer(
        [MultiPolygon([far, near]), MultiPolygon([near, box(1, 1, 3, 3), far])], WGS84, QUIET
    )
    areas = feature_areas(layer, 1)
    assert layer.repaired == {1} and areas[1] / areas[0] == pytest.approx(8 / 5, 0.001)


def test_a_tiny_ring_far_from_the_origin_is_turned_the_right_way():
    for ccw in (True, False):
        (ring,) = rings_of(box(5e8, 7e8, 5e8 + 0.01, 7e8 + 0.01, ccw))
        assert Segments.around([ring]).enclosed_area() == pytest.approx(1e-4, 0.01)


@pytest.mark.parametrize("crs", [MERCATOR_KM, WGS84])
def test_a_view_cuts_what_passes_any_side_and_leaves_out_the_rest(crs):
    corners = [(1, 1), (-1, 4), (9, 4), (4, -1), (4, 9), (4, 500), (-500, 4)]
    shapes = [earth.shape_moved(box(x, y, x + 2, y + 2), MERCATOR_KM, crs) for x, y in corners]
    view = View(PolygonLayer(shapes, crs, QUIET), Frame(MERCATOR_KM, 1000), (0, 0, 10, 10), QUIET)
    edges = view.features()
    areas = [edges.take(edges.owner == owner).enclosed_area() for owner in range(5)]
    assert view.pieces.tolist() == [0, 1, 2, 3, 4] and areas == pytest.approx([4, 2, 2, 2, 2])
    assert view.union().enclosed_area() == pytest.approx(12)


def test_an_outline_keeps_its_inside_on_a_mirrored_map():
    mirrored = Frame(CRS("+proj=eqc +R=6378137 +axis=wnu +to_meter=111319.4908"), 111_319)
    layer = PolygonLayer([box(1, 1, 3, 2), box(5, 5, 6, 6)], WGS84, QUIET)
    edges = View(layer, mirrored, (-9, -9, 9, 9), QUIET).features()
    assert [edges.take(edges.owner == n).enclosed_area() for n in (0, 1)] == pytest.approx([2, 1])


@pytest.mark.parametrize("south", [35, -60])
def test_on_the_globe_a_polygon_shifts_with_its_datum_but_not_at_a_pole(south):
    crs = CRS("+proj=longlat +ellps=bessel +towgs84=-146,507,680")
    layer = PolygonLayer([Polygon([(139, south), (140, south), (140, -90)])], crs, QUIET)
    edges = View(layer, GLOBE, (-180, -90, 180, 90), QUIET).union()
    expected = [*earth.moved([(139, south), (140, south)], crs, 4326).tolist(), [140, -90]]
    assert np.array(sorted(edges.start.tolist())) == pytest.approx(
        np.array(sorted(expected)), abs=1e-7
    )


def test_a_polygon_over_the_working_crss_seam_is_parted_there():
    layer, edge = PolygonLayer([box(179, 0, 181, 1)], WGS84, QUIET), 20_037.508
    edges = View(layer, Frame(MERCATOR_KM, 1000), (-edge, -500, edge, 500), QUIET).features()
    assert edges.enclosed_area() == pytest.approx(2 * 111.319 * 110.58, 1e-3)


def test_rays_are_cast_in_parts_and_only_from_cells_on_the_boundary(monkeypatch):
    xy = np.random.default_rng(0).uniform(-1, 1, (9000, 2))
    saw = np.column_stack([np.linspace(-1, 1, 201), np.resize([-0.5, 1], 201)])
    comb, inner = outline([Polygon([(-1, -1), *saw, (1, -1)])]), xy[:1990]
    assert (
        coverage.covered_points(comb, inner) == (inner[:, 1] < np.interp(inner[:, 0], *saw.T))
    ).all()
    rays = spy.calls(monkeypatch, coverage, "_by_rays")
    diamond = outline([Polygon(np.array([(1, 0), (0, 1), (-1, 0), (0, -1)]) * [30, 0.1])])
    assert (coverage.covered_points(diamond, xy * [30, 0.1]) == (np.abs(xy).sum(axis=1) < 1)).all()
    assert len(rays[0][1]) < 900


def test_a_point_in_line_with_an_edge_is_not_on_it():
    notch = outline([Polygon([(0, 0), (1, 0), (1, 0.5), (1.5, 0.5), (1.5, 2), (0, 2)])])
    assert coverage.covered_points(notch, np.array([(1.2, 0), (0.5, 0)])).tolist() == [0, 1]


def test_the_nearest_segment_may_have_a_far_midpoint():
    decoys = [[(x, 1.5), (x + 0.01, 1.5)] for x in np.arange(30) / 50]
    index = SegmentIndex(segments([(0, -1), (9.9, -1)], *decoys), 10)
    assert index.nearest(np.array([(0.0, 0)]))[2].tolist() == [1]


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_segments_that_meet_end_to_end_at_a_hair_of_an_angle_cross(scale):
    first, second = np.array([[(0, 0), (1, 0)], [(1, 0), (2, 1e-7)]]) * scale
    assert [each.tolist() for each in crossings(segments(first), segments(second))] == [
        [0],
        [1],
        [0],
        [0],
    ]
