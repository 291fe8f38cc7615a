"""What the rules do before and around their search: surveys, repeats, limits and left-out means."""

import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from support import spy
from support.log import Log
from support.tiles import PLANE, idle, lattice, samples

from kernel_density.core import KdeError, Kernel, RadiusRule, Units
from kernel_density.core.crs.frame import Frame
from kernel_density.core.engine.kernel_space import KernelSpace
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.radius import (
    diffusion,
    neighbours,
    patches,
    per_point,
    prediction,
    rules,
    scales,
    selectors,
    spread,
)
from kernel_density.core.radius.cross_validation import Search, search_sigma
from kernel_density.core.radius.leave_one_out import Scores
from kernel_density.core.radius.repeats import Repeats
from kernel_density.core.radius.selectors import Selection

RNG = np.random.default_rng
XY, WEIGHTS = RNG(0).normal(500, [30, 9], (60, 2)), RNG(1).uniform(1, 9, 60)


def searched(monkeypatch, module, sigma=1.0, at_edge=False):
    """The arguments of each search, which is not made."""
    calls = []
    monkeypatch.setattr(
        module,
        "search_sigma",
        lambda *given: calls.append(given) or Search(np.ones(1), np.ones(1), sigma, at_edge),
    )
    return calls


@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize("weights", [np.ones(60), WEIGHTS])
def test_crowding_is_the_sum_of_the_squared_shares_of_bins_of_every_size(dimensions, weights):
    unit, shares, shift = (
        (XY[:, :dimensions] - 380) / 500,
        weights / weights.sum(),
        np.array([0.2, 0.3]),
    )
    unit[1] = unit[0] + 1e-6
    expected = []
    for level in range(28):
        bins = np.unique(
            (unit + shift[:dimensions]) // 2.0 ** (level - 27), axis=0, return_inverse=True
        )[1]
        expected.append((np.bincount(bins.ravel(), shares) ** 2).sum())
    assert scales._crowding(list(unit.T), shares, shift) == pytest.approx(expected)


@pytest.mark.parametrize(("count", "origins"), [(60, 8), (70_000, 2), (200_001, 1)])
def test_few_points_are_binned_from_several_origins_spread_over_the_spare_half(
    count, origins, monkeypatch
):
    tried = []
    monkeypatch.setattr(scales, "_crowding", lambda *given: tried.append(given) or np.ones(28))
    scales.promising_sigmas(np.resize(XY, (count, 2)), np.full(count, 3.0), 0)
    (x, y), shares, _ = tried[0]
    assert (x.min(), x.max(), y.min(), shares.sum()) == pytest.approx((0, 0.5, 0, 1))
    shifts = np.array([given[2] for given in tried])
    assert len(shifts) == origins and 0 <= shifts.min() <= shifts.max() < 0.5
    assert origins < 8 or (
        np.diff(np.sort(shifts, axis=0), axis=0).min() > 0.005 and shifts.max() > 0.45
    )


@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize(
    ("dips", "lowest", "levels"),
    [
        ({20: -10, 14: -6.1, 24: -5.9}, 0, [20, 14]),
        ({20: -7, 21: -8, 14: -9, 24: -10, 17: -6.5}, 0, [24, 14, 21]),
        ({20: -10, 24: -1}, 21, [24]),
        ({20: 3, 24: 4}, 0, [20]),
    ],
)
def test_a_search_starts_from_each_dip_that_rivals_the_deepest(
    dips, lowest, levels, dimensions, monkeypatch
):
    scores, sides = (
        np.array([dips.get(level, 5.0) for level in range(28)]),
        2.0 ** np.arange(-27, 1),
    )
    monkeypatch.setattr(
        scales, "_crowding", lambda *_: 2 * (0.25**2 + 0.75**2) - scores * sides**dimensions * 1e3
    )
    sigmas, points = sides * 2 * 40 / 2.3, np.array([(3, 7), (43, 9.0)])[:, :dimensions]
    found = scales.promising_sigmas(points, np.array([1.0, 3]), sigmas[max(lowest, 8)] * 0.99)
    assert found == pytest.approx(sigmas[levels])


def repeats(places, counts):
    return Repeats.of(np.repeat(np.asarray(places, float), counts, axis=0))


def test_twins_are_the_other_rows_on_the_average_rows_place():
    assert repeats([(0, 0), (0, 1), (5, 5)], [3, 2, 1]).twins == pytest.approx((3 * 2 + 2 * 1) / 6)


