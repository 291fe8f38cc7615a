"""The steps behind the preview, the local mean and the risk, in a CRS whose unit is no metre."""

import types

import numpy as np
import pytest
from support import brute, spy
from support.tiles import idle, lattice, samples

from kernel_density.core import (
    Barriers,
    Grid,
    Kernel,
    attribute_density,
    local_mean,
    relative_risk,
    search_radius,
)
from kernel_density.core.analysis import live, overlap, risk
from kernel_density.core.analysis import local_mean as means
from kernel_density.core.analysis.live import LiveMap
from kernel_density.core.crs.frame import Frame
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.model.grid import Window
from kernel_density.core.model.units import Units
from kernel_density.core.raster.blocks import Blocks
from kernel_density.core.samples.features import Features

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
RNG = np.random.default_rng
KM = "+proj=tmerc +lon_0=15 +datum=WGS84 +units=km"
XY = RNG(0).uniform((1, 5000), (3, 5001), (30, 2))


def view(west, south, east, north):
    return np.stack(np.meshgrid(np.linspace(west, east, 3), np.linspace(north, south, 5)), axis=-1)


@pytest.fixture(scope="module")
def heatmap():
    return LiveMap(Features(XY, 30), None, KM, QUIET)


def test_the_previews_radii_are_those_of_the_rules(heatmap):
    assert (
        heatmap.radii["arcgis"] == pytest.approx(float(search_radius(XY, crs=KM)))
        and not heatmap.doubts
    )


@pytest.mark.parametrize(
    ("name", "radius", "shown", "cell"),
    [
        ("quartic", 400, 400, 50),
        ("quartic", 9, 150, 100 / 3),
        ("gaussian", 9, 150 / 8**0.5, 100 / 3),
    ],
)
def test_a_kernel_spans_three_pixels_and_eight_cells_on_a_grid_no_larger_than_it_needs(
    name, radius, shown, cell, heatmap, monkeypatch
):
    fields, merged = (
        spy.calls(monkeypatch, live, "kernel_field"),
        spy.calls(monkeypatch, live._Cloud, "merged"),
    )
    picture = heatmap.draw(view(2, 4990, 6, 5000.5), None, (210, 80), Kernel(name), radius, QUIET)
    (points, _, grid, *_), width = fields[0], shown * Kernel(name).quartic_radius() / 1000
    assert picture.is_blurred == (radius == 9)
    assert (points.radii[0], grid.cell_width, merged[0][1]) == pytest.approx(
        (shown, cell / 1000, cell / 1000), rel=1e-4
    )
    assert (grid.left, grid.top) == pytest.approx((2 - width / 2, 5000.5 + width / 2))
    reach = shown * live.visible_reach(Kernel(name), 5e-3) / 1000 + width / 4
    assert 0 <= grid.bounds[2] - (XY[:, 0].max() + reach) < cell / 1000


def test_a_view_beside_the_data_is_empty_and_one_partly_off_the_map_is_not(heatmap, monkeypatch):
    fields = spy.calls(monkeypatch, live, "kernel_field")
    assert (
        not heatmap.draw(view(9, 5000, 12, 5001), KM, (9, 9), Kernel(), 400, QUIET).values.any()
        and not fields
    )
    partly = view(1, 5000, 3, 5001)
    partly[0, 0] = np.inf
    assert heatmap.draw(partly, KM, (20, 20), Kernel(), 400, QUIET).values.any()


def test_a_picture_is_blank_beyond_its_grid_and_keeps_negative_values():
    found = live._resampled(
        np.full((2, 4), -3.0), Grid(None, 2, 5, 1, 1, 4, 2), view(0, 0, 8, 8), (16, 16), False
    )
    assert found == pytest.approx(np.pad(np.full((4, 8), -3.0), ((6, 6), (4, 4))))


def test_many_points_are_merged_in_squares_at_their_centres_of_weight_and_by_sign(monkeypatch):
    monkeypatch.setattr(live, "_FEW_POINTS", 1024)
    xy, weights = lattice(32, 32) + 700, np.resize([0.5, -2], 1024)
    scene = types.SimpleNamespace(samples=samples(xy, 1, weights), frame=Frame(None, 1))
    cloud = live._Cloud(scene, QUIET)
    assert [len(cloud.merged(side)) for side in (0.5, 3.8, 3.9, 7.8, 99)] == [1024, 512, 128, 32, 8]
    for sign in (weights > 0, weights < 0):
        merged = cloud.merged(7.8)
        own = np.sign(merged.weights) == np.sign(weights[sign][0])
        assert merged.weights[own] @ merged.xy[own] == pytest.approx(weights[sign] @ xy[sign])
    scene.samples = scene.samples.part(slice(1023))
    assert len(live._Cloud(scene, QUIET).merged(99)) == 1023


