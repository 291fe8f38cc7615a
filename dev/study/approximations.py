"""The worst error of each approximation that the manual names."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from support import brute, earth, uneven
from support.log import Log
from support.risk import Group, compare

from kernel_density.core import (
    Adaptive,
    Network,
    Projection,
    StudyArea,
    network_density,
    point_density,
)
from kernel_density.core.api.hot_spots import hot_spots
from kernel_density.core.crs.globe import EARTH
from kernel_density.core.network import equal_split
from kernel_density.core.raster.blocks import Blocks

Rows = Iterator[tuple[str, str, str]]
RNG = np.random.default_rng
_HARD = "Towns, hamlets, roads, stacks and heavy weights"
_TOWN = {"crs": None, "pixel_size": 10, "extent": (0, 0, uneven.SIDE, uneven.SIDE)}


def tolerance() -> Rows:
    errors = []
    for crowd, kernel in zip(uneven.CROWDS * 2, brute.SHAPES):
        xy, weights = crowd(RNG(0), 20_000)
        surface = point_density(xy, weights=weights, radius=400, kernel=kernel, **_TOWN)
        cells, at = uneven.telling_cells(surface, 300, RNG(0))
        exact = brute.density(at, xy, 400, weights, kernel)
        errors.append(brute.error_of_peak(surface.values.ravel()[cells], exact))
    yield (
        "The sum, at a tolerance of 1e-4",
        f"{_HARD}; nine kernels",
        f"{max(errors):.0e} of the peak",
    )


def narrow_kernels() -> Rows:
    errors = dict.fromkeys(brute.SHAPES, 0.0)
    for kernel in errors:
        for radius in np.geomspace(0.01, 12, 80):
            xy = RNG(int(radius * 1e3)).random((1, 2))
            values = point_density(
                xy, crs=None, radius=[radius], pixel_size=1, kernel=kernel
            ).values
            errors[kernel] = max(errors[kernel], abs(values.sum(dtype=float) / 1e6 - 1))
    uniform = errors.pop("uniform")
    result = f"{max(errors.values()):.1%}; uniform kernel {uniform:.1%}"
    yield "A kernel's weight", "Radius field of 0.01 to 12 cells", result


def abramson() -> Rows:
    errors = []
    for crowd in uneven.CROWDS:
        xy, weights = crowd(RNG(0), 12_000)
        surface = point_density(xy, weights=weights, radius=900, adaptive=Adaptive(), **_TOWN)
        logs = -0.5 * np.log(uneven.quartic_sums(xy, xy, weights, np.full(len(xy), 900.0)))
        radii = 900 * np.minimum(np.exp(logs - np.average(logs, weights=weights)), 5)
        cells, at = uneven.telling_cells(surface, 600, RNG(0))
        exact = uneven.quartic_sums(at, xy, weights, radii)
        errors.append(brute.error_of_peak(surface.values.ravel()[cells], exact))
    yield "Abramson's pilot", _HARD, f"{max(errors):.2%} of the peak"


def neighbours() -> Rows:
    errors = []
    for crowd in uneven.CROWDS[:-1]:
        xy, weights = crowd(RNG(0), 40_000)
        surface = point_density(xy, weights=weights, adaptive=Adaptive("neighbours", 800), **_TOWN)
        radii = cKDTree(xy).query(xy, [801], workers=-1)[0][:, 0]
        exact = point_density(xy, weights=weights, radius=radii, **_TOWN).values
        errors.append(brute.error_of_peak(surface.values, exact))
    yield (
        "k-th neighbour, thinned",
        "The same without stacks; k 800",
        f"{max(errors):.1%} of the peak",
    )


def balloon() -> Rows:
    errors = []
    for crowd in uneven.CROWDS:
        xy, weights = crowd(RNG(0), 100_000)
        for k, kernel in ((316, "quartic"), (1000, "quartic"), (316, "gaussian"), (316, "uniform")):
            adaptive = Adaptive("balloon", k)
            surface = point_density(xy, weights=weights, kernel=kernel, adaptive=adaptive, **_TOWN)
            cells, at = uneven.telling_cells(surface, 450, RNG(0))
            exact = uneven.balloon(at, xy, weights, k, kernel, 10)
            errors.append(brute.error_of_peak(surface.values.ravel()[cells], exact))
    yield "Balloon, interpolated", f"{_HARD}; k 316 and 1,000", f"{max(errors):.1%} of the peak"


def edges() -> Rows:
    shapes = {
        "Disc; wedges of 60°, 30° and 10°": [
            uneven.disc(3000),
            *(uneven.wedge(degrees, 4000) for degrees in (60, 30, 10)),
        ],
        "Rivers 2 m to 300 m wide": [
            uneven.strip(width, 6000, angle) for width in (2, 20, 90, 300) for angle in (0, 31)
        ],
        "Islands 6 m to 400 m wide": [
            uneven.islands([6, 20, 70, 400], apart) for apart in (500, 2500)
        ],
    }
    for name, scenes in shapes.items():
        results = []
        for correction in ("normalise", "reflection"):
            worst = 0.0
            for polygons, xy, true in scenes:
                area, cell = (
                    StudyArea(polygons, correction=correction),
                    min(polygons[0].area / polygons[0].length * 2, 20),
                )
                values = point_density(
                    xy, crs=None, radius=1000, pixel_size=cell, study_area=area
                ).values
                worst = max(worst, np.nanmax(np.abs(values / true - 1)))
            results.append(f"{worst:.1%}")
        yield "Even points: normalised, reflected", f"{name}; radius 1 km", ", ".join(results)
    polygons, xy, true = uneven.islands([6, 20, 70], 9000)
    worst = 0.0
    for kernel in brute.SHAPES:
        settings = {
            "radius": 1000,
            "pixel_size": 3,
            "kernel": kernel,
            "study_area": StudyArea(polygons),
        }
        errors = point_density(xy, crs=None, **settings).values / true - 1
        worst = max(worst, np.nanmax(np.abs(errors)))
    yield "Even points, normalised", "Those islands; nine kernels", f"{worst:.1%}"
    polygons, xy, true = uneven.islands([6, 20, 70], 2500)
    shapes = [earth.moved(np.asarray(each.exterior.coords), 3857, 4326) for each in polygons]
    area = StudyArea(list(map(type(polygons[0]), shapes)))
    settings = {"radius": 1000, "pixel_size": 3, "projection": Projection("geodesic")}
    values = point_density(earth.moved(xy, 3857, 4326), study_area=area, **settings).values
    true /= (EARTH.polar / EARTH.equatorial) ** 2  # Web Mercator's stretch at the equator
    yield "The same on the globe", "Those islands", f"{np.nanmax(np.abs(values / true - 1)):.1%}"


def risk() -> Rows:
    rng, errors = RNG(0), []
    city, village = rng.normal(0, 1000, (20_000, 2)), rng.normal((9000, 0), 300, (40, 2))
    cases, controls = np.vstack([city[:2000] + 9, village[:30] + 9]), np.vstack([city, village])
    for kernel in ("quartic", "epanechnikov", "gaussian"):
        for light in (1, 1e-3, 1e-6):
            weights, radius = (
                np.repeat([1, light], [20_000, 40]),
                500 if kernel == "gaussian" else 1500,
            )
            groups = Group(cases, None, None), Group(controls, weights, None)
            settings = {"radius": radius, "pixel_size": 25, "kernel": kernel}
            surface = compare(*groups, "ratio", **settings)
            cells = tuple(np.rint(surface.grid.locate(village)).astype(int))
            at = surface.grid.centres(*cells)
            above, below = (
                brute.density(at, *each[:1], radius, each[1], kernel)
                for each in ((cases, 1), (controls, weights))
            )
            errors.append(np.abs(surface.values[cells] * below / above - 1).max())
    village_of = "A village with down to 2 billionths of the controls' weight"
    yield "Cases per control", village_of, f"{max(errors):.0e}"


def levels() -> Rows:
    errors = []
    for cells in (10, 20, 40):
        for offset in ((0, 0), (0.5, 0.5), (0.3, 0.1)):
            surface = point_density([offset], crs=None, radius=cells, pixel_size=1)
            blocks = Blocks(
                surface.grid, lambda window, values=surface.values: values[window.slices]
            )
            for spot in hot_spots(blocks, levels=[30, 50, 95], level_type="volume", feedback=Log()):
                true = np.pi * cells**2 * (1 - (1 - spot.level / 100) ** (1 / 3))
                errors.append(abs(1e6 * spot.area_km2 / true - 1))
    yield "Area of a 30%, 50% or 95% level", "One kernel of 10 to 40 cells", f"{max(errors):.1%}"


def networks() -> Rows:
    rng, side = RNG(0), 9
    nodes = np.indices((side, side)).reshape(2, -1).T * 40 + rng.uniform(-15, 15, (side**2, 2))
    number = np.arange(side**2).reshape(side, side)
    lines = nodes[
        np.vstack([np.column_stack([n[:-1].ravel(), n[1:].ravel()]) for n in (number, number.T)])
    ]
    events, usual = rng.normal(160, 30, (12, 2)), equal_split._EXACT_WORK

    def error(work: float, **settings: Any) -> float:
        found = []
        for equal_split._EXACT_WORK in (1e10, work):
            found.append(
                network_density(events, Network(lines), crs=None, **settings).lixels.density
            )
        equal_split._EXACT_WORK = usual
        return brute.error_of_peak(found[1], found[0])

    smooth = max(
        error(0, radius=200, kernel=each) for each in ("quartic", "triangular", "epanechnikov")
    )
    yield "Network, every path pooled", "Five blocks to a radius", f"{smooth:.2%} of the peak"
    adaptive = error(0, radius=130, adaptive=Adaptive())
    yield (
        "The same, with Abramson's radii",
        "Three blocks to the base radius",
        f"{adaptive:.2%} of the peak",
    )
    sharp = error(usual, radius=380, kernel="uniform")
    yield (
        "Network, uniform kernel, as it runs",
        "Nine blocks to a radius",
        f"{sharp:.2%} of the peak",
    )


def globe() -> Rows:
    rng, results = RNG(0), []
    start = np.column_stack(
        [rng.uniform(-180, 180, 100_000), np.degrees(np.arcsin(rng.uniform(-1, 1, 100_000)))]
    )
    for metres in (1e5, 1e6, 5e6):
        end = earth.GEOD.fwd(*start.T, rng.uniform(0, 360, len(start)), np.full(len(start), metres))
        results.append(
            f"{np.abs(EARTH.distances(start, np.column_stack(end[:2])) / metres - 1).max():.1e}"
        )
    yield "Distance on the globe, against pyproj", "100 km, 1,000 km, 5,000 km", ", ".join(results)


PARTS = [
    tolerance,
    narrow_kernels,
    abramson,
    neighbours,
    balloon,
    edges,
    risk,
    levels,
    networks,
    globe,
]
