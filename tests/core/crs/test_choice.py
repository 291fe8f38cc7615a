"""Which working CRS is taken, and what is said of it."""

import numpy as np
import pytest
from pyproj import CRS, Geod, get_authorities
from shapely.geometry import box
from support import brute, earth

from kernel_density.core import (
    Adaptive,
    Extent,
    Grid,
    KdeError,
    Projection,
    StudyArea,
    Units,
    line_density,
    point_density,
)
from kernel_density.core.api.hot_spots import hot_spots
from kernel_density.core.api.zone_density import zone_density
from kernel_density.core.raster.blocks import Blocks

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
SCATTER = np.random.default_rng(0).normal(0, 200, (40, 2))
US_AND_GUAM = np.array([(-74, 40.7), (-87.6, 41.9), (-118.2, 34), (144.8, 13.5)])


def peak(radius):
    return 3e6 / (np.pi * radius**2)


@pytest.mark.parametrize(
    "xy", [US_AND_GUAM, US_AND_GUAM % [360, 999], [(179.9, -17), (-150, 61), (100, 1)]]
)
def test_a_raster_on_the_globe_stays_within_180_degrees(xy, log):
    surface = point_density(xy, radius=200_000, feedback=log)
    assert surface.grid.bounds[::2] == pytest.approx((-180, 180)) and not log.warnings
    wrapped = (np.array(xy) + [180, 0]) % [360, 999] - [180, 0] if np.min(xy) >= 0 else xy
    assert earth.value_at(surface, wrapped) == pytest.approx(peak(200_000), rel=0.01)


def test_fine_cells_across_180_degrees_stay_together_with_a_warning(log):
    surface = point_density(
        earth.around((180, 10), SCATTER), projection=Projection("geodesic"), feedback=log
    )
    assert surface.grid.columns < 1000 and "runs past the 180° meridian" in log.warned


@pytest.mark.parametrize(
    "placing",
    [
        {"extent": Extent((17.97, 49.99, 18.03, 50.01), 4326)},
        {"extent": Extent((17.97, 49.99, 18.03, 50.01), 4326), "radius": None},
        {"extent": Extent((2000000, 6444000, 2008000, 6448000), 3857)},
        {
            "extent": Extent((17.97, 49.99, 18.03, 50.01), 4326),
            "projection": Projection(target_crs=3857),
        },
        {"study_area": StudyArea(box(17.97, 49.99, 18.03, 50.01), 4326)},
    ],
)
def test_an_extent_or_a_study_area_gives_every_layer_one_grid(placing):
    settings, grids = {"radius": 300, "pixel_size": 20, **placing}, []
    for place, crs in [
        ((17.99, 50), 4326),
        ((18.01, 50.002), 4326),
        ((18.01, 50), 32634),
        ((17.99, 50), 32633),
    ]:
        xy = earth.moved(earth.around(place, SCATTER), 4326, crs)
        grids += [
            point_density(xy, crs=crs, **settings).grid,
            line_density([xy], crs=crs, **settings).grid,
        ]
    assert all(grid == grids[0] for grid in grids)


def test_points_all_over_the_world_take_a_towns_extent_and_keep_their_weight():
    town, rng = earth.around((18, 50), SCATTER), np.random.default_rng(1)
    xy = np.concatenate([town, rng.uniform([-180, -80], [180, 40], (360, 2))])
    settings = {"extent": (17.97, 49.99, 18.03, 50.01), "radius": 300, "pixel_size": 20}
    surface = point_density(xy, units=Units("probability"), **settings)
    assert surface.grid == point_density(town, **settings).grid and surface.features_used == 400
    assert earth.held(surface) == pytest.approx(0.1, rel=1e-3)


@pytest.mark.parametrize("settings", [{}, {"radius": 3e5, "adaptive": Adaptive()}, {"radius": 3e6}])
def test_an_extent_does_not_distort_data_that_matters_beyond_it(settings, log):
    surface = point_density(US_AND_GUAM, extent=(-75, 40, -73, 41), feedback=log, **settings)
    assert surface.radius == point_density(US_AND_GUAM, **settings).radius
    assert surface.tags["METHOD"] == "geodesic" and "The data, not the extent" in log.text


