"""Groups and times from real layers, and the ways to leaf through the result."""

import json

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    Qgis,
    QgsDateTimeRange,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingFeatureSourceDefinition,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QSize, Qt, QTime
from support import gis
from support.spy import calls

from kernel_density.algorithms.reading import vectors

ROWS = [
    {"kind": "b", "tag": 2**60 + 1, "day": "1850-01-05", "at": "2024-03-25T12:00:00+02:00"},
    {"kind": None, "tag": None, "day": None, "at": None},
    {"kind": "a", "tag": 2**60, "day": "1850-01-07", "at": "2024-03-25T05:00:00-05:00"},
    {"kind": "b", "tag": 2**60 + 1, "day": "1850-01-06", "at": "2024-03-25T15:00:00+02:00"},
]
SIZES = {"RADIUS": 100, "PIXEL_SIZE": 10, "OUTPUT_VALUE": 2}


def totals(path):
    with gis.rasterio.open(path) as file:
        return dict(zip(file.descriptions, file.read().sum(axis=(1, 2)).round(2).tolist()))


@pytest.fixture(params=["geojson", "gpkg", "fgb", "shp"])
def source(request, tmp_path):
    features = [
        {
            "type": "Feature",
            "properties": row,
            "geometry": {"type": "Point", "coordinates": [15 + n / 500, 50]},
        }
        for n, row in enumerate(ROWS)
    ]
    first, path = tmp_path / "first.geojson", str(tmp_path / f"events.{request.param}")
    first.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    gdal.VectorTranslate(path, str(first))
    return path


def test_fields_of_every_type_in_every_format(source, monkeypatch):
    loops = calls(monkeypatch, vectors, "read_by_loop")
    found = totals(gis.run("pointdensity", INPUT=source, GROUP_FIELD="kind", **SIZES)["OUTPUT"])
    assert list(found.items()) == [("a", 1), ("b", 2), ("NULL", 1)]
    assert bool(loops) == source.endswith("json")
    if not source.endswith("shp"):  # whose numbers are shorter, and whose dates have no time
        found = totals(gis.run("pointdensity", INPUT=source, GROUP_FIELD="tag", **SIZES)["OUTPUT"])
        assert list(found) == [str(2**60), str(2**60 + 1), "NULL"]
        hourly = {"TIME_UNIT": 1, "TIME_RADIUS": 1, "TIME_STEP": 3, "TIME_CORRECTION": 0, **SIZES}
        found = totals(
            gis.run("spacetimedensity", INPUT=source, TIME_FIELD="at", **hourly)["OUTPUT"]
        )
        assert found == pytest.approx(
            {"2024-03-25T12:00:00+02:00": 1.875, "2024-03-25T15:00:00+02:00": 0.94}, abs=0.011
        )
    results = gis.run(
        "spacetimedensity", log := gis.Log(), INPUT=source, TIME_FIELD="day", TIME_FORMAT="MDY"
    )
    assert list(totals(results["OUTPUT"])) == ["1850-01-05", "1850-01-06", "1850-01-07"]
    assert results["FEATURES_SKIPPED"] == 1 and "TIME_FORMAT is not used" in log.text


def test_a_selection_keeps_each_rows_own_group(source, project):
    layer = project.addMapLayer(QgsVectorLayer(source))
    layer.selectByExpression("kind = 'b'")
    chosen = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    assert totals(gis.run("pointdensity", INPUT=chosen, GROUP_FIELD="kind", **SIZES)["OUTPUT"]) == {
        "b": 2
    }


def test_tables_and_fields_of_the_time_of_day(tmp_path):
    (path := tmp_path / "t.csv").write_text(
        "lon;lat;Tag;n\n15;50;25.3.2024;10\n15,01;50;27.3.2024;9\n"
    )
    results = gis.run("spacetimedensity", INPUT=str(path), TIME_FIELD="Tag", TIME_STEP=2)
    assert list(totals(results["OUTPUT"])) == ["2024-03-25", "2024-03-27"]
    assert list(totals(gis.run("pointdensity", INPUT=str(path), GROUP_FIELD="n")["OUTPUT"])) == [
        "9",
        "10",
    ]
    clocks = gis.layer("Point", [(gis.point(n, 0), QTime(22 + n, 0)) for n in (0, 1)], "t:time")
    hourly = {"TIME_UNIT": 1, "TIME_RADIUS": 1, "TIME_STEP": 1, **SIZES}
    found = totals(gis.run("spacetimedensity", INPUT=clocks, TIME_FIELD="t", **hourly)["OUTPUT"])
    assert len(found) == 24 and [name for name in found if found[name]] == ["22:00", "23:00"]


def loaded(name, project, **parameters):
    gis.processing.runAndLoadResults(
        f"kde:{name}", {"OUTPUT": "TEMPORARY_OUTPUT", **parameters}, feedback=(log := gis.Log())
    )
    (layer,) = project.mapLayers().values()
    return layer, log


def drawn_sides(layer, day=None):
    """How much is drawn in the west, and in the east."""
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setExtent(layer.extent())
    settings.setOutputSize(QSize(120, 40))
    if day is not None:
        ends = (QDateTime(QDate(2024, 3, day + n), QTime(0, 0), Qt.TimeSpec.UTC) for n in (0, 1))
        settings.setIsTemporal(True)
        settings.setTemporalRange(QgsDateTimeRange(*ends, True, False))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return [255 - image.pixelColor(x, 20).green() for x in (20, 100)]


EVENTS = [(gis.point(0, 0), "2024-03-01", 1), (gis.point(400, 0), "2024-03-02", 9)]


def test_groups_are_named_styles_on_one_scale_and_their_ranges_have_colours(project):
    points = gis.layer("Point", EVENTS, "t:string,w:int")
    layer, log = loaded(
        "pointdensity", project, INPUT=points, GROUP_FIELD="t", WEIGHT_FIELD="w", RADIUS=100
    )
    first = drawn_sides(layer)
    assert layer.styleManager().setCurrentStyle("2  2024-03-02") and "Styles" in log.text
    second = drawn_sides(layer)
    assert second[1] > first[0] > first[1] == second[0] == 0
    path = layer.source()
    project.clear()
    spots, _ = loaded("hotspots", project, INPUT=path)
    assert [each.label() for each in spots.renderer().categories()] == ["2024-03-01", "2024-03-02"]
    table = gis.run("overlap", INPUT=path)["OUTPUT"]
    assert gis.column(table, "group_a") == ["2024-03-01", "2024-03-02"] and not np.any(
        gis.column(table, "vi")
    )


def test_times_play_in_the_temporal_controller_or_the_log_says_how_to_change_band(project):
    points = gis.layer("Point", EVENTS, "t:string,w:int")
    layer, log = loaded(
        "spacetimedensity", project, INPUT=points, TIME_FIELD="t", TIME_RADIUS=1, RADIUS=100
    )
    if Qgis.versionInt() < 33800:
        assert "To change band" in log.text and len(layer.styleManager().styles()) == 2
        return
    reopened = QgsRasterLayer(layer.source())  # its times come from the .qml
    reopened.temporalProperties().setIsActive(True)  # as the log advises
    assert "Dynamic Temporal Control" in log.text
    for each in (layer, reopened):
        assert [np.sign(drawn_sides(each, day)).tolist() for day in (1, 2)] == [[1, 0], [0, 1]]
