"""The radius rules and the adaptive estimators."""

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.spatial.distance import cdist
from support import brute, optima, shared, spy, uneven

from kernel_density.core import Adaptive, KdeError, Kernel, RadiusRule, StudyArea, point_density
from kernel_density.core.engine import balloon, scattered
from kernel_density.core.model.options import RADIUS_RULES
from kernel_density.core.radius import patches

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
PARTS = [(0.5, (0, 0), 1000), (0.25, (900, 300), 100), (0.25, (-700, -500), 80)]


def sigma(xy, rule, **more):
    return point_density(xy, crs=None, radius=RadiusRule(rule), kernel="gaussian", **more).radius


def mixture(count, seed=0):
    rng = np.random.default_rng(seed)
    return np.concatenate([rng.normal(at, sd, (int(count * share), 2)) for share, at, sd in PARTS])


@pytest.mark.parametrize(
    ("block", "rule", "key", "within"),
    [
        ("all", "normal", "scott_iso", 1e-6),
        ("unique", "normal", "scott_iso", 1e-6),
        ("all", "likelihood", "exact_loo_likelihood_no_edge", 0.01),
        ("unique", "likelihood", "exact_loo_likelihood_no_edge", 0.01),
        ("unique", "least_squares", "exact_lscv_whole_plane", 0.01),
    ],
)
def test_chorley_agrees_with_spatstat(block, rule, key, within):
    xy = shared.chorley() if block == "all" else np.unique(shared.chorley(), axis=0)
    expected = shared.answers("chorley_bandwidths.json")[block][key]
    assert sigma(xy, rule) == pytest.approx(expected, rel=within)


def test_repeated_coordinates_are_noticed_and_give_a_usable_radius(log):
    """Chorley's are rounded to 100 m. With each place counted once, the optimum is 245 m."""
    assert 100 / 2 < sigma(shared.chorley(), "least_squares", feedback=log) < 245
    assert "31.9% of the values repeat" in log.warned


@pytest.mark.parametrize("rule", ["isj", "likelihood", "least_squares"])
@pytest.mark.parametrize("step", [(100, 100), (55, 111)])
def test_rounding_hardly_moves_a_rule(rule, step, log):
    rng, turn = np.random.default_rng(1), np.array([[0.8, 0.6], [-0.6, 0.8]])
    xy = np.vstack([rng.normal(0, 300, (6000, 2)), rng.normal(1500, 900, (1000, 2))])
    rounded = np.round(xy / step) * step @ turn
    found = sigma(rounded, rule, feedback=log)
    assert found == pytest.approx(sigma(xy, rule), rel=0.2) and "repeat" in log.warned
    assert sigma(rounded[::-1], rule) == pytest.approx(found, rel=1e-6)


@pytest.mark.parametrize(
    ("rule", "count", "width", "number", "scattered"),
    [
        ("least_squares", 1500, 1e-3, 3, 0.1),
        ("least_squares", 1501, 1e-3, 3, 0.1),
        ("least_squares", 2000, 1e-4, 12, 0),
        ("least_squares", 2000, 1e-5, 150, 0.5),
        ("likelihood", 1600, 1e-4, 12, 0),
        ("isj", 1000, 1e-4, 12, 0.1),
    ],
)
def test_a_rule_finds_its_optimum_however_small_the_towns(
    rule, count, width, number, scattered, log
):
    xy = 600_000 * optima.towns(count, width, number, scattered)
    found = sigma(xy, rule, feedback=log)
    exact = optima.isj(xy, found) if rule == "isj" else getattr(optima, rule)(xy)
    assert found == pytest.approx(exact, rel=0.03) and "optimum" not in log.warned


def test_least_squares_on_many_points_finds_the_normal_optimum():
    """Each town of m points is best smoothed by its σ times m^(-1/6)."""
    xy = 600_000 * optima.towns(120_000, 1e-4, 12, 0)
    assert sigma(xy, "least_squares") == pytest.approx(60 * 10_000 ** (-1 / 6), rel=0.1)


