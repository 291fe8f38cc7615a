"""The toolbar button and the menu."""

from __future__ import annotations

from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QAction

from ..algorithms.base import icon_path, manual_url
from ..algorithms.framework.translation import tr
from .dock import PreviewDock


class Launcher:
    """The dock is made when it is first wanted."""

    def __init__(self, iface: QgisInterface) -> None:
        self._iface, self._menu, window = iface, tr("Kernel Density"), iface.mainWindow()
        self._dock: PreviewDock | None = None
        self._preview = QAction(
            QIcon(icon_path("kde")), tr("Heatmap preview"), window, checkable=True
        )
        self._preview.setObjectName("KernelDensityPreviewAction")
        self._preview.toggled.connect(self._make_dock)
        self._manual = QAction(tr("Manual"), window)
        self._manual.triggered.connect(lambda: QDesktopServices.openUrl(QUrl(manual_url())))
        iface.addToolBarIcon(self._preview)
        for action in (self._preview, self._manual):
            iface.addPluginToMenu(self._menu, action)

    def dispose(self) -> None:
        if self._dock is not None:
            self._dock.dispose()
        self._iface.removeToolBarIcon(self._preview)
        for action in (self._preview, self._manual):
            self._iface.removePluginMenu(self._menu, action)
            action.deleteLater()

    def _make_dock(self) -> None:
        """From then on, QGIS keeps the button and the dock in step."""
        if self._dock is None:
            self._dock = PreviewDock(self._iface)
            self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self._dock)
            self._dock.setToggleVisibilityAction(self._preview)
            self._dock.setUserVisible(True)
