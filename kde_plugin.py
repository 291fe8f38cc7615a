"""What QGIS loads: it installs the translation, the Processing provider and the preview."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication

from .algorithms.framework.translation import load_translator
from .algorithms.provider import KdeProvider

if TYPE_CHECKING:
    from .gui.launcher import Launcher


class KernelDensityPlugin:
    def __init__(self, iface: Any = None) -> None:
        self._iface = iface
        self._launcher: Launcher | None = None
        self._provider: KdeProvider | None = None
        self._translator = load_translator()

    def initProcessing(self) -> None:
        """`qgis_process` calls this alone."""
        if self._provider is not None:
            return
        if self._translator is not None:
            QCoreApplication.installTranslator(self._translator)
        self._provider = KdeProvider()
        QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self._iface is not None:
            from .gui.launcher import Launcher

            self._launcher = Launcher(self._iface)

    def unload(self) -> None:
        if self._launcher is not None:
            self._launcher.dispose()
            self._launcher = None
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider.ID)
            self._provider = None
        if self._translator is not None:
            QCoreApplication.removeTranslator(self._translator)
