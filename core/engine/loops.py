"""The few loops that numba runs. Only `accelerator` imports this, as that takes time and may fail.

Each has a numpy counterpart that gives the same sums. An innermost loop stands in a function of
its own, since numba may not vectorise it otherwise.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import float32, float64, int32, int64, types, uint16, uint64
from numba.core.cgutils import voidptr_t
from numba.extending import intrinsic

from ..model.arrays import Array

_ANY = types.Array(float64, 1, "A", readonly=True)  # a constant has no stride
_PAIRS = types.Array(float64, 2, "A", readonly=True)
_TILE, _FLAT, _WHOLE = float64[:, ::1], float64[::1], int64[::1]
_BATCH = 512
# Every fast-math licence but those that would reorder sums or guess a quotient.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"nnan", "nsz", "contract"}}
_inner = numba.njit(**_OPTIONS)


def _compiled(*arguments: Any) -> Callable[[Callable[..., None]], Callable[..., None]]:
    def compile_(loop: Callable[..., None]) -> Callable[..., None]:
        try:
            return numba.njit(types.void(*arguments), cache=True, **_OPTIONS)(loop)
        except (RuntimeError, OSError):  # there is nowhere to keep the machine code
            return numba.njit(types.void(*arguments), **_OPTIONS)(loop)

    return compile_


@_compiled(_TILE, _WHOLE, int64, int64, int64, _ANY, _ANY, _ANY, _ANY, _ANY, _ANY, _ANY)
def sort_into_strips(
    table: Array,
    free: Array,
    power: int,
    strip: int,
    strips: int,
    row: Array,
    column: Array,
    peak: Array,
    radius: Array,
    y: Array,
    stretch: Array,
    form: Array,
) -> None:
    """A counting sort by strip and row. With an empty `table`, only count into `free`."""
    margin, sideways, widening, narrowing = form[0], form[1], form[2], form[3]
    bins, per_column = len(free) // strips, 1 / strip
    for i in range(len(row)):
        place, reach = row[i] + margin, sideways * radius[i]
        if not 0 <= place < bins:
            continue
        first = int(max((column[i] - reach) * per_column, 0.0))
        for part in range(first, int(min((column[i] + reach) * per_column + 1, strips))):
            key = uint64(part * bins + int(place))
            at = uint64(free[key])
            free[key] += 1
            if table.shape[1]:
                squared = radius[i] * radius[i] * widening * stretch[i]
                table[0, at], table[1, at] = y[i], column[i] - part * strip
                table[2, at], table[3, at] = squared, narrowing * stretch[i]
                table[4, at] = peak[i] / (1.0, squared, squared * squared, squared**3)[power]


@_inner
def _find_chords(
    chords: Array, ends: Array, table: Array, first: int, count: int, form: tuple[float, ...]
) -> None:
    own_y, column = table[0, first:], table[1, first:]
    squared, thinning = table[2, first:], table[3, first:]
    y, stretch, shear, strip = form
    halves, centres, starts, stops = chords[0], chords[1], ends[0], ends[1]
    for i in range(count):
        rise = y - own_y[i]
        halves[i] = max((squared[i] - thinning[i] * rise * rise) * stretch, 0.0)
        centres[i] = column[i] - shear * rise
    for i in range(count):
        half = math.sqrt(halves[i])
        starts[i] = int32(min(max(centres[i] - half + 1, 0.0), strip))
        stops[i] = int32(min(max(centres[i] + half + 1, 0.0), strip))


@_inner
def _terms(w: float, low: float, slope: float, power: int) -> tuple[float, ...]:
    """Of w · (low + slope · x - x²)^power, from the constant up."""
    if power == 2:
        return (
            w * low * low,
            2 * w * low * slope,
            w * (slope * slope - 2 * low),
            -2 * w * slope,
            w,
            0.0,
            0.0,
        )
    if power == 1:
        return w * low, w * slope, -w, 0.0, 0.0, 0.0, 0.0
    if power == 0:
        return w, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    outer, bend = w * low * low, 3 * w * (slope * slope - low)
    odd = w * slope * (slope * slope - 6 * low)
    return outer * low, 3 * outer * slope, low * bend, odd, -bend, 3 * w * slope, -w


@intrinsic
def _add_and_take(typing: Any, steps: Any, start: Any, stop: Any, terms: Any) -> Any:
    """steps[start] += terms, and steps[stop] -= terms, each as one vector of eight."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.DoubleType(), 8)
        data = context.make_array(steps)(context, builder, arguments[0]).data
        rows, values = builder.bitcast(data, vector.as_pointer()), vector(None)
        for k in range(8):
            term = builder.extract_value(arguments[3], k)
            values = builder.insert_element(values, term, ir.IntType(32)(k))
        for row, apply in zip(arguments[1:3], (builder.fadd, builder.fsub)):
            at = builder.gep(rows, [row])
            builder.store(apply(builder.load(at, align=8), values), at, align=8)

    return types.void(steps, start, stop, terms), emit


