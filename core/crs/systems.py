"""Naming coordinate systems and moving between them. Coordinates are always x before y."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from ..model.arrays import Array, Bounds, bounds_of, chunks
from ..model.feedback import QUIET, Feedback, muted
from ..model.messages import KdeError
from ..model.threads import in_threads

WGS84 = CRS.from_epsg(4326)
_CHUNK = 200_000


def as_crs(value: Any) -> CRS | None:
    """Anything pyproj understands; None for no CRS, or one that is not tied to the Earth."""
    if value is None or (isinstance(value, str) and not value):
        return None
    try:
        crs = CRS.from_user_input(value)
    except CRSError as error:
        raise KdeError(
            "“{crs}” is not a known CRS. Give a code such as EPSG:4326.", crs=str(value)[:80]
        ) from error
    if crs.is_compound:
        crs = crs.sub_crs_list[0]
    if crs.is_engineering or crs.name.lower().startswith("undefined"):
        return None
    if not (crs.is_geographic or crs.is_projected):
        raise KdeError(
            "{crs} is neither geographic nor projected. Reproject the layer first.", crs=crs.name
        )
    return crs


def describe(crs: CRS) -> str:
    code = crs.to_authority(min_confidence=100)
    return f"{code[0]}:{code[1]} ({crs.name})" if code else crs.name


def is_in_degrees(crs: CRS) -> bool:
    return crs.is_geographic and math.isclose(unit_size(crs), math.radians(1))


def unit_size(crs: CRS) -> float:
    """Metres, or for a geographic CRS radians, in one unit."""
    return crs.axis_info[0].unit_conversion_factor


def same_crs(first: CRS | None, second: CRS | None) -> bool:
    if first is None or second is None:
        return first is second
    return first.equals(second, ignore_axis_order=True)


def transform(
    xy: Array, source: CRS | None, target: CRS | None, feedback: Feedback = QUIET
) -> Array:
    """Points that cannot be transformed come out infinite. Without both CRSs nothing moves."""
    if source is None or target is None or same_crs(source, target):
        return xy
    try:
        transformer = Transformer.from_crs(source, target, always_xy=True)
    except ProjError as error:
        raise KdeError(
            "There is no way from {source} to {target}. Check the layers' CRSs.",
            source=source.name,
            target=target.name,
        ) from error
    result = np.empty((len(xy), 2))

    def move(part: slice, _: object = None) -> None:
        # A list, because pyproj takes an array of one element for a scalar.
        x, y = xy[part].T if part.stop - part.start > 1 else xy[part].T.tolist()
        result[part, 0], result[part, 1] = transformer.transform(x, y)

    if len(xy) <= _CHUNK:
        move(slice(0, len(xy)))
    else:
        list(in_threads(move, chunks(len(xy), _CHUNK), muted(feedback)))
    return result


def transform_bounds(bounds: Bounds, source: CRS | None, target: CRS | None) -> Bounds | None:
    """The box around a box, found from a mesh over it; None if it has no place in the target."""
    x, y = np.meshgrid(np.linspace(bounds[0], bounds[2], 65), np.linspace(bounds[1], bounds[3], 65))
    moved = transform(np.column_stack([x.ravel(), y.ravel()]), source, target)
    moved = moved[np.isfinite(moved).all(axis=1)]
    return bounds_of(moved) if len(moved) else None