def test_an_optimum_that_only_joins_near_twins_is_refused(log):
    pairs = np.random.default_rng(0).uniform(0, 1000, (40, 2)).repeat(2, axis=0)
    xy = pairs + np.random.default_rng(1).normal(0, 1e-4, pairs.shape)
    assert sigma(xy, "likelihood", feedback=log) == sigma(xy, "normal")
    assert "no optimum" in log.warned and "(Normal reference)" in log.text


@pytest.mark.parametrize("rule", RADIUS_RULES)
@pytest.mark.parametrize("count", [300, 3000])
def test_rules_scale_with_the_unit_and_not_with_the_weights(rule, count):
    xy, weights = mixture(count), np.random.default_rng(2).uniform(1, 3, count)
    heavier = weights * (1 if rule == "arcgis" else 50)
    scaled = sigma(xy * 1000 + 5e6, rule, weights=heavier)
    assert scaled == pytest.approx(1000 * sigma(xy, rule, weights=weights), rel=1e-3)


def test_the_weighted_likelihood_is_maximised():
    xy, weights = mixture(120), np.random.default_rng(2).uniform(1, 9, 120)
    others = weights * (1 - np.eye(120))

    def loss(h):
        kernels = np.exp(-cdist(xy, xy, "sqeuclidean") / (2 * h * h)) / h**2
        return -weights @ np.log((kernels * others).sum(axis=1) / others.sum(axis=1))

    best = optimize.minimize_scalar(loss, bounds=(100, 2000), method="bounded").x
    assert sigma(xy, "likelihood", weights=weights) == pytest.approx(best, rel=1e-3)


@pytest.mark.parametrize("rule", ["likelihood", "least_squares"])
def test_binned_scores_find_the_exact_optimum(rule, monkeypatch):
    xy = mixture(1400)
    exact = sigma(xy, rule)
    monkeypatch.setattr(patches, "EXACT_UP_TO", 0)
    lattices = spy.calls(monkeypatch, patches.Lattice, "__init__")
    assert sigma(xy, rule) == pytest.approx(exact, rel=0.02) and lattices


@pytest.mark.parametrize("seed", range(3))
def test_sheather_jones_agrees_with_kde_diffusion(seed):
    kde2d = pytest.importorskip("kde_diffusion").kde2d
    xy = mixture(4000, seed)
    bandwidths = kde2d(*xy.T, n=1024, limits=((-6000, 6000),) * 2)[2]
    assert sigma(xy, "isj") == pytest.approx(np.sqrt(np.prod(bandwidths)), rel=0.02)


def test_sheather_jones_and_abramson_beat_the_normal_reference():
    def squared_error(rule, adaptive=None):
        surface = point_density(
            mixture(4000),
            crs=None,
            radius=RadiusRule(rule),
            kernel="gaussian",
            adaptive=adaptive,
            pixel_size=20,
            extent=(-4000, -4000, 4000, 4000),
        )
        at = brute.centres(surface.grid)
        true = sum(
            share * stats.multivariate_normal(mean, sd**2).pdf(at) for share, mean, sd in PARTS
        )
        return np.sum((surface.values / 4000e6 - true) ** 2)

    reference = squared_error("normal")
    assert squared_error("isj") < 0.2 * reference
    assert squared_error("normal", Adaptive("abramson")) < 0.8 * reference


@pytest.mark.parametrize("correction", ["none", "diggle"])
def test_abramson_on_chorley_agrees_with_sparr(correction):
    probes = shared.table("chorley_adaptive.csv")
    surface = point_density(
        shared.chorley(),
        crs=27700,
        radius=1000,
        kernel="gaussian",
        adaptive=Adaptive("abramson"),
        study_area=StudyArea(shared.chorley_window(), correction=correction),
        projection=shared.chorley_grid(),
    )
    expected = 1e6 * probes[f"exact_adaptive_{correction}"]
    assert (
        shared.relative_error(shared.read_at(surface, probes["x"], probes["y"]), expected) <= 0.01
    )


