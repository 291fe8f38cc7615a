import numpy as np
import pytest
from shapely.geometry import Point, Polygon, box

from kernel_density.core import StudyArea
from kernel_density.core.api.zone_density import Zones, zone_density

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
RNG = np.random.default_rng(0)
XY, WEIGHTS = RNG.uniform(0, 1000, (200, 2)), RNG.uniform(1, 5, 200)


def triangles(low, high):
    corners = [(low, low), (high, low), (high, high), (low, high)]
    return [Polygon([(433, 517), corners[n - 1], corners[n]]) for n in range(4)]


def test_zones_that_tile_the_surface_hold_the_whole_weight():
    zones = triangles(-400, 1400)
    table = zone_density(XY, Zones(zones), weights=WEIGHTS, crs=None, radius=300)
    assert table.kde_count.sum() == pytest.approx(WEIGHTS.sum(), rel=1e-4)
    counts = [WEIGHTS[[zone.contains(Point(xy)) for xy in XY]].sum() for zone in zones]
    areas = np.array([zone.area for zone in zones]) / 1e6
    assert table.count == pytest.approx(counts) and table.density == pytest.approx(counts / areas)
    assert table.kde_density == pytest.approx(table.kde_count / areas)


def test_with_jones_diggle_the_study_area_holds_the_whole_weight():
    area = StudyArea(box(-3, -3, 1003, 1003), correction="diggle")
    table = zone_density(XY, Zones(triangles(-3, 1003)), crs=None, radius=300, study_area=area)
    assert table.kde_count.sum() == pytest.approx(200, rel=1e-3)


def test_a_disc_round_one_point_holds_what_the_formula_says():
    table = zone_density([(0, 0)], Zones([Point(0, 0).buffer(50, 128)]), crs=None, radius=100)
    assert table.kde_count[0] == pytest.approx(1 - 0.75**3, rel=1e-3)


def test_a_point_on_a_border_counts_once_and_an_empty_zone_is_blank(log):
    zones = Zones([box(-500, -500, 0, 500), box(0, -500, 500, 500), None])
    table = zone_density([(0, 0)], zones, crs=None, radius=100, feedback=log)
    assert sorted(table.count[:2]) == [0, 1] and table.kde_count[:2] == pytest.approx(
        [0.5, 0.5], 1e-4
    )
    assert np.isnan(table.count[2]) and "left blank: 1" in log.warned


def test_zones_on_the_globe():
    xy = np.random.default_rng(1).uniform([-180, -80], [180, 80], (100, 2))
    table = zone_density(xy, Zones([box(-180, -90, 0, 90), box(0, -90, 180, 90)]))
    assert table.kde_count.sum() == pytest.approx(100, rel=1e-3)
    assert table.count / table.density == pytest.approx([510_065_622 / 2] * 2, rel=1e-6)
