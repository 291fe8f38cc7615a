"""The default grid, by the rules that the manual gives."""

import numpy as np
import pytest
from support import earth

from kernel_density.core import (
    Extent,
    Grid,
    KdeError,
    Kernel,
    Projection,
    Units,
    line_density,
    point_density,
)
from kernel_density.core.crs.frame import Frame
from kernel_density.core.raster.layout import Layout, round_number

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
GEODESIC = Projection("geodesic")


def test_round_numbers():
    values = [0.014, 0.0142, 2.2, 2.3, 350, 360, 7000, 7100, 25]
    assert [round_number(value) for value in values] == [
        0.01,
        0.02,
        2,
        2.5,
        250,
        500,
        5000,
        10_000,
        25,
    ]
    assert [round_number(value, up=True) for value in (1.001, 2.5, 5.01)] == [2, 2.5, 10]


@pytest.mark.parametrize(
    ("width", "height", "largest", "cell"),
    [
        (9000, 5000, 99, 20),
        (5000, 9000, 99, 20),
        (9000, 5000, 4.4, 5),
        (4e5, 2e5, 1, 100),
        (9e4, 1e5, 1, 20),
        (1e5, 1e5, 1, 25),
        (1e9, 1, 1, 200),
    ],
)
@pytest.mark.parametrize(("distance", "unit"), [("m", 1), ("ft", 0.3048)])
def test_the_automatic_cell_is_round_in_the_distance_unit(
    width, height, largest, cell, distance, unit
):
    layout = Layout(None, None, None, Units(distance=distance))
    bounds = np.array([3, 7, 3 + width, 7 + height]) * unit / 4
    grid = layout.grid(Frame(None, 4.0), tuple(bounds), largest * unit)
    assert grid.cell_width * 4 / unit == pytest.approx(cell) and grid.cells <= 25_000_000
    spare = (np.array(grid.bounds) - bounds) * [-1, -1, 1, 1] / grid.cell_width
    assert spare.min() > -1e-6 and spare.max() < 1


@pytest.mark.parametrize(
    ("extent", "advice"),
    [
        ((0, 0, 7e4, 6e4), "70,000 × 60,000 .* of 2 m"),
        ((0, 0, 2, 1.1e7), "2 × 11,000,000 .* of 2 m"),
    ],
)
def test_a_raster_just_past_a_limit_is_refused_with_a_cell_that_fits(extent, advice):
    with pytest.raises(KdeError, match=advice):
        point_density([(1, 1)], crs=None, radius=9, pixel_size=1, extent=extent)
    assert point_density([(1, 1)], crs=None, radius=9, pixel_size=2, extent=extent).grid.cells


def test_an_extent_keeps_its_own_corner():
    grid = point_density(
        [(5, 5)], crs=None, radius=9, pixel_size=2, extent=(-0.3, 0.4, 9.8, 8.4)
    ).grid
    assert grid == Grid(None, -0.3, 8.4, 2, 2, 6, 4)


@pytest.mark.parametrize(
    "extent",
    [(0, 0, 0, 1), (0, 1, 1, 1), (0, 0, 1), (0, 0, np.nan, 1), (-2e15, 0, 1, 1), (20, 0, 10, 1)],
)
def test_an_extent_with_no_area_is_refused(extent):
    with pytest.raises(KdeError, match="no area"):
        point_density([(5, 5)], radius=9, extent=extent)


@pytest.mark.parametrize(
    ("extent", "bounds"),
    [
        ((170, -20, -170, -10), (170, -20, 190, -10)),
        ((-200, -100, 200, 100), (-200, -90, 160, 90)),
        (Extent((-1e6, -1e6, 1e6, 1e6), 3413), (-180, 76, 180, 90)),
        (Extent((-1e6, -1e6, 1e6, 1e6), 3031), (-180, -90, 180, -77)),
        (Extent((1e6, 1e6, 2e6, 3e6), 3857), (8, 8, 18, 27)),
        (Extent((2e6, -2e6, 4e6, -1e6), 3832), (-180, -18, 180, -9)),
    ],
)
def test_an_extent_on_the_globe(extent, bounds):
    surface = point_density(
        [(0, 1)], radius=5e5, pixel_size=111_195, extent=extent, projection=GEODESIC
    )
    assert surface.grid.bounds == pytest.approx(bounds)
    assert surface.pixel_size == pytest.approx(111_195, rel=1e-5)


def test_an_extent_beyond_a_pole_is_refused():
    for extent in [(0, 90, 10, 95), (0, -95, 10, -90)]:
        with pytest.raises(KdeError, match="outside the working CRS"):
            point_density([(0, 1)], radius=5e5, extent=extent, projection=GEODESIC)


@pytest.mark.parametrize("radius", [300, [100, 300]])
@pytest.mark.parametrize(
    ("kernel", "east", "north"),
    [
        (Kernel(), 1, 1),
        (Kernel(axis_ratio=4, angle=90), 2, 0.5),
        (Kernel("gaussian"), 4.7985, 4.7985),
    ],
)
def test_the_default_extent_is_the_data_and_the_kernels_reach(radius, kernel, east, north):
    units, xy = Units(distance="km"), np.array([(0.0, 0), (3, 2)])
    grid = point_density(xy, crs=None, radius=radius, pixel_size=1, kernel=kernel, units=units).grid
    first, second = np.broadcast_to(radius, 2) / 1000
    assert grid.bounds == pytest.approx(
        (-first * east, -first * north, 3 + second * east, 2 + second * north), abs=1.1e-3
    )


@pytest.mark.parametrize("latitude", [10, -70])
def test_the_default_extent_on_the_globe_just_holds_the_kernels(latitude):
    ends, turn = [(20, latitude), (23, latitude + 1)], np.linspace(0, 7, 500)
    rims = np.concatenate(
        [earth.around(end, 1e5 * np.column_stack([np.cos(turn), np.sin(turn)])) for end in ends]
    )
    for estimate, data in ((point_density, ends), (line_density, [ends])):
        grid = estimate(data, radius=1e5, pixel_size=500, projection=GEODESIC).grid
        spare = (np.array(grid.bounds) - [*rims.min(axis=0), *rims.max(axis=0)]) * [-1, -1, 1, 1]
        assert spare.min() >= 0 and spare.max() < 0.06


def test_the_automatic_cell_is_a_tenth_of_the_kernels_narrow_side():
    xy = [(0, 0), (90_000, 90_000)]
    assert point_density(xy, crs=None, radius=1000).pixel_size == 100
    assert point_density(xy, crs=None, radius=1000, kernel=Kernel(axis_ratio=4)).pixel_size == 50
    assert point_density(xy, crs=None, radius=700, kernel="gaussian").pixel_size == 200
