"""Rules that hold for every source file: the layering, Python 3.9, and Qt 6."""

import ast
import importlib
import re

import pytest
from headless import ROOT

CORE = sorted(ROOT.glob("core/**/*.py"))
QGIS_SIDE = sorted([*ROOT.glob("algorithms/**/*.py"), *ROOT.glob("gui/*.py"), *ROOT.glob("*.py")])
GONE_IN_QGIS_4 = r"\bPyQt5\b|\bexec_\b|\bQRegExp\b|\bWidgetWrapper\b|createCustomParametersWidget"


def tree(path):
    return ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))


def imports(path):
    for node in ast.walk(tree(path)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module or ""


def test_the_core_knows_nothing_of_qgis_and_imports_are_relative():
    for path in CORE + QGIS_SIDE:
        tops = {name.split(".")[0] for name in imports(path)}
        assert "kernel_density" not in tops, path
        assert path not in CORE or not tops & {"qgis", "PyQt5", "PyQt6", "algorithms"}, path


def test_nothing_that_qgis_4_removed_is_used():
    assert [path for path in QGIS_SIDE if re.search(GONE_IN_QGIS_4, path.read_text("utf-8"))] == []


@pytest.mark.parametrize("path", QGIS_SIDE, ids=lambda path: path.name)
def test_enum_members_are_reached_through_their_enum(path):
    """Qt 6 has `Class.Enum.Member`, but not `Class.Member`."""
    source = tree(path)
    classes = {
        alias.asname or alias.name: getattr(importlib.import_module(node.module), alias.name, None)
        for node in ast.walk(source)
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.")
        for alias in node.names
    }
    unscoped = [
        ast.unparse(node)
        for node in ast.walk(source)
        if isinstance(node, ast.Attribute)
        and isinstance(owner := classes.get(getattr(node.value, "id", None)), type)
        and isinstance(getattr(owner, node.attr, None), int)
    ]
    assert unscoped == []
