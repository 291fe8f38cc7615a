"""Results lie where QGIS draws their inputs, and QGIS's own world map serves as polygons."""

import csv
import gzip
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsDatumTransform,
    QgsGeometry,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsPointXY,
    QgsProcessingException,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from shapely import wkb
from support import earth, gis, shared

Crs = QgsCoordinateReferenceSystem
WORLD_MAP = Path(QgsApplication.pkgDataPath(), "resources", "data", "world_map.gpkg")
COUNTRIES = f"{WORLD_MAP}|layername=countries"


def points(lonlat, crs="EPSG:4326"):
    return gis.layer("Point", [f"Point ({x} {y})" for x, y in lonlat], crs=crs)


def drawn(layer, crs, lonlat):
    """Whether anything is painted at each place, on a canvas that shows the world."""
    to_canvas = QgsCoordinateTransform(Crs("EPSG:4326"), Crs(crs), gis.QgsProject.instance())
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(Crs(crs))
    settings.setOutputSize(QSize(1440, 900))
    settings.setExtent(QgsRectangle(to_canvas.transform(-180, -70), to_canvas.transform(180, 75)))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    pixels = (settings.mapToPixel().transform(to_canvas.transform(*place)) for place in lonlat)
    return [
        job.renderedImage().pixelColor(int(at.x()), int(at.y())).name() != "#ffffff"
        for at in pixels
    ]


@pytest.mark.parametrize("canvas", ["EPSG:4326", "EPSG:3857"])
def test_kernels_and_their_hot_spots_are_drawn_on_their_points(canvas):
    places = [(-74, 40.7), (-87.6, 41.9), (-118.2, 34), (144.8, 13.5), (179.9, -17)]
    raster = gis.run("pointdensity", INPUT=points(places), RADIUS=200_000)["OUTPUT"]
    spots = gis.run("hotspots", INPUT=raster, LEVELS="95")["OUTPUT"]
    probes = [*places[:4], (179.5, -17), (-179.5, -17), (0, -17), (100, 35)]
    for layer in (QgsRasterLayer(raster), spots):
        assert drawn(layer, canvas, probes) == [True] * 6 + [False] * 2
    assert sorted(len(spot.geometry().asMultiPolygon()) for spot in spots.getFeatures()) == [
        1,
        1,
        1,
        1,
        2,
    ]


@pytest.mark.parametrize("canvas", ["", "EPSG:4326", "EPSG:3857", "EPSG:4214"])
@pytest.mark.parametrize("choice", [None, 0, 3, -1])
def test_a_datum_is_shifted_as_the_project_shifts_it(choice, canvas, project):
    source, view = Crs("EPSG:4214"), Crs(canvas)
    project.setCrs(view)
    context = project.transformContext()
    if choice is not None:
        view = Crs("EPSG:4326") if canvas in ("", "EPSG:4214") else view
        context.addCoordinateOperation(
            source, view, QgsDatumTransform.operations(source, view)[choice].proj
        )
        project.setTransformContext(context)
    layer = points([(116.4, 39.9)], "EPSG:4214")
    road = gis.layer("LineString", ["LineString (116.3999 39.9, 116.4001 39.9)"], crs="EPSG:4214")
    for name, given in (("pointdensity", layer), ("linedensity", road)):
        path = gis.run(name, INPUT=given, RADIUS=30, PIXEL_SIZE=0.5)["OUTPUT"]
        with gis.rasterio.open(path) as file:
            values = file.read(1).astype(float)
            row, column = (np.average(at, weights=values) + 0.5 for at in np.indices(values.shape))
            middle = file.bounds.left + column * file.res[0], file.bounds.top - row * file.res[1]
        working = QgsRasterLayer(path).crs()
        shown = Crs(canvas) if canvas else view if view.isValid() else working
        ours = QgsCoordinateTransform(working, shown, context).transform(QgsPointXY(*middle))
        theirs = QgsCoordinateTransform(source, shown, context).transform(QgsPointXY(116.4, 39.9))
        assert ours.distance(theirs) * (111_000 if shown.isGeographic() else 1) < 0.05


