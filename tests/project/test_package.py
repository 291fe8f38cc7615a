"""The ZIP meets the plugin repository's rules, and the core installs with pip."""

import configparser
import shutil
import subprocess
import sys
import zipfile
from pathlib import PurePosixPath

import package
import pytest
from headless import ROOT

USE_THE_CORE = """
import sys
sys.modules.update(qgis=None, PyQt5=None, osgeo=None)
from kernel_density.core import line_density, network_density, point_density
import kernel_density
assert kernel_density.__file__.startswith(sys.argv[1])
street = [(24.93, 60.17), (24.95, 60.17)]
for surface in (point_density(street), line_density([street]), network_density(street, [street])):
    print(surface.write("out.tif").maximum > 0)
"""


def test_the_zip_meets_the_rules(tmp_path):
    publisher = dict.fromkeys(package.PUBLISHER_KEYS, "100% given by the publisher")
    path = package.build(tmp_path / "plugin.zip", publisher)
    with zipfile.ZipFile(path) as archive:
        names = list(map(PurePosixPath, archive.namelist()))
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("kernel_density/metadata.txt").decode())
    assert path.stat().st_size < 25e6 and {name.parts[0] for name in names} == {"kernel_density"}
    assert {name.parts[1] for name in names} == {
        *("__init__.py", "kde_plugin.py", "metadata.txt", "LICENSE"),
        *("algorithms", "core", "icons", "i18n"),
    }
    assert {name.suffix for name in names} == {".py", ".txt", ".svg", ".qm", ""}
    general = dict(metadata["general"])
    assert publisher.items() <= general.items() and general["description"] and general["about"]
    assert (general["qgisminimumversion"], general["qgismaximumversion"]) == ("3.22", "4.99")
    assert general["hasprocessingprovider"] == "yes"
    assert PurePosixPath("kernel_density", general["icon"]) in names
    assert f'version = "{general["version"]}"' in (ROOT / "pyproject.toml").read_text()


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_pip_installs_a_core_that_needs_no_qgis(way, tmp_path):
    pytest.importorskip("build.util", reason="needs the development environment")
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "dist"))

    def run(*command, **more):
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **more).stdout

    if way == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=source)
        (wanted,) = source.glob("dist/*.whl")
    else:
        git = "git", "-c", "user.name=test", "-c", "user.email=test"
        for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "test"]):
            run(*git, *command, cwd=source)
        wanted = f"git+{source.as_uri()}"
    offline = "--no-deps", "--no-index", "--no-build-isolation"
    run(sys.executable, "-m", "pip", "install", *offline, "--target", site, wanted)
    printed = run(sys.executable, "-c", USE_THE_CORE, site, cwd=site)
    assert printed.split() == ["True"] * 3
    modules = [
        {path.relative_to(top) for path in top.glob("core/**/*.py")}
        for top in (ROOT, site / "kernel_density")
    ]
    assert modules[0] == modules[1]