@_inner
def _add_chords(
    steps: Array, chords: Array, ends: Array, peaks: Array, power: int, middle: float
) -> None:
    """Each column's steps are the terms of the polynomial, and last the count of chords."""
    for i in range(len(peaks)):
        slope = 2 * (chords[1, i] - middle)
        terms = _terms(peaks[i], chords[0, i] - slope * slope / 4, slope, power)
        _add_and_take(steps, ends[0, i], ends[1, i], terms + (1.0,))


@_inner
def _run_along(cells: Array, steps: Array, middle: float) -> None:
    count = a = b = c = d = e = f = g = 0.0
    for k in range(len(cells)):
        count += steps[k, 7]
        if count == 0:  # the value is exactly 0, and earlier rounding is forgotten
            a = b = c = d = e = f = g = 0.0
            continue
        a, b, c, d = a + steps[k, 0], b + steps[k, 1], c + steps[k, 2], d + steps[k, 3]
        e, f, g, x = e + steps[k, 4], f + steps[k, 5], g + steps[k, 6], k - middle
        cells[k] = a + x * (b + x * (c + x * (d + x * (e + x * (f + x * g)))))


@_compiled(float64[:, :], _TILE, _WHOLE, _WHOLE, int64, int64, float64, _ANY, _ANY)
def sweep_rows(
    cells: Array,
    table: Array,
    firsts: Array,
    lasts: Array,
    power: int,
    strip: int,
    shear: float,
    row_y: Array,
    row_stretch: Array,
) -> None:
    """Fill rows of one strip. Row j is within reach of the table's firsts[j] to lasts[j]."""
    room, middle = np.empty(8 * (strip + 2)), (strip - 1) / 2
    skip = -int64(room.ctypes.data) % 64 // 8  # so that each column's steps are one cache line
    steps = room[skip : skip + 8 * (strip + 1)].reshape(strip + 1, 8)
    whole = np.empty((strip + 1, 8))
    chords, ends = np.empty((2, _BATCH)), np.empty((2, _BATCH), np.int32)
    for j in range(len(cells)):
        if firsts[j] == lasts[j]:
            continue
        steps[:], whole[:] = 0, 0
        for first in range(firsts[j], lasts[j], _BATCH):
            count, form = (
                min(_BATCH, lasts[j] - first),
                (row_y[j], row_stretch[j], shear, 1.0 * strip),
            )
            _find_chords(chords, ends, table, first, count, form)
            _add_chords(steps, chords, ends, table[4, first : first + count], power, middle)
            if (first - firsts[j]) // _BATCH % 4 == 3:  # or rounding would grow with a stack's size
                whole += steps
                steps[:] = 0
        whole += steps
        _run_along(cells[j], whole, middle)


@_inner
def _mean_heights(box: Array, x: Array, y: Array, form: tuple[float, ...], power: int) -> None:
    """The mean of (1 - u²)^power along one segment in closed form, times half its length."""
    left, top, east, south, half = form
    for k in range(len(box)):
        along = (x[k] + left) * east + (y[k] + top) * south
        aside = (x[k] + left) * south - (y[k] + top) * east
        rest = 1 - aside * aside
        chord = math.sqrt(max(rest, 0.0))
        start, stop = max(along - chord, -half), min(along + chord, half)
        h, m = max(stop - start, 0.0) / 2, (start + stop) / 2 - along
        a, hh, bend = rest - m * m, h * h, 4 * m * m
        first, second = a - hh * (1 / 3), a * a + hh * ((bend - 2 * a) * (1 / 3) + hh * 0.2)
        third = a * a * a + hh * ((bend - a) * (a - 0.6 * hh) - hh * hh * (1 / 7))
        low, high = first if power == 1 else 1.0, second if power == 2 else third
        box[k] = h * (low if power < 2 else high)


