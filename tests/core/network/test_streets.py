"""Lixels, their raster, repairs, and what the log says of a network."""

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from shapely.geometry import LineString, Point, box
from support import brute, spy

from kernel_density.core import Grid, KdeError, Network, Projection, Units, network_density
from kernel_density.core.network import equal_split, marching
from kernel_density.core.pipeline import street_lixels

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
BENT = [(3.3, 1.7), (61, 44), (140, 20.2), (140, 95)]
STREET = [(-500, 0), (500, 0)]


def estimate(xy, lines, radius=100, network=None, **more):
    return network_density(xy, Network(lines, **(network or {})), crs=None, radius=radius, **more)


def shapes(lixels):
    return [LineString(xy) for xy in np.split(lixels.xy, lixels.starts[1:-1])]


@pytest.mark.parametrize("rule", ["continuous", "discontinuous", "shortest"])
def test_lixels_follow_a_bent_street_and_hold_the_kernels_integral(rule):
    path = LineString(BENT)
    network = {"lixel_length": 17, "ids": [41]}
    lixels = estimate(
        [path.interpolate(100).coords[0]], [BENT], 60, network, weights=[3], split_rule=rule
    ).lixels
    stops = np.linspace(0, path.length, 15)
    assert [*lixels.length, *(each.length for each in shapes(lixels))] == pytest.approx(
        [stops[1]] * 28
    )
    assert lixels.xy[lixels.starts[:-1]] == pytest.approx(
        np.array([path.interpolate(at).coords[0] for at in stops[:-1]])
    )
    u = ((stops - 100) / 60).clip(-1, 1)
    assert lixels.expected == pytest.approx(
        3 * 15 / 16 * np.diff(u - 2 * u**3 / 3 + u**5 / 5), abs=1e-7
    )
    assert set(lixels.source_id) == {41}


def test_a_cell_holds_the_mean_of_the_streets_in_it_by_length():
    grid = Grid(None, 20, 90, 9, 7, 15, 12)
    surface = estimate(
        [(61, 44), (90, 0)],
        [BENT, [(0, 80), (150, -20)]],
        network={"lixel_length": 13},
        projection=Projection(template=grid),
    )
    lengths = np.array(
        [
            [
                box(*(at - [4.5, 3.5]), *(at + [4.5, 3.5])).intersection(each).length
                for each in shapes(surface.lixels)
            ]
            for at in brute.centres(grid).reshape(-1, 2)
        ]
    )
    with np.errstate(invalid="ignore"):
        expected = lengths @ surface.lixels.density / lengths.sum(axis=1)
    np.testing.assert_allclose(surface.values.ravel(), expected, rtol=1e-5, atol=1e-6)


def test_a_long_street_is_drawn_in_every_tile_that_it_crosses():
    surface = estimate(
        [(0, 0)], [[(0, 0.3), (1500, 1400)]], network={"lixel_length": 900}, pixel_size=1
    )
    assert np.isfinite(surface.values).any(axis=0).sum() == 1500
    assert surface.grid.bounds == (-15, -15, 1515, 1415)
    assert (surface.tags["METHOD"], surface.tags["SPLIT_RULE"]) == ("network", "continuous")


@pytest.mark.parametrize(
    ("kernel", "radius", "lixel", "cell"),
    [("quartic", 230, 25, 2), ("gaussian", 19, 5, 2), ("quartic", 9, 1, 1)],
)
def test_automatic_lixels_are_a_tenth_of_the_radius_and_cells_no_longer(
    kernel, radius, lixel, cell, log
):
    surface = estimate([(0, 0)], [STREET], radius, kernel=kernel, feedback=log)
    assert (
        f"Lixels: {1000 // lixel:,}, up to {lixel} m long." in log.text
        and surface.pixel_size == cell
    )
    assert "hold 100% of the total" in log.text and "longer than the radius" not in log.warned


def test_lixels_are_kept_within_their_limits(log, monkeypatch):
    monkeypatch.setattr(street_lixels, "_DEFAULT_MOST_LIXELS", 45)
    monkeypatch.setattr(street_lixels, "MOST_LIXELS", 100)
    estimate([(0, 0)], [STREET], 24, feedback=log)
    assert "up to 25 m long" in log.text and "longer than the radius" in log.warned
    assert len(estimate([(0, 0)], [STREET], network={"lixel_length": 10}).lixels.length) == 100
    with pytest.raises(
        KdeError, match=r"would number 102, above the limit of 100.*Use lixels of 20 m"
    ):
        estimate([(0, 0)], [STREET], network={"lixel_length": 9.9})


def test_the_share_held_is_of_the_total_weight(log):
    estimate([(-500, 0), (0, 0)], [STREET], weights=[2, 6], split_rule="shortest", feedback=log)
    assert "hold 87.5% of the total" in log.text


