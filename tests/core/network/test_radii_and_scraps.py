"""Radii along a network, the uniform kernel, and events beside unconnected lines."""

import numpy as np
import pytest
from scipy.stats import norm
from support import brute, no_cluster, paths, shared
from support.log import Log

from kernel_density.core import Adaptive, KdeError, Network, network_density
from kernel_density.core.network import equal_split

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
RNG = np.random.default_rng
NODES = np.indices((3, 3)).reshape(2, -1).T * 60 + RNG(1).uniform(-12, 12, (9, 2))
EDGES = [(0, 1), (1, 2), (3, 4), (4, 5), (7, 8), (0, 3), (3, 6), (1, 4), (4, 7), (2, 5), (5, 8)]
EVENTS = [(2, 0.3, 2), (2, 0.45, 1), (3, 0.1, 3), (7, 0.8, 1), (6, 0.9, 1), (4, 0.5, 0.5)]


def run(**settings):
    xy = [NODES[EDGES[edge][0]] * (1 - at) + NODES[EDGES[edge][1]] * at for edge, at, _ in EVENTS]
    network = Network(NODES[np.array(EDGES)], lixel_length=7)
    lixels = network_density(
        xy, network, weights=[each[2] for each in EVENTS], crs=None, **settings
    ).lixels
    counts = np.bincount(lixels.source_id)
    return lixels, [
        (edge, (place + 0.5) / count) for edge, count in enumerate(counts) for place in range(count)
    ]


@pytest.mark.parametrize("work", [6e6, 0], ids=["exact", "pooled"])
@pytest.mark.parametrize("rule", ["continuous", "discontinuous", "shortest"])
def test_adaptive_densities_match_path_enumeration(rule, work, monkeypatch):
    monkeypatch.setattr(equal_split, "_EXACT_WORK", work)
    lixels, probes = run(radius=55, split_rule=rule, adaptive=Adaptive())
    logs = -0.5 * np.log(
        paths.density(NODES, EDGES, EVENTS, [each[:2] for each in EVENTS], 55, rule)
    )
    radii = 55 * np.exp(logs - np.average(logs, weights=[each[2] for each in EVENTS]))
    expected = sum(
        paths.density(NODES, EDGES, [each], probes, radius, rule)
        for each, radius in zip(EVENTS, radii)
    )
    assert brute.error_of_peak(lixels.density, 1000 * expected) < 1e-3
    assert rule != "continuous" or lixels.expected.sum() == pytest.approx(8.5, rel=1e-4)


def test_many_adaptive_radii_are_pooled_on_a_ladder_and_keep_the_total(monkeypatch):
    xy = no_cluster.scattered(RNG(2), 200, no_cluster.TRAFFIC)
    settings = {"crs": None, "radius": 100, "adaptive": Adaptive()}
    exact = network_density(xy, no_cluster.LINES, **settings).lixels
    monkeypatch.setattr(equal_split, "_EXACT_WORK", 0)
    pooled = network_density(xy, no_cluster.LINES, **settings).lixels
    assert brute.error_of_peak(pooled.density, exact.density) < 1e-3
    assert pooled.expected.sum() == pytest.approx(200, rel=1e-4)


def test_the_uniform_kernel_is_exact_on_a_grid_too_deep_to_follow_path_by_path():
    """All paths of n steps are equally long, so their shares follow from n matrix products."""
    side, block, radius = 9, 20.0, 397.3
    number = np.arange(side**2).reshape(side, side)
    edges = np.vstack(
        [np.column_stack([n[:-1].ravel(), n[1:].ravel()]) for n in (number, number.T)]
    )
    nodes = np.indices((side, side)).reshape(2, -1).T * block
    lixels = network_density(
        [nodes[30]],
        Network(nodes[edges], lixel_length=4),
        crs=None,
        radius=radius,
        kernel="uniform",
    ).lixels
    tail, head = edges.ravel(), edges[:, ::-1].ravel()
    turns = (tail[:, None] == head) * 2 / np.bincount(tail)[head] - (
        np.arange(len(tail))[:, None] == np.arange(len(tail)) ^ 1
    )
    mass, expected, at = (tail == 30) / 2, 0, np.arange(2, 20, 4)
    for step in range(20):
        within = step * block + at <= radius
        expected, mass = (
            expected + mass[::2, None] * within + mass[1::2, None] * within[::-1],
            turns @ mass,
        )
    assert brute.error_of_peak(lixels.density, expected.ravel() * 1000 / (2 * radius)) < 1e-9


