"""Point density from arrays: the formulas, the working CRS, the grid and the warnings."""

import numpy as np
import pytest
from pyproj import Geod, Transformer
from support import brute, shared

from kernel_density.core import (
    Cancelled,
    Extent,
    Grid,
    KdeError,
    Projection,
    RadiusRule,
    Units,
    point_density,
)

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
UTM, HERE = "EPSG:32633", np.array([500_000.0, 5_500_000.0])
FIVE = np.array([(0, 0), (400, 0), (0, 300), (400, 300), (3000, 2000)]) + HERE
PEAK_100_M = 3e6 / (np.pi * 100**2)


def volume(surface):
    return np.nansum(surface.values, dtype=float) * surface.pixel_size**2 / 1e6


def moved(xy, source, target):
    return np.column_stack(Transformer.from_crs(source, target, always_xy=True).transform(*xy.T))


def test_one_point_peaks_at_the_formula_and_integrates_to_one(log):
    surface = point_density([HERE + 0.5], crs=UTM, radius=100, pixel_size=1, feedback=log)
    assert surface.values.max() == pytest.approx(95.49, abs=0.01)
    assert volume(surface) == pytest.approx(1, abs=1e-4)
    assert surface.unit == "per km²"
    assert "per km²" in log.text and "100% of the total weight" in log.text


def test_every_cell_of_an_oblong_grid_is_the_sum_at_its_centre():
    xy, weights = np.array([(0, 0), (0, 300), (700, 0)]) + HERE, [1, 2, 5]
    surface = point_density(xy, weights=weights, crs=UTM, radius=220, pixel_size=1)
    assert surface.grid.shape == (740, 1140)
    expected = brute.density(brute.centres(surface.grid), xy, 220, weights)
    assert brute.error_of_peak(surface.values, expected) <= 1e-4


@pytest.mark.parametrize(
    ("weights", "radius", "facts"),
    [
        (None, 619.902, ["500760, 5500520", "1,360.88 m", "791.202 m"]),
        ([1, 2, 3, 4, 2], 434.245, ["500700, 5500508.33", "1,245.3 m", "660.3 m"]),
    ],
)
def test_the_worked_arcgis_radii(weights, radius, facts, log):
    surface = point_density(FIVE, weights=weights, crs=UTM, feedback=log)
    assert surface.radius == pytest.approx(radius, abs=5e-4)
    assert all(fact in log.text for fact in facts)


def test_whole_weights_act_as_repeated_points():
    rng = np.random.default_rng(0)
    for _ in range(20):
        xy, weights = rng.normal(0, 500, (6, 2)) + HERE, rng.integers(1, 4, 6)
        weighted = point_density(xy, weights=weights, crs=UTM).radius
        assert weighted == pytest.approx(point_density(xy.repeat(weights, 0), crs=UTM).radius)


def test_degrees_are_projected_before_the_radius_is_chosen(log):
    surface = point_density(moved(FIVE, UTM, 4326), feedback=log)
    assert surface.radius == pytest.approx(619.902, abs=1e-3)
    assert "EPSG:32633" in log.text


def test_web_mercator_gives_equal_peaks_at_any_latitude():
    peaks = []
    for latitude in (0, 60):
        east = Geod(ellps="WGS84").fwd(15, latitude, 90, 100)[:2]
        xy = moved(np.array([(15, latitude), east]), 4326, 3857)
        peaks.append(point_density(xy, crs=3857, radius=500, pixel_size=5).values.max())
    assert peaks == pytest.approx([2 * 3e6 / (np.pi * 500**2) * 0.99**2] * 2, rel=2e-3)


def test_a_target_crs_that_is_off_scale_still_gives_ground_densities():
    surface = point_density(
        [(15, 60)], radius=100, pixel_size=1, projection=Projection(target_crs=3857)
    )
    assert surface.values.max() == pytest.approx(PEAK_100_M, rel=1e-3)
    assert surface.grid.cell_width == pytest.approx(2, rel=0.01)


