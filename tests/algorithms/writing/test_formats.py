"""Every vector output in every format that QGIS offers: loaded and styled, or refused at once."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateTransform,
    QgsGeometry,
    QgsProcessingException,
    QgsRectangle,
    QgsRenderContext,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from support import gis, spy
from support.ground import UTM, Telling, every_algorithm, qgis_crs

from kernel_density.algorithms.framework.features import VectorData
from kernel_density.algorithms.writing import sinks
from kernel_density.core.model.feedback import QUIET

SINKS = [
    pytest.param(case, each.name(), id=f"{case}-{each.name()}")
    for case in every_algorithm()
    for each in case.algorithm.destinationParameterDefinitions()
    if each.type() == "sink"
]
EVERYDAY = {"gpkg", "csv", "geojson", "json", "gml", "sqlite", "xlsx", "ods"}
WITH_SHAPES = {"shp", "SHP", "fgb", "tab", "mif"}
# GDAL's other reader of KML sees no fields.
WITH_SHAPES |= {"kml"} if gdal.GetDriverByName("LIBKML") else set()
COARSE = {"PIXEL_SIZE": 100, "LIXEL_LENGTH": 400, "RADIUS": 400}


def is_drawn(layer):
    context, renderer = QgsRenderContext(), layer.renderer().clone()
    renderer.startRender(context, layer.fields())
    drawn = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        drawn.append(renderer.willRenderFeature(feature, context))
    renderer.stopRender(context)
    return any(drawn)


@pytest.mark.parametrize(("case", "key"), SINKS)
def test_every_format(case, key, tmp_path, project):
    if key == "OUTPUT_SIGNIFICANT":
        case = case.changed(OUTPUT_SIGNIFICANT="memory:", SIMULATIONS=9, ALPHA=0.9)
    values = (case if case.name == "attributedensity" else case.changed(**COARSE)).parameters(
        Telling()
    )
    expected = gis.run(case.name, **values)[key]
    styles = set()
    must_work = EVERYDAY | (WITH_SHAPES if expected.isSpatial() else {"dbf"})
    for suffix in sorted(
        {*QgsVectorFileWriter.supportedFormatExtensions(), "dbf", "gdb", *must_work}
    ):
        folder, log = tmp_path / suffix, gis.Log()
        folder.mkdir()
        path = folder / f"out.{suffix}"
        try:
            gis.processing.runAndLoadResults(
                case.algorithm, {**values, key: str(path)}, feedback=log
            )
        except QgsProcessingException as error:
            assert suffix not in must_work, str(error)
            assert "End its name in" in str(error) and "Close any program" not in str(error)
            assert not log.percents and not list(folder.iterdir())
            continue
        (layer,) = [each for each in project.mapLayers().values() if str(path) in each.source()]
        assert layer.featureCount() == expected.featureCount(), suffix
        if layer.isSpatial() and expected.isSpatial():
            styles.add(layer.renderer().type())
            assert is_drawn(layer), suffix
            found = next(layer.getFeatures()).geometry()
            found.transform(QgsCoordinateTransform(layer.crs(), qgis_crs(UTM), project))
            assert 0 <= found.distance(everything(expected)) < 1, suffix
        elif expected.isSpatial():
            assert "can hold no geometry" in log.text, suffix
        project.removeAllMapLayers()
    assert len(styles) == expected.isSpatial()


def everything(layer):
    return QgsGeometry.collectGeometry([feature.geometry() for feature in layer.getFeatures()])


def test_a_script_for_a_database_is_written_if_it_need_not_load(tmp_path):
    gis.run("searchradius", INPUT=gis.POIS, OUTPUT_CENTER=str(tmp_path / "centre.sql"))
    assert "CREATE TABLE" in (tmp_path / "centre.sql").read_text()


@pytest.mark.parametrize("name", ["new.gpkg", "old.gpkg|layername=lixels"])
def test_a_geopackage_has_its_spatial_index(name, tmp_path):
    gis.saved(gis.layer("Point", [gis.point(0, 0)]), tmp_path / "old.gpkg")
    points, streets = (
        gis.layer("Point", [gis.point(9, 0)]),
        gis.layer("LineString", [gis.line((0, 0), (90, 0))]),
    )
    written = gis.run(
        "networkdensity",
        INPUT=points,
        NETWORK=streets,
        RADIUS=30,
        OUTPUT_LINES=str(tmp_path / name),
    )
    layer = QgsVectorLayer(written["OUTPUT_LINES"])
    assert layer.hasSpatialIndex() == layer.SpatialIndexPresence.SpatialIndexPresent


@pytest.mark.parametrize("is_fast", [True, False])
@pytest.mark.parametrize("kind", ["Point", "LineString"])
def test_an_index_built_in_one_go_is_sound_and_follows_edits(kind, is_fast, tmp_path, monkeypatch):
    monkeypatch.setattr(sinks, "_LARGE", 0)
    slowly = spy.calls(monkeypatch, sinks, "_index_slowly")
    if not is_fast:
        monkeypatch.setattr(sinks, "copy_index", lambda *_: False)
    xy = np.random.default_rng(0).uniform(0, 1000, (3000, 2))
    shapes = [gis.point(*at) if kind == "Point" else gis.line(at, at + 1e-3) for at in xy]
    made, path = gis.layer(kind, [*shapes, None]), tmp_path / "it's.gpkg"
    data = VectorData(made.fields(), made.wkbType(), made.crs(), made.getFeatures(), len(xy) + 1)
    sinks.write_file(path, data, QUIET)
    assert list(tmp_path.iterdir()) == [path] and bool(slowly) != is_fast
    layer = QgsVectorLayer(str(path))
    assert layer.hasSpatialIndex() == layer.SpatialIndexPresence.SpatialIndexPresent
    layer.dataProvider().deleteFeatures(list(range(1, 101)))
    box = QgsRectangle(gis.X + 100, gis.Y + 300, gis.X + 400, gis.Y + 350)
    inside = np.flatnonzero(((xy > [100, 300]) & (xy < [400, 350])).all(axis=1)) + 1
    assert sorted(each.id() for each in layer.getFeatures(box)) == inside[inside > 100].tolist()
    del layer
    with closing(sqlite3.connect(path)) as database:
        check = "SELECT rtreecheck('rtree_it''s_geom'), count(*) FROM \"rtree_it's_geom\""
        assert database.execute(check).fetchall() == [("ok", 2900)]
