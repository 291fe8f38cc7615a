"""A PointTable of files gives what the same points give in memory."""

import json
import tracemalloc

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import LineString, MultiPoint, Point, box
from support import brute
from support.log import Log
from support.spy import calls
from support.streams import UTM, assert_as_in_memory, towns, write

from kernel_density import core
from kernel_density.core import (
    Adaptive,
    Cancelled,
    Grid,
    KdeError,
    Kernel,
    PointTable,
    Projection,
    RadiusRule,
    StudyArea,
    Units,
    point_density,
)
from kernel_density.core.stream import batchwise, field, lattice, piles

arrow, parquet = map(pytest.importorskip, ("pyarrow", "pyarrow.parquet"))
pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
XY = towns()
RNG = np.random.default_rng(1)
COAST = box(497_900, 5_497_000, 503_000, 5_502_000)


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(batchwise, "_POINTS", 1500)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"radius": RadiusRule("arcgis_effective", 0.8), "units": Units("probability")},
        {"radius": "normal", "kernel": "gaussian", "units": Units("count")},
        {"radius": 300, "kernel": Kernel(axis_ratio=0), "units": Units("raw")},
        {"radius": 40, "kernel": "uniform", "pixel_size": 50},
        {"radius": RadiusRule(factor=0.1), "pixel_size": 50},
        {"radius": 400, "extent": (499_000, 5_499_000, 503_000, 5_503_000)},
        {"projection": Projection(target_crs=3857)},
        {"projection": Projection("geodesic"), "radius": "normal", "pixel_size": 100},
        *({"study_area": StudyArea(COAST, correction=each)} for each in ("normalise", "diggle")),
        {"study_area": StudyArea(COAST, correction="reflection"), "pixel_size": 50},
        {"study_area": COAST, "units": Units("count"), "radius": 60, "pixel_size": 100},
    ],
    ids=",".join,
)
def test_every_option_gives_the_run_in_memory(settings, tmp_path):
    weights = np.random.default_rng(2).integers(0, 4, len(XY)).astype(float)
    table = PointTable(write(tmp_path, XY, w=weights), weight="w")
    assert_as_in_memory(table, XY, weights, crs=32633, **settings)


@pytest.mark.parametrize(
    ("centre", "size", "crs"),
    [
        ((24.9, 60.2), 0.05, 4326),
        ((18.0, 50.0), 0.05, 4326),  # between two UTM zones
        ((10.0, 50.0), 9, 4326),
        ((180.0, -17.0), 0.3, 4326),
        ((20.0, 10.0), 45, 4326),
        ((1e6, 7e6), 3e5, 3857),
        ((0, 0), 900, None),
    ],
)
def test_the_automatic_crs_radius_and_grid_anywhere(centre, size, crs, tmp_path):
    xy = towns(3000, centre, size)
    xy[:, 0] -= 360 * (xy[:, 0] > 180) * (crs == 4326)
    assert_as_in_memory(PointTable(write(tmp_path, xy)), xy, crs=crs)


@pytest.mark.parametrize("split", ["sorted", "stacks", "cancelling"])
def test_the_tolerance_is_of_the_final_peak(split, tmp_path, monkeypatch):
    """Each batch has a peak of its own, far above its share of the final one."""
    xy, weights = towns(12_000), np.ones(12_000)
    if split == "sorted":
        xy = xy[np.argsort(xy[:, 1])]
    elif split == "stacks":
        xy.reshape(8, -1, 2)[:, :1400] = xy[:8, None]
    else:
        xy[6000:], weights[6000:] = xy[:6000] + 0.5, -1
    table, passes = (
        PointTable(write(tmp_path, xy, 8, 1500, w=weights)),
        calls(monkeypatch, batchwise, "_heights"),
    )
    settings = {"radius": 1500, "pixel_size": 20, "tolerance": 1e-3}
    surface = point_density(table, weights="w", crs=32633, **settings)
    at = brute.centres(surface.grid)[::9, ::9]
    expected = brute.density(at, xy, 1500, weights)
    assert brute.error_of_peak(surface.values[::9, ::9], expected) < 1e-3
    assert len(passes) > 1 or split != "cancelling"


@pytest.mark.parametrize("kernel", ["quartic", "gaussian"])
@pytest.mark.parametrize("stack", [0, 15_000])
def test_a_long_stream_is_binned_once_unless_that_errs_too_much(
    kernel, stack, tmp_path, monkeypatch
):
    xy, grid = towns(20_000, size=1500), Grid(32633, 499_000, 5_501_000, 50, 40, 30, 40)
    xy[:stack] = np.add(UTM, 7)
    monkeypatch.setattr(lattice, "_POINTS_PER_NODE", 0.01)
    monkeypatch.setattr(lattice, "_SPARE", 20 if stack else 0.7)
    binned, by_batch = (
        calls(monkeypatch, field, "sum_on_lattice"),
        calls(monkeypatch, field, "sum_by_batches"),
    )
    weights, radius = RNG.uniform(0, 2, len(xy)), 500 if kernel == "quartic" else 170
    surface = point_density(
        PointTable(write(tmp_path, xy, w=weights), weight="w"),
        crs=32633,
        radius=radius,
        kernel=kernel,
        projection=Projection(template=grid),
    )
    expected = brute.density(brute.centres(grid), xy, radius, weights, kernel)
    assert brute.error_of_peak(surface.values, expected) < 1e-4
    assert (len(binned), len(by_batch)) == (1, bool(stack))
    assert kernel == "gaussian" or not surface.values[expected == 0].any()


