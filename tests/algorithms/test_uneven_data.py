"""Statistics on uneven data, from layers to files."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsVectorLayer
from support import gis


def points(xy, weights=1.0):
    rows = zip(xy.tolist(), np.broadcast_to(weights, len(xy)).tolist())
    return gis.layer("Point", [(gis.point(*at), weight) for at, weight in rows], "w:double")


@pytest.fixture(scope="module")
def outbreak():
    rng = np.random.default_rng(0)
    cases = np.vstack([rng.uniform(0, 1000, (100, 2)), rng.normal(300, 30, (40, 2))])
    return {"INPUT": points(cases), "RADIUS": 200, "PIXEL_SIZE": 20, "SIMULATIONS": 39}


def p_values(outbreak, weight, **more):
    controls = points(np.random.default_rng(1).uniform(0, 1000, (300, 2)), weight)
    settings = {"CONTROL_WEIGHT_FIELD": "w", "OUTPUT_P": "TEMPORARY_OUTPUT", **outbreak, **more}
    return gis.run("relativerisk", CONTROLS=controls, **settings)["OUTPUT_P"]


@pytest.mark.parametrize("kind", [0, 1, 2])
def test_the_unit_of_the_controls_changes_no_p_value(kind, outbreak):
    light, heavy = (gis.values(p_values(outbreak, w, CONTROLS_ARE=kind)) for w in (0.01, 1000))
    assert np.array_equal(light, heavy, equal_nan=True)


def test_hot_spots_of_p_values_are_the_significant_cells(outbreak):
    raster = p_values(outbreak, 1)
    spots = gis.run("hotspots", INPUT=raster, LEVELS="0.05", LEVEL_TYPE=2)["OUTPUT"]
    cells = np.count_nonzero(gis.values(raster) < 0.051)
    assert sum(gis.column(spots, "area_km2")) == pytest.approx(cells * 0.02**2, rel=0.002)
    first = next((QgsVectorLayer(spots) if isinstance(spots, str) else spots).getFeatures())
    assert first.geometry().contains(gis.QgsGeometry.fromWkt(gis.point(300, 300)))
    with pytest.raises(QgsProcessingException, match="holds p-values"):
        gis.run("hotspots", INPUT=raster)


@pytest.mark.parametrize("kind", ["shared", "own", "alpha"])
def test_a_rasters_mask_is_nodata(kind, tmp_path, log):
    values, mask = np.zeros((20, 20), np.float32), np.full((20, 20), 255, np.uint8)
    values[3:5, 3:5], values[12:15, 12:15], mask[10:] = 7, 999, 0
    path, bands = str(tmp_path / "other.tif"), 1 + (kind == "alpha")
    raster = gdal.GetDriverByName("GTiff").Create(path, 20, 20, bands, gdal.GDT_Float32)
    raster.SetGeoTransform((gis.X, 100, 0, gis.Y, 0, -100))
    raster.SetProjection(QgsCoordinateReferenceSystem("EPSG:32633").toWkt())
    band = raster.GetRasterBand(bands)
    if kind == "alpha":
        band.SetColorInterpretation(gdal.GCI_AlphaBand)
    else:
        gdal.SetThreadLocalConfigOption("GDAL_TIFF_INTERNAL_MASK", "NO" if kind == "own" else "YES")
        band.CreateMaskBand(gdal.GMF_PER_DATASET if kind == "shared" else 0)
        gdal.SetThreadLocalConfigOption("GDAL_TIFF_INTERNAL_MASK", None)
        band = band.GetMaskBand()
    band.WriteRaster(0, 0, 20, 20, mask.tobytes(), buf_type=gdal.GDT_Byte)
    raster.GetRasterBand(1).WriteRaster(0, 0, 20, 20, values.tobytes())
    del band, raster
    spots = gis.run("hotspots", log, INPUT=path, LEVELS="50", LEVEL_TYPE=1)["OUTPUT"]
    assert gis.column(spots, "peak") == [7] and not log.warnings


def test_joining_helsinkis_streets_adds_little(log):
    for tolerance in (0, 5):
        settings = {
            "JOIN_TOLERANCE": tolerance,
            "LIXEL_LENGTH": 500,
            "RADIUS": 20,
            "PIXEL_SIZE": 50,
        }
        gis.run("networkdensity", log, INPUT=gis.POIS, NETWORK=gis.STREETS, **settings)
    drawn, joined = (line.split() for line in log.lines if line.startswith("Network:"))
    assert float(joined[1]) == pytest.approx(float(drawn[1]), rel=0.02)
    assert float(joined[5]) < float(drawn[5])


def test_a_level_between_cells_reaches_the_layer():
    raster = gis.run("pointdensity", INPUT=points(np.zeros((1, 2))), RADIUS=1000, PIXEL_SIZE=25)
    spots = gis.run("hotspots", INPUT=raster["OUTPUT"], LEVELS="30")["OUTPUT"]
    assert gis.column(spots, "area_km2") == pytest.approx([np.pi * (1 - 0.7 ** (1 / 3))], rel=0.004)
