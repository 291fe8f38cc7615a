"""Options whose other values give the same map, and differ in what is said, labelled or refused."""

from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from shapely.geometry import LineString, box
from support import earth, spy, streams
from support.log import Log

from kernel_density import core
from kernel_density.core import KdeError, Network, PointTable, Projection, StudyArea, Units
from kernel_density.core.analysis.black_spots import Chance, Scorer

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
XY = np.random.default_rng(0).uniform(0, 100, (30, 2))
FLAT = {"crs": None, "radius": 30, "pixel_size": 5}
CROSS = [[(0, 0), (500, 0), (1000, 0)], [(500, -500), (500, 0), (500, 500)]]


def said(function, *arguments, **options):
    function(*arguments, feedback=(log := Log()), **options)
    return log


def test_an_attribute_is_one_column():
    frame = pytest.importorskip("pandas").DataFrame({"price": XY[:, 0], "area": XY[:, 1]})
    with pytest.raises(KdeError, match=r"Set field to one of.*price.*area"):
        core.attribute_density(frame)
    with pytest.raises(KdeError, match="one column"):
        core.attribute_density(XY)
    with pytest.raises(KdeError, match="no features"):
        core.attribute_density(np.zeros((0, 1)))
    assert core.attribute_density(XY[:, :1]).bandwidth == core.attribute_density(XY[:, 0]).bandwidth


@pytest.fixture(scope="module")
def stack():
    return core.point_density(XY, groups=list("abc") * 10, **FLAT)


def test_each_band_has_an_equal_part_of_the_bar_and_a_stack_is_summed_up(stack):
    log, alone = said(core.hot_spots, stack), said(core.hot_spots, stack[0])
    steps = np.unique(alone.shares)[:-1]
    expected = [(band + step) / 3 for band in range(3) for step in steps]
    assert np.unique(np.round(log.shares, 9)).tolist() == pytest.approx([*expected, 1])
    assert "Bands: 3." in log.text and "Bands:" not in alone.text
    two = core.point_density(XY, groups=list("ab") * 15, **FLAT)
    assert "Bands: 2." in said(core.hot_spots, two).text
    assert sum(0 < share < 0.5 for share in said(core.hot_spots, two).shares) == sum(
        0 < share < 1 for share in alone.shares
    )


def test_points_counted_in_a_stack_are_warned_of(stack):
    warnings = [
        said(core.hot_spots, stack, **more).warned for more in ({}, {"points": XY, "crs": None})
    ]
    assert ["of any group" in each for each in warnings] == [False, True]


@pytest.mark.parametrize(("value", "is_warned"), [("count", True), ("density", False)])
def test_spots_of_counts_on_the_globe_are_warned_of(value, is_warned):
    surface = core.point_density(
        [(0, 60)], radius=3e5, pixel_size=5e4, projection=Projection("geodesic"), units=Units(value)
    )
    assert ("towards the poles" in said(core.hot_spots, surface).warned) == is_warned


@pytest.mark.parametrize(
    ("estimate", "shapes"),
    [
        (core.point_density, XY[:6]),
        (core.line_density, XY[:12].reshape(6, 2, 2)),
        (core.polygon_density, [box(x, y, x + 9, y + 9) for x, y in XY[:6]]),
    ],
)
def test_a_radius_for_each_group_is_warned_of_without_groups(estimate, shapes):
    settings = {"crs": None, "pixel_size": 10, "group_radius": "own"}
    assert "GROUP_RADIUS" in said(estimate, shapes, **settings).warned
    assert "GROUP_RADIUS" not in said(estimate, shapes, groups=list("ab") * 3, **settings).warned


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tolerance": 0.01}, "always computed"),
        ({"study_area": StudyArea(box(0, 0, 99, 99), None, "none")}, "same with no edge"),
    ],
)
def test_what_a_mean_ignores_is_warned_of(options, words):
    assert words in said(core.local_mean, XY, XY[:, 0], **FLAT, **options).warned
    assert (
        words
        not in said(core.local_mean, XY, XY[:, 0], **FLAT, study_area=box(0, 0, 100, 100)).warned
    )


def test_a_mean_in_coarse_cells_is_still_that_at_their_centres():
    log, options = Log(), {"crs": None, "radius": core.RadiusRule(factor=0.5), "pixel_size": 15}
    found = core.local_mean(XY, XY[:, 0], feedback=log, **options)
    x, y = np.meshgrid(found.grid.x, found.grid.y)
    squared = ((x[..., None] - XY[:, 0]) ** 2 + (y[..., None] - XY[:, 1]) ** 2) / found.radius**2
    heights, known = (1 - squared).clip(0) ** 2, np.isfinite(found.values)
    assert found.values[known] == pytest.approx(
        (heights @ XY[:, 0])[known] / heights.sum(axis=-1)[known], abs=0.1
    )
    assert "too coarse" not in log.text


