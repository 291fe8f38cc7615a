"""Gets a style onto a layer. Only the main thread may touch a layer's renderer."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    Qgis,
    QgsFeatureRenderer,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ...core.files.companions import has_namesake
from ...core.model.feedback import Feedback
from ...core.model.messages import Message
from . import band_styles

if TYPE_CHECKING:
    from ...core.raster.stack import Bands

Style = Callable[[], Any]  # makes a new raster or feature renderer


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(
        self, style: Style, fields: Sequence[str], bands: Bands | None, heading: str
    ) -> None:
        super().__init__()
        self._heading = heading
        self._style, self._fields, self._bands = style, list(fields), bands

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        renderer = self._style()
        if isinstance(layer, QgsRasterLayer):
            renderer.setInput(layer.dataProvider())
        elif not layer.isSpatial():
            return
        elif hasattr(renderer, "classAttribute"):
            _follow_renaming(renderer, self._fields, layer.fields().names())
        layer.setRenderer(renderer)
        if self._bands is not None:
            band_styles.equip(layer, self._bands)
        layer.triggerRepaint()
        # QGIS folds a raster's legend away, and the unit with it.
        project = context.project()
        if project is not None and (node := project.layerTreeRoot().findLayer(layer)) is not None:
            if self._heading:  # in place of "Band 1: …"
                QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, self._heading)
                layer.legend().itemsChanged.emit()
            for is_expanded in (False, True):  # the panel follows only a change
                node.setExpanded(is_expanded)


def _follow_renaming(renderer: QgsFeatureRenderer, written: list[str], stored: list[str]) -> None:
    """A format may cut a field's name short, or put fields of its own before ours."""

    def name(old: str) -> str:
        return old if old in stored else stored[written.index(old) - len(written)]

    renderer.setClassAttribute(name(renderer.classAttribute()))
    (order,) = renderer.orderBy().list()
    clause = QgsFeatureRequest.OrderByClause(
        name(order.expression().expression()), order.ascending()
    )
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([clause]))


# QGIS owns each styler's C++ half only, and would lose the Python half to garbage collection.
_stylers: deque[_Styler] = deque(maxlen=10_000)


def apply_when_loaded(
    style: Style,
    destination: str,
    context: QgsProcessingContext,
    fields: Sequence[str] = (),
    bands: Bands | None = None,
    heading: str = "",
) -> None:
    if context.willLoadLayerOnCompletion(destination):
        _stylers.append(_Styler(style, fields, bands, heading))
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_stylers[-1])


def write_style_file(
    style: Style, staged: Path, target: Path, feedback: Feedback, bands: Bands | None = None
) -> None:
    """The .qml beside a raster, which styles it wherever it is opened later."""
    existing = target.with_suffix(".qml")
    saved = existing.read_bytes() if existing.is_file() else b""
    # QGIS begins the styles that it saves with a DOCTYPE. Ours have none.
    if b"<renderer-v2" in saved or (b"<!DOCTYPE" in saved and has_namesake(target)):
        feedback.info(
            Message("{name} styles another layer, and is left as it is.", name=existing.name)
        )
        return
    document = QDomDocument()
    root, pipe = document.createElement("qgis"), document.createElement("pipe")
    root.setAttribute("version", Qgis.version())
    root.setAttribute("styleCategories", "Symbology")
    document.appendChild(root).appendChild(pipe)
    style().writeXml(document, pipe)
    if bands is not None:
        band_styles.write_times(bands, root, document)
    staged.with_suffix(".qml").write_text(document.toString(), encoding="utf-8")
