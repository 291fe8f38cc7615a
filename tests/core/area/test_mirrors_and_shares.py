"""Mirror images and shares of kernels, against plane geometry."""

import numpy as np
import pytest
from pyproj import CRS
from scipy.spatial import cKDTree
from scipy.stats import norm
from shapely.affinity import rotate
from shapely.geometry import Point, Polygon, box
from support import earth

from kernel_density.core import Grid, KdeError, Kernel, StudyArea
from kernel_density.core.area.correction import Correction
from kernel_density.core.area.reflection import Mirrors
from kernel_density.core.area.share import GlobeShare, PlanarShare, around_the_globe
from kernel_density.core.area.study_area import Area
from kernel_density.core.crs.choice import Ground
from kernel_density.core.crs.frame import Frame
from kernel_density.core.crs.globe import EARTH
from kernel_density.core.geometry.coverage import covered_points
from kernel_density.core.geometry.polygons import outline
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.samples.samples import Samples

WGS84 = CRS(4326)
GLOBE = Frame(WGS84, EARTH.metres_per_degree)
GAUSSIAN = Kernel("gaussian")


def unchecked():
    pass


def points(xy, radius=1.0):
    return Samples(np.array(xy, float), np.ones(len(xy)), np.full(len(xy), radius))


def images(xy, shape, radius, reach=None):
    samples = points(xy)
    return Mirrors(outline([shape]), samples.xy, radius, reach or radius, QUIET).copies(samples).xy


def assert_same_places(found, expected, within):
    assert len(found) == len(expected) and cKDTree(found).query(expected)[0].max() < within


@pytest.mark.parametrize(("radius", "reach"), [(0.01, 0.01), (700, 700), (1, 3)])
def test_a_long_slanting_coast_mirrors_each_point_within_reach_once(radius, reach):
    along, inland = np.random.default_rng(0).uniform((-40, 0), (40, 0.99), (300, 2)).T * reach
    along /= reach / radius
    east, north = np.array([(0.8, 0.6), (-0.6, 0.8)])
    corners = np.array([(-500, 0), (500, 0), (500, 500), (-500, 500)]) * radius @ [east, north]
    found = images(np.outer(along, east) + np.outer(inland, north), Polygon(corners), radius, reach)
    assert_same_places(found, np.outer(along, east) - np.outer(inland, north), 1e-9 * radius)


def test_a_corner_gives_three_images_and_a_point_on_the_edge_one():
    found = images([(0.3, 0.2), (5, 0), (9.7, 9.9)], box(0, 0, 10, 10), 1)
    corners = [(-0.3, 0.2), (0.3, -0.2), (-0.3, -0.2), (10.3, 9.9), (9.7, 10.1), (10.3, 10.1)]
    assert_same_places(found, [*corners, (5, 0)], 1e-9)


def test_a_blunt_corner_mirrors_by_the_tangent_and_a_sharp_one_through_itself():
    """The roof's ridge turns by 22°, and its eaves by 79°."""
    house = Polygon([(-10, -20), (10, -20), (10, -2), (0, 0), (-10, -2)])
    found = images([(0.05, -0.6), (-9.7, -2.4), (9.7, -2.4)], house, 1)
    tree = cKDTree(found)
    assert tree.query([(-10.3, -1.6), (10.3, -1.6)])[0].max() < 1e-9
    assert tree.query((0.05, 0.6))[0] < 0.3 and tree.query((-0.05, 0.6))[0] > 1e-3


def test_vertices_much_closer_than_the_cells_change_no_image():
    square, xy = box(0, 0, 4, 4), [(0.5, 2), (2, 3.6)]
    fine = Polygon(earth.dense(square.exterior.coords, 3000))
    speck = Point(3, 2).buffer(1e-5, 1)
    assert_same_places(images(xy, fine.difference(speck), 1), [(-0.5, 2), (2, 4.4)], 1e-9)


@pytest.mark.parametrize(("unit", "ratio"), [(1, 1), (1000, 1), (0.01, 4)])
@pytest.mark.parametrize("turn", [0, 90])
def test_the_share_of_a_gaussian_beside_a_straight_edge_is_the_normal_integral(unit, ratio, turn):
    """The places are far enough apart along the edge to need several lattices."""
    inland, along = np.array([0, 5, 10, 20, 40, 70.0]), np.arange(6) * 90.0
    xy = np.column_stack([inland, along] if turn == 0 else [-along, inland]) / unit
    land = rotate(box(0, -9e3 / unit, 9e3 / unit, 9e3 / unit), turn, (0, 0))
    share = PlanarShare(
        outline([land]), Kernel("gaussian", axis_ratio=ratio, angle=90 - turn), unit
    )
    found = share.at(xy, np.full(6, 10.0), unchecked)
    assert found == pytest.approx(norm.cdf(inland / 10 / ratio**0.5), abs=2e-4)
    assert share.at(xy[2:3], np.full(1, 10.0), unchecked) == pytest.approx(
        norm.cdf(ratio**-0.5), abs=2e-4
    )
    assert share.reach(10) == pytest.approx(10 / unit * np.sqrt(2 * ratio * np.log(1e7)))


@pytest.mark.parametrize("west", [20, 170])
def test_the_same_holds_on_every_side_of_a_box_on_the_globe(west):
    share = GlobeShare(outline([box(west, -4, west + 12, 4)]), EARTH, GAUSSIAN, 5e4, unchecked)
    inland = np.array([0, 0.5, 1, 2.5])
    sides = [
        ((west, 0), (1, 0)),
        ((west + 12, 0), (-1, 0)),
        ((west + 6, 4), (0, -1)),
        ((west + 6, -4), (0, 1)),
    ]
    for edge, way in sides:
        found = share.at(earth.around(edge, np.outer(inland * 5e4, way)), None, unchecked)
        assert found == pytest.approx(norm.cdf(inland), abs=0.003)
    # The lattice stops where the kernels do: 5.7 σ is 2.6°.
    spare = (np.array(share.grid.bounds) - [west, -4, west + 12, 4]) * [-1, -1, 1, 1]
    assert spare.min() > 2.6 and spare.max() < 3.9


