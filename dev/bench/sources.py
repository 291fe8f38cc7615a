"""Turns a value such as "selection@usual.gpkg" into the input that it stands for."""

from __future__ import annotations

import atexit
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import headless
import postgis

from . import files, workloads
from .workloads import LOADS


def open_source(value: str) -> Any:
    import processing
    from qgis.core import (
        QgsFeatureRequest,
        QgsProcessingFeatureSourceDefinition,
        QgsProject,
        QgsVectorLayer,
    )

    kind, name = value.split("@")
    path, copies = files.path_of(name), 10 if name.startswith("tenfold") else 1
    if kind == "memory":
        return QgsVectorLayer(path).materialize(QgsFeatureRequest())
    if kind == "filter":  # which every feature passes
        return QgsVectorLayer(f"{path}|subset=kind < 10")
    if kind == "selection":
        layer = QgsProject.instance().addMapLayer(QgsVectorLayer(path))
        layer.selectByIds(list(range(1, layer.featureCount(), 2)))
        return QgsProcessingFeatureSourceDefinition(layer.id(), True)
    if kind == "delimited":
        source = f"{Path(path).as_uri()}?type=csv&xField=x&yField=y&crs=EPSG:{workloads.EPSG}"
        return QgsVectorLayer(source, "", "delimitedtext")
    if kind == "postgis":
        return QgsVectorLayer(_in_postgis(copies), "", "postgres")
    if kind.startswith("EPSG"):  # its heatmap, in that CRS
        load, output = LOADS[Path(name).stem], str(headless.scratch() / "heatmap.tif")
        values = {"INPUT": path, "RADIUS": load.radius, "PIXEL_SIZE": load.cell, "TARGET_CRS": kind}
        return processing.run("kde:pointdensity", {**values, "OUTPUT": output})["OUTPUT"]
    return path


def _in_postgis(copies: int) -> str:
    if postgis.programs() is None:
        raise ImportError(name="postgresql-postgis")
    stack = ExitStack()
    atexit.register(stack.close)
    server, srid = stack.enter_context(postgis.running()), workloads.EPSG
    server.sql("CREATE UNLOGGED TABLE raw (name text, x float8, y float8)")
    server.sql("COPY raw FROM STDIN CSV HEADER", Path(files.path_of("usual.csv")).read_text())
    server.sql(
        "CREATE UNLOGGED TABLE points AS SELECT (row_number() OVER ())::int AS id, "
        f"ST_Point(x, y, {srid})::geometry(Point, {srid}) AS geom "
        f"FROM raw, generate_series(1, {copies}); ALTER TABLE points ADD PRIMARY KEY (id)"
    )
    server.sql("VACUUM ANALYZE points")
    return server.source("points")
