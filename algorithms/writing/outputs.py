"""An algorithm's destinations: checked before the work starts, written under temporary names."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterRasterDestination,
)

from ...core.files.staging import Staging, destroys_input, require_tiff_name, written_twice
from ...core.files.tables import add_tables
from ...core.model.feedback import Feedback
from ...core.model.messages import KdeError, Message
from ..framework.features import VectorData
from ..framework.run import Run
from ..framework.translation import render, translate
from ..reading.holdings import Table
from . import band_styles, styles
from .destinations import redirected, resolve
from .formats import require_fit
from .sinks import fill, write_file
from .styling import Style, apply_when_loaded, write_style_file

if TYPE_CHECKING:
    from ...core.raster.statistics import Statistics
    from ...core.raster.surface import Surface


@contextmanager
def outputs_of(run: Run) -> Iterator[Outputs]:
    """Leaving with no error puts every output in place."""
    holdings = [each.holdings for each in run.inputs.values() if hasattr(each, "holdings")]
    with Staging(file for each in holdings for file in each.files) as staging:
        yield Outputs(run, staging, [table for each in holdings for table in each.tables])


class Outputs:
    def __init__(self, run: Run, staging: Staging, input_tables: Sequence[Table]) -> None:
        self._run, self._staging, self._input_tables = run, staging, input_tables
        self._parameters = dict(run.parameters)
        self._staged: dict[str, Path] = {}
        self._tables: dict[str, Table] = {}
        self.results: dict[str, Any] = {}
        for definition in run.algorithm.destinationParameterDefinitions():
            key, arguments = definition.name(), (self._parameters, definition.name(), run.context)
            if not self.wants(key):
                continue
            if isinstance(definition, QgsProcessingParameterFeatureSink):
                self._settle_sink(key, definition.dataType())
                continue
            if isinstance(definition, QgsProcessingParameterRasterDestination):
                path = run.algorithm.parameterAsOutputLayer(*arguments)
                require_tiff_name(path)
            else:
                path = run.algorithm.parameterAsFileOutput(*arguments)
            self._staged[key], self.results[key] = staging.path_for(path), path

    @property
    def added_to(self) -> list[str]:
        """The files that gain a table."""
        return [table.home for table in self._tables.values()]

    def wants(self, key: str) -> bool:
        return self._run.raw(key) is not None

    def raster(self, key: str, surface: Surface, style: Callable[[Statistics, str], Style]) -> None:
        """`style` takes the raster's statistics and its unit."""
        chosen = style(surface.write_staged(self._staged[key]), render(surface.label))
        bands = getattr(surface, "bands", None)
        write_style_file(chosen, self._staged[key], Path(self.results[key]), self._run, bands)
        heading = self._run.algorithm.parameterDefinition(key).description()
        if surface.tags["VALUE"] == "mean":
            heading = render(surface.label)
        if bands is not None and not band_styles.plays(bands):
            heading = ""  # QGIS's own names the band that is shown
        apply_when_loaded(chosen, self.results[key], self._run.context, (), bands, heading)
        if bands is not None and len(bands.names) > 1:
            self._run.info(band_styles.advice(bands))

    def density(self, surface: Surface, title: Message) -> None:
        """OUTPUT; and for a raster of groups or times, the page OUTPUT_HTML if that is wanted."""
        from ...core.raster.stack import Stack

        if not (isinstance(surface, Stack) and self.wants("OUTPUT_HTML")):
            self.raster("OUTPUT", surface, styles.density)
            return
        stack = surface.with_album()
        self.raster("OUTPUT", stack, styles.density)
        self.html("OUTPUT_HTML", stack.html(title, translate))

    def vector(
        self, key: str, data: VectorData, feedback: Feedback, style: Style | None = None
    ) -> None:
        if key in self._staged:
            write_file(
                self._staged[key],
                data,
                feedback,
                self._tables[key].name if key in self._tables else "",
            )
        else:
            run = self._run
            sink, self.results[key] = run.algorithm.parameterAsSink(
                self._parameters, key, run.context, data.fields, data.wkb_type, data.crs
            )
            fill(sink, data, self.results[key], feedback)
        if style is not None:
            apply_when_loaded(style, self.results[key], self._run.context, data.fields.names())

    def html(self, key: str, text: str) -> None:
        self._staged[key].write_text(text, encoding="utf-8")

    def _settle_sink(self, key: str, kind: int) -> None:
        """Fix where a vector output goes, and stage it unless only QGIS can write there."""
        run, value, given = self._run, self._parameters[key], str(self._run.raw(key))
        if getattr(value, "useRemapping", lambda: False)():
            return  # it only appends
        text, table, is_file = resolve(given)
        if table is not None and is_file:
            self._staging.path_for(text)  # whose refusal says more
            raise KdeError(
                "Only a GeoPackage or an SQLite file can gain a table, so {name} would be replaced "
                "whole. Leave out the table's name, or end the file's in .gpkg.",
                name=Path(text).name,
            )
        if table is not None and any(map(table.is_same, self._input_tables)):
            raise destroys_input(given)
        if table is not None and any(map(table.is_same, self._tables.values())):
            raise written_twice(given)
        is_added = table is not None and table.home.lower().endswith((".gpkg", ".sqlite"))
        if table is not None and is_added:
            text = f"{table.home}|layername={table.name}"
            run.info(
                Message(
                    "Writing the table “{table}”. Any others in {path} are kept.",
                    table=table.name,
                    path=table.home,
                )
            )
        self._parameters[key] = value if text == given else redirected(value, text)
        if not (is_file or is_added):
            return
        path = self.results[key] = run.algorithm.parameterAsOutputLayer(
            self._parameters, key, run.context
        )
        if table is not None:
            self._tables[key], self._staged[key] = (
                table,
                self._staging.addition_to(table.home, add_tables),
            )
            return
        self._staged[key] = self._staging.path_for(path)
        with self._staging.scratch(path) as rehearsal:
            require_fit(
                Path(path), kind, rehearsal, run.context.willLoadLayerOnCompletion(path), run
            )
