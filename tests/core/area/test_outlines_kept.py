"""What a study area says of its polygons, and when it makes a new outline."""

import numpy as np
import pytest
from shapely.geometry import Point, Polygon, box
from support.tiles import GLOBE, PLANE

from kernel_density.core import Grid, KdeError, StudyArea
from kernel_density.core.area.correction import Correction
from kernel_density.core.area.reflection import Mirrors
from kernel_density.core.area.study_area import Area, report_outside
from kernel_density.core.geometry.polygons import outline
from kernel_density.core.model.feedback import QUIET

SQUARE, BOW = box(0, 0, 100, 100), Polygon([(0, 0), (9, 9), (9, 0), (0, 9)])


@pytest.mark.parametrize(
    ("shapes", "words"), [([SQUARE], ""), ([SQUARE, None, Polygon()], "no area: 2.")]
)
def test_features_with_no_area_are_counted(shapes, words, log):
    Area(StudyArea(shapes), None, log)
    assert log.warned.endswith(words) and bool(log.warned) == bool(words)


def test_each_repair_is_told_once(log):
    area = Area(StudyArea([BOW]), None, log)
    for _ in range(3):
        area.covers(np.array([(1.0, 4)]), None)
    assert log.warnings == ["Invalid polygons repaired in the study area: 1."]


@pytest.mark.parametrize("side", range(4))
def test_an_outline_serves_any_box_within_its_own(side):
    area, bounds = Area(StudyArea(SQUARE), None, QUIET), np.array([20.0, 20, 80, 80])
    first, inwards = area.within(PLANE, tuple(bounds)), np.eye(4)[side] * [1, 1, -1, -1] / 2
    assert area.within(PLANE, tuple(bounds + inwards)) is first
    assert area.within(PLANE, tuple(bounds - inwards)) is not first


def test_a_box_beside_the_area_has_nothing_inside():
    with pytest.raises(KdeError, match="Nothing lies inside"):
        Area(StudyArea(SQUARE), None, QUIET).within(PLANE, (200, 0, 300, 100))


def test_rounding_gives_no_negative_share_outside(log):
    report_outside(1 + 1e-6, 1, log)
    assert "-" not in log.text


@pytest.mark.parametrize(("east", "bounds"), [(165, (-100, 0, 165, 9)), (175, (-180, 0, 180, 9))])
def test_an_area_three_quarters_round_the_globe_spans_the_map(east, bounds):
    edges = outline([box(-100, 0, east, 9)])
    assert Correction(edges, edges, "none", GLOBE).bounds == pytest.approx(bounds)


def test_the_ground_filled_by_mirrors_is_the_same_on_any_part_of_a_grid():
    mirrors = Mirrors(outline([Point(0, 0).buffer(30)]), np.zeros((1, 2)), 16, 16, QUIET)
    grid = Grid(None, -45.3, 44.6, 1.7, 1.7, 53, 53)
    expected = mirrors.filled(grid)
    for window in grid.windows(20):
        assert mirrors.filled(grid.part(window)) == pytest.approx(expected[window.slices], abs=1e-9)


def test_beyond_a_narrow_strip_only_cells_with_an_image_are_filled():
    """Four folds of a strip 2 wide reach 8 from it, and the kernel would reach 16."""
    mirrors = Mirrors(outline([box(-200, 0, 200, 2)]), np.zeros((1, 2)), 16, 16, QUIET)
    filled = mirrors.filled(Grid(None, 0, 17, 1, 1, 1, 14))[::-1, 0]
    assert filled.tolist() == [1] * 7 + [0] * 7
