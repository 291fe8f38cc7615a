"""The main job from the dialog, a model and qgis_process, installed in each way."""

import json
import shutil
import subprocess
import zipfile

import desktop
import headless
import numpy as np
import package
import pytest
from qgis.core import Qgis, QgsProcessingContext, QgsProcessingModelAlgorithm
from support import gis, helsinki

from kernel_density.algorithms.provider import ALGORITHMS


def qgis_process(folder, *arguments, with_checkout=True):
    environment = headless.profile_environment(folder, with_checkout)
    is_new = not list(folder.glob("profiles/default/QGIS/*.ini"))
    for command in [["plugins", "enable", headless.PLUGIN]] * is_new + [arguments]:
        done = subprocess.run(
            [headless.qgis_process(), *command],
            env=environment,
            capture_output=True,
            text=True,
            cwd=folder,
        )
    return done


def model(path):
    loaded = QgsProcessingModelAlgorithm()
    assert loaded.fromFile(str(headless.ROOT / path))
    assert loaded.validate() == (True, [])
    return loaded


def run_and_load(loaded, project, **parameters):
    """As from the Toolbox: the outputs are temporary, and are added to the project."""
    outputs = {each.name(): "TEMPORARY_OUTPUT" for each in loaded.destinationParameterDefinitions()}
    gis.processing.runAndLoadResults(loaded, {**outputs, **parameters}, feedback=gis.Log())
    return {layer.name(): layer for layer in project.mapLayers().values()}


def test_every_dialog_in_qgis_desktop_from_the_zip(tmp_path):
    (tmp_path / "pois.csv").write_text(
        "lon,lat,visits,day\n24.94,60.17,3,2024-03-01\n24.95,60.17,4,2024-03-09\n"
    )
    zones = gis.layer("Polygon", ["Polygon ((24 60, 25 60, 25 61, 24 60))"], crs="EPSG:4326")
    opened = {
        "zones": gis.saved(zones, tmp_path / "zones.gpkg").source(),
        "table": str(tmp_path / "pois.csv"),
        "streets": gis.STREETS,
        "pois": gis.POIS,
    }
    values = {
        "pointdensity": {"OUTPUT": str(tmp_path / "heat.tif")},
        "hotspots": {},
        "spacetimedensity": {"INPUT": str(tmp_path / "pois.csv"), "TIME_FIELD": "day"},
        "overlap": {
            "INPUT": gis.run("pointdensity", INPUT=gis.POIS, GROUP_FIELD="category")["OUTPUT"]
        },
        "linedensity": {"INPUT": "streets"},
        "networkdensity": {"INPUT": "pois", "NETWORK": "streets"},
        "networkhotspots": {"INPUT": "pois", "NETWORK": "streets", "SIMULATIONS": 19},
        "polygondensity": {"INPUT": "zones"},
        "localmean": {"INPUT": "pois", "VALUE_FIELD": "fid"},
        "searchradius": {"INPUT": "pois"},
        "attributedensity": {"INPUT": "pois", "FIELD": "fid"},
        "relativerisk": {"INPUT": f"{gis.POIS}|subset=category='shop'", "CONTROLS": "pois"},
        "zonedensity": {"INPUT": "pois", "ZONES": "zones"},
        "importpoints": {"INPUT": str(tmp_path / "pois.csv")},
    }
    assert set(values) == {algorithm.ID for algorithm in ALGORITHMS}
    steps = [{"algorithm": f"kde:{name}", "values": given} for name, given in values.items()]
    from_table = {
        "algorithm": "kde:pointdensity",
        "values": {"OUTPUT": str(tmp_path / "visits.tif"), "OUTPUT_VALUE": 2},
        "pick": {"INPUT": "table", "WEIGHT_FIELD": "visits"},
    }
    reports = desktop.use(tmp_path, [{**steps[0], "open": opened}, *steps[1:], from_table])
    assert gis.values(str(tmp_path / "visits.tif")).sum() == pytest.approx(7, rel=1e-3)
    for report in reports:
        assert "Execution completed" in report["log"] and report["folded"]
    (heatmap,) = reports[0]["layers"]
    assert heatmap["heading"] == "Density"
    assert reports[3]["layers"][0]["name"].startswith("Overlap – ")
    assert reports[-2]["layers"][0]["name"] == "Points – table"
    (mean,) = reports[list(values).index("localmean")]["layers"]
    assert mean["name"] == f"Local mean – pois (fid), {helsinki.radius():.1f} m"
    assert heatmap["renderer"] == "singlebandpseudocolor"
    assert all(label.endswith(" per km²") for label in heatmap["legend"])
    assert helsinki.error_of(tmp_path / "heat.tif") <= 1e-4


