"""What the core has to say, kept as a template and values so that it can be translated."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from numbers import Integral, Real
from typing import Any

_LISTED, _OFFERED = 12, 40
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Message:
    """A sentence with named values. Values may be messages themselves."""

    def __init__(self, template: str, **values: Any) -> None:
        self.template = template
        self.values = values

    def render(self, translate: Callable[[str], str] = str) -> str:
        shown = {name: as_text(value, translate) for name, value in self.values.items()}
        return translate(self.template).format(**shown)

    def __str__(self) -> str:
        return self.render()


class KdeError(ValueError):
    """Bad input. The message names the cause and the way out."""

    def __init__(self, template: str, **values: Any) -> None:
        self.message = Message(template, **values)
        super().__init__(template)

    def __str__(self) -> str:
        return str(self.message)


class KdeWarning(UserWarning):
    """The result exists but may mislead."""


class Cancelled(Exception):
    """The caller's feedback asked to stop."""


def format_number(value: float, digits: int = 6) -> str:
    """Round to significant digits, with thousands separators and seldom an exponent."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    if not 1e-6 <= abs(value) < 1e15:
        factor, power = f"{value:.{digits - 1}e}".split("e")
        return f"{float(factor):.{digits}g} × 10{str(int(power)).translate(_RAISED)}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def percent(share: float) -> str:
    return format_number(100 * share, 4 if 0.99 < share < 1.01 else 3) + "%"


def listed(items: Sequence[str | Message], most: int = _LISTED) -> list[str | Message]:
    """The first few, and how many more."""
    more = len(items) - most
    return [*items[:most], *[Message("and {count} more", count=more)] * (more > 0)]


def offered(names: Sequence[Any]) -> list[str | Message]:
    """As `listed`, for names among which the user is to choose."""
    return listed(list(map(str, names)), _OFFERED)


def as_text(value: Any, translate: Callable[[str], str] = str) -> str:
    if isinstance(value, Message):
        return value.render(translate)
    if isinstance(value, (list, tuple)):
        return ", ".join(as_text(item, translate) for item in value)
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if isinstance(value, Real):
        return format_number(float(value))
    return str(value)
