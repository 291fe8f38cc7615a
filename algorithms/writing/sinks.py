"""Puts features into a new vector file, or into any sink that Processing has made."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureSink,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ...core.files.gdal import gdal_session
from ...core.files.staging import cannot_write, require_room
from ...core.model.feedback import Feedback, checkpoint
from ...core.model.messages import KdeError, Message
from ..framework.features import VectorData

_BATCH = 5_000
# Above this, building a GeoPackage's index takes longer than all the rest and cannot be cancelled.
_MOST_INDEXED = 200_000


def vector_driver(path: str | Path) -> str:
    driver = QgsVectorFileWriter.driverForExtension(Path(path).suffix)
    if not driver:
        raise KdeError(
            "{name} is in no vector format that QGIS can write. End its name in .gpkg.",
            name=Path(path).name,
        )
    return driver


def write_file(path: Path, data: VectorData, feedback: Feedback) -> None:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = vector_driver(path), "UTF-8"
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(options.driverName)
    options.layerOptions = _layer_options(options.driverName, data, feedback)
    writer = QgsVectorFileWriter.create(
        str(path), data.fields, data.wkb_type, data.crs, QgsCoordinateTransformContext(), options
    )
    try:
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise cannot_write(path.name, OSError(writer.errorMessage()))
        fill(writer, data, path.name, feedback)
    finally:
        with gdal_session():  # QGIS does not report a failure to close
            sip.delete(writer)
    require_room(path)


def fill(sink: QgsFeatureSink, data: VectorData, path: str, feedback: Feedback) -> None:
    add, quickly = sink.addFeature, QgsFeatureSink.Flag.FastInsert
    for done, feature in enumerate(data.features):
        if done % _BATCH == 0:
            checkpoint(feedback, done / data.count)
        if not add(feature, quickly):
            raise cannot_write(path, OSError(sink.lastError()))
    sink.flushBuffer()


def _layer_options(driver: str, data: VectorData, feedback: Feedback) -> list[str]:
    options = dict(each.split("=", 1) for each in QgsVectorFileWriter.defaultLayerOptions(driver))
    if driver == "GPKG" and data.fields.lookupField("fid") >= 0:
        options["FID"] = "row_fid"  # or that field would be the key, and fail on any repeat
    if driver == "GPKG" and data.count > _MOST_INDEXED:
        options["SPATIAL_INDEX"] = "NO"
        feedback.info(
            Message(
                "To save time, this large layer has no spatial index. “Create spatial index” "
                "adds one."
            )
        )
    if driver == "CSV" and data.wkb_type != QgsWkbTypes.Type.NoGeometry:
        options["GEOMETRY"] = "AS_WKT"
    return [f"{key}={value}" for key, value in options.items()]
