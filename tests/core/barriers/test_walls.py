"""Walls on a grid of oblong cells, in a CRS whose unit is no metre, against plain geometry."""

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import LineString, MultiLineString, Point, box
from support import spy
from support.tiles import lattice, samples

from kernel_density.core import Barriers, Grid, Kernel
from kernel_density.core.barriers import thinning
from kernel_density.core.barriers.cells import crossed_cells, cut_links
from kernel_density.core.barriers.layer import BarrierLayer
from kernel_density.core.barriers.sight import Sight
from kernel_density.core.barriers.walls import Walls, cut_for
from kernel_density.core.crs.frame import Frame
from kernel_density.core.geometry.polygons import outline
from kernel_density.core.geometry.segments import SegmentIndex, Segments
from kernel_density.core.model.feedback import QUIET, muted
from kernel_density.core.model.grid import Window

RNG = np.random.default_rng
GRID = Grid(None, -4, 6, 8, 12, 40, 30)  # a cell is 2 m by 3 m, and the first centre is (0, 0)
BENT = [[(3.3, 4.1), (20.2, 9.7), (14.6, 30.9)], [(30.1, 20.3), (30.4, 22.2)]]


def segments(lines):
    return Segments.around([np.array(line, float) for line in lines])


def in_crs(places):
    """Places are in cell widths, east and south of the first centre."""
    return np.array(places, float) * [8, -8]


def walls_of(lines, radius=12.0, kernel="quartic", means=False):
    edges = segments([in_crs(line) for line in lines])
    return Walls(edges, "keep", GRID, Frame(None, 0.25), Kernel(kernel), radius, 1e-4, means)


def distances(places, lines):
    return np.array([MultiLineString(lines).distance(Point(xy)) for xy in places])


@pytest.mark.parametrize(("tolerance", "height"), [(0, 1e-9), (1e-5, 1e-7), (0.1, 1e-6)])
def test_a_tail_ends_at_a_hundredth_of_the_tolerance(tolerance, height):
    assert np.exp(-(cut_for(Kernel("gaussian"), tolerance) ** 2) / 2) / height == pytest.approx(1)


def test_sizes_are_in_cell_widths():
    wide, narrow = walls_of(BENT, 50, "gaussian", True), walls_of(BENT, 4)
    assert (wide.radius, wide.on, narrow.on) == pytest.approx((25, 0.005, 0.002))
    assert wide.reach == pytest.approx(25 * (2 * np.log(1e6)) ** 0.5 + np.hypot(1, 1.5) / 2)
    assert np.array(narrow.box(Window(2, 3, 5, 7), 1)).tolist() == [[2, 2], [10, 10]]
    assert narrow.around(np.array([(10, 20), (13, 21)]), 4.6) == Window(15, 4, 12, 16)


def test_walls_are_kept_within_two_reaches_of_the_grid_and_lengthened_at_their_loose_ends():
    walls = walls_of([[(-90, 5), (9, 5), (9, 11), (12, 15)]])
    vertices = np.vstack([walls.walls.start, walls.walls.end[-1:]])
    expected = [(-15 - 0.0025, 5), (9, 5), (9, 11), (12 + 0.0015, 15 + 0.002)]
    assert vertices == pytest.approx(np.array(expected), abs=1e-6)


@pytest.mark.parametrize("radius", [3, 14])
def test_a_clearance_is_a_little_too_small_and_is_measured_only_in_doubt(radius, monkeypatch):
    walls, places = walls_of(BENT, radius), RNG(0).uniform(-15, 50, (1500, 2))
    measured, true = spy.calls(monkeypatch, SegmentIndex, "nearest"), distances(places, BENT)
    found, reach = walls.clearances(places), radius / 2
    assert np.isfinite(found[true < reach - 0.01]).all() and np.isinf(found[true > reach]).all()
    short = (true - found)[np.isfinite(found)]
    assert short.min() > -0.01 and reach / 10 < short.max() < reach / 8 + 0.01
    doubtful = (true < reach / 8 + 0.01) | (np.abs(true - reach) < reach / 8 + 0.01)
    assert len(measured[0][1]) <= doubtful.sum()
    near = walls._may_be_near(places)
    assert near[true < reach].all() and not near[true > 2.3 * reach].any()


