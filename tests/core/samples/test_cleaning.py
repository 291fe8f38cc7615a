"""Which rows are left out, on either side of each stated limit; and WKB against shapely."""

import numpy as np
import pytest
from pyproj import CRS
from shapely import wkt
from support import earth

from kernel_density.core import KdeError
from kernel_density.core.crs.frame import Frame
from kernel_density.core.model.messages import Message
from kernel_density.core.samples import strays, suspects, wkb
from kernel_density.core.samples.features import Features, as_lines, as_points
from kernel_density.core.samples.rows import Rows
from kernel_density.core.samples.samples import Samples


def town(count):
    """Its box is 30 by 40, so 50 across, even without its outermost points."""
    return np.resize([(0.0, 0), (30, 0), (0, 40), (30, 40)], (count, 2)) + [500_000, 5_500_000]


@pytest.mark.parametrize(
    ("count", "far", "away", "weight", "clearance", "skipped"),
    [
        (29, 1, 1e5, 1, 0, 1),
        (28, 1, 1e5, 1, 0, 0),
        (60, 3, 1e5, 1, 0, 3),
        (60, 4, 1e5, 1, 0, 0),
        (990, 10, -1e5, 1, 0, 10),
        (989, 11, 1e5, 1, 0, 0),
        (60, 1, 51_000, 1, 0, 1),
        (60, 1, -49_000, 1, 0, 0),
        (60, 1, 1e5, -3, 0, 1),
        (60, 1, 1e5, -3.2, 0, 0),
        (60, 1, 1e5, 1, 9e4, 1),
        (60, 1, 1e5, 1, 1.1e5, 0),
    ],
)
@pytest.mark.parametrize("crs", [None, 32633, "+proj=utm +zone=33 +datum=WGS84 +units=ft"])
@pytest.mark.parametrize("axis", [0, 1])
def test_far_outliers(count, far, away, weight, clearance, skipped, crs, axis, log):
    stray = town(4).mean(axis=0) + np.eye(2)[axis] * away
    xy = np.vstack([town(count), [stray] * far]) / (0.3048 if isinstance(crs, str) else 1)
    rows = Rows(as_points(xy), [1] * count + [weight] * far)
    suspects.drop_far_outliers(rows, crs and CRS(crs), clearance)
    rows.report(log)
    assert (rows.used_count, rows.skipped_count) == (count + far - skipped, skipped)
    assert not skipped or "as at {:.8g}, {:.8g} ".format(*xy[-1]) in log.warned


@pytest.mark.parametrize("side", [(1, 0), (-1, 0), (0, 1), (0, -1)])
@pytest.mark.parametrize(("degrees", "skipped"), [(4.9, 0), (5.1, 2)])
def test_null_island_is_a_placeholder_only_far_from_all_the_rest(side, degrees, skipped, log):
    rows = Rows(as_points([np.multiply(side, degrees), np.multiply(side, 60), (0, 0), (0, 0)]))
    strays.drop_misplaced(rows, CRS(4326), log, "skip")
    assert rows.skipped_count == skipped


@pytest.mark.parametrize(
    ("crs", "good", "bad"),
    [
        (4326, [(0, 0), (0, 0), (0, 0)], []),
        (4326, [(360, 90), (-360, -90), (1, 1)], [(360.1, 0), (-361, 0), (0, -90.1)]),
        (None, [(1e12, -1e12), (0, 0)], [(0, -2e12)]),
        (3857, [(2e7, 9e6), (2.1e7, 5e6), (-3.9e7, 0)], [(4.2e7, 0), (0, 1e9)]),
        (32633, [(5e5, 5e6), (0, 0)], [(9e7, 5e6), (5e5, 9e7)]),
    ],
)
def test_coordinates_that_the_crs_has_no_place_for(crs, good, bad, log):
    rows = Rows(as_points(good + bad))
    strays.drop_misplaced(rows, crs and CRS(crs), log, "skip")
    assert np.array_equal(rows.xy, good)


@pytest.mark.parametrize(
    ("xy", "advice"),
    [
        ([(5, 5), (-40, -116.5), (-40, -116)], "-40, -116.5 look swapped"),
        ([(90, 180)], "look swapped"),
        ([(90.5, 116)], "90.5, 116 do not exist"),
        ([(40, 180.5)], "do not exist"),
        ([(400, 80)], "do not exist"),
    ],
)
def test_a_layer_that_is_mostly_outside_its_crs_is_refused(xy, advice, log):
    with pytest.raises(KdeError, match=advice):
        strays.drop_misplaced(Rows(as_points(xy)), CRS(4326), log, "skip")


