"""Real QGIS, started once, with short ways to make layers and to run algorithms."""

import headless
import numpy as np
import rasterio

headless.start()

import processing  # noqa: E402
from qgis.core import (  # noqa: E402
    NULL,  # noqa: F401
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

POIS = f"{headless.HELSINKI}|layername=pois"
STREETS = f"{headless.HELSINKI}|layername=streets"
X, Y = 500_000, 5_500_000


class Log(QgsProcessingFeedback):
    def __init__(self, cancel_at=None):
        super().__init__()
        self.lines, self.warnings, self.percents = [], [], []
        self.progressChanged.connect(self.percents.append)
        if cancel_at is not None:
            self.progressChanged.connect(lambda percent: percent >= cancel_at and self.cancel())

    def pushInfo(self, line):
        self.lines.append(line)

    def pushWarning(self, line):
        self.warnings.append(line)

    def reportError(self, line, fatal=False):
        self.lines.append(line)

    @property
    def text(self):
        return "\n".join(self.lines + self.warnings)


def run(name, log=None, context=None, **parameters):
    return processing.run(f"kde:{name}", parameters, feedback=log or Log(), context=context)


def layer(kind, rows, fields="", crs="EPSG:32633"):
    """Each row is a WKT, or a WKT and the fields' values. `fields` is like "w:double,n:string"."""
    declared = "".join(f"&field={field}" for field in fields.split(",") if field)
    made = QgsVectorLayer(f"{kind}?crs={crs}{declared}", "made", "memory")
    features = []
    for row in rows:
        wkt, *values = row if isinstance(row, tuple) else (row,)
        features.append(QgsFeature(made.fields()))
        features[-1].setAttributes(values)
        if wkt:
            features[-1].setGeometry(QgsGeometry.fromWkt(wkt))
    assert made.dataProvider().addFeatures(features)[0]
    return made


def point(east, north):
    return f"Point ({X + east} {Y + north})"


def line(*offsets):
    return f"LineString ({', '.join(f'{X + east} {Y + north}' for east, north in offsets)})"


def square(west, south, side):
    corners = [(0, 0), (side, 0), (side, side), (0, side), (0, 0)]
    ring = line(*((west + east, south + north) for east, north in corners))
    return f"Polygon ({ring.removeprefix('LineString ')})"


def saved(source, path):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    context = QgsProject.instance().transformContext()
    assert not QgsVectorFileWriter.writeAsVectorFormatV3(source, str(path), context, options)[0]
    return QgsVectorLayer(str(path), path.stem)


def values(path):
    with rasterio.open(path) as file:
        return bands_of(file, float)


def bands_of(file, dtype):
    bands = file.read(out_dtype=dtype)
    if file.nodata is not None:
        bands[bands == file.nodata] = np.nan
    return bands if len(bands) > 1 else bands[0]


def column(source, name):
    source = QgsVectorLayer(source) if isinstance(source, str) else source
    return [feature[name] for feature in source.getFeatures()]


def coordinates(source):
    source = QgsVectorLayer(source) if isinstance(source, str) else source
    points = (feature.geometry().asPoint() for feature in source.getFeatures())
    return np.array([(each.x(), each.y()) for each in points])
