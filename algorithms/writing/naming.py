"""Names the new layers after their input and radius, so that runs can be told apart."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from ...core.model.units import METRES, Units
from ..framework.run import Run
from ..framework.translation import tr

_TELLING_FIELDS = ("VALUE_FIELD", "FIELD", "WEIGHT_FIELD", "GROUP_FIELD")


def name_layers(run: Run, results: Mapping[str, Any], numbers: Mapping[str, float]) -> None:
    """A name that a user or a model gave stands, and so does that of a saved file."""
    source = run.inputs["INPUT"].name if "INPUT" in run.inputs else ""
    if table := re.search(r"\|layername=([^|]+)", str(run.raw("INPUT"))):
        source = table[1]  # QGIS names such a layer after its file
    if fields := [run.text(key) for key in _TELLING_FIELDS if run.text(key)]:
        source += f" ({', '.join(fields)})"
    if "USED_RADIUS" in numbers:
        unit = run.choice("DISTANCE_UNIT", METRES)
        source += f", {Units(distance=unit).show(numbers['USED_RADIUS'] * METRES[unit])}"
    for key, result in results.items():
        is_named = getattr(run.parameters.get(key), "destinationName", "")
        if source and not is_named and run.context.willLoadLayerOnCompletion(result):
            label = run.algorithm.parameterDefinition(key).description()
            if label == tr("Density"):  # several algorithms make one
                label = re.split(r" ?[(（]", run.algorithm.displayName())[0]
            run.context.layerToLoadOnCompletionDetails(result).name = f"{label} – {source}"
