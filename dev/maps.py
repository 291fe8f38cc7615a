"""Draws layers, with their legend, as QGIS shows them."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from headless import HELSINKI
from qgis.core import (
    QgsLayerTree,
    QgsLayerTreeModel,
    QgsLegendRenderer,
    QgsLegendSettings,
    QgsLegendStyle,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRasterLayer,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QFont, QImage, QPainter

OSM_CREDIT = "© OpenStreetMap contributors (ODbL)"
_LEGEND_WIDTH = 250


def helsinki_streets() -> QgsVectorLayer:
    layer = QgsVectorLayer(f"{HELSINKI}|layername=streets", "Streets")
    layer.renderer().setSymbol(QgsLineSymbol.createSimple({"color": "#909090", "width": "0.15"}))
    return layer


def draw(
    layers: Sequence[QgsMapLayer],
    path: Path,
    backdrop: Sequence[QgsMapLayer] = (),
    credit: str = "",
    size: tuple[int, int] = (520, 680),
) -> None:
    """The first layer is on top. The last sets the CRS and the extent. `backdrop` has no legend."""
    settings = QgsMapSettings()
    settings.setLayers([*layers, *backdrop])
    settings.setDestinationCrs(layers[-1].crs())
    settings.setOutputSize(QSize(*size))
    settings.setExtent(layers[-1].extent().scaled(1.03))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()

    picture = QImage(size[0] + _LEGEND_WIDTH, size[1], QImage.Format.Format_RGB32)
    picture.fill(QColor("white"))
    painter = QPainter(picture)
    painter.drawImage(0, 0, job.renderedImage())
    painter.setFont(QFont("DejaVu Sans", 8))
    painter.drawText(size[0] + 8, size[1] - 10, credit)
    painter.translate(size[0], 8)
    _draw_legend(layers, painter)
    painter.end()
    picture.save(str(path))


def _draw_legend(layers: Sequence[QgsMapLayer], painter: QPainter) -> None:
    tree, settings = QgsLayerTree(), QgsLegendSettings()
    for layer in layers:
        node = tree.addLayer(layer)
        if isinstance(layer, QgsRasterLayer):  # its name is heading enough
            QgsMapLayerLegendUtils.setLegendNodeOrder(
                node, range(1, len(layer.renderer().legendSymbologyItems()) + 1)
            )
    for part in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
        style = settings.style(part)
        style.setFont(QFont("DejaVu Sans", 10))
        settings.setStyle(part, style)
    model, context = QgsLayerTreeModel(tree), QgsRenderContext.fromQPainter(painter)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.scale(context.scaleFactor(), context.scaleFactor())
    QgsLegendRenderer(model, settings).drawLegend(context)
