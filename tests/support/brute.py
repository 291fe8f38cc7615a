"""Slow, plain estimators, written from the formulas and sharing no code with the product."""

import numpy as np
from scipy import integrate

SHAPES = {
    "quartic": lambda u: (1 - u**2) ** 2 * (u <= 1),
    "triangular": lambda u: (1 - u) * (u <= 1),
    "uniform": lambda u: 1.0 * (u <= 1 + 1e-12),
    "triweight": lambda u: (1 - u**2) ** 2 * (1 - u**2) * (u <= 1),
    "epanechnikov": lambda u: (1 - u**2) * (u <= 1),
    "gaussian": lambda u: np.exp(-(u**2) / 2),
    "exponential": lambda u: np.exp(-3 * u),
    "tricube": lambda u: (1 - u**2 * u) ** 2 * (1 - u**2 * u) * (u <= 1),
    "cosine": lambda u: np.cos(np.pi * u / 2) * (u <= 1),
}
UNIT_AREAS = {"euclidean": np.pi, "manhattan": 2, "maximum": 4}
NORM_ORDERS = {"euclidean": 2, "manhattan": 1, "maximum": np.inf}
NORMS = {
    "euclidean": lambda a, b: np.sqrt(a * a + b * b),
    "manhattan": lambda a, b: np.abs(a) + np.abs(b),
    "maximum": lambda a, b: np.maximum(np.abs(a), np.abs(b)),
}


def moment(shape, power):
    return sum(
        integrate.quad(lambda u: u**power * shape(u), *ends)[0] for ends in [(0, 1), (1, 40)]
    )


def centres(grid):
    left, width, _, top, _, height = grid.geotransform
    x, y = np.meshgrid(np.arange(grid.columns) + 0.5, np.arange(grid.rows) + 0.5)
    return np.stack([left + x * width, top + y * height], axis=-1)


def density(
    at, xy, radius, weights=1.0, kernel="quartic", norm="euclidean", ratio=1, angle=0, decay=0
):
    """Per km², at places given in metres."""

    def shape(u):
        return SHAPES[kernel](u) + (decay and decay * u * (u <= 1 + 1e-12))

    sine, cosine, stretch = np.sin(np.radians(angle)), np.cos(np.radians(angle)), ratio**0.5
    xy, (x, y) = np.asarray(xy, float), np.moveaxis(np.asarray(at, float), -1, 0).copy()
    total = np.zeros(x.shape)
    for point, r, w in zip(xy, np.broadcast_to(radius, len(xy)), np.broadcast_to(weights, len(xy))):
        offsets = east, north = x - point[0], y - point[1]
        if ratio != 1 or angle:
            offsets = (
                (east * sine + north * cosine) / stretch,
                (east * cosine - north * sine) * stretch,
            )
        total += w / r**2 * shape(NORMS[norm](*offsets) / r)
    return 1e6 * total / (2 * UNIT_AREAS[norm] * moment(shape, 1))


def line_density(at, lines, radius, weights, kernel="quartic"):
    """km/km², by quadrature along each segment, broken at the rim and the nearest point."""
    shape, total = SHAPES[kernel], np.zeros(len(at))
    for line, weight in zip(lines, weights):
        for start, end in zip(line[:-1], line[1:]):
            length = np.linalg.norm(end - start)
            for i, place in enumerate(at):
                foot = (place - start) @ (end - start) / length
                aside = max(np.sum((place - start) ** 2) - foot**2, 0)
                chord = max(radius**2 - aside, 0) ** 0.5
                stops = np.unique(np.clip([0, foot - chord, foot, foot + chord, length], 0, length))

                def height(t, foot=foot, aside=aside):
                    return shape(np.sqrt(aside + (t - foot) ** 2) / radius)

                total[i] += weight * sum(
                    integrate.quad(height, *ends)[0] for ends in zip(stops, stops[1:])
                )
    return 1e3 * total / (2 * np.pi * moment(shape, 1) * radius**2)


def error_of_peak(values, expected):
    return np.abs(values - expected).max() / np.abs(expected).max()
