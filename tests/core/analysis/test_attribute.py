import numpy as np
import pytest
from scipy import stats
from support import brute, shared

from kernel_density.core import KdeError
from kernel_density.core.api.attribute_density import attribute_density

TEN = np.array([65, 75, 67, 79, 75, 63, 71, 83, 91, 95.0])
VALUES = np.random.default_rng(0).beta(1, 3, 60)


def normal(x, centres, sigma):
    return stats.norm.pdf(x[:, None], centres, sigma).sum(axis=1) / len(VALUES)


def test_the_ten_number_likelihood_example(log):
    curve = attribute_density(TEN, bandwidth="likelihood", feedback=log)
    assert curve.bandwidth == pytest.approx(8.0347, abs=1e-4)


@pytest.mark.parametrize(
    ("rule", "key", "within"),
    [
        ("silverman", "R_bw.nrd0", 1e-4),
        ("normal", "kdepy_silverman", 1e-4),
        ("isj", "numpy_isj_roots_N_all", 0.01),
    ],
)
def test_old_faithful(rule, key, within, log):
    (values,) = shared.table("faithful_eruptions.csv").values()
    expected = np.max(shared.answers("faithful_bandwidths.json")[key])
    for unit in (1, 60):
        curve = attribute_density(values * unit, bandwidth=rule, feedback=log)
        assert curve.bandwidth == pytest.approx(expected * unit, rel=within)


@pytest.mark.parametrize("kernel", [name for name in brute.SHAPES if name != "uniform"])
def test_the_weighted_curve_is_the_plain_sum(kernel):
    weights, shape = np.arange(1, 11), brute.SHAPES[kernel]
    curve = attribute_density(TEN, weights=weights, bandwidth=6, kernel=kernel)
    expected = (
        shape(np.abs(curve.x[:, None] - TEN) / 6) @ weights / (55 * 12 * brute.moment(shape, 0))
    )
    assert brute.error_of_peak(curve.density, expected) <= 1e-3


def test_reflection_mirrors_at_both_bounds():
    curve = attribute_density(VALUES, lower=0, upper=1, bandwidth=0.1)
    expected = normal(curve.x, np.concatenate([VALUES, -VALUES, 2 - VALUES]), 0.1)
    assert brute.error_of_peak(curve.density, expected) <= 1e-4
    assert area_under(curve) == pytest.approx(1, abs=1e-4)


def test_cut_and_normalise_divides_by_the_share_inside():
    curve = attribute_density(VALUES, lower=0, boundary="normalise", bandwidth=0.1)
    expected = normal(curve.x, VALUES, 0.1) / stats.norm.cdf(curve.x / 0.1)
    assert curve.x[0] == 0 and brute.error_of_peak(curve.density, expected) <= 1e-4


@pytest.mark.parametrize(("lower", "upper"), [(0, None), (None, 1), (0, 1)])
def test_transformation_keeps_the_area(lower, upper):
    curve = attribute_density(VALUES, lower=lower, upper=upper, boundary="transformation")
    assert area_under(curve) == pytest.approx(1, abs=1e-3)
    if upper is None:
        expected = normal(np.log(curve.x), np.log(VALUES), curve.bandwidth) / curve.x
        assert brute.error_of_peak(curve.density, expected) <= 1e-3


def test_missing_and_out_of_bounds_values_are_counted(log):
    curve = attribute_density([*TEN, np.nan, np.inf], lower=64, feedback=log)
    assert (curve.features_used, curve.features_skipped) == (
        9,
        3,
    ) and "outside the bounds" in log.warned


def test_what_cannot_be_smoothed_is_refused():
    with pytest.raises(KdeError, match="All the values are equal"):
        attribute_density([3, 3, 3])
    with pytest.raises(KdeError, match="exactly on a bound"):
        attribute_density(TEN, lower=63, boundary="transformation")
    with pytest.raises(KdeError, match="must be below"):
        attribute_density(TEN, lower=2, upper=1)


