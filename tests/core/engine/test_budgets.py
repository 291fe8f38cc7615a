"""Error budgets are shared out and never grow, and nothing within reach is left out."""

import numpy as np
import pytest
from pyproj import CRS
from scipy import integrate
from support import brute, earth, spy

from kernel_density.core import Grid, Kernel
from kernel_density.core.crs.frame import Frame
from kernel_density.core.crs.globe import EARTH, Globe
from kernel_density.core.engine import (
    balloon,
    boxes,
    direct,
    peak,
    planar,
    points,
    scattered,
    segments,
    sphere,
    sphere_lines,
    sweep,
)
from kernel_density.core.engine.convolution import Convolution
from kernel_density.core.engine.tile import Footprint, Sources
from kernel_density.core.engine.zonal import ZonalLattice
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.model.grid import Window
from kernel_density.core.samples.samples import Samples

QUARTIC, RNG = Footprint(Kernel()), np.random.default_rng
FLAT, GLOBE = Frame(None, 1.0), Frame(CRS(4326), EARTH.metres_per_degree)


def unchecked():
    pass


def samples(xy, radii, weights=1.0, halves=None):
    radii, weights = (np.broadcast_to(each, len(xy)).astype(float) for each in (radii, weights))
    return Samples(np.array(xy, float), weights, radii, halves and np.array(halves, float))


def sources(cells, radius, peaks=1.0, halves=None):
    some = samples(cells, radius, peaks, halves)
    return Sources(*some.xy.T, some.weights, some.radii, some.halves)


@pytest.mark.parametrize("name", ["quartic", "gaussian"])
def test_a_tile_that_is_magnified_shares_a_smaller_budget_among_its_bands(name, monkeypatch):
    """The peak is of the weights -3 and 1 on one cell's centre."""
    sums = spy.calls(monkeypatch, planar, "sum_points")
    both, grid = samples([(55, 55)] * 2, [20, 90], [-3, 1]), Grid(None, 0, 100, 10, 10, 10, 10)
    field = planar.PlanarField(both, both.weights, grid, 1, Kernel(name), 0.01)
    field.job(field.windows[0], 5)(unchecked)
    cut = 4 * np.exp(-(field.footprint.cut**2) / 2) if name == "gaussian" else 0
    assert len(sums) == 2 and 5 * sum(call[3] for call in sums) + cut == pytest.approx(0.02, 1e-4)


def test_the_tip_and_the_body_of_a_kernel_share_its_budget(monkeypatch):
    crowd = sources(RNG(0).uniform(0, 60, (3000, 2)), 9)
    whole, sums = points.sum_points, spy.calls(monkeypatch, points, "sum_points")
    whole(crowd, (60, 60), Footprint(Kernel("exponential"), 4), 1.0, unchecked)
    assert [(call[2].part, call[3]) for call in sums] == [("body", 0.5), ("tip", 0.5)]


def test_quadrature_and_the_parts_of_its_points_share_the_budget(monkeypatch):
    monkeypatch.setattr(segments, "_MOST_POINTS", 30)
    sums = spy.calls(monkeypatch, segments, "sum_points")
    crowd = sources([(40, 40)] * 20, 30, halves=[(0, 7), (0, 1)] * 10)
    segments.sum_segments(crowd, (80, 80), QUARTIC, 2e-4, unchecked)
    # Quadrature takes up to half, and each quarter octave of length changes its error little.
    assert len(sums) > 1 and 1e-4 <= sum(call[3] for call in sums) < 1.6e-4


@pytest.mark.parametrize("way", [(1, 0), (-1, 0), (0, 1), (0, -1)])
def test_a_segment_reaches_a_tile_with_its_end(way):
    """Its midpoint is 500 m off, and one end is 10 m from the single cell."""
    way = np.array(way)
    halves = [tuple(-490 * np.abs(way)), (1, 1)]
    lines = samples([500 * way, (9e3, 9e3)], 20, halves=halves)
    field = planar.PlanarField(
        lines, lines.weights, Grid(None, -0.25, 0.25, 0.5, 0.5, 1, 1), 1, Kernel(), 1e-6
    )
    expected = integrate.quad(brute.SHAPES["quartic"], 0.5, 1)[0] * 20 / 980
    assert field.job(field.windows[0])(unchecked)[0, 0] == pytest.approx(expected, 1e-5)


