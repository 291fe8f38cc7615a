"""What counts as geometry, as a column or as a CRS, and what is said of the rest."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import LineString, MultiPolygon, Point, Polygon, box

from kernel_density.core import KdeError, PointTable
from kernel_density.core.interop import columns, frames, layers, outlines, shapes
from kernel_density.core.interop.kinds import DEFAULT_CRS
from kernel_density.core.interop.summary import Summarised
from kernel_density.core.samples.wkb import LINE, POINT, POLYGON

A_POINT, A_LINE, SQUARE = Point(1, 2), LineString([(0, 0), (3, 4)]), box(0, 0, 9, 9)


@pytest.fixture
def pandas():
    return pytest.importorskip("pandas")


def objects(*values):
    array = np.empty(len(values), object)
    for place, value in enumerate(values):
        array[place] = value
    return array


def test_none_and_nan_are_missing_shapes_in_a_list_or_an_array():
    for kind in (list, tuple, lambda values: objects(*values)):
        assert shapes.shapes_in(kind([np.nan, A_POINT, None])) == [None, A_POINT, None]
    assert shapes.shapes_in([A_POINT, 2.5]) is None and shapes.shapes_in(np.zeros(2)) is None
    assert shapes.shapes_in(objects(A_POINT, A_POINT).reshape(1, 2)) is None


@pytest.mark.parametrize(
    ("shape", "kind", "advice"),
    [
        (SQUARE, POINT, "use polygon_density"),
        (SQUARE, LINE, "lines only"),
        (A_LINE, POINT, "centroids"),
        (A_POINT, LINE, "lines only"),
        (A_LINE, POLYGON, "polygons only"),
    ],
)
def test_the_wrong_kind_of_shape_is_told_its_way_out(shape, kind, advice):
    with pytest.raises(KdeError, match=advice):
        shapes.vertices_of([shape], kind)


def test_holes_are_odd_and_each_ring_has_its_own_number():
    holed = Polygon(SQUARE.exterior, [box(1, 1, 2, 2).exterior])
    found = shapes.vertices_of([MultiPolygon([holed, box(20, 0, 21, 1)]), None, holed], POLYGON)
    assert found.part[::5].tolist() == [0, 3, 4, 6, 9] and found.owner[::5].tolist() == [
        0,
        0,
        0,
        2,
        2,
    ]


def test_polygons_are_known_by_the_first_shape_that_is_there_and_may_be_wkb():
    assert outlines.holds_polygons([None, Point(), SQUARE]) and not outlines.holds_polygons(
        [Polygon(), A_POINT]
    )
    assert outlines.polygon_layer([SQUARE.wkb], None).features.xy.max() == 9
    assert outlines.outline_features([None, SQUARE]).count == 2


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (PointTable("a.parquet"), "into memory"),
        (SimpleNamespace(npartitions=2), "into memory"),
        ("a.gpkg", "is a path"),
        (Path("a.gpkg"), "is a path"),
    ],
)
def test_what_is_not_in_memory_is_refused(data, words):
    with pytest.raises(KdeError, match=words):
        layers.in_memory(data)


def test_a_chunked_raster_and_a_lone_shape_are_taken_as_they_are():
    raster = SimpleNamespace(npartitions=2, dims=("y", "x"))
    assert layers.in_memory(raster) is raster and layers._members(A_POINT) is A_POINT


def test_a_column_must_have_the_datas_index_if_both_have_one(pandas):
    frame = pandas.DataFrame({"w": [1, 2]}, index=[5, 6])
    assert layers.numbers_of(frame, frame.w, "weights").tolist() == [1, 2]
    assert layers.numbers_of(frame, np.array(["1,5", "2"]), "weights").tolist() == [1.5, 2]
    assert layers.numbers_of([A_POINT] * 2, frame.w, "weights").tolist() == [1, 2]
    with pytest.raises(KdeError, match="another index"):
        layers.numbers_of(frame, frame.w[::-1], "weights")


def test_a_column_is_copied_as_the_surface_may_be_computed_later(pandas):
    column = pandas.Series([1.0, 2.0])
    assert not np.shares_memory(columns.as_numbers(column, "w"), column.values)


def test_any_one_mark_of_absence_is_enough():
    table = {
        "occurrenceStatus": ["ABSENT", "present", "present"],
        "visible": ["true", "false", "true"],
    }
    assert columns.absent_in(table, list(table)).tolist() == [True, True, False]


def test_a_second_layer_has_its_own_crs_or_else_the_first_ones():
    own, first = CRS(3067), CRS(32633)
    for given in (None, DEFAULT_CRS):
        assert layers.other_crs(SimpleNamespace(crs=own), given, first) == own
        assert layers.other_crs([A_POINT], given, first) == first
    assert layers.agreed_crs(None, 3067) == own


def test_a_plain_frames_geometry_is_its_column_of_that_name(pandas):
    frame = pandas.DataFrame({"geometry": objects(A_POINT), "w": [1]})
    assert list(layers.geometry_of(frame)) == [A_POINT]


def test_a_shape_of_several_parts_is_a_multipolygon_with_its_holes():
    pytest.importorskip("geopandas")
    rings = [
        np.array(each.exterior.coords) for each in (SQUARE, box(1, 1, 2, 2), box(20, 0, 21, 1))
    ]
    found = frames.polygon_frame({}, [[rings[:2]], [rings[:2], rings[2:]]], None).geometry
    assert [(each.geom_type, each.area) for each in found] == [
        ("Polygon", 80),
        ("MultiPolygon", 81),
    ]


def test_a_taken_name_gets_the_first_free_number():
    assert [frames.free_name("n", taken) for taken in ([], ["n"], ["n", "n_1"])] == [
        "n",
        "n_1",
        "n_2",
    ]


def test_a_summarys_values_line_up():
    class Facts(Summarised):
        def summary(self):
            return {"a": "x", "longer": "y"}

    assert repr(Facts()).splitlines()[1:] == ["  a       x", "  longer  y"]