@pytest.mark.parametrize("name", ["quartic", "gaussian"])
@pytest.mark.parametrize(("pairs", "rounds"), [(10**9, 1), (1, 3)])
def test_faint_cells_are_summed_again_ever_more_exactly_from_the_points_in_reach(
    name, pairs, rounds, monkeypatch
):
    monkeypatch.setattr(means, "_FEW_PAIRS", pairs)
    radius, xy = (
        12 if name == "quartic" else 3,
        np.array([(10.3, -9.6), (70.2, -9.1), (75.5, -12.2)]),
    )
    points, shares = samples(xy, radius, [1e6, 1, 2]), np.array([0.5, 0.1, 0.9])
    grid, scene = Grid(None, 0, 0, 1, 1, 90, 20), types.SimpleNamespace(frame=Frame(None, 0.5))
    sums = means._Sums(
        points,
        shares,
        scene,
        types.SimpleNamespace(kernel=Kernel(name), radius=radius),
        grid,
        1e-4,
        1e-3,
        np.inf,
    )
    heights = brute.SHAPES[name](
        np.linalg.norm(brute.centres(grid)[:, :, None] - xy, axis=-1) / 2 / radius
    )
    true = [heights @ points.weights, heights @ (points.weights * shares)]
    assert sums.error == pytest.approx(
        0.9e-6 * true[0].max() * (1.25 if name == "quartic" else 1), rel=0.01
    )
    fields = spy.calls(monkeypatch, means._Sums, "_field")
    found = sums.refined([each + 0.9 * sums.error for each in true], Window(0, 0, 20, 90), idle)
    errors = [call[4] for call in fields[::2]]
    assert errors == pytest.approx(
        [sums.error * 1e-3, sums.error * 1e-6, 5e-8][-rounds:], rel=1e-6, abs=0
    )
    for values, expected in zip(found, true):
        assert (np.abs(values - expected) <= 5e-4 * np.maximum(true[0], 1e-4)).all()
    assert sums.reach[0] == pytest.approx(2 * radius * Kernel(name).reach(0.2 * 5e-8 / (1e6 + 3)))


@pytest.mark.parametrize(("rule", "faint"), [("keep", 1e-2), ("shortest", 1e-4)])
def test_among_walls_a_mean_adds_the_touched_kernels_to_the_free_ones(rule, faint):
    xy, values, weights = np.array([(20.0, 0), (45, 0)]), np.array([10.0, 50]), np.array([2.0, 6])
    walls = Barriers([[(-5, -99), (-5, 99)]], rule=rule)
    found = local_mean(
        xy, values, weights=weights, crs=None, radius=30, pixel_size=1, barriers=walls
    )
    heights = (
        brute.SHAPES["quartic"](
            np.linalg.norm(brute.centres(found.grid)[:, :, None] - xy, axis=-1) / 30
        )
        * weights
    )
    below, east = heights.sum(axis=-1), brute.centres(found.grid)[..., 0] > 55
    both = (heights > 0.5).all(axis=-1)
    assert found.values[both] == pytest.approx((heights @ values)[both] / below[both], abs=0.1)
    assert np.array_equal(np.isnan(found.values[east]), below[east] < 2 * faint)


def test_a_mean_stays_within_limits_that_float32_cannot_hold():
    low, high = means._in_float32(0.7, 1.1)  # which it rounds down, and up
    assert 0.7 < low < 0.7 + 1e-7 and 1.1 - 2e-7 < high < 1.1
    assert means._in_float32(0.5, 2) == (0.5, 2) and means._in_float32(0.7, 0.7) == pytest.approx(
        (0.7, 0.7)
    )


