import numpy as np
import pytest
from shapely.geometry import box
from support import brute, shared

from kernel_density.core import KdeError, StudyArea
from kernel_density.core.api.relative_risk import Comparison, Group, relative_risk

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
SQUARE = {"study_area": StudyArea(box(0, 0, 1000, 1000)), "radius": 200, "pixel_size": 40}


def risk(cases, controls, *comparison, weights=None, crs=None, **settings):
    return relative_risk(
        Group(cases, None, crs), Group(controls, weights, crs), Comparison(*comparison), **settings
    )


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
    ).surface
    good = probes["well_supported"] == 1
    values = shared.read_at(surface, probes["x"][good], probes["y"][good])
    assert np.abs(values - probes["exact_logrr_plain"][good]).max() <= 1e-5
    assert np.abs(values - probes["logrr_uniform"][good]).max() <= 0.04


@pytest.mark.parametrize("measure", ["log", "ratio", "difference"])
def test_each_measure_against_its_formula(measure):
    cases, controls, people = scatter(0, 30), scatter(1, 60), np.arange(1, 61)
    result = risk(cases, controls, measure, weights=people, radius=150, pixel_size=20)
    at, values = brute.centres(result.surface.grid), result.surface.values
    above, below = brute.density(at, cases, 150), brute.density(at, controls, 150, people)
    assert not np.isinf(values).any()
    if measure == "difference":
        assert brute.error_of_peak(values, above / 30 - below / people.sum()) <= 1e-4
        return
    assert np.isnan(values[below < 4e-4 * below.max()]).all()
    solid = (below > 0.01 * below.max()) & (above > 0.01 * above.max())
    ratio = above[solid] / below[solid]
    expected = ratio if measure == "ratio" else np.log(ratio * people.sum() / 30)
    assert values[solid] == pytest.approx(expected, rel=1e-3, abs=1e-4)
    assert result.neutral == (30 / people.sum() if measure == "ratio" else 0)


def test_random_labels_give_five_percent_below_five_percent():
    shares = [
        np.mean(
            risk(*np.split(scatter(seed), [150]), "log", 79, seed, **SQUARE).p_values.values < 0.051
        )
        for seed in range(16)
    ]
    assert np.mean(shares) == pytest.approx(0.05, abs=0.015)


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
    assert risk(xy[:2], xy[2:]).surface.radius == pytest.approx(619.902)


def test_negative_weights_are_refused():
    with pytest.raises(KdeError, match="negative weights"):
        risk(scatter(0, 3), scatter(1, 3), weights=[1, 1, -1])
