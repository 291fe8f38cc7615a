"""The two libraries that can write a GeoTIFF: rasterio, or the GDAL that comes with QGIS."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..files.gdal import gdal_session, rasterio_session, small_cache
from ..model.arrays import Array
from ..model.grid import Grid, Window

Blocks = Iterable[tuple[Window, Array]]


@dataclass(frozen=True)
class TiffSpec:
    """`band_tags` is called after the last tile, so that it can describe them."""

    grid: Grid
    nodata: float | None
    unit: str
    options: Mapping[str, str]
    tags: Mapping[str, str]
    band_tags: Callable[[], dict[str, str]]

    @property
    def wkt(self) -> str:
        return "" if self.grid.crs is None else self.grid.crs.to_wkt()


def write_tiff(path: str, spec: TiffSpec, tiles: Blocks) -> None:
    """Write float32 tiles. Failures come out as OSError."""
    try:
        import rasterio  # noqa: F401
    except ImportError:
        with gdal_session() as gdal, small_cache(gdal.GetCacheMax, gdal.SetCacheMax):
            _write_with_gdal(gdal, path, spec, tiles)
    else:
        _write_with_rasterio(path, spec, tiles)


def write_block(band: Any, window: Window, values: Array) -> None:
    # Bytes, because osgeo.gdal_array is broken wherever numpy was upgraded under it.
    band.WriteRaster(window.column, window.row, window.columns, window.rows, values.tobytes())


def _write_with_rasterio(path: str, spec: TiffSpec, tiles: Blocks) -> None:
    with rasterio_session() as rasterio:
        profile = {
            "driver": "GTiff",
            "dtype": "float32",
            "count": 1,
            "width": spec.grid.columns,
            "height": spec.grid.rows,
            "crs": spec.wkt or None,
            "transform": rasterio.Affine.from_gdal(*spec.grid.geotransform),
            "nodata": spec.nodata,
        }
        with rasterio.open(path, "w", **profile, **spec.options) as dataset:
            dataset.units = dataset.descriptions = (spec.unit,)
            dataset.update_tags(**spec.tags)
            for window, values in tiles:
                dataset.write(values, 1, window=rasterio.windows.Window.from_slices(*window.slices))
            dataset.update_tags(1, **spec.band_tags())


def _write_with_gdal(gdal: Any, path: str, spec: TiffSpec, tiles: Blocks) -> None:
    options = [f"{key}={value}" for key, value in spec.options.items()]
    size = spec.grid.columns, spec.grid.rows
    dataset = gdal.GetDriverByName("GTiff").Create(path, *size, 1, gdal.GDT_Float32, options)
    if dataset is None:
        return  # the session raises GDAL's reason
    try:
        dataset.SetGeoTransform(spec.grid.geotransform)
        if spec.wkt:
            dataset.SetProjection(spec.wkt)
        for key, value in spec.tags.items():
            dataset.SetMetadataItem(key, value)
        band = dataset.GetRasterBand(1)
        band.SetUnitType(spec.unit)
        band.SetDescription(spec.unit)
        if spec.nodata is not None:
            band.SetNoDataValue(spec.nodata)
        for window, values in tiles:
            write_block(band, window, values)
        band.SetMetadata(spec.band_tags())
    finally:
        del dataset  # closes the file now, though a traceback may keep this frame alive
