"""Odd layers and combinations of parameters, thrown at every algorithm."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qgis.core import QgsApplication, QgsProcessingException
from support import gis

from kernel_density.algorithms.provider import ALGORITHMS

PLACES = [(0, 0), (0, 0), (1e-7, 0), (50, 0), (100, 0), (300, 400), (-250, 90), (2000, 700)]
WEIGHTS = [1.0, 1.0, 2.0, 7.0, 0.0, -1.0, 0.25, 1e9, 1e-9, 1e300, None, float("nan"), float("inf")]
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
    "SIMULATIONS": [3, 10**6],
    "NEIGHBOURS": [1, 2, 99],
    "TOLERANCE": [0, 0.1, 5],
    "AXIS_RATIO": [0, 0.5, 3],
}


@st.composite
def odd_layer(draw, kind, crs):
    x, y, metre = SYSTEMS[crs]
    size = {"Point": 1, "LineString": 3, "Polygon": 4}[kind]
    rows = []
    for _ in range(draw(st.sampled_from([5, 8, 3, 2, 1, 0]))):
        offsets = draw(st.lists(st.sampled_from(PLACES), min_size=size, max_size=size))
        text = ", ".join(
            f"{x + metre * east} {y + metre * north}"
            for east, north in offsets + offsets[:1] * (size == 4)
        )
        wkt = f"Polygon (({text}))" if size == 4 else f"{kind} ({text})"
        rows.append(
            (draw(st.sampled_from([wkt] * 9 + [None])), draw(st.sampled_from([3.0] * 9 + WEIGHTS)))
        )
    return gis.layer(kind, rows, "w:double", crs)


def odd_value(definition, crs, files):
    name, kind = definition.name(), definition.type()
    if kind == "source":
        geometry = ["Point", "LineString", "Polygon"][definition.dataTypes()[0] % 5]
        return st.sampled_from([crs] * 9 + list(SYSTEMS)).flatmap(
            lambda own: odd_layer(geometry, own)
        )
    if kind == "enum":
        return st.integers(0, len(definition.options()) - 1)
    choices = {
        "number": NUMBERS.get(name, [0, 0.5, 2, 30, 1e30]),
        "field": ["w"],
        "crs": ["EPSG:3857", "EPSG:4326", "EPSG:32633"],
        "extent": ["0,1,0,1", "5,5,5,5", "14.99,15.01,49.64,49.66 [EPSG:4326]"],
        "raster": files[:2],
        "file": files[1:],
        "string": ["100", "0.001,50", "lon", "w", "gbk", "-1"],
    }
    return st.sampled_from(choices.get(kind, ["TEMPORARY_OUTPUT"]))


class StopsLargeRuns(gis.Log):
    """A legal run on millions of cells is only slow, so cancel it."""

    def pushInfo(self, line):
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
    return [*rasters, str(table)]


@pytest.mark.parametrize("name", [algorithm.ID for algorithm in ALGORITHMS])
@settings(max_examples=40)
@given(data=st.data())
def test_odd_input_ends_in_a_finite_result_or_a_sentence(name, data, files):
    definitions = (
        QgsApplication.processingRegistry().algorithmById(f"kde:{name}").parameterDefinitions()
    )
    crs = data.draw(st.sampled_from(list(SYSTEMS)))
    chosen = [each for each in definitions if not each.checkValueIsAcceptable(each.defaultValue())]
    chosen += data.draw(st.lists(st.sampled_from(definitions), max_size=5))
    parameters = {
        each.name(): data.draw(odd_value(each, crs, files), each.name()) for each in chosen
    }
    log = StopsLargeRuns()
    try:
        results = gis.run(name, log, **parameters)
    except QgsProcessingException as error:
        assert "Traceback" not in str(error) and str(error).rstrip().endswith(".")
        return
    for value in results.values():
        if isinstance(value, float):
            assert np.isfinite(value)
        elif str(value).endswith(".tif"):
            assert not np.isinf(gis.values(value)).any()
