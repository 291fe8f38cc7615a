"""Each guess about a table, in a case where it alone decides."""

import numpy as np
import pytest

from kernel_density.core import KdeError
from kernel_density.core.tables.cells import read_axis
from kernel_density.core.tables.encoding import decode
from kernel_density.core.tables.headers import role_of
from kernel_density.core.tables.numbers import parse_angle, parse_numbers
from kernel_density.core.tables.points import Hints, table_points
from kernel_density.core.tables.reader import read_table


@pytest.fixture
def table(tmp_path, log):
    def table(text, wanted=()):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return read_table(tmp_path / "table.csv", log, wanted=wanted)

    return table


@pytest.fixture
def read(table, log):
    return lambda text, **hints: table_points(table(text), Hints(**hints), log)


@pytest.mark.parametrize(
    ("cells", "hint", "values"),
    [
        (["12,345", "7"], None, [12.345, 7]),
        (["12,345", "7"], ".", [12_345, 7]),
        (["60 30 00", "7.5"], None, [60.5, 7.5]),
    ],
)
def test_a_coordinates_comma_is_decimal_and_its_spaces_part_minutes(cells, hint, values):
    assert read_axis(cells, "x", hint).values.tolist() == values


def test_grouping_points_are_not_decimal_and_no_minute_has_61_seconds():
    assert parse_numbers(["1.234", "2.000"], "n", ",").tolist() == [1234, 2000]
    assert parse_numbers(["1.234", "2.000.000"], "n").tolist() == [1234, 2e6]
    assert np.isnan(parse_angle("10°20'60.5\"")[0])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("lon,lat\n1,2\n", "UTF-16-LE"),
        ("lon,lat\n1,2\n", "UTF-16-BE"),
        ("name\nМосква\nТверь\n", "cp1251"),
        ("name\nCafé\nMünster\nSão\nÅre\n", "cp1252"),
    ],
)
def test_an_encoding_with_no_mark(text, encoding):
    assert decode(text.encode(encoding), "", "table.csv")[:2] == (text, encoding)


def test_headings_in_odd_capitals_and_blank_ones():
    assert role_of("LaTiTuDe").axis == role_of("pickupLat").axis == "y" and role_of("") is None


@pytest.mark.parametrize(
    ("text", "wanted", "names", "rows"),
    [
        ("Survey\nwho,e1,n1\na,1,2\nb,3,4\n", ("e1", "n1"), ["who", "e1", "n1"], 2),
        ("lon,lat,note\n1,2,3\na,b,c\n4,5,6\n", ("a", "b"), ["a", "b", "c"], 1),
        ("lon,lat,2020\n1.5,2.5,3\n", (), ["lon", "lat", "2020"], 1),
        ("lon,lat,\n1,2\n3,4,note\n", (), ["lon", "lat", "field_3"], 2),
        ("lon,lat,a,b\n1,2\n3,4,5,6\n", (), ["lon", "lat", "a", "b"], 2),
    ],
)
def test_the_header_row(text, wanted, names, rows, table):
    found = table(text, wanted)
    assert found.names == names and [len(column) for column in found.columns] == [rows] * len(names)


def test_a_stray_quote_spoils_no_other_lines_quoting(table):
    found = table('lon,lat,name\n1,2,"open\n3,4, "a, b"\n5,6,c\n')
    assert found.columns[2] == ['"open', "a, b", "c"]


def test_a_missing_field_is_answered_with_those_there_are(table):
    with pytest.raises(KdeError, match="one of: lon, lat"):
        table("lon,lat\n1,2\n").numbers("n", "WEIGHT_FIELD")


def test_projected_columns_are_chosen_for_a_projected_crs(read):
    points = read("lon,lat,x_gcj02,y_gcj02,east,north\n1,2,3,4,500000,6\n", crs=32633)
    assert points.xy.tolist() == [[500_000, 6]] and points.crs.to_epsg() == 32633


def test_one_heading_can_name_the_system_of_both(read, log):
    read("a_gcj02,b\n116.4,39.9\n,\n116.5,\n", x_field="a_gcj02", y_field="b")
    assert "Converted from GCJ-02" in log.text


def test_a_shift_that_moves_nothing_is_warned_of_despite_blank_rows(read, log):
    read("lon,lat\n10,50\n11,\n", shift="gcj02")
    assert "Converted" not in log.text and log.warnings


@pytest.mark.parametrize(
    ("text", "hints", "warns"),
    [
        ("x,y\n1,2", {}, 1),
        ("x,y\n1,2", {"crs": 4326}, 0),
        ("lon,lat\n1,2", {}, 0),
        ("x,y\n1E,2N", {}, 0),
    ],
)
def test_degrees_are_assumed_aloud_only_if_nothing_says_so(text, hints, warns, read, log):
    assert read(text, **hints).xy.tolist() == [[1, 2]] and len(log.warnings) == warns


