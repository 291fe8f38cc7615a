"""GDAL, through rasterio or osgeo, with its failures turned into OSError."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# GDAL would otherwise keep written blocks in memory, up to 5% of the machine's.
_CACHE_BYTES = 64 << 20


@contextmanager
def rasterio_session() -> Iterator[Any]:
    """Yield rasterio with a small cache, and turn its failures into OSError."""
    import rasterio
    from rasterio._err import CPLE_BaseError

    try:
        with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES):
            yield rasterio
    except (rasterio.errors.RasterioError, CPLE_BaseError) as error:
        raise OSError(str(error.__cause__ or error)) from error


@contextmanager
def gdal_session() -> Iterator[Any]:
    """The same for osgeo.gdal, without switching on its exceptions for the whole of QGIS."""
    from osgeo import gdal

    failures: list[str] = []

    def record(level: int, number: int, text: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(text)

    cache = gdal.GetCacheMax()
    gdal.PushErrorHandler(record)
    gdal.SetCacheMax(min(cache, _CACHE_BYTES))
    try:
        yield gdal
    except RuntimeError as error:  # where another plugin has switched the exceptions on
        failures.append(str(error))
    finally:
        gdal.SetCacheMax(cache)
        gdal.PopErrorHandler()
    if failures:
        raise OSError(failures[0])