@pytest.mark.parametrize(
    ("kernel", "block", "key"), [("quartic", "quartic", "radius"), ("gaussian", "heat", "sigma")]
)
def test_the_likelihood_radius_matches_chicago(kernel, block, key):
    xy, streets = (
        shared.points("chicago.gpkg", "crimes")[0],
        shared.layer("chicago.gpkg", "streets")[0],
    )
    found = network_density(xy, streets, crs=None, radius="likelihood", kernel=kernel).radius
    assert found == pytest.approx(
        shared.answers("chicago_network_bandwidths.json")[block][f"exact_best_{key}"], rel=0.02
    )


@pytest.mark.parametrize("rule", ["likelihood", "least_squares"])
def test_on_one_long_road_cross_validation_is_that_of_a_line(rule):
    x = np.add.outer([1000, 1500, 1700], norm.ppf(np.linspace(0.02, 0.98, 30), scale=40)).ravel()
    weights, sigmas = RNG(4).uniform(1, 2, 90), np.geomspace(5, 100, 400)

    def score(sigma):
        def pairs(width):
            return np.exp(-0.5 * ((x[:, None] - x) / width) ** 2) / (width * (2 * np.pi) ** 0.5)

        others = (pairs(sigma) * (1 - np.eye(90))) @ weights
        if rule == "likelihood":
            return -weights @ np.log(others + 1e-300)
        return weights @ pairs(2**0.5 * sigma) @ weights - 2 * weights @ others

    found = network_density(
        np.column_stack([x, 0 * x]),
        [[(0, 0), (3000, 0)]],
        weights=weights,
        crs=None,
        radius=rule,
        kernel="gaussian",
    )
    assert found.radius == pytest.approx(min(sigmas, key=score), rel=0.03)


def test_events_heaped_at_junctions_do_not_drive_the_radius_to_zero():
    nodes, lines = np.unique(no_cluster.LINES.reshape(-1, 2), axis=0, return_counts=True)
    junctions = nodes[lines > 2][:30]
    xy, log = np.repeat(junctions, 6, axis=0) + RNG(5).normal(0, 0.5, (180, 2)), Log()
    found = network_density(xy, no_cluster.LINES, crs=None, radius="likelihood", feedback=log)
    assert (
        found.radius > 100 and "83.3% of the events share" in log.text and "optimum" not in log.text
    )


def test_the_neighbour_modes_are_refused():
    with pytest.raises(KdeError, match="Abramson"):
        run(adaptive=Adaptive("neighbours"))


@pytest.mark.parametrize(
    ("piece", "choice", "moves"),
    [
        ([(90, 20), (110, 20)], "avoid", True),
        ([(90, 20), (110, 20)], "nearest", False),
        ([(90, 70), (110, 70)], "avoid", False),
        ([(0, 20), (600, 20)], "avoid", False),
    ],
    ids=["scrap", "nearest", "islet", "a network of its own"],
)
def test_an_event_leaves_a_scrap_only_for_a_network_about_as_near(piece, choice, moves):
    network, log = Network([[(-5000, 0), (5000, 0)], piece], small_pieces=choice), Log()
    lixels = network_density(
        [(100, piece[0][1] - 1)], network, crs=None, radius=50, feedback=log
    ).lixels
    assert lixels.expected[lixels.source_id == 0].sum() == pytest.approx(float(moves))
    assert ("beside it: 1" in log.text) == moves
