"""The scores behind the rules, their search, and the figures that the rules start from."""

import numpy as np
import pytest
from pyproj import CRS
from scipy import special, stats
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist
from support import earth, optima, spy

from kernel_density.core import KdeError, Kernel, Projection, RadiusRule, point_density
from kernel_density.core.crs.frame import Frame
from kernel_density.core.radius import cross_validation, diffusion, leave_one_out, patches, spread
from kernel_density.core.radius.selectors import select_sigma

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
RNG = np.random.default_rng(0)
# Two crowds far apart, a few stragglers, and one point whose kernel sum underflows.
POINTS = np.vstack(
    [
        RNG.normal(0, 30, (200, 2)),
        RNG.normal([9000, -7000], 50, (150, 2)),
        RNG.uniform(-400, 400, (10, 2)),
        [(4000, 900)],
    ]
)
WEIGHTS = RNG.uniform(1, 9, len(POINTS)) * np.resize([30, *[1] * 99], len(POINTS))


def plain_scores(points, sigma):
    shares, squared, dimensions = (
        WEIGHTS / WEIGHTS.sum(),
        cdist(points, points, "sqeuclidean"),
        points.shape[1],
    )
    logs = np.log(shares) - squared / (2 * sigma**2) - np.diag(np.full(len(points), np.inf))
    left_out = special.logsumexp(logs, axis=1) - np.log(
        (1 - shares) * (2 * np.pi * sigma**2) ** (dimensions / 2)
    )
    integral = (
        shares
        @ np.exp(-squared / (4 * sigma**2))
        @ shares
        / (4 * np.pi * sigma**2) ** (dimensions / 2)
    )
    return -shares @ left_out, integral - 2 * shares @ np.exp(left_out)


def unchecked():
    pass


def sheather_jones(points, weights, count, lowest=1e-3):
    return diffusion.diffusion_sigma(points, weights, count, lambda: lowest, unchecked)


@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize(("few", "within"), [(None, 1e-9), (20, 3e-3), (120, 3e-3)])
def test_both_scores_are_their_definitions(few, within, dimensions, monkeypatch):
    if few:
        monkeypatch.setattr(patches, "EXACT_UP_TO", 0)
        monkeypatch.setattr(patches, "_FEW", few)
        monkeypatch.setattr(patches, "_SMALL_LATTICE", 1 << (14 if dimensions == 2 else 9))
    lattices = spy.calls(monkeypatch, patches.Lattice, "__init__")
    scores, sigmas = (
        leave_one_out.Scores(POINTS[:, :dimensions], WEIGHTS, unchecked),
        np.array([15.0, 30]),
    )
    likelihood, squares = np.transpose([plain_scores(POINTS[:, :dimensions], s) for s in sigmas])
    assert scores.likelihood(sigmas) == pytest.approx(likelihood, abs=2 * within)
    assert scores.least_squares(sigmas) == pytest.approx(squares, rel=within)
    assert bool(lattices) == bool(few)


def test_patches_hold_each_point_once_with_all_its_neighbours_and_little_empty_ground():
    xy = 1e5 * optima.towns(6000, 3e-4, 4, 0.2)
    found = list(patches.patches(xy, np.arange(6000.0), 10, 90))
    assert np.array_equal(np.sort(np.concatenate([each.home for each in found])), np.arange(6000))
    tree = cKDTree(xy)
    for each in found:  # whose shares are the points' numbers
        assert set(np.concatenate(tree.query_ball_point(xy[each.home], 90))) <= set(each.shares)
    nodes = [np.prod(each.shape) for each in found if isinstance(each, patches.Lattice)]
    assert len(found) < 60 and 0 < sum(nodes) < 8 * 2**16


def test_a_heavy_point_in_a_light_crowd_is_not_lonely():
    xy, weights = RNG.normal(0, 1, (1600, 2)), np.append(1e6, np.ones(1599))
    heights = np.exp(-cdist(xy, xy, "sqeuclidean") / 2) * weights * (1 - np.eye(1600))
    logs = np.log(heights.sum(axis=1) / (weights.sum() - weights) / (2 * np.pi))
    found = leave_one_out.Scores(xy, weights, unchecked).likelihood(np.ones(1))
    assert found == pytest.approx(-np.average(logs, weights=weights), abs=0.01)


