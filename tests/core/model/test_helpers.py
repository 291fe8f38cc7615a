"""The small helpers that everything else leans on."""

import os
import time

import numpy as np
import pytest

from kernel_density.core import Grid, Kernel, Projection
from kernel_density.core.model import threads
from kernel_density.core.model.arrays import probes, uneven_chunks
from kernel_density.core.model.feedback import QUIET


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
