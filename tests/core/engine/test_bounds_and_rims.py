"""Error bounds where a rim grazes, and sums at the edges of a grid, an area or the map."""

import numpy as np
import pytest
from scipy import integrate
from shapely.geometry import box
from support import brute, spy
from support.tiles import BALL, DEGREE, GLOBE, PLANE, QUARTIC, idle, samples, sources, whole

from kernel_density.core import Grid, Kernel
from kernel_density.core.engine import (
    cell_means,
    crowds,
    peak,
    points,
    segments,
    sphere,
    sphere_lines,
    stencils,
    sweep,
    zonal,
)
from kernel_density.core.engine.cell_means import CellMeanField, Sharing
from kernel_density.core.engine.convolution import Convolution
from kernel_density.core.engine.tile import Footprint
from kernel_density.core.geometry.polygons import outline

RNG = np.random.default_rng


def mean_along(name, aside, start, length):
    def height(at):
        return float(brute.SHAPES[name](np.hypot(aside, at)))

    tip = [0] if start < 0 < start + length else None
    return integrate.quad(height, start, start + length, points=tip, epsabs=1e-13)[0] / length


@pytest.mark.parametrize("name", ["uniform", "gaussian", "exponential"])
def test_a_rim_that_grazes_a_piece_is_within_its_error(name):
    """The middle one of three Gauss points carries 4/9, where the true mean is 0."""
    footprint = Footprint(Kernel(name), Kernel(name).reach(0.01))
    rim = brute.SHAPES[name](np.array(footprint.cut * (1 - 1e-9)))
    assert segments.quadrature_error(footprint, 0.01) == pytest.approx(1.25 * 4 / 9 * rim, rel=1e-3)


@pytest.mark.parametrize("name", ["triangular", "exponential", "tricube", "cosine"])
@pytest.mark.parametrize("length", [0.3, 0.02])
def test_the_mean_along_a_piece_is_exact_at_any_distance_from_the_tip(name, length):
    aside, start = (
        each.ravel() * length
        for each in np.meshgrid([0, 0.01, 0.3, 1.2], [-2, -1.6, -1, -0.4, 0, 0.2, 0.7])
    )
    found = segments._mean_height(
        aside**2, start, np.full(len(start), length), Footprint(Kernel(name), 9)
    )
    assert found == pytest.approx(
        [mean_along(name, *each, length) for each in zip(aside, start)], abs=2e-8
    )


def test_an_error_counts_whether_the_points_give_too_much_or_too_little():
    x, nodes = np.array([0, 0.1]), np.array([-1, 0, 1]) * 0.6**0.5 / 4
    summed = [(1 - np.abs(at - nodes)) @ [5, 8, 5] / 18 for at in x]
    errors = np.subtract(summed, [mean_along("triangular", 0, at - 0.25, 0.5) for at in x])
    found = segments.quadrature_errors(Footprint(Kernel("triangular")), 0.5, np.zeros(1), x)[0]
    assert errors[0] > 0 > errors[1] and found == pytest.approx(1.25 * np.abs(errors))


def counts(some, grid, frame=PLANE, kernel=Kernel(), **more):  # noqa: B008
    return whole(CellMeanField(some, grid, Sharing(frame, kernel, True, **more)), grid)


def test_narrow_kernels_of_many_widths_are_each_shared_out_as_if_alone():
    grid, kernel = Grid(None, 0, 40, 2, 5, 20, 8), Kernel(axis_ratio=3, angle=20)
    some = samples(RNG(0).uniform(10, 30, (25, 2)), np.geomspace(0.3, 9, 25))
    alone = sum(counts(some.part(slice(n, n + 1)), grid, kernel=kernel) for n in range(25))
    assert counts(some, grid, kernel=kernel) == pytest.approx(alone)


@pytest.mark.parametrize("xy", [(5, 0), (5, 10), (0, 5), (10, 5)])
def test_half_of_a_kernel_on_any_edge_of_the_grid_is_lost(xy):
    assert counts(samples([xy], 1.5), Grid(None, 0, 10, 1, 1, 10, 10)).sum() == pytest.approx(0.5)


