"""Frames and geometries go in, and results come out as the ecosystem's objects."""

import io
import sys

import numpy as np
import pytest
from shapely.geometry import LineString, MultiLineString, MultiPoint, Point, box
from support import brute
from support.streams import towns

from kernel_density import core
from kernel_density.core import KdeError, Network, ProgressBar, StudyArea, Units, point_density

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
XY = towns(200, size=500)
WEIGHTS = 1.0 + np.arange(200) % 3
AREA = box(499_700, 5_499_000, 501_000, 5_501_000)
STREET = [(499_000, 5_500_000), (501_000, 5_500_000)]


@pytest.fixture
def geopandas():
    return pytest.importorskip("geopandas")


@pytest.fixture
def shops(geopandas):
    columns = {"size": WEIGHTS, "reach": 100 * WEIGHTS}
    places = geopandas.points_from_xy(*XY.T)
    return geopandas.GeoDataFrame(columns, geometry=places, crs=32633, index=np.arange(200)[::-1])


def error_of(surface, xy=XY, radius=150, weights=1.0):
    expected = brute.density(brute.centres(surface.grid), xy, radius, weights)
    return brute.error_of_peak(surface.values, expected)


def test_a_frame_brings_its_crs_and_its_columns(shops):
    assert error_of(point_density(shops, weights="size", radius=150), weights=WEIGHTS) < 1e-4
    assert (
        error_of(point_density(shops.geometry, weights=shops["size"], radius=150), weights=WEIGHTS)
        < 1e-4
    )
    assert error_of(point_density(shops, radius="reach"), radius=100 * WEIGHTS) < 1e-4
    for told in (shops.to_crs(4326).rename_geometry("at"), shops.to_crs("OGC:CRS84")):
        assert error_of(point_density(told, radius=150, crs=4326)) < 1e-4


def test_shapely_geometries_need_no_frame(log):
    shapes = [None, *map(Point, XY[:198]), Point(), MultiPoint(XY[198:].tolist())]
    surface = point_density(shapes, crs=32633, radius=150, feedback=log)
    assert error_of(surface) < 1e-4 and "Skipped 2: no geometry" in log.warned
    lone = point_density(MultiPoint(XY.tolist()), weights=WEIGHTS, crs=32633, radius=150)
    assert error_of(lone, weights=WEIGHTS) < 1e-4
    lines = [MultiLineString([STREET, XY[:2].tolist()]), None, LineString(XY[2:4])]
    surface = core.line_density(iter(lines), weights=[1, 5, 2], crs=32633, units=Units("count"))
    assert surface.values.sum() == pytest.approx(
        (lines[0].length + 2 * lines[2].length) / 1e3, 1e-3
    )
    with pytest.raises(KdeError, match="A Polygon is not a point"):
        point_density([Point(0, 0), AREA])


def test_a_plain_frame_is_read_by_the_names_of_its_columns(shops, log):
    pandas, degrees = pytest.importorskip("pandas"), shops.to_crs(4326).geometry
    counts = pandas.array([None, *WEIGHTS[1:]], "Int64")
    rows = {"id": 7, "lat": degrees.y.values, "lon": degrees.x.values.astype(str), "n": counts}
    frame = pandas.DataFrame({**rows, "occurrenceStatus": ["PRESENT"] * 199 + ["ABSENT"]})
    surface = point_density(frame, weights="n", radius=150, feedback=log)
    assert error_of(surface, XY[1:-1], weights=WEIGHTS[1:-1]) < 1e-4
    with pytest.raises(KdeError, match="Several pairs"):
        point_density(frame.assign(x=1, y=2))


def test_what_contradicts_a_frame_is_refused(shops, log):
    stamps = np.arange(200).astype("datetime64[s]")
    for settings, advice in (
        ({"crs": 4326}, "says that it is in EPSG:32633 .* but crs says EPSG:4326"),
        ({"crs": "EPSG:4326"}, "but crs says"),
        ({"crs": None}, "but crs says none"),
        ({"weights": "sise"}, "no field “sise”. Set weights to one of: size, reach"),
        ({"weights": shops["size"].sort_index()}, "another index"),
        ({"weights": stamps}, "no plain numbers"),
        ({"study_area": StudyArea(shops.buffer(9), 3857)}, "but crs says EPSG:3857"),
    ):
        with pytest.raises(KdeError, match=advice):
            point_density(shops, **settings)
    with pytest.raises(KdeError, match="the data has no columns"):
        point_density(XY, weights="size")
    with pytest.raises(KdeError, match="is a path"):
        point_density("shops.gpkg")
    shops.crs = None
    assert point_density(shops, feedback=log).grid.crs is None and "has no CRS" in log.warned


