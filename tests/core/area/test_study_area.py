import numpy as np
import pytest
from pyproj import Transformer
from shapely.geometry import Point, Polygon, box
from shapely.ops import transform
from shapely.prepared import prep
from support import brute, earth, shared, uneven

from kernel_density.core import (
    Adaptive,
    Grid,
    KdeError,
    StudyArea,
    Units,
    line_density,
    point_density,
)
from kernel_density.core.geometry.coverage import covered_share
from kernel_density.core.geometry.polygons import outline

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
DISC = Point(0, 0).buffer(1, 256)
SHAPES = {
    "disc": DISC,
    "square": box(-1, -1, 1, 1),
    "L": box(-1, -1, 1, 1).difference(box(0, 0, 2, 2)),
    "ring": DISC.difference(Point(0, 0).buffer(0.45, 256)),
}


def evenly(shape, step=0.008):
    xy = np.mgrid[-1 + step / 2 : 1 : step, -1 + step / 2 : 1 : step].reshape(2, -1).T
    covers = prep(shape).contains
    return xy[[covers(Point(each)) for each in xy]], 1e6 / step**2


@pytest.fixture(scope="module")
def even():
    return {name: evenly(shape) for name, shape in SHAPES.items()}


def flatness(even, name, correction, **more):
    (xy, true), area = even[name], StudyArea(SHAPES[name], correction=correction)
    values = point_density(xy, crs=None, study_area=area, **{"radius": 0.25, **more}).values / true
    return np.nanmin(values), np.nanmax(values)


@pytest.mark.parametrize(
    ("name", "correction"),
    [*((name, "normalise") for name in SHAPES), *((name, "reflection") for name in SHAPES)],
)
def test_evenly_spread_points_are_flat_up_to_the_edge(even, name, correction):
    assert flatness(even, name, correction) == pytest.approx((1, 1), abs=0.02)


@pytest.mark.parametrize("correction", ["normalise", "diggle", "reflection"])
@pytest.mark.parametrize(
    ("scene", "cell"),
    [
        (uneven.strip(20, 10_000, 0), 5),
        (uneven.strip(3, 7000, 52), 25),
        (uneven.strip(130, 7000, 8), 25),
        (uneven.islands([6, 30, 100], 2500), 4),
    ],
)
def test_a_river_or_an_island_has_its_true_density(scene, cell, correction):
    polygons, xy, true = scene
    area = StudyArea(polygons, correction=correction)
    surface = point_density(xy, crs=None, radius=1000, pixel_size=cell, study_area=area)
    values = surface.values
    if correction == "diggle" and len(polygons) == 1:  # which is not flat near a river's ends
        apart = np.linalg.norm(brute.centres(surface.grid) - xy.mean(axis=0), axis=-1)
        values = values[apart < 1400]
    assert [np.nanmin(values), np.nanmax(values)] == pytest.approx([true] * 2, rel=0.025)


@pytest.mark.parametrize("degrees", [8, 30, 75])
def test_reflection_is_flat_in_an_acute_corner(degrees):
    polygons, xy, true = uneven.wedge(degrees, 4000, 100)
    area = StudyArea(polygons, correction="reflection")
    values = point_density(xy, crs=None, radius=1000, pixel_size=20, study_area=area).values
    assert [np.nanmin(values), np.nanmax(values)] == pytest.approx([true] * 2, rel=0.025)


def test_an_automatic_cell_resolves_small_islands(log):
    polygons, xy, _ = uneven.islands([20] * 9, 3000)
    polygons.append(box(0, 9000, 20, 9020))
    surface = point_density(xy, crs=None, radius=1000, study_area=StudyArea(polygons), feedback=log)
    assert surface.pixel_size == 5 and "narrower than a cell" not in log.warned


@pytest.mark.parametrize("crs", [4326, 3857, 32633])
def test_lines_and_points_along_the_border_are_inside(crs, log):
    ring = earth.moved([(15, 50), (15.31, 50.07), (15.4, 50.33), (14.9, 50.2), (15, 50)], 4326, crs)
    sides, area = np.stack([ring[:-1], ring[1:]], axis=1), StudyArea(Polygon(ring))
    # Each line starts a third of the way along a side, and runs on past its end by as much.
    lines = sides + np.diff(sides, axis=1) / 3
    settings = {"crs": crs, "radius": 3000, "study_area": area, "feedback": log}
    line_density(sides, **settings)
    line_density(lines, **settings)
    along = np.concatenate([np.linspace(*side, 23) for side in sides])
    assert point_density(along, **settings).features_used == 92
    shares = [float(line.partition("%")[0]) for line in log.infos if "lies outside" in line]
    assert shares == pytest.approx([0, 100 / 3, 0], abs=0.1)


def test_without_correction_the_rim_falls_to_half(even):
    assert flatness(even, "disc", "none") == pytest.approx((0.48, 1), abs=0.02)


