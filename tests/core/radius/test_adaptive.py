"""Radii that follow the data, with weights, shapes, units and a study area, against brute force."""

import numpy as np
import pytest
from pyproj import CRS
from scipy import stats
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist
from shapely.geometry import box
from support import brute, earth, spy

from kernel_density.core import (
    Adaptive,
    KdeError,
    Kernel,
    Projection,
    StudyArea,
    Units,
    point_density,
)
from kernel_density.core.crs.frame import Frame
from kernel_density.core.engine import balloon, scattered
from kernel_density.core.engine.kernel_space import KernelSpace
from kernel_density.core.radius import neighbours
from kernel_density.core.samples.samples import Samples

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
RNG = np.random.default_rng(0)
XY, WEIGHTS = (
    np.vstack([RNG.normal(0, 40, (50, 2)), RNG.normal(300, 200, (31, 2))]),
    RNG.uniform(1, 5, 81),
)
STRETCH = np.array([[0.5, 0], [0, 2]])  # undoes an axis ratio of 4 along x


def test_abramson_with_weights_of_both_signs_and_a_cap(log):
    xy, weights = np.vstack([XY, [(2000, 0)]]), np.append(WEIGHTS * RNG.choice([-1, 1, 1], 81), 0.1)
    surface = point_density(
        xy, weights=weights, crs=None, radius=150, pixel_size=20, adaptive=Adaptive(), feedback=log
    )
    factors = brute.density(xy, xy, 150, np.abs(weights)) ** -0.5
    radii = 150 * np.minimum(
        factors / np.exp(np.average(np.log(factors), weights=np.abs(weights))), 5
    )
    assert (
        brute.error_of_peak(
            surface.values, brute.density(brute.centres(surface.grid), xy, radii, weights)
        )
        <= 1e-4
    )
    assert f"Radii: {radii.min():.3g} m to 750 m, median {np.median(radii):.3g} m." in log.text
    assert (surface.radius, surface.tags["ADAPTIVE"]) == (150, "abramson")


@pytest.mark.parametrize("norm", brute.NORM_ORDERS)
def test_neighbours_are_found_in_the_kernels_own_metric(norm, monkeypatch):
    spy.read_at_centres(monkeypatch)
    kernel = Kernel(norm=norm, axis_ratio=4, angle=90)
    surface = point_density(
        XY, weights=WEIGHTS, crs=None, pixel_size=3, kernel=kernel, adaptive=Adaptive("neighbours")
    )
    radii = cKDTree(XY @ STRETCH).query(XY @ STRETCH, [10], p=brute.NORM_ORDERS[norm])[0].ravel()
    expected = brute.density(
        brute.centres(surface.grid)[::7, ::7], XY, radii, WEIGHTS, norm=norm, ratio=4, angle=90
    )
    assert brute.error_of_peak(surface.values[::7, ::7], expected) <= 1e-4
    assert surface.tags["NEIGHBOURS"] == "9" and surface.radius == pytest.approx(np.median(radii))
    assert surface.tags["SHAPE"] == f"norm={norm} ratio=4 angle=90 decay=0.0"


def test_stacked_points_reach_the_next_place(log):
    xy = np.array([(0, 0), (0, 0), (0, 70), (500, 0), (560, 0)])
    surface = point_density(xy, crs=None, adaptive=Adaptive("neighbours", 1), feedback=log)
    expected = brute.density(brute.centres(surface.grid), xy, [70] * 3 + [60] * 2)
    assert brute.error_of_peak(surface.values, expected) <= 1e-4
    assert "2 points coincide with all of their 1" in log.warned


@pytest.mark.parametrize(
    ("adaptive", "xy", "advice"),
    [
        (Adaptive("balloon", 1), XY, "With one neighbour"),
        (Adaptive("balloon", 82), XY, "only 81"),
        (Adaptive("balloon", 2), [(1, 1)] * 3, "All the points coincide"),
        (Adaptive("neighbours", 2), [(1, 1)] * 3, "All the points coincide"),
    ],
)
def test_what_has_no_neighbours_is_refused(adaptive, xy, advice):
    with pytest.raises(KdeError, match=advice):
        point_density(xy, crs=None, adaptive=adaptive)


def balloon_sums(at, xy, weights, k, kernel, smallest=0):
    distances = cdist(at.reshape(-1, 2), xy)
    radii = np.partition(distances, k - 1)[:, k - 1].clip(smallest)
    return brute.SHAPES[kernel](distances / radii[:, None]) @ weights, radii


