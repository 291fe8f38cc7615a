"""Each algorithm hands its parameters to the core, and its results to QGIS."""

import sys

import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsRasterLayer, QgsRectangle, QgsVectorLayer
from support import brute, gis, shared

from kernel_density.core import Grid

FIVE = [(0, 0), (400, 0), (0, 300), (400, 300), (3000, 2000)]


@pytest.fixture
def five():
    return gis.layer(
        "Point", [(gis.point(*xy), w) for xy, w in zip(FIVE, [1.0, 2, 3, 4, 2])], "w:double"
    )


def centres(path):
    with gis.rasterio.open(path) as file:
        grid = Grid(None, file.bounds.left, file.bounds.top, *file.res, file.width, file.height)
    return brute.centres(grid) - [gis.X, gis.Y]


def test_the_unit_is_in_the_legend_the_log_and_the_file(log):
    one = gis.layer("Point", [gis.point(0.5, 0.5)])
    path = gis.run("pointdensity", log, INPUT=one, RADIUS=100, PIXEL_SIZE=1)["OUTPUT"]
    layer = QgsRasterLayer(path)
    legend = layer.renderer().legendSymbologyItems()
    assert legend[-1][0] == "95.5 per km²" and legend[0][1].alpha() == 0
    lightness = [colour.getRgbF()[:3] @ np.array([0.21, 0.72, 0.07]) for _, colour in legend]
    assert lightness == sorted(lightness, reverse=True)
    assert "Unit: per km²" in log.text and "KDE_UNIT=per km²" in layer.htmlMetadata()
    assert log.percents == sorted(log.percents) and log.percents[-1] == 100


def test_one_huge_peak_does_not_wash_out_the_rest():
    rows = [(gis.point(1000 * n, 0), 1e5 if n == 0 else 1.0) for n in range(20)]
    path = gis.run(
        "pointdensity", INPUT=gis.layer("Point", rows, "w:double"), WEIGHT_FIELD="w", RADIUS=100
    )["OUTPUT"]
    layer = QgsRasterLayer(path)
    assert layer.renderer().shader().shade(95.0)[4] > 100  # the opacity of an ordinary peak


@pytest.mark.parametrize(("number", "kernel"), list(enumerate(brute.SHAPES)))
def test_kernel_numbers_and_distance_units(number, kernel, five):
    results = gis.run(
        "pointdensity",
        INPUT=five,
        WEIGHT_FIELD="w",
        KERNEL=number,
        RADIUS=0.25,
        PIXEL_SIZE=0.03,
        DISTANCE_UNIT=3,
    )
    expected = brute.density(centres(results["OUTPUT"]), FIVE, 402.336, [1, 2, 3, 4, 2], kernel)
    assert brute.error_of_peak(gis.values(results["OUTPUT"]), expected) <= 1e-4
    assert (results["USED_RADIUS"], results["USED_PIXEL_SIZE"]) == (0.25, 0.03)


def test_kernel_shape_and_a_radius_field(five):
    shape = {"KERNEL": 1, "NORM": 1, "AXIS_RATIO": 2, "ANGLE": 30, "DECAY": 0.5}
    path = gis.run("pointdensity", INPUT=five, RADIUS_FIELD="w", DISTANCE_UNIT=1, **shape)["OUTPUT"]
    radii = [1000, 2000, 3000, 4000, 2000]
    expected = brute.density(centres(path), FIVE, radii, 1, "triangular", "manhattan", 2, 30, 0.5)
    assert brute.error_of_peak(gis.values(path), expected) <= 1e-4


def test_a_template_gives_identical_grids(five):
    first = gis.run("pointdensity", INPUT=gis.POIS, PIXEL_SIZE=7.3)["OUTPUT"]
    second = gis.run("linedensity", INPUT=gis.STREETS, TEMPLATE=first)["OUTPUT"]
    with gis.rasterio.open(first) as one, gis.rasterio.open(second) as other:
        assert (one.crs, one.transform, one.shape) == (other.crs, other.transform, other.shape)


