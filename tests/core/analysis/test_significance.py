"""Significant stretches and areas: their fields, their rate by chance, and what they find."""

import numpy as np
import pytest
from shapely.geometry import MultiLineString, Point, Polygon
from support import no_cluster, no_risk
from support.log import Log
from support.no_cluster import PLANTED, first_is_planted

from kernel_density.core import Cancelled, KdeError, network_hot_spots, relative_risk
from kernel_density.core.analysis.significance import Chance, event_weight, excess_scores
from kernel_density.core.model import threads

ROAD = [[(0, 0), (1000, 0)], [(1000, 0), (2000, 0)]]
FLAT = {"crs": None, "radius": 50, "simulations": 99, "feedback": Log()}


def along(x):
    return np.column_stack([x, np.zeros(len(x))])


def test_scores_and_p_values_follow_their_formulas():
    assert excess_scores(np.array([6.0, 1]), np.array([2.0, 2])) == pytest.approx(
        [6 * np.log(3) - 4, 0]
    )
    assert event_weight(np.array([1.0, 3])) == pytest.approx(10 / 4)
    chance = Chance(np.arange(39.0), 0.05)
    assert [chance.p(each) for each in (37, 37.5, 99)] == [3 / 40, 2 / 40, 1 / 40]
    assert chance.is_significant(37.5) and not chance.is_significant(37)


@pytest.mark.parametrize("name", list(no_cluster.NETWORK_DESIGNS)[:3])
def test_by_chance_the_best_stretch_has_an_even_p_value(name):
    alarms = sum(len(no_cluster.on_streets(name, seed, 0, 19, alpha=0.5)) > 0 for seed in range(40))
    assert 11 <= alarms <= 29  # 99.8% of the binomial


def test_a_stretch_holds_its_own_count_length_and_expectation():
    x = np.concatenate(
        [np.arange(10, 2000, 40.0), np.linspace(690, 710, 20), np.linspace(1495, 1505, 10)]
    )
    weights = np.where(np.arange(80) % 2, 1.0, 2)
    spots = network_hot_spots(along(x), ROAD, weights=weights, **FLAT)
    assert spots.rank.tolist() == [1, 2] and spots.p.tolist() == [0.01, 0.01]
    for number, centre in enumerate((700, 1500)):
        (line,) = spots.lines[number]
        low, high = line[0, 0], line[-1, 0]
        assert (
            centre - 60 < low < centre - 5
            and centre + 5 < high < centre + 60
            and (np.diff(line[:, 0]) > 0).all()
        )
        assert spots.length[number] == pytest.approx(high - low)
        assert spots.count[number] == pytest.approx(weights[(x >= low) & (x < high)].sum())
        assert spots.expected[number] == pytest.approx(120 * (high - low) / 2000)
        at = np.arange(low + 2.5, high, 5)[:, None]
        density = 15 / 16 / 50 * (1 - ((at - x) / 50) ** 2).clip(0) ** 2 @ weights
        assert spots.peak[number] == pytest.approx(1000 * density.max())


def test_traffic_explains_a_busy_street_and_shows_a_quiet_one():
    x = np.concatenate([np.linspace(5, 995, 400), np.linspace(1490, 1510, 9)])
    plain = network_hot_spots(along(x), ROAD, **{**FLAT, "radius": 150})
    assert plain.lines[0][0][:, 0].max() < 1100
    (line,) = np.concatenate(network_hot_spots(along(x), ROAD, exposure=[4e9, 1e7], **FLAT).lines)
    assert 1440 < line[0, 0] < 1500 < line[-1, 0] < 1560


@pytest.mark.parametrize("lacking", [np.nan, 0, -5])
def test_lines_with_no_exposure_are_not_tested_and_their_events_are_counted(lacking):
    x, log = np.concatenate([np.linspace(5, 1000, 30), np.linspace(1490, 1510, 25)]), Log()
    spots = network_hot_spots(along(x), ROAD, exposure=[1, lacking], **{**FLAT, "feedback": log})
    assert (len(spots), spots.features_used, spots.features_skipped) == (0, 30, 25)
    assert "not tested: 1, with 50% of the length" in log.text and "No place has more" in log.text


def test_one_heavy_event_is_no_cluster():
    x = np.arange(10, 2000, 40.0)
    assert len(network_hot_spots(along(x), ROAD, weights=np.where(x == 490, 500, 1), **FLAT)) == 0


