"""What each step decides, and what it says about it."""

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import box
from support import brute, earth
from support.risk import Group, compare

from kernel_density.core import (
    Adaptive,
    Extent,
    Grid,
    KdeError,
    Kernel,
    Network,
    Projection,
    StudyArea,
    Units,
    line_density,
    network_density,
    point_density,
)
from kernel_density.core.api.attribute_density import attribute_density
from kernel_density.core.api.zone_density import zone_density
from kernel_density.core.crs.chart import Chart
from kernel_density.core.crs.frame import Frame
from kernel_density.core.pipeline.framing import ground_under
from kernel_density.core.pipeline.step2_place import project_rows
from kernel_density.core.pipeline.step3_smooth import Smoothing
from kernel_density.core.samples.features import Features
from kernel_density.core.samples.rows import Rows
from kernel_density.core.samples.samples import Samples

XY = np.random.default_rng(1).uniform(0, 1000, (20, 2))
FLAT = {"crs": None, "radius": 200, "pixel_size": 50}
GEODESIC = Projection("geodesic")
BERLIN, LISBON, SYDNEY = (13.4, 52.5), (-9.1, 38.7), (151.2, -33.9)
ROUND_BERLIN = (13.39, 52.49, 13.41, 52.51)
HEMISPHERE = "+proj=ortho +lon_0=13.4 +lat_0=52.5 +datum=WGS84"
pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")


def test_a_radius_for_each_line_is_refused():
    with pytest.raises(KdeError, match="one radius"):
        line_density([XY], crs=None, radius=[5])


@pytest.mark.parametrize(("side", "unit", "count"), [(2e5, 1, 9), (2e5, 1e-3, 9), (4e5, 1e3, None)])
def test_many_points_in_a_small_box_are_judged_by_the_box(side, unit, count):
    xy = np.random.default_rng(0).uniform(0, side, (2000, 2)) / unit
    chart = Chart(CRS(f"+proj=tmerc +datum=WGS84 +to_meter={unit}"))
    places = ground_under(xy, chart).lonlat
    assert len(places) == count if count else len(places) > 1000
    assert len(ground_under(xy[:100], chart).lonlat) > 90


@pytest.mark.parametrize(
    ("options", "follows_extent"),
    [
        ({}, True),
        ({"radius": 6e5, "pixel_size": 1000}, True),
        ({"radius": 6.6e5, "pixel_size": 1000}, False),
        ({"radius": 2e5, "kernel": "gaussian", "pixel_size": 1000}, False),
        ({"radius": None, "pixel_size": 1000}, False),
        ({"kernel": Kernel(axis_ratio=2)}, True),
        ({"kernel": Kernel(axis_ratio=0)}, False),
        ({"adaptive": Adaptive("abramson")}, False),
        ({"study_area": StudyArea(box(-11, 37, 15, 54), correction="none")}, False),
    ],
)
def test_an_extent_decides_the_crs_unless_far_data_matters(options, follows_extent, log):
    settings = {"radius": 500, "extent": ROUND_BERLIN, "feedback": log, **options}
    surface = point_density([BERLIN, LISBON, (2, 41)], **settings)
    assert ("zone 33N" in surface.grid.crs.name) == follows_extent
    said = "The data, not the extent" in log.text
    assert said == (not follows_extent and "study_area" not in options)


def test_an_extent_gives_way_where_its_frame_cannot_be_used(log):
    world = (-170, -91, 170, 95)
    shaped = point_density([BERLIN], radius=5e4, kernel=Kernel(axis_ratio=2), extent=(0, 0, 80, 80))
    assert shaped.grid.crs.is_projected
    assert point_density([BERLIN], radius=5e5, extent=world).grid.crs.is_geographic
    street = [[BERLIN, (13.41, 52.5)]]
    streets = network_density([BERLIN], street, radius=99, extent=(0, 0, 80, 80), feedback=log)
    assert streets.grid.crs.is_projected and "lengths are off" not in log.text
    with pytest.raises(KdeError, match="no way from"):
        point_density([BERLIN], radius=500, extent=Extent((0, 0, 1, 1), "ESRI:104903"))


def test_a_target_crs_takes_its_scale_at_a_small_extent_and_otherwise_at_the_data():
    def metres_per_unit(extent):
        settings = {"radius": 5e3, "pixel_size": 5e3, "projection": Projection(target_crs=3857)}
        surface = point_density([(0, 60)], extent=extent, **settings)
        return float(surface.tags["METRES_PER_UNIT"])

    assert metres_per_unit((0, 58.9, 1, 59.1)) == pytest.approx(np.cos(np.radians(59)), rel=0.003)
    assert metres_per_unit((0, 0, 9, 61)) == pytest.approx(0.5, rel=0.003)


