"""What chance is taken to be, and how an excess is scored against it."""

import types

import numpy as np
import pytest
from support import brute, spy
from support.log import Log
from support.streets import graph_of
from support.tiles import PLANE, idle, lattice, samples

from kernel_density.core import Grid, KdeError, Kernel
from kernel_density.core.analysis import black_spots, null_models, relabelling, significance
from kernel_density.core.analysis.null_models import NullModel, null_model
from kernel_density.core.analysis.relabelling import Simulated, simulate
from kernel_density.core.analysis.risk_areas import significant_areas
from kernel_density.core.analysis.significance import Chance
from kernel_density.core.crs.frame import Frame
from kernel_density.core.engine.kernel_space import KernelSpace
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.model.line_kernel import LineKernel
from kernel_density.core.network.lixels import Lixels

RNG = np.random.default_rng
CENTRES, PEOPLE = lattice(6, 6, 100), np.resize([10.0, 20, 60], 36)


def model(xy, weights=1.0, kind="automatic", people=PEOPLE, radius=50, centres=CENTRES, walls=None):
    log, space = Log(), KernelSpace(PLANE, Kernel(), np.zeros(2))
    return null_model(
        samples(xy, radius, weights), samples(centres, radius, people), kind, space, log, walls
    ), log


@pytest.mark.parametrize(
    ("kind", "people", "is_sample"),
    [
        ("automatic", PEOPLE, False),
        ("automatic", 3 + 1e-11 * PEOPLE, True),
        ("sample", PEOPLE, True),
        ("population", 1.0, False),
    ],
)
def test_controls_of_one_weight_are_a_sample_unless_said_otherwise(kind, people, is_sample):
    assert len(model([(250, 250)], 1.0, kind, people)[0].places) == 36 + is_sample


@pytest.mark.parametrize(
    ("offsets", "weights", "radius", "is_tallied"),
    [
        ([19, 19], [2, 3], 50, True),
        ([21, 21], [2, 3], 50, False),
        ([21, 21], [2, 3], 22_000, True),
        ([0, 40], [3, 2], 50, True),
        ([0, 40], [2, 3], 50, False),
        ([0, 0], [2, 2.5], 50, False),
        ([0, 0], [1, 2], 50, True),
    ],
)
def test_whole_weights_mostly_at_the_controls_places_are_tallies(
    offsets, weights, radius, is_tallied
):
    null, log = model(CENTRES[[14, 21]] + np.outer(offsets, [1, 0]), weights, radius=radius)
    assert ("numbers of separate cases" in log.text, "as one event" in log.warned) == (
        is_tallied,
        not is_tallied,
    )
    assert null.event_weight == pytest.approx(
        1 if is_tallied else np.dot(weights, weights) / sum(weights)
    )
    assert (
        null.exposure == pytest.approx(PEOPLE / PEOPLE.sum())
        and (null.places.weights == null.exposure).all()
    )
    assert "separate cases" not in model(CENTRES[[14, 21]])[1].text


@pytest.mark.parametrize(
    ("count", "offset", "is_doubted"), [(4, 40, True), (3, 40, False), (4, 0, False)]
)
def test_a_population_under_ten_places_to_a_case_and_apart_from_them_may_be_a_sample(
    count, offset, is_doubted
):
    assert bool(model(CENTRES[7 : 7 + count] + offset)[1].warnings) == is_doubted


@pytest.mark.parametrize(
    ("radius", "outside", "is_placed"), [(50, 195, True), (50, 205, False), (300, 295, True)]
)
def test_a_case_counts_at_a_control_within_a_radius_or_its_fourth_neighbour(
    radius, outside, is_placed
):
    street = lattice(1, 9, 100)
    null, _ = model(
        [(0, 400), (outside, 400)], radius=radius, centres=street, people=np.arange(1.0, 10)
    )
    assert null.observed[0].tolist() == [0] * 4 + [1 + is_placed] + [0] * 4


