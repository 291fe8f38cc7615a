"""The graph and its repairs at any scale, and the ways in which the work is divided."""

import numpy as np
import pytest
from support import spy
from support.streets import graph_of

from kernel_density.core import Kernel, Network, network_density
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.model.line_kernel import LineKernel
from kernel_density.core.network import equal_split, lixels, shortest_path
from kernel_density.core.network.events import Snapping, snap

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
TOWN = [[(x, y) for y in range(0, 101, 20)] for x in range(0, 101, 20)]
TOWN += [[vertex[::-1] for vertex in street] for street in TOWN]


def estimate(xy, lines, radius, lixel=5, **more):
    network = Network(lines, lixel_length=lixel)
    return network_density(xy, network, crs=None, radius=radius, **more).lixels


@pytest.mark.parametrize("unit", [0.001, 1000])
@pytest.mark.parametrize(("gap", "pieces"), [(5e-5, 1), (5e-4, 2)])
def test_vertices_within_a_tenth_of_a_millimetre_are_one(unit, gap, pieces):
    graph = graph_of([[(0, 0), (9, 0)], [(9 + gap, gap), (9, 9)]], unit=unit)
    assert len(set(graph.piece_of_edge)) == pieces


@pytest.mark.parametrize("unit", [0.001, 1000])
@pytest.mark.parametrize(("rise", "length"), [(0, 100), (0.02, 110), (-0.02, 110)])
def test_a_line_on_another_counts_once_if_it_is_parallel(unit, rise, length, log):
    turn = np.array([(0.8, 0.6), (-0.6, 0.8)])
    lines = np.array([[(0, 0), (100, 0)], [(40, 0), (50, rise)]]) @ turn + 700
    graph = graph_of(lines, unit=unit, feedback=log)
    assert graph.lengths.sum() * unit == pytest.approx(length, abs=0.001)
    assert ("counted once: 1." in log.text) == (length == 100)


@pytest.mark.parametrize("unit", [0.01, 100])
@pytest.mark.parametrize(
    ("lines", "dead_ends"),
    [
        ([[(0, 0), (1.2, 0), (1.2, 0.9), (0, 0.9)]], 0),  # a loop of 3.3 gaps is closed
        ([[(0, 0), (0.9, 0), (0.9, 0.9), (0, 0.9)]], 2),  # and one of 2.7 is not
        ([[(-9, 0), (1.3, 0), (1.3, 0.9), (0, 0.9)]], 1),  # a hook of 3.5 gaps meets its stem
        ([[(-9, 0), (0, 0)], [(0, 0), (9, 0)], [(0, 0), (0.8, 0.6)]], 3),  # a spur stays a spur
        ([[(-9, 0), (0, 0)], [(0, 0), (9, 0)], [(0, 0), (1.1, 0.6)]], 2),  # unless it is long
    ],
)
def test_a_dead_end_is_not_joined_to_where_it_can_walk(lines, dead_ends, unit):
    assert np.count_nonzero(graph_of(lines, 1, unit).degree == 1) == dead_ends


def test_one_dead_end_alone_is_joined():
    ring = [(0, 0), (9, 0), (9, 9), (0, 9), (0, 0)]
    assert graph_of([ring, [(0, 0), (8.5, 5)]], 1).degree.min() > 1


def test_an_event_within_the_precision_of_a_node_is_on_it():
    xy = np.array([(0.05, 0), (8.95, 0), (8.8, 0)])
    events, *_ = snap(graph_of([[(0, 0), (9, 0)]]), xy, np.ones(3), Snapping(1, 0.1), QUIET)
    assert events.offset.tolist() == pytest.approx([0, 9, 8.8])


def test_an_event_on_the_end_of_a_short_street_starts_from_there():
    table = estimate([(0.5, 0)], [[(0, 0), (0.5, 0)]], 0.2, lixel=0.25, split_rule="shortest")
    mirrored = estimate([(0.5, 0)], [[(0, 0), (0.5, 0)]], 0.2, lixel=0.25)
    assert [*table.expected, *mirrored.expected] == pytest.approx([0, 0.5, 0, 1], abs=1e-6)


def test_deposits_in_many_parts_stay_within_their_stretches(monkeypatch):
    monkeypatch.setattr(lixels, "_CHUNK", 2)
    street = lixels.Lixels(graph_of([[(0, 0), (10, 0)]]), 0.5)
    sums, edge = street.new_sums(), np.zeros(3, int)
    stretches = np.array([0.4, 3.1, 8]), np.array([1.6, 3.9, 10])
    centres, kernel = np.array([1.0, 3, 9]), LineKernel(Kernel("uniform"), 5)
    street.deposit(sums, kernel, edge, centres, np.array([10.0, 20, 30]), lambda: None, stretches)
    assert sums[0] == pytest.approx([0, 1, 1, 0, 0, 0, 2, 2, *[0] * 8, 3, 3, 3, 3])
    assert sums[1, :8] == pytest.approx([0.1, 0.5, 0.5, 0.1, 0, 0, 0.8, 0.8])


