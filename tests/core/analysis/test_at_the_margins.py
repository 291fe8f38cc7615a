"""Hot spots, tests and means where a seam, an edge, a tie or a limit decides."""

from importlib import import_module
from types import SimpleNamespace

import numpy as np
import pytest
from pyproj import CRS
from scipy import stats
from shapely.geometry import Polygon, box
from support import spy
from support.log import Log
from support.tiles import samples

from kernel_density import core
from kernel_density.core import Grid, KdeError, Kernel, Projection, Units
from kernel_density.core.analysis import (
    attribute,
    live,
    local_mean,
    null_models,
    outlines,
    risk_areas,
    seams,
    thresholds,
)
from kernel_density.core.analysis.significance import Chance
from kernel_density.core.crs.frame import Frame
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.model.line_kernel import LineKernel
from kernel_density.core.raster.blocks import Blocks
from kernel_density.core.samples.features import Features

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
RNG = np.random.default_rng


def blocks_of(values, grid=None):
    values = np.asarray(values, np.float32)
    return Blocks(
        grid or Grid(None, 0, 0, 1, 1, *values.shape[::-1]), lambda window: values[window.slices]
    )


@pytest.mark.parametrize("values", [(-1e6, -1e6 + 1e-5), (1e6 - 1e-5, 1e6)])
def test_a_bandwidth_within_the_last_digits_is_refused_on_either_side_of_zero(values):
    def smoothed(sigma):
        return attribute.smooth_values(
            np.array(values),
            np.full(2, 0.5),
            LineKernel(Kernel("gaussian"), sigma),
            attribute.Limits(),
        )

    x, density = smoothed(1.1e-6)
    assert density.sum() * np.ptp(x) / (len(x) - 1) == pytest.approx(1, rel=1e-3)
    with pytest.raises(KdeError, match="too small"):
        smoothed(0.9e-6)


def test_the_density_of_huge_values_is_not_taken_for_rounding():
    curve = core.attribute_density([0.0], bandwidth=1e15)
    assert curve.density == pytest.approx(stats.norm.pdf(curve.x, 0, 1e15), rel=1e-3, abs=1e-21)


def test_one_bound_transforms_values_of_any_sign():
    assert attribute.to_open_line(np.array([0.0, -3]), attribute.Limits(upper=1)) == pytest.approx(
        [0, -np.log(4)]
    )
    with pytest.raises(KdeError, match="far wider"):
        attribute.from_open_line(np.array([-800.0, 0]), np.ones(2), attribute.Limits(lower=0))


def test_a_curve_is_drawn_on_the_axes_given_or_on_new_ones():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    pyplot.switch_backend("agg")
    curve = core.attribute_density([1, 2, 4])
    axes = curve.plot()
    assert curve.plot(axes) is axes and axes.lines[1].get_ydata().tolist() == curve.density.tolist()
    pyplot.close(axes.figure)


def test_a_threshold_is_midway_to_the_next_lower_value_however_near_or_far():
    near = 8 + np.arange(4) * 2.0**-18
    for values, level, expected in (
        ([1, 2, 4, 8], 50, 6),
        (near, 20, near[2:].mean()),
        ([*near, 1, 64], 80, near[1:3].mean()),
    ):
        (found,), _ = thresholds.find_thresholds(blocks_of([values]), [level], "volume", QUIET)
        assert found == expected


def test_the_volume_still_needed_is_what_the_bins_above_lack():
    assert thresholds._bin_holding(np.array([1.0, 0, 2, 4]), 4.5) == (2, 0.5)
    assert thresholds._bin_holding(np.array([1.0, 0, 2, 4]), 7.001) == (0, pytest.approx(1.001))


def test_values_below_one_have_volume():
    x, y = np.mgrid[-3:3:40j, -3:3:40j]
    (spot,) = core.hot_spots(blocks_of(1e-3 * np.exp(-(x * x + y * y))), levels=50)
    assert spot.share == pytest.approx(0.5, abs=1e-3)


def newton(monkeypatch, level, volumes, rim=5.0):
    """`volumes` are those of the tries, out of 100. Gives the one kept, and the thresholds."""
    left, tried = iter(volumes), []

    def tracer(blocks, threshold):
        tried.append(threshold)
        return SimpleNamespace(
            threshold=threshold, volume=next(left), rim=rim, slope=0.5, by_cells=False
        )

    monkeypatch.setattr(outlines, "trace_values", lambda *_: [tracer(None, 3.0)])
    monkeypatch.setattr(outlines, "_tracer", tracer)
    monkeypatch.setattr(outlines, "_traced", lambda *_: None)
    return outlines.trace_volumes(None, [level], [3], 100, Log())[0].volume, tried