def test_planar_method_warns_of_the_distortion(log):
    xy = moved(np.array([(15.0, 60.0), (15.01, 60)]), 4326, 3857)
    surface = point_density(xy, crs=3857, projection=Projection("planar"), feedback=log)
    assert surface.grid.crs.to_epsg() == 3857
    assert "off by up to 99.8" in log.warned


def test_a_crs_in_feet_keeps_the_radius_in_metres():
    xy = moved(np.array([(-73.98, 40.75)] * 2), 4326, 2263)
    surface = point_density(xy, crs=2263, radius=100, pixel_size=1)
    assert surface.grid.crs.to_epsg() == 2263
    assert surface.values.max() == pytest.approx(2 * PEAK_100_M, rel=1e-3)


@pytest.mark.parametrize(
    ("xy", "working"),
    [
        ([(179.99, -17), (-179.98, -17.01), (179.97, -17.02)], "UTM zone 60S"),
        ([(0, 89.9), (120, 89.8), (-120, 89.9)], "Lambert"),
        ([(-9, 39), (25, 60), (28, 41), (10, 50)], "Lambert"),
        ([(-120, 39), (25, 60), (140, -30)], "on the globe"),
    ],
)
def test_the_working_crs_follows_the_data(xy, working, log):
    surface = point_density(xy, feedback=log)
    assert surface.values.any()
    assert working in log.text and "100% of the total weight" in log.text


def test_the_surface_ends_inside_the_raster_and_outside_points_contribute():
    xy = np.array([(0, 0), (100, 0)]) + HERE
    values = point_density(xy, crs=UTM, radius=500).values
    assert max(values[[0, -1]].max(), values[:, [0, -1]].max()) < 2e-4 * values.max()
    cut = point_density(xy, crs=UTM, radius=500, extent=(*(HERE + [110, -50]), *(HERE + 300)))
    expected = brute.density(brute.centres(cut.grid), xy, 500)
    assert brute.error_of_peak(cut.values, expected) <= 1e-4


def test_default_grids_line_up_on_round_cells():
    grid = point_density(FIVE + 3.21, crs=UTM).grid
    assert grid.cell_width == 10 and grid.left % 10 == grid.top % 10 == 0


def test_an_extent_in_another_crs_is_covered():
    corners = moved(np.array([HERE, HERE + 1000]), UTM, 4326)
    bounds = point_density(FIVE, crs=UTM, extent=Extent(corners.ravel(), 4326)).grid.bounds
    assert bounds == pytest.approx([*HERE, *(HERE + 1000)], abs=6)


def test_a_zero_median_distance_falls_back_on_the_standard_distance():
    xy = np.array([(0, 0)] * 3 + [(100, 0), (-100, 0)]) + HERE
    assert point_density(xy, crs=UTM).radius == pytest.approx(0.9 * 4000**0.5 * 5**-0.2)


def test_large_weights_shrink_the_arcgis_radius_with_a_warning(log):
    heavy = {"weights": np.full(5, 1000), "crs": UTM}
    assert 619.902 / point_density(FIVE, **heavy, feedback=log).radius == pytest.approx(3.981, 1e-3)
    assert "3.98 times" in log.warned and "rule 1" in log.warned
    effective = point_density(FIVE, **heavy, radius=RadiusRule("arcgis_effective"))
    assert effective.radius == pytest.approx(619.902, abs=5e-4)


def test_every_kernel_gets_the_same_smoothing():
    assert point_density(FIVE, crs=UTM, kernel="gaussian").radius == pytest.approx(619.902 / 8**0.5)
    assert point_density(FIVE, crs=UTM, kernel="uniform").radius == pytest.approx(619.902 / 2**0.5)


def test_coarse_cells_warn_with_the_share_that_is_left(log):
    assert not point_density([HERE], crs=UTM, radius=50, pixel_size=100, feedback=log).values.any()
    assert "too coarse" in log.warned and "0% of the total weight" in log.warned


