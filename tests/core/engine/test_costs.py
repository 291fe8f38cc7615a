"""An estimate of time is the work that its method does, counted, at a price for each kind.

A wrong estimate gives the right numbers by a method that may be a hundred times too slow.
"""

import math

import numpy as np
import pytest
from support import spy
from support.tiles import BALL, DEGREE, GLOBE, QUARTIC, idle, lattice, samples, sources

from kernel_density.core import Grid, Kernel
from kernel_density.core.engine import (
    accelerator,
    convolution,
    direct,
    fast_sweep,
    planar,
    segments,
    sphere,
    sphere_lines,
    stencils,
    sweep,
    zonal,
)
from kernel_density.core.engine.convolution import Convolution
from kernel_density.core.engine.tile import Footprint

pytestmark = pytest.mark.usefixtures("numpy_alone")
RNG = np.random.default_rng
FLAT = Footprint(Kernel(), aspect=2.0)  # reaches half as many rows as columns
GAUSSIAN = Footprint(Kernel("gaussian"), 3.0)


@pytest.mark.parametrize(
    ("count", "radius", "footprint", "dearer", "block"),
    [
        (40, 2.3, FLAT, 1, 1),
        (400_000, 2.3, FLAT, 1, 1),
        (6000, 6.3, QUARTIC, 1, 2),
        (3000, 14.3, FLAT, 1, 3),
        (1500, 20.3, QUARTIC, 1, 4),
        (300, 90.3, QUARTIC, 1, 8),
        (6000, 2.1, GAUSSIAN, 5, 1),
        (6000, 6.3, Footprint(Kernel(norm="maximum")), 5, 1),
    ],
)
def test_directly_each_sample_costs_its_box_and_each_team_one_more(
    count, radius, footprint, dearer, block
):
    shape = 72, 96
    some = sources(RNG(0).uniform(0, shape, (count, 2)), radius)
    reach, costs = np.array(footprint.reach(radius)), {}
    for side in (1, 2, 3, 4, 8):
        cells = np.minimum(np.floor(2 * reach) + side, shape).prod()
        blocks = 72 * 96 / side**2
        teams = max(blocks * (1 - math.exp(-count / blocks)), count / 16)  # Poisson occupancy
        evaluating = count * cells * dearer * direct._EVALUATE_NS
        costs[side] = evaluating + teams * cells * direct._ADD_NS + count * direct._POINT_NS
    assert direct._best_block(some, shape, footprint) == pytest.approx(
        (min(costs.values()), min(costs, key=costs.get))
    )


@pytest.mark.parametrize(("name", "power"), [("uniform", 0), ("quartic", 2)])
@pytest.mark.parametrize(("radius", "rows_met"), [(10, 10), (90, 30)])
def test_a_sweep_costs_each_row_that_a_sample_meets_and_each_rows_terms(
    name, power, radius, rows_met
):
    cost = sweep.sweep_cost(
        sources(lattice(5, 8), radius), (30, 50), Footprint(Kernel(name), aspect=2.0), 1
    )
    rows = 30 * (power + 1) * (sweep._ROW_NS + 4 * radius * sweep._COLUMN_NS)
    assert cost == pytest.approx(40 * rows_met * sweep._PAIR_NS[power] + rows)


@pytest.mark.parametrize(("count", "stacked"), [(50, 1.5), (40_000, 328.68)])
def test_a_sweep_is_ruled_out_by_the_rounding_of_its_largest_terms(count, stacked):
    some = sources(np.zeros((count, 2)), 10, -3.0)
    radii_across = (50 + 2 * 10) / 10
    rounding = 2 * stacked * 1e-15 * 3 * count * (1 + radii_across**2) ** 2
    costs = [sweep.sweep_cost(some, (30, 50), FLAT, rounding * by) for by in (0.999, 1.001)]
    assert np.isinf(costs).tolist() == [True, False]


@pytest.mark.parametrize(
    ("radius", "columns", "strip"), [(1, 100, 25), (1, 97, 25), (4, 500, 84), (9, 200, 200)]
)
def test_strips_are_equal_and_at_most_24_radii_wide(radius, columns, strip):
    assert fast_sweep._strip(radius, (7, columns)) == strip


@pytest.mark.parametrize(
    ("radius", "rows_met", "strips_met"), [(4, 4, 1 + 8 / 84), (90, 30, 1), (20, 20, 1.16)]
)
def test_a_compiled_sweep_costs_each_row_of_each_strip_that_a_sample_meets(
    radius, rows_met, strips_met
):
    cost = fast_sweep.cost(sources(lattice(5, 8), radius), (30, 500), FLAT, 1)
    each = fast_sweep._POINT_NS + rows_met * strips_met * fast_sweep._PAIR_NS
    assert cost == pytest.approx(40 * each + 30 * 500 * fast_sweep._CELL_NS)


