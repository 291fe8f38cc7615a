"""Which polygons may go in bulk, against GEOS."""

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import LinearRing

from kernel_density.core.crs.frame import Frame
from kernel_density.core.geometry.segments import Segments
from kernel_density.core.model.arrays import uneven_chunks
from kernel_density.core.samples import polygons

SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1.0)])


def edges_of(rings):
    ring = np.repeat(np.arange(len(rings)), list(map(len, rings)))
    return polygons._closed(np.vstack(rings), ring)


def are_plain(rings, crs=None):
    edges = edges_of(rings)
    return polygons._are_plain(edges, edges.owner, len(rings), crs).tolist()


def regular(count, every=1):
    angles = 2 * np.pi * every * np.arange(count) / count
    return np.column_stack([np.cos(angles), np.sin(angles)])


@pytest.mark.parametrize("size", [1e-3, 1, 1e3])
def test_a_short_ring_is_plain_unless_it_meets_itself(size, monkeypatch):
    monkeypatch.setattr(polygons, "uneven_chunks", lambda counts, _: uneven_chunks(counts, 50))
    rng = np.random.default_rng(0)
    rings = [size * rng.uniform(5, 9, (count, 2)) for count in rng.integers(3, 8, 300)]
    rings += [regular(5, 2), regular(5)]
    assert are_plain(rings) == [LinearRing(ring).is_simple for ring in rings]


def test_a_ring_that_touches_itself_or_is_too_short_or_long_is_not_plain():
    touching = np.array([(0, 0), (4, 0), (4, 4), (2, 0), (0, 4.0)])
    rings = [touching, SQUARE[:2], regular(48), regular(49), SQUARE[[0, 1, 1, 2, 3, 0]]]
    assert are_plain(rings) == [False, False, True, False, True]


def test_a_polygon_of_two_rings_is_not_plain():
    edges = edges_of([SQUARE, SQUARE + 5])
    assert not polygons._are_plain(edges.owned_by(0), edges.owner, 1, None)[0]


@pytest.mark.parametrize(("code", "limit"), [(3857, 1e6), (2263, 1e6 / 0.3048)])
def test_nor_is_one_over_a_thousand_kilometres_long(code, limit):
    rings = [(SQUARE * [share, 0.01] + 3) * limit for share in (0.99, 1.01)]
    assert are_plain(rings, CRS(code)) == [True, False]


@pytest.mark.parametrize("size", [1e-3, 1e4])
def test_a_ring_is_whole_if_its_gap_is_within_a_millionth_of_its_length(size):
    edges = edges_of([(SQUARE * [1, 0.01] + 7) * size] * 3)
    end = edges.end.copy()
    end[[4, 8], 0] += np.array([0.8e-6, 1.2e-6]) * size
    moved = Segments(edges.start, end, edges.owner)
    assert polygons._are_whole(moved, 4, Frame(None, 1.0)).tolist() == [True, True, False, False]


def test_rings_are_dealt_to_shells_and_holes():
    shell, triangle = SQUARE[[0, 1, 2, 3, 0]], SQUARE[[0, 1, 2, 0]]
    rings = [4 * shell, shell + 1, triangle + 9, triangle]
    sizes = list(map(len, rings))
    owner, ring = np.repeat([0, 0, 0, 1], sizes), np.repeat([0, 1, 2, 5], sizes)
    found = polygons._polygons(np.vstack(rings), owner, ring)
    assert [(each.geom_type, each.area) for each in found] == [
        ("MultiPolygon", 15.5),
        ("Polygon", 0.5),
    ]
