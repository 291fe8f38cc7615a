"""Reads a PostGIS table in one query, which packs each column into a few long values."""

from __future__ import annotations

from base64 import b64decode

import numpy as np
from qgis.core import (
    QgsDataSourceUri,
    QgsField,
    QgsProviderConnectionException,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ....core.files.tables import quoted
from ....core.model.feedback import checkpoint
from ....core.samples.wkb import join_features, parse_joined
from .columns import Columns, Reader, Wanted


def reader(layer: QgsVectorLayer) -> Reader | None:
    source, subset = layer.source(), layer.subsetString()
    uri = QgsDataSourceUri(source)
    if uri.table().startswith("(") or not uri.geometryColumn():  # a query, or a bare table
        return None
    table = ".".join(map(quoted, filter(None, [uri.schema(), uri.table()])))

    def read(wanted: Wanted) -> Columns | None:
        if wanted.with_ids:
            return None
        shape = f"coalesce(ST_AsBinary({quoted(uri.geometryColumn())}::geometry, 'NDR'), '')"
        values = [f"float8send(coalesce({_as_float(each)}, 'NaN'))" for each in wanted.fields]
        values += [shape, f"int4send(length({shape}))"] * (wanted.kind is not None)
        packed = ", ".join(f"encode(string_agg({each}, ''), 'base64')" for each in values)
        # The filter is the layer's own SQL, and every name is quoted.
        query = f"SELECT {packed} FROM {table} WHERE ({subset or 'true'}\n)"  # nosec B608
        try:
            metadata = QgsProviderRegistry.instance().providerMetadata("postgres")
            (row,) = metadata.createConnection(source, {}).executeSql(query)
            parts = list(map(b64decode, row))
        except (
            QgsProviderConnectionException,
            TypeError,
            ValueError,
        ):  # as past its 1 GB for a value
            return None
        checkpoint(wanted.feedback, 0.9)
        numbers = [
            np.frombuffer(each, ">f8").astype(np.float64) for each in parts[: len(wanted.fields)]
        ]
        if wanted.kind is None:
            return Columns(join_features([]), numbers, None)
        sizes = np.frombuffer(parts[-1], ">i4").astype(np.intp)
        return Columns(parse_joined(parts[-2], sizes, wanted.kind), numbers, None)

    return read


def _as_float(field: QgsField) -> str:
    """QGIS reads a 4-byte float as it is printed."""
    return quoted(field.name()) + "::text" * (field.typeName() == "float4") + "::float8"
