"""The boxes from which a GeoPackage's spatial index is packed, and GDAL's cache."""

import struct

import numpy as np
import pytest

from kernel_density.core.files import gdal, spatial_index


def blob(flags, body):
    return b"GP\0" + bytes([flags]) + bytes(4) + body


def point(x, y, order=1):
    return blob(1, struct.pack("<BIdd", order, 1, x, y))


def test_a_box_is_rounded_outwards_and_an_empty_geometry_has_none():
    line, empty = blob(3, struct.pack("<4d", 0.1, 0.7, 2, 3)), blob(17, b"")
    cells = spatial_index._cells([(4, point(0.7, 0.1)), (5, empty), (6, line)])
    assert cells["id"].tolist() == [4, 6]
    beyond = (cells["box"] - np.array([(0.7, 0.7, 0.1, 0.1), (0.1, 0.7, 2, 3)])) * [-1, 1, -1, 1]
    assert (beyond > 0).all() and (beyond < 1e-6).all()


@pytest.mark.parametrize("odd", [point(1, 2, order=0), blob(2, bytes(32))])
def test_big_endian_geometry_is_left_to_gdal(odd):
    with pytest.raises(ValueError):
        spatial_index._cells([(1, point(1, 2)), (2, odd)])


def test_neighbours_share_a_node():
    places = np.random.default_rng(0).permutation(np.indices((12, 12)).reshape(2, -1).T)
    cells = spatial_index._cells([(n, point(*xy)) for n, xy in enumerate(places + 0.5)])
    nodes = spatial_index._tiled(cells, 16)["box"].reshape(9, 16, 4)
    assert np.ptp(nodes, axis=1) == pytest.approx(3, abs=1e-4)


@pytest.mark.parametrize("usual", [1, 10**10])
def test_gdals_cache_is_small_until_the_last_user_is_done(usual):
    sizes = [usual]
    with gdal.small_cache(lambda: sizes[-1], sizes.append):
        with gdal.small_cache(lambda: sizes[-1], sizes.append):
            pass
        assert sizes[-1] == min(usual, gdal._CACHE_BYTES)
    assert sizes[-1] == usual
