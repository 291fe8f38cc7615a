"""What the steps choose and say for polygons, streets and times, in a CRS of kilometres."""

from datetime import timedelta
from types import SimpleNamespace

import numpy as np
import pytest
from shapely.geometry import box
from support import brute, spy
from support.log import Log
from support.tiles import samples

from kernel_density.core import (
    Adaptive,
    Barriers,
    Grid,
    KdeError,
    Kernel,
    Network,
    RadiusRule,
    Units,
    network_density,
    point_density,
    space_time_density,
)
from kernel_density.core.crs.frame import Frame
from kernel_density.core.geometry.polygons import outline
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.model.line_kernel import LineKernel
from kernel_density.core.model.units import DAY
from kernel_density.core.network.cross_validation import Places
from kernel_density.core.pipeline import spreading, street_lixels, street_radius, timeline
from kernel_density.core.pipeline.step3_smooth import Smoothing
from kernel_density.core.samples.polygons import Shapes

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
IN_KM = {"crs": None, "units": Units(distance="km")}


def square(side):
    return Shapes(outline([box(0, 0, side, side)]), np.array([12.0]))


def piece_side(radius, side, cell, monkeypatch, tolerance=1e-4, rule=None):
    """All are in the CRS's unit, which is 4 m."""
    monkeypatch.setattr(spreading, "spread", lambda shapes, lattice, *_: lattice)
    scene = SimpleNamespace(
        frame=Frame(None, 4), area=None, barriers=rule and SimpleNamespace(rule=rule)
    )
    smoothing = Smoothing(samples([(0, 0)], 4.0 * radius), Kernel(), 4.0 * radius, tolerance)
    grid = Grid(None, 0, side, cell, cell, *[int(side / cell) + 1] * 2)
    return spreading.spread_for(
        square(side), scene, smoothing, grid, SimpleNamespace(feedback=QUIET, units=Units())
    ).cell_width


@pytest.mark.parametrize(
    ("radii_across", "more", "pieces"),
    [
        (1, {}, 57.7),
        (1, {"tolerance": 0}, 200),
        (1, {"tolerance": 0.1}, 8),
        (1, {"rule": "shortest"}, 12),
        (1, {"rule": "keep"}, 57.7),
        (20, {}, 500_000**0.5 / 20),
        (20, {"tolerance": 0}, 1e7**0.5 / 20),
        (100, {}, 20),
        (250, {}, 1e7**0.5 / 250),
        (700, {}, 8),
    ],
)
def test_the_pieces_to_a_radius_follow_the_tolerance_as_far_as_they_are_affordable(
    radii_across, more, pieces, monkeypatch
):
    assert 50 / piece_side(50, 50 * radii_across, 0.002, monkeypatch, **more) == pytest.approx(
        pieces, rel=0.01
    )


@pytest.mark.parametrize(
    ("radius", "side", "cell", "piece"),
    [
        (80, 99, 21.9, 21.9 / 2),
        (80, 99, 10, 10),
        (80, 99, 3.4, 6.8),
        (80, 99, 12.1, 6.05),
        (80, 99, 11.9, 11.9),
        (1, 99, 6, 2),
        (1, 8000, 6, 2),
        (1, 12_000, 6, 3),
    ],
)
def test_pieces_are_in_step_with_the_cells_and_a_third_of_one_under_a_narrow_kernel(
    radius, side, cell, piece, monkeypatch
):
    assert piece_side(radius, side, cell, monkeypatch, 0.1) == pytest.approx(piece)


def test_forty_million_pieces_are_the_limit(monkeypatch):
    assert piece_side(8, 6300, 1, monkeypatch) == 1
    with pytest.raises(KdeError, match="too small for polygons this large"):
        piece_side(8, 6350, 1, monkeypatch)


def test_a_lattice_has_a_cell_to_spare_and_what_lies_beyond_it_keeps_the_total():
    lattice = spreading.lattice_over(square(10), (-9, 2.5, 4.5, 99), (2, 3), (0.5, 0.25))
    assert lattice.bounds == (-3.5, -2.75, 6.5, 15.25)
    points, _ = spreading.spread(square(10), lattice, Frame(None, 4), None, QUIET)
    assert (points.weights.sum(), points.weights[-1]) == pytest.approx(
        (12, 12 * 0.35)
    ) and points.xy[-1].tolist() == [10, 10]
    assert spreading.covered_area(square(10), (20, 20, 30, 30)) < 1e-99


ROAD = [[(0, 0), (6, 0)], [(6, 0), (10, 0)]]
EVENTS = np.outer([2, 2.3, 2.9, 3.1, 6.5], [1, 0])


def on_road(log, lixel=None, **more):
    return network_density(
        EVENTS, Network(ROAD, lixel_length=lixel), feedback=log, **{**IN_KM, **more}
    )


