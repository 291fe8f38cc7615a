"""From WKB and arrays to samples."""

import struct

import numpy as np
import pytest
from pyproj import CRS
from support import earth, spy

from kernel_density.core import KdeError
from kernel_density.core.crs.frame import Frame
from kernel_density.core.samples import wkb
from kernel_density.core.samples.features import Features, as_lines
from kernel_density.core.samples.lines import Lines
from kernel_density.core.samples.rows import Rows, carrying_weight
from kernel_density.core.samples.samples import Samples
from kernel_density.core.samples.strays import drop_misplaced
from kernel_density.core.samples.suspects import drop_far_outliers


def point(*values, code=1):
    return struct.pack(f"<BI{len(values)}d", 1, code, *values)


@pytest.mark.parametrize("code", [3001, 0xC0000001])
def test_z_and_m_are_stepped_over_in_both_spellings(code):
    parts = (
        struct.pack("<BII", 1, code + 3, 2)
        + point(1, 2, 8, 9, code=code)
        + point(3, 4, 8, 9, code=code)
    )
    assert wkb.parse_wkb([parts], wkb.POINT).xy.tolist() == [[1, 2], [3, 4]]


def test_plain_points_are_read_in_one_copy(monkeypatch):
    readers = spy.calls(monkeypatch, wkb, "_Reader")
    features = wkb.parse_wkb([point(1, 2), point(3, 4)], wkb.POINT)
    assert features.xy.tolist() == [[1, 2], [3, 4]] and not readers


def test_only_a_point_of_two_nans_is_empty():
    features = wkb.parse_wkb([point(np.nan, np.nan), point(np.nan, 4), point(1, 2)], wkb.POINT)
    assert features.owner.tolist() == [1, 2]


def test_batches_keep_their_owners_and_parts_apart():
    plain, multi = Features(np.zeros((2, 2)), 2), Features(np.zeros((2, 2)), 3, np.array([2, 2]))
    assert wkb.join_features([plain, multi]).owner.tolist() == [0, 1, 4, 4]
    lines = as_lines(np.zeros((2, 2, 3)))
    assert wkb.join_features([lines, as_lines([]), lines]).part.tolist() == [0, 0, 1, 1, 4, 4, 5, 5]


def test_the_parts_of_a_line_are_not_joined(log):
    xy = np.array([(0.0, 0), (1, 0), (5, 5), (5, 7)])
    rows = Rows(Features(xy, 1, np.zeros(4, int), np.array([0, 0, 1, 1])))
    assert Lines.of(rows, None, log, "skip").segments.lengths.tolist() == [1, 2]


def test_lines_reach_the_globe_in_short_steps_along_their_own_course(log):
    lines = [[(0, 5e6), (3e6, 8e6)], [(0, 0), (9, 0)]]
    steps = Lines.of(Rows(as_lines(lines)), CRS(3857), log, "skip").in_frame(
        Frame(CRS(4326), 1), log
    )
    x, y = earth.moved(((steps.start + steps.end) / 2)[steps.owner == 0], 4326, 3857).T
    assert steps.lengths.max() <= 0.5 and np.abs(y - 5e6 - x).max() < 1000


@pytest.mark.parametrize("line", [[(0, 0), (100, 0)], [(100, 0), (0, 0)]])
def test_a_line_that_leaves_the_map_is_refused(line, log):
    lines = Lines.of(Rows(as_lines([line, [(0, 0), (1, 1)]])), CRS(4326), log, "skip")
    with pytest.raises(KdeError, match="Some lines leave"):
        lines.in_frame(Frame(CRS("+proj=ortho +datum=WGS84"), 1), log)


def test_segments_are_cut_in_order_and_only_if_too_long():
    segments = Samples(
        np.zeros((2, 2)), np.array([6.0, 1]), np.ones(2), np.array([(3.0, 0), (0, 1)])
    )
    pieces = segments.cut(3, Frame(None, 1))
    assert pieces.xy.tolist() == [[-1.5, 0], [1.5, 0], [0, 0]] and pieces.weights.tolist() == [
        3,
        3,
        1,
    ]
    assert segments.cut(6, Frame(None, 1)) is segments and carrying_weight(segments.weights) is None


def test_a_single_vertex_is_a_feature():
    assert Rows(Features(np.zeros((1, 2)), 3, np.array([1]))).used_count == 1


@pytest.mark.parametrize("way", [(1, 0), (-1, 0), (0, 1), (0, -1)])
@pytest.mark.parametrize(
    ("count", "clearance", "dropped"), [(3, 0, 3), (4, 0, 0), (3, 1e5, 3), (3, 1e6, 0)]
)
def test_up_to_three_far_outliers_go_on_any_side(way, count, clearance, dropped):
    """The rest is a straight 40 m, and the outliers are 500 km off."""
    rest = np.column_stack([np.linspace(0, 0.04, 40), np.zeros(40)])
    rows = Rows(Features(np.vstack([rest, np.tile(way, (count, 1)) * 500.0]), 40 + count))
    drop_far_outliers(rows, CRS("+proj=tmerc +datum=WGS84 +units=km"), clearance)
    assert rows.skipped_count == dropped


@pytest.mark.parametrize(
    ("crs", "good", "bad"),
    [
        (4807, (0, 99), (0, 101)),
        ("+proj=merc +datum=WGS84 +units=km", (-30_000, 0), (-50_000, 0)),
        ("+proj=merc +datum=WGS84 +units=mm", (3e10, 0), (5e10, 0)),
    ],
)
def test_coordinates_exist_in_the_crss_own_unit(crs, good, bad, log):
    rows = Rows(Features(np.array([good, good, bad], float), 3))
    drop_misplaced(rows, CRS(crs), log, "skip")
    assert rows.owner.tolist() == [0, 1]


def test_numbers_too_large_for_latitudes_either_way_are_not_called_swapped(log):
    with pytest.raises(KdeError, match="do not exist"):
        drop_misplaced(Rows(Features(np.array([(-120.0, 120)]), 1)), CRS(4326), log, "skip")
