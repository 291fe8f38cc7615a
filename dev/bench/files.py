"""Writes the workloads to disk, once."""

from __future__ import annotations

import gzip
import os
import struct
from collections.abc import Iterable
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
TRACKS_SUBSET = 500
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
    elif path.suffix == ".csv":
        _write_table(path, metro.size // (4 if name == "quarter" else 1))
    elif name == "coast":
        _write(path, ogr.wkbPolygon, [workloads.coast(metro)])
    elif name == "roads":
        _write(path, ogr.wkbLineString, workloads.streets(LOADS["streets"]))
    elif name in ("tracks", "few-tracks"):
        tracks = workloads.tracks(LOADS["tracks"])
        _write(path, ogr.wkbLineString, tracks if name == "tracks" else tracks[:TRACKS_SUBSET])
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


def _write_table(path: Path, count: int) -> None:
    offsets = workloads.points(LOADS["metro"])[:count] - workloads.CORNER
    rows = np.column_stack([np.arange(count), offsets / [71_700, 111_200] + [13.6, 49.6]])
    np.savetxt(path, rows, "shop %d,%.6f,%.6f", header="name,lon,lat", comments="")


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