@pytest.mark.parametrize("thorough", [False, True])
@pytest.mark.parametrize(
    ("best", "at_edge"), [(10.7, 0), (0.0003, 0), (55, 0), (1e-5, 1), (900, 1)]
)
def test_the_search_finds_an_optimum_in_its_range_and_admits_one_beyond(best, at_edge, thorough):
    asked = []

    def score(sigmas):  # each call is off by a constant, as its lattice is
        asked.append(sigmas.max() / sigmas.min())
        return np.log(sigmas / best) ** 2 + len(asked) % 3 - 1

    search = cross_validation.search_sigma(score, [10], (1e-4, 160), thorough)
    assert search.at_edge == at_edge and max(asked) < 2.001
    assert search.scores == pytest.approx(np.log(search.sigmas / best) ** 2)
    assert np.diff(np.log2(search.sigmas)) == pytest.approx(0.5)
    assert search.sigma == pytest.approx(np.clip(best, 1e-4, 160), rel=0.2 if at_edge else 1e-4)
    assert len(search.sigmas) <= 2 * abs(np.log2(best / 10)) + 5 + 2 * thorough


@pytest.mark.parametrize("deeper", [0, 1])
def test_of_two_dips_the_deeper_wins(deeper):
    def score(sigmas):
        return np.min(np.log(sigmas[:, None] / [3, 700]) ** 2 - (np.arange(2) == deeper), axis=1)

    search = cross_validation.search_sigma(score, [2, 1000, 2.5], (1e-3, 1e5), True)
    assert search.sigma == pytest.approx([3, 700][deeper], rel=1e-3)


@pytest.mark.parametrize(("dimensions", "count"), [(1, 4000), (2, 4000)])
def test_sheather_jones_gives_normal_data_the_normal_reference(dimensions, count):
    quantiles = stats.norm.ppf((np.arange(count) + 0.5) / count)
    points = 700 + 5 * np.column_stack(
        [quantiles, quantiles[np.argsort(np.arange(count) * 0.618034 % 1)]]
    )
    expected = 5 * (4 / (dimensions + 2) / count) ** (1 / (dimensions + 4))
    assert 1 < sheather_jones(points[:, :dimensions], np.ones(count), count) / expected < 1.2


def test_sheather_jones_in_one_dimension_agrees_with_kde_diffusion():
    kde1d = pytest.importorskip("kde_diffusion").kde1d
    values = np.concatenate([RNG.normal(0, 1, 900), RNG.normal(4, 0.1, 600)])
    expected = kde1d(values, n=1 << 14, limits=(-8, 9))[2]
    assert sheather_jones(values[:, None], np.ones(1500), 1500) == pytest.approx(expected, rel=2e-3)


def test_sheather_jones_weighs_its_points_and_looks_as_closely_as_it_is_told():
    counts, points = RNG.integers(1, 4, 200), POINTS[:200]
    weighted = sheather_jones(points, counts * 7.0, 200)
    assert weighted == pytest.approx(
        sheather_jones(points.repeat(counts, 0), np.ones(counts.sum()), 200)
    )
    far = np.vstack([points, points + 90_000])
    found = sheather_jones(far, np.ones(400), 400)
    assert found == pytest.approx(optima.isj(far, found), rel=0.02)
    assert sheather_jones(far, np.ones(400), 400, lowest=200) is None


def test_repeats_are_reported_with_their_effect_or_counted_once(log):
    points, ones = POINTS[:200], np.ones(200)
    once = select_sigma(points, ones, "likelihood", 9, log)
    some = select_sigma(np.vstack([points, points[:50]]), np.ones(250), "likelihood", 9, log)
    assert not once.warnings and once.sigma / 2 < some.sigma < once.sigma
    assert "20% of the values" in str(
        *some.warnings
    ) and f" {once.sigma / some.sigma:.3g} times" in str(*some.warnings)
    assert not select_sigma(
        np.vstack([points, points[:2]]), np.ones(202), "likelihood", 9, log
    ).warnings
    doubled = select_sigma(points.repeat(2, 0), WEIGHTS[:200].repeat(2), "likelihood", 9, log)
    assert doubled.sigma == pytest.approx(
        select_sigma(points, WEIGHTS[:200], "likelihood", 9, log).sigma
    )
    assert doubled.found and "counted once." in str(*doubled.warnings)
    for places, said in ((2, "three distinct"), (3, "no solution")):
        few = select_sigma(points[:places], ones[:places], "isj", 9, log)
        assert (few.sigma, few.found) == (9, False) and said in str(*few.warnings)


