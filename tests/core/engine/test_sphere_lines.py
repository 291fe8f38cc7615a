"""Lines on the globe, against sums of pyproj's geodesic distances."""

from functools import cache, lru_cache

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import box
from support import brute, earth, spy

from kernel_density.core import Grid, Kernel, Projection, StudyArea, Units, line_density
from kernel_density.core.crs.frame import Frame
from kernel_density.core.engine import sphere_lines, zonal
from kernel_density.core.engine.tile import Footprint
from kernel_density.core.samples.samples import Samples

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
ROUTES = [[(-170, 0), (-100, 0)], [(20, 0), (100, 0)]]
GEODESIC = Projection("geodesic")


@cache
def steps_of(line):
    xy = earth.dense(line, 3000)
    return (xy[1:] + xy[:-1]) / 2, np.array(earth.GEOD.line_lengths(*xy.T))


@lru_cache(maxsize=64)
def steps_seen_from(place, line):
    """How far each is, and how long."""
    middles, metres = steps_of(line)
    return earth.GEOD.inv(*np.broadcast_to(place, middles.shape).T, *middles.T)[2], metres


def by_geodesics(at, lines, weights, radius, kernel):
    """km/km², from 3,000 points on each leg."""
    shape, u = brute.SHAPES[kernel], np.arange(0.5, 80_000) / 10_000
    volume = (
        2 * np.pi * np.sum(shape(u) * 6_371_009 * np.sin(u * radius / 6_371_009)) * radius / 10_000
    )
    total = np.zeros(len(at))
    for line, weight in zip(lines, weights):
        for number, place in enumerate(at):
            apart, metres = steps_seen_from(tuple(place), tuple(line))
            total[number] += weight * shape(apart / radius) @ metres
    return 1e3 * total / volume


def test_routes_along_the_equator():
    surface = line_density(ROUTES, radius=300_000, pixel_size=5000)
    on_them = earth.value_at(surface, [(-135, 0), (60, 0)])
    assert on_them == pytest.approx([16 / (5 * np.pi * 300)] * 2, rel=1e-3)
    assert earth.held(surface) == pytest.approx(150 * 111.31949, rel=1e-4)
    assert surface.grid.bounds[::2] == pytest.approx((-180, 180))


@pytest.mark.parametrize("path", ["exact", "points", "lattice"])
@pytest.mark.parametrize(
    ("kernel", "lines"),
    [
        *((name, [[(10, 50), (22, 61), (30, 55)], [(12, 58), (25, 52)]]) for name in brute.SHAPES),
        ("quartic", [[(170, -20), (190, -35)], [(178, -30), (183, -22)]]),
        ("quartic", [[(-100, 86), (40, 89), (60, 84)], [(100, 88), (250, 88)]]),
        ("triweight", [[(0, -90), (0, -80)], [(-60, -87), (90, -89)]]),
    ],
)
def test_each_path_keeps_the_tolerance(path, kernel, lines, monkeypatch):
    tolerance = 2e-3 if kernel == "uniform" else 2e-4  # the reference's own steps are that large
    if path == "lattice" and kernel not in ("quartic", "triweight", "gaussian", "tricube"):
        tolerance = 3e-2
    elif path == "lattice" and lines[0][0][1] > 80:
        tolerance = 1e-3
    elif path == "points" and kernel == "exponential":
        tolerance = 2e-3
    monkeypatch.setattr(sphere_lines, "_CHORD_NS", 0 if path == "exact" else 1e9)
    monkeypatch.setattr(sphere_lines, "_POINT_NS", 0 if path == "points" else 1e15)
    points = spy.calls(monkeypatch, sphere_lines, "_by_points")
    exact, lattices = (
        spy.calls(monkeypatch, sphere_lines, "_exactly"),
        spy.calls(monkeypatch, zonal.ZonalLattice, "estimate"),
    )
    radius = 200_000 if kernel in ("gaussian", "exponential") else 600_000
    surface = line_density(
        lines,
        weights=[1, -0.4],
        radius=radius,
        pixel_size=125_000,
        kernel=kernel,
        tolerance=tolerance,
        projection=GEODESIC,
    )
    exact.clear()
    values = surface.values.ravel()
    # A step is too sharp for points or a lattice, which must then give way.
    ran = {"exact": bool(exact), "points": bool(points), "lattice": bool(lattices)}
    expected_path = "exact" if kernel == "uniform" else path
    assert ran[expected_path] and ran["exact"] == (expected_path == "exact")
    notable = np.flatnonzero(np.abs(values) > 1e-3 * values.max())
    cells = [values.argmax(), *np.random.default_rng(0).choice(notable, 12), values.size - 1]
    expected = by_geodesics(
        brute.centres(surface.grid).reshape(-1, 2)[cells], lines, [1, -0.4], radius, kernel
    )
    assert brute.error_of_peak(values[cells], expected) <= tolerance


