"""The bulk reader and the feature loop give the same data, and odd layers are counted."""

import struct

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)
from support import gis

from kernel_density.algorithms.framework.features import new_field
from kernel_density.algorithms.reading import vectors

ROWS = [(gis.point(37 * n, 91 * (n % 4)), n + 1.0, n) for n in range(10)]
COUNTS = {"RADIUS": 200, "PIXEL_SIZE": 10, "OUTPUT_VALUE": 2}


@pytest.fixture
def both_ways(monkeypatch):
    """Run with and without the bulk reader. Returns the total weight, and whether bulk served."""

    def run(source, weight="w", algorithm="pointdensity"):
        real, served, rasters = vectors.read_in_bulk, [], []
        for reader in (lambda *given: served.append(real(*given)) or served[-1], lambda *_: None):
            monkeypatch.setattr(vectors, "read_in_bulk", reader)
            results = gis.run(algorithm, INPUT=source, WEIGHT_FIELD=weight, **COUNTS)
            rasters.append((gis.values(results.pop("OUTPUT")), results))
        monkeypatch.setattr(vectors, "read_in_bulk", real)
        assert np.array_equal(rasters[0][0], rasters[1][0]) and rasters[0][1] == rasters[1][1]
        return pytest.approx(rasters[0][0].sum(), rel=1e-3), any(served)

    return run


@pytest.fixture
def stored(tmp_path, project):
    layer = gis.saved(gis.layer("Point", ROWS, "w:double,n:integer"), tmp_path / "points.gpkg")
    return project.addMapLayer(layer)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".fgb"])
@pytest.mark.parametrize("weight", ["w", "n"])
def test_plain_files_are_read_in_bulk(suffix, weight, both_ways, tmp_path):
    rows = [*ROWS, (gis.point(5, 5), None, None)]
    layer = gis.saved(gis.layer("Point", rows, "w:double,n:integer"), tmp_path / f"points{suffix}")
    assert both_ways(layer.source(), weight) == ({"w": 55, "n": 45}[weight], True)


def test_a_selection(stored, both_ways):
    stored.selectByExpression("w <= 3")
    assert both_ways(QgsProcessingFeatureSourceDefinition(stored.id(), True)) == (6, True)
    assert both_ways(stored) == (55, True)


def test_a_filter(stored, both_ways):
    assert both_ways(f"{stored.source()}|subset=w > 8") == (19, True)
    stored.setSubsetString("w > 9")
    assert both_ways(stored) == (10, True)


def test_a_feature_limit(stored, both_ways):
    assert both_ways(QgsProcessingFeatureSourceDefinition(stored.id(), False, 4)) == (10, True)


def test_unsaved_edits(stored, both_ways):
    stored.startEditing()
    stored.changeAttributeValue(1, stored.fields().indexOf("w"), 101)
    stored.changeGeometry(2, QgsGeometry.fromWkt(gis.point(900, 900)))
    assert both_ways(stored) == (155, False)
    stored.rollBack()


def test_deleted_rows(stored, both_ways):
    stored.dataProvider().deleteFeatures([1, 5])
    assert both_ways(stored)[0] == 49


def test_big_endian_geometries(stored, both_ways):
    blob = b"GP\0\0" + struct.pack(">iBIdd", 32633, 0, 1, gis.X, gis.Y)
    dataset = gdal.OpenEx(stored.source(), gdal.OF_UPDATE)
    dataset.ExecuteSQL(f"UPDATE points SET geom = x'{blob.hex()}' WHERE fid = 2")
    del dataset
    assert both_ways(stored.source())[0] == 55


def test_virtual_and_joined_weights(stored, both_ways, project):
    stored.addExpressionField("w * 2", new_field("twice", float))
    assert both_ways(stored, "twice") == (110, False)
    table = project.addMapLayer(gis.layer("None", [(None, 3, 70.0)], "n:integer,people:double"))
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(table)
    join.setJoinFieldName("n")
    join.setTargetFieldName("n")
    stored.addJoin(join)
    assert both_ways(stored, "made_people") == (70, False)
    assert both_ways(stored, "w") == (55, True)


def test_a_crs_assigned_in_qgis(stored, both_ways, log):
    stored.setCrs(QgsCoordinateReferenceSystem("EPSG:32610"))
    assert both_ways(stored) == (55, True)
    gis.run("pointdensity", log, INPUT=stored)
    assert "EPSG:32610" in log.text


def test_the_second_layer_of_a_file(both_ways):
    assert both_ways(gis.STREETS, None, "linedensity")[1]
    assert both_ways(gis.POIS, None) == (1880, True)


@pytest.mark.parametrize(
    ("kind", "shapes", "total"),
    [
        ("MultiPoint", ["MultiPoint ((500000 0),(500100 50))", "MultiPoint ((500009 9))", None], 6),
        ("PointZM", ["PointZM (500000 0 7 8)", "PointZM (500100 50 9000 1)", None], 4),
        ("MultiPointZ", ["MultiPointZ ((500000 0 7),(500100 50 1))", "MultiPointZ EMPTY"], 4),
        ("Point", ["Point (500000 0)", "Point EMPTY", None], 2),
    ],
)
@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_multipoints_z_and_empty_geometries(kind, shapes, total, suffix, both_ways, tmp_path):
    made = gis.layer(kind, [(shape, 2.0) for shape in shapes], "w:double")
    assert both_ways(gis.saved(made, tmp_path / f"points{suffix}")) == (total, True)


