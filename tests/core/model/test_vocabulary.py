"""Arrays, grids, kernels, units, options and messages, each against its plain definition."""

import math
import threading

import numpy as np
import pytest
from scipy import integrate
from support import brute
from support.log import Log

from kernel_density.core import (
    Adaptive,
    Cancelled,
    Grid,
    KdeError,
    Kernel,
    Network,
    RadiusRule,
    Units,
)
from kernel_density.core.model import arrays, checks, threads
from kernel_density.core.model.feedback import Stage, checkpoint, muted
from kernel_density.core.model.grid import Window
from kernel_density.core.model.line_kernel import LineKernel
from kernel_density.core.model.messages import Message, format_number, percent

RNG = np.random.default_rng(0)
GRID = Grid("EPSG:32633", 100, 900, 2, 3, 50, 70)


@pytest.mark.parametrize("count", [1, 7, 51_201, 60_000])
def test_bounds_and_probes_reach_the_extremes(count):
    xy = RNG.normal([5, -900], [1, 30], (count, 2))
    xy[0], xy[-1] = xy[0] - [9, 0], xy[-1] + [0, 400]
    assert (
        arrays.bounds_of(xy)
        == (*xy.min(axis=0), *xy.max(axis=0))
        == arrays.bounds_of(arrays.probes(xy))
    )


def test_probes_are_few_and_leave_no_place_far_from_one():
    xy = RNG.uniform([100, -50], [101, 950], (20_000, 2))
    probes = arrays.probes(xy)
    gaps = np.abs((xy[:500, None] - probes) / [1, 1000]).max(axis=2).min(axis=1)
    assert len(probes) <= 48**2 + 4 and gaps.max() <= 1 / 47


def test_index_helpers():
    assert np.array_equal(arrays.expand(np.array([2, 0, 3])), [[0, 0, 2, 2, 2], [0, 1, 0, 1, 2]])
    assert [(key, rows.tolist()) for key, rows in arrays.groups(np.array([5, 2, 5]))] == [
        (2, [1]),
        (5, [0, 2]),
    ]
    assert list(arrays.chunks(5, 2.9)) == [slice(0, 2), slice(2, 4), slice(4, 5)]
    assert list(arrays.chunks(2, 0.1)) == [slice(0, 1), slice(1, 2)]
    assert list(arrays.uneven_chunks(np.array([3, 3, 9, 1, 1]), 5)) == [
        slice(0, 2),
        slice(2, 3),
        slice(3, 5),
    ]
    assert arrays.mesh((0, 10, 2, 14), 2).tolist() == [[0, 10], [2, 10], [0, 14], [2, 14]]
    assert arrays.finite(np.array([[1, np.inf], [2, 3]])).tolist() == [[2, 3]]
    one = arrays.constant(4, 1)
    assert arrays.is_constant(one) and arrays.span(one) == (4, 4) and arrays.typical(one) == 4


def test_a_grid_and_its_windows_agree_on_every_centre():
    centres = brute.centres(GRID)
    assert GRID.bounds == (100, 690, 200, 900) and GRID.cells == 3500
    covered = np.zeros(GRID.shape)
    for window in GRID.windows(32, 20):
        part = GRID.part(window)
        assert np.array_equal(np.stack(np.meshgrid(part.x, part.y), -1), centres[window.slices])
        covered[window.slices] += 1
    assert (covered == 1).all()
    assert np.array_equal(GRID.locate(centres[[3, 69], [7, 0]]), [[3, 69], [7, 0]])
    assert GRID.window_around(np.array([4.7, 9.1]), np.array([3.0, 3.9]), 2) == Window(2, 1, 10, 5)


@pytest.mark.parametrize("norm", brute.UNIT_AREAS)
@pytest.mark.parametrize("name", brute.SHAPES)
def test_a_kernels_variance_is_that_of_its_shape(name, norm):
    kernel, shape = Kernel(name, norm), brute.SHAPES[name]
    x, y = (np.mgrid[:500, :500] + 0.5) / 500 * kernel.reach(1e-9)
    heights = shape(np.linalg.norm([x, y], brute.NORM_ORDERS[norm], axis=0))
    assert kernel.radius_per_sigma() == pytest.approx(
        np.average(x**2, weights=heights) ** -0.5, rel=3e-3
    )
    along = (brute.moment(shape, 0) / brute.moment(shape, 2)) ** 0.5
    assert kernel.quartic_radius(3, 1) == pytest.approx(3 * 7**0.5 / along)
    assert Kernel(name, norm, 4).narrow_radius(6) == pytest.approx(
        3 * 8**0.5 / kernel.radius_per_sigma()
    )


