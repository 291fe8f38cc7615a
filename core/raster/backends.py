"""The two libraries that can write a GeoTIFF: rasterio, or the GDAL that comes with QGIS."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..files.gdal import gdal_session, rasterio_session, small_cache
from ..model.arrays import Array
from ..model.grid import Grid, Window

BandTiles = Iterable[tuple[int, Window, Array]]  # bands count from 0


@dataclass(frozen=True)
class TiffSpec:
    """`band_tags` is called for each band after the last tile, so that it can describe them."""

    grid: Grid
    nodata: float | None
    unit: str
    names: Sequence[str]
    options: Mapping[str, str]
    tags: Mapping[str, str]
    band_tags: Callable[[int], Mapping[str, str]]

    @property
    def wkt(self) -> str:
        return "" if self.grid.crs is None else self.grid.crs.to_wkt()


def write_tiff(path: str, spec: TiffSpec, tiles: BandTiles) -> None:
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


def _write_with_rasterio(path: str, spec: TiffSpec, tiles: BandTiles) -> None:
    with rasterio_session() as rasterio:
        profile = {
            "driver": "GTiff",
            "dtype": "float32",
            "count": len(spec.names),
            "width": spec.grid.columns,
            "height": spec.grid.rows,
            "crs": spec.wkt or None,
            "transform": rasterio.Affine.from_gdal(*spec.grid.geotransform),
            "nodata": spec.nodata,
        }
        with rasterio.open(path, "w", **profile, **spec.options) as dataset:
            dataset.units, dataset.descriptions = [spec.unit] * len(spec.names), spec.names
            dataset.update_tags(**spec.tags)
            for band, window, values in tiles:
                dataset.write(values, band + 1, rasterio.windows.Window.from_slices(*window.slices))
            for band in range(len(spec.names)):
                dataset.update_tags(band + 1, **spec.band_tags(band))


def _write_with_gdal(gdal: Any, path: str, spec: TiffSpec, tiles: BandTiles) -> None:
    options = [f"{key}={value}" for key, value in spec.options.items()]
    size = spec.grid.columns, spec.grid.rows, len(spec.names)
    dataset = gdal.GetDriverByName("GTiff").Create(path, *size, gdal.GDT_Float32, options)
    if dataset is None:
        return  # the session raises GDAL's reason
    try:
        dataset.SetGeoTransform(spec.grid.geotransform)
        if spec.wkt:
            dataset.SetProjection(spec.wkt)
        for key, value in spec.tags.items():
            dataset.SetMetadataItem(key, value)
        bands = [dataset.GetRasterBand(number + 1) for number in range(len(spec.names))]
        for band, name in zip(bands, spec.names):
            band.SetUnitType(spec.unit)
            band.SetDescription(name)
            if spec.nodata is not None:
                band.SetNoDataValue(spec.nodata)
        for number, window, values in tiles:
            write_block(bands[number], window, values)
        for number, band in enumerate(bands):
            band.SetMetadata(dict(spec.band_tags(number)))
    finally:
        del dataset  # closes the file now, though a traceback may keep this frame alive
