"""Polygons far larger than the data, far from it, across 180° and round the poles."""

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import MultiPolygon, Polygon, box
from support import earth

from kernel_density.core import Adaptive, Projection, StudyArea, line_density, point_density
from kernel_density.core.api.zone_density import zone_density
from kernel_density.core.crs.frame import Frame
from kernel_density.core.geometry.layer import PolygonLayer
from kernel_density.core.geometry.reproject import View

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
SCATTER = np.random.default_rng(0).normal(0, 3000, (200, 2))
BEIJING = earth.around((116.4, 39.9), SCATTER)
EARTH_KM2, EDGE = 510_065_622, 20_037_508.342789244


@pytest.mark.parametrize("crs", [4326, 3857, 8857, 6933])
def test_points_in_beijing_are_not_counted_in_brazil(crs):
    zones = [
        earth.shape_moved(zone, 4326, crs) for zone in (box(75, 20, 135, 53), box(-74, -34, -35, 5))
    ]
    table = zone_density(BEIJING, zones, zones_crs=crs)
    assert table.count.tolist() == [200, 0] and table.kde_count == pytest.approx([200, 0], abs=0.02)
    assert table.density[0] == pytest.approx(200 / earth.area_km2(zones[0], crs), rel=1e-4)


@pytest.mark.parametrize(
    ("zone", "crs", "place", "km2"),
    [
        (box(-180, -90, 180, 90), 4326, (0, 0), EARTH_KM2),
        (box(-200, -95, 200, 95), 4326, (179.99, 5), EARTH_KM2),
        (box(0, -90, 360, 0), 4326, (-60, -30), EARTH_KM2 / 2),
        (box(-170, -60, 170, 60), 4326, (0, 0), 2 * earth.area_km2(box(0, -60, 170, 60))),
        (box(170, -20, 190, -10), 4326, (-175, -15), None),
        (
            MultiPolygon([box(170, -20, 180, -10), box(-180, -20, -170, -10)]),
            4326,
            (180, -15),
            earth.area_km2(box(0, 10, 20, 20)),
        ),
        (
            Polygon([(170, -20), (-170, -20), (-170, -15), (-170, -10), (170, -10)]),
            4326,
            (180, -15),
            earth.area_km2(box(0, 10, 20, 20)),
        ),
        (
            Polygon([(-180, -90), (-180, -70), (0, -70), (180, -70), (180, -90)]),
            4326,
            (0, -90),
            2 * earth.area_km2(box(0, 70, 180, 90)),
        ),
        (
            Polygon([(x, 80) for x in range(-170, 180, 20)]),
            4326,
            (0, 90),
            2 * earth.area_km2(box(0, 80, 180, 90)),
        ),
        (box(-1e6, -2e6, 3e6, 1e6), 3413, (0, 90), None),
        (box(-4e6, -4e6, 4e6, 4e6).difference(box(-1e6, -1e6, 1e6, 1e6)), 3031, (180, -70), None),
        (box(1.9e7, 5e6, 2.2e7, 8e6), 3857, (-175, 50), None),
        (box(0, 0, 2e6, 2e6), 3031, (45, -80), None),
        (
            box(-EDGE, -EDGE, EDGE, EDGE),
            3857,
            (180, 40),
            4 * earth.area_km2(box(0, 0, 180, 85.05112878)),
        ),
        (box(-2e7, -2e7, 2e7, 2e7), "ESRI:54009", (20, 40), EARTH_KM2),
        (box(-5e6, -5e6, 5e6, 1e7), "+proj=laea +lat_0=0 +lon_0=0 +datum=WGS84", (0, 90), 1.5e8),
    ],
)
def test_a_zone_holds_its_points_and_has_its_area_on_the_ellipsoid(zone, crs, place, km2):
    far = (place[0] + 180, -place[1] or 80)
    table = zone_density(earth.around(place, SCATTER), [zone], zones_crs=crs, radius=2000)
    assert table.count == [200] and table.kde_count == pytest.approx([200], rel=1e-3)
    assert 200 / table.density[0] == pytest.approx(km2 or earth.area_km2(zone, crs), rel=1e-3)
    if 200 / table.density[0] < 0.51 * EARTH_KM2:
        elsewhere = zone_density(earth.around(far, SCATTER), [zone], zones_crs=crs, radius=2000)
        assert [elsewhere.count[0], elsewhere.kde_count[0]] == [0, 0]


def test_only_a_polygon_that_is_read_the_short_way_is_warned_of(log):
    zones = [
        box(-170, -60, 170, 60),
        box(-100, 0, 100, 60),
        box(-179.9, -23, 179.9, 23),
        box(-170, -10, 170, 10),
    ]
    assert zone_density([(0, 5)], zones, radius=900, feedback=log).count.tolist() == [1] * 4
    assert not log.warnings
    zone_density([(0, 5)], [*zones, box(-178, -19, 177, -16)], radius=900, feedback=log)
    assert "read the short way round: 1." in log.warned


