"""Barriers against images, brute force, spatstat's heat equation and ArcGIS."""

import numpy as np
import pytest
from pyproj import Transformer
from scipy.ndimage import map_coordinates
from shapely import affinity, wkt
from shapely.geometry import GeometryCollection, LineString, Point, Polygon, box
from shapely.ops import transform
from support import brute, detours, shared
from support.log import Log

from kernel_density.core import (
    Adaptive,
    Barriers,
    Grid,
    KdeError,
    Kernel,
    Projection,
    StudyArea,
    Units,
    local_mean,
    point_density,
    relative_risk,
    zone_density,
)

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
RULES = pytest.mark.parametrize("rule", ["keep", "shortest"])
FLAT = {"crs": None, "radius": 100, "pixel_size": 10, "extent": (-300, -300, 300, 300)}
WALL = [(0, -1e7), (0, 1e7)]
RNG = np.random.default_rng


def centres(surface):
    return np.stack(np.meshgrid(surface.grid.x, surface.grid.y), axis=-1)


def total(surface):
    return np.nansum(surface.values) * surface.grid.cell_width * surface.grid.cell_height / 1e6


def quartic(distances, radius=100):
    return 3e6 / (np.pi * radius**2) * (1 - (distances / radius).clip(0, 1) ** 2) ** 2


@pytest.mark.parametrize(
    ("kernel", "radius"), [("quartic", 100), ("gaussian", 35), ("tricube", 100)]
)
def test_a_straight_wall_is_a_mirror(kernel, radius):
    xy, weights = np.array([[23.0, 7], [4, -61], [290, 40]]), np.array([1, -2, 3.0])
    settings = {**FLAT, "kernel": kernel, "radius": radius}
    found = point_density(xy, weights=weights, barriers=[WALL], **settings)
    shape = brute.SHAPES[kernel]
    apart = np.linalg.norm(centres(found)[..., None, :] - np.vstack([xy, xy * [-1, 1]]), axis=-1)
    images = (
        shape(apart / radius)
        @ np.tile(weights, 2)
        * 1e6
        / (2 * np.pi * brute.moment(shape, 1) * radius**2)
    )
    assert brute.error_of_peak(found.values, images * (found.grid.x > 0)) < 4e-3
    assert not found.values[:, found.grid.x < 0].any()


def test_cells_that_are_not_square_mirror_too():
    grid = Grid(None, -200, 200, 10, 16, 40, 25)
    found = point_density(
        [(23, 7)], crs=None, radius=100, projection=Projection(template=grid), barriers=[WALL]
    )
    images = sum(quartic(np.linalg.norm(centres(found) - (x, 7), axis=-1)) for x in (23, -23))
    assert brute.error_of_peak(found.values, images * (grid.x > 0)) < 5e-3


@RULES
@pytest.mark.parametrize("seed", range(12))
def test_nothing_leaves_a_ring_at_any_angle_or_cell_size(rule, seed):
    rng = RNG(seed)
    ring = affinity.rotate(box(-70, -45, 70, 45), [0, 45, *rng.uniform(0, 90, 10)][seed])
    corners = list(ring.exterior.coords)
    lines = (
        [ring]
        if seed % 2
        else [LineString(pair) for pair in zip(corners[::-1], corners[-2::-1])][::-1]
    )
    xy = np.array(affinity.scale(ring, 0.99, 0.99).exterior.coords)[:-1]
    settings = {
        **FLAT,
        "pixel_size": [10, 20, 3, 37][seed % 4],
        "kernel": list(brute.SHAPES)[seed % 9],
        "radius": [100, 30, 60][seed % 3],
    }
    found = point_density(
        np.vstack([xy, [[1, 2]]]), barriers=Barriers(lines, rule=rule), **settings
    )
    assert all(ring.distance(Point(*each)) < 1e-3 for each in centres(found)[found.values != 0])
    assert found.values.min() == 0 < found.values.max()
    assert rule == "shortest" or total(found) == pytest.approx(5, rel=5e-3)