@pytest.mark.parametrize(
    "extent",
    [
        "500000,500600,5500000,5500400",
        "500000,500600,5500000,5500400 [EPSG:32633]",
        QgsRectangle(500000, 5500000, 500600, 5500400),
    ],
)
def test_an_extent_with_no_crs_is_in_the_layers(extent, five, project):
    project.setCrs(QgsVectorLayer(gis.POIS).crs())
    path = gis.run("pointdensity", INPUT=five, EXTENT=extent, PIXEL_SIZE=10)["OUTPUT"]
    assert QgsRasterLayer(path).extent() == QgsRectangle(500000, 5500000, 500600, 5500400)


def test_a_target_crs_and_a_study_area(five):
    area = gis.layer("Polygon", [gis.square(-100, -100, 700)])
    results = gis.run(
        "pointdensity",
        INPUT=five,
        STUDY_AREA=area,
        EDGE_CORRECTION=2,
        OUTPUT_VALUE=2,
        TARGET_CRS="EPSG:3035",
        RADIUS=300,
    )
    assert QgsRasterLayer(results["OUTPUT"]).crs().authid() == "EPSG:3035"
    assert np.nansum(gis.values(results["OUTPUT"])) == pytest.approx(4, rel=1e-3)


@pytest.mark.parametrize(
    "unused",
    [
        {"RADIUS": 99, "RADIUS_FACTOR": 2},
        {"RADIUS_FIELD": "w", "RADIUS": 5},
        {"EDGE_CORRECTION": 3},
        {"OUTPUT_VALUE": 0, "AREA_UNIT": 2},
        {"RADIOUS": 5},
    ],
)
def test_an_option_with_no_effect_is_named(unused, five, log):
    gis.run("pointdensity", log, INPUT=five, **unused)
    assert any(list(unused)[-1] in line and "not used" in line for line in log.warnings)


@pytest.mark.parametrize(
    ("wrong", "advice"),
    [
        ({"KERNEL": 9}, r"8 \(Cosine\)"),
        ({"RADIUS": -1}, "Use a positive number"),
        ({"INPUT": None}, "INPUT .* is required"),
        ({"INPUT": "nowhere.gpkg"}, "Check the name or path"),
        ({"TARGET_CRS": "EPSG:0"}, "CRS"),
        ({"WEIGHT_FIELD": "people"}, "WEIGHT_FIELD to one of: w"),
    ],
)
def test_a_wrong_value_is_refused_by_name(wrong, advice, five):
    with pytest.raises(QgsProcessingException, match=advice):
        gis.run("pointdensity", **{"INPUT": five, **wrong})


def test_search_radius_and_its_report(five, tmp_path):
    five.setName("<script>shops</script>")
    page = tmp_path / "report.html"
    results = gis.run(
        "searchradius", INPUT=five, WEIGHT_FIELD="w", OUTPUT_CENTER="memory:", OUTPUT_HTML=str(page)
    )
    found = [results[key] for key in ("RADIUS", "STANDARD_DISTANCE", "MEDIAN_DISTANCE")]
    assert found == pytest.approx([434.245, 1245.297, 660.300], abs=1e-3)
    assert gis.coordinates(results["OUTPUT_CENTER"])[0] == pytest.approx(
        [gis.X + 700, gis.Y + 508.333], abs=1e-3
    )
    html = page.read_text(encoding="utf-8")
    assert "&lt;script&gt;shops" in html and "<script>" not in html and "://" not in html
    assert "Least-squares cross-validation" in html and "434.245 m" in html