@_compiled(_TILE, int64, _WHOLE, _WHOLE, int64, int64, _ANY, _ANY, _ANY, _PAIRS, float64, float64)
def add_segments(
    tile: Array,
    power: int,
    top: Array,
    left: Array,
    rows: int,
    columns: int,
    row: Array,
    column: Array,
    peak: Array,
    halves: Array,
    radius: float,
    aspect: float,
) -> None:
    """Each in its own box of cells. `halves` is in radii, east and south."""
    size = (rows * columns + 31) // 32 * 32  # which leaves the processor's vectors no remainder
    box, x, y = np.empty(size), np.empty(size), np.empty(size)
    for k in range(size):
        x[k], y[k] = k % columns / radius, k // columns * aspect / radius
    for i in range(len(row)):
        east, south = halves[i, 0], halves[i, 1]
        half = math.hypot(east, south)
        east, south, half = (east / half, south / half, half) if half > 0 else (1.0, 0.0, 1e-200)
        corner = (left[i] - column[i]) / radius, (top[i] - row[i]) * aspect / radius
        _mean_heights(box, x, y, (corner[0], corner[1], east, south, half), power)
        w = peak[i] / half
        for j in range(rows):
            for k in range(columns):
                tile[uint64(top[i] + j), uint64(left[i] + k)] += w * box[uint64(j * columns + k)]


@numba.njit(inline="always", **_OPTIONS)
def _spread_one(lattice: Array, row: float, column: float, mass: float) -> None:
    j, k = int(row + 0.5), int(column + 0.5)
    down, across = row - j, column - k
    west, here, east = across * (across - 1) / 2, 1 - across * across, across * (across + 1) / 2
    for a, share in enumerate((down * (down - 1) / 2, 1 - down * down, down * (down + 1) / 2)):
        lattice[uint64(j + a - 1), uint64(k - 1)] += mass * share * west
        lattice[uint64(j + a - 1), uint64(k)] += mass * share * here
        lattice[uint64(j + a - 1), uint64(k + 1)] += mass * share * east


@_compiled(_TILE, _ANY, _ANY, _ANY)
def spread(lattice: Array, row: Array, column: Array, mass: Array) -> None:
    for i in range(len(row)):
        _spread_one(lattice, row[i], column[i], mass[i])


@intrinsic
def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Asks the processor for an element that will soon be changed. Any index is safe."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        word, address = ir.IntType(32), builder.bitcast(builder.gep(data, arguments[1:]), voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(hint, [address, word(1), word(3), word(1)])

    return types.void(array, index), build


@_compiled(_TILE, float32[:, ::1], _TILE, _TILE, _ANY, _ANY, _ANY)
def bin_points(
    lattice: Array,
    mass: Array,
    table: Array,
    xy: Array,
    weights: Array,
    origin: Array,
    scale: Array,
) -> None:
    """`spread`, from (xy - origin) · scale, with each weight also added at its nearest node.

    The lattice is far larger than the cache, so the points are first sorted by row into `table`.
    """
    (rows, columns), (x, y), (across, down) = lattice.shape, origin, scale
    free = np.zeros(rows // 16 + 2, np.int64)
    for is_counted in (False, True):
        for i in range(len(xy)):
            column, row = (xy[i, 0] - x) * across, (xy[i, 1] - y) * down
            if 0.5 < row < rows - 1.5 and 0.5 < column < columns - 1.5:
                band = uint64((int(row) >> 4) + (not is_counted))
                if is_counted:
                    at = uint64(free[band])
                    table[at, 0], table[at, 1], table[at, 2] = row, column, weights[i]
                free[band] += 1
        free = free if is_counted else free.cumsum()
    for i in range(free[-1]):
        soon = uint64(min(i + 24, free[-1] - 1))
        node = int(table[soon, 0] + 0.5) * columns + int(table[soon, 1] + 0.5)
        _prefetch(mass, node)
        for step in (-columns, 0, columns):
            _prefetch(lattice, node + step)
        row, column, weight = table[i, 0], table[i, 1], table[i, 2]
        _spread_one(lattice, row, column, weight)
        mass[uint64(int(row + 0.5)), uint64(int(column + 0.5))] += weight


@_compiled(_WHOLE, _WHOLE, uint16[::1], _PAIRS, _ANY, _ANY, int64, int64)
def sort_into_blocks(
    order: Array,
    starts: Array,
    keys: Array,
    xy: Array,
    origin: Array,
    scale: Array,
    rows: int,
    columns: int,
) -> None:
    """A counting sort, by the blocks (xy - origin) · scale."""
    for i in range(len(xy)):
        column = int(min(max((xy[i, 0] - origin[0]) * scale[0], 0.0), columns - 1))
        row = int(min(max((xy[i, 1] - origin[1]) * scale[1], 0.0), rows - 1))
        keys[i] = row * columns + column
        starts[uint64(row * columns + column + 1)] += 1
    for block in range(1, len(starts)):
        starts[block] += starts[block - 1]
    free = starts.copy()
    for i in range(len(xy)):
        order[uint64(free[keys[i]])] = i
        free[keys[i]] += 1