@RULES
def test_a_kernel_that_touches_no_barrier_is_unchanged(rule):
    walled = point_density([(101, 3), (-150, 0)], barriers=Barriers([WALL], rule=rule), **FLAT)
    assert np.allclose(
        walled.values, point_density([(101, 3), (-150, 0)], **FLAT).values, rtol=0, atol=1e-4
    )


SPIT = [[(-10, -400), (-10, 30), (10, 30), (10, -400)]]
MAZE = [
    *SPIT,
    [(-60, 60), (40, 55), (70, 90)],
    [(40, 55), (45, -20)],
    [(-80, 0), (-30, -30), (-70, -50)],
    [(-50, 20), (-55, -70)],
]


@pytest.mark.parametrize("lines", [SPIT, MAZE], ids=["spit", "maze"])
def test_the_shortest_way_matches_brute_force(lines):
    xy, weights = RNG(1).uniform(-90, 90, (12, 2)), RNG(2).uniform(-1, 3, 12)
    found = point_density(
        xy,
        weights=weights,
        barriers=Barriers(lines, rule="shortest"),
        **{**FLAT, "extent": (-147, -149, 150, 150)},
    )
    expected = weights @ quartic(detours.distances(xy, centres(found).reshape(-1, 2), lines))
    assert brute.error_of_peak(found.values.ravel(), expected) < 3e-4


def test_many_points_and_a_detailed_shore_are_thinned_within_half_a_percent():
    along = np.linspace(-150, 150, 40)
    shore = np.column_stack([along, 25 * np.sin(along / 23) + 0.37])
    detailed = np.column_stack(
        [np.interp(np.linspace(0, 39, 3901), np.arange(40), at) for at in shore.T]
    )
    detailed[:, 1] += 0.02 * np.sin(np.arange(3901) * 2.0)
    places = RNG(3).uniform(-60, 60, (30, 2))
    xy = np.repeat(places, 100, axis=0)
    found = point_density(
        xy, barriers=Barriers([detailed], rule="shortest"), **{**FLAT, "pixel_size": 30}
    )
    expected = 100 * quartic(detours.distances(places, centres(found).reshape(-1, 2), [shore])).sum(
        axis=0
    )
    assert brute.error_of_peak(found.values.ravel(), expected) < 5e-3


def test_reflected_weight_goes_round_a_spit_no_further_than_the_radius():
    found = point_density(
        [(-22, 3)], barriers=SPIT, **{**FLAT, "pixel_size": 4, "extent": (-160, -160, 160, 160)}
    )
    ways = detours.distances([(-22, 3)], centres(found).reshape(-1, 2) + 0.01, SPIT).reshape(
        found.values.shape
    )
    assert (
        not found.values[ways > 108].any() and found.values[(ways < 85) & (found.grid.x > 12)].all()
    )
    assert total(found) == pytest.approx(1, rel=1e-3)


@RULES
def test_a_point_on_a_barrier_is_shared_by_its_sides_within_the_study_area(rule):
    barriers = Barriers([WALL], rule=rule)
    both = point_density([(0, 3)], barriers=barriers, **FLAT)
    expected = quartic(np.linalg.norm(centres(both) - (0, 3), axis=-1)) * (
        1 if rule == "keep" else 0.5
    )
    assert brute.error_of_peak(both.values, expected) < 3e-3
    east = point_density(
        [(0, 3)],
        barriers=barriers,
        study_area=StudyArea(box(0, -300, 300, 300), correction="none"),
        **FLAT,
    )
    assert total(east) == pytest.approx(total(both), rel=1e-4)


