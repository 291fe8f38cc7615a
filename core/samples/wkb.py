"""Parses many little-endian WKB points, lines or polygons at once.

shapely does this only from version 2, and users' QGIS may have 1.8 or none.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..model.arrays import Array, expand
from ..model.messages import KdeError
from .features import Features

POINT, LINE, POLYGON = 1, 2, 3
_MULTI = 3  # added to a type's number
_HEADER = 5


def parse_wkb(blobs: Sequence[bytes], kind: int) -> Features:
    """The vertices of geometries of one kind, single or multi. An empty blob is no geometry."""
    return parse_joined(b"".join(blobs), np.fromiter(map(len, blobs), np.intp, len(blobs)), kind)


def parse_joined(data: bytes, sizes: Array, kind: int) -> Features:
    """The same, for blobs of these sizes that follow each other."""
    if kind == POINT and (plain := _plain_points(data, sizes)) is not None:
        return Features(plain, len(sizes))
    reader = _Reader(data)
    owner = np.flatnonzero(sizes)
    cursor = (np.cumsum(sizes) - sizes)[owner]
    is_multi = reader.header(cursor)[0] == kind + _MULTI
    remaining = np.ones(len(owner), np.intp)
    remaining[is_multi] = reader.integers[cursor[is_multi] + _HEADER]
    cursor = cursor + is_multi * (_HEADER + 4)

    found, rings = [np.empty((5, 0), np.intp)], np.zeros(len(owner), np.intp)
    stride = rings.copy()
    while (more := remaining + rings > 0).any():  # the next part of every feature that has one
        owner, cursor, remaining, rings, stride = (
            each[more] for each in (owner, cursor, remaining, rings, stride)
        )
        is_new = rings == 0
        kinds, stride[is_new] = reader.header(cursor[is_new])
        if (kinds != kind).any():
            raise KdeError(
                "The layer mixes kinds of geometry. Keep one kind with “Filter by geometry type”."
            )
        remaining, cursor, has_one = (
            remaining - is_new,
            cursor + _HEADER * is_new,
            np.ones_like(cursor),
        )
        if kind == POLYGON:
            rings[is_new] = reader.integers[cursor[is_new]]
            cursor, has_one = cursor + 4 * is_new, np.minimum(rings, 1)
            rings = rings - has_one
        count = has_one if kind == POINT else reader.integers[cursor] * has_one
        first = cursor + 4 * has_one * (kind != POINT)
        found.append(np.stack([first, count, stride, owner, ~is_new]))
        cursor = first + count * stride
    parts = np.concatenate(found, axis=1)
    first, count, stride, owner, is_hole = parts[:, np.argsort(parts[0], kind="stable")]
    part, place = expand(count)
    at = first[part] + place * stride[part]
    xy = np.column_stack([reader.floats[at], reader.floats[at + 8]])
    if kind == POLYGON:
        return Features(xy, len(sizes), owner[part], 2 * part + is_hole[part])
    if kind == LINE:
        return Features(xy, len(sizes), owner[part], part)
    present = ~np.isnan(xy).all(axis=1)  # WKB spells an empty point as two NaNs
    return Features(xy[present], len(sizes), owner[present])


def join_features(batches: Sequence[Features]) -> Features:
    xy = np.concatenate([np.empty((0, 2)), *(batch.xy for batch in batches)])
    firsts = np.cumsum([0, *(batch.count for batch in batches)])
    if all(batch.owner is None for batch in batches):
        return Features(xy, int(firsts[-1]))
    owners, parts, next_part = [], [], 0
    for first, batch in zip(firsts, batches):
        owners.append(first + (np.arange(batch.count) if batch.owner is None else batch.owner))
        if batch.part is not None:
            parts.append(batch.part + next_part)
            next_part += (int(batch.part.max(initial=0)) | 1) + 1  # even, so holes stay odd
    part = np.concatenate(parts) if parts else None
    return Features(xy, int(firsts[-1]), np.concatenate(owners), part)


class _Reader:
    """Views that read a number at any byte offset."""

    def __init__(self, data: bytes) -> None:
        data += bytes(8)
        self.integers: Array = np.ndarray(len(data) - 7, "<u4", data, strides=(1,))
        self.floats: Array = np.ndarray(len(data) - 7, "<f8", data, strides=(1,))

    def header(self, at: Array) -> tuple[Array, Array]:
        """Each geometry's basic type and bytes per vertex, in both spellings of Z and M."""
        if ((self.integers[at] & 0xFF) != 1).any():
            raise KdeError("A geometry is not little-endian WKB. Save the data again.")
        code = self.integers[at + 1].astype(np.int64)
        flavour, kind = np.divmod(code & 0xFFFF, 1000)
        extra = (flavour + 1) // 2 + (code >> 31 & 1) + (code >> 30 & 1)
        return kind, 16 + 8 * extra


def _plain_points(data: bytes, sizes: Array) -> Array | None:
    """The usual case, in one strided copy: every blob is a little-endian 2D point, none empty."""
    size = _HEADER + 16
    if len(sizes) == 0 or (sizes != size).any() or data[::size] != b"\1" * len(sizes):
        return None
    xy: Array = np.ndarray((len(sizes), 2), "<f8", data, _HEADER, (size, 8)).copy()
    return None if np.isnan(xy[:, 0]).any() else xy
