"""Writes the workloads to disk, once."""

from __future__ import annotations

import gzip
import os
import sqlite3
import struct
from collections.abc import Iterable
from contextlib import closing
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np
from headless import ROOT
from osgeo import gdal, ogr, osr

from . import workloads
from .workloads import LOADS

FOLDER = ROOT / "build" / "bench"
# Montreal, Chorley and the cities of the world. Their cases are left out where it is absent.
REAL_DATA = Path(os.environ.get("BENCH_DATA", ROOT.parent / "shared" / "data"))
_TRACKS = {"tracks": 10_000, "few-tracks": 500, "fewer-tracks": 100}
WORLD_MAP = "/usr/share/qgis/resources/data/world_map.gpkg"
_AROUND_LISBON = (-9.3, 38.6, -9.0, 38.86)


def path_of(name: str) -> str:
    """The file, which is made if it is missing. `name` is like "metro.gpkg"."""
    path = FOLDER / name
    if not path.exists():
        staging = FOLDER / "partial"
        staging.mkdir(parents=True, exist_ok=True)
        for old in staging.iterdir():
            old.unlink()
        _make(staging / name)
        for made in staging.iterdir():
            made.rename(FOLDER / made.name)
    return str(path)


def _make(path: Path) -> None:
    name, metro = path.stem, LOADS["metro"]
    if name == "cities":
        path.write_bytes(gzip.decompress((REAL_DATA / "cities.csv.gz").read_bytes()))
    elif name == "world":
        options = ["X_POSSIBLE_NAMES=lon", "Y_POSSIBLE_NAMES=lat", "AUTODETECT_TYPE=YES"]
        table = gdal.OpenEx(path_of("cities.csv"), open_options=options)
        gdal.VectorTranslate(str(path), table, dstSRS="EPSG:4326", reproject=False)
    elif name.startswith("tenfold-"):
        _write_tenfold(path, Path(path_of(path.name.removeprefix("tenfold-"))))
    elif name == "dated":
        _write_dated(path, Path(path_of("usual.gpkg")))
    elif name == "crashes":
        _write_wide_table(path)
    elif path.suffix == ".csv":
        rows = np.column_stack([np.arange(metro.size), workloads.points(LOADS[name])])
        np.savetxt(path, rows, "shop %d,%.3f,%.3f", header="name,x,y", comments="")
    elif name.endswith("-degrees"):
        _write_template(path, LOADS[name.removesuffix("-degrees")])
    elif name == "coast":
        _write(path, ogr.wkbPolygon, [workloads.coast(metro)])
    elif name == "parcels":
        _write(path, ogr.wkbPolygon, workloads.parcels(LOADS["usual"]))
    elif name == "roads":
        _write(path, ogr.wkbLineString, workloads.streets(LOADS["streets"]))
    elif name in _TRACKS:
        _write(path, ogr.wkbLineString, workloads.tracks(LOADS["tracks"])[: _TRACKS[name]])
    elif name == "routes":
        _write(path, ogr.wkbLineString, workloads.routes(LOADS["tracks"]), epsg=4326)
    elif name == "lisbon":
        _write(path, ogr.wkbPoint, workloads.town(), epsg=4326)
    elif name == "shore":
        near = {"spatFilter": _AROUND_LISBON, "options": ["-clipsrc", "spat_extent"]}
        gdal.VectorTranslate(str(path), WORLD_MAP, layers=["countries"], **near)
    elif name == "varied":
        _write(path, ogr.wkbPoint, workloads.points(metro), workloads.radii(metro).tolist())
    else:
        _write(path, ogr.wkbPoint, workloads.points(LOADS[name]))
    if name == "usual" and path.suffix == ".gpkg":
        with closing(sqlite3.connect(path)) as database:
            database.executescript(
                "ALTER TABLE data ADD kind MEDIUMINT; UPDATE data SET kind = fid % 10"
            )


