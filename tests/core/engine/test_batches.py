"""Work is done in batches that fill the memory allowed, and looks at no more than it needs."""

import math

import numpy as np
import pytest
from support import brute, spy
from support.tiles import (
    BALL,
    DEGREE,
    GLOBE,
    PLANE,
    QUARTIC,
    idle,
    lattice,
    samples,
    sources,
    whole,
)

from kernel_density.core import Grid, Kernel
from kernel_density.core.crs.frame import Frame
from kernel_density.core.engine import (
    cell_means,
    direct,
    planar,
    points,
    scattered,
    segments,
    sphere,
    stencils,
)
from kernel_density.core.engine.index import BlockIndex
from kernel_density.core.engine.peak import likely_peaks, split_budget
from kernel_density.core.engine.tile import Footprint, most_within_reach
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.model.grid import Window

pytestmark = pytest.mark.usefixtures("numpy_alone")
RNG = np.random.default_rng
FLAT = Footprint(Kernel(), aspect=2.0)


def fills(sizes, limit, one):
    """Whether the largest batch holds as many items of size `one` as fit."""
    return max(sizes) == limit // one * one


def test_direct_sums(monkeypatch):
    monkeypatch.setattr(direct, "CHUNK_CELLS", 5000)
    monkeypatch.setattr(direct, "_best_block", lambda *_: (0, 1))
    heights, added = (
        spy.results(monkeypatch, direct, "_heights"),
        spy.calls(monkeypatch, direct, "add_boxes"),
    )
    direct.direct_sum(sources(lattice(20, 20) + 9.2, 6.3), (40, 40), FLAT, 1, idle)
    assert fills([each.size for each in heights], 5000, 7 * 13)
    assert fills([call[3].size for call in added], 5000, 7 * 13)


@pytest.mark.parametrize("block", [1, 3, 4])
def test_samples_of_one_block_are_added_as_one_box(block, monkeypatch):
    monkeypatch.setattr(direct, "_best_block", lambda *_: (0, block))
    added, at = spy.calls(monkeypatch, direct, "add_boxes"), RNG(0).uniform(-2, [43, 300], (900, 2))
    found = direct.direct_sum(sources(at, 2.3), (41, 298), QUARTIC, 0, idle)
    corners = [corner for call in added for corner in zip(call[1], call[2])]
    assert len(corners) == len(set(corners))
    expected = brute.density(lattice(41, 298)[::7], at, 2.3) * np.pi * 2.3**2 / 3e6
    assert found.ravel()[::7] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("footprint", "box", "rounding"),
    [
        (QUARTIC, (20, 20), 2e-6),
        (QUARTIC, (20, 90), 6e-6),
        (Footprint(Kernel("gaussian")), (9, 9), np.inf),
    ],
)
def test_float32_serves_where_its_rounding_fits_the_budget(footprint, box, rounding):
    stack = sources(np.zeros((5, 2)), 10)
    assert not direct._float32_suffices(stack, box, footprint, min(5 * rounding * 0.99, 1))
    assert direct._float32_suffices(stack, box, footprint, 5 * rounding * 1.01) == (rounding < 1)


def test_exact_segments(monkeypatch):
    monkeypatch.setattr(segments, "CHUNK_CELLS", 80_000)
    added = spy.calls(monkeypatch, segments, "add_boxes")
    rows = RNG(0).permutation(lattice(9, 9)) + 20
    segments.sum_segments(sources(rows, 6.2, halves=(1, -2)), (50, 50), FLAT, 0, idle)
    assert fills([call[3].size for call in added], 10_000, 9 * 17)
    assert (np.diff(np.concatenate([call[1] for call in added])) >= 0).all()


