"""Each point's distance to its k-th nearest neighbour, in time that does not grow with k."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from ..engine.kernel_space import KernelSpace, search_tree, thinning
from ..geometry.versions import ALL_CORES
from ..model.arrays import Array, chunks, distinct_rows
from ..model.feedback import Feedback, checkpoint

_EXACT_WORK = 30_000_000  # neighbours visited in all, above which the points are thinned
_NEAR = 0.15  # of the distance sought: a point this near to another may borrow its answer


def neighbour_radii(
    xy: Array, k: int, space: KernelSpace, may_thin: bool, feedback: Feedback
) -> tuple[Array, bool]:
    """Return the distances in metres, and whether they are exact.

    If thinned, one point stands for each run of neighbours in the KD-tree's order.
    """
    places = space.places(xy)
    stride = thinning(k) if may_thin and len(xy) * k > _EXACT_WORK else 1
    tree = search_tree(places, run=min(stride, 16) * (stride > 1))
    order, kept = tree.indices, places
    if stride > 1:
        kept = places[order[stride // 2 :: stride]]
        tree = search_tree(kept)
    rank = min(round((k + 1) / stride), tree.n)

    def distances(members: Array) -> Array:
        found = tree.query(places[members], [rank], p=space.order, **ALL_CORES)[1][:, 0]
        straight = np.linalg.norm(kept[found] - places[members], space.order, axis=1)
        return space.frame.ground_distance(straight) * math.sqrt((k + 1) / stride / rank)

    radii, run = np.empty(len(xy)), max(1, stride // 2)
    for part in chunks(len(xy), run * (1_000_000 // rank)):
        checkpoint(feedback)
        members = order[part]
        lender = np.arange(len(members)) // run
        found = distances(members[::run])[lender]
        apart = np.linalg.norm(places[members] - places[members[::run]][lender], axis=1)
        far = apart > _NEAR * found
        if far.any():
            found[far] = distances(members[far])
        radii[members] = found
    return radii, stride == 1


def nearest_other_place(xy: Array, space: KernelSpace) -> Array:
    """Metres from each point to the nearest that does not coincide with it; inf if none."""
    distinct, place = distinct_rows(xy)
    places = space.places(distinct)
    straight = cKDTree(places).query(places, [2], p=space.order)[0][place, 0]
    return np.where(np.isfinite(straight), space.frame.ground_distance(straight), np.inf)
