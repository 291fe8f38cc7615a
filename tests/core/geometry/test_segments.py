"""Segments and coverage, against shapely and brute force."""

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import LineString, MultiPolygon, Point, Polygon, box
from shapely.prepared import prep
from support import brute, earth

from kernel_density.core import Grid, KdeError
from kernel_density.core.crs.chart import Chart
from kernel_density.core.geometry import coverage
from kernel_density.core.geometry.areas import feature_areas
from kernel_density.core.geometry.course import to_degrees, to_plane
from kernel_density.core.geometry.layer import PolygonLayer
from kernel_density.core.geometry.polygons import outline
from kernel_density.core.geometry.segments import SegmentIndex, Segments, crossings

CORNER = np.array([3000.0, -700.0])


def sticks(seed, count):
    """Mostly short, and a few very long."""
    rng = np.random.default_rng(seed)
    start = rng.uniform(0, 100, (count, 2)) + CORNER
    return Segments(
        start,
        start + rng.normal(size=(count, 2)) * rng.lognormal(1, 1.2, (count, 1)),
        np.arange(count),
    )


def as_lines(segments):
    return [LineString(pair) for pair in zip(segments.start, segments.end)]


def star(seed):
    turn = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    xy = np.random.default_rng(seed).uniform(3, 9, (40, 1)) * np.column_stack(
        [2 * np.cos(turn), np.sin(turn)]
    )
    return Polygon(xy + CORNER).difference(box(*(CORNER - 1), *(CORNER + [1.5, 0.7])))


@pytest.mark.parametrize(("count", "limit"), [(1, np.inf), (3, 30), (150, np.inf), (150, 2)])
def test_the_nearest_segment(count, limit):
    segments, xy = sticks(1, count), np.random.default_rng(2).uniform(-60, 160, (150, 2)) + CORNER
    apart = np.array(
        [[line.distance(Point(each)) for line in as_lines(segments)] for each in xy[:60]]
    )
    segment, along, distance = SegmentIndex(segments, 40 if count == 150 else None).nearest(
        xy[:60], limit
    )
    near = apart.min(axis=1) <= limit
    assert near.any() and distance == pytest.approx(np.where(near, apart.min(axis=1), np.inf))
    assert np.hypot(*(segments.point_at(segment, along) - xy[:60]).T)[near] == pytest.approx(
        distance[near]
    )


def test_pairs_near_miss_none():
    segments, xy = sticks(3, 40), sticks(4, 80).start
    lines = as_lines(segments)
    expected = {
        (i, j)
        for i, each in enumerate(xy)
        for j, line in enumerate(lines)
        if line.distance(Point(each)) <= 4
    }
    found = list(zip(*SegmentIndex(segments).pairs_near(xy, 4)))
    assert expected <= set(found) and len(set(found)) == len(found) < 4 * len(expected)


def test_crossings_are_shapelys():
    one, other = sticks(5, 90), sticks(6, 70)
    lines = as_lines(other)
    expected = [
        (i, j) for i, a in enumerate(as_lines(one)) for j, b in enumerate(lines) if a.intersects(b)
    ]
    i, along, j, other_along = crossings(one, other)
    assert list(zip(i, j)) == expected and len(expected) > 10
    assert one.point_at(i, along) == pytest.approx(other.point_at(j, other_along), abs=1e-9)


def test_ends_that_touch_cross_and_parallels_do_not():
    bar = Segments(np.array([[0.0, 0]]), np.array([[10.0, 0]]), np.zeros(1))
    ends = np.array(
        [[[3, 0], [3, 5]], [[2, 0], [20, 0]], [[4, 1e-6], [4, 5]], [[10, -1], [10, 0]]], float
    )
    _, along, j, other_along = crossings(bar, Segments(ends[:, 0], ends[:, 1], np.arange(4)))
    assert [along.tolist(), j.tolist(), other_along.tolist()] == [[0.3, 1], [0, 3], [0, 1]]


def test_cutting_and_splitting_keep_the_path():
    bars = Segments(np.array([[0.0, 0], [0, 1]]), np.array([[10.0, 0], [2, 1]]), np.array([7, 9]))
    assert bars.no_longer_than(4).end[:, 0] == pytest.approx([10 / 3, 20 / 3, 10, 2])
    split = bars.split(np.array([0, 0, 1, 1]), np.array([0.9, 0.2, 0, 1]))
    assert [split.end[:, 0].tolist(), split.owner.tolist()] == [[2, 9, 10, 2], [7, 7, 7, 9]]
    assert outline([star(0)]).enclosed_area() == pytest.approx(star(0).area)
    assert outline([]).enclosed_area() == 0