def test_a_case_counts_at_the_nearest_control_on_its_own_side():
    walls = types.SimpleNamespace(
        are_parted=lambda one, other: (one[:, 0] < 205) != (other[:, 0] < 205)
    )
    assert model([(210, 100)], walls=walls)[0].observed[0].argmax() == 19


def test_a_population_draws_cases_by_its_shares():
    null, _ = model(CENTRES[:1], [40_000], people=[1, 2, 5], centres=CENTRES[:3])
    assert null.draw(RNG(0))[0] == pytest.approx([5000, 10_000, 25_000], abs=300)


def test_a_tallied_sample_is_dealt_among_its_individuals():
    null, _ = model(CENTRES[:2], [2, 3], "sample", people=[1.5, 4.5, 6], centres=CENTRES[:3])
    assert null.exposure * 13 == pytest.approx([2, 3, 1, 3, 4]) and null.event_weight == 1
    draws = np.array([null.draw(RNG(seed))[0] for seed in range(60)])
    assert (draws.sum(axis=1) == 5).all() and (draws <= [2, 3, 1, 3, 4]).all()


@pytest.mark.parametrize(
    ("weights", "tallies"),
    [
        ([1.5, 2.1, 0.9], [5, 7, 3]),
        ([6e7, 1e8, 1.5e8], [6, 10, 15]),
        ([3, 6 + 1e-6], [1, 2]),
        ([3, 6 - 2e-6], None),
        (RNG(0).uniform(1e-9, 2e-9, 5), None),
    ],
)
def test_tallies_are_multiples_of_the_greatest_common_unit(weights, tallies):
    found = null_models._tallies(np.array(weights))
    assert found is None if tallies is None else found.tolist() == tallies


def test_equal_rows_are_relabelled_at_random_and_all_are_exposed_alike():
    null, _ = model([(250, 250), (50, 50)], [4, 4], people=1.0)
    assert null.observed[1] is None and null.expected(null.observed) == pytest.approx(
        np.full(38, 8 / 38)
    )
    assert sorted(null.draw(RNG(0))[0]) == [0] * 36 + [4, 4]
    assert model([(250, 250), (50, 50)], [4, 5], people=1.0)[0].observed[1] is not None


def test_where_controls_are_heavy_a_row_is_likelier_to_be_a_case():
    centres, people = np.vstack([CENTRES, CENTRES + 9000]), np.repeat([1.0, 4], 36)
    null, _ = model([(250, 250), (50, 50)], 1.0, "sample", people, centres=centres)
    assert null.observed[1] == pytest.approx(np.append([0, 0], people / 180))
    draws = [null.draw(RNG(seed)) for seed in range(300)]
    assert np.mean([cases[38:].sum() for cases, _ in draws]) == pytest.approx(
        2 * 144 / 182, abs=0.1
    )
    cases, controls = draws[0]
    assert not controls[cases > 0].any() and controls.sum() == pytest.approx(1)
    assert controls[38:].max() == pytest.approx(4 * controls[:38].max())


def test_with_controls_that_are_drawn_the_expectation_pools_both():
    null = NullModel(None, None, None, None, 1)
    found = null.expected((np.array([6.0, 0, 0, 0]), np.array([0, 0.5, 0.25, 0.25])))
    assert found == pytest.approx([6 / 4, 6 * 3 / 8, 6 * 3 / 16, 6 * 3 / 16])


GRID = Grid(None, 0, 10, 10, 10, 4, 1)
PLACES = samples([(5, 5), (15, 5), (25, 5), (35, 5)], 14, 99.0)
HEIGHTS = brute.SHAPES["quartic"](np.abs(np.arange(4) - np.arange(4)[:, None]) * 10 / 14)


