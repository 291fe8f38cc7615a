"""Cross-validation along a network: its places, its scores and its walk."""

import numpy as np
import pytest
from support import brute, spy
from support.streets import events_at, graph_of
from support.tiles import idle

from kernel_density.core import Kernel
from kernel_density.core.network import cross_validation
from kernel_density.core.network.cross_validation import Places

TOWN = graph_of(
    [
        [(0, 0), (60, 0)],
        [(60, 0), (60, 80)],
        [(100, 0), (60, 0)],
        [(60, 80), (60, 95)],
        [(0, 50), (9, 50)],
    ]
)
ROAD = graph_of([[(0, 0), (300, 0)], [(300, 0), (400, 0)]])


def test_events_at_a_spot_or_near_a_junction_are_one_place_and_a_lone_one_is_left_out():
    places = [(58.1, 0), (60, 1.9), (61, 0), (57.9, 0), (30, 0), (30.009, 0), (30.02, 0)]
    places += [(60, 79), (60, 80), (0.5, 0), (0, 0), (4, 50)]
    found = Places.of(TOWN, events_at(TOWN, places, [1, -2, 4, 8, 16, 32, 64, 3, 5, 6, 9, 11]), 2)
    assert found.events.weight.tolist() == [9, 6, 48, 64, 8, 7, 3, 5]
    assert found.events.offset[:-1] == pytest.approx([0, 0.5, 30, 30.02, 57.9, 60, 79])
    assert found.share_merged == pytest.approx(3 / 12)


def test_two_places_on_a_piece_are_both_kept():
    assert len(Places.of(TOWN, events_at(TOWN, [(2, 50), (4, 50)]), 1).events.edge) == 2


@pytest.mark.parametrize("rule", ["likelihood", "least_squares"])
@pytest.mark.parametrize("name", ["quartic", "gaussian"])
@pytest.mark.parametrize("folds", [128, 4])
def test_scores_on_a_road_are_those_of_a_line(rule, name, folds, monkeypatch):
    monkeypatch.setattr(cross_validation, "_FEWEST_FOLDS", 2)
    monkeypatch.setattr(cross_validation, "_MOST_FOLDS", folds)
    monkeypatch.setattr(cross_validation, "_FINEST", 47)
    x, weights = (
        np.array([100, 262, 270, 281, 288, 296, 300, 309, 315, 330]),
        np.arange(1.0, 11) * 7,
    )
    radii = np.array([30, 36]) / Kernel(name).quartic_radius(1, 1)
    found = Places.of(ROAD, events_at(ROAD, np.outer(x, [1, 0]), weights), 0.1)._scores(
        Kernel(name), radii, rule, True, idle
    )
    weights, fold = weights / weights.mean(), np.arange(10) % folds
    is_other = fold[:, None] != fold
    for radius, score in zip(radii, found):

        def heights(at, radius=radius):
            shape = brute.SHAPES[name]
            return shape(np.abs(at[:, None] - x) / radius) / (2 * radius * brute.moment(shape, 0))

        left_out = (heights(x) * is_other) @ weights * 9 / is_other.sum(axis=1)
        if rule == "likelihood":
            expected = -np.log(np.maximum(left_out * (x > 100), 1e-12 * 10 / 400)) @ weights
        else:
            expected = (
                (heights(np.arange(0.5, 400)) @ weights) ** 2
            ).sum() - 2 * left_out @ weights
        assert score == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("work", "count", "folds", "step"),
    [
        (3e8, 5, 5, 40 / 80),
        (3e8, 200, 128, 40 / 80),
        (2 * (2 + 160) * 24 * 20.5, 200, 20, (2 * 400 * 60 * 20 / (2 * 162 * 24 * 20.5)) ** 0.5),
        (1, 200, 8, 40 / 8),
    ],
)
def test_the_work_allowed_goes_to_folds_first_and_then_to_finer_steps(
    work, count, folds, step, monkeypatch
):
    """Usually a step is a sixteenth of the radius, and every lixel is travelled both ways."""
    monkeypatch.setattr(cross_validation, "_WORK", work)
    passed = spy.calls(monkeypatch, cross_validation.Flow, "passing")
    events = events_at(ROAD, np.linspace((1, 0), (399, 0), count))
    Places.of(ROAD, events, 0.1)._scores(Kernel(), np.array([40, 50, 60]), "likelihood", True, idle)
    assert passed[0][1].shape[1] == folds + 1 and passed[0][0].step == pytest.approx(step)


@pytest.mark.parametrize(("radius", "step"), [(300, 4), (1000, 5)])
def test_a_step_passes_over_two_edges_unless_there_would_be_hundreds_of_steps(
    radius, step, monkeypatch
):
    monkeypatch.setattr(cross_validation, "_WORK", 1)
    passed, graph = (
        spy.calls(monkeypatch, cross_validation.Flow, "passing"),
        graph_of([[(x, 0), (x + 2, 0)] for x in range(0, 20, 2)]),
    )
    Places.of(graph, events_at(graph, [(1, 0), (9, 0)]), 0.1)._scores(
        Kernel(), np.array([radius]), "likelihood", True, idle
    )
    assert passed[0][0].step == pytest.approx(step)


def walk(score, start, monkeypatch, kernel="quartic"):
    monkeypatch.setattr(Places, "_scores", lambda self, kernel, radii, *_: score(radii))
    return Places(ROAD, None, 0).best_radius(Kernel(kernel), "likelihood", True, start, idle)


@pytest.mark.parametrize("best", [3.3, 47, 51, 333])
def test_the_walk_ends_at_the_bottom_of_a_parabola(best, monkeypatch):
    assert walk(lambda radii: 5 + np.log(radii / best) ** 2, 50, monkeypatch) == (
        pytest.approx(best),
        False,
    )


def test_the_walk_stops_at_its_limits_and_says_so(monkeypatch):
    def ends(start, kernel="quartic"):
        (low, at_low), (high, at_high) = (
            walk(way, start, monkeypatch, kernel) for way in (np.log, np.negative)
        )
        assert at_low and at_high
        return low * 2**0.5, high / 2**0.5

    low, high = ends(64)
    assert low == pytest.approx(1) and 7.99 * 64 < high < 8.01 * 64 * 2**0.75
    # The shortest radius tried must have eight lixels of the 600,000 that there may be.
    least = 8 * 400 / 600_000 * 2**0.5
    assert ends(1e-9) == pytest.approx((least, least * 2**1.5))
    assert ends(1e-9, "gaussian")[0] == pytest.approx(least / 7**0.5)


def test_a_walk_that_would_turn_back_has_found_its_optimum(monkeypatch):
    def noisy(radii):
        return -radii if radii[8] < 60 else radii

    assert walk(noisy, 50, monkeypatch) == (pytest.approx(50 * 2**0.25), False)


def test_what_a_dead_end_loses_is_made_up_for(monkeypatch):
    monkeypatch.setattr(cross_validation, "_FINEST", 47)
    places = Places.of(ROAD, events_at(ROAD, np.linspace((2, 0), (398, 0), 100)), 0.1)
    (score,) = places._scores(Kernel(), np.array([60.0]), "likelihood", False, idle)
    # Evenly spread, each sees all the others alike, less its own kernel's 15/16 over 60.
    assert score / 100 == pytest.approx(-np.log(100 / 400 - 15 / 16 / 60), abs=0.02)
