"""The share of a kernel inside an area, and mirror images, where formulas give them."""

import numpy as np
import pytest
from scipy import stats
from shapely.geometry import Point, Polygon, box
from support import brute, earth

from kernel_density.core import (
    Adaptive,
    KdeError,
    Kernel,
    Projection,
    StudyArea,
    Units,
    line_density,
    point_density,
)
from kernel_density.core.area.reflection import Mirrors
from kernel_density.core.area.share import GlobeShare, PlanarShare
from kernel_density.core.crs.globe import EARTH
from kernel_density.core.geometry.polygons import outline
from kernel_density.core.samples.samples import Samples

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
RNG = np.random.default_rng(0)
GAUSSIAN, GEODESIC = Kernel("gaussian"), Projection("geodesic")


def share_in_box(xy, bounds, sigmas):
    return np.prod(
        stats.norm.cdf((bounds[2:] - xy) / sigmas) - stats.norm.cdf((bounds[:2] - xy) / sigmas),
        axis=-1,
    )


@pytest.mark.parametrize("varied", [False, True])
@pytest.mark.parametrize("bounds", [(0, 0, 3000, 90), (-50, 100, 70, 2500)])
@pytest.mark.parametrize("ratio", [1, 4])
def test_a_gaussians_share_in_a_long_box(bounds, varied, ratio):
    xy = RNG.uniform(bounds[:2], bounds[2:], (200, 2))
    radii = RNG.uniform(20, 30, 200) if varied else np.full(200, 20.0)
    share = PlanarShare(outline([box(*bounds)]), Kernel("gaussian", axis_ratio=ratio), 0.5)
    expected = share_in_box(xy, np.array(bounds), 2 * radii[:, None] * [ratio**-0.5, ratio**0.5])
    assert share.at(xy, radii, lambda: None) == pytest.approx(expected, abs=1e-3)
    assert len(share.at(xy[:0], radii[:0], lambda: None)) == 0


@pytest.mark.parametrize(
    "bounds", [(-30, -10, 20, 10), (170, 50, 200, 70), (-180, 75, 180, 90), (-180, -90, 0, -60)]
)
def test_the_share_on_the_globe_is_that_of_a_sample_of_the_kernel(bounds):
    west, south, east, north = bounds
    places = [
        (west, south + 0.5),
        (east - 1, north - 1),
        (west + 2, (south + north) / 2),
        ((west + east) / 2 - 360, north),
    ]
    offsets = np.mgrid[-1:1:200j, -1:1:200j].reshape(2, -1).T
    heights, expected = brute.SHAPES["quartic"](np.hypot(*offsets.T)), []
    for place in places:
        x, y = earth.around(place, offsets * 500_000).T
        expected.append(
            np.average(
                ((x - west) % 360 <= east - west) & (y >= south) & (y <= north), weights=heights
            )
        )
    share = GlobeShare(outline([box(*bounds)]), EARTH, Kernel(), 500_000, lambda: None)
    assert share.at(np.array(places, float), None, lambda: None) == pytest.approx(
        expected, abs=0.012
    )


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({"study_area": StudyArea(box(0, 0, 9, 9), correction="reflection")}, "cannot reflect"),
        ({"adaptive": Adaptive()}, "one fixed radius"),
        (
            {"radius": 50, "pixel_size": 5000, "study_area": StudyArea(box(0, 0, 9, 9))},
            "too small to correct",
        ),
    ],
)
def test_what_cannot_be_corrected_on_the_globe_is_refused(settings, advice):
    with pytest.raises(KdeError, match=advice):
        point_density(
            [(1, 1), (1.1, 1), (8, 8)],
            **{"study_area": StudyArea(box(0, 0, 9, 9)), **settings},
            projection=GEODESIC,
        )


def images(area, xy, log, halves=None):
    samples = Samples(np.array(xy, float), np.arange(len(xy)) + 1.0, np.ones(len(xy)), halves)
    found = Mirrors(outline([area]), samples.xy, 100, 100, log).copies(samples)
    return found.take(np.lexsort((*found.xy.round(6).T[::-1], found.weights)))


def test_images_across_sides_and_through_a_corner_far_from_each_other(log):
    xy = [(20, 31), (9000, 4975), (4000, 2500), (19_905, 1000), (5000, 0), (7000, 130)]
    found = images(box(0, 0, 20_000, 5000), xy, log)
    expected = [(-20, -31), (-20, 31), (20, -31), (9000, 5025), (20_095, 1000), (5000, 0)]
    assert found.xy == pytest.approx(np.array(expected)) and found.weights.tolist() == [
        1,
        1,
        1,
        2,
        4,
        5,
    ]


def test_a_segment_is_mirrored_with_its_direction(log):
    found = images(
        Polygon([(0, 0), (2000, 2000), (0, 2000)]), [(1000, 1040)], log, np.array([[3.0, 1]])
    )
    assert found.xy == pytest.approx(np.array([(1040, 1000)])) and found.halves == pytest.approx(
        np.array([(1, 3)])
    )


