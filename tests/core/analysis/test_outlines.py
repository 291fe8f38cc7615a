"""Outlines of a few cells that can be drawn on paper, and their way onto the map."""

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import Polygon, box
from support import earth

from kernel_density.core import Grid, KdeError
from kernel_density.core.analysis import outlines, seams, thresholds
from kernel_density.core.analysis.contours import Tracer
from kernel_density.core.geometry.polygons import rings_of
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.raster.blocks import Blocks


def blocks_of(values, grid=None):
    values = np.array(values, float, ndmin=2)
    return Blocks(
        grid or Grid(None, 0, 0, 1, 1, *values.shape[::-1]), lambda window: values[window.slices]
    )


def traced(values, threshold, size=1.0, rows=2, **more):
    grid = Grid(None, 0, 0, 1, 1, *values.shape[::-1])
    tracer = Tracer(grid, threshold, **more)
    for window in grid.windows(rows, grid.columns):
        part = values[window.slices]
        tracer.add(window, part, np.full(part.shape, size), np.nan_to_num(part).clip(0) * size)
    return tracer


def area(region):
    return sum(Polygon(rings[0], rings[1:]).area for rings in region.parts)


@pytest.mark.parametrize("threshold", [1.5, 6])
def test_the_volume_is_that_of_the_cells_and_of_the_slivers_at_the_threshold(threshold):
    values = np.pad(np.array([[0, 7, 1, 0], [8, 12, 9, 1], [1, 7, 0, 0], [0, 6.5, 0.5, 0]]), 2)
    tracer = traced(values, threshold, 3.0)
    (region,), inside = tracer.regions(), values >= threshold
    expected = 3 * (values[inside].sum() + threshold * (area(region) - inside.sum()))
    assert (tracer.volume, region.volume) == pytest.approx((expected, expected))
    assert region.peak_xy == (3.5, -3.5) and not region.is_cut
    falls = np.concatenate(
        [np.abs(np.diff(values, axis=n))[np.diff(inside, axis=n)] for n in (0, 1)]
    )
    assert tracer.rim == pytest.approx(threshold * 3 * len(falls))
    assert tracer.slope == pytest.approx(threshold * 3 * (1 / falls).sum() / 2)


def test_roughness_is_half_the_slivers_times_their_falls_and_below_zero_they_hold_nothing():
    values = np.pad(np.array([[8.0]]), 1)
    assert traced(values, 2).roughness == pytest.approx((2 * 0.75**2 - 1) * 8 / 2)
    sunk = traced(values - 4, -2)
    assert sunk.volume == sunk.regions()[0].volume == 4


@pytest.mark.parametrize(
    ("row", "poles", "is_cut"),
    [
        (0, (False, True), True),
        (0, (True, False), False),
        (4, (True, False), True),
        (4, (False, True), False),
        (2, (False, False), False),
    ],
)
def test_a_region_is_cut_by_the_top_or_the_bottom_unless_that_is_a_pole(row, poles, is_cut):
    values = np.zeros((5, 3))
    values[row, 1] = 1
    assert traced(values, 0.5, poles=poles).regions()[0].is_cut == is_cut


@pytest.mark.parametrize(
    ("top", "rows", "poles"), [(89.6, 179, [True, False]), (89.4, 179, [False, True])]
)
def test_an_edge_within_half_a_cell_of_a_pole_is_one(top, rows, poles):
    assert (
        list(outlines._tracer(Blocks(Grid(CRS(4326), 0, top, 1, 1, 9, rows), None), 1).poles)
        == poles
    )


def test_by_cells_an_outline_follows_their_corners_and_regions_join_across_strips_and_seam():
    values = np.array([[3, 0, 1, 0, 0, 2], [0, 0, 1, 0, 0, 0], [0, 0, 1, 0, 0, 0.0]])
    regions = traced(values, 0.5, by_cells=True, wraps=True).regions()
    assert sorted((each.volume, each.peak_xy) for each in regions) == [
        (3, (2.5, -0.5)),
        (5, (0.5, -0.5)),
    ]
    (column,) = (each for each in regions if each.volume == 3)
    assert Polygon(column.parts[0][0]).bounds == pytest.approx((2, -3, 3, 0), abs=1e-4)


def test_a_threshold_lies_midway_to_the_next_lower_value(log):
    close = 8 + np.array([0, 1, 2, 3]) / 1024
    raster = blocks_of([1, 2, 4, *close, -1])
    found, total = thresholds.find_thresholds(raster, [30, 81, 90, 100], "volume", log)
    assert found == [close[1:3].mean(), 6, 3, 0.5] and total == pytest.approx(7 + close.sum())
    assert "negative values" in log.warned and log.shares == [0, 0, 0.5]
    assert (
        thresholds.find_thresholds(blocks_of([0.25, 0.5]), [50], "peak", log)[0] == [0.25]
        and len(log.warnings) == 1
    )


@pytest.mark.parametrize(
    ("levels", "is_warned"), [([0.5, 1], True), ([0.5, 1.5], False), ([1], False)]
)
def test_levels_up_to_one_may_have_been_meant_as_shares(levels, is_warned, log):
    thresholds.find_thresholds(blocks_of([1, 2]), levels, "peak", log)
    assert ("If you meant 50%" in log.warned) == is_warned == bool(log.warnings)


