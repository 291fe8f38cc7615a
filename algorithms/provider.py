"""The Toolbox entry that lists the algorithms."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .attribute_density import AttributeDensity
from .base import icon_path
from .framework.translation import tr
from .hot_spots import HotSpots
from .import_points import ImportPoints
from .line_density import LineDensity
from .local_mean import LocalMean
from .network_density import NetworkDensity
from .network_hot_spots import NetworkHotSpots
from .overlap import Overlap
from .point_density import PointDensity
from .polygon_density import PolygonDensity
from .relative_risk import RelativeRisk
from .search_radius import SearchRadius
from .space_time_density import SpaceTimeDensity
from .zone_density import ZoneDensity

ALGORITHMS = (
    PointDensity,
    LineDensity,
    PolygonDensity,
    NetworkDensity,
    SpaceTimeDensity,
    SearchRadius,
    AttributeDensity,
    HotSpots,
    Overlap,
    RelativeRisk,
    NetworkHotSpots,
    LocalMean,
    ZoneDensity,
    ImportPoints,
)


class KdeProvider(QgsProcessingProvider):
    ID = "kde"

    def id(self) -> str:
        return self.ID

    def name(self) -> str:
        return tr("Kernel Density")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self.ID)

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """QGIS 4's spelling of the method above."""
        return [("GTiff", "tif"), ("GTiff", "tiff")]

    def defaultRasterFileExtension(self) -> str:
        return "tif"
