"""How often a p-value is at most 0.05 where the risk is the same everywhere."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from support import no_cluster, no_risk

_RUNS, _NETWORK_RUNS, _PLANE_RUNS = 60, 600, 300


def p_values() -> Iterator[tuple[str, str, str]]:
    for name in no_risk.DESIGNS:
        shares = [no_risk.false_alarms(name, seed) for seed in range(_RUNS)]
        error = np.std(shares, ddof=1) / _RUNS**0.5
        yield "False alarms", name, f"{np.mean(shares):.1%} ± {100 * error:.1f}"


def regions() -> Iterator[tuple[str, str, str]]:
    designs = [(name, no_cluster.on_streets, 20) for name in no_cluster.NETWORK_DESIGNS]
    designs += [(name, no_cluster.in_the_plane, 40) for name in no_risk.DESIGNS]
    for name, run, planted in designs:
        runs = _NETWORK_RUNS if run is no_cluster.on_streets else _PLANE_RUNS
        share = np.mean([len(run(name, seed, 0, 19)) > 0 for seed in range(runs)])
        result = f"{share:.1%} ± {100 * (0.05 * 0.95 / runs) ** 0.5:.1f}"
        if "districts" not in name:
            found = sum(no_cluster.first_is_planted(run(name, seed, planted)) for seed in range(20))
            result += f"; planted cluster first in {found} of 20"
        yield "Runs with any region", name, result


PARTS = [p_values, regions]