@pytest.mark.parametrize(("side", "places"), [(1, 1), (100, 1e4 * 9 / (np.pi * 30**2 / 3))])
def test_a_polygon_of_controls_is_one_place_or_one_for_each_kernel_that_it_holds(
    side, places, monkeypatch
):
    shapes = types.SimpleNamespace(areas=np.array([side**2.0]), weights=np.array([70.0]))
    pieces = samples([(0, 0), (1, 1)], 30, [28, 42])
    monkeypatch.setattr(risk, "spread_for", lambda *_: (pieces, np.zeros(2, int)))
    monkeypatch.setattr(risk, "replace", lambda given, **changes: changes)
    controls = types.SimpleNamespace(shapes=shapes, frame=Frame(None, 3))
    _, found = risk.spread_controls(
        controls, types.SimpleNamespace(kernel=Kernel(), radius=30), None, None
    )
    assert found["weights"] == pytest.approx(np.array([0.4, 0.6]) * places)


@pytest.mark.parametrize(
    ("polygons", "weight", "is_warned"), [(3, 2, True), (2, 2, False), (3, 1.9, False)]
)
def test_cases_look_counted_if_they_stand_two_to_a_spot_on_no_more_spots_than_polygons(
    polygons, weight, is_warned, log
):
    risk.warn_of_counted_cases(samples(lattice(1, 3), 1, weight * 1.0), polygons, log)
    assert bool(log.warnings) == is_warned


@pytest.mark.parametrize(
    ("measure", "warned"), [("log", "2 cases have no control"), ("difference", "")]
)
def test_a_case_is_lone_where_every_controls_kernel_is_under_a_hundredth(measure, warned, log):
    reach = 10 * (2 * np.log(100)) ** 0.5
    cases = np.outer([0, 0.98, 1.02, -1.02], [reach, 0])
    relative_risk(
        cases,
        [(0, 0), (0, 0)],
        crs=None,
        radius=10,
        pixel_size=3,
        kernel="gaussian",
        measure=measure,
        feedback=log,
    )
    assert ("have no control" in log.warned) == bool(warned) and warned in log.warned


def test_controls_on_one_place_count_once_whatever_they_weigh():
    for xy, weights, count in (
        ([(0, 0), (0, 0)], 1.0, 1),
        ([(0, 0), (1, 0)], [1, 2], 2),
        ([(0, 0), (1, 0)], 2.0, 2),
    ):
        assert risk.distinct_places(samples(xy, 1, weights)).weights.tolist() == [1] * count
    plain = samples([(0, 0), (1, 0)], 1)
    assert risk.distinct_places(plain) is plain


def test_a_preview_has_360_cells_across_the_data_and_two_radii():
    choice = search_radius(XY, crs=KM, units=Units(distance="km"))
    assert choice.preview(choice.radius, QUIET).shape[1] == pytest.approx(361, abs=1)


def test_a_curve_names_its_highest_point():
    assert attribute_density([1, 5, 5, 5], bandwidth=1).summary()[
        "most likely value"
    ] == pytest.approx(5, abs=0.02)


def test_a_preview_in_another_crs_shows_the_same_place(heatmap):
    own = heatmap.draw(view(1, 5000, 3, 5001), None, (9, 9), Kernel(), 400, QUIET).values
    metres = heatmap.draw(
        view(1, 5000, 3, 5001) * 1000, KM.replace("=km", "=m"), (9, 9), Kernel(), 400, QUIET
    ).values
    assert own.min() >= 0 and metres == pytest.approx(own, abs=1e-3 * own.max())


def test_a_preview_doubts_only_the_automatic_radius_and_once():
    assert len(LiveMap(Features(XY, 30), np.full(30, 1e3), KM, QUIET).doubts) == 1


def test_overlaps_are_read_in_whole_blocks_of_as_many_values_as_may_be_held(log, monkeypatch):
    grid, read = Grid(None, 0, 0, 1, 1, 700, 1), []
    band = Blocks(grid, lambda window: read.append(window.columns) or np.ones(window.shape))
    for held, widths in (
        (2 * 600**2, [512, 188]),
        (2 * 200**2, [192] * 3 + [124]),
        (1, [64] * 10 + [60]),
    ):
        read.clear(), log.shares.clear()
        log.shares.append(0)
        monkeypatch.setattr(overlap, "_HELD_VALUES", held)
        found = overlap.overlap_matrices([band] * 2, np.ones(2), np.full(2, 700.0), log)
        assert read[::2] == widths and log.shares[-1] == 1 - 1 / len(widths)
        assert np.array(list(found.values())) == pytest.approx(1)
