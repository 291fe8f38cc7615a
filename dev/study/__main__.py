"""Runs the parts named on the command line, or all of them."""

from __future__ import annotations

import sys
import warnings

import headless


def main(wanted: list[str]) -> None:
    headless.make_importable()
    warnings.simplefilter("ignore")
    from . import approximations, false_alarms, radii, shapes

    print("| what | input | result |\n|---|---|---|")
    for part in (false_alarms, radii, approximations, shapes):
        for rows in part.PARTS:
            if not wanted or any(word in f"{part.__name__}.{rows.__name__}" for word in wanted):
                for row in rows():
                    print(f"| {' | '.join(row)} |", flush=True)


main(sys.argv[1:])
