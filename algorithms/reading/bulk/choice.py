"""Picks a layer's bulk reader, and holds it to the rows that the loop would give."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsVectorLayer

from ....core.model.messages import KdeError
from . import delimited, memory, ogr, postgis
from .columns import Columns, Reader, Wanted

_READERS = {
    "ogr": ogr.reader,
    "memory": memory.reader,
    "delimitedtext": delimited.reader,
    "postgres": postgis.reader,
}
_LOOP_COST = 20  # of one feature, in features read in bulk


def bulk_reader(layer: QgsVectorLayer, value: Any, count: int) -> Reader | None:
    """`value` is the parameter's, which may select among the features, and leaves `count`."""
    make, total = _READERS.get(layer.providerType()), layer.featureCount()
    is_selection, limit = (
        getattr(value, "selectedFeaturesOnly", False),
        getattr(value, "featureLimit", -1),
    )
    # On an empty FlatGeobuf the stream never ends.
    if make is None or not 0 < total <= _LOOP_COST * count or layer.isEditable():
        return None
    if getattr(value, "filterExpression", "") or (is_selection and limit != -1):
        return None
    read, selected = (
        make(layer),
        np.array(layer.selectedFeatureIds() if is_selection else [], np.int64),
    )
    if read is None:
        return None

    def read_the_chosen(wanted: Wanted) -> Columns | None:
        try:
            columns = read(replace(wanted, with_ids=wanted.with_ids or is_selection))
        except (AttributeError, ImportError, KeyError, OSError, KdeError):
            # GDAL before 3.6, a broken osgeo.gdal_array, or odd data: the loop deals with them all.
            return None
        if columns is None or len(columns) != total:
            return None
        if is_selection and columns.ids is not None:
            columns = columns.where(np.isin(columns.ids, selected))
        elif count < total:
            columns = columns.where(np.arange(total) < limit)
        return columns if len(columns) == count else None

    return read_the_chosen
