"""Checks of arguments that several entry points share."""

from __future__ import annotations

import math
from collections.abc import Collection

from .messages import KdeError, Message

# Far beyond any length on Earth, and small enough that squares and float32 densities stay finite.
SMALLEST, LARGEST = 1e-9, 1e12


def require_choice(value: str, choices: Collection[str], name: str) -> None:
    if value not in choices:
        raise KdeError(
            "“{value}” is not a choice for {name}. Use one of: {choices}.",
            value=value,
            name=name,
            choices=list(choices),
        )


def require_positive(value: float, what: Message) -> None:
    if not SMALLEST <= value <= LARGEST:
        raise KdeError(
            "{what} is {value}. Use a number from {smallest} to {largest}.",
            what=what,
            value=value,
            smallest=SMALLEST,
            largest=LARGEST,
        )


def optional_length(value: float | None, what: Message) -> float | None:
    """Return None for "automatic", which is spelled None or 0."""
    if value is None or value == 0:
        return None
    require_positive(value, what)
    return float(value)


def require_tolerance(tolerance: float) -> None:
    if not (math.isfinite(tolerance) and 0 <= tolerance <= 0.1):
        raise KdeError("The tolerance is {value}. Use a number from 0 to 0.1.", value=tolerance)
