"""Units of distance, area and output. The order of each table is its enum numbering."""

from __future__ import annotations

from dataclasses import dataclass

from .checks import require_choice
from .messages import KdeError, Message, format_number

FOOT, MILE = 0.3048, 1609.344

METRES = {"m": 1.0, "km": 1000.0, "ft": FOOT, "mi": MILE}
MINUTE, HOUR, DAY = 60.0, 3600.0, 86_400.0
WEEK, YEAR = 7 * DAY, 365.25 * DAY
SECONDS = {"days": DAY, "hours": HOUR, "minutes": MINUTE, "weeks": WEEK, "years": YEAR}
PER_TIME = {
    "days": Message("per day"),
    "hours": Message("per hour"),
    "minutes": Message("per minute"),
    "weeks": Message("per week"),
    "years": Message("per year"),
}
_LARGER = {"m": "km", "ft": "mi"}
NETWORK_LENGTHS = ("km", "m", "mi", "ft")
OUTPUT_VALUES = ("raw", "density", "count", "probability")


@dataclass(frozen=True)
class AreaUnit:
    symbol: str
    square_metres: float
    length: str  # the unit of length in a line density


AREAS = {
    "km2": AreaUnit("km²", 1e6, "km"),
    "m2": AreaUnit("m²", 1.0, "m"),
    "ha": AreaUnit("ha", 1e4, "m"),
    "mi2": AreaUnit("mi²", MILE**2, "mi"),
    "acre": AreaUnit("acre", 43560 * FOOT**2, "ft"),
    "ft2": AreaUnit("ft²", FOOT**2, "ft"),
}


@dataclass(frozen=True)
class Units:
    """What the output's numbers mean. Lengths passed to the core are always metres.

    value: "raw" kernel sum, "density", expected "count" per cell, or "probability" density.
    area: the denominator of a planar density.
    length: the denominator of a density along a network.
    distance: the unit of the log, of round cell sizes, and of coordinates that have no CRS.
    """

    value: str = "density"
    area: str = "km2"
    length: str = "km"
    distance: str = "m"

    def __post_init__(self) -> None:
        require_choice(self.value, OUTPUT_VALUES, "value")
        require_choice(self.area, AREAS, "area")
        require_choice(self.length, METRES, "length")
        require_choice(self.distance, METRES, "distance")

    @property
    def distance_metres(self) -> float:
        return METRES[self.distance]

    def show(self, metres: float, digits: int = 3) -> str:
        """As a person would write it: in few digits, unless it was plainly typed with more."""
        unit = _LARGER.get(self.distance, self.distance)
        unit = unit if metres >= 10 * METRES[unit] else self.distance
        length = metres / METRES[unit]
        is_typed = abs(float(f"{length:.5g}") - length) <= 1e-12 * length
        digits = digits if unit == self.distance else 3
        return f"{format_number(length, max(digits, 5 * is_typed))} {unit}"

    def label(self, lines: bool = False) -> Message:
        area = AREAS[self.area]
        if self.value == "raw":
            return Message("kernel sum")
        if self.value == "probability":
            return Message("probability per {unit}", unit=area.symbol)
        if self.value == "count":
            if lines:
                return Message("{length} per cell", length=area.length)
            return Message("per cell")
        if lines:
            return Message("{length}/{area}", length=area.length, area=area.symbol)
        return Message("per {unit}", unit=area.symbol)

    def scale_to_one(self, total_weight: float) -> float:
        """The factor from weight per m² to a probability density."""
        if total_weight <= 0:
            raise KdeError(
                "A probability density needs weights with a positive sum, and these add up to "
                "{total}. Choose density as the output value.",
                total=total_weight,
            )
        return AREAS[self.area].square_metres / total_weight

    def scale(self, total_weight: float, lines: bool = False) -> float:
        """The factor from weight per m² to the output; counts still lack the cell's area."""
        area = AREAS[self.area]
        if self.value == "probability":
            return self.scale_to_one(total_weight)
        per_weight = 1 / METRES[area.length] if lines else 1.0
        return per_weight * (area.square_metres if self.value == "density" else 1.0)


DEFAULT_UNITS = Units()
