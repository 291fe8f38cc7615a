import numpy as np
import pytest
from scipy import stats
from shapely.geometry import box
from support import brute, no_risk, shared
from support.risk import Group, compare

from kernel_density.core import KdeError, RadiusRule, StudyArea

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
SQUARE = {"study_area": StudyArea(box(0, 0, 1000, 1000)), "radius": 200, "pixel_size": 40}


def risk(cases, controls, *comparison, weights=None, crs=None, **settings):
    return compare(Group(cases, None, crs), Group(controls, weights, crs), *comparison, **settings)


def scatter(seed, count=500):
    return np.random.default_rng(seed).uniform(0, 1000, (count, 2))


@pytest.mark.parametrize("correction", [None, "none", "normalise"])
def test_chorley_agrees_with_sparr(correction):
    probes = shared.table("chorley_risk.csv")
    xy, is_case = shared.points("chorley.gpkg", "points", "is_case")
    surface = risk(
        xy[is_case == 1],
        xy[is_case == 0],
        crs=27700,
        radius=1500,
        kernel="gaussian",
        study_area=correction and StudyArea(shared.chorley_window(), correction=correction),
        projection=shared.chorley_grid(),
    )
    good = probes["well_supported"] == 1
    values = shared.read_at(surface, probes["x"][good], probes["y"][good])
    assert np.abs(values - probes["exact_logrr_plain"][good]).max() <= 1e-5
    assert np.abs(values - probes["logrr_uniform"][good]).max() <= 0.04


@pytest.mark.parametrize("measure", ["log", "ratio", "difference"])
def test_each_measure_against_its_formula(measure):
    cases, controls, people = scatter(0, 30), scatter(1, 60), np.arange(1, 61)
    result = risk(cases, controls, measure, weights=people, radius=150, pixel_size=20)
    at, values = brute.centres(result.grid), result.values
    above, below = brute.density(at, cases, 150), brute.density(at, controls, 150, people)
    assert not np.isinf(values).any()
    if measure == "difference":
        assert brute.error_of_peak(np.nan_to_num(values), above / 30 - below / people.sum()) <= 1e-4
        assert np.array_equal(np.isnan(values), above + below == 0)
        return
    near = brute.density(at, controls, 150) / brute.density(controls[0], controls[:1], 150)
    assert np.isnan(values[near < 0.0099]).all() and np.isfinite(values[near > 0.0101]).all()
    solid = (below > 0.01 * below.max()) & (above > 0.01 * above.max())
    ratio = above[solid] / below[solid]
    expected = ratio if measure == "ratio" else np.log(ratio * people.sum() / 30)
    assert values[solid] == pytest.approx(expected, rel=1e-3, abs=1e-4)
    assert result.neutral == (30 / people.sum() if measure == "ratio" else 0)


@pytest.mark.parametrize("design", no_risk.DESIGNS)
def test_with_no_risk_about_five_percent_are_below_five_percent(design):
    """Ten runs of twenty simulations have a standard error of up to 1.3%."""
    shares = [no_risk.false_alarms(design, seed, 19) for seed in range(10)]
    assert np.mean(shares) == pytest.approx(0.05, abs=0.03)


@pytest.mark.parametrize("design", no_risk.DESIGNS)
def test_the_unit_of_the_controls_weights_changes_no_p_value(design):
    plain, *scaled = (no_risk.p_values(design, 0, scale, 9) for scale in (1, 0.01, 1000))
    assert all(np.array_equal(plain, each, equal_nan=True) for each in scaled)


@pytest.mark.parametrize(
    ("weights", "kind", "said"),
    [
        (None, "automatic", "a sample, and are relabelled with the cases. If they are everyone"),
        ([1, 2, 3], "automatic", "the nearest control. If they are a sample"),
        ([1, 2, 3], "sample", "relabelled with the cases.\n"),
    ],
)
def test_the_log_says_what_the_controls_were_taken_for(weights, kind, said, log):
    risk(scatter(0, 3), scatter(1, 3), "log", 2, 1, kind, weights=weights, radius=900, feedback=log)
    assert said in log.text and "weights are taken" not in log.text


