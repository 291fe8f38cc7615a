"""Runs inside QGIS Desktop, and uses the preview dock on the layer "pois"."""

import shutil
import sys

import numpy as np
from qgis import utils
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QAction, QDockWidget


def drive(iface, wait, folder):
    from kernel_density.gui.overlay import View

    window, canvas, project, seen = iface.mainWindow(), iface.mapCanvas(), QgsProject.instance(), {}
    errors = seen["errors"] = []
    sys.excepthook = lambda *error: errors.append(repr(error))
    (pois,) = project.mapLayersByName("pois")
    project.layerTreeRoot().findLayer(pois).setItemVisibilityChecked(False)
    window.findChild(QDockWidget, "Browser").hide()
    wait()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    iface.setActiveLayer(pois)
    items = len(canvas.scene().items())
    button = window.findChild(QAction, "KernelDensityPreviewAction")
    button.trigger()
    dock = window.findChild(QDockWidget, "KernelDensityPreview")
    wait()
    iface.zoomToActiveLayer()

    def look(name):
        wait(lambda: not dock.is_busy and not canvas.isDrawing())
        iface.messageBar().clearWidgets()
        wait(lambda: not dock.is_busy)
        window.grab().save(str(folder / f"{name}.png"))
        image = canvas.grab().toImage()
        places = ((x, y) for x in range(0, image.width(), 9) for y in range(0, image.height(), 9))
        red = sum(image.pixelColor(*at).red() > image.pixelColor(*at).green() + 60 for at in places)
        seen[name] = {
            "radius": dock.radius,
            "status": dock.status.text(),
            "legend": dock.legend.text(),
            "red": red,
        }
        if dock.picture is not None:
            np.savez(folder / name, values=dock.picture.values, mesh=View.of(canvas).mesh)

    for layer in project.mapLayersByName("streets"):
        layer.renderer().symbol().setColor(layer.renderer().symbol().color().fromRgb(130, 130, 130))
        layer.triggerRepaint()
    look("automatic")
    seen["marks"] = dock.slider.marks
    pois.setSubsetString("category = 'shop'")
    dock.weights.setField("fid")
    dock.kernels.setCurrentIndex(5)
    look("filtered")
    pois.selectByExpression("fid % 2 = 0")
    canvas.zoomByFactor(0.6)
    canvas.setRotation(30)
    look("selected")
    for value in range(100, 330, 10):  # each cancels the one before
        dock.slider.setValue(value)
    look("chosen")
    dock.run_button.click()
    wait()
    dock.dialog.runButton().click()
    wait(lambda: not QgsApplication.taskManager().countActiveTasks())
    wait()
    seen["raster"] = next(
        each.source()
        for each in project.mapLayers().values()
        if each.name().startswith("Point density – pois (fid), ")
    )
    shutil.copy(seen["raster"], folder / "run.tif")
    dock.dialog.close()
    project.removeMapLayers(
        [key for key, each in project.mapLayers().items() if each.source() == seen["raster"]]
    )
    wait()
    canvas.refresh()
    project.write(str(folder / "project.qgs"))

    dock.weights.setField("kind")
    look("refused")
    dock.weights.setField("")
    look("mended")
    dock.close()
    look("closed")
    seen["is checked"] = button.isChecked()
    button.trigger()
    look("reopened")

    source = pois.source()
    for leave in (lambda: project.removeMapLayers(list(project.mapLayers())), project.clear):
        dock.metres.setValue(dock.radius * 1.5)
        assert dock.is_busy
        leave()
        look("gone")
        project.addMapLayer(QgsVectorLayer(source, "again"))
        look("back")
    for name, kind in (("shops", "shop"), ("offices", "office")):
        project.addMapLayer(
            QgsVectorLayer(f"{source.split('|subset')[0]}|subset=category='{kind}'", name)
        )
    project.setCrs(QgsCoordinateReferenceSystem())
    canvas.zoomToFullExtent()
    look("no crs")
    project.removeMapLayer(dock.layers.currentLayer())
    look("next layer")
    seen["next count"] = dock.layers.currentLayer().featureCount()
    dock.metres.setValue(700)
    seen["unloaded"] = utils.unloadPlugin("kernel_density")
    wait()
    canvas.zoomByFactor(2)
    wait()
    seen["items left"] = len(canvas.scene().items()) - items
    return seen
