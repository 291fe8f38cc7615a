"""Looks up text in the catalogue of QGIS's language."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

from ...core.model.messages import Message

CONTEXT = "KernelDensity"
_FOLDER = Path(__file__).parents[2] / "i18n"


def translate(text: str) -> str:
    return QCoreApplication.translate(CONTEXT, text)


def tr(template: str, **values: Any) -> str:
    """Translate a whole sentence, then fill in its values."""
    return render(Message(template, **values))


def render(message: Message) -> str:
    return message.render(translate)


def load_translator() -> QTranslator | None:
    name = QgsSettings().value("locale/userLocale") or QLocale().name()
    # QLocale resolves "zh", "zh-Hans" and "zh_CN" alike.
    locale = QLocale(str(name))
    simplified = locale.script() == QLocale.Script.SimplifiedHanScript
    path = _FOLDER / f"kernel_density_{'zh_CN' if simplified else locale.name()}.qm"
    translator = QTranslator()
    return translator if translator.load(str(path)) else None
