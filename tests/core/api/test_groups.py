"""One band for each group, their hot spots, and their overlap."""

import re
import tracemalloc

import numpy as np
import pytest
import rasterio
from scipy import stats
from shapely.geometry import box
from support import brute
from support.streams import UTM, towns

from kernel_density.core import (
    Adaptive,
    KdeError,
    KdeWarning,
    Kernel,
    Projection,
    StudyArea,
    Units,
    hot_spots,
    line_density,
    overlap,
    point_density,
    search_radius,
)

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
KINDS = np.repeat([10, 2, 7], [60, 30, 90])
XY = np.concatenate(
    [towns(n, np.add(UTM, 900 * k), 100 + 150 * k, k) for k, n in enumerate((60, 30, 90))]
)
WEIGHTS = np.where(KINDS == 2, 1e-6, 1) * (1 + np.arange(180) % 3)
AREA = box(499_950, 5_499_000, 502_000, 5_503_000)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"units": Units("probability"), "kernel": "gaussian", "radius": 80},
        {"radius": 200, "kernel": Kernel(axis_ratio=0)},
        {"radius": 200, "adaptive": Adaptive("abramson")},
        {"adaptive": Adaptive("balloon"), "pixel_size": 50},
        {"radius": 200, "study_area": StudyArea(AREA, correction="diggle")},
        {"radius": 200, "projection": Projection("geodesic")},
        {"radius": "arcgis_effective", "group_radius": "own"},
    ],
    ids=",".join,
)
def test_each_band_is_its_group_alone(settings):
    stack = point_density(
        XY, weights=WEIGHTS, crs=32633, groups=KINDS, **{"radius": 150, **settings}
    )
    assert stack.names == ["2", "7", "10"]
    own = {"radius": 150, **settings, "group_radius": "common", "pixel_size": None}
    own["projection"] = Projection(template=stack.grid)
    for name, values in zip(stack.names, stack.values):
        chosen = int(name) == KINDS
        alone = point_density(XY[chosen], weights=WEIGHTS[chosen], crs=32633, **own)
        np.testing.assert_allclose(values, alone.values, rtol=0, atol=2e-4 * np.nanmax(values))
        assert stack[name].radius == pytest.approx(alone.radius, 1e-3)


def test_the_common_radius_is_a_typical_groups_and_small_groups_take_it(log):
    radii = [search_radius(XY[kind == KINDS], crs=32633).radius for kind in (2, 7, 10)]
    xy, kinds = np.vstack([XY, XY[[0, 5, 5, 5]]]), [*KINDS, None, 3, 3, 3]
    assert point_density(xy, crs=32633, groups=kinds).radius == pytest.approx(np.median(radii))
    stack = point_density(xy, crs=32633, groups=kinds, group_radius="own", feedback=log)
    expected = [radii[0], np.median(radii), *radii[1:], np.median(radii)]
    assert [band.radius for band in stack] == pytest.approx(expected)
    assert re.search(r"too small .*: 3, NULL\.", log.warned)
    areas = stack.values.sum(axis=(1, 2)) * stack.pixel_size**2 / 1e6
    assert areas == pytest.approx([30, 3, 90, 60, 1], 1e-2)


def test_lines_are_grouped_too_and_a_group_with_no_weight_keeps_its_band(log):
    lines, kinds = XY.reshape(-1, 3, 2), KINDS[::3]
    stack = line_density(lines, weights=kinds != 7, crs=32633, groups=kinds, feedback=log)
    alone = line_density(
        lines[:20], crs=32633, radius=stack.radius, projection=Projection(template=stack.grid)
    )
    assert brute.error_of_peak(stack["10"].values, alone.values) < 2e-4
    assert not stack.values[1].any() and "bands are empty: 7." in log.warned


NAMES = [
    "",
    " a",
    '"><script>alert(1)</script>',
    "=1+1",
    "NULL",
    "a",
    "a&amp;b {x}",
    "new\nline",
    "店",
    None,
]


def test_names_stay_distinct_plain_text_in_the_file_and_the_page(tmp_path):
    stack = point_density(XY[:10], crs=32633, radius=50, groups=NAMES)
    assert stack.names == ['""', '" a"', *NAMES[2:7], r'"new\nline"', "店", "(NULL)"]
    statistics = stack.write(tmp_path / "kinds.tif")
    with rasterio.open(tmp_path / "kinds.tif") as file:
        assert list(file.descriptions) == stack.names and set(file.units) == {"per km²"}
        np.testing.assert_array_equal(file.read(), stack.values)
        assert float(file.tags(3)["STATISTICS_MEAN"]) == pytest.approx(stack.values[2].mean(), 1e-5)
    assert (statistics.maximum, statistics.mean) == pytest.approx(
        (stack.values.max(), stack.values.mean()), 1e-5
    )
    stack.write_html(tmp_path / "kinds.html")
    page = (tmp_path / "kinds.html").read_text(encoding="utf-8")
    assert page.count("<script>") == 1 and "<option>a&amp;amp;b {x}</option>" in page
    totals = list(map(float, re.findall(r'data-total="([^"]*)"', page)))
    assert totals == pytest.approx([1] * 10, 1e-2) and not re.search("https?:", page)
    assert {spot.group for spot in hot_spots(tmp_path / "kinds.tif")} == set(stack.names)


