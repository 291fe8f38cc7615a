"""Each output of each algorithm, aimed at each file of each input, in each way of naming it."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer
from support import gis
from support.ground import GIVEN, Telling, every_algorithm

SUFFIXES = {"sink": ".gpkg", "rasterDestination": ".tif", "fileDestination": ".html"}


def stored(case, folder, suffix):
    """The parameters, with every input that the algorithm can take as files in the folder."""
    keys = [
        each.name()
        for each in case.algorithm.parameterDefinitions()
        if each.type() in ("source", "raster")
    ]
    values = case.changed(
        **dict.fromkeys(keys, GIVEN),
        SIMULATIONS=1,
        ALPHA=0.5,
        RADIUS=400,
        PIXEL_SIZE=100,
        EDGE_CORRECTION=0,
        BARRIER_RULE=1,
    ).parameters(Telling())
    if "TEMPLATE" in keys:
        del values["PIXEL_SIZE"]
    for key in keys:
        if isinstance(values[key], QgsVectorLayer):
            values[key] = gis.saved(values[key], folder / f"{key}{suffix}").source()
            continue
        source = Path(values[key])
        for file in source.parent.glob(f"{source.stem}.*"):
            if file.suffix != ".qml":  # a style is no data, and a new raster brings its own
                shutil.copy(file, folder / (key + file.name[len(source.stem) :]))
        values[key] = str(folder / f"{key}{source.suffix}")
    return values


def spellings(file, suffix, links):
    """A sidecar differs from its dataset only in its extension, which a link can hide."""
    link = links / f"{file.name}{suffix}"
    if not link.exists():
        link.symlink_to(file)
        os.link(file, links / f"hard-{link.name}")
    yield from (f"../{file.parent.name}/{file.name}", str(link))
    if file.suffix in (".gpkg", ".shp", ".tif", ".csv"):
        yield from (str(file.with_suffix("")), f"hard-{link.name}", f"{file}|layername={file.stem}")
    if file.suffix == suffix == ".gpkg":
        yield from (f"{link}|layername={file.stem}", f"{file}|layername=new")


def content(file):
    if file.suffix != ".gpkg":
        return file.read_bytes()
    with closing(sqlite3.connect(file)) as database:
        return database.execute(f'SELECT * FROM "{file.stem}"').fetchall()


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
@pytest.mark.parametrize("case", every_algorithm(), ids=str)
def test_no_output_harms_an_input(case, suffix, tmp_path, monkeypatch):
    data, links = tmp_path / "data", tmp_path / "links"
    data.mkdir(), links.mkdir()
    monkeypatch.chdir(links)
    values = stored(case, data, suffix)
    before = {
        file: content(file) for file in data.iterdir() if not file.name.endswith(("-wal", "-shm"))
    }
    # One context opens each input once, which is most of the time that a refused run takes.
    refusals, context = [], gis.processing.tools.dataobjects.createContext()
    for output in case.algorithm.destinationParameterDefinitions():
        for file, old in before.items():
            for name in spellings(file, SUFFIXES[output.type()], links):
                try:
                    gis.run(case.name, context=context, **{**values, output.name(): name})
                except QgsProcessingException as error:
                    refusals.append("is an input" in str(error))
                assert content(file) == old, (output.name(), name)
    assert {file: content(file) for file in before} == before and any(refusals)
