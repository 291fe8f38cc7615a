"""The preview dock, in QGIS Desktop."""

import desktop
import headless
import numpy as np
import pytest
from pyproj import Transformer
from scipy.ndimage import map_coordinates
from support import brute, gis, helsinki
from support.child import python


def test_the_dock_shows_what_its_run_gives_and_leaves_nothing_behind(tmp_path):
    step = {
        "script": str(headless.ROOT / "tests/support/dock_user.py"),
        "open": {"streets": gis.STREETS, "pois": gis.POIS},
    }
    (seen,) = desktop.use(tmp_path, [step])
    assert seen["errors"] == [] and seen["unloaded"] and seen["items left"] == 0
    first = seen["automatic"]
    assert first["radius"] == pytest.approx(helsinki.radius()) == seen["marks"]["ArcGIS"]
    assert (
        first["status"] == "Points: 1,880." and "per km²" in first["legend"] and first["red"] > 200
    )
    assert seen["filtered"]["status"].startswith("Points: 5")
    assert seen["selected"]["status"].startswith("Selected points: 2")
    assert seen["chosen"]["radius"] > 1.5 * seen["selected"]["radius"]

    shown = np.load(tmp_path / "chosen.npz")
    values, mesh = shown["values"], shown["mesh"]
    down, across = ((np.arange(side) + 0.5) / side for side in values.shape)
    places = (
        mesh[0, 0]
        + across[:, None] * (mesh[0, -1] - mesh[0, 0])
        + down[:, None, None] * (mesh[-1, 0] - mesh[0, 0])
    )
    with gis.rasterio.open(tmp_path / "run.tif") as file:
        x, y = Transformer.from_crs(3857, file.crs.to_wkt(), always_xy=True).transform(
            places[..., 0], places[..., 1]
        )
        at = (file.bounds.top - y) / file.res[1] - 0.5, (x - file.bounds.left) / file.res[0] - 0.5
        assert file.tags()["KDE_KERNEL"] == "gaussian"
        assert brute.error_of_peak(values, map_coordinates(file.read(1), at, order=1)) < 0.01

    assert seen["no crs"]["legend"].count("per km²") > 3
    assert seen["next layer"]["status"].startswith(f"Points: {seen['next count']}.")
    assert seen["next layer"]["status"] != seen["no crs"]["status"]

    saved = (tmp_path / "project.qgs").read_text(encoding="utf-8")
    assert saved.count("<maplayer ") == 2 and "KernelDensity" not in saved
    assert "weight is missing or not a number" in seen["refused"]["status"]
    for name, is_drawn in {
        "refused": 0,
        "mended": 1,
        "closed": 0,
        "reopened": 1,
        "gone": 0,
    }.items():
        assert bool(seen[name]["legend"]) == is_drawn and (seen[name]["red"] > 100) == is_drawn, (
            name
        )
    assert (
        not seen["is checked"]
        and "Add a layer" in seen["gone"]["status"]
        and seen["back"]["legend"]
    )


def test_processing_alone_never_imports_the_dock():
    code = "import headless, sys; headless.start()\n"
    code += "print([n for n in sys.modules if 'density.gui' in n], flush=True)"
    assert python(code).strip() == "[]"
