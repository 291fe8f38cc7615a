"""kde:importpoints"""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessingParameterCrs

from ..core.model.options import COORDINATE_SHIFTS
from .base import KdeAlgorithm
from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.run import Run
from .framework.translation import tr
from .reading import settings
from .reading.tables import read_table_points
from .reading.vectors import read_points
from .writing.outputs import Outputs


class ImportPoints(KdeAlgorithm):
    ID = "importpoints"
    GROUP = "preparation"
    TAGS = ("csv", "excel", "xlsx", "table", "import", "gcj-02", "bd-09", "amap", "baidu")

    def displayName(self) -> str:
        return tr("Import points from a table")

    def paragraphs(self) -> list[str]:
        return [
            tr("Turns a table, such as a CSV file or a workbook, into points."),
            tr(
                "The encoding, the separator, the header and the coordinate columns are detected, "
                "and the log says what was found. Rows with no usable position are counted. The "
                "density algorithms read tables in the same way, so this is needed only to settle "
                "a doubt or to keep the points."
            ),
            tr(
                "Coordinates from Chinese web maps are shifted by hundreds of metres, and their "
                "numbers do not show it. They are converted only if you or the column names say so."
            ),
        ]

    def parameters(self) -> list[make.Parameter]:
        return [
            make.points(
                "INPUT",
                tr("Table"),
                tr("Text, a workbook, a ZIP or a loaded layer, with one point in each row."),
            ),
            make.field(
                "X_FIELD",
                tr("X or longitude field (detected if blank)"),
                tr("A column with both coordinates goes here alone if the longitude comes first."),
            ),
            make.field(
                "Y_FIELD",
                tr("Y or latitude field (detected if blank)"),
                tr("A column with both coordinates goes here alone if the latitude comes first."),
            ),
            make.described(
                QgsProcessingParameterCrs("CRS", tr("CRS"), None, True),
                tr("The CRS of the numbers. Blank is WGS 84 longitude and latitude."),
            ),
            make.choice(
                "COORDINATES",
                tr("Coordinates are"),
                tr("GCJ-02 and BD-09 coordinates are converted to WGS 84."),
                [tr("As the CRS says"), tr("GCJ-02 (AMap, Tencent)"), tr("BD-09 (Baidu)")],
            ),
            *make.advanced(
                make.text(
                    "ENCODING",
                    tr("Encoding (detected if blank)"),
                    tr("A name such as UTF-8, GBK or cp1250."),
                ),
                shared.suspect_rows(),
            ),
            make.vector_output(
                "OUTPUT",
                tr("Points"),
                tr("One point for each usable row, with its fields."),
                make.POINTS,
            ),
        ]

    def numbers(self) -> dict[str, str]:
        return shared.feature_counts()

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from .. import core
        from ..core.crs.systems import as_crs
        from ..core.interop.layers import Layer
        from ..core.tables.points import Hints

        shift = run.choice("COORDINATES", COORDINATE_SHIFTS)
        hints = Hints(run.text("X_FIELD"), run.text("Y_FIELD"), run.inputs.get("CRS"), shift)
        if hints == Hints() and not run.text("ENCODING"):
            points = read_points(run, "INPUT", with_ids=True)
        else:
            points = read_table_points(run, "INPUT", {}, hints, run.text("ENCODING"))
        layer = Layer(points.features, as_crs(points.crs), line=points.line)
        found = core.read_points(layer, feedback=run, suspect_rows=settings.suspect_rows(run))
        outputs.vector("OUTPUT", points.copy(np.unique(found.rows)), run.computing())
        return {"FEATURES_USED": found.features_used, "FEATURES_SKIPPED": found.features_skipped}
