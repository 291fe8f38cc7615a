"""From a file to its table: the one member or sheet that has the data, split into cells."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ..model.feedback import Feedback
from ..model.messages import KdeError, Message
from .cells import holds_pair, is_wkt
from .containers import contents
from .delimited import SEPARATORS, Text, long_cells
from .encoding import as_utf8
from .headers import role_of
from .packed import split
from .table import (
    NO_NAMES,
    OPENING,
    Table,
    find_header,
    settle_header,
    table_of_records,
    table_of_rows,
)


@dataclass(frozen=True)
class _Part:
    """A text file or a sheet. `score` says how surely it has a header with coordinates.

    body: makes the table, from its names and the number of its first line.
    """

    name: str
    opening: list[list[str]]
    body: Callable[[list[str], int], Table]
    size: int
    score: int
    info: Message
    warnings: list[Message] = field(default_factory=list)
    stray_quotes: Sequence[int] = ()
    is_hidden: bool = False


def read_table(
    path: Path, feedback: Feedback, encoding: str = "", wanted: Sequence[str] = (), part: str = ""
) -> Table:
    """wanted: names that the header must have, if the user gave any. part: a sheet or a member."""
    with long_cells():
        parts = list(_parts(path, encoding, wanted, feedback))
        chosen = _choose(parts, part, path, feedback)
        feedback.info(chosen.info)
        for warning in chosen.warnings:
            feedback.warn(warning)
        table = chosen.body(*settle_header(chosen.opening, wanted, feedback))
    if chosen.stray_quotes:
        feedback.warn(
            Message(
                "Rows in which a quote mark does not pair up: {count}, first row {row}. It is "
                "read as text.",
                count=len(chosen.stray_quotes),
                row=str(chosen.stray_quotes[0]),
            )
        )
    return table


def _choose(parts: list[_Part], asked: str, path: Path, feedback: Feedback) -> _Part:
    if not parts:
        raise KdeError("{name} holds no table. Choose a CSV file or a workbook.", name=path.name)
    if asked and len(parts) > 1:
        for each in parts:
            if asked in (each.name, Path(each.name).stem):
                return each
        raise KdeError(
            "{name} has no sheet or table “{asked}”. Use one of: {names}.",
            name=path.name,
            asked=asked,
            names=[each.name for each in parts],
        )
    filled = [each for each in parts if each.size > 1] or parts
    best = max(
        filled, key=lambda each: (each.score > NO_NAMES, not each.is_hidden, each.score, each.size)
    )
    if others := [each.name for each in filled if each is not best and each.score > NO_NAMES]:
        feedback.warn(other_parts(path.name, best.name, others))
    return best


def other_parts(file: str, used: str, others: Sequence[str]) -> Message:
    return Message(
        "Of {file}, only “{used}” is used. There is data in {others} too. To use another part, add "
        "|layername= and its name to the path, or merge the parts first.",
        file=file,
        used=used,
        others=[f"“{name}”" for name in others[:20]],
    )


def _parts(path: Path, encoding: str, wanted: Sequence[str], feedback: Feedback) -> Iterator[_Part]:
    for name, data, driver in contents(path):
        if driver is None:
            try:
                yield _text_part(name, data, encoding, wanted, feedback)
            except KdeError:
                if name == path.name or encoding:  # else it is some other file in an archive
                    raise
            continue
        from .spreadsheet import hidden_sheets, read_sheets  # which alone need GDAL

        unused = [Message("ENCODING is not used, because a workbook states its own.")] * bool(
            encoding
        )
        sheets, hidden = read_sheets(name, data, driver, feedback), hidden_sheets(data, driver)
        for sheet, rows in sheets.items():
            info = Message(
                "Table: {name}, sheet “{sheet}” of {count}.",
                name=name,
                sheet=sheet,
                count=len(sheets),
            )
            opening, body = (
                rows[:OPENING],
                partial(table_of_rows, rows=iter(rows), feedback=feedback),
            )
            sizes = sum(map(any, rows)), _score(opening, wanted)
            yield _Part(sheet, opening, body, *sizes, info, unused, (), sheet in hidden)


def _text_part(
    name: str, data: bytes, encoding: str, wanted: Sequence[str], feedback: Feedback
) -> _Part:
    data, encoding, is_guess = as_utf8(data, encoding, name)
    text = Text(data, OPENING)
    separator = _separator(text, wanted)

    def body(names: list[str], first: int) -> Table:
        records, first = split(data, separator, feedback), max(first, 1 + bool(text.declared))
        if records is None:
            return table_of_rows(names, first, text.rows(separator), feedback)
        return table_of_records(names, first, records)

    info = Message(
        "Table: {name}, {encoding}, separated by {separator}.",
        name=name,
        encoding=encoding,
        separator=SEPARATORS[separator],
    )
    guess = Message(
        "The file does not say its code page, and is read as {encoding}. Coordinates are not "
        "affected. If names look wrong, set ENCODING in “Import points from a table”.",
        encoding=encoding,
    )
    opening = text.opening(separator)
    # About its lines; exactly, if they are few.
    size = len(opening) * len(data) // max(1, len("".join(text.first_lines).encode()))
    score = _score(opening, wanted)
    return _Part(name, opening, body, size, score, info, [guess] * is_guess, text.stray_quotes)


def _separator(text: Text, wanted: Sequence[str]) -> str:
    if len(text.separators) > 1 and _is_one_column(text):
        return "\t"
    found = {each: find_header(text.opening(each), wanted) for each in text.separators}
    # Cut at its spaces, “Incident,X Coordinate,Y …” would seem to name a pair.
    if " " in found and text.first_lines:
        heading = text.first_lines[found[" "][0]]
        if any(each in heading and found[each][2] > 0.9 for each in found if each != " "):
            del found[" "]
    return max(found, key=lambda each: found[each][1:])


def _score(opening: list[list[str]], wanted: Sequence[str]) -> int:
    """A read-me may name the columns too, but has no rows of numbers under them."""
    start, score, _ = find_header(opening, wanted)
    rows = [row for row in opening[start + 1 :] if any(row)]
    alike = [
        len(row) == len(opening[start]) and any(map(str.isdigit, "".join(row))) for row in rows
    ]
    return score if 2 * sum(alike) > len(rows) else NO_NAMES


def _is_one_column(text: Text) -> bool:
    """A lone heading over cells that hold both coordinates, and a separator between those."""
    heading, *cells = [line.strip() for line in text.first_lines if line.strip()] or [""]
    if is_wkt(cells[-1] if cells else ""):
        return True
    role = role_of(heading)
    is_word = not any(map(heading.__contains__, SEPARATORS))
    return is_word and role is not None and all(holds_pair(cell) for cell in cells[:5])
