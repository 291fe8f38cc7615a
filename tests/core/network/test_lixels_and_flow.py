"""Lixels and the flow along them, on networks that can be solved on paper."""

import numpy as np
import pytest
from support import brute, spy
from support.streets import events_at, graph_of
from support.tiles import idle, whole

from kernel_density.core import Grid, KdeError, Kernel
from kernel_density.core.geometry.segments import Segments
from kernel_density.core.model.arrays import constant
from kernel_density.core.model.line_kernel import LineKernel
from kernel_density.core.network import diagnosis, equal_split, marching, shortest_path, sums
from kernel_density.core.network.flow import Flow
from kernel_density.core.network.lixels import Lixels
from kernel_density.core.network.marching import Packets
from kernel_density.core.network.raster import LixelField

FORK = [[(0, 0), (6, 0)], [(6, 0), (6, 8)], [(10, 0), (6, 0)]]  # lixels 0-2, 3-6 and 7-8


def moves(lines, size, step, continuous):
    return Flow(Lixels(graph_of(lines), size), step, continuous).moves.toarray()


def test_an_event_has_the_lixel_under_it_or_all_those_at_its_node():
    graph = graph_of(FORK)
    event, lixel = Lixels(graph, 2).under(events_at(graph, [(5.99, 0), (6, 0), (6, 4.1), (10, 0)]))
    assert sorted(zip(event, lixel)) == [(0, 2), (1, 2), (1, 3), (1, 8), (2, 5), (3, 7)]


def test_values_are_read_between_midpoints_and_averaged_at_a_node():
    graph, values = (
        graph_of([*FORK, [(6, 0), (6, -1)]]),
        np.array([1, 2, 4, 10, 30, 70, 80, 5, 7, 9.0]),
    )
    places = [(0.5, 0), (2.5, 0), (3.5, 0), (5.5, 0), (6, 6), (6, -0.2), (6, 0)]
    found = Lixels(graph, 2).read_at(events_at(graph, places), values)
    assert found == pytest.approx([0.75, 1.75, 2.5, 4.5, 75, 9, (5 + 0 + 8 + 9) / 4])


def test_lixels_follow_their_bends_and_have_no_slivers_at_them():
    graph = graph_of([[(9, 9), (9, 9.5)], [(0, 0), (0.1, 0), (0.3, 0), (0.3, 0.25), (0.6, 0.65)]])
    pieces = Lixels(graph, 0.15).pieces
    assert np.bincount(pieces.owner).tolist() == [1] * 4 + [2, 1, 1, 2, 1, 1, 1]
    assert np.bincount(pieces.owner, pieces.lengths) == pytest.approx([0.125] * 4 + [0.15] * 7)


def test_a_midpoint_on_the_rim_of_a_flat_kernel_is_inside_on_both_sides():
    lixels = Lixels(graph_of([[(0, 0), (9, 0)]]), 1)
    found = lixels.new_sums()
    lixels.deposit(
        found,
        LineKernel(Kernel("uniform"), 2),
        np.array([0]),
        np.array([4.5]),
        np.array([4.0]),
        idle,
    )
    assert found.tolist()[0] == [0, 0, 1, 1, 1, 1, 1, 0, 0]


@pytest.mark.parametrize("continuous", [False, True])
def test_a_step_of_one_lixel_splits_at_a_junction(continuous):
    found, back = moves(FORK, 2, 2, continuous), 9
    shares = (2 / 3, 2 / 3, -1 / 3) if continuous else (1 / 2, 1 / 2, 0)
    assert found[[3, back + 8, back + 2], 2] == pytest.approx(shares)
    assert found[[back + 2, back + 8, 3], back + 3] == pytest.approx(shares)
    assert found[1, 0] == found[back + 4, back + 5] == 1
    assert found[back + 6, 6] == continuous and found[:, 6].sum() == continuous


def test_a_step_that_ends_between_midpoints_is_shared_by_them():
    road = [[(0, 0), (40, 0)]]
    assert moves(road, 2, 0.5, True)[3:6, 3] == pytest.approx([0.75, 0.25, 0])
    assert moves(road, 2, 4.5, True)[3:8, 3] == pytest.approx([0, 0, 0.75, 0.25, 0])
    assert moves(road, 2, 30, True)[:, 3].argmax() == 10  # seven lixels at most
    assert moves(road, 2, 30, True)[10, 3] == 1
    at_the_end = moves(road, 2, 2.5, False)
    assert (at_the_end[19, 18], at_the_end[:, 18].sum(), at_the_end[:, 19].sum()) == (0.75, 0.75, 0)


def test_a_flow_gives_each_step_the_kernels_share_of_it():
    flow = Flow(Lixels(graph_of(FORK), 2), 2, True)
    assert flow.heights(LineKernel(Kernel("uniform"), 5.5)) == pytest.approx(
        np.array([1, 2, 2, 0.5]) / 11
    )
    assert len(flow.heights(LineKernel(Kernel("uniform"), 4.9))) == 3