def test_cases_far_from_the_population_are_counted_and_left_out(log):
    controls, settings = no_risk.centres(4), {"radius": 100, "feedback": log, "pixel_size": 25}
    cases = [(240, 10), (3000, 0), (3000, 9)]
    p = risk(cases, controls, "log", 399, 1, "population", **settings).p_values
    assert shared.read_at(p, [125], [125]) == pytest.approx(1 / 16, abs=0.035)
    assert "out of the test: 2." in log.warned and "3 cases have no control" in log.warned
    with pytest.raises(KdeError, match="No case lies among"):
        risk(cases[1:], controls, "log", 9, 1, "population", **settings)


@pytest.mark.parametrize(("kernel", "radius"), [("quartic", 1500), ("gaussian", 500)])
@pytest.mark.parametrize("light", [5, 5e-5])
def test_a_villages_outbreak_shows_beside_a_city(light, kernel, radius):
    rng = np.random.default_rng(0)
    city, village = rng.normal(0, 1000, (2200, 2)), rng.normal((20_000, 0), 300, (70, 2))
    cases, controls = np.vstack([city[:200], village[:30]]), np.vstack([city[200:], village[30:]])
    people, settings = np.repeat([500, light], [2000, 40]), {"radius": radius, "kernel": kernel}
    result = risk(cases, controls, "ratio", 19, weights=people, pixel_size=100, **settings)
    cell = tuple(np.rint(result.grid.locate(np.array([(20_050, 50)]))).astype(int))
    above, below = (
        brute.density(np.array([20_050, 50]), xy, radius, weights, kernel)
        for xy, weights in ((cases, 1), (controls, people))
    )
    assert result.values[cell] == pytest.approx(above / below, rel=1e-3)
    assert result.p_values.values[cell] == pytest.approx(0.05)


@pytest.mark.parametrize(("controls_there", "skipped"), [(30, 0), (2, 0), (0, 2)])
def test_remote_cases_stay_if_there_are_controls_there(controls_there, skipped):
    cases = np.vstack([scatter(0), scatter(1, 2) + 300_000])
    controls = np.vstack([scatter(2), scatter(3, controls_there) + 300_000])
    surface = risk(cases, controls, radius=100, pixel_size=500)
    assert surface.features_skipped == skipped


def test_a_radius_too_small_for_the_cells_loses_no_case():
    cases, controls = [(210, 210), (1210, 210)], [(390, 390)] * 3 + [(1390, 390)] * 3
    result = risk(cases, controls, "ratio", 199, radius=RadiusRule(factor=0.001), pixel_size=200)
    assert result.values[np.isfinite(result.values)] == pytest.approx([1 / 3] * 2)
    expected = stats.hypergeom.sf(0, 8, 4, 2)
    assert np.nanmean(result.p_values.values) == pytest.approx(expected, abs=0.07)


@pytest.mark.parametrize("correction", ["normalise", "diggle", "reflection"])
@pytest.mark.parametrize("weights", [None, np.full(500, 7), np.full(500, 2.5)])
def test_a_planted_cluster_is_found_and_a_seed_repeats(correction, weights):
    cases = np.concatenate([scatter(0, 60), np.random.default_rng(1).normal(300, 40, (30, 2))])
    settings = {**SQUARE, "study_area": StudyArea(box(0, 0, 1000, 1000), correction=correction)}
    first, again, other = (
        risk(cases, scatter(2), "log", 39, seed, weights=weights, **settings).p_values
        for seed in (5, 5, 6)
    )
    assert shared.read_at(first, [300], [300]) == pytest.approx(1 / 40)
    assert np.array_equal(first.values, again.values)
    assert not np.array_equal(first.values, other.values)


def test_the_radius_comes_from_the_pooled_points():
    xy = np.array([(0, 0), (400, 0), (0, 300), (400, 300), (3000, 2000)])
    assert risk(xy[:2], xy[2:]).radius == pytest.approx(619.902)