@pytest.mark.parametrize(
    ("crs", "corners", "kept", "said"),
    [
        (27700, [(-5, 50), (-1, 58)], True, ""),
        (2154, [(-4, 48), (9, 41.5), (3, 51), (3, 46.5)], True, "Distances are true within"),
        (32661, [(0, 89.9), (180, 89.9)], True, "0.994 times"),
        (3857, [(10, 0), (10.1, 0.1)], False, "UTM zone 32N"),
        (5070, [(-96, 37), (-96.1, 37.1)], False, "UTM zone 14N"),
        (4087, [(179.99, 0), (-179.99, 0)], False, "UTM zone"),
        (4326, [(9, 50), (22, 50)], False, "Lambert"),
    ],
)
def test_a_layers_own_crs_is_kept_unless_another_is_much_truer(crs, corners, kept, said, log):
    surface = point_density(earth.moved(corners, 4326, crs), crs=crs, radius=20_000, feedback=log)
    assert (surface.grid.crs == CRS(crs)) == kept and said in log.text and not log.warnings


def test_a_few_points_across_a_seam_are_no_outliers():
    xy = earth.around((179.99, -17), np.vstack([SCATTER, [(1500, 0)]]))
    assert point_density(earth.moved(xy, 4326, 3857), crs=3857).features_used == 41


def test_kernels_that_a_chosen_crs_cuts_at_its_seam_are_warned_of(log):
    settings = {"radius": 5000, "projection": Projection(target_crs=3857), "feedback": log}
    point_density([(179.9, 5)], **settings)
    assert not log.warnings
    point_density([(179.99, 5)], **settings)
    assert "edge of this CRS's map" in log.warned


@pytest.mark.parametrize(
    ("xy", "crs", "said"),
    [
        ((15.4, 47.1), 32633, "look like degrees"),
        ((-73.9, 40.7), 3857, "look like degrees"),
        ((200.5, -20), "+proj=utm +zone=33 +datum=WGS84", "look like degrees"),
        ((5_215_000, 530_000), 32633, "Swap X and Y"),
        ((47.1, 15.4), 4258, "Swap X and Y"),
        ((3_500_000, 3_000_000), 27700, "Check that this is their true CRS"),
        ((15.4, 47.1), "+proj=laea +lon_0=15 +lat_0=47 +datum=WGS84", ""),
        ((1_100_000, 7_900_000), 25833, ""),
        ((-178, -17), 4720, ""),
        ((530_000, 5_215_000), 32633, ""),
    ],
)
def test_coordinates_that_hardly_belong_to_their_crs_are_warned_of(xy, crs, said, log):
    xy = xy + SCATTER / 20_000
    point_density(xy, crs=crs, feedback=log)
    line_density([xy], crs=crs, feedback=log)
    assert [said in warning for warning in log.warnings] == [True] * (2 if said else 0)


def test_the_distance_from_the_area_of_use_is_given(log):
    point_density([(10, 20)], crs=4277, radius=100, feedback=log)
    distance = earth.GEOD.inv(10, 20, CRS(4277).area_of_use.east, CRS(4277).area_of_use.south)[2]
    assert f"about {round(distance / 1000, -2):,.0f} km outside" in log.warned


@pytest.mark.parametrize(
    "placing",
    [
        {"extent": (24, 60, 24.2, 60.2)},
        {"projection": Projection(template=Grid(4326, 24, 60.2, 0.002, 0.002, 100, 100))},
        {"extent": (24, 60, 24.2, 60.2), "study_area": StudyArea(box(14, 49, 16, 51))},
    ],
)
def test_a_raster_that_no_kernel_reaches_is_warned_of_with_both_positions(placing, log):
    assert not np.nan_to_num(
        point_density([(15, 50)], radius=900, feedback=log, **placing).values
    ).any()
    (warning,) = log.warnings
    assert "is empty" in warning and "data at 15, 50." in warning
    middle = warning.split("lies at ")[1].split(", ")[:2]
    assert list(map(float, middle)) == pytest.approx([24.1, 60.1], abs=0.01)


@pytest.mark.parametrize("cells", [(10, -10), (-10, 10), (0, 10)])
def test_a_template_that_is_not_north_up_is_refused(cells):
    with pytest.raises(KdeError, match="north to south"):
        point_density(
            SCATTER, crs=None, projection=Projection(template=Grid(None, 0, 0, *cells, 9, 9))
        )