def test_coarse_cells_do_not_spoil_the_correction(even):
    assert flatness(even, "disc", "normalise", pixel_size=0.09) == pytest.approx((1, 1), abs=0.02)


@pytest.mark.parametrize("correction", ["normalise", "reflection"])
def test_adaptive_radii_are_corrected_too(even, correction):
    found = flatness(even, "disc", correction, adaptive=Adaptive("abramson"))
    assert found == pytest.approx((1, 1), abs=0.02)


@pytest.mark.parametrize("correction", ["normalise", "diggle"])
@pytest.mark.parametrize(("kernel", "radius"), [("gaussian", 1000), ("quartic", 2000)])
def test_chorley_agrees_with_spatstat(kernel, radius, correction):
    probes = shared.table("chorley_planar.csv")
    surface = point_density(
        shared.chorley(),
        crs=27700,
        radius=radius,
        kernel=kernel,
        projection=shared.chorley_grid(),
        study_area=StudyArea(shared.chorley_window(), correction=correction),
    )
    expected = 1e6 * probes[f"exact_{kernel}_{correction.replace('normalise', 'uniform')}"]
    assert (
        shared.relative_error(shared.read_at(surface, probes["x"], probes["y"]), expected) <= 5e-3
    )


@pytest.mark.parametrize("adaptive", [None, Adaptive("abramson")])
@pytest.mark.parametrize("value", ["count", "density"])
def test_jones_diggle_keeps_the_total(adaptive, value):
    surface = point_density(
        shared.chorley(),
        crs=27700,
        adaptive=adaptive,
        units=Units(value),
        study_area=StudyArea(shared.chorley_window(), correction="diggle"),
    )
    per_cell = 1 if value == "count" else surface.pixel_size**2 / 1e6
    assert np.nansum(surface.values, dtype=float) * per_cell == pytest.approx(1036, rel=1e-3)


def test_the_covered_share_of_each_cell_is_exact():
    turn = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    star = np.random.default_rng(0).uniform(3, 9, 30)[:, None] * np.column_stack(
        [np.cos(turn), np.sin(turn)]
    )
    shape, grid = Polygon(star).difference(box(-1, -1, 1.5, 0.7)), Grid(None, -6, 5, 1, 1, 14, 12)
    cells = [box(x - 0.5, y - 0.5, x + 0.5, y + 0.5) for y in grid.y for x in grid.x]
    expected = [cell.intersection(shape).area for cell in cells]
    assert covered_share(outline([shape]), grid).ravel() == pytest.approx(expected, abs=1e-8)


def test_any_polygons_in_any_crs(log):
    here = np.array([500_000, 5_500_000])
    bow_tie = Polygon(here + [(0, 0), (1000, 1000), (1000, 0), (0, 1000)])
    island = box(*(here + [2000, 0]), *(here + [3000, 1000])).difference(
        Point(here + [2500, 500]).buffer(200)
    )
    to_degrees = Transformer.from_crs(32633, 4326, always_xy=True).transform
    area = StudyArea([transform(to_degrees, each) for each in (bow_tie, island)], 4326)
    xy = here + [(100, 500), (900, 500), (2100, 100), (2500, 500)]
    surface = point_density(
        xy, weights=[1, 1, 1, 2], crs=32633, radius=300, study_area=area, feedback=log
    )
    assert surface.grid.bounds == pytest.approx([*here, *(here + [3000, 1000])], abs=5.01)
    covered = np.isfinite(surface.values).sum() * surface.pixel_size**2
    assert covered == pytest.approx(1.5e6 - np.pi * 200**2, rel=5e-3)
    assert (surface.features_used, surface.features_skipped) == (3, 1)
    assert "40% of the weight lies outside" in log.text and "repaired" in log.warned


@pytest.mark.parametrize("correction", ["normalise", "diggle", "reflection"])
def test_a_point_in_a_sliver_is_spread_over_just_that(correction):
    area = StudyArea(box(0, 0, 500, 500).union(box(500, 250.9, 2000, 251.1)), correction=correction)
    surface = point_density(
        [(1501, 251), (251, 251)], crs=None, radius=100, pixel_size=2, study_area=area
    )
    assert np.nanmax(surface.values) == pytest.approx(1e6 * 15 / 16 / 100 / 0.2, rel=0.005)


def test_an_area_that_holds_nothing_is_refused():
    with pytest.raises(KdeError, match="Nothing lies inside"):
        point_density([(5, 5)], crs=None, radius=1, study_area=StudyArea(DISC))


def test_clipping_alone_changes_no_value():
    xy = np.random.default_rng(0).uniform(-0.7, 0.7, (30, 2))
    surface = point_density(xy, crs=None, radius=0.5, study_area=StudyArea(DISC, correction="none"))
    inside = np.isfinite(surface.values)
    expected = brute.density(brute.centres(surface.grid)[inside], xy, 0.5)
    assert brute.error_of_peak(surface.values[inside], expected) <= 1e-4