@pytest.mark.parametrize(("count", "additions"), [(512, 512.25), (4096, 2050)])
def test_a_compiled_sweep_is_ruled_out_by_the_rounding_within_a_strip(count, additions):
    some, long = sources(np.zeros((count, 2)), 4, 3.0), Footprint(Kernel("triweight", axis_ratio=4))
    strip, half_width = fast_sweep._strip(2, (30, 500)), 2  # the long axis points north
    radii_from_middle = (strip / 2 + half_width) / half_width
    rounding = 2e-16 * (20 + additions) * 3 * count * (1 + radii_from_middle**2) ** 3
    costs = [fast_sweep.cost(some, (30, 500), long, rounding * by) for by in (0.9999, 1.0001)]
    assert np.isinf(costs).tolist() == [True, False]


@pytest.mark.parametrize("is_compiled", [False, True])
@pytest.mark.parametrize("radius", [20, np.geomspace(17, 30, 40)])
def test_a_lattice_costs_its_nodes_its_stencils_and_its_points(radius, is_compiled, monkeypatch):
    monkeypatch.setattr(accelerator, "loops", lambda: is_compiled or None)
    plan = Convolution(sources(lattice(5, 8), radius), (30, 50), FLAT, 1)
    rungs = list(plan._rungs())
    assert 0 <= plan.rungs - len(rungs) <= (len(rungs) > 1)
    shares = sum(len(peaks) for *_, peaks in rungs)
    binning = shares * convolution._POINT_NS / (3 if is_compiled else 1)
    each = (
        plan.size * convolution._RUNG_NS
        + np.prod(2 * np.array(plan.half)) * convolution._STENCIL_NS
    )
    assert plan.cost == pytest.approx(
        plan.size * convolution._NODE_NS + plan.rungs * each + binning
    )


@pytest.mark.parametrize("step", [4, 1, 1 / 3])
@pytest.mark.parametrize("radius", [21, [17, 29]])
def test_a_lattice_is_just_large_enough_that_no_kernel_wraps_round(step, radius, monkeypatch):
    monkeypatch.setattr(convolution.fft, "next_fast_len", lambda size, real: size)
    plan = Convolution(sources(lattice(1, 2), radius), (29, 49), FLAT, step)
    widest = max(each[0] for each in plan._rungs())
    needed = np.array(stencils.errors(FLAT, widest, plan.rung).shape) // 2
    assert (needed <= plan.half).all() and (plan.half <= needed * math.exp(2 * plan.rung) + 1).all()
    assert plan.stride == max(1, 1 / step) and plan.nodes == [28 / step + 3, 48 / step + 3]
    for first, nodes, half, size in zip(plan.origin, plan.nodes, plan.half, plan.lattice):
        assert half < first <= half + plan.stride
        assert 0 <= size - (first + nodes + half - 1) < plan.stride


@pytest.mark.parametrize(("largest", "per_octave"), [(1.9, 2), (40, 32)])
def test_neighbouring_radii_of_a_ladder_differ_by_about_a_node(largest, per_octave):
    plan = Convolution(sources(lattice(1, 2), [largest / 1.5, largest]), (9, 9), QUARTIC, 1)
    assert math.log(2) / plan.rung == pytest.approx(per_octave) and plan.mean_error() == 0


@pytest.mark.parametrize(("copies", "step"), [(1, 0.5), (9, 2)])
def test_the_error_in_a_crowd_is_its_density_times_the_error_of_one(copies, step):
    """Of eight blocks, 30% of the points are in the lightest, and the next holds the tercile."""
    counts, weights = [96, 96, 96, 48, 156, 156, 156, 156], [1, 1, 1, -5, 9, 9, 9, 9]
    corners = np.repeat(lattice(2, 4, 20), np.multiply(counts, copies), axis=0)
    at, peaks = (
        corners + RNG(0).uniform(0, 20, corners.shape),
        np.repeat(weights, np.multiply(counts, copies)),
    )
    plan = Convolution(sources(at, np.resize([8, 12], len(at)), peaks), (40, 80), QUARTIC, step)
    per_node = 48 * 5 * copies / (20 / step) ** 2
    assert plan.crowd_error() == pytest.approx(
        per_node * stencils.errors(QUARTIC, 10 / step, 0.0).sum()
    )


