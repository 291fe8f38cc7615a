"""Odd layers and combinations of parameters, thrown at every algorithm."""

import os
import re
from random import Random

import catalogue
import numpy as np
import pytest
from qgis.core import QgsApplication, QgsProcessingException
from support import gis
from support.ground import is_required

from kernel_density.algorithms.provider import ALGORITHMS

SEEDS = int(os.environ.get("KDE_SEEDS", 40))
# The longest stretch without a value, of each message that is more than a label.
SENTENCES = re.compile(
    "|".join(
        re.escape(max(re.split(r"{\w+}", sentence), key=len))
        for sentence in catalogue.source_sentences()
        if len(sentence) > 30
    )
)
PLACES = [(0, 0), (0, 0), (1e-7, 0), (50, 0), (100, 0), (300, 400), (-250, 90), (2000, 700)]
WEIGHTS = [1.0, 1.0, 2.0, 7.0, 0.0, -1.0, 0.25, 1e9, 1e-9, 1e300, None, float("nan"), float("inf")]
TIMES = [*(f"2024-03-{day} 8:00" for day in (11, 12, 12, 14, 15, 19, 30)), "1900-01-01", "x", None]
SYSTEMS = {  # each with the place of the offset 0, 0, and the size of a metre
    "EPSG:32633": (gis.X, gis.Y, 1),
    "EPSG:3857": (1e6, 9e6, 2),
    "EPSG:4326": (179.999, 60, 1e-5),
    "EPSG:4269": (-90, 0, 0.1),
    "": (0, 0, 1),
}
NUMBERS = {
    "PIXEL_SIZE": [1e-5, 40, 1e7],
    "LIXEL_LENGTH": [1e-9, 30, 1e7],
    "RADIUS": [1e-6, 60, 900, 1e8],
    "SIMULATIONS": [3, 19, 10**6],
    "ALPHA": [0.05, 0.5, 0.9, 2],
    "NEIGHBOURS": [1, 2, 99],
    "TOLERANCE": [0, 0.1, 5],
    "AXIS_RATIO": [0, 0.5, 3],
}
TEXTS = {"ENCODING": ["utf-8"], "X_FIELD": [""], "Y_FIELD": [""], "LEVELS": ["100"]}


def odd_layer(random, kind, crs):
    x, y, metre = SYSTEMS[crs]
    size = {"Point": 1, "LineString": 3, "Polygon": 4}[kind]
    rows = []
    for _ in range(random.choice([0, 1, 2, 3, *[5, 8, 40] * 4])):
        offsets = random.choices(PLACES, k=size)
        offsets += offsets[:1] * (kind == "Polygon")
        text = ", ".join(f"{x + metre * east} {y + metre * north}" for east, north in offsets)
        wkt = f"Polygon (({text}))" if kind == "Polygon" else f"{kind} ({text})"
        time = TIMES[(len(text) + len(rows)) % len(TIMES)]
        rows.append((random.choice([wkt] * 9 + [None]), random.choice([3.0] * 30 + WEIGHTS), time))
    return gis.layer(kind, rows, "w:double,t:string", crs)


def odd_value(random, definition, crs, files):
    name, kind = definition.name(), definition.type()
    if kind == "source":
        geometry = ["Point", "LineString", "Polygon"][definition.dataTypes()[0] % 5]
        return odd_layer(random, geometry, random.choice([crs] * 30 + list(SYSTEMS)))
    if kind == "enum":
        return random.randrange(len(definition.options()))
    choices = {
        "number": NUMBERS.get(name, [0, 0.5, 2, 30, 1e30]),
        "field": ["t"] * 9 + ["w"] if name == "TIME_FIELD" else ["w"],
        "band": [1, 2, 99],
        "crs": ["EPSG:3857", "EPSG:4326", "EPSG:32633"],
        "extent": ["0,1,0,1", "5,5,5,5", "14.99,15.01,49.64,49.66 [EPSG:4326]"],
        "raster": files[:2]
        if definition.description() != "Grouped raster"
        else [*files[2:3] * 4, files[0]],
        "file": [files[1], *files[3:] * 5],
        "string": TEXTS.get(name, []) * 6 + ["100", "0.001,50", "lon", "w", "gbk", "-1"],
    }
    return random.choice(choices.get(kind, ["TEMPORARY_OUTPUT"]))


class StopsLargeRuns(gis.Log):
    """A legal run on millions of cells is only slow, so cancel it."""

    def pushInfo(self, line):
        super().pushInfo(line)
        size = re.match(r"Raster: (\d+) × (\d+)|Lixels: (\d+)", line.replace(",", ""))
        if size and np.prod([float(side) for side in size.groups() if side]) > 1e6 / (
            20 if size[3] else 1
        ):
            self.cancel()


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    table = tmp_path_factory.mktemp("odd") / "table.csv"
    table.write_text("lon,lat,w\n15,49.65,1\n0,0,\n15.1,x,2\n")
    one = gis.layer("Point", [gis.point(0, 0)])
    rasters = [
        gis.run("pointdensity", INPUT=one, RADIUS=500, PIXEL_SIZE=50, METHOD=method)["OUTPUT"]
        for method in (0, 2)
    ]
    two = gis.layer("Point", [(gis.point(0, 0), "a"), (gis.point(90, 0), None)], "g:string")
    return [*rasters, gis.run("pointdensity", INPUT=two, GROUP_FIELD="g")["OUTPUT"], str(table)]


def check_result(results, parameters, log):
    for value in results.values():
        assert not isinstance(value, float) or np.isfinite(value)
        if str(value).endswith(".tif"):
            cells = gis.values(value)
            assert not np.isinf(cells).any()
            is_blank = np.isnan(cells).all() or (
                "CONTROLS" not in parameters and not np.nan_to_num(cells).any()
            )
            assert not is_blank or any("The raster is empty" in line for line in log.warnings)
    layers = [
        parameters[key] for key in ("INPUT", "CONTROLS") if hasattr(parameters.get(key), "id")
    ]
    if "FEATURES_USED" in results and layers:
        counted = results["FEATURES_USED"] + results["FEATURES_SKIPPED"]
        assert counted == sum(layer.featureCount() for layer in layers)


@pytest.mark.parametrize("name", [algorithm.ID for algorithm in ALGORITHMS])
def test_odd_input_ends_in_a_sound_result_or_in_one_of_our_sentences(name, files):
    """Even seeds change one parameter, and most of those must finish. Odd seeds change many."""
    algorithm = QgsApplication.processingRegistry().algorithmById(f"kde:{name}")
    definitions, finished = algorithm.parameterDefinitions(), [0, 0]
    required = list(filter(is_required, definitions))
    for seed in range(SEEDS):
        random, log = Random(seed), StopsLargeRuns()
        crs = random.choice(list(SYSTEMS))
        if (name, crs) == ("networkhotspots", "EPSG:4269"):
            crs = "EPSG:32633"  # no network runs on the globe, as network density's turn shows
        chosen = required + random.choices(definitions, k=random.randrange(8) if seed % 2 else 1)
        parameters = {each.name(): odd_value(random, each, crs, files) for each in chosen}
        if crs == "EPSG:4269" and name in ("linedensity", "polygondensity"):
            parameters.setdefault("PIXEL_SIZE", 300_000)  # on the globe, finer cells take seconds
        print(f"seed {seed}: {crs} {parameters}")
        try:
            results = gis.run(name, log, **parameters)
        except QgsProcessingException as error:
            assert SENTENCES.search(str(error))
            continue
        finished[seed % 2] += bool(results)
        check_result(results, parameters, log)
    assert finished[0] > SEEDS / 4 and finished[1] > 0
