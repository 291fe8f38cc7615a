"""Gets a style onto a layer. Only the main thread may touch a layer's renderer."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
)
from qgis.PyQt.QtXml import QDomDocument

Style = Callable[[], Any]  # makes a new raster or feature renderer


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style = style

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        renderer = self._style()
        if isinstance(layer, QgsRasterLayer):
            renderer.setInput(layer.dataProvider())
        layer.setRenderer(renderer)
        layer.triggerRepaint()
        # QGIS folds a raster's legend away, and the unit with it.
        project = context.project()
        if project is not None and (node := project.layerTreeRoot().findLayer(layer)) is not None:
            node.setExpanded(True)


# QGIS owns each styler's C++ half only, and would lose the Python half to garbage collection.
_stylers: deque[_Styler] = deque(maxlen=10_000)


def apply_when_loaded(style: Style, destination: str, context: QgsProcessingContext) -> None:
    if context.willLoadLayerOnCompletion(destination):
        _stylers.append(_Styler(style))
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_stylers[-1])


def write_style_file(style: Style, staged: Path, target: Path) -> None:
    """The .qml beside a raster, which styles it wherever it is opened later."""
    existing = target.with_suffix(".qml")
    if existing.is_file() and b"<renderer-v2" in existing.read_bytes():
        return  # it belongs to a vector layer of the same name
    document = QDomDocument()
    root, pipe = document.createElement("qgis"), document.createElement("pipe")
    root.setAttribute("version", Qgis.version())
    root.setAttribute("styleCategories", "Symbology")
    document.appendChild(root).appendChild(pipe)
    style().writeXml(document, pipe)
    staged.with_suffix(".qml").write_text(document.toString(), encoding="utf-8")
