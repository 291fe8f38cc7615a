"""The small helpers that everything else leans on."""

import os
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import pytest
from support.log import Log

from kernel_density.core import Cancelled, Grid, KdeError, Kernel, Projection, Units
from kernel_density.core.model import threads
from kernel_density.core.model.arrays import at_most, pair_keys, probes, uneven_chunks
from kernel_density.core.model.checks import require_choice
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.model.grid import Window
from kernel_density.core.model.messages import as_text, format_number, offered


def test_probes_visit_every_part_of_the_data_and_its_extremes():
    xy = np.random.default_rng(0).random((60_000, 2))
    chosen = probes(xy)
    assert len(chosen) < 2500 and np.histogram2d(*chosen.T, 20)[0].min() > 0
    assert [*chosen.min(axis=0), *chosen.max(axis=0)] == [*xy.min(axis=0), *xy.max(axis=0)]


def test_a_chunk_ends_with_the_item_that_fills_it():
    parts = uneven_chunks(np.array([3, 3, 9, 1, 1]), 5)
    assert [(part.start, part.stop) for part in parts] == [(0, 2), (2, 3), (3, 5)]


def test_a_grid_as_gdal_describes_it():
    grid = Grid(None, 10, 50, 2, 4, 3, 3)
    assert grid.geotransform == (10, 2, 0, 50, 0, -4)
    assert np.ravel(grid.locate(np.array([(15, 44)]))).tolist() == [1, 2]


def test_ridges_and_steps_make_a_kernel_rough():
    kernels = [
        Kernel(),
        Kernel("triweight"),
        Kernel(norm="maximum"),
        Kernel("triangular", decay=0.5),
    ]
    assert [kernel.smoothness for kernel in kernels] == [2, 3, 1, 0]
    assert kernels[-1].height(np.array([-1e-30, 0.25, 1, 1.1])) == pytest.approx([1, 0.75, 0.5, 0])


def test_a_projection_is_automatic_if_nothing_is_set():
    given = [
        {},
        {"method": "planar"},
        {"target_crs": 3857},
        {"template": Grid(None, 0, 0, 1, 1, 1, 1)},
    ]
    assert [Projection(**each).is_automatic for each in given] == [1, 0, 0, 0]


@pytest.mark.parametrize(("cores", "count"), [(1, 1), (3, 3), (64, 8)])
def test_there_is_a_thread_for_each_core_up_to_eight(cores, count, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(cores), raising=False)
    assert threads.thread_count() == count


def test_threads_work_only_a_little_ahead_of_the_reader(monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: 2)
    started = []
    results = threads.in_threads(lambda item, _: started.append(item), range(99), QUIET)
    next(results)
    deadline = time.monotonic() + 10
    while len(started) < 8 and time.monotonic() < deadline:
        time.sleep(0.01)
    results.close()
    assert len(started) == 8


def test_chunks_are_cut_by_what_came_before_each_item():
    parts = uneven_chunks(np.array([1, 1, 7, 1, 1, 1, 30, 1]), 10)
    assert [(part.start, part.stop) for part in parts] == [(0, 4), (4, 7), (7, 8)]


def test_probes_are_one_for_each_bin_and_then_the_four_extremes():
    lattice = np.indices((48, 48)).reshape(2, -1).T * 1.0
    assert {tuple(xy) for xy in probes(lattice)} == {tuple(xy) for xy in lattice}
    assert len(probes(np.vstack([lattice, lattice]))) == 48**2 + 4
    diamond = np.array([(0, 5), (5, 0), (9, 5), (5, 9), (5, 5.0)])
    assert probes(diamond)[-4:].tolist() == diamond[[0, 2, 1, 3]].tolist()
    assert len(probes(diamond)) == 5 + 4


def test_windows_grow_on_every_side_and_may_not_overlap():
    assert Window(5, 7, 2, 3).grown(2) == Window(3, 5, 6, 7)
    assert Window(0, 0, 2, 2).overlap(Window(5, 7, 2, 3)).shape == (0, 0)


def test_a_length_keeps_its_typed_digits_at_any_size_and_takes_the_larger_unit_from_ten():
    assert [Units().show(metres) for metres in (9999, 10_000, 1234.5, 1234.5 + 1e-8)] == [
        "9,999 m",
        "10 km",
        "1,234.5 m",
        "1,235 m",
    ]
    assert Units(distance="ft").show(7777.7 * 0.3048 * (1 + 5e-13)) == "7,777.7 ft"
    assert Units().show(1.2345e-5 * (1 + 1e-10)) == "0.0000123 m"
    assert format_number(1.5e-6) == "0.0000015"


def test_a_choice_is_one_of_the_words():
    for value in ("sideways", ["up"]):
        with pytest.raises(KdeError, match="Use one of: up, down"):
            require_choice(value, {"up": 1, "down": 2}, "way")


def test_a_slow_item_can_be_cancelled_while_it_is_awaited():
    class Impatient(Log):
        asked = 0

        def is_cancelled(self):
            self.asked += 1
            return self.asked > 1

    with pytest.raises(Cancelled):
        next(threads.in_order(iter([never := Future()]), 1, 1, Impatient()))
    assert never.cancelled()


@pytest.mark.parametrize(("count", "is_here"), [(1, True), (2, False)])
def test_a_lone_job_runs_on_the_callers_thread_and_can_still_be_cancelled(count, is_here, log):
    found = threads.in_threads(lambda item, _: (item, threading.get_ident()), "ab"[:count], log)
    assert [(item, at == threading.get_ident()) for item, at in found] == [
        (item, is_here) for item in "ab"[:count]
    ]
    assert log.shares[1] == 0

    def cancelled_midway(item, check):
        log.cancel_at = 0
        while True:
            check()

    with pytest.raises(Cancelled):
        list(threads.in_threads(cancelled_midway, range(count), log))


@pytest.mark.parametrize(("length", "kept"), [(3, [0, 1, 2]), (6, [0, 2, 4]), (10, [0, 3, 6, 9])])
def test_an_even_sample_is_within_its_size(length, kept):
    assert at_most(4, list(range(length))) == kept


@pytest.mark.parametrize("seconds", [(-3, 2), (4, 7), (-9, -6)])
def test_keys_sort_as_their_pairs_do_and_none_is_shared(seconds):
    first, second = np.mgrid[-2:3, slice(*seconds)].reshape(2, -1)
    assert (np.diff(pair_keys(first, second)) > 0).all()


def test_names_to_choose_from_say_how_many_are_left_out():
    assert as_text(offered(range(40))).endswith("38, 39")
    assert as_text(offered(range(43))).endswith("39, and 3 more")


def test_threads_that_want_one_entry_compute_it_once_and_do_not_hold_up_another():
    computed, both_keys = [], threading.Barrier(2, timeout=10)

    @threads.shared_cache(4)
    def double(key):
        computed.append(key)
        both_keys.wait()
        return 2 * key

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(double, [1, 1, 1, 5])) == [2, 2, 2, 10]
    assert sorted(computed) == [1, 5]
