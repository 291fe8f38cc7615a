"""Runs the point density through qgis_process on Helsinki's points of interest, and draws it."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

import headless


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    raster, picture = folder / "helsinki.tif", folder / "helsinki.png"
    environment = headless.profile_environment(headless.scratch() / "demo")
    program, points = headless.qgis_process(), f"{headless.HELSINKI}|layername=pois"
    enable = [program, "plugins", "enable", headless.PLUGIN]
    subprocess.run(enable, env=environment, check=True, capture_output=True)
    run = [program, "run", "kde:pointdensity", "--", f"INPUT={points}", f"OUTPUT={raster}"]
    subprocess.run(run, env=environment, check=True)

    application = headless.start()[0]
    import maps
    from qgis.core import QgsRasterLayer

    layer = QgsRasterLayer(str(raster), "Points of interest")
    maps.draw([layer], picture, [maps.helsinki_streets()], maps.OSM_CREDIT)
    del layer
    application.exitQgis()  # left to Python, the order of teardown crashes QGIS 3.40
    print(f"GeoTIFF: {raster}\nMap:     {picture}\nData:    {maps.OSM_CREDIT}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
