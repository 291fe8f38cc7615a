"""What saved models and scripts depend on. Add to these tables; never change an entry."""

import inspect
import sys

import pytest
from qgis.core import QgsApplication
from support import gis
from support.ground import Telling, every_algorithm
from support.spy import calls

from kernel_density import core

RULES = ["ArcGIS", "ArcGIS with", "Normal", "Improved", "Likelihood", "Least-squares"]
METHODS = ["Automatic", "Planar", "Geodesic"]
ENUMS = {  # how each option's label begins, by number
    "DISTANCE_UNIT": ["Metres", "Kilometres", "Feet", "Miles"],
    "KERNEL": [
        "Quartic",
        "Triangular",
        "Uniform",
        "Triweight",
        "Epanechnikov",
        "Gaussian",
        "Exponential",
        "Tricube",
        "Cosine",
    ],
    "OUTPUT_VALUE": ["Raw", "Density", "Expected", "Probability"],
    "AREA_UNIT": [
        "Square kilo",
        "Square metres",
        "Hectares",
        "Square miles",
        "Acres",
        "Square feet",
    ],
    "RADIUS_RULE": RULES,
    "METHOD": METHODS,
    "EDGE_CORRECTION": ["None", "Cut", "Jones", "Reflection"],
    "ADAPTIVE": [
        "Fixed",
        "Abramson",
        "k-th neighbour of each point",
        "k-th neighbour of each cell",
    ],
    "NORM": ["Euclidean", "Manhattan", "Maximum"],
    "SPLIT_RULE": ["Equal-split continuous", "Equal-split discontinuous", "Shortest"],
    "LENGTH_UNIT": ["Kilometres", "Metres", "Miles", "Feet"],
    "CONNECT": ["At shared", "At every"],
    "BANDWIDTH_RULE": ["Silverman", "Normal", "Improved", "Likelihood"],
    "BOUNDARY": ["Reflection", "Cut", "Transformation"],
    "LEVEL_TYPE": ["Percent of volume", "Percent of peak", "Density"],
    "CONTROLS_ARE": ("Automatic", "A sample", "The whole population"),
    "SUSPECT_ROWS": ("Skip", "Keep"),
    "MEASURE": ["Log", "Cases", "Difference"],
    "GROUP_RADIUS": ["One for all", "Each group"],
    "TIME_UNIT": ["Days", "Hours", "Minutes", "Weeks", "Years"],
    "TIME_CORRECTION": ["None", "Cut"],
    "BARRIER_RULE": ["Keep", "Shortest"],
    "SMALL_PIECES": ["Prefer", "Always"],
    "CYCLE": ["None", "Day", "Week", "Year"],
    "COORDINATES": ["As the CRS", "GCJ-02", "BD-09"],
}
OWN_ENUMS = {
    "linedensity": {"RADIUS_RULE": RULES[:3]},
    "polygondensity": {"RADIUS_RULE": RULES[:3]},
    "networkdensity": {"ADAPTIVE": ENUMS["ADAPTIVE"][:2], "METHOD": METHODS[:2]},
    "networkhotspots": {"METHOD": METHODS[:2]},
}

