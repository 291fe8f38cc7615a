"""Outputs on their way into place."""

import errno
import os
import time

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
