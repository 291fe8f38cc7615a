"""One small town, from which any algorithm's parameters are filled in by their kind."""

from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from pyproj import CRS, Transformer
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsProcessing

from . import gis

UTM = "EPSG:32633"
# The same map as UTM's, so that the two differ by the unit alone.
US_FEET = "+proj=tmerc +lon_0=15 +k=0.9996 +x_0=500000 +datum=WGS84 +units=us-ft"
METRES = [1, 1000, 0.3048, 1609.344]  # by DISTANCE_UNIT
_RNG = np.random.default_rng(7)


def _points(count, spread):
    centres = _RNG.choice([[-250, -120], [180, 90], [60, 330]], count)
    return [xy[None] for xy in _RNG.normal(centres, spread)]


def _drawn(corners):
    """In short steps, which are straight in any CRS, and off the cells' borders."""
    steps = [np.linspace(start, end, 12)[:-1] for start, end in zip(corners, corners[1:])]
    return np.concatenate([*steps, corners[-1:]]) + [0.137, 0.291]


def _streets():
    """Some share a vertex, some only cross, and some stop 6 m short of another."""
    lines = [[(-700, y), (-15, y + 8), (640, y + 31)] for y in (-310, -95, 140, 395)]
    lines.append([(-15, y + 8) for y in (-310, -95, 140, 395)])
    lines += [[(x, -520), (x + 40, 600)] for x in (-330, 290)]
    lines.append([(140, 159.5), (150, 330)])
    return [_drawn(line) for line in lines]


_RINGS = [
    [(-520, -333), (31, -410), (-12, 470), (-461, 380)],
    [(31, -410), (433, -260), (395, 520), (-12, 470)],
]
SHAPES = {
    "Point": _points(45, 130),
    "LineString": _streets(),
    "Polygon": [_drawn([*ring, ring[0]]) for ring in _RINGS],
}
OTHER_POINTS = _points(60, 190)
_WALLS = [_drawn([(-300, 40), (-90, -60), (110, 210)])]
_SCRAP = _drawn([(150, 118), (260, 113)])
_PARCELS = [
    _drawn(xy + [(0, 0), (70, 9), (55, 61), (-8, 43), (0, 0)]) for xy in SHAPES["Point"][:9]
]


@dataclass(frozen=True)
class Telling:
    """A way to tell of the same ground.

    crs: of INPUT; `others` is that of the other layers, if it differs.
    repeated: each row of a weighted layer stands as many times as it weighs, and weighs 1.
    part: the rows of INPUT to take. `heavier` multiplies their weights.
    placeholder: each layer of points or lines has one more row, at 0°, 0°.
    """

    crs: str = UTM
    others: str = ""
    repeated: bool = False
    backwards: bool = False
    part: tuple = (None,)
    heavier: float = 1.0
    distance_unit: int = 0
    placeholder: bool = False


@dataclass(frozen=True)
class Case:
    """An algorithm with some parameters changed. Lengths are in metres, and GIVEN is made up."""

    name: str
    changes: dict = field(default_factory=dict)

    def __str__(self):
        return "-".join([self.name, *(f"{key}={value}" for key, value in self.changes.items())])

    def __hash__(self):
        return hash(str(self))

    @property
    def algorithm(self):
        return _algorithm(self.name)

    def has(self, key):
        return self.algorithm.parameterDefinition(key) is not None

    def changed(self, **more):
        """With those of the changes that the algorithm has parameters for."""
        return replace(self, changes={**self.changes, **{k: more[k] for k in more if self.has(k)}})

    def parameters(self, telling):
        values = {"DISTANCE_UNIT": telling.distance_unit} if self.has("DISTANCE_UNIT") else {}
        # The town is too small for any stretch to be significant at the usual level.
        lenient = {"SIMULATIONS": 19, "ALPHA": 0.9} if self.name == "networkhotspots" else {}
        changes = {**lenient, **self.changes}
        for definition in self.algorithm.parameterDefinitions():
            key, value = definition.name(), changes.get(definition.name())
            if definition.type() == "sink" and value is None and key != "OUTPUT_SIGNIFICANT":
                value = "memory:"
            if value is None and (is_required(definition) or key.endswith("WEIGHT_FIELD")):
                value = GIVEN
            if value == GIVEN:
                value = _given(self, definition, telling)
            elif is_length(definition) and value:
                value /= METRES[telling.distance_unit]
            if value is not None:
                values[key] = value
        return values


GIVEN = "given"


@cache
def _algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"kde:{name}")


def every_algorithm():
    provider = QgsApplication.processingRegistry().providerById("kde")
    return [Case(algorithm.name()) for algorithm in provider.algorithms()]


def is_required(definition):
    return not definition.checkValueIsAcceptable(definition.defaultValue())


def is_length(definition):
    return definition.type() == "number" and "distance unit" in definition.help()


@cache
def qgis_crs(crs):
    return QgsCoordinateReferenceSystem.fromWkt(CRS(crs).to_wkt())


