"""kde:importpoints"""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingParameterCrs, QgsProcessingParameterFile

from ..core.model.options import COORDINATE_SHIFTS
from ..core.tables.table import read_table
from .base import KdeAlgorithm
from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.run import Run
from .framework.translation import tr
from .reading import settings
from .reading.sources import TableFile, table_file
from .reading.tables import as_layer, stated_crs
from .writing.outputs import Outputs


class ImportPoints(KdeAlgorithm):
    ID = "importpoints"
    TAGS = ("csv", "excel", "xlsx", "table", "import", "gcj-02", "bd-09", "amap", "baidu")

    def displayName(self) -> str:
        return tr("Import points from a table")

    def paragraphs(self) -> list[str]:
        return [
            tr("Turns a CSV, TSV, TXT or XLSX table into points."),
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
        kinds = f"{tr('Tables')} (*.csv *.tsv *.txt *.xlsx);;{tr('All files')} (*.*)"
        return [
            make.described(
                QgsProcessingParameterFile("INPUT", tr("Table"), fileFilter=kinds),
                tr("A CSV, TSV, TXT or XLSX file with one point in each row."),
            ),
            make.text(
                "X_FIELD",
                tr("X or longitude field (detected if blank)"),
                tr("A column with both coordinates goes here alone if the longitude comes first."),
            ),
            make.text(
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
                )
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
        from ..core.tables.points import Hints, table_points

        file = table_file(run.text("INPUT")) or TableFile(Path(run.text("INPUT")))
        x_field, y_field = run.text("X_FIELD"), run.text("Y_FIELD")
        wanted = list(filter(None, (x_field, y_field)))
        table = read_table(file.path, run.reading, run.text("ENCODING"), wanted, file.sheet)
        crs = settings.crs_parameter(run, "CRS") or stated_crs(file)
        hints = Hints(x_field, y_field, crs, run.choice("COORDINATES", COORDINATE_SHIFTS))
        points = table_points(table, hints, run)
        rows = points.usable_rows(run)
        outputs.vector("OUTPUT", as_layer(points, rows.owner), run.computing())
        return {"FEATURES_USED": rows.used_count, "FEATURES_SKIPPED": rows.skipped_count}