def test_each_layer_may_have_its_own_crs(shops, geopandas):
    area = geopandas.GeoDataFrame({"count": ["own"]}, geometry=[AREA], crs=32633, index=["a"])
    area, inside = area.to_crs(3857), XY[:, 0] > 499_700
    assert point_density(shops, study_area=area).features_used == inside.sum()
    assert point_density(shops, extent=area.to_crs(32633)).grid.left == pytest.approx(499_700)
    zones = core.zone_density(shops, area, weights="size").to_geopandas()
    assert zones.loc["a", ["count", "count_1"]].tolist() == [WEIGHTS[inside].sum(), "own"]
    assert zones.crs == area.crs and list(area.columns) == ["count", "geometry"]
    risk = core.relative_risk(shops, shops.to_crs(3857), weights="size", control_weights="reach")
    assert np.nanmax(np.abs(risk.values)) < 1e-3

    streets = geopandas.GeoDataFrame({"n": [41]}, geometry=[LineString(STREET)], crs=32633)
    network = Network(streets.to_crs(4326), snap_distance=5000, ids="n")
    lixels = core.network_density(shops, network, weights="size").to_geopandas()
    assert lixels.expected.sum() == pytest.approx(WEIGHTS.sum()) and set(lixels.source_id) == {41}
    assert lixels.crs == shops.crs and lixels.geometry.length.sum() == pytest.approx(2000)


@pytest.mark.parametrize("crs", [32633, 4326])
def test_a_surface_goes_to_xarray_as_rioxarray_reads_it(crs, tmp_path):
    rioxarray = pytest.importorskip("rioxarray")
    surface = point_density(XY if crs == 32633 else towns(200, (0, 0), 50), crs=crs)
    surface.write(tmp_path / "heat.tif")
    array = surface.to_xarray()
    with rioxarray.open_rasterio(tmp_path / "heat.tif") as written:
        assert array.dims == ("y", "x") and array.attrs["units"] == "per km²"
        assert array.rio.crs.to_epsg() == crs
        assert array.rio.transform().almost_equals(written.rio.transform())
        np.testing.assert_allclose(array.x, written.x)
        np.testing.assert_allclose(array.y, written.y)
        np.testing.assert_array_equal(array, written[0])


@pytest.mark.parametrize("given", ["surface", "path", "array"])
def test_hot_spots_take_any_raster_and_go_to_geopandas(given, geopandas, tmp_path):
    raster = point_density(XY[:1], crs=32633, radius=100, pixel_size=1, units=Units("count"))
    if given == "path":
        raster.write(raster := tmp_path / "heat.tif")
    elif given == "array":
        pytest.importorskip("xarray")
        raster = raster.to_xarray().sortby("y").T
    spots = core.hot_spots(raster, levels=(50, 95), points=XY[:1], crs=32633)
    frame, peaks = spots.to_geopandas(), spots.to_geopandas(peaks=True)
    areas = [np.pi * 1e4 * (1 - rest ** (1 / 3)) for rest in (0.05, 0.5)]
    assert frame.area.tolist() == pytest.approx(areas, 2e-3) and frame.crs.to_epsg() == 32633
    assert frame.level.tolist() == [95, 50] and frame["count"].tolist() == [1, 1]
    assert peaks.distance(Point(XY[0])).tolist() < [1]
    assert len(core.hot_spots(raster, levels=1e9, level_type="value").to_geopandas()) == 0


def test_what_is_no_raster_is_refused(tmp_path):
    for raster, advice in ((tmp_path / "no.tif", "cannot be read as a raster"), (XY, "no raster")):
        with pytest.raises(KdeError, match=advice):
            core.hot_spots(raster)


def test_a_table_is_read_as_points_with_its_columns(tmp_path, log):
    path = tmp_path / "läden.csv"
    text = "Name;Längengrad;Breitengrad;Fläche\nÄ;15,0;49,65;1,5\nB;;;2\nC;15,01;49,65;4\n"
    path.write_text(text, encoding="cp1252")
    points = core.read_points(path, feedback=log)
    assert points["Name"] == ["Ä", "C"] and "The first skipped rows: 3." in log.warned
    surface = point_density(points, weights="Fläche", units=Units("count"))
    assert surface.values.sum() == pytest.approx(5.5, 1e-3)
    assert core.attribute_density(points, field="Fläche").values.tolist() == [1.5, 4]
    with pytest.raises(KdeError, match="There is no file"):
        core.read_points(tmp_path)
    pytest.importorskip("geopandas")
    assert points.to_geopandas().geometry.x.tolist() == [15, 15.01]


