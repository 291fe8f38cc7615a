"""Outputs on their way into place."""

import errno
import os
import time
from pathlib import Path

import pytest

from kernel_density.core import KdeError
from kernel_density.core.files.gdal import gdal_session
from kernel_density.core.files.staging import Staging


def test_companions_move_with_their_file_and_replace_the_old(tmp_path):
    for name in ("out.shp", "out.shx", "input.csv"):
        (tmp_path / name).write_text("old")
    with Staging([tmp_path / "input.csv"]) as staging:
        path = staging.path_for(tmp_path / "out.shp")
        for ending in (".shp", ".shx"):
            path.with_suffix(ending).write_text("new")
    found = {file.name: file.read_text() for file in tmp_path.iterdir()}
    assert found == {"out.shp": "new", "out.shx": "new", "input.csv": "old"}


def test_a_failure_names_the_output_that_it_befell(tmp_path):
    refusal = r"second.tif could not be written \(No room\)"
    with pytest.raises(KdeError, match=refusal), Staging() as staging:
        staging.path_for(tmp_path / "first.tif")
        raise OSError(errno.ENOSPC, "No room", str(staging.path_for(tmp_path / "second.tif")))
    assert not list(tmp_path.iterdir())


def test_a_folder_is_no_output(tmp_path):
    with pytest.raises(KdeError, match="not a file"), Staging() as staging:
        staging.path_for(tmp_path)


@pytest.mark.parametrize(("hours", "is_kept"), [(1, True), (25, False)])
def test_another_runs_folder_is_cleared_only_a_day_after_its_last_write(hours, is_kept, tmp_path):
    other = tmp_path / ".kde-partial-other"
    other.mkdir()
    (other / "out.tif").touch()
    for path, age in ((other / "out.tif", hours), (other, 30)):
        os.utime(path, (time.time() - 3600 * age,) * 2)
    with Staging() as staging:
        staging.path_for(tmp_path / "out.tif").touch()
    assert other.exists() == is_kept


def test_gdals_first_failure_is_raised_and_its_warnings_are_not():
    pytest.importorskip("osgeo")
    with pytest.raises(OSError, match="first"), gdal_session() as gdal:
        for level, text in (
            (gdal.CE_Warning, "mild"),
            (gdal.CE_Failure, "first"),
            (gdal.CE_Failure, "next"),
        ):
            gdal.Error(level, 1, text)


def write(*paths):
    with Staging() as staging:
        for path in paths:
            staging.path_for(path).write_text("new")


def texts(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


@pytest.mark.parametrize("other", ["town.png", "town.jpg", None])
def test_a_world_file_goes_only_if_no_other_picture_can_own_it(other, tmp_path):
    for name in filter(None, (other, "town.wld", "town.tif", "town.tif.aux.xml")):
        (tmp_path / name).write_text("old")
    write(tmp_path / "town.tif")
    kept = {other: "old", "town.wld": "old"} if other else {}
    assert texts(tmp_path) == {"town.tif": "new", **kept}


def test_a_part_of_another_dataset_is_not_replaced(tmp_path):
    for name in ("town.shp", "town.prj"):
        (tmp_path / name).write_text("old")
    with pytest.raises(KdeError, match="belongs to another file"), Staging() as staging:
        path = staging.path_for(tmp_path / "town.csv")
        path.write_text("new"), path.with_suffix(".prj").write_text("new")
    assert texts(tmp_path) == {"town.shp": "old", "town.prj": "old"}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes")
@pytest.mark.parametrize("mode", [0o664, 0o600])
def test_a_replaced_file_keeps_its_mode(mode, tmp_path):
    (tmp_path / "a.tif").touch()
    (tmp_path / "a.tif").chmod(mode)
    write(tmp_path / "a.tif")
    assert (tmp_path / "a.tif").stat().st_mode & 0o777 == mode


@pytest.mark.parametrize("can_link", [True, False])
def test_if_one_output_cannot_be_replaced_all_the_old_files_stand(can_link, tmp_path, monkeypatch):
    old = {"a.tif": "old", "a.tif.ovr": "old", "c.tif": "old"}
    for name in old:
        (tmp_path / name).write_text("old")

    def replace(source, target, real=os.replace):
        if tmp_path / "c.tif" in (source, target):
            raise PermissionError(errno.EACCES, "In use")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    if not can_link:
        monkeypatch.setattr(os, "link", lambda *paths: replace(tmp_path / "c.tif", None))
    with pytest.raises(KdeError, match=r"c.tif could not be written \(In use"):
        write(*(tmp_path / name for name in ("a.tif", "b.tif", "c.tif")))
    assert texts(tmp_path) == old


@pytest.mark.skipif(os.name != "nt", reason="only Windows locks an open file")
def test_a_file_that_another_program_holds_open(tmp_path):
    for name in ("a.tif", "b.tif"):
        (tmp_path / name).write_text("old")
    with (tmp_path / "b.tif").open(), pytest.raises(KdeError, match="Close any program"):
        write(tmp_path / "a.tif", tmp_path / "b.tif")
    assert texts(tmp_path) == {"a.tif": "old", "b.tif": "old"}


def test_the_hidden_folder_inherits_its_access_and_is_tried_once(tmp_path, monkeypatch):
    """On Windows, mode 0o700 would give its files to their owner alone."""
    modes = []

    def refuse(path, mode=0o777, **more):
        modes.append(mode)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "mkdir", refuse)
    with pytest.raises(KdeError, match="Nothing can be written in the folder"):
        write(tmp_path / "a.tif")
    assert modes == [0o777]
