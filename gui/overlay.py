"""The heatmap on the canvas. It is no layer, so no project can come to hold it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem
from qgis.PyQt.QtCore import QPointF, QRectF
from qgis.PyQt.QtGui import QImage, QPainter, QPolygonF, QTransform

from ..algorithms.framework.crs import to_core
from ..core.model.arrays import Array

_NODES, _MOST_PIXELS = 49, 200_000


@dataclass(frozen=True)
class View:
    """`mesh` has places in `crs`, from corner to corner of a picture of this `shape`."""

    mesh: Array
    crs: str | None
    shape: tuple[int, int]

    @classmethod
    def of(cls, canvas: QgsMapCanvas) -> View:
        settings = canvas.mapSettings()
        width, height = (
            max(settings.outputSize().width(), 2),
            max(settings.outputSize().height(), 2),
        )
        corners = (
            settings.mapToPixel().toMapCoordinates(*each)
            for each in ((0, 0), (width, 0), (0, height))
        )
        origin, right, bottom = (np.array([each.x(), each.y()]) for each in corners)
        shares = np.linspace(0, 1, _NODES)[:, None]
        mesh = origin + shares * (right - origin) + (shares * (bottom - origin))[:, None]
        shrink = min(1.0, (_MOST_PIXELS / (width * height)) ** 0.5)
        return cls(
            mesh,
            to_core(settings.destinationCrs()),
            (round(height * shrink), round(width * shrink)),
        )


class Overlay(QgsMapCanvasItem):
    """It moves with the map until the next picture comes."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._canvas, self._image = canvas, QImage()
        self._corners: list[QgsPointXY] = []

    def display(self, pixels: Array, view: View) -> None:
        """`pixels` are red, green, blue and opacity."""
        rows, columns = view.shape
        self._image = QImage(
            pixels.tobytes(), columns, rows, 4 * columns, QImage.Format.Format_RGBA8888
        ).copy()
        self._corners = [QgsPointXY(*view.mesh[at]) for at in ((0, 0), (0, -1), (-1, -1), (-1, 0))]
        self.updatePosition()

    def clear(self) -> None:
        self._corners = []
        self.update()

    def updatePosition(self) -> None:
        self.prepareGeometryChange()
        self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(self._canvas.sceneRect())

    def paint(self, painter: QPainter, *_: object) -> None:
        width, height, placing = self._image.width(), self._image.height(), QTransform()
        own = QPolygonF(
            [QPointF(*each) for each in ((0, 0), (width, 0), (width, height), (0, height))]
        )
        there = QPolygonF([self.toCanvasCoordinates(each) for each in self._corners])
        if self._corners and QTransform.quadToQuad(own, there, placing):
            painter.save()
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.setTransform(placing, True)
            painter.drawImage(0, 0, self._image)
            painter.restore()
