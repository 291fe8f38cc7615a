"""kde:polygondensity"""

from __future__ import annotations

from ..core.model.messages import Message
from ..core.model.options import SPREAD_RULES
from .base import KdeAlgorithm
from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.run import Run
from .framework.translation import tr
from .reading import settings
from .reading.vectors import read_rings
from .writing.outputs import Outputs


class PolygonDensity(KdeAlgorithm):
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

    def parameters(self) -> list[make.Parameter]:
        return [
            make.source(
                "INPUT",
                tr("Polygons"),
                tr("Polygons in any CRS. Invalid ones are repaired."),
                make.POLYGONS,
            ),
            shared.weight_field(),
            shared.group_field(),
            shared.radius(),
            shared.pixel_size(),
            shared.distance_unit(),
            shared.kernel(),
            shared.output_value(),
            shared.area_unit(),
            *make.advanced(
                shared.radius_rule(SPREAD_RULES),
                shared.radius_factor(),
                shared.group_radius(),
                *shared.study_area(),
                *shared.barriers(),
                *shared.placement(),
                *shared.projection(),
                shared.tolerance(),
                shared.suspect_rows(),
            ),
            shared.density_output(),
            shared.groups_page(),
        ]

    def numbers(self) -> dict[str, str]:
        return shared.surface_numbers()

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from ..core import polygon_density

        settings.require_groups_for_page(run)
        arguments = settings.density_arguments(run)
        polygons = read_rings(run, "INPUT", "WEIGHT_FIELD", "GROUP_FIELD")
        surface = polygon_density(
            polygons.features,
            weights=polygons.numbers.get("WEIGHT_FIELD"),
            crs=polygons.crs,
            feedback=run.computing(),
            **arguments,
            **settings.group_arguments(run, polygons.cells),
        )
        title = Message("{layer} by {field}", layer=polygons.name, field=run.text("GROUP_FIELD"))
        outputs.density(surface, title)
        return settings.surface_results(run, surface)