def test_a_grid_that_only_qgis_can_find_is_used(project):
    folder = Path(QgsApplication.qgisSettingsDirPath()) / "proj"
    folder.mkdir(exist_ok=True)
    # Two float32 bands: seconds of arc to the north, and to the east.
    grid = gdal.GetDriverByName("GTiff").Create(
        str(folder / "own_grid.tif"), 3, 3, 2, gdal.GDT_Float32
    )
    grid.SetGeoTransform((115, 1, 0, 41.5, 0, -1))
    grid.SetProjection(Crs("EPSG:4214").toWkt())
    grid.SetMetadataItem("TYPE", "HORIZONTAL_OFFSET")
    for band, seconds in ((1, 9), (2, 18)):
        grid.GetRasterBand(band).Fill(seconds)
    del grid
    steps = [
        "unitconvert +xy_in=deg +xy_out=rad",
        "hgridshift +grids=own_grid.tif",
        "unitconvert +xy_in=rad +xy_out=deg",
    ]
    context = project.transformContext()
    context.addCoordinateOperation(
        Crs("EPSG:4214"), Crs("EPSG:4326"), " +step +proj=".join(["+proj=pipeline", *steps])
    )
    project.setTransformContext(context)
    layer = points([(116.399, 39.9), (116.401, 39.9)], "EPSG:4214")
    centre = gis.run("searchradius", INPUT=layer, OUTPUT_CENTER="memory:")["OUTPUT_CENTER"]
    assert gis.coordinates(centre) == pytest.approx(
        earth.moved([(116.405, 39.9025)], 4326, 32650), abs=0.01
    )


@pytest.mark.parametrize(
    "geotransform",
    [(gis.X, 10, 0, gis.Y, 0, 10), (gis.X, 8, 6, gis.Y, 6, -8), (gis.X, -10, 0, gis.Y, 0, -10)],
)
def test_a_raster_that_is_not_north_up_is_no_template(geotransform, tmp_path, log):
    path = str(tmp_path / "turned.tif")
    raster = gdal.GetDriverByName("GTiff").Create(path, 20, 30, 1, gdal.GDT_Float32)
    raster.SetGeoTransform(geotransform)
    raster.SetProjection(Crs("EPSG:32633").toWkt())
    raster.GetRasterBand(1).Fill(1)
    del raster
    with pytest.raises(QgsProcessingException, match="Warp"):
        gis.run(
            "pointdensity", INPUT=gis.layer("Point", [gis.point(9, 9)]), RADIUS=50, TEMPLATE=path
        )
    if QgsRasterLayer(path).extent().width() < 0:  # later versions do not turn this one round
        with pytest.raises(QgsProcessingException, match="east to west"):
            gis.run("hotspots", INPUT=path)
    else:
        gis.run("hotspots", log, INPUT=path)
        assert any("read resampled" in line for line in log.warnings)


@pytest.mark.parametrize(
    ("crs", "step"), [("ESRI:104903", 0.01), ("IAU_2015:30110", 1_737_400 * np.pi / 18_000)]
)
def test_the_moon_in_qgis(crs, step):
    layer = points([(1000 * step, 0), (1000 * step, 2 * step)], crs)
    results = gis.run("pointdensity", INPUT=layer)
    assert results["USED_RADIUS"] == pytest.approx(
        0.9 * 1_737_400 * np.radians(0.01) * 2**-0.2, rel=1e-4
    )
    raster = QgsRasterLayer(results["OUTPUT"])
    to_raster = QgsCoordinateTransform(Crs(crs), raster.crs(), gis.QgsProject.instance())
    assert raster.dataProvider().sample(to_raster.transform(1000 * step, 0), 1)[0] == pytest.approx(
        gis.values(results["OUTPUT"]).max(), rel=0.01
    )
    assert (
        len(gis.column(gis.run("hotspots", INPUT=results["OUTPUT"], LEVELS="50")["OUTPUT"], "rank"))
        == 2
    )


