"""Every path of the planar engine, against brute force."""

from itertools import product

import numpy as np
import pytest
from support import brute, spy

from kernel_density.core import Grid, Kernel, Projection, point_density
from kernel_density.core.engine import planar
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
POLYNOMIAL = ["quartic", "uniform", "triweight", "epanechnikov"]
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
        xy[:, 0] = 0.5 - 0.8 * radius
    return xy, weights


def force(patch, path, most_nodes=6e5):
    """Make one method look free. Returns a call that gives its share of the cells summed."""
    direct = spy.calls(patch, dispatch, "direct_sum")
    sweep = spy.calls(patch, dispatch, "sweep_sum")
    fft = spy.calls(patch, Convolution, "estimate")
    if path != "chosen":
        direct_cost, sweep_cost = dispatch.direct_cost, dispatch.sweep_cost
        dear = {name: 1e-9 if path == name else 1e9 for name in ("direct", "sweep")}
        patch.setattr(dispatch, "direct_cost", lambda *args: direct_cost(*args) * dear["direct"])
        patch.setattr(dispatch, "sweep_cost", lambda *args: sweep_cost(*args) * dear["sweep"])
        usable = lambda plan: path == "fft" and plan.step > 0.2 and plan.size < most_nodes  # noqa: E731
        patch.setattr(Convolution, "cost", property(lambda plan: 0 if usable(plan) else np.inf))

    def share():
        cells = {
            "direct": sum(np.prod(call[1]) for call in direct),
            "sweep": sum(np.prod(call[1]) for call in sweep),
            "fft": sum(np.prod(call[0].shape) for call in fft),
        }
        return cells.get(path, sum(cells.values())) / sum(cells.values())

    return share


def tolerances(path, kernel):
    """Those that the path can keep. A lattice is not exact, least of all at a corner."""
    if path != "fft":
        return [0, 1e-6, 1e-4, 1e-2][2 * (path == "sweep") :]
    return {0: [0.1], 1: [1e-2, 3e-2]}.get(Kernel(kernel).smoothness, [1e-4, 1e-3, 1e-2])


def is_served(path, kernel, layout):
    """A step is too sharp for a lattice, and weights that cancel leave no room for any error."""
    if path in ("chosen", "direct"):
        return True
    return layout != "cancelling" and (
        kernel in POLYNOMIAL if path == "sweep" else kernel != "uniform"
    )


AWKWARD = list(product(["chosen", "direct", "sweep", "fft"], KERNELS, LAYOUTS))


@pytest.mark.parametrize(
    ("path", "kernel", "layout"), [case for case in AWKWARD if is_served(*case)]
)
def test_tolerance_holds_on_awkward_input_across_tile_borders(path, kernel, layout, monkeypatch):
    assert share_of_a_right_sum(path, kernel, layout, monkeypatch) >= 0.5


@pytest.mark.parametrize(
    ("path", "kernel", "layout"),
    [
        ("fft", "uniform", "negative"),
        ("fft", "quartic", "cancelling"),
        ("sweep", "cosine", "scatter"),
    ],
)
def test_a_method_that_cannot_keep_the_tolerance_gives_way(path, kernel, layout, monkeypatch):
    assert share_of_a_right_sum(path, kernel, layout, monkeypatch) < 0.5


def share_of_a_right_sum(path, kernel, layout, monkeypatch):
    rng = np.random.default_rng(AWKWARD.index((path, kernel, layout)))
    (width, height), tolerance = rng.permutation([290, 30]), rng.choice(tolerances(path, kernel))
    sizes = {"fft": [60, 150], "sweep": [17.7, 60, 150]}.get(path, [1.3, 5, 17.7, 60, 150])
    radius = rng.choice(sizes) / (1 if Kernel(kernel).is_bounded else 4)
    xy, weights = awkward(layout, rng, width, height, radius)
    radii = radius * rng.uniform(0.8, 1.1, len(xy)) if rng.random() < 0.25 else radius
    share = force(monkeypatch, path)
    spy.read_at_centres(monkeypatch)
    monkeypatch.setattr(planar, "_tile_shape", lambda *_: (160, 160))
    jobs = spy.calls(monkeypatch, planar.PlanarField, "job")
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
    assert len(jobs) == 2 and expected.any()
    return share()


@pytest.mark.parametrize("path", ["direct", "sweep", "fft"])
@pytest.mark.parametrize("seed", range(20))
def test_shaped_kernels_on_oblong_cells(path, seed, monkeypatch):
    rng = np.random.default_rng(seed)
    name, norm = rng.choice(KERNELS), rng.choice(["euclidean", *brute.UNIT_AREAS])
    if path == "sweep":
        name, norm = rng.choice(POLYNOMIAL), "euclidean"
    elif (path, name) == ("fft", "uniform"):
        name = "quartic"
    ratio, angle = rng.choice([1, 1.5, 4]), rng.uniform(-200, 200)
    decay = rng.choice([0.4, 2, -0.2]) if name == "triangular" and path == "direct" else 0
    xy, radius = rng.uniform(0, 100, (20, 2)), rng.uniform(25 if path == "fft" else 4, 30)
    grid = Grid(None, -10, 110, 0.7, 1.3, 160, 90)
    share, kernel = force(monkeypatch, path, 3e6), Kernel(name, norm, ratio, angle, decay)
    tolerance = 1e-2 if path == "fft" and kernel.smoothness == 1 else 1e-3
    values = point_density(
        xy,
        crs=None,
        radius=radius,
        kernel=kernel,
        projection=Projection(template=grid),
        tolerance=tolerance,
    ).values
    expected = brute.density(brute.centres(grid), xy, radius, 1, name, norm, ratio, angle, decay)
    assert brute.error_of_peak(values, expected) <= tolerance and share() >= 0.5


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
def test_many_points_on_many_tiles(kernel, monkeypatch):
    monkeypatch.setattr(planar, "_tile_shape", lambda *_: (512, 512))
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
    assert len(list(surface.tiles())) == 4


@pytest.mark.parametrize("path", ["direct", "sweep", "fft"])
@pytest.mark.parametrize("radius", [40, 150])
def test_empty_ground_is_exactly_zero_and_a_light_point_survives(path, radius, monkeypatch):
    share = force(monkeypatch, path)
    xy = np.array([[160.2, 160.7], [480.4, 170.1]])
    surface = point_density(
        xy, weights=[1e6, 1], crs=None, radius=radius, pixel_size=1, extent=(0, 0, 700, 330)
    )
    distances = np.linalg.norm(brute.centres(surface.grid)[:, :, None] - xy, axis=-1)
    assert not surface.values[distances.min(axis=-1) > radius + 2].any()
    light = surface.values[distances[..., 1] < 1].max()
    assert light == pytest.approx(3e6 / (np.pi * radius**2), rel=2e-3) and share() >= 0.5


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