def test_segments_as_points_share_the_budget_and_are_no_shorter_than_it_needs(monkeypatch):
    monkeypatch.setattr(segments, "_POINT_NS", 0)
    monkeypatch.setattr(segments, "_MOST_POINTS", 30)
    summed, lines = (
        spy.calls(monkeypatch, segments, "sum_points"),
        sources(np.full((4, 2), 30), 20, halves=[(0, 5)] * 3 + [(0, 0.1)]),
    )
    for step, pieces in ((0, 1), (1, 2), (4, 2), (5, 3), (9, 5)):
        error = 4 * segments.quadrature_error(QUARTIC, 0.5 / 2 ** (step / 4))
        segments.sum_segments(lines, (60, 60), QUARTIC, 2.0001 * error, idle)
        assert sum(len(call[0]) for call in summed) == 3 * (3 * pieces + 1)
        assert sum(call[3] for call in summed) == pytest.approx(error, rel=1e-3)
        assert len(summed) == 1 + (pieces == 5)
        summed.clear()


def test_kernels_on_the_globe_get_boxes_of_about_their_own_width(monkeypatch):
    monkeypatch.setattr(sphere, "CHUNK_CELLS", 40_000)
    added, grid = (
        spy.calls(monkeypatch, sphere, "add_boxes"),
        Grid(None, -20, 80, 0.1, 0.2, 400, 400),
    )
    latitudes = np.append(np.full(200, 1.0), np.linspace(2, 75, 60))
    some = samples(np.column_stack([np.zeros(260), latitudes]), 0.73 * DEGREE)
    sphere.sum_on_globe([some], grid, BALL, QUARTIC, False, idle)
    assert fills(
        [call[3].size for call in added if call[3].shape[2] == added[0][3].shape[2]],
        10_000,
        added[0][3][0].size,
    )
    needed = (8 * (14.6 / np.cos(np.radians(latitudes)) + 1)).sum()
    assert sum(call[3].size for call in added) < 1.1 * needed and len(added) < 20


def test_narrow_kernels(monkeypatch):
    monkeypatch.setattr(cell_means, "CHUNK_CELLS", 40_000)
    amounts, grid = (
        spy.results(monkeypatch, cell_means, "_amounts"),
        Grid(None, 0, 30, 1, 1, 30, 30),
    )
    field = cell_means.CellMeanField(
        samples(lattice(20, 20) + 5, 2.2), grid, cell_means.Sharing(PLANE, Kernel(axis_ratio=4))
    )
    whole(field, grid)
    # A quarter of the short half-axis is 0.275 cells, so they are cut into four.
    assert {each.shape[1:] for each in amounts} == {(2 * 18 + 1, 2 * 4 + 1)}
    assert fills([each.size for each in amounts], 10_000, 37 * 9)


@pytest.mark.parametrize("kernel", [Kernel(), Kernel("gaussian"), Kernel(axis_ratio=3, angle=70)])
@pytest.mark.parametrize("halves", [None, (7, 3)])
def test_narrow_kernels_take_the_same_steps_in_any_unit(kernel, halves, monkeypatch):
    amounts, found = spy.results(monkeypatch, cell_means, "_amounts"), []
    for unit in (1.0, 0.125, 64.0):
        amounts.clear()
        grid = Grid(None, 0, 60 / unit, 3 / unit, 4 / unit, 20, 15)
        some = samples(
            np.array([(-6.5, 20), (31, 29), (33, 64.2)]) / unit,
            [3, 1e-9, 4.1],
            halves=halves and np.divide(halves, unit),
        )
        field = cell_means.CellMeanField(
            some, grid, cell_means.Sharing(Frame(None, unit), kernel, True)
        )
        found.append(
            (whole(field, grid).tolist(), [each.shape for each in amounts], field.index.reach)
        )
    assert found[0] == found[1] == found[2]
    reach = max(Footprint(kernel, kernel.reach(1e-6)).reach(4.1)) / 3 + (8 if halves else 0) + 1
    assert found[0][2] == pytest.approx((reach, reach))
    assert sum(shape[0] for shape in found[0][1]) >= (
        math.ceil(2 * np.hypot(7, 3) / (3 / 8)) if halves else 1
    )