def test_abramson_with_a_pilot_from_a_grid(monkeypatch):
    xy, grids = mixture(6000), spy.calls(monkeypatch, scattered, "_by_grid")
    surface = point_density(xy, crs=None, radius=900, pixel_size=150, adaptive=Adaptive("abramson"))
    factors = brute.density(xy, xy, 900) ** -0.5
    radii = 900 * np.minimum(factors / stats.gmean(factors), 5)
    expected = brute.density(brute.centres(surface.grid), xy, radii)
    assert brute.error_of_peak(surface.values, expected) <= 1e-3 and grids


def test_sample_point_radii_reach_the_kth_other_point():
    xy = mixture(200)
    surface = point_density(xy, crs=None, pixel_size=16, adaptive=Adaptive("neighbours", 12))
    expected = brute.density(brute.centres(surface.grid), xy, np.sort(cdist(xy, xy))[:, 12])
    assert brute.error_of_peak(surface.values, expected) <= 1e-4


@pytest.mark.parametrize("kernel", ["quartic", "gaussian"])
def test_balloon_radii_reach_the_kth_point_from_each_cell(kernel, log):
    xy = mixture(200)
    surface = point_density(
        xy, crs=None, pixel_size=30, kernel=kernel, adaptive=Adaptive("balloon", 12), feedback=log
    )
    distances = np.sort(cdist(brute.centres(surface.grid).reshape(-1, 2), xy))
    radii, shape = distances[:, 11], brute.SHAPES[kernel]
    sums = shape(distances / radii[:, None]).sum(axis=1)
    expected = 1e6 * sums / (2 * np.pi * brute.moment(shape, 1) * radii**2)
    assert brute.error_of_peak(surface.values.ravel(), expected) <= 1e-4
    assert "does not keep the total" in log.warned


@pytest.mark.parametrize(
    ("crowd", "kernel", "k"),
    [
        (uneven.nested, "quartic", 300),
        (uneven.hamlets, "quartic", 400),
        (uneven.roads, "gaussian", 200),
        (uneven.heavy, "exponential", 60),
        (uneven.heavy, "uniform", 160),
        (uneven.stacks, "epanechnikov", 200),
    ],
)
def test_the_approximate_balloon_is_within_three_percent_of_the_peak(
    crowd, kernel, k, log, monkeypatch
):
    monkeypatch.setattr(balloon, "_EXACT_WORK", 0)
    xy, weights = crowd(np.random.default_rng(0), 10_000)
    settings = {"crs": None, "pixel_size": 25, "extent": (2000, 2000, 8400, 8400), "kernel": kernel}
    surface = point_density(
        xy, weights=weights, adaptive=Adaptive("balloon", k), feedback=log, **settings
    )
    cells, at = uneven.telling_cells(surface, 300, np.random.default_rng(0))
    expected = uneven.balloon(at, xy, weights, k, kernel, 25)
    assert brute.error_of_peak(surface.values.ravel()[cells], expected) <= 0.03
    assert "approximately" in log.text


@pytest.mark.parametrize("mode", ["abramson", "neighbours", "balloon"])
def test_coincident_points_get_no_zero_radius(mode):
    xy = [(0, 0)] * 30 + [(100, 0), (0, 150)]
    k = None if mode == "abramson" else 5
    values = point_density(xy, crs=None, adaptive=Adaptive(mode, k)).values
    assert np.isfinite(values).all() and values.max() > 0


def test_too_many_neighbours_are_refused():
    with pytest.raises(KdeError, match="only 19"):
        point_density(mixture(20), crs=None, adaptive=Adaptive("neighbours", 20))


def test_a_fitted_shape_follows_the_covariance():
    xy = np.array([(-2, 0), (2, 0), (0, 1), (0, -1)]) @ [[50, 50], [-50, 50]]
    surface = point_density(xy, crs=None, radius=100, kernel=Kernel(axis_ratio=0))
    expected = brute.density(brute.centres(surface.grid), xy, 100, ratio=2, angle=45)
    assert brute.error_of_peak(surface.values, expected) <= 1e-4
