"""Gives a column of text the narrowest type that changes none of its values."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from .numbers import decimal_mark, parse_numbers

# Postcodes, telephone numbers, versions, prices and long identifiers.
_CODE = re.compile(
    r"[-+]?(?:0\d|\d{16}|\d*[.,]\d{18}|\d+_|\d+ \d{1,2}\b|\d+ \d{4}|\d+[eE]\d)|\+\d|.*[$€£¥]"
)


def typed(cells: Sequence[str], mark: str | None, is_measure: bool) -> tuple[type, list[Any]]:
    """int, float or str, and the values, with None for a blank. `mark` is the decimal mark.

    is_measure: they are known to be quantities, so how they are spelled does not matter.
    """
    cells = [cell.strip() for cell in cells]
    filled, text = [cell for cell in cells if cell], (str, [cell or None for cell in cells])
    if not filled or not np.isfinite(parse_numbers(filled[:50], "", mark or ".")).all():
        return text
    numbers = parse_numbers(filled, "", mark or ".")
    padded = re.compile(rf".*\{decimal_mark(filled) or mark or '.'}\d+0$")
    if not np.isfinite(numbers).all() or (
        not is_measure and any(_CODE.match(cell) or padded.match(cell) for cell in filled)
    ):
        return text
    kind = float if (numbers % 1).any() or np.abs(numbers).max() >= 2**53 else int
    values = map(kind, numbers.tolist())
    return kind, [next(values) if cell else None for cell in cells]
