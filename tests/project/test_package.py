"""The ZIP meets the plugin repository's rules, and the core installs with pip."""

import configparser
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path, PurePosixPath

import package
import pytest
from headless import ROOT
from support import child
from support.manual import blocks, said_by

WITHOUT_QGIS = "import sys; sys.modules.update(qgis=None, PyQt5=None, osgeo=None)"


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
        *("algorithms", "core", "gui", "docs", "icons", "i18n"),
    }
    assert {name.suffix for name in names} == {
        ".py",
        ".txt",
        ".svg",
        ".qm",
        ".html",
        ".png",
        ".model3",
        "",
    }
    general = dict(metadata["general"])
    assert publisher.items() <= general.items() and general["description"] and general["about"]
    assert (general["qgisminimumversion"], general["qgismaximumversion"]) == ("3.22", "4.99")
    assert general["hasprocessingprovider"] == "yes"
    assert PurePosixPath("kernel_density", general["icon"]) in names
    assert f'version = "{general["version"]}"' in (ROOT / "pyproject.toml").read_text()


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_pip_installs_a_typed_core_in_which_the_manuals_examples_run(way, tmp_path):
    """The new environment sees this one's libraries, so that nothing is downloaded."""
    pytest.importorskip("build.util", reason="needs the development environment")
    source, home = tmp_path / "source", tmp_path / "environment"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "dist", "tests", "__pycache__")
    )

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
    venv.create(home, system_site_packages=True, symlinks=True)
    (site,), python = home.glob("lib/*/site-packages"), home / "bin" / "python"
    (site / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    (home / "share").symlink_to(Path(sys.prefix) / "share")
    run(
        python,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--no-compile",
        wanted,
    )
    installed = site / "kernel_density"
    modules = [
        {path.relative_to(top) for path in top.glob("core/**/*.py")} for top in (ROOT, installed)
    ]
    assert modules[0] == modules[1] and (installed / "py.typed").exists()

    (tmp_path / "tests").symlink_to(ROOT / "tests")
    examples = "\n".join(blocks(ROOT / "docs" / "python.md", "python"))
    printed = run(python, "-c", f"{WITHOUT_QGIS}\n{examples}", cwd=tmp_path)
    assert printed.splitlines() == said_by(examples)


def test_the_core_needs_no_qgis_and_no_extra(tmp_path):
    printed = child.python(f"""{WITHOUT_QGIS}
sys.modules.update(dict.fromkeys("pandas geopandas xarray matplotlib pyarrow dask numba".split()))
from kernel_density.core import *
street = [(24.93, 60.17), (24.95, 60.17)]
for surface in (point_density(street), line_density([street]), network_density(street, [street])):
    print(surface.write({str(tmp_path / "out.tif")!r}).maximum > 0)
""")
    assert printed.split() == ["True"] * 3
