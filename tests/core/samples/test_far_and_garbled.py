"""Far, garbled and unplaceable points where units, seams and small counts come into it."""

import struct

import numpy as np
import pytest
from pyproj import CRS
from support import earth

from kernel_density.core.samples import strays, suspects, wkb
from kernel_density.core.samples.features import Features
from kernel_density.core.samples.rows import Rows

KM = CRS("+proj=aeqd +lat_0=45 +lon_0=10 +R=6371000 +units=km")
RNG = np.random.default_rng


def rows_of(*parts, part=None):
    xy = np.vstack(parts).astype(float)
    return Rows(Features(xy, len(xy)) if part is None else Features(xy, part.max() + 1, part, part))


def skipped(rows, crs, log):
    suspects.drop_suspects(rows, crs, log)
    return rows.skipped_count


@pytest.mark.parametrize(("apart", "count"), [(99_000, 0), (150_000, 1)])
def test_without_a_crs_a_placeholder_is_100_km_from_a_village(apart, count, log):
    village = RNG(0).uniform(0, 100, (12, 2)) + (apart, 500)
    assert skipped(rows_of(village, [(0, 0)]), None, log) == count


@pytest.mark.parametrize("sign", [1, -1])
def test_a_placeholder_may_lie_on_either_side_of_the_data(sign, log):
    town = RNG(0).uniform(0, 100, (12, 2)) + sign * 9_950_000
    assert skipped(rows_of(town, [(sign * 9_999_999,) * 2]), None, log) == 0
    assert skipped(rows_of(town, [(sign * 99_999_999,) * 2]), None, log) == 1


def test_a_line_may_touch_the_equator_or_the_meridian_but_not_both(log):
    town, part = earth.around((24.9, 60.2), RNG(0).uniform(0, 900, (23, 2))), np.arange(24) // 2
    assert skipped(rows_of(town, [(0, 60.2)], part=part), CRS(4326), log) == 0
    assert skipped(rows_of(town, [(0, 0)], part=part), CRS(4326), log) == 1


@pytest.mark.parametrize(
    ("side", "off", "count"), [(0.1, 4, 1), (0.1, 7, 0), (150, 22, 1), (150, 30, 0)]
)
def test_a_mended_point_must_land_within_5_km_of_a_village_or_25_km_of_a_region(
    side, off, count, log
):
    rest = np.array([(-1, 0), (1, 0), (0, -1), (0, 1), (0, 0)] * 4) * side + (900, 700)
    assert skipped(rows_of(rest, [(-900, 700 + off)]), KM, log) + len(log.warnings) == count


def test_three_places_are_enough_to_show_a_lost_sign(log):
    assert (
        skipped(rows_of([(900, 700), (900.1, 700), (-900, 700)]), KM, log) + len(log.warnings) == 1
    )


@pytest.mark.parametrize(("mirrored", "is_doubted"), [(9, True), (10, False)])
def test_far_points_are_doubted_only_as_a_minority(mirrored, is_doubted, log):
    town = RNG(0).uniform(0, 1, (10, 2)) + (900, 700)
    assert skipped(rows_of(town, town[:mirrored] * [-1, 1]), KM, log) == 0
    assert ("if a sign were changed" in log.warned) == is_doubted


def test_across_the_seam_of_a_map_in_kilometres_a_mirror_image_is_next_door(log):
    world = CRS("+proj=merc +R=6371000 +units=km")
    town = RNG(0).uniform(-20, 20, (30, 2)) + (19_950, 3000)
    assert skipped(rows_of(town, town[:1] * [-1, 1]), world, log) == 0 and not log.warnings


@pytest.mark.parametrize(("degrees", "count"), [(5, 0), (60, 1)])
def test_across_a_seam_an_outlier_is_far_on_the_globe_too(degrees, count):
    rows = rows_of(RNG(0).uniform(0, 0.2, (40, 2)) + (179.5, 10), [(degrees - 180, 10)])
    suspects.drop_far_outliers(rows, CRS(4326), 0)
    assert rows.skipped_count == count


@pytest.mark.parametrize(("lone", "count"), [(3, 3), (4, 0)])
@pytest.mark.parametrize("sign", [1, -1])
def test_three_lone_points_on_one_side_are_outliers_and_four_are_not(lone, count, sign):
    rows = rows_of(
        RNG(0).uniform(0, 100, (40, 2)),
        sign * 1e6 * np.arange(1, lone + 1).repeat(2).reshape(-1, 2),
    )
    suspects.drop_far_outliers(rows, None, 0)
    assert rows.skipped_count == count


def test_a_survey_is_even_and_within_its_size(monkeypatch):
    monkeypatch.setattr("kernel_density.core.samples.rows._SURVEY", 4)
    assert rows_of(np.zeros((10, 2))).survey().tolist() == [0, 3, 6, 9]


@pytest.mark.parametrize(
    ("turns", "is_placed"), [(0.7, True), (1.01, True), (1.04, False), (500, False)]
)
def test_a_map_that_repeats_holds_one_more_turn_and_no_more(turns, is_placed):
    xy = np.array([(turns * 2 * np.pi * 6_378_137, 1e6)])
    assert strays._unplaced(xy, CRS(3857)).tolist() == [not is_placed]


def test_one_empty_or_high_point_among_plain_ones_is_read_as_such():
    plain, empty = (struct.pack("<BIdd", 1, 1, *xy) for xy in ((1, 2), (np.nan, np.nan)))
    high = struct.pack("<BIddd", 1, 1001, 3, 4, 5)
    assert wkb.parse_wkb([plain, empty], wkb.POINT).owner.tolist() == [0]
    assert wkb.parse_wkb([plain, high], wkb.POINT).xy.tolist() == [[1, 2], [3, 4]]
