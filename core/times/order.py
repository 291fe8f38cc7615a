"""Whether a date such as 3/4/2020 begins with its day, its month or its year."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..model.arrays import Array
from ..model.feedback import Feedback
from ..model.messages import KdeError, Message

_ORDERS = {"dayfirst": "dmy", "monthfirst": "mdy", "yearfirst": "ymd"}
_STRAY = 0.02  # of the dates that show their order: so few the other way round are mistakes
_FEW_WITNESSES = 0.1  # of the dates that could be either; evenly spread ones give 1.7


def order_in(spelling: str, word: str) -> str:
    """From words such as "day first", or from a pattern as a spreadsheet writes it."""
    if not spelling.strip() or word in _ORDERS:
        return _ORDERS.get(word, "")
    date = re.split(r"[\sT]+(?=[hH])", spelling.strip())[0].lower()
    order = re.sub(r"(.)\1+", r"\1", re.sub(r"[\W_]", "", date))
    if order not in _ORDERS.values():
        raise KdeError(
            "TIME_FORMAT “{format}” is no pattern that can be used. Write it like %d/%m/%Y %H:%M.",
            format=spelling,
        )
    return order


def detected_order(
    readings: dict[str, Array], texts: Sequence[str], counts: Array, feedback: Feedback
) -> str:
    fits = {order: ~np.isnan(clock) for order, clock in readings.items()}
    best = max(fits, key=lambda order: counts[fits[order]].sum())
    for order in (each for each in fits if each != best and fits[best].any()):
        ours, theirs = fits[best] & ~fits[order], fits[order] & ~fits[best]
        both = fits[best] & fits[order]
        differs = both & (readings[best] != readings[order])
        is_mixed = counts[theirs].sum() > _STRAY * counts[ours].sum()
        if order == "ymd":  # which scatters dates of any other order over thirty years
            is_mixed = False
            if not ours.any() and np.ptp(readings[order][both]) > np.ptp(readings[best][both]):
                continue
        if is_mixed and ours.any():
            raise KdeError(
                "The dates are written in two ways, as “{one}” and “{other}”. Rewrite them in one, "
                "or set TIME_FORMAT to skip the others.",
                one=texts[int(ours.argmax())],
                other=texts[int(theirs.argmax())],
            )
        if order != "ymd" and 0 < counts[ours].sum() < _FEW_WITNESSES * counts[differs].sum():
            feedback.warn(
                Message(
                    "Only a few dates, such as “{example}”, tell the day from the month. If those "
                    "are mistakes, set TIME_FORMAT to DMY or MDY.",
                    example=texts[int(ours.argmax())],
                )
            )
        if differs.any() and not ours.any():
            raise KdeError(
                "In dates such as “{example}”, the order of day, month and year cannot be told. "
                "Set TIME_FORMAT to DMY, MDY or YMD.",
                example=texts[int(differs.argmax())],
            )
    return best
