"""Polygons and lines on their way into the working CRS, and the names of groups."""

import struct

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import LinearRing, MultiPolygon, Point, Polygon, box
from support import spy
from support.tiles import PLANE

from kernel_density.core import KdeError
from kernel_density.core.crs.chart import Chart
from kernel_density.core.crs.choice import Ground
from kernel_density.core.crs.frame import Frame
from kernel_density.core.geometry.segments import Segments
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.samples import polygons, wkb
from kernel_density.core.samples.categories import as_groups
from kernel_density.core.samples.features import Features, as_lines
from kernel_density.core.samples.lines import Lines
from kernel_density.core.samples.polygons import Shapes
from kernel_density.core.samples.rows import Rows, carrying_weight, report_counts

WGS84, IN_KM = CRS(4326), CRS("+proj=merc +datum=WGS84 +units=km")
GLOBE = Frame(WGS84, 111_195)


def rings(*corners):
    return Segments.around([np.array([*each, each[0]], float) for each in corners])


def shapes_of(geometries, crs=None, frame=PLANE, feedback=QUIET):
    features = wkb.parse_wkb([each.wkb for each in geometries], wkb.POLYGON)
    return Shapes.in_frame(Rows(features, np.full(len(geometries), 8.0)), crs, frame, feedback)


def test_a_ring_is_plain_just_if_it_does_not_meet_itself(monkeypatch):
    monkeypatch.setattr(
        polygons, "uneven_chunks", lambda sizes, _, real=polygons.uneven_chunks: real(sizes, 50)
    )
    rng, turn = np.random.default_rng(0), np.arange(5) * 4 * np.pi / 5
    corners = [rng.uniform(40, 40.5, (3 + n % 4, 2)) for n in range(200)]
    corners.append(np.column_stack([np.cos(turn), np.sin(turn)]))
    edges = rings(*corners)
    found = polygons._are_plain(edges, edges.owner, 201, None)
    assert found.tolist() == [LinearRing(each).is_simple for each in corners]


def test_only_small_polygons_of_one_short_ring_go_in_bulk(monkeypatch):
    turns = [np.linspace(0, 6, count) for count in (48, 49)]
    discs = [Polygon(np.column_stack([np.cos(turn), np.sin(turn)]) + 2000) for turn in turns]
    holed = Polygon(box(0, 0, 9, 9).exterior, [[(1, 1), (2, 1), (1, 2)]])
    given = [
        *discs,
        box(5000, 0, 5999, 1),
        box(0, 0, 1, 1001),
        holed,
        MultiPolygon([holed, box(20, 0, 21, 1)]),
    ]
    slow = spy.calls(monkeypatch, polygons, "PolygonLayer")
    found = shapes_of(given, IN_KM, Frame(IN_KM, 1000))
    assert [each.area for each in slow[0][0]] == pytest.approx(
        [given[n].area for n in (1, 3, 4, 5)]
    )
    assert (
        found.areas == pytest.approx([each.area for each in given]) and (found.weights == 8).all()
    )


def test_a_ring_is_whole_if_it_closes_and_on_the_globe_is_under_a_quarter_turn_wide():
    def is_whole(width, gap, frame):
        path = np.array([(50, 0), (50 + width, 0), (50, 1), (50, gap)], float)
        return polygons._are_whole(Segments.around([path]), 1, frame)[0]

    assert [is_whole(width, 0, GLOBE) for width in (89.5, 90.5)] == [True, False]
    assert [is_whole(400, gap, PLANE) for gap in (3.9e-4, 4.1e-4)] == [True, False]


def test_a_polygon_that_leaves_the_working_crs_loses_that_share_of_its_weight(log):
    half_seen = Frame(CRS("+proj=ortho +lat_0=0 +lon_0=0 +R=6371000"), 1)
    ball = CRS("+proj=longlat +R=6371000")
    found = shapes_of([box(-30, -9, 0, 9), box(0, -9, 120, 9)], ball, half_seen, log)
    assert found.weights == pytest.approx([8, 6], rel=0.02) and "of that part: 1." in log.warned


def test_corners_run_along_each_box_five_units_apart():
    found = Shapes(
        rings([(10, 0), (32, 0), (10, 50)], [(1, 1), (2, 1), (1, 2)]), np.ones(2)
    ).corners()
    assert (
        found.xy[::2] == pytest.approx(np.linspace((10, 0), (32, 50), 6))
        and not found.weights.any()
    )
    assert len(Shapes(rings([(0, 0), (9999, 0), (0, 1)]), np.ones(1)).corners()) == 74


