"""Gives a column of text the narrowest type that changes none of its values."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from .numbers import decimal_mark, parse_numbers
from .packed import Cells

# Postcodes, telephone numbers, versions, prices and long identifiers.
_CODE = re.compile(
    r"\n(?:[-+]?(?:0\d|\d{16}|\d*[.,]\d{18}|\d+(?:_| \d{1,2}\b| \d{4}|[eE]\d))|\+\d)"
)


def typed(cells: Sequence[str], mark: str | None, is_measure: bool) -> tuple[type, list[Any]]:
    """int, float or str, and the values, with None for a blank. `mark` is the decimal mark.

    is_measure: they are known to be quantities, so how they are spelled does not matter.
    """
    first = list(islice(filter(None, map(str.strip, cells)), 50))
    if not first or not np.isfinite(parse_numbers(first, "", mark or ".")).all():
        return str, [cell.strip() or None for cell in cells]
    texts = [cell.strip() for cell in cells]
    filled = [cell for cell in texts if cell]
    if isinstance(cells, Cells):
        numbers = parse_numbers(cells, "", mark or ".")[np.fromiter(map(bool, texts), bool)]
    else:
        numbers = parse_numbers(filled, "", mark or ".")
    lines, padded = "\n".join(["", *filled, ""]), rf"\{decimal_mark(filled) or mark or '.'}\d+0\n"
    if not np.isfinite(numbers).all() or (
        not is_measure
        and (
            re.search(padded, lines) or _CODE.search(lines) or any(map(lines.__contains__, "$€£¥"))
        )
    ):
        return str, [cell or None for cell in texts]
    kind = float if (numbers % 1).any() or np.abs(numbers).max() >= 2**53 else int
    values = numbers.astype(np.float64 if kind is float else np.int64).tolist()
    if len(values) == len(texts):
        return kind, values
    each = iter(values)
    return kind, [next(each) if cell else None for cell in texts]
