"""How each output looks. The values at which the colours change come from the core."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsFeatureRenderer,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
)
from qgis.PyQt.QtGui import QColor

from ...core.model.arrays import Array
from ...core.model.messages import format_number
from ...core.raster import breaks
from ...core.raster.palettes import DIVERGING, HEAT, QUANTITY, QUIET
from .styling import Style

if TYPE_CHECKING:
    from ...core.raster.statistics import Statistics

_CLEAR = "#00ffffff"
_OPACITIES = (150, 200, 225, 240)  # of the lowest colours, which let a base map through

Stops = Sequence[tuple[float, QColor]]


def density(statistics: Statistics, unit: str) -> Style:
    stops = density_stops(statistics.sample, statistics.minimum, statistics.maximum)
    return partial(_raster_renderer, stops, unit)


def density_stops(sample: Array, low: float, peak: float) -> Stops:
    """Transparent at 0; diverging if negative weights have made the surface negative."""
    if low < -0.01 * peak:
        stops = _diverging_stops(sample, 0.0)
        stops[len(stops) // 2][1].setAlpha(0)
        return stops
    stops = _heat_stops(sample, peak)
    for (_, colour), opacity in zip(stops[:-1], _OPACITIES):
        colour.setAlpha(opacity)
    return [(0.0, QColor(_CLEAR)), *stops]


def streets(statistics: Statistics, unit: str) -> Style:
    if statistics.minimum < -0.01 * statistics.maximum:
        return diverging(0.0, statistics, unit)
    stops = _heat_stops(statistics.sample, statistics.maximum)
    return partial(_raster_renderer, [(0.0, QColor(QUIET)), *stops], unit)


def diverging(centre: float, statistics: Statistics, unit: str) -> Style:
    return partial(_raster_renderer, _diverging_stops(statistics.sample, centre), unit)


def quantity(statistics: Statistics, unit: str) -> Style:
    """Opaque from the least value to the greatest, as 0 is a value like any other."""
    values = breaks.between(
        statistics.sample, statistics.minimum, statistics.maximum, len(QUANTITY)
    )
    return partial(_raster_renderer, list(zip(values, _spread(QUANTITY, len(values)))), "")


def p_values(statistics: Statistics, unit: str) -> Style:
    colours = [DIVERGING[-1], DIVERGING[-2], DIVERGING[-3], "#60f5f5f3"]
    stops = list(zip((0.01, 0.05, 0.1, 1.0), map(QColor, colours)))
    return partial(_raster_renderer, stops, "", stepped=True)


def lixels(values: Array, unit: str) -> Style:
    return partial(_graduated, "density", breaks.classes(values, len(HEAT)), unit, True)


def zones(values: Array, unit: str) -> Style:
    return partial(_graduated, "kde_density", breaks.classes(values, len(HEAT)), unit, False)


def spots(levels: Sequence[float], suffix: str, low_on_top: bool) -> Style:
    """`levels` run from the widest spots to the narrowest."""

    def renderer() -> QgsCategorizedSymbolRenderer:
        categories = []
        for level, colour in zip(levels, _spread(HEAT[1:5], len(levels))):
            symbol = QgsFillSymbol.createSimple({"outline_color": colour.darker(150).name()})
            colour.setAlpha(170)
            symbol.setColor(colour)
            categories.append(QgsRendererCategory(level, symbol, format_number(level) + suffix))
        return _drawn_in_order(
            QgsCategorizedSymbolRenderer("level", categories), "threshold", not low_on_top
        )

    return renderer


def ranges(groups: Sequence[str]) -> Style:
    """A colour for each group. Its levels lie on each other, so the core shows darker."""

    def renderer() -> QgsCategorizedSymbolRenderer:
        categories = []
        for number, name in enumerate(groups):
            colour = QColor.fromHsvF(
                (0.58 + 0.382 * number) % 1, 0.8, 0.85 - 0.2 * (number // 5 % 2)
            )
            symbol = QgsFillSymbol.createSimple(
                {"outline_color": colour.name(), "outline_width": "0.4"}
            )
            colour.setAlpha(60)
            symbol.setColor(colour)
            categories.append(QgsRendererCategory(name, symbol, name))
        return _drawn_in_order(QgsCategorizedSymbolRenderer("group", categories), "area_km2", False)

    return renderer


def significant(lines: bool) -> Style:
    """By the p-value, with the first rank on top."""

    def renderer() -> QgsGraduatedSymbolRenderer:
        ranges = []
        for (low, high), colour in zip(
            ((0, 0.01), (0.01, 0.05), (0.05, 1)), map(QColor, HEAT[4:1:-1])
        ):
            symbol = _line(colour, 1 - 6 * min(low, 0.05) ** 0.8) if lines else _outlined(colour)
            label = f"p ≤ {high}" if high < 1 else f"p > {low}"
            ranges.append(QgsRendererRange(low, high, symbol, label))
        return _drawn_in_order(QgsGraduatedSymbolRenderer("p", ranges), "rank", False)

    return renderer


def markers() -> QgsSingleSymbolRenderer:
    look = {"name": "triangle", "color": HEAT[-1], "outline_color": "white", "size": "3"}
    return QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(look))


def _diverging_stops(sample: Array, centre: float) -> list[tuple[float, QColor]]:
    return list(zip(breaks.diverging(sample, centre, len(DIVERGING)), map(QColor, DIVERGING)))


def _heat_stops(sample: Array, peak: float) -> list[tuple[float, QColor]]:
    values = breaks.sequential(sample, peak, len(HEAT))
    return list(zip(values, _spread(HEAT, len(values))))


def _spread(names: Sequence[str], count: int) -> list[QColor]:
    """So many colours, evenly along a ramp; one alone is its last."""
    inner = [
        QgsGradientStop(n / (len(names) - 1), QColor(names[n])) for n in range(1, len(names) - 1)
    ]
    ramp = QgsGradientColorRamp(QColor(names[0]), QColor(names[-1]), False, inner)
    return [ramp.color(n / (count - 1) if count > 1 else 1.0) for n in range(count)]


def _raster_renderer(
    stops: Stops, unit: str, stepped: bool = False
) -> QgsSingleBandPseudoColorRenderer:
    low, high = 0.0 if stepped else stops[0][0], stops[-1][0]
    kinds = QgsColorRampShader.Type
    ramp = QgsColorRampShader(low, high, None, kinds.Discrete if stepped else kinds.Interpolated)
    labels = [
        f"{'p ≤ ' * stepped}{text} {unit}".strip()
        for text in breaks.labels([at for at, _ in stops])
    ]
    # A float32 cell holding 0.05 is a hair above the number 0.05.
    slack = 1 + 1e-6 * stepped
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(value * slack, colour, label)
            for (value, colour), label in zip(stops, labels)
        ]
    )
    # A list, because the continuous legend would label the two ends only.
    legend = QgsColorRampLegendNodeSettings()
    legend.setUseContinuousLegend(False)
    ramp.setLegendSettings(legend)
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(None, 1)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    renderer.setShader(shader)
    return renderer


def _graduated(
    field: str, edges: Sequence[float], unit: str, lines: bool
) -> QgsGraduatedSymbolRenderer:
    ranges, count, texts = [], len(edges) - 1, breaks.labels(edges)
    for place, colour in enumerate(_spread(HEAT, count)):
        low, high = edges[place : place + 2]
        label = f"{texts[place]} – {texts[place + 1]} {unit}"
        symbol = _line(colour, place / max(count - 1, 1)) if lines else _fill(colour)
        ranges.append(QgsRendererRange(low, high, symbol, label))
    return _drawn_in_order(QgsGraduatedSymbolRenderer(field, ranges), field)


def _line(colour: QColor, heat: float) -> QgsSymbol:
    look = {"color": colour.name() if heat else QUIET, "width": str(0.2 + 1.3 * heat)}
    return QgsLineSymbol.createSimple({**look, "capstyle": "round", "joinstyle": "round"})


def _outlined(colour: QColor) -> QgsSymbol:
    symbol = QgsFillSymbol.createSimple({"outline_color": HEAT[-1], "outline_width": "0.6"})
    symbol.setColor(QColor(colour.red(), colour.green(), colour.blue(), 70))
    return symbol


def _fill(colour: QColor) -> QgsSymbol:
    return QgsFillSymbol.createSimple({"color": colour.name(), "outline_color": "white"})


def _drawn_in_order(
    renderer: QgsFeatureRenderer, field: str, rising: bool = True
) -> QgsFeatureRenderer:
    """With `rising`, the highest values on top."""
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause(field, rising)]))
    renderer.setOrderByEnabled(True)
    return renderer