def test_lixels_touch_their_neighbours_and_all_at_their_junction():
    touching = Flow(Lixels(graph_of(FORK), 2), 2, True)._touching.toarray()
    pairs = {(a, b) for a, b in zip(*np.nonzero(touching)) if a < b}
    assert pairs == {(0, 1), (1, 2), (2, 3), (2, 8), (3, 8), (3, 4), (4, 5), (5, 6), (7, 8)}
    assert (touching.diagonal() == 2).all()


def test_long_lixels_are_drawn_in_every_tile_that_they_cross():
    grid = Grid(None, 0, 3, 0.5, 1, 1100, 3)
    pieces = Segments(
        np.array([(0.1, 2.5), (257, 0.5)]), np.array([(549.9, 2.5), (225.1, 0.5)]), np.arange(2)
    )
    field = LixelField(pieces, np.array([2.0, 7]), grid)
    values = whole(field, grid)
    assert (values[0] == pytest.approx(2)) and np.isnan(values[1]).all()
    assert np.flatnonzero(np.isfinite(values[2])).tolist() == list(range(450, 514))
    assert 30 < field.pieces.lengths.max() <= 32 and field.index.reach == (33, 33)
    assert LixelField(pieces.take(np.array([1])), np.ones(2), grid).job(field.windows[2]) is None


@pytest.mark.parametrize(
    ("peak", "radius", "is_trapped"), [(-1, 5, True), (-1, 2, False), (0, 99, False)]
)
def test_a_peak_is_trapped_on_a_piece_shorter_than_the_radius_but_not_on_the_largest(
    peak, radius, is_trapped, log
):
    lixels = Lixels(graph_of([*FORK, [(20, 0), (23, 0)]]), 2)
    density = np.ones(len(lixels))
    density[peak] = 2
    diagnosis.warn_of_trapped_peak(lixels, density, radius, log)
    assert ("traps its events" in log.warned) == is_trapped


@pytest.mark.parametrize(("error", "weight"), [(0.0009, 0.5), (0.0011, 0), (0, -1)])
def test_a_large_error_is_warned_of_and_only_a_negative_weight_gives_a_negative_sum(
    error, weight, log, monkeypatch
):
    monkeypatch.setattr(sums, "equal_split", lambda *_: (np.array([-1e-9, 0.5]), error))
    events = events_at(graph_of(FORK), [(1, 0)], [weight])
    found = sums.lixel_sums(None, events, None, "continuous", log)
    assert found.tolist() == [-1e-9 if weight < 0 else 0, 0.5]
    assert ("off by about 0.11%" in log.warned) == (error > 1e-3) == bool(log.warnings)


def test_each_events_own_radius_decides_which_streets_a_shortest_path_needs(monkeypatch):
    graph = graph_of([[(x, 0), (x + 1, 0)] for x in range(90)])
    events = events_at(graph, [(40.5, 0), (41.5, 0), (80.5, 0)], scale=[0.5, 4, 1])
    monkeypatch.setattr(shortest_path, "_MATRIX", 90)
    batches = spy.calls(monkeypatch, shortest_path, "_add")
    found = shortest_path.shortest_path(Lixels(graph, 1), events, LineKernel(Kernel(), 6), idle)[0]
    apart = np.abs(np.arange(90)[:, None] - [40, 41, 80]) / [3, 24, 6]
    assert found == pytest.approx(brute.SHAPES["quartic"](apart) @ (15 / 16 / np.array([3, 24, 6])))
    assert [(len(call[2].edge), len(call[3])) for call in batches] == [(1, 50), (1, 50), (1, 13)]


def packets(edge, distance, mass, scale=None):
    arrays = np.array(edge), np.array(distance, float), np.array(mass, float)
    return Packets(*arrays, constant(1.0, len(edge)) if scale is None else np.array(scale, float))


def test_packets_merge_only_on_one_edge_at_one_distance():
    merged = packets(
        [0, 0, 0, 1, 1, 1], [5, 5 + 1e-11, 5 + 1e-7, 0, 3, 3], [1, 2, 4, 8, 5, -5]
    ).merged(10)
    assert (merged.edge.tolist(), merged.mass.tolist()) == ([0, 0, 1], [3, 4, 8])


def test_many_radii_are_shared_among_rungs_six_percent_apart():
    scales = np.geomspace(2, 2 * np.exp(0.25), 40)
    rungs = list(marching._by_radius(packets([0] * 40, [0] * 40, [1] * 40, scales)))
    assert np.log([rung / 2 for rung, _ in rungs]) == pytest.approx(np.linspace(0, 0.25, 6))
    assert sum(some.mass.sum() * np.log(rung) for rung, some in rungs) == pytest.approx(
        np.log(scales).sum()
    )
    assert all((some.scale == 1).all() for _, some in rungs)


STOPS = [0, 3.1, 3.15, 3.2, 9, 9.02, 60]
CHAIN = graph_of([[(a, 0), (b, 0)] for a, b in zip(STOPS, STOPS[1:])])