def test_on_the_globe_a_cell_is_cut_by_its_size_on_the_ground():
    sharing, grid = cell_means.Sharing(GLOBE, Kernel("gaussian")), Grid(None, 0, 70, 1, 1, 9, 20)
    parts, halves = cell_means._parts_of_cells(samples([(4, 60)], 0.1 * DEGREE), grid, sharing)
    quartic, cut = 0.1 * 8**0.5, 0.1 * math.sqrt(2 * math.log(1e6))
    assert parts.ravel().tolist() == [math.ceil(4 / quartic), math.ceil(2 / quartic)]
    assert halves.ravel().tolist() == np.rint(cut * parts.ravel() * [1, 2]).tolist()


@pytest.mark.parametrize("name", ["quartic", "triangular", "gaussian", "epanechnikov", "triweight"])
def test_cell_centres_keep_a_kernels_weight_within_a_percent_down_to_its_fewest_cells(name):
    kernel, cells = Kernel(name), lattice(61, 61) - 30

    def error(width):
        radius = width / kernel.quartic_radius()
        return max(
            abs(brute.density(cells, [at], radius, kernel=name).sum() / 1e6 - 1)
            for at in lattice(4, 4, 1 / 6)
        )

    fewest = cell_means.fewest_cells(Kernel(name, axis_ratio=3, angle=20))
    assert all(error(width) <= 0.01 for width in np.arange(fewest, 6.95, 0.1)[:8])
    assert fewest == 2.5 or error(fewest - 0.1) > 0.01
    oblong = cell_means.narrowest_radius(kernel, Grid(None, 0, 0, 2, 5, 9, 9), Frame(None, 0.3))
    assert oblong == pytest.approx(fewest * 1.5 / kernel.quartic_radius())


@pytest.mark.parametrize(("cells", "block"), [((300, 200), (16, 16)), ((9000, 300), (36.08, 16))])
def test_an_index_gives_what_is_within_reach_and_at_most_a_block_more(cells, block):
    grid, reach = Grid(None, 0, 0, 2, 3, *cells[::-1]), np.array([10, 25])
    at = RNG(0).uniform(-90, np.add(cells, 90), (20_000, 2))
    index = BlockIndex(grid.centres(*at.T), grid, tuple(reach))
    assert index.block == pytest.approx(block)
    for window in (
        Window(0, 0, 70, 40),
        Window(cells[0] - 54, cells[1] - 39, 54, 39),
        Window(102, 87, 1, 1),
    ):
        beyond = np.maximum(window[:2] - at, at - np.add(window[:2], window.shape) + 1) - reach
        near = index.near(window)
        assert set(np.flatnonzero((beyond <= 0).all(axis=1))) <= set(near)
        assert (beyond[near] <= np.add(block, 0.02)).all()


@pytest.mark.parametrize(
    ("kernel", "radius", "halves", "cells", "tile"),
    [
        ("quartic", 127.9, None, (3000, 3000), (512, 512)),
        ("quartic", 128.1, None, (5000, 3000), (1024, 1024)),
        ("quartic", 23.9, (1, 1), (3000, 3000), (256, 256)),
        ("quartic", 24.1, (1, 1), (3000, 3000), (512, 512)),
        ("uniform", 9, None, (3000, 3000), (256, 2048)),
        ("quartic", 9, None, (600, 1700), (304, 432)),
        ("quartic", 9, None, (600, 2100), (512, 512)),
    ],
)
def test_tiles_are_larger_for_wider_kernels_and_equal_on_a_small_grid(
    kernel, radius, halves, cells, tile
):
    some, grid = (
        samples([(5, -5)] * 3, np.array([0.5, 1, 7]) * radius * 0.6, halves=halves),
        Grid(None, 0, 0, 2, 4, *cells[::-1]),
    )
    field = planar.PlanarField(some, some.weights, grid, 0.3, Kernel(kernel), 1e-4)
    assert field.windows[0].shape == tile
    reach = np.array([3.5, 7]) * radius + (np.divide(halves, [4, 2]) if halves else 0)
    assert field.bands[-1].index.reach == pytest.approx(reach)


