"""Projects many points at once by a polynomial, which is ten times as fast as PROJ."""

from __future__ import annotations

import numpy as np
from pyproj import CRS

from ..model.arrays import Array, Bounds, chunks, mesh
from .chart import Chart
from .systems import degrees_of, same_crs

_MANY = 50_000
_DEGREES = (4, 6, 8)
_FITTED, _CHECKED = 12, 17  # places along each side of the box
_ERROR = 1e-10  # of the box's size: 4 µm in a city
_CHUNK = 4096


def by_polynomial(xy: Array, bounds: Bounds, source: CRS | None, target: Chart) -> Array | None:
    """As `target.take`; None unless that is slower, and the polynomial agrees with it."""
    if len(xy) < _MANY or source is None or same_crs(source, target.crs):
        return None
    # A shift of datum may go by a grid, or differ from place to place.
    if not same_crs(degrees_of(source), degrees_of(target.crs)):
        return None
    low, high = np.reshape(bounds, (2, 2))
    middle, half = (low + high) / 2, (high - low) / 2
    if not half.all():
        return None
    unit = np.vstack([mesh((-1, -1, 1, 1), side) for side in (_FITTED, _CHECKED)])
    true = target.take(middle + unit * half, source)
    if not np.isfinite(true).all():
        return None
    origin, fitted = true.mean(axis=0), slice(_FITTED**2)
    for degree in _DEGREES:
        terms = _terms(unit[:, 0], unit[:, 1], degree).T
        factors = np.linalg.lstsq(terms[fitted], true[fitted] - origin, rcond=None)[0]
        if np.abs(terms @ factors + origin - true).max() <= _ERROR * np.ptp(true, axis=0).max():
            break
    else:
        return None
    moved = np.empty((len(xy), 2))
    for part in chunks(len(xy), _CHUNK):
        x, y = ((xy[part, axis] - middle[axis]) * (1 / half[axis]) for axis in (0, 1))
        # Not by BLAS, whose rounding depends on the row, so that equal points stay equal.
        sums = np.einsum("ta,tn->an", factors, _terms(x, y, degree))
        moved[part, 0], moved[part, 1] = sums[0] + origin[0], sums[1] + origin[1]
    return moved


def _terms(x: Array, y: Array, degree: int) -> Array:
    """Every product of x and y up to that degree, one in each row."""
    terms, first = np.empty(((degree + 1) * (degree + 2) // 2, len(x))), 0
    terms[0] = 1
    for count in range(1, degree + 1):
        np.multiply(terms[first : first + count], x, out=terms[first + count : first + 2 * count])
        np.multiply(terms[first + count - 1], y, out=terms[first + 2 * count])
        first += count
    return terms