@pytest.mark.parametrize("plots", [True, False])
def test_attribute_density_with_and_without_matplotlib(plots, five, tmp_path, monkeypatch):
    if plots:
        pytest.importorskip("matplotlib")
    else:
        monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    page = tmp_path / "report.html"
    results = gis.run(
        "attributedensity", INPUT=five, FIELD="w", BANDWIDTH=0.5, LOWER=0, OUTPUT_HTML=str(page)
    )
    x, density = (np.array(gis.column(results["OUTPUT"], name)) for name in ("x", "density"))
    assert x[0] == 0 and (density[1:] + density[:-1]) @ np.diff(x) / 2 == pytest.approx(1, abs=1e-4)
    html = page.read_text(encoding="utf-8")
    assert results["USED_BANDWIDTH"] == 0.5 and "<table>" in html and ("<img" in html) == plots


@pytest.mark.parametrize("suffix", [None, ".gpkg", ".shp"])
def test_network_outputs(suffix, tmp_path):
    events = gis.layer(
        "Point", [(gis.point(0, 5), "near"), (gis.point(0, 5000), "far")], "name:string"
    )
    street = gis.layer("LineString", [None, gis.line((-505, 0), (505, 0))])
    places = {
        key: str(tmp_path / f"{key}{suffix}") if suffix else "memory:"
        for key in ("OUTPUT_LINES", "OUTPUT_UNSNAPPED")
    }
    results = gis.run(
        "networkdensity", INPUT=events, NETWORK=street, RADIUS=100, LIXEL_LENGTH=10, **places
    )
    lixels = results["OUTPUT_LINES"]
    assert max(gis.column(lixels, "density")) == pytest.approx(9.375)
    assert sum(gis.column(lixels, "expected")) == pytest.approx(1)
    assert gis.column(lixels, "length") == pytest.approx([10] * 101)
    assert set(gis.column(lixels, "source_id")) == {2}
    assert gis.column(results["OUTPUT_UNSNAPPED"], "name") == ["far"]
    assert np.nanmax(gis.values(results["OUTPUT"])) == pytest.approx(9.375)


@pytest.mark.parametrize("city", ["helsinki", "montreal"])
def test_real_streets_need_only_their_two_layers(city, log):
    events, streets, count, pieces = gis.POIS, gis.STREETS, 1880, 46
    if city == "montreal":
        path = shared.path("data/montreal.gpkg")
        events, streets, count, pieces = (
            f"{path}|layername=accidents",
            f"{path}|layername=streets",
            347,
            3,
        )
    results = gis.run("networkdensity", log, INPUT=events, NETWORK=streets)
    assert results["FEATURES_USED"] + results["FEATURES_SKIPPED"] == count
    assert sum(gis.column(results["OUTPUT_LINES"], "expected")) == pytest.approx(
        results["FEATURES_USED"], rel=1e-3
    )
    assert f"Pieces: {pieces}." in log.text


def test_hot_spots_of_one_point():
    one = gis.layer("Point", [gis.point(1, 1)])
    raster = gis.run("pointdensity", INPUT=one, RADIUS=100, PIXEL_SIZE=2)["OUTPUT"]
    results = gis.run("hotspots", INPUT=raster, POINTS=one, OUTPUT_PEAKS="memory:")
    spots = list(results["OUTPUT"].getFeatures())
    assert [(spot.geometry().area() / np.pi) ** 0.5 for spot in spots] == pytest.approx(
        [79.5, 45.4], rel=0.01
    )
    assert [(spot["level"], spot["rank"], spot["count"]) for spot in spots] == [
        (95, 1, 1),
        (50, 1, 1),
    ]
    assert gis.coordinates(results["OUTPUT_PEAKS"]).tolist() == [[gis.X + 1, gis.Y + 1]]