def test_the_budget_is_a_share_of_the_weighted_peak():
    some, grid = (
        samples([(10.5, -10.5), (80.5, -10.5)], 9, [0.25, -7]),
        Grid(None, 0, 0, 1, 1, 99, 20),
    )
    field = planar.PlanarField(some, some.weights, grid, 1, Kernel(), 1e-3)
    assert field.budget == pytest.approx(7 * (1e-3 - 1e-7), rel=1e-9)
    hidden = planar.PlanarField(
        some, some.weights, grid, 1, Kernel(), 1e-3, lambda xy: xy[:, 0] < 0
    )
    assert hidden.budget == 0 and split_budget(0, 5, 9, True) == (1e-7, 0)


def test_the_peak_is_sought_where_blocks_of_half_a_radius_weigh_most():
    grid = Grid(None, -0.5, 0.5, 1, 1, 200, 200)

    def best(*rows):
        at, weights = np.array([row[:2] for row in rows], float), [row[2] for row in rows]
        some = samples(at[:, ::-1] * [1, -1], 1, weights)
        return likely_peaks(some, some.weights, grid, 20, None)[0].tolist()

    extremes = (150, 150, 5), (180, 180, 0.1)  # which count twice
    assert best((30, 40, 4), (39, 49, 4.5), (35, 45, 4), *extremes) == [39, 49]
    assert best((30, 40, 4), (39, 50, 4.5), (40, 40, 4), (41, 30, 4), *extremes) == [150, 150]
    # A twentieth is left of a weight that lies a radius off the grid.
    assert best((-20, 40, 55), *extremes[:1], (90, 9, 1), extremes[1]) == [0, 40]
    assert best((-20, 40, 45), *extremes[:1], (90, 9, 1), extremes[1]) == [150, 150]


def test_in_a_survey_each_sample_stands_for_those_left_out():
    xy, weights = np.tile([(9.0, -9)], (60_000, 1)), np.ones(60_000)
    xy[1], weights[1] = (90, -90), 40_000
    found = likely_peaks(samples(xy, 1), weights, Grid(None, -0.5, 0.5, 1, 1, 99, 99), 4, None)
    assert found.tolist() == [[9, 9], [90, 90]]


@pytest.mark.parametrize("radius", [2.0, 12.0])
def test_the_most_within_reach_is_that_of_a_square_a_little_wider_than_the_kernel(radius):
    at, peaks = RNG(4).normal([-50, 900], [9, 25], (500, 2)), RNG(5).normal(0, 1, 500)
    side = max(radius / 4, 1)
    blocks = (at - at.min(axis=0)) // side
    corners = lattice(*(blocks.max(axis=0).astype(int) + 1))
    held = ((blocks[None] >= corners[:, None]) & (blocks[None] < corners[:, None] + 9)).all(axis=2)
    found = most_within_reach(sources(at, radius * (1 - 1e-11), peaks), QUARTIC)
    assert found == pytest.approx((held @ np.abs(peaks)).max())


def test_segments_reach_as_far_as_their_ends_whichever_way_they_point():
    lines = sources([(-7, 5), (5, -8), (-7, 9)], 4, -2.0, [(-3.5, 0), (0, -4.5), (1, 2)])
    assert lines.reach(QUARTIC) == pytest.approx((7.5, 8.5)) and lines.total_peak == 6
    assert len(lines.reaching((20, 20), QUARTIC)) == 2


def test_only_the_touched_part_of_a_tile_is_summed_unless_that_is_most_of_it(monkeypatch):
    summed = spy.calls(monkeypatch, points._Task, "values")
    for at in (
        [(10, 10), (20, 30)],
        [(-3, -3), (45, 58)],
        [(-3, -3), (45, 74)],
        [(52, 103)],
        [(-4, -4)],
    ):
        points.sum_points(sources(at, 4.5), (50, 100), QUARTIC, 0, idle)
    assert [call[0].shape for call in summed] == [(20, 30), (50, 63), (50, 100), (3, 2), (1, 1)]


