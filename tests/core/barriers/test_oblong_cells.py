"""Barriers on cells that are far from square, and the sharp kernels that a lattice must blur."""

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import LineString, box
from support import spy
from support.tiles import PLANE, idle, samples, whole

from kernel_density.core import Barriers, Grid, Kernel
from kernel_density.core.barriers import field, thinning
from kernel_density.core.barriers.cells import crossed_cells
from kernel_density.core.barriers.layer import BarrierLayer
from kernel_density.core.barriers.reflecting import Reflecting
from kernel_density.core.barriers.walls import Walls
from kernel_density.core.engine.tile import Footprint
from kernel_density.core.geometry.segments import Segments
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.samples.lines import Lines

RNG = np.random.default_rng


def segments(*lines):
    return Segments.around([np.array(line, float) for line in lines])


def walls_on(grid, line, rule="keep", radius=8.0, means=False):
    return Walls(segments(line), rule, grid, PLANE, Kernel(), radius, 1e-4, means)


@pytest.mark.parametrize("aspect", [0.3, 3])
def test_the_cells_that_a_wall_enters(aspect):
    line = [(0.7, 0.2 * aspect), (6.2, 3.9 * aspect)]
    expected = [
        [
            LineString(line).intersects(
                box(x - 0.5, (y - 0.5) * aspect, x + 0.5, (y + 0.5) * aspect)
            )
            for x in range(8)
        ]
        for y in range(6)
    ]
    assert crossed_cells(segments(line), (6, 8), aspect).tolist() == expected


@pytest.mark.parametrize("rule", ["keep", "shortest"])
@pytest.mark.parametrize("height", [0.25, 2])
def test_a_window_far_from_its_points_gets_its_part_of_the_whole(rule, height):
    grid = Grid(None, 0, 24, 1, height, 24, int(24 / height))
    walls, some = walls_on(grid, [(9.3, 6), (9.3, 18)], rule), samples([(11.2, 12.1)], 8)
    _, touched = field.touched_apart(walls, some, some.weights, QUIET)
    expected = whole(touched, grid)
    for window in grid.windows(int(6 / height), 18):
        job = touched.job(window)
        found = np.zeros(window.shape) if job is None else job(idle)
        assert found == pytest.approx(expected[window.slices], abs=2e-3)
    assert expected[: int(6 / height)].max() > 0.05


@pytest.mark.parametrize("xy", [(-3, 5), (13, 5), (5, -3), (5, 13)])
def test_a_touched_kernel_beyond_any_side_of_the_grid_still_reaches_it(xy):
    grid, some = Grid(None, 0, 10, 1, 1, 10, 10), samples([xy], 8)
    outwards = np.subtract(xy, 5) / 8
    stub = [xy + 7 * outwards, xy + 7.5 * outwards]
    found = whole(
        field.walled_field(walls_on(grid, stub, "shortest"), some, some.weights, QUIET), grid
    )
    assert found.max() == pytest.approx((1 - (3.5**2 + 0.5**2) / 64) ** 2)


def test_narrow_kernels_with_and_without_a_wall_keep_their_weights_and_leave_zeros():
    grid, some = Grid(None, 0, 20, 1, 1, 20, 20), samples([(5.2, 5), (15, 15)], 1.5)
    found = whole(
        field.walled_field(
            walls_on(grid, [(5, 0), (5, 20)], radius=1.5, means=True), some, some.weights, QUIET
        ),
        grid,
    )
    assert found.sum() == pytest.approx(2 * np.pi * 1.5**2 / 3, rel=1e-3) and found[0, 0] == 0


@pytest.mark.parametrize("height", [0.25, 3])
def test_a_points_home_is_the_nearest_centre_in_sight(height):
    grid = Grid(None, 0, 12, 1, height, 12, int(12 / height))
    line = [(-5, 1.1), (17, 10.3)]
    walls, xy = walls_on(grid, line), RNG(0).uniform(3, 9, (150, 2))
    places = walls.place(xy)
    homes, found = walls.homes(places, walls.clearances(places))
    centres = grid.centres(homes[:, 1], homes[:, 0])
    assert not any(
        LineString(line).crosses(LineString(pair)) for pair in zip(xy[found], centres[found])
    )
    assert found.all() and (np.abs(centres - xy) <= 1.5 * np.array([1, height])).all()


def test_without_walls_or_without_places_nothing_is_parted():
    grid, none = Grid(None, 0, 9, 1, 1, 9, 9), np.zeros((0, 2))
    assert walls_on(grid, [(5, 0), (5, 9)]).are_parted(none, none).tolist() == []
    assert walls_on(grid, [(5e3, 0), (5e3, 9)]).are_parted(
        np.ones((1, 2)), np.full((1, 2), 8.0)
    ).tolist() == [False]


def test_a_flat_kernel_rings_by_under_five_percent_on_the_lattice():
    rule, centre = Reflecting(Footprint(Kernel("uniform")), 30, False), np.array([(40, 40)])
    found = rule.sum(segments(), centre * 1.0, centre, np.ones(1), (81, 81), idle)
    assert found[np.hypot(*(np.indices((81, 81)) - 40)) < 26] == pytest.approx(1, abs=0.05)


def test_free_points_merge_by_squares_and_those_near_a_wall_stay():
    xy = np.array([(0.1, 0.1), (0.3, 0.3), (0.5, 0.1), (0.2, 0.2001), (0.6, 0.6)])
    places, peaks = thinning.merged(
        xy, np.array([1.0, 3, 5, 7, 9]), np.array([9, 9, 9, 0.1, 9]), 0.4
    )
    assert dict(zip(peaks, map(tuple, places.round(9)))) == {
        4: (0.25, 0.25),
        5: (0.5, 0.1),
        7: (0.2, 0.2001),
        9: (0.6, 0.6),
    }


@pytest.mark.parametrize("aspect", [0.2, 1])
def test_a_straightened_wall_leaves_every_centre_on_its_side(aspect):
    """It runs up a column of centres, and bulges round one of them."""
    for row in range(3, 40, 4):
        y = row * aspect
        line = [
            (-0.01, 0),
            (-0.01, y - 0.45 * aspect),
            (0.02, y - 0.4 * aspect),
            (0.02, y + 0.4 * aspect),
            (-0.01, y + 0.45 * aspect),
            (-0.01, 50),
        ]
        kept = thinning.straightened(segments(line), np.zeros((0, 2)), 0.04, aspect)
        assert LineString([*kept.start, kept.end[-1]]).intersects(LineString([(0, y), (1, y)]))


def test_barriers_are_fetched_again_only_for_a_longer_reach(monkeypatch):
    fetched = spy.calls(monkeypatch, Lines, "near")
    layer = BarrierLayer(Barriers([[(0, 0), (1, 1)]]), None, QUIET)
    for metres in (100, 50, 200):
        layer.near(PLANE, None, metres)
    assert [each[-1] for each in fetched] == [100, 200]


def test_a_cut_along_the_180th_meridian_is_no_shore_but_a_line_from_side_to_side_is(log):
    lines = [[(180, 0), (180, 9)], [(-180, 0), (-180, 9)], [(-180, 5), (180, 5)]]
    BarrierLayer(Barriers(lines), CRS(4326), log)
    assert "block nothing: 2" in log.warned
