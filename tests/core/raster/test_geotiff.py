"""The file: its format, its statistics, both writers, and what failure leaves behind."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest
import rasterio
from shapely.geometry import Point
from support import disk, spy
from support.child import python

from kernel_density.core import Cancelled, KdeError, StudyArea, point_density
from kernel_density.core.raster import backends

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
HERE = np.array([500_000.0, 5_500_000.0])
XY = np.random.default_rng(0).normal(HERE, 300, (500, 2))


def surface(**changes):
    return point_density(XY, **{"crs": 32633, "radius": 200, "pixel_size": 5, **changes})


def old_file(folder):
    path = folder / "heat.tif"
    path.write_bytes(b"old")
    return path


def contents(folder):
    return {each.name: each.is_file() and each.read_bytes() for each in folder.iterdir()}


@pytest.mark.parametrize("area", [None, StudyArea(Point(HERE).buffer(700))])
def test_the_file_describes_itself(area, tmp_path):
    made = surface(study_area=area)
    made.write(tmp_path / "heat.tif")
    with rasterio.open(tmp_path / "heat.tif") as file:
        values, band = file.read(1, masked=True), file.tags(1)
        block = (256, 240) if area is None else (144, 144)  # for 491 × 480 and 280 × 280 cells
        assert (file.dtypes, file.block_shapes) == (("float32",), [block])
        assert (file.compression.name, file.crs.to_epsg()) == ("deflate", 32633)
        assert file.units == ("per km²",) and (file.nodata is None) == (area is None)
        wanted = {"RADIUS": "200.0", "KERNEL": "quartic", "UNIT": "per km²", "METHOD": "planar"}
        assert {key: file.tags()[f"KDE_{key}"] for key in wanted} == wanted
    np.testing.assert_array_equal(values.filled(np.nan), made.values)
    known = values.compressed().astype(float)
    stated = [float(band[f"STATISTICS_{key}"]) for key in ("MINIMUM", "MAXIMUM", "MEAN", "STDDEV")]
    assert stated == pytest.approx([known.min(), known.max(), known.mean(), known.std()], rel=1e-9)


@pytest.mark.parametrize(
    ("shape", "block"),
    [
        ((1, 17), (16, 32)),
        ((256, 257), (256, 144)),
        ((512, 300), (256, 160)),
        ((9, 513), (256, 256)),
    ],
)
def test_the_blocks_of_a_small_raster_fit_it(shape, block, tmp_path):
    made = surface(pixel_size=1, extent=(*HERE, *(HERE + shape[::-1])))
    made.write(tmp_path / "heat.tif")
    with rasterio.open(tmp_path / "heat.tif") as file:
        assert (file.shape, file.block_shapes) == (shape, [block])
        assert np.array_equal(file.read(1), made.values)


@pytest.mark.parametrize("hidden", [(), ("rasterio", "osgeo.gdal_array"), ("osgeo",)])
def test_either_library_writes_the_same_file_with_overviews(hidden, tmp_path, monkeypatch):
    if "rasterio" in hidden:
        pytest.importorskip("osgeo")
    made = surface(pixel_size=1, extent=(*(HERE - 1200), *(HERE + [4000, 800])))
    for name in hidden:
        monkeypatch.setitem(sys.modules, name, None)
    by_gdal = spy.calls(monkeypatch, backends, "_write_with_gdal")
    made.write(tmp_path / "heat.tif")
    monkeypatch.undo()
    assert bool(by_gdal) == ("rasterio" in hidden)
    with rasterio.open(tmp_path / "heat.tif") as file:
        assert np.array_equal(file.read(1), made.values)
        assert file.transform.to_gdal() == made.grid.geotransform
        assert (file.crs.to_epsg(), file.units, file.overviews(1)) == (
            32633,
            ("per km²",),
            [4, 8, 16],
        )
        assert float(file.tags(1)["STATISTICS_MAXIMUM"]) == made.values.max()
        assert file.tags()["KDE_RADIUS"] == "200.0"
        reduced = file.read(1, out_shape=(250, 650))
    expected = made.values.reshape(250, 8, 650, 8).mean(axis=(1, 3))
    np.testing.assert_allclose(reduced, expected, rtol=1e-5, atol=1e-4)
    assert list(contents(tmp_path)) == ["heat.tif"]


def test_another_extension_is_refused(tmp_path):
    with pytest.raises(KdeError, match=r"does not end in \.tif"):
        surface().write(tmp_path / "heat.png")
    assert contents(tmp_path) == {}


def test_old_sidecars_go(tmp_path):
    for name in ("heat.tif.aux.xml", "heat.tif.ovr", "heat.tfw", "heat.txt"):
        (tmp_path / name).write_text("old")
    surface().write(old_file(tmp_path))
    assert sorted(contents(tmp_path)) == ["heat.tif", "heat.txt"]


def test_cancel_leaves_the_old_file(tmp_path, log):
    log.cancel_at = 0.5
    with pytest.raises(Cancelled):
        surface(pixel_size=1, feedback=log).write(old_file(tmp_path))
    assert contents(tmp_path) == {"heat.tif": b"old"}


def test_a_locked_target_keeps_its_file_and_sidecars(tmp_path, monkeypatch):
    path, replace = old_file(tmp_path), os.replace
    (tmp_path / "heat.tif.ovr").write_bytes(b"old")

    def as_on_windows(source, destination):
        if destination == path:
            raise PermissionError(13, "The file is in use")
        replace(source, destination)

    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(KdeError, match=r"in use.*Close any program"):
        surface().write(path)
    assert contents(tmp_path) == {"heat.tif": b"old", "heat.tif.ovr": b"old"}


@pytest.mark.parametrize("hidden", ["rasterio", "nothing"])
@pytest.mark.parametrize("room", [0, 50_000, 3_000_000])
def test_a_full_disk_leaves_the_old_file(hidden, room, tmp_path, monkeypatch):
    if hidden == "rasterio":
        pytest.importorskip("osgeo")
    monkeypatch.setitem(sys.modules, hidden, None)
    large, path = surface(pixel_size=1), old_file(tmp_path)
    with pytest.raises(KdeError, match="the disk has room"), disk.full_after(room):
        large.write(path)
    assert contents(tmp_path) == {"heat.tif": b"old"}


def test_a_killed_process_leaves_the_old_file_and_a_later_run_tidies_up(tmp_path):
    path = old_file(tmp_path)
    with pytest.raises(subprocess.CalledProcessError) as killed:
        python(f"""
import os
import numpy as np
from kernel_density.core import point_density
xy = np.random.default_rng(0).normal(0, 300, (500, 2))
from kernel_density.core.model.feedback import Quiet
class Fatal(Quiet):
    def progress(self, share):
        if share > 0.6:
            os.kill(os.getpid(), 9)
point_density(xy, crs=None, radius=200, pixel_size=1, feedback=Fatal()).write({str(path)!r})
""")
    assert (
        killed.value.returncode == (9 if os.name == "nt" else -signal.SIGKILL)
        and path.read_bytes() == b"old"
    )
    for each in tmp_path.rglob("*"):
        os.utime(each, (0, 0))
    surface().write(path)
    assert list(contents(tmp_path)) == ["heat.tif"]