@pytest.mark.skipif(Qgis.versionInt() < 33800, reason="bands play from QGIS 3.38")
def test_a_march_to_the_east_plays_in_the_temporal_controller(tmp_path):
    days = "".join(f"{24.9 + day / 100},60.17,2024-03-0{day}\n" for day in range(1, 6))
    (tmp_path / "march.csv").write_text("lon,lat,day\n" + days)
    values = {"INPUT": str(tmp_path / "march.csv"), "TIME_FIELD": "day", "RADIUS": 300}
    values.update(TIME_RADIUS=1, TIME_STEP=1)
    step = {"algorithm": "kde:spacetimedensity", "values": values, "play": True}
    (report,) = desktop.use(tmp_path, [step])
    strides = np.diff(report["frames"][:5])
    assert len(strides) == 4 and strides.min() > 0.9 * strides.max() > 20


@pytest.mark.parametrize("way", ["zip", "clone"])
def test_qgis_process_in_a_clean_profile(way, tmp_path):
    plugins = tmp_path / "profiles" / "default" / "python" / "plugins"
    if way == "zip":
        zipfile.ZipFile(package.build(tmp_path / "plugin.zip", {})).extractall(plugins)
    else:
        shutil.copytree(
            headless.ROOT, plugins / headless.PLUGIN, ignore=shutil.ignore_patterns(".*", "build")
        )
    arguments = "run", "kde:pointdensity", "--json", "--", f"INPUT={gis.POIS}", "OUTPUT=heat.tif"
    done = qgis_process(tmp_path, *arguments, with_checkout=False)
    assert json.loads(done.stdout)["results"]["USED_RADIUS"] == pytest.approx(helsinki.radius())
    assert helsinki.error_of(tmp_path / "heat.tif") <= 1e-4


def test_qgis_process_takes_a_table_and_fails_without_a_traceback(tmp_path):
    table = "名称,经度,纬度\n甲,116.40,39.91\n乙,116.41,39.90\n"
    (tmp_path / "pois.txt").write_bytes(table.encode("gbk"))
    command = "run", "kde:pointdensity", "--", "INPUT=pois.txt", "OUTPUT=heat.tif"
    assert "2 used" in qgis_process(tmp_path, *command).stdout
    failed = qgis_process(tmp_path, *command, "WEIGHT_FIELD=people")
    assert failed.returncode and "There is no field" in failed.stderr
    assert "Traceback" not in failed.stdout + failed.stderr


@pytest.mark.parametrize("named", [False, True])
def test_the_released_model_still_runs(named, tmp_path):
    target = str(tmp_path / "counts.tif") if named else "TEMPORARY_OUTPUT"
    loaded, context = model("tests/data/released.model3"), QgsProcessingContext()
    (output,) = loaded.destinationParameterDefinitions()
    results, finished = loaded.run({"points": gis.POIS, output.name(): target}, context, gis.Log())
    steps = results["CHILD_RESULTS"]
    assert finished and steps["total"]["SUM"] == pytest.approx(1880, rel=1e-3)
    # An Epanechnikov radius is √6 σ, and a quartic one √8 σ.
    assert steps["density"]["USED_RADIUS"] == pytest.approx(helsinki.radius() * 0.75**0.5 / 0.3048)
    assert helsinki.error_of(steps["unnamed"]["OUTPUT"]) <= 1e-4
    assert steps["peak"]["MAX"] == pytest.approx(gis.values(steps["unnamed"]["OUTPUT"]).max())


def test_the_hot_spot_model_ends_in_styled_layers(project):
    layers = run_and_load(model("docs/models/ranked_hot_spots.model3"), project, points=gis.POIS)
    assert layers["Density"].renderer().type() == "singlebandpseudocolor"
    assert layers["Spots"].renderer().type() == "categorizedSymbol"
    assert helsinki.error_of(layers["Density"].source()) <= 1e-4
    cores = [spot["share"] for spot in layers["Spots"].getFeatures() if spot["level"] == 50]
    assert sum(cores) == pytest.approx(0.5, abs=1e-3) and cores == sorted(cores, reverse=True)


def test_the_shared_radius_model_gives_one_radius_and_one_grid(project):
    first, second = (f"{gis.POIS}|subset=category {test} 'shop'" for test in ("=", "<>"))
    layers = run_and_load(
        model("docs/models/shared_radius.model3"), project, first=first, second=second
    )
    one, other = (gis.rasterio.open(layers[name].source()) for name in ("First", "Second"))
    with one, other:
        assert (one.transform, one.shape) == (other.transform, other.shape)
        radii = [float(each.tags()["KDE_RADIUS"]) for each in (one, other)]
        assert radii == pytest.approx([helsinki.radius()] * 2)
        assert (one.read(1) + other.read(1)).sum() * one.res[0] ** 2 / 1e6 == pytest.approx(
            1880, 1e-3
        )