@pytest.mark.parametrize("name", ["triangular", "exponential"])
@pytest.mark.parametrize(
    ("along", "aside"), [(0.03, 0), (0.13, 0.004), (-0.11, 0.002), (0.2, 0.05)]
)
def test_the_mean_height_near_a_kernels_tip(name, along, aside):
    footprint, shape = Footprint(Kernel(name), Kernel(name).reach(1e-9)), brute.SHAPES[name]
    found = segments.mean_heights(*np.reshape([along, aside**2, 0.1], (3, 1, 1, 1)), footprint)
    exact = integrate.quad(lambda t: shape(np.hypot(t - along, aside)), -0.1, 0.1, points=[0.03])
    assert found.item() == pytest.approx(exact[0] / 0.2, abs=2e-8)


def test_only_sources_that_touch_a_cell_centre_are_kept():
    cells = [(-2.9, 0), (-3.1, 0), (11.9, 0), (12.1, 0), (0, -2.9), (0, -3.1), (0, 21.9), (0, 22.1)]
    kept = sources(cells, 3).reaching((10, 20), QUARTIC)
    assert list(zip(kept.row, kept.column)) == cells[::2]
    assert len(sources([(-9, 0)], 3).reaching((10, 20), QUARTIC)) == 0
    assert [boxes.box_side(reach, 99) for reach in (2, 2.4, 2.6)] == [5, 5, 6]


def test_a_long_kernel_on_oblong_cells_points_the_right_way():
    footprint = Footprint(Kernel(axis_ratio=4, angle=45), aspect=2)
    # One row up and two columns east is along the long axis.
    assert footprint.squared_distance(-1, 2) == pytest.approx(8 / 4)
    assert footprint.squared_distance(1, 2) == pytest.approx(8 * 4)
    assert Footprint(Kernel("gaussian"), 3).height(np.array([8.9, 9.1])) == pytest.approx(
        [np.exp(-4.45), 0]
    )


@pytest.mark.parametrize("method", ["direct", "lattice"])
@pytest.mark.parametrize("weight", [-1e45, 1e-45])
def test_weights_beyond_single_precision_are_summed(method, weight):
    pair = sources([(10, 10), (10, 10)], 8, [weight, 0])
    if method == "direct":
        tile, error = direct.direct_sum(pair, (21, 21), QUARTIC, np.inf, unchecked), 1e-6
    else:
        plan = Convolution(pair, (21, 21), QUARTIC, 1)
        tile, error = plan.estimate(unchecked), plan.error_bound(unchecked).max() / abs(weight)
        mean = plan.error_bound(unchecked).sum() / plan.size
        assert plan.mean_error() / mean == pytest.approx(1, rel=0.05)
    assert tile[10, 10] / weight == pytest.approx(1, abs=1e-6) and 0 < error < 0.02


@pytest.mark.parametrize(
    ("kernel", "radius", "budget", "is_single"),
    [
        (Kernel(), 5, 1e-4, True),
        (Kernel(), 5, 1e-5, False),
        (Kernel(), 0.3, 1e-4, False),  # beside the other, so that its box is 11 cells
        (Kernel("uniform"), 5, 1, False),
        (Kernel("gaussian"), 5, 1, False),
        (Kernel(axis_ratio=2), 5, 1, False),
    ],
)
def test_single_precision_is_used_where_its_rounding_fits(
    kernel, radius, budget, is_single, monkeypatch
):
    heights = spy.calls(monkeypatch, direct, "_heights")
    pair = sources([(9, 9), (9, 9)], [5, radius], 10)
    direct.direct_sum(pair, (20, 20), Footprint(kernel), budget, unchecked)
    assert (heights[0][0].dtype == np.float32) == is_single


@pytest.mark.parametrize("count", [30, 20_000])
def test_work_arrays_stay_within_the_cache_but_fill_it(count, monkeypatch):
    monkeypatch.setattr(direct, "CHUNK_CELLS", 4000)
    heights = spy.calls(monkeypatch, direct, "_heights")
    crowd = sources(RNG(0).uniform(0, 40, (count, 2)), 3)
    direct.direct_sum(crowd, (40, 40), Footprint(Kernel(), aspect=3), 1, unchecked)
    sizes = [len(call[0]) * np.prod(call[3]) for call in heights]
    assert min(count * 21, 4000) / 2 < max(sizes) <= 4000


