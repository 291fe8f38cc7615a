"""Files of several parts, odd formats, and tables that are loaded as layers."""

import gzip
import re
import zipfile

import pytest
from osgeo import gdal, ogr, osr
from qgis.core import QgsProcessingException, QgsProcessingFeatureSourceDefinition, QgsVectorLayer
from support import gis
from support.child import python

ROWS = [("a", 24.94, 60.17, 2), ("b", 24.95, 60.171, 3), ("c", 24.93, 60.172, 4)]
TEXT = "name\tlon\tlat\tw\n" + "".join("\t".join(map(str, row)) + "\n" for row in ROWS)


def used(source, log=None, **more):
    """By three algorithms, which must agree."""
    (count,) = {
        gis.run(name, log, INPUT=source, **more)["FEATURES_USED"]
        for name in ("pointdensity", "searchradius", "importpoints")
    }
    return count


def workbook(path, **sheets):
    book = ogr.GetDriverByName(path.suffix[1:].upper()).CreateDataSource(str(path))
    for name, (headings, rows) in sheets.items():
        sheet = book.CreateLayer(name, geom_type=ogr.wkbNone)
        for heading, value in zip(headings.split(), rows[0]):
            sheet.CreateField(
                ogr.FieldDefn(heading, ogr.OFTString if isinstance(value, str) else ogr.OFTReal)
            )
        for row in rows:
            feature = ogr.Feature(sheet.GetLayerDefn())
            for index, value in enumerate(row):
                feature.SetField(index, value)
            sheet.CreateFeature(feature)
    del book
    return str(path)


@pytest.mark.parametrize("name", ["a.tab", "a.DAT", "a.export", "a.csv.gz", "a.zip", "a.xls"])
def test_text_by_any_name_is_read_by_all(name, tmp_path):
    path = tmp_path / name
    path.write_bytes(gzip.compress(TEXT.encode()) if name.endswith("gz") else TEXT.encode())
    if name.endswith("zip"):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("README.txt", "Our shops.\nAsk at the desk.\n")
            archive.writestr("data/shops.csv", TEXT)
    assert used(str(path)) == 3
    assert gis.run("attributedensity", INPUT=str(path), FIELD="w")["FEATURES_USED"] == 3


def test_an_old_excel_workbook(log):
    path = str(gis.headless.ROOT / "tests" / "data" / "shops.xls")
    output = gis.run("importpoints", log, INPUT=path)["OUTPUT"]
    assert gis.coordinates(output).tolist() == [list(row[1:3]) for row in ROWS]
    assert "sheet “Shops” of 2" in log.text and used(path) == 3


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_the_sheet_that_has_the_data(suffix, tmp_path, log):
    notes, old, new = (
        ("about", [("text",)] * 9),
        ("name lon lat w", ROWS[:2]),
        ("name lon lat w", ROWS),
    )
    path = workbook(tmp_path / f"a{suffix}", notes=notes, old=old, new=new)
    assert used(path, log) == 3 and "only “new” is used. There is data in “old” too" in log.text
    assert used(f"{path}|layername=old") == used(QgsVectorLayer(f"{path}|layername=old")) == 2


def test_a_hidden_sheet_gives_way(tmp_path, log):
    path = workbook(
        tmp_path / "a.xlsx", old=("name lon lat w", ROWS * 2), new=("name lon lat w", ROWS)
    )
    with zipfile.ZipFile(path) as given, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as made:
        for name in given.namelist():
            content = re.sub(
                rb'name="old"([^>]*?)(?: state="visible")?( r:id|/>)',
                rb'name="old"\1 state="hidden"\2',
                given.read(name),
            )
            made.writestr(name, content)
    assert used(str(tmp_path / "b.xlsx"), log) == 3 and "data in “old” too" in log.text


def test_a_gpx_track_gives_its_points_or_its_line(tmp_path, log):
    fixes = "".join(f'<trkpt lat="{lat}" lon="{lon}"/>' for _, lon, lat, _ in ROWS)
    path, page = (
        tmp_path / "walk.gpx",
        '<?xml version="1.0"?><gpx version="1.1">{}<trk><trkseg>{}</trkseg></trk></gpx>',
    )
    path.write_text(page.format("", fixes))
    assert used(str(path), log) == used(QgsVectorLayer(str(path))) == 3 and not log.warnings
    assert gis.run("linedensity", INPUT=str(path))["FEATURES_USED"] == 1
    path = path.with_name("marked.gpx")
    path.write_text(page.format('<wpt lat="60" lon="25"/>', fixes))
    assert used(str(path), log) == 3 and "data in “waypoints” too" in log.text