def test_a_radius_for_each_point_keeps_each_weight():
    xy = np.array([(0, 0), (1000, 0)]) + HERE
    surface = point_density(xy, crs=UTM, radius=[50, 200], pixel_size=2)
    left = surface.grid.x < HERE[0] + 500
    halves = [surface.values[:, side].sum(dtype=float) * 4e-6 for side in (left, ~left)]
    assert halves == pytest.approx([1, 1], abs=1e-3)


@pytest.mark.parametrize(
    ("units", "peak"),
    [
        (Units("raw"), 4),
        (Units("count"), 4 * PEAK_100_M * 4e-6),
        (Units("probability"), PEAK_100_M),
        (Units(area="m2"), 4 * PEAK_100_M / 1e6),
        (Units(area="ha"), 4 * PEAK_100_M / 100),
        (Units(area="mi2"), 4 * PEAK_100_M * 2.589988),
        (Units(area="acre"), 4 * PEAK_100_M / 247.10538),
        (Units(area="ft2"), 4 * PEAK_100_M / 10_763_910.4),
    ],
)
def test_output_values_and_area_units(units, peak):
    surface = point_density([HERE + 1], weights=[4], crs=UTM, radius=100, pixel_size=2, units=units)
    assert surface.values.max() == pytest.approx(peak, rel=1e-5)


def test_no_crs_warns_and_louder_for_degrees(log):
    point_density(FIVE, crs=None, feedback=log)
    point_density([(24.9, 60.1), (25, 60.2)], crs=None, feedback=log)
    assert ["PROBABLY WRONG" in warning for warning in log.warnings] == [False, True]


@pytest.mark.parametrize(
    ("stray", "reason"),
    [
        ((0, 0), "a placeholder"),
        ((25, 95), "outside the CRS"),
        ((np.nan, 60), "not a number"),
        ((-70, -30), "far from all the others"),
    ],
)
def test_a_stray_point_is_skipped_and_counted(stray, reason, log):
    town = np.random.default_rng(1).normal([25, 60], 0.01, (200, 2))
    surface = point_density([*town, stray], feedback=log)
    assert (surface.features_used, surface.features_skipped) == (200, 1)
    assert reason in log.warned
    assert np.array_equal(surface.values, point_density(town).values)


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ({"xy": []}, "no features"),
        ({"xy": [HERE]}, "Set a search radius"),
        ({"weights": np.zeros(5)}, "Every weight is 0"),
        ({"weights": np.full(5, np.inf)}, "None of the 5"),
        ({"weights": [1, 2]}, "one number for each"),
        ({"radius": -5}, "search radius is -5"),
        ({"kernel": "square"}, "quartic, triangular"),
        ({"crs": "EPSG:4326"}, "Assign the CRS"),
        ({"xy": [(39.9, 116.4), (39.8, 116.3)], "crs": 4326}, "look swapped"),
        ({"pixel_size": 1, "extent": (0, 0, 5e5, 4e5)}, "Use a cell of 10 m"),
        ({"extent": (5, 5, 0, 0)}, "no area"),
        ({"projection": Projection(target_crs=4326)}, "in degrees"),
        (
            {"pixel_size": 5, "projection": Projection(template=Grid(UTM, 0, 0, 1, 1, 1, 1))},
            "templ",
        ),
    ],
)
def test_bad_input_is_refused_with_the_way_out(arguments, advice):
    with pytest.raises(KdeError, match=advice):
        point_density(**{"xy": FIVE, "crs": UTM, **arguments})


def test_progress_rises_and_cancel_stops(log):
    surface = point_density(FIVE, crs=UTM, pixel_size=1, feedback=log)
    log.cancel_at = 0.5
    with pytest.raises(Cancelled):
        list(surface.tiles())
    assert log.shares == sorted(log.shares) and 0.5 <= log.shares[-1] < 0.7


