"""The options that entry points take. The order of each tuple is its enum numbering."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral
from typing import Any

from .arrays import Bounds
from .checks import optional_length, require_choice, require_kind, require_positive
from .grid import Grid
from .messages import KdeError, Message

METHODS = ("automatic", "planar", "geodesic")
RADIUS_RULES = {
    "arcgis": Message("ArcGIS"),
    "arcgis_effective": Message("ArcGIS with the effective sample size"),
    "normal": Message("Normal reference"),
    "isj": Message("Improved Sheather-Jones"),
    "likelihood": Message("Likelihood cross-validation"),
    "least_squares": Message("Least-squares cross-validation"),
}
SPREAD_RULES = tuple(RADIUS_RULES)[:3]  # those that also suit lines and polygons
ADAPTIVE_MODES = ("fixed", "abramson", "neighbours", "balloon")
EDGE_CORRECTIONS = {
    "none": Message("None (clip only)"),
    "normalise": Message("Cut and normalise"),
    "diggle": Message("Jones-Diggle (keeps the total)"),
    "reflection": Message("Reflection"),
}
SPLIT_RULES = {
    "continuous": Message("Equal-split continuous"),
    "discontinuous": Message("Equal-split discontinuous"),
    "shortest": Message("Shortest path"),
}
BARRIER_RULES = ("keep", "shortest")
SMALL_PIECES = ("avoid", "nearest")
CONNECTIONS = ("vertices", "crossings")
LEVEL_TYPES = ("volume", "peak", "value")
RISK_MEASURES = {
    "log": Message("log relative risk"),
    "ratio": Message("cases per control"),
    "difference": Message("difference of probability densities"),
}
CONTROL_KINDS = ("automatic", "sample", "population")
BANDWIDTH_RULES = {
    "silverman": Message("Silverman's rule of thumb (0.9)"),
    "normal": Message("Normal reference (1.06)"),
    "isj": RADIUS_RULES["isj"],
    "likelihood": RADIUS_RULES["likelihood"],
}
BOUNDARY_METHODS = ("reflection", "normalise", "transformation")
SUSPECT_ROWS = ("skip", "keep")
GROUP_RADII = ("common", "own")
TIME_CORRECTIONS = ("none", "normalise")
CYCLES = ("none", "day", "week", "year")
MOST_BANDS = 1000
COORDINATE_SHIFTS = ("none", "gcj02", "bd09")


@dataclass(frozen=True)
class RadiusRule:
    """How to find the radius, and what to multiply it by."""

    name: str = "arcgis"
    factor: float = 1.0

    def __post_init__(self) -> None:
        require_choice(self.name, RADIUS_RULES, "rule")
        require_positive(self.factor, Message("The radius factor"))


@dataclass(frozen=True)
class Adaptive:
    """Lets the radius follow the data. `neighbours` is k; None takes √n."""

    mode: str = "abramson"
    neighbours: int | None = None

    def __post_init__(self) -> None:
        require_choice(self.mode, ADAPTIVE_MODES, "mode")
        k = self.neighbours
        if k is not None and not (isinstance(k, Integral) and k >= 1):
            raise KdeError("The number of neighbours is {k}. Use a whole number from 1.", k=k)


@dataclass(frozen=True)
class Extent:
    """An output extent in a CRS of its own."""

    bounds: Bounds
    crs: Any = None


@dataclass(frozen=True)
class Projection:
    """Where to compute: a method, and at most one of a target CRS and a grid to copy."""

    method: str = "automatic"
    target_crs: Any = None
    template: Grid | None = None

    def __post_init__(self) -> None:
        require_choice(self.method, METHODS, "method")
        require_kind(
            isinstance(self.template, (Grid, type(None))), "template", self.template, "surface.grid"
        )

    @property
    def is_automatic(self) -> bool:
        return self.method == "automatic" and self.target_crs is None and self.template is None


@dataclass(frozen=True)
class StudyArea:
    """A GeoPandas frame; a shapely polygon, its WKB, or a list of either.

    crs: by default the frame's own, or else the input's.
    """

    polygons: Any
    crs: Any = None
    correction: str = "normalise"

    def __post_init__(self) -> None:
        require_choice(self.correction, EDGE_CORRECTIONS, "correction")


@dataclass(frozen=True)
class Barriers:
    """Lines, or polygons' outlines, that no kernel crosses.

    crs: by default their own, or else the input's.
    rule: "keep" each point's weight, or take the "shortest" way round and lose what is blocked.
    """

    lines: Any
    crs: Any = None
    rule: str = "keep"

    def __post_init__(self) -> None:
        require_choice(self.rule, BARRIER_RULES, "rule")


@dataclass(frozen=True)
class Network:
    """Streets, and how events meet them. Lengths are metres.

    crs: by default the lines' own, or else the events'.
    ids: a column, or a number for each line: its lixels' `source_id`. By default its position.
    small_pieces: events "avoid" a scrap of line beside the network, or take the "nearest".
    """

    lines: Any
    crs: Any = None
    connect: str = "vertices"
    join_tolerance: float | None = None
    snap_distance: float | None = None
    lixel_length: float | None = None
    ids: Any = None
    small_pieces: str = "avoid"

    def __post_init__(self) -> None:
        require_choice(self.small_pieces, SMALL_PIECES, "small_pieces")
        require_choice(self.connect, CONNECTIONS, "connect")
        optional_length(self.join_tolerance, Message("The join tolerance"))
        optional_length(self.snap_distance, Message("The snap distance"))
        optional_length(self.lixel_length, Message("The lixel length"))


AUTOMATIC = Projection()
FIXED = Adaptive("fixed")
