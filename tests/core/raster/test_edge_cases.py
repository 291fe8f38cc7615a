"""Grids at the edges of the globe, and rasters at the edges of their tiles."""

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import box

from kernel_density.core import Extent, Grid, KdeError, Projection, StudyArea, Units, point_density
from kernel_density.core.crs.frame import Frame
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.raster import breaks, overviews
from kernel_density.core.raster.blocks import Blocks
from kernel_density.core.raster.layout import Layout

WGS84 = CRS(4326)
GLOBE = Frame(WGS84, 1.0)  # so that cell sizes are in degrees


def grid_for(bounds=None, cell=1.0, extent=None, frame=GLOBE):
    return Layout.of(cell, extent, WGS84, None, Units()).grid(frame, bounds, 1)


def ones(grid, **settings):
    return Blocks(grid, lambda window: np.ones(window.shape), **settings)


@pytest.mark.parametrize("given", [{"pixel_size": 5}, {"extent": (0, 0, 1, 1)}])
def test_a_template_takes_neither_a_cell_size_nor_an_extent(given):
    template = Projection(template=Grid(None, 0, 1, 0.5, 0.5, 2, 2))
    with pytest.raises(KdeError, match="Clear the template"):
        point_density([(0, 0)], crs=None, radius=1, projection=template, **given)


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ({}, 40),
        ({"extent": (0, 0, 9, 9)}, 41),
        ({"projection": Projection(template=Grid(None, 0, 1, 0.5, 0.5, 2, 2))}, 41),
    ],
)
def test_a_far_outlier_is_kept_if_the_grid_does_not_follow_the_data(given, kept, log):
    xy = [*np.random.default_rng(0).random((40, 2)), (9e5, 0)]
    assert point_density(xy, crs=None, radius=1, feedback=log, **given).features_used == kept


@pytest.mark.parametrize(
    ("bounds", "cell", "sides"),
    [
        ((-180.5, 0, -170, 5), 0.5, (-180, 180)),
        ((170, 0, 180.5, 5), 0.5, (-180, 180)),
        ((170, 40, 181, 41), 0.002, (-180, 180)),  # 90 million cells
        ((170, 40, 181, 41.2), 0.002, (170, 181)),  # 108 million
        ((145, 40, 181.5, 41.2), 0.002, (-180, 180)),
    ],
)
def test_a_grid_over_180_degrees_spans_the_map_if_it_can(bounds, cell, sides):
    assert grid_for(bounds, cell).bounds[::2] == pytest.approx(sides)


def test_a_grid_on_the_globe_makes_one_turn_at_most():
    assert grid_for(extent=(-180.5, 0, 200, 9)).columns == 360
    assert grid_for(extent=(0.5, 0, -10, 9), cell=0.5).bounds == (0.5, 0, 350, 9)
    assert grid_for((0, 0, 9, 9), 500).cell_width == 90


@pytest.mark.parametrize(
    ("crs", "extent", "bounds"),
    [
        ("+proj=laea +lat_0=90", (-1e5, -1e5, 1e5, 1e5), (-180, 88, 180, 90)),
        ("+proj=laea +lat_0=-90", (-1e5, -1e5, 1e5, 1e5), (-180, -90, 180, -88)),
        ("+proj=eqc", (-1.6e7, 0, 1.6e7, 1e5), (-180, 0, 180, 1)),
        ("+proj=eqc", (1.6e7, 5e4, 1.7e7, 1e5), (143, 0, 153, 1)),
    ],
)
def test_a_projected_extent_on_the_globe(crs, extent, bounds):
    assert grid_for(extent=Extent(extent, f"{crs} +datum=WGS84")).bounds == pytest.approx(bounds)


def test_an_extent_from_another_crs_is_snapped_to_whole_cells():
    grid = grid_for(extent=(9.01, 50, 9.02, 50.01), cell=100, frame=Frame(CRS(32632), 1))
    assert grid.left % 100 == grid.top % 100 == 0


@pytest.mark.parametrize(("columns", "kept"), [(721, 720), (700, 700)])
def test_a_column_that_repeats_the_first_is_left_out(columns, kept):
    blocks = ones(Grid(WGS84, -180.25, 1, 0.5, 0.5, columns, 2)).within_one_turn()
    assert blocks.grid.columns == kept and len(list(blocks.strips(QUIET))) == 1


def test_a_volume_is_of_positive_values_by_the_cells_ground_area():
    values = np.array([[0.5, -1], [0.5, np.nan]])
    grid = Grid(WGS84, 0, 90, 1, 60, 2, 2)
    (window,) = grid.windows(9)
    for blocks in (ones(grid, per_cell=True), ones(Grid(None, 0, 0, 1, 1, 2, 2))):
        assert blocks.volumes(window, values).tolist() == [[0.5, 0], [0.5, 0]]
    polar, tropical = ones(grid).volumes(window, values)[:, 0]
    assert tropical / polar == pytest.approx(2, 0.01)
    mercator = Grid(CRS("+proj=merc +R=1"), 0, 1.5, 1e-3, 1, 2, 2)
    north, equator = ones(mercator).volumes(window, values)[:, 0]
    assert equator / north == pytest.approx(np.cosh(1) ** 2, 0.08)


def test_an_area_with_no_crs_is_in_the_given_unit():
    ring = np.array(box(0, 0, 2, 1).exterior.coords)
    assert ones(Grid(None, 0, 0, 1, 1, 1, 1), metres_per_unit=3).ground_areas(
        [[ring]]
    ).tolist() == [18]


def test_only_a_raster_that_passes_its_maps_edge_has_a_rim():
    ball = CRS("+proj=ortho +R=1000")
    assert ones(Grid(ball, -500, 500, 100, 100, 10, 10)).rim is None
    assert ones(Grid(ball, -1100, 1100, 100, 100, 22, 22)).rim.enclosed_area() == pytest.approx(
        np.pi * 1e6, 0.001
    )


@pytest.mark.parametrize("shape", [(4, 3), (5, 4)])
def test_blocks_at_the_far_edges_are_summed_too(shape):
    sums = overviews._block_sums(np.ones(shape), 4)
    assert sums.sum() == np.prod(shape) and sums[0, 0] == 4 * shape[1]


def test_small_values_get_breaks_too():
    values = np.arange(1, 101) / 1000
    assert breaks.sequential(values, 0.1, 5)[-1] == 0.1


@pytest.mark.parametrize("area", [None, StudyArea(box(-5, -20, 9, 20), correction="diggle")])
def test_a_raster_with_values_holds_its_weight_and_is_not_called_empty(area, log):
    settings = {"crs": None, "radius": 4, "pixel_size": 0.1, "study_area": area, "feedback": log}
    list(point_density([(0, 0)], **settings).tiles())
    assert "holds 100% of" in log.text and "empty" not in log.text


def test_a_raster_of_zeros_and_nodata_is_called_empty(log):
    settings = {"crs": None, "radius": 1, "pixel_size": 1, "extent": (5, 0, 12, 4), "feedback": log}
    list(point_density([(1, 1)], study_area=StudyArea(box(0, 0, 9, 9)), **settings).tiles())
    assert "The raster is empty" in log.warned
