"""The cases that read Parquet or a Dask frame. `python -m bench.streams` sums a billion points."""

from __future__ import annotations

import resource
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import headless
import numpy as np

from . import workloads

FOLDER = headless.ROOT / "build" / "bench" / "parquet"
LOAD = workloads.LOADS["usual"]
_FILE_ROWS, _PARTITION_ROWS = 10_000_000, 5_000_000


def part(number: int, rows: int) -> dict[str, Any]:
    """Fresh points from the towns of `usual`."""
    xy = workloads.points(LOAD._replace(size=rows), draw=number + 1)
    return {"x": xy[:, 0], "y": xy[:, 1]}


def paths(millions: int) -> list[Path]:
    """The files, which are made if they are missing."""
    import pyarrow
    from pyarrow import parquet

    FOLDER.mkdir(parents=True, exist_ok=True)
    wanted = [FOLDER / f"{number}.parquet" for number in range(millions * 10**6 // _FILE_ROWS)]
    for number, path in enumerate(wanted):
        if not path.exists():
            parquet.write_table(pyarrow.table(part(number, _FILE_ROWS)), FOLDER / "partial")
            (FOLDER / "partial").rename(path)
    return wanted


def reading(values: dict[str, Any]) -> Callable[[], Any]:
    from pyarrow import parquet

    files = paths(values["millions"])
    return lambda: [len(parquet.read_table(path, columns=["x", "y"])) for path in files]


def streaming(values: dict[str, Any]) -> Callable[[], Any]:
    headless.make_importable()
    from kernel_density.core import PointTable, point_density

    table, output = PointTable(paths(values["millions"])), headless.scratch() / "out.tif"
    sizes = {} if values.get("automatic") else {"radius": LOAD.radius, "pixel_size": LOAD.cell}
    return lambda: point_density(table, crs=workloads.EPSG, **sizes).write(output)


def _frame(number: int) -> Any:
    import pandas

    return pandas.DataFrame(part(number, _PARTITION_ROWS))


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def billion() -> None:
    import dask.dataframe
    from distributed import Client, LocalCluster

    from bench.streams import _frame, _peak_megabytes  # under the name that workers know

    headless.make_importable()
    from kernel_density.core import Units, point_density

    folders = f"{headless.scratch() / 'plugins'}:{headless.ROOT / 'dev'}"
    here = {"host": "127.0.0.1", "dashboard_address": None, "env": {"PYTHONPATH": folders}}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **here) as cluster,
        Client(cluster) as client,
    ):
        frame = dask.dataframe.from_map(
            _frame, range(10**9 // _PARTITION_ROWS), meta={"x": float, "y": float}
        )
        start = time.perf_counter()
        surface = point_density(
            frame,
            crs=workloads.EPSG,
            radius=LOAD.radius,
            pixel_size=LOAD.cell,
            units=Units("count"),
        )
        total, seconds = surface.values.sum(dtype=np.float64), time.perf_counter() - start
        print(f"{surface.features_used:,} points, of which the raster holds {total:,.0f}")
        print(f"{seconds:.0f} s; peak MB: client {_peak_megabytes():.0f}, workers", end=" ")
        print(*map(round, client.run(_peak_megabytes).values()))
    start = time.perf_counter()
    _frame(0)
    print(f"Making one partition of {_PARTITION_ROWS:,} takes {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    billion()
