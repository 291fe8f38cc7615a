"""kde:zonedensity"""

from __future__ import annotations

from ..core.model.feedback import Stage
from ..core.model.messages import Message
from .base import KdeAlgorithm
from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.crs import to_core
from .framework.features import VectorData, with_columns
from .framework.run import Run
from .framework.translation import render, tr
from .reading import settings
from .reading.vectors import read_points, read_polygons
from .writing import styles
from .writing.outputs import Outputs


class ZoneDensity(KdeAlgorithm):
    ID = "zonedensity"
    GROUP = "analysis"
    TAGS = ("zones", "polygons", "districts", "choropleth", "count points")

    def displayName(self) -> str:
        return tr("Density by zone")

    def paragraphs(self) -> list[str]:
        return [
            tr("Gives each polygon its plain count and density of points, beside smoothed ones."),
            tr(
                "count is the weight inside the zone, and kde_count the part of the density "
                "surface that lies over it. density and kde_density divide them by the zone's "
                "area. Where the two differ, points crowd along the zone's border."
            ),
            tr(
                "Smoothing carries weight out across the zones' outer edge. To keep the total, "
                "set the zones as the study area too, with the Jones-Diggle correction."
            ),
        ]

    def parameters(self) -> list[make.Parameter]:
        return [
            shared.points(tr("Points")),
            make.source("ZONES", tr("Zones"), tr("Polygons in any CRS."), make.POLYGONS),
            shared.weight_field(),
            shared.radius(),
            shared.distance_unit(),
            shared.kernel(),
            shared.area_unit(),
            *make.advanced(
                shared.radius_rule(),
                shared.radius_factor(),
                shared.pixel_size(),
                *shared.study_area(),
                *shared.barriers(),
                *shared.projection(),
                shared.tolerance(),
                shared.suspect_rows(),
            ),
            make.vector_output(
                "OUTPUT",
                tr("Zones with density"),
                tr("The zones, with the fields count, density, kde_count and kde_density."),
                make.POLYGONS,
            ),
        ]

    def numbers(self) -> dict[str, str]:
        return shared.surface_numbers()

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from ..core.api.zone_density import FIELDS, zone_density

        arguments = settings.density_arguments(run)
        points, zones = read_points(run, "INPUT", "WEIGHT_FIELD"), read_polygons(run, "ZONES")
        table = zone_density(
            points.features,
            zones.wkb,
            zones_crs=to_core(zones.crs),
            weights=points.numbers.get("WEIGHT_FIELD"),
            crs=points.crs,
            feedback=run.computing(until=0.9),
            **arguments,
        )
        columns = {name: getattr(table, name) for name in FIELDS}
        fields, features = with_columns(zones.features, zones.fields, columns)
        for old, new in zip(zones.fields.names(), fields.names()):
            if old != new:
                run.info(Message("The zones' own field “{old}” is now “{new}”.", old=old, new=new))
        layer = VectorData(fields, zones.wkb_type, zones.crs, features, len(zones.features))
        style = styles.zones(table.kde_density, render(arguments["units"].label()))
        outputs.vector("OUTPUT", layer, Stage(run, 0.9, 1), style)
        return settings.surface_results(run, table.surface)