def test_too_many_groups_are_refused_and_many_take_no_more_memory(tmp_path):
    with pytest.raises(KdeError, match="1,001 groups, above the limit of 1,000"):
        point_density(towns(1001), crs=32633, groups=np.arange(1001))
    peaks = []
    for count in (2, 20):
        tracemalloc.start()
        stack = point_density(
            towns(20, size=1), crs=32633, radius=300, pixel_size=2, groups=np.arange(20) % count
        )
        stack.write(tmp_path / "many.tif")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + 4 * stack.grid.cells * 5


def test_a_wide_stack_has_overviews_in_every_band(tmp_path):
    xy = np.add(UTM, [(0, 0), (21_000, 0)])
    stack = point_density(xy, crs=32633, radius=200, pixel_size=10, groups=[1, 2])
    stack.write(tmp_path / "wide.tif")
    with rasterio.open(tmp_path / "wide.tif", overview_level=0) as file:
        assert file.read().mean(axis=(1, 2)) == pytest.approx(stack.values.mean(axis=(1, 2)), 0.01)


def pair(apart, **settings):
    xy = np.add(UTM, [(0, 0), (apart, 0)])
    return point_density(xy, weights=[1, 50], crs=32633, groups=["a", "b"], **settings)


def test_hot_spots_give_each_groups_home_range(log):
    stack = pair(150, radius=100, pixel_size=1)
    spots = hot_spots(stack, feedback=log)
    areas = [np.pi * 0.01 * (1 - rest ** (1 / 3)) for rest in (0.05, 0.5)]
    assert [(spot.group, spot.level, spot.rank) for spot in spots] == [
        ("a", 95, 1),
        ("a", 50, 1),
        ("b", 95, 1),
        ("b", 50, 1),
    ]
    assert [spot.area_km2 for spot in spots] == pytest.approx(2 * areas, 2e-3) and len(
        spots.peaks
    ) == 2
    assert [{spot.group for spot in hot_spots(stack, band=each)} for each in (2, "a")] == [
        {"b"},
        {"a"},
    ]
    with pytest.raises(KdeError, match="no band 3"):
        hot_spots(stack, band=3)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"units": Units("count")},
        {"projection": Projection("geodesic"), "units": Units("count")},
    ],
)
@pytest.mark.parametrize(("apart", "level"), [(0, 95), (150, 95), (150, 50), (900, 95)])
def test_the_overlap_of_two_gaussians(apart, level, settings):
    found = overlap(
        pair(apart, radius=100, kernel="gaussian", pixel_size=4, **settings), level=level
    )
    reach, d = np.sqrt(-2 * np.log(1 - level / 100)), apart / 100
    half = min(d / 2 / reach, 1)
    lens = 2 * reach**2 * (np.arccos(half) - half * np.sqrt(1 - half**2))
    expected = {
        "hr": lens / (np.pi * reach**2),
        "phr": stats.ncx2.cdf(reach**2, 2, d**2 + 1e-12),
        "vi": 2 * stats.norm.cdf(-d / 2),
        "ba": np.exp(-(d**2) / 8),
        "udoi": lens * np.exp(-(d**2) / 4) / (4 * np.pi),
    }
    columns = found.columns()
    assert [*columns["group_a"], *columns["group_b"]] == list("abba")
    for name, value in expected.items():
        assert columns[name] == pytest.approx([value] * 2, rel=5e-3, abs=3e-3), name


def test_overlap_has_a_direction_and_blanks_for_an_empty_band(log):
    xy, radii = [UTM] * 3, [100, 300, 50]
    stack = point_density(
        xy, weights=[1, 1, 0], crs=32633, radius=radii, pixel_size=2, groups=list("abc")
    )
    found = overlap(stack, level=50, feedback=log)
    inner = 1 - 0.5 ** (1 / 3)  # the square of the region's radius, in radii
    assert [found.hr[0, 1], found.hr[1, 0]] == pytest.approx([1, 1 / 9], 0.01)
    assert [found.phr[0, 1], found.phr[1, 0]] == pytest.approx([1 - (1 - inner / 9) ** 3, 1], 0.01)
    assert np.isnan(found.vi[2]).all() and "blank: c." in log.warned and "a and b" in repr(found)
    with pytest.raises(KdeError, match="one band"):
        overlap(stack[0])
    pytest.importorskip("xarray")
    assert overlap(stack.to_xarray(), level=50).hr[1, 0] == pytest.approx(found.hr[1, 0])


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ({"extent": (-50, -50, 50, 50)}, "edge cuts off"),
        ({"group_radius": "own"}, "different radii"),
    ],
)
def test_overlap_warns_of_what_distorts_its_indices(settings, warning):
    xy = np.random.default_rng(1).normal(0, [[100], [300]] * 30, (60, 2))
    stack = point_density(xy, crs=None, groups=["a", "b"] * 30, **settings)
    with pytest.warns(KdeWarning, match=warning):
        overlap(stack)
