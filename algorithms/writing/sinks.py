"""Puts features into a new vector file, or into any sink that Processing has made."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureSink,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ...core.files.gdal import gdal_session
from ...core.files.spatial_index import copy_index
from ...core.files.staging import cannot_write, require_room
from ...core.model.feedback import Feedback, checkpoint
from ...core.model.messages import KdeError
from ..framework.features import VectorData

_BATCH = 5_000
_LARGE = 20_000  # features, from which building the spatial index in one go pays
# Where QGIS's own guess is a driver that only reads, or another form of the format.
_DRIVERS = {".json": "GeoJSON", ".mif": "MapInfo MIF", ".dbf": "DBF file"}
_OWN_COLUMNS = {
    "GPKG": {"FID": "fid", "GEOMETRY_NAME": "geom"},
    "SQLite": {"FID": "ogc_fid", "GEOMETRY_NAME": "geometry"},
}


def vector_driver(path: str | Path) -> str:
    suffix = Path(path).suffix.lower()
    driver = _DRIVERS.get(suffix) or QgsVectorFileWriter.driverForExtension(suffix)
    if not driver:
        raise KdeError(
            "{name} is in no vector format that QGIS can write. End its name in .gpkg.",
            name=Path(path).name,
        )
    return driver


def write_file(path: Path, data: VectorData, feedback: Feedback, table: str = "") -> None:
    """With `table`, add one of that name to the file."""
    is_large = data.count > _LARGE and data.wkb_type != QgsWkbTypes.Type.NoGeometry
    if not is_large or path.exists() or vector_driver(path) != "GPKG":
        _write(path, data, feedback, table)
        return
    name, twin = table or path.stem, path.with_name(f"twin-{path.name}")
    _write(path, data, feedback, name, ["SPATIAL_INDEX=NO"])
    _write(twin, replace(data, features=()), feedback, name)
    if not copy_index(path, twin):
        _index_slowly(path)
    twin.unlink()
    require_room(path)


def _index_slowly(path: Path) -> None:
    with gdal_session() as gdal:
        dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE)
        query = "SELECT CreateSpatialIndex('{}', '{}')"
        names = dataset.GetLayer(0).GetName(), dataset.GetLayer(0).GetGeometryColumn()
        dataset.ReleaseResultSet(
            dataset.ExecuteSQL(query.format(*(each.replace("'", "''") for each in names)))
        )
        del dataset


def _write(
    path: Path, data: VectorData, feedback: Feedback, table: str, more: Sequence[str] = ()
) -> None:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = vector_driver(path), "UTF-8"
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(options.driverName)
    if options.driverName == "SQLite" and data.wkb_type == QgsWkbTypes.Type.NoGeometry:
        options.datasourceOptions = ["METADATA=NO"]  # or it lists tables with geometry alone
    options.layerOptions = _layer_options(options.driverName, data, more)
    options.layerName = table or path.stem
    if table and path.exists():
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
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
    # A writer may add its usual extension to the name, or change its case.
    for made in () if path.exists() else path.parent.iterdir():
        if path.name.lower() in (made.name.lower(), made.stem.lower()):
            made.rename(path)
            break
    if not path.is_dir():
        require_room(path)


def fill(sink: QgsFeatureSink, data: VectorData, path: str, feedback: Feedback) -> None:
    add, quickly = sink.addFeature, QgsFeatureSink.Flag.FastInsert
    for done, feature in enumerate(data.features):
        if done % _BATCH == 0:
            checkpoint(feedback, done / data.count)
        if not add(feature, quickly):
            raise cannot_write(path, OSError(sink.lastError()))
    sink.flushBuffer()


def _layer_options(driver: str, data: VectorData, more: Sequence[str]) -> list[str]:
    options = dict(
        each.split("=", 1) for each in [*QgsVectorFileWriter.defaultLayerOptions(driver), *more]
    )
    # A field named as the key would be the key, and fail on any repeat. So with the geometry.
    taken = {name.lower() for name in data.fields.names()}
    for option, name in _OWN_COLUMNS.get(driver, {}).items():
        while name in taken:
            options[option] = name = f"row_{name}"
    if driver == "CSV" and data.wkb_type != QgsWkbTypes.Type.NoGeometry:
        options.update(GEOMETRY="AS_WKT", CREATE_CSVT="YES")  # which keeps the types and the CRS
    return [f"{key}={value}" for key, value in options.items()]
