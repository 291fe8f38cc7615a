"""Reads a column's heading, by the words in `names`."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from . import names

_UNSPACED = "\u0e00-\u0e7f\u1100-\u11ff\u3040-\u9fff"  # scripts whose words run together
_LONG_WORD = 5  # letters, from which a word is no accident inside another
_WORD_BREAK = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z][a-z]|[XY]$)|(?<=[A-Za-z])(?=\d)|(?<=\d)(?=[A-Za-z])|"
    r"(?i:(?<=[a-z])(?=wgs|gcs)|(?<=gcs))"
)


@dataclass(frozen=True)
class Role:
    """What a column's name says.

    axis: "x" or "y"; "xy" or "yx" for both in one column; "both" if their order is not said.
    rest: what is left of the name; the two columns of a pair share it.
    backwards: its degrees count westwards, or southwards.
    """

    axis: str
    in_degrees: bool = False
    system: str | None = None
    rest: str = ""
    backwards: bool = False

    def pairs_with(self, other: Role) -> bool:
        alike = (self.in_degrees, self.system, self.rest) == (
            other.in_degrees,
            other.system,
            other.rest,
        )
        return alike and (self.axis, other.axis) == ("x", "y")


def plain_name(name: str) -> str:
    """Lower case, without accents, and with single spaces between words."""
    letters = unicodedata.normalize("NFKD", name[:200])
    name = "".join(each for each in letters if not unicodedata.category(each).startswith("M"))
    name = re.sub(rf"(?<=[{_UNSPACED}])\s+(?=[{_UNSPACED}])", "", _WORD_BREAK.sub(" ", name))
    return " ".join(re.split(r"[\W_]+", name.casefold())).strip()


@lru_cache(maxsize=64)
def any_of(words: str) -> re.Pattern[str]:
    """Finds any of the words, which are parted by bars, in a plain name."""
    letter, patterns = rf"[^\W{_UNSPACED}]", []
    for word in sorted(map(plain_name, words.split("|")), key=len, reverse=True):
        may_be_inside = (len(word) >= _LONG_WORD and " " not in word) or not re.match(letter, word)
        patterns.append(word if may_be_inside else f"(?<!{letter}){word}(?!{letter})")
    return re.compile("|".join(patterns))


def system_of(name: str) -> str | None:
    found = (key for key, words in names.SYSTEMS.items() if any_of(words).search(plain_name(name)))
    return next(found, None)


@lru_cache(maxsize=4096)
def role_of(name: str) -> Role | None:
    # The later spellings are for odd capitals, and for a short word at either end of a longer one.
    glued = re.sub(r"^(lat|long?|lng)|(lat|long?|lng)$", r" \1\2 ", name.lower())
    return _role(name) or _role(name.lower()) or _role(glued)


def _role(name: str) -> Role | None:
    system, whole = system_of(name), plain_name(name)
    if whole in ("e", "n"):  # which pair with each other alone
        return Role("x" if whole == "e" else "y", rest="en")
    text = any_of("|".join(names.SYSTEMS.values())).sub(" ", whole)
    for axis, words in names.BOTH.items():
        if any_of(words).search(text):
            return Role(axis, system=system)
    for in_degrees, table in ((True, names.DEGREES), (False, names.AXES)):
        by_axis = ["|".join(each) for each in zip(*table.values())]
        if not in_degrees:
            text = _without_filler(text)
        for axis, own in zip("xy", by_axis):
            rest, found = any_of(own).subn(" ", text)
            if found:
                rest, backwards = any_of(names.BACKWARDS[axis]).subn(" ", rest)
                rest, forwards = any_of(names.FORWARDS[axis]).subn(" ", rest)
                rest = "".join(any_of("x|y").sub(" ", _without_filler(rest)).split())
                return Role(
                    axis, in_degrees, system, rest, in_degrees and backwards > 0 and not forwards
                )
    is_place = whole and (not text or any_of(names.PLACES).fullmatch(text))
    return Role("both", system=system) if is_place else None


def _without_filler(text: str) -> str:
    return " ".join(any_of(names.FILLER).sub(" ", text).split())
