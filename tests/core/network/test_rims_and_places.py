"""Marching at a kernel's rim, places at junctions, and what a table of lixels says."""

import numpy as np
import pytest
from support import spy
from support.streets import events_at, graph_of
from support.tiles import idle

from kernel_density.core import Grid, Kernel, network_density
from kernel_density.core.geometry.segments import Segments
from kernel_density.core.model.arrays import constant
from kernel_density.core.model.line_kernel import LineKernel
from kernel_density.core.network import cross_validation, equal_split, marching, raster
from kernel_density.core.network.cross_validation import Places
from kernel_density.core.network.lixels import Lixels

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
ROAD = [[(x, 0), (x + 30, 0)] for x in range(0, 150, 30)]


def marched(kernel, distances, masses, steps=64):
    """Packets that enter the road at its west end."""
    lixels = Lixels(graph := graph_of(ROAD), 0.5)
    count = len(masses)
    packets = marching.Packets(
        np.zeros(count, int),
        np.array(distances, float),
        np.array(masses, float),
        constant(1.0, count),
    )
    marcher, sums = (
        marching._Marcher(lixels, equal_split.junction_turns(graph, True).tocsr(), kernel, idle),
        lixels.new_sums(),
    )
    assert marcher.add(sums, packets, marcher.reached(packets), steps)
    return np.arange(len(lixels)) / 2 + 0.25, sums[0]


def test_a_flat_kernel_is_level_up_to_its_rim_and_nothing_beyond():
    x, density = marched(LineKernel(Kernel("uniform"), 128), [8], [256])
    # It falls to half of its height over the last step, which is 2 long.
    assert density == pytest.approx(
        np.interp(x + 8, [126, 128], [1, 0.5]) * (x + 8 <= 128), abs=1e-5
    )


@pytest.mark.parametrize("masses", [[1e60, 1e-60], [-1e60, -1e-60]])
def test_masses_of_any_size_and_sign_march(masses):
    x, density = marched(LineKernel(Kernel(), 128), [0, 4], masses, 256)
    assert density / masses[0] == pytest.approx(
        (1 - (x / 128) ** 2).clip(0) ** 2 * 15 / 16 / 128, abs=1e-6
    )


def test_exact_work_is_spent_and_what_is_left_over_marches(monkeypatch):
    """Each hop of the one packet costs 3 + 1, and may take a third of the work that is left."""
    monkeypatch.setattr(equal_split, "_EXACT_WORK", 17)
    left = spy.calls(monkeypatch, equal_split, "march")
    graph = graph_of(ROAD)
    equal_split.equal_split(
        Lixels(graph, 30), events_at(graph, [(0, 0)]), LineKernel(Kernel(), 140), True, idle
    )
    assert left[0][2].distance.tolist() == [60]


def test_an_event_at_a_junction_is_no_place_on_a_street_of_the_same_number():
    graph = graph_of([[(0, 0), (50, 0)], [(0, 0), (0, 50)], [(0, 0), (-50, 0)]])
    xy = [(0, 0), (0.5, 0), (50, 0), (0, 50), (-50, 0), (30, 0), (30.004, 0), (30.03, 0), (0, 30)]
    places = Places.of(graph, events_at(graph, xy), 1)
    assert sorted(places.events.weight) == [1, 1, 1, 1, 1, 2, 2]


def test_an_event_on_a_short_street_goes_to_its_nearer_junction():
    graph = graph_of([[(0, 0), (10, 0)], *([(x, -50), (x, 0), (x, 50)] for x in (0, 10))])
    assert sorted(
        Places.of(graph, events_at(graph, [(0, 0), (4, 0), (10, 0)]), 5).events.weight
    ) == [1, 2]


def test_an_event_a_rounding_short_of_an_end_is_on_the_last_lixel():
    graph = graph_of([[(0, 0), (0.9, 0)]])
    events = events_at(graph, [(np.nextafter(0.9, 0), 0)])
    assert [Lixels(graph, 0.9 / count).under(events)[1][0] for count in range(1, 30)] == list(
        range(29)
    )


@pytest.mark.parametrize("size", [1e-12, 1e12])
def test_a_street_is_drawn_in_cells_of_any_size(size):
    street = Segments(np.array([(0.2, 1.5)]) * size, np.array([(1.8, 1.5)]) * size, np.array([7.0]))
    np.testing.assert_allclose(
        raster._draw(street, Grid(None, 0, 2 * size, size, size, 2, 2), idle),
        [[7, 7], [np.nan] * 2],
    )


def test_the_summary_has_the_length_and_the_highest_density():
    lixels = network_density([(50, 0)], ROAD, crs=None, radius=40).lixels
    assert lixels.summary()["lixels"].endswith("0.15 km in all")
    assert lixels.summary()["highest density"] == pytest.approx(1000 * 15 / 16 / 40, rel=0.01)


def test_a_gap_straight_ahead_is_shut_before_a_nearer_one_to_the_side():
    ahead, beside = [(1104, 950), (1104, 1050)], [(1050, 1003), (1102, 1003)]
    graph = graph_of([[(1000, 900), (1000, 1000), (1100, 1000)], ahead, beside], gap=4.5)
    assert [1104, 1000] in graph.nodes[graph.degree > 2].tolist()


def test_a_gap_across_a_long_street_is_not_taken_for_one_at_its_far_dead_end():
    """Each dead end goes to the place opposite it, and not to the other's tip."""
    graph = graph_of([[(0, 0), (100, 0)], [(50, 2), (50, 60)], [(99, 2), (99, 60)]], gap=3)
    assert [50, 0] in graph.nodes.tolist() and graph.piece_of_edge.max() == 0


@pytest.mark.parametrize("name", ["quartic", "gaussian"])
def test_cross_validation_takes_lixels_enough_for_its_kernels_whole_reach(name, monkeypatch):
    monkeypatch.setattr(cross_validation, "_WORK", 1e5)
    made, graph, kernel = (
        spy.calls(monkeypatch, cross_validation, "Lixels"),
        graph_of(ROAD),
        Kernel(name),
    )
    places = Places.of(graph, events_at(graph, [(10, 0), (40, 0), (50, 0)]), 1)
    places._scores(kernel, np.array([20.0]), "likelihood", True, idle)
    assert made[0][1] == pytest.approx((2 * 150 * 20 * kernel.reach(1e-4) * 3 / 1e5) ** 0.5)
