"""Groups items that are linked in pairs."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ..model.arrays import Array


def cluster_leaders(count: int, pairs: Array) -> Array:
    """For items linked in pairs, the lowest-numbered item of each one's cluster."""
    links = coo_matrix((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), (count, count))
    cluster = connected_components(links, directed=False)[1]
    return np.unique(cluster, return_index=True)[1][cluster]
