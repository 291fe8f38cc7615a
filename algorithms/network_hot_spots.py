"""kde:networkhotspots"""

from __future__ import annotations

from qgis.core import QgsWkbTypes

from ..core.model.options import SPLIT_RULES
from .base import KdeAlgorithm
from .framework import network_parameters as streets
from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.crs import to_qgis
from .framework.features import multiline_wkb, vector_data
from .framework.run import Run
from .framework.translation import tr
from .reading import settings
from .reading.vectors import read_lines, read_points
from .writing import styles
from .writing.outputs import Outputs


class NetworkHotSpots(KdeAlgorithm):
    ID = "networkhotspots"
    GROUP = "networks"
    TAGS = ("network", "black spots", "crashes", "accidents", "significance", "monte carlo")

    def displayName(self) -> str:
        return tr("Network hot spots")

    def paragraphs(self) -> list[str]:
        return [
            tr(
                "Ranks the stretches of street that have more events than chance, or than "
                "traffic, explains."
            ),
            tr(
                "count is the events on a stretch, expected their number by chance, peak its "
                "highest density, and length is in metres. p holds for the whole network: where "
                "there is no cluster, about one run in twenty reports any stretch at 0.05."
            ),
            tr(
                "Without an exposure field, a street that is merely busy is a hot spot, and so "
                "may be a junction. The radius sets the size of the stretches that are found."
            ),
        ]

    def parameters(self) -> list[make.Parameter]:
        return [
            shared.points(tr("Events")),
            streets.network(),
            make.field(
                "EXPOSURE_FIELD",
                tr("Exposure field"),
                tr(
                    "Such as each street's traffic. Chance then follows length times exposure. "
                    "Lines with no positive number are not tested, and their events are skipped "
                    "and counted."
                ),
                layer="NETWORK",
            ),
            shared.weight_field(),
            shared.radius(),
            shared.distance_unit(),
            shared.alpha(),
            make.number(
                "SIMULATIONS",
                tr("Simulations"),
                tr(
                    "How often to scatter the events by chance. Use a whole number up to 99,999; "
                    "999 give p-values down to 0.001."
                ),
                199,
                whole=True,
            ),
            *make.advanced(
                shared.seed(),
                streets.lixel_length(),
                shared.kernel(),
                streets.length_unit(),
                *streets.joining(),
                shared.radius_rule(),
                shared.radius_factor(),
                *shared.projection(geodesic=False),
                shared.suspect_rows(),
            ),
            make.vector_output(
                "OUTPUT",
                tr("Significant stretches"),
                tr("Lines with the fields rank, length, count, expected, peak and p."),
                make.LINES,
            ),
            streets.unsnapped_output(),
        ]

    def numbers(self) -> dict[str, str]:
        return {"USED_RADIUS": tr("Search radius used"), **shared.feature_counts()}

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from ..core import network_hot_spots
        from ..core.analysis.black_spots import FIELDS

        arguments = settings.density_arguments(run)
        events = read_points(
            run, "INPUT", "WEIGHT_FIELD", with_ids=outputs.wants("OUTPUT_UNSNAPPED")
        )
        lines = read_lines(run, "NETWORK", "EXPOSURE_FIELD")
        spots = network_hot_spots(
            events.features,
            settings.network(run, lines),
            weights=events.numbers.get("WEIGHT_FIELD"),
            exposure=lines.numbers.get("EXPOSURE_FIELD"),
            crs=events.crs,
            split_rule=run.choice("SPLIT_RULE", SPLIT_RULES),
            simulations=int(run.number("SIMULATIONS")),
            seed=int(run.number("SEED")),
            alpha=run.number("ALPHA"),
            feedback=run.computing(until=0.95),
            **arguments,
        )
        columns = {name: (kind, getattr(spots, name).tolist()) for name, kind in FIELDS.items()}
        layer = vector_data(
            QgsWkbTypes.Type.MultiLineString,
            to_qgis(spots.crs),
            map(multiline_wkb, spots.lines),
            columns,
        )
        outputs.vector("OUTPUT", layer, run, styles.significant(lines=True))
        if outputs.wants("OUTPUT_UNSNAPPED"):
            outputs.vector("OUTPUT_UNSNAPPED", events.copy(spots.unsnapped), run.reading)
        return {
            "USED_RADIUS": settings.in_distance_unit(run, spots.radius),
            "FEATURES_USED": spots.features_used,
            "FEATURES_SKIPPED": spots.features_skipped,
        }
