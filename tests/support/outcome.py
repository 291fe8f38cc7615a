"""All that a run gave, as numbers in metres, so that any two runs can be compared."""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsProcessingException, QgsProject, QgsVectorLayer

from . import gis
from .ground import METRES, UTM, Telling, qgis_crs

_SIZES = {"m": 1, "km": 1e3, "ft": 0.3048, "mi": 1609.344, "ha": 1e4, "acre": 4046.8564224}
_AREAS = ["km²", "m²", "ha", "mi²", "acre", "ft²"]  # by AREA_UNIT
_LENGTHS = ["km", "m", "mi", "ft"]  # by LENGTH_UNIT
_IN_DISTANCE_UNIT = re.compile(r".*(RADIUS|PIXEL_SIZE|DISTANCE|\.radius|\.sd|\.dm)")
_DAYS = {"day": 1, "hour": 1 / 24, "minute": 1 / 1440, "week": 7, "year": 365.25}  # by TIME_UNIT
_UNIT = rf"(.*?) ?(?:(?:per |/)(\S+))?(?: per ({'|'.join(_DAYS)}))?"
_NAMES_OF_ROWS = ("source_id", "lon", "lat", "a", "b", "r", "g", "t", "group", "group_a", "group_b")


@dataclass(frozen=True)
class Outcome:
    """`numbers` has an array for each number, raster and field. It is empty after a refusal."""

    numbers: dict
    log: gis.Log
    refusal: str = ""

    def differences(self, other, within=3e-4, ignoring=()):
        """The names of what differs by more than this share of its largest value."""
        names = sorted({*self.numbers, *other.numbers} - set(ignoring))
        pairs = ((name, self.numbers.get(name), other.numbers.get(name)) for name in names)
        return [name for name, one, two in pairs if not agree(one, two, within)]

    @property
    def said(self):
        """The figures in the log, but for those that name a place or a CRS."""
        lines = self.log.text.splitlines()
        text = " ".join(
            line for line in lines if not re.search("CRS|Coordinates|Results|Table:", line)
        )
        text = re.sub(r"Mean centre: \S+ \S+", "", text).replace(",", "")
        return [float(number) for number in re.findall(r"\d+(?:\.\d+)?(?:e-?\d+)?", text)]


def agree(one, other, within):
    if one is None or other is None or one.shape != other.shape:
        return False
    size = np.nanmax(np.abs(one), initial=0)
    return np.allclose(one, other, rtol=0, atol=within * size, equal_nan=True)


def outcome(case, telling=Telling()):  # noqa: B008
    """Only the plain telling is asked for again, and to keep the others would take gigabytes."""
    return _plain(case) if telling == Telling() else run(case, telling)


@cache
def _plain(case):
    return run(case, Telling())


def log_of(case, telling):
    return _attempt(case.name, case.parameters(telling))[1].text


def _attempt(name, parameters):
    log = gis.Log()
    try:
        return gis.run(name, log, **parameters), log, ""
    except QgsProcessingException as error:
        assert "Traceback" not in str(error)
        return {}, log, str(error)


def run(case, telling):
    parameters, numbers = case.parameters(telling), {}
    results, log, refusal = _attempt(case.name, parameters)
    if refusal:
        return Outcome({}, log, refusal)
    for key, value in results.items():
        if isinstance(value, QgsVectorLayer):
            numbers.update(_columns(key, value))
        elif str(value).endswith(".tif"):
            numbers.update(_cells(key, value))
        elif str(value).endswith(".html"):
            numbers[key] = np.ones(1)
        else:
            numbers[key] = np.array([value], float)
    per = _AREAS[parameters.get("AREA_UNIT", 0)]
    if case.has("LENGTH_UNIT"):
        per = _LENGTHS[parameters.get("LENGTH_UNIT", 0)]
    for name in numbers:
        if name == "USED_TIME_RADIUS":
            numbers[name] *= list(_DAYS.values())[parameters.get("TIME_UNIT", 0)]
        elif _IN_DISTANCE_UNIT.fullmatch(name):
            numbers[name] *= METRES[parameters.get("DISTANCE_UNIT", 0)]
        elif name.endswith("density") or (name.endswith("peak") and case.has("LENGTH_UNIT")):
            numbers[name] /= _size(per)
    return Outcome(numbers, log)


def _size(unit):
    return _SIZES[unit[:-1]] ** 2 if unit.endswith("²") else _SIZES.get(unit, 1)


@cache
def _to_utm(wkt):
    return QgsCoordinateTransform(qgis_crs(wkt), qgis_crs(UTM), QgsProject.instance()).transform


def _offset(wkt, x, y):
    place = _to_utm(wkt)(x, y)
    return [place.x() - gis.X, place.y() - gis.Y]


def _cells(key, path):
    """The values are converted by the unit that the file states, which checks that too."""
    with gis.rasterio.open(path) as file:
        above, below, time = re.fullmatch(_UNIT, file.units[0]).groups("")
        corners = [_offset(file.crs.to_wkt(), *file.bounds[at : at + 2]) for at in (0, 2)]
        values = gis.bands_of(file, np.float32)
    values *= _size(above) / _size(below) / _DAYS.get(time, 1)
    return {key: values, f"{key}.place": np.array(corners)}


def _columns(key, layer):
    """The rows are sorted by their place."""
    features, wkt = list(layer.getFeatures()), layer.crs().toWkt()
    names = [each.name() for each in layer.fields() if each.name() not in _NAMES_OF_ROWS]
    columns = dict(zip(layer.fields().names(), zip(*(each.attributes() for each in features))))
    found = {
        name: np.array(
            [np.nan if type(v) is type(gis.NULL) else v for v in columns.get(name, ())], float
        )
        for name in names
    }
    if layer.isSpatial() and features:
        centres = (each.geometry().centroid().asPoint() for each in features)
        found["place"] = np.array([_offset(wkt, each.x(), each.y()) for each in centres])
        order = np.argsort(found["place"] @ [1, np.pi], kind="stable")
        found = {name: values[order] for name, values in found.items()}
    return {f"{key}.{name}": values for name, values in found.items()}
