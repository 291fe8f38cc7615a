"""What a stream settles before it sums: its rows, its frame, its radius and its extent."""

from types import SimpleNamespace

import numpy as np
import pytest
from shapely.geometry import box
from support import earth, spy, streams
from support.log import Log
from support.streams import table_of

from kernel_density.core import Kernel, PointTable, Projection, Units, point_density
from kernel_density.core.crs.frame import Frame
from kernel_density.core.crs.globe import Globe
from kernel_density.core.crs.systems import WGS84
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.samples.features import Features
from kernel_density.core.stream import batchwise, cleaning, field, outline, spread, steps, suspects
from kernel_density.core.stream.partitions import Batch
from kernel_density.core.stream.piles import CellPile, EvenPile

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
XY = streams.towns(40)
COARSE = {"crs": 32633, "pixel_size": 150}
HEMISPHERE = Projection(target_crs="+proj=ortho +lon_0=13.4 +lat_0=52.5 +datum=WGS84")


@pytest.mark.parametrize(
    "settings",
    [
        {"radius": "arcgis_effective"},
        {"radius": "normal"},
        {"radius": 900, "kernel": Kernel(axis_ratio=0)},
        {"kernel": Kernel(axis_ratio=0)},
    ],
    ids=str,
)
def test_rules_and_shapes_follow_uneven_weights_as_in_memory(settings, tmp_path):
    weights = np.arange(len(XY)) % 7 + 0.25
    streams.assert_as_in_memory(table_of(tmp_path, XY, weights), XY, weights, **COARSE, **settings)


@pytest.mark.parametrize(
    ("settings", "passes"),
    [
        ({"radius": 900}, 1),
        ({}, 2),
        ({"radius": 900, "study_area": box(*(XY[0] - 2e4), *XY[0] + 2e4)}, 2),
    ],
)
def test_a_census_is_the_only_pass_unless_a_rule_or_an_area_needs_another(
    settings, passes, tmp_path, monkeypatch
):
    files = pytest.importorskip("kernel_density.core.stream.parquet").ParquetFiles
    folds = spy.calls(monkeypatch, files, "fold")
    point_density(table_of(tmp_path, np.tile(XY, (30, 1))), **COARSE, **settings)
    assert len(folds) == passes


def test_the_median_is_asked_for_far_within_the_tolerance(tmp_path, monkeypatch):
    """A peak goes as 1 / r², so it errs twice as much as the radius."""
    asked = spy.calls(monkeypatch, steps, "measure_spread")
    point_density(table_of(tmp_path, XY), tolerance=0.01, **COARSE)
    precision, with_covariances = asked[0][5:7]
    assert 0 < 2 * precision <= 0.01 / 10 and not with_covariances


def test_the_share_outside_the_area_is_of_the_weights_magnitudes(tmp_path):
    xy = np.add(streams.UTM, [(0, 0), (100, 0), (900, 0), (950, 0)])
    area, log = box(*(xy[0] - 50), *(xy[1] + 50)), Log()
    table = table_of(tmp_path, xy, [5, 1, -3, 1])
    point_density(table, study_area=area, radius=300, feedback=log, **COARSE)
    assert "40%" in log.text


def test_a_point_beyond_the_map_keeps_its_weight_behind_an_extent(tmp_path):
    xy = [(13.4, 52.5), (13.401, 52.501), (-170, -50)]
    found, _ = streams.assert_as_in_memory(
        table_of(tmp_path, xy),
        xy,
        projection=HEMISPHERE,
        suspect_rows="keep",
        pixel_size=200,
        radius=900,
        extent=(13.39, 52.49, 13.41, 52.51),
    )
    assert found.features_skipped == 0


def test_a_latitude_off_the_globe_is_skipped_though_no_row_is_suspect(tmp_path):
    xy = np.vstack([streams.towns(20, (24.9, 60.2), 0.02), [(24.9, 160.2)]])
    found, _ = streams.assert_as_in_memory(
        table_of(tmp_path, xy), xy, radius=900, pixel_size=200, suspect_rows="keep"
    )
    assert found.features_skipped == 1


def test_a_multipoint_keeps_its_points_inside_the_area():
    area = SimpleNamespace(covers=lambda xy, crs: xy[:, 0] < 5)
    features = Features(np.array([(1.0, 1), (9, 9)]), 1, np.zeros(2, int))
    rows = cleaning.Cleaner(None, False, area=area).rows(Batch(features, None))
    assert rows.xy.tolist() == [[1, 1]] and rows.used_count == 1


def test_weightless_points_have_a_say_in_the_working_crs_as_in_memory(tmp_path):
    xy = np.vstack([earth.around((13.4, 52.5), [(0, 0), (500, 300), (-400, 0)]), [(40, 50)] * 3])
    weights = [1, 2, 3, 0, 0, 0]
    streams.assert_as_in_memory(
        table_of(tmp_path, xy, weights),
        xy,
        weights,
        radius=900,
        pixel_size=200,
        suspect_rows="keep",
    )


def test_on_the_globe_the_extent_holds_the_gaussian_that_reaches_furthest(tmp_path):
    """Near the pole a kernel spans more longitude, so it is not the outermost point's."""
    xy = [(10.1, 0), (10.5, 75), (10.9, 1), (10.5, 60), (10.5, -2)]
    streams.assert_as_in_memory(
        table_of(tmp_path, xy),
        xy,
        radius=30_000,
        kernel="gaussian",
        pixel_size=30_000,
        projection=Projection("geodesic"),
        suspect_rows="keep",
    )


def test_the_outline_on_the_globe_has_those_that_reach_furthest_each_way():
    lonlat = np.array(
        [(10.05, 0), (10.2, 70), (10.8, 70.1), (10.95, 1), (10.5, 71), (10.5, -1), (10.5, 5)]
    )
    chosen = outline.outermost_on(Globe.of(WGS84), 100_000, lonlat)
    assert sorted(set(chosen.tolist())) == [0, 1, 2, 4, 5]