def test_a_projection_that_folds_the_globe_counts_no_far_point():
    swiss = box(2_400_000, 1_000_000, 2_900_000, 1_400_000)
    xy = np.random.default_rng(0).uniform([-180, -90], [180, 90], (40_000, 2))
    inside = earth.shape_moved(Polygon(earth.dense(swiss.exterior.coords)), 2056, 4326)
    near = xy[np.abs(xy - [8, 47]).max(axis=1) < 6]
    expected = sum(inside.contains(box(*each, *(each + 1e-9))) for each in near)
    assert (
        zone_density(xy, [swiss], zones_crs=2056, radius=1e5, pixel_size=2e5).count
        == [expected]
        != [0]
    )


@pytest.mark.parametrize("crs", [4326, 3857])
@pytest.mark.parametrize("place", [(30, 10), (179.9, -40), (-100, 75)])
@pytest.mark.parametrize("method", ["automatic", "geodesic"])
def test_the_whole_world_less_an_island_is_the_sea_beside_it(place, crs, method):
    x, y = place
    sea = earth.shape_moved(
        box(-180, -85, 180, 85).difference(box(x - 0.1, y - 0.05, x, y + 0.05)), 4326, crs
    )
    xy = earth.around(place, [(1000, 0), (3000, 2000), (9000, -1000)])
    settings = {"radius": 6000, "projection": Projection(method)}
    surface = point_density(xy, study_area=StudyArea(sea, crs, "diggle"), **settings)
    assert surface.grid == point_density(xy, **settings).grid
    assert (
        np.isnan(earth.value_at(surface, [(x - 0.03, y)])) and earth.value_at(surface, xy[:2]).all()
    )
    assert earth.held(surface) == pytest.approx(3, rel=5e-3)


@pytest.mark.parametrize(
    "settings",
    [
        *({"correction": name} for name in ("normalise", "diggle", "reflection")),
        {"adaptive": Adaptive()},
        {"adaptive": Adaptive("balloon", 20)},
        {"kernel": "gaussian", "radius": 1000},
    ],
)
@pytest.mark.parametrize("crs", [4326, 32650])
def test_a_vast_area_gives_what_its_nearby_part_gives(settings, crs):
    (x, y), step = earth.moved([(116.4, 39.9)], 4326, crs)[0], 1 if crs == 4326 else 1e5
    settings = {"radius": 3000, "pixel_size": 200, "extent": (116.3, 39.8, 116.5, 40), **settings}
    correction = settings.pop("correction", "normalise")
    vast, local = (
        point_density(
            BEIJING,
            study_area=StudyArea(box(x, y - side, x + side, y + side), crs, correction),
            **settings,
        ).values
        for side in (20 * step, 0.5 * step)
    )
    np.testing.assert_allclose(vast, local, rtol=0, atol=3e-4 * np.nanmax(local))


@pytest.mark.parametrize("hole", [None, 89.95])
def test_a_cap_round_the_pole_has_no_slit(hole, log):
    layer = PolygonLayer([box(-180, 89.9, 180, hole or 90)], CRS(4326), log)
    frame = Frame(CRS("+proj=laea +lat_0=89.98 +lon_0=40 +datum=WGS84"), 1.0)
    edges = View(layer, frame, (-3e4, -3e4, 3e4, 3e4), log).union()
    outer, inner = (earth.GEOD.inv(0, 90, 0, latitude)[2] for latitude in (89.9, hole or 90))
    assert edges.lengths.sum() == pytest.approx(2 * np.pi * (outer + inner), rel=1e-5)
    assert edges.enclosed_area() == pytest.approx(np.pi * (outer**2 - inner**2), rel=1e-4)
    joined = edges.owner[1:] == edges.owner[:-1]
    assert edges.start[1:][joined] == pytest.approx(edges.end[:-1][joined], abs=1e-6)


def test_a_world_map_in_a_world_projection_keeps_its_study_area():
    xy = np.random.default_rng(0).uniform([-179, -60], [179, 60], (300, 2))
    area = StudyArea(box(-180, -90, 180, 0), correction="none")
    surface = point_density(
        xy, study_area=area, projection=Projection(target_crs=8857), pixel_size=1e5
    )
    assert np.isfinite(surface.values).sum() * surface.grid.cell_width**2 / 1e6 == pytest.approx(
        EARTH_KM2 / 2, rel=5e-3
    )


def test_worldwide_lines_in_a_small_study_area(log):
    routes = [[(-170, 0), (-100, 0)], [(20, 0.5), (100, 0.5)]]
    area = StudyArea(box(50, 0, 51, 1), correction="diggle")
    surface = line_density(routes, weights=[3, 1], radius=20_000, study_area=area, feedback=log)
    assert surface.grid.crs.is_projected and (surface.features_used, surface.features_skipped) == (
        1,
        1,
    )
    assert earth.held(surface) == pytest.approx(earth.length_km([(50, 0.5), (51, 0.5)]), rel=3e-3)
    assert f"{100 * 289 / 290:.2f}% of the weight lies outside" in log.text