RADIUS = (
    "INPUT WEIGHT_FIELD DISTANCE_UNIT=0 KERNEL=0 RADIUS_RULE=0 RADIUS_FACTOR=1 TARGET_CRS METHOD=0 "
    "SUSPECT_ROWS=0"
)
SURFACE = f"{RADIUS} RADIUS PIXEL_SIZE OUTPUT"
PLANAR = f"{SURFACE} AREA_UNIT=0 TOLERANCE=0.0001 STUDY_AREA EDGE_CORRECTION=1"
GROUPS = "GROUP_FIELD GROUP_RADIUS=0 OUTPUT_HTML"
BARRIERS = "BARRIERS BARRIER_RULE=0"
STREETS = (
    "NETWORK SPLIT_RULE=0 LIXEL_LENGTH SNAP_DISTANCE LENGTH_UNIT=0 CONNECT=0 JOIN_TOLERANCE=0 "
    "SMALL_PIECES=0 OUTPUT_UNSNAPPED"
)
COUNTS = "FEATURES_USED FEATURES_SKIPPED"
USED = f"OUTPUT USED_RADIUS USED_PIXEL_SIZE {COUNTS}"
ALGORITHMS = {  # the parameters with their defaults, and the outputs
    "pointdensity": (
        f"{PLANAR} EXTENT TEMPLATE OUTPUT_VALUE=1 RADIUS_FIELD ADAPTIVE=0 NEIGHBOURS NORM=0 "
        f"AXIS_RATIO=1 ANGLE=0 DECAY=0 {GROUPS} {BARRIERS}",
        f"{USED} OUTPUT_HTML",
    ),
    "linedensity": (f"{PLANAR} EXTENT TEMPLATE OUTPUT_VALUE=1 {GROUPS}", f"{USED} OUTPUT_HTML"),
    "spacetimedensity": (
        f"{PLANAR} EXTENT TEMPLATE OUTPUT_VALUE=1 TIME_FIELD TIME_FORMAT TIME_RADIUS TIME_STEP "
        "TIME_UNIT=0 START END TIME_CORRECTION=1 CYCLE=0 OUTPUT_HTML",
        f"{USED} USED_TIME_RADIUS OUTPUT_HTML",
    ),
    "polygondensity": (
        f"{PLANAR} EXTENT TEMPLATE OUTPUT_VALUE=1 {GROUPS} {BARRIERS}",
        f"{USED} OUTPUT_HTML",
    ),
    "localmean": (
        f"{SURFACE} VALUE_FIELD TOLERANCE=0.001 STUDY_AREA EDGE_CORRECTION=1 EXTENT TEMPLATE "
        f"{BARRIERS}",
        USED,
    ),
    "networkhotspots": (
        f"{RADIUS} RADIUS {STREETS} EXPOSURE_FIELD SIMULATIONS=199 SEED=1 ALPHA=0.05 OUTPUT",
        f"OUTPUT OUTPUT_UNSNAPPED USED_RADIUS {COUNTS}",
    ),
    "overlap": ("INPUT LEVEL=95 OUTPUT", "OUTPUT"),
    "networkdensity": (
        f"{SURFACE} EXTENT TEMPLATE {STREETS} ADAPTIVE=0 OUTPUT_LINES",
        f"{USED} OUTPUT_LINES OUTPUT_UNSNAPPED",
    ),
    "searchradius": (
        f"{RADIUS} OUTPUT_CENTER OUTPUT_HTML",
        f"RADIUS STANDARD_DISTANCE MEDIAN_DISTANCE OUTPUT_CENTER OUTPUT_HTML {COUNTS}",
    ),
    "attributedensity": (
        "INPUT FIELD WEIGHT_FIELD BANDWIDTH BANDWIDTH_RULE=0 KERNEL=5 LOWER UPPER BOUNDARY=0 "
        "OUTPUT OUTPUT_HTML",
        f"OUTPUT OUTPUT_HTML USED_BANDWIDTH {COUNTS}",
    ),
    "hotspots": (
        "INPUT LEVELS=50,95 LEVEL_TYPE=0 POINTS BAND SUSPECT_ROWS=0 OUTPUT OUTPUT_PEAKS",
        "OUTPUT OUTPUT_PEAKS",
    ),
    "relativerisk": (
        f"{PLANAR} EXTENT TEMPLATE CONTROLS CONTROL_WEIGHT_FIELD MEASURE=0 SIMULATIONS=0 SEED=1 "
        f"OUTPUT_P CONTROLS_ARE=0 ALPHA=0.05 OUTPUT_SIGNIFICANT {BARRIERS}",
        f"{USED} OUTPUT_P OUTPUT_SIGNIFICANT",
    ),
    "zonedensity": (f"{PLANAR} ZONES {BARRIERS}", USED),
    "importpoints": (
        "INPUT X_FIELD Y_FIELD ENCODING CRS COORDINATES=0 SUSPECT_ROWS=0 OUTPUT",
        f"OUTPUT {COUNTS}",
    ),
}

