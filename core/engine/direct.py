"""Exact sums that evaluate every kernel at every cell it covers. For small radii or few points."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..model.arrays import Array, chunks, expand, groups, run_starts, span
from ..model.feedback import Check
from .boxes import CHUNK_CELLS, add_boxes, box_side, box_starts, unbuffered
from .tile import Footprint, Shape, Sources, most_within_reach

_EVALUATE_NS, _ADD_NS, _POINT_NS = 1.8, 8.0, 150.0
_FLOAT32_ERROR = 2e-6  # of one kernel's peak, per sample
_LARGEST_TEAM = 16


def direct_cost(sources: Sources, shape: Shape, footprint: Footprint) -> float:
    """Estimated nanoseconds."""
    return _best_block(sources, shape, footprint)[0]


@unbuffered()
def direct_sum(
    sources: Sources, shape: Shape, footprint: Footprint, budget: float, check: Check
) -> Array:
    """Samples in one block of cells share a box, and are summed before the box is added."""
    block = _best_block(sources, shape, footprint)[1]
    reach = sources.reach(footprint)
    box = box_side(reach[0], shape[0], block), box_side(reach[1], shape[1], block)
    top = box_starts(sources.row, reach[0], box[0], shape[0], block)
    left = box_starts(sources.column, reach[1], box[1], shape[1], block)
    single = _float32_suffices(sources, box, footprint, budget)
    scale = np.abs(sources.peak).max() or 1.0  # keeps float32 from overflowing
    columns = sources.row - top, sources.column - left, 1 / sources.radius, sources.peak / scale
    samples = np.empty((len(sources), 4), np.float32 if single else np.float64)
    for place, values in enumerate(columns):
        samples[:, place] = values

    tile = np.zeros(shape)
    key = (top + (block - 1)) // block * (shape[1] // block + 2) + (left + (block - 1)) // block
    for teams in _teams(key, CHUNK_CELLS / (box[0] * box[1])):
        sums = []
        for part in chunks(teams.shape[1], CHUNK_CELLS / (box[0] * box[1] * len(teams))):
            check()
            members = teams[:, part]
            row, column, shrink, peak = samples.take(members.ravel(), axis=0).T.copy()
            heights = _heights(row, column, shrink, box, footprint).reshape(*members.shape, *box)
            sums.append(np.einsum("mt,mtij->tij", peak.reshape(members.shape), heights))
        add_boxes(tile, top[teams[0]], left[teams[0]], np.concatenate(sums))
    tile *= scale
    return tile


def _teams(key: Array, at_once: float) -> Iterator[Array]:
    """Yield arrays of indices, in which each column is a few samples that have the same key."""
    # numpy sorts 16-bit keys by radix, ten times faster than wider ones.
    order = np.argsort(key.astype(np.min_scalar_type(key.max())), kind="stable")
    starts, most = run_starts(key[order]), int(np.clip(at_once, 1, _LARGEST_TEAM))
    counts = np.diff(starts, append=len(key))
    run, place = expand(-(-counts // most))
    first, sizes = starts[run] + place * most, np.minimum(counts[run] - place * most, most)
    for size, teams in groups(sizes.astype(np.uint8)):
        for part in chunks(len(teams), at_once):
            yield order[first[teams[part]] + np.arange(size)[:, None]]


def _heights(row: Array, column: Array, shrink: Array, box: Shape, footprint: Footprint) -> Array:
    """Each sample's kernel at every cell of its box."""
    down, across = (
        (np.arange(side, dtype=at.dtype)[:, None] - at) * shrink
        for side, at in zip(box, (row, column))
    )
    # numpy is fast along the last axis, so make that the longest.
    if len(row) > box[1]:
        down, across, axes = down[:, None], across[None], (2, 0, 1)
    else:
        down, across, axes = down.T.copy()[:, :, None], across.T.copy()[:, None], (0, 1, 2)
    power = footprint.kernel.profile.power
    if not (power and footprint.kernel.is_round):
        return footprint.height(footprint.squared_distance(down, across)).transpose(axes)
    # max(1 - x² - y², 0), in two passes over the box
    used = np.square(across)
    rest = np.maximum(1 - np.square(down * float(footprint.aspect)), used)
    rest -= used
    if power > 1:
        rest *= rest if power == 2 else np.square(rest)
    return rest.transpose(axes)


def _best_block(sources: Sources, shape: Shape, footprint: Footprint) -> tuple[float, int]:
    reach, count = sources.reach(footprint), len(sources)
    kernel = footprint.kernel
    evaluate = _EVALUATE_NS * (1 if kernel.is_round and kernel.profile.power else 5)
    options = []
    for block in (1, 2, 3, 4, 8):
        cells = box_side(reach[0], shape[0], block) * box_side(reach[1], shape[1], block)
        blocks = shape[0] * shape[1] / block**2
        teams = max(-blocks * math.expm1(-count / blocks), count / _LARGEST_TEAM)
        options.append((cells * (count * evaluate + teams * _ADD_NS) + count * _POINT_NS, block))
    return min(options)


def _float32_suffices(sources: Sources, box: Shape, footprint: Footprint, budget: float) -> bool:
    kernel = footprint.kernel
    if kernel.smoothness == 0 or not kernel.is_bounded or not kernel.is_round:
        return False
    # Rounding grows with the box's size in radii.
    rounding = _FLOAT32_ERROR * max(1.0, max(box) / (3 * span(sources.radius)[0]))
    return most_within_reach(sources, footprint) * rounding <= budget