@pytest.mark.parametrize(
    ("apart", "weights", "said"),
    [
        (240, [9, 1], ""),
        (260, [9, 1], "20.6% of its length and 10% of"),
        (240, [7, -3], "19.4% of its length and 30% of"),
    ],
)
def test_a_network_is_fragmented_from_a_fifth_of_its_length_or_events(apart, weights, said, log):
    units = Units(length="mi", distance="ft")
    estimate(
        [(0, 0), (9, 900)],
        [STREET, [(0, 900), (apart, 900)]],
        20,
        weights=weights,
        units=units,
        feedback=log,
    )
    assert said in log.warned and ("fragmented" in log.warned) == bool(said)
    assert f"Network: {(1000 + apart) / 5280:.4g} mi long" in log.text and "traps" not in log.warned


@pytest.mark.parametrize(
    ("away", "limit", "snapped"), [(99, None, 2), (101, None, 1), (29, 30, 2), (31, 30, 1)]
)
def test_the_snap_distance(away, limit, snapped):
    assert (
        estimate([(0, 0), (90, away)], [STREET], network={"snap_distance": limit}).features_used
        == snapped
    )


@pytest.mark.parametrize(
    ("lines", "pieces", "dead_ends", "joined", "length"),
    [
        ([STREET, [(502, 0), (900, 0)]], 1, 2, 2, 1400),
        ([STREET, [(900, 0), (504, 0)]], 2, 4, 0, 1396),
        ([STREET, [(0, 300), (0, 2)], [(1, -2), (1, -300)]], 1, 4, 2, 1600),
        ([STREET, [(0, 50), (0, 52)]], 2, 4, 0, 1002),  # a stub's own ends are no gap
        ([[(-500, 0), (0, 0), (500, 0)], [(0, 0), (0, 2)]], 1, 3, 0, 1002),  # nor is its own root
        ([[(0, 0), (100, 0), (100, 100), (0, 100), (0, 2)]], 1, 0, 2, 400),
        ([[(-50, 0), (100, 0), (100, 100), (0, 100), (0, 2)]], 1, 1, 1, 450),
    ],
)
def test_a_join_tolerance_of_three_metres(lines, pieces, dead_ends, joined, length, log):
    lixels = estimate([(10, 0)], lines, network={"join_tolerance": 3}, feedback=log).lixels
    assert (
        f"Pieces: {pieces}. Dead ends: {dead_ends}." in log.text and f"gaps: {joined}." in log.text
    )
    assert lixels.length.sum() == pytest.approx(length, abs=0.1)


@pytest.mark.parametrize(("aside", "length"), [(0, 500), (0.02, 500), (0.03, 700)])
@pytest.mark.parametrize("unit", ["m", "km"])
def test_a_stretch_drawn_twice_counts_once(aside, length, unit):
    lines = np.array([[(0, 0), (300, 400)], [(60, 80), (180, 240)]]) + [
        [[0, 0]],
        [[0.8 * aside, -0.6 * aside]],
    ]
    surface = estimate([(0, 0)], lines / (1000 if unit == "km" else 1), units=Units(distance=unit))
    assert surface.lixels.length.sum() == pytest.approx(length, abs=0.01)


def grid_of_streets(side):
    nodes = np.indices((side, 3)).reshape(2, -1).T * 40 + np.random.default_rng(0).uniform(
        -9, 9, (3 * side, 2)
    )
    pairs = [(n, n + 3) for n in range(3 * side - 3)] + [
        (n, n + 1) for n in range(3 * side) if n % 3 < 2
    ]
    return nodes[np.array(pairs)]


@pytest.mark.parametrize("rule", ["continuous", "discontinuous"])
@pytest.mark.parametrize("memory", [10**9, 5000])
def test_marching_in_parts_and_over_tiny_edges_gives_the_exact_paths_sums(
    rule, memory, monkeypatch
):
    lines = [
        *grid_of_streets(30),
        [(700, -90), (700, -80)],
        [(700, -80), (700, -79.7)],
        [(700, -79.7), (700, -50)],
    ]
    xy = [*np.mean(lines[:-3:7], axis=1), (700, -85)]
    settings = {
        "split_rule": rule,
        "weights": 1e20 * np.arange(1, len(xy) + 1),
        "network": {"lixel_length": 7},
    }
    exact = estimate(xy, lines, **settings).lixels
    monkeypatch.setattr(equal_split, "_EXACT_WORK", 0)
    monkeypatch.setattr(marching, "_COMFORTABLE", memory)
    histories = spy.calls(monkeypatch, marching._Marcher, "_history")
    marched = estimate(xy, lines, **settings).lixels
    for name in ("density", "expected"):
        assert brute.error_of_peak(getattr(marched, name), getattr(exact, name)) <= 5e-4
    assert (len(histories) > 4) == (memory == 5000) and max(call[3] for call in histories) <= 256


def test_a_march_that_does_not_fit_is_refused_and_one_that_stops_early_is_warned_of(
    log, monkeypatch
):
    lines = grid_of_streets(4)
    monkeypatch.setattr(equal_split, "_EXACT_WORK", 0)
    monkeypatch.setattr(marching, "_MOST_STEPS", 128)
    estimate(lines[:3].mean(axis=1), lines, kernel="uniform", feedback=log)
    assert "may be off by about" in log.warned
    monkeypatch.setattr(marching, "_MOST_HISTORY", 34 * 100)
    with pytest.raises(KdeError, match="Too many streets"):
        estimate(lines[:3].mean(axis=1), lines)


