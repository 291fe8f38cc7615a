"""Moves points between datums as QGIS does when it draws them, with its choices and its grids."""

from __future__ import annotations

import struct
from collections.abc import Callable

import numpy as np
from qgis.core import (
    Qgis,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsProcessingContext,
)
from qgis.core import QgsCoordinateReferenceSystem as Crs

from ...core.model.arrays import Array, chunks
from ...core.model.messages import Message

_HEADER = struct.Struct("<BII")  # of a WKB line
_CHUNK = 100_000
# A transformation, and whether to run it backwards.
Step = tuple[QgsCoordinateTransform, bool]


class DatumShifter:
    """The core's `Shifter`. Make it on the main thread, as it reads the project."""

    def __init__(self, context: QgsProcessingContext) -> None:
        project = context.project()
        self._canvas = Crs() if project is None else project.crs()
        self._choices = QgsCoordinateTransformContext(context.transformContext())
        self.warn: Callable[[Message], None] | None = None

    def __call__(self, xy: Array, source_wkt: str, target_wkt: str) -> Array:
        source, target = Crs.fromWkt(source_wkt), Crs.fromWkt(target_wkt)
        direct = [(QgsCoordinateTransform(source, target, self._choices), False)]
        moved = np.full((len(xy), 2), np.inf)
        for route in filter(None, (self._detour(source, target), direct)):
            left = np.flatnonzero(~np.isfinite(moved).all(axis=1))
            for part in chunks(len(left), _CHUNK):
                moved[left[part]] = _along(route, xy[left[part]])
            self._warn_of_fallback(route)
        return moved

    def _detour(self, source: Crs, target: Crs) -> list[Step]:
        """By way of the CRS in which both are drawn; with none, of where a choice leads."""
        if self._choices.hasTransform(source, target):
            return []
        chosen = []
        for first, second in self._choices.coordinateOperations():
            old, new = Crs(first), Crs(second)
            if old.geographicCrsAuthId() == "EPSG:4326":
                old, new = new, old
            chosen += [new] * (old in (source, target))
        via = next((crs for crs in [self._canvas, *chosen] if crs.isValid()), None)
        if via is None:
            return []
        there, back = (QgsCoordinateTransform(end, via, self._choices) for end in (source, target))
        return [(there, False), (back, True)] if there.isValid() and back.isValid() else []

    def _warn_of_fallback(self, route: list[Step]) -> None:
        for transform, _ in route:
            if self.warn is not None and transform.fallbackOperationOccurred():
                self.warn(
                    Message(
                        "The datum transformation from {source} does not cover all the data, or "
                        "lacks its grid, so QGIS used a rougher one. Check it in the project's "
                        "properties.",
                        source=transform.sourceCrs().authid(),
                    )
                )
                self.warn = None  # once is enough


def _along(route: list[Step], xy: Array) -> Array:
    """As one line, which QGIS transforms in a single call. One bad vertex fails it all."""
    line, directions = QgsGeometry(), Qgis.TransformDirection
    line.fromWkb(_HEADER.pack(1, 2, len(xy)) + xy.astype("<f8").tobytes())
    try:
        for transform, backwards in route:
            line.transform(transform, directions.Reverse if backwards else directions.Forward)
    except QgsCsException:
        if len(xy) == 1:
            return np.full((1, 2), np.inf)
        return np.concatenate([_along(route, half) for half in np.array_split(xy, 2)])
    return np.frombuffer(line.asWkb().data(), "<f8", offset=_HEADER.size).reshape(-1, 2)
