"""The ellipsoid, caps, charts and stretch, against pyproj."""

import numpy as np
import pytest
from pyproj import CRS, Geod, Proj
from shapely.geometry import Polygon
from support import earth

from kernel_density.core import KdeError
from kernel_density.core.crs import china, systems
from kernel_density.core.crs.caps import Caps
from kernel_density.core.crs.chart import Chart
from kernel_density.core.crs.datums import shifting_datums
from kernel_density.core.crs.distortion import Stretch
from kernel_density.core.crs.frame import Frame
from kernel_density.core.crs.globe import EARTH, Globe, longitude_range
from kernel_density.core.model.arrays import mesh

RNG = np.random.default_rng(0)
PLACES = RNG.uniform([-180, -89], [180, 89], (200, 2))
TURN = np.linspace(0, 2 * np.pi, 720)
COMPASS = np.column_stack([np.sin(TURN), np.cos(TURN)])
BODIES = pytest.mark.parametrize("globe", [EARTH, Globe(3_396_190, 3_376_200), Globe(1e6, 1e6)])


def geod_of(globe):
    return Geod(a=globe.equatorial, b=globe.polar)


@BODIES
def test_short_steps_and_areas_are_the_ellipsoids(globe):
    geod, steps = geod_of(globe), RNG.normal(0, 0.01, PLACES.shape)
    expected = geod.inv(*(PLACES - steps / 2).T, *(PLACES + steps / 2).T)[2]
    assert globe.step_lengths(PLACES, steps) == pytest.approx(expected, rel=1e-6)
    assert globe.distances(PLACES - steps / 2, PLACES + steps / 2) == pytest.approx(
        expected, rel=1e-6
    )
    for size in (0.3, 30):
        ring = np.array([(0, 0), (2, 0.5), (1, 2), (0, 0)]) * size + [10, 5]
        area = globe.areas_north_of(ring[:-1], ring[1:]).sum()
        assert area / 1e6 == pytest.approx(earth.area_km2(Polygon(ring), geod=geod), rel=2e-5)
    assert globe.surface == pytest.approx(
        8 * abs(geod.polygon_area_perimeter([0, 90, 0], [0, 0, 90])[0])
    )
    assert 0.999 < globe.shortest_degree / geod.inv(0, -0.5, 0, 0.5)[2] < 1


@pytest.mark.parametrize("latitude", [0, 55, -80, 88])
def test_the_reach_in_longitude_just_holds_a_disc(latitude):
    rim = earth.around((0, latitude), 400_000 * COMPASS)
    assert 1 <= EARTH.longitude_reach(np.array(latitude), 400_000) / np.abs(rim[:, 0]).max() < 1.02


def test_the_mean_position_is_over_the_centre_of_mass():
    assert EARTH.mean_position(np.array([(170.0, 40), (-170, 40)]))[0] == pytest.approx(180)
    assert EARTH.mean_position(np.array([(20.0, -50), (0, 0)]), np.array([1, 0])) == pytest.approx(
        (20, -50)
    )


@pytest.mark.parametrize(
    ("longitudes", "expected"),
    [
        ([10, 20.5], (10, 20.5)),
        ([-70, -20], (-70, -20)),
        ([170, -175], (170, 185)),
        ([-5, 5], (-5, 5)),
        ([-100, 0, 100], (-100, 100)),
    ],
)
def test_the_narrowest_range_of_longitudes(longitudes, expected):
    assert longitude_range(np.array(longitudes, float)) == pytest.approx(expected)


@pytest.mark.parametrize(
    "bounds", [(10, 40, 12, 41), (170, -70, 190, -60), (0, 80, 5, 89.5), (-175, 0, 175, 1)]
)
def test_padded_bounds_hold_every_disc_and_little_more(bounds):
    west, south, east, north = Frame(CRS(4326), 1.0).padded(bounds, 300_000)
    rims = np.concatenate([earth.around(corner, 300_000 * COMPASS) for corner in mesh(bounds, 2)])
    assert ((rims[:, 0] - west) % 360).max() <= east - west <= 360
    assert south <= rims[:, 1].min() < south + 0.1 and rims[:, 1].max() <= north <= min(
        90, bounds[3] + 2.8
    )
    assert east - west == 360 or ((rims[:, 0] - west) % 360).min() < 0.2
    assert Frame(None, 0.5).padded((0, 10, 2, 14), 3) == (-6, 4, 8, 20)


@pytest.mark.parametrize("crs", [4326, 3857, 3413, 2263])
def test_caps_hold_their_boxes_and_stay_apart_from_far_ones(crs):
    chart = Chart(CRS(crs))
    corners = earth.moved([(-74, 60), (-70, 63)], 4326, crs)
    bounds = (*corners.min(axis=0), *corners.max(axis=0))
    lonlat = earth.moved(mesh(bounds, 40), crs, 4326)
    for cap in (Caps.of_boxes(bounds, chart), Caps.around(lonlat)):
        assert Caps.of_places(lonlat).meet(cap).all()
        far = earth.around((-72, 61.5), 400_000 * COMPASS)
        assert not Caps.of_places(far).meet(cap).any()
        assert Caps.of_places(far).meet(cap.widened(400 / 6371)).all()


