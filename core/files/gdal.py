"""GDAL, through rasterio or osgeo, with its failures turned into OSError."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from threading import Lock
from typing import Any

# GDAL would otherwise keep written blocks in memory, up to 5% of the machine's.
_CACHE_BYTES = 64 << 20
_cache_lock = Lock()
_found: list[int] = []  # the size that was there before, once for each run that is writing


@contextmanager
def small_cache(get: Callable[[], int], put: Callable[[int], Any]) -> Iterator[None]:
    """The size is the whole process's, so the last run to leave puts back what the first found."""
    with _cache_lock:
        _found.append(_found[0] if _found else get())
        put(min(_found[0], _CACHE_BYTES))
    try:
        yield
    finally:
        with _cache_lock:
            size = _found.pop()
            if not _found:
                put(size)


@contextmanager
def rasterio_session() -> Iterator[Any]:
    """Yield rasterio with a small cache, and turn its failures into OSError."""
    import rasterio
    from rasterio._err import CPLE_BaseError

    get, put = (
        partial(each, "GDAL_CACHEMAX")
        for each in (rasterio.env.get_gdal_config, rasterio.env.set_gdal_config)
    )
    try:
        with small_cache(get, put), rasterio.Env():
            yield rasterio
    except (rasterio.errors.RasterioError, CPLE_BaseError) as error:
        raise OSError(str(error.__cause__ or error)) from error


@contextmanager
def gdal_session(options: Mapping[str, str] | None = None) -> Iterator[Any]:
    """Yield osgeo.gdal. Failures become OSError, with no exceptions switched on for all of QGIS.

    options: GDAL's configuration, for this thread alone.
    """
    from osgeo import gdal

    failures: list[str] = []

    def record(level: int, number: int, text: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(text)

    before = {key: gdal.GetThreadLocalConfigOption(key, None) for key in options or ()}
    gdal.PushErrorHandler(record)
    try:
        for key, value in (options or {}).items():
            gdal.SetThreadLocalConfigOption(key, value)
        yield gdal
    except RuntimeError as error:  # where another plugin has switched the exceptions on
        failures.append(str(error))
    finally:
        for key, value in before.items():
            gdal.SetThreadLocalConfigOption(key, value)
        gdal.PopErrorHandler()
    if failures:
        raise OSError(failures[0])
