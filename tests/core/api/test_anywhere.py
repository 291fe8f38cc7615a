"""One small scene gives the same numbers wherever on the globe it stands, and in any CRS."""

from functools import cache

import numpy as np
import pytest
from shapely.geometry import Polygon
from support import earth
from support.log import Log

from kernel_density.core import Projection, StudyArea, line_density, network_density, point_density
from kernel_density.core.api.hot_spots import hot_spots
from kernel_density.core.api.zone_density import zone_density
from kernel_density.core.raster.blocks import Blocks

RNG = np.random.default_rng(3)
POINTS = np.concatenate(
    [RNG.normal([-500, 200], 260, (30, 2)), RNG.normal([700, -300], 330, (20, 2))]
)
WEIGHTS = RNG.uniform(1, 4, 50)
LINES = [
    earth.dense(corners, 60)
    for corners in ([(-1900, -650), (300, 420), (1700, -800)], [(300, 420), (-380, 1500)])
]
RINGS = [
    earth.dense([*corners, corners[0]], 120)
    for corners in (
        [(-1300, -900), (1200, -1100), (1050, 830), (-1000, 1150)],
        [(-1500, -700), (230, -520), (410, 900), (-1400, 800)],
        [(230, -520), (1600, -900), (410, 900)],
    )
]
PLACES = [(0, 90), (40, -90), (180, 0), (-180, 66), (179.995, -17), (0, 0), (123, 89.995)]
PLACES += RNG.uniform([-180, -85], [180, 85], (5, 2)).round(3).tolist()


def systems(longitude, latitude, turn):
    zone = int((longitude + 180) // 6) % 60 + 1
    local = [3857, [(32600 if latitude >= 0 else 32700) + zone, 8857, 6933][turn % 3]]
    polar = [3413, 32661] if latitude > 0 else [3031, 32761]
    return [4326, *(polar if abs(latitude) > 84 else local)]


def numbers(place, crs, projection=Projection()):  # noqa: B008
    def told(offsets):
        return offsets if crs is None else earth.moved(earth.around(place, offsets), 4326, crs)

    points, lines, (area, *zones) = (
        told(POINTS),
        list(map(told, LINES)),
        [Polygon(told(each)) for each in RINGS],
    )
    log = Log()
    common = {"crs": crs, "projection": projection, "feedback": log}
    within = {"study_area": StudyArea(area), "pixel_size": 8, **common}
    heat = point_density(points, weights=WEIGHTS, **within)
    free = point_density(points, weights=WEIGHTS, pixel_size=8, **common)
    roads = line_density(lines, radius=300, **within)
    table = zone_density(points, zones, weights=WEIGHTS, **within)
    blocks = Blocks(free.grid, lambda window: free.values[window.slices])
    spots = hot_spots(
        blocks, levels=[50, 90], level_type="volume", feedback=log, points=points, crs=crs
    )
    found = {
        "points": [heat.radius, heat.features_used, np.nanmax(heat.values), earth.held(heat)],
        "lines": [np.nanmax(roads.values), earth.held(roads)],
        "zones": [*table.count, *table.density, *table.kde_count],
        "spots": [
            sum(getattr(spot, name) for spot in spots if spot.level == level)
            for level in (50, 90)
            for name in ("area_km2", "share", "peak")
        ],
        "counts": [spot.count for spot in spots],
    }
    if projection.method != "geodesic":
        lixels = network_density(points, lines, weights=WEIGHTS, radius=400, **common).lixels
        found["network"] = [lixels.length.sum(), lixels.expected.sum(), lixels.density.max()]
    return found


@cache
def on_a_plane():
    return numbers(None, None)


def assert_as_on_a_plane(found):
    for name, values in found.items():
        assert values == pytest.approx(on_a_plane()[name], rel=0.005), name


@pytest.mark.parametrize(
    ("place", "crs"),
    [(place, crs) for n, place in enumerate(PLACES) for crs in systems(*place, n)],
    ids=str,
)
def test_the_same_numbers_anywhere(place, crs):
    assert_as_on_a_plane(numbers(place, crs))


@pytest.mark.parametrize(
    ("place", "crs"), [((179.995, -17), 4326), ((-180, 66), 3857), ((11, 48), 32632)], ids=str
)
def test_the_same_numbers_by_the_geodesic_method(place, crs):
    assert_as_on_a_plane(numbers(place, crs, Projection("geodesic")))
