"""Sums among walls, on oblong cells: by the shortest way round, and by reflection."""

import numpy as np
import pytest
from support import brute, detours, spy
from support.tiles import idle, lattice, samples, whole

from kernel_density.core import Grid, Kernel
from kernel_density.core.barriers import detours as ways
from kernel_density.core.barriers import field, reflecting
from kernel_density.core.barriers.cells import cut_links
from kernel_density.core.barriers.detours import Corners, sum_detours
from kernel_density.core.barriers.reflecting import Reflecting
from kernel_density.core.barriers.walls import Walls
from kernel_density.core.crs.frame import Frame
from kernel_density.core.engine.tile import Footprint
from kernel_density.core.geometry.segments import Segments
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.model.grid import Window

HOOK = [[(2.3, 1.2), (8.1, 6.4), (8.9, 14.3), (4.2, 12.2)], [(11.2, 3.3), (13.6, 9.1)]]


def segments(lines):
    return Segments.around([np.array(line, float) for line in lines])


def test_corners_lie_just_outside_each_bend_and_beyond_each_end():
    corners = Corners.of(segments([[(0, 0), (3, 0), (7, 0), (7, 2)], [(9, 9), (12, 13)]]), 50)
    vertices = [(7, 0), (0, 0), (9, 9), (7, 2), (12, 13)]
    outward = [(0.5**0.5, -(0.5**0.5)), (-1, 0), (-0.6, -0.8), (0, 1), (0.6, 0.8)]
    assert (corners.xy - vertices) / 50e-6 == pytest.approx(np.array(outward), abs=1e-8)
    assert corners.one[0].tolist() == [-1, 0] and corners.other[0].tolist() == [0, 1]


def test_a_way_may_bend_at_a_corner_only_if_it_grazes_it():
    corners = Corners.of(segments([[(0, 0), (7, 0), (7, 2)]]), 1)
    offsets = np.array(
        [(1, 1), (-1, -1), (1, -1), (-1, 1), (500, -0.078), (500, -0.082), (-500, 0.078)]
    )
    grazed = corners.is_grazed(np.zeros(7, int), offsets, 0.01)
    assert grazed.tolist() == [True, True, False, False, True, False, True]


@pytest.mark.parametrize(
    ("name", "radius", "cut"), [("quartic", 9, 1), ("gaussian", 3, 3.2), ("uniform", 6, 1)]
)
@pytest.mark.parametrize("aspect", [0.7, 1.5])
def test_the_shortest_way_in_small_batches(name, radius, cut, aspect, monkeypatch):
    monkeypatch.setattr(ways, "_AT_ONCE", 400)
    xy, walls = np.array([(6.1, 9.2), (10, 4.5), (1.4, 3.3), (-2, 12), (9, 0)]), segments(HOOK)
    footprint, peaks = Footprint(Kernel(name), cut, aspect), np.array([1.0, 2, 3, 4, 5])
    found = sum_detours(
        walls, Corners.of(walls, radius), xy, peaks, (13, 17), footprint, radius, idle
    )
    apart = detours.distances(xy, lattice(13, 17)[:, ::-1] * [1, aspect], HOOK) / radius
    assert found.ravel() == pytest.approx(
        peaks @ (brute.SHAPES[name](apart) * (apart <= cut)), abs=1e-4
    )


@pytest.mark.parametrize(
    ("shape", "radius", "each"),
    [((40, 50), 10, 200), ((10, 15), 10, 150), ((400, 500), 10, 10_000)],
)
def test_a_batch_holds_a_hundred_thousand_pairs_or_two_million_distances(shape, radius, each):
    walls = segments([[(-1, y), (1, y)] for y in np.linspace(1, 2, 50)])
    none = Corners.of(walls, radius).take(np.zeros(0, int))
    paths = ways._Paths(walls, none, shape, Footprint(Kernel(), 1, 2), radius, idle)
    assert next(paths.batches(np.zeros((2000, 2)))).stop == 100_000 // (each + 50 * (each < 1000))
    assert paths.clearance == pytest.approx(1e-5)
    _, cells, offsets = paths._cells_near(np.array([(5.5, 7.5)]))
    within = np.hypot(*(lattice(*shape) * [2, 1] - (7.5, 5.5)).T) <= radius
    assert cells.tolist() == np.flatnonzero(within).tolist() and len(offsets) == within.sum()


