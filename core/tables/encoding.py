"""Turns a text file's bytes into text."""

from __future__ import annotations

import codecs
import re
from collections import deque
from contextlib import suppress
from itertools import islice

from ..model.messages import KdeError
from .headers import role_of

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
# The everyday characters of each two-byte encoding, as ranges of their codes. Text in any other
# encoding soon strays from them. Korean's are all Chinese ones too, so it must come first.
_EVERYDAY = {
    "cp949": ((0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE)),
    "GB18030": ((0xA1A1, 0xA3FE), (0xB0A1, 0xD7F9)),
    "cp932": ((0x8140, 0x8396), (0x889F, 0x9872)),
    "cp950": ((0xA140, 0xC67E),),
}
_ONE_BYTE = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp1257",
    "cp874",
)
_SIGN_IN_A_WORD = re.compile(r"[^\W\d][£¤¥¦§¨¯±²³¶¸¹¼½¾×÷][^\W\d]")
_SURVEY = 2000  # words
_BLOCK = 1 << 20


def as_utf8(data: bytes, encoding: str, name: str) -> tuple[bytes, str, bool]:
    """As `decode`, but with no copy of what is UTF-8 already."""
    is_utf8 = encoding.strip().upper() in ("", "UTF-8") and not data.startswith(codecs.BOM_UTF8 * 2)
    if is_utf8 and b"\0" not in data and not data.endswith(b"\x1a") and _decodes(data, "UTF-8"):
        return data.removeprefix(codecs.BOM_UTF8), encoding.strip() or "UTF-8", False
    text, encoding, is_guess = decode(data, encoding, name)
    return text.encode(errors="replace"), encoding, is_guess


def decode(data: bytes, encoding: str, name: str) -> tuple[str, str, bool]:
    """Return the text, its encoding (detected if blank), and whether that is a guess."""
    encoding, is_guess = (encoding.strip(), False) if encoding.strip() else _detect(data)
    try:
        text = data.decode(encoding, "replace" if is_guess else "strict")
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
            name=name,
            encoding=encoding,
        ) from error
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise KdeError(
            "{name} is not a text table, or is damaged: it has a NUL byte in row {row}. Save it "
            "again as CSV or XLSX.",
            name=name,
            row=str(text.count("\n", 0, text.index("\0")) + 1),
        )
    return text, encoding, is_guess


def _detect(data: bytes) -> tuple[str, bool]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, False
    start = data[:4000]
    if start.count(0) > len(start) / 8:
        return "UTF-16-LE" if start[1::2].count(0) > start[::2].count(0) else "UTF-16-BE", False
    if _decodes(data, "UTF-8"):
        return "UTF-8", False

    lines = re.finditer(rb"[^\n\r]+", data)
    foreign = b"\n".join(islice((each[0] for each in lines if not each[0].isascii()), _SURVEY))
    letters = re.sub(r"[\x00-\x7f]+", "", foreign.decode("UTF-8", "replace"))
    if letters.count("\ufffd") <= len(letters) / 5:  # a few stray bytes
        return "UTF-8", True
    possible = [each for each in (*_EVERYDAY, *_ONE_BYTE) if _decodes(foreign, each)]
    telling = [
        each for each in possible if _names_a_coordinate(foreign[:4000].decode(each, "ignore"))
    ]
    ranked = telling or _likeliest(foreign, possible)
    encoding = next(each for each in [*ranked, "latin-1"] if _decodes(data, each))
    return encoding, telling != [encoding]


def _names_a_coordinate(text: str) -> bool:
    """A heading such as 経度 makes sense in its own encoding only."""
    roles = map(role_of, re.findall(r"[^\x00-\x7f]+", text)[:60])
    return any(role is not None and role.in_degrees for role in roles)


def _likeliest(foreign: bytes, possible: list[str]) -> list[str]:
    """The encodings that could be meant, best first."""
    # Other scripts are whole runs of high bytes; Latin ones have an accent here and there.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", foreign)]
    is_latin = sum(runs) < 1.5 * len(runs)
    shares = {each: _everyday_share(foreign, each) for each in possible if each in _EVERYDAY}
    best = max(shares.values(), default=0)
    pairs = [each for each in shares if shares[each] >= max(best - 0.05, 0.9 if is_latin else 0.6)]
    if pairs and not (is_latin and re.search(rb"[A-Za-z]{2}[\x80-\xff][a-z]", foreign)):
        return pairs
    usual = "cp1252" if is_latin else "cp1251"
    rest = sorted((each for each in possible if each in _ONE_BYTE), key=lambda each: each != usual)
    with suppress(ImportError):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[A-Za-z\x80-\xff]+", foreign))
        # It knows the languages' letters, but on a few words it calls many code pages equal.
        scores = {
            each: match.coherence - 5 * match.chaos + 0.1 * (each == usual)
            for each in rest
            for match in from_bytes(words, cp_isolation=[each])
        }
        rest.sort(key=lambda each: -scores.get(each, -1))
    # A wrong code page puts signs, such as £ and ³, into words.
    return sorted(rest, key=lambda each: len(_SIGN_IN_A_WORD.findall(foreign.decode(each))))


def _everyday_share(data: bytes, encoding: str) -> float:
    letters = re.findall(r"[^\x00-\x7f]", data.decode(encoding))[:_SURVEY]
    codes = [int.from_bytes(each.encode(encoding, "replace"), "big") for each in letters]
    # A second byte below 0xA1 is an extension of Korean's and Chinese's everyday ranges.
    lowest = _EVERYDAY[encoding][0][0] & 0xFF
    ranges = _EVERYDAY[encoding]
    usual = [
        code & 0xFF >= lowest and any(low <= code <= high for low, high in ranges) for code in codes
    ]
    return sum(usual) / len(usual)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        blocks = (data[start : start + _BLOCK] for start in range(0, len(data), _BLOCK))
        deque(codecs.iterdecode(blocks, encoding), 0)
    except UnicodeDecodeError:
        return False
    return True