def simulated(observed, draws, exposure=None, event=1.0, is_narrow=False, radius=14):
    scene = types.SimpleNamespace(frame=PLANE, area=None, barriers=None)
    smoothing = types.SimpleNamespace(
        kernel=Kernel(), radius=radius, tolerance=1e-4, at_centres=not is_narrow
    )
    smoothing.samples, smoothing.too_narrow = (
        PLACES.with_radius(radius),
        lambda *_: np.array([True, False]),
    )
    density = relabelling._Density(scene, smoothing, GRID, QUIET)
    left = list(draws)
    null = NullModel(PLACES, observed, lambda rng: left.pop(), exposure, event)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(relabelling, "_Density", lambda *_: density)
        patch.setattr(
            relabelling,
            "replace",
            lambda given, **changes: (
                given if given is smoothing else type(given)(**{**vars(given), **changes})
            ),
        )
        return simulate(scene, smoothing, null, GRID, (len(draws), 0), True, QUIET), density


def test_a_p_value_counts_the_draws_that_reach_the_density_and_a_score_is_in_events():
    cases, exposure = np.array([9.0, 0, 3, 0]), np.full(4, 0.25)
    draws = [
        (np.array(each, float), None)
        for each in ([9 - 2e-3, 0, 0, 0], [9 - 4e-3, 0, 0, 3], [0, 12, 0, 0])
    ]
    found, _ = simulated((cases, None), draws, exposure, 3.0)
    # Three tolerances of the peak are a tie.
    assert (4 * found.p[0]).tolist() == [2, 2, 1, 2]
    expected = HEIGHTS @ (12 * exposure) / (0.6 * 3)
    assert found.scores[0] == pytest.approx(
        significance.excess_scores(HEIGHTS @ cases / 1.8, expected), rel=1e-4
    )
    best = [significance.excess_scores(HEIGHTS @ each / 1.8, expected).max() for each, _ in draws]
    assert sorted(found.highest) == pytest.approx(sorted(best), rel=1e-4)


def test_far_below_the_peak_a_tie_is_within_a_thousandth_of_what_is_near():
    draws = [(np.array([0, 0, 0, weight]), None) for weight in (1 - 1.9e-3, 1 - 2.1e-3, 0.5)]
    found, _ = simulated((np.array([1e4, 0, 0, 1]), None), draws, np.full(4, 0.25))
    assert found.p[0, 3] == 2 / 4


def test_with_controls_that_are_drawn_it_is_their_ratio_that_must_be_reached():
    cases, controls = np.array([4.0, 0, 0, 0]), np.array([0, 0.2, 0.3, 0.5])
    draws = [
        (np.array([2.0, 0, 0, 2]), np.array([0, share, 1 - share, 0]))
        for share in (0.09, 0.11, 0.5)
    ]
    found, _ = simulated((cases, controls), draws)
    assert found.p[0, 0] == 2 / 4
    null = NullModel(None, None, None, None, 1)
    best = [
        significance.excess_scores(
            HEIGHTS @ each[0] / 0.6, np.maximum(HEIGHTS @ null.expected(each) / 0.6, 1e-4)
        ).max()
        for each in draws
    ]
    assert sorted(found.highest) == pytest.approx(sorted(best), rel=1e-4)


@pytest.mark.parametrize(("radius", "height"), [(2, 1), (12, 0.6 * 100 / (np.pi * 48))])
def test_a_narrow_kernel_puts_its_weight_in_cells(radius, height):
    _, density = simulated((np.ones(4), None), [], np.full(4, 0.25), is_narrow=True, radius=radius)
    assert density.height == pytest.approx(height)
    assert radius > 5 or density(np.array([0, 3.0, 0, 0]), idle).tolist() == [[0, 3, 0, 0]]


def test_chance_counts_near_ties_and_outlines_below_the_critical_score():
    chance = Chance(np.arange(1.0, 100), 0.29)
    assert [chance.p(score) for score in (90.005, 90.02)] == [0.11, 0.1]
    assert chance.is_significant(71.5) and not chance.is_significant(71)
    assert chance.outline_score == pytest.approx(0.7 * 71)
    assert Chance(np.zeros(19), 0.05).outline_score > 0
    significance.require_alpha(1 / 49, 48)
    significance.require_simulations(0, 0)
    with pytest.raises(KdeError, match="Set SIMULATIONS to 48 or"):
        significance.require_alpha(1 / 49, 47)
    with pytest.raises(KdeError, match="whole numbers"):
        significance.require_simulations(9, 0.5)