def test_a_coast_of_very_many_vertices_mirrors_as_its_course_does(log):
    turn = np.linspace(0, 1, 300)[:, None]
    xy = 2960 * np.hstack([np.cos(turn), np.sin(turn)])
    found = images(Point(0, 0).buffer(3000, 20_000), xy, log)
    assert found.xy == pytest.approx(xy[found.weights.astype(int) - 1] * 3040 / 2960, abs=0.3)
    assert len(found) == pytest.approx(300 * 3040 / 2960, rel=0.04)


@pytest.mark.parametrize("correction", ["normalise", "diggle", "reflection"])
def test_weighted_gaussians_in_a_box_of_many_tiles(correction):
    bounds, xy, weights = (
        np.array([0, 0, 1700, 1600]),
        np.array([(9, 25), (850, 800), (1690, 900.5)]),
        np.array([1, 2, 3]),
    )
    surface = point_density(
        xy,
        weights=weights,
        crs=None,
        radius=20,
        pixel_size=1,
        kernel="gaussian",
        extent=(0, 0, 2700, 1600),
        study_area=StudyArea(box(*bounds), correction=correction),
    )
    assert np.isnan(surface.values[:, 1700:]).all() and np.isfinite(surface.values[:, :1700]).all()
    at = brute.centres(surface.grid)[::7, :1700:7]
    if correction == "diggle":
        weights = weights / share_in_box(xy, bounds, 20)
    elif correction == "reflection":
        xy, weights = [*xy, (-9, 25), (9, -25), (-9, -25), (1710, 900.5)], [*weights, 1, 1, 1, 3]
    expected = brute.density(at, xy, 20, weights, "gaussian") / (
        share_in_box(at, bounds, 20) if correction == "normalise" else 1
    )
    assert brute.error_of_peak(surface.values[::7, :1700:7], expected) <= 1e-3
    assert surface.tags["EDGE_CORRECTION"] == correction


def test_varied_radii_are_normalised_by_their_mean_under_each_cell():
    bounds, xy, radii, weights = (
        np.array([0, 0, 300, 200]),
        [(10, 40), (60, 20)],
        [15, 40],
        [2, -0.5],
    )
    surface = point_density(
        xy,
        weights=weights,
        crs=None,
        radius=radii,
        pixel_size=4,
        kernel="gaussian",
        study_area=StudyArea(box(*bounds)),
    )
    at = brute.centres(surface.grid)[25:, :30]
    plain, weighted, signed = (
        brute.density(at, xy, radii, each, "gaussian")
        for each in (np.abs(weights), np.abs(weights) * radii, weights)
    )
    expected = signed / share_in_box(at, bounds, (weighted / plain)[..., None])
    assert brute.error_of_peak(surface.values[25:, :30], expected) <= 1e-3


def test_a_count_is_scaled_by_the_share_of_its_cell_that_is_inside():
    area = StudyArea(box(-200, -200, 3, 200), correction="none")
    surface = point_density(
        [(-5, 5)], crs=None, radius=100, pixel_size=10, study_area=area, units=Units("count")
    )
    assert surface.values[19, -2:] == pytest.approx(
        300 / np.pi / 1e4 * np.array([1, 0.3 * 0.99**2]), rel=1e-4
    )


def test_what_lies_outside_is_counted_by_weight(log):
    area = StudyArea([box(0, 0, 500, 500), box(500, 250, 2000, 250.2), None], correction="diggle")
    point_density(
        [(1500, 250.1), (250, 250), (0, -9)],
        weights=[1, -2, -5],
        crs=None,
        radius=100,
        study_area=area,
        feedback=log,
    )
    assert "no area: 1." in log.warned and "50% of the data lies in parts" in log.warned
    assert "62.5% of the weight lies outside" in log.text
    lines = [[(100, 100), (100, -300)], [(300, 100), (400, 100)]]
    line_density(lines, weights=[-1, 6], crs=None, radius=100, study_area=area, feedback=log)
    assert "30% of the weight lies outside" in log.text


@pytest.mark.parametrize(
    ("half", "data", "radius", "frames"),
    [
        (30_000, 100, None, True),
        (40_000, 100, None, False),
        (200_000, 30_000, None, True),
        (200_000, 27_000, None, False),
        (200_000, 100, 30_000, True),
    ],
)
def test_an_area_frames_the_map_unless_it_is_a_region_ten_times_the_data(
    half, data, radius, frames
):
    here = np.array([500_000, 5_500_000])
    area = StudyArea(box(*(here - half), *(here + half)), correction="none")
    grid = point_density(
        here + [(-data, 0), (data, 0)], crs=32633, radius=radius, study_area=area
    ).grid
    assert (grid.bounds[2] >= here[0] + half - 1) == frames
