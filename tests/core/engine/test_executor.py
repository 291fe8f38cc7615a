"""Tiles computed elsewhere than on the core's own threads."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from kernel_density.core import point_density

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
