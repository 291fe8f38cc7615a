"""kde:overlap"""

from __future__ import annotations

from qgis.core import QgsProcessingParameterRasterLayer, QgsWkbTypes

from .base import KdeAlgorithm
from .framework import parameters as make
from .framework.crs import to_qgis
from .framework.features import vector_data
from .framework.run import Run
from .framework.translation import tr
from .reading.rasters import read_raster
from .writing.outputs import Outputs


class Overlap(KdeAlgorithm):
    ID = "overlap"
    GROUP = "analysis"
    TAGS = ("home range", "groups", "compare", "udoi", "bhattacharyya", "utilization")

    def displayName(self) -> str:
        return tr("Overlap of groups")

    def paragraphs(self) -> list[str]:
        return [
            tr("Measures how much every two groups of a density raster share their ground."),
            tr(
                "hr is the share of group a's region that b's covers, and phr the share of b's "
                "density that lies in a's region. vi, the volume in common, and ba, "
                "Bhattacharyya's affinity, run from 0 for no overlap to 1 for the same map. udoi "
                "is above 1 where both crowd in the same places."
            ),
            tr(
                "A larger radius raises every index, so compare only those made with one radius. "
                "Sharing ground does not mean being there at the same time."
            ),
        ]

    def parameters(self) -> list[make.Parameter]:
        return [
            make.described(
                QgsProcessingParameterRasterLayer("INPUT", tr("Grouped raster")),
                tr(
                    "From point or line density with a group field, or any with a band for each "
                    "group."
                ),
            ),
            make.number(
                "LEVEL",
                tr("Level (percent of volume)"),
                tr(
                    "How much of its density a group's region holds. Use a number above 0, up to "
                    "100."
                ),
                95.0,
            ),
            make.vector_output(
                "OUTPUT",
                tr("Overlap"),
                tr("A table with a row for each ordered pair of groups."),
                make.TABLE,
            ),
        ]

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from ..core import overlap

        found = overlap(
            read_raster(run, "INPUT"), level=run.number("LEVEL"), feedback=run.computing(0.95)
        )
        columns = {
            name: (
                str if name.startswith("group") else float,
                [None if each != each else each for each in values.tolist()],
            )
            for name, values in found.columns().items()
        }
        outputs.vector(
            "OUTPUT", vector_data(QgsWkbTypes.Type.NoGeometry, to_qgis(None), None, columns), run
        )
        return {}