def test_rings_are_numbered_so_that_holes_are_odd_and_an_empty_polygon_has_none():
    holed = Polygon(box(0, 0, 9, 9).exterior, [box(1, 1, 2, 2).exterior, box(4, 4, 5, 5).exterior])
    with_an_empty_part = struct.pack("<BII", 1, 6, 2) + struct.pack("<BII", 1, 3, 0) + holed.wkb
    found = wkb.parse_wkb(
        [with_an_empty_part, MultiPolygon([holed, box(20, 0, 21, 1)]).wkb], wkb.POLYGON
    )
    assert (found.part[::5] % 2).tolist() == [0, 1, 1, 0, 1, 1, 0] and (
        np.diff(found.part[::5]) > 0
    ).all()
    assert found.xy[:15].tolist() == [
        list(xy) for ring in (holed.exterior, *holed.interiors) for xy in ring.coords
    ]


def test_one_odd_point_among_plain_ones_is_noticed():
    plain = Point(1, 2).wkb
    with pytest.raises(KdeError, match="little-endian"):
        wkb.parse_wkb([plain, struct.pack(">BIdd", 0, 1, 3, 4)], wkb.POINT)
    assert wkb.parse_wkb([plain, Point(3, 4, 5).wkb], wkb.POINT).xy.tolist() == [[1, 2], [3, 4]]


def line(*corners, crs=WGS84):
    return Lines(Segments.around([np.array(corners, float)]), crs and Chart(crs))


def test_lines_are_kept_within_two_degrees_and_15_percent_of_the_ground_and_the_distance_asked():
    equator, ground = line((0, 0), (90, 0)), Ground(np.array([(-20.0, 0), (20, 0)]), WGS84)
    kept, lost = equator.near(ground, np.array([-3.0]), 5.2 * 111_195)
    assert kept.segments.end[:, 0].max() == 30.5 and lost == pytest.approx(
        3 * 59.5 * 111_319, rel=1e-3
    )
    for lines, near in (
        (line((0, 0), (9, 0)), ground),
        (equator, None),
        (line((0, 0), (90, 0), crs=None), ground),
    ):
        found, lost = lines.near(near, np.ones(1))
        assert found is lines and lost == 0


def test_places_along_lines_are_half_a_degree_apart_in_any_unit():
    assert len(line((0, 0), (1, 0), (551, 0), crs=IN_KM).places()) == 2 * (1 + 10)
    assert len(line((0, 0), (551, 0), crs=None).places()) == 2


@pytest.mark.parametrize(("end", "pieces"), [((-4.9, -0.49), 1), ((-7, 0), 2), ((0, -0.7), 2)])
def test_on_the_globe_a_piece_spans_five_degrees_east_or_half_a_degree_north(end, pieces):
    assert len(line((0, 0), end).in_frame(GLOBE, QUIET)) == pieces
    assert len(line((0, 0), end).in_frame(PLANE, QUIET)) == 1


def test_an_array_of_lines_is_taken_whole():
    found = as_lines(np.arange(12.0).reshape(2, 3, 2))
    assert found.owner is found.part and found.owner.tolist() == [0, 0, 0, 1, 1, 1]


def test_groups_are_numbers_then_text_then_null_and_odd_text_is_quoted():
    found = as_groups([None, "é ", 10, "", float("nan"), 9, "a\u00a0é", "b"], 8)
    assert found.names == ["9", "10", '""', '"a\\u00a0\\u00e9"', "b", '"é "', "NULL"]


def test_rows_know_their_bounds_after_a_move_and_report_in_their_role(log):
    rows = Rows(Features(np.array([(1.0, 2), (3, 4)]), 2))
    assert rows.is_one_each and rows.bounds == (1, 2, 3, 4) and rows.weights.tolist() == [1, 1]
    rows.move(rows.xy * 2)
    assert rows.bounds == (2, 4, 6, 8) and rows.survey().tolist() == [0, 1]
    assert carrying_weight(np.array([1.0, 0, 2])).tolist() == [0, 2]
    report_counts(9, [("odd", 2)], log, "Cases")
    assert log.infos == ["Cases: Features: 7 used, 2 skipped."]