@pytest.mark.parametrize("name", ["gaussian", "exponential"])
def test_an_unbounded_kernel_reaches_the_height_asked_for(name):
    found = [brute.SHAPES[name](Kernel(name).reach(height)) for height in (0.5, 1e-5, 0)]
    assert found == pytest.approx([0.01, 1e-5, 1e-45], rel=1e-9, abs=0)


@pytest.mark.parametrize("name", brute.SHAPES)
def test_the_mass_along_a_line(name):
    shape, offsets = brute.SHAPES[name], np.array([-50, -1.2, 0, 0.4, 2.9])
    expected = [
        np.sign(to)
        * integrate.quad(shape, 0, min(abs(to) / 3, 1 if Kernel(name).is_bounded else 9))[0]
        for to in offsets
    ]
    assert LineKernel(Kernel(name), 3).mass(offsets) == pytest.approx(
        np.divide(expected, 2 * brute.moment(shape, 0)), abs=1e-6
    )


@pytest.mark.parametrize(
    ("make", "good", "bad"),
    [
        (lambda value: Kernel(axis_ratio=value), [0, 1, 100], [0.99, 100.1, -1]),
        (lambda value: Kernel(angle=value), [-720], [math.nan]),
        (lambda value: Kernel("triangular", decay=value), [-0.24, 100], [-0.25, 100.1]),
        (lambda value: Kernel(decay=value), [0], [0.5]),
        (lambda value: Adaptive("balloon", value), [None, 1], [0, 1.5]),
        (lambda value: RadiusRule(factor=value), [1e-9, 1e12], [0, 2e12]),
        (lambda value: Network([], snap_distance=value), [None, 0, 1], [-1]),
        (checks.require_tolerance, [0, 0.1], [-1e-9, 0.11, math.nan]),
        (Units().scale_to_one, [1e-9], [0, -1]),
    ],
)
def test_each_option_is_refused_just_beyond_its_range(make, good, bad):
    for value in good:
        make(value)
    for value in bad:
        with pytest.raises(KdeError):
            make(value)


@pytest.mark.parametrize(
    ("units", "points", "lines"),
    [
        (Units("raw"), "kernel sum", "kernel sum"),
        (Units("count", "ha"), "per cell", "m per cell"),
        (Units("probability", "mi2"), "probability per mi²", "probability per mi²"),
        (Units(area="acre"), "per acre", "ft/acre"),
    ],
)
def test_the_name_of_the_unit(units, points, lines):
    assert [str(units.label()), str(units.label(lines=True))] == [points, lines]


def test_numbers_are_shown_as_people_write_them():
    shown = {
        1234567.89: "1,234,568",
        -1234.5678: "-1,234.57",
        0.00012345678: "0.000123457",
        1500.0: "1,500",
    }
    shown.update(
        {
            100_000.0: "100,000",
            9e-5: "0.00009",
            1.9e-8: "1.9 × 10⁻⁸",
            9e14: "900,000,000,000,000",
            1.5e15: "1.5 × 10¹⁵",
            0.0: "0",
        }
    )
    assert {value: format_number(value) for value in shown} == shown
    assert [percent(share) for share in (0.12345, 0.98765, 0.99876, 1.00123, 1.01234)] == [
        "12.3%",
        "98.8%",
        "99.88%",
        "100.1%",
        "101%",
    ]
    assert Units(distance="ft").show(30.48) == "100 ft"
    assert str(Message("{a}; {b}", a=[12345, 0.5], b=Message("{c}", c="{x}"))) == "12,345, 0.5; {x}"


def test_stages_share_the_bar_and_a_muted_helper_can_only_be_cancelled():
    log = Log(cancel_at=0.5)
    checkpoint(Stage(log, 0.2, 0.7), 0.4)
    muted(log).warn(Message("unheard"))
    checkpoint(muted(log), 0.9)
    assert log.shares == pytest.approx([0, 0.4]) and not log.text
    log.progress(0.5)
    with pytest.raises(Cancelled):
        checkpoint(muted(log))


def test_threads_give_results_in_order_and_stop_soon_when_left(log, monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: 2)
    assert list(threads.in_threads(lambda item, _: -item, range(4), log)) == [0, -1, -2, -3]
    assert log.shares == [0, 0, 0.25, 0.5, 0.75]
    started, stopped = [], threading.Event()

    def work(item, check):
        started.append(item)
        try:
            while item:
                check()
        finally:
            item and stopped.set()

    results = threads.in_threads(work, range(100), log)
    next(results)
    results.close()
    assert len(started) <= 8 and (stopped.is_set() or started == [0])


def test_lengths_are_shown_as_people_write_them():
    shown = {
        495_681.3: "496 km",
        89.5898: "89.6 m",
        12.25: "12.25 m",
        12_500: "12.5 km",
        1645.112: "1,645 m",
    }
    assert {metres: Units().show(metres) for metres in shown} == shown
    assert Units(distance="ft").show(20 * 1609.344) == "20 mi"