@pytest.mark.usefixtures("numpy_alone")
def test_a_sweep_in_parts_is_exact_and_knows_when_it_would_not_be(monkeypatch):
    monkeypatch.setattr(sweep, "_CHUNK", 7)
    xy, radii = RNG(0).uniform(0, 30, (60, 2)), np.resize([3.0, 9], 60)
    crowd, cells = (
        sources(xy, radii, np.resize([1.0, -1], 60)),
        np.indices((30, 30)).transpose(1, 2, 0),
    )
    expected = (
        brute.SHAPES["quartic"](np.linalg.norm(cells[:, :, None] - xy, axis=-1) / radii)
        @ crowd.peak
    )
    assert sweep.sweep_sum(crowd, (30, 30), QUARTIC, unchecked) == pytest.approx(expected, abs=1e-8)
    # Terms of (width / radius)⁴ cancel, which is 2e11 times the peak on a row of 2,000 cells.
    costs = [sweep.sweep_cost(crowd, (30, 2000), QUARTIC, budget) for budget in (0.01, 0.1)]
    assert np.isfinite(costs).tolist() == [False, True]


def test_negative_values_survive_on_a_lattice_and_empty_ground_is_skipped(monkeypatch):
    lattices = spy.calls(monkeypatch, Convolution, "estimate")
    crowd = sources(RNG(0).uniform(100, 110, (9000, 2)), 40, -1)
    tile = points.sum_points(crowd, (300, 500), QUARTIC, 9.0, unchecked)
    expected = -brute.SHAPES["quartic"](np.hypot(crowd.row - 105, crowd.column - 120) / 40).sum()
    assert tile[105, 120] == pytest.approx(expected, abs=9) and lattices[0][0].shape == (90, 90)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_likeliest_peak_is_the_heaviest_place_within_reach(sign):
    """A heavier point lies two radii off the grid, and the survey skips the one that wins."""
    xy = np.vstack([RNG(0).uniform(0, 100, (50_000, 2)), [(-20, 50), (30.5, 69.5), (0, 0)]])
    weights = sign * np.concatenate([np.ones(50_000), [3000, 4000, 1]])
    crowd, grid = samples(xy, 10, weights), Grid(None, 0, 100, 1, 1, 100, 100)
    assert peak.likely_peaks(crowd, weights, grid, 10, None)[0].tolist() == [30, 30]
    weights[-2] = 2500 * sign
    assert peak.likely_peaks(
        crowd.part(slice(-3, None)), weights[-3:], grid, 10, None
    ).tolist() == [[30, 30], [50, 0], [99, 0]]


@pytest.mark.parametrize("degrees", [3.5, 60])
def test_angles_on_a_ball_are_exact_near_and_far(degrees):
    apart = np.array([[0, degrees / 2, degrees]])
    squared = sphere.angles_on_globe(Globe(1.0, 1.0), np.zeros(1), np.zeros((1, 1)), apart)
    assert squared[0] == pytest.approx(np.radians(apart / 2) ** 2, rel=1e-9, abs=0)


def test_on_the_globe_just_the_samples_in_reach_of_a_tile_are_taken():
    """They reach 2 × 50 km + 11 km, which is a degree."""
    xy = [(175, -6.1), (175, -5.9), (168.9, 0), (169.1, 0), (-179.1, 0), (-178.9, 0), (175, 6.1)]
    tile = Grid(None, 170, 5, 1, 1, 10, 10)
    facing = sphere.facing(samples(xy, 5e4), tile)
    near = sphere.reaching(facing, tile, EARTH, 2, 11_000)
    assert np.array(sorted(near.xy.tolist())) == pytest.approx(
        np.array([(169.1, 0), (175, -5.9), (180.9, 0)])
    )
    assert sphere.facing(samples([(-4.5, 0), (-5.5, 1)], 1), tile).xy[:, 0].tolist() == [
        -4.5,
        354.5,
    ]


@pytest.mark.parametrize("lines", [False, True])
def test_on_the_globe_a_gaussian_is_cut_by_a_fifth_of_the_tolerance(lines):
    """The weights are -3 on a cell's centre, and 1 a radius away."""
    xy = [(10.05, 0.05), *earth.around((10.05, 0.05), [(5e4, 0)])]
    both = samples(xy, 5e4, [-3, 1], [(1e-6, 0)] * 2 if lines else None)
    settings = both, both.weights, Grid(None, 9, 1, 0.1, 0.1, 20, 20)
    if lines:
        cut = sphere_lines.SphereLinesField(
            *settings, GLOBE, Kernel("gaussian"), 0.01
        ).sum.footprint.cut
    else:
        cut = sphere.SphereField(*settings, EARTH, Kernel("gaussian"), 0.01).footprint.cut
    assert 4 * np.exp(-(cut**2) / 2) == pytest.approx(0.002 * (3 - np.exp(-0.5)), 1e-3)


