"""Living in QGIS's process: its threads, its settings, and the libraries that it may lack."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsFeatureRequest, QgsProcessingContext, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt import sip
from support import gis
from support.child import python
from support.ground import GIVEN, Telling, every_algorithm

from kernel_density.algorithms.framework.libraries import install_advice


@pytest.mark.parametrize("case", every_algorithm(), ids=str)
def test_a_run_needs_no_layer_once_it_is_prepared(case, project, tmp_path):
    values = case.changed(STUDY_AREA=GIVEN, TEMPLATE=GIVEN).parameters(Telling())
    expected, layers = gis.run(case.name, **values), []
    for each in case.algorithm.parameterDefinitions():
        value = values.get(each.name())
        if value is not None and each.type() in ("source", "raster"):
            if isinstance(value, QgsVectorLayer):
                layers.append(value.materialize(QgsFeatureRequest()))
            else:
                layers.append(
                    (QgsVectorLayer if each.type() == "source" else QgsRasterLayer)(value)
                )
            values[each.name()] = project.addMapLayer(layers[-1]).id()
        elif each.isDestination() and (value or not each.flags() & each.Flag.FlagOptional):
            values[each.name()] = str(tmp_path / f"{each.name()}.{each.defaultFileExtension()}")
    algorithm, context, log = case.algorithm.create(), QgsProcessingContext(), gis.Log()
    context.setProject(project)
    assert algorithm.prepare(values, context, log)
    project.removeAllMapLayers()
    assert all(map(sip.isdeleted, layers))
    with ThreadPoolExecutor() as pool:
        found = pool.submit(algorithm.runPrepared, values, context, log).result()
    algorithm.postProcess(context, log)
    numbers = {key: value for key, value in expected.items() if isinstance(value, (int, float))}
    assert {key: found[key] for key in numbers} == pytest.approx(numbers)
    assert numbers or Path(found["OUTPUT"]).stat().st_size


def test_without_rasterio_every_raster_is_the_same_and_no_setting_is_left_changed(tmp_path):
    printed = python(f"""
import csv, json, locale, os, sys, types, warnings
import matplotlib, numpy, pyproj, scipy.signal, shapely.geometry
sys.modules["rasterio"] = types.ModuleType("only for the import by the tests' support")
from support import gis
from support.ground import GIVEN, Telling, every_algorithm
from osgeo import gdal, ogr, osr
sys.modules["rasterio"] = None

keys, set_option = set(), gdal.SetThreadLocalConfigOption
gdal.SetConfigOption = None
gdal.SetThreadLocalConfigOption = lambda key, value: keys.add(key) or set_option(key, value)

def settings():
    return repr([
        gdal.GetCacheMax(), [each.GetUseExceptions() for each in (gdal, ogr, osr)], os.getcwd(),
        csv.field_size_limit(), numpy.geterr(), dict(os.environ), locale.setlocale(locale.LC_ALL),
        dict.items(matplotlib.rcParams), sys.getrecursionlimit(), sys.getswitchinterval(),
        pyproj.network.is_network_enabled(), numpy.random.get_state()[1].sum(), warnings.filters,
    ])

before, results = settings(), dict()
for case in every_algorithm():
    values = case.changed(TEMPLATE=GIVEN, OUTPUT_HTML=GIVEN, GROUP_FIELD=GIVEN)
    values = values.parameters(Telling())
    for each in case.algorithm.destinationParameterDefinitions():
        if each.type() == "rasterDestination" and each.name() == "OUTPUT":
            values["OUTPUT"] = results[case.name] = {str(tmp_path)!r} + f"/{{case}}.tif"
    gis.run(case.name, **values)
gis.run("pointdensity", INPUT=str(gis.headless.HELSINKI.with_name("shops.xls")))
assert settings() == before, (before, settings())
assert keys and not any(map(gdal.GetConfigOption, keys))
print(json.dumps(results), flush=True)
""")
    written = json.loads(printed)
    assert len(written) >= 4
    for case in every_algorithm():
        if case.name in written:
            usual = gis.run(
                case.name, **case.changed(TEMPLATE=GIVEN, GROUP_FIELD=GIVEN).parameters(Telling())
            )
            with (
                gis.rasterio.open(usual["OUTPUT"]) as one,
                gis.rasterio.open(written[case.name]) as other,
            ):
                np.testing.assert_array_equal(one.read(), other.read())
                for part in ("crs", "transform", "units", "descriptions", "block_shapes"):
                    assert getattr(one, part) == getattr(other, part)
                assert (one.tags(), one.tags(1)) == (other.tags(), other.tags(1))


@pytest.mark.parametrize(
    ("platform", "variable", "command"),
    [
        ("win32", "ANY", "python -m pip install scipy numpy=="),
        ("darwin", "ANY", "MacOS/bin/pip3 install scipy numpy=="),
        ("linux", "FLATPAK_ID", "flatpak run --devel --command=pip3 org.qgis.qgis install --user"),
    ],
)
def test_advice_to_install_is_the_platforms_own(platform, variable, command, monkeypatch):
    monkeypatch.setattr(sys, "platform", platform)
    monkeypatch.setenv(variable, "set")
    assert command in install_advice(ImportError(name="scipy.fft"))