@pytest.mark.parametrize(("sides", "step"), [((5, 5), 5), ((5, 8), 8), ((5,), 5)])
def test_the_step_of_rounding_is_the_lattices_longer_side(sides, step):
    places = (lattice(8, 8) if len(sides) == 2 else lattice(64, 1)[:, :1]) * sides
    assert repeats(places, 2).rounding_step() == pytest.approx(step)
    among_others = np.vstack([places, RNG(0).uniform(0, 35, (900, len(sides)))])
    assert repeats(among_others, [2] * 64 + [1] * 900).rounding_step() == pytest.approx(step)


def test_repeats_that_are_few_or_irregular_were_not_rounded():
    assert repeats(lattice(2, 2) * [5, 40], 2).rounding_step() == 15  # three steps at most
    assert repeats(lattice(2, 2, 5), [2, 2, 2, 1]).rounding_step() is None
    assert repeats(RNG(0).uniform(0, 99, (400, 2)), 2).rounding_step() is None
    for growth, step in ((1.006, pytest.approx(5.5, 0.05)), (1.016, None)):
        assert repeats(np.cumsum(5 * growth ** np.arange(64))[:, None], 2).rounding_step() == step


def test_only_repeated_rows_are_spread_and_about_their_own_place():
    points, _ = repeats([(0, 0), (90, 90), (50, 50)], [4000, 1, 2]).spread_out(np.ones(4003), 10)
    assert points[-1].tolist() == [90, 90] and (points[-3:-1] != 50).all()
    assert (points[:4000].mean(), points[:4000].std()) == pytest.approx((0, 4.5), abs=0.2)


@pytest.mark.parametrize(
    ("is_rounded", "own", "stands"),
    [
        (True, 8.9, False),
        (True, 9.1, True),
        (True, 10.9, True),
        (True, 11.1, False),
        (False, 4.9, False),
        (False, 5.1, True),
        (False, 90, True),
    ],
)
def test_a_rules_own_answer_stands_unless_the_repeats_decided_it(
    is_rounded, own, stands, monkeypatch
):
    monkeypatch.setattr(
        selectors, "_apply", lambda *given: Selection(own if len(given) == 6 else 10.0)
    )
    points = np.repeat(lattice(8, 8) if is_rounded else RNG(0).uniform(0, 9, (400, 2)), 2, axis=0)
    assert selectors.select_sigma(points, np.ones(len(points)), "isj", 1, QUIET).sigma == (
        own if stands else 10
    )


@pytest.mark.parametrize(("fallback", "highest"), [(3, 80), (30, 240)])
@pytest.mark.parametrize("rule", ["likelihood", "least_squares"])
def test_where_a_search_starts_and_how_far_it_may_go(rule, fallback, highest, monkeypatch):
    calls, points = searched(monkeypatch, selectors), np.array([(0, 0), (40, 1), (9, 9.0)])
    monkeypatch.setattr(selectors, "promising_sigmas", lambda *_: [7, 0.7])
    for near in (None, 2):
        selectors._apply(points, np.ones(3), rule, fallback, QUIET, near)
    starts = [7, 0.7] if rule == "least_squares" else [fallback]
    assert [call[1:] for call in calls] == [
        (starts, (4e-7, highest), True),
        ([2], (0.5, highest), True),
    ]


def test_sheather_jones_looks_to_an_eighth_of_the_finest_promising_scale(monkeypatch):
    monkeypatch.setattr(selectors, "promising_sigmas", lambda *_: [7, 0.8])
    monkeypatch.setattr(selectors, "diffusion_sigma", lambda *given: given[3]())
    assert selectors._apply(XY, WEIGHTS, "isj", 1, QUIET).sigma == 0.1


@pytest.mark.parametrize(
    ("sigma", "company", "found"), [(0.0995, 1.4, False), (0.0995, 1.6, True), (0.1005, 1.4, True)]
)
def test_a_tiny_optimum_that_joins_only_twins_is_not_taken(sigma, company, found, monkeypatch):
    searched(monkeypatch, selectors, sigma)
    monkeypatch.setattr(Scores, "company", lambda self, at: company * at / (4 * sigma))
    assert selectors._apply(XY, WEIGHTS, "likelihood", 10, QUIET).found == found


