"""A Dask frame is read and summed on the workers."""

import os
import pickle
import signal

import numpy as np
import pytest
from shapely.geometry import Point, box
from support.log import Log
from support.streams import assert_as_in_memory, towns, write

from kernel_density.core import Cancelled, KdeError, PointTable, point_density

dataframe, pandas = map(pytest.importorskip, ("dask.dataframe", "pandas"))
XY = towns(20_000, (24.9, 60.2), 0.05)
XY[::997], XY[5] = 0, np.nan


def test_without_a_cluster_dasks_own_threads_serve():
    rows = pandas.DataFrame({"lat": XY[:, 1], "lon": XY[:, 0], "w": np.arange(len(XY)) % 3})
    frame = dataframe.from_pandas(rows.assign(n=rows.index), npartitions=5)
    kept = rows.index > 9000  # which leaves some partitions empty
    with pytest.importorskip("dask").config.set(scheduler="threads"):
        table = PointTable(frame[frame.n > 9000], weight="w")
        assert_as_in_memory(table, XY[kept], rows.w[kept].to_numpy())
        shapes = pandas.DataFrame({"geometry": [Point(each).wkb for each in XY[6:300]]})
        with pytest.importorskip("dask").config.set({"dataframe.convert-string": False}):
            assert_as_in_memory(dataframe.from_pandas(shapes, npartitions=2), XY[6:300])


def test_workers_give_the_run_in_memory_and_send_back_no_points(client, tmp_path, monkeypatch):
    gathered, gather = [], client.gather

    def watching(*arguments, **more):
        gathered.append(gather(*arguments, **more))
        return gathered[-1]

    monkeypatch.setattr(client, "gather", watching)
    table = PointTable(dataframe.read_parquet(write(tmp_path, XY, 6)), x="x", y="y")
    area = box(24.86, 60.1, 25, 60.3)
    for settings in ({}, {"study_area": area, "radius": 500}):
        surface, _ = assert_as_in_memory(table, XY, **settings)
        assert surface.features_skipped >= 22
    sent = b"".join(map(pickle.dumps, gathered))
    assert len(sent) > surface.values.nbytes
    assert not any(each.tobytes() in sent for each in XY[6:900:7])


def test_a_worker_may_be_killed_on_the_way(client, tmp_path):
    frame, victims = (
        dataframe.read_parquet(write(tmp_path, XY, 12)),
        [*client.run(os.getpid).values()][:1],
    )

    class Killer(Log):
        def progress(self, share):
            if share > 0.3 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

    found = point_density(frame, feedback=Killer()).values
    expected = point_density(XY, tolerance=0, feedback=Log()).values
    assert not victims and np.abs(found - expected).max() < 1e-4 * expected.max()


def test_failures_on_a_worker_come_back_as_plain_errors(client, tmp_path):
    pattern = write(tmp_path, XY, 4)
    frame = dataframe.read_parquet(pattern)
    with pytest.raises(KdeError, match="no field “fare”"):
        point_density(PointTable(frame, weight="fare"))
    with pytest.raises(KdeError, match="do not exist in EPSG:4326"):
        point_density(frame * 1000)
    surface = point_density(frame, feedback=Log())
    write(tmp_path, XY[:-4], 4)
    with pytest.raises(
        KdeError, match=r"had 20,000 rows, and now has 19,996|could not be computed"
    ):
        surface.write(tmp_path / "heat.tif")
    with pytest.raises(Cancelled):
        point_density(frame, feedback=Log(cancel_at=0.001))
    (tmp_path / "002.parquet").write_bytes(b"PAR1 and no more")
    with pytest.raises(
        KdeError, match=r"Partition 2 of the Dask frame could not be computed.*corrupted"
    ):
        point_density(frame)