@pytest.mark.parametrize(("radius", "step"), [(40, 1), (191, 2), (193, 4), ([100, 193], 8)])
def test_the_first_lattice_has_48_nodes_to_a_radius_or_24_if_radii_vary(radius, step, monkeypatch):
    monkeypatch.setattr(points._Task, "values", lambda task: np.full(task.shape, task.step))
    assert points.sum_points(sources(lattice(1, 2), radius), (9, 9), QUARTIC, 1, idle)[0, 0] == step


@pytest.mark.parametrize(
    ("kernel", "step", "error", "method", "finer"),
    [
        ("quartic", 1, 4.1**3, "direct", 1 / 5),
        ("gaussian", 1, 4.1**3, "direct", 1 / 5),
        ("epanechnikov", 1, 4.1**2, "direct", 1 / 5),
        ("uniform", 1, 4.1, "direct", 1 / 5),
        ("uniform", 1, 1e9, "direct", 1e-4),
        ("quartic", 1, 4.1**3, "lattice", 1 / 2),
        ("quartic", 1 / 4, 1.4**3, "lattice", 1 / 6),
        ("quartic", 1 / 4, 2.3**3, "lattice", 1 / 8),
        ("quartic", 16, 3.9**3 * points.INTERPOLATION_GAIN, "direct", 4),
        ("quartic", 2, 1.9**3 * points.INTERPOLATION_GAIN, "direct", 1),
    ],
)
def test_a_lattice_is_refined_by_the_order_of_its_error(
    kernel, step, error, method, finer, monkeypatch
):
    monkeypatch.setattr(points._Task, "method", method)
    task = points._Task(sources([(0, 0)], 9), (9, 9), Footprint(Kernel(kernel)), 0.5, step, idle)
    assert task._finer(0.5 * error).step == pytest.approx(finer)


@pytest.mark.parametrize(("radius", "side"), [(9, 16), (50, 25)])
def test_patches_are_the_blocks_whose_bound_is_over_the_budget(radius, side):
    bound = np.zeros((140, 190))
    bound[0, 0], bound[3 * side, 4 * side + 1], bound[4 * side, 5 * side] = 2, 3, 4
    task = points._Task(sources([(0, 0)], radius), bound.shape, FLAT, 1, 1, idle)
    found = [window for window, _ in task._patches(bound)]
    assert found == [(0, 0, side, side), (3 * side, 4 * side, 2 * side, 2 * side)]


@pytest.mark.parametrize(
    ("shape", "radius", "can"),
    [((9, 60), 27.5, True), ((9, 60), 28.5, False), ((33, 9), 2, True), ((32, 32), 2, False)],
)
def test_a_tile_is_quartered_only_if_that_shrinks_its_lattice(shape, radius, can):
    assert points._Task(sources([(0, 0)], radius), shape, FLAT, 1, 1, idle)._can_quarter() == can


def test_no_lattice_is_exact_and_none_may_be_vast(monkeypatch):
    def methods(budget):
        return set(points._Task(sources([(0, 0)], 30), (9, 9), QUARTIC, budget, 1, idle).costs)

    size = points.Convolution(sources([(0, 0)], 30), (9, 9), QUARTIC, 1).size
    monkeypatch.setattr(points, "_MOST_NODES", size / 4)
    assert methods(1) - methods(0) == {"lattice"}
    monkeypatch.setattr(points, "_MOST_NODES", size / 4.1)
    assert "lattice" not in methods(1)


def test_a_stencil_holds_its_kernel_and_two_nodes_more():
    assert stencils.half_size(FLAT, 8.4) == (5 + 2, 9 + 2)
    assert stencils.errors(FLAT, 8.4, math.log(2)).shape == (2 * (9 + 2) + 1, 2 * (17 + 2) + 1)