@pytest.mark.parametrize("way", ["sum_on_lattice", "sum_by_batches"])
def test_a_large_grid_is_summed_in_slabs(way, tmp_path, monkeypatch):
    monkeypatch.setattr(field, "_SLAB_CELLS", 20_000)
    monkeypatch.setattr(lattice, "_MOST_NODES", 200_000)
    monkeypatch.setattr(lattice, "_POINTS_PER_NODE", 0.001 if way == "sum_on_lattice" else 9)
    slabs = calls(monkeypatch, field, way)
    assert_as_in_memory(PointTable(write(tmp_path, XY)), XY, crs=32633, radius=1200, pixel_size=40)
    assert len(slabs) > 1


def test_the_median_is_found_where_the_sample_misleads(tmp_path, monkeypatch):
    monkeypatch.setattr(piles, "_FROM_A_BATCH", 40)
    weights = np.ones(len(XY))
    weights[[17, 4000]] = 9000, 2500
    table = PointTable(write(tmp_path, XY, w=weights), weight="w")
    assert_as_in_memory(table, XY, weights, crs=32633)


@pytest.mark.parametrize("suspect_rows", ["skip", "keep"])
@pytest.mark.parametrize("cells", [100_000, 60])
def test_bad_rows_are_skipped_and_counted_as_in_memory(suspect_rows, cells, tmp_path, monkeypatch):
    monkeypatch.setattr(piles, "_CELLS", cells)
    monkeypatch.setattr(piles, "_FROM_A_BATCH", 300)
    xy, weights = towns(centre=(24.9, 60.2), size=0.05), np.ones(6000)
    xy[:700], xy[900:950, 1], xy[1000:1003], weights[2000:2020] = np.nan, 1e300, 0, np.nan
    xy[3000::13], xy[2500] = xy[3000::13, ::-1].copy(), (-70.0, -30.0)
    table = PointTable(write(tmp_path, xy, w=weights), weight="w")
    settings = {"radius": 2e5, "pixel_size": 5e4} if suspect_rows == "keep" else {}
    surface, _ = assert_as_in_memory(table, xy, weights, suspect_rows=suspect_rows, **settings)
    assert surface.features_skipped == 770 + (3 + 231 + 1) * (suspect_rows == "skip")


def test_columns_of_any_type_and_rows_marked_absent(tmp_path, log):
    table = {
        "Longitude": ["24.9", "24.91", "n/a", None, "24.92", "24.93"],
        "Latitude": arrow.array([60.2] * 6).cast(arrow.decimal128(9, 6)),
        "visits": arrow.array([1, 2, 3, 4, None, 9], arrow.int8()).dictionary_encode(),
        "occurrenceStatus": ["PRESENT"] * 5 + ["ABSENT"],
    }
    parquet.write_table(arrow.table(table), tmp_path / "part")
    (tmp_path / "_SUCCESS").touch()
    surface = point_density(
        PointTable(tmp_path), weights="visits", units=Units("count"), feedback=log
    )
    assert (surface.features_used, surface.features_skipped) == (2, 4)
    assert surface.values.sum() == pytest.approx(3, rel=1e-3) and "absent" in log.warned


def test_the_folders_of_a_partitioned_dataset_are_columns(tmp_path):
    columns = {"x": XY[:, 0], "y": XY[:, 1], "k": np.arange(6000) % 3, "visible": XY[:, 0] > 5e5}
    parquet.write_to_dataset(arrow.table(columns), tmp_path, ["k", "visible"])
    surface = point_density(PointTable(tmp_path, weight="k"), crs=32633, units=Units("count"))
    assert surface.values.sum() == pytest.approx(columns["k"][columns["visible"]].sum(), 1e-3)


def geoparquet(path, column, encoding="WKB", **described):
    geo = {"primary_column": "at", "columns": {"at": {"encoding": encoding, **described}}}
    parquet.write_table(arrow.table({"at": column}, metadata={"geo": json.dumps(geo)}), path)
    return PointTable(path)