def test_a_coastal_town_with_the_world_as_its_study_area(log):
    town = earth.around((-9.15, 38.73), np.random.default_rng(0).normal(0, 2500, (300, 2)))
    (portugal,) = QgsVectorLayer(COUNTRIES).getFeatures("NAME = 'Portugal'")
    nearby = portugal.geometry().intersection(
        QgsGeometry.fromRect(QgsRectangle(-9.5, 38.4, -8.8, 39))
    )
    settings = {"INPUT": points(town), "RADIUS": 2000}
    world = gis.run("pointdensity", log, STUDY_AREA=COUNTRIES, **settings)
    local = gis.layer("MultiPolygon", [nearby.asWkt()], crs="EPSG:4326")
    expected = gis.values(
        gis.run("pointdensity", STUDY_AREA=local, TEMPLATE=world["OUTPUT"], **settings)["OUTPUT"]
    )
    values = gis.values(world["OUTPUT"])
    assert np.nanmax(np.abs(values - expected)) <= 3e-4 * np.nanmax(expected)
    assert (
        np.sum(np.isnan(values) != np.isnan(expected)) <= 2
    )  # centres within an inch of the coast
    assert 0.02 < np.isnan(expected).mean() < 0.9 and world["USED_PIXEL_SIZE"] <= 100
    assert world["FEATURES_USED"] == sum(nearby.contains(QgsPointXY(*each)) for each in town)


def test_the_worlds_cities_by_country():
    vectorized = pytest.importorskip("shapely.vectorized")
    path = gis.headless.scratch() / "cities.csv"
    with gzip.open(shared.path("data/cities.csv.gz"), "rt", encoding="utf-8") as file:
        x, y = np.array([(row["lon"], row["lat"]) for row in csv.DictReader(file)], float).T
    np.savetxt(path, np.column_stack([x, y]), "%.6f,%.6f", header="lon,lat", comments="")
    zones = gis.run("zonedensity", INPUT=str(path), ZONES=COUNTRIES)["OUTPUT"]
    for zone in zones.getFeatures():
        shape = wkb.loads(bytes(zone.geometry().asWkb()))
        west, south, east, north = shape.bounds
        near = (x >= west) & (x <= east) & (y >= south) & (y <= north)
        assert zone["count"] == vectorized.contains(shape, x[near], y[near]).sum(), zone["NAME"]
        if zone["count"] > 1000:
            true = sum(abs(earth.GEOD.geometry_area_perimeter(part)[0]) for part in shape.geoms)
            assert zone["count"] / zone["density"] == pytest.approx(true / 1e6, rel=1e-3)


def test_one_choice_of_transformation_serves_points_and_zones_alike(project):
    old, new = Crs("EPSG:4230"), Crs("EPSG:25830")
    context = project.transformContext()
    (chosen,) = (
        each for each in QgsDatumTransform.operations(old, new) if "ETRS89 (5)" in each.name
    )
    context.addCoordinateOperation(old, new, chosen.proj)
    project.setTransformContext(context)
    place = QgsGeometry.fromPointXY(QgsCoordinateTransform(old, new, context).transform(-3.7, 40.4))
    zone = gis.layer("Polygon", [place.buffer(10.5, 16).asWkt()], crs="EPSG:25830")
    table = gis.run(
        "zonedensity", INPUT=points([(-3.7, 40.4)], "EPSG:4230"), ZONES=zone, RADIUS=10
    )["OUTPUT"]
    assert gis.column(table, "count") + gis.column(table, "kde_count") == pytest.approx(
        [1, 1], abs=1e-3
    )