def test_a_box_or_places_round_the_globe_meet_everything():
    everywhere = Caps.of_places(PLACES)
    assert everywhere.meet(Caps.of_boxes((-180, -10, 180, 10), Chart(CRS(4326)))).all()
    assert everywhere.meet(Caps.of_boxes((-9e7, -1e6, 9e7, 1e6), Chart(CRS(3857)))).all()
    assert everywhere.meet(Caps.around(np.array([(0.0, 0), (180, 0)]))).all()
    assert everywhere.meet(Caps.around(np.full((1, 2), np.inf))).all()


@pytest.mark.parametrize(
    ("crs", "bounds"),
    [
        (32633, (9, 40, 20, 60)),
        (3035, (-5, 35, 30, 65)),
        (2263, (-76, 39, -72, 43)),
        (3413, (-180, 60, 180, 89)),
    ],
)
def test_stretch_is_tissots(crs, bounds):
    lonlat = mesh(bounds, 5)
    factors, stretch = Proj(crs).get_factors(*lonlat.T), Stretch.of(Chart(CRS(crs)), lonlat)
    low, high, areas = (
        factors.tissot_semiminor.min(),
        factors.tissot_semimajor.max(),
        factors.areal_scale,
    )
    assert [*stretch.distances, *stretch.areas] == pytest.approx(
        [low, high, areas.min(), areas.max()], rel=2e-5
    )
    for scale in (0.9, 1.1):
        assert stretch.distance_error(scale) == pytest.approx(
            np.abs(np.array([low, high]) / scale - 1).max(), rel=1e-3
        )
        assert stretch.error(scale) == pytest.approx(np.abs(areas / scale**2 - 1).max(), rel=1e-3)
    assert stretch.mean**4 == pytest.approx(areas.min() * areas.max(), rel=1e-4)


def test_stretch_is_unknown_off_the_map():
    for lonlat in ([(105, 0), (15, 50)], [(np.inf, 0), (15, 50)], np.empty((0, 2))):
        stretch = Stretch.of(Chart(CRS(32633)), np.array(lonlat, float))
        assert not stretch.is_known and stretch.error(stretch.mean) == np.inf


@pytest.mark.parametrize(
    ("crs", "place", "unit"),
    [(4807, (3, 47), 100_070), (4813, (107, -7), 111_180), (2263, (-74, 41), 0.3048)],
)
def test_a_chart_gives_longitudes_from_greenwich_that_go_back_exactly(crs, place, unit):
    chart, xy = Chart(CRS(crs)), earth.moved([place], 4326, crs)
    assert chart.lonlat(xy)[0] == pytest.approx(place, abs=0.01) and chart.unit == pytest.approx(
        unit, rel=1e-3
    )
    assert chart.from_lonlat(chart.lonlat(xy)) == pytest.approx(xy, abs=1e-6)
    flat = Chart(CRS(crs), unprojected=True)
    assert flat.into(flat.take(np.array([place], float), CRS(4326)), CRS(4326))[0] == pytest.approx(
        place, abs=1e-6
    )


def test_a_chart_holds_only_what_is_on_its_map():
    assert Chart(CRS(3857)).holds(np.array([(2e7, 0), (2.01e7, 0)])).tolist() == [True, False]
    assert Chart(CRS(4326)).holds(np.array([(200, -90), (0, -90.1), (np.nan, 0)])).tolist() == [
        True,
        False,
        False,
    ]


def test_the_host_shifts_only_between_datums_and_only_what_proj_can_place():
    xy = np.array([(15.0, 50), (105, 0)])
    with shifting_datums(lambda given, *_: given + 1):
        assert systems.transform(xy, CRS(4230), CRS(32633)).tolist() == [[16, 51], [np.inf, np.inf]]
        assert systems.transform(xy, CRS(4326), CRS(32633))[0, 0] == pytest.approx(500_000)
    assert systems.transform(xy, CRS(4230), CRS(32633))[0, 0] > 499_000


def test_many_points_are_transformed_in_chunks(monkeypatch):
    monkeypatch.setattr(systems, "_CHUNK", 199)
    assert systems.transform(PLACES, CRS(4326), CRS(8857)) == pytest.approx(
        earth.moved(PLACES, 4326, 8857)
    )


def test_names_of_coordinate_systems():
    assert systems.as_crs("EPSG:7415") == CRS(28992) and systems.as_crs("") is None
    assert systems.as_crs('LOCAL_CS["plot",UNIT["metre",1]]') is None
    assert systems.same_crs(None, None) and not systems.same_crs(None, CRS(4326))
    assert systems.same_crs(CRS(4326), CRS("OGC:CRS84"))
    assert systems.describe(CRS(4326)) == "EPSG:4326 (WGS 84)"
    for wrong, advice in (("EPSG:1", "not a known CRS"), (4978, "neither geographic")):
        with pytest.raises(KdeError, match=advice):
            systems.as_crs(wrong)
    with pytest.raises(KdeError, match="no way from"):
        systems.transform(PLACES, CRS(4326), CRS("ESRI:104903"))


@pytest.mark.parametrize("system", ["gcj02", "bd09"])
def test_chinas_shifts_stay_under_two_kilometres_and_inside_their_box(system):
    lonlat = np.vstack([mesh((75, 20, 135, 53), 12), [(71, 30), (100, 56), (138, 30), (100, 0)]])
    moved = earth.GEOD.inv(*lonlat.T, *china.to_wgs84(lonlat, system).T)[2]
    assert 5 < moved[:-4].min() < moved.max() < 2000 and not moved[-4:].any()