@pytest.mark.parametrize(("extent", "share"), [(None, 1), (ROUND_BERLIN, 0.25)])
def test_points_beyond_the_map_keep_their_weight_only_if_an_extent_hides_them(extent, share, log):
    settings = {"projection": Projection(target_crs=HEMISPHERE), "units": Units("probability")}
    run = {"weights": [1, 3], "radius": 300, "extent": extent, "feedback": log, **settings}
    if extent is None:
        with pytest.raises(KdeError, match="lies outside"):
            point_density([BERLIN, SYDNEY], **run)
    else:
        assert earth.held(point_density([BERLIN, SYDNEY], **run)) == pytest.approx(share, 0.002)


def test_only_the_vertices_beyond_the_map_are_left_out(log):
    rows = Rows(Features(np.array([BERLIN, SYDNEY, SYDNEY]), 2, np.array([0, 0, 1])))
    xy = project_rows(rows, CRS(4326), Frame(CRS(HEMISPHERE), 1.0), log)
    assert xy == pytest.approx(np.zeros((1, 2)), abs=1e-6) and rows.used_count == 1


def test_a_multipoint_keeps_the_parts_that_can_be_used(log):
    parts = Features(np.array([(0.0, 0), (900, 900), (50, 0)]), 2, np.array([0, 0, 1]))
    area = StudyArea(box(-300, -300, 300, 300))
    surface = point_density(parts, weights=[1, -3], study_area=area, feedback=log, **FLAT)
    assert earth.held(surface) == pytest.approx(-2, 0.01) and "20% of the weight lies" in log.text
    on_street = network_density(parts, [[(-9, 0), (99, 0)]], crs=None, radius=20)
    assert on_street.lixels.expected.sum() == pytest.approx(2, 0.001)


@pytest.mark.parametrize(("west", "share"), [(20, "75%"), (0, "75%")])
def test_the_share_of_line_outside_the_area_counts_far_lines_by_weight(west, share, log):
    lines = [[(10, 0), (10.1, 0)], [(10.5 + west, 0), (10.6 + west, 0)]]
    area = StudyArea(box(9.9, -0.1, 10.2, 0.1), correction="none")
    line_density(lines, weights=[1, -3], radius=2000, study_area=area, feedback=log)
    assert f"{share} of the weight lies outside" in log.text


@pytest.mark.parametrize("method", ["automatic", "planar"])
def test_lines_are_measured_on_the_ground_unless_the_planar_method_is_chosen(method, log):
    crs, ends = "+proj=laea +datum=WGS84 +units=km", np.array([(2500.0, -900), (2500, 900)])
    projection = Projection(method, None if method == "planar" else crs)
    settings = {"radius": 3e5, "pixel_size": 5e4, "projection": projection, "feedback": log}
    held = earth.held(line_density([ends], crs=crs, **settings))
    ground = earth.GEOD.line_length(*earth.moved(earth.dense(ends), crs, 4326).T) / 1000
    assert held == pytest.approx(1800 if method == "planar" else ground, rel=5e-4)


def test_a_network_may_be_in_another_crs_than_its_events(log):
    street = earth.moved([BERLIN, (13.41, 52.5)], 4326, 3035)
    far = {"projection": Projection(target_crs=HEMISPHERE), "radius": 99, "feedback": log}
    surface = network_density([SYDNEY, BERLIN], Network([street], 3035), **far)
    assert surface.unsnapped.tolist() == [0] and "Cells of" not in log.warned
    assert np.isnan(surface.values).any() and surface.has_nodata


def test_a_networks_raster_has_a_margin_of_a_hundredth_and_600_cells_across(log):
    street, settings = [[(0, 7000), (1200, 7600)]], {"crs": None, "feedback": log}
    grid = network_density([(0, 7000)], street, radius=500, **settings).grid
    assert grid.bounds == (-12, 6988, 1212, 7612) and grid.cell_width == 2
    list(network_density([(0, 7000)], street, radius=5, pixel_size=50, **settings).tiles())
    assert "coarse" not in log.text


