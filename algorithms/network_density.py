"""kde:networkdensity"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsWkbTypes

from ..core.model.feedback import Stage
from ..core.model.options import CONNECTIONS, SPLIT_RULES, SPREAD_RULES, Network
from .base import KdeAlgorithm
from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.crs import to_qgis
from .framework.features import VectorData, lines_wkb, vector_data
from .framework.run import Run
from .framework.translation import render, tr
from .reading import settings
from .reading.vectors import read_lines, read_points
from .writing import styles
from .writing.outputs import Outputs

if TYPE_CHECKING:
    from ..core.api.network_density import NetworkSurface


class NetworkDensity(KdeAlgorithm):
    ID = "networkdensity"
    TAGS = ("network", "nkde", "streets", "crashes", "accidents", "crime", "lixel")

    def displayName(self) -> str:
        return tr("Network density")

    def paragraphs(self) -> list[str]:
        return [
            tr("Spreads events such as crashes or shops along streets, instead of across blocks."),
            tr(
                "Values are events (or weight) per km of street. The streets are cut into short "
                "pieces, called lixels. Each has the density at its midpoint, the number of "
                "events expected on it, its length in metres and the id of its street."
            ),
            tr(
                "A gap between streets traps their events, and shows as a false hot "
                "spot: read the number of pieces in the log. One-way rules and traffic are not "
                "considered, so a busy street is not necessarily a dangerous one."
            ),
        ]

    def parameters(self) -> list[make.Parameter]:
        return [
            shared.points(tr("Events")),
            make.source(
                "NETWORK",
                tr("Network"),
                tr("Streets or other lines, in any CRS. They need not be split at junctions."),
                make.LINES,
            ),
            shared.weight_field(),
            shared.radius(),
            make.number(
                "LIXEL_LENGTH",
                tr("Lixel length (automatic if not set)"),
                tr(
                    "The longest piece of street in the output, in the distance unit. Use a "
                    "positive number, or leave it blank or 0 for about a tenth of the radius."
                ),
            ),
            shared.distance_unit(),
            shared.kernel(),
            make.choice(
                "LENGTH_UNIT",
                tr("Length unit"),
                tr("Densities are per this length of street."),
                [tr("Kilometres"), tr("Metres"), tr("Miles"), tr("Feet")],
            ),
            *make.advanced(
                *_joining(),
                shared.radius_rule(SPREAD_RULES),
                shared.radius_factor(),
                shared.pixel_size(),
                *shared.placement(),
                *shared.projection(geodesic=False),
                shared.suspect_rows(),
            ),
            make.raster_output(
                "OUTPUT", tr("Density"), tr("A GeoTIFF, with NoData off the network.")
            ),
            make.vector_output(
                "OUTPUT_LINES",
                tr("Lixels"),
                tr("Pieces of street with the fields density, expected, length and source_id."),
                make.LINES,
            ),
            make.vector_output(
                "OUTPUT_UNSNAPPED",
                tr("Events not snapped"),
                tr("The events that were too far from the network, and were left out."),
                make.POINTS,
                optional=True,
            ),
        ]

    def numbers(self) -> dict[str, str]:
        return shared.surface_numbers()

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from ..core import network_density

        arguments = settings.density_arguments(run)
        events = read_points(run, "INPUT", "WEIGHT_FIELD", with_ids=True)
        streets = read_lines(run, "NETWORK", with_ids=True)
        network = Network(
            streets.features,
            streets.crs,
            run.choice("CONNECT", CONNECTIONS),
            join_tolerance=settings.metres(run, "JOIN_TOLERANCE"),
            snap_distance=settings.metres(run, "SNAP_DISTANCE"),
            lixel_length=settings.metres(run, "LIXEL_LENGTH"),
            ids=streets.ids,
        )
        surface = network_density(
            events.features,
            network,
            weights=events.numbers.get("WEIGHT_FIELD"),
            crs=events.crs,
            split_rule=run.choice("SPLIT_RULE", SPLIT_RULES),
            feedback=run.computing(until=0.6),
            **arguments,
        )
        outputs.raster("OUTPUT", surface, styles.streets)
        style = styles.lixels(surface.lixels.density, render(surface.label))
        outputs.vector("OUTPUT_LINES", _lixel_layer(surface), Stage(run, 0.6, 1), style)
        if outputs.wants("OUTPUT_UNSNAPPED"):
            outputs.vector("OUTPUT_UNSNAPPED", events.copy(surface.unsnapped), run.reading)
        return settings.surface_results(run, surface)


def _joining() -> list[make.Parameter]:
    return [
        make.choice(
            "SPLIT_RULE",
            tr("Rule at junctions"),
            tr(
                "Continuous keeps the total, and is smooth across junctions. Discontinuous loses "
                "weight at dead ends. Shortest path overstates the density near junctions."
            ),
            SPLIT_RULES.values(),
        ),
        make.number(
            "SNAP_DISTANCE",
            tr("Snap distance (100 m if not set)"),
            tr(
                "Events farther than this from any line are left out and counted. Use a positive "
                "number in the distance unit, or leave it blank or 0 for 100 m."
            ),
        ),
        make.choice(
            "CONNECT",
            tr("Connect lines"),
            tr("Shared vertices suit OpenStreetMap, and keep a bridge apart from the road below."),
            [tr("At shared vertices"), tr("At every crossing")],
        ),
        make.number(
            "JOIN_TOLERANCE",
            tr("Join tolerance"),
            tr(
                "A dead end this near another line is joined to it. Use a positive number in the "
                "distance unit, or 0 to join none."
            ),
            0.0,
        ),
    ]


def _lixel_layer(surface: NetworkSurface) -> VectorData:
    lixels = surface.lixels
    columns = {
        "density": (float, lixels.density.tolist()),
        "expected": (float, lixels.expected.tolist()),
        "length": (float, lixels.length.tolist()),
        "source_id": (int, lixels.source_id.tolist()),
    }
    shapes = lines_wkb(lixels.xy, lixels.starts)
    return vector_data(QgsWkbTypes.Type.LineString, to_qgis(surface.grid.crs), shapes, columns)