@pytest.mark.parametrize(
    "shore", [box(0, 0, 400, 300).exterior, LineString([(0, -50), (0, 150), (200, 150)])]
)
def test_edge_correction_does_not_make_up_for_what_a_barrier_kept_in(shore):
    settings = {"crs": None, "radius": 100, "pixel_size": 10, "barriers": shore}
    even = np.indices((80, 60)).reshape(2, -1).T * 5 + 2.5
    flat = point_density(even, study_area=box(0, 0, 400, 300), **settings)
    assert flat.values == pytest.approx(1e6 / 25, rel=5e-3)
    area = StudyArea(box(0, 0, 400, 300), correction="diggle")
    assert total(point_density(even[::97], study_area=area, **settings)) == pytest.approx(
        50, rel=5e-3
    )


@RULES
def test_groups_zones_means_and_risk_stay_on_their_own_side(rule):
    lake = Point(3, 4).buffer(60)
    xy, barriers = np.array([(50.0, 5), (40, 20), (75, 0), (70, 30)]), Barriers(lake, rule=rule)
    stack = point_density(xy, groups=list("aabb"), barriers=barriers, **FLAT)
    inside = np.reshape(
        [lake.contains(Point(*each)) for each in centres(stack).reshape(-1, 2)], stack.grid.shape
    )
    assert (
        stack.values[0][inside].any()
        and not stack.values[0][~inside].any()
        and not stack.values[1][inside].any()
    )
    mean = local_mean(xy, [1, 1, 7, 7], barriers=barriers, **FLAT).values
    assert np.nanmax(mean[inside]) == 1 and np.nanmin(mean[~inside]) == pytest.approx(7)
    risk = relative_risk(xy[:1], xy[1:], barriers=barriers, measure="ratio", simulations=3, **FLAT)
    assert np.nanmax(risk.values[~inside]) == 0 and np.nanmin(risk.p_values.values[~inside]) == 1
    zones = [lake, box(-300, -300, 300, 300).difference(lake)]
    counts = zone_density(xy[:2], zones, crs=None, radius=100, barriers=barriers).kde_count
    assert counts[1] == 0 and (rule == "shortest" or counts[0] == pytest.approx(2, rel=2e-3))


def test_barriers_may_be_invalid_mixed_and_in_another_crs():
    bow = Polygon([(-80, -50), (80, 50), (80, -50), (-80, 50)])
    shapes = [
        affinity.translate(each, 500_000, 5_500_000)
        for each in (bow, LineString([(0, 90), (90, 70)]))
    ]
    degrees = [
        transform(Transformer.from_crs(32633, 4326, always_xy=True).transform, each)
        for each in shapes
    ]
    settings = {"crs": 32633, "radius": 100, "pixel_size": 7}
    xy, log = [(500_050, 5_500_003), (500_020, 5_500_060)], Log()
    odd = point_density(
        xy, barriers=Barriers([GeometryCollection(degrees), None], 4326), feedback=log, **settings
    )
    plain = point_density(xy, barriers=[shapes[0].exterior, shapes[1]], **settings)
    assert brute.error_of_peak(odd.values, plain.values) < 1e-6 and "block nothing: 1" in log.text


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"adaptive": Adaptive()}, "adaptive"),
        ({"radius": [10, 20]}, "radius for each"),
        ({"kernel": Kernel(axis_ratio=2)}, "not round"),
        ({"study_area": StudyArea(box(0, 0, 9, 9), correction="reflection")}, "reflection"),
        ({"projection": Projection("geodesic")}, "flat map"),
        ({"radius": 1000, "pixel_size": 1, "crs": None}, "600 cells at most. Use a cell of 2 m"),
        ({"barriers": [Point(1, 1)]}, "Point cannot be a barrier"),
        ({"barriers": []}, "no line or polygon"),
    ],
)
def test_what_does_not_combine_is_refused_by_name(settings, named):
    with pytest.raises(KdeError, match=named):
        point_density([(1, 1), (1.1, 1.2)], **{"barriers": [[(0, 0), (2, 1)]], **settings})


@pytest.mark.parametrize(
    ("barrier", "warning"),
    [(box(1, 1, 3, 3), "may be lost: 1"), (box(900, 0, 901, 1), "change nothing")],
)
def test_a_barrier_that_swallows_a_point_or_touches_none_is_warned_of(barrier, warning):
    point_density([(2, 2), (50, 50)], barriers=barrier, feedback=(log := Log()), **FLAT)
    assert warning in log.text


