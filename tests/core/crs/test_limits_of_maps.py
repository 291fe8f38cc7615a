"""Where one choice of CRS, or one warning about it, gives way to the next."""

import numpy as np
import pytest
from pyproj import CRS
from support import earth, spy
from support.log import Log

from kernel_density.core import KdeError, Projection, Units
from kernel_density.core.crs import fitting, systems
from kernel_density.core.crs.caps import Caps
from kernel_density.core.crs.chart import Chart
from kernel_density.core.crs.choice import Ground, choose_frame, distance_error, unreferenced_frame
from kernel_density.core.crs.datums import shifting_datums
from kernel_density.core.crs.distortion import Stretch
from kernel_density.core.crs.frame import Frame
from kernel_density.core.crs.globe import EARTH, Globe
from kernel_density.core.crs.plausibility import warn_of_wrong_crs
from kernel_density.core.model.arrays import bounds_of

WGS84, UTM, MOON = CRS(4326), CRS(32633), CRS("ESRI:104903")


@pytest.mark.parametrize(
    ("place", "code"),
    [
        ((-177.1, 3), 32601),
        ((-174.1, -3), 32701),
        ((5.9, 83.5), 32631),
        ((6.1, -79.5), 32732),
        ((179.9, 40), 32660),
        ((6, 84.5), None),
        ((6, -80.5), None),
    ],
)
def test_the_utm_zone_of_a_town_and_where_there_is_none(place, code, log):
    frame = choose_frame(Ground(earth.around(place, np.eye(2) * 500), WGS84), Projection(), log)
    assert frame.crs.utm_zone == (code and CRS(code).utm_zone)
    assert f"Working CRS: {f'EPSG:{code}' if code else frame.crs.name}" in log.text


def test_a_layers_own_crs_is_kept_only_if_it_is_true_to_scale_and_to_shape():
    def chosen(definition, place):
        ground = Ground(earth.around(place, np.eye(2) * 500), CRS(definition))
        return choose_frame(ground, Projection(), Log()).crs

    assert chosen(25833, (15, 50)) == CRS(25833)
    assert chosen(3857, (15, 50)) == UTM
    assert chosen(6933, (15, 50)) == UTM  # areas are true there, but circles are not round


def test_a_globe_or_a_map_of_nowhere_has_no_distortion():
    places = np.array([(15.0, 50)])
    assert distance_error(Frame(None, 1), places) == distance_error(Frame(WGS84, 1e5), places) == 0
    assert not Stretch.of(Chart(UTM), np.array([(15, 50), (15, np.nan)])).is_known


@pytest.mark.parametrize("projection", [Projection("geodesic"), Projection(target_crs=32633)])
def test_what_has_no_crs_cannot_be_placed_on_the_earth(projection, log):
    with pytest.raises(KdeError, match="Assign its CRS first"):
        unreferenced_frame(np.zeros((1, 2)), projection, Units(), log)


def test_a_cap_round_nothing_holds_everything_and_one_round_two_places_lies_between_them():
    everything = Caps.around(np.full((1, 2), np.nan))
    assert everything.angle == np.pi and np.linalg.norm(everything.centres) == 1
    assert Caps.around(np.array([(-89.9999, 0), (89.9999, 0)])).angle == pytest.approx(
        np.pi / 2, 1e-5
    )
    assert Caps.around(np.array([(-90.0, 0), (90, 0)])).angle == pytest.approx(np.pi)


def test_a_map_whose_meridians_bend_does_not_repeat_itself():
    assert Chart(CRS("+proj=sinu +datum=WGS84")).period is None
    assert Chart(CRS("+proj=sinu +datum=WGS84 +lon_0=-170")).period is None


def test_a_box_nearly_round_the_world_is_padded_to_all_of_it():
    frame = Frame(WGS84, EARTH.metres_per_degree)
    assert frame.padded((-175.2, 0, 175.2, 1), 1)[::2] == (-180, 180)
    assert frame.padded((-174.9, 0, 174.9, 1), 1)[0] == pytest.approx(-174.9, abs=1e-3)


def test_a_plane_in_feet_is_flattened_to_metres():
    xy = np.array([(1000.0, 2000)])
    assert Frame(CRS(2263), 0.3).flatten(xy).tolist() == [[300, 600]]


def test_a_globe_is_that_of_its_crs_and_ends_at_the_poles():
    assert Globe.of(MOON).radius == pytest.approx(1_737_400)
    ball = Globe(1000.0, 1000.0)
    beyond = ball.cell_areas(np.array([90.0, -90]), 360, 4)
    assert beyond == pytest.approx(2e6 * np.pi * (1 - np.cos(np.radians(2))), rel=1e-9)


