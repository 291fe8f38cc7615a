"""Each rule for suspect rows, on either side of each of its limits, on a map in kilometres."""

import numpy as np
import pytest
from pyproj import CRS
from support.log import Log
from support.tiles import lattice

from kernel_density.core.crs.chart import Chart
from kernel_density.core.samples import suspects
from kernel_density.core.samples.features import Features
from kernel_density.core.samples.rows import Rows

KM = CRS("+proj=aeqd +lat_0=45 +lon_0=10 +R=6371000 +units=km")


def town(count, side, centre=(0, 0)):
    """A square whose corners are held by enough points to outlast any trimming."""
    corners = np.repeat([(-0.5, -0.5), (0.5, 0.5)], 9, axis=0)
    return (
        np.vstack([corners, np.random.default_rng(0).uniform(-0.4, 0.4, (count - 18, 2))]) * side
        + centre
    )


def rows_of(*parts, weights=None):
    xy = np.vstack(parts).astype(float)
    return Rows(Features(xy, len(xy)), weights)


def outliers(*parts, clearance=0, crs=KM, witnesses=()):
    rows = rows_of(*parts)
    suspects.drop_far_outliers(rows, crs, clearance, witnesses)
    return rows.skipped_count


@pytest.mark.parametrize(
    ("side", "clearance", "limit"), [(0.1, 0, 50), (0.1, 80_000, 80), (2, 0, 200 * 2**0.5)]
)
@pytest.mark.parametrize("way", [(1, 0), (0, -1)])
def test_an_outlier_is_a_hundred_times_the_size_of_the_rest_away_and_50_km(
    side, clearance, limit, way
):
    for by, count in ((0.98, 0), (1.02, 1)):
        rest, far = town(40, side, (7, 3)), np.multiply([way], by * limit) + (7, 3)
        assert outliers(rest, far, clearance=clearance) == count
        assert outliers(rest * 1000, far * 1000, clearance=clearance, crs=None) == count


@pytest.mark.parametrize(
    ("rest", "far", "dropped"),
    [(28, 1, 0), (29, 1, 1), (60, 3, 3), (60, 4, 0), (495, 5, 5), (494, 5, 0), (495, 6, 0)],
)
def test_outliers_are_three_or_one_percent_of_thirty_rows_or_more(rest, far, dropped):
    turn = np.arange(far)
    assert outliers(town(rest, 0.1), 900 * np.column_stack([np.cos(turn), np.sin(turn)])) == dropped


@pytest.mark.parametrize("way", [(1, 1), (-1, -1)])
def test_a_percent_of_outliers_on_one_side_do_not_widen_the_rest(way):
    assert outliers(town(792, 0.1), np.outer(np.arange(900, 1700, 100), way)) == 8


def test_a_street_due_north_has_outliers_and_a_single_place_has_none():
    assert outliers(town(40, 0.1) * [0, 1], [(900, 0)]) == 1
    assert outliers(np.zeros((40, 2)), [(900, 0)]) == 0


@pytest.mark.parametrize(("side", "near"), [(0.1, 10), (10, 200**0.5)])
def test_four_places_together_are_a_village_and_a_witness_is_asked_within_that_distance(side, near):
    asked = []
    for by, dropped in ((0.98, 1), (1.02, 3)):
        village = lattice(1, 4, by * near / 3) + (2000, 0)
        knows = [lambda xy, metres: asked.append(metres) or np.zeros(len(xy), bool)]
        assert outliers(town(500, side), village, [(0, -2500)], witnesses=knows) == dropped
    assert asked == pytest.approx([1000 * near] * 2)


def test_a_witness_may_be_in_another_crs():
    knows = suspects.near_any(np.array([(10.0, 45)]), CRS("+proj=longlat +R=6371000"), KM)
    assert knows(np.array([(0.9, 0), (1.1, 0)]), 1000).tolist() == [True, False]


def test_what_may_be_a_placeholder():
    xy = np.array([(0, 5), (5, 0), (-999, 999), (1, 5), (5, 1), (5, 5)])
    assert suspects.may_be_placeholders(xy).tolist() == [True] * 3 + [False] * 3