def test_the_shortest_way_matches_arcgis_in_san_diego():
    points, cells = (
        shared.table(f"arcgis/sandiego_{name}.csv") for name in ("points", "barrier_cells")
    )
    county = wkt.loads(shared.path("reference/arcgis/sandiego_barrier.wkt").read_text())
    grid = Grid(3857, -13090973.023125, 3962788.958525, 515.5332508, 515.5332508, 328, 251)
    values = point_density(
        np.column_stack([points["x"], points["y"]]),
        crs=3857,
        projection=Projection("planar", template=grid),
        barriers=Barriers(county, rule="shortest"),
    ).values
    found = values[
        tuple(np.rint(grid.locate(np.column_stack([cells["x"], cells["y"]]))).astype(int))
    ]
    assert np.abs(found - cells["value"]).max() < 0.002 * values.max()


def test_the_reflected_gaussian_matches_the_heat_equation_in_chorley():
    xy, heat = shared.chorley(), shared.table("chorley_heat.csv")
    walls = [
        shared.chorley_window(),
        wkt.loads(shared.path("reference/chorley_wall.wkt").read_text()),
    ]
    found = point_density(
        xy,
        crs=27700,
        radius=1000,
        kernel="gaussian",
        pixel_size=100,
        barriers=walls,
        units=Units(area="m2"),
    )
    at = map_coordinates(
        found.values, found.grid.locate(np.column_stack([heat["x"], heat["y"]])), order=1
    )
    assert brute.error_of_peak(at, heat["numpy_heat_wall"]) < 0.01
    assert found.values.sum() * 100**2 == pytest.approx(1036, rel=1e-4)


def test_a_case_is_not_tested_against_the_population_beyond_a_barrier():
    cases = np.vstack([RNG(1).uniform(-300, 0, (20, 2)), np.tile([[30, -100.0]], (15, 1))])
    risk = relative_risk(
        cases,
        [box(-300, -300, 0, 0)],
        barriers=[WALL],
        simulations=19,
        alpha=0.05,
        feedback=(log := Log()),
        **{**FLAT, "radius": 60, "pixel_size": 20},
    )
    assert len(risk.significant) == 0 and "left out of the test: 15" in log.text


def test_a_polygon_that_is_cut_open_at_180_degrees_has_no_shore_there():
    land = Barriers([box(178, 66, 180, 68), box(-180, 66, -178, 68)], rule="shortest")
    assert total(point_density([(179.99, 67)], radius=5000, barriers=land)) == pytest.approx(
        1, rel=1e-3
    )


@pytest.mark.parametrize("kernel", ["epanechnikov", "uniform"])
def test_a_sharp_rim_does_not_ring_on_beyond_the_radius(kernel):
    found = point_density([(23, 7)], barriers=[WALL], kernel=kernel, **{**FLAT, "pixel_size": 3})
    assert np.linalg.norm(centres(found)[found.values != 0] - (23, 7), axis=1).max() < 106


def test_no_point_changes_sides_when_points_are_merged_and_walls_straightened():
    """The eastern points stand in a notch that is shallower than the straightening."""
    wall = [(1, -900), (1, -1), (0.85, 0), (1, 1), (1, 900)]
    xy, weights = np.tile([(0.95, 0.01), (0.6, 0.3)], (1500, 1)), np.tile([1, 3], 1500)
    found = point_density(xy, weights=weights, barriers=Barriers([wall], rule="shortest"), **FLAT)
    east, west = (1500 * quartic(np.linalg.norm(centres(found) - each, axis=-1)) for each in xy[:2])
    ahead = np.abs(found.grid.y) < 10  # where no way leads round the notch's corners
    assert (
        brute.error_of_peak(found.values[ahead], np.where(found.grid.x > 1, east, 3 * west)[ahead])
        < 1e-3
    )
