"""The balloon estimator's shortcuts: runs of neighbours, gathered points and interpolation."""

import types

import numpy as np
import pytest
from scipy.spatial import cKDTree
from support import brute, spy
from support.tiles import PLANE, idle, lattice, samples

from kernel_density.core import Grid, Kernel
from kernel_density.core.crs.frame import Frame
from kernel_density.core.engine import balloon
from kernel_density.core.engine.balloon import Balloon, BalloonField
from kernel_density.core.engine.crowds import Pyramid, Runs
from kernel_density.core.engine.kernel_space import KernelSpace, search_tree, thinning

RNG = np.random.default_rng
XY, WEIGHTS = RNG(0).normal(0, 50, (210, 2)), RNG(1).uniform(-1, 3, 210)
TOO_MANY = 1e12


@pytest.mark.parametrize("smallest", [1, 100])
@pytest.mark.parametrize(
    "kernel",
    [Kernel(), Kernel("uniform"), Kernel("triangular", decay=0.5), Kernel(norm="manhattan")],
)
@pytest.mark.parametrize(("k", "queries"), [(150, 1), (149, TOO_MANY), (150, TOO_MANY)])
def test_the_sum_is_over_the_k_nearest_however_they_are_found(k, queries, kernel, smallest):
    estimator, at = Balloon(samples(XY, 1, WEIGHTS), k, PLANE, kernel, queries), lattice(3, 3, 20)
    assert (
        isinstance(estimator.search, Runs) == (k == 150 and queries > 1) and estimator.nearest == k
    )
    apart = brute.NORMS[kernel.norm](*(XY[:, None] - at).T)
    kth = np.sort(apart)[:, k - 1 : k]
    radii = np.maximum(kth, smallest)
    heights = (brute.SHAPES[kernel.name](apart / radii) + kernel.decay * apart / radii) * (
        apart <= kth
    )
    expected = np.array([heights @ WEIGHTS, radii[:, 0]])
    assert estimator.evaluate(at, smallest, idle) == pytest.approx(expected, rel=1e-5)


def test_a_batch_holds_a_hundred_thousand_neighbours():
    for count, batches in ((1000, 1), (1001, 2)):
        check = spy.Checks()
        Balloon(samples(XY, 1), 100, PLANE, Kernel(), 1).evaluate(np.zeros((count, 2)), 1, check)
        assert check.count == batches


@pytest.mark.parametrize(
    ("kernel", "rim"),
    [
        (Kernel(), 0),
        (Kernel("uniform"), 1),
        (Kernel("triangular", decay=0.25), 0.25),
        (Kernel("gaussian"), 0),
    ],
)
def test_the_sum_may_jump_by_the_weights_range_at_the_rims_height(kernel, rim):
    assert Balloon(samples(XY, 1, WEIGHTS), 9, PLANE, kernel, 1).step == rim * np.ptp(WEIGHTS)


def test_the_peak_is_sought_at_some_three_hundred_points_and_the_nine_heaviest():
    xy, weights = lattice(1, 1000), np.append(np.ones(991), np.full(9, -5))
    found = Balloon(samples(xy, 1, weights), 9, PLANE, Kernel(), 1).likely_peaks[:, 1]
    assert sorted(found) == sorted([*range(0, 1000, 4), *range(991, 1000)])


@pytest.mark.parametrize("scale", [None, 1.0])
def test_a_bend_is_judged_against_the_highest_cell_that_is_on_the_grid(scale):
    grid, some = (
        Grid(None, -5, 5, 10, 10, 3, 3),
        samples([(0, 0), (-40, 3), (70, -70)], 1, [-1, -2, -9]),
    )
    field = BalloonField(Balloon(some, 2, PLANE, Kernel("uniform"), TOO_MANY), grid, scale, False)
    # The corner (20, -20) is 65 from the second point, and the corner (0, 0) is 40.1.
    assert field.bend == pytest.approx(0.02 * (3 if scale is None else 3 / (40**2 + 3**2)))


def interpolated(height, radius, shape=(70, 97), ratio=1.0, bend=1e-6, step=0.0):
    """Returns the values, and the rows and columns at which they were evaluated."""
    grid, asked = Grid(None, -2, 2, 4, 4, *shape[::-1]), []

    def evaluate(xy, smallest, check):
        assert smallest == 1  # half a cell, in metres
        asked.extend(zip(*grid.locate(xy)))
        return np.array([height(*grid.locate(xy)), np.full(len(xy), 2.0 * radius)])

    stand_in = types.SimpleNamespace(
        evaluate=evaluate,
        is_exact=False,
        step=step,
        kernel=Kernel(axis_ratio=ratio),
        space=types.SimpleNamespace(frame=Frame(None, 0.5)),
    )
    return balloon._on_cells(stand_in, grid, None, bend, idle)[0], asked