def test_a_point_on_a_wall_is_shared_by_eight_places_around_it_and_one_beside_it_is_not():
    wall = [[(0, 5), (9, 5)]]
    points = samples(in_crs([(4, 5.008), (0.7, 5.004), (1.5, 4.996), (8.25, 5)]), 12, [1, 8, 8, 8])
    split, origin = walls_of(wall).off_the_walls(points, None)
    assert origin.tolist() == [0, *np.repeat([1, 2, 3], 8)] and (split.weights == 1).all()
    steps = (split.xy[1:9] / [8, -8] - (0.7, 5)) @ [1, 1j]
    angles = 2 * np.pi * (np.arange(8) + 0.382) / 8
    assert steps == pytest.approx(0.01 * (np.cos(angles) + 1j * np.sin(angles)), abs=1e-6)
    elsewhere = outline([box(900, 900, 901, 901)])
    assert len(walls_of(wall).off_the_walls(points, elsewhere)[0]) == 25


def test_a_home_is_the_nearest_centre_in_sight():
    lines, places = [[(3.3, 0.2), (6.6, 9.1), (7.7, 1.3)]], RNG(1).uniform((3, 0), (8, 9), (150, 2))
    walls, centres = walls_of(lines), lattice(12, 9) - 1
    homes, found = walls.homes(places, walls.clearances(places))
    assert found.mean() > 0.95
    for place, home in zip(places[found], homes[found]):
        near = centres[(np.abs(centres - np.rint(place / [1, 1.5])) <= 1).all(axis=1)]
        rays = [LineString([place, xy * [1, 1.5]]) for xy in near]
        lengths = [np.inf if ray.crosses(MultiLineString(lines)) else ray.length for ray in rays]
        assert home.tolist() == near[np.argmin(lengths)].tolist()


def test_with_no_wall_near_or_no_pair_nothing_is_parted():
    one, other = in_crs([(0, 0)]), in_crs([(9, 9)])
    assert walls_of([[(900, 0), (900, 9)]]).are_parted(one, other).tolist() == [False]
    assert len(walls_of(BENT).are_parted(one[:0], other[:0])) == 0


def test_the_links_that_a_wall_cuts_and_the_cells_that_it_enters():
    lines, shape = [[(-0.8, -0.9), (5.2, 3.3), (2.1, 9.4)], [(0.3, 5.9), (0.4, 8.2)]], (7, 8)
    walls, centres = MultiLineString(lines), lattice(*shape)[:, ::-1] * [1, 1.5]
    for cut, step in zip(cut_links(segments(lines), shape, 1.5), [(1, 0), (0, 1.5)]):
        assert cut.ravel().tolist() == [
            LineString([xy, xy + step]).intersects(walls) for xy in centres
        ]
    entered = [box(*(xy - (0.5, 0.75)), *(xy + (0.5, 0.75))).intersects(walls) for xy in centres]
    assert crossed_cells(segments(lines), shape, 1.5).ravel().tolist() == entered


def test_a_line_of_sight_is_clear_unless_it_meets_a_wall():
    ends = RNG(2).uniform(0, 14, (9, 1, 2)) + RNG(3).normal(0, 2.5, (9, 2, 2))
    eyes, eye = RNG(4).uniform(0, 14, (12, 2)), RNG(5).integers(0, 12, 700)
    turn = RNG(6).uniform(0, 2 * np.pi, 700)
    offsets = np.column_stack([np.cos(turn), np.sin(turn)]) * RNG(7).uniform(3, 4, (700, 1))
    sight, walls = Sight(segments(ends), 4), MultiLineString(list(ends))
    expected = [not LineString([a, a + b]).intersects(walls) for a, b in zip(eyes[eye], offsets)]
    assert sight.is_clear(eyes, eye, offsets).tolist() == expected
    assert 0.9 < sight.walls.lengths.max() <= 1 and sight.range == 4 + sight.walls.lengths.max() / 2
    middles = (sight.walls.start + sight.walls.end) / 2
    assert sight.crowding(eyes).tolist() == [
        (np.hypot(*(middles - xy).T) <= sight.range).sum() for xy in eyes
    ]
    open_ground = Sight(segments([]), 4)
    assert open_ground.is_clear(eyes, eye, offsets).all() and not open_ground.crowding(eyes).any()