@pytest.mark.parametrize(
    ("level", "volumes", "kept", "tried"),
    [
        (50, [50.04], 50.04, [3]),
        (95, [95.04, 95], 95, [3, 3.08]),
        (50, [56], 56, [3]),
        (100, [99], 99, [3]),
        (50, [48, 50], 50, [3, 1.5]),
        (50, [50.5, 49], 50.5, [3, 4]),
        (50, [49.5, 50.2, 50], 50, [3, 2, 2.4]),
    ],
)
def test_a_threshold_moves_while_that_brings_the_volume_nearer(
    level, volumes, kept, tried, monkeypatch
):
    assert newton(monkeypatch, level, volumes) == (kept, pytest.approx(tried))


def test_a_peak_in_the_last_column_of_a_world_is_where_it_is():
    values = np.zeros((5, 12))
    values[2, [10, 11, 0]] = 5, 9, 4
    (spot,) = core.hot_spots(
        blocks_of(values, Grid(CRS(4326), -180, 75, 30, 30, 12, 5)), levels=1, level_type="value"
    )
    assert (spot.peak, spot.peak_xy) == (9, (165, 0))


def test_points_count_in_a_spot_whichever_turn_of_the_globe_they_name():
    surface = core.point_density(
        [(-100, 10)], radius=5e5, pixel_size=1e5, projection=Projection("geodesic")
    )
    assert (
        core.hot_spots(surface, levels=50, points=[(260, 10), (-100, 10)], suspect_rows="keep")[
            0
        ].count
        == 2
    )


def test_a_summary_counts_each_levels_own_spots():
    spots = core.hot_spots(blocks_of([[0, 9, 0, 3, 0]] * 2), levels=[1, 5], level_type="value")
    assert [spots.summary()[f"level {n}"][:6] for n in (1, 5)] == ["2 with", "1 with"]


@pytest.mark.parametrize(("longitude", "count"), [(179.9, 2), (-179.9, 2), (170, 1)])
def test_a_projected_spot_is_parted_where_it_crosses_180_degrees(longitude, count):
    crs = CRS(f"+proj=laea +lon_0={longitude} +lat_0=-17 +datum=WGS84")
    ring, blocks = (
        np.array(box(-5e4, -5e4, 5e4, 5e4).exterior.coords),
        Blocks(Grid(crs, -6e4, 6e4, 1e4, 1e4, 12, 12), None),
    )
    (parts,) = seams.parted_at_180([[[ring]]], blocks)
    assert len(parts) == count and sum(Polygon(part[0]).area for part in parts) == pytest.approx(
        1e10, rel=1e-4
    )


def test_a_spot_round_a_pole_stays_whole():
    ring = np.array(box(-5e5, -4e5, 4e5, 5e5).exterior.coords)
    (part,) = seams._parted([ring], Blocks(Grid(CRS(3413), 0, 0, 1, 1, 1, 1), None).chart)
    assert np.array_equal(part[0], ring)


def test_the_critical_score_is_the_one_that_alpha_of_the_simulations_reach():
    chance = Chance(np.arange(1.0, 10), 0.29)
    assert chance.outline_score == pytest.approx(0.7 * 8)
    assert Chance(np.arange(1.0, 10), 0.1 + 0.7).is_significant(3)  # a hair below 0.8


def areas_of(scores, xy, grid, frame):
    null = SimpleNamespace(
        places=samples(xy, 1),
        observed=(np.array([3.0, 5]), None),
        expected=lambda _: np.array([1.0, 2]),
    )
    simulated, log = (
        SimpleNamespace(highest=np.linspace(1, 25, 19), scores=np.array(scores, float)),
        Log(),
    )
    return risk_areas.significant_areas(simulated, null, grid, frame, 0.05, log), log


def test_an_area_is_outlined_at_seven_tenths_of_the_critical_score_and_must_pass_it():
    grid, frame = Grid(None, 0, 40, 1, 1, 80, 40), Frame(None, 1000)
    x, y = np.meshgrid(grid.x, grid.y)
    cones = [
        (peak - np.hypot(x - at, y - 20.5) / 2).clip(0) for at, peak in ((20.5, 9), (60.5, 4.9))
    ]
    scores, centres = sum(cones) ** 2, [(20.5, 20.5), (60.5, 20.5)]
    found, _ = areas_of(scores, centres, grid, frame)
    assert found.area_km2 == pytest.approx([np.pi * (2 * (9 - (0.7 * 25) ** 0.5)) ** 2], rel=0.01)
    assert found.cases.tolist() == [3]
    found, log = areas_of(scores.clip(0, 24), centres, grid, frame)
    assert len(found) == 0 and "0.1" in log.text


def test_cases_count_in_an_area_on_the_globe_in_any_turn():
    grid, scores = Grid(CRS(4326), -12, 42, 1, 1, 3, 3), np.pad([[900.0]], 1)
    found, _ = areas_of(scores, [(349.5, 40.5), (-10.5, 40.5)], grid, Frame(CRS(4326), 111_195))
    assert found.cases.tolist() == [8]