def test_an_outline_is_found_a_turn_either_way():
    edges = around_the_globe(outline([box(0, 0, 1, 1)]))
    places = np.array([(-359.5, 0.5), (0.5, 0.5), (360.5, 0.5), (2, 0.5)])
    assert covered_points(edges, places).tolist() == [1, 1, 1, 0] and len(edges.owner) == 12


@pytest.mark.parametrize(
    ("west", "east", "bounds"), [(100, 175, (100, 175)), (-140, 140, (-180, 180))]
)
def test_an_area_nearly_round_the_globe_gets_the_whole_map(west, east, bounds):
    edges = outline([box(west, 0, east, 9)])
    assert Correction(edges, edges, "none", GLOBE).bounds[::2] == pytest.approx(bounds)


def test_a_sliver_is_corrected_in_full_until_rounding_stops_that(log):
    edges = outline([box(0, 0, 9, 1e-7), box(20, 0, 30, 10), box(40, 0, 40 + 3e-6, 3e-6)])
    correction = Correction(edges, edges, "diggle", Frame(None, 1))
    adjusted, _ = correction.apply(points([(4, 0), (25, 5), (25, 0), (40, 0)]), Kernel(), log)
    assert adjusted.weights == pytest.approx([5e7 * np.pi / 16, 1, 2, 1e10], rel=2e-3)
    assert log.warned.startswith("1 s") and "10,000,000,000 times" in log.warned


@pytest.mark.parametrize("degrees", [30, 45, 60])
def test_an_acute_corner_is_a_kaleidoscope(degrees):
    corner, turns = np.radians(degrees), np.arange(360 // degrees)
    wedge = Polygon([(0, 0), (30, 0), 30 * np.array([np.cos(corner), np.sin(corner)])])
    angles = (turns + np.where(turns % 2, 0.6, 0.4)) * corner
    expected = 0.7 * np.column_stack([np.cos(angles), np.sin(angles)])
    found = images(expected[:1], wedge, 1)
    assert np.hypot(*found.T) == pytest.approx([0.7] * (len(expected) - 1))
    if degrees != 60:  # half a turn is none of its symmetries, so that sector's images are turned
        assert_same_places(found, expected[1:], 1e-9)


def test_the_ground_that_has_an_image_is_known_on_any_grid():
    """A strip of two cells is mirrored four times to each side, and a hair not at all."""
    strip, hair = box(-9, 0, 9, 2 / 16), box(-9, 3, 9, 3.001)
    mirrors = Mirrors(outline([strip, hair]), np.array([(0, 0.1), (0, 3)]), 1, 1, QUIET)
    grid = Grid(None, -0.33, 4.4, 0.07, 0.11, 5, 55)
    filled = mirrors.filled(grid)
    assert np.ptp(filled, axis=1).max() < 1e-9 and filled[grid.y > 1].max() < 1e-9
    assert filled[:, 0].sum() * 0.11 == pytest.approx(9 * 2 / 16)
    assert filled[:, 0] @ grid.y / filled[:, 0].sum() == pytest.approx(1 / 16, abs=0.002)


@pytest.mark.parametrize(
    ("degrees", "radius", "frames"),
    [
        (0.3, 0, True),
        (0.4, 0, False),
        (5, 9e4, True),
        (5, 7e4, False),
        (30, 1e6, False),
        (30, 2e6, True),
    ],
)
def test_an_area_frames_the_map_unless_it_dwarfs_the_data(degrees, radius, frames):
    area = Area(StudyArea(box(-degrees, -degrees, degrees, degrees)), WGS84, QUIET)
    area.compare_with(Ground(np.zeros((1, 2)), WGS84), radius)
    assert area.frames_the_map == frames


@pytest.mark.parametrize("side", range(4))
def test_an_outline_is_used_again_only_within_its_bounds(side):
    area, frame = Area(StudyArea(box(-99, -99, 99, 99)), None, QUIET), Frame(None, 1)
    first, out = area.within(frame, (-5, -5, 5, 5)), np.array([-1, -1, 1, 1])
    assert area.within(frame, tuple(4.5 * out)) is first
    assert area.within(frame, tuple(out * (4 + 2 * (np.arange(4) == side)))) is not first


@pytest.mark.parametrize("frame", [GLOBE, Frame(CRS("+proj=eqc +datum=WGS84 +units=km"), 1000)])
def test_the_whole_outline_is_not_cut(frame):
    shapes = [box(-170, -80, 170, -70), box(0, 70, 1, 80)]
    edges = Area(StudyArea(shapes), WGS84, QUIET).whole(frame).edges
    lonlat = frame.chart.lonlat(edges.start)
    assert [*lonlat.min(axis=0), *lonlat.max(axis=0)] == pytest.approx([-170, -80, 170, 80])


def test_faults_in_the_area_are_counted_once(log):
    bow = Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    area = Area(StudyArea([bow, None, box(5, 5, 6, 6)]), None, log)
    for _ in range(3):
        assert area.covers(np.array([(0.2, 1), (1, 0.2)]), None).tolist() == [1, 0]
    assert [line[-2] for line in log.warnings] == ["1", "1"]
    with pytest.raises(KdeError, match="Nothing lies"):
        Area(StudyArea(box(0, 0, 1, 1)), WGS84, log).within(GLOBE, (50, 50, 60, 60))