def placeholders(*parts, unit=1000.0, in_degrees=False):
    rows = rows_of(*parts)
    suspects._drop_placeholders(rows, unit, in_degrees)
    return rows.skipped_count


@pytest.mark.parametrize(("side", "gap"), [(2, 100), (30, 300), (200, 1000), (1500, 1500)])
@pytest.mark.parametrize("way", [1, -1])
def test_a_placeholder_is_ten_times_the_size_of_the_rest_away_or_abroad(side, gap, way):
    for by, count in ((0.98, 0), (1.02, 1)):
        rest = town(20, side, (by * gap + side / 2, 0)) * [way, 0.5]
        assert placeholders(rest, [(0, 0)]) == count


def test_beside_two_rows_only_a_whole_origin_is_a_placeholder_and_a_line_needs_degrees():
    assert placeholders([(20, 50), (21, 51), (0, 0)], unit=1e5, in_degrees=True) == 1
    assert placeholders([(20, 50), (21, 51), (0, 50)], unit=1e5, in_degrees=True) == 0
    xy = np.array([(20, 50), (21, 51), (20, 52), (0, 0), (20, 53), (0, 53.0)])
    for in_degrees in (False, True):
        lines = Rows(Features(xy, 3, np.arange(6) // 2, np.arange(6) // 2))
        suspects._drop_placeholders(lines, 1e5, in_degrees)
        assert lines.skipped_count == in_degrees


def garbled(*parts):
    rows, log = rows_of(*parts), Log()
    suspects._drop_garbled(rows, Chart(KM), log)
    return rows.skipped_count, log.warned


def ring(radius, centre, count=40):
    turn = np.arange(count) * 2 * np.pi / count
    return radius * np.column_stack([np.cos(turn), np.sin(turn)]) + centre


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("signs", [(1, 1), (-1, 1), (1, -1), (-1, -1)])
def test_any_change_of_sign_or_axis_is_found(order, signs):
    rest = ring(2, (900, -400))
    assert garbled(rest, rest[:1, ::order] * signs)[0] == ((order, signs) != (1, (1, 1)))


@pytest.mark.parametrize(("size", "least"), [(2, 300), (90, 450)])
def test_a_garbled_row_is_300_km_away_and_five_times_the_size_of_the_rest(size, least):
    for by, count in ((0.96, 0), (1.04, 1)):
        rest = ring(size, (by * least / 2, 0))
        assert garbled(rest, rest[10:11] * [-1, 1], rest[10:11] * [1, -1])[0] == count


@pytest.mark.parametrize(("size", "near"), [(2, 7), (90, 25)])
def test_mended_it_lies_within_5_km_and_that_size_of_another(size, near):
    for by, count in ((0.97, 1), (1.03, 0)):
        assert garbled(ring(size, (900, 0)), [(-900 - size - by * near, 0)])[0] == count


@pytest.mark.parametrize(("size", "count"), [(490, 1), (510, 0)])
def test_in_a_country_a_mirror_image_may_be_real(size, count):
    rest = ring(size, (3000, 0))
    assert garbled(rest, rest[:1] * [-1, 1])[0] == count


@pytest.mark.parametrize(
    ("wrong", "dropped", "is_warned"),
    [(13, 13, False), (14, 0, True), (39, 0, True), (40, 0, False)],
)
def test_over_a_quarter_are_only_warned_of_and_half_are_no_mistake(wrong, dropped, is_warned):
    rest = ring(2, (900, 0))
    found, warned = garbled(rest, ring(2, (-902, 0), wrong) + (2, 0))
    assert found == dropped and (f"{wrong} points, such as -898, 0," in warned) == is_warned


@pytest.mark.parametrize(("offset", "is_sample"), [(1.24, True), (1.26, False)])
def test_mended_rows_centre_within_two_and_a_half_standard_errors_of_the_rest(offset, is_sample):
    assert suspects._is_a_sample(ring(1, (offset, 0), 25), ring(3, (0, 0), 100)) == is_sample