def test_each_start_is_taken_at_its_own_step_but_inside_the_limits():
    asked = []

    def score(sigmas):
        asked.append(np.log2(sigmas / 3).round(6).tolist())
        return np.ones(len(sigmas)) + np.abs(np.arange(len(sigmas)) - 1)

    search_sigma(score, [3, 48, 1e-9, 1e9], (3 / 2**8, 3 * 2**8), False)
    assert asked[:4] == [[-0.5, 0, 0.5], [3.5, 4, 4.5], [-8, -7.5, -7], [7, 7.5, 8]]


@pytest.mark.parametrize("is_binned", [False, True])
def test_a_local_means_score_is_its_weighted_error_with_each_value_left_out(is_binned, monkeypatch):
    monkeypatch.setattr(prediction, "_EXACT", 59 if is_binned else 70)
    calls = searched(monkeypatch, prediction)
    points = np.vstack([XY, XY[:5] + 1e-3, [(900, 900)]])
    weights, values = np.resize(WEIGHTS, 66), 1e6 + 50 * RNG(2).normal(0, 1, 66) + points[:, 0]
    prediction.select_for_mean(weights, values, points, 16, QUIET)
    ((score, starts, limits, is_thorough),), apart = (
        calls,
        cdist(points, points) + np.diag([np.inf] * 66),
    )
    assert (starts, limits, is_thorough) == (
        [16, 2],
        (0.016, 2 * np.ptp(points, axis=0).max()),
        not is_binned,
    )
    for sigma, found in zip([4, 8], score(np.array([4.0, 8]))):
        heights = np.exp(-((apart[:-1] / sigma) ** 2) / 2) * weights
        means = np.append(heights @ values / heights.sum(axis=1), values[apart[-1].argmin()])
        expected = np.average((means - values) ** 2, weights=weights) / values.var()
        assert found == pytest.approx(expected, rel=5e-3 if is_binned else 1e-5)


def test_a_local_mean_needs_three_values_that_differ_and_prefers_the_smaller_of_equal_radii(
    monkeypatch,
):
    calls = searched(monkeypatch, prediction)
    for count, values, found in ((2, [1, 2], False), (3, [5, 5, 5], False), (3, [5, 5, 6], True)):
        assert (
            prediction.select_for_mean(
                np.ones(count), np.array(values), XY[:count], 90, QUIET
            ).found
            == found
        )
    ((score, _, limits, _),) = calls
    assert limits[1] == 720 and np.diff(score(np.array([1e-3, 1e-3 * np.e]))) == pytest.approx(
        1e-9, abs=1e-12
    )


def test_of_many_points_a_local_mean_judges_the_same_few_in_any_order_and_from_all_over(
    monkeypatch,
):
    monkeypatch.setattr(prediction, "_JUDGED", 30)
    calls, values = searched(monkeypatch, prediction), np.sin(XY[:, 0])
    trees = spy.calls(monkeypatch, prediction, "cKDTree")
    for order, scale in ((slice(None), 1), (slice(None, None, -1), 4)):
        prediction.select_for_mean(
            WEIGHTS[order], values[order], XY[order] * scale, 16 * scale, QUIET
        )
    assert calls[0][0](np.array([9.0])) == pytest.approx(calls[1][0](np.array([36.0])))
    judged = trees[-1][0] / 4
    assert len(judged) == 30 and judged.mean(axis=0) == pytest.approx(XY.mean(axis=0), abs=6)


@pytest.mark.parametrize("dimensions", [1, 2])
def test_lattices_hold_the_data_with_room_around_it_and_are_then_folded_ever_finer(dimensions):
    points, (coarse, fine) = XY[:, :dimensions], diffusion._BINS[dimensions]
    side = 1.5 * np.ptp(points, axis=0).max()
    found = list(diffusion._lattices(points, lambda: 1.5 * side / fine / 7))
    assert [each[1:] for each in found] == [
        pytest.approx(each)
        for each in [
            (side, coarse, 0.1),
            (side, fine, 0.1),
            (side / 6, fine, (18 / fine) ** 2),
            (side / 36, fine, (18 / fine) ** 2),
        ]
    ]
    assert (found[0][0].min(), found[0][0].max()) == pytest.approx((1 / 6, 5 / 6))
    close = np.vstack([points, points + 1e-4])
    unit, side, *_ = list(diffusion._lattices(close, lambda: 1.5 * side / fine / 7))[-1]
    assert 0 <= unit.min() < 0.05 and 0.95 < unit.max() < 1
    assert np.linalg.norm(unit[:60] - unit[60:], axis=1) * side == pytest.approx(
        1e-4 * dimensions**0.5, rel=1e-5
    )


