"""Rules of thumb and scores on samples that are tiny, lopsided, weighted or far from the origin."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from support.tiles import PLANE, idle, lattice, samples

from kernel_density.core import Adaptive, Kernel
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.radius import patches, per_point, prediction, spread
from kernel_density.core.radius.leave_one_out import Scores
from kernel_density.core.radius.repeats import Repeats
from kernel_density.core.radius.rules import Evidence

RNG = np.random.default_rng


def test_a_spread_of_one_metre_is_a_spread():
    assert Evidence.of(samples([(-1, 0), (1, 0)], 1), PLANE).select("arcgis", QUIET).sigma > 0


def test_equal_values_have_no_variance_however_large():
    assert not spread.covariance(np.full((7, 2), 1e9 + 0.1), RNG(0).uniform(1, 9, 7)).any()


def test_the_median_of_weights_that_tie_only_after_rounding_is_midway():
    weights = np.array([1e-30, 0.1, 0.2, 0.3])
    assert spread.weighted_quantile(np.array([0.0, 1, 2, 4]), weights, 0.5) == 3


@pytest.mark.parametrize(("available", "k"), [(1, 1), (2, 1), (3, 2), (100, 10)])
def test_k_is_the_root_of_the_neighbours_there_are(available, k):
    assert per_point.neighbour_count(Adaptive("neighbours"), available, QUIET) == k


@pytest.mark.parametrize(("k", "radius"), [(1, 1), (2, 1), (4, 2)])
def test_a_balloons_typical_radius_counts_the_point_itself(k, radius):
    line = samples(np.column_stack([np.arange(50), np.zeros(50)]), 1)
    assert per_point.typical_balloon_radius(line, k, PLANE, Kernel()) == pytest.approx(radius)
    pairs = samples([(x + dx, 0) for x in range(0, 200, 10) for dx in (0, 1)], 1)
    assert per_point.typical_balloon_radius(pairs, 2, PLANE, Kernel()) == pytest.approx(1)


def test_rows_that_all_share_an_x_may_still_repeat():
    assert Repeats.of(np.array([(5.0, 1), (5, 1), (5, 2)])).counts.tolist() == [2, 1]


def test_places_nearer_than_the_step_do_not_make_a_lattice():
    """Under a quarter are in pairs, and then come a few at one distance and many further apart."""
    gaps = np.concatenate([np.linspace(0.1, 0.5, 11), np.ones(12), np.linspace(2, 30, 27)])
    places = np.array([(100.0 * n + dx, 0) for n, gap in enumerate(gaps) for dx in (0, gap)])
    assert Repeats.of(np.repeat(places, 2, axis=0)).rounding_step() is None


def exact_likelihood(points, weights, sigma):
    shares = weights / weights.sum()
    logs = np.log(shares) - cdist(points, points, "sqeuclidean") / (2 * sigma**2)
    np.fill_diagonal(logs, -np.inf)
    return -shares @ (
        np.logaddexp.reduce(logs, axis=1) - np.log((1 - shares) * 2 * np.pi * sigma**2)
    )


@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_binned_scores_are_as_true_at_the_narrowest_of_their_sigmas(scale, monkeypatch):
    monkeypatch.setattr(patches, "EXACT_UP_TO", 0)
    monkeypatch.setattr(patches, "_FEW", 0)
    points, weights = RNG(0).normal(0, scale, (300, 2)), RNG(1).uniform(1, 3, 300)
    sigmas = np.array([0.2, 0.4]) * scale
    scores = Scores(points, weights, idle)
    assert scores.likelihood(sigmas) == pytest.approx(
        [exact_likelihood(points, weights, each) for each in sigmas], abs=0.01
    )
    assert scores.likelihood(sigmas)[0] == pytest.approx(scores.likelihood(sigmas[:1])[0], abs=1e-6)
    assert scores.least_squares(sigmas)[0] == pytest.approx(
        scores.least_squares(sigmas[:1])[0], rel=1e-6
    )


def test_a_means_radius_does_not_depend_on_the_values_origin_or_the_weights_unit():
    points = lattice(7, 7) + RNG(0).uniform(-0.3, 0.3, (49, 2))
    values, weights = np.sin(points[:, 0]) + RNG(1).normal(0, 0.4, 49), RNG(2).uniform(1, 3, 49)
    sigmas = [
        prediction.select_for_mean(weights * unit, values + origin, points, 1.0, QUIET).sigma
        for origin, unit in ((0, 1), (1e9, 1), (0, 1e-12))
    ]
    assert sigmas == pytest.approx([sigmas[0]] * 3, rel=1e-3) and sigmas[0] != 1
