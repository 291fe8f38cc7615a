"""Every path of the planar engine, against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import brute

from kernel_density.core import Grid, Kernel, Projection, point_density
from kernel_density.core.engine import points as dispatch
from kernel_density.core.engine.convolution import Convolution
from kernel_density.core.engine.tile import Footprint, Sources

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
KERNELS = list(brute.SHAPES)
LAYOUTS = [
    "one",
    "scatter",
    "stack",
    "huge weight",
    "negative",
    "cancelling",
    "ring",
    "lattice",
    "outside",
]
FLOAT32 = 1.5e-7


def awkward(layout, rng, width, height, radius):
    count = 40
    xy, weights = rng.uniform(-0.1, 1.1, (count, 2)) * [width, height], np.ones(count)
    if layout == "one":
        return rng.uniform(0, 1, (1, 2)) * [width, height], np.ones(1)
    if layout == "stack":
        xy[5:] = np.round(xy[5].clip(0, [width, height])) + rng.choice([0, 0.25, 0.5])
    elif layout == "huge weight":
        weights[0] = 1e6
    elif layout == "negative":
        weights = rng.normal(size=count)
    elif layout == "cancelling":
        xy[20:], weights[20:] = xy[:20] + 0.05, -1
    elif layout == "ring":  # every rim meets in one cell
        turn = rng.uniform(0, 2 * np.pi, count)
        xy = np.column_stack([np.cos(turn), np.sin(turn)]) * radius * 0.999 + [
            width // 2 + 0.5,
            10.5,
        ]
    elif layout == "lattice":
        xy = np.round(xy) + 0.5
    elif layout == "outside":  # the raster sees only the kernels' tails
        xy[:, 0] = -0.8 * radius
    return xy, weights


def force(patch, path):
    """Make one method look free and the others dear."""
    if path == "chosen":
        return
    direct_cost = 1.0 if path == "direct" else 1e300
    patch.setattr(dispatch, "direct_cost", lambda *_: direct_cost)
    real = dispatch.sweep_cost
    patch.setattr(dispatch, "sweep_cost", lambda *args: real(*args) if path == "sweep" else np.inf)
    usable = lambda plan: path == "fft" and plan.step > 0.2 and plan.size < 2e6  # noqa: E731
    patch.setattr(Convolution, "cost", property(lambda plan: 0 if usable(plan) else np.inf))


@pytest.mark.parametrize("path", ["chosen", "direct", "sweep", "fft"])
@pytest.mark.parametrize("kernel", KERNELS)
@settings(max_examples=10)
@given(st.integers(0, 2**32), st.sampled_from([0, 1e-6, 1e-4, 1e-4, 1e-2]))
def test_tolerance_holds_on_awkward_input(path, kernel, seed, tolerance):
    rng = np.random.default_rng([seed, KERNELS.index(kernel)])
    width, height = rng.permutation([290, 30])  # across a tile border
    radius = rng.choice([1.3, 5, 17.7, 60, 150]) / (
        4 if kernel in ("gaussian", "exponential") else 1
    )
    xy, weights = awkward(rng.choice(LAYOUTS), rng, width, height, radius)
    radii = radius * rng.uniform(0.8, 1.1, len(xy)) if rng.random() < 0.25 else radius
    with pytest.MonkeyPatch.context() as patch:
        force(patch, path)
        surface = point_density(
            xy,
            weights=weights,
            crs=None,
            radius=radii,
            pixel_size=1,
            extent=(0, 0, width, height),
            kernel=kernel,
            tolerance=tolerance,
        )
        values = surface.values
    expected = brute.density(brute.centres(surface.grid), xy, radii, weights, kernel)
    assert np.abs(values - expected).max() <= max(tolerance, FLOAT32) * np.abs(expected).max()
    assert weights.min() < 0 or values.min() >= 0


@pytest.mark.parametrize("path", ["direct", "sweep", "fft"])
@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_shaped_kernels_on_oblong_cells(path, seed):
    rng = np.random.default_rng(seed)
    name, norm = rng.choice(KERNELS), rng.choice(["euclidean", *brute.UNIT_AREAS])
    ratio, angle = rng.choice([1, 1.5, 4]), rng.uniform(-200, 200)
    decay = rng.choice([0.4, 2, -0.2]) if name == "triangular" else 0
    xy, radius = rng.uniform(0, 100, (20, 2)), rng.uniform(4, 30)
    grid = Grid(None, -10, 110, 0.7, 1.3, 160, 90)
    with pytest.MonkeyPatch.context() as patch:
        force(patch, path)
        kernel = Kernel(name, norm, ratio, angle, decay)
        values = point_density(
            xy,
            crs=None,
            radius=radius,
            kernel=kernel,
            projection=Projection(template=grid),
            tolerance=1e-3,
        ).values
    expected = brute.density(brute.centres(grid), xy, radius, 1, name, norm, ratio, angle, decay)
    assert brute.error_of_peak(values, expected) <= 1e-3


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("step", [0.5, 1, 2])
@pytest.mark.parametrize("varied", [False, True])
def test_the_error_bound_covers_every_cell(kernel, step, varied):
    rng = np.random.default_rng(4)
    footprint = Footprint(Kernel(kernel), Kernel(kernel).reach(1e-14))
    radius = 24 / footprint.cut**0.7
    for _ in range(8):
        row, column = rng.uniform(20, 40, (2, 1)) + [[0, 9.3], [0, 0.4]]
        radii = radius * (rng.uniform(1, 1.2, 2) if varied else np.ones(2))
        plan = Convolution(
            Sources(row, column, np.array([1, 1e-3]), radii), (70, 70), footprint, step
        )
        rows, columns = np.indices((70, 70))
        expected = sum(
            peak * brute.SHAPES[kernel](np.hypot(rows - y, columns - x) / r)
            for peak, y, x, r in zip([1, 1e-3], row, column, radii)
        )
        error = np.abs(plan.estimate(lambda: None) - expected)
        assert (error <= plan.error_bound(lambda: None) + 1e-13).all()


@pytest.mark.parametrize("kernel", KERNELS)
def test_many_points_on_many_tiles(kernel):
    rng = np.random.default_rng(5)
    xy = np.concatenate([rng.normal(520, 30, (30_000, 2)), rng.uniform(0, 700, (10_000, 2))])
    surface = point_density(
        xy, crs=None, radius=30, pixel_size=1, extent=(0, 0, 700, 700), kernel=kernel
    )
    cells = rng.integers(0, 700, (2, 12))
    cells = np.column_stack(
        [cells, np.unravel_index(surface.values.argmax(), (700, 700)), [180, 511], [180, 512]]
    )
    shape = brute.SHAPES[kernel]
    distances = np.linalg.norm(brute.centres(surface.grid)[tuple(cells)][:, None] - xy, axis=-1)
    expected = 1e6 * shape(distances / 30).sum(axis=1) / (2 * np.pi * brute.moment(shape, 1) * 900)
    assert brute.error_of_peak(surface.values[tuple(cells)], expected) <= 1e-4


@pytest.mark.parametrize("path", ["direct", "sweep", "fft"])
@pytest.mark.parametrize("radius", [40, 150])
def test_empty_ground_is_exactly_zero_and_a_light_point_survives(path, radius, monkeypatch):
    force(monkeypatch, path)
    xy = np.array([[160.2, 160.7], [480.4, 170.1]])
    surface = point_density(
        xy, weights=[1e6, 1], crs=None, radius=radius, pixel_size=1, extent=(0, 0, 700, 330)
    )
    distances = np.linalg.norm(brute.centres(surface.grid)[:, :, None] - xy, axis=-1)
    assert not surface.values[distances.min(axis=-1) > radius + 2].any()
    light = surface.values[distances[..., 1] < 1].max()
    assert light == pytest.approx(3e6 / (np.pi * radius**2), rel=2e-3)


def test_a_million_points_on_one_spot():
    xy = np.full((1_000_000, 2), 0.37)
    surface = point_density(xy, crs=None, radius=20, pixel_size=1)
    expected = brute.density(brute.centres(surface.grid), xy[:1], 20, 1e6)
    assert brute.error_of_peak(surface.values, expected) <= 1e-4


@pytest.mark.parametrize("norm", brute.UNIT_AREAS)
@pytest.mark.parametrize("name", KERNELS)
def test_each_kernel_integrates_to_one(name, norm):
    kernel = Kernel(name, norm, 2.0, 33.0, 0.5 * (name == "triangular"))
    values = point_density([[0.3, 0.1]], crs=None, radius=50, pixel_size=1, kernel=kernel).values
    assert values.sum(dtype=float) / 1e6 == pytest.approx(1, abs=2e-3)
