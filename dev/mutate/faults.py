"""Every small fault that can be planted in the body of a function.

`<` for `<=` is not among them: between floats the two are nearly always the same program.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_OPERATORS: dict[type, type] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.FloorDiv: ast.Mult,
    ast.Mod: ast.Mult,
    ast.Pow: ast.Mult,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.Lt: ast.GtE,
    ast.GtE: ast.Lt,
    ast.Gt: ast.LtE,
    ast.LtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
}
_PAIRS = {"min": "max", "minimum": "maximum", "argmin": "argmax", "any": "all", "floor": "ceil"}
_OPPOSITES = {**_PAIRS, **{second: first for first, second in _PAIRS.items()}}


@dataclass(frozen=True)
class Fault:
    """`lines` are those of the statement, and `span` is the bytes that `new` replaces."""

    path: str
    line: int
    lines: range
    span: tuple[int, int]
    old: str
    new: str

    def __str__(self) -> str:
        return f"{self.path}:{self.line}: {self.old[:90]}  →  {self.new[:90]}"

    def planted(self, source: bytes) -> bytes:
        return source[: self.span[0]] + self.new.encode() + source[self.span[1] :]


def faults_in(root: Path, path: Path) -> Iterator[Fault]:
    source = path.read_bytes()
    starts = [0]
    for line in source.splitlines(keepends=True):
        starts.append(starts[-1] + len(line))
    for statement, node in _running(ast.parse(source), None, False):
        span = (
            starts[node.lineno - 1] + node.col_offset,
            starts[node.end_lineno - 1] + node.end_col_offset,
        )
        lines = range(statement.lineno, node.end_lineno + 1)
        for wrong in _variants(node):
            new = ast.unparse(wrong) if isinstance(wrong, ast.stmt) else f"({ast.unparse(wrong)})"
            yield Fault(
                str(path.relative_to(root)), node.lineno, lines, span, ast.unparse(node), new
            )


def _running(node: Any, statement: Any, in_function: bool) -> Iterator[tuple[Any, Any]]:
    """The nodes that run when a function is called, each with its statement."""
    statement = node if isinstance(node, ast.stmt) else statement
    if in_function and hasattr(node, "lineno"):
        yield statement, node
    if isinstance(node, ast.FunctionDef):
        children, in_function = node.body, True
    elif isinstance(node, ast.JoinedStr):  # whose parts have no reliable positions
        children = []
    else:
        annotation = getattr(node, "annotation", None)
        children = [child for child in ast.iter_child_nodes(node) if child is not annotation]
    for child in children:
        yield from _running(child, statement, in_function)


def _variants(node: Any) -> Iterator[Any]:
    def but(**changes: Any) -> Any:
        changed = copy(node)
        vars(changed).update(changes)
        return changed

    if isinstance(node, (ast.BinOp, ast.BoolOp, ast.AugAssign)) and type(node.op) in _OPERATORS:
        yield but(op=_OPERATORS[type(node.op)]())
        if isinstance(node, ast.BinOp) and isinstance(node.op, (ast.Mult, ast.Div)):
            yield node.left  # a forgotten weight or unit
    elif isinstance(node, ast.Compare):
        yield but(ops=[_OPERATORS[type(node.ops[0])](), *node.ops[1:]])
    elif isinstance(node, ast.UnaryOp):
        yield node.operand
    elif isinstance(node, ast.Constant) and type(node.value) in (bool, int, float):
        value = node.value
        yield ast.Constant({bool: not value, int: value + 1, float: 2 * value or 1.0}[type(value)])
    elif isinstance(node, ast.Call):
        key = "id" if isinstance(node.func, ast.Name) else "attr"
        name = getattr(node.func, key, "")
        if name == "abs":
            yield node.args[0]
        elif name in _OPPOSITES:
            opposite = copy(node.func)
            setattr(opposite, key, _OPPOSITES[name])
            yield but(func=opposite)
        if any(each.arg == "weights" for each in node.keywords):
            yield but(keywords=[each for each in node.keywords if each.arg != "weights"])