@pytest.mark.parametrize("dearer", [0.99, 1.01])
def test_segments_become_points_if_those_cost_less_than_their_boxes(dearer, monkeypatch):
    some, points = (
        sources(lattice(2, 2, 9) + 20, 12, halves=(1, 2)),
        spy.calls(monkeypatch, segments, "sum_points"),
    )
    box = (2 * (6 + 1) + 1) * (2 * (12 + 2) + 1)
    monkeypatch.setattr(segments, "_POINT_NS", dearer * box * segments._POLYNOMIAL_PAIR_NS / 3)
    segments.sum_segments(some, (60, 70), FLAT, 1e9, idle)
    assert [len(call[0]) for call in points] == [12] * (dearer < 1)


@pytest.mark.parametrize(
    ("kernel", "radius", "halves", "seconds"),
    [
        (Kernel(), 9, None, 1e-7),
        (Kernel(), [9, 10], None, 5e-7),
        (Kernel("cosine"), 9, None, 3e-8),
        (Kernel(norm="maximum"), 9, None, 3e-8),
        (Kernel(), 9, (1, 1), 5e-7),
        (Kernel("epanechnikov"), 9, (1, 1), 2e-5),
    ],
)
def test_what_numba_saves_for_each_sample(kernel, radius, halves, seconds):
    some = samples(lattice(1, 2), radius, halves=halves)
    assert planar._saving(some, kernel, 5) == pytest.approx(2 * seconds, abs=0, rel=1e-9)
    assert planar._saving(some, kernel, 500) == pytest.approx(
        2 * (seconds if np.isscalar(radius) else 2e-6), abs=0, rel=1e-9
    )


@pytest.mark.parametrize(("radius", "cells"), [(0.05, 25), (0.5, 600)])
def test_what_numba_saves_on_the_globe(radius, cells, monkeypatch):
    asked, some = (
        spy.calls(monkeypatch, accelerator, "consider"),
        samples(lattice(1, 2, 0.01), np.array([1, 1.1]) * radius * DEGREE),
    )
    for tolerance in (1e-2, 1e-9):
        field = sphere.SphereField(
            some, some.weights, Grid(None, 0, 0, 0.02, 0.01, 20, 30), BALL, Kernel(), tolerance
        )
        assert not field.is_swept
    assert asked == [(pytest.approx(2 * cells * 1e-8, abs=0, rel=1e-6),)]


def tracks(radius=30_000, footprint=GAUSSIAN, stray=50.0):
    lines = samples([(3, 60), (4, 60)], radius, [2, -5], halves=[(0.1, 0.02), (-0.01, -0.04)])
    return lines, sphere_lines._Sum(GLOBE, footprint, radius, stray, False)


@pytest.mark.parametrize(("columns", "rows"), [(900, 900), (11, 13)])
@pytest.mark.parametrize("budget", [0, 0.1])
def test_on_the_globe_chords_and_points_each_cost_the_cells_that_they_reach(
    columns, rows, budget, monkeypatch
):
    monkeypatch.setattr(sphere_lines, "_CHORD_NS", 1e4)
    (lines, what), grid = tracks(), Grid(None, 0, 70, 0.05, 0.02, columns, rows)
    sideways = np.degrees(np.arcsin(np.sin(np.radians(0.9)) / 0.5))
    cells = min(2 * sideways / 0.05 + 1, columns) * min(2 * 0.9 / 0.02 + 1, rows)
    cost, method = sphere_lines._direct_method(lines, grid, what, budget)
    if budget:
        pieces = sphere_lines._piece_counts(lines, what, budget / 2).sum()
        assert cost == pytest.approx(3 * pieces * cells * sphere_lines._POINT_NS, rel=1e-3)
    else:
        assert method is sphere_lines._exactly
        assert cost == pytest.approx(
            sphere_lines._chord_counts(lines, what).sum() * cells * 1e4, rel=1e-3
        )


@pytest.mark.parametrize("refinement", [1, 3])
def test_a_zonal_lattice_costs_the_stencils_that_it_makes_and_its_points(refinement, monkeypatch):
    lines, grid = tracks()[0], Grid(None, 2, 60.2, 0.05, 0.04, 40, 6)
    plan = zonal.ZonalLattice(lines, grid, GLOBE, GAUSSIAN, refinement)
    stencil_nodes = sum(2 * plan.upwards * 2 * half * refinement for half in plan.sideways)
    products = stencil_nodes * plan.nodes.columns / refinement
    points = 3 * (math.ceil(0.2 / 0.05 * refinement / 3) + math.ceil(0.08 / 0.04 * refinement / 3))
    assert plan.cost == pytest.approx(
        stencil_nodes * zonal._STENCIL_NS + products * zonal._PRODUCT_NS + points * zonal._POINT_NS,
        rel=1e-9,
    )