def test_the_shortest_way_round_a_ring_and_along_the_shorter_of_two_streets():
    lines = [
        [(0, 0), (100, 0)],
        [(100, 0), (100, 30), (0, 30), (0, 0)],
        [(100, 0), (900, 0)],
        [(5000, 0), (5900, 0)],
    ]
    lixels = estimate(
        [(10, 0), (5400, 0)],
        lines,
        200,
        {"lixel_length": 1},
        weights=[1, -2],
        split_rule="shortest",
    ).lixels
    along = [np.arange(0.5, length) for length in (100, 160, 800, 900)]
    distances = [
        np.abs(along[0] - 10),
        np.minimum(90 + along[1], 170 - along[1]),
        90 + along[2],
        np.abs(along[3] - 400),
    ]
    expected = np.concatenate(
        [w * brute.SHAPES["quartic"](each / 200) for w, each in zip([1, 1, 1, -2], distances)]
    )
    assert lixels.density == pytest.approx(expected * 15 / 16 / 0.2, abs=1e-9)


@pytest.mark.parametrize(
    ("network", "advice"),
    [
        (Network([]), "no line"),
        (Network([STREET], ids=[1, 2]), "ids"),
        (
            Network([[(-120, 40), (-100, 40)], [(100, -30), (140, -30)]], 4326),
            "one region at a time",
        ),
    ],
)
def test_a_network_that_cannot_be_used(network, advice):
    with pytest.raises(KdeError, match=advice):
        network_density([(0, 0)], network, crs=None, radius=9)


def network_line(log):
    (line,) = (each for each in log.infos if each.startswith("Network:"))
    return line


@pytest.mark.parametrize("digits", [15, 7])
@pytest.mark.parametrize("span", [0.02, 0.5])
def test_side_streets_that_end_on_a_main_street_in_degrees_are_joined(span, digits, log):
    main = np.array([(15, 50), (15 + span, 50 + 0.6 * span)])
    feet = np.linspace(*main, 22)[1:-1].round(digits)
    lines = [
        main,
        *([foot, foot + (-1) ** n * np.array([-1e-3, 1e-3])] for n, foot in enumerate(feet)),
    ]
    network_density(feet, Network(lines, connect="crossings"), radius=300, feedback=log)
    assert "Pieces: 1. Dead ends: 22." in network_line(log)


@pytest.mark.parametrize(
    ("apart", "long", "short_of_the_spine"),
    [(4, 50, 0), (4, 12, 0), (2, 30, 1), (4, 55, 4.5), (4, 50, 1)],
)
def test_joining_a_comb_does_not_drag_its_teeth_together(apart, long, short_of_the_spine, log):
    x = np.arange(41.0) * apart
    teeth = [[(at, short_of_the_spine), (at, long + 0.3 * (n % 3))] for n, at in enumerate(x)]
    lines = [np.column_stack([x, 0 * x]), *teeth]
    drawn = sum(LineString(line).length for line in lines)
    lixels = estimate([(9, 9)], lines, network={"join_tolerance": 5}, feedback=log).lixels
    assert len(set(lixels.source_id)) == 42
    assert lixels.length.sum() == pytest.approx(drawn, rel=0.1) and "Pieces: 1." in network_line(
        log
    )


@pytest.mark.parametrize("seed", range(4))
def test_joining_leaves_no_gap_between_pieces_and_moves_no_end_far(seed, log):
    rng = np.random.default_rng(seed)
    starts = rng.uniform(0, 150, (120, 1, 2))
    lines = np.hstack([starts, starts + rng.normal(0, 12, starts.shape)])
    drawn = list(map(LineString, lines))
    near = [
        [min(Point(end).distance(other) for end in line) <= 3 for other in drawn] for line in lines
    ]
    lixels = estimate(lines[:1, 0], lines, network={"join_tolerance": 3}, feedback=log).lixels
    assert f"Pieces: {connected_components(np.array(near), False)[0]}." in network_line(log)
    assert max(drawn[n].distance(each) for n, each in zip(lixels.source_id, shapes(lixels))) <= 6


def test_lixels_too_long_for_an_automatic_radius_keep_the_events():
    events = [(13, 0), (14, 0), (15, 0)]
    chosen, given = (
        estimate(events, [STREET], radius, {"lixel_length": 50}).lixels for radius in (None, 1)
    )
    assert chosen.density @ chosen.length == pytest.approx(3000) and given.density.max() == 0


@pytest.mark.parametrize(
    "lines",
    [
        [[(0, 0), (500, 0)], [(0, 4), (500, 4)]],
        [[(0, 0), (500, 0)], [(0, 0), (500, 4)]],
        [[(-99, 0), (600, 0)], [(0, 4), (500, 4)]],
    ],
)
def test_joining_never_merges_two_streets_into_one(lines, log):
    lixels = estimate([(9, 0)], lines, network={"join_tolerance": 5}, feedback=log).lixels
    assert np.bincount(lixels.source_id, lixels.length) == pytest.approx(
        [LineString(each).length for each in lines], abs=5
    )
    assert "Pieces: 1." in network_line(log)