def test_a_networks_raster_has_600_cells_across_and_a_hundredth_to_spare(log):
    grid = network_density(
        EVENTS, [[(0, 0), (10, 0), (10, 5)]], radius=9000, feedback=log, **IN_KM
    ).grid
    assert 0.01 <= grid.cell_width <= 0.02 and "hold 100% of" in log.text
    assert grid.bounds == pytest.approx((-0.1, -0.1, 10.1, 5.1), abs=1e-6)


def test_automatic_lixels_are_round_in_the_users_unit_and_never_too_many(log, monkeypatch):
    network_density(
        EVENTS * 1000,
        np.multiply(ROAD, 1000),
        crs=None,
        radius=110 * 0.3048 * street_lixels.CELLS_PER_RADIUS,
        units=Units(distance="ft"),
        feedback=log,
    )
    assert "up to 100 ft long" in log.text
    monkeypatch.setattr(street_lixels, "_DEFAULT_MOST_LIXELS", 90)
    on_road(log, radius=300)
    assert "Lixels: 50, up to 0.2 km long" in log.text


@pytest.mark.parametrize(
    ("lixel", "radius", "is_mean"),
    [(500, 900, False), (500, RadiusRule(), True), (20, RadiusRule(), False)],
)
def test_long_lixels_get_their_means_unless_both_lengths_were_given(lixel, radius, is_mean, log):
    found = on_road(log, lixel, radius=radius).lixels
    assert ("their mean density" in log.text) == is_mean
    assert np.allclose(found.density, 1000 * found.expected / found.length, rtol=1e-9) == is_mean


@pytest.mark.parametrize(("scale", "split_rule"), [(1, "continuous"), (0.01, "discontinuous")])
def test_cross_validation_is_asked_and_answered_in_the_crss_unit(
    scale, split_rule, log, monkeypatch
):
    asked, near = [], spy.calls(monkeypatch, Places, "of")
    monkeypatch.setattr(
        Places, "best_radius", lambda self, *given: asked.append(given) or (0.7 * scale, False)
    )
    given = {"radius": RadiusRule("likelihood"), "split_rule": split_rule, "feedback": log, **IN_KM}
    found = network_density(EVENTS[:3] * scale, np.multiply(ROAD, scale), **given)
    sigma = (np.var(EVENTS[:3, 0], ddof=1) / 2) ** 0.5 * 3 ** (-1 / 6) * scale
    assert found.radius == pytest.approx(700 * scale) and near[0][2] == pytest.approx(
        min(0.005, sigma / 20)
    )
    assert asked[0][2:4] == (split_rule == "continuous", pytest.approx(sigma * 7**0.5))


def test_a_pilot_along_a_road_sums_the_weights_magnitudes(log, monkeypatch):
    pilots, weights = (
        spy.results(monkeypatch, street_radius, "_pilot"),
        np.array([1, -2, 3, 1, 5.0]),
    )
    on_road(log, radius=1000, weights=weights, adaptive=Adaptive("abramson"))
    expected = (
        15 / 16 * brute.SHAPES["quartic"](np.abs(EVENTS[:, :1] - EVENTS[:, 0])) @ np.abs(weights)
    )
    assert pilots[0] == pytest.approx(expected, rel=1e-3)


def in_time(times, log=None, **more):
    xy = np.random.default_rng(0).uniform(0, 9, (len(times), 2))
    return space_time_density(
        xy, times, radius=9000, pixel_size=2000, feedback=log or Log(), **IN_KM, **more
    )


DAYS = [f"2024-03-{day:02}" for day in (1, 3, 4, 9, 21)]


@pytest.mark.parametrize("radius", [0.5, timedelta(days=3.5), np.timedelta64(84, "h")])
def test_a_time_radius_may_be_any_kind_of_length(radius, log):
    assert (
        in_time(DAYS, log, time_radius=radius, time_unit="weeks").time_radius == 0.5
        and "radius: 0.5 weeks" in log.text
    )


def test_bands_are_labelled_by_their_starts_in_utc():
    found = in_time(
        ["2024-03-01T02:00+02:00", "2024-03-02T02:00+02:00"], time_radius=1, time_step=1
    ).bands
    assert found.labels.astype(str).tolist() == [
        "2024-03-01T00:00:00.000",
        "2024-03-02T00:00:00.000",
    ]
    assert in_time(
        ["03:00", "09:00"], time_radius=12, time_step=12, time_unit="hours"
    ).bands.labels.tolist() == [timedelta(), timedelta(hours=12)]


@pytest.mark.parametrize(
    ("step", "is_warned"), [(2 * 7**0.5 * 0.99, False), (2 * 7**0.5 * 1.01, True), (99, False)]
)
def test_a_step_longer_than_the_quartic_radius_is_warned_of(step, is_warned, log):
    in_time(DAYS, log, time_radius=2, time_step=step, kernel="gaussian")
    assert ("step is longer" in log.warned) == is_warned


