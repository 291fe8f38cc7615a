"""Finds the separator, the header and the rows of a table file."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ..model.arrays import Array
from ..model.feedback import Feedback, checkpoint
from ..model.messages import KdeError, Message
from .encoding import LONGEST_LINE, read_text
from .headers import plain_name, role_of
from .numbers import parse_angle, parse_numbers

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
SUFFIXES = (*TEXT_SUFFIXES, ".xlsx")
_SEPARATORS = {
    "\t": Message("tab"),
    ";": Message("semicolon"),
    ",": Message("comma"),
    "|": Message("bar"),
    " ": Message("space"),
}
_OPENING = 100  # rows in which the header is sought
_BATCH = 20_000


@dataclass(frozen=True)
class Table:
    """Cells as text, by column. `overlong` lists the rows that have more cells than the header."""

    names: list[str]
    columns: list[list[str]]
    overlong: Sequence[int] = ()

    def __len__(self) -> int:
        return len(self.columns[0])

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
            names=self.names[:40],
        )


def read_table(
    path: Path, feedback: Feedback, encoding: str = "", wanted: Sequence[str] = (), sheet: str = ""
) -> Table:
    """`wanted` are names that the header must have, if the user gave any."""
    if path.suffix.lower() == ".xlsx":
        from .spreadsheet import read_sheets

        if encoding:
            feedback.warn(Message("ENCODING is not used, because a workbook states its own."))
        sheets = read_sheets(path, sheet, feedback)
        name = max(sheets, key=lambda each: _header(sheets[each][:_OPENING], wanted)[1][0])
        feedback.info(Message("Table: sheet “{sheet}” of {count}.", sheet=name, count=len(sheets)))
        return _assemble(iter(sheets[name]), wanted, feedback)
    if path.suffix.lower() in (".xls", ".ods", ".gpkg", ".shp", ".zip", ".gz"):
        raise KdeError("{name} is not a text table. Save it as CSV or XLSX.", name=path.name)
    text, encoding = read_text(path, encoding, feedback)
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
    if declared := re.match(r'"?sep=([\t;,|])"?[\t;,]*(\r\n?|\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        opening = list(islice(_lines(text[:LONGEST_LINE]), _OPENING))
        separator = max(
            _SEPARATORS, key=lambda each: _header(list(_by_line(opening, each)), wanted)[1]
        )
    feedback.info(
        Message(
            "Table: {encoding}, separated by {separator}.",
            encoding=encoding,
            separator=_SEPARATORS[separator],
        )
    )
    try:
        rows = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=True)
        return _assemble(rows, wanted, feedback)
    except csv.Error:
        # Otherwise one stray quote would swallow every row up to the next.
        feedback.warn(
            Message("The table's quotes do not pair up, so each line is read as one row.")
        )
        return _assemble(_by_line(_lines(text), separator), wanted, feedback)


def _lines(text: str) -> Iterable[str]:
    return io.StringIO(text, newline="")


def _by_line(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    for line in lines:
        line = line.rstrip("\r\n")
        quoting: Any = csv.QUOTE_NONE if line.count('"') % 2 else csv.QUOTE_MINIMAL
        yield next(
            csv.reader([line], delimiter=separator, skipinitialspace=True, quoting=quoting), []
        )


def _width(row: Sequence[str]) -> int:
    return max((place + 1 for place, cell in enumerate(row) if cell.strip()), default=0)


def _header(rows: Sequence[Sequence[str]], wanted: Sequence[str]) -> tuple[int, tuple[int, float]]:
    """The header's row number, and a score for how much like a table the rows look."""
    widths = [_width(row) for row in rows]
    usual, agreeing = (Counter(filter(None, widths)).most_common(1) or [(0, 0)])[0]
    evenness = agreeing / max(1, sum(map(bool, widths))) * (usual > 1)
    scores = [_header_score(row, wanted) for row in rows]
    # A title can name coordinates too, but is narrower than the table.
    best = max(range(len(rows)), key=lambda n: (scores[n], widths[n] >= usual, -n), default=0)
    if rows and scores[best] == 1 and widths[best] < usual:
        return widths.index(usual), (0, evenness)
    return best, (max(scores, default=0), evenness)


def _header_score(row: Sequence[str], wanted: Sequence[str]) -> int:
    cells = [cell for cell in row[:500] if len(cell) <= 80]
    if wanted and {plain_name(name) for name in wanted} <= {plain_name(cell) for cell in cells}:
        return 3
    axes = {role.axis for role in map(role_of, cells) if role is not None}
    if any(parse_angle(cell)[0] % 1 > 0 for cell in cells):  # a row of data
        return 0
    return 2 if {"x", "y"} <= axes else int(bool(axes - {"x", "y"}))


def _assemble(rows: Iterator[list[str]], wanted: Sequence[str], feedback: Feedback) -> Table:
    opening = list(islice(rows, _OPENING))
    start = _header(opening, wanted)[0]
    if not any(map(_width, opening)):
        raise KdeError("The table is empty. Choose a file with a header and rows.")
    header = opening[start][: _width(opening[start])]
    if any(parse_angle(cell)[0] % 1 > 0 or cell.upper().startswith("POINT(") for cell in header):
        header = [""] * len(header)
        feedback.info(
            Message("The table has no header; its fields are field_1, field_2 and so on.")
        )
        start -= 1
    elif titles := sum(bool(_width(row)) for row in opening[:start]):
        feedback.info(Message("Title rows above the header: {count}.", count=titles))
    batch = opening[start + 1 :]
    # Columns with data but no heading are kept, as long as the header row has a place for them.
    if start >= 0:
        header += [""] * (
            min(len(opening[start]), max(map(_width, batch), default=0)) - len(header)
        )
    width, overlong = len(header), []
    columns: list[list[str]] = [[] for _ in header]
    while batch or (batch := list(islice(rows, _BATCH))):
        checkpoint(feedback)
        batch = [row for row in batch if "".join(row).strip()]
        for number in [n for n, row in enumerate(batch) if len(row) != width]:
            if _width(batch[number]) > width:
                overlong.append(len(columns[0]) + number)
            batch[number] = (batch[number] + [""] * width)[:width]
        for column, cells in zip(columns, zip(*batch)):
            column.extend(cells)
        batch = []
    return Table(_distinct_names(header), columns, overlong)


def _distinct_names(header: Sequence[str]) -> list[str]:
    names, seen = [], set()
    for place, cell in enumerate(header, 1):
        name = " ".join(cell.split()) or f"field_{place}"
        while name.casefold() in seen:
            name = f"{name}_{place}"
        seen.add(name.casefold())
        names.append(name)
    return names