@pytest.mark.parametrize(
    ("name", "radius", "parts"),
    [
        ("quartic", 31, 1),
        ("quartic", 29, 3),
        ("quartic", 9, 5),
        ("quartic", 1, 9),
        ("gaussian", 11, 1),
    ],
)
def test_cells_are_cut_into_an_odd_number_of_parts_that_gives_thirty_to_a_radius(
    name, radius, parts
):
    rule = Reflecting(Footprint(Kernel(name), 3, 2), radius, False)
    assert (rule.parts, rule.side, rule.reach) == (parts, 800 // parts, 3 * radius + 2.4)


@pytest.mark.parametrize(
    ("name", "cut", "aspect", "within"),
    [
        ("quartic", 1, 1, 2.5e-3),
        ("quartic", 1, 0.6, 2.5e-3),
        ("gaussian", 5, 1.4, 2e-3),
        ("epanechnikov", 1, 1, 0.025),
    ],
)
def test_a_wall_along_the_cells_borders_is_a_mirror(name, cut, aspect, within):
    radius, shape = 11 / Kernel(name).quartic_radius(), (int(50 / aspect), 36)
    rule, place = (
        Reflecting(Footprint(Kernel(name), cut, aspect), radius, False),
        np.array([(12.3, 25.1)]),
    )
    homes = np.rint(place / [1, aspect]).astype(int)
    found = rule.sum(segments([[(9.5, -9), (9.5, 99)]]), place, homes, np.ones(1), shape, idle)
    centres = lattice(*shape)[:, ::-1] * [1, aspect]
    expected = sum(
        brute.SHAPES[name](np.hypot(*(centres - at).T) / radius) for at in (place, (6.7, 25.1))
    )
    assert found.ravel() == pytest.approx(expected * (centres[:, 0] > 9.5), abs=within)
    assert (
        len(reflecting._series(rule.footprint, radius * rule.parts))
        < radius * rule.parts * cut * 2 * np.hypot(1, 1 / aspect) + 20
    )


def test_a_smooth_kernels_series_ends_early():
    assert 20 < len(reflecting._series(Footprint(Kernel("gaussian"), 6), 10.0)) < 80


@pytest.mark.parametrize("name", ["quartic", "gaussian"])
def test_a_kernel_narrower_than_four_nodes_is_widened_to_that_and_keeps_its_weight(name):
    kernel, found = Kernel(name), []
    for nodes in (1, 4, 4.5):
        rule = Reflecting(Footprint(kernel, 9), nodes / 9 / kernel.quartic_radius(), True)
        values = rule.sum(
            segments([]), np.array([(3.4, 3.0)]), np.array([(3, 3)]), np.ones(1), (7, 7), idle
        )
        found.append(values[3, 4] / (kernel.plane_volume() * rule.radius**2))
    assert found[0] == pytest.approx(found[1], rel=1e-3) and found[2] > 1.03 * found[1]


@pytest.mark.parametrize("aspect", [1, 1.3])
@pytest.mark.parametrize(
    "lines",
    [
        [],
        [[(8.5, 11.9), (8.5, 21.7)]],
        [[(6.4, 11.6), (18.3, 21.2)]],
        [[(19.3, 12.2), (6.6, 20.7)]],
    ],
)
def test_the_cells_within_reach_are_those_that_a_way_round_reaches(lines, aspect):
    shape, home = (26, 25), np.array([(11, round(13 / aspect))])
    east, south = (~cut for cut in cut_links(segments(lines), shape, aspect))
    found = reflecting._within_reach(east, south, home, 9.5, aspect).ravel()
    centres, start = lattice(*shape)[:, ::-1] * [1, aspect], home * [1, aspect]
    apart = detours.distances(start, centres, lines)[0] if lines else np.hypot(*(centres - start).T)
    assert not found[apart > 9.5].any() and found[apart < (7.3 if lines else 9.05)].all()


def walled(rule, lines, radius, shape=(30, 40), tolerance=1e-4, means=False):
    grid = Grid(None, -0.5, 0.75, 1, 1.5, *shape[::-1])
    edges = segments([np.multiply(line, [1, -1]) for line in lines])
    return Walls(edges, rule, grid, Frame(None, 2.0), Kernel(), 2 * radius, tolerance, means)


@pytest.mark.parametrize("rule", ["keep", "shortest"])
def test_parts_of_a_tile_add_up_to_the_whole_and_get_only_the_points_in_reach(rule, monkeypatch):
    xy = np.array([(6.1, 9.2), (10, 4.5), (9.5, 13), (-1.5, 2), (35, 33), (35, 44.9), (300, 3)])
    points, peaks = samples(xy * [1, -1], 12), np.array([1, -0.5, 3, 4, 5, 6, 7])
    walls = walled(rule, [*HOOK, [(33, 30), (33.2, 60)], [(301, 0), (301, 9)]], 6)
    expected = whole(field.walled_field(walls, points, peaks, QUIET), walls.grid)
    of, asked = field._Touched.of, []

    def in_small_parts(walls, xy, reach, side, part):
        def watched(near, window):
            low, high = walls.box(window, reach)
            asked.append((window.shape, ((xy[near] >= low) & (xy[near] <= high)).all()))
            return part(near, window)

        return of(walls, xy, reach, 11, watched)

    monkeypatch.setattr(field._Touched, "of", in_small_parts)
    found = whole(field.walled_field(walls, points, peaks, QUIET, per_cell=True), walls.grid)
    assert found == pytest.approx(expected * 6, abs=1e-3) and set(asked) == {((10, 10), True)}
    if rule == "shortest":
        cells = lattice(30, 40)[:, ::-1] * [1, 1.5]
        apart = detours.distances(xy, cells, [*HOOK, [(33, 30), (33.2, 60)]])
        assert expected.ravel() == pytest.approx(
            peaks @ brute.SHAPES["quartic"](apart / 6), abs=5e-3
        )


@pytest.mark.parametrize(
    ("radius", "straying", "side"), [(6, 0.012, 64), (20, 0.04, 160), (200, 0.25, 256)]
)
@pytest.mark.parametrize("count", [2000, 2001])
def test_walls_are_straightened_and_many_points_merged_by_shares_of_the_radius(
    radius, straying, side, count, monkeypatch
):
    straightened, merged = (
        spy.calls(monkeypatch, field, name) for name in ("straightened", "merged")
    )
    xy = np.random.default_rng(0).uniform(20, 21, (count, 2))
    found = field._detoured(
        walled("shortest", HOOK, radius), xy, np.ones(count), np.full(count, 5.0), QUIET
    )
    assert straightened[0][2] == pytest.approx(straying) and found.side == side
    assert [call[3] for call in merged] == pytest.approx([radius / 20] * (count > 2000))


def test_a_part_is_given_only_the_corners_that_its_points_can_reach():
    walls = walled("shortest", HOOK, 4)
    touched = field._detoured(walls, np.array([(10.0, 4.5)]), np.ones(1), np.ones(1), QUIET)
    corners = touched.part(np.array([0]), Window(0, 0, 30, 40)).args[1]
    assert corners.xy == pytest.approx(np.array([(8.1, 6.4), (11.2, 3.3)]), abs=0.01)
    assert len(touched.part(np.array([0]), Window(0, 13, 30, 20)).args[1].xy) == 1


def test_the_points_that_walls_shut_in_are_counted(log):
    walls = walled("keep", [[(4.2, 3.2), (4.8, 3.2), (4.5, 4.2), (4.2, 3.2)]], 6)
    points = samples(np.array([(4.5, -3.6), (6, -3), (7, -3)]), 12)
    field.walled_field(walls, points, np.ones(3), log)
    assert "may be lost: 1." in log.warned
