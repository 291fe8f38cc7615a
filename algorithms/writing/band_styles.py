"""Leafs through a raster's bands in QGIS: by named styles, or by the Temporal Controller."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis import utils
from qgis.core import (
    Qgis,
    QgsDateTimeRange,
    QgsInterval,
    QgsRasterLayer,
    QgsRasterLayerTemporalProperties,
    QgsReadWriteContext,
)
from qgis.PyQt.QtCore import QDateTime, Qt
from qgis.PyQt.QtXml import QDomDocument, QDomElement

from ...core.model.messages import Message
from ...core.model.units import DAY, HOUR, MINUTE, YEAR

if TYPE_CHECKING:
    from ...core.raster.stack import Bands

_MOST_STYLES = 200  # in a menu
_CAN_PLAY = Qgis.versionInt() >= 33800


def plays(bands: Bands) -> bool:
    return bands.edges is not None and _CAN_PLAY


def advice(bands: Bands) -> Message:
    if plays(bands):
        return Message(
            "To play the bands, open View → Panels → Temporal Controller, and choose animated "
            "navigation. If you open the file yourself, also tick Dynamic Temporal Control in the "
            "layer's properties."
        )
    if len(bands.names) <= _MOST_STYLES:
        return Message(
            "To change band, right-click the new layer and choose under Styles, or set Band in its "
            "Symbology. OUTPUT_HTML shows them all with a slider."
        )
    return Message(
        "To change band, set Band in the layer's Symbology. OUTPUT_HTML shows them all with a "
        "slider."
    )


def write_times(bands: Bands, root: QDomElement, document: QDomDocument) -> None:
    """QGIS keeps these when it opens the file, though it switches them off."""
    if plays(bands):
        properties = QgsRasterLayerTemporalProperties()
        _set_times(properties, bands)
        properties.writeXml(root, document, QgsReadWriteContext())
        root.setAttribute("styleCategories", "Symbology|Temporal")


def equip(layer: QgsRasterLayer, bands: Bands) -> None:
    """The layer must have its renderer."""
    if plays(bands):
        _set_times(layer.temporalProperties(), bands)
        _cue_controller(_moments(bands))
    elif 1 < len(bands.names) <= _MOST_STYLES:
        styles, renderer = layer.styleManager(), layer.renderer()
        set_band = getattr(renderer, "setInputBand", None) or renderer.setBand
        # The menu is sorted by name, so a number keeps the bands' order.
        width = len(str(len(bands.names)))
        names = [
            f"{n:0{width}}  {name}".replace("&", "&&") for n, name in enumerate(bands.names, 1)
        ]
        styles.renameStyle(styles.currentStyle(), names[0])
        for band, name in enumerate(names[1:], 2):
            set_band(band)
            styles.addStyleFromLayer(name)
        set_band(1)


def _moments(bands: Bands) -> list[QDateTime]:
    """QGIS's controller counts in UTC, so a time with no offset is shown as it was written."""
    edges: Any = bands.edges
    return [QDateTime.fromString(f"{each}Z", Qt.DateFormat.ISODateWithMs) for each in edges]


def _set_times(properties: QgsRasterLayerTemporalProperties, bands: Bands) -> None:
    edges = _moments(bands)
    spans = enumerate(zip(edges, edges[1:]), 1)
    properties.setMode(Qgis.RasterTemporalMode.FixedRangePerBand)
    properties.setFixedRangePerBand({n: QgsDateTimeRange(*ends, True, False) for n, ends in spans})
    properties.setIsActive(True)


def _cue_controller(edges: list[QDateTime]) -> None:
    """One frame for each band, unless the controller is in use."""
    controller = utils.iface and utils.iface.mapCanvas().temporalController()
    if not controller or controller.navigationMode() != Qgis.TemporalNavigationMode.Disabled:
        return
    steps = {one.msecsTo(other) / 1000 for one, other in zip(edges, edges[1:])}
    units, seconds = Qgis.TemporalUnit, max(steps)
    sizes = {units.Days: DAY, units.Hours: HOUR, units.Minutes: MINUTE}
    count, unit = next(
        ((seconds / size, unit) for unit, size in sizes.items() if seconds % size == 0),
        (seconds, units.Seconds),
    )
    if max(steps) - min(steps) > 1:  # they follow the calendar
        count, unit = round(12 * seconds / YEAR), units.Months
    controller.setTemporalExtents(QgsDateTimeRange(edges[0], edges[-1]))
    controller.setFrameDuration(QgsInterval(count, unit))