def test_either_coordinate_can_show_the_tables_decimal_mark(read):
    for row in ("12,345;50,5", "12,5;50,125"):
        points = read(f"lon;lat;n\n{row};1.234\n")
        assert points.numbers("n", "WEIGHT_FIELD").tolist() == [1234] and points.typed(2) == (
            int,
            [1234],
        )
    assert read("wkt;n\nPOINT(1.5 2.5);1,5\n").mark is None


def test_a_given_crs_overrules_an_srid(read):
    text = "id,wkt\n1,SRID=3857;POINT(500 600)\n"
    assert [read(text, crs=crs).crs.to_epsg() for crs in (None, 32633)] == [3857, 32633]


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        (["1", "900"], int),
        (["1", "-1.0e16"], float),
        (["1"] * 50 + ["many"], str),
        (["1", "many"], str),
    ],
)
def test_a_columns_type_loses_nothing(cells, kind, read):
    assert read("lon,lat,n\n" + "".join(f"1.5,2.5,{cell}\n" for cell in cells)).typed(2)[0] is kind


def test_zeros_and_blanks_do_not_decide_which_coordinate_comes_first(read):
    rows = ["30.5 120.5", *["0 0"] * 9, "none"]
    assert read("id,coordinates\n" + "".join(f"1,{row}\n" for row in rows)).xy[0].tolist() == [
        120.5,
        30.5,
    ]


def test_a_lone_coordinate_heading_is_no_rival_to_a_pair(read):
    assert read("lon,lat,depot_lat\n1,2,3\n").xy.tolist() == [[1, 2]]


@pytest.mark.parametrize(("last", "is_total"), [("21.5,81", True), ("21.5,80", False)])
def test_a_row_that_adds_up_the_others_is_no_place(last, is_total, read, log):
    points = read(f"name,lon,lat\na,10.5,40\nb,11,41\nall,{last}\n")
    assert np.isnan(points.xy[2]).all() == is_total == ("total of the rows" in log.text)


def test_a_stray_byte_does_not_garble_utf8():
    text, encoding, is_guess = decode(
        "Straße;Längengrad\nMüller;Görlitz ".encode() + b"\xff", "", ""
    )
    assert (text[:17], encoding, is_guess) == ("Straße;Längengrad", "UTF-8", True)


def rows_of(pattern, count=9):
    return "".join(pattern.format(lat=34 + n / 100, lon=118 + n / 50) + "\n" for n in range(count))


def test_a_pair_that_mirrors_the_plainly_named_one_is_a_doubt(read):
    with pytest.raises(KdeError, match=r"more than one pair.*LONGITUDE.*POINT_X"):
        read("LATITUDE,LONGITUDE,POINT_X,POINT_Y\n" + rows_of("{lat},{lon},-{lon},{lat}"))


def test_a_far_fuller_pair_wins_if_it_agrees_and_is_a_doubt_if_not(read):
    heading, rest = "LATITUDE,LONGITUDE,POINT_X,POINT_Y\n", rows_of(",,-{lon},{lat}")
    assert read(heading + "34,-118,-118,34\n" + rest).columns == (2, 3)
    with pytest.raises(KdeError, match="more than one pair"):
        read(heading + "35,-117,-118,34\n" + rest)


@pytest.mark.parametrize(("row", "is_lost"), [("1,34.5,11.5,7", True), ("1,a,34.1,118.1", False)])
def test_a_short_row_is_trusted_only_among_the_others(row, is_lost, read, log):
    points = read("id,note,lat,lon,depth\n" + rows_of("1,a,{lat},{lon},7") + row)
    assert np.isnan(points.xy[-1]).all() == is_lost == ("lack a cell" in log.text)


def test_a_place_under_an_address_in_a_table_with_spaces_in_its_headings(read):
    rows = rows_of('1,2490000,6970000,"1 MAIN ST\nDALLAS, TX 75201\n({lat}, -{lon})"')
    points = read("Incident,X Coordinate,Y Cordinate,Location1\n" + rows, y_field="Location1")
    assert points.xy[1].tolist() == [-118.02, 34.01]


@pytest.mark.parametrize(
    ("column", "code", "crs"), [("geodeticDatum", 4301, 4301), ("epsg", 3067, 4326)]
)
def test_a_column_gives_the_datum_of_degrees(column, code, crs, read):
    assert read(f"lon,lat,{column}\n139.7,35.6,EPSG:{code}\n").crs.to_epsg() == crs
