"""Brings each .ts catalogue up to date with the source, and compiles it to .qm.

pylupdate knows only `tr`, and the core's sentences are the first argument of other calls.
"""

from __future__ import annotations

import ast
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from headless import ROOT

CATALOGUES = sorted((ROOT / "i18n").glob("*.ts"))
_PYTHON_ONLY = ("interop", "stream")  # folders whose messages QGIS never shows
_CALLS = ("tr", "Message", "KdeError", "NoVolume")


def source_sentences() -> list[str]:
    """In the order of the source, which keeps related ones together for the translator."""
    sentences = []
    for path in sorted(
        [*ROOT.glob("algorithms/**/*.py"), *ROOT.glob("core/**/*.py"), *ROOT.glob("gui/*.py")]
    ):
        if path.parent.name in _PYTHON_ONLY:
            continue
        tree = ast.parse(path.read_text(encoding="utf-8"))
        calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
        found = [call.args[0] for call in calls if getattr(call.func, "id", "") in _CALLS]
        texts = [each for each in found if isinstance(each, ast.Constant)]
        sentences += [str(text.value) for text in sorted(texts, key=lambda text: text.lineno)]
    return list(dict.fromkeys(sentences))


def finished(path: Path) -> dict[str, str]:
    return {
        message.findtext("source", ""): message.findtext("translation", "")
        for message in ElementTree.parse(path).iter("message")
        if message.findtext("translation") and message.find("translation[@type]") is None
    }


def write(path: Path, translations: dict[str, str]) -> None:
    root = ElementTree.Element("TS", version="2.1", language=path.stem.split("density_")[1])
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = "KernelDensity"
    for sentence in source_sentences():
        message = ElementTree.SubElement(context, "message")
        ElementTree.SubElement(message, "source").text = sentence
        state = {} if sentence in translations else {"type": "unfinished"}
        ElementTree.SubElement(message, "translation", state).text = translations.get(sentence)
    ElementTree.indent(root)
    text = ElementTree.tostring(root, encoding="unicode")
    path.write_text(f'<?xml version="1.0" encoding="utf-8"?>\n<!DOCTYPE TS>\n{text}\n', "utf-8")
    lrelease = shutil.which("lrelease", path="/usr/lib/qt5/bin") or "lrelease"
    subprocess.run([lrelease, str(path)], check=True)


if __name__ == "__main__":
    for catalogue in CATALOGUES:
        write(catalogue, finished(catalogue))
