"""Cases and controls on a square kilometre where the risk is the same everywhere."""

import numpy as np
from shapely.geometry import box

from kernel_density.core import StudyArea
from support.risk import Group, compare

from .log import Log

SQUARE = {"study_area": StudyArea(box(0, 0, 1000, 1000)), "radius": 200, "pixel_size": 50}


def anywhere(rng, count):
    return rng.uniform(0, 1000, (count, 2))


def centres(side):
    return (np.indices((side, side)).reshape(2, -1).T + 0.5) * 1000 / side


def sample(weights, case_weights=lambda rng: None):
    return lambda rng: (anywhere(rng, 200), case_weights(rng), anywhere(rng, 400), weights(rng))


def stratified(rng):
    west, east = anywhere(rng, 360) * [0.5, 1], anywhere(rng, 40) * [0.5, 1] + [500, 0]
    return anywhere(rng, 200), None, np.vstack([west, east]), np.repeat([1.0, 9], [360, 40])


def tallied(controls):
    def design(rng):
        shares = rng.lognormal(0, 1, 64)
        shares /= shares.sum()
        return centres(8), rng.multinomial(300, shares), centres(8), controls(rng, shares)

    return design


def census(rng):
    people = rng.lognormal(5, 1, 36)
    homes = centres(6)[rng.choice(36, 400, p=people / people.sum())]
    return homes + rng.uniform(-500 / 6, 500 / 6, homes.shape), None, centres(6), people


DESIGNS = {
    "Sample, equal weights": ("automatic", sample(lambda rng: None)),
    "Sample, every weight 1,000": ("automatic", sample(lambda rng: np.full(400, 1000.0))),
    "Sample, log-normal weights (σ 1)": ("sample", sample(lambda rng: rng.lognormal(0, 1, 400))),
    "Sample, one half sampled 9 times as densely": ("sample", stratified),
    "Sample, cases that weigh 1 to 9": (
        "automatic",
        sample(lambda rng: None, lambda rng: rng.integers(1, 10, 200)),
    ),
    "Sample and cases, counted in 64 districts": (
        "sample",
        tallied(lambda rng, shares: 7.5 * rng.multinomial(600, shares)),
    ),
    "Population and cases, counted in 64 districts": (
        "automatic",
        tallied(lambda rng, shares: 1e6 * shares),
    ),
    "Population in 36 districts, cases at their homes": ("automatic", census),
}


def p_values(name, seed, scale=1.0, simulations=59):
    kind, design = DESIGNS[name]
    cases, case_weights, controls, weights = design(np.random.default_rng(seed))
    weights = scale * (np.ones(len(controls)) if weights is None else weights)
    groups = Group(cases, case_weights, None), Group(controls, weights, None)
    return compare(
        *groups, "log", simulations, seed, kind, feedback=Log(), **SQUARE
    ).p_values.values


def false_alarms(name, seed, simulations=59):
    p = p_values(name, seed, simulations=simulations)
    return np.mean(p[np.isfinite(p)] <= 0.0501)
