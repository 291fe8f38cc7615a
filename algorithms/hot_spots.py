"""kde:hotspots"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterRasterLayer, QgsWkbTypes

from ..core.model.messages import Message
from ..core.model.options import LEVEL_TYPES
from .base import KdeAlgorithm
from .framework import parameters as make
from .framework import shared_parameters as shared
from .framework.crs import to_qgis
from .framework.features import Column, point_wkb, polygon_wkb, polygons_wkb, vector_data
from .framework.run import Run
from .framework.translation import tr
from .reading import settings
from .reading.rasters import read_blocks
from .reading.vectors import read_points
from .writing import styles
from .writing.outputs import Outputs

if TYPE_CHECKING:
    from ..core.analysis.hotspots import Spot


class HotSpots(KdeAlgorithm):
    ID = "hotspots"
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
            *make.advanced(shared.suspect_rows()),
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
        blocks = read_blocks(run, "INPUT")
        points = None if run.raw("POINTS") is None else read_points(run, "POINTS")
        if points is None:
            run.warn_unused(["SUSPECT_ROWS"], Message("there are no points to count"))
        spots = hot_spots(
            blocks,
            levels=levels,
            level_type=level_type,
            points=None if points is None else points.features,
            crs=None if points is None else points.crs,
            feedback=run.computing(until=0.95),
            suspect_rows=settings.suspect_rows(run),
        )

        crs, kinds = to_qgis(blocks.grid.crs), QgsWkbTypes.Type
        kind, shapes = kinds.Polygon, (polygon_wkb(spot.parts[0]) for spot in spots)
        if any(len(spot.parts) > 1 for spot in spots):
            kind, shapes = kinds.MultiPolygon, (polygons_wkb(spot.parts) for spot in spots)
        widest_first = sorted(levels, reverse=level_type == "volume" or blocks.p_values)
        style = styles.spots(widest_first, "" if level_type == "value" else "%", blocks.p_values)
        outputs.vector("OUTPUT", vector_data(kind, crs, shapes, _columns(spots)), run, style)
        if outputs.wants("OUTPUT_PEAKS"):
            peaks = spots.peaks
            shapes = (point_wkb(spot.peak_xy) for spot in peaks)
            layer = vector_data(kinds.Point, crs, shapes, _columns(peaks))
            outputs.vector("OUTPUT_PEAKS", layer, run, styles.markers)
        return {}


def _columns(spots: Sequence[Spot]) -> dict[str, Column]:
    from ..core.analysis.hotspots import FIELDS

    return {name: (kind, [getattr(spot, name) for spot in spots]) for name, kind in FIELDS.items()}
