"""Each rule that looks at detail, against its exact answer. Results are the worst of the inputs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from support import optima

from kernel_density.core import RadiusRule
from kernel_density.core.api.search_radius import search_radius
from kernel_density.core.model.options import RADIUS_RULES

_RULES = ("isj", "likelihood", "least_squares")
_SIDE = 600_000


def _sigma(xy: np.ndarray, rule: str) -> float:
    return search_radius(xy, rule=RadiusRule(rule), crs=None, kernel="gaussian").radius


def clusters() -> Iterator[tuple[str, str, str]]:
    for rule in _RULES:
        worst = []
        for width in (1e-1, 1e-2, 1e-3, 1e-4):
            errors = []
            for count, number, scattered in ((1200, 3, 0.1), (2500, 3, 0.1), (2500, 12, 0)):
                xy = _SIDE * optima.towns(count, width, number, scattered)
                found = _sigma(xy, rule)
                exact = optima.isj(xy, found) if rule == "isj" else getattr(optima, rule)(xy)
                errors.append(abs(found / exact - 1))
            worst.append(f"{max(errors):.1%}")
        towns = "Towns of σ 1/10, 1/100, 1/1,000 and 1/10,000 of the extent"
        yield str(RADIUS_RULES[rule]), towns, ", ".join(worst)


def rounded() -> Iterator[tuple[str, str, str]]:
    errors: dict[str, list[float]] = {rule: [] for rule in _RULES}
    for seed, step in enumerate([(30, 30), (100, 100), (100, 100), (55, 111), (200, 200)]):
        rng = np.random.default_rng(seed)
        xy = np.vstack([rng.normal(0, 300, (6000, 2)), rng.normal(1500, 900, (1000, 2))])
        for rule in _RULES:
            errors[rule].append(_sigma(np.round(xy / step) * step, rule) / _sigma(xy, rule) - 1)
    result = ", ".join(f"{np.abs(each).max():.0%}" for each in errors.values())
    yield "The same three, against unrounded", "A town of σ 300 m, rounded to 30 to 200 m", result


PARTS = [clusters, rounded]
