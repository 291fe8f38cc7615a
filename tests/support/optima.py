"""Each radius rule's exact answer, from the distances between all pairs of points."""

import numpy as np
from scipy import optimize, special
from scipy.spatial.distance import pdist, squareform


def towns(count, width, number, scattered, seed=0):
    """Gaussian towns of σ `width` in a square of side 1, and a share scattered all over it."""
    rng = np.random.default_rng(seed)
    homes = rng.uniform(0.1, 0.9, (number, 2))[rng.integers(number, size=count)]
    anywhere = rng.random((count, 1)) < scattered
    return np.where(anywhere, rng.random((count, 2)), rng.normal(homes, width))


def _lowest(score, low, high):
    sigmas = np.geomspace(low, high, int(3 * np.log(high / low)))
    best = np.argmin([score(sigma) for sigma in sigmas])
    bounds = np.log(sigmas[[max(best - 1, 0), min(best + 1, len(sigmas) - 1)]])
    found = optimize.minimize_scalar(
        lambda t: score(np.exp(t)), bounds=bounds, method="bounded", options={"xatol": 1e-3}
    )
    return np.exp(found.x)


def least_squares(xy):
    # The pairs in bins a thousandth of their distance wide.
    n, extent, logs = len(xy), np.ptp(xy), np.log(pdist(xy, "sqeuclidean"))
    pairs, edges = np.histogram(logs, int(np.ptp(logs) * 500))
    squared = np.exp((edges[1:] + edges[:-1]) / 2)

    def score(sigma):
        wide, narrow = (2 * pairs @ np.exp(-squared / (k * sigma**2)) for k in (4, 2))
        return ((n + wide) / n / 4 - narrow / (n - 1)) / (np.pi * n * sigma**2)

    return _lowest(score, 1e-7 * extent, extent)


def likelihood(xy):
    squared = squareform(pdist(xy, "sqeuclidean"))
    np.fill_diagonal(squared, np.inf)
    nearest = squared.min(axis=1)
    beyond = (squared - nearest[:, None]).astype(np.float32)

    def score(sigma):
        rate = np.float32(-0.5 / sigma**2)
        logs = np.log(np.exp(np.maximum(rate * beyond, -60)).sum(axis=1, dtype=float))
        return 2 * np.log(sigma) - np.mean(logs + rate * nearest)

    # Below this the score only rises, as the nearest neighbours alone show.
    least = np.sqrt(nearest.mean() / 2)
    return _lowest(score, 0.7 * least, min(100 * least, np.ptp(xy)))


def isj(xy, near):
    """The root, within a factor of two of `near`, of Botev's equation in the open plane."""
    n = len(xy)
    # The pairs by their offsets, in bins far smaller than any of the kernels.
    apart = np.stack([pdist(xy[:, [axis]]) for axis in (0, 1)]) / (near / 10)
    x, y = np.rint(apart[:, apart.max(axis=0) < 800]).astype(int)
    pairs = 2 * np.bincount(801 * x + y, minlength=801**2).reshape(801, 801).astype(float)
    pairs[0, 0] += n

    def roughness(i, j, variance):
        scale = np.sqrt(2 * variance)
        u = np.arange(801) * near / 10 / scale
        across, along = (special.eval_hermitenorm(2 * k, u) * np.exp(-u * u / 2) for k in (i, j))
        return abs(across @ pairs @ along) / (2 * np.pi * scale ** (2 * (i + j + 1)) * n**2)

    def improved(variance):
        found = {(i, 5 - i): roughness(i, 5 - i, variance) for i in range(6)}
        for order in (4, 3, 2):
            for i, j in zip(range(order + 1), range(order, -1, -1)):
                odd = np.prod([*range(1, 2 * i, 2), *range(1, 2 * j, 2)])
                factor = (1 + 0.5 ** (order + 1)) / 3 * odd / np.pi
                higher = found[i + 1, j] + found[i, j + 1]
                found[i, j] = roughness(i, j, (factor / n / higher) ** (1 / (2 + order)))
        return (2 * np.pi * n * (found[2, 0] + found[0, 2] + 2 * found[1, 1])) ** (-1 / 3)

    return optimize.brentq(lambda s: s - improved(s * s) ** 0.5, near / 2, near * 2, rtol=2e-3)