def test_a_kml_of_folders(tmp_path, log):
    marks = [
        f"<Placemark><Point><coordinates>{x},{y}</coordinates></Point></Placemark>"
        for _, x, y, _ in ROWS
    ]
    line = "<Placemark><LineString><coordinates>24,60 25,61</coordinates></LineString></Placemark>"
    folders = {"Route": line, "Start": marks[0], "Finds": "".join(marks) + line}
    body = "".join(f"<Folder><name>{name}</name>{each}</Folder>" for name, each in folders.items())
    (tmp_path / "a.kml").write_text(
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'
    )
    assert used(str(tmp_path / "a.kml"), log) == 3 and "only “Finds” is used" in log.text


def test_a_geopackage_keeps_its_first_layer_of_the_right_kind(log):
    path = str(gis.headless.HELSINKI)
    assert gis.run("searchradius", log, INPUT=path)["FEATURES_USED"] == 1880
    lines = gis.run("linedensity", log, INPUT=path, PIXEL_SIZE=50, RADIUS=200)["FEATURES_USED"]
    assert lines == QgsVectorLayer(gis.STREETS).featureCount()


@pytest.mark.parametrize("tables", [("mixed", "mixed"), ("routes", "shops")])
def test_a_geopackage_that_starts_with_lines_gives_its_points(tables, tmp_path, log):
    path = str(tmp_path / "a.gpkg")
    package, crs = ogr.GetDriverByName("GPKG").CreateDataSource(path), osr.SpatialReference()
    crs.ImportFromEPSG(4326)
    shapes = ["LINESTRING (24.9 60.1, 25 60.2)"], [f"POINT ({x} {y})" for _, x, y, _ in ROWS]
    for name, texts in zip(tables, shapes):
        table = package.GetLayerByName(name) or package.CreateLayer(name, crs)
        for text in texts:
            feature = ogr.Feature(table.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkt(text))
            table.CreateFeature(feature)
    del package
    assert gis.run("pointdensity", log, INPUT=path)["FEATURES_USED"] == 3
    assert gis.run("linedensity", log, INPUT=path)["FEATURES_USED"] == 1
    assert all(f"“{name}” has the data" in log.text for name in tables)
    left_out = re.findall(r"another kind are left out: (\d+)", "".join(log.warnings))
    assert left_out == (["1", "3"] if "mixed" in tables else [])


@pytest.mark.parametrize("selected", [False, True])
def test_a_delimited_text_layer_states_its_crs_and_encoding(selected, tmp_path, project):
    (tmp_path / "a.csv").write_bytes(
        "name,x,y\nŘež,500000,5500000\nb,500100,5500000\n".encode("cp1250")
    )
    settings = "type=csv&geomType=none&encoding=windows-1250&crs=EPSG:32633"
    layer = project.addMapLayer(
        QgsVectorLayer(f"{(tmp_path / 'a.csv').as_uri()}?{settings}", "a", "delimitedtext")
    )
    layer.selectAll()
    output = gis.run(
        "importpoints", INPUT=QgsProcessingFeatureSourceDefinition(layer.id(), selected)
    )["OUTPUT"]
    assert output.crs().authid() == "EPSG:32633" and sorted(gis.column(output, "name")) == [
        "b",
        "Řež",
    ]


def test_a_field_as_the_dialog_lists_it_finds_its_column(tmp_path, log):
    (tmp_path / "a.csv").write_text("Shops,,,\n" + TEXT.replace("\t", ","))
    listed = QgsVectorLayer(str(tmp_path / "a.csv")).fields().names()[3]
    settings = {"WEIGHT_FIELD": listed, "OUTPUT_VALUE": 2}
    output = gis.run("pointdensity", log, INPUT=str(tmp_path / "a.csv"), **settings)["OUTPUT"]
    assert (
        gis.values(output).sum() == pytest.approx(9, rel=1e-3) and "is the column “w”" in log.text
    )