def test_crowded_tracks_are_binned_and_empty_ground_stays_zero(monkeypatch):
    rng = np.random.default_rng(1)
    tracks = rng.normal([170, 40], 4, (300, 1, 2)) + rng.normal(0, 0.2, (300, 100, 2)).cumsum(
        axis=1
    )
    settings = {
        "radius": 400_000,
        "projection": Projection(template=Grid(4326, 140, 64, 0.6, 0.4, 100, 120)),
    }
    lattices = spy.calls(monkeypatch, zonal.ZonalLattice, "estimate")
    quick = line_density(tracks, **settings).values
    assert lattices and quick.min() == 0
    monkeypatch.setattr(sphere_lines, "_CHORD_NS", 0)
    exact = line_density(tracks, **settings).values
    assert brute.error_of_peak(quick, exact) <= 1e-4 and not quick[exact == 0].any()


@pytest.mark.parametrize("crs", [4326, 3857, 8857])
def test_counts_add_up_to_the_length_on_the_ellipsoid(crs):
    routes = [[(-170, -50), (-60, 70)], [(150, 30), (215, 10)], [(10, 80), (10, -75)]]
    drawn = [earth.moved(earth.dense(route, 300), 4326, crs) for route in routes]
    surface = line_density(drawn, weights=[1, 2, 3], crs=crs, radius=500_000, units=Units("count"))
    expected = np.dot([1, 2, 3], list(map(earth.length_km, routes)))
    assert surface.values.sum(dtype=float) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("correction", ["normalise", "diggle"])
def test_a_study_area_on_the_globe(correction):
    area = StudyArea(box(-150, -40, 60, 40), correction=correction)
    surface = line_density(ROUTES, radius=300_000, pixel_size=20_000, study_area=area)
    if correction == "diggle":
        assert earth.held(surface) == pytest.approx(90 * 111.31949, rel=2e-3)
    else:
        assert earth.value_at(surface, [(59.85, 0)]) == pytest.approx(
            16 / (5 * np.pi * 300), rel=0.01
        )


@pytest.mark.parametrize(
    ("crs", "projection"),
    [
        (3857, Projection()),
        (8857, Projection()),
        ("ESRI:54009", Projection()),
        ("ESRI:54030", GEODESIC),
        (4326, Projection(target_crs=3832)),
        (4326, Projection(target_crs=3857)),
    ],
)
def test_a_line_over_the_seam_goes_the_short_way(crs, projection):
    ends = earth.moved([(20026376, 6446276), (-20026376, 6446276)], 3857, 4326)
    surface = line_density(
        [earth.moved(ends, 4326, crs)], crs=crs, radius=1000, pixel_size=100, projection=projection
    )
    assert earth.held(surface) == pytest.approx(14.34, rel=2e-3)


@pytest.mark.parametrize("kernel", ["quartic", "epanechnikov", "triangular", "gaussian"])
@pytest.mark.parametrize("latitude", [3, 65, 89])
def test_the_lattices_error_bound_covers_every_cell_and_is_no_wild_one(kernel, latitude):
    frame, footprint = (
        Frame(CRS(4326), 111_195.0),
        Footprint(Kernel(kernel), Kernel(kernel).reach(1e-12)),
    )
    grid, radius = (
        Grid(None, -30, min(latitude + 7, 90), 1, 1, 60, 14),
        600_000 / footprint.cut**0.7,
    )
    ratios = []
    for offset, step in np.random.default_rng(2).uniform(-0.3, 0.3, (5, 2, 1, 2)):
        piece = Samples(offset + [0, latitude], np.array([-2e30]), np.array([radius]), step)
        lattice = zonal.ZonalLattice(piece, grid, frame, footprint, 4)
        exact = sphere_lines._exactly(
            piece, grid, sphere_lines._Sum(frame, footprint, radius, 0.01, False), lambda: None
        )
        error, bound = (
            np.abs(lattice.estimate(lambda: None) - exact),
            lattice.error_bound(lambda: None),
        )
        assert (error <= bound + 2e24).all()
        ratios.append(error.max() / bound.max())
    assert max(ratios) > 0.02