@pytest.mark.parametrize(
    ("kernel", "radii"),
    [
        (Kernel(), 2**0.5),
        (Kernel(axis_ratio=8), 4),
        (Kernel("gaussian"), (4 * np.log(1e9)) ** 0.5),
    ],
)
def test_the_reach_holds_the_corner_of_the_largest_kernel(kernel, radii):
    smoothing = Smoothing(Samples(XY[:2], np.ones(2), np.array([3.0, 7])), kernel, 5, 0)
    assert (smoothing.reach(), smoothing.reach(2)) == pytest.approx((7 * radii, 2 * radii))


def test_a_vast_area_masks_the_whole_extent_however_far_from_the_data():
    area = StudyArea(box(-3e6, -3e6, 3e6, 30_000))
    settings = {"radius": 500, "pixel_size": 2000, "extent": (-1e4, 1e4, 9e4, 4e4)}
    crs = "+proj=tmerc +datum=WGS84"
    values = point_density([(999, 999)], crs=crs, study_area=area, **settings).values
    assert np.isnan(values[:5]).all() and (values[5:] == 0).all()


@pytest.mark.parametrize(("tolerance", "height"), [(0.01, 1e-5), (1e-6, 1e-7), (0, 1e-8)])
@pytest.mark.parametrize("crs", [None, 4326])
def test_the_grid_holds_a_gaussian_down_to_a_tenth_of_the_tolerance(tolerance, height, crs):
    projection = GEODESIC if crs else Projection()
    settings = {"kernel": "gaussian", "tolerance": tolerance, "projection": projection}
    surface = point_density([(9, 0)], crs=crs, radius=1000, pixel_size=10, **settings)
    assert surface.grid.rows * 5 == pytest.approx(1000 * np.sqrt(-2 * np.log(height)), rel=0.01)


@pytest.mark.parametrize(
    ("west", "east", "warns"), [(-185, -170, True), (170, 185, True), (-180, 180, False)]
)
def test_a_grid_past_180_degrees_is_warned_of(west, east, warns, log):
    template = Grid(4326, west, 5, 1, 1, east - west, 10)
    point_density(
        [(west + 7, 0)], radius=3e5, projection=Projection(template=template), feedback=log
    )
    assert ("runs past the 180°" in log.warned) == warns


def test_data_nearly_round_the_globe_gets_the_whole_map():
    xy = [(x, 0) for x in range(-140, 141, 20)]
    assert point_density(xy, radius=3e5).grid.bounds[::2] == pytest.approx((-180, 180))


@pytest.mark.parametrize(
    ("weights", "is_told"),
    [([-1e-12, -2e-12], True), ([1e12, 1 - 1e12], False), ([0.3, -0.3], False)],
)
def test_the_share_held_is_told_unless_the_weights_cancel(weights, is_told, log):
    list(point_density(XY[:2], weights=weights, feedback=log, **{**FLAT, "pixel_size": 20}).tiles())
    assert ("The raster holds" in log.text) == is_told


@pytest.mark.parametrize(
    ("kernel", "shape"),
    [
        (Kernel(), None),
        (Kernel(axis_ratio=2.0, angle=30.0), "norm=euclidean ratio=2.0 angle=30.0 decay=0.0"),
        (Kernel("triangular", decay=0.5), "norm=euclidean ratio=1.0 angle=0.0 decay=0.5"),
    ],
)
def test_the_tags_hold_any_shape(kernel, shape):
    surface = point_density(XY, kernel=kernel, **FLAT)
    assert surface.tags.get("SHAPE") == shape and not surface.has_nodata
    assert point_density(XY, study_area=StudyArea(box(0, 0, 900, 900)), **FLAT).has_nodata


@pytest.mark.parametrize(("crs", "system"), [(None, "x, y"), (4326, "longitude, latitude")])
def test_an_empty_raster_says_where_it_and_the_data_are(crs, system, log):
    template = Projection(template=Grid(crs, 1, 3, 0.246912, 1, 1, 1))
    list(
        point_density([(5.654321, 9)], crs=crs, radius=1, projection=template, feedback=log).tiles()
    )
    assert f"As {system}, it lies at 1.1235, 2.5, and the data at 5.6543, 9." in log.warned


@pytest.mark.parametrize("longitude", [179.5, -179.5, 178, -178])
def test_kernels_that_reach_a_seam_are_warned_of(longitude, log):
    projection = Projection(target_crs="+proj=merc +datum=WGS84 +units=km")
    point_density([(longitude, 0)], radius=1e5, projection=projection, feedback=log)
    assert ("edge of this CRS's map" in log.warned) == (abs(longitude) > 179)