@pytest.mark.parametrize(("lower", "upper"), [(60, None), (None, 99), (60, 99)])
def test_transformation_smooths_the_log_or_the_logit(lower, upper, log):
    def opened(x):
        return (np.log(x - lower) if lower else 0) - (np.log(upper - x) if upper else 0)

    curve = attribute_density(
        TEN, lower=lower, upper=upper, boundary="transformation", bandwidth=0.3, feedback=log
    )
    slope = (1 / (curve.x - lower) if lower else 0) + (1 / (upper - curve.x) if upper else 0)
    expected = stats.norm.pdf(opened(curve.x)[:, None], opened(TEN), 0.3).mean(axis=1) * slope
    assert brute.error_of_peak(curve.density, expected) <= 1e-4 and "transformed" in log.text


@pytest.mark.parametrize(("lower", "upper"), [(60, None), (None, 96), (60, 96)])
@pytest.mark.parametrize("method", ["reflection", "normalise"])
def test_each_bound_by_each_method_with_a_kernel_wider_than_the_bounds(lower, upper, method):
    curve = attribute_density(TEN, lower=lower, upper=upper, boundary=method, bandwidth=25)
    images = [TEN, 2 * (lower or upper) - TEN]
    if lower and upper:
        images = [each + 72 * turn for each in images for turn in range(-4, 5)]
    expected = (
        stats.norm.pdf(
            curve.x[:, None], np.ravel(images) if method == "reflection" else TEN, 25
        ).sum(axis=1)
        / 10
    )
    if method == "normalise":
        expected /= stats.norm.cdf(upper or np.inf, curve.x, 25) - stats.norm.cdf(
            lower or -np.inf, curve.x, 25
        )
    assert brute.error_of_peak(curve.density, expected) <= 1e-4
    assert len(curve.x) == 1025 and curve.x[0] >= (lower or -80) and curve.x[-1] <= (upper or 240)


@pytest.mark.parametrize("kernel", ["gaussian", "quartic"])
@pytest.mark.parametrize(
    ("values", "weights", "scale"),
    [
        (
            [0, 0, 0, 0, 0, 8],
            None,
            np.std([0, 0, 0, 0, 0, 8], ddof=1) * 6**-0.2,
        ),  # the quartiles are equal
        ([0, 10, 20, 1000, 5], [1, 3, 3, 1, 0], 10 / 1.349 * 3.2**-0.2),
        ([0, 10], [1, 3], 5 / 1.349 * 1.6**-0.2),
    ],
)
def test_silvermans_rule_with_weights(values, weights, scale, kernel):
    found = attribute_density(values, weights=weights, kernel=kernel).bandwidth
    assert found == pytest.approx(0.9 * scale * (7**0.5 if kernel == "quartic" else 1))


def test_a_narrow_kernel_gets_eight_rows_to_its_sigma_and_empty_ground_is_zero():
    curve = attribute_density([0, 1000], bandwidth=1)
    assert np.diff(curve.x) == pytest.approx(1 / 8, rel=1e-3) and not curve.density[100:-100].any()


@pytest.mark.parametrize(
    ("limits", "settings", "advice"),
    [
        ({}, {"bandwidth": 1e-4}, "too small for values from 63 to 95"),
        ({}, {"bandwidth": -1}, "positive number"),
        ({"lower": 60, "upper": 99}, {"bandwidth": 1e4}, "far wider"),
        ({"lower": 60, "boundary": "transformation"}, {"bandwidth": 200}, "far wider"),
        ({}, {"weights": [-1] + [1] * 9}, "negative weights"),
        ({"upper": 95, "boundary": "transformation"}, {}, "1 values lie exactly"),
    ],
)
def test_settings_that_give_no_curve_are_refused(limits, settings, advice):
    with pytest.raises(KdeError, match=advice):
        attribute_density(TEN, **limits, **settings)


def area_under(curve):
    return np.diff(curve.x) @ (curve.density[1:] + curve.density[:-1]) / 2
