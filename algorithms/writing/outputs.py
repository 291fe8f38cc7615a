"""An algorithm's destinations: checked before the work starts, written under temporary names."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterRasterDestination,
)

from ...core.files.staging import Staging, destroys_input, require_tiff_name
from ...core.model.feedback import Feedback
from ..framework.features import VectorData
from ..framework.run import Run
from ..framework.translation import render
from ..reading.sources import input_tables
from .destinations import redirected, resolve
from .sinks import fill, vector_driver, write_file
from .styling import Style, apply_when_loaded, write_style_file

if TYPE_CHECKING:
    from ...core.raster.statistics import Statistics
    from ...core.raster.surface import Surface


class Outputs:
    def __init__(self, run: Run, staging: Staging) -> None:
        self._run = run
        self._parameters = dict(run.parameters)
        self._staged: dict[str, Path] = {}
        self.results: dict[str, Any] = {}
        for definition in run.algorithm.destinationParameterDefinitions():
            key, arguments = definition.name(), (self._parameters, definition.name(), run.context)
            if not self.wants(key):
                continue
            if isinstance(definition, QgsProcessingParameterFeatureSink):
                if not self._settle_sink(key):
                    continue
                path = run.algorithm.parameterAsOutputLayer(*arguments)
                vector_driver(path)
            elif isinstance(definition, QgsProcessingParameterRasterDestination):
                path = run.algorithm.parameterAsOutputLayer(*arguments)
                require_tiff_name(path)
            else:
                path = run.algorithm.parameterAsFileOutput(*arguments)
            self._staged[key], self.results[key] = staging.path_for(path), path

    def wants(self, key: str) -> bool:
        return self._run.raw(key) is not None

    def raster(self, key: str, surface: Surface, style: Callable[[Statistics, str], Style]) -> None:
        """`style` takes the raster's statistics and its unit."""
        chosen = style(surface.write_staged(self._staged[key]), render(surface.label))
        write_style_file(chosen, self._staged[key], Path(self.results[key]))
        apply_when_loaded(chosen, self.results[key], self._run.context)

    def vector(
        self, key: str, data: VectorData, feedback: Feedback, style: Style | None = None
    ) -> None:
        if key in self._staged:
            write_file(self._staged[key], data, feedback)
        else:
            run = self._run
            sink, self.results[key] = run.algorithm.parameterAsSink(
                self._parameters, key, run.context, data.fields, data.wkb_type, data.crs
            )
            fill(sink, data, self.results[key], feedback)
        if style is not None:
            apply_when_loaded(style, self.results[key], self._run.context)

    def html(self, key: str, text: str) -> None:
        self._staged[key].write_text(text, encoding="utf-8")

    def _settle_sink(self, key: str) -> bool:
        """Fix where a vector output goes. Returns whether that is a file of its own."""
        value, given = self._parameters[key], str(self._run.raw(key))
        if getattr(value, "useRemapping", lambda: False)():
            return False  # it only appends
        text, table, is_file = resolve(given)
        if table is not None and any(map(table.is_same, input_tables(self._run))):
            raise destroys_input(given)
        if text != given:
            self._parameters[key] = redirected(value, text)
        return is_file
