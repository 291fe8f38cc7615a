"""The compiled loops against brute force, and when they are loaded."""

import os
import sys

import numpy as np
import pytest
from pyproj import CRS
from support import brute, earth, spy
from support.tiles import QUARTIC, idle, lattice, sources

from kernel_density.core import Grid, Kernel, Projection, line_density, point_density
from kernel_density.core.engine import accelerator, fast_sweep, segments
from kernel_density.core.engine.convolution import Convolution
from kernel_density.core.engine.index import BlockIndex
from kernel_density.core.engine.tile import Footprint, Sources

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
POLYNOMIAL = ["uniform", "epanechnikov", "quartic", "triweight"]


@pytest.fixture
def loops(monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setenv("KDE_NUMBA", "1")
    assert accelerator.loops() is not None
    return accelerator.loops()


@pytest.mark.parametrize("name", POLYNOMIAL)
@pytest.mark.parametrize(
    ("radius", "ratio", "angle"), [(1.7, 1, 0), (6, 1, 0), (9, 3, 35), (70, 1, 0)]
)
def test_the_sweep_across_strips_with_any_radii_and_weights(name, radius, ratio, angle, loops):
    rng, shape = np.random.default_rng(1), (40, 333)
    at = rng.uniform([-9, -9], [49, 342], (1500 if radius > 9 else 60, 2))
    weights, radii = rng.normal(0, 1, len(at)), radius * rng.uniform(0.6, 1, len(at))
    footprint, sources = (
        Footprint(Kernel(name, axis_ratio=ratio, angle=angle)),
        Sources(*at.T, weights, radii),
    )
    chords = fast_sweep.on_plane(sources, shape, footprint)
    found = fast_sweep.add_up(loops, sources, shape, POLYNOMIAL.index(name), chords, lambda: None)
    cells = np.stack(np.meshgrid(np.arange(333.0), -np.arange(40.0)), axis=-1)
    volumes = 2 * np.pi * brute.moment(brute.SHAPES[name], 1) * radii**2 / 1e6
    expected = brute.density(
        cells, at[:, ::-1] * [1, -1], radii, weights * volumes, name, ratio=ratio, angle=angle
    )
    assert brute.error_of_peak(found, expected) < 1e-6
    assert np.array_equal(found == 0, expected == 0)


def test_a_million_in_one_place_keep_the_tolerance_and_spare_a_lone_neighbour(loops, monkeypatch):
    monkeypatch.setattr(Convolution, "cost", np.inf)
    swept, xy = spy.calls(monkeypatch, loops, "sweep_rows"), [(30.3, 30.1), (80.2, 30.4)]
    surface = point_density(
        np.repeat(xy, [10**6, 1], 0), crs=None, radius=4, pixel_size=1, tolerance=1e-6
    )
    expected = brute.density(brute.centres(surface.grid), np.array(xy), 4, np.array([1e6, 1]))
    np.testing.assert_allclose(surface.values, expected, rtol=1e-5, atol=1e-8 * expected.max())
    assert swept and not surface.values[expected == 0].any()


@pytest.mark.parametrize("name", POLYNOMIAL)
def test_segments_long_and_tiny(name, loops, monkeypatch):
    summed, rng = spy.calls(monkeypatch, loops, "add_segments"), np.random.default_rng(2)
    monkeypatch.setattr(segments, "_POINT_NS", 1e9)
    lines = (
        rng.uniform(0, 90, (12, 1, 2))
        + rng.normal(0, 1, (12, 2, 2)) * np.geomspace(1e-6, 30, 12)[:, None, None]
    )
    weights = 1 / np.linalg.norm(lines[:, 0] - lines[:, 1], axis=1)
    surface = line_density(lines, weights=weights, crs=None, radius=14, pixel_size=3, kernel=name)
    expected = brute.line_density(
        brute.centres(surface.grid).reshape(-1, 2)[::5], lines, 14, weights, name
    )
    assert brute.error_of_peak(surface.values.ravel()[::5], expected) < 1e-5 and summed


@pytest.mark.parametrize(
    ("place", "is_swept"), [((20, 0), True), ((180, -65), True), ((0, 89), False)]
)
def test_small_kernels_on_the_globe(place, is_swept, loops, monkeypatch):
    swept, rng = spy.calls(monkeypatch, loops, "sweep_rows"), np.random.default_rng(3)
    xy, radii = earth.around(place, rng.normal(0, 1500, (30, 2))), rng.uniform(2000, 4000, 30)
    grid = Grid(CRS(4326), place[0] - 0.1, place[1] + 0.04, 0.004, 0.002, 50, 40)
    values = point_density(xy, radius=radii, projection=Projection(template=grid)).values
    cells = np.broadcast_arrays(*np.moveaxis(brute.centres(grid)[..., None, :], -1, 0), *xy.T)
    shares = earth.GEOD.inv(*cells)[2] / radii
    expected = (brute.SHAPES["quartic"](shares) * 3e6 / np.pi / radii**2).sum(axis=-1)
    assert bool(swept) == is_swept and brute.error_of_peak(values, expected) < 1e-5


@pytest.fixture
def fresh(monkeypatch):
    """A process in which nothing has run yet."""
    monkeypatch.delenv("KDE_NUMBA")
    for name, value in {"loops": None, "tried": False, "runs": 0}.items():
        monkeypatch.setattr(accelerator._State, name, value)
    monkeypatch.setattr(accelerator, "find_spec", lambda name: name)
    return monkeypatch


@pytest.mark.parametrize(
    ("runs", "is_cached", "saving", "is_loaded"),
    [
        (1, True, 0.5, False),
        (1, True, 2, True),
        (1, False, 2, False),
        (1, False, 20, True),
        (2, False, 0.1, True),
        (9, True, 0.001, False),
    ],
)
def test_a_first_run_loads_numba_only_if_that_pays(runs, is_cached, saving, is_loaded, fresh):
    fresh.setattr(accelerator, "import_module", lambda *_: sys)
    fresh.setattr(accelerator, "_is_cached", lambda: is_cached)
    for _ in range(runs):
        point_density([(0, 0)], crs=None, radius=1)
    assert accelerator.consider(saving) == is_loaded


@pytest.mark.parametrize("error", [ImportError, SystemError, TypeError])
def test_a_broken_numba_is_tried_once_and_passed_over_quietly(error, fresh, log):
    def broken(*_):
        raise error

    fresh.setattr(accelerator, "import_module", broken)
    fresh.setenv("KDE_NUMBA", "1")
    tries, xy = spy.calls(fresh, accelerator, "import_module"), np.array([(0.0, 0), (5, 3)])
    surface = point_density(
        xy, crs=32633, radius=9, pixel_size=1, feedback=log, projection=Projection("planar")
    )
    assert (
        brute.error_of_peak(surface.values, brute.density(brute.centres(surface.grid), xy, 9))
        < 1e-4
    )
    assert len(tries) == 1 and "numba" not in log.text


def test_with_nowhere_to_cache_it_a_loop_is_compiled_all_the_same(loops):
    scope = {}
    exec("def double(values): values[0] *= 2", scope)  # numba finds no folder for what has no file
    values = np.ones(1)
    loops._compiled(loops._FLAT)(scope["double"])(values)
    assert values[0] == 2


def spread_by_formula(shape, at, weights):
    """Each point gives its nine nodes the weights of quadratic interpolation."""
    apart = [np.arange(side) - np.rint(place)[:, None] for side, place in zip(shape, at.T)]
    down, across = (
        np.select([each == -1, each == 0, each == 1], [t * (t - 1) / 2, 1 - t * t, t * (t + 1) / 2])
        for each, t in zip(apart, (at - np.rint(at)).T[:, :, None])
    )
    return np.einsum("n,ni,nj->ij", weights, down, across)


def test_points_are_spread_over_nodes_and_those_too_near_the_edge_are_left_out(loops):
    rng, shape = np.random.default_rng(4), (70, 23)
    at, weights = rng.uniform(-1, np.add(shape, 1), (3000, 2)), rng.normal(0, 1, 3000)
    on = ((at > 0.5) & (at < np.subtract(shape, 1.5))).all(axis=1)
    expected, nearest = spread_by_formula(shape, at[on], weights[on]), np.zeros(shape)
    np.add.at(nearest, tuple(np.rint(at[on]).astype(int).T), weights[on])
    spread, binned, mass = np.ones(shape), np.ones(shape), np.ones(shape, np.float32)
    loops.spread(spread, *at[on].T, weights[on])
    origin, scale = np.array([300.0, -70]), np.array([0.25, -2])
    loops.bin_points(
        binned, mass, np.empty((3000, 3)), at[:, ::-1] / scale + origin, weights, origin, scale
    )
    for found, wanted in ((spread, expected), (binned, expected), (mass, nearest)):
        np.testing.assert_allclose(found - 1, wanted, atol=1e-5)


def test_the_index_has_the_same_blocks_either_way(loops, monkeypatch):
    xy = np.random.default_rng(5).uniform((-200, -700), (700, 300), (5000, 2))
    sorted_, grid = (
        spy.calls(monkeypatch, loops, "sort_into_blocks"),
        Grid(None, 10, 20, 2, 3, 190, 130),
    )
    compiled = BlockIndex(xy, grid, (10, 25))
    monkeypatch.setenv("KDE_NUMBA", "0")
    plain = BlockIndex(xy, grid, (10, 25))
    assert len(sorted_) == 1 and compiled.starts.tolist() == plain.starts.tolist()
    assert compiled.order.tolist() == plain.order.tolist()


def test_segments_on_oblong_cells_in_batches_and_one_of_no_length(loops, monkeypatch):
    footprint = Footprint(Kernel(), aspect=1.7)
    lines = sources(
        [(9.3, 11.1), (3, 20), (14.2, 7.7)], 6.5, [1, 2, -3], [(1, -2), (0.5, 0), (0, 0)]
    )
    compiled = segments._exact_sum(lines, (20, 30), footprint, (11, 18), idle)
    monkeypatch.setenv("KDE_NUMBA", "0")
    plain = segments._exact_sum(lines.take(np.arange(2)), (20, 30), footprint, (11, 18), idle)
    point = brute.SHAPES["quartic"](np.hypot(*((lattice(20, 30) - (14.2, 7.7)) * (1.7, 1)).T) / 6.5)
    assert compiled == pytest.approx(plain - 3 * point.reshape(20, 30), abs=1e-12)


def test_rounding_leaves_no_negative_value_under_positive_weights(loops):
    some = sources([(4, 10), (4, 20)], 10 * (1 - 1e-11), [1e9, 0])
    chords = fast_sweep.on_plane(some, (9, 90), QUARTIC)
    assert fast_sweep.add_up(loops, some, (9, 90), 2, chords, idle).min() == 0


def test_machine_code_counts_as_cached_only_if_it_is_newer_than_its_source(tmp_path, monkeypatch):
    monkeypatch.setattr(accelerator, "__file__", str(tmp_path / "accelerator.py"))
    (tmp_path / "loops.py").touch()
    (tmp_path / "__pycache__").mkdir()
    found = [accelerator._is_cached()]
    for name, time in (("old", 1e9), ("new", 3e9)):
        file = tmp_path / "__pycache__/loops.{}.py{}{}.nbi".format(name, *sys.version_info)
        file.touch()
        os.utime(file, (time, time))
        found.append(accelerator._is_cached())
    assert found == [False, False, True]