@pytest.mark.parametrize("offset", [(-22, 11), (-7.3, 4.1), (-30, 20), (2, -1)])
def test_cells_that_are_covered_whatever_the_grid_shows(offset):
    shape, grid = star(1), Grid(None, *(CORNER + offset), 1.7, 0.9, 16, 15)
    centres = brute.centres(grid).reshape(-1, 2)
    shares = [
        box(*(at - [0.85, 0.45]), *(at + [0.85, 0.45])).intersection(shape).area / 1.53
        for at in centres
    ]
    assert coverage.covered_share(outline([shape]), grid).ravel() == pytest.approx(shares, abs=1e-8)
    assert coverage.covered_centres(outline([shape]), grid).ravel().tolist() == [
        shape.contains(Point(at)) for at in centres
    ]


@pytest.mark.parametrize("count", [300, 6000])
def test_points_that_are_covered(count):
    shape, rng = star(2), np.random.default_rng(3)
    xy = rng.uniform([-19, -10], [19, 10], (count, 2)) + CORNER
    expected = np.array(list(map(prep(shape).contains, map(Point, xy))))
    assert np.array_equal(coverage.covered_points(outline([shape]), xy), expected)
    assert (
        sorted(coverage.SortedPoints(xy).inside(outline([shape])))
        == np.flatnonzero(expected).tolist()
    )


@pytest.mark.parametrize("repeats", [1, 100])
def test_a_point_on_a_border_is_in_both_polygons_or_in_just_one(repeats):
    tiles = [box(x, y, x + 2, y + 2) for x in (0, 2) for y in (0, 2)]
    xy = np.tile(np.mgrid[-1:6, -1:6].reshape(2, -1).T, (repeats * 3, 1)).astype(float)
    for tile in tiles:
        assert coverage.covered_points(outline([tile]), xy)[:49].tolist() == [
            tile.intersects(Point(at)) for at in xy[:49]
        ]
    times = sum(coverage.covered_points(outline([tile]), xy, False).astype(int) for tile in tiles)
    assert times.max() == 1 and times[((xy > 0) & (xy < 4)).all(axis=1)].all()


def test_edges_are_near_a_box_within_reach_on_any_side():
    edges = outline([box(10, 20, 11, 21)])
    for bounds in [(0, 20, 7, 21), (14, 20, 30, 21), (10, 0, 11, 17), (10, 24, 11, 30)]:
        assert [coverage.edges_near(edges, bounds, reach) for reach in (2.9, 3.1)] == [False, True]


@pytest.mark.parametrize(
    "ends", [[(-20, -30), (20, 30)], [(5, 60), (25, 60)], [(15, 50), (15.001, 50)]]
)
@pytest.mark.parametrize("within", [0.5, 50])
def test_a_course_is_kept_as_closely_as_asked_with_no_more_vertices_than_needed(ends, within):
    bar = Segments(*np.array(ends, float)[:, None], np.zeros(1))
    moved, jumping = to_plane(bar, lambda xy: earth.moved(xy, 4326, 3035) * 4, 0.25, within)
    path = LineString(np.vstack([moved.start, moved.end[-1:]]) / 4)
    stray = max(path.distance(Point(at)) for at in earth.moved(earth.dense(ends, 397), 4326, 3035))
    assert stray <= 1.1 * within and not jumping.any()
    assert len(moved) == 1 or stray > within / 20


def test_a_course_past_the_pole_is_kept_in_degrees():
    chart = Chart(CRS(3413))
    bar = Segments(np.array([[-1e6, 900.0]]), np.array([[7e5, 900.0]]), np.zeros(1))
    path = to_degrees(bar, chart.lonlat, chart, 1.0)
    assert np.abs(earth.moved((path.start + path.end) / 2, 4326, 3413)[:, 1] - 900).max() < 1.1


def test_what_has_no_area_is_left_out_and_overlapping_parts_count_once(log):
    two_points = b"\1\3\0\0\0\1\0\0\0\2\0\0\0" + bytes(32)
    overlapping = MultiPolygon([box(0, 0, 2, 2), box(1, 0, 3, 2)])
    values = [
        None,
        b"",
        two_points,
        Polygon(),
        Point(1, 1),
        box(0, 0, np.inf, 1),
        overlapping,
        box(0, 0, 1, 1).wkb,
    ]
    layer = PolygonLayer(values, None, log)
    assert feature_areas(layer, 3).tolist() == [0] * 6 + [54, 9] and layer.repaired == {6}
    wide = PolygonLayer([MultiPolygon([box(0, 0, 100, 9), box(50, 0, 150, 9)])], CRS(4326), log)
    assert feature_areas(wide, 1) / 1e6 == pytest.approx(
        [earth.area_km2(box(0, 0, 150, 9))], rel=1e-4
    ) and wide.repaired == {0}
    with pytest.raises(KdeError, match="shapely polygon"):
        PolygonLayer(["POLYGON"], None, log)
