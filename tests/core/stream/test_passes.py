"""The pieces of a pass over batches: piles, the lattice and its bound, and the error of batches."""

from types import SimpleNamespace

import numpy as np
import pytest
from pyproj import CRS
from support import brute, spy
from support.tiles import GLOBE, QUARTIC, idle, lattice, samples

from kernel_density.core import Grid, Kernel
from kernel_density.core.crs.frame import Frame
from kernel_density.core.engine import stencils
from kernel_density.core.engine.tile import Footprint
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.model.messages import Message
from kernel_density.core.pipeline.step3_smooth import Smoothing
from kernel_density.core.radius.spread import weighted_quantile
from kernel_density.core.samples.features import Features
from kernel_density.core.samples.rows import Rows
from kernel_density.core.stream import batchwise, field, piles, spread, suspects
from kernel_density.core.stream import lattice as binning
from kernel_density.core.stream.lattice import Lattice
from kernel_density.core.stream.piles import CellPile, EvenPile

pytestmark = pytest.mark.usefixtures("numpy_alone")
RNG = np.random.default_rng
HALF_METRES = Frame(None, 0.5)


class Halves:
    """A source of two partitions, each of which is one batch of samples."""

    def __init__(self, every=None):
        self.parts, self.passes = every and [every.part(slice(n, None, 2)) for n in (0, 1)], 0

    def fold(self, work, feedback, memory=0):
        self.passes, self.memory = self.passes + 1, memory
        first, second = (work([part], idle) for part in self.parts)
        first.add(second)
        return held(first)


def held(value):
    return SimpleNamespace(ask=lambda question, feedback: question(value, feedback))


AS_THEY_ARE = SimpleNamespace(samples=lambda batches, tally: iter(batches))


def task_for(
    points, kernel="quartic", tolerance=1e-3, frame=HALF_METRES, area=None, at_centres=True
):
    smoothing = Smoothing(
        points, Kernel(kernel), float(points.radii[0]), tolerance, at_centres=at_centres
    )
    scale = SimpleNamespace(peaks=lambda some, *_: 3 * some.weights, per_cell=True)
    return batchwise.Task(
        AS_THEY_ARE, SimpleNamespace(frame=frame, area=area), smoothing, scale, None, 0, False
    )


def test_an_even_pile_keeps_the_number_of_rows_and_their_weight(monkeypatch):
    monkeypatch.setattr(piles, "_EVEN_PLACES", 500)
    pile = EvenPile()
    pile.take(np.zeros((9000, 2)), np.full(9000, -2.0))
    pile.take(np.ones((976, 2)), np.full(976, 5.0))
    assert len(pile.rows) == 2000 and pile.rows[:, 2:].sum(axis=0) == pytest.approx([9976, 22_880])
    pile.take(np.ones((24, 2)), np.full(24, 5.0))
    assert len(pile.rows) == 500 and pile.rows[:, 2:].sum(axis=0) == pytest.approx([10_000, 23_000])
    assert piles.evenly(np.array([1, 0.4, 2.6, 4]), 4).tolist() == [0, 2, 3, 3]


def test_a_pile_of_too_many_places_doubles_its_squares_until_they_are_few(monkeypatch):
    monkeypatch.setattr(piles, "_CELLS", 16)
    pile, other = CellPile(), CellPile(cell=0.25)
    pile.take(np.repeat(lattice(8, 4) - 1e5, 2, axis=0), np.full(64, -3.0))
    assert (len(pile.rows), pile.cell) == (64, 0)
    pile.take(np.full((1, 2), -1e5), np.ones(1))
    assert (len(pile.rows), pile.cell) == (8, 2) and pile.rows[:, 2:].sum(axis=0).tolist() == [
        65,
        193,
    ]
    pile.add(other)
    assert pile.cell == 2 and piles.cell_keys(np.array([(3.9, -0.1)]), 2).tolist() == [1 - 1j]


def chosen(radius=20.0, shape=(50, 60), points=1e9, negative=False, **more):
    grid, totals = (
        Grid(None, 0, 0, 2, 3, *shape[::-1]),
        SimpleNamespace(negative=negative, weighted_points=points),
    )
    return Lattice.for_stream(task_for(samples([(0, 0)], radius), **more), grid, totals)