def census_of(rows):
    return SimpleNamespace(sample=SimpleNamespace(rows=np.array(rows, float)))


def test_the_sample_has_each_place_by_its_rows_and_none_without_weight(monkeypatch):
    census = census_of([(0, 0, 6, 1), (1, 0, 2, 50), (2, 0, 90, 0), (3, 0, 0, 1), (4, 0, 0, 1)])
    assert steps._even_sample(census)[:, 0].tolist() == [0, 0, 0, 1]
    monkeypatch.setattr(steps, "_SAMPLE", 2)
    assert steps._even_sample(census)[:, 0].tolist() == [0, 0]
    assert steps._even_sample(census_of([(7, 0, 1, 0)])).tolist() == [[7, 0]]


def test_the_heart_and_its_tallies_count_rows_and_not_weight():
    rows = np.array([(0, 0, 9, 1), (1e6, 0, 1, 500.0)])
    heart = suspects.Heart.of(SimpleNamespace(rows=rows), None)
    assert heart.middle.tolist() == [0, 0] and heart.half == 0.7 * suspects.NEAREST_SUSPECT
    standing = suspects._Standing(rows * [1, 1, 1, 0.5])
    assert standing.tally() == 10 and standing.weights.tolist() == [0.5, 250]


def test_a_verdict_spares_places_that_sort_after_all_of_its_own():
    rows = cleaning.BatchRows(Features(np.array([(5.0, 5), (9, 9)]), 2))
    keys = suspects.cell_keys(np.array([(5.0, 5)]), 0)
    suspects.Verdict(suspects.Heart(np.zeros(2), 1), 0, [(cleaning.OUTSIDE, keys)]).apply(rows)
    assert rows.xy.tolist() == [[9, 9]]


def test_exact_places_stay_exact_when_piles_are_joined():
    pile = CellPile()
    pile.take(np.array([(0.25, 0), (0.5, 0)]), np.ones(2))
    pile.add(EvenPile())
    pile.settle()
    assert len(pile.rows) == 2


def test_a_crowded_pile_starts_from_squares_of_a_hundred_thousandth_of_its_coordinates(monkeypatch):
    monkeypatch.setattr("kernel_density.core.stream.piles._CELLS", 2)
    pile = CellPile()
    pile.take(3e6 + np.array([(0, 0), (1, 1), (2, 2)]), np.ones(3))
    pile.settle()
    assert pile.cell == 16  # the power of two below 30


def test_the_likely_median_goes_by_weight_and_not_by_rows():
    rows = np.column_stack([np.arange(1000), np.zeros(1000), np.ones(1000), np.arange(1000) >= 500])
    plan = spread._Plan(None, Frame(None, 1), (0, 0), None)
    low, high = spread._likely_edges(plan, census_of(rows), QUIET)
    assert 650 < low < 750 < high < 850


@pytest.mark.parametrize("stretch", [(0.5, 30), (5, 30), (0.5, 7)])
def test_a_median_in_a_gap_is_midway_between_its_neighbours(stretch, tmp_path, monkeypatch):
    monkeypatch.setattr(spread, "_likely_edges", lambda *_: stretch)
    found = spy.results(monkeypatch, steps, "measure_spread")
    xy = np.outer([-20, -10, -2, -1, 1, 2, 10, 20], [1.0, 0])
    point_density(table_of(tmp_path, xy), crs=None, pixel_size=5)
    assert found[0][0].median_distance == pytest.approx(6)


@pytest.mark.parametrize(("suspect_rows", "skipped"), [("skip", 8), ("keep", 0)])
def test_rows_marked_absent_go_only_if_suspects_do(suspect_rows, skipped, tmp_path):
    marks = np.resize(["absent"] + ["present"] * 4, len(XY))
    table = PointTable(streams.write(tmp_path, XY, occurrenceStatus=marks))
    assert point_density(table, suspect_rows=suspect_rows, **COARSE).features_skipped == skipped


def test_the_peaks_of_batches_add_up_where_they_overlap(tmp_path, monkeypatch):
    """Each file is one batch of one point, whose kernel peaks at its weight."""
    monkeypatch.setattr(batchwise, "_POINTS", 1)
    asked = spy.results(monkeypatch, batchwise, "_heights")
    table = table_of(tmp_path, [(5, 5), (25, 5)], [0.25, -0.5])
    assert point_density(table, crs=None, radius=15, pixel_size=2, units=Units("raw")).values.any()
    assert asked[0] == pytest.approx((0.5, 0.75))


def test_a_later_slab_knows_the_peak_so_far_and_has_its_own_part_of_the_bar(tmp_path, monkeypatch):
    monkeypatch.setattr(field, "_SLAB_CELLS", 64 * 64)
    summed, log = spy.calls(monkeypatch, field, "sum_by_batches"), Log()
    table = table_of(tmp_path, [(20.5, 170.5), (20.5, 100.5)], [-4, 1])
    options = {"radius": 9, "pixel_size": 1, "extent": (0, 0, 64, 192), "units": Units("raw")}
    values = point_density(table, crs=None, feedback=log, **options).values
    assert values[[21, 91], 20] == pytest.approx([-4, 1]) and not values[128:].any()
    floors = [each[3] for each in summed]
    assert floors[0] == 0 and 0.8 * 4 < floors[1] == floors[2] < 4
    for slab, (*_, stage) in enumerate(summed):
        stage.progress(0), stage.progress(1)
        assert log.shares[-2:] == pytest.approx(0.15 + 0.85 * np.array([slab, slab + 1]) / 3)
