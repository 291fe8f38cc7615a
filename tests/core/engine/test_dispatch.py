"""The engine does no more work than it must. Work is counted here, and timed in the benchmark."""

import numpy as np
import pytest
from support import brute, spy
from support.tiles import idle

from kernel_density.core import Grid, Kernel, Projection, line_density, point_density
from kernel_density.core.engine import direct, peak, planar, points, quadratic, segments, stencils
from kernel_density.core.engine.convolution import Convolution
from kernel_density.core.engine.index import BlockIndex
from kernel_density.core.engine.tile import Footprint, Sources, most_within_reach
from kernel_density.core.model.grid import Window
from kernel_density.core.samples.samples import Samples

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
RNG = np.random.default_rng(0)
QUARTIC = Footprint(Kernel())


def scattered(count, radius, side=400):
    row, column = np.random.default_rng(1).uniform(0, side, (2, count))
    return Sources(row, column, np.ones(count), np.broadcast_to(np.float64(radius), count))


@pytest.mark.parametrize(
    ("count", "radius", "kernel", "method"),
    [
        (5, 60, "quartic", "direct"),
        (50, 20, "uniform", "direct"),
        (200_000, 2, "quartic", "direct"),
        (20_000, 60, "quartic", "lattice"),
        (3_000, 150, "gaussian", "lattice"),
        (3_000, 60, "uniform", "sweep"),
    ],
)
@pytest.mark.usefixtures("numpy_alone")
def test_each_method_serves_the_work_that_it_suits(count, radius, kernel, method, monkeypatch):
    ran = {
        "direct": spy.calls(monkeypatch, points, "direct_sum"),
        "sweep": spy.calls(monkeypatch, points, "sweep_sum"),
        "lattice": spy.calls(monkeypatch, Convolution, "estimate"),
    }
    xy = RNG.uniform(0, 400, (count, 2))
    assert point_density(
        xy, crs=None, radius=radius, pixel_size=1, kernel=kernel, extent=(0, 0, 400, 400)
    ).values.any()
    assert [name for name, calls in ran.items() if calls] == [method]
    assert (
        sum(np.prod(call[0].shape if method == "lattice" else call[1]) for call in ran[method])
        <= 400**2
    )


@pytest.mark.usefixtures("numpy_alone")
def test_the_costs_grow_as_the_guide_says():
    def costs(count, radius, side=4000):
        sources, shape = scattered(count, radius, side), (side, side)
        lattice = Convolution(sources, shape, QUARTIC, 1).cost
        return np.array(
            [
                direct.direct_cost(sources, shape, QUARTIC),
                points.sweep_cost(sources, shape, QUARTIC, np.inf),
                lattice,
            ]
        )

    usual = costs(100_000, 100)
    assert costs(200_000, 100) / usual == pytest.approx([2, 2, 1], rel=0.15)
    assert costs(100_000, 200) / usual == pytest.approx([4, 2, 1], rel=0.15)
    assert costs(100_000, 100, 8000)[2] / usual[2] == pytest.approx(4, rel=0.1)


def test_a_crowd_on_one_spot_gets_a_patch_and_the_rest_keeps_its_lattice(monkeypatch):
    lattices, exact = (
        spy.calls(monkeypatch, Convolution, "estimate"),
        spy.calls(monkeypatch, points._Task, "values"),
    )
    xy = np.vstack([RNG.uniform(0, 500, (30_000, 2)), RNG.normal(250, 0.3, (3000, 2))])
    surface = point_density(
        xy, crs=None, radius=60, pixel_size=1, kernel="triangular", extent=(0, 0, 500, 500)
    )
    cells = np.array([[250, 250], [249, 251], [250, 190], [30, 400]])
    expected = brute.density(
        brute.centres(surface.grid)[tuple(cells.T)], xy[::-1], 60, kernel="triangular"
    )
    assert brute.error_of_peak(surface.values[tuple(cells.T)], expected) <= 1e-4
    assert lattices[0][0].shape == (500, 500) and 0 < np.prod(exact[-1][0].shape) < 200**2