@pytest.mark.parametrize(
    "area", [box(-99, -99, 5, 99), box(5, -99, 99, 99), box(-99, -99, 99, 5), box(-99, 5, 99, 99)]
)
def test_half_of_a_kernel_on_any_side_of_an_area_is_cut_off(area):
    found = counts(samples([(5, 5)], 1.5), Grid(None, 0, 10, 1, 1, 10, 10), area=outline([area]))
    assert found.sum() == pytest.approx(0.5)


def test_a_narrow_kernel_round_a_pole_lies_evenly_on_every_meridian():
    found = counts(samples([(7, 90)], DEGREE), Grid(GLOBE.crs, -180, 90, 30, 2, 12, 3), GLOBE)
    assert found.sum(axis=0) == pytest.approx(np.full(12, 1 / 12))


def test_on_a_sliver_the_weight_stays_in_its_own_cell():
    sliver = outline([box(5.499, 0, 5.4991, 10)])
    found = counts(
        samples([(5.49905, 5.5)], 2.4, 3.0),
        Grid(None, 0, 10, 1, 1, 10, 10),
        area=sliver,
        keeps_weight=True,
    )
    assert found[4, 5] == found.sum() == 3


@pytest.mark.parametrize("name", ["quartic", "triangular", "gaussian"])
def test_from_the_fewest_cells_on_their_centres_keep_the_weight_within_a_percent(name):
    """Sharper kernels would need more than the seven cells at which the search stops."""
    kernel = Kernel(name)
    radius, cells = cell_means.fewest_cells(kernel) / kernel.quartic_radius(), np.arange(-60, 61)
    volume = 2 * np.pi * brute.moment(brute.SHAPES[name], 1) * radius**2
    for x, y in ((0, 0), (0.5, 0), (0.5, 0.5)):
        held = brute.SHAPES[name](np.hypot(cells - x, cells[:, None] - y) / radius).sum() / volume
        assert held == pytest.approx(1, abs=0.01)


def test_the_likely_peaks_are_in_the_heaviest_blocks_of_half_a_radius():
    """Each crowd is one block, in a row or a column of another's."""
    grid = Grid(None, 0, 0, 1, 1, 100, 100)
    cells = np.array(
        [(10, 30)] * 5 + [(30, 10)] * 4 + [(30, 15)] * 3 + [(10, 10)] * 2 + [(35, 35)] * 2
    )
    some = samples(grid.centres(*cells.T), 10)
    found = peak.likely_peaks(some, some.weights, grid, 10, None)
    assert found.tolist() == [[10, 30], [30, 10], [30, 15]]


def test_tables_are_kept_through_a_series_and_released_after_it():
    with stencils.kept():
        table = stencils.errors(QUARTIC, 5.0, 0.0)
        stencils.forget()
        assert stencils.errors(QUARTIC, 5.0, 0.0) is table
    assert stencils.errors(QUARTIC, 5.0, 0.0) is not table


def test_a_turned_kernel_is_tabulated_on_every_side():
    footprint = Footprint(Kernel(axis_ratio=2, angle=30), 1, 0.5)
    table = stencils._tabulated(
        lambda rows, columns: footprint.at(rows, columns, 4.0), footprint, (9, 6)
    )
    assert table == pytest.approx(
        footprint.at(np.arange(-9.0, 10)[:, None], np.arange(-6.0, 7), 4.0)
    )


def test_the_bound_stays_above_the_rounding_of_ground_that_no_kernel_reaches():
    plan = Convolution(sources(RNG(0).uniform(0, 9, (500, 2)), 6), (90, 90), QUARTIC, 1)
    assert (np.abs(plan.estimate(idle)) <= plan.error_bound(idle))[30:, 30:].all()


def test_crowds_in_one_row_or_column_of_blocks_are_told_apart():
    def crowd_error(*places):
        return Convolution(sources(places, 5), (90, 90), QUARTIC, 1).crowd_error()

    assert crowd_error((15, 25), (25, 15), (15, 15)) == pytest.approx(crowd_error((15, 15)))
    assert crowd_error((15, 15), (16, 16)) == pytest.approx(2 * crowd_error((15, 15)))


