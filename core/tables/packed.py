"""Finds a text table's cells with numpy, and leaves them in its bytes until they are asked for.

It serves wherever the quoting is regular. `delimited` reads the rest, and gives the same cells.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..model.arrays import Array, chunks
from ..model.feedback import Feedback, checkpoint

_LF, _CR, _QUOTE = b'\n\r"'
_BLOCK, _BATCH = 1 << 20, 1 << 15
_EXACT_DIGITS = 15  # so many make a whole number that a float holds
_LONGEST_NUMBER = 24


@dataclass(frozen=True)
class Records:
    """Rows of UTF-8 `data`.

    ends: the offset of the separator or line break after each cell, behind a first entry of -1.
    firsts: where in `ends` each row begins. widths: its cells. lines: the line on which it begins.
    """

    data: bytes
    ends: Array
    firsts: Array
    widths: Array
    lines: Array

    def __len__(self) -> int:
        return len(self.firsts)

    @property
    def raw(self) -> Array:
        return np.frombuffer(self.data, np.uint8)

    def take(self, rows: Any) -> Records:
        parts = {name: getattr(self, name)[rows] for name in ("firsts", "widths", "lines")}
        return replace(self, **parts)

    def row(self, row: int) -> list[str]:
        ends = self.ends[self.firsts[row] :][: self.widths[row] + 1].tolist()
        return [_text(self.data[start + 1 : stop]) for start, stop in zip(ends, ends[1:])]

    def without_blanks(self) -> Records:
        start, stop = self.ends[self.firsts] + 1, self.ends[self.firsts + self.widths]
        doubtful = np.arange(len(self))
        # One letter or digit shows that a row is filled, so only a few need to be read.
        for share in (0.5, 0.0, 0.25, 0.75, 0.1, 0.9, 0.4, 0.6):
            at = start[doubtful] + (share * (stop - start)[doubtful]).astype(np.intp)
            found = self.raw.take(at, mode="clip")
            doubtful = doubtful[(found < ord("0")) | (found > ord("z")) | (found == ord(";"))]
        blank = [row for row in doubtful.tolist() if not "".join(self.row(row)).strip()]
        return self.take(np.delete(np.arange(len(self)), blank)) if blank else self


class Cells(Sequence[str]):
    """One column. A row that is too short for it has an empty cell."""

    def __init__(self, records: Records, column: int) -> None:
        self._records, self._column = records, column

    def __len__(self) -> int:
        return len(self._records)

    def __getitem__(self, rows: Any) -> Any:
        start, stop = self._offsets(rows)
        if np.ndim(start) == 0:
            return _text(self._records.data[start:stop])
        data = self._records.data
        return [_text(data[one:other]) for one, other in zip(start.tolist(), stop.tolist())]

    def __iter__(self) -> Iterator[str]:
        for part in chunks(len(self), _BATCH):
            yield from self._batch(part)

    def plain_numbers(self, mark: str) -> Array:
        """The cells that are digits with at most a minus and this decimal mark. Others are NaN."""
        values, raw = np.empty(len(self)), self._records.raw
        for part in chunks(len(self), _BATCH):
            start, stop = self._bare(part)
            is_negative = raw.take(start, mode="clip") == ord("-")
            sizes = stop - start - is_negative
            whole, marks, others, decimals = np.zeros((4, len(sizes)))
            for place in range(min(sizes.max(), _LONGEST_NUMBER)):
                found = raw.take(start + is_negative + place, mode="clip")
                digit, is_in = found - np.uint8(ord("0")), place < sizes
                is_digit, is_mark = is_in & (digit < 10), is_in & (found == ord(mark))
                whole = np.where(is_digit, 10 * whole + digit, whole)
                decimals += is_digit * marks
                marks += is_mark
                others += is_in ^ (is_digit | is_mark)
            is_plain = (others == 0) & (marks <= 1) & (sizes > marks) & (sizes <= _LONGEST_NUMBER)
            some = np.where(
                is_plain, whole / 10 ** decimals.clip(0, 22) * (1 - 2 * is_negative), np.nan
            )
            long = np.flatnonzero(is_plain & (sizes - marks > _EXACT_DIGITS))
            spans = zip(start[long].tolist(), stop[long].tolist())
            some[long] = [float(self._records.data[a:b].replace(b",", b".")) for a, b in spans]
            values[part] = some
        return values

    @cached_property
    def filled(self) -> Array:
        """Marks the cells that have any bytes."""
        start, stop = self._bare(slice(None))
        return stop > start

    def _offsets(self, rows: Any) -> tuple[Array, Array]:
        records = self._records
        widths = records.widths[rows]
        at = records.firsts[rows] + np.minimum(self._column, widths - 1)
        start, stop = records.ends[at] + 1, records.ends[at + 1]
        return start, np.where(self._column < widths, stop, start)

    def _bare(self, rows: slice) -> tuple[Array, Array]:
        """The offsets within any quotes, and before a carriage return."""
        (start, stop), raw = self._offsets(rows), self._records.raw
        stop = stop - ((stop > start) & (raw.take(stop - 1, mode="clip") == _CR))
        is_quoted = (stop > start) & (raw.take(start, mode="clip") == _QUOTE)
        return start + is_quoted, stop - is_quoted

    def _batch(self, rows: slice) -> list[str]:
        """Decoded in one piece, with a NUL after each cell."""
        (start, stop), raw = self._bare(rows), self._records.raw
        sizes = (stop - start + 1).astype(np.intp)
        if sizes.max() > 1000:
            return self[rows]
        ends = sizes.cumsum()
        joined = raw.take(np.repeat(start - ends + sizes, sizes) + np.arange(ends[-1]), mode="clip")
        joined[ends - 1] = 0
        cells = joined.tobytes().decode().replace('""', '"').split("\0")[:-1]
        for row in np.flatnonzero(joined[ends - sizes] == ord(" ")).tolist():
            cells[row] = self[rows.start + row]
        return cells


def split(data: bytes, separator: str, feedback: Feedback) -> Records | None:
    """None unless the text is regular: lines end in a line feed, and quotes enclose whole cells."""
    if separator == " " or not data:
        return None
    raw, mark, is_open = np.frombuffer(data, np.uint8), ord(separator), False
    has_quotes, has_returns = b'"' in data, b"\r" in data
    offset = np.int32 if len(data) < 2**31 - 2 * _LONGEST_NUMBER else np.int64
    # Bytes grow in place, where joining arrays would hold them twice.
    ends, lasts, breaks, inner, count = bytearray(offset(-1).tobytes()), [], [], [], 1
    for part in chunks(len(raw), _BLOCK):
        checkpoint(feedback)
        block = raw[part]
        wanted = (block == mark) | (block == _LF)
        if (
            has_returns
            and (raw.take(np.flatnonzero(block == _CR) + part.start + 1, mode="clip") != _LF).any()
        ):
            return None
        at = np.flatnonzero(wanted | (block == _QUOTE) if has_quotes else wanted)
        found, at = block[at], (at + part.start).astype(offset)
        if has_quotes and len(at):
            is_quote = found == _QUOTE
            within = np.logical_xor.accumulate(is_quote) ^ is_open
            if not _enclose_cells(raw, at[is_quote], within[is_quote], mark):
                return None
            is_open, is_end = bool(within[-1]), ~(within | is_quote)
            breaks.append(at[within & (found == _LF)])
            inner.append(at[within & (found == mark)])
            found, at = found[is_end], at[is_end]
        lasts.append(np.flatnonzero(found == _LF) + count)
        ends += at.tobytes()
        count += len(at)
    if is_open:
        return None
    if raw[-1] != _LF:
        ends += offset(len(raw)).tobytes()
        lasts.append(np.array([count]))
    bounds, every = np.concatenate([[0], *lasts]), np.frombuffer(ends, offset)
    starts, widths = every[bounds], np.diff(bounds)
    more_lines, more_marks = (
        np.searchsorted(np.concatenate([[], *each]), starts) for each in (breaks, inner)
    )
    # Two stray quotes can pair up, and would swallow the rows between them.
    if (np.diff(more_marks)[np.diff(more_lines) > 0] >= 0.7 * (np.median(widths) - 1)).any():
        return None
    lines = np.arange(1, len(bounds)) + more_lines[:-1]
    return Records(data, every, bounds[:-1], widths, lines)


def _enclose_cells(raw: Array, quotes: Array, opens: Array, mark: int) -> bool:
    """Whether each is at the edge of a cell, or doubled. Past the text's end stands itself."""
    beside = raw.take(quotes + 1 - 2 * opens, mode="clip")
    return bool(((beside == mark) | (beside == _LF) | (beside == _QUOTE) | (beside == _CR)).all())


def _text(cell: bytes) -> str:
    text = cell.decode().removesuffix("\r")
    return text[1:-1].replace('""', '"') if text.startswith('"') else text.lstrip(" ")
