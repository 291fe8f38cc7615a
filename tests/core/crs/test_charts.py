"""Charts, caps and frames, against the geometry of the sphere."""

import numpy as np
import pytest
from pyproj import CRS
from support import earth

from kernel_density.core import Grid, Projection
from kernel_density.core.crs import systems
from kernel_density.core.crs.caps import Caps
from kernel_density.core.crs.chart import Chart
from kernel_density.core.crs.choice import Ground, choose_frame, distance_error
from kernel_density.core.crs.distortion import Stretch
from kernel_density.core.crs.frame import Frame, azimuthal
from kernel_density.core.crs.globe import EARTH, Globe, longitude_range
from kernel_density.core.crs.plausibility import looks_like_degrees, warn_of_wrong_crs
from kernel_density.core.crs.systems import as_crs, degrees_of, is_in_degrees

WGS84, MOON, EQUATOR = CRS(4326), CRS("ESRI:104903"), 2 * np.pi * 6_378_137
MERCATOR_KM = CRS("+proj=merc +datum=WGS84 +units=km")


def chart(definition):
    return Chart(CRS(f"+proj={definition} +datum=WGS84"))


def test_a_cap_round_two_places_is_centred_between_them():
    cap = Caps.around(np.array([(-40.0, 0), (40, 0)]))
    assert cap.centres[0] == pytest.approx([1, 0, 0]) and np.degrees(cap.angle) == pytest.approx(40)
    assert Caps.around(np.array([(np.inf, 0)])).angle == np.pi
    assert Caps(np.eye(3), np.array([1, 3, 2])).angle == 3


@pytest.mark.parametrize(
    ("on", "bounds", "is_known"),
    [
        (chart("merc +units=km"), (0, 9000, 12_000, 9001), True),
        (chart("merc +units=km"), (0, 9000, 13_000, 9001), False),
        (Chart(WGS84), (-55, 0, 55, 1), True),
        (Chart(WGS84), (-60, 0, 60, 1), False),
    ],
)
def test_the_cap_of_a_vast_box_is_the_whole_globe(on, bounds, is_known):
    assert (Caps.of_boxes(bounds, on).angle < np.pi) == is_known


@pytest.mark.parametrize(
    ("definition", "period"),
    [
        ("merc +units=km", EQUATOR / 1000),
        ("merc +lon_0=150", EQUATOR),
        ("eqc +axis=wnu", EQUATOR),
        ("moll +to_meter=1e8", None),
        ("sinu", None),
    ],
)
def test_only_a_cylindrical_map_repeats(definition, period):
    assert chart(definition).period == pytest.approx(period)


def test_the_far_side_of_the_globe_is_not_folded_onto_the_map():
    folding = Chart(CRS("+proj=gnom +R=6378137 +lon_0=10")), Chart(CRS(2056))
    places = np.array([(8.0, 47), (-172, -47), (-172, 47)])
    for each in folding:
        moved = each.take(places, WGS84)
        known = np.isfinite(moved).all(axis=1)
        assert known[0] and each.lonlat(moved[known]) == pytest.approx(places[known], abs=0.01)


def test_a_place_is_on_the_map_within_so_many_metres():
    beyond = np.array([(EQUATOR / 2000 + 5, 0)])
    assert not Chart(MERCATOR_KM).holds(beyond, 0.9 * EQUATOR)[0]
    assert Chart(MERCATOR_KM).holds(beyond, 1.1 * EQUATOR)[0]


def test_longitudes_under_a_paris_crs_are_from_greenwich():
    paris, place = CRS(27572), np.array([(3.0, 47)])
    assert Chart(paris, True).into(place, paris) == pytest.approx(
        earth.moved(place, 4275, paris), abs=0.1
    )


