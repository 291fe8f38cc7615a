"""The local mean against its formula, and against spatstat."""

import numpy as np
import pytest
from shapely.geometry import box
from support import brute, shared
from support.log import Log

from kernel_density.core import KdeError, Projection, RadiusRule, StudyArea, hot_spots, local_mean

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
RNG = np.random.default_rng


def sums(surface, xy, values, weights, kernel, radius):
    below, above = np.zeros((2, *surface.grid.shape))
    across = ((surface.grid.x[:, None] - xy[:, 0]) / radius) ** 2
    for row, y in enumerate(surface.grid.y):
        heights = brute.SHAPES[kernel](np.sqrt(across + ((y - xy[:, 1]) / radius) ** 2))
        below[row], above[row] = heights @ weights, heights @ (weights * values)
    return below, above


@pytest.mark.parametrize("kernel", brute.SHAPES)
def test_a_hamlet_beside_a_heavy_town_is_right_to_its_rim(kernel):
    rng = RNG(1)
    xy = np.vstack([rng.normal(0, 40, (3000, 2)), rng.uniform(-500, 500, (25, 2))])
    weights, values = (
        np.repeat([300, 1.0], [3000, 25]),
        np.append(rng.uniform(-5, 0, 3000), rng.uniform(-5, 95, 25)),
    )
    radius = 40 if kernel == "gaussian" else 110
    found = local_mean(
        xy, values, weights=weights, crs=None, radius=radius, pixel_size=13, kernel=kernel
    )
    below, above = sums(found, xy, values, weights, kernel, radius)
    known = np.isfinite(found.values)
    assert known[below > 1.01e-4].all() and not known[below < 0.99e-4].any()
    assert np.abs(found.values[known] - above[known] / below[known]).max() < 1e-3 * np.ptp(values)
    assert (
        values.min() <= float(np.nanmin(found.values))
        and float(np.nanmax(found.values)) <= values.max()
    )


def test_on_the_globe_a_cell_midway_has_the_mean_of_both():
    found = local_mean(
        [(179, 0.5), (-178, 0.5)],
        [2, 4],
        radius=400_000,
        pixel_size=111_320,
        projection=Projection("geodesic"),
    )
    row = found.values[np.abs(found.grid.y - 0.5).argmin()]
    assert (
        row[np.abs(found.grid.x + 179.5).argmin()] == pytest.approx(3)
        and np.isnan(row).mean() > 0.9
    )


@pytest.mark.parametrize(
    ("correction", "mean"),
    [("none", 5), ("normalise", 5), ("diggle", 10 / 3), ("reflection", 10 / 3)],
)
def test_a_point_on_the_edge_counts_twice_under_corrections_that_do_not_cancel(correction, mean):
    area = StudyArea(box(0, -500, 900, 500), correction=correction)
    found = local_mean(
        [(0.01, 5), (110, 5)], [0, 10], crs=None, radius=100, pixel_size=10, study_area=area
    )
    assert found.values[49, 5] == pytest.approx(mean, rel=0.02)


def test_missing_values_are_counted_and_equal_ones_stay():
    found = local_mean(
        [(0, 0), (5, 5), (9, 0)], [0.1, np.nan, 0.1], name="price", crs=None, radius=9
    )
    assert (found.features_skipped, found.unit) == (1, "mean of price")
    assert np.unique(found.values[np.isfinite(found.values)]).tolist() == [np.float32(0.1)]
    hot_spots(found, feedback=(log := Log()))
    assert "no volume" in log.text
    with pytest.raises(KdeError, match="negative weights"):
        local_mean([(0, 0), (5, 5)], [1, 2], weights=[2, -1], crs=None)


@pytest.mark.parametrize(("kernel", "radius"), [("gaussian", 8), ("quartic", 20)])
def test_longleaf_agrees_with_spatstat(kernel, radius):
    (xy, dbh), probes = (
        shared.points("longleaf.gpkg", "points", "dbh"),
        shared.table("longleaf_local_mean.csv"),
    )
    probes = {key: column[::8] for key, column in probes.items()}
    found = [
        local_mean(
            xy,
            dbh,
            crs=32633,
            radius=radius,
            kernel=kernel,
            tolerance=0,
            projection=Projection(template=shared.one_cell(x, y, 32633)),
        ).values.item()
        for x, y in zip(probes["x"], probes["y"])
    ]
    assert brute.error_of_peak(np.array(found), probes[f"exact_{kernel}"]) < 1e-6


def test_longleaf_has_spatstats_least_squares_radius():
    xy, dbh = shared.points("longleaf.gpkg", "points", "dbh")
    found = local_mean(xy, dbh, crs=32633, kernel="gaussian", radius=RadiusRule("least_squares"))
    assert found.radius == pytest.approx(
        shared.answers("longleaf_local_mean_bandwidth.json")["exact_lscv_sigma"], rel=2e-3
    )


def test_binned_least_squares_finds_the_optimum_of_brute_force():
    rng = RNG(2)
    xy, weights = rng.uniform(0, 1000, (2500, 2)), rng.uniform(1, 3, 2500)
    values = np.sin(xy[:, 0] / 60) * np.cos(xy[:, 1] / 80) + rng.normal(0, 0.7, 2500)
    squared = ((xy[:, None] - xy) ** 2).sum(axis=2) + np.diag(np.full(2500, np.inf))

    def error(sigma):
        heights = np.exp(-squared / (2 * sigma**2))
        return weights @ (heights @ (weights * values) / (heights @ weights) - values) ** 2

    found = local_mean(
        xy, values, weights=weights, crs=None, kernel="gaussian", radius="least_squares"
    ).radius
    assert error(found) < min(error(0.9 * found), error(1.1 * found))


def test_a_code_for_unknown_among_the_values_is_warned_of():
    local_mean(RNG(1).random((5, 2)), [3, -9999, 7, 1, 2], crs=None, feedback=(log := Log()))
    assert "-9,999 may stand for" in log.text