def test_cells_are_too_coarse_if_either_side_is(log):
    template = Projection(template=Grid(None, 0, 1000, 10, 100, 100, 10))
    list(point_density(XY, crs=None, radius=200, projection=template, feedback=log).tiles())
    assert "Cells of 100 m are too coarse for a radius of 200 m" in log.warned


@pytest.mark.parametrize("mode", ["neighbours", "balloon"])
@pytest.mark.parametrize("radius", [None, 50])
def test_few_neighbours_are_found_exactly_and_set_the_radius(mode, radius, log):
    settings = {"crs": None, "pixel_size": 200, "adaptive": Adaptive(mode, 3), "feedback": log}
    surface = point_density(XY, radius=radius, **settings)
    assert surface.values.any() and surface.tags["TOLERANCE"] == "0.0001"
    assert ("settings are not used" in log.warned) == bool(radius) and "thinned" not in log.text
    assert ("too coarse" in log.warned) == (mode == "neighbours")


def test_abramsons_pilot_is_corrected_at_the_edge(log):
    xy, area = [(0.001, 500), (500, 500)], StudyArea(box(0, 0, 1000, 1000))
    point_density(xy, adaptive=Adaptive(), study_area=area, feedback=log, **FLAT)
    low, high = map(float, log.text.split("Radii: ")[1].split(" m,")[0].split(" m to "))
    assert (low, high) == pytest.approx((200 / 2**0.25, 200 * 2**0.25), rel=0.002)


def test_radii_that_differ_are_each_normalised_by_their_own_share():
    xy, radii = np.array([(30.0, 500), (970, 500)]), np.array([100.0, 300])
    area = StudyArea(box(0, 0, 1000, 1000))
    surface = point_density(xy, crs=None, radius=radii, pixel_size=20, study_area=area)
    cells = brute.centres(surface.grid)
    fine = brute.centres(Grid(None, 0, 1000, 5, 5, 200, 200))
    for column, radius in ((0, 100), (-1, 300)):
        at = cells[25, column]
        share = brute.density(fine, [at], radius).sum() * 25 / 1e6
        expected = brute.density(at, xy, radii) / share
        assert surface.values[25, column] == pytest.approx(expected, rel=0.003)


@pytest.mark.parametrize(
    ("limits", "warns"),
    [
        ({}, False),
        ({"boundary": "normalise"}, True),
        ({"lower": 0, "boundary": "normalise"}, False),
    ],
)
def test_a_boundary_method_without_a_bound_is_warned_of(limits, warns, log):
    curve = attribute_density([1, 2, 4, -1e200], **limits, feedback=log)
    assert ("no bound is set" in log.warned) == warns and "1: the value is missing" in log.warned
    assert curve.values.tolist() == [1, 2, 4]


@pytest.mark.parametrize(("measure", "neutral"), [("log", 0), ("ratio", 0.25), ("difference", 0)])
def test_a_risk_names_its_neutral_value_and_its_draws(measure, neutral, log):
    groups = Group(XY[:4], crs=None), Group(XY[4:], crs=None)
    risk = compare(*groups, measure, 19, 7, radius=400, pixel_size=100, feedback=log)
    assert risk.neutral == neutral and risk.has_nodata
    assert (risk.p_values.tags["SIMULATIONS"], risk.p_values.tags["SEED"]) == ("19", "7")
    assert np.isnan(risk.values).sum() <= np.isnan(risk.p_values.values).sum()
    assert np.diff(log.shares).min() > -1e-9 and 0.95 <= log.shares[-1] <= 1


def test_zones_tell_their_share_of_the_weight(log):
    zones, xy = [box(0, -900, 900, 900)], [(0, 0), (400, 0), (-400, 0)]
    zone_density(xy, zones, weights=[2, 1, 5], feedback=log, **FLAT)
    assert "hold 37.5% of the weight, and 25% once" in log.text


def test_nothing_is_said_of_an_extent_that_is_absent_or_has_no_say(log):
    point_density([BERLIN], radius=500, feedback=log)
    xy = earth.moved([BERLIN, LISBON], 4326, 3035)
    around = (*(xy[0] - 900), *(xy[0] + 900))
    point_density(
        xy, crs=3035, radius=500, extent=around, projection=Projection("planar"), feedback=log
    )
    assert "not the extent" not in log.text and "Distances in EPSG:3035" in log.warned