@pytest.mark.parametrize(
    ("crs", "places", "name"),
    [
        (WGS84, [(10, 83.9)], "zone 32N"),
        (WGS84, [(10, 84.5)], "Lambert"),
        (WGS84, [(10, -79.9)], "zone 32S"),
        (WGS84, [(10, -80.5)], "Lambert"),
        (WGS84, [(180, 5)], "zone 1N"),
        (MOON, [(10, 5)], "Lambert"),
        (CRS(3035), [(9, 52), (9, 53)], "LAEA Europe"),
        (CRS(3035), [(-20, 40), (-20, 40.1)], "zone 27N"),
        (CRS(3857), [(179.9, 0), (-179.9, 0.01)], "zone"),
        (CRS("+proj=merc +datum=WGS84 +to_meter=1e5"), [(179.9, 0), (-179.9, 0)], "zone"),
        (CRS("+proj=merc +datum=WGS84 +units=mm"), [(1, 0), (2, 0)], "unknown"),
    ],
)
def test_the_automatic_crs(crs, places, name, log):
    frame = choose_frame(Ground(np.array(places, float), crs), Projection(), log)
    assert name in frame.crs.name and "Areas are true" not in log.text


def test_a_wide_flat_map_tells_its_error(log):
    ground = Ground(np.array([(-20.0, 0), (20, 0)]), WGS84)
    assert "Lambert" in choose_frame(ground, Projection(), log).crs.name
    # 1 / cos(20° / 2) - 1
    assert "distances within 1.5" in log.text
    assert distance_error(Frame(WGS84, 1), ground.lonlat) == 0 == distance_error(Frame(None, 1), [])


def test_mercators_scale_is_divided_out(log):
    ground = Ground(np.array([(0.0, 60)]), WGS84)
    frame = choose_frame(ground, Projection(target_crs=MERCATOR_KM), log)
    assert frame.metres_per_unit == pytest.approx(500 / np.sqrt(1 - 0.00669438 * 0.75), rel=1e-5)


def test_stretch_is_measured_on_the_near_side_of_a_seam():
    at_seam = Stretch.of(Chart(MERCATOR_KM), np.array([(179.99999, 0), (-179.99999, 0)]))
    assert at_seam.distances == pytest.approx((1, 1))
    unknown = Stretch.of(Chart(MERCATOR_KM), np.array([(0, 0), (np.inf, 0)]))
    assert not unknown.is_known and unknown.mean == 1


def test_a_frame_measures_in_metres():
    frame = Frame(None, 3.0)
    assert frame.lengths(np.array([(1, 1)]), np.array([(4, 5)])).tolist() == [15]
    assert frame.cell_areas(Grid(None, 0, 0, 2, 5, 1, 2)).tolist() == [90, 90]
    assert frame.flatten(np.array([(1.0, 2)])).tolist() == [[3, 6]]
    assert Frame(None, 2.0).in_metres(np.array([(1.0, 2)])).tolist() == [[2, 4]]
    assert Frame(WGS84, 1).padded((0, -89, 1, 89), 5e5) == (-180, -90, 180, 90)


def test_flattening_the_globe_keeps_areas():
    corners = earth.ring((170, 60), 2e6, 500)
    x, y = Frame(WGS84, 1).flatten(np.array(corners.exterior.coords)).T
    expected = earth.GEOD.geometry_area_perimeter(corners)[0]
    assert np.sum(x[:-1] * y[1:] - x[1:] * y[:-1]) / 2 == pytest.approx(expected, rel=1e-4)


def test_lamberts_map_is_centred_where_its_name_says_on_its_own_body():
    flat = azimuthal(MOON, 12.3449, -45.6749)
    assert Chart(flat).lonlat(np.zeros((1, 2)))[0] == pytest.approx((12.34, -45.67))
    assert Globe.of(flat) == Globe(1_737_400, 1_737_400) and not Globe.of(flat).is_earth
    assert Globe.of(azimuthal(CRS(27700), 0, 0)) == EARTH == Globe.of(None)
    assert [Globe(6_378_137 * by, 6e6).is_earth for by in (0.994, 0.996, 1.004, 1.006)] == [
        0,
        1,
        1,
        0,
    ]


