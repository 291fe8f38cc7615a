import numpy as np
import pytest
from shapely.geometry import MultiLineString
from support import brute, paths, shared, spy

from kernel_density.core import KdeError, Network, Units, network_density
from kernel_density.core.network import equal_split, marching

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
RULES = ["continuous", "discontinuous", "shortest"]
STREET = [(-500.5, 0), (500.5, 0)]
CROSS = [[(-500, 0), (0, 0), (500, 0)], [(0, -500), (0, 0), (0, 500)]]
FOOT = 0.3048


def estimate(xy, lines, rule="continuous", radius=100, step=1, log=None, network=None, **more):
    network = Network(lines, lixel_length=step, **(network or {}))
    more.update({"feedback": log} if log else {})
    return network_density(xy, network, crs=None, radius=radius, split_rule=rule, **more)


def middles(lixels):
    return (lixels.xy[lixels.starts[:-1]] + lixels.xy[lixels.starts[1:] - 1]) / 2


def near(surface, x, y):
    return surface.lixels.density[np.hypot(*(middles(surface.lixels) - [x, y]).T).argmin()]


def quartic(distance):
    return 9.375 * (1 - (distance / 100) ** 2) ** 2


@pytest.mark.parametrize("rule", RULES)
def test_one_event_mid_street(rule):
    surface = estimate([(0, 0)], [STREET], rule)
    assert surface.lixels.density.max() == pytest.approx(9.375)
    assert surface.lixels.expected.sum() == pytest.approx(1)
    assert np.nanmax(surface.values) == pytest.approx(9.375, rel=1e-3)
    assert surface.unit == "per km" and np.isnan(surface.values[0]).all()


@pytest.mark.parametrize(("rule", "total"), list(zip(RULES, [1, 1, 2])))
def test_one_event_on_a_crossroads(rule, total):
    surface = estimate([(0, 0)], CROSS, rule)
    assert surface.lixels.expected.sum() == pytest.approx(total)
    assert near(surface, 0, 30.5) == pytest.approx(total / 2 * quartic(30.5))


@pytest.mark.parametrize(
    ("rule", "passed", "back"), list(zip(RULES, [1 / 2, 1 / 3, 1], [-1 / 2, 0, 0]))
)
def test_what_a_junction_passes_on_and_sends_back(rule, passed, back):
    surface = estimate([(-20, 0)], CROSS, rule)
    assert near(surface, 0, 30.5) == pytest.approx(passed * quartic(50.5))
    assert near(surface, -10.5, 0) == pytest.approx(quartic(9.5) + back * quartic(30.5))


@pytest.mark.parametrize(("rule", "back"), list(zip(RULES, [1, 0, 0])))
def test_only_the_continuous_rule_reflects_at_a_dead_end(rule, back):
    surface = estimate([(20, 0)], [[(0, 0), (500, 0)]], rule)
    assert near(surface, 10.5, 0) == pytest.approx(quartic(9.5) + back * quartic(30.5))


def test_a_far_event_is_not_snapped(log):
    surface = estimate([(0, 5), (0, 5000)], [STREET], log=log)
    assert (surface.features_used, surface.features_skipped) == (1, 1)
    assert surface.unsnapped.tolist() == [1] and "1 snapped, 1 not" in log.text
    with pytest.raises(KdeError, match="Raise the snap distance"):
        estimate([(0, 5000)], [STREET])


def test_streets_as_people_draw_them(log):
    ring = [(100, 0), (150, 50), (200, 0), (150, -50), (100, 0)]
    clean = [[(-200, 0), (0, 0), (100, 0)], [(0, 0), (0, 200)], ring]
    messy = [
        MultiLineString([[(-200, 0), (-90, 0), (-89.99, 0), (0, 0), (100, 0)], ring]),
        [(0, 0), (0, 70), (0, 70), (0, 200)],
        [(0, 200), (0, 0)],
        [(40, 40), (40, 40)],
    ]
    events = [(-10, 0), (90, 1), (0, 50)]
    one, other = estimate(events, clean), estimate(events, messy, log=log)
    assert np.sort(other.lixels.density) == pytest.approx(np.sort(one.lixels.density), abs=1e-6)
    assert other.lixels.length.sum() == pytest.approx(500 + 200 * 2**0.5)
    assert "drawn twice" in log.text and "no length" in log.warned


def test_an_unconnected_street_stays_empty(log):
    surface = estimate([(0, 0)], [STREET, [(-500, 20), (500, 20)]], log=log)
    assert not surface.lixels.density[surface.lixels.source_id == 1].any()
    assert "2.001 km long. Pieces: 2. Dead ends: 4." in log.text and "fragmented" in log.warned


def test_a_peak_trapped_on_a_stub_is_reported(log):
    estimate(
        [(n, 0) for n in range(-400, 400, 100)] + [(0, 60)], [STREET, [(-5, 60), (5, 60)]], log=log
    )
    assert "traps its events" in log.warned and "fragmented" not in log.warned


@pytest.mark.parametrize(("connect", "share"), [("vertices", 0), ("crossings", 0.5)])
def test_a_bridge_is_joined_only_on_request(connect, share):
    lines = [[(-500, 0), (500, 0)], [(0, -500), (0, 500)]]
    surface = estimate([(-20, 0)], lines, network={"connect": connect})
    assert near(surface, 0, 30.5) == pytest.approx(share * quartic(50.5))