def test_a_magnified_tile_of_lines_on_the_globe_gets_a_smaller_budget(monkeypatch):
    tiles = spy.calls(monkeypatch, sphere_lines, "_sum_tile")
    line, grid = samples([(0.5, 0.5)], 9e4, halves=[(1e-6, 0)]), Grid(None, 0, 1, 1, 1, 1, 1)
    field = sphere_lines.SphereLinesField(line, line.weights, grid, GLOBE, Kernel(), 0.01)
    assert field.job(Window(0, 0, 1, 1), 4)(unchecked) == pytest.approx(1)
    assert tiles[0][3] == pytest.approx(0.0025, 1e-4)


@pytest.mark.parametrize("half", [(0.5, 0), (0.3, -0.4), (-0.1, 0.5)])
@pytest.mark.parametrize("latitude", [-75, 40])
def test_chords_keep_to_their_course_and_are_not_needlessly_many(half, latitude):
    line, stray = samples([(0, latitude)], 1000, halves=[half]), 0.01
    (count,) = sphere_lines._chord_counts(
        line, sphere_lines._Sum(GLOBE, QUARTIC, 1000, stray, False)
    )
    start, middle, end = EARTH.cartesian(line.xy + np.outer([-1, 0, 1], half) / count)
    sideways = np.cross(end - start, middle)
    gap = abs(((start + end) / 2 - middle) @ sideways) / np.linalg.norm(sideways)
    assert stray / 5 < gap <= stray


@pytest.mark.parametrize("course", [(0.4, 0), (0.3, -0.3)])
def test_the_mean_height_along_a_chord_under_a_kernel_as_wide_as_a_continent(course):
    line, grid = samples([(3, 10)], 4e6, halves=[course]), Grid(None, -25, 35, 10, 10, 5, 5)
    what = sphere_lines._Sum(GLOBE, QUARTIC, 4e6, 1e3, False)
    along = line.xy + np.outer(np.linspace(-0.99, 0.99, 100), course)
    cells = brute.centres(grid).reshape(-1, 2)
    expected = [
        brute.SHAPES["quartic"](EARTH.distances(along, at[None]) / 4e6).mean() for at in cells
    ]
    assert sphere_lines._exactly(line, grid, what, unchecked).ravel() == pytest.approx(
        expected, abs=1e-5
    )


@pytest.mark.parametrize(
    ("width", "top", "applies"), [(7, 90, False), (10, 90, True), (7, 20, True)]
)
def test_round_a_pole_the_lattice_must_close_on_itself(width, top, applies):
    line = samples([(0, top - 5)], 2e6, halves=[(0.1, 0)])
    lattice = ZonalLattice(line, Grid(None, 0, top, width, 5, 4, 2), GLOBE, QUARTIC, 2)
    assert np.isfinite(lattice.cost) == applies


@pytest.mark.parametrize("name", ["quartic", "gaussian"])
@pytest.mark.parametrize("path", ["_by_pairs", "_by_grid"])
def test_the_sum_at_samples_takes_the_cheaper_path(name, path, monkeypatch):
    monkeypatch.setattr(scattered, "_FEW_PAIRS", 0)
    taken, unit = spy.calls(monkeypatch, scattered, path), 1000
    xy = RNG(0).uniform(7, 7.1 if path == "_by_grid" else 9, (300, 2)) * [1, 0.5]
    sums = scattered.sum_at_samples(
        samples(xy, 30), np.ones(300), Frame(None, unit), Kernel(name), QUIET
    )
    expected = brute.SHAPES[name](np.linalg.norm(xy[:, None] - xy, axis=-1) * unit / 30).sum(axis=1)
    assert len(taken) == 1 and sums == pytest.approx(
        expected, rel=3e-3 if path == "_by_grid" else 1e-6
    )


@pytest.mark.parametrize(
    ("name", "queries", "is_exact"),
    [
        ("quartic", 6e5, True),
        ("quartic", 7e5, False),
        ("gaussian", 6e4, True),
        ("gaussian", 7e4, False),
    ],
)
def test_a_balloon_is_thinned_beyond_60_million_neighbours(name, queries, is_exact):
    xy, at = RNG(0).uniform(0, 100, (1000, 2)), RNG(1).uniform(30, 70, (40, 2))
    estimator = balloon.Balloon(samples(xy, 1), 99, FLAT, Kernel(name), queries)
    total, radius = estimator.evaluate(at, 0, unchecked)
    distances = np.sort(np.linalg.norm(at[:, None] - xy, axis=-1))
    expected = brute.SHAPES[name](distances / radius[:, None]).sum(axis=1)
    assert estimator.is_exact == is_exact
    for found, true in ((radius, distances[:, 98]), (total, expected)):
        assert found.mean() == pytest.approx(true.mean(), rel=1e-6 if is_exact else 0.04)