@pytest.mark.parametrize("encoding", ["WKB", "point", "multipoint"])
def test_geoparquet_brings_its_points_and_its_crs(encoding, tmp_path):
    xy = XY[:300]
    column = {
        "WKB": [Point(each).wkb for each in xy[:298]] + [None, MultiPoint(xy[298:].tolist()).wkb],
        "point": [{"x": x, "y": y} for x, y in xy] + [None],
        "multipoint": [None] + [[{"x": x, "y": y} for x, y in two] for two in xy.reshape(-1, 2, 2)],
    }[encoding]
    table = geoparquet(tmp_path / "a.parquet", column, encoding, crs=CRS(32633).to_json_dict())
    surface = point_density(table)
    assert surface.grid.crs.to_epsg() == 32633 and surface.features_skipped == 1
    expected = brute.density(brute.centres(surface.grid), xy, surface.radius)
    assert brute.error_of_peak(surface.values, expected) < 1e-4
    with pytest.raises(KdeError, match="says that it is in EPSG:32633"):
        point_density(table, crs=4326)


def test_files_that_cannot_be_used_are_named(tmp_path):
    pattern, path = write(tmp_path, XY), tmp_path / "001.parquet"
    whole = path.read_bytes()
    for damaged in (b"x,y\n1,2\n", whole[:-40], whole[:4] + bytes(3000) + whole[3004:]):
        path.write_bytes(damaged)
        with pytest.raises(KdeError, match=r"001\.parquet cannot be read as Parquet"):
            point_density(PointTable(pattern), crs=32633)
    parquet.write_table(arrow.table({"x": [1.0], "z": [1.0]}), path)
    with pytest.raises(
        KdeError, match=r"001\.parquet: There is no field “y”. Set y to one of: x, z"
    ):
        point_density(PointTable(pattern, "x", "y"), crs=32633)
    lines = geoparquet(path, [LineString(XY[:2]).wkb])
    other = geoparquet(tmp_path / "b.parquet", [Point(XY[0]).wkb], crs=CRS(32633).to_json_dict())
    for table, advice in (
        (lines, r"001\.parquet: .*kinds of geometry"),
        (PointTable([lines.source, other.source]), "another CRS"),
        (PointTable(tmp_path / "none*"), "No file matches"),
        (PointTable(pattern, x="x"), "both x and y"),
        (PointTable(XY), "in memory"),
    ):
        with pytest.raises(KdeError, match=advice):
            point_density(table)


@pytest.mark.parametrize(
    ("xy", "weight", "advice"),
    [
        (XY[:0], 1.0, "has no features"),
        (XY[:9] * np.nan, 1.0, "None of the 9 features"),
        (XY[:9], 1.0, "do not exist in EPSG:4326"),
        (XY[:9] / 1e5, 0.0, "Every weight is 0"),
        (np.tile([24.93, 60.17], (90, 1)), 0.1, "all the features are in one place"),
    ],
)
def test_rows_that_give_no_map_are_refused(xy, weight, advice, tmp_path):
    with pytest.raises(KdeError, match=f"(?i){advice}"):
        point_density(PointTable(write(tmp_path, xy, w=np.full(len(xy), weight)), weight="w"))


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"radius": "likelihood"}, "likelihood"),
        ({"radius": "x"}, "a radius for each point"),
        ({"adaptive": Adaptive("balloon")}, "balloon"),
        ({"weights": np.ones(len(XY))}, "one of its columns"),
        ({"executor": object()}, "executor"),
    ],
)
def test_what_needs_all_the_points_is_refused_by_name(settings, named, tmp_path):
    table = PointTable(write(tmp_path, XY))
    with pytest.raises(KdeError, match=named):
        point_density(table, crs=32633, **settings)
    with pytest.raises(KdeError, match="Only the points of point_density"):
        core.search_radius(table)


def test_files_that_change_before_the_sum_are_noticed(tmp_path):
    surface = point_density(PointTable(write(tmp_path, XY, 1, 10_000)), crs=32633)
    write(tmp_path, XY[:5000], 1, 10_000)
    with pytest.raises(KdeError, match=r"000\.parquet: It has changed"):
        surface.write(tmp_path / "heat.tif")
    assert not (tmp_path / "heat.tif").exists()


def test_a_stream_can_be_cancelled_and_is_read_once_for_two_uses(tmp_path, monkeypatch):
    table, passes = PointTable(write(tmp_path, XY)), calls(monkeypatch, field, "sum_by_batches")
    with pytest.raises(Cancelled):
        point_density(table, crs=32633, feedback=Log(cancel_at=0.1))
    surface = point_density(table, crs=32633)
    assert surface.write(tmp_path / "heat.tif").maximum == surface.values.max()
    assert len(passes) == 1


def test_memory_does_not_grow_with_the_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(batchwise, "_POINTS", 20_000)
    monkeypatch.setattr(lattice, "_POINTS_PER_NODE", 1e9)
    monkeypatch.setattr("kernel_density.core.stream.parquet.BATCH", 20_000)
    monkeypatch.setattr("kernel_density.core.stream.parquet.thread_count", lambda: 1)
    xy = towns(2_000_000)
    table = PointTable(write(tmp_path, xy, 1, len(xy)))
    tracemalloc.start()
    assert point_density(table, crs=32633, pixel_size=100, tolerance=0.05).values.any()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < xy.nbytes / 2
