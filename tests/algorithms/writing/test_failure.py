"""Whatever goes wrong, the user gets a sentence and keeps their files."""

import shutil

import pytest
from qgis.core import QgsProcessingException
from support import disk, gis
from support.child import python


def contents(folder):
    return {each.name: each.is_file() and each.read_bytes() for each in folder.iterdir()}


@pytest.mark.parametrize("percent", [5, 50, 60])
def test_cancel_leaves_every_old_file(percent, tmp_path):
    targets = {"OUTPUT": tmp_path / "heat.tif", "OUTPUT_LINES": tmp_path / "lixels.gpkg"}
    for path in targets.values():
        path.write_bytes(b"old")
    log, named = gis.Log(cancel_at=percent), {key: str(path) for key, path in targets.items()}
    assert gis.run("networkdensity", log, INPUT=gis.POIS, NETWORK=gis.STREETS, **named) == {}
    assert (
        contents(tmp_path) == {"heat.tif": b"old", "lixels.gpkg": b"old"}
        and "Cancelled" in log.text
    )


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("folder.tif", "not a file"),
        ("missing/heat.tif", "does not exist"),
        ("heat.png", r"end in \.tif"),
    ],
)
def test_a_target_that_cannot_be_written_is_refused_before_the_work(name, advice, tmp_path, log):
    (tmp_path / "folder.tif").mkdir()
    with pytest.raises(QgsProcessingException, match=advice):
        gis.run("pointdensity", log, INPUT=gis.POIS, OUTPUT=str(tmp_path / name))
    assert contents(tmp_path) == {"folder.tif": False} and not log.percents


def survey(folder, suffix):
    rows = [(gis.point(n, n * n), n, 15 + n / 100, 50.0) for n in range(5)]
    made = gis.layer("Point", rows, "n:integer,lon:double,lat:double")
    return gis.saved(made, folder / f"survey{suffix}").source()


@pytest.mark.parametrize(
    ("suffix", "output"),
    [
        *((".gpkg", name) for name in ("survey", "survey.", "./survey.gpkg", "link")),
        (".gpkg", "survey|layername=SURVEY"),
        (".gpkg", "ogr:survey.gpkg"),
        (".gpkg", "ogr:dbname='survey.gpkg'"),
        (".gpkg", "ogr:dbname='link.gpkg' table=survey"),
        (".gpkg", "ogr:dbname='survey.gpkg' table=\"survey\" (geom)"),
        (".sqlite", "spatialite:dbname='survey.sqlite' table=\"survey\" (geom)"),
        (".shp", "ogr:dbname='survey.shp' table=\"other\" (geom)"),
        (".shp", "survey.dbf"),
        (".geojson", "survey.geojson|layername=other"),
    ],
)
def test_an_output_that_leads_to_an_input_is_refused(suffix, output, tmp_path, monkeypatch):
    source = survey(tmp_path, suffix)
    (tmp_path / "link.gpkg").symlink_to(source)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(QgsProcessingException, match="is an input"):
        gis.run("searchradius", INPUT=source, OUTPUT_CENTER=output)
    assert gis.column(source, "n") == list(range(5))


@pytest.mark.parametrize(
    ("source", "output"),
    [
        ("view.vrt", "survey.gpkg"),
        ("view.vrt", "survey.gpkg|layername=survey"),
        (".", "survey.shp"),
    ],
)
def test_what_an_input_reads_through_is_an_input_too(source, output, tmp_path):
    stored = survey(tmp_path, ".shp" if source == "." else ".gpkg")
    (tmp_path / "view.vrt").write_text(
        f"<OGRVRTDataSource><OGRVRTLayer name='survey'><SrcDataSource>{stored}</SrcDataSource>"
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    with pytest.raises(QgsProcessingException, match="is an input"):
        gis.run("searchradius", INPUT=str(tmp_path / source), OUTPUT_CENTER=str(tmp_path / output))
    assert gis.column(stored, "n") == list(range(5))


def test_a_companion_of_the_output_does_not_replace_an_input(tmp_path):
    survey(tmp_path, ".shp")
    (tmp_path / "survey.shp").unlink()
    before, table, output = contents(tmp_path), tmp_path / "survey.dbf", tmp_path / "survey.shp"
    with pytest.raises(QgsProcessingException, match="is an input"):
        gis.run("searchradius", INPUT=str(table), OUTPUT_CENTER=str(output))
    assert contents(tmp_path) == before


def test_an_output_with_no_extension_is_a_geopackage_that_loads(tmp_path, project):
    gis.processing.runAndLoadResults(
        "kde:searchradius", {"INPUT": gis.POIS, "OUTPUT_CENTER": str(tmp_path / "centre")}
    )
    (layer,) = project.mapLayers().values()
    assert (layer.source(), layer.featureCount()) == (str(tmp_path / "centre.gpkg"), 1)


@pytest.mark.parametrize("form", ["ogr:dbname='{}' table=\"centre\" (geom)", "{}|layername=centre"])
def test_a_new_table_may_join_the_input_file(form, tmp_path):
    path = shutil.copy(gis.headless.HELSINKI, tmp_path)
    gis.run("searchradius", INPUT=f"{path}|layername=pois", OUTPUT_CENTER=form.format(path))
    counts = [len(gis.coordinates(f"{path}|layername={name}")) for name in ("pois", "centre")]
    assert counts == [1880, 1]


def test_a_template_is_not_overwritten(tmp_path):
    path = gis.run("pointdensity", INPUT=gis.POIS, OUTPUT=str(tmp_path / "heat.tif"))["OUTPUT"]
    with pytest.raises(QgsProcessingException, match="is an input"):
        gis.run("pointdensity", INPUT=gis.POIS, TEMPLATE=path, OUTPUT=path)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".csv"])
def test_a_full_disk_leaves_the_old_vector_file(suffix, tmp_path):
    target = tmp_path / f"lixels{suffix}"
    target.write_bytes(b"old")
    values = {"INPUT": gis.POIS, "NETWORK": gis.STREETS, "PIXEL_SIZE": 20}
    with pytest.raises(QgsProcessingException, match="the disk has room"), disk.full_after(600_000):
        gis.run("networkdensity", **values, OUTPUT_LINES=str(target))
    assert contents(tmp_path) == {target.name: b"old"}


@pytest.mark.parametrize("library", ["scipy", "shapely", "pyproj"])
def test_without_a_library_the_plugin_loads_and_explains(library):
    printed = python(f"""
import sys
sys.modules["{library}"] = None
from support import gis
area = gis.layer("Polygon", [gis.square(0, 0, 500)])
one = gis.layer("Point", [gis.point(9, 9)])
for extra in ({{}}, {{"STUDY_AREA": area}}):
    try:
        print(gis.run("pointdensity", INPUT=one, RADIUS=50, **extra)["FEATURES_USED"], flush=True)
    except Exception as error:
        print(error, flush=True)
""")
    plain, clipped = printed.splitlines()
    assert (
        f"needs the Python library {library}" in clipped and f"install python3-{library}" in clipped
    )
    assert plain == ("1" if library == "shapely" else clipped)
