"""Which files and columns a stream reads, and how it shares them among threads or workers."""

import json
import threading
from types import SimpleNamespace

import pytest
from shapely.geometry import Point
from support import streams
from support.log import Log

from kernel_density.core import KdeError, PointTable
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.stream import parquet as files

arrow, parquet = map(pytest.importorskip, ("pyarrow", "pyarrow.parquet"))
XY = streams.towns(60)


class Stretches(list):
    """The number of rows that each call of the work was given."""

    add = list.extend

    @classmethod
    def of(cls, batches, check):
        return cls([sum(batch.features.count for batch in batches)])


def folded(source, feedback=QUIET, memory=0, work=Stretches.of):
    return source.fold(work, feedback, memory).ask(lambda value, _: value, QUIET)


@pytest.mark.parametrize(
    ("threads", "memory", "rows"),
    [
        (3, 0, [20] * 3),
        (2, 0, [30] * 2),
        (6, 200e6, [30] * 2),
        (6, 1e9, [60]),
        (4, 0, [20, 10, 20, 10]),
    ],
)
def test_row_groups_are_shared_evenly_among_as_many_threads_as_fit(
    threads, memory, rows, tmp_path, monkeypatch
):
    monkeypatch.setattr(files, "thread_count", lambda: threads)
    source = files.ParquetFiles(PointTable(streams.write(tmp_path, XY, 2, group=10)), 32633)
    assert folded(source, memory=memory) == rows


def test_progress_is_the_share_of_the_rows_read(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "thread_count", lambda: 1)
    monkeypatch.setattr(files, "_POLL_SECONDS", 0.001)
    source, halfway = (
        files.ParquetFiles(PointTable(streams.write(tmp_path, XY, 2)), 32633),
        threading.Event(),
    )

    class Watching(Log):
        def progress(self, share):
            super().progress(share)
            if share:
                halfway.set()

    def one_file(batches, check):
        next(batches)
        halfway.wait(5)
        return Stretches()

    folded(source, log := Watching(), work=one_file)
    assert set(log.shares) == {0, 0.5}


def test_a_pattern_goes_down_folders_and_leaves_out_markers_unless_one_is_named(tmp_path):
    (tmp_path / "a" / "b").mkdir(parents=True)
    for name in ("a/b/deep.parquet", "top.parquet", "_marker.parquet"):
        (tmp_path / name).touch()
    assert files._paths(f"{tmp_path}/**/*.parquet") == [
        str(tmp_path / "a" / "b" / "deep.parquet"),
        str(tmp_path / "top.parquet"),
    ]
    assert files._paths(tmp_path / "_marker.parquet") == [str(tmp_path / "_marker.parquet")]


def test_a_flipped_bit_is_caught_by_the_pages_checksum(tmp_path):
    path = tmp_path / "points.parquet"
    parquet.write_table(
        arrow.table({"x": XY[:, 0], "y": XY[:, 1]}),
        path,
        compression="none",
        use_dictionary=False,
        write_page_checksum=True,
    )
    data = bytearray(path.read_bytes())
    data[data.index(XY[10:12, 0].tobytes())] ^= 1
    path.write_bytes(data)
    with pytest.raises(KdeError, match="cannot be read as Parquet"):
        folded(files.ParquetFiles(PointTable(path), 32633))


@pytest.mark.parametrize(
    ("kinds", "found"), [(["Point", "MultiPoint"], "shape"), (["Point", "Polygon"], None)]
)
def test_a_geometry_column_serves_only_if_all_its_kinds_are_points(kinds, found):
    geo = {"primary_column": "shape", "columns": {"shape": {"geometry_types": kinds}}}
    assert files._geometry_of(SimpleNamespace(metadata={b"geo": json.dumps(geo)}))[0] == found


def test_heights_and_the_rest_of_a_sliced_column_are_left_out():
    high = arrow.array([{"x": 1.0, "y": 2.0, "z": 9.0}])
    assert files._points(high).xy.tolist() == [[1, 2]]
    blobs = arrow.array([Point(n, -n).wkb for n in range(5)], arrow.large_binary())
    assert files._points(blobs.slice(1, 2)).xy.tolist() == [[1, -1], [2, -2]]
    assert files._points(arrow.array([Point(3, 4).wkb, None])).xy.tolist() == [[3, 4]]


@pytest.fixture
def cluster():
    pytest.importorskip("dask.dataframe")
    return pytest.importorskip("kernel_density.core.stream.cluster")


def test_a_partitions_shapes_may_be_wkb_or_shapely_or_absent(cluster):
    pandas, point = pytest.importorskip("pandas"), Point(3, 4)
    for cells in ([None, point.wkb], [None, point]):
        column = pandas.Series(dict(enumerate(cells)), dtype=object)
        assert cluster._points(column).xy.tolist() == [[3, 4]]
    assert cluster._points(pandas.Series([None, None])).count == 2


def test_a_partition_that_lacks_a_column_names_it(cluster):
    frame = pytest.importorskip("pandas").DataFrame({"x": [1.0], "y": [2.0]})
    with pytest.raises(KdeError, match="“fare”"):
        cluster._work_on(Stretches.of, SimpleNamespace(names=["x", "y", "fare"]), frame)