def test_a_solution_under_one_and_a_half_bins_is_sought_again_on_a_finer_lattice(monkeypatch):
    sigmas = iter([1.4 / 2**14, 1.6 / 2**18])
    monkeypatch.setattr(diffusion, "_cosine_power", lambda *_: np.ones(1))
    monkeypatch.setattr(
        diffusion,
        "_largest_fixed_point",
        lambda improve, smallest, _: asked.append(smallest) or next(sigmas) ** 2,
    )
    asked = []
    assert diffusion.diffusion_sigma(
        np.array([[0.0], [2]]), np.ones(2), 2, None, idle
    ) == pytest.approx(3 * 1.6 / 2**18)
    assert asked == [(0.5 / 2**14) ** 2, (0.5 / 2**18) ** 2]


def test_the_chain_in_two_dimensions_on_a_single_cosine():
    """Every roughness is then (2π)^2i (3π)^2j · exp(-13π² t), by Botev's equations 34 to 36."""
    power, count = np.zeros((9, 9)), 500
    power[2, 3] = 0.7

    def roughness(i, j):
        t = 1e-3
        if i + j < 5:
            odd = math.prod(range(1, 2 * i, 2)) * math.prod(range(1, 2 * j, 2))
            higher = roughness(i + 1, j) + roughness(i, j + 1)
            t = ((1 + 2 ** -(i + j + 1)) / 3 * odd / (np.pi * count * higher)) ** (1 / (2 + i + j))
        return 0.7 * (2 * np.pi) ** (2 * i) * (3 * np.pi) ** (2 * j) * np.exp(-13 * np.pi**2 * t)

    curvature = roughness(2, 0) + roughness(0, 2) + 2 * roughness(1, 1)
    assert diffusion._Chain2(power, count).improve(1e-3) == pytest.approx(
        (2 * np.pi * count * curvature) ** (-1 / 3)
    )


def test_a_lonely_point_is_judged_by_its_eight_nearest_neighbours():
    for count in (5, 60):
        scores = Scores(XY[:count], WEIGHTS[:count], idle)
        assert (np.diff(scores.points[:, 0]) > -0.01).all()
        apart = np.hypot(*(scores.points - scores.points[3]).T)
        near = np.argsort(apart)[1:9]
        expected = np.log(scores.shares[near] @ np.exp(-((apart[near] / 40) ** 2) / 2))
        assert scores._from_neighbours(np.array([3]), 40) == pytest.approx(expected)


def test_least_squares_with_equal_weights_leaves_each_point_out():
    apart, sigmas = cdist(XY[:9], XY[:9]), np.array([9.0, 15])

    def normal(sigma):
        return np.exp(-((apart / sigma) ** 2) / 2) / (2 * np.pi * sigma**2)

    expected = [normal(s * 2**0.5).mean() - 2 * normal(s)[apart > 0].mean() for s in sigmas]
    assert Scores(XY[:9], np.ones(9), idle).least_squares(sigmas) == pytest.approx(
        expected, rel=1e-9, abs=0
    )


def test_a_patch_is_halved_across_its_length_and_each_half_keeps_what_is_in_reach():
    points = np.array(
        [(0, 0), (1, 4), (2, 6), (1, 10), (1, 12.9), (1, 13.1), (4.1, 3), (-2.1, 7), (-2.9, -2.9)]
    )
    halves = [(members.tolist(), homes) for members, homes in patches._halves(points, 4, 3)]
    assert halves == [([0, 1, 2, 7, 8], 2), ([2, 3, 1, 4, 6], 2)]


@pytest.mark.parametrize(("count", "is_whole"), [(3300, True), (3000, False)])
def test_a_lattice_is_taken_whole_up_to_32_nodes_for_each_point(count, is_whole):
    points = np.vstack([[(0, 0), (150, 150)], RNG(0).uniform(0, 150, (count - 2, 2))])
    first = next(patches.patches(points, np.ones(count), 1, 8))  # which is 316² nodes
    assert (first.homes == count) == is_whole
    assert first.homes < count or first.shape == [320, 320]


def test_a_thinned_neighbour_stands_in_the_middle_of_its_run_and_is_scaled_to_k(monkeypatch):
    monkeypatch.setattr(neighbours, "_EXACT_WORK", 0)
    line, space = lattice(1, 3000), KernelSpace(PLANE, Kernel(), np.zeros(2))
    radii, is_exact = neighbours.neighbour_radii(line, 80, space, True, QUIET)
    # Every second point is kept, and the 40th of those is about 40 away.
    assert not is_exact and np.median(radii / (81 / 80) ** 0.5) == pytest.approx(40, abs=1.01)
    assert radii == pytest.approx(np.rint(radii / (81 / 80) ** 0.5) * (81 / 80) ** 0.5)


