"""The cells that mirrors fill, and the correction that rests on them, in steps that are not 1."""

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import Point, Polygon, box
from support import spy
from support.tiles import BALL, DEGREE, idle, samples

from kernel_density.core import Grid, KdeError, Kernel, StudyArea, point_density
from kernel_density.core import space_time_density as in_time
from kernel_density.core.area import correction, reflection, share
from kernel_density.core.area.correction import AreaField, Correction, Normalising
from kernel_density.core.area.reflection import Mirrors
from kernel_density.core.area.share import GlobeShare, PlanarShare
from kernel_density.core.area.study_area import Area, clip_segments
from kernel_density.core.crs.choice import Ground
from kernel_density.core.crs.frame import Frame
from kernel_density.core.engine import stencils
from kernel_density.core.geometry.polygons import outline
from kernel_density.core.geometry.segments import SegmentIndex, Segments
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.model.grid import Window

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
KITE = Polygon([(0, 0), (8, -1), (16, 0), (16, 6), (3, 9)])


def area_of(shape, method="normalise", unit=1.0):
    return Correction(outline([shape]), outline([shape]), method, Frame(None, unit))


@pytest.mark.parametrize("place", [(-1e4, 300), (131, -133)])
def test_the_cells_are_the_ground_within_reach_outside_and_one_cell_inside(place):
    shape = box(*place, place[0] + 6.2, place[1] + 4.1)
    mirrors = Mirrors(outline([shape]), np.array([place]), 8, 1.6, QUIET)
    apart = np.array(
        [
            shape.exterior.distance(Point(xy)) * (-1 if shape.contains(Point(xy)) else 1)
            for xy in mirrors.cells
        ]
    )
    assert mirrors.step == 0.5 and (mirrors.cells % 0.5 == 0.25).all()
    assert -0.75 <= apart.min() <= -0.25 and 2 < apart.max() <= 2.1
    outside = shape.buffer(2.1).area - shape.area
    assert (apart > 0).sum() * 0.25 == pytest.approx(outside, rel=0.08)


def test_only_the_tiles_around_the_samples_get_cells():
    cells = Mirrors(outline([box(-900, 0.1, 900, 50)]), np.array([(140.0, 1)]), 8, 1, QUIET).cells
    assert (cells[:, 0].min(), cells[:, 0].max()) == (0.25, 3 * 132 - 0.25)


def test_a_mirror_is_an_edge_or_the_tangent_at_a_blunt_corner_or_a_sharp_corner_itself():
    places = np.array([(9.5, 9), (8, -4), (8.2, -3), (19, -4), (-3, -4), (20, 3)])
    pivots, maps = reflection._nearest_mirrors(SegmentIndex(outline([KITE])), places, 0.5, QUIET)
    nearest = np.array(
        [KITE.exterior.interpolate(KITE.exterior.project(Point(xy))).coords[0] for xy in places]
    )
    assert pivots == pytest.approx(nearest)
    for normal, found, is_sharp in zip(places - nearest, maps, [0, 0, 0, 1, 1, 0]):
        across = np.eye(2) - 2 * np.outer(normal, normal) / (normal @ normal)
        assert found == pytest.approx(-np.eye(2) if is_sharp else across)


def test_vertices_are_dropped_within_each_ring_to_one_in_four_tolerances():
    rings = Segments.around([np.array([(x, y) for x in np.arange(0, 5.1, 0.25)]) for y in (0, 9)])
    found = reflection._simplified(rings, 0.5)
    assert found.start.tolist() == [[0, 0], [2, 0], [4, 0], [0, 9], [1, 9], [3, 9]]
    assert found.end.tolist() == [[2, 0], [4, 0], [5, 0], [1, 9], [3, 9], [5, 9]]
    speck = outline([box(0, 0, 0.1, 0.1)])
    assert reflection._simplified(speck, 0.5) is speck
    assert (
        len(reflection._simplified(outline([box(0, 0, 0.1, 0.1), box(5, 5, 5.7, 5.7)]), 0.5)) == 2
    )


def test_beside_a_strip_too_thin_for_a_cell_only_the_cells_that_mostly_have_an_image_are_kept():
    mirrors = Mirrors(outline([box(-40, 0.07, 40, 0.31)]), np.zeros((1, 2)), 8, 1, QUIET)
    assert len(mirrors.shares) == 0
    wide = Mirrors(outline([box(-40, 0.07, 40, 0.52)]), np.zeros((1, 2)), 8, 1, QUIET)
    middle = np.abs(wide.cells[:, 0]) < 1
    assert 0.75 <= wide.shares[middle].min() < 0.95 and wide.shares[middle].max() == 1