def test_rows_are_counted_once_by_their_first_fault():
    xy = np.array([(0, 0), (1, np.nan), (2, 2), (3, 3), (4, 4), (5, 5), (6, 6), (7, 7)])
    features = Features(xy, 7, np.array([0, 0, 1, 2, 3, 4, 6, 6]))
    rows = Rows(features, [np.nan, np.inf, 2, 3, 4, 5, 6], [1, 1, 0, 2e12, 9, 1, 8])
    assert [count for _, count in rows.skipped] == [1, 1, 1, 2]
    rows.drop(rows.xy[:, 0] == 6, Message("part"), whole_feature=False)
    assert [rows.weights.tolist(), rows.radii.tolist(), rows.used_count] == [[4, 6], [9, 8], 2]


@pytest.mark.parametrize(
    ("weight", "fits"), [(-1e25, True), (-2e25, False), (1e-25, True), (9e-26, False)]
)
def test_weights_that_a_raster_can_hold(weight, fits):
    rows = Rows(as_points([(0, 0), (1, 1)]), [weight, 0])
    if fits:
        assert rows.require_weight() is None
    else:
        with pytest.raises(KdeError, match="Rescale"):
            rows.require_weight()


def test_what_counts_as_coordinates():
    assert as_points([(1, 2, 3, 4)]).xy.tolist() == [[1, 2]]
    assert as_lines(np.arange(12).reshape(2, 2, 3)).xy.tolist() == [[0, 1], [3, 4], [6, 7], [9, 10]]
    assert as_lines(
        [None, wkt.loads("MultiLineString ((0 0, 1 1), (2 2, 3 3))")]
    ).part.tolist() == [0, 0, 1, 1]
    for wrong in ([1, 2], [(1,)], [(1, 2, 3, 4, 5)], [("a", "b")]):
        with pytest.raises(KdeError, match="shape"):
            as_points(wrong)
    for wrong in (5, "text", [wkt.loads("Point (1 1)")]):
        with pytest.raises(KdeError, match="line"):
            as_lines(wrong)
    with pytest.raises(KdeError, match="one number for each"):
        Rows(as_points([(0, 0)]), ["many"])


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        (wkb.POINT, ["Point (1 2)", "Point (3 4)"]),
        (wkb.POINT, ["Point Z (1 2 9)", None, "MultiPoint (3 4, 5 6, 7 8)", "Point (9 10)"]),
        (
            wkb.LINE,
            [
                None,
                "MultiLineString Z ((0 1 9, 2 3 9), (4 5 9, 6 7 9, 8 9 9))",
                "LineString (1 1, 2 2)",
            ],
        ),
    ],
)
def test_wkb_in_batches_gives_shapelys_vertices(kind, texts):
    shapes = [text and wkt.loads(text) for text in texts] * 3
    blobs = [b"" if shape is None else shape.wkb for shape in shapes]
    found = wkb.join_features(
        [
            wkb.parse_wkb(blobs[at : at + len(texts)], kind)
            for at in range(0, len(blobs), len(texts))
        ]
    )
    parts = [
        (n, part)
        for n, shape in enumerate(shapes)
        if shape
        for part in getattr(shape, "geoms", [shape])
    ]
    vertices = [
        (n, number, *xy[:2]) for number, (n, part) in enumerate(parts) for xy in part.coords
    ]
    owner, part, *xy = np.transpose(vertices)
    assert np.array_equal(found.xy.T, xy) and found.count == len(shapes)
    assert np.array_equal(Rows(found).owner, owner)
    assert kind == wkb.POINT or np.array_equal(np.diff(found.part) > 0, np.diff(part) > 0)
    with pytest.raises(KdeError, match="mixes kinds"):
        wkb.parse_wkb([*blobs, wkt.loads("Polygon ((0 0, 1 0, 1 1, 0 0))").wkb], kind)


def test_a_segment_on_the_globe_shares_its_weight_by_ground_length():
    whole = Samples(np.array([[10.0, 60]]), np.array([6.0]), np.ones(1), np.array([[-3.0, 2]]))
    assert whole.bounds == (7, 58, 13, 62) and whole.length == pytest.approx(52**0.5)
    pieces = whole.cut(2, Frame(CRS(4326), 1.0))
    lengths = [
        earth.length_km([xy - half, xy + half]) for xy, half in zip(pieces.xy, pieces.halves)
    ]
    assert len(pieces) == 4 and pieces.bounds == pytest.approx(whole.bounds)
    assert pieces.weights == pytest.approx(6 * np.divide(lengths, sum(lengths)), rel=1e-4)
