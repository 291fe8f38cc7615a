"""kde:localmean"""

from __future__ import annotations

from .base import KdeAlgorithm
from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.run import Run
from .framework.translation import tr
from .reading import settings
from .reading.vectors import read_points
from .writing import styles
from .writing.outputs import Outputs


class LocalMean(KdeAlgorithm):
    ID = "localmean"
    GROUP = "analysis"
    TAGS = ("mean", "average", "smooth", "price", "interpolate", "nadaraya-watson")

    def displayName(self) -> str:
        return tr("Local mean")

    def paragraphs(self) -> list[str]:
        return [
            tr("Maps the average of a field, such as prices or ages, around each place."),
            tr(
                "A cell holds the mean of the points within the radius, the nearer counting more, "
                "in the field's own unit. It is NoData where no point is near. Least-squares "
                "cross-validation finds the radius that best predicts each value from the others."
            ),
            tr(
                "Where points are few, the map shows one or two of them, however unusual they are. "
                "Look at the point density beside it."
            ),
        ]

    def parameters(self) -> list[make.Parameter]:
        return [
            shared.points(tr("Points")),
            make.field(
                "VALUE_FIELD",
                tr("Value field"),
                tr("The numbers to average. They may be stored as text."),
                optional=False,
            ),
            shared.weight_field(
                tr(
                    "How much each point counts in the mean, such as a flat's floor area. Blank "
                    "counts each once."
                )
            ),
            shared.radius(),
            shared.pixel_size(),
            shared.distance_unit(),
            shared.kernel(),
            *make.advanced(
                shared.radius_rule(),
                shared.radius_factor(),
                *shared.study_area(),
                *shared.barriers(),
                *shared.placement(),
                *shared.projection(),
                shared.tolerance(
                    tr(
                        "The largest error of any cell, as a share of the values' range. Use a "
                        "number from 0 to 0.1; it is never above 0.001."
                    ),
                    1e-3,
                ),
                shared.suspect_rows(),
            ),
            make.raster_output(
                "OUTPUT", tr("Local mean"), tr("A GeoTIFF, in the field's own unit.")
            ),
        ]

    def numbers(self) -> dict[str, str]:
        return shared.surface_numbers()

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from ..core import local_mean

        arguments = settings.density_arguments(run)
        points = read_points(run, "INPUT", "VALUE_FIELD", "WEIGHT_FIELD")
        surface = local_mean(
            points.features,
            points.numbers["VALUE_FIELD"],
            name=run.text("VALUE_FIELD"),
            weights=points.numbers.get("WEIGHT_FIELD"),
            crs=points.crs,
            feedback=run.computing(),
            **arguments,
        )
        outputs.raster("OUTPUT", surface, styles.quantity)
        return settings.surface_results(run, surface)
