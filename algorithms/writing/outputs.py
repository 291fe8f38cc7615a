"""An algorithm's destinations: checked before the work starts, written under temporary names."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterRasterDestination,
)

from ...core.feedback import Feedback
from ...core.messages import KdeError
from ...core.staging import Staging, require_tiff_name
from ..reading.sources import is_input_table
from ..run import Run
from ..translation import render
from .sinks import fill, vector_driver, write_file
from .styling import Style, apply_when_loaded, write_style_file
from .vectors import VectorData

if TYPE_CHECKING:
    from ...core.raster.statistics import Statistics
    from ...core.surface import Surface

_PROVIDER = re.compile(r"[a-z]{3,}:")  # as in "memory:" and "ogr:", but not "C:"
_TABLE_IN_FILE = re.compile(r"""dbname='(.+?)'.* table="(.+?)"|^(.+)\|layername=([^|]+)""")


class Outputs:
    def __init__(self, run: Run, staging: Staging) -> None:
        self._run = run
        self._staged: dict[str, Path] = {}
        self.results: dict[str, Any] = {}
        for definition in run.algorithm.destinationParameterDefinitions():
            key, arguments = definition.name(), (run.parameters, definition.name(), run.context)
            if not self.wants(key):
                continue
            if isinstance(definition, QgsProcessingParameterFeatureSink):
                if not self._is_whole_file(key):
                    self._require_not_an_input(key)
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
                run.parameters, key, run.context, data.fields, data.wkb_type, data.crs
            )
            fill(sink, data, self.results[key], feedback)
        if style is not None:
            apply_when_loaded(style, self.results[key], self._run.context)

    def html(self, key: str, text: str) -> None:
        self._staged[key].write_text(text, encoding="utf-8")

    def _is_whole_file(self, key: str) -> bool:
        target = str(self._run.raw(key))
        appends = getattr(self._run.parameters[key], "useRemapping", lambda: False)()
        elsewhere = target == QgsProcessing.TEMPORARY_OUTPUT or _PROVIDER.match(target)
        return not (appends or elsewhere or "|" in target or not Path(target).suffix)

    def _require_not_an_input(self, key: str) -> None:
        """For a table inside a file that may hold others."""
        found = _TABLE_IN_FILE.search(str(self._run.raw(key)))
        if found is not None and is_input_table(self._run, *filter(None, found.groups())):
            raise KdeError(
                "{path} is an input, and writing to it would destroy it. Choose another name.",
                path=str(self._run.raw(key)),
            )