@pytest.mark.parametrize("rise", [0.9, 1.9, 80])
def test_the_area_north_of_a_slanting_step(rise):
    found = Globe(1.0, 1.0).areas_north_of(np.array([(0.0, 0)]), np.array([(30.0, rise)]))
    mean_sine = (1 - np.cos(np.radians(rise))) / np.radians(rise)
    assert found == pytest.approx(np.radians(30) * (1 - mean_sine), rel=1e-10)


def warned(lonlat, crs, swap=False):
    log, xy = Log(), earth.moved(lonlat, 4326, crs)
    warn_of_wrong_crs(xy[:, ::-1] if swap else xy, CRS(crs), log)
    return log.warned


def test_far_places_are_measured_from_the_nearer_side_of_a_region():
    """The zone is for 12° to 18° east, and the polar map for all longitudes north of 60°."""
    assert "about 3,300 km" in warned([(48, 0.1)], 32633) and "about 3,300 km" in warned(
        [(-18, 0.1)], 32633
    )
    assert "about 2,200 km" in warned([(170, 40)], 3995) and not warned([(-170, 65)], 3995)


def test_most_of_many_places_decide():
    assert "3,300 km" in warned([(15, 50)] * 400 + [(48, 0.1)] * 700, 32633)


def test_swapping_is_advised_only_if_it_would_bring_them_home():
    assert "Swap X and Y" in warned([(18.7, 50)], 32633, swap=True)
    assert "true CRS" in warned([(22, 50)], 32633, swap=True)


def test_places_that_are_nowhere_are_half_a_world_away(log):
    warn_of_wrong_crs(np.array([(9e9, 9e9)]), UTM, log)
    assert "about 20,000 km" in log.warned


def test_small_numbers_are_in_earnest_only_without_a_false_easting(log):
    warn_of_wrong_crs(np.array([(15.0, 50)]), CRS("+proj=tmerc +lon_0=15 +datum=WGS84"), log)
    assert not log.warnings
    warn_of_wrong_crs(np.array([(15.0, 50)]), CRS("+proj=tmerc +x_0=900 +datum=WGS84"), log)
    assert "look like degrees" in log.warned


def test_nothing_moves_without_both_crss_and_degrees_are_their_own_base():
    xy = np.array([(1.0, 2)])
    assert systems.transform(xy, None, UTM) is systems.transform(xy, UTM, None) is xy
    assert systems.degrees_of(UTM).to_epsg(100) == 4326
    bound = CRS("+proj=longlat +ellps=intl +towgs84=-87,-98,-121")
    assert bound.is_bound and not systems.unbound(bound).is_bound


def test_many_points_are_moved_in_parts_on_threads(monkeypatch):
    monkeypatch.setattr(systems, "_CHUNK", 3)
    parts, lonlat = (
        spy.calls(monkeypatch, systems, "in_threads"),
        np.linspace((14, 50), (16, 51), 7),
    )
    for count in (3, 7):
        moved = systems.transform(lonlat[:count], WGS84, UTM)
        assert moved == pytest.approx(earth.moved(lonlat[:count], 4326, UTM))
        assert len(parts) == (count == 7)


def test_the_host_is_not_asked_to_shift_what_has_no_place():
    asked = []
    with shifting_datums(lambda xy, *_: asked.append(xy) or xy):
        systems.transform(np.array([(15.0, 50), (15, np.inf)]), WGS84, CRS(4230))
    assert [each.tolist() for each in asked] == [[[15, 50]]]


def test_a_polynomial_is_not_tried_within_one_crs_or_off_the_map():
    xy = np.random.default_rng(0).uniform((14, 89.5), (16, 90.5), (50_000, 2))
    for source, target in ((None, UTM), (UTM, UTM), (WGS84, UTM)):
        assert fitting.by_polynomial(xy, bounds_of(xy), source, Chart(target)) is None


def test_a_polynomial_is_checked_on_the_whole_box_and_no_further(monkeypatch):
    xy = np.random.default_rng(0).uniform((14, 50), (15, 50.5), (50_000, 2))
    taken = spy.calls(monkeypatch, Chart, "take")
    assert fitting.by_polynomial(xy, (14, 50, 15, 50.5), WGS84, Chart(UTM)) is not None
    assert bounds_of(taken[0][1]) == (14, 50, 15, 50.5)