def marched(name, some, radius=20, size=0.7):
    lixels, turns = Lixels(CHAIN, size), equal_split.junction_turns(CHAIN, False)
    found, error = marching.march(
        lixels.new_sums(), lixels, some, turns, LineKernel(Kernel(name), radius), idle
    )
    return found, error, np.cumsum(lixels.lengths) - lixels.lengths / 2


@pytest.mark.parametrize("name", ["quartic", "epanechnikov", "uniform"])
def test_marching_along_a_road_of_long_and_tiny_edges_gives_the_kernel(name):
    found, error, middles = marched(name, packets([0, 0], [1.3, 25], [-3e35, 1]))
    expected = (
        -3e35
        * brute.SHAPES[name]((middles + 1.3) / 20)
        / (40 * brute.moment(brute.SHAPES[name], 0))
    )
    assert brute.error_of_peak(found[0], expected) < 3e-4 and 0 <= error <= 5e-4
    assert not found[:, middles > 19.1].any() and not found[0, middles > 18.7].any()


def test_steps_are_doubled_until_the_density_moves_by_under_half_the_accuracy(monkeypatch):
    tried = []

    def add(self, sums, some, reached, steps):
        tried.append(steps)
        sums[:, :2] = [[-1, -0.5 - 0.16 / steps], [9, 99 / steps]]
        return steps <= most

    monkeypatch.setattr(marching._Marcher, "add", add)
    for most, error in ((9999, 0.16 / 512), (256, 0.16 / 256)):  # noqa: B007
        assert marched("quartic", packets([0], [0], [1]))[1] == pytest.approx(error)
    assert tried == [64, 128, 256, 512] * 2
    assert marched("quartic", packets([0], [21], [1]))[1] == 0
    most = 64
    with pytest.raises(KdeError, match="Too many streets"):
        marched("quartic", packets([0], [0], [1]))


def test_the_error_of_many_radii_is_that_of_the_worst():
    both = marched("epanechnikov", packets([0, 0], [1, 30], [1, 1], [1, 1.01]))[1]
    assert both == marched("epanechnikov", packets([0], [1], [1]))[1] > 0


def test_a_history_too_large_is_refused_unless_its_packets_lie_apart(monkeypatch):
    monkeypatch.setattr(marching, "_COMFORTABLE", 64 * 2)
    monkeypatch.setattr(marching, "_MOST_HISTORY", 64 * 2)
    graph = graph_of([[(x, 0), (x + 9, 0)] for x in range(0, 90, 9)])
    lixels, turns = Lixels(graph, 1), equal_split.junction_turns(graph, False).tocsr()
    marcher = marching._Marcher(lixels, turns, LineKernel(Kernel(), 5), idle)
    for edges, steps, fits in (
        ([4], 64, True),
        ([4], 65, False),
        ([4, 16], 64, True),
        ([4, 4], 65, False),
    ):
        some = packets(edges, [0] * len(edges), [1] * len(edges))
        assert marcher.add(lixels.new_sums(), some, marcher.reached(some), steps) == fits


@pytest.mark.parametrize(
    ("name", "work", "followed"),
    [("quartic", 3 * 8 * 5 + 1, 5), ("uniform", 8 * 8 * 5 / 10 + 0.1, 5)],
)
def test_the_heaviest_packets_are_followed_exactly_as_far_as_the_work_allows(
    name, work, followed, monkeypatch
):
    graph = graph_of([[(0, y), (x, y)] for y in range(0, 90, 9) for x in (-50, 50)])
    monkeypatch.setattr(equal_split, "_EXACT_WORK", work)
    pooled = spy.calls(monkeypatch, equal_split, "march")
    events = events_at(graph, [(-1, y) for y in range(0, 90, 9)], np.arange(1, 11))
    equal_split.equal_split(Lixels(graph, 2), events, LineKernel(Kernel(name), 10), False, idle)
    assert sorted(pooled[0][2].mass) == list(range(1, 11 - followed))


def test_marching_through_a_run_of_edges_shorter_than_a_step_keeps_the_mass():
    stops = [*np.arange(0, 1, 0.02), 60]
    graph = graph_of([[(a, 0), (b, 0)] for a, b in zip(stops, stops[1:])])
    lixels, turns = Lixels(graph, 1), equal_split.junction_turns(graph, False).tocsr()
    marcher, some = (
        marching._Marcher(lixels, turns, LineKernel(Kernel("uniform"), 32), idle),
        packets([0], [0], [64]),
    )
    found, middles = lixels.new_sums(), np.cumsum(lixels.lengths) - lixels.lengths / 2
    assert marcher.add(found, some, marcher.reached(some), 64)
    assert found[0, middles < 28] == pytest.approx(1, rel=1e-3)
    # Sharing distances between steps of 0.5 blurs the rim, which moves by under half a step.
    assert found[1].sum() == pytest.approx(32, abs=0.25)