@pytest.mark.usefixtures("numpy_alone")
def test_a_lattice_too_large_is_quartered(monkeypatch):
    monkeypatch.setattr(points, "_MOST_NODES", 130_000)
    lattices, xy = spy.calls(monkeypatch, Convolution, "estimate"), RNG.uniform(0, 400, (8000, 2))
    surface = point_density(
        xy, crs=None, radius=48, pixel_size=1, extent=(0, 0, 401, 300), tolerance=1e-3
    )
    at = np.ix_([0, 200, 201, 299], [0, 200, 201, 400])
    assert (
        brute.error_of_peak(
            surface.values[at], brute.density(brute.centres(surface.grid)[at], xy, 48)
        )
        <= 1e-3
    )
    assert sorted(call[0].shape for call in lattices) == [
        (99, 200),
        (99, 201),
        (201, 200),
        (201, 201),
    ]


def test_a_ladder_of_radii_has_about_one_rung_for_each_node():
    sources = scattered(1000, 1)
    sources = Sources(sources.row, sources.column, sources.peak, np.linspace(32, 60, 1000))
    plan = Convolution(sources, (400, 400), QUARTIC, 1)
    radii = [rung[0] for rung in plan._rungs()]
    assert (
        radii[0] < 32 < 60 < radii[-1] and 0.5 < np.diff(radii).min() < np.diff(radii).max() < 1.5
    )
    assert abs(plan.rungs - len(radii)) <= 1


@pytest.mark.parametrize(
    ("radii", "bands"),
    [([5] * 9, 1), ([5, 5.1, 5.2] * 3, 3), (np.linspace(5, 19, 9), 2), (np.linspace(5, 21, 9), 3)],
)
def test_radii_are_banded_by_value_or_by_octave(radii, bands):
    found = planar.radius_bands(
        Samples(np.zeros((9, 2)), np.ones(9), np.array(radii, float)), np.ones(9)
    )
    assert len(found) == bands and sum(len(band) for band, _ in found) == 9


def test_the_index_finds_all_within_reach_and_few_more():
    grid, xy = Grid(None, 0, 900, 1, 1, 1200, 900), RNG.uniform(-200, 1400, (100_000, 2))
    index, (row, column) = BlockIndex(xy, grid, (30, 70)), grid.locate(xy)
    for window in (Window(0, 0, 200, 300), Window(333, 517, 90, 110), Window(800, 1100, 100, 100)):
        near = (np.abs(row - window.row - (window.rows - 1) / 2) <= (window.rows - 1) / 2 + 30) & (
            np.abs(column - window.column - (window.columns - 1) / 2)
            <= (window.columns - 1) / 2 + 70
        )
        assert (
            set(np.flatnonzero(near)) <= set(index.near(window))
            and len(index.near(window)) < 1.35 * near.sum()
        )


def test_the_crowd_within_reach_is_bounded_from_above_and_closely():
    sources = scattered(3000, 40, 300)
    sources = Sources(sources.row, sources.column, RNG.choice([-2.0, 1], 3000), sources.radius)
    apart = np.abs(
        np.mgrid[:300:7, :300:7].reshape(2, -1, 1)
        - np.stack([sources.row, sources.column])[:, None]
    ).max(axis=0)
    most = ((apart <= 40) @ np.abs(sources.peak)).max()
    assert most <= most_within_reach(sources, QUARTIC) <= 1.4 * most