@pytest.mark.parametrize("at", [10, 90])
def test_the_shortest_way_may_leave_an_events_own_street(at):
    """A loop of 100 m from its start to its end, which are one."""
    loop = [(0, 0), (25, 0), (25, 25), (0, 25), (0, 0)]
    event = (10, 0) if at == 10 else (0, 10)
    table = estimate([event], [loop], 80, split_rule="shortest", kernel="triangular")
    apart = np.abs(np.arange(2.5, 100, 5) - at)
    assert table.density == pytest.approx(1000 * (1 - np.minimum(apart, 100 - apart) / 80) / 80)


def test_shortest_paths_are_sought_only_in_the_streets_near_each_group(monkeypatch):
    searches = spy.calls(monkeypatch, shortest_path, "_add")
    corners = np.array([(0, 0), (960, 0), (0, 960), (960, 960)]) + 5000
    streets = np.concatenate([np.array(TOWN) + corner for corner in corners])
    events = (corners[:, None] + [(5, 0), (95, 0)]).reshape(-1, 2)
    table = estimate(events, streets, 9, split_rule="shortest")
    # Each group is two events, with the edges of the three rows of nodes around them.
    assert [(len(call[2].edge), len(call[3])) for call in searches] == [(2, 33)] * 4
    assert table.expected.reshape(4, -1) == pytest.approx(np.tile(table.expected[:240], (4, 1)))


@pytest.mark.parametrize("weights", [(1, -1000), (-1000, 1)])
def test_the_heaviest_packets_are_followed_exactly_within_the_allowance(weights, monkeypatch):
    """Each packet costs 3 and the 4 lixels of its street, so 4 fit in a third of 90."""
    monkeypatch.setattr(equal_split, "_EXACT_WORK", 90)
    marches = spy.calls(monkeypatch, equal_split, "march")
    table = estimate([(20, 20), (80, 80)], TOWN, 20, weights=weights)
    assert marches[0][2].mass.tolist() == [0.5] * 4
    assert (table.expected.clip(0).sum(), table.expected.sum()) == pytest.approx((1, -999), 1e-4)


def test_a_peak_on_a_small_piece_longer_than_the_radius_is_not_trapped(log):
    lines = [[(0, 0), (1000, 0)], [(0, 500), (60, 500)]]
    network_density([(30, 500)], lines, crs=None, radius=50, feedback=log)
    assert "traps its events" not in log.warned


def vertices(graph):
    return sorted(map(tuple, graph.nodes.round(6).tolist()))


def test_a_dead_end_goes_to_a_gap_ahead_rather_than_a_nearer_one_beside_it():
    def joined_at(aside):
        lines = [[(-9, 0), (0, 0)], [(0.9, -9), (0.9, aside)], [(-9, aside), (0.9, aside)]]
        graph = graph_of([[(5, 5), (5, 9)], *lines], 1)
        return graph.segments.end[graph.segments.owner == 1][0].round(6).tolist()

    assert joined_at(0.5) == [0.9, 0] and joined_at(0.4) == [0, 0.4]


def test_two_dead_ends_meet_at_one_of_them_unless_the_line_beside_is_much_nearer():
    def nodes(x, y):
        return vertices(graph_of([[(0, 0), (9, 0)], [(x, y), (x, 9)]], 1))

    assert nodes(0.3, 0.4) == [(0, 0), (0.3, 9), (9, 0)]
    assert nodes(0.8, 0.4) == [(0, 0), (0.8, 0), (0.8, 9), (9, 0)]
    assert nodes(0.8, 0.7) == [(0, 0), (0.8, 0), (0.8, 9), (9, 0)]


@pytest.mark.parametrize("unit", [0.001, 1000])
def test_a_side_street_that_ends_just_beside_a_bend_joins_it(unit):
    main = [(-9, -9), (0, 0), (9, -9)]
    for gap, pieces in ((0.02, 1), (0.03, 2)):
        graph = graph_of([main, [(0, gap), (0, 9)]], unit=unit, at_crossings=True)
        assert len(set(graph.piece_of_edge)) == pieces


def test_lines_that_cross_twice_are_split_in_order():
    graph = graph_of([[(0, 0), (10, 0)], [(2, -5), (2, 1)], [(7, -1), (7, 3)]], at_crossings=True)
    assert sorted(graph.lengths) == [1, 1, 2, 3, 3, 5, 5]