@pytest.mark.parametrize(
    ("times", "radius", "excess"),
    [
        (DAYS, 5, "19%"),
        (DAYS, 0.5, "100%"),
        (DAYS, 9.5, None),
        ([f"{day}T10:00" for day in DAYS], 5, None),
    ],
)
def test_dates_make_the_end_bands_too_high_by_the_kernels_share_of_a_day(
    times, radius, excess, log
):
    in_time(times, log, time_radius=radius, time_step=0.5)
    assert (f"about {excess} too high" in log.warned) if excess else "too high" not in log.warned


def test_beyond_the_events_a_share_is_at_least_a_twentieth_of_the_largest(log):
    kernel = LineKernel(Kernel("uniform"), 10)
    found = timeline._shares(np.array([-9.9, -6, 2, 30]), np.array([0.0, 8]), kernel, log)
    assert found == pytest.approx([0.02, 0.2, 0.4, 0.02]) and "after the last: 3." in log.warned
    assert timeline._shares(np.array([30.0]), np.array([0.0, 8]), kernel, log) == 1


@pytest.mark.parametrize("middle", [0, 5, 13.5])
def test_on_a_clock_the_spread_is_measured_round_the_mean(middle):
    hours, weights = np.array([-9, -1, 0.5, 1, 8]), np.array([1, -4, 3, 5, 1.0])
    expected = timeline._automatic_radius(
        hours * 3600,
        samples(np.zeros((5, 2)), 1, np.abs(weights)),
        timeline.Axis("moment", "none", None),
        Kernel(),
        None,
        QUIET,
    )
    found = timeline._automatic_radius(
        (hours + middle) % 24 * 3600,
        samples(np.zeros((5, 2)), 1, weights),
        timeline.Axis("moment", "day", None),
        Kernel(),
        None,
        QUIET,
    )
    assert found == pytest.approx(expected)


def test_the_automatic_radius_smooths_at_least_a_day_of_dates():
    assert in_time(DAYS[:1] * 40 + DAYS[1:2], kernel="gaussian").time_radius == pytest.approx(
        7**-0.5
    )


def test_a_band_is_divided_by_its_share_and_a_flat_kernel_includes_its_rim():
    line = timeline.Timeline(
        np.arange(3),
        np.array([0, 2, 4.0]) * DAY,
        LineKernel(Kernel("uniform"), 2 * DAY),
        "none",
        np.array([2 * DAY]),
        np.array([0.5]),
        None,
    )
    assert line.samples_at(0, samples(np.zeros((3, 2)), 1), DAY).weights.tolist() == pytest.approx(
        [0.5] * 3
    )


def test_a_surface_knows_its_cell_in_metres_and_what_a_value_adds_to_its_total():
    for value, amount in (("density", 0.25), ("count", 1)):
        found = point_density(
            [(0, 0)], crs=None, radius=900, pixel_size=50, units=Units(value, "ha", distance="km")
        )
        assert found.pixel_size == pytest.approx(50) and found._audit.row_amounts == pytest.approx(
            amount
        )
        assert "ADAPTIVE" not in found.tags


WALL = [[(0.5, -9), (0.5, 9)]]


@pytest.mark.parametrize(
    ("more", "holds_all", "said"),
    [
        ({}, True, ""),
        ({"weights": [0.5, -0.5]}, False, ""),
        ({"weights": [-0.5, -0.5]}, True, ""),
        ({"study_area": box(-9, -9, 9, 9)}, False, ""),
        ({"extent": (-9, -9, 9, 9)}, False, ""),
        ({"barriers": Barriers(WALL, rule="keep")}, True, "Barriers reflect"),
        ({"barriers": Barriers(WALL, rule="shortest")}, False, "go round the barriers"),
    ],
)
def test_a_raster_should_hold_all_the_weight_unless_something_may_take_it(
    more, holds_all, said, log
):
    found = point_density(
        [(0, 0), (5, 5)], radius=900, pixel_size=100, feedback=log, **IN_KM, **more
    )
    assert found._audit.holds_all == holds_all and said in log.text


@pytest.mark.parametrize(
    ("gap", "value", "is_warned"),
    [(2, "density", False), (3, "density", True), (3, "count", False)],
)
@pytest.mark.parametrize("way", [(1, 0), (-1, 0), (0, 1), (0, -1)])
def test_a_speck_of_the_area_is_hidden_if_no_centre_within_two_cells_is_inside(
    gap, value, is_warned, way, log
):
    x, y = np.multiply(way, 1 + gap) + 0.6
    area = box(-1, -1, 2, 2) | box(x - 0.05, y - 0.05, x + 0.05, y + 0.05)
    point_density(
        [(0.5, 0.5), (x, y)],
        crs=None,
        radius=9,
        pixel_size=1,
        study_area=area,
        units=Units(value),
        feedback=log,
    )
    assert ("50% of the data lies in parts" in log.warned) == is_warned