def test_one_bad_level_is_refused():
    with pytest.raises(KdeError, match="not a list"):
        thresholds.checked_levels("5, inf", "value")
    with pytest.raises(KdeError, match="holds p-values"):
        outlines.trace_p_values(blocks_of([1]), [0.05, 1.5], "value", QUIET)


@pytest.mark.parametrize(
    ("level", "share", "is_warned"),
    [
        (50, 0.491, False),
        (50, 0.489, True),
        (50, 0.511, True),
        (2, 0.0239, False),
        (2, 0.0241, True),
    ],
)
def test_a_level_may_miss_by_a_percent_or_a_fifth_of_itself(
    level, share, is_warned, log, monkeypatch
):
    tracer = Tracer(Grid(None, 0, 0, 1, 1, 1, 1), 1, by_cells=True)
    tracer.volume = 1e4 * share
    monkeypatch.setattr(outlines, "trace_values", lambda *_: [tracer])
    outlines.trace_volumes(None, [level], [1], 1e4, log)
    assert bool(log.warnings) == is_warned


@pytest.mark.parametrize("level", [30, 50, 95])
def test_on_coarse_cells_an_outline_is_moved_to_within_a_thousandth_of_its_level(level):
    raster = blocks_of(np.exp(-((np.indices((21, 21)) - 10.2) ** 2).sum(axis=0) / 18))
    first, total = thresholds.find_thresholds(raster, [level], "volume", QUIET)
    (tracer,) = outlines.trace_volumes(raster, [level], first, total, QUIET)
    assert 100 * tracer.volume / total == pytest.approx(level, abs=2e-3 * min(level, 100 - level))


def polygons(parts):
    return sorted((Polygon(rings[0], rings[1:]) for rings in parts), key=lambda each: each.bounds)


def holed(west, east):
    return Polygon(box(west, 1, east, 5).exterior, [box(west + 0.2, 2, west + 0.4, 3).exterior])


@pytest.mark.parametrize(
    ("left", "west", "east", "spans"),
    [
        (170, 175, 180.5, [(-180, -179.5), (175, 180)]),
        (-190, -184, -175, [(-180, -175), (176, 180)]),
        (0, 15, 23, [(15, 20)]),
        (0, -2, 3, [(0, 3)]),
        (170, 172, 175, [(172, 175)]),
    ],
)
def test_an_outline_is_trimmed_to_its_raster_and_brought_within_180_degrees(
    left, west, east, spans
):
    raster, given = (
        Blocks(Grid(CRS(4326), left, 9, 1, 1, 20, 9), None),
        [rings_of(holed(west, east))],
    )
    (found,) = seams.on_the_map([given], raster, QUIET)
    assert [each.bounds[::2] for each in polygons(found)] == spans
    assert sum(len(rings) - 1 for rings in found) == (west != -2) and (found is given) == (
        east == 175
    )


@pytest.mark.parametrize(("right", "passes"), [(180 + 1e-12, False), (180.5, True)])
def test_a_raster_passes_180_degrees_by_more_than_rounding(right, passes):
    assert seams.passes_180(Blocks(Grid(CRS(4326), right - 9, 9, 1, 1, 9, 9), None)) == passes


@pytest.mark.parametrize(("unit", "metres"), [("m", 1), ("km", 1000)])
def test_a_projected_outline_is_parted_at_180_degrees_by_a_hair_unless_it_holds_a_pole(
    unit, metres
):
    crs = CRS(f"+proj=laea +lat_0=90 +lon_0=0 +R=6371000 +units={unit}")
    raster, size = (
        Blocks(Grid(crs, -2e6 / metres, 3e6 / metres, 1e6 / metres, 1e6 / metres, 4, 4), None),
        1e4 / metres,
    )
    across = Polygon(
        box(-size, 200 * size, size, 201 * size).exterior,
        [box(size / 4, 200.2 * size, size / 2, 200.4 * size).exterior],
    )
    beside, polar = box(size, 200 * size, 2 * size, 201 * size), box(-size, -size, size, size)
    found = seams.parted_at_180([[rings_of(each)] for each in (across, beside, polar)], raster)
    assert list(map(len, found)) == [2, 1, 1]
    west, east = polygons(found[0])
    assert (east.bounds[0] - west.bounds[2]) * metres == pytest.approx(2 * (0.01 + 0.011), rel=0.01)
    assert (
        len(east.interiors) == 1 and earth.moved([west.centroid.coords[0]], crs, 4326)[0, 0] < -179
    )


@pytest.mark.parametrize(("gap", "count"), [(4.2e5, 0), (3.8e5, 1)])
def test_a_spot_within_two_cells_of_a_curved_edge_is_warned_of(gap, count, log):
    disc = Blocks(Grid(CRS("+proj=ortho +R=6371000"), -7e6, 7e6, 1e5, 2e5, 140, 70), None)
    spot = Polygon(box(5e6, -1e4, 6371e3 - gap, 1e4).exterior, [box(5.1e6, -9, 5.2e6, 9).exterior])
    (found,) = seams.on_the_map([[rings_of(spot)]], disc, log)
    assert len(log.warnings) == count and polygons(found)[0].area == pytest.approx(
        spot.area, rel=1e-9
    )
