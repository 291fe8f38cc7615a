"""Each bound on an approximation's error holds, and is not far above the error itself."""

import math

import numpy as np
import pytest
from scipy import integrate
from support import brute, spy
from support.tiles import BALL, DEGREE, GLOBE, QUARTIC, idle, lattice, samples, sources

from kernel_density.core import Grid, Kernel
from kernel_density.core.engine import quadratic, segments, sphere, sphere_lines, stencils, zonal
from kernel_density.core.engine.convolution import Convolution
from kernel_density.core.engine.tile import Footprint

pytestmark = pytest.mark.usefixtures("numpy_alone")
GAUSSIAN = Footprint(Kernel("gaussian"), 3.0)


def mean_along(name, length, aside, along, cut=1):
    def height(t):
        return brute.SHAPES[name](math.hypot(aside, along - t)) * (
            math.hypot(aside, along - t) <= cut
        )

    chord = math.sqrt(max(cut**2 - aside**2, 0))
    stops = np.unique(
        np.clip([-9, along - chord, along, along + chord, 9], -length / 2, length / 2)
    )
    return (
        sum(integrate.quad(height, *ends, epsabs=1e-12)[0] for ends in zip(stops, stops[1:]))
        / length
    )


@pytest.mark.parametrize("name", ["triangular", "exponential", "tricube"])
def test_the_mean_along_a_piece_near_a_kernels_tip(name):
    y, x = np.array([0, 0.003, 0.05, 0.3]), np.array([-0.6, -0.45, -0.2, 0, 0.1, 0.19, 0.23, 0.5])
    cut = 9.0 if name == "exponential" else 1.0
    found = segments.segment_heights(
        sources([(0, 0)], 1, halves=(0, 0.2)), y[None], x[None], Footprint(Kernel(name), cut)
    )
    expected = [[mean_along(name, 0.4, aside, along, cut) for along in x] for aside in y]
    assert found[0] == pytest.approx(np.array(expected), abs=2e-7)


@pytest.mark.parametrize(("name", "cut"), [("quartic", 1), ("triangular", 1), ("gaussian", 9)])
@pytest.mark.parametrize("length", [0.05, 0.5])
def test_points_for_a_piece_err_by_a_little_less_than_is_tabulated(name, cut, length):
    footprint = Footprint(Kernel(name), cut)
    y, x = np.linspace(0, cut, 41), np.linspace(0, cut + length, 1201)
    exact = segments.segment_heights(
        sources([(0, 0)], 1, halves=(0, length / 2)), y[None], x[None], footprint
    )[0]
    nodes, weights = np.polynomial.legendre.leggauss(3)
    apart = np.hypot(y[:, None, None], x[:, None] - nodes * length / 2)
    worst = np.abs((brute.SHAPES[name](apart) * (apart <= cut)) @ weights / 2 - exact).max()
    assert 1.1 * worst <= segments.quadrature_error(footprint, length) <= 1.35 * worst