@pytest.mark.parametrize("frame", [Frame(None, 0.5), GLOBE])
def test_a_helper_grid_has_three_cells_to_spare(frame):
    cell = 0.25 if frame.is_geodesic else 0.1
    grid = scattered._helper_grid(
        np.array([(1, 2), (4.02, 3.01)]), frame, 2 * frame.metres_per_unit
    )
    assert grid.cell_width == grid.cell_height == pytest.approx(cell)
    spare = (np.subtract(grid.bounds, (1, 2, 4.02, 3.01)) * [-1, -1, 1, 1] / cell).round(6)
    assert spare[0] == spare[3] == 3 and (spare >= 3).all() and (spare < 4).all()


@pytest.mark.parametrize("count", [500, 4500])
def test_pairs_are_counted_on_a_survey_and_summed_a_million_at_a_time(count, monkeypatch):
    xy, kernel = RNG(0).uniform(0, 1000, (count, 2)), Kernel("gaussian")
    summed, parts = (
        spy.calls(monkeypatch, scattered, "_by_pairs"),
        spy.calls(monkeypatch, scattered, "chunks"),
    )
    scattered.sum_at_samples(samples(xy, 5), np.ones(count), PLANE, kernel, QUIET)
    every = 1 + count // 2000
    apart = np.hypot(*(xy[::every, None] - xy[::every]).T)
    pairs = count + every**2 * np.count_nonzero((apart > 0) & (apart <= 5 * kernel.reach(1e-7)))
    assert summed[0][5] == pairs and parts[0][1] * pairs / count == pytest.approx(1e6)


def test_narrow_kernels_of_many_sizes_each_keep_their_weight_or_lose_what_is_off_the_grid():
    grid, radii = Grid(None, 0, 30, 1, 3, 40, 10), np.geomspace(0.05, 4, 7)
    xy = np.column_stack([np.linspace(5, 35, 7), np.full(7, 15.0)])
    for y, share in ((15, 1), (0, 0.5), (30, 0.5)):
        field = cell_means.CellMeanField(
            samples(xy * [1, y / 15], radii), grid, cell_means.Sharing(PLANE, Kernel(), True)
        )
        values = whole(field, grid)
        assert values.sum() == pytest.approx(7 * share, rel=1e-6)
        assert values.sum(axis=0) @ grid.x / values.sum() == pytest.approx(20, abs=0.01)
    alone = whole(
        cell_means.CellMeanField(
            samples(xy[-1:], 4), grid, cell_means.Sharing(PLANE, Kernel(), True)
        ),
        grid,
    )
    together = whole(
        cell_means.CellMeanField(
            samples(xy, radii), grid, cell_means.Sharing(PLANE, Kernel(), True)
        ),
        grid,
    )
    assert together[:, 33:] == pytest.approx(alone[:, 33:])


@pytest.mark.parametrize("step", [0.5, 2])
def test_a_lattice_that_errs_everywhere_or_in_its_crowds_is_given_up_before_its_bound(
    step, monkeypatch
):
    bounds, finer = (
        spy.calls(monkeypatch, points.Convolution, "error_bound"),
        spy.calls(monkeypatch, points._Task, "_finer"),
    )
    some = sources(RNG(0).uniform(0, 9, (50, 2)), 6)
    plan = points.Convolution(some, (90, 90), QUARTIC, step)
    for budget, error in (
        (plan.mean_error() / 2, 4 * plan.mean_error()),
        (2 * plan.mean_error(), plan.crowd_error()),
    ):
        finer.clear()
        points._Task(some, (90, 90), QUARTIC, budget, step, idle)._on_lattice()
        assert finer[0][1] == pytest.approx(error) and not bounds


def test_error_tables_are_released_after_a_sum_unless_they_are_kept():
    stencils.errors(QUARTIC, 3.0, 0.0)
    with stencils.kept():
        stencils.forget()
        assert stencils.errors.cache_info().currsize
    assert not stencils.errors.cache_info().currsize
