"""How often a p-value is at most 0.05 where the risk is the same everywhere."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from support import no_risk

_RUNS = 60


def p_values() -> Iterator[tuple[str, str, str]]:
    for name in no_risk.DESIGNS:
        shares = [no_risk.false_alarms(name, seed) for seed in range(_RUNS)]
        error = np.std(shares, ddof=1) / _RUNS**0.5
        yield "False alarms", name, f"{np.mean(shares):.1%} ± {100 * error:.1f}"


PARTS = [p_values]