def test_a_point_with_no_other_place_is_refused_and_a_balloon_passes_over_its_own():
    with pytest.raises(KdeError, match="coincide"):
        per_point._require_neighbours(np.array([1, np.inf]))
    assert per_point.typical_balloon_radius(
        samples(lattice(1, 9, 3), 1), 1, PLANE, Kernel()
    ) == pytest.approx(3)


def test_the_pilot_of_signed_weights_sums_their_magnitudes():
    found = per_point.pilot_sums(samples([(0, 0), (0, 0)], 5, [2, -3]), PLANE, Kernel(), QUIET)
    assert found.tolist() == [5, 5]


@pytest.mark.parametrize(
    ("count", "sigma", "is_warned"), [(20, 6.1, True), (20, 5.6, False), (19, 99, False)]
)
def test_groups_are_far_apart_if_the_radius_is_thrice_their_size(count, sigma, is_warned):
    line = np.append(np.arange(10.0), 1e3 + np.arange(10))[:count]
    evidence = rules.Evidence.of(samples(np.outer(line, [1, 0]), 1), PLANE)
    assert bool(evidence._far_apart(sigma)) == is_warned
    assert not rules.Evidence.of(
        samples(np.repeat([(0, 0), (9, 9)], 20, axis=0), 1), PLANE
    )._far_apart(99)


def test_the_arcgis_radius_is_a_quartic_radius_on_a_network_too():
    evidence, log = rules.Evidence.of(samples([(0, 0), (1.234567, 0)], 1, -2.0), PLANE), Log()
    selection = evidence.select("arcgis", log)
    radius = rules.explain_radius(evidence, selection, RadiusRule(), Kernel(), Units(), log, 1)
    assert (
        radius == pytest.approx(0.9 * 1.234567 / 2 * 4**-0.2)
        and "(SD): 0.617283 m. Median distance (Dm): 0.617283 m" in log.text
    )


@pytest.mark.parametrize(("distance", "is_noise"), [(3.9e-7, True), (4.1e-7, False)])
def test_a_spread_in_the_last_digits_of_the_centre_is_none(distance, is_noise):
    found = spread.spread_about((-4e5, 3), distance, distance, Frame(None, 1000))
    assert (found.standard_distance, found.median_distance) == (0 if is_noise else distance,) * 2
    assert spread.spread_about((0, 0), 1e3, 0.9e-9, PLANE).median_distance == 0
    assert spread.spread_about((0, 0), 1e3, 1.1e-9, PLANE).median_distance == 1.1e-9


def test_few_effective_points_double_the_variance_at_most():
    assert spread.normal_reference(np.eye(2), 1.5) == pytest.approx(2**0.5 * 1.5 ** (-1 / 6))
    assert spread.normal_reference(np.eye(2), 2.5) == pytest.approx(
        (2.5 / 1.5) ** 0.5 * 2.5 ** (-1 / 6)
    )
    assert spread.normal_reference(np.diag([1e9, 1e-10]), 64) == pytest.approx(
        (5e8 * 64 / 63) ** 0.5 / 2
    )
    assert spread.normal_reference(np.diag([1e9, 1e-8]), 64) == pytest.approx(
        (10**0.5 * 64 / 63) ** 0.5 / 2
    )
    for weights, count in (([9, 1], 100 / 82), ([9, 1, 9], 361 / 163)):
        values, weights = np.array([0.0, 1, 0][: len(weights)]), np.array(weights, float)
        variance = np.cov(values, aweights=weights, ddof=0) * min(count / (count - 1), 2)
        assert spread.thumb_scale(values, weights) == pytest.approx(variance**0.5 * count**-0.2)


def test_many_points_are_binned_to_two_fifths_of_the_smallest_sigma(monkeypatch):
    monkeypatch.setattr(prediction, "_EXACT", 100)
    calls, points = searched(monkeypatch, prediction), lattice(20, 20) + 7.3
    prediction.select_for_mean(np.ones(400), np.sin(points[:, 0]), points, 16, QUIET)
    trees = spy.calls(monkeypatch, prediction, "quick_tree")
    calls[0][0](np.array([10.001, 15]))
    assert len(trees[0][0]) == 25