def test_negative_weights_are_refused():
    with pytest.raises(KdeError, match="negative weights"):
        risk(scatter(0, 3), scatter(1, 3), weights=[1, 1, -1])


@pytest.mark.parametrize(
    ("kind", "weights", "expected"),
    [
        # Of 5 cases among 7 individuals here and 17 there, 3 or more are here.
        ("sample", [0.4, 1.5], stats.hypergeom.sf(2, 24, 7, 5)),
        ("automatic", [9, 9], stats.hypergeom.sf(2, 7, 4, 5)),
        ("automatic", [4.5, 14], stats.binom.sf(2, 5, 4.5 / 18.5)),
        ("population", [9, 9], stats.binom.sf(2, 5, 0.5)),
    ],
)
def test_a_p_value_is_the_chance_of_at_least_so_many_cases(kind, weights, expected, log):
    places = [(5, 5), (1005, 5)]
    cases, controls = Group(places, [3, 2], None), Group(places, weights, None)
    result = compare(cases, controls, "ratio", 599, 3, kind, radius=30, pixel_size=10, feedback=log)
    p = result.p_values
    assert shared.read_at(p, [5], [5]) == pytest.approx(
        expected, abs=3 * (expected * (1 - expected) / 599) ** 0.5
    )
    assert np.array_equal(np.isnan(p.values), np.isnan(result.values))
    assert [p.tags[key] for key in ("VALUE", "SIMULATIONS", "SEED", "TOLERANCE")] == [
        "p",
        "599",
        "3",
        "0.0001",
    ]
    assert (p.features_used, p.unit, max(log.shares)) == (4, "p-value", 1)


def test_no_case_gives_the_lowest_risk_and_no_control_nodata():
    cases, controls = (
        [(5, 5), (3005, 5), (np.nan, 0)],
        [(5, 5), (1505, 5), (np.nan, 0), (np.nan, 1)],
    )
    log_risk, difference = (
        risk(cases, controls, measure, radius=300, pixel_size=2)
        for measure in ("log", "difference")
    )
    np.testing.assert_allclose(
        log_risk.values[150, [152, 902, 1652]], [0, np.log(1e-4), np.nan], atol=1e-5
    )
    assert difference.values[150, [152, 902, 1652]] == pytest.approx(
        np.array([0, -1, 1]) * 1.5 / np.pi / 0.09, abs=0.01
    )
    assert (log_risk.features_used, log_risk.features_skipped, difference.unit) == (
        4,
        3,
        "difference per km²",
    )


@pytest.mark.parametrize(
    ("comparison", "settings", "advice"),
    [
        (("log", -1), {}, "limit is"),
        (("log", 100_000), {}, "limit is"),
        (("log", 9, -1), {}, "seed is -1"),
        (("log", 9, 0, "census"), {}, "controls_are"),
        (("log", 9, 0), {"pixel_size": 1, "extent": (0, 0, 7100, 7100)}, "50,410,000"),
        (("log",), {"extent": (5000, 0, 6000, 900)}, "No control reaches"),
    ],
)
def test_what_cannot_be_compared_or_simulated_is_refused(comparison, settings, advice):
    cases = Group([(0, 0)], None, None)
    with pytest.raises(KdeError, match=advice):
        compare(cases, Group([(0, 0)], None, None), *comparison, radius=90, **settings)


@pytest.mark.parametrize(("off", "is_counts"), [(0, True), (30, True), (90, False)])
def test_cases_near_district_centres_are_counts(off, is_counts, log):
    centres, counts = no_risk.centres(4), np.append(40, np.full(15, 20))
    groups = Group(centres + [off, 0], counts, None), Group(centres, np.arange(1000, 1016), None)
    result = compare(*groups, "log", 39, radius=120, pixel_size=40, feedback=log)
    assert (shared.read_at(result.p_values, [125], [125]) < 0.03) == is_counts
    assert ("taken as one event" in log.warned) != is_counts
    assert ("If they are a sample" in log.warned) != is_counts