@pytest.mark.parametrize("value", ["raw", "count", "probability"])
def test_the_balloons_output_values(value, log):
    xy = np.vstack([XY, [(-285, 615)] * 5])  # on a cell's centre, where the radius is half a cell
    weights, units = np.append(WEIGHTS, [1] * 5), Units(value, distance="ft")
    surface = point_density(
        xy / 0.3048,
        weights=weights,
        crs=None,
        pixel_size=30,
        adaptive=Adaptive("balloon", 5),
        units=units,
        feedback=log,
    )
    sums, radii = balloon_sums(brute.centres(surface.grid) * 0.3048, xy, weights, 5, "quartic", 15)
    density = sums * 3 / np.pi / radii**2
    expected = {"raw": sums, "count": density * 900, "probability": density * 1e6 / weights.sum()}[
        value
    ]
    assert brute.error_of_peak(surface.values.ravel(), expected) <= 1e-5
    assert (f"holds {100 * density.sum() * 900 / weights.sum():.3g}%" in log.text) == (
        value != "raw"
    )
    assert surface.radius == pytest.approx(
        np.median([d for d in np.sort(cdist(xy, xy))[:, 4] if d])
    )


def test_the_balloon_is_normalised_at_each_cells_own_radius():
    area, xy = StudyArea(box(0, -5000, 5000, 5000)), np.abs(XY)
    surface = point_density(
        xy,
        crs=None,
        pixel_size=20,
        kernel="gaussian",
        extent=(0, 0, 400, 400),
        adaptive=Adaptive("balloon", 6),
        study_area=area,
    )
    at = brute.centres(surface.grid).reshape(-1, 2)
    sums, radii = balloon_sums(at, xy, np.ones(81), 6, "gaussian", 10)
    expected = 1e6 * sums / (2 * np.pi * radii**2) / stats.norm.cdf(at[:, 0] / radii)
    assert surface.values.ravel() == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize(("kernel", "k"), [("quartic", 300), ("quartic", 100), ("gaussian", 130)])
def test_an_interpolated_balloon_has_no_bias(kernel, k, monkeypatch):
    monkeypatch.setattr(balloon, "_EXACT_WORK", 0)
    places = spy.calls(monkeypatch, balloon.Balloon, "evaluate")
    xy, weights = np.random.default_rng(1).normal(0, 300, (6000, 2)), np.resize([1.0, 3], 6000)
    settings = {"crs": None, "pixel_size": 4, "extent": (-400, -300, 400, 300), "kernel": kernel}
    surface = point_density(xy, weights=weights, adaptive=Adaptive("balloon", k), **settings)
    sums, radii = balloon_sums(brute.centres(surface.grid)[::11, ::13], xy, weights, k, kernel)
    ratios = surface.values[::11, ::13].ravel() / (
        1e6 * sums / (2 * np.pi * brute.moment(brute.SHAPES[kernel], 1) * radii**2)
    )
    assert ratios.mean() == pytest.approx(1, abs=0.01) and ratios.std() < 0.01
    assert 0.01 < sum(len(call[1]) for call in places) / surface.grid.cells < 0.5


@pytest.mark.parametrize("k", [100, 250, 330])
def test_thinned_neighbours_have_no_bias(k, log, monkeypatch):
    monkeypatch.setattr(neighbours, "_EXACT_WORK", 0)
    xy = np.random.default_rng(2).normal(0, 300, (5000, 2))
    space, true = (
        KernelSpace(Frame(None, 2.0), Kernel(), xy[0]),
        2 * cKDTree(xy).query(xy, [k + 1])[0].ravel(),
    )
    radii, exact = neighbours.neighbour_radii(xy, k, space, True, log)
    assert (
        not exact
        and np.mean(radii / true) == pytest.approx(1, abs=0.006)
        and np.abs(radii / true - 1).max() < 0.25
    )
    radii, exact = neighbours.neighbour_radii(xy, k, space, False, log)
    assert exact and radii == pytest.approx(true)


@pytest.mark.parametrize("path", ["_by_pairs", "_by_grid"])
@pytest.mark.parametrize("place", [None, (180, 50)])
def test_the_sum_at_the_samples_themselves(path, place, log, monkeypatch):
    monkeypatch.setattr(scattered, "_FEW_PAIRS", np.inf if path == "_by_pairs" else 0)
    monkeypatch.setattr(scattered, "_PAIRS_PER_NODE", 0)
    ran, offsets = spy.calls(monkeypatch, scattered, path), np.vstack([XY, XY + [4000, 3000]])
    xy, frame = offsets * 4, Frame(None, 0.25)
    if place:
        xy, frame = earth.around(place, offsets), Frame(CRS(4326), 111_195.0)
    weights = np.tile(WEIGHTS, 2)
    sums = scattered.sum_at_samples(
        Samples(xy, weights, np.full(162, 150.0)), weights, frame, Kernel(), log
    )
    expected = brute.SHAPES["quartic"](cdist(offsets, offsets) / 150) @ weights
    assert ran and sums == pytest.approx(
        expected, rel=1e-6 if path == "_by_pairs" else 0.02 if place else 2e-3
    )


def test_on_the_globe_neighbours_are_as_far_as_along_the_ground():
    xy = np.random.default_rng(3).uniform([-180, -60], [180, 60], (12, 2))
    surface = point_density(
        xy, adaptive=Adaptive("neighbours", 2), projection=Projection("geodesic")
    )
    apart = [earth.GEOD.inv(*np.broadcast_to(each, xy.shape).T, *xy.T)[2] for each in xy]
    assert surface.radius == pytest.approx(np.median(np.sort(apart)[:, 2]), rel=1e-3)
