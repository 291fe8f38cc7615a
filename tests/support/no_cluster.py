"""Events on streets, and cases in the plane, with no cluster or with a planted one."""

import numpy as np

from kernel_density.core import Network, network_hot_spots, relative_risk

from . import no_risk
from .log import Log

PLANTED = np.array([310.0, 690])


def streets():
    """Crooked blocks with gaps, dead ends and very short links, on a square kilometre."""
    rng = np.random.default_rng(5)
    nodes = no_risk.centres(8) + rng.uniform(-40, 40, (64, 2))
    number = np.arange(64).reshape(8, 8)
    pairs = np.vstack(
        [np.column_stack([n[:-1].ravel(), n[1:].ravel()]) for n in (number, number.T)]
    )
    stubs = np.stack([nodes[::3], nodes[::3] + rng.normal(0, 9, (22, 2))], axis=1)
    return np.concatenate([nodes[pairs[rng.random(len(pairs)) < 0.85]], stubs])


LINES = streets()
LENGTHS = np.linalg.norm(LINES[:, 1] - LINES[:, 0], axis=1)
TRAFFIC = np.random.default_rng(6).lognormal(8, 1.2, len(LINES))
NETWORK_DESIGNS = {
    "Network, even": {},
    "Network, log-normal exposure": {"exposure": TRAFFIC},
    "Network, events that weigh 1 to 9": {"weights": 1 + np.arange(150) % 9},
    "Network, discontinuous rule": {"split_rule": "discontinuous"},
}


def scattered(rng, count, exposure=1.0):
    line = rng.choice(len(LINES), count, p=LENGTHS * exposure / np.sum(LENGTHS * exposure))
    return LINES[line, 0] + rng.random((count, 1)) * (LINES[line, 1] - LINES[line, 0])


def on_streets(name, seed, planted=0, simulations=39, **more):
    rng, settings = np.random.default_rng([7, seed]), NETWORK_DESIGNS[name]
    xy = scattered(rng, 150, settings.get("exposure", 1.0))
    xy[:planted] = rng.normal(PLANTED, 15, (planted, 2))
    settings = {"radius": 120, "feedback": Log(), **settings, **more}
    return network_hot_spots(
        xy, Network(LINES), crs=None, simulations=simulations, seed=seed, **settings
    )


def in_the_plane(name, seed, planted=0, simulations=39):
    (kind, design), rng = no_risk.DESIGNS[name], np.random.default_rng([8, seed])
    cases, weights, controls, people = design(rng)
    cases[:planted] = rng.normal(PLANTED, 40, (planted, 2))
    return relative_risk(
        cases,
        controls,
        weights=weights,
        control_weights=people,
        crs=None,
        controls_are=kind,
        simulations=simulations,
        seed=seed,
        alpha=0.05,
        feedback=Log(),
        **no_risk.SQUARE,
    ).significant


def first_is_planted(found):
    shapes = found.lines if hasattr(found, "lines") else [parts[0] for parts in found.parts]
    if len(shapes) == 0:
        return False
    xy = np.vstack(shapes[0])
    return bool((xy.min(axis=0) - 50 < PLANTED).all() and (xy.max(axis=0) + 50 > PLANTED).all())
