"""The bulk geometry, one shape at a time in shapely."""

import numpy as np
import pytest
from shapely.geometry import LineString, Point, Polygon, box
from shapely.ops import unary_union
from support import spy

from kernel_density.core import Grid
from kernel_density.core.geometry import coverage, polygons
from kernel_density.core.geometry.pieces import cut_by_cells
from kernel_density.core.geometry.polygons import outline
from kernel_density.core.geometry.segments import SegmentIndex, Segments, crossings

STAR = Polygon([(1, 1), (5.5, 2.2), (11, -1), (8.3, 4), (9, 9.5), (4, 5), (-2, 7.1)])
FRAME = Polygon(box(0.6, 0.3, 9.2, 7.4).exterior, [[(3, 2.5), (7, 3), (5, 6.2)]])
GRID = Grid(None, -0.25, 8, 1.25, 0.75, 8, 10)


def segments(*pairs):
    ends = np.array(pairs, float)
    return Segments(ends[:, 0], ends[:, 1], np.arange(len(ends)))


def scattered(count, seed=0):
    ends = np.random.default_rng(seed).integers(-4, 14, (count, 2, 2))
    return segments(*ends[(ends[:, 0] != ends[:, 1]).any(axis=1)])


def lines(edges):
    return [LineString(ends) for ends in zip(edges.start, edges.end)]


def cells(grid):
    half = np.array([grid.cell_width, grid.cell_height]) / 2
    centres = grid.centres(*np.divmod(np.arange(grid.cells), grid.columns))
    return [box(*(xy - half), *(xy + half)) for xy in centres]


@pytest.mark.parametrize("whole_cells", [True, False])
def test_pieces_have_the_area_and_the_centroid_of_each_cells_part(whole_cells):
    shapes = [STAR, FRAME, box(-5, 1.1, 30, 1.4), box(-5, 3.1, 6.5, 30)]
    edges = Segments.joined([outline([each]).owned_by(5 + n) for n, each in enumerate(shapes)])
    found = cut_by_cells(edges, GRID, whole_cells)
    found = {(owner, cell): (share, *xy) for owner, cell, share, xy in zip(*found)}
    for owner, shape in enumerate(shapes, 5):
        for number, cell in enumerate(cells(GRID)):
            part = shape.intersection(cell)
            share = part.area / cell.area
            if share < 1e-9 or (not whole_cells and shape.contains(cell.buffer(1e-6))):
                assert (owner, number) not in found
            elif whole_cells or share < 1 - 1e-9 or (owner, number) in found:
                assert found.pop((owner, number)) == pytest.approx(
                    (share, *part.centroid.coords[0])
                )
    assert not found


def test_a_polygon_beside_the_grid_has_no_pieces():
    found = cut_by_cells(outline([box(0, 20, 5, 30)]), GRID)
    assert [each.shape for each in found] == [(0,), (0,), (0,), (0, 2)]
    assert cut_by_cells(outline([box(2.3, 7.3, 30, 7.9)]), GRID).cell.tolist() == [2, 3, 4, 5, 6, 7]


@pytest.mark.parametrize(
    "shape",
    [STAR, FRAME, Polygon([(2, -9), (40, 3), (3, 30)]), Polygon([(9, 1), (30, 2), (9.2, 7)])],
)
def test_the_share_of_each_cell(shape):
    expected = [shape.intersection(cell).area / cell.area for cell in cells(GRID)]
    assert coverage.covered_share(outline([shape]), GRID).ravel() == pytest.approx(
        expected, abs=1e-9
    )


def test_an_upright_edge_far_from_the_grids_corner_still_has_a_side():
    grid = Grid(None, 0, 1, 1, 1, 70_000, 1)
    shares = coverage.covered_share(outline([box(69_000.25, 0, 69_002.5, 1)]), grid)
    assert shares[0, 68_999:69_004] == pytest.approx([0, 0.75, 1, 0.5, 0], abs=1e-6)


def test_points_level_with_a_vertex_or_close_above_an_edge():
    places = np.indices((45, 45)).reshape(2, -1).T / 4 - [1.3, 1]
    for shape in (STAR, FRAME):
        found = coverage.covered_points(outline([shape]), places[::3])
        assert found.tolist() == [shape.intersects(Point(xy)) for xy in places[::3]]


@pytest.mark.parametrize("distance", [0.3, 2.5])
def test_points_beside_the_edges_on_every_side(distance):
    xy, edges = np.random.default_rng(1).uniform(-3, 12, (400, 2)), outline([FRAME])
    expected = [n for n, each in enumerate(xy) if FRAME.boundary.distance(Point(each)) <= distance]
    assert sorted(coverage.SortedPoints(xy).beside(edges, distance)) == expected