@pytest.mark.parametrize("output", ["a.gpkg", "a.sqlite", "b.gpkg|layername=t", "a.shp"])
def test_fields_named_as_a_formats_own_are_written(output, tmp_path):
    (tmp_path / "t.csv").write_text("geom,geometry,fid,code,lon,lat\na,b,c,1.10,24.9,60.1\n")
    gis.saved(gis.layer("Point", [gis.point(0, 0)]), tmp_path / "b.gpkg")
    written = gis.run("importpoints", INPUT=str(tmp_path / "t.csv"), OUTPUT=str(tmp_path / output))[
        "OUTPUT"
    ]
    assert [gis.column(written, name)[0] for name in ("geom", "geometry", "fid", "code")] == [
        *"abc",
        "1.10",
    ]
    assert gis.coordinates(written).tolist() == [[24.9, 60.1]]


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
@pytest.mark.parametrize(
    ("field", "values"),
    [("occurrenceStatus:string", ("PRESENT", "ABSENT")), ("visible:integer", (1, 0))],
)
def test_a_layers_absent_rows_are_skipped_unless_kept(field, values, suffix, tmp_path, log):
    rows = [(gis.point(50 * n, n * n), values[n % 3 == 0]) for n in range(9)]
    layer = gis.saved(gis.layer("Point", rows, field), tmp_path / f"a{suffix}")
    assert (used(layer, log), used(layer, SUSPECT_ROWS=1)) == (
        6,
        9,
    ) and "Skipped 3: marked" in log.text


@pytest.mark.parametrize(("selected", "limit", "count"), [(True, -1, 2), (False, 5, 3)])
def test_absent_rows_within_a_selection_or_a_limit(selected, limit, count, project):
    rows = [(gis.point(50 * n, n * n), int(n % 3 > 0)) for n in range(9)]
    layer = project.addMapLayer(gis.layer("Point", rows, "visible:integer"))
    layer.selectByIds([2, 4, 5])
    source = QgsProcessingFeatureSourceDefinition(layer.id(), selected, limit)
    assert gis.run("pointdensity", INPUT=source)["FEATURES_USED"] == count


def test_an_empty_flatgeobuf_is_refused(tmp_path):
    gis.saved(gis.layer("Point", [], "w:double"), tmp_path / "a.fgb")
    printed = python(f"""
import signal
from support import gis
signal.alarm(60)
try:
    gis.run("pointdensity", INPUT={str(tmp_path / "a.fgb")!r})
except Exception as error:
    print(error, flush=True)
""")
    assert "no features" in printed


def test_a_view_with_no_key_has_the_ids_that_qgis_shows(tmp_path):
    lines = [gis.line((0, y), (400, y)) for y in (0, 500, 1000)]
    path = gis.saved(gis.layer("LineString", lines), tmp_path / "roads.gpkg").source()
    dataset = gdal.OpenEx(path, gdal.OF_UPDATE)
    for statement in (
        "CREATE VIEW v AS SELECT geom FROM roads WHERE fid > 1",
        "INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('v', 'features', 32633)",
        "INSERT INTO gpkg_geometry_columns VALUES ('v', 'geom', 'LINESTRING', 32633, 0, 0)",
    ):
        dataset.ExecuteSQL(statement)
    del dataset
    view, events = QgsVectorLayer(f"{path}|layername=v"), gis.layer("Point", [gis.point(9, 500)])
    lixels = gis.run("networkdensity", INPUT=events, NETWORK=view, RADIUS=100)["OUTPUT_LINES"]
    shown = {feature.id(): feature.geometry() for feature in view.getFeatures()}
    assert all(
        shown[each["source_id"]].distance(each.geometry()) < 1e-6 for each in lixels.getFeatures()
    )


def test_an_encoding_for_a_layer_with_no_file_is_refused():
    table = gis.layer("None", [(None, 1.5, 2.5)], "lon:double,lat:double")
    assert gis.run("importpoints", INPUT=table)["FEATURES_USED"] == 1
    with pytest.raises(QgsProcessingException, match="ENCODING applies"):
        gis.run("importpoints", INPUT=table, ENCODING="gbk")
