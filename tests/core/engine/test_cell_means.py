"""Where we choose the radius or the cell, or radii vary, no weight is lost between centres."""

import numpy as np
import pytest
from shapely.geometry import box
from support import brute, earth, spy

from kernel_density.core import (
    Adaptive,
    Grid,
    Kernel,
    Projection,
    RadiusRule,
    StudyArea,
    Units,
    line_density,
    point_density,
)
from kernel_density.core.engine import cell_means

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
COUNT = Units("count")


def total(surface):
    return np.nansum(surface.values, dtype=float) * surface.pixel_size**2 / 1e6


@pytest.mark.parametrize("adaptive", [None, Adaptive(), Adaptive("neighbours", 3)])
def test_wide_and_tiny_kernels_together_keep_their_weight(adaptive, log):
    rng = np.random.default_rng(0)
    xy = np.vstack([rng.uniform(0, 9000, (60, 2)), rng.normal(4000, 5, (40, 2))])
    settings = {
        None: {"radius": np.repeat([900.0, 6], [60, 40])},
        Adaptive(): {"radius": 200, "pixel_size": 80},
    }
    surface = point_density(
        xy, crs=None, adaptive=adaptive, feedback=log, **settings.get(adaptive, {})
    )
    assert total(surface) == pytest.approx(100, rel=0.003) and "of the kernels" in log.warned


@pytest.mark.parametrize(
    "kernel", [*map(Kernel, brute.SHAPES), Kernel(norm="manhattan"), Kernel(axis_ratio=2, angle=25)]
)
@pytest.mark.parametrize("cells", [0.02, 0.7, 1.9])
def test_a_narrow_kernel_gives_each_cell_its_mean(kernel, cells, monkeypatch):
    ran, radius = spy.calls(monkeypatch, cell_means, "_means"), 20 * cells / kernel.narrow_radius(1)
    xy, weights = np.array([(7.0, 11), (48, 65)]), [2, -0.5]
    grid = Grid(None, -100, 160, 20, 20, 13, 13)
    settings = {"crs": None, "kernel": kernel, "projection": Projection(template=grid)}
    values = point_density(xy, weights=weights, radius=[radius] * 2, **settings).values
    expected = np.zeros((13, 13))
    expected[[7, 4], [5, 7]] = np.multiply(weights, 1e6 / 400)
    if cells > 0.1:
        at = brute.centres(Grid(None, -100, 160, 1, 1, 260, 260))
        shape = kernel.name, kernel.norm, kernel.axis_ratio, kernel.angle
        expected = (
            brute.density(at, xy, radius, weights, *shape).reshape(13, 20, 13, 20).mean(axis=(1, 3))
        )
    assert ran and values.sum() == pytest.approx(1.5e6 / 400, rel=1e-5)
    assert brute.error_of_peak(values, expected) < (0.2 if kernel.name == "uniform" else 0.07)


@pytest.mark.parametrize("kernel", [name for name in brute.SHAPES if name != "uniform"])
def test_kernels_wide_enough_to_be_read_at_centres_keep_their_weight_too(kernel):
    for radius in np.linspace(2, 5, 7) / Kernel(kernel).quartic_radius():
        for place in ((0, 0), (0.5, 0.5)):
            surface = point_density([place], crs=None, radius=[radius], pixel_size=1, kernel=kernel)
            assert total(surface) == pytest.approx(1, abs=0.01)


def test_a_sharp_kernel_that_misses_by_more_says_so(log):
    surface = point_density(
        [(0.5, 0.5)], crs=None, radius=[5], pixel_size=1, kernel="uniform", feedback=log
    )
    assert total(surface) == pytest.approx(81 / 25 / np.pi) and "holds 103%" in log.warned


def test_with_both_given_the_centres_stand(log):
    surface = point_density([(1, 1)], crs=None, radius=3, pixel_size=20, feedback=log)
    assert surface.values.max() == 0 and "weight is lost or gained" in log.warned