def test_sharing_a_radius_among_rungs_is_tabulated_for_its_worst_offset_and_neighbour():
    footprint, rung = Footprint(Kernel(axis_ratio=2, angle=30)), 0.2
    table = stencils.errors(footprint, 6.0, rung)
    rows, columns = np.indices(table.shape) - np.array(table.shape)[:, None, None] // 2
    ladder = np.array(
        [footprint.at(rows, columns, 6 * math.exp(step * rung)) for step in (-1, 0, 1)]
    )
    worst = np.max(
        [
            np.abs(
                np.tensordot(quadratic.weights(offset), ladder, 1)
                - footprint.at(rows, columns, 6 * math.exp(offset * rung))
            )
            for offset in (-0.5, -0.25, 0.25, 0.5)
        ],
        axis=0,
    )
    around = np.max(
        [np.roll(worst, shift, (0, 1)) for shift in lattice(3, 3).astype(int) - 1], axis=0
    )
    plain = stencils.errors(footprint, 6.0, 0.0)
    plain = np.pad(plain, (np.subtract(table.shape, plain.shape) // 2)[:, None].repeat(2, 1))
    assert table - plain == pytest.approx(1.5 * around / 0.75, abs=1e-7)
    assert plain == pytest.approx(plain[::-1, ::-1])


def test_far_from_any_sample_the_bound_is_the_transforms_own_noise():
    bound = Convolution(sources([(5.3, 5.2)], 4, [7.0]), (12, 60), QUARTIC, 1).error_bound(idle)
    assert bound[:, 30:] == pytest.approx(2e-6 * bound.max(), rel=0.3)


def test_a_tip_is_what_rounding_takes_from_a_kernel():
    body, tip = Footprint(Kernel("exponential"), 2.0).body_and_tip()
    at = np.array([0, 0.4, 0.79, 0.8, 1.5, 2.1])
    assert tip.height(at**2)[3:].tolist() == [0, 0, 0] and body.height(at**2)[-1] == 0
    assert 0 < tip.height(at**2)[2] < 1e-6  # they part with no kink


@pytest.mark.parametrize("latitude", [0, 30, -75])
@pytest.mark.parametrize("step", [(0.3, 0), (0, 0.3), (-0.2, 0.15)])
def test_chords_stray_from_a_course_by_no_more_than_is_allowed_and_not_far_less(latitude, step):
    """A rise of the chord shifts a distance by that times the angle at which it is seen."""
    line, what = (
        samples([(5, latitude)], 4e5, halves=step),
        sphere_lines._Sum(GLOBE, GAUSSIAN, 4e5, 1e-4, False),
    )
    (count,) = sphere_lines._chord_counts(line, what)
    start, middle, end = BALL.cartesian(np.outer([-1, 0, 1], step) + [5, latitude])
    gap, up = (start + end) / 2 - middle, middle / BALL.radius
    rise, sideways = abs(gap @ up), np.linalg.norm(gap - (gap @ up) * up)
    stray = sideways + rise * 3 * 4e5 / BALL.radius
    assert 0.98 <= count / math.sqrt(stray / 1e-4) <= (1.45 if 0 not in step or latitude else 1.02)


def test_pieces_on_the_globe_are_as_long_as_the_budget_lets_them_be():
    lines = samples([(0, 0), (0, 1)], DEGREE, [2, -3], [(0, 0.55), (0, 0.01)])
    what = sphere_lines._Sum(GLOBE, QUARTIC, DEGREE, 1, False)
    for halvings, count in ((0, 3), (0.5, 4), (1.5, 7)):
        budget = 5.001 * segments.quadrature_error(QUARTIC, 0.5 / 2**halvings)
        assert sphere_lines._piece_counts(lines, what, budget).tolist() == [count, 1]
    assert sphere_lines._piece_counts(lines, what, 0) is None


@pytest.mark.parametrize(
    ("name", "width", "stray"),
    [
        ("quartic", 1, 1e-3 / 8),
        ("uniform", 1, 1e-3**1.5),
        ("exponential", 1, 1e-3 / 8),
        ("triweight", 0.8**0.5, 1e-3 / 8),
    ],
)
def test_lines_on_the_globe_are_cut_to_half_a_radius_and_budgeted_by_their_peak(name, width, stray):
    line, grid = (
        samples([(0, 0)], DEGREE, halves=(0, 1.1)),
        Grid(None, -2.05, 2.05, 0.1, 0.1, 41, 41),
    )
    field = sphere_lines.SphereLinesField(line, np.array([-3.0]), grid, GLOBE, Kernel(name), 1e-3)
    assert len(field.samples) == math.ceil(2.2 / (width / 2)) and field.sum.stray == pytest.approx(
        DEGREE * width * stray
    )
    peak = 3 * mean_along(name, 2.2, 0, 0, 9)
    assert 0.8 < field.budget / (1e-3 * peak * (1 if Kernel(name).is_bounded else 0.8)) <= 1


@pytest.mark.parametrize("name", ["quartic", "gaussian"])
def test_a_long_chord_under_a_vast_kernel(name):
    """Along a meridian, the distances are those of spherical trigonometry."""
    radius, cut = (40 * DEGREE, 1.0) if name == "quartic" else (14 * DEGREE, 3.0)
    grid, what = (
        Grid(None, -48, 68, 8, 8, 12, 12),
        sphere_lines._Sum(GLOBE, Footprint(Kernel(name), cut), radius, 1e9, False),
    )
    found = sphere_lines._exactly(samples([(1, 20)], radius, halves=(0, 3)), grid, what, idle)
    course = np.column_stack([np.ones(600), 17 + np.arange(0.5, 600) / 100])
    cosines = (
        BALL.cartesian(brute.centres(grid).reshape(-1, 2))
        @ BALL.cartesian(course).T
        / BALL.radius**2
    )
    apart = np.arccos(cosines) * BALL.radius / radius
    assert found.ravel() == pytest.approx(
        (brute.SHAPES[name](apart) * (apart <= cut)).mean(axis=1), abs=2e-4
    )


@pytest.mark.parametrize("bounds", [[0.9], [8, 0.9], [1.01, 0.9], [27, 27, 0.9]])
def test_a_zonal_lattice_is_refined_by_the_cube_root_of_its_excess(bounds, monkeypatch):
    tried = []

    class Lattice:
        cost = 0

        def __init__(self, *arguments):
            tried.append(arguments[-1])

        def error_bound(self, check):
            return np.array([[0, 2 * bounds[len(tried) - 1]]])

        def estimate(self, check):
            return np.array([[0, 50.0]])

    monkeypatch.setattr(sphere_lines, "ZonalLattice", Lattice)
    line, what = (
        samples([(0, 0)], 4e4, halves=(0, 0.1)),
        sphere_lines._Sum(GLOBE, QUARTIC, 4e4, 1, False),
    )
    sphere_lines._sum_tile(line, Grid(None, 0, 0, 0.1, 0.7, 2, 1), what, 2, idle)
    expected = [math.ceil(54 * 0.7 / 0.4)]
    for excess in bounds[:-1]:
        expected.append(math.ceil(expected[-1] * max(1.05 * excess ** (1 / 3), 1.1)))
    assert tried == expected


def zonal_plan(lines, footprint=GAUSSIAN, refinement=2):
    return zonal.ZonalLattice(
        lines, Grid(None, 2, 60.2, 0.1, 0.04, 12, 9), GLOBE, footprint, refinement
    )


def test_a_zonal_lattice_reaches_five_steps_beyond_its_kernel_and_has_a_node_on_each_cell():
    plan = zonal_plan(samples([(2.5, 60)], 9000, halves=(0.1, 0.02)))
    reach, grid = 0.27 + 5 * 1.01 * 0.05, plan.grid
    assert plan.upwards == math.ceil(reach / 0.02)
    assert plan.sideways.tolist() == np.ceil(reach / np.cos(np.radians(grid.y)) / 0.1).tolist()
    margin = plan.sideways.max() + 1
    assert plan.nodes.y[plan.upwards : -plan.upwards : 2] == pytest.approx(grid.y)
    assert plan.nodes.x[2 * margin : -2 * margin : 2] == pytest.approx(grid.x)
    rows, columns = plan.nodes.shape
    at = np.array(
        [
            (0.4, 9),
            (0.6, 0.6),
            (9, 0.4),
            (rows - 1.4, 9),
            (9, columns - 1.4),
            (rows - 1.6, columns - 1.6),
        ]
    )
    assert plan._on_nodes(plan.nodes.centres(*at.T), np.arange(6))[2].tolist() == [1, 5]


@pytest.mark.parametrize("name", ["quartic", "triangular"])
def test_a_zonal_lattice_errs_within_its_bound_for_one_piece_anywhere(name):
    footprint, worst = Footprint(Kernel(name)), 0
    for seed in range(6):
        place, half = np.random.default_rng(seed).uniform(
            [[2.4, 59.9], [-0.07, -0.03]], [[2.8, 60.1], [0.07, 0.03]]
        )
        line = samples([place], 30_000, [-1e30], half)
        plan, what = (
            zonal_plan(line, footprint),
            sphere_lines._Sum(GLOBE, footprint, 30_000, 0.01, False),
        )
        error, bound = (
            np.abs(plan.estimate(idle) - sphere_lines._exactly(line, plan.grid, what, idle)),
            plan.error_bound(idle),
        )
        assert (error <= bound + 1e22).all()
        worst = max(worst, error.max() / bound.max())
    assert worst > 0.02


@pytest.mark.parametrize("name", ["quartic", "triangular"])
def test_a_pieces_error_by_distance_adds_binning_within_two_nodes_to_quadrature_within_one(name):
    footprint, length = Footprint(Kernel(name)), 3 * 2**0.5
    table, binning = zonal._errors_by_distance(footprint, 9.0), stencils.errors(footprint, 9.0, 0.0)
    nodes = np.rint(np.hypot(*(np.indices(binning.shape) - len(binning) // 2)))
    y, x = np.arange(17.0), np.arange(0, 17, 0.25)
    quadrature = segments.quadrature_errors(footprint, length / 9, y / 9, x / 9)
    for distance in range(20):
        binned = binning[np.abs(nodes - distance) <= 2].max(initial=0)
        summed = quadrature[np.abs(np.rint(np.hypot(y[:, None], x)) - distance) <= 1].max(initial=0)
        assert table[distance] == pytest.approx(binned + summed, abs=1e-8)
    assert table[-1] == 0


@pytest.mark.parametrize("method", ["direct", "lattice"])
def test_the_meridian_opposite_a_sample_is_counted_once(method):
    grid, line = (
        Grid(None, -180.5, 90, 1, 1, 361, 4),
        samples([(0, 88.5)], 6 * DEGREE, halves=(0, 0.01)),
    )
    if method == "direct":
        found = sphere.sum_on_globe([line], grid, BALL, QUARTIC, False, idle)
    else:
        found = zonal.ZonalLattice(line, grid, GLOBE, QUARTIC, 1).estimate(idle)
    assert not found[:, 0].any() or not found[:, -1].any()
    assert found[:, 0] + found[:, -1] == pytest.approx(found[:, 1], rel=0.01) and found[0, 1] > 0.5
    assert found[:, 1] == pytest.approx(found[:, -2], rel=0.01)


@pytest.mark.parametrize(
    ("kernel", "weight", "is_flat"),
    [("quartic", 0, True), ("quartic", -0.5, False), ("uniform", 1, False)],
)
def test_a_kernel_is_flat_if_it_spans_little_longitude_even_nearest_the_pole(
    kernel, weight, is_flat
):
    some = samples([(0, 0), (0, 60)], 0.1 * DEGREE, [weight, 3])
    needed = 2 * math.radians(0.2) ** 2 + 1e-6
    assert sphere._is_nearly_flat(some, BALL, Kernel(kernel), 1.01 * needed) == is_flat
    assert not sphere._is_nearly_flat(some, BALL, Kernel(kernel), 0.99 * needed)


def test_on_the_globe_a_tail_is_cut_by_the_height_of_the_peak(monkeypatch):
    some, grid = (
        samples([(0, 0), (0, 0.5)], 0.25 * DEGREE, [4, 1]),
        Grid(None, -1.05, 1.05, 0.1, 0.1, 21, 21),
    )
    sought = spy.calls(monkeypatch, sphere, "likely_peaks")
    assert sphere._highest(some, grid, BALL, Kernel("gaussian"), None) == pytest.approx(
        4 + math.exp(-2)
    )
    assert sought[0][3] == pytest.approx(2.5 * 8**0.5)
    assert sphere.SphereField(some, some.weights, grid, BALL, Kernel(), 1e-4).footprint.cut == 1


def test_the_volumes_of_kernels_of_many_sizes_on_a_ball():
    angles = np.array([0.01, 0.3, 1.7])
    found = sphere.sphere_volumes(Kernel("uniform"), angles * BALL.radius, BALL)
    assert found == pytest.approx(2 * np.pi * BALL.radius**2 * (1 - np.cos(angles)), rel=1e-5)


@pytest.mark.parametrize(
    "kernel", [Kernel(), Kernel(axis_ratio=2, angle=30), Kernel("triangular", "manhattan")]
)
def test_binning_errors_are_tabulated_at_every_node_for_the_worst_of_25_offsets(
    kernel, monkeypatch
):
    monkeypatch.setattr(stencils, "_CACHED", 40)
    footprint = Footprint(kernel, 1, 1.3)
    table = stencils.errors.__wrapped__(footprint, 5.0, 0.0)
    rows, columns = np.indices(table.shape) - np.array(table.shape)[:, None, None] // 2
    worst = np.zeros(table.shape)
    for down, across in lattice(5, 5, 0.25) - 0.5:
        shares = np.outer(quadratic.weights(down), quadratic.weights(across)).ravel()
        binned = sum(
            share * footprint.at(rows - a, columns - b, 5)
            for share, (a, b) in zip(shares, lattice(3, 3) - 1)
        )
        worst = np.maximum(worst, np.abs(binned - footprint.at(rows - down, columns - across, 5)))
    assert table == pytest.approx(1.5 * worst, abs=1e-7)
