"""kde:networkdensity"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsWkbTypes

from ..core.model.feedback import Stage
from ..core.model.options import (
    ADAPTIVE_MODES,
    SPLIT_RULES,
    Adaptive,
)
from .base import KdeAlgorithm
from .framework import network_parameters as streets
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
    GROUP = "networks"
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
                "A gap between streets traps their events, and shows as a false hot spot: read "
                "the number of pieces in the log. One-way rules and traffic are not considered, "
                "so a busy street is not necessarily a dangerous one: see “Network hot spots”."
            ),
        ]

    def parameters(self) -> list[make.Parameter]:
        return [
            shared.points(tr("Events")),
            streets.network(),
            shared.weight_field(),
            shared.radius(),
            streets.lixel_length(),
            shared.distance_unit(),
            shared.kernel(),
            streets.length_unit(),
            *make.advanced(
                *streets.joining(),
                shared.radius_rule(),
                shared.radius_factor(),
                make.choice(
                    "ADAPTIVE",
                    tr("Adaptive radius"),
                    tr(
                        "Narrows the kernels where events crowd along the streets, and widens "
                        "them where they are sparse."
                    ),
                    [tr("Fixed"), tr("Abramson")],
                    optional=True,
                ),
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
            streets.unsnapped_output(),
        ]

    def numbers(self) -> dict[str, str]:
        return shared.surface_numbers()

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from ..core import network_density

        arguments = settings.density_arguments(run)
        events = read_points(run, "INPUT", "WEIGHT_FIELD", with_ids=True)
        network = settings.network(run, read_lines(run, "NETWORK", with_ids=True))
        surface = network_density(
            events.features,
            network,
            weights=events.numbers.get("WEIGHT_FIELD"),
            crs=events.crs,
            split_rule=run.choice("SPLIT_RULE", SPLIT_RULES),
            adaptive=Adaptive(run.choice("ADAPTIVE", ADAPTIVE_MODES)),
            feedback=run.computing(until=0.6),
            **arguments,
        )
        outputs.raster("OUTPUT", surface, styles.streets)
        style = styles.lixels(surface.lixels.density, render(surface.label))
        outputs.vector("OUTPUT_LINES", _lixel_layer(surface), Stage(run, 0.6, 1), style)
        if outputs.wants("OUTPUT_UNSNAPPED"):
            outputs.vector("OUTPUT_UNSNAPPED", events.copy(surface.unsnapped), run.reading)
        return settings.surface_results(run, surface)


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