def test_curves_and_parts(both_ways, tmp_path):
    arcs = "MultiCurve (CircularString (499000 0, 500000 1000, 501000 0), (500000 0, 500500 0))"
    layer = gis.saved(gis.layer("MultiCurve", [(arcs, 2.0)], "w:double"), tmp_path / "arcs.gpkg")
    assert both_ways(layer, algorithm="linedensity") == (2 * (np.pi + 0.5), False)


def test_each_reason_to_skip_is_counted(log):
    rows = [*ROWS[:2], (None, 1.0, 0), (gis.point(1, 1), 1.0, 0), (gis.point(2, 2), None, 0)]
    layer = gis.layer("Point", rows, "w:double,n:integer")
    shape = layer.getFeature(4).geometry()
    shape.get().setY(float("inf"))
    layer.dataProvider().changeGeometryValues({4: shape})
    results = gis.run("pointdensity", log, INPUT=layer, WEIGHT_FIELD="w")
    assert (results["FEATURES_USED"], results["FEATURES_SKIPPED"]) == (2, 3)
    for reason in ("no geometry", "a coordinate is not a number", "the weight is missing"):
        assert f"Skipped 1: {reason}" in log.text


def test_weights_stored_as_text():
    cells = ["1,5", " 2 ", "many", None, "inf"]
    layer = gis.layer(
        "Point", [(gis.point(n, 0), cell) for n, cell in enumerate(cells)], "w:string"
    )
    results = gis.run("pointdensity", INPUT=layer, WEIGHT_FIELD="w", **COUNTS)
    assert results["FEATURES_SKIPPED"] == 3
    assert gis.values(results["OUTPUT"]).sum() == pytest.approx(3.5, rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "rows", "advice"),
    [
        ("Point", [], "no features"),
        ("Polygon", [gis.square(0, 0, 9)], "Centroids"),
        ("None", [], "empty"),
    ],
)
def test_a_layer_that_cannot_be_used(kind, rows, advice):
    with pytest.raises(QgsProcessingException, match=advice):
        gis.run("pointdensity", INPUT=gis.layer(kind, rows))


TABLE = 'Shops of 2016\n名称;经度;纬度;人数\n"甲; 一";116,40;39,91;1,5\n乙;116,41;39,90;2\n丙;;;4\n'


@pytest.mark.parametrize("form", ["csv", "tsv", "txt", "layer", "xlsx", "memory"])
def test_a_table_serves_wherever_points_do(form, tmp_path):
    path = tmp_path / "数据" / f"shops.{form if form in ('tsv', 'txt') else 'csv'}"
    path.parent.mkdir()
    path.write_bytes(TABLE.replace(";", "\t" if form == "tsv" else ";").encode("gbk"))
    rows = [
        (None, "甲", 116.4, 39.91, 1.5),
        (None, "乙", 116.41, 39.9, 2.0),
        (None, "丙", None, None, 4.0),
    ]
    memory = gis.layer("None", rows, "名称:string,经度:double,纬度:double,人数:double")
    source = {"layer": QgsVectorLayer(str(path)), "memory": memory}.get(form, str(path))
    if form == "xlsx":
        source = gis.saved(memory, path.with_suffix(".xlsx")).source()
    results = gis.run("pointdensity", INPUT=source, WEIGHT_FIELD="人数", **COUNTS)
    assert (results["FEATURES_USED"], results["FEATURES_SKIPPED"]) == (2, 1)
    assert gis.values(results["OUTPUT"]).sum() == pytest.approx(3.5, rel=1e-3)
    assert gis.run("searchradius", INPUT=source)["FEATURES_USED"] == 2
    assert gis.run("attributedensity", INPUT=source, FIELD="人数")["FEATURES_USED"] == 3


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_importing_keeps_every_field(suffix, tmp_path, log):
    (tmp_path / "shops.csv").write_text(
        "fid,name,lon,lat,zip\n7,甲,116.4,39.91,010\n7,b,116.41,39.9,020\n8,c,,,0\n"
    )
    output = str(tmp_path / f"shops{suffix}")
    results = gis.run("importpoints", log, INPUT=str(tmp_path / "shops.csv"), OUTPUT=output)
    assert gis.coordinates(output).tolist() == [[116.4, 39.91], [116.41, 39.9]]
    assert [gis.column(output, name) for name in ("fid", "name", "zip")] == [
        [7, 7],
        ["甲", "b"],
        ["010", "020"],
    ]
    assert results["FEATURES_SKIPPED"] == 1 and "UTF-8, separated by comma" in log.text


def test_a_raster_from_another_tool(tmp_path):
    values = np.zeros((20, 20), np.int16)
    values[5:10, 5:10], values[12:15, 12:15] = 7, 999
    raster = gdal.GetDriverByName("GTiff").Create(
        str(tmp_path / "other.tif"), 20, 20, 1, gdal.GDT_Int16
    )
    raster.SetGeoTransform((gis.X, 100, 0, gis.Y, 0, -100))
    raster.SetProjection(QgsCoordinateReferenceSystem("EPSG:32633").toWkt())
    raster.GetRasterBand(1).SetNoDataValue(999)
    raster.WriteRaster(0, 0, 20, 20, values.tobytes())
    del raster
    spots = gis.run("hotspots", INPUT=str(tmp_path / "other.tif"), LEVELS="50", LEVEL_TYPE=1)[
        "OUTPUT"
    ]
    # Five cells a side, less an eighth of a cell at each corner.
    assert gis.column(spots, "area_km2") == pytest.approx([0.245 / 0.9996**2]) and gis.column(
        spots, "peak"
    ) == [7]
