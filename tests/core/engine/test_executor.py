"""Tiles computed elsewhere than on the core's own threads."""

import os
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support.log import Log

from kernel_density.core import line_density, point_density

XY = np.random.default_rng(0).uniform(0, 5000, (60_000, 2)) + [500_000, 5_500_000]
SETTINGS = {"crs": 32633, "radius": 10, "pixel_size": 1}


class Watching(ThreadPoolExecutor):
    def __init__(self):
        super().__init__(2)
        self.sizes = []

    def submit(self, *call):
        self.sizes.append(len(pickle.dumps(call)))
        return super().submit(*call)


def test_a_tile_is_sent_its_own_points_only_and_few_are_in_flight():
    with Watching() as executor:
        tiles = point_density(XY, **SETTINGS, executor=executor).tiles()
        next(tiles)
        assert len(executor.sizes) <= 32
        assert len(list(tiles)) + 1 == len(executor.sizes) == 100
    assert max(executor.sizes) < XY.nbytes / 25


class Failing(ThreadPoolExecutor):
    """Loses the jobs that it is given at these turns."""

    def __init__(self, turns):
        super().__init__(2)
        self.turns, self.given = turns, 0

    def submit(self, *call):
        self.given += 1
        return super().submit(*((int, "lost") if self.given in self.turns else call))


def test_a_tile_that_fails_is_sent_once_more():
    xy, settings = XY[:300], {**SETTINGS, "pixel_size": 4}
    with Failing([2, 5]) as executor:
        surface = point_density(xy, **settings, executor=executor)
        assert np.array_equal(surface.values, point_density(xy, **settings).values)
        assert executor.given == 9 + 2
    with Failing(range(99)) as executor, pytest.raises(ValueError, match="lost"):
        next(point_density(xy, **settings, executor=executor).tiles())
    assert executor.given == 9 + 1


def test_dask_gives_the_same_raster(client):
    executor, lines = client.get_executor(), XY[:200].reshape(-1, 2, 2)
    for estimate, data in ((point_density, XY), (line_density, lines)):
        remote = estimate(data, **SETTINGS, executor=executor).values
        assert np.array_equal(remote, estimate(data, **SETTINGS).values)


def test_dask_survives_a_killed_worker(client):
    victims = list(client.run(os.getpid).values())[:1]

    class Killer(Log):
        def progress(self, share):
            if share > 0.4 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

    remote = point_density(XY, **SETTINGS, executor=client.get_executor(), feedback=Killer()).values
    assert not victims
    assert np.array_equal(remote, point_density(XY, **SETTINGS).values)
