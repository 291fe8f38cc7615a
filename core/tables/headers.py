"""Recognises the usual names of coordinate columns, in English and Chinese."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

_SYSTEMS = {
    "wgs84": r"wgs ?(?:19)?84|wgs|gps",
    "gcj02": r"gcj ?0?2|gcj|amap|gaode|高德|火星|腾讯",
    "bd09": r"bd ?0?9(?:ll)?|\bbd\b|baidu|百度",
}
_FILLER = r"coord(?:inate)?s?|坐标系?|座標|decimal|degrees?|\bdeg\b|\bdd\b|\bm\b|(?<!.)度|\b度\b"
_LON = r"longitude|longtitude|经度|經度|东经|\b(?:lon|lng|long)\b"
_LAT = r"latitude|lattitude|纬度|緯度|维度|北纬|\blat\b"
_BOTH = {
    "xy": r"经纬度?|經緯度|(?:longitude|long?|lng) ?(?:latitude|lat)|\bx ?y\b",
    "yx": r"纬经度?|(?:latitude|lat) ?(?:longitude|long?|lng)",
}
_AXES = (
    ("x", True, _LON),
    ("y", True, _LAT),
    ("x", False, r"easting|\b(?:x|east|横)\b"),
    ("y", False, r"northing|\b(?:y|north|纵)\b"),
)
_PLACES = {"", "location", "position", "point", "geo", "geo point", "geolocation", "loc", "位置"}


@dataclass(frozen=True)
class Role:
    """What a column's name says.

    axis: "x" or "y"; "xy" or "yx" for both in one column; "both" if their order is not said.
    rest: what is left of the name; the two columns of a pair share it.
    """

    axis: str
    in_degrees: bool
    system: str | None
    rest: str


def plain_name(name: str) -> str:
    """Lower case, with single spaces between words."""
    name = unicodedata.normalize("NFKC", name[:200])
    name = re.sub(
        r"(?<=[a-z]{2})(?=[A-Z][a-z]|[XY]$)|(?<=[A-Za-z])(?=\d)|(?<=\d)(?=[A-Za-z])", " ", name
    )
    name = re.sub(r"(?<=[\u4e00-\u9fff])\s+(?=[\u4e00-\u9fff])", "", name)
    return " ".join(re.split(r"[\W_]+", name.casefold())).strip()


def system_of(name: str) -> str | None:
    return next(
        (system for system, words in _SYSTEMS.items() if re.search(words, plain_name(name))), None
    )


def role_of(name: str) -> Role | None:
    # The second spelling is for odd capitals, which look like the start of a word.
    return _role(name) or _role(name.lower())


def _role(name: str) -> Role | None:
    system, whole = system_of(name), plain_name(name)
    text = re.sub(_FILLER, " ", re.sub("|".join(_SYSTEMS.values()), " ", whole))
    for axis, words in _BOTH.items():
        if re.search(words, text):
            return Role(axis, False, system, "")
    for axis, in_degrees, words in _AXES:
        rest, found = re.subn(words, " ", text)
        if found:
            rest = re.sub(r"\b(?:[xyen]|east|north)\b", " ", rest)
            return Role(axis, in_degrees, system, "".join(rest.split()))
    if whole and " ".join(text.split()) in _PLACES:
        return Role("both", False, system, "")
    return None
