"""The dock's slider and legend."""

from __future__ import annotations

import math
from collections.abc import Mapping
from html import escape

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPainter, QPaintEvent
from qgis.PyQt.QtWidgets import QLabel, QSlider, QStyle, QWidget

from ..algorithms.writing.styles import Stops
from ..core.raster.breaks import labels

_TICKS, _BELOW, _ABOVE = 400, 20, 8  # it runs from so many times below the marks to so many above
_HANDLE = 22  # pixels


class RadiusSlider(QSlider):
    """On a log scale, with named radii marked below it."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setRange(0, _TICKS)
        self.setPageStep(_TICKS // 10)
        self.scale = _Marks(self)
        self.mark({}, 100)

    def mark(self, marks: Mapping[str, float], radius: float) -> None:
        """Also moves to `radius`, without a signal."""
        self.marks, usual = marks, list(marks.values()) or [radius]
        self._low, self._high = min(usual) / _BELOW, max(usual) * _ABOVE
        self.blockSignals(True)
        self.setValue(round(_TICKS * self.share_of(radius)))
        self.blockSignals(False)
        self.scale.setFixedHeight(len(marks) * self.fontMetrics().height() + 4)
        self.scale.update()

    def share_of(self, radius: float) -> float:
        return math.log(radius / self._low) / math.log(self._high / self._low)

    def radius(self) -> float:
        return float(f"{self._low * (self._high / self._low) ** (self.value() / _TICKS):.3g}")


class _Marks(QWidget):
    def __init__(self, slider: RadiusSlider) -> None:
        super().__init__()
        self._slider = slider

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, font, slider = QPainter(self), self.fontMetrics(), self._slider
        handle = self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength) or _HANDLE
        for row, (name, radius) in enumerate(
            sorted(slider.marks.items(), key=lambda mark: mark[1]), 1
        ):
            x, y = (
                round(handle / 2 + slider.share_of(radius) * (self.width() - handle)),
                row * font.height(),
            )
            painter.drawLine(x, 0, x, y)
            painter.drawText(max(0, x - 3 - font.horizontalAdvance(name)), y, name)
        painter.end()


class Legend(QLabel):
    def show_stops(self, stops: Stops, unit: str) -> None:
        rows = (
            f'<tr><td width="22" bgcolor="{colour.name()}"></td>'
            f"<td>&nbsp;{text} {escape(unit)}</td></tr>"
            for text, (_, colour) in zip(labels([at for at, _ in stops]), stops)
        )
        self.setText(f'<table cellspacing="1">{"".join(rows)}</table>')