@pytest.mark.parametrize(("count", "sign"), [(2000, 1), (2000, -1), (60_000, 1)])
def test_the_floor_is_near_the_peak_that_is_shown(count, sign):
    """A low floor is safe, but wastes work. One above the peak would break the tolerance."""
    crowds = [(120, 130), (330, 60), (700, 100)]  # the second is masked, and the third off the grid
    xy = np.vstack(
        [
            RNG.uniform(0, 400, (count, 2)),
            *(RNG.normal(at, 4, (n * count // 8, 2)) for n, at in enumerate(crowds, 1)),
        ]
    )
    xy[-1], weights = (20, 300), np.full(len(xy), 1.0 * sign)
    weights[-1] *= count / 20
    grid, samples = Grid(None, 0, 400, 2, 2, 200, 200), Samples(xy, weights, np.full(len(xy), 30.0))
    field = planar.PlanarField(samples, weights, grid, 1, Kernel(), 1e-3, lambda at: at[:, 0] < 250)
    highest = abs(brute.SHAPES["quartic"](np.hypot(*(xy - crowds[0]).T) / 30) @ weights)
    assert 0.6 * highest < field.budget / 1e-3 <= 1.01 * highest


def test_the_budget_is_shared_between_the_sum_and_the_cut():
    assert peak.split_budget(1e-3, 50, 400, True) == pytest.approx((0.05, 0), rel=1e-3)
    budget, height = peak.split_budget(1e-3, 50, 400, False)
    assert budget + 400 * height == pytest.approx(0.05, rel=1e-3) and min(budget, height) > 0
    assert 0 < peak.split_budget(0, 1, 1, True)[0] < 6e-8


def test_three_point_interpolation_is_exact_for_parabolas_and_binning_keeps_moments():
    def parabola(row, column):
        return (row**2 - 3 * row) * (column**2 + column - 5)

    lattice, (row, column) = parabola(*np.indices((9, 12))), RNG.uniform(1, 7, (2, 20))
    assert quadratic.sample(lattice, row, column) == pytest.approx(parabola(row, column))
    assert quadratic.resample(lattice, row, column) == pytest.approx(parabola(row[:, None], column))
    spread = quadratic.spread(row, column, np.arange(20.0), (9, 12), idle)
    assert np.sum(spread * lattice) == pytest.approx(np.arange(20) @ parabola(row, column))


@pytest.mark.parametrize("name", ["quartic", "epanechnikov", "tricube"])
@pytest.mark.parametrize("rung", [0, 0.05])
def test_the_tabulated_error_of_binning_is_an_upper_bound_but_no_wild_one(name, rung):
    table, shape = stencils.errors(Footprint(Kernel(name)), 12.0, rung), brute.SHAPES[name]
    rows, columns = np.indices(table.shape) - np.reshape(table.shape, (2, 1, 1)) // 2
    worst = np.zeros(table.shape)
    for down, across, wider in RNG.uniform(-0.5, 0.5, (60, 3)):
        lagrange = [[t * (t - 1) / 2, 1 - t * t, t * (t + 1) / 2] for t in (down, across, wider)]
        binned = sum(
            lagrange[0][i]
            * lagrange[1][j]
            * lagrange[2][k]
            * shape(np.hypot(rows - i + 1, columns - j + 1) / 12 / np.exp((k - 1) * rung))
            for i, j, k in np.ndindex(3, 3, 3)
        )
        worst = np.maximum(
            worst,
            np.abs(
                binned - shape(np.hypot(rows - down, columns - across) / 12 / np.exp(wider * rung))
            ),
        )
    assert (worst <= table + 1e-9).all() and table.sum() < (5 if rung else 2.2) * worst.sum()


@pytest.mark.usefixtures("numpy_alone")
def test_a_few_long_lines_are_summed_exactly_rather_than_on_ever_finer_lattices(monkeypatch):
    as_points = spy.calls(monkeypatch, segments, "sum_points")
    exact = spy.calls(monkeypatch, segments, "_exact_sum")
    lattices = spy.calls(monkeypatch, Convolution, "error_bound")
    lines, weights = np.random.default_rng(3).normal(0, 60, (3, 3, 2)).cumsum(axis=1), [1, 30, -2]
    surface = line_density(
        lines, weights=weights, crs=None, radius=40, pixel_size=1, kernel="cosine", tolerance=1e-4
    )
    values = surface.values.ravel()
    assert as_points and exact and all(plan.step >= 1 for plan, _ in lattices)
    cells = [values.argmax(), *np.flatnonzero(values)[::9001]]
    at = brute.centres(surface.grid).reshape(-1, 2)[cells]
    expected = brute.line_density(at, lines, 40, weights, "cosine")
    assert brute.error_of_peak(values[cells], expected) < 1e-6


@pytest.mark.parametrize("cost", [0, 1e12])
def test_a_rival_that_is_cheaper_gives_the_cells_within_reach(cost):
    tile = np.arange(1.0, 1 + 90 * 80).reshape(90, 80)
    one = Sources(*np.array([[30.0], [50.0], [1.0], [4.0]]))
    found = points.sum_points(one, tile.shape, QUARTIC, 0, idle, points.Rival(cost, lambda: tile))
    assert found[30, 50] == (1 if cost else tile[30, 50]) and not found[:20].any()


@pytest.mark.parametrize("kernel", ["uniform", "epanechnikov", "quartic", "triweight"])
@pytest.mark.parametrize("half", [1e-12, 0.03, 0.25])
def test_the_mean_of_a_polynomial_along_a_segment_is_that_of_close_points(kernel, half):
    along, aside = np.meshgrid(np.linspace(-1.3, 1.3, 24), np.linspace(0, 1.1, 13))
    steps = np.arange(-9999.5, 10_000) / 10_000 * half
    expected = brute.SHAPES[kernel](np.hypot(along[..., None] - steps, aside[..., None])).mean(-1)
    found = segments.mean_heights(
        along[None], aside[None] ** 2, np.full((1, 1, 1), half), Footprint(Kernel(kernel))
    )
    assert np.abs(found[0] - expected).max() < (1e-4 if kernel == "uniform" else 1e-8)
    assert found.min() == 0


@pytest.mark.parametrize("kernel", ["quartic", "epanechnikov", "triangular", "gaussian"])
@pytest.mark.parametrize("path", ["points", "exact"])
@pytest.mark.usefixtures("numpy_alone")
def test_segments_as_points_and_exactly_on_oblong_cells(kernel, path, monkeypatch):
    monkeypatch.setattr(segments, "_pair_cost", lambda _: 1e9 if path == "points" else 0)
    monkeypatch.setattr(segments, "_MOST_POINTS", 300)
    exact, parts = (
        spy.calls(monkeypatch, segments, "_exact_sum"),
        spy.calls(monkeypatch, segments, "sum_points"),
    )
    lines, grid = (
        np.random.default_rng(2).normal(0, 25, (3, 3, 2)).cumsum(axis=1),
        Grid(None, -50, 60, 1.1, 2.7, 90, 45),
    )
    values = line_density(
        lines,
        weights=[1, 3, -1],
        crs=None,
        radius=25,
        kernel=kernel,
        tolerance=1e-3,
        projection=Projection(template=grid),
    ).values.ravel()
    assert (bool(exact), bool(parts)) == (path == "exact", path == "points")
    cells = [values.argmax(), *RNG.choice(np.flatnonzero(values), 10)]
    expected = brute.line_density(
        brute.centres(grid).reshape(-1, 2)[cells], lines, 25, [1, 3, -1], kernel
    )
    assert brute.error_of_peak(values[cells], expected) <= (1e-3 if path == "points" else 2e-4)


@pytest.mark.parametrize("name", ["quartic", "epanechnikov", "triangular"])
@pytest.mark.parametrize("length", [0.05, 0.4])
def test_the_tabulated_error_of_quadrature_is_an_upper_bound_but_no_wild_one(name, length):
    x, y = np.mgrid[0:1.3:260j, 0:1:100j].reshape(2, -1, 1)
    nodes, weights = np.polynomial.legendre.leggauss(3)
    fine, few = (
        brute.SHAPES[name](np.hypot(x - at * length / 2, y))
        for at in ((np.arange(200) - 99.5) / 100, nodes)
    )
    worst = np.abs(fine.mean(axis=1) - few @ weights / 2).max()
    assert worst <= segments.quadrature_error(Footprint(Kernel(name)), length) <= 1.6 * worst