@pytest.mark.parametrize(
    ("kernel", "radius"), [("quartic", 90), ("quartic", 12), ("gaussian", 4), ("gaussian", 60)]
)
def test_the_lattice_is_the_coarsest_whose_error_on_even_ground_leaves_room(kernel, radius):
    found, volume = chosen(radius, kernel=kernel), Kernel(kernel).plane_volume()
    height = 1e-4 * min(volume * radius**2 / 3000, 1)
    assert found.footprint == Footprint(
        Kernel(kernel), pytest.approx(Kernel(kernel).reach(height)), 1.5
    )
    assert (
        found.cut_height == pytest.approx(height * (kernel == "gaussian"))
        and found.radius == radius * found.stride
    )

    def is_enough(stride):
        return (
            stencils.errors(found.footprint, radius * stride * 1.0, 0.0).sum() * 1.5
            < 0.7e-3 * volume * (radius * stride) ** 2
        )

    assert is_enough(found.stride) and (found.stride == 1 or not is_enough(found.stride - 1))


def test_no_lattice_serves_few_points_a_wide_stencil_or_what_it_cannot_sum(monkeypatch):
    nodes = 3000 * chosen(12).stride ** 2
    assert (
        chosen(12).stride > 1
        and chosen(12, points=nodes / 4)
        and not chosen(12, points=nodes / 4 - 1)
    )
    assert not any([chosen(401), chosen(negative=True), chosen(area=True), chosen(frame=GLOBE)])
    assert (
        chosen(3.0, tolerance=0.1)
        and not chosen(3.0, tolerance=0.1, at_centres=False)
        and chosen(at_centres=False)
    )
    monkeypatch.setattr(binning, "_MOST_NODES", nodes // 6 - 1)
    assert not chosen(12) and Lattice(QUARTIC, 3, 9, 0).slab_cells == (nodes // 6 - 1) // 9


def on_lattice(points, tolerance, floor=0.0, cut_height=0.0):
    grid, source = Grid(None, 100, 50, 2, 3, 23, 14), Halves(points)
    plan = Lattice(Footprint(Kernel(), 1, 1.5), 3, 24.0, cut_height)
    totals = SimpleNamespace(magnitude=points.weights.sum())
    found = binning.sum_on_lattice(
        source, task_for(points, tolerance=tolerance), plan, totals, grid, floor, QUIET
    )
    assert source.memory == 12 * (13 * 3 + 1 + 2 * 19) * (22 * 3 + 1 + 2 * 27)
    apart = np.linalg.norm(brute.centres(grid)[:, :, None] - points.xy, axis=-1) / 16
    return found, 3 * 1.5 * brute.SHAPES["quartic"](apart) @ points.weights


def test_partitions_are_binned_apart_and_convolved_tile_by_tile(monkeypatch):
    monkeypatch.setattr(binning, "_TILE_NODES", 24)
    tiles = spy.calls(monkeypatch, binning, "_at_cells")
    points = samples(RNG(0).uniform((70, -20), (118, 80), (400, 2)), 8, RNG(1).uniform(1, 9, 400))
    found, expected = on_lattice(points, 1e-2)
    assert brute.error_of_peak(found, expected) < 1e-3 and not found[:, 19:].any()
    assert len(tiles) == 2 * 2 * 3 and tiles[0][2] == (60, 81)


@pytest.mark.parametrize("weight", [1e-6, 1e6])
def test_the_lattice_gives_way_just_when_its_bound_passes_the_tolerance(weight):
    """On a node, a stack is summed exactly, and its bound is the table's at every third node."""
    stack, errors = (
        samples([(121, 30.5)] * 2, 8, [weight] * 2),
        stencils.errors(Footprint(Kernel(), 1, 1.5), 24.0, 0.0),
    )
    bound = errors[1::3, ::3].max()
    for by, is_kept in ((0.98, False), (1.02, True)):
        assert (on_lattice(stack, by * bound)[0] is not None) == is_kept
        assert (
            on_lattice(stack, by * (bound + 0.01) / 0.99, cut_height=0.01)[0] is not None
        ) == is_kept
        assert (
            on_lattice(stack, by * bound / 50, floor=50 * 2 * weight * 4.5)[0] is not None
        ) == is_kept


def test_a_weight_is_added_at_its_nearest_node_unless_it_is_on_the_lattices_edge():
    at = np.array([(0.4, 3), (0.6, 0.6), (3, 0.4), (4.4, 6.4), (4.6, 3), (3, 6.6), (2.6, 1.4)])
    bins = binning._Bins(np.zeros((6, 8)), np.zeros((6, 8), np.float32))
    binning._bin(bins, samples(at[:, ::-1], 1, np.arange(1.0, 8)), np.zeros(2), np.ones(2), idle)
    assert {cell: bins.mass[cell] for cell in zip(*np.nonzero(bins.mass))} == {
        (1, 1): 2,
        (3, 1): 7,
        (4, 6): 4,
    }


@pytest.mark.parametrize(
    ("peaks", "floor", "tolerances"),
    [
        (1.7, 0, [0.05]),
        (1.9, 0, [0.05, 0.05 * 0.8 * 0.1 * 0.9 / 0.1]),
        (19, 9.9, [0.05, 0.05 * 0.8 * 0.99]),
        (19, 10.1, [0.05]),
        (99, 0, [0.05, 0]),
    ],
)
def test_batches_are_summed_again_if_their_errors_could_add_up_to_too_much(
    peaks, floor, tolerances, monkeypatch
):
    tried = []

    def summed(task, grid, tolerance, batches, check):
        tried.append(tolerance)
        return batchwise._Sum(np.array([-0.5, 0.1]), np.array([peaks / 2, 0]))

    monkeypatch.setattr(batchwise, "_sum", summed)
    points = samples(lattice(1, 2), 1)
    source = Halves(points)
    found = batchwise.sum_by_batches(
        source, task_for(points, tolerance=0.1), Grid(None, 0, 0, 1, 1, 5, 3), floor, QUIET
    )
    assert tried[::2] == pytest.approx(tolerances, rel=1e-4) and found.tolist() == [-1, 0.2]
    assert source.memory == 15 * 8 + 84e6


def test_a_batchs_error_lies_in_the_blocks_that_its_kernels_reach():
    grid, points = Grid(None, 0, 0, 1, 1, 200, 40), samples([(5, -20), (100, -21)], 6)
    task = task_for(points)
    assert batchwise._reached(task.scene, task.smoothing, grid) == (slice(0, 3), slice(0, 8))
    for other in (
        task_for(points, "gaussian"),
        task_for(points, area=True),
        task_for(points, frame=GLOBE),
    ):
        assert batchwise._reached(other.scene, other.smoothing, grid) == ()


def test_batches_are_gathered_and_a_warning_adds_up_their_counts(monkeypatch):
    monkeypatch.setattr(batchwise, "_POINTS", 4)
    parts = [samples(lattice(1, 2), 1, weights) for weights in (1.0, [2, 3], 1.0)]
    assert [each.weights.tolist() for each in batchwise.gathered(iter(parts))] == [
        [1, 1, 2, 3],
        [1, 1],
    ]
    found = batchwise._Sum(None, None)
    for message in (
        Message("{count} lost.", count=2),
        Message("Odd."),
        Message("{count} lost.", count=5),
        Message("Odd."),
    ):
        found.warn(message)
    assert list(map(str, found.warnings.values())) == ["7 lost.", "Odd."]


@pytest.mark.parametrize(
    ("sampled", "passes"), [(slice(None), 1), (slice(200), 2), (slice(-200, None), 2)]
)
@pytest.mark.parametrize("weights", [np.ones(3000), RNG(2).normal(0, 3, 3000)])
def test_a_streams_spread_takes_one_pass_unless_its_sample_misleads(sampled, passes, weights):
    xy = RNG(3).normal(0, 1, (3000, 2)) @ [(40, 9), (0, 20)] + (5000, 900)
    sizes, centre = np.abs(weights), np.array([5003.0, 898])
    order = np.argsort(np.hypot(*(xy - centre).T))
    sample = SimpleNamespace(rows=np.column_stack([xy, sizes, sizes])[order][sampled])
    totals = SimpleNamespace(
        weighted_bounds=(0, 0, 9e3, 9e3), moments=np.array([centre * 7]), magnitude=7
    )
    source, census = Halves(samples(xy, 1, weights)), held(SimpleNamespace(sample=sample))
    found, covariances = spread.measure_spread(
        source, AS_THEY_ARE, HALF_METRES, census, totals, 1e-4, True, QUIET
    )
    distances = np.hypot(*(xy - centre).T) / 2
    assert found.median_distance == pytest.approx(
        weighted_quantile(distances, sizes, 0.5), rel=1e-4
    )
    assert found.standard_distance == pytest.approx(np.average(distances**2, weights=sizes) ** 0.5)
    assert (
        covariances == pytest.approx(np.cov(xy.T / 2, aweights=sizes, ddof=0))
        and source.passes == passes
    )


def test_the_median_is_sought_within_three_standard_errors_of_a_samples():
    plan = spread._Plan(None, Frame(None, 1), (0, 0), None)
    for count, shares in ((900, (0.4, 0.6)), (4, (0.01, 0.99))):
        rows = np.column_stack([np.linspace((0, 0), (1, 0), count), np.full((count, 2), 5.0)])
        found = spread._likely_edges(
            plan, SimpleNamespace(sample=SimpleNamespace(rows=rows)), QUIET
        )
        assert found == pytest.approx(shares, abs=0.011)


def test_within_a_bin_the_median_is_interpolated():
    points = samples(np.outer([1, 2, 3, 4, 5], [2, 0]), 1, [1, 1, 1, 1, 6])
    totals = SimpleNamespace(weighted_bounds=(0, 0, 9, 9), moments=np.zeros((1, 2)), magnitude=1)
    census = SimpleNamespace(ask=lambda *_: (0.5, 1e6))
    found, _ = spread.measure_spread(
        Halves(points), AS_THEY_ARE, HALF_METRES, census, totals, 1, False, QUIET
    )
    assert found.median_distance == 3  # half the weight into a bin from 1 to 5


KM = CRS("+proj=merc +datum=WGS84 +units=km")


@pytest.mark.parametrize(
    ("bounds", "rows", "may"),
    [
        ((0, 0, 1, 50.5), "skip", True),
        ((0, 0, 49.5, 1), "skip", False),
        ((0, 0, 99, 99), "keep", False),
        ((0, 9e9, 1, 9e9), "keep", True),
    ],
)
def test_only_data_wider_than_50_km_or_off_the_map_may_hold_suspects(bounds, rows, may):
    assert suspects.may_hold_suspects(bounds, KM, SimpleNamespace(suspect_rows=rows)) == may


@pytest.mark.parametrize(("size", "half"), [(2, 35), (20, 60)])
def test_the_heart_is_three_median_distances_wide_and_a_digest_has_all_that_lies_outside(
    size, half
):
    pile, middle = EvenPile(), np.array([-700, 300])
    pile.take(
        middle + size * np.array([(-1, 0.1), (1, -0.1), (0.1, -1), (-0.1, 1), (0, 0)]), np.ones(5)
    )
    heart = suspects.Heart.of(pile, KM)
    assert (*heart.middle, heart.half) == pytest.approx((*middle, half))
    xy = np.vstack([middle + half * np.array([(0.99, -0.99), (-1.01, 0), (0, 1.01)]), [(5, 9e9)]])
    digest = suspects.Digest.of([Rows(Features(xy, 4), np.arange(1.0, 5))], heart, KM)
    assert [
        each.rows[:, 3].tolist() for each in (digest.sample, digest.fringe, digest.unplaced)
    ] == [[1], [2, 3], [4]]
    assert suspects.Heart(np.zeros(2), 9).lacks(np.array([(0.0, 0), (1, 2)])).tolist() == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("shape", "slab"),
    [((100, 400), (100, 400)), ((900, 150), (256, 150)), ((900, 9000), (64, 576))],
)
def test_slabs_fit_the_memory_and_begin_on_multiples_of_64(shape, slab):
    assert field._slabs(Grid(None, 0, 0, 1, 1, *shape[::-1]), 40_000)[0].shape == slab