def test_areas_are_ranked_by_score_and_outlined_at_the_skirt_of_the_critical_one(log):
    grid = Grid(None, 0, 90, 10, 10, 30, 9)
    apart = np.linalg.norm(
        brute.centres(grid)[:, :, None] - [(45, 45), (145, 45), (255, 45)], axis=-1
    )
    scores = ([6, 10, 3] - apart / 4).clip(0).max(axis=-1) ** 2
    places = samples([(45, 45), (145, 45), (255, 45)], 1)
    null = NullModel(places, (np.array([2.0, 7, 1]), None), None, np.array([0.1, 0.2, 0.7]), 1)
    highest = np.append(np.full(17, 1.0), [4 / 0.7, 50])
    found = significant_areas(
        Simulated(None, scores, highest), null, grid, Frame(None, 2), 0.1, log
    )
    assert found.rank.tolist() == [1, 2, 3] and found.p.tolist() == [0.05, 0.1, 0.1]
    assert (found.cases.tolist(), found.expected.tolist()) == ([7, 2, 1], [2, 1, 7])
    # On cells this coarse, an outline keeps to their edges.
    widths = [np.ptp(parts[0][0][:, 0]) for parts in found.parts]
    assert widths == pytest.approx([70, 30, 10], abs=0.01)


ROAD = Lixels(graph_of([[(0, 0), (300, 0)], [(300, 0), (310, 0)]]), 4)


def scorer(exposure, weights=(1.0,) * 50, radius=40):
    return black_spots.Scorer(
        ROAD, LineKernel(Kernel(), radius), True, exposure, np.array(weights), QUIET
    )


def test_on_a_road_the_expected_count_is_that_of_a_kernels_effective_length():
    """(∫K)² / ∫K² is 1.4 radii for the quartic, and the flow widens that a little."""
    exposure = ROAD.lengths / 310
    found = scorer(exposure)
    assert found.expected[20:55].mean() == pytest.approx(50 * 1.4 * 40 / 310, rel=0.06)
    assert (found.flow.step, scorer(exposure, radius=16).flow.step) == (4, 2)


def test_where_no_event_can_happen_nothing_scores_and_draws_follow_the_exposure(monkeypatch):
    exposure = np.where(np.arange(len(ROAD)) < 30, 0.5 / 30, 0)
    found, scored = (
        scorer(exposure, [1.0, 3.0] * 200),
        spy.calls(monkeypatch, black_spots.Scorer, "scores"),
    )
    assert not found.scores(np.full((len(ROAD), 1), 99.0), idle)[30:].any()
    found.highest(3, 0, QUIET)
    drawn = scored[-1][1]
    assert (
        drawn.sum(axis=0) == pytest.approx(800 / 2.5) and not drawn[30:].any() and drawn[:30].all()
    )


def test_stretches_join_at_junctions_only_and_are_ranked_by_their_best_lixel():
    lixels = Lixels(
        graph_of([[(0, 0), (6, 0)], [(20, 0), (26, 0)], [(6, 0), (6, 4)], [(6, 0), (10, 0)]]), 2
    )
    scores = np.array([9, 0, 5, 7, 0, 6, 8.5, 0, 2, 2])
    found = black_spots.stretches(lixels, scores, Chance(np.ones(19), 0.05))
    assert [each.tolist() for each in found] == [[0], [2, 6, 8, 9], [3], [5]]
    table = types.SimpleNamespace(xy=np.arange(20)[:, None], starts=np.arange(0, 21, 2))
    assert [
        each.ravel().tolist()
        for each in black_spots.lines_of(np.array([2, 3, 6, 8, 9]), lixels, table)
    ] == [[4, 5], [6, 7], [12, 13], [16, 17, 19]]
