"""kde:searchradius"""

from __future__ import annotations

from qgis.core import QgsWkbTypes

from .base import KdeAlgorithm
from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.crs import to_qgis
from .framework.features import point_wkb, vector_data
from .framework.run import Run
from .framework.translation import tr, translate
from .reading import settings
from .reading.vectors import read_points
from .writing import styles
from .writing.outputs import Outputs


class SearchRadius(KdeAlgorithm):
    ID = "searchradius"
    GROUP = "preparation"
    TAGS = ("bandwidth", "radius", "mean center", "standard distance", "cross-validation")

    def displayName(self) -> str:
        return tr("Search radius")

    def paragraphs(self) -> list[str]:
        return [
            tr("Finds a search radius for points, and reports what every rule would choose."),
            tr(
                "The radius is in the distance unit, for the chosen kernel. In a model, feed it "
                "to several density runs so that their maps can be compared."
            ),
            tr(
                "No rule knows your question. Rules of thumb merge separate clusters, and "
                "repeated coordinates pull cross-validation towards zero. Look at the report's "
                "maps before you decide."
            ),
        ]

    def parameters(self) -> list[make.Parameter]:
        return [
            shared.points(tr("Points")),
            shared.weight_field(),
            shared.radius_rule(),
            shared.distance_unit(),
            shared.kernel(),
            *make.advanced(shared.radius_factor(), *shared.projection(), shared.suspect_rows()),
            make.vector_output(
                "OUTPUT_CENTER",
                tr("Mean centre"),
                tr("One point, with the radius, the standard distance and the median distance."),
                make.POINTS,
                optional=True,
            ),
            make.report_output(
                tr("A page with every rule's radius, the cross-validation curves and small maps.")
            ),
        ]

    def numbers(self) -> dict[str, str]:
        return {
            "RADIUS": tr("Search radius"),
            "STANDARD_DISTANCE": tr("Standard distance (SD)"),
            "MEDIAN_DISTANCE": tr("Median distance (Dm)"),
            **shared.feature_counts(),
        }

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from ..core import search_radius
        from ..core.report.radius import radius_report

        points = read_points(run, "INPUT", "WEIGHT_FIELD")
        choice = search_radius(
            points.features,
            rule=settings.radius_rule(run),
            weights=points.numbers.get("WEIGHT_FIELD"),
            crs=points.crs,
            kernel=settings.kernel(run),
            projection=settings.projection(run),
            units=settings.units(run),
            feedback=run.computing(),
            suspect_rows=settings.suspect_rows(run),
        )
        radius, sd, dm = (
            settings.in_distance_unit(run, length)
            for length in (choice.radius, choice.standard_distance, choice.median_distance)
        )
        if outputs.wants("OUTPUT_HTML"):
            weight = run.text("WEIGHT_FIELD")
            page = radius_report(choice, points.name, weight, translate, run.computing())
            outputs.html("OUTPUT_HTML", page)
        if outputs.wants("OUTPUT_CENTER"):
            columns = {"radius": (float, [radius]), "sd": (float, [sd]), "dm": (float, [dm])}
            shapes, crs = [point_wkb(choice.centre)], to_qgis(choice.crs)
            centre = vector_data(QgsWkbTypes.Type.Point, crs, shapes, columns)
            outputs.vector("OUTPUT_CENTER", centre, run, styles.markers)
        return {
            "RADIUS": radius,
            "STANDARD_DISTANCE": sd,
            "MEDIAN_DISTANCE": dm,
            "FEATURES_USED": choice.features_used,
            "FEATURES_SKIPPED": choice.features_skipped,
        }