def test_a_grid_that_cuts_the_cells_gets_the_mean_of_what_lies_under_each_of_its_own():
    mirrors = Mirrors(outline([box(20, 30, 90, 90)]), np.array([(21.0, 31)]), 8, 0.9, QUIET)
    # The cells reach from 1.5 outside the area to 0.5 inside it.
    across = Grid(None, 40.2, 31.3, 0.7, 0.6, 2, 6)
    assert pytest.approx(np.tile([0, 2 / 3, 1, 1, 2 / 3, 0], (2, 1))) == mirrors.filled(across).T
    within = Grid(None, 18.7, 40.2, 0.4, 0.7, 3, 2)
    assert mirrors.filled(within) == pytest.approx(np.ones((2, 3)))


def test_a_line_in_an_acute_corner_is_turned_as_its_ends_are(monkeypatch):
    monkeypatch.setattr(
        reflection, "chunks", lambda count, _, real=reflection.chunks: real(count, 50)
    )
    wedge, ends = (
        outline([Polygon([(0, 0), (50, 0), (25, 25 * 3**0.5)])]),
        np.array([(1.3, 0.4), (1.31, 0.42)]),
    )
    mirrors = Mirrors(wedge, ends, 4, 2, QUIET)
    line = mirrors.copies(samples([ends.mean(axis=0)], 4, halves=(ends[1] - ends[0]) / 2))
    tips = mirrors.copies(samples(ends[1:], 4)).xy
    assert len(line) == 5
    assert np.sort_complex((line.xy + line.halves) @ [1, 1j]) == pytest.approx(
        np.sort_complex(tips @ [1, 1j])
    )


@pytest.mark.parametrize("unit", [0.01, 50])
def test_lines_and_mirrors_are_as_fine_in_any_unit(unit, monkeypatch):
    made, area = (
        spy.calls(monkeypatch, correction, "Mirrors"),
        area_of(box(0, 0, 90 / unit, 30 / unit), "reflection", unit),
    )
    line = samples([(40 / unit, 20 / unit)], 8, halves=(4.9 / unit, 0))
    assert len(area.apply(line, Kernel(), QUIET)[0]) == 20
    assert np.multiply(made[0][2:4], unit) == pytest.approx([8, 8.04])
    assert area.width == pytest.approx(22.5)


def test_bands_share_their_mirrors_and_their_error_tables(monkeypatch):
    made, xy = (
        spy.calls(monkeypatch, correction, "Mirrors"),
        np.random.default_rng(0).uniform(0, 90, (9, 2)),
    )
    area, settings = (
        StudyArea(box(0, 0, 90, 90), correction="reflection"),
        {"crs": None, "radius": 40, "pixel_size": 9},
    )
    cleared = spy.calls(monkeypatch, stencils.errors, "cache_clear")
    stack = in_time(
        xy,
        ["2024-03-01", "2024-03-02", "2024-03-03"] * 3,
        time_radius=3,
        time_step=1,
        study_area=area,
        **settings,
    )
    cleared.clear()
    assert len(stack.values) >= 3 and len(made) == len(cleared) == 1
    assert point_density(xy, study_area=area, **settings).values.any() and len(made) == 2


class Ones:
    def __init__(self):
        self.gains = []

    def job(self, window, gain=1.0):
        self.gains.append(gain)
        return lambda check: np.ones(window.shape)


class Given:
    SMALLEST = 1e-10

    def __init__(self, value):
        self.value = value

    def reach(self, radius):
        return 1e9

    def at(self, xy, radii, check):
        return np.where(xy[:, 0] < 2, self.value, 1.5)


@pytest.mark.parametrize(
    ("inside", "radius", "is_count", "factor"),
    [
        (0.5, 3, False, 2),
        (0.995, 3, False, 1 / 0.995),
        (0, 0.5, True, 0.75 / 0.05),
        (0, 30, True, 300 * np.pi / 0.05 / 36),
    ],
)
def test_a_cell_is_divided_by_its_share_and_summed_as_much_more_exactly(
    inside, radius, is_count, factor
):
    area, inner = area_of(box(0.5, -9, 3.5, 9), unit=3), Ones()
    normalising = Normalising(Given(inside), radius, radius, Kernel(), area.frame)
    field = AreaField(inner, Grid(None, 0, 2, 2, 2, 3, 1), area, is_count, normalising, idle)
    values = field.job(Window(0, 0, 1, 3))(idle)[0]
    assert values[:2] == pytest.approx([factor, 0.75 if is_count else 1]) and np.isnan(values[2])
    assert inner.gains == pytest.approx([1, factor][: 1 + (factor > 1.01)])


def test_no_weight_is_corrected_downwards():
    assert correction.share_at(Given(0.25), samples([(1, 0), (3, 0)], 1), QUIET).tolist() == [
        0.25,
        1,
    ]