def kept(lines, guards=((99, 99),), tolerance=0.1, aspect=1.5):
    found = thinning.straightened(segments(lines), np.array(guards, float), tolerance, aspect)
    assert (found.continues[:-1] == (found.owner[1:] == found.owner[:-1])).all()
    return found.end[found.continues].tolist()


def test_a_bend_is_kept_if_it_is_over_the_tolerance_or_half_way_to_a_guard_or_a_centre():
    def bent(y, by):
        return [[(5.2, y), (7.5, y + by), (9.8, y)]]

    assert not kept(bent(3.7, 0.09)) and kept(bent(3.7, 0.11))
    for guard in ((6.35, 3.7 + 0.02), (8.65, 3.7 + 0.02)):
        assert kept(bent(3.7, 0.04), [np.add(guard, (0, 0.075))])
        assert not kept(bent(3.7, 0.04), [np.add(guard, (0, 0.085))])
    # The centres of the fourth row are at y = 4.5, and 4 and 5 are nothing.
    assert kept(bent(4.55, 0.04)) and not kept(bent(4.6, 0.04))
    assert not kept(bent(4.02, 0.04)) and not kept(bent(5.02, 0.04))


def test_a_wall_that_crosses_another_keeps_its_vertices():
    zigzag = [(0.2, 3.7), (1.2, 3.72), (2.2, 3.7), (3.2, 3.72), (4.2, 3.7), (5.2, 3.72)]
    across = [(2.6, 3.2), (2.6, 4.2)]
    assert not kept([zigzag])
    for lines in ([zigzag, across], [across, zigzag]):
        assert kept(lines)[:2] == [[2.2, 3.7], [3.2, 3.72]]


def test_a_zigzag_is_split_in_halves(monkeypatch):
    zigzag = np.column_stack([np.arange(257) / 3, 3.7 + 0.3 * (np.arange(257) % 2)])
    rounds = spy.calls(monkeypatch, thinning, "expand")
    assert len(kept([[(0, 9.6), (1, 9.6)], zigzag])) == 255 and len(rounds) < 2 * 8


def test_a_wall_is_split_at_its_farthest_vertex():
    assert kept([[(0.2, 3.5), (0.7, 3.62), (1.2, 3.74), (3.2, 3.7), (5.2, 3.6), (7.2, 3.5)]]) == [
        [1.2, 3.74]
    ]


def test_points_of_one_square_are_merged_unless_a_wall_is_within_its_diagonal():
    xy = np.array([(2.1, 4.1), (3.9, 5.9), (4.1, 5.9), (3, 4.5), (2, 4), (1, 2)])
    clearances = np.array([3.1, 9, 9, 2.9, 0, 0])
    places, totals = thinning.merged(xy, np.array([1.0, 2, 5, 7, 8, 9]), clearances, 2)
    found = sorted(zip(totals, *places.T))
    assert np.array(found) == pytest.approx(
        np.array([(3, 3.3, 5.3), (5, *xy[2]), (7, *xy[3]), (8, *xy[4]), (9, *xy[5])])
    )


def test_only_an_edge_along_the_180th_meridian_is_no_shore_and_parts_stay_apart():
    lines = MultiLineString([[(170, 0), (180, 1), (180, 5), (170, 6)], [(160, 9), (161, 9)]])
    layer = BarrierLayer(Barriers([lines]), CRS(4326), muted(QUIET))
    assert layer._lines.segments.start.tolist() == [[170, 0], [180, 5], [160, 9]]
    own = BarrierLayer(Barriers([lines], crs=3857), CRS(4326), muted(QUIET))
    assert len(own._lines.segments) == 4
