"""Tiles computed elsewhere than on the core's own threads."""

import os
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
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