def test_a_rule_of_thumb_gives_way_to_the_automatic_cell(log):
    xy = [(5, 52)] * 5000 + [(9, 55)]
    surface = point_density(xy, feedback=log)
    assert sum(
        tile.sum(dtype=float) for _, tile in surface.tiles()
    ) * surface.pixel_size**2 == pytest.approx(5001e6, rel=0.01)
    assert 2.5 <= surface.radius / surface.pixel_size < 3 and surface.grid.cells <= 25e6
    assert len(log.warnings) == 1 and "would not show" in log.warned


@pytest.mark.parametrize(
    "settings", [{"radius": 3}, {"pixel_size": 4000}, {"radius": RadiusRule("least_squares")}]
)
def test_any_other_radius_stays_and_keeps_the_weight(settings, log):
    xy = np.random.default_rng(0).normal(np.repeat([(0, 0), (9e4, 9e4)], [300, 30], axis=0), 8)
    surface = point_density(xy, crs=None, units=COUNT, feedback=log, **settings)
    assert sum(tile.sum() for _, tile in surface.tiles()) == pytest.approx(330, rel=1e-5)
    assert surface.radius < 2.5 * surface.pixel_size and "averaged over each cell" in log.warned


@pytest.mark.parametrize("place", [(15, 50), (179.99, -17), (40, 89.9), (0, -90)])
def test_on_the_globe_too(place):
    settings = {"pixel_size": 100_000, "projection": Projection("geodesic")}
    counts, density = (
        point_density([place] * 2, radius=[900, 150_000], units=units, **settings)
        for units in (COUNT, Units())
    )
    assert counts.values.sum() == pytest.approx(2, rel=1e-5)
    at = brute.centres(counts.grid)[counts.values > 0]
    assert earth.GEOD.inv(*at.T, *np.broadcast_to(place, at.shape).T)[2].max() < 230_000
    rims = np.sin(np.radians(counts.grid.y + np.array([[0.5], [-0.5]]) * counts.grid.cell_height))
    areas = 6371**2 * np.radians(counts.grid.cell_width) * (rims[0] - rims[1])
    assert density.values.sum(axis=1) @ areas == pytest.approx(2, rel=0.01)


def test_a_thin_line_leaves_its_length_in_each_cell():
    rule = RadiusRule(factor=1e-4)
    surface = line_density(
        [[(10, 130), (2510, 130)]], crs=None, radius=rule, pixel_size=100, units=COUNT
    )
    assert surface.values.ravel() == pytest.approx([0.09, *[0.1] * 24, 0.01], abs=0.007)
    assert surface.values.sum() == pytest.approx(2.5)


@pytest.mark.parametrize(
    ("correction", "kept"), [("none", 0.5), ("normalise", 1), ("reflection", 1)]
)
@pytest.mark.parametrize("wide", [False, True])
def test_at_the_edge_of_a_study_area(correction, kept, wide):
    area = StudyArea(box(0, 0, 2000, 1970), correction=correction)
    xy, radii = [(250, 1970), (1000, 1000)], [8, 600 if wide else 8]
    counts, density = (
        point_density(
            xy, crs=None, radius=radii, pixel_size=100, study_area=area, units=units
        ).values
        for units in (COUNT, Units())
    )
    assert counts[0, 2] == pytest.approx(kept) and counts.sum() == pytest.approx(kept + 1, rel=1e-3)
    assert density[0, 2] == pytest.approx(kept / 0.007)


def test_a_point_on_a_sliver_stays_in_its_cell():
    area = StudyArea([box(0, 0, 300, 200), box(0, 251, 300, 251.001)])
    counts = point_density(
        [(150, 251)], crs=None, radius=[9], pixel_size=100, study_area=area, units=COUNT
    )
    assert counts.values[0].tolist() == [0, 1, 0]
