"""The shortest way round walls, by testing every line of sight against every wall."""

import numpy as np
from scipy.sparse.csgraph import shortest_path


def distances(starts, ends, lines):
    """From each start to each end. Paths may bend at eight places just off each vertex."""
    a, b = (
        np.concatenate([np.array(line, float)[part] for line in lines])
        for part in (slice(-1), slice(1, None))
    )
    angles = np.arange(8) * np.pi / 4 + 0.1
    turns = np.cos(angles) + 1j * np.sin(angles)
    corners = (np.unique(np.vstack([a, b]) @ [1, 1j])[:, None] + 1e-5 * turns).ravel()
    a, b, starts, ends = (np.asarray(each, float) @ [1, 1j] for each in (a, b, starts, ends))

    def side(p, q, r):
        return ((q - p).conj() * (r - p)).imag

    def direct(one, other):
        p, q = one[:, None, None], other[None, :, None]
        blocked = (side(p, q, a) * side(p, q, b) <= 0) & (side(a, b, p) * side(a, b, q) < 0)
        return np.where(blocked.any(axis=2), np.inf, np.abs(p - q)[..., 0])

    between = shortest_path(direct(corners, corners))
    to_corners = (direct(starts, corners)[:, :, None] + between).min(axis=1)
    last = direct(corners, ends)
    return np.minimum(
        direct(starts, ends), [(each[:, None] + last).min(axis=0) for each in to_corners]
    )
