"""Naming coordinate systems and moving between them. Coordinates are always x before y."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from ..model.arrays import Array, chunks
from ..model.feedback import QUIET, Feedback, muted
from ..model.messages import KdeError
from ..model.threads import in_threads
from .datums import host_shifter

WGS84 = CRS.from_epsg(4326)
OWN_PROJECTION = "Lambert azimuthal equal-area at"
_CHUNK = 200_000


def as_crs(value: Any) -> CRS | None:
    """Anything pyproj understands; None for no CRS, or one that is not tied to the Earth."""
    if value is None or (isinstance(value, str) and not value):
        return None
    try:
        crs = _parsed(str(value)) if isinstance(value, str) else CRS.from_user_input(value)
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
    if crs.is_geographic and [axis.direction for axis in crs.axis_info[:2]] == ["north", "west"]:
        # PROJ puts x first by itself only where longitudes run east.
        definition = crs.to_json_dict()
        definition["coordinate_system"]["axis"].reverse()
        definition.pop("id", None)
        return CRS.from_json_dict(definition)
    return crs


@lru_cache(maxsize=64)
def _parsed(text: str) -> CRS:
    """Cached, as WKT takes a millisecond to read."""
    return CRS.from_user_input(text)


@lru_cache(maxsize=64)
def describe(crs: CRS) -> str:
    """Cached, as the search for a code is slow where there is none."""
    if crs.name == "unknown" and (projection := unbound(crs).coordinate_operation):
        return projection.method_name  # as of a PROJ string
    if crs.name.startswith(("unknown", OWN_PROJECTION)):  # a code's name would have to match
        return crs.name
    code = crs.to_authority(min_confidence=100)
    return f"{code[0]}:{code[1]} ({crs.name})" if code else crs.name


def is_in_degrees(crs: CRS) -> bool:
    """Whether x is degrees east."""
    eastward = any(axis.direction == "east" for axis in crs.axis_info)
    return crs.is_geographic and eastward and math.isclose(unit_size(crs), math.radians(1))


def unbound(crs: CRS) -> CRS:
    """Without the way to WGS 84 that some definitions carry."""
    return (crs.source_crs or crs) if crs.is_bound else crs


@lru_cache(maxsize=64)
def degrees_of(crs: CRS) -> CRS:
    """Longitude and latitude in degrees, on the CRS's own datum."""
    base = crs.geodetic_crs or crs
    if is_in_degrees(base) and not base.is_bound:
        return base
    definition = unbound(base).to_json_dict()
    definition.update(
        type="GeographicCRS", coordinate_system=WGS84.to_json_dict()["coordinate_system"]
    )
    definition.pop("id", None)
    return CRS.from_json_dict(definition)


def unit_size(crs: CRS) -> float:
    """Metres, or for a geographic CRS radians, in one unit."""
    return crs.axis_info[0].unit_conversion_factor


def same_crs(first: CRS | None, second: CRS | None) -> bool:
    if first is None or second is None:
        return first is second
    return first is second or first.equals(second, ignore_axis_order=True)


def transform(
    xy: Array, source: CRS | None, target: CRS | None, feedback: Feedback = QUIET
) -> Array:
    """Points that cannot be transformed come out infinite. Without both CRSs nothing moves."""
    if source is None or target is None or same_crs(source, target):
        return xy
    moved = _by_proj(xy, _transformer(source, target), feedback)
    shifter = host_shifter.get()
    if shifter is not None and not same_crs(degrees_of(source), degrees_of(target)):
        known = np.isfinite(moved).all(axis=1)
        moved[known] = shifter(xy[known], source.to_wkt(), target.to_wkt())
    return moved


@lru_cache(maxsize=64)
def _transformer(source: CRS, target: CRS) -> Transformer:
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError as error:
        raise KdeError(
            "There is no way from {source} to {target}. Check the layers' CRSs.",
            source=source.name,
            target=target.name,
        ) from error


def _by_proj(xy: Array, transformer: Transformer, feedback: Feedback) -> Array:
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