@cache
def _from_utm(crs):
    return Transformer.from_crs(UTM, crs, always_xy=True).transform


def _placed(offsets, crs):
    return np.column_stack(_from_utm(crs)(*(offsets + [gis.X, gis.Y]).T.tolist())).tolist()


def _given(case, definition, telling):
    key, kind = definition.name(), definition.type()
    if case.name == "importpoints" and key == "INPUT":
        return _table(telling)
    if kind == "source":
        weights = [each for each in case.algorithm.parameterDefinitions() if _weighs(each, key)]
        return _layer(_geometry(definition), key, bool(weights), telling)
    if kind == "field":
        named = {"RADIUS_FIELD": "r", "GROUP_FIELD": "g", "TIME_FIELD": "t"}
        return "w" if key.endswith("WEIGHT_FIELD") else named.get(key, "v")
    if kind == "band":
        return 2
    if kind == "raster":
        return _raster(
            replace(telling, placeholder=False) if key == "INPUT" else Telling(telling.crs),
            "g" if case.name == "overlap" or "BAND" in case.changes else None,
        )
    if kind == "extent":
        return f"{gis.X - 400},{gis.X + 200},{gis.Y - 300},{gis.Y + 500} [{UTM}]"
    if kind == "crs":
        return "EPSG:4230" if key == "CRS" else "EPSG:3035"
    assert definition.isDestination(), f"say here how to fill in {key}"
    return QgsProcessing.TEMPORARY_OUTPUT


def _weighs(definition, layer):
    is_weight = definition.name().endswith("WEIGHT_FIELD")
    return is_weight and definition.parentLayerParameterName() == layer


def _geometry(definition):
    kinds = QgsProcessing.SourceType
    names = {kinds.TypeVectorLine: "LineString", kinds.TypeVectorPolygon: "Polygon"}
    return names.get(definition.dataTypes()[0], "Point")


def _rows(kind, key, weighted, telling):
    """Each row is its vertices, a weight, a radius, a value, a group and a time."""
    shapes = OTHER_POINTS if kind == "Point" and key != "INPUT" else SHAPES[kind]
    shapes = {"BARRIERS": _WALLS, "NETWORK": [*shapes, _SCRAP]}.get(key, shapes)
    if (kind, key) == ("Polygon", "INPUT"):
        shapes = _PARCELS
    unit, rows = METRES[telling.distance_unit], []
    for n, shape in enumerate(shapes):
        labels = "ab"[n // 2 % 2], f"{(13, 13, 5, 5, 9, 2, 11)[n % 7]}/3/2024 {n // 2 % 3 * 7}:00"
        radius, value = (120 + 37 * (n % 7)) / unit, 20 + 90 / (2 + n * 0.31)
        rows.append((shape, 1.0 + n * n % 5, radius, value, *labels))
    if key == "INPUT":
        rows = [(xy, w * telling.heavier, *more) for xy, w, *more in rows[slice(*telling.part)]]
    if weighted and telling.repeated:
        rows = [(xy, 1.0, *more) for xy, w, *more in rows for _ in range(int(w))]
    return rows[::-1] if telling.backwards else rows


@cache
def _layer(kind, key, weighted, telling):
    crs, rows = telling.crs if key == "INPUT" else telling.others or telling.crs, []
    for shape, *values in _rows(kind, key, weighted, telling):
        text = ", ".join(f"{x!r} {y!r}" for x, y in _placed(shape, crs))
        rows.append((f"Polygon (({text}))" if kind == "Polygon" else f"{kind} ({text})", *values))
    if telling.placeholder and (kind != "Polygon" or key == "INPUT"):
        ends = "0 0" if kind == "Point" else f"0 0, {text.rpartition(', ')[2]}"
        ends = f"(0 0, {text}, 0 0)" if kind == "Polygon" else ends
        rows.append((f"{kind} ({ends})", 1.0, 100.0, 1.0, *values[-2:]))
    layer = gis.layer(kind, rows, "w:double,r:double,v:double,g:string,t:string")
    layer.setCrs(qgis_crs(crs))
    return layer


@cache
def _raster(telling, groups):
    points = _layer("Point", "INPUT", True, telling)
    return gis.run("pointdensity", INPUT=points, RADIUS=150, PIXEL_SIZE=10, GROUP_FIELD=groups)[
        "OUTPUT"
    ]


@cache
def _table(telling):
    path = gis.headless.scratch() / f"ground-{abs(hash(telling))}.csv"
    lines = ["lon,lat,a,b,w"]
    for shape, weight, *_ in _rows("Point", "INPUT", False, telling):
        ((x, y),) = _placed(shape, telling.crs)
        lines.append(f"{x!r},{y!r},{x + 0.01!r},{y + 0.01!r},{weight}")
    path.write_text("\n".join(lines + ["0,0,0,0,1"] * telling.placeholder))
    path.with_suffix(".prj").write_text(CRS(telling.crs).to_wkt())
    return str(path)
