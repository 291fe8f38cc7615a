"""Checks of arguments that several entry points share."""

from __future__ import annotations

from collections.abc import Collection
from numbers import Real

from .messages import KdeError, Message

# Far beyond any length on Earth, and small enough that squares and float32 densities stay finite.
SMALLEST, LARGEST = 1e-9, 1e12


def require_choice(value: str, choices: Collection[str], name: str) -> None:
    if not isinstance(value, str) or value not in choices:
        raise KdeError(
            "“{value}” is not a choice for {name}. Use one of: {choices}.",
            value=value,
            name=name,
            choices=list(choices),
        )


def require_kind(is_right: bool, name: str, value: object, example: str) -> None:
    if not is_right:
        raise KdeError(
            "{name} cannot be a {kind}. Write it like {example}.",
            name=name,
            kind=type(value).__name__,
            example=example,
        )


def require_feedback(feedback: object) -> None:
    is_right = hasattr(feedback, "is_cancelled") and not isinstance(feedback, type)
    require_kind(is_right, "feedback", feedback, "ProgressBar()")


def require_positive(value: float, what: Message) -> None:
    if not isinstance(value, Real) or not SMALLEST <= float(value) <= LARGEST:
        raise KdeError(
            "{what} is {value}. Use a number from {smallest} to {largest}.",
            what=what,
            value=value,
            smallest=SMALLEST,
            largest=LARGEST,
        )


def optional_length(value: float | None, what: Message) -> float | None:
    """Return None for "automatic", which is spelled None or 0."""
    if value is None or (isinstance(value, Real) and value == 0):
        return None
    require_positive(value, what)
    return float(value)


def require_tolerance(tolerance: float) -> None:
    if not (isinstance(tolerance, Real) and 0 <= float(tolerance) <= 0.1):
        raise KdeError("The tolerance is {value}. Use a number from 0 to 0.1.", value=tolerance)
