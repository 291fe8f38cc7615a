"""Geodesic density, against pyproj's geodesics."""

import csv
import gzip

import numpy as np
import pytest
from pyproj import Geod
from shapely.geometry import box
from support import brute, shared
from support.earth import held

from kernel_density.core import (
    Adaptive,
    KdeError,
    Kernel,
    Projection,
    StudyArea,
    Units,
    point_density,
)
from kernel_density.core.crs.globe import EARTH as globe

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
GEOD, GEODESIC = Geod(ellps="WGS84"), Projection("geodesic")


def on_the_ellipsoid(at, xy, weights, radius, kernel="quartic"):
    """Per km². On a sphere of radius R, a circle of radius d is 2πR sin(d / R) long."""
    shape, u = brute.SHAPES[kernel], np.arange(0.5, min(80_000, 2e11 / radius)) / 10_000
    volume = (
        2 * np.pi * np.sum(shape(u) * 6_371_009 * np.sin(u * radius / 6_371_009)) * radius / 10_000
    )
    sums = [
        shape(GEOD.inv(*np.broadcast_to(place, xy.shape).T, *xy.T)[2] / radius) @ weights
        for place in at
    ]
    return 1e6 * np.array(sums) / volume


@pytest.mark.parametrize("kernel", ["quartic", "gaussian"])
@pytest.mark.parametrize("place", [(20, 45), (179.5, -10), (-180, 60), (30, 88), (0, -90)])
def test_anywhere_on_the_globe(place, kernel):
    xy, weights = np.array([place, (place[0] - 100, place[1] / 2)], float), np.array([2.0, 1])
    radius = 600_000 if kernel == "quartic" else 200_000
    surface = point_density(xy, weights=weights, radius=radius, kernel=kernel, projection=GEODESIC)
    values = surface.values.ravel()
    cells = [values.argmax(), *np.random.default_rng(0).choice(np.flatnonzero(values), 200)]
    at = brute.centres(surface.grid).reshape(-1, 2)[cells]
    assert (
        brute.error_of_peak(values[cells], on_the_ellipsoid(at, xy, weights, radius, kernel))
        <= 1e-4
    )
    assert held(surface) == pytest.approx(3, rel=2e-3)


@pytest.mark.parametrize(("metres", "stated"), [(1e5, 1.2e-7), (1e6, 1.2e-5), (5e6, 3e-4)])
def test_distances_are_within_the_stated_error(metres, stated):
    start, heading = np.split(
        np.random.default_rng(0).uniform([-180, -90, 0], [180, 90, 360], (5000, 3)), [2], 1
    )
    end = np.column_stack(GEOD.fwd(*start.T, heading[:, 0], np.full(5000, metres))[:2])
    chords = np.linalg.norm(globe.cartesian(start) - globe.cartesian(end), axis=1)
    assert np.abs(globe.arc(chords) / metres - 1).max() <= stated


def test_counts_on_the_globe_add_up():
    xy = np.random.default_rng(0).uniform([-180, -90], [180, 90], (300, 2))
    assert point_density(xy, units=Units("count")).values.sum() == pytest.approx(300, rel=1e-3)


@pytest.mark.parametrize("mode", ["abramson", "neighbours"])
def test_adaptive_radii_on_the_globe_keep_the_total(mode):
    xy = np.random.default_rng(0).uniform([-180, -70], [180, 70], (200, 2))
    surface = point_density(xy, adaptive=Adaptive(mode), pixel_size=100_000)
    assert held(surface) == pytest.approx(200, rel=2e-3)


def test_edge_correction_on_the_globe():
    xy = np.random.default_rng(0).uniform([-100, 0], [100, 60], (200, 2))
    area = StudyArea(box(-100, 0, 100, 60), correction="diggle")
    assert held(point_density(xy, study_area=area)) == pytest.approx(200, rel=5e-3)


def test_a_shaped_kernel_is_refused_on_the_globe():
    with pytest.raises(KdeError, match="On the globe the kernel is round"):
        point_density([(0, 1), (1, 1)], kernel=Kernel(axis_ratio=2), projection=GEODESIC)


def test_the_cities_of_the_world():
    with gzip.open(shared.path("data/cities.csv.gz"), "rt", encoding="utf-8") as file:
        rows = np.array(
            [(r["lon"], r["lat"], r["population"]) for r in csv.DictReader(file)], float
        )
    xy, people = rows[:, :2], rows[:, 2]
    surface = point_density(xy, weights=people)
    assert (surface.features_used, surface.tags["METHOD"]) == (170_391, "geodesic")
    assert held(surface) == pytest.approx(people.sum(), rel=5e-3)
    values = surface.values.ravel()
    cells = [values.argmax(), *np.random.default_rng(0).choice(np.flatnonzero(values > 100), 8)]
    at = surface.grid.centres(*np.divmod(cells, surface.grid.columns))
    assert (
        brute.error_of_peak(values[cells], on_the_ellipsoid(at, xy, people, surface.radius)) <= 1e-4
    )


@pytest.mark.parametrize(("radius", "cell"), [(60_000, 9000), (390_000, 40_000), (2e6, 250_000)])
@pytest.mark.parametrize("kernel", ["uniform", "quartic", "exponential"])
def test_every_cell_under_kernels_of_many_widths(radius, cell, kernel):
    rng = np.random.default_rng(1)
    xy = rng.uniform([170, 60], [170 + radius / 2e4, min(89, 60 + radius / 2e4)], (14, 2))
    weights = rng.uniform(-1, 3, 14)
    surface = point_density(
        xy, weights=weights, radius=radius, pixel_size=cell, kernel=kernel, projection=GEODESIC
    )
    at, values = brute.centres(surface.grid).reshape(-1, 2), surface.values.ravel()
    at, values = at[:: 1 + len(at) // 20_000], values[:: 1 + len(at) // 20_000]
    apart = (
        np.array([GEOD.inv(*np.broadcast_to(each, at.shape).T, *at.T)[2] for each in xy]) / radius
    )
    clear = (np.abs(apart - 1) > 1e-4).all(axis=0)
    expected = (
        weights
        @ brute.SHAPES[kernel](apart)
        * on_the_ellipsoid(xy[:1], xy[:1], np.ones(1), radius, kernel)
    )
    assert brute.error_of_peak(values[clear], expected[clear]) <= (2e-4 if radius < 1e6 else 2e-3)
