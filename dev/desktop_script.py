"""Runs inside QGIS Desktop, and does what a user would: install, open a dialog, press Run."""

from __future__ import annotations

import json
import os
import runpy
import time
import traceback
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

import pyplugin_installer
from qgis.core import Qgis, QgsApplication, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.gui import QgsCollapsibleGroupBox
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QComboBox, QTextEdit, QWidget
from qgis.utils import iface

JOB = json.loads(os.environ["KDE_DESKTOP_JOB"])
FOLDER = Path(JOB["folder"])


def wait(until: Callable[[], bool] = lambda: True, seconds: float = 0.3) -> None:
    soonest = time.monotonic() + seconds
    while time.monotonic() < soonest or not until():
        QgsApplication.processEvents()
        time.sleep(0.005)


def take_step(number: int, step: dict[str, Any]) -> dict[str, Any]:
    import processing

    project = QgsProject.instance()
    if "open" in step:
        project.clear()
        for name, source in step["open"].items():
            iface.addVectorLayer(source, name, "ogr").setName(name)
    if "script" in step:
        return runpy.run_path(step["script"])["drive"](iface, wait, FOLDER)
    before = set(project.mapLayers())
    dialog = processing.createAlgorithmDialog(step["algorithm"], step["values"])
    dialog.resize(920, 640)
    dialog.show()
    wait()
    for key, text in step.get("pick", {}).items():
        pick(dialog.mainWidget().wrappers[key].wrappedWidget(), text)
    dialog.grab().save(str(FOLDER / f"{number}-dialog.png"))
    folded = all(box.isCollapsed() for box in dialog.findChildren(QgsCollapsibleGroupBox))
    dialog.runButton().click()
    wait(lambda: not QgsApplication.taskManager().countActiveTasks())
    wait()
    dialog.grab().save(str(FOLDER / f"{number}-log.png"))
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    dialog.close()

    added = [layer for key, layer in project.mapLayers().items() if key not in before]
    for layer in added[:1]:
        iface.setActiveLayer(layer)
        iface.zoomToActiveLayer()
    iface.messageBar().clearWidgets()
    wait(lambda: not iface.mapCanvas().isDrawing(), 0.6)
    iface.mainWindow().grab().save(str(FOLDER / f"{number}-window.png"))
    frames = play(number) if step.get("play") else []
    return {"log": log, "folded": folded, "layers": list(map(describe, added)), "frames": frames}


def play(number: int) -> list[float]:
    """Step through the Temporal Controller. Returns how far east the paint is in each frame."""
    canvas, places = iface.mapCanvas(), []
    controller = canvas.temporalController()
    iface.mainWindow().findChild(QWidget, "Temporal Controller").show()
    controller.setNavigationMode(Qgis.TemporalNavigationMode.Animated)
    for frame in range(controller.totalFrameCount()):
        controller.setCurrentFrameNumber(frame)
        wait(lambda: not canvas.isDrawing())
        iface.mainWindow().grab().save(str(FOLDER / f"{number}-frame-{frame}.png"))
        image = canvas.grab().toImage()
        cells = product(range(0, image.width(), 6), range(0, image.height(), 6))
        painted = [x for x, y in cells if image.pixelColor(x, y).saturation() > 80]
        places.append(sum(painted) / max(len(painted), 1))
    return places


def pick(widget: QWidget, text: str) -> None:
    """Choose from a drop-down list, which must offer it."""
    box = widget if isinstance(widget, QComboBox) else widget.findChild(QComboBox)
    box.setCurrentIndex([box.itemText(row) for row in range(box.count())].index(text))
    wait()


def describe(layer: QgsRasterLayer | QgsVectorLayer) -> dict[str, Any]:
    renderer = layer.renderer()
    model = iface.layerTreeView().layerTreeModel()
    legend = model.layerLegendNodes(model.rootGroup().findLayer(layer))
    is_raster = isinstance(layer, QgsRasterLayer)
    return {
        "name": layer.name(),
        "heading": next((node.data(0) for node in legend), None),
        "renderer": renderer and renderer.type(),
        "legend": [label for label, _ in renderer.legendSymbologyItems()] if is_raster else [],
        "peak": layer.dataProvider().bandStatistics(1).maximumValue if is_raster else None,
    }


def main() -> None:
    try:
        iface.mainWindow().resize(1200, 800)
        pyplugin_installer.instance().installFromZipFile(JOB["zip"])
        report = [take_step(number, step) for number, step in enumerate(JOB["steps"])]
        (FOLDER / "report.json").write_text(json.dumps(report))
    except Exception:
        os.write(2, traceback.format_exc().encode())
    os._exit(0)  # quitting properly would ask whether to save the project


def fail_on_a_question() -> None:
    if (question := QgsApplication.activeModalWidget()) is not None:
        question.grab().save(str(FOLDER / "question.png"))
        os.write(2, f"Waiting for an answer to: {question.windowTitle()}".encode())
        os._exit(1)


watchdog = QTimer(interval=5000, timeout=fail_on_a_question)
watchdog.start()
QTimer.singleShot(500, main)
