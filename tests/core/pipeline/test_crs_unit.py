"""The unit of the CRS changes no number, and no word of the log."""

import numpy as np
import pytest
from shapely.geometry import Polygon
from support.log import Log

from kernel_density.core import (
    Adaptive,
    KdeError,
    Kernel,
    Network,
    StudyArea,
    Units,
    line_density,
    network_density,
    point_density,
)

XY = np.random.default_rng(0).uniform(0, 900, (30, 2))
LINES = XY.reshape(-1, 2, 2)[:4]
WEDGE = np.array([(-3, -7), (1007, 101), (603, 951), (-51, 803)])
COAST = np.array([(-9e5, -9e5), (9e5, -9e5), (9e5, 801), (-9e5, 903)])
STREETS = np.array([[(0, 3), (501, 7)], [(504, 7), (1003, 13)], [(501, 7), (497, 603)]])
EVENTS = np.array([(400, 30), (700, -60), (300, 140), (500.9, 7), (498, 400)])


def points(place, **options):
    return point_density(place(XY), **{"radius": 200, "pixel_size": 50, **options})


def lines(place, **options):
    return line_density(place(LINES), **{"radius": 200, "pixel_size": 50, **options})


def network(place, radius=200, **options):
    settings = {key: options.pop(key) for key in list(options) if key.endswith(("nce", "length"))}
    streets = Network(place(STREETS), **settings)
    return network_density(place(EVENTS), streets, radius=radius, pixel_size=20, **options)


def within(estimate, outline, method, **settings):
    def run(place, **options):
        area = StudyArea(Polygon(place(outline)), correction=method)
        return estimate(place, study_area=area, **settings, **options)

    return run


def having(estimate, **settings):
    return lambda place, **options: estimate(place, **settings, **options)


BALLOON, NEIGHBOURS = (
    {"radius": None, "adaptive": Adaptive(m, 4)} for m in ("balloon", "neighbours")
)
RUNS = {
    "coarse cells": having(points, pixel_size=100),
    "fine enough cells": having(points, pixel_size=80),
    "counts": having(points, units=Units("count")),
    "widened kernels": having(points, pixel_size=200, **NEIGHBOURS),
    "long kernel": within(points, WEDGE, "normalise", kernel=Kernel(axis_ratio=2)),
    "coast": within(points, COAST, "normalise"),
    "balloon on a coast": within(points, COAST, "normalise", pixel_size=200, **BALLOON),
    "reflected": within(points, WEDGE, "reflection"),
    "lines": having(lines, radius=100),
    "weighted lines": within(lines, WEDGE, "diggle"),
    "network": network,
    "joined network": having(network, join_tolerance=4, snap_distance=50, lixel_length=30),
    "parted network": having(network, join_tolerance=2, snap_distance=150),
}


def outcome(run, unit):
    """On a map that is true to scale there, 10 km from its origin."""
    log, crs = Log(), f"+proj=tmerc +datum=WGS84 +to_meter={unit}"
    surface = run(lambda xy: (xy + 10_000) / unit, crs=crs, feedback=log)
    values = surface.values
    return np.array(surface.grid.bounds) * unit, values, log.text


@pytest.mark.parametrize("name", RUNS)
def test_kilometres_and_millimetres_give_what_metres_do(name):
    bounds, values, words = outcome(RUNS[name], 1)
    for unit in (1000, 0.001):
        other = outcome(RUNS[name], unit)
        assert other[0] == pytest.approx(bounds) and other[2] == words
        assert other[1] == pytest.approx(values, abs=2e-4 * np.nanmax(values), nan_ok=True)


@pytest.mark.parametrize("unit", [1000, 0.001])
@pytest.mark.parametrize(
    ("run", "refusal"),
    [
        (having(lines, radius=1e-5), "too small for lines this long"),
        (having(network, lixel_length=1e-5), r"would number 159,6\d\d,\d+, .* 0.0001 m or more"),
    ],
)
def test_limits_are_in_metres(run, refusal, unit):
    with pytest.raises(KdeError, match=refusal):
        outcome(run, unit)


@pytest.mark.parametrize(("unit", "lixel"), [("m", "20 m"), ("ft", "50 ft"), ("km", "0.02 km")])
def test_lixels_are_a_tenth_of_the_radius_rounded_in_the_distance_unit(unit, lixel):
    words = outcome(having(network, units=Units(distance=unit), radius=190), 1)[2]
    assert f"up to {lixel} long" in words and "Events: 4 snapped, 1 not." in words