@pytest.mark.parametrize(
    ("kernel", "nodes"),
    [
        (Kernel(), 32),
        (Kernel("gaussian"), 32 / 8**0.5),
        (Kernel(axis_ratio=4), 64),
        (Kernel(axis_ratio=25), 128),
    ],
)
def test_the_shares_lattice_is_finer_for_a_thin_kernel_and_for_a_speck(kernel, nodes, monkeypatch):
    grids, own = (
        spy.calls(monkeypatch, share, "covered_share"),
        PlanarShare(outline([box(0, 0, 900, 900)]), kernel, 0.5),
    )
    own.at(np.array([(1.0, 400)]), np.array([10.0]), idle)
    assert [call[1].cell_width for call in grids] == pytest.approx([20 / nodes])
    own.at(np.array([(-0.95 * own.footprint.reach(20)[1], 400)]), np.array([10.0]), idle)
    assert grids[-1][1].cell_width == pytest.approx(20 / 128 * kernel.quartic_radius())


@pytest.mark.parametrize("axis", [0, 1])
def test_places_far_apart_get_small_lattices_of_their_own_and_none_beside_a_slanting_coast(
    axis, monkeypatch
):
    grids, own = (
        spy.calls(monkeypatch, share, "covered_share"),
        PlanarShare(outline([box(5000, 5000, 9000, 9000)]), Kernel(), 1),
    )
    xy = np.array([(5000, 6000), (5000, 6400), (5000, 7000.0)])[:, :: 1 - 2 * axis]
    assert own.at(xy, np.full(3, 32.0), idle) == pytest.approx(0.5, abs=1e-4)
    assert sorted(max(call[1].shape) for call in grids) == pytest.approx([72, 472], abs=9)
    slanting = PlanarShare(outline([Polygon([(0, 0), (9000, 0), (0, 9000)])]), Kernel(), 1)
    assert slanting.at(np.array([(4000.0, 4000)]), np.array([32.0]), idle) == 1 and len(grids) == 2


def test_filled_ground_counts_by_its_share():
    own = PlanarShare(
        outline([box(0, 0, 900, 900)]), Kernel(), 1, lambda grid: np.full(grid.shape, 0.4)
    )
    assert own.at(np.array([(0.0, 400)]), np.array([10.0]), idle) == pytest.approx(0.7, abs=1e-4)


@pytest.mark.parametrize(("south", "north"), [(10, 60), (-60, -10)])
def test_the_globes_lattice_has_two_nodes_to_spare_beyond_the_reach(south, north, monkeypatch):
    edges = outline([box(20, south, 50, north)])
    grid = GlobeShare._lattice(edges, BALL, 4.001 * DEGREE, 3 * DEGREE)
    assert grid.cell_width == 0.5 and grid.bounds[1::2] == (south - 4, north + 4)
    assert grid.left == pytest.approx(20 - 7.01, abs=0.01) and 57 < grid.bounds[2] < 59
    whole = GlobeShare._lattice(outline([box(-180, -90, 180, 90)]), BALL, 40 * DEGREE, DEGREE)
    assert whole.shape == (180, 360) and whole.top == 90
    monkeypatch.setattr(share, "_MOST_GLOBE_NODES", grid.cells)
    assert GlobeShare._lattice(edges, BALL, 4.001 * DEGREE, 3 * DEGREE) == grid
    with pytest.raises(KdeError, match="too small to correct"):
        GlobeShare._lattice(edges, BALL, 3.9 * DEGREE, 3 * DEGREE)


def test_half_a_kernel_lies_either_side_of_the_equator_or_of_a_meridian_through_the_pole():
    own = GlobeShare(outline([box(0, 0, 180, 90)]), BALL, Kernel("uniform"), 12 * DEGREE, idle)
    places = np.array([(90, 0), (0, 40), (33, 90), (90, 45)])
    assert own.at(places, None, idle) == pytest.approx([0.5, 0.5, 0.5, 1], abs=0.01)


@pytest.mark.parametrize(("data", "frames"), [(11.5, False), (11.9, True)])
def test_an_area_too_wide_for_a_flat_map_frames_only_data_that_is_wide_too(data, frames):
    area = Area(StudyArea(box(-40, -1, 40, 1)), CRS(4326), QUIET)
    area.compare_with(Ground(np.array([(-data, 0), (data, 0)]), CRS(4326)), 0)
    assert area.frames_the_map == frames


@pytest.mark.parametrize(
    ("size", "unit", "slack"), [(100, 1, 0.01), (1e3, 1, 0.03), (1e3, 100, 0.003), (1e5, 0.5, 0.3)]
)
def test_a_line_along_the_outline_is_kept_if_it_strays_no_more_than_projecting_can(
    size, unit, slack
):
    ys = np.array([-0.95, -1.05]) * slack
    lines = Segments(np.column_stack([[1, 1], ys]), np.column_stack([[9, 9], ys]), np.arange(2))
    assert clip_segments(
        lines, area_of(box(0, 0, 0.8 * size, 0.6 * size), unit=unit)
    ).owner.tolist() == [0]
