import numpy as np
import pytest
from pyproj import Transformer
from shapely.geometry import LineString, MultiLineString, box
from support import brute, earth, shared

from kernel_density.core import (
    KdeError,
    Kernel,
    Projection,
    RadiusRule,
    StudyArea,
    Units,
    line_density,
    network_density,
)

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
FOOT = 0.3048
STRAIGHT = np.array([(0, 1.0), (2000, 1)])


@pytest.mark.parametrize(("kernel", "expected"), [("quartic", 10.186), ("uniform", 6.366)])
@pytest.mark.parametrize("copies", [1, 2])
def test_on_a_long_straight_line(kernel, expected, copies):
    surface = line_density([STRAIGHT] * copies, crs=None, radius=100, pixel_size=2, kernel=kernel)
    assert shared.read_at(surface, [1001], [1]) == pytest.approx(copies * expected, abs=2e-3)
    assert surface.unit == "km/km²"


@pytest.mark.parametrize(
    ("area", "unit", "per_m"),
    [
        ("m2", "m/m²", 1),
        ("ha", "m/ha", 1e4),
        ("mi2", "mi/mi²", 1609.344),
        ("acre", "ft/acre", 43560 * FOOT),
        ("ft2", "ft/ft²", FOOT),
    ],
)
def test_the_length_follows_the_area_unit(area, unit, per_m):
    surface = line_density([STRAIGHT], crs=None, radius=100, pixel_size=2, units=Units(area=area))
    assert surface.unit == unit
    assert surface.values.max() == pytest.approx(16 / (500 * np.pi) * per_m, rel=1e-4)


@pytest.mark.parametrize("kernel", brute.SHAPES)
@pytest.mark.parametrize(("tolerance", "cell"), [(0, 9), (1e-4, 9), (1e-4, 1), (1e-2, 1)])
def test_every_kernel_keeps_the_tolerance(kernel, tolerance, cell):
    rng = np.random.default_rng(3)
    lines, weights = rng.normal(0, 60, (3, 3, 2)).cumsum(axis=1), [1, 30, -2]
    surface = line_density(
        lines,
        weights=weights,
        crs=None,
        radius=40,
        pixel_size=cell,
        kernel=kernel,
        tolerance=tolerance,
    )
    values = surface.values.ravel()
    cells = [values.argmax(), *rng.choice(np.flatnonzero(values > 1e-3 * values.max()), 7)]
    at = brute.centres(surface.grid).reshape(-1, 2)[cells]
    expected = brute.line_density(at, lines, 40, weights, kernel)
    assert brute.error_of_peak(values[cells], expected) <= max(tolerance, 3e-7)


def test_vertices_and_parts_change_nothing():
    whole = line_density([[(0, 0), (900, 0), (900, 600)]], crs=None)
    across = LineString([(x, 0) for x in (0, 1, 2, 500, 500, 900)])
    cut = line_density([MultiLineString([across, [(900, 600), (900, 0)]])], crs=None)
    assert cut.radius == pytest.approx(whole.radius, rel=1e-4)
    assert cut.values.sum(dtype=float) * cut.pixel_size**2 / 1e6 == pytest.approx(1.5, rel=1e-4)


def test_the_radius_spreads_a_line_along_its_length():
    # On a line of length L, SD = L / √12 and Dm = L / 4.
    surface = line_density([STRAIGHT], weights=[3], crs=None)
    assert surface.radius == pytest.approx(0.9 * 2000 / 12**0.5 * 3**-0.2, rel=1e-4)


def test_a_long_segment_keeps_its_course_when_reprojected():
    surface = line_density([[(10, 60), (20, 60)]], radius=2000, pixel_size=100)
    middle = Transformer.from_crs(4326, surface.grid.crs, always_xy=True).transform([15], [60])
    assert shared.read_at(surface, *middle) == pytest.approx(16e3 / (5 * np.pi * 2000), rel=5e-3)


def test_a_line_across_the_180th_meridian_takes_the_short_way(log):
    surface = line_density([[(179.99, 0), (-179.99, 0)]], radius=200, feedback=log)
    assert "the short way: 1." in log.text
    length = surface.values.sum(dtype=float) * surface.pixel_size**2 / 1e6
    assert length == pytest.approx(0.02 * 111.319, rel=3e-3)


@pytest.mark.parametrize("correction", ["normalise", "reflection", "diggle"])
def test_a_study_area_clips_lines_and_corrects_their_ends(correction, log):
    area = StudyArea(box(500, -400, 1500, 400), correction=correction)
    surface = line_density(
        [STRAIGHT], crs=None, radius=100, pixel_size=2, study_area=area, feedback=log
    )
    assert "50% of the weight lies outside" in log.text
    if correction == "diggle":
        assert np.nansum(surface.values) * 4e-6 == pytest.approx(1, rel=1e-3)
    else:
        assert shared.read_at(surface, [501], [1]) == pytest.approx(10.186, rel=0.01)


def test_what_lines_cannot_do_is_refused():
    with pytest.raises(KdeError, match="take no norm"):
        line_density([STRAIGHT], crs=None, kernel=Kernel(axis_ratio=2))
    with pytest.raises(KdeError, match="does not suit lines"):
        line_density([STRAIGHT], crs=None, radius=RadiusRule("isj"))
    with pytest.raises(KdeError, match="no length"):
        line_density([[(1, 1), (1, 1)]], crs=None, radius=5)


@pytest.mark.parametrize(("kernel", "feet"), [("gaussian", 50), ("quartic", 150)])
def test_chicago_agrees_with_spatstat(kernel, feet):
    probes, lines = (
        shared.table("chicago_line_density.csv"),
        shared.layer("chicago.gpkg", "streets")[0],
    )
    settings = {"crs": None, "radius": feet * FOOT, "kernel": kernel, "tolerance": 0}
    values = [
        line_density(
            lines,
            **settings,
            units=Units(area="ft2", distance="ft"),
            projection=Projection(template=shared.one_cell(x, y)),
        ).values[0, 0]
        for x, y in zip(probes["x"], probes["y"])
    ]
    assert brute.error_of_peak(values, probes[f"exact_{kernel}"]) <= 1e-5


def test_a_flat_map_of_a_continent_keeps_lengths_true_or_warns(log):
    circle = [(-180, 60), (180, 60)]
    surface = line_density([circle], radius=300_000)
    assert surface.grid.crs.is_projected
    assert earth.held(surface) == pytest.approx(earth.length_km(circle), rel=1e-3)
    network_density([(0, 60)], [circle], radius=300_000, feedback=log)
    assert "lengths are off by up to" in log.warned


@pytest.mark.parametrize("crs", [4326, 3857])
@pytest.mark.parametrize(
    ("line", "degrees"),
    [
        ([(179, 0), (180, 0), (-180, 0), (-179, 0)], 2),
        ([(-179, 0), (-180, 0), (180, 0)], 1),
        ([(-180, 0), (180, 0)], 360),
        ([(-180, -1), (-180, 0), (180, 0), (180, 1)], 362),
    ],
)
def test_from_edge_to_edge_is_a_whole_turn_unless_the_line_is_just_crossing(line, degrees, crs):
    surface = line_density(
        [earth.moved(line, 4326, crs)], crs=crs, radius=200_000, pixel_size=20_000
    )
    assert earth.held(surface) == pytest.approx(degrees * 111.32, rel=2e-3)
