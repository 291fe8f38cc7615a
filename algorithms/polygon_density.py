"""kde:polygondensity"""

from __future__ import annotations

from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.run import Run
from .framework.translation import tr
from .reading.vectors import read_rings
from .shape_density import ShapeDensity
from .writing.outputs import Outputs


class PolygonDensity(ShapeDensity):
    ID = "polygondensity"
    TAGS = ("heatmap", "polygons", "buildings", "parcels", "census", "population")

    def displayName(self) -> str:
        return tr("Polygon density")

    def paragraphs(self) -> list[str]:
        return [
            tr(
                "Makes a heatmap of buildings, parcels or census counts, without reducing them to "
                "centroids."
            ),
            tr(
                "Each polygon's weight is spread evenly over its area, and then smoothed. By "
                "default a cell holds polygons (or weight) per km². With floor area or residents "
                "as the weight, it holds those."
            ),
            tr(
                "The weight must be an amount, such as people, and not a rate. In a large census "
                "tract people are spread over lakes and fields too."
            ),
        ]

    def own_parameters(self) -> tuple[make.Parameter, list[make.Parameter]]:
        help = tr("Polygons in any CRS. Invalid ones are repaired.")
        return make.source("INPUT", tr("Polygons"), help, make.POLYGONS), shared.barriers()

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from ..core import polygon_density

        return self.estimate(polygon_density, read_rings, run, outputs)
