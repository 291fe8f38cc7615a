"""A table added to a GeoPackage leaves the others whole, whatever happens."""

import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException
from support import gis
from support.child import python


@pytest.fixture
def package(tmp_path):
    """With an older table of the name that the run will write."""
    path = shutil.copy(gis.headless.HELSINKI, tmp_path)
    gis.run("searchradius", INPUT=gis.POIS, OUTPUT_CENTER=f"{path}|layername=result")
    return path


def tables(path):
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        names = [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")]
        return {name: database.execute(f'SELECT * FROM "{name}"').fetchall() for name in names}


def add(path, log):
    return gis.run(
        "networkdensity",
        log,
        INPUT=gis.POIS,
        NETWORK=gis.STREETS,
        PIXEL_SIZE=20,
        RADIUS=50,
        OUTPUT_LINES=f"{path}|layername=result",
    )


def test_only_the_named_table_is_replaced(package, log):
    before = tables(package)
    add(package, log)
    after = tables(package)
    assert len(before.pop("result")) == 1 and len(after.pop("result")) > 1000 and after == before


def test_a_cancel_while_writing(package):
    before = tables(package)
    assert add(package, gis.Log(cancel_at=90)) == {} and tables(package) == before


@pytest.mark.parametrize("is_killed", [False, True])
def test_a_full_disk_or_a_kill_in_mid_transaction(is_killed, package):
    """The limit on a file's size is met only as the table is moved in. By default, that kills."""
    with closing(sqlite3.connect(package)) as database:
        database.executescript("CREATE TABLE ballast AS SELECT zeroblob(30000000)")
    before = tables(package)
    code = f"""
import os, resource, signal
from support import gis
signal.signal(signal.SIGXFSZ, signal.{"SIG_DFL" if is_killed else "SIG_IGN"})
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (os.path.getsize({package!r}) + 100_000,) * 2)
try:
    gis.run("networkdensity", INPUT=gis.POIS, NETWORK=gis.STREETS, PIXEL_SIZE=20, RADIUS=50,
            OUTPUT_LINES={package + "|layername=result"!r})
except Exception as error:
    print(error, flush=True)
"""
    if is_killed:
        with pytest.raises(subprocess.CalledProcessError, match="SIGXFSZ"):
            python(code)
    else:
        assert "the disk has room" in python(code)
    assert tables(package) == before


def test_a_file_of_several_tables_is_never_replaced_whole(package, log):
    before = tables(package)
    written = gis.run("searchradius", log, INPUT=gis.POIS, OUTPUT_CENTER=package)["OUTPUT_CENTER"]
    after = tables(package)
    assert len(after.pop("helsinki")) == 1 and after == before and "are kept" in log.text
    assert len(gis.coordinates(written)) == 1


@pytest.mark.parametrize(
    "name",
    ["a.xlsx|layername=c", "a.gpkg|layername=DEM", "a.gpkg", "a.gpkg|layername=layer_styles"],
)
def test_a_name_that_would_cost_other_data_is_refused(name, tmp_path):
    (tmp_path / "a.xlsx").write_text("old")
    for table in ("a", "dem"):
        options = ["APPEND_SUBDATASET=YES", f"RASTER_TABLE={table}"]
        raster = gdal.GetDriverByName("GPKG").Create(
            str(tmp_path / "a.gpkg"), 2, 2, 1, options=options
        )
        raster.SetGeoTransform([0, 1, 0, 0, 0, -1])
        del raster
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(QgsProcessingException, match=r"replaced whole|is a raster, or"):
        gis.run("searchradius", INPUT=gis.POIS, OUTPUT_CENTER=str(tmp_path / name))
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_table_added_to_a_loaded_file_loads_too(tmp_path, project):
    for name in ("a.gpkg", "a.gpkg|layername=b"):
        values = {"INPUT": gis.POIS, "OUTPUT_CENTER": str(tmp_path / name)}
        gis.processing.runAndLoadResults("kde:searchradius", values)
    assert [layer.featureCount() for layer in project.mapLayers().values()] == [1, 1]