@pytest.mark.parametrize("name", no_cluster.NETWORK_DESIGNS)
def test_a_cluster_on_streets_ranks_first_on_any_number_of_threads(name, monkeypatch):
    found = no_cluster.on_streets(name, 1, 25, 99)
    assert first_is_planted(found) and found.count[0] > 3 * found.expected[0]
    assert MultiLineString(found.lines[0]).length == pytest.approx(found.length[0])
    monkeypatch.setattr(threads, "thread_count", lambda: 1)
    one = no_cluster.on_streets(name, 1, 8, 99, alpha=0.9).p
    monkeypatch.setattr(threads, "thread_count", lambda: 5)
    assert len(one) and one.tolist() == no_cluster.on_streets(name, 1, 8, 99, alpha=0.9).p.tolist()


def test_simulations_show_progress_and_can_be_cancelled():
    class Impatient(Log):
        share = 0

        def progress(self, share):
            self.share = share

        def is_cancelled(self):
            return self.share > 0.5

    with pytest.raises(Cancelled):
        no_cluster.on_streets("Network, even", 1, 0, 9999, feedback=(log := Impatient()))
    assert log.share < 0.55


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"simulations": 9}, "SIMULATIONS to 19 or more"),
        ({"alpha": 1}, "between 0 and 1"),
        ({"weights": [1, -1]}, "negative weights"),
        ({"exposure": [0, 0]}, "No line has an exposure"),
        ({"exposure": [1]}, "one number for each of the 2"),
    ],
)
def test_what_cannot_be_tested_is_refused(settings, message):
    with pytest.raises(KdeError, match=message):
        network_hot_spots(along([5, 9]), ROAD, **{**FLAT, **settings})


@pytest.mark.parametrize("name", [name for name in no_risk.DESIGNS if "districts" not in name])
def test_a_cluster_in_the_plane_ranks_first(name):
    found = no_cluster.in_the_plane(name, 1, 60, 19)
    assert first_is_planted(found) and found.p[0] == 0.05 and found.cases[0] > found.expected[0]


def test_an_area_holds_its_own_cases_and_their_expectation():
    rng = np.random.default_rng(3)
    cases, controls = (
        np.vstack([no_risk.anywhere(rng, 60), rng.normal(PLANTED, 30, (40, 2))]),
        no_risk.anywhere(rng, 300),
    )
    areas = relative_risk(
        cases,
        controls,
        crs=None,
        radius=150,
        pixel_size=15,
        simulations=19,
        alpha=0.05,
        feedback=Log(),
    ).significant
    shape = Polygon(areas.parts[0][0][0])
    ill, well = (sum(shape.contains(Point(*each)) for each in xy) for xy in (cases, controls))
    assert (areas.cases[0], areas.expected[0]) == pytest.approx((ill, (ill + well) / 4))
    assert areas.area_km2[0] == pytest.approx(shape.area / 1e6)


def test_by_chance_the_best_area_has_an_even_p_value():
    def is_alarm(seed):
        rng = np.random.default_rng(seed)
        settings = {
            "crs": None,
            "radius": 250,
            "pixel_size": 60,
            "simulations": 5,
            "alpha": 0.5,
            "feedback": Log(),
        }
        return (
            len(
                relative_risk(
                    no_risk.anywhere(rng, 50), no_risk.anywhere(rng, 100), **settings
                ).significant
            )
            > 0
        )

    assert 11 <= sum(map(is_alarm, range(40))) <= 29


@pytest.mark.parametrize("twins", [(np.nan, 3), (3, np.nan), (1, 3), (3, 1)])
def test_a_stretch_drawn_twice_takes_its_higher_exposure(twins):
    spots = network_hot_spots(
        along(np.linspace(1495, 1505, 20)), [*ROAD, ROAD[1]], exposure=[1, *twins], **FLAT
    )
    assert spots.expected / spots.length == pytest.approx([20 * 3 / 4000])


def test_cases_counted_at_the_centres_of_polygons_are_warned_of():
    districts = [Point(*each).buffer(100) for each in no_risk.centres(3)]
    relative_risk(
        np.repeat(no_risk.centres(3), 5, axis=0),
        districts,
        crs=None,
        radius=200,
        pixel_size=50,
        simulations=1,
        tolerance=0.01,
        feedback=(log := Log()),
    )
    assert "counts by district" in log.text
