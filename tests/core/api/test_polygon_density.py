"""Polygon density against the kernel integrated along rays, and polygons as controls."""

import numpy as np
import pytest
from pyproj import Transformer
from shapely.geometry import MultiPolygon, Point, Polygon, box
from shapely.ops import transform
from support import brute, earth
from support.awkward import SHAPES, exact
from support.log import Log

from kernel_density.core import (
    KdeError,
    StudyArea,
    Units,
    point_density,
    polygon_density,
    relative_risk,
)

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
FLAT = {"crs": None, "radius": 100, "pixel_size": 25}


def total(surface):
    return np.nansum(surface.values) * surface.pixel_size**2 / 1e6


@pytest.mark.parametrize("name", SHAPES)
def test_awkward_shapes_match_brute_force(name):
    found = polygon_density([SHAPES[name]], weights=[3], **FLAT)
    assert brute.error_of_peak(found.values, 3 * exact(found, SHAPES[name])) < 2e-4


def test_overlapping_shapes_of_both_signs_add_up_within_an_extent():
    weights = [5, -1, 2, 0.3, 0, 4]
    found = polygon_density(
        list(SHAPES.values()),
        weights=weights,
        extent=(-50, -25, 25, 50),
        **{**FLAT, "radius": 40, "pixel_size": 5},
    )
    expected = sum(
        weight * exact(found, shape, 40) for weight, shape in zip(weights, SHAPES.values())
    )
    assert brute.error_of_peak(found.values, expected) < 3e-4


@pytest.mark.parametrize("radius", [3, 30, 300])
def test_deep_inside_a_vast_polygon_it_is_weight_over_area(radius):
    settings = {"crs": None, "radius": radius, "pixel_size": 20, "extent": (3, 3, 403, 403)}
    found = polygon_density([box(-1e6, -1e6, 1e6, 1e6)], weights=[8e6], **settings)
    assert found.values == pytest.approx(2, rel=2e-4)
    shares = polygon_density([box(-1e6, -1e6, 1e6, 1e6)], units=Units("probability"), **settings)
    assert shares.values == pytest.approx(0.25e-6, rel=2e-4)


def test_a_speck_acts_as_a_point():
    speck, settings = box(7, 3, 7 + 1e-7, 3 + 1e-7), {**FLAT, "extent": (-150, -150, 150, 150)}
    assert (
        brute.error_of_peak(
            polygon_density([speck], **settings).values, point_density([(7, 3)], **settings).values
        )
        < 1e-6
    )


def test_invalid_shapes_are_repaired_and_useless_ones_counted():
    bow, flat = Polygon([(0, 0), (200, 100), (200, 0), (0, 100)]), Polygon([(0, 0), (5, 5), (9, 9)])
    found = polygon_density([bow, None, flat], feedback=(log := Log()), **FLAT)
    halves = MultiPolygon([Polygon([(x, 0), (100, 50), (x, 100)]) for x in (0, 200)])
    assert brute.error_of_peak(found.values, exact(found, halves)) < 2e-4
    assert found.features_skipped == 2 and "repaired" in log.text and "has no area" in log.text


def test_a_study_area_cuts_the_polygons_and_stays_flat_to_its_edge():
    area, tracts = (
        Point(3, 7).buffer(210),
        [box(-500, -500, 11, 500), box(11, -500, 500, 500), box(900, 0, 950, 50)],
    )
    found = polygon_density(tracts, weights=[511, 489, 1], study_area=area, **FLAT)
    assert (
        found.values[np.isfinite(found.values)] == pytest.approx(1000, rel=3e-3)
        and found.features_skipped == 1
    )
    kept = polygon_density(
        tracts,
        weights=[511, 489, 1],
        study_area=StudyArea(area, correction="diggle"),
        units=Units("count"),
        **FLAT,
    )
    assert np.nansum(kept.values) == pytest.approx(area.area / 1000, rel=0.01)


def test_groups_and_degrees_give_what_each_gives_alone_in_metres():
    to_degrees = Transformer.from_crs(32633, 4326, always_xy=True).transform
    shapes = [
        transform(lambda x, y: (np.add(x, 5e5), np.add(y, 55e5)), SHAPES[name])
        for name in ("holes", "clockwise")
    ]
    stack = polygon_density(
        [transform(to_degrees, each) for each in shapes], groups=["a", "b"], **{**FLAT, "crs": 4326}
    )
    for band, shape in zip(stack, shapes):
        assert brute.error_of_peak(band.values, exact(band, shape)) < 1e-3


def test_on_the_globe_weight_is_spread_by_true_area_across_the_seam():
    shapes = [box(-100, 0, 100, 80), Polygon([(176, -40), (-176, -40), (-176, -30), (176, -30)])]
    found = polygon_density(
        shapes, weights=[1e6, 1e4], radius=300_000, pixel_size=111_320, tolerance=0.01
    )
    for lon, lat, weight, sides in [
        (0, 5, 1e6, (200, 0, 80)),
        (50, 74, 1e6, (200, 0, 80)),
        (179.5, -35, 1e4, (8, -40, -30)),
    ]:
        lons = np.linspace(0, sides[0], 2000)
        area = (
            abs(
                earth.GEOD.polygon_area_perimeter(
                    np.append(lons, lons[::-1]), np.repeat(sides[1:], 2000)
                )[0]
            )
            / 1e6
        )
        cell = np.abs(found.grid.y - lat).argmin(), np.abs(found.grid.x - lon).argmin()
        assert found.values[cell] == pytest.approx(weight / area, rel=2e-3)


def test_the_automatic_radius_follows_the_ground_that_is_covered():
    # A disc of radius R has a standard distance of R / √2, which is less than its Dm / √ln 2.
    assert polygon_density(
        [Point(0, 0).buffer(1000, 64)], weights=[32], crs=None
    ).radius == pytest.approx(0.9 * 1000 / 2**0.5 / 2, rel=2e-3)


def test_crimes_per_resident_come_from_a_census_layer():
    tracts, people = [box(0, 0, 600, 600), box(600, 0, 1200, 600)], [100, 400]
    crimes = np.indices((60, 30)).reshape(2, -1).T * 20 + 10.0
    found = relative_risk(
        crimes, tracts, control_weights=people, measure="ratio", extent=(0, 0, 1200, 600), **FLAT
    )
    assert found.values[12, [10, 36]] == pytest.approx([9, 2.25], rel=2e-3)
    tested = relative_risk(
        crimes[::7],
        tracts,
        control_weights=people,
        simulations=19,
        alpha=0.05,
        **{**FLAT, "radius": 300},
    )
    assert len(tested.significant) and all(
        ring[:, 0].min() < 600 for parts in tested.significant.parts for ring in parts[0][:1]
    )
    with pytest.raises(KdeError, match="whole population"):
        relative_risk(crimes, tracts, controls_are="sample", crs=None)


def test_the_wrong_kind_of_shape_is_sent_to_the_right_function():
    with pytest.raises(KdeError, match="use polygon_density"):
        point_density([box(0, 0, 1, 1)])
    with pytest.raises(KdeError, match="Point is not a polygon"):
        polygon_density([Point(0, 0)])


def test_a_straight_border_cuts_the_pieces_along_it():
    area = StudyArea(box(0, 0, 404, 404), correction="diggle")
    found = polygon_density(
        [box(-500, -500, 500, 500)],
        weights=[1e6],
        study_area=area,
        units=Units("count"),
        tolerance=0.005,
        **FLAT,
    )
    assert np.nansum(found.values) == pytest.approx(404**2, rel=3e-3)