def test_areas_and_arcs_on_a_ball():
    ball, (south, north) = Globe(1.0, 1.0), np.radians([-80, 70])
    assert ball.cell_areas(np.array([0.0]), 90, 180) == pytest.approx(np.pi)
    assert ball.arc(np.array(2.5)) == pytest.approx(np.pi)
    # The integral of 1 - sin(latitude) along the step.
    expected = np.radians(40) * (1 + (np.cos(north) - np.cos(south)) / (north - south))
    area = ball.areas_north_of(np.array([(0.0, 70)]), np.array([(40.0, -80)]))
    assert area == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("longitudes", "expected"),
    [([-180, -170], (-180, -170)), ([1, 182], (-178, 1)), ([0, 179.5, 90], (0, 179.5))],
)
def test_the_narrowest_range_of_longitudes(longitudes, expected):
    assert longitude_range(np.array(longitudes, float)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("place", "looks"),
    [
        ((-180, -90), 1),
        ((360, 90), 1),
        ((-180.5, 0), 0),
        ((360.5, 0), 0),
        ((0, 90.5), 0),
        ((0, -90.5), 0),
    ],
)
def test_what_looks_like_degrees(place, looks):
    assert looks_like_degrees(np.array([place, (0, 0)])) == looks


@pytest.mark.parametrize(("definition", "warns"), [("tmerc", False), ("tmerc +x_0=500000", True)])
def test_small_coordinates_are_in_earnest_on_a_site_grid(definition, warns, log):
    warn_of_wrong_crs(np.array([(12.0, 40)]), chart(definition).crs, log)
    assert ("look like degrees" in log.warned) == warns


@pytest.mark.parametrize(
    ("crs", "place", "distance"),
    [(4283, (-170, -30), "1,600"), (4283, (60, -30), "3,200"), (4326, (179.5, 0), None)],
)
def test_the_distance_to_a_crss_region(crs, place, distance, log):
    """GDA94 is for 93.41° E to 173.34° E, and a degree is 96 km long there."""
    warn_of_wrong_crs(np.array([place] * 600, float), CRS(crs), log)
    assert f"about {distance} km outside" in log.warned if distance else not log.warnings


def test_west_longitudes_and_bound_crss_have_plain_degrees_under_them():
    west = CRS(4326).to_json_dict()
    west["coordinate_system"]["axis"][1]["direction"] = "west"
    del west["id"]
    crs = as_crs(west)
    assert not is_in_degrees(crs) and Chart(crs).lonlat(np.array([(10.0, 20)]))[0] == pytest.approx(
        (-10, 20)
    )
    bound = degrees_of(CRS("+proj=longlat +ellps=bessel +towgs84=1,2,3"))
    assert is_in_degrees(bound) and not bound.is_bound


@pytest.mark.parametrize(
    ("crs", "name"),
    [
        (32633, "EPSG:32633 (WGS 84 / UTM zone 33N)"),
        ("+proj=ortho +lon_0=13 +lat_0=52 +datum=WGS84", "Orthographic"),
        ("+proj=tmerc +ellps=bessel +towgs84=1,2,3", "Transverse Mercator"),
    ],
)
def test_a_crs_is_called_by_its_code_or_else_by_its_projection(crs, name):
    assert systems.describe(CRS(crs)) == name


def test_a_crs_is_the_same_in_either_order_of_its_axes():
    assert systems.same_crs(CRS(4326), CRS("OGC:CRS84")) and not systems.same_crs(
        CRS(4326), CRS(4258)
    )


@pytest.mark.parametrize("count", [1, 2, 7])
def test_points_are_moved_alike_in_chunks_of_any_size(count, monkeypatch):
    monkeypatch.setattr(systems, "_CHUNK", 3)
    lonlat = np.column_stack([np.arange(count), np.zeros(count)])
    assert systems.transform(lonlat, CRS(4326), CRS(3857)) == pytest.approx(
        np.radians(lonlat) * 6_378_137
    )
