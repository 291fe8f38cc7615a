"""Gets each tool ready, and returns the call to time. A missing peer raises ImportError."""

from __future__ import annotations

import json
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import headless
import numpy as np

from . import files, streams, workloads
from .cases import Job
from .sources import open_source

Call = Callable[[], Any]


def prepare(job: Job) -> Call:
    if ":" in job.tool:
        return _processing(job.tool, job.values)
    others = {
        "core": _core,
        "preview": _preview,
        "stream": streams.streaming,
        "pyarrow": streams.reading,
        "kdepy": _kdepy,
        "xrspatial": _xrspatial,
        "spatstat": _spatstat,
        "ogr2ogr": _ogr2ogr,
    }
    return others[job.tool](job.values)


def as_grid(result: Any) -> tuple[Any, Any, Any]:
    """The values, and the coordinates of their columns and rows."""
    if not isinstance(result, dict):
        return result
    import rasterio

    with rasterio.open(result["OUTPUT"]) as file:
        x = file.bounds.left + (np.arange(file.width) + 0.5) * file.res[0]
        return file.read(1), x, file.bounds.top - (np.arange(file.height) + 0.5) * file.res[1]


def _processing(algorithm: str, values: dict[str, Any]) -> Call:
    headless.start()
    import processing

    parameters = {} if algorithm == "kde:searchradius" else {"OUTPUT": "out.tif"}
    for key, value in {**parameters, **values}.items():
        if key.startswith("OUTPUT") and value:
            value = str(headless.scratch() / value)
        elif isinstance(value, str) and "@" in value:
            value = open_source(value)
        parameters[key] = value
    return lambda: processing.run(algorithm, parameters)


def _core(values: dict[str, Any]) -> Call:
    headless.make_importable()
    from kernel_density.core import point_density

    load = workloads.LOADS[values["load"]]
    xy = workloads.points(load)

    def call() -> Any:
        surface = point_density(
            xy, crs=workloads.EPSG, radius=load.radius, pixel_size=load.cell, extent=load.bounds
        )
        return surface.values, surface.grid.x, surface.grid.y

    return call


def _preview(values: dict[str, Any]) -> Call:
    """One redraw of the dock's picture, in Web Mercator, with all the points in view."""
    headless.start()
    from qgis.core import (
        QgsCoordinateReferenceSystem,
        QgsCoordinateTransform,
        QgsProject,
        QgsRectangle,
    )
    from qgis.gui import QgsMapCanvas

    from kernel_density.core import Kernel
    from kernel_density.core.analysis.live import LiveMap
    from kernel_density.core.samples.features import as_points
    from kernel_density.gui.dock import drawing
    from kernel_density.gui.overlay import View
    from kernel_density.gui.worker import new_run

    load, canvas = workloads.LOADS[values["load"]], QgsMapCanvas()
    own, web = (QgsCoordinateReferenceSystem(f"EPSG:{code}") for code in (workloads.EPSG, 3857))
    canvas.resize(1200, 800)
    canvas.show()
    canvas.setDestinationCrs(web)
    canvas.setExtent(
        QgsCoordinateTransform(own, web, QgsProject.instance()).transformBoundingBox(
            QgsRectangle(*load.bounds)
        )
    )
    live = LiveMap(as_points(workloads.points(load)), None, workloads.EPSG, new_run({}))
    return lambda: drawing(live, View.of(canvas), Kernel(), load.radius, new_run({}))


def _kdepy(values: dict[str, Any]) -> Call:
    from KDEpy import FFTKDE

    load = workloads.LOADS[values["load"]]
    xy = workloads.points(load)
    x, y = workloads.CORNER[:, None] + np.arange(load.cell / 2, load.side, load.cell)
    nodes = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2)

    def call() -> Any:
        density = FFTKDE("biweight", bw=load.radius / 7**0.5).fit(xy).evaluate(nodes)
        return density.reshape(len(x), len(y)).T * (1e6 * len(xy)), x, y

    return call


def _xrspatial(values: dict[str, Any]) -> Call:
    from xrspatial import kde

    load = workloads.LOADS[values["load"]]
    x, y = workloads.points(load).T.copy()
    ends = workloads.CORNER[:, None] + [load.cell / 2, load.side - load.cell / 2]
    side = int(load.side / load.cell)
    grid = {"x_range": tuple(ends[0]), "y_range": tuple(ends[1]), "width": side, "height": side}

    def call() -> Any:
        density = kde(x, y, bandwidth=load.radius, kernel="quartic", **grid)
        return density.values * 1e6, density.x.values, density.y.values

    return call


def _ogr2ogr(values: dict[str, Any]) -> Call:
    from osgeo import gdal

    path, output = files.path_of(values["INPUT"][1:]), headless.scratch() / "out.gpkg"
    options = ["X_POSSIBLE_NAMES=longitude", "Y_POSSIBLE_NAMES=latitude", "AUTODETECT_TYPE=YES"]

    def call() -> None:
        output.unlink(missing_ok=True)
        table = gdal.OpenEx(path, open_options=options)
        gdal.VectorTranslate(str(output), table, dstSRS="EPSG:4326", reproject=False)

    return call


def _spatstat(values: dict[str, Any]) -> Call:
    """The call returns R's own timing, which leaves out starting R and building the network."""
    from osgeo import ogr

    probe = ["Rscript", "-e", "library(spatstat.linnet)"]
    if shutil.which("Rscript") is None or subprocess.run(probe, capture_output=True).returncode:
        raise ImportError("r-cran-spatstat")
    tables = []
    for key in ("INPUT", "NETWORK"):
        path, name = values[key].split("|layername=")
        dataset = ogr.Open(path)
        shapes = [np.array(each.geometry().GetPoints())[:, :2] for each in dataset.GetLayer(name)]
        rows = shapes if key == "INPUT" else [np.hstack([xy[:-1], xy[1:]]) for xy in shapes]
        tables.append(str(headless.scratch() / f"{key}.txt"))
        np.savetxt(tables[-1], np.concatenate(rows))
    command = [
        "Rscript",
        str(Path(__file__).with_name("equal_split.R")),
        *tables,
        str(values["RADIUS"]),
    ]
    return lambda: float(
        json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    )
