"""Coordinates in which a KD-tree measures distance as the kernel does."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..crs.frame import Frame
from ..model.arrays import Array
from ..model.kernels import Kernel

_THINNED_K = 40
_JITTER_METRES = 1e-8


@dataclass(frozen=True)
class KernelSpace:
    """`origin` is any point near the data, in the working CRS; it keeps the numbers small."""

    frame: Frame
    kernel: Kernel
    origin: Array

    @property
    def order(self) -> float:
        return {"euclidean": 2, "manhattan": 1, "maximum": math.inf}[self.kernel.norm]

    def places(self, xy: Array) -> Array:
        places = self.frame.in_metres(xy) - self.frame.in_metres(self.origin[None])
        return places if self.kernel.is_round else places @ self.kernel.matrix.T


def search_tree(places: Array, run: int = 0) -> cKDTree:
    """A KD-tree cannot split stacked points and would search them one by one, so shake them.

    run: if given, each run of so many points in the tree's order is close together on the ground.
    """
    jitter = np.random.default_rng(0).uniform(-_JITTER_METRES, _JITTER_METRES, places.shape)
    return cKDTree(places + jitter, run or 16, compact_nodes=run > 0)


def thinning(k: int) -> int:
    """How many neighbouring points one may stand for in a search for the k-th nearest."""
    return max(1, k // _THINNED_K)