def test_ground_outside_the_study_area_has_no_score(monkeypatch):
    cases, controls = RNG(0).uniform(0, 9, (20, 2)), RNG(1).uniform(0, 100, (60, 2))
    results = spy.results(
        monkeypatch, import_module("kernel_density.core.api.relative_risk"), "simulate"
    )
    found = core.relative_risk(
        cases,
        controls,
        crs=None,
        radius=30,
        pixel_size=5,
        study_area=box(0, 0, 100, 100),
        extent=(-50, 0, 100, 100),
        simulations=3,
        alpha=0.5,
    )
    assert not results[0].scores[:, found.grid.x < 0].any() and results[0].scores[:, 10].any()


def test_controls_far_from_most_of_the_extent_are_still_enough():
    def risk(extent):
        return core.relative_risk(
            [(0, 0)], [(1, 1), (5, 2)], crs=None, radius=30, pixel_size=5, extent=extent
        )

    assert np.isfinite(risk((-5, -5, 5, 5)).values).all()
    with pytest.raises(KdeError, match="No control reaches"):
        risk((29, 25, 60, 60))


@pytest.mark.parametrize("weights", [[6, 10, 15], [0.06, 0.1, 0.15], [35, 21, 15]])
def test_weights_are_counted_in_their_greatest_common_unit(weights):
    counts = np.rint(np.multiply(weights, 100)).astype(int)
    assert (
        null_models._tallies(np.array(weights, float)).tolist()
        == (counts // np.gcd.reduce(counts)).tolist()
    )


def test_a_live_map_keeps_each_level_of_its_cloud_apart_by_sign(monkeypatch):
    monkeypatch.setattr(live, "_FEW_POINTS", 10)
    xy = RNG(0).uniform(0, 1000, (400, 2))
    weights = np.resize([1.0, -2.0], 400)
    cloud = live._Cloud(
        SimpleNamespace(samples=samples(xy, 1, weights), frame=Frame(None, 1)), QUIET
    )
    coarse = cloud.merged(600)
    assert len(coarse) == 8 and [
        coarse.weights.clip(0).sum(),
        coarse.weights.clip(max=0).sum(),
    ] == [200, -400]
    assert len(cloud.merged(0)) == 400


def test_a_live_map_doubts_only_the_automatic_radius_and_shows_negative_values():
    xy = np.vstack([RNG(0).uniform(0, 10, (20, 2)), RNG(0).uniform(9000, 9010, (20, 2))])
    (doubt,) = live.LiveMap(Features(xy, 40), None, None, QUIET).doubts
    assert "groups that are far apart" in str(doubt)
    mesh = np.stack(np.meshgrid([0.0, 9], [9.0, 0]), axis=-1)
    values = np.array([[-2, 1, 1], [1, 1, 1], [1, 1, 1]], np.float32)
    assert live._resampled(
        values, Grid(None, 0, 9, 3, 3, 3, 3), mesh, (3, 3), False
    ) == pytest.approx(values, abs=1e-5)


def test_on_the_globe_a_view_keeps_its_longitudes_and_shares_its_latitudes():
    assert live._shared((-170, 0, -160, 50), (185, 10, 195, 60), True) == (-170, 10, -160, 50)


def test_a_mean_in_a_study_area_is_not_weighed_by_its_cells():
    found = core.local_mean(
        [(20, 20), (30, 25)],
        [7, 7],
        crs=None,
        radius=40,
        pixel_size=10,
        study_area=Polygon([(0, 0), (57, 3), (4, 53)]),
    )
    assert set(found.values[np.isfinite(found.values)]) == {7}


def test_the_limits_of_a_mean_stay_as_they_are_if_no_float32_lies_between():
    assert local_mean._in_float32(1 + 5e-8, 1 + 7e-8) == (1 + 5e-8, 1 + 7e-8)
    low, high = local_mean._in_float32(0.7, 1.1)
    assert 0.7 <= low < 0.7 + 1e-7 and 1.1 - 2e-7 < high <= 1.1


def test_the_overlap_of_counts_is_that_of_their_densities_on_the_globe():
    xy, options = (
        [(0, 20), (3, 50), (2, 65)],
        {
            "radius": 2e6,
            "pixel_size": 2e5,
            "projection": Projection("geodesic"),
            "suspect_rows": "keep",
        },
    )
    counts, densities = (
        core.overlap(
            core.point_density(xy, groups=list("aab"), units=Units(value), **options), level=100
        )
        for value in ("count", "density")
    )
    assert counts.hr == pytest.approx(densities.hr, abs=1e-3) and counts.udoi == pytest.approx(
        densities.udoi, rel=1e-2
    )
    assert counts.phr.max() <= 1 and counts.ba.max() <= 1


def test_a_preview_keeps_the_weight_of_kernels_narrower_than_its_cells():
    choice = core.search_radius(RNG(0).uniform(0, 1000, (30, 2)), crs=None)
    cell = (np.ptp(choice.scene.samples.xy, axis=0).max() + 2 * choice.radius) / 360
    assert choice.preview(cell / 3, QUIET).sum() * cell**2 / 1e6 == pytest.approx(30, rel=1e-3)