@pytest.mark.parametrize(
    ("radius", "ratio", "spacing"), [(65, 1, 32), (63, 1, 16), (63, 4, 8), (3.9, 1, 1)]
)
def test_a_plane_is_evaluated_once_at_two_to_four_nodes_in_a_radius(radius, ratio, spacing):
    values, asked = interpolated(lambda row, column: 3 * row - column, radius, ratio=ratio)
    assert values.ravel() == pytest.approx(lattice(70, 97) @ [3, -1])
    assert sorted(asked) == list(map(tuple, lattice(96 // spacing + 1, 96 // spacing + 1, spacing)))


@pytest.mark.parametrize("axis", [0, 1])
def test_a_ridge_is_followed_cell_by_cell_and_the_rest_is_not(axis):
    values, asked = interpolated(lambda *at: -np.abs(at[axis] - 41.0), 99, (97, 97))
    assert values.ravel() == pytest.approx(-np.abs(lattice(97, 97)[:, axis] - 41))
    assert len(asked) == len(set(asked)) < 97 * 97 / 6


def test_a_narrow_grid_still_has_three_nodes_to_bend_and_jumps_are_never_interpolated():
    assert len(interpolated(lambda row, _: row, 99, (2, 2))[1]) == 9
    assert len(interpolated(lambda row, _: row, 99, (2, 2), step=1)[1]) == 65 * 65


@pytest.mark.parametrize(("order", "k"), [(2, 200), (1, 200), (2, 1000)])
def test_runs_hold_nearly_all_the_k_nearest_among_few_others(order, k):
    places = np.vstack([RNG(2).normal(0, 1, (6000, 2)), RNG(3).uniform(-300, 300, (40, 2))])
    runs, at = Runs(places, np.arange(6040.0) + 1, k), np.vstack([places[:25], places[-5:]])
    assert k / 40 < runs.sizes.max() <= 1.4 * k / 24 and runs.sizes.sum() == 6040
    assert len(runs.sizes) < 6040 / runs.sizes.max() * 1.2 + 330
    distances, weights = runs.around(at, order)
    assert (np.isfinite(distances) == (weights > 0)).all()
    assert 1.5 * k <= np.isfinite(distances).sum(axis=1).min()
    assert np.isfinite(runs.around(at[:1], order)[0]).sum() < 1.85 * k
    true = cKDTree(places).query(at, [1, k], p=order)[0]
    assert np.sort(distances)[:, [0, k - 1]] == pytest.approx(true, rel=0.02)


@pytest.mark.parametrize("power", [-1, 3])
def test_a_pyramid_gathers_each_sign_in_each_square_at_its_centre_of_weight(power):
    places, squares = np.round(XY / 9, 1), {}
    for place, weight in zip(places, WEIGHTS):
        squares.setdefault((*(place // 2.0**power), weight > 0), []).append(
            (weight, *(weight * place))
        )
    sums = np.array([np.sum(each, axis=0) for each in squares.values()])
    tree, weights = Pyramid(places, WEIGHTS).level(power)
    found = np.column_stack([weights, tree.data * weights[:, None]])
    assert found[found[:, 0].argsort()] == pytest.approx(sums[sums[:, 0].argsort()])


def test_an_unbounded_kernel_sees_squares_of_an_eighth_to_a_quarter_of_its_radius(monkeypatch):
    levels, estimator = (
        spy.calls(monkeypatch, Pyramid, "level"),
        Balloon(samples(XY, 1), 2, PLANE, Kernel("gaussian"), TOO_MANY),
    )
    found = estimator.evaluate(np.zeros((1, 2)), 63, idle)[0, 0]
    assert [call[1] for call in levels] == [3]
    assert found == pytest.approx(brute.SHAPES["gaussian"](np.hypot(*XY.T) / 63).sum(), rel=2e-3)


def test_places_are_counted_from_the_origin_and_a_stack_is_shaken_apart():
    space = KernelSpace(Frame(None, 0.5), Kernel(), np.array([1e9, 2e9]))
    assert space.places(np.array([(1e9 + 4, 2e9 - 2)])).tolist() == [[2, -1]]
    shaken = search_tree(np.zeros((50, 2))).data
    assert len(np.unique(shaken[:, 0])) == 50 and np.abs(shaken).max() <= 1e-8
    assert [thinning(k) for k in (1, 79, 80, 400)] == [1, 1, 2, 10]