def test_only_points_near_an_edge_are_measured(monkeypatch):
    xy, edges = np.random.default_rng(1).uniform(-30, 40, (3000, 2)), outline([box(0, 0, 10, 10)])
    boxed = spy.calls(monkeypatch, coverage, "beside_edges")
    measured = spy.calls(monkeypatch, SegmentIndex, "nearest")
    found = coverage.SortedPoints(xy).beside(edges, 0.25)
    assert len(boxed[0][1]) == (np.abs(xy - 5) <= 5.25).all(axis=1).sum()
    assert len(found) <= len(measured[0][1]) <= 2.5 * len(found)


def test_edges_are_near_a_box_that_their_own_boxes_reach():
    edges = scattered(60)
    for n, line in enumerate(lines(edges)):
        expected = line.envelope.intersects(box(2.5, 3.5, 6.5, 9.5))
        assert coverage.edges_near(edges.take(np.array([n])), (3, 4, 6, 9), 0.5) == expected


def test_the_parts_of_segments_inside_a_box():
    edges, window = scattered(200), box(1.5, 2.5, 8.5, 6.5)
    parts = edges.inside_box(np.array([1.5, 2.5]), np.array([8.5, 6.5]))
    expected = {n: part for n, line in enumerate(lines(edges)) if (part := line & window).length}
    assert parts.owner.tolist() == list(expected)
    assert max(map(LineString.hausdorff_distance, lines(parts), expected.values())) < 1e-9


def test_a_segment_continues_only_from_the_very_point():
    edges = segments([(0, 0), (1, 0)], [(1, 0), (1, 1)], [(1, 2), (5, 5)], [(5, 5), (0, 0)])
    assert edges.continues.tolist() == [True, False, True, False]


def test_a_segments_end_is_met_exactly():
    edges = segments([(1e16, 0.7), (0.1, 0.1)])
    assert edges.point_at(np.array([0]), np.array([1.0])).tolist() == [[0.1, 0.1]]


def test_an_index_has_pieces_no_longer_than_its_spacing_and_no_more_of_them():
    index = SegmentIndex(segments([(0, 0), (0.5, 0)], [(0, 1), (5, 1)]), 2)
    assert index.segment.tolist() == [0, 1, 1, 1]


def test_the_nearest_segment_may_hide_behind_many_nearer_middles():
    crumbs = [[(0.1 * n, 3), (0.1 * n + 0.01, 3)] for n in range(-20, 20)]
    index = SegmentIndex(segments([(0, -2.9), (0, -12.9)], *crumbs), 10)
    segment, along, distance = index.nearest(np.zeros((1, 2)))
    assert (segment[0], along[0], distance[0]) == (0, 0, 2.9)


def test_segments_cross_where_shapely_says():
    first, second = (
        scattered(25, 2),
        segments(*np.random.default_rng(3).uniform(-4, 14, (30, 2, 2))),
    )
    i, along, j, other = crossings(first, second)
    assert set(zip(i, j)) == {
        (a, b)
        for a, one in enumerate(lines(first))
        for b, two in enumerate(lines(second))
        if one.crosses(two)
    }
    assert first.point_at(i, along) == pytest.approx(second.point_at(j, other))


def test_ends_meet_but_for_rounding_and_stay_on_their_segments():
    def met(gap):
        found = crossings(segments([(0, 0), (1 - gap, 0)]), segments([(1, -1), (1, -gap)]))
        return [each.tolist() for each in found]

    assert met(7e-10) == [[0], [1], [0], [1]] and met(2e-9) == [[]] * 4


def test_a_long_segment_crosses_another_at_their_far_ends():
    found = crossings(segments([(0, 0), (10, 0)]), segments([(9.99, -0.001), (19.9, 1)]))
    assert len(found[0]) == 1


@pytest.mark.parametrize(
    ("shape", "area"),
    [
        (Polygon([(20, 30), (24, 34), (24, 30), (20, 34)]), 8),
        (Polygon([(-3, 7, 5), (-3, 7.5, 5), (-2.5, 7, 5), (-2.5, 7.5, 5)]), 0.125),
        (Polygon(box(3, 5, 7, 9).exterior, [box(5, 7, 9, 11).exterior]), 24),
        (Polygon([(1, 1), (1, 1), (1, 1)]), 0),
    ],
)
def test_without_make_valid_a_repair_keeps_what_an_odd_number_of_rings_holds(
    shape, area, monkeypatch
):
    monkeypatch.delattr(polygons.validation, "make_valid", raising=False)
    assert sum(part.area for part in polygons.repaired(shape)) == pytest.approx(area)


def test_without_make_valid_a_pentagram_loses_its_middle(monkeypatch):
    monkeypatch.delattr(polygons.validation, "make_valid", raising=False)
    turn = np.arange(5) * 4 * np.pi / 5 + 0.2
    tips = np.column_stack([np.cos(turn), np.sin(turn)]) + [3, -2]
    star = unary_union(polygons.repaired(Polygon(tips)))
    assert not star.contains(Point(3, -2))
    assert all(star.contains(Point(0.8 * tip + 0.2 * np.array([3, -2]))) for tip in tips)


def test_heights_are_left_out_of_rings():
    assert outline([Polygon([(0, 0, 9), (4, 0, 9), (0, 3, 9)])]).start.shape == (3, 2)
