"""Splits text into rows and cells."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from threading import RLock
from typing import Any

from ..model.messages import Message
from .containers import LONGEST_LINE

SEPARATORS = {
    "\t": Message("tab"),
    ";": Message("semicolon"),
    ",": Message("comma"),
    "|": Message("bar"),
    " ": Message("space"),
}
_DECLARATION = re.compile(r'"?sep=([\t;,|])"?[\t;,]*[\r\n]', re.IGNORECASE)
_FRACTION = re.compile(r"\d[.,]\d")
_limit_lock = RLock()


class Text:
    """`stray_quotes` gains the number of each line whose quote was found to be no quoting."""

    def __init__(self, data: bytes, count: int) -> None:
        """`data` is UTF-8, and `count` the lines of its opening."""
        self.data, self.stray_quotes = data, list[int]()
        self.declared = _DECLARATION.match(data[:200].decode(errors="ignore"))
        self.separators = [self.declared[1]] if self.declared else list(SEPARATORS)
        self.first_lines = self._lines(count)

    def opening(self, separator: str) -> list[list[str]]:
        return list(_quoted_rows(self.first_lines, separator, []))

    def rows(self, separator: str) -> Iterator[list[str]]:
        """One row for each line. Those that only go on with a quoted cell give an empty one."""
        lines = self._lines(None)
        if b'"' not in self.data:
            return csv.reader(lines, delimiter=separator, skipinitialspace=True)
        return _quoted_rows(lines, separator, self.stray_quotes)

    def _lines(self, count: int | None) -> list[str]:
        lines = list(islice(io.TextIOWrapper(io.BytesIO(self.data), "utf-8", newline=""), count))
        return ["\n", *lines[1:]] if self.declared else lines


def _quoted_rows(lines: list[str], separator: str, strays: list[int]) -> Iterator[list[str]]:
    done, width = 0, 0
    while done < len(lines):
        rest, start = map(lines.__getitem__, range(done, len(lines))), done
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        with suppress(csv.Error):
            for row in reader:
                end = start + reader.line_num
                if end > done + 1 and _are_rows(lines[done:end], separator, width):
                    break
                yield row
                yield from [[]] * (end - done - 1)
                done, width = end, len(row) or width
        if done < len(lines):  # on a stray quote, which would swallow every row up to the next
            strays.append(done + 1)
            yield _alone(lines[done], separator)
            done += 1


@contextmanager
def long_cells() -> Iterator[None]:
    """The csv module's limit is the whole process's, so put it back."""
    with _limit_lock:
        limit = csv.field_size_limit(LONGEST_LINE + 1)
        try:
            yield
        finally:
            csv.field_size_limit(limit)


def _are_rows(lines: Sequence[str], separator: str, width: int) -> bool:
    """Whether lines that quotes would join are each as wide as the table, and hold numbers."""
    whole = [
        line.count(separator) >= width - 1 and _FRACTION.search(line) is not None
        for line in lines
        if line.strip()
    ]
    return width > 0 and whole[0] and sum(whole) > 0.7 * len(whole)


def _alone(line: str, separator: str) -> list[str]:
    line = line.rstrip("\r\n")
    quoting: Any = csv.QUOTE_NONE if line.count('"') % 2 else csv.QUOTE_MINIMAL
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True, quoting=quoting), [])
