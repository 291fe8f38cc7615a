"""Short ways to make the engine's inputs."""

import numpy as np
from pyproj import CRS

from kernel_density.core import Kernel
from kernel_density.core.crs.frame import Frame
from kernel_density.core.crs.globe import Globe
from kernel_density.core.engine.tile import Footprint, Sources
from kernel_density.core.model.arrays import constant
from kernel_density.core.samples.samples import Samples

QUARTIC = Footprint(Kernel())
PLANE = Frame(None, 1.0)
DEGREE = 100_000.0  # metres, on a ball of this size
_RADIUS = float(np.degrees(DEGREE))
BALL = Globe(_RADIUS, _RADIUS)
GLOBE = Frame(CRS(f"+proj=longlat +R={_RADIUS!r}"), DEGREE)


def _each(values, count):
    return constant(values, count) if np.isscalar(values) else np.asarray(values, float)


def _pairs(values, count):
    return None if values is None else np.broadcast_to(np.asarray(values, float), (count, 2)).copy()


def sources(at, radius, peak=1.0, halves=None):
    """`at` and `halves` are rows and columns."""
    at = np.asarray(at, float).reshape(-1, 2)
    return Sources(*at.T, _each(peak, len(at)), _each(radius, len(at)), _pairs(halves, len(at)))


def samples(xy, radius, weights=1.0, halves=None):
    xy = np.asarray(xy, float).reshape(-1, 2)
    return Samples(xy, _each(weights, len(xy)), _each(radius, len(xy)), _pairs(halves, len(xy)))


def lattice(rows, columns, step=1.0):
    return np.indices((rows, columns)).reshape(2, -1).T * float(step)


def idle():
    pass


def whole(field, grid):
    values = np.zeros(grid.shape)
    for window in field.windows:
        if (job := field.job(window)) is not None:
            values[window.slices] = job(idle)
    return values
