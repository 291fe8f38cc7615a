"""Takes from the project, on its own thread, all that a run will need of its layers.

A run goes on in another thread, where a layer may be edited or removed at any moment.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from qgis.core import QgsGeometry, QgsProcessingParameterDefinition, QgsRectangle

from ...core.model.messages import KdeError
from ...core.model.options import Extent
from ..framework.crs import to_core
from ..framework.run import Run
from .rasters import take_raster
from .sources import take_vector

_BARE_EXTENT = re.compile(r"[-+\d.eE,\s]+")


def with_inputs(run: Run) -> Run:
    takers = {"source": take_vector, "raster": take_raster, "crs": _crs, "extent": _extent}
    inputs: dict[str, Any] = {
        each.name(): takers[each.type()](run, each)
        for each in run.algorithm.parameterDefinitions()
        if each.type() in takers and run.raw(each.name()) is not None
    }
    return replace(run, inputs=inputs)


def _crs(run: Run, definition: QgsProcessingParameterDefinition) -> str | None:
    value = run.raw(definition.name())
    crs = run.algorithm.parameterAsCrs(run.parameters, definition.name(), run.context)
    if not crs.isValid() and isinstance(value, str) and value != "ProjectCrs":
        raise KdeError("“{crs}” is not a known CRS. Give a code such as EPSG:4326.", crs=value)
    return to_core(crs)


def _extent(run: Run, definition: QgsProcessingParameterDefinition) -> Extent:
    value, arguments = run.raw(definition.name()), (run.parameters, definition.name(), run.context)
    box = run.algorithm.parameterAsExtent(*arguments)
    # For bare numbers QGIS would answer with the project's CRS; they are in the input's.
    bare = type(value) in (QgsRectangle, QgsGeometry) or _BARE_EXTENT.fullmatch(str(value))
    crs = None if bare else to_core(run.algorithm.parameterAsExtentCrs(*arguments))
    return Extent((box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()), crs)