def _write_tenfold(path: Path, source: Path) -> None:
    """Each row ten times."""
    data = source.read_bytes()
    if path.suffix == ".csv":
        heading, _, rows = data.partition(b"\n")
        with path.open("wb") as file:
            file.writelines([heading, b"\n", *[rows] * 10])
        return
    path.write_bytes(data)
    count = LOADS["usual"].size
    copy = f"INSERT INTO data (geom, kind) SELECT geom, kind FROM data WHERE fid <= {count};"
    with closing(sqlite3.connect(path)) as database:
        database.executescript(copy * 9)


def _write_dated(path: Path, source: Path) -> None:
    """With one of 20 kinds of shop, a price, and a time in 52 weeks."""
    path.write_bytes(source.read_bytes())
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            "ALTER TABLE data ADD shop TEXT; ALTER TABLE data ADD price REAL;ALTER TABLE data ADD "
            "time DATETIME;UPDATE data SET shop = 'kind ' || (fid % 20), price = 50 + fid * 7919 "
            "% 1000 / 10.0, time = strftime('%Y-%m-%dT%H:%M:%fZ', '2024-01-01', (fid * 7919 % "
            "524160) || ' minutes')"
        )


def _write_wide_table(path: Path) -> None:
    """22 columns of text, quotes, codes, dates and counts. One row in 50 has no place."""
    offsets = workloads.points(LOADS["usual"]) - workloads.CORNER
    places = (offsets / [71_700, 111_200] + [13.6, 49.6]).tolist()
    heading = "id,date,time,district,postcode,latitude,longitude,street,cross street,"
    with path.open("w") as file:
        file.write(
            heading + "".join(f"count {n}," for n in range(8)) + "cause,vehicle,other,speed,note\n"
        )
        for n, (lon, lat) in enumerate(places):
            place = f"{lat:.6f},{lon:.6f}" if n % 50 else ","
            counts = ",".join(str(n % divisor // (divisor - 2)) for divisor in range(5, 13))
            file.write(
                f"{4_000_000 + n},2024-{1 + n % 12:02}-{1 + n % 28:02},{n % 24}:{n % 60:02},"
                f'District {n % 9},{n % 9973:05},{place},"Long Street, {n % 300}",Lane {n % 777},'
                f"{counts},Following too closely,Sedan,Bus,{n % 120}.5,{'late' * (n % 3 == 0)}\n"
            )


def _write_template(path: Path, load: workloads.Load) -> None:
    """About the load's cells, in longitude and latitude."""
    side = int(load.side / load.cell)
    empty = gdal.GetDriverByName("MEM").Create("", side, side)
    empty.SetGeoTransform([load.bounds[0], load.cell, 0, load.bounds[3], 0, -load.cell])
    empty.SetProjection(f"EPSG:{workloads.EPSG}")
    gdal.Warp(str(path), empty, dstSRS="EPSG:4326", width=side, height=side)


def _write(
    path: Path,
    kind: int,
    shapes: Iterable[Any],
    radii: list[float] | None = None,
    epsg: int = workloads.EPSG,
) -> None:
    driver = ogr.GetDriverByName("GPKG" if path.suffix == ".gpkg" else "ESRI Shapefile")
    dataset, crs = driver.CreateDataSource(str(path)), osr.SpatialReference()
    crs.ImportFromEPSG(epsg)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    layer = dataset.CreateLayer(
        "data", crs, kind, ["SPATIAL_INDEX=NO"]
    )  # it takes minutes to build
    if radii:
        layer.CreateField(ogr.FieldDefn("radius", ogr.OFTReal))
    layer.StartTransaction()
    for shape, radius in zip(shapes, radii or repeat(None)):
        counts = {ogr.wkbPoint: [], ogr.wkbLineString: [len(shape)]}.get(kind, [1, len(shape)])
        wkb = struct.pack(f"<B{1 + len(counts)}I", 1, kind, *counts) + shape.astype("<f8").tobytes()
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(wkb))
        if radius:
            feature.SetField(0, radius)
        layer.CreateFeature(feature)
    layer.CommitTransaction()
