import numpy as np
import pytest
from scipy import stats
from shapely.geometry import Point, Polygon, box

from kernel_density.core import KdeError, StudyArea
from kernel_density.core.api.zone_density import zone_density

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
RNG = np.random.default_rng(0)
XY, WEIGHTS = RNG.uniform(0, 1000, (200, 2)), RNG.uniform(1, 5, 200)


def triangles(low, high):
    corners = [(low, low), (high, low), (high, high), (low, high)]
    return [Polygon([(433, 517), corners[n - 1], corners[n]]) for n in range(4)]


def test_zones_that_tile_the_surface_hold_the_whole_weight():
    zones = triangles(-400, 1400)
    table = zone_density(XY, zones, weights=WEIGHTS, crs=None, radius=300)
    assert table.kde_count.sum() == pytest.approx(WEIGHTS.sum(), rel=1e-4)
    counts = [WEIGHTS[[zone.contains(Point(xy)) for xy in XY]].sum() for zone in zones]
    areas = np.array([zone.area for zone in zones]) / 1e6
    assert table.count == pytest.approx(counts) and table.density == pytest.approx(counts / areas)
    assert table.kde_density == pytest.approx(table.kde_count / areas)


def test_with_jones_diggle_the_study_area_holds_the_whole_weight():
    area = StudyArea(box(-3, -3, 1003, 1003), correction="diggle")
    table = zone_density(XY, triangles(-3, 1003), crs=None, radius=300, study_area=area)
    assert table.kde_count.sum() == pytest.approx(200, rel=1e-3)


def test_a_disc_round_one_point_holds_what_the_formula_says():
    table = zone_density([(0, 0)], [Point(0, 0).buffer(50, 128)], crs=None, radius=100)
    assert table.kde_count[0] == pytest.approx(1 - 0.75**3, rel=1e-3)


def test_a_point_on_a_border_counts_once_and_an_empty_zone_is_blank(log):
    zones = [box(-500, -500, 0, 500), box(0, -500, 500, 500), None]
    table = zone_density([(0, 0)], zones, crs=None, radius=100, feedback=log)
    assert sorted(table.count[:2]) == [0, 1] and table.kde_count[:2] == pytest.approx(
        [0.5, 0.5], 1e-4
    )
    assert np.isnan(table.count[2]) and "left blank: 1" in log.warned


def test_zones_on_the_globe():
    xy = np.random.default_rng(1).uniform([-180, -80], [180, 80], (100, 2))
    table = zone_density(xy, [box(-180, -90, 0, 90), box(0, -90, 180, 90)])
    assert table.kde_count.sum() == pytest.approx(100, rel=1e-3)
    assert table.count / table.density == pytest.approx([510_065_622 / 2] * 2, rel=1e-6)


def test_each_zone_holds_the_gaussians_mass_over_it_across_tiles(log):
    bounds = (
        np.array([(0, 0, 700, 300), (700, 0, 1100, 900), (-900, 250, 10, 1000), (5000, 0, 6000, 9)])
        + 0.3
    )
    zones = [box(*each) for each in bounds]
    table = zone_density(
        XY,
        zones,
        weights=WEIGHTS,
        crs=None,
        radius=60,
        pixel_size=1.5,
        kernel="gaussian",
        feedback=log,
    )
    ends = stats.norm.cdf(bounds.reshape(4, 2, 1, 2), XY, 60)
    expected = (ends[:, 1] - ends[:, 0]).prod(axis=2) @ WEIGHTS
    assert (
        table.kde_count == pytest.approx(expected, rel=2e-4)
        and len(list(table.surface.tiles())) > 1
    )
    shares = 100 * np.array([table.count.sum(), expected.sum()]) / WEIGHTS.sum()
    assert "hold {:.3g}% of the weight, and {:.3g}% once".format(*shares) in log.text


def test_overlapping_zones_each_count_and_the_outer_border_is_not_lost(log):
    bow_tie = Polygon([(10, 0), (12, 2), (12, 0), (10, 2)])
    zones = [box(0, 0, 4, 4), box(1, 1, 4, 4), bow_tie]
    table = zone_density(
        [(2, 2), (0, 0.5), (4, 4), (3, 0), (10.2, 1)],
        zones,
        weights=[1, 2, 4, 8, 16],
        crs=None,
        radius=1,
        feedback=log,
    )
    assert table.count.tolist() == [15, 1, 16] and "repaired: 1" in log.warned
    assert table.density[2] == pytest.approx(16e6 / 2)
    with pytest.raises(KdeError, match="no polygon"):
        zone_density([(0, 0)], [None], crs=None, radius=1)


@pytest.mark.parametrize("away", [300_000, 2_000_000])
def test_a_few_remote_points_count_if_they_lie_in_a_zone(away):
    town = np.random.default_rng(0).normal(0, 100, (500, 2))
    xy = np.vstack([town, [(away, 10), (away + 20, 0), (0, -away)]])
    zones = [
        box(-90_000, -90_000, 90_000, 90_000),
        box(away - 90_000, -90_000, away + 90_000, 90_000),
    ]
    table = zone_density(xy, zones, crs=None)
    assert table.count.tolist() == [500, 2] and table.surface.features_skipped == 1
    assert table.kde_count == pytest.approx([500, 2], rel=0.01)


def test_coarse_cells_lose_no_weight():
    table = zone_density([(3, 4)], [box(-100, -100, 100, 100)], crs=None, radius=9, pixel_size=50)
    assert table.kde_count == pytest.approx([1])


def test_a_remote_zone_does_not_blur_a_small_one():
    town = np.random.default_rng(0).normal(0, 500, (500, 2))
    zones = [box(0, 0, 300, 450), box(9e5, 9e5, 11e5, 11e5)]
    alone, both = (
        zone_density(xy, zones, crs=None, radius=300).kde_count
        for xy in (town, [*town, (1e6, 1e6)])
    )
    assert both == pytest.approx([alone[0], 1], rel=0.005)