def test_a_sample_beyond_the_tile_touches_its_last_cell_alone():
    task = points._Task(sources([(30, 30)], 2), (9, 7), QUARTIC, 0, 1, idle)
    assert task.touched() == (8, 6, 1, 1)


@pytest.mark.parametrize(("wanted", "step"), [(1.5, 1), (5, 4), (0.4, 1 / 3)])
def test_a_step_is_a_power_of_two_or_divides_a_cell(wanted, step):
    assert points._allowed_step(wanted) == step


def test_a_point_that_strays_from_its_run_is_a_run_of_its_own():
    places = np.vstack([RNG(0).uniform(0, 1e-3, (999, 2)), [(1, 1)]])
    runs = crowds.Runs(places, np.ones(1000), 200)
    stray = runs.tree.query((1, 1))
    assert stray[0] == pytest.approx(0, abs=1e-6) and runs.sizes[stray[1]] == 1
    assert runs.tree.n < 250


def test_a_small_kernel_among_swept_ones_is_summed_apart_and_added(monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setenv("KDE_NUMBA", "1")
    grid = Grid(GLOBE.crs, 0, 60.3, 0.01, 0.01, 40, 30)
    bands = [samples([(0.2, 60.15)], radius) for radius in (700.0, 5000.0)]
    apart = spy.calls(monkeypatch, sphere, "sum_on_globe")
    found = sphere._sweep_on_globe(bands, grid, BALL, QUARTIC, False, idle)
    assert [band.radii[0] for band in apart[0][0]] == [700]
    assert found == pytest.approx(
        sphere.sum_on_globe(bands, grid, BALL, QUARTIC, False, idle), abs=1e-4
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_a_lattice_on_the_globe_bounds_its_error_for_weights_of_any_size_and_sign(sign):
    grid, radius = Grid(GLOBE.crs, 0, 80, 1, 1, 12, 30), 4 * DEGREE
    some = samples(
        [(6, 75), (5, 60), (-9, 78)], radius, sign * np.array([1e50, 1e-3, 3e49]), (0.2, 0.1)
    )
    plan = zonal.ZonalLattice(some, grid, GLOBE, QUARTIC, 3)
    exact = sphere_lines._exactly(
        some, grid, sphere_lines._Sum(GLOBE, QUARTIC, radius, 0.1, False), idle
    )
    errors, bound = np.abs(plan.estimate(idle) - exact), plan.error_bound(idle)
    assert (errors <= bound + 1e43).all() and bound.max() < 0.05 * np.abs(exact).max()


def test_a_long_chord_reaches_cells_beyond_a_radius_from_its_middle():
    grid, radius = Grid(GLOBE.crs, -3, 0.05, 0.1, 0.1, 60, 1), DEGREE
    some = samples([(0, 0), (0, 0)], radius, [1, 0], [(0.25, 0), (0.001, 0)])
    found = sphere_lines._exactly(
        some, grid, sphere_lines._Sum(GLOBE, QUARTIC, radius, 1e3, False), idle
    )[0]
    assert found == pytest.approx(
        [mean_along("quartic", 0, x - 0.25, 0.5) for x in grid.x], abs=1e-5
    )


def test_the_floor_of_lines_on_the_globe_is_sought_in_blocks_of_their_radius(monkeypatch):
    asked = spy.calls(monkeypatch, sphere_lines, "likely_peaks")
    some = samples([(1, 1)], 3 * DEGREE, 1.0, (0.1, 0))
    sphere_lines.SphereLinesField(
        some, some.weights, Grid(GLOBE.crs, 0, 2, 0.5, 0.25, 4, 8), GLOBE, Kernel(), 1e-3
    )
    assert asked[0][3] == pytest.approx(12)


@pytest.mark.parametrize("name", ["quartic", "uniform"])
def test_a_cell_exactly_on_the_rim_is_the_same_by_every_method(name):
    """The cell 3 down and 4 across is 5 away."""
    footprint, one = Footprint(Kernel(name)), sources([(6, 6)], 5)
    found = sweep.sweep_sum(one, (13, 13), footprint, idle)
    assert found[[9, 6, 1, 11], [10, 11, 6, 6]] == pytest.approx(
        [float(name == "uniform")] * 4, abs=1e-9
    )
