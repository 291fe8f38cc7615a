"""Makes the pictures in docs/, by running the plugin on the Helsinki extract."""

from __future__ import annotations

import shutil
from typing import Any

import desktop
import headless

FOLDER = headless.ROOT / "docs" / "pictures"
POIS, STREETS = (f"{headless.HELSINKI}|layername={name}" for name in ("pois", "streets"))


def styled(algorithm: str, **parameters: Any) -> dict[str, Any]:
    """Run it as the Toolbox does. Returns the layers that it adds to the project, by output."""
    import processing
    from qgis.core import QgsProject

    processing.runAndLoadResults(algorithm, {"OUTPUT": "TEMPORARY_OUTPUT", **parameters})
    project = QgsProject.instance()
    return {
        layer.name().split(" – ")[0]: project.takeMapLayer(layer)
        for layer in project.mapLayers().values()
    }


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    step = {"algorithm": "kde:pointdensity", "open": {"pois": POIS}, "values": {}}
    dock = {
        "script": str(headless.ROOT / "tests/support/dock_user.py"),
        "open": {"streets": STREETS, "pois": POIS},
    }
    desktop.use(headless.scratch() / "desktop", [step, dock])
    shutil.copy(headless.scratch() / "desktop" / "automatic.png", FOLDER / "preview.png")
    shutil.copy(headless.scratch() / "desktop" / "0-dialog.png", FOLDER / "dialog.png")

    headless.start()
    import maps

    heatmap = styled("kde:pointdensity", INPUT=POIS)["Point density"]
    spots = styled("kde:hotspots", INPUT=heatmap, OUTPUT_PEAKS="TEMPORARY_OUTPUT")
    network = styled("kde:networkdensity", INPUT=POIS, NETWORK=STREETS, OUTPUT_LINES="memory:")
    tested = styled("kde:networkhotspots", INPUT=POIS, NETWORK=STREETS, RADIUS=50)[
        "Significant stretches"
    ]
    streets = [maps.helsinki_streets()]
    for name, layers, backdrop in (
        ("heatmap", [heatmap], streets),
        ("hot-spots", [spots["Peaks"], spots["Hot spots"]], streets),
        ("network", [network["Lixels"]], []),
        ("black-spots", [tested], streets),
    ):
        for layer in layers:
            layer.setName(layer.name().split(" – ")[0])
        maps.draw(layers, FOLDER / f"{name}.png", backdrop, maps.OSM_CREDIT, (400, 560))


if __name__ == "__main__":
    main()