@pytest.mark.parametrize(("gap", "share"), [(None, 0), (1, 0), (3, 2 / 3)])
def test_the_join_tolerance_closes_a_gap(gap, share):
    lines = [[(-500, 0), (500, 0)], [(0, 2), (0, 500)]]
    surface = estimate([(-20, 0)], lines, network={"join_tolerance": gap})
    assert near(surface, 0, 30.5) == pytest.approx(share * quartic(50.5))


def random_streets(rng, side=4, block=60):
    nodes = (
        np.indices((side, side)).reshape(2, -1).T + rng.uniform(-0.3, 0.3, (side**2, 2))
    ) * block
    edges = [(n, n + 1) for n in range(side**2) if (n + 1) % side]
    edges += [(n, n + side) for n in range(side**2 - side)]
    return nodes, np.array([edge for edge in edges if rng.random() > 0.2])


def places(nodes, edges, edge, fraction):
    return (
        nodes[edges[edge, 0]] + (nodes[edges[edge, 1]] - nodes[edges[edge, 0]]) * fraction[:, None]
    )


@pytest.mark.parametrize("kernel", brute.SHAPES)
@pytest.mark.parametrize(
    ("rule", "marched"),
    [*((rule, False) for rule in RULES), *((rule, True) for rule in RULES[:2])],
)
@pytest.mark.parametrize("seed", range(3))
def test_against_every_path(kernel, rule, marched, seed, monkeypatch):
    rng = np.random.default_rng([seed, len(kernel)])
    nodes, edges = random_streets(rng)
    edge, fraction, weights = rng.integers(len(edges), size=4), rng.random(4), rng.uniform(1, 9, 4)
    radius = rng.uniform(60, 170) / (5 if kernel in ("gaussian", "exponential") else 1)
    if marched:
        monkeypatch.setattr(equal_split, "_EXACT_WORK", 0)
    marches = spy.calls(monkeypatch, marching._Marcher, "add")
    xy = places(nodes, edges, edge, fraction)
    lixels = estimate(xy, nodes[edges], rule, radius, 11, weights=weights, kernel=kernel).lixels
    assert bool(marches) == marched
    start, end = nodes[edges[lixels.source_id]].transpose(1, 0, 2)
    along = np.hypot(*(middles(lixels) - start).T) / np.hypot(*(end - start).T)
    probes = list(zip(lixels.source_id, along))
    events = list(zip(edge, fraction, weights))
    expected, clear = paths.density(nodes, edges, events, probes, radius, rule, kernel), slice(None)
    if marched and kernel == "uniform":
        # Marching blurs the rim's step over a stretch of its own, so judge the lixels off a rim.
        inner, outer = (
            paths.density(nodes, edges, events, probes, radius * by, rule, kernel) * by
            for by in (0.998, 1.002)
        )
        clear = np.isclose(inner, outer)
        assert clear.mean() > 0.8
    assert brute.error_of_peak(lixels.density[clear] / 1000, expected[clear]) <= 1e-3
    if rule == "continuous":
        assert lixels.expected.sum() == pytest.approx(weights.sum(), rel=1e-3)


@pytest.mark.parametrize("radius", [50, 3000])
def test_evenly_spread_events_are_flat_whatever_the_radius(radius):
    nodes, edges = random_streets(np.random.default_rng(1), side=6)
    edge, fraction = np.arange(len(edges)).repeat(40), np.tile(np.arange(0.5, 40) / 40, len(edges))
    weights = np.hypot(*(nodes[edges[:, 0]] - nodes[edges[:, 1]]).T)[edge] / 40
    xy = places(nodes, edges, edge, fraction)
    density = estimate(xy, nodes[edges], radius=radius, step=5, weights=weights).lixels.density
    assert np.abs(density / 1000 - 1).max() <= 1e-3


def test_the_automatic_radius_is_the_arcgis_one_in_every_kernel():
    xy = np.array([(0, 0), (400, 0), (0, 300), (400, 300), (3000, 2000)])
    assert estimate(xy, [xy], radius=None).radius == pytest.approx(619.902)
    assert estimate(xy, [xy], radius=None, kernel="gaussian").radius == pytest.approx(
        619.902 / 7**0.5
    )


@pytest.mark.parametrize(
    ("column", "kernel", "rule", "feet"),
    [
        *((f"{k}_{r}", k, r, 150) for k in ("quartic", "epanechnikov") for r in RULES[:2]),
        ("heat", "gaussian", "continuous", 60),
    ],
)
def test_chicago_agrees_with_spatstat(column, kernel, rule, feet):
    probes, lines = shared.table("chicago_network.csv"), shared.layer("chicago.gpkg", "streets")[0]
    lixels = estimate(
        shared.points("chicago.gpkg", "crimes")[0],
        lines,
        rule,
        feet * FOOT,
        0.5 * FOOT,
        kernel=kernel,
        units=Units(length="ft", distance="ft"),
    ).lixels
    values = []
    for segment, fraction in zip(probes["seg"], probes["tp"]):
        own = lixels.density[lixels.source_id == segment - 1]
        values.append(np.interp(fraction, np.arange(0.5, len(own)) / len(own), own))
    # An event on a dead end sends its whole kernel down the one line here, and half in spatstat.
    same_rule = (probes["near_vertex_event"] == 0) | (rule == "continuous")
    expected = probes[f"exact_{column}"]
    assert brute.error_of_peak(np.array(values)[same_rule], expected[same_rule]) <= 1e-3