def test_relative_risk_is_styled_around_no_difference(five):
    results = gis.run(
        "relativerisk",
        INPUT=five,
        CONTROLS=five,
        CONTROL_WEIGHT_FIELD="w",
        RADIUS=100,
        SIMULATIONS=9,
        OUTPUT_P="TEMPORARY_OUTPUT",
    )
    risk, p = gis.values(results["OUTPUT"]), gis.values(results["OUTPUT_P"])
    assert [np.nanmin(risk), np.nanmax(risk)] == pytest.approx(np.log([12 / 20, 12 / 5]), abs=1e-3)
    assert np.array_equal(np.isnan(risk), np.isnan(p)) and np.nanmin(p) >= 0.1
    layer = QgsRasterLayer(results["OUTPUT"])
    stops = [
        item.value for item in layer.renderer().shader().rasterShaderFunction().colorRampItemList()
    ]
    assert stops == pytest.approx([-stop for stop in reversed(stops)])
    with pytest.raises(QgsProcessingException, match="P-values need simulations"):
        gis.run("relativerisk", INPUT=five, CONTROLS=five, OUTPUT_P="TEMPORARY_OUTPUT")


def test_zones_keep_their_fields(five, log):
    zones = gis.layer(
        "Polygon",
        [(gis.square(-4000, -4000, 6000), 7), (gis.square(2000, -1000, 5000), 8), (None, 9)],
        "count:integer",
    )
    output = gis.run("zonedensity", log, INPUT=five, ZONES=zones, WEIGHT_FIELD="w", AREA_UNIT=2)[
        "OUTPUT"
    ]
    assert gis.column(output, "count_1") == [7, 8, 9] and "count_1" in log.text
    assert gis.column(output, "count")[:2] == [10, 2]
    assert gis.column(output, "kde_density")[:2] == pytest.approx([10 / 3600, 2 / 2500], rel=1e-3)


@pytest.mark.parametrize(
    ("options", "gap", "share"),
    [
        ({}, -500, 0),
        ({"CONNECT": 1}, -500, 1 / 2),
        ({"CONNECT": 1, "SPLIT_RULE": 1}, -500, 1 / 3),
        ({"JOIN_TOLERANCE": 3}, 2, 2 / 3),
    ],
)
def test_network_options_reach_the_core(options, gap, share):
    streets = gis.layer("LineString", [gis.line((-500, 0), (500, 0)), gis.line((0, gap), (0, 500))])
    events = gis.layer("Point", [gis.point(-20, 0), gis.point(-300, 30)])
    sizes = {"RADIUS": 100, "LIXEL_LENGTH": 1, "SNAP_DISTANCE": 10, "LENGTH_UNIT": 1}
    results = gis.run("networkdensity", INPUT=events, NETWORK=streets, **sizes, **options)
    side = [
        each["density"] for each in results["OUTPUT_LINES"].getFeatures() if each["source_id"] == 2
    ]
    assert max(side) == pytest.approx(share * 15 / 1600 * (1 - 0.205**2) ** 2)
    assert results["FEATURES_SKIPPED"] == 1


def test_neighbours_reach_the_core(five):
    path = gis.run("pointdensity", INPUT=five, ADAPTIVE=2, NEIGHBOURS=1)["OUTPUT"]
    expected = brute.density(centres(path), FIVE, [300] * 4 + [np.hypot(2600, 1700)])
    assert brute.error_of_peak(gis.values(path), expected) <= 1e-4


def test_import_options_reach_the_core(tmp_path):
    path = tmp_path / "odd.csv"
    path.write_bytes("name,a,b\nŁódź,39.91640428,116.41024450\n".encode("cp1250"))
    named = {"INPUT": str(path), "X_FIELD": "b", "Y_FIELD": "a", "ENCODING": "cp1250"}
    shifted = gis.run("importpoints", **named, COORDINATES=1)["OUTPUT"]
    assert gis.coordinates(shifted)[0] == pytest.approx([116.404, 39.915], abs=1e-7)
    assert gis.column(shifted, "name") == ["Łódź"]
    assert gis.run("importpoints", **named, CRS="EPSG:4490")["OUTPUT"].crs().authid() == "EPSG:4490"