def test_weighted_moments_and_quantiles_are_numpys():
    counts, xy = RNG.integers(1, 5, 40), RNG.normal([5e5, 7], [30, 90], (40, 2))
    assert spread.covariance(xy, counts) == pytest.approx(np.cov(xy.T, fweights=counts, bias=True))
    effective = counts.sum() ** 2 / (counts**2).sum()
    assert spread.effective_count(counts * 1e200) == pytest.approx(effective)
    variances = np.diag(np.cov(xy.T, aweights=counts))
    assert spread.normal_reference(spread.covariance(xy, counts), effective) == pytest.approx(
        variances.prod() ** 0.25 * effective ** (-1 / 6)
    )
    assert spread.normal_reference(
        spread.covariance(xy * [0, 1], counts), effective
    ) == pytest.approx((variances[1] / 2) ** 0.5 * effective ** (-1 / 6))
    for share in (0.25, 0.5, 0.75):
        repeated = np.sort(xy[:, 1].repeat(4 * counts))
        middle = int(share * len(repeated))
        assert spread.weighted_quantile(xy[:, 1], counts, share) == pytest.approx(
            repeated[middle - 1 : middle + 1].mean()
        )


def test_the_spread_on_the_globe_is_along_the_ground():
    xy = earth.around((179, 40), [(2e6, 0), (-2e6, 0), (0, 5e5), (0, -5e5)])
    found = spread.measure_spread(xy, np.array([1.0, 1, 4, 4]), Frame(CRS(4326), 111_195.0))
    assert found.centre == pytest.approx((179, 40), abs=0.01)
    assert [found.standard_distance, found.median_distance] == pytest.approx([1e6, 5e5], rel=2e-3)


@pytest.mark.parametrize("crs", [4326, 32633])
@pytest.mark.parametrize("method", ["automatic", "geodesic"])
def test_points_in_one_place_have_no_spread_but_a_millimetre_is_one(crs, method):
    xy = earth.moved(earth.around((15.123, 49.77), [(0, 0), (0, 1e-3)]), 4326, crs)
    settings = {"crs": crs, "projection": Projection(method)}
    with pytest.raises(KdeError, match="in one place"):
        point_density(xy[[0, 0, 0]], weights=[0.1, 0.7, 0.3], **settings)
    assert point_density(xy, **settings).radius == pytest.approx(0.9 * 5e-4 * 2**-0.2, rel=1e-3)


@pytest.mark.parametrize(
    ("weight", "effect"), [(31, ""), (33, "2.01 times"), (1 / 31, ""), (1 / 243, "3 times")]
)
def test_weights_that_double_or_halve_the_arcgis_radius_are_warned_of(weight, effect, log):
    plain = point_density(POINTS[:9] + 5e5, crs=32633, radius=RadiusRule(factor=2)).radius
    found = point_density(
        POINTS[:9] + 5e5,
        weights=[-weight] * 9,
        crs=32633,
        radius=RadiusRule(factor=2),
        feedback=log,
    )
    assert found.radius == pytest.approx(plain * weight**-0.2) and "(ArcGIS × 2)" in log.text
    assert effect in log.warned and bool(effect) == bool(log.warned)


@pytest.mark.parametrize("angle", [20, 110, 170])
def test_a_fitted_shape_has_the_weighted_covariances_axes(angle, log):
    long = np.array([np.sin(np.radians(angle)), np.cos(np.radians(angle))])
    xy = 100 * np.array([long, -long, long[::-1] * [1, -1], long[::-1] * [-1, 1]])
    point_density(
        xy,
        weights=[9, -9, 1, 1],
        crs=None,
        radius=50,
        kernel=Kernel(axis_ratio=0, angle=5),
        feedback=log,
    )
    assert f"axis ratio 3, angle {angle}°" in log.text and "angle is not used" in log.warned
    with pytest.raises(KdeError, match="on one line"):
        point_density(
            xy, weights=[10_100, 10_100, 1, 1], crs=None, radius=50, kernel=Kernel(axis_ratio=0)
        )
