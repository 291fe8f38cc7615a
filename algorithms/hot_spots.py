"""kde:hotspots"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterBand, QgsProcessingParameterRasterLayer, QgsWkbTypes

from ..core.model.messages import Message
from ..core.model.options import LEVEL_TYPES
from .base import KdeAlgorithm
from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.crs import to_qgis
from .framework.features import (
    Column,
    point_wkb,
    polygon_data,
    vector_data,
)
from .framework.run import Run
from .framework.translation import tr
from .reading import settings
from .reading.rasters import read_raster
from .reading.vectors import read_points
from .writing import styles
from .writing.outputs import Outputs

if TYPE_CHECKING:
    from ..core.analysis.hotspots import Spot


class HotSpots(KdeAlgorithm):
    ID = "hotspots"
    GROUP = "analysis"
    TAGS = ("hotspot", "home range", "contour", "isopleth", "percent volume", "core area")

    def displayName(self) -> str:
        return tr("Hot spots")

    def paragraphs(self) -> list[str]:
        return [
            tr("Outlines and ranks the hot spots of a density raster."),
            tr(
                "The 50% level of volume is the smallest area that holds half of the density: "
                "the core area of ecology, as 95% is the home range. Each spot has its true area, "
                "its share of the volume (0 to 1), its peak, and its rank by share in its level."
            ),
            tr(
                "Percent of volume is not percent of the peak. Spots grow with the radius that "
                "made the raster, and are no test of significance."
            ),
        ]

    def parameters(self) -> list[make.Parameter]:
        return [
            make.described(
                QgsProcessingParameterRasterLayer("INPUT", tr("Density raster")),
                tr("From this plugin or any other tool, in any CRS."),
            ),
            make.text("LEVELS", tr("Levels"), tr("Numbers separated by commas."), "50,95"),
            make.choice(
                "LEVEL_TYPE",
                tr("Levels are"),
                tr(
                    "A share of the surface's volume, a share of its peak, or its own values. In "
                    "our p-value raster, the values up to a level are hot."
                ),
                [tr("Percent of volume"), tr("Percent of peak"), tr("Density values")],
            ),
            make.points(
                "POINTS",
                tr("Points to count"),
                tr("Fills the field count with the number of these points in each spot."),
                optional=True,
            ),
            *make.advanced(
                make.described(
                    QgsProcessingParameterBand("BAND", tr("Band"), None, "INPUT", True),
                    tr(
                        "Blank takes every band of a raster of groups or times, and names each in "
                        "the field group. Of any other raster it takes the first."
                    ),
                ),
                shared.suspect_rows(),
            ),
            make.vector_output(
                "OUTPUT",
                tr("Hot spots"),
                tr("One polygon for each connected spot and level."),
                make.POLYGONS,
            ),
            make.vector_output(
                "OUTPUT_PEAKS",
                tr("Peaks"),
                tr("The highest cell of each spot, once, with the fields of its narrowest spot."),
                make.POINTS,
                optional=True,
            ),
        ]

    def compute(self, run: Run, outputs: Outputs) -> dict[str, float]:
        from ..core import hot_spots
        from ..core.analysis.thresholds import checked_levels

        level_type = run.choice("LEVEL_TYPE", LEVEL_TYPES)
        levels = checked_levels(run.text("LEVELS"), level_type)
        raster = read_raster(run, "INPUT")
        points = None if run.raw("POINTS") is None else read_points(run, "POINTS")
        if points is None:
            run.warn_unused(["SUSPECT_ROWS"], Message("there are no points to count"))
        spots = hot_spots(
            raster,
            band=int(run.number("BAND")) if run.number("BAND") > 0 else None,
            levels=levels,
            level_type=level_type,
            points=None if points is None else points.features,
            crs=None if points is None else points.crs,
            feedback=run.computing(until=0.95),
            suspect_rows=settings.suspect_rows(run),
        )

        crs, kinds = to_qgis(spots.crs), QgsWkbTypes.Type
        widest_first = sorted(levels, reverse=level_type == "volume" or spots.p_values)
        style = styles.spots(widest_first, "" if level_type == "value" else "%", spots.p_values)
        names = list(dict.fromkeys(str(spot.group) for spot in spots))
        if raster.tags.get("KDE_BANDS") == "group" and len(names) > 1:
            style = styles.ranges(names)
        layer = polygon_data([spot.parts for spot in spots], crs, _columns(spots, spots.fields))
        outputs.vector("OUTPUT", layer, run, style)
        if outputs.wants("OUTPUT_PEAKS"):
            peaks = spots.peaks
            shapes = (point_wkb(spot.peak_xy) for spot in peaks)
            layer = vector_data(kinds.Point, crs, shapes, _columns(peaks, spots.fields))
            outputs.vector("OUTPUT_PEAKS", layer, run, styles.markers)
        return {}


def _columns(spots: Sequence[Spot], fields: dict[str, type]) -> dict[str, Column]:
    return {name: (kind, [getattr(spot, name) for spot in spots]) for name, kind in fields.items()}