@pytest.mark.parametrize("measure", [None, "log", "ratio"])
def test_a_plot_has_the_unit_on_its_colour_bar(measure):
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    surface = point_density(XY, crs=32633)
    if measure:
        surface = core.relative_risk(XY[:50], XY, crs=32633, measure=measure)
    (image,) = surface.plot(axes).images
    assert image.colorbar.ax.get_ylabel() == surface.unit
    assert image.get_extent()[0] == surface.grid.left and image.get_extent()[3] == surface.grid.top
    assert image.norm(surface.neutral if measure else 0) == pytest.approx(0.5 if measure else 0)
    axes.figure.savefig(io.BytesIO())


def test_results_sum_themselves_up_with_users_text_as_text(tmp_path):
    (tmp_path / "t.csv").write_text("lon,lat,<b>\n15,49,1\n15.1,49,2\n")
    surface = point_density(XY, crs=32633, radius=150)
    assert "150 m, quartic" in repr(surface) and "values" not in vars(surface)
    for result, fact in (
        (surface, "200 used, 0 skipped"),
        (core.hot_spots(surface), "level 50"),
        (core.zone_density(XY, AREA, crs=32633), "once smoothed"),
        (core.search_radius(XY, crs=32633), "EPSG:32633"),
        (core.network_density(STREET, [STREET], crs=32633), "2 km in all"),
        (core.attribute_density(WEIGHTS), "1 to 3"),
        (core.read_points(tmp_path / "t.csv"), "lon, lat, <b>"),
    ):
        assert fact in repr(result) and len(repr(result)) < 500
        assert fact.replace("<b>", "&lt;b&gt;") in result._repr_html_()


def test_a_progress_bar_runs_to_its_end(tmp_path):
    bar = ProgressBar(log=True, stream=(stream := io.StringIO()))
    point_density(XY, crs=32633, radius=150, feedback=bar).write(tmp_path / "heat.tif")
    assert "Search radius: 150 m." in stream.getvalue() and stream.getvalue().count("100%  ") == 1


@pytest.mark.parametrize(
    ("missing", "call", "extra"),
    [
        ("xarray", lambda surface: surface.to_xarray(), "geo"),
        ("matplotlib", lambda surface: surface.plot(), "geo"),
        ("geopandas", lambda surface: core.hot_spots(surface).to_geopandas(), "geo"),
        ("pyarrow", lambda surface: point_density(core.PointTable(__file__)), "dask"),
    ],
)
def test_a_missing_library_names_its_extra(missing, call, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, missing, None)
    with pytest.raises(ImportError, match=rf"{missing}.*\[{extra}\]"):
        call(point_density(XY, crs=32633))


def test_a_result_does_not_change_with_the_callers_arrays():
    xy, weights = XY.copy(), WEIGHTS.copy()
    stack = point_density(xy, weights=weights, crs=32633, radius=150, groups=np.ones(200))
    surface = point_density(xy, weights=weights, crs=32633, radius=150)
    xy += 100
    weights *= 2
    assert max(error_of(each, weights=WEIGHTS) for each in (surface, stack[0])) < 1e-4
    pytest.importorskip("xarray")
    surface.to_xarray()[:] = 0
    assert surface.values.any()


@pytest.mark.parametrize(
    "settings",
    [
        {"units": "count"},
        {"adaptive": "abramson"},
        {"projection": 3067},
        {"feedback": None},
        {"feedback": ProgressBar},
        {"executor": 4},
        {"pixel_size": (10, 10)},
        {"tolerance": None},
    ],
    ids="".join,
)
def test_an_option_of_the_wrong_kind_is_named(settings):
    with pytest.raises(KdeError, match=next(iter(settings)).replace("pixel_", "cell ")):
        point_density(XY, crs=32633, **settings)


def test_one_result_feeds_the_next_and_warnings_point_at_the_caller():
    choice = core.search_radius(XY, crs=32633, rule="normal")
    assert point_density(XY, crs=32633, radius=choice).radius == choice.radius
    with pytest.warns(core.KdeWarning, match='suspect_rows="keep"') as caught:
        point_density([*XY, (0, 0)], crs=32633)
    assert caught[0].filename == __file__
    with pytest.raises(KdeError, match="one column"):
        core.attribute_density(XY)
