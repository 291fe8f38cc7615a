"""Turns a text file's bytes into text."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from ..model.feedback import Feedback
from ..model.messages import KdeError, Message

LONGEST_LINE = 10_000_000  # bytes
_BLOCK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_COMMON_CHINESE = re.compile(rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]")
_TWO_BYTES = re.compile(rb"[\x81-\xfe].", re.DOTALL)
_CHINESE_AXIS = re.compile("经度|纬度|坐标|經度|緯度")


def read_text(path: Path, encoding: str, feedback: Feedback) -> tuple[str, str]:
    """Return the text and its encoding, which is detected if `encoding` is blank."""
    data = _read_bytes(path)
    encoding = encoding.strip() or _detect(data, feedback)
    try:
        text = data.decode(encoding)
    except LookupError as error:
        raise KdeError(
            "“{encoding}” is not a known encoding. Use a name such as UTF-8, GBK or cp1252, or "
            "leave ENCODING blank.",
            encoding=encoding,
        ) from error
    except ValueError as error:
        raise KdeError(
            "{name} is not valid {encoding}. Set ENCODING to the one it was saved in, or save it "
            "again as UTF-8.",
            name=path.name,
            encoding=encoding,
        ) from error
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise KdeError("{name} is not a text table. Save it as CSV or XLSX.", name=path.name)
    return text, encoding


def _read_bytes(path: Path) -> bytes:
    blocks, line = [], 0
    try:
        with path.open("rb") as file:
            while block := file.read(_BLOCK):
                last_break = max(block.rfind(b"\n"), block.rfind(b"\r"))
                first_break = min(
                    (at for at in map(block.find, (b"\n", b"\r")) if at >= 0), default=len(block)
                )
                if line + first_break > LONGEST_LINE:
                    raise KdeError(
                        "{name} has a line of more than {limit} bytes, which is the limit. Check "
                        "that it is a table with one row on each line.",
                        name=path.name,
                        limit=LONGEST_LINE,
                    )
                line = line + len(block) if last_break < 0 else len(block) - last_break - 1
                blocks.append(block)
    except OSError as error:
        raise KdeError(
            "{path} cannot be read ({reason}). Check the path.",
            path=str(path),
            reason=error.strerror,
        ) from error
    return b"".join(blocks)


def _detect(data: bytes, feedback: Feedback) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4000]
    if start.count(0) > len(start) / 8:
        return "UTF-16-LE" if start[1::2].count(0) > start[::2].count(0) else "UTF-16-BE"
    if _decodes(data, "UTF-8"):
        return "UTF-8"
    if _decodes(data, "GB18030") and _looks_chinese(data[:_BLOCK]):
        return "GB18030"
    # Cyrillic words are whole runs of high bytes; Western ones have an accent here and there.
    runs = [len(run) for run in re.findall(rb"[\xc0-\xff]+", data[:_BLOCK])]
    guesses = ["cp1251"] * (sum(runs) > 3 * len(runs)) + ["cp1252", "cp1250", "latin-1"]
    encoding = next(guess for guess in guesses if _decodes(data, guess))
    feedback.warn(
        Message(
            "The file does not say its code page, and is read as {encoding}. Coordinates are not "
            "affected. If names look wrong, set ENCODING in “Import points from a table”.",
            encoding=encoding,
        )
    )
    return encoding


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _looks_chinese(data: bytes) -> bool:
    pairs = _TWO_BYTES.findall(data)
    common = sum(bool(_COMMON_CHINESE.match(pair)) for pair in pairs)
    return common >= 0.6 * len(pairs) or bool(
        _CHINESE_AXIS.search(data.decode("GB18030", "ignore"))
    )
