"""Which of QGIS's vector formats a name means, and whether that can hold an output."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.model.feedback import QUIET, Feedback
from ...core.model.messages import KdeError, Message
from ..framework import parameters as make
from ..framework.features import vector_data
from .sinks import vector_driver, write_file

_WELL_KNOWN = ("GPKG", "ESRI Shapefile", "FlatGeobuf", "GeoJSON", "CSV")
_CRS = "EPSG:32633"  # projected, since some formats take any numbers for degrees
_SAMPLES = {
    make.POINTS: "Point (5e5 55e5)",
    make.LINES: "LineString (5e5 55e5, 501e3 5501e3)",
    make.POLYGONS: "Polygon ((5e5 55e5, 501e3 55e5, 501e3 5501e3, 5e5 55e5))",
}
_MARK = 0.625


def require_fit(
    path: Path, kind: int, rehearsal: Path, will_load: bool, feedback: Feedback
) -> None:
    """Refuse now what would fail later, by writing one feature to `rehearsal` and reading it back.

    kind: the output's kind of geometry, as its parameter gives it.
    """
    name, driver, sample = path.name, vector_driver(path), _SAMPLES.get(kind)
    if path.suffix.lower() in (".dbf", ".shx") and (sample or path.with_suffix(".shp").exists()):
        raise KdeError("{name} would be one part of a shapefile. End its name in .shp.", name=name)
    if driver == "ESRI Shapefile" and not sample:
        raise KdeError(
            "{name} would be a shapefile with no shapes. End its name in .csv or .dbf.", name=name
        )
    if driver in _WELL_KNOWN and (sample or driver != "FlatGeobuf"):
        return
    shape = QgsGeometry.fromWkt(sample or "")
    data = vector_data(
        shape.wkbType() if sample else QgsWkbTypes.Type.NoGeometry,
        QgsCoordinateReferenceSystem(_CRS if sample else ""),
        [shape.asWkb().data()],
        {"rank": (int, [1]), "density": (float, [_MARK])},
    )
    try:
        write_file(rehearsal, data, QUIET)
    except (KdeError, OSError) as error:
        reason = error.message.values.get("reason") if isinstance(error, KdeError) else None
        raise _unfit(name, driver, " ".join(str(reason or error).split())) from error

    layer = QgsVectorLayer(str(rehearsal), "", "ogr")
    found = next(layer.getFeatures(), None) if layer.isValid() else None
    if driver == "PGDUMP" and not will_load:  # a script for a database, which nothing opens
        return
    if found is None:
        raise _unfit(name, driver, Message("QGIS cannot open what it writes"))
    place = layer.fields().lookupField("density")
    if place < 0 or not str(found[place]).startswith(str(_MARK)):
        raise _unfit(name, driver, Message("it would lose the fields"))
    if sample and not found.hasGeometry():
        feedback.warn(
            Message("{name} can hold no geometry, so only the fields are written.", name=name)
        )
    elif sample and not layer.crs().isValid():
        feedback.warn(Message("{name} cannot store its CRS, so set that by hand.", name=name))
    elif sample and not _lies_on(found.geometry(), layer.crs(), shape):
        raise _unfit(name, driver, Message("it would put the features in the wrong place"))


def _lies_on(found: QgsGeometry, crs: QgsCoordinateReferenceSystem, sample: QgsGeometry) -> bool:
    context = QgsCoordinateTransformContext()
    try:
        found.transform(QgsCoordinateTransform(crs, QgsCoordinateReferenceSystem(_CRS), context))
    except QgsCsException:
        return False
    return 0 <= found.distance(sample) < 1


def _unfit(name: str, driver: str, reason: str | Message) -> KdeError:
    return KdeError(
        "This output cannot be written as {name}, in the {format} format ({reason}). End its name "
        "in .gpkg.",
        name=name,
        format=driver,
        reason=reason,
    )
