"""What the default map of Helsinki's points of interest must be, worked out the slow way."""

from functools import cache

import numpy as np
from pyproj import Transformer

from . import brute, gis


@cache
def xy():
    to_utm = Transformer.from_crs(4326, 32635, always_xy=True)
    return np.column_stack(to_utm.transform(*gis.coordinates(gis.POIS).T))


def radius():
    distances = np.hypot(*(xy() - xy().mean(axis=0)).T)
    spread = min(np.sqrt(np.mean(distances**2)), np.median(distances) / np.sqrt(np.log(2)))
    return 0.9 * spread * len(distances) ** -0.2


def error_of(path):
    """The largest error among every seventh cell each way, as a share of the peak."""
    with gis.rasterio.open(path) as file:
        assert file.crs.to_epsg() == 32635
        rows, columns = np.indices(file.shape)[:, ::7, ::7]
        at = np.stack([columns + 0.5, -rows - 0.5], axis=-1) * file.res + (
            file.bounds.left,
            file.bounds.top,
        )
        return brute.error_of_peak(file.read(1)[::7, ::7], brute.density(at, xy(), radius()))