def test_a_networks_raster_has_nodata_and_no_coarse_kernels_and_is_drawn_lixel_by_lixel(tmp_path):
    network, log = Network(CROSS, lixel_length=100), Log()
    found = core.network_density(
        [(450, 0)], network, crs=None, radius=200, pixel_size=150, feedback=log
    )
    found.write(tmp_path / "streets.tif")
    with pytest.importorskip("rasterio").open(tmp_path / "streets.tif") as file:
        assert file.nodata is not None and "too coarse" not in log.text
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    drawn = found.plot(axes).collections[0].get_segments()
    assert [LineString(each).length for each in drawn] == pytest.approx([100] * 20)


def stretches(unit="m", **options):
    """Twelve events of weight ½ stand on the junction, and so on four lixels at once."""
    size, log = Units(distance=unit).distance_metres, Log()
    return log, core.network_hot_spots(
        np.array([(500, 0)] * 12) / size,
        Network(np.array(CROSS) / size, lixel_length=20),
        weights=[0.5] * 12,
        crs=None,
        radius=60,
        simulations=19,
        units=Units(distance=unit),
        feedback=log,
        **options,
    )


def test_an_event_on_a_junction_counts_once_in_any_unit(monkeypatch):
    told = spy.calls(monkeypatch, Chance, "report")
    (_, metres), (_, feet) = stretches(), stretches("ft")
    assert metres.count.tolist() == feet.count.tolist() == [6]
    assert feet.length == pytest.approx(metres.length) and metres.length[0] < 4 * 100
    chance, _, highest, _ = told[0]
    assert chance.is_significant(highest)


@pytest.mark.parametrize("rule", ["continuous", "discontinuous", "shortest"])
def test_the_test_follows_the_split_rule_or_says_that_it_cannot(rule, monkeypatch):
    made = spy.calls(monkeypatch, Scorer, "__init__")
    log, _ = stretches(split_rule=rule)
    assert made[0][3] == (rule == "continuous") and ("only the field peak" in log.warned) == (
        rule == "shortest"
    )


def test_a_table_is_read_as_told_and_its_first_ten_bad_rows_are_named(tmp_path):
    rows = ["lon,lat,é,n", *(f"1,2,{24 + n / 100},60" for n in range(20)), *["1,2,,"] * 11]
    (tmp_path / "shops.csv").write_bytes("\n".join(rows).encode("mac-roman"))
    found = core.read_points(
        tmp_path / "shops.csv", x="é", y="n", encoding="mac-roman", feedback=(log := Log())
    )
    assert found.xy[0].tolist() == [24, 60]
    assert "22, 23" in log.warnings[-1] and log.warnings[-1].endswith("31.")


def risk(**options):
    log = Log()
    return log, core.relative_risk(XY[:9], XY[9:], feedback=log, **FLAT, **options)


@pytest.mark.parametrize(
    ("measure", "unit", "neutral"),
    [
        ("log", "log relative risk", 0),
        ("ratio", "cases per control", 9 / 21),
        ("difference", "difference per km²", 0),
    ],
)
def test_each_measure_of_risk_has_its_unit_and_its_neutral_value(measure, unit, neutral):
    log, found = risk(measure=measure)
    assert (found.unit, found.neutral) == (unit, pytest.approx(neutral))
    assert "Cases: Features: 9 used" in log.text and "Controls: Features: 21 used" in log.text


def test_p_values_say_which_of_them_are_corrected():
    assert "pointwise" in risk(simulations=3)[0].text
    assert "An area's is" in risk(simulations=3, alpha=0.5)[0].text


def test_polygons_of_people_may_be_in_another_crs_than_the_cases():
    cases, tract = XY[:9] + (500_000, 5_500_000), box(499_950, 5_499_950, 500_150, 5_500_150)
    options = {"crs": 32633, "radius": 40, "pixel_size": 10}
    same = core.relative_risk(cases, [tract], **options)
    other = core.relative_risk(
        cases, [earth.shape_moved(tract, 32633, 4326)], control_crs=4326, **options
    )
    assert other.grid == same.grid
    np.testing.assert_allclose(other.values, same.values, atol=0.01)


def test_an_executor_must_be_one_and_no_client():
    for wrong in (SimpleNamespace(), SimpleNamespace(submit=None, get_executor=None)):
        with pytest.raises(KdeError, match="get_executor"):
            core.point_density(XY, executor=wrong, **FLAT)
    with ThreadPoolExecutor(1) as executor:
        assert core.point_density(XY, executor=executor, **FLAT).values.any()


def test_a_radius_by_name_is_a_rule_or_a_column():
    frame = pytest.importorskip("pandas").DataFrame({"x": XY[:, 0], "y": XY[:, 1], "reach": 17.0})
    assert core.point_density(frame, crs=None, radius="reach", pixel_size=5).radius == 17
    by_rule = core.point_density(frame, crs=None, radius="arcgis", pixel_size=5)
    assert by_rule.radius == core.point_density(XY, crs=None, pixel_size=5).radius
    with pytest.raises(KdeError, match="least_squares"):
        core.point_density(XY, crs=None, radius="reach")


def test_a_stream_takes_no_barriers(tmp_path):
    table = PointTable(streams.write(tmp_path, XY))
    with pytest.raises(KdeError, match="Barriers cannot be combined with a PointTable"):
        core.point_density(table, barriers=CROSS, **FLAT)
