"""Writes docs/algorithms.md from the algorithms themselves."""

from __future__ import annotations

from typing import Any

import headless

PATH = headless.ROOT / "docs" / "algorithms.md"
_OPENING = """# Algorithm reference

`make docs` writes this page from the algorithms. Ids, keys and enum numbers never change, so saved
models and scripts keep working. Keys marked † are under *Advanced* in the dialog."""


def text() -> str:
    headless.start()
    from kernel_density.algorithms.provider import ALGORITHMS

    algorithms = [algorithm().create() for algorithm in ALGORITHMS]
    return "\n\n".join([_OPENING, *map(_section, algorithms)]) + "\n"


def _section(algorithm: Any) -> str:
    rows = ["| key | label | meaning | default |", "|---|---|---|---|"]
    rows += map(_row, algorithm.parameterDefinitions())
    parts = [f"## {algorithm.displayName()}", f"`kde:{algorithm.name()}`", *algorithm.paragraphs()]
    parts.append("\n".join(rows))
    if numbers := algorithm.numbers():
        parts.append(f"Also returns {', '.join(f'`{key}`' for key in numbers)}.")
    return "\n\n".join(parts)


def _row(parameter: Any) -> str:
    meaning, default, flags = parameter.help(), parameter.defaultValue(), type(parameter).Flag
    if parameter.type() == "enum":
        meaning += "".join(f"<br>{n} {option}" for n, option in enumerate(parameter.options()))
    if isinstance(default, (int, float)):
        default = f"{default:g}"
    elif not isinstance(default, str):
        optional = parameter.flags() & flags.FlagOptional
        default = (
            "not set" if optional else "temporary" if parameter.isDestination() else "required"
        )
    mark = " †" if parameter.flags() & flags.FlagAdvanced else ""
    return f"| `{parameter.name()}`{mark} | {parameter.description()} | {meaning} | {default} |"


if __name__ == "__main__":
    PATH.write_text(text(), encoding="utf-8")
