"""A packed R-tree as SQLite reads it, the tables of a file, and whose a companion is."""

import os
import sqlite3
import struct
from contextlib import closing

import numpy as np
import pytest

from kernel_density.core.files import companions, gdal, spatial_index, staging, tables


def geopackage(path, xy=(), with_index=False):
    """Only what the index needs of one."""
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(
            "CREATE TABLE gpkg_geometry_columns (table_name, column_name);"
            "INSERT INTO gpkg_geometry_columns VALUES ('t', 'g');"
            "CREATE TABLE gpkg_extensions (name); CREATE TABLE t (g);"
            + "CREATE VIRTUAL TABLE rtree_t_g USING rtree(id, x0, x1, y0, y1)"
            * with_index
        )
        blobs = [(b"GP\0\1" + bytes(4) + struct.pack("<BIdd", 1, 1, *each),) for each in xy]
        database.executemany("INSERT INTO t VALUES (?)", blobs)
    return path


@pytest.mark.parametrize(("count", "nodes"), [(51, 1), (52, 3), (51 * 51 + 1, 52 + 2 + 1)])
def test_nodes_are_full_and_numbered_without_gaps(count, nodes, tmp_path):
    """SQLite's nodes hold 51 boxes."""
    xy = np.random.default_rng(0).uniform(0, 9, (count, 2))
    path = geopackage(tmp_path / "a", xy)
    assert spatial_index.copy_index(path, geopackage(tmp_path / "b", with_index=True))
    with closing(sqlite3.connect(path)) as database:
        assert [row[0] for row in database.execute("SELECT nodeno FROM rtree_t_g_node")] == list(
            range(1, nodes + 1)
        )
        assert database.execute("SELECT rtreecheck('rtree_t_g')").fetchall() == [("ok",)]
        assert (
            database.execute("SELECT count(*) FROM rtree_t_g WHERE x1 < 4").fetchone()[0]
            == (xy[:, 0] < 4).sum()
        )


def test_a_file_that_cannot_be_indexed_says_so(tmp_path):
    assert not spatial_index.copy_index(
        geopackage(tmp_path / "a", [(1, 2)]), geopackage(tmp_path / "b")
    )


def test_long_boxes_are_sorted_by_their_middles():
    cells = np.zeros(4, spatial_index._CELL)
    cells["id"], cells["box"] = (
        range(4),
        [(-9, 11, -9, 13), (0, 0.2, 1, 1.2), (2, 2, 5, 5), (-20, 30, -9, 11)],
    )
    assert spatial_index._tiled(cells, 1)["id"].tolist() == [1, 0, 3, 2]


@pytest.mark.parametrize(
    ("present", "companion", "may"),
    [
        (["a.shp", "a.csv"], "a.prj", True),
        (["a.csv"], "a.prj", False),
        (["a.shp", "a.csv"], "a.csvt", False),
    ],
)
def test_a_companion_gives_way_if_it_is_part_of_the_file_that_is_replaced(
    present, companion, may, tmp_path
):
    for name in (*present, companion):
        (tmp_path / name).touch()
    assert companions.may_replace(tmp_path / companion, tmp_path / "a.shp") == may


def test_a_companion_of_the_same_size_and_time_is_still_compared(tmp_path):
    (tmp_path / "a.qml").write_text("old")
    with staging.Staging() as stage:
        path = stage.path_for(tmp_path / "a.tif")
        path.touch(), path.with_suffix(".qml").write_text("new")
        for each in (tmp_path / "a.qml", path.with_suffix(".qml")):
            os.utime(each, (1e9, 1e9))
    assert (tmp_path / "a.qml").read_text() == "new"


def test_an_old_file_keeps_its_name_until_the_new_one_takes_it(tmp_path, monkeypatch):
    (target := tmp_path / "a.tif").write_text("old")
    replace, present = os.replace, []
    monkeypatch.setattr(
        os, "replace", lambda *paths: (replace(*paths), present.append(target.exists()))
    )
    with staging.Staging() as stage:
        stage.path_for(target).write_text("new")
    assert all(present) and target.read_text() == "new"


def test_rasterios_own_reason_comes_out_as_an_oserror():
    with pytest.raises(OSError, match="the reason"), gdal.rasterio_session() as rasterio:
        raise rasterio.errors.RasterioError("see the cause") from ValueError("the reason")


def test_a_table_added_to_an_sqlite_file_keeps_its_capitals(tmp_path):
    ogr = pytest.importorskip("osgeo.ogr")
    for name, table in (("new.gpkg", "Hot Spots"), ("old.sqlite", "kept")):
        dataset = ogr.GetDriverByName("GPKG" if "gpkg" in name else "SQLite").CreateDataSource(
            str(tmp_path / name)
        )
        dataset.CreateLayer(table).CreateField(ogr.FieldDefn("Peak"))
        del dataset
    tables.add_tables(tmp_path / "new.gpkg", tmp_path / "old.sqlite")
    with closing(sqlite3.connect(tmp_path / "old.sqlite")) as database:
        assert "Peak" in [row[1] for row in database.execute('PRAGMA table_info("Hot Spots")')]
    assert tables.tables_in(tmp_path / "new.gpkg") == {"Hot Spots": "features"}
    assert tables.tables_in((tmp_path / "new.gpkg").rename(tmp_path / "new.db")) == {}
