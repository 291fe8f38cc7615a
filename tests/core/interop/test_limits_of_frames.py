"""Which columns are coordinates, and which arrays are rasters."""

import numpy as np
import pytest

from kernel_density.core import KdeError
from kernel_density.core.interop.columns import coordinate_names
from kernel_density.core.interop.data_arrays import bands_of_array, read_data_array


@pytest.mark.parametrize(
    ("names", "found"),
    [
        ([0, "lat", "lon"], ("lon", "lat")),
        (["gcj02_lon", "gcj02_lat"], None),
        (["longitude west", "latitude"], None),
        (["lon", "y"], None),
    ],
)
def test_only_plain_coordinates_are_found_by_their_names(names, found):
    assert coordinate_names(names) == found


def test_two_pairs_are_refused():
    with pytest.raises(KdeError):
        coordinate_names(["start_lon", "start_lat", "end_lon", "end_lat"])


def array(x, y):
    xarray = pytest.importorskip("xarray")
    return xarray.DataArray(np.zeros((len(y), len(x))), {"y": y, "x": x}, ("y", "x"))


def test_an_arrays_coordinates_are_the_centres_of_its_cells():
    assert read_data_array(array([100, 104], [53, 50]))[1].bounds == (98, 48.5, 106, 54.5)
    assert read_data_array(array([1000, 1100, 1200.9], [1, 0]))[1].columns == 3


@pytest.mark.parametrize(
    ("x", "y"), [([1000, 1100, 1201.1], [1, 0]), ([0, 1], [9, 8, 6]), ([0], [1, 0])]
)
def test_uneven_or_single_cells_are_refused(x, y):
    with pytest.raises(KdeError, match="not evenly spaced"):
        read_data_array(array(x, y))


def test_an_array_may_have_one_more_dimension():
    assert len(bands_of_array(array([0, 1], [1, 0]).expand_dims(a=[1, 2]))) == 2
    with pytest.raises(KdeError, match="has the dimensions"):
        bands_of_array(array([0, 1], [1, 0]).expand_dims(a=[1], b=[1]))
