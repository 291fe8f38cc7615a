"""A table of text, and how its header is found among its first rows."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product

import numpy as np

from ..model.arrays import Array
from ..model.feedback import Feedback, checkpoint
from ..model.messages import KdeError, Message, offered
from .cells import is_wkt
from .headers import plain_name, role_of
from .numbers import parse_angle, parse_numbers
from .packed import Cells, Records

OPENING = 100  # rows in which the header is sought
# How surely a row is the header.
NO_NAMES, ONE_COLUMN, A_PAIR, AS_ASKED = range(4)
_BATCH = 20_000


@dataclass(frozen=True)
class Table:
    """Cells as text, by column.

    overlong: the rows that have more cells than the header. short: those with fewer.
    lines: each row's number in its file, as an editor shows it; by default they count from 1.
    """

    names: list[str]
    columns: Sequence[Sequence[str]]
    overlong: Sequence[int] = ()
    lines: Sequence[int] | Array = ()
    short: Sequence[int] | Array = ()

    def __len__(self) -> int:
        return len(self.columns[0])

    def line(self, row: int) -> str:
        return str(self.lines[row] if len(self.lines) else row + 1)

    def quote(self, row: int, *columns: int) -> Message:
        cells = (self.columns[index][row].strip()[:60] for index in dict.fromkeys(columns))
        return Message("“{value}” in row {row}", value=", ".join(cells), row=self.line(row))

    def numbers(self, name: str, parameter: str, mark: str | None = None) -> Array:
        """A column, with NaN for no number. `mark` is the table's decimal mark, if it is known."""
        values = parse_numbers(self.columns[self.index_of(name, parameter)], name, mark)
        values[list(self.overlong)] = np.nan
        return values

    def index_of(self, name: str, parameter: str) -> int:
        for spell in (str, plain_name):
            found = [index for index, own in enumerate(self.names) if spell(own) == spell(name)]
            if len(found) == 1:
                return found[0]
        raise KdeError(
            "There is no field “{name}”. Set {parameter} to one of: {names}.",
            name=name,
            parameter=parameter,
            names=offered(self.names),
        )


def find_header(rows: Sequence[Sequence[str]], wanted: Sequence[str]) -> tuple[int, int, float]:
    """The header's row number, how sure that is, and the share of the rows that are equally wide.

    wanted: names that the header must have, if the user gave any.
    """
    widths = [_width(row) for row in rows]
    usual, agreeing = (Counter(filter(None, widths)).most_common(1) or [(0, 0)])[0]
    evenness = agreeing / max(1, sum(map(bool, widths))) * (usual > 1)
    scores = [_header_score(row, wanted) for row in rows]
    # A title can name coordinates too, but is narrower than the table.
    best = max(range(len(rows)), key=lambda n: (scores[n], widths[n] >= usual, -n), default=0)
    if rows and scores[best] == ONE_COLUMN and widths[best] < usual:
        return widths.index(usual), NO_NAMES, evenness
    return best, max(scores, default=NO_NAMES), evenness


def settle_header(
    opening: list[list[str]], wanted: Sequence[str], feedback: Feedback
) -> tuple[list[str], int]:
    """The fields' names, and the number of the first line below them."""
    if not any(map(_width, opening)):
        raise KdeError("The table is empty. Choose a file with a header and rows.")
    start, score, _ = find_header(opening, wanted)
    header = opening[start][: _width(opening[start])]
    if score < A_PAIR and _is_data(header):
        header, start = [""] * len(header), start - 1
        feedback.info(
            Message("The table has no header; its fields are field_1, field_2 and so on.")
        )
    else:
        if titles := sum(bool(_width(row)) for row in opening[:start]):
            feedback.info(Message("Title rows above the header: {count}.", count=titles))
        # Columns with data but no heading are kept, as long as the header row has a place for them.
        widest = max(map(_width, opening[start + 1 :]), default=0)
        header += [""] * (min(len(opening[start]), widest) - len(header))
    return _distinct_names(header), start + 2


def table_of_records(names: list[str], first: int, records: Records) -> Table:
    records = records.take(slice(np.searchsorted(records.lines, first), None)).without_blanks()
    wide = np.flatnonzero(records.widths > len(names))
    # Many files end every row with a separator.
    extra = (Cells(records.take(wide), n) for n in range(len(names), records.widths.max(initial=0)))
    if records.widths.max(initial=0) < len(names) + 4:
        wide = wide[np.any([cells.filled for cells in extra], axis=0)] if len(wide) else wide
    overlong = [row for row in wide.tolist() if _width(records.row(row)) > len(names)]
    columns = [Cells(records, column) for column in range(len(names))]
    short = np.flatnonzero(records.widths < len(names))
    return Table(names, columns, overlong, records.lines, short)


def table_of_rows(
    names: list[str], first: int, rows: Iterator[list[str]], feedback: Feedback
) -> Table:
    """`rows` has one for each line."""
    rows, width = islice(rows, first - 1, None), len(names)
    columns: list[list[str]] = [[] for _ in names]
    overlong, short, lines = [], [], array("q")
    while batch := list(islice(rows, _BATCH)):
        checkpoint(feedback)
        filled = [n for n, row in enumerate(batch) if "".join(row).strip()]
        lines.extend(first + n for n in filled)
        first, batch = first + len(batch), [batch[n] for n in filled]
        for number in [n for n, row in enumerate(batch) if len(row) != width]:
            if _width(batch[number]) > width:
                overlong.append(len(columns[0]) + number)
            elif len(batch[number]) < width:
                short.append(len(columns[0]) + number)
            batch[number] = (batch[number] + [""] * width)[:width]
        for column, cells in zip(columns, zip(*batch)):
            column.extend(cells)
    return Table(names, columns, overlong, lines, short)


def _width(row: Sequence[str]) -> int:
    return max((place + 1 for place, cell in enumerate(row) if cell.strip()), default=0)


def _is_data(row: Sequence[str]) -> bool:
    return any(parse_angle(cell)[0] % 1 > 0 or is_wkt(cell) for cell in row[:500])


def _header_score(row: Sequence[str], wanted: Sequence[str]) -> int:
    cells = [cell for cell in row[:500] if len(cell) <= 80 and any(map(str.isalpha, cell))]
    if wanted and {plain_name(name) for name in wanted} <= set(map(plain_name, row[:500])):
        return AS_ASKED
    is_data = _is_data(row)
    # A heading may be a number too, such as 2023.1. But beside numbers, N and E are hemispheres.
    has_digits = any(map(str.isdigit, "".join(row[:500])))
    roles = [
        role for role in map(role_of, cells) if role and not (has_digits and role.rest == "en")
    ]
    if any(one.pairs_with(other) for one, other in product(roles, roles)):
        return A_PAIR
    return (
        ONE_COLUMN
        if any(role.axis not in ("x", "y") for role in roles) and not is_data
        else NO_NAMES
    )


def _distinct_names(header: Sequence[str]) -> list[str]:
    names, seen = [], set()
    for place, cell in enumerate(header, 1):
        name = " ".join(cell.split()) or f"field_{place}"
        while name.casefold() in seen:
            name = f"{name}_{place}"
        seen.add(name.casefold())
        names.append(name)
    return names