OPTIONS = "weights crs radius pixel_size extent kernel"
CORE = {
    "point_density": f"xy {OPTIONS} tolerance executor adaptive study_area projection units "
    "feedback suspect_rows groups group_radius barriers",
    "space_time_density": "xy times weights crs radius time_radius time_step time_unit time_format "
    "start end time_correction cycle pixel_size extent kernel tolerance executor study_area "
    "projection units feedback suspect_rows",
    "overlap": "raster level feedback",
    "line_density": f"lines {OPTIONS} tolerance executor study_area projection units feedback "
    "suspect_rows groups group_radius",
    "network_density": f"xy network {OPTIONS} split_rule projection units feedback suspect_rows "
    "adaptive",
    "network_hot_spots": "xy network weights exposure crs radius kernel split_rule simulations "
    "seed alpha projection units feedback suspect_rows",
    "polygon_density": f"polygons {OPTIONS} tolerance executor study_area projection units "
    "feedback suspect_rows groups group_radius barriers",
    "local_mean": f"xy values name {OPTIONS} tolerance study_area barriers projection units "
    "feedback suspect_rows",
    "relative_risk": "cases controls weights control_weights crs control_crs measure simulations "
    "seed controls_are radius pixel_size extent kernel tolerance study_area projection units "
    "feedback suspect_rows barriers alpha",
    "zone_density": "xy zones weights crs zones_crs radius pixel_size kernel tolerance study_area "
    "projection units feedback suspect_rows barriers",
    "hot_spots": "raster levels level_type band points crs feedback suspect_rows",
    "search_radius": "xy rule weights crs kernel projection units feedback suspect_rows",
    "attribute_density": "values field weights lower upper boundary bandwidth kernel feedback",
    "read_points": "source x y crs coordinates encoding sheet feedback suspect_rows",
    "PointTable": "source x y weight",
    "ProgressBar": "log stream",
    "Adaptive": "mode neighbours",
    "Barriers": "lines crs rule",
    "Extent": "bounds crs",
    "Grid": "crs left top cell_width cell_height columns rows",
    "Kernel": "name norm axis_ratio angle decay",
    "Network": "lines crs connect join_tolerance snap_distance lixel_length ids small_pieces",
    "Projection": "method target_crs template",
    "RadiusRule": "name factor",
    "StudyArea": "polygons crs correction",
    "Units": "value area length distance",
}


def spelled(parameter):
    default = parameter.defaultValue()
    if isinstance(default, (int, float)):
        return f"{parameter.name()}={default:g}"
    return f"{parameter.name()}={default}" if isinstance(default, str) else parameter.name()


def test_the_algorithm_ids():
    provider = QgsApplication.processingRegistry().providerById("kde")
    assert {algorithm.name() for algorithm in provider.algorithms()} == set(ALGORITHMS)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_keys_defaults_and_enum_numbers(name):
    algorithm = QgsApplication.processingRegistry().algorithmById(f"kde:{name}")
    parameters, outputs = ALGORITHMS[name]
    assert set(map(spelled, algorithm.parameterDefinitions())) == set(parameters.split())
    assert {output.name() for output in algorithm.outputDefinitions()} == set(outputs.split())
    enums = {**ENUMS, **OWN_ENUMS.get(name, {})}
    for parameter in algorithm.parameterDefinitions():
        assert parameter.help().endswith(".")
        if parameter.type() == "enum":
            labels, starts = parameter.options(), enums[parameter.name()]
            assert len(labels) == len(starts) and all(map(str.startswith, labels, starts))
    assert not algorithm.icon().pixmap(24).isNull()


RESULTS = "Surface NetworkSurface RiskSurface HotSpots ZoneTable RadiusChoice Curve PointSet"
RESULTS += " Stack TimeStack Overlap BlackSpots RiskAreas"


def test_what_the_core_exports():
    others = f"Cancelled Feedback KdeError KdeWarning {RESULTS}"
    assert set(core.__all__) == {*CORE, *others.split()}
    for name, arguments in CORE.items():
        parameters = inspect.signature(getattr(core, name)).parameters
        assert list(parameters) == arguments.split()
        assert not name.islower() or "Any" not in str(inspect.signature(getattr(core, name)))


@pytest.mark.parametrize("case", every_algorithm(), ids=str)
def test_each_algorithm_calls_its_public_function(case, monkeypatch):
    names = {name.replace("_", ""): name for name in CORE} | {"importpoints": "read_points"}
    name = names[case.name]
    seen = calls(monkeypatch, sys.modules[getattr(core, name).__module__], name)
    gis.run(case.name, **case.parameters(Telling("EPSG:4326")))
    assert len(seen) == 1
