"""The data sets and outside answers kept beside the checkout. Tests skip where they are absent."""

import csv
import json
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from headless import ROOT
from scipy import ndimage
from shapely import wkb

_SHARED = ROOT.parent / "shared"


def path(name):
    if not _SHARED.is_dir():
        pytest.skip("the reference data is not beside this checkout")
    return _SHARED / name


def table(name):
    with open(path(f"reference/{name}")) as file:
        rows = list(csv.DictReader(file))
    return {
        key: np.array([float(row[key] if row[key] not in ("", "NA") else "nan") for row in rows])
        for key in rows[0]
        if key != "date"
    }


def answers(name):
    return json.loads(path(f"reference/{name}").read_text())


def layer(name, table_name, column="fid"):
    """A GeoPackage table's shapely geometries, and one column."""
    with closing(sqlite3.connect(f"file:{path('data/' + name)}?immutable=1", uri=True)) as database:
        rows = database.execute(f"SELECT geom, {column} FROM {table_name}").fetchall()
    envelopes = (0, 32, 48, 48, 64)
    shapes = [wkb.loads(blob[8 + envelopes[blob[3] >> 1 & 7] :]) for blob, _ in rows]
    return shapes, np.array([value for _, value in rows])


def points(name, table_name, column="fid"):
    shapes, values = layer(name, table_name, column)
    return np.array([(shape.x, shape.y) for shape in shapes]), values


def chorley():
    return points("chorley.gpkg", "points")[0]


def chorley_window():
    return layer("chorley.gpkg", "window")[0][0]


def chorley_grid():
    """The 384 × 384 grid over the window, on whose cell centres the Chorley probes lie."""
    from kernel_density.core import Grid, Projection

    xmin, ymin, xmax, ymax = chorley_window().bounds
    grid = Grid("EPSG:27700", xmin, ymax, (xmax - xmin) / 384, (ymax - ymin) / 384, 384, 384)
    return Projection(template=grid)


def read_at(surface, x, y):
    """Bilinear interpolation, between the cells that have data."""
    at = surface.grid.locate(np.column_stack([x, y]))
    known = ~np.isnan(surface.values)
    read = [
        ndimage.map_coordinates(a, at, order=1)
        for a in (np.where(known, surface.values, 0.0), 1.0 * known)
    ]
    return read[0] / read[1]


def one_cell(x, y, crs=None):
    from kernel_density.core import Grid

    return Grid(crs, x - 0.5, y + 0.5, 1, 1, 1, 1)


def relative_error(values, expected):
    """The largest, among the probes above 1% of the peak."""
    notable = expected > 0.01 * expected.max()
    return np.abs(values[notable] / expected[notable] - 1).max()
