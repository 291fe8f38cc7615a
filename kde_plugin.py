"""What QGIS loads: it installs the translation and the Processing provider."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication

from .algorithms.framework.translation import load_translator
from .algorithms.provider import KdeProvider


class KernelDensityPlugin:
    def __init__(self) -> None:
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

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider.ID)
            self._provider = None
        if self._translator is not None:
            QCoreApplication.removeTranslator(self._translator)