def test_chorley_has_the_stated_radius():
    assert point_density(shared.chorley(), crs=27700).radius == pytest.approx(1282.111, abs=1e-3)


@pytest.mark.parametrize(("kernel", "radius"), [("gaussian", 1000), ("quartic", 2000)])
def test_chorley_agrees_with_spatstat(kernel, radius):
    probes = shared.table("chorley_planar.csv")
    surface = point_density(
        shared.chorley(),
        crs=27700,
        radius=radius,
        kernel=kernel,
        tolerance=0,
        projection=shared.chorley_grid(),
    )
    values = shared.read_at(surface, probes["x"], probes["y"])
    assert brute.error_of_peak(values, 1e6 * probes[f"exact_{kernel}_none"]) <= 1e-6


@pytest.mark.parametrize(("cell", "warned"), [(39, False), (41, True)])
def test_cells_are_too_coarse_from_two_and_a_half_to_a_radius(cell, warned, log):
    xy = moved(np.array([(-73.98, 40.75)]), 4326, 2263)
    point_density(xy, crs=2263, radius=100, pixel_size=cell, feedback=log).values.any()
    assert ("Cells of 41 m are too coarse for a radius of 100 m" in log.warned) == warned
    assert ("Use cells of 25 m" in log.warned) == warned


@pytest.mark.parametrize("value", ["raw", "density", "count", "probability"])
def test_the_share_that_a_cropped_raster_holds(value, log):
    xy, settings = HERE + [(0, 0), (900, 0)], {"crs": UTM, "units": Units(value), "feedback": log}
    extent = (*(HERE - [300, 0]), *(HERE + 300))
    point_density(xy, weights=[6, -2], radius=[100, 100], extent=extent, **settings).values.any()
    assert "holds 75% of the total" in log.text
    log.infos.clear()
    if value != "probability":
        point_density(xy, weights=[2, -2], radius=100, **settings).values.any()
        assert "holds" not in log.text


@pytest.mark.parametrize(("away", "skipped"), [(99_000, 0), (101_000, 1)])
def test_with_a_given_radius_an_outlier_is_a_thousand_radii_away(away, skipped):
    xy = np.vstack([np.random.default_rng(0).normal(HERE, 9, (50, 2)), HERE + [away, 0]])
    assert point_density(xy, crs=UTM, radius=100).features_skipped == skipped
    assert point_density(xy, crs=UTM, extent=(*HERE, *(HERE + 9))).features_skipped == 0


def test_values_beyond_float32_are_refused():
    with pytest.raises(KdeError, match="too large for a raster"):
        point_density([(0, 0)], weights=[1e25], crs=None, radius=1e-5).values.any()


@pytest.mark.parametrize(
    ("crs", "projection", "advice"),
    [
        (None, Projection(target_crs=UTM), "has no CRS"),
        (None, Projection("geodesic"), "has no CRS"),
        (4326, Projection("planar"), "needs a projected layer"),
        (3857, Projection("planar", UTM), "layer's own CRS"),
        (4326, Projection("geodesic", UTM), "writes a grid in degrees"),
        (4326, Projection(target_crs=3857, template=Grid(UTM, 0, 0, 1, 1, 1, 1)), "disagree"),
        (4326, Projection(target_crs=UTM), "lies outside"),
    ],
)
def test_a_projection_that_cannot_be_had_is_refused(crs, projection, advice):
    with pytest.raises(KdeError, match=advice):
        point_density([(105, 0)], crs=crs, radius=9, projection=projection)


def test_a_target_crs_that_distorts_says_by_how_much(log):
    point_density([(10, 40), (10, 50)], projection=Projection(target_crs=3395), feedback=log)
    low, high = (
        (1 - 0.00669438 * np.sin(angle) ** 2) ** 0.5 / np.cos(angle)
        for angle in np.radians([40, 50])
    )
    assert f"{(low * high) ** 0.5:.4f} times" in log.text
    assert f"off by up to {100 * ((high / low) ** 0.5 - 1):.3g}%" in log.warned