MOON, MARS = Geod(a=1_737_400, b=1_737_400), Geod(a=3_396_190, b=3_376_200)


@pytest.mark.parametrize(
    ("crs", "degrees", "geod"),
    [
        ("ESRI:104903", "ESRI:104903", MOON),
        ("IAU_2015:30110", "IAU_2015:30100", MOON),
        ("ESRI:104905", "ESRI:104905", MARS),
        ("IAU_2015:49901", None, MARS),
    ],
)
@pytest.mark.parametrize("method", ["automatic", "geodesic"])
def test_another_body_has_its_own_distances_and_areas(crs, degrees, geod, method, log):
    if crs.partition(":")[0] not in get_authorities():
        pytest.skip("this PROJ has no codes of the IAU")

    def told(offsets):
        lonlat = earth.around((130, 50), offsets, geod)
        return (
            earth.moved(lonlat, degrees, crs) if degrees else lonlat * [-1, 1] % 360
        )  # running west

    settings = {"crs": crs, "projection": Projection(method), "feedback": log}
    surface = point_density(told(SCATTER), pixel_size=4, **settings)
    plane = point_density(SCATTER, crs=None, pixel_size=4)
    assert [surface.radius, surface.values.max()] == pytest.approx(
        [plane.radius, plane.values.max()], rel=1e-3
    )
    assert earth.held(surface, geod) == pytest.approx(40, rel=1e-3)
    assert earth.held(
        line_density([told([(0, 0), (600, 800)])], radius=90, **settings), geod
    ) == pytest.approx(1, rel=1e-3)
    square = box(-900, -900, 900, 900)
    table = zone_density(told(SCATTER), [type(square)(told(square.exterior.coords))], **settings)
    assert table.density == pytest.approx([40 / 3.24], rel=1e-3)
    one = point_density(told([(0, 0)]), radius=100, pixel_size=1, **settings)
    (spot,) = hot_spots(
        Blocks(one.grid, lambda window: one.values[window.slices]),
        levels=[50],
        level_type="volume",
        feedback=log,
    )
    assert spot.area_km2 == pytest.approx(np.pi * 0.01 * (1 - 0.5 ** (1 / 3)), rel=3e-3)
    assert not log.warnings


def test_craters_all_over_the_moon():
    xy = np.random.default_rng(0).uniform([-180, -80], [180, 80], (30, 2))
    surface = point_density(xy, crs="ESRI:104903", radius=200_000)
    at = brute.centres(surface.grid).reshape(-1, 2)[np.argsort(surface.values, None)[-5000::100]]
    apart = np.array([MOON.inv(*np.broadcast_to(place, xy.shape).T, *xy.T)[2] for place in at])
    expected = peak(200_000) * brute.SHAPES["quartic"](apart / 200_000).sum(axis=1)
    assert np.sort(surface.values, None)[-5000::100] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("crs", [4807, 4813, 27572])
def test_grads_and_other_prime_meridians(crs):
    place = (107, -7) if crs == 4813 else (3, 47)
    xy, area = (
        earth.moved(earth.around(place, each), 4326, crs)
        for each in (SCATTER, box(-900, -900, 900, 900).exterior.coords)
    )
    surface = point_density(xy, crs=crs, study_area=StudyArea(type(box(0, 0, 1, 1))(area)))
    assert surface.radius == pytest.approx(point_density(SCATTER, crs=None).radius, rel=2e-3)
    assert np.isfinite(surface.values).sum() * surface.pixel_size**2 == pytest.approx(
        1800**2, rel=5e-3
    )


@pytest.mark.parametrize("projection", [Projection("planar"), Projection(target_crs=3857)])
@pytest.mark.parametrize(("place", "torn"), [((180, 70), True), ((170, 70), False)])
def test_data_that_a_chosen_crs_tears_apart_is_warned_of(place, torn, projection, log):
    xy = earth.moved(earth.around(place, SCATTER), 4326, 3857)
    point_density(xy, crs=3857, projection=projection, feedback=log)
    assert ("both sides of the seam" in log.warned) == torn
