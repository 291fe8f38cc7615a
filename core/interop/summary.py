"""How a result shows itself at a prompt and in a notebook."""

from __future__ import annotations

import html
from collections.abc import Mapping

from pyproj import CRS

from ..crs.systems import describe
from ..model.messages import as_text


class Summarised:
    """A dataclass that derives from this must be declared with `repr=False`."""

    def summary(self) -> Mapping[str, object]:
        """The main facts, by their labels. Nothing slow is computed for them."""
        raise NotImplementedError

    def __repr__(self) -> str:
        rows = self._summary_rows()
        width = max(len(label) for label, _ in rows)
        lines = (f"  {label:{width}}  {text}" for label, text in rows)
        return "\n".join([type(self).__name__, *lines])

    def _repr_html_(self) -> str:
        row = '<tr><th style="text-align:left">{}</th><td style="text-align:left">{}</td></tr>'
        rows = "".join(row.format(*map(html.escape, each)) for each in self._summary_rows())
        return f"<table><caption>{type(self).__name__}</caption>{rows}</table>"

    def _summary_rows(self) -> list[tuple[str, str]]:
        return [(label, _shown(value)) for label, value in self.summary().items()]


def counts(used: int, skipped: int) -> str:
    return f"{used:,} used, {skipped:,} skipped"


def _shown(value: object) -> str:
    if isinstance(value, CRS):
        return describe(value)
    return "none" if value is None else as_text(value)
