"""Which sheet, row, pair of columns and order is taken, where more than one could be."""

import codecs
import zipfile
from pathlib import Path

import numpy as np
import pytest
from headless import ROOT
from support.log import Log

from kernel_density.core import KdeError, read_points
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.tables import containers, encoding, packed, reader, table
from kernel_density.core.tables.headers import any_of
from kernel_density.core.tables.values import typed


def part(name, size=9, score=table.A_PAIR, hidden=False):
    return reader._Part(name, [], None, size, score, None, is_hidden=hidden)


def chosen(*parts, asked=""):
    log = Log()
    return reader._choose(list(parts), asked, Path("book.xlsx"), log).name, log.warned


def test_a_sheet_in_sight_with_rows_and_coordinates_is_preferred():
    assert chosen(part("hidden", 99, hidden=True), part("shown"))[0] == "shown"
    assert chosen(part("heading", 1, table.AS_ASKED), part("one row", 2))[0] == "one row"
    assert chosen(part("notes", 99, table.NO_NAMES), part("data")) == ("data", "")
    assert "“other”" in chosen(part("other", 5), part("data"))[1]


def test_a_sheet_is_asked_for_only_among_several():
    assert chosen(part("small", 2), part("large"), asked="small") == ("small", "")
    assert chosen(part("only"), asked="layer") == ("only", "")
    with pytest.raises(KdeError, match="no sheet or table “third”"):
        chosen(part("small"), part("large"), asked="third")


def test_a_member_is_read_on_request_and_an_encoding_is_no_use_to_a_workbook(tmp_path):
    with zipfile.ZipFile(tmp_path / "in.zip", "w") as file:
        file.writestr("few.csv", "lon,lat\n24.5,60.5\n")
        file.writestr("many.csv", "lon,lat\n25.5,61.5\n25.6,61.6\n")
    assert read_points(tmp_path / "in.zip", sheet="few").xy.tolist() == [[24.5, 60.5]]
    pytest.importorskip("osgeo")
    logs = Log(), Log()
    for log, given in zip(logs, ("", "gbk")):
        reader.read_table(ROOT / "tests" / "data" / "shops.xls", log, given)
    assert ["ENCODING is not used" in log.warned for log in logs] == [False, True]


@pytest.mark.parametrize(
    ("rows", "score"),
    [
        ([["title"], ["lon", "lat", "n"], ["1", "2", ""]], table.A_PAIR),
        ([["lon", "lat"], ["1", "2"]], table.A_PAIR),
        ([["lon", "lat"], ["degrees", "degrees"], ["1", "2"]], table.NO_NAMES),
        ([["a"], ["b"], ["c"], ["lon", "lat"], ["1", "2"]], table.A_PAIR),
    ],
)
def test_a_header_counts_only_above_mostly_numbers(rows, score):
    assert reader._score(rows, ()) == score


@pytest.mark.parametrize("heading", ["location", "coordinates"])
def test_a_lone_heading_over_pairs_is_one_column(heading, read):
    assert read(heading, "120.5,30.5", "120.6,30.6").xy.tolist() == [[120.5, 30.5], [120.6, 30.6]]


def test_a_declared_separator_is_no_row_and_is_obeyed(read):
    found = read("sep=;", "name, and more;lon;lat", "a, b;24.5;60.5")
    assert found.xy.tolist() == [[24.5, 60.5]] and found.table.line(0) == "3"
    assert read("sep=;", "24.5;60.5", x_field="field_1", y_field="field_2").xy.tolist() == [
        [24.5, 60.5]
    ]


def test_without_coordinates_the_separator_is_that_which_cuts_evenly(tmp_path):
    (tmp_path / "in.csv").write_text("a b;c\n1;2 3 4\n5;6\n")
    assert reader.read_table(tmp_path / "in.csv", Log()).names == ["a b", "c"]


@pytest.mark.parametrize("extra", [1, 6])
def test_a_row_is_overlong_only_if_a_cell_too_many_is_filled(extra):
    text = "a,b\n1,2" + "," * extra + "\n3,4" + "," * extra + "x\n5\n6,7\n"
    by_bytes = table.table_of_records(["a", "b"], 2, packed.split(text.encode(), ",", QUIET))
    by_rows = table.table_of_rows(
        ["a", "b"], 2, (line.split(",") for line in text.splitlines()), QUIET
    )
    for found in (by_bytes, by_rows):
        assert (list(found.overlong), list(found.short)) == ([1], [2])


@pytest.mark.parametrize(("cell", "is_data"), [("24.5", True), ("25.5", True), ("2023", False)])
def test_a_first_row_with_a_fraction_is_data(cell, is_data):
    assert table._is_data(["name", cell]) == is_data


def test_a_sentence_that_mentions_both_coordinates_is_no_header():
    sentences = [
        f"The column {word} holds" + " more words" * 8 for word in ("longitude", "latitude")
    ]
    assert table._header_score(sentences, ()) == table.NO_NAMES
    assert table._header_score(["longitude", "latitude"], ()) == table.A_PAIR


def rows(count, *fills):
    """Each pair is its cells, and the number of rows that have them."""
    return [
        ",".join([*(cells if n < last else "," for cells, last in fills), str(n)])
        for n in range(count)
    ]


HERE, NEAR = "24.5,60.5", "24.7,60.7"


@pytest.mark.parametrize(
    ("header", "fills", "columns"),
    [
        ("gcj02_lon,gcj02_lat,lon,lat", [(HERE, 10), (NEAR, 10)], (2, 3)),
        ("start_lon,start_lat,lon,lat", [(HERE, 10), (NEAR, 10)], (2, 3)),
        ("start_lon,start_lat,lon,lat", [(HERE, 10), (NEAR, 6)], (2, 3)),
        ("lon,lat,longitude,latitude", [(HERE, 7), (HERE, 10)], (2, 3)),
        ("gcj02_lon,gcj02_lat,site_lon,site_lat", [(HERE, 10), (NEAR, 10)], (2, 3)),
    ],
)
def test_a_plain_pair_in_wgs84_is_taken_before_others(header, fills, columns, read):
    assert read(f"{header},n", *rows(10, *fills)).columns == columns


@pytest.mark.parametrize(
    ("header", "fills"),
    [
        ("start_lon,start_lat,end_lon,end_lat", [(HERE, 10), (HERE, 10)]),
        ("start_lon,start_lat,lon,lat", [(HERE, 10), (NEAR, 4)]),
        ("x,y,lon,lat", [("24.5,60.5", 10), ("-24.5,60.5", 10)]),
        ("x,y,lon,lat", [("0.7,60.5", 10), ("-0.7,60.5", 10)]),
    ],
)
def test_only_the_user_can_choose_between_ends_mirror_images_or_a_far_fuller_pair(
    header, fills, read
):
    with pytest.raises(KdeError, match="more than one pair"):
        read(f"{header},n", *rows(10, *fills))


def test_a_pair_in_half_the_rows_is_enough_to_leave_a_column_of_points_unread(read):
    wkt = [f"{cells},POINT (24.7 60.7)" for cells in rows(10, (HERE, 6))]
    assert read("lon,lat,n,wkt", *wkt).columns == (0, 1)


@pytest.mark.parametrize("cells", [("24,500", "60,25"), ("24,25", "60,500")])
def test_one_coordinate_shows_the_decimal_mark_of_the_other(cells, read):
    expected = [[float(each.replace(",", ".")) for each in cells]]
    assert read("lon;lat", ";".join(cells)).xy.tolist() == expected
    assert read("lonlat\tn", ";".join(cells) + "\t1").xy.tolist() == expected


@pytest.mark.parametrize(("cell", "xy"), [("30.5 90.5", [90.5, 30.5]), ("90.5 30.5", [90.5, 30.5])])
def test_in_one_column_a_number_above_90_is_the_longitude(cell, xy, read):
    assert read("location;n", f"{cell};1").xy.tolist() == [xy]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_row_of_totals_is_no_place_in_any_hemisphere(sign, read):
    places = sign * np.array([(1.5, 10.5), (2.5, 11.5), (3.5, 12.5), (7.5, 34.5)])
    found = read("lon,lat", *(f"{x},{y}" for x, y in places))
    assert np.isnan(found.xy[:, 0]).tolist() == [False] * 3 + [True]


def test_a_single_short_row_far_from_the_others_is_not_trusted(read):
    found = read("n,lon,lat,z", "1,24.5,60.5,3", "2,24.6,60.6,3", "24.7,60.7,3")
    assert np.isnan(found.xy[:, 0]).tolist() == [False, False, True]


def test_a_latitude_just_above_90_in_most_rows_means_swapped_columns(read):
    with pytest.raises(KdeError, match="look swapped"):
        read("lon,lat", *["30.5,90.5"] * 5, "200.5,20.5")


def test_a_hint_of_baidu_is_judged_by_most_rows_of_a_long_table(read, log):
    read("bd_x,bd_y", "2.5,48.5", *["116.4,39.9"] * 1500, log=log)
    assert "may mean Baidu" in log.warned


def test_a_long_word_is_found_inside_others_and_a_short_one_is_not():
    words = any_of("latitude|lat|grid north|纬度")
    found = [
        bool(words.search(each))
        for each in ("gpslatitude", "platform", "subgrid northern", "a纬度b")
    ]
    assert found == [True, False, False, True]


@pytest.mark.parametrize("order", ["LE", "BE"])
def test_utf16_without_a_mark_is_known_by_where_its_zeros_are(order):
    assert encoding._detect("lon,lat\n经度纬度".encode(f"UTF-16-{order}")) == (
        f"UTF-16-{order}",
        False,
    )


def test_one_byte_order_mark_is_dropped_and_so_are_two():
    for count in (1, 2):
        assert encoding.as_utf8(codecs.BOM_UTF8 * count + b"lon", "", "in.csv")[0] == b"lon"


def test_a_character_with_a_low_second_byte_is_no_everyday_chinese():
    assert encoding._everyday_share(b"\xb1\xa1\xb1\x50", "GB18030") == 0.5


def test_a_short_line_hides_no_long_one_and_is_not_taken_for_one(tmp_path, monkeypatch):
    monkeypatch.setattr(containers, "LONGEST_LINE", 10)
    monkeypatch.setattr(containers, "_BLOCK", 16)
    for text in (b"a" * 10 + b"\n", b"a\n" + b"b" * 9 + b"\r", b"abcdef\nghijklmno\n" + b"p" * 9):
        (tmp_path / "in.csv").write_bytes(text)
        assert next(containers.contents(tmp_path / "in.csv"))[1] == text


def test_a_long_cell_is_read_whole_and_long_numbers_exactly():
    numbers = ["-0.1234567890123456789", "123456789012345.6", "12x"]
    text = "\n".join(f"{cell},{'é' * 900 * n}" for n, cell in enumerate(numbers))
    records = packed.split(text.encode(), ",", QUIET)
    assert list(packed.Cells(records, 1)) == ["é" * 900 * n for n in range(3)]
    np.testing.assert_array_equal(
        packed.Cells(records, 0).plain_numbers("."), [*map(float, numbers[:2]), np.nan]
    )


@pytest.mark.parametrize(("marks", "is_cell"), [(6, True), (7, False)])
def test_quotes_across_lines_hold_a_cell_unless_they_hold_most_of_a_row(marks, is_cell):
    row = ",".join("abcdefghijk") + "\n"
    text = row * 3 + '"' + "x," * marks + '\ny",' + row[2:]
    assert (packed.split(text.encode(), ",", QUIET) is not None) == is_cell


def test_a_column_with_one_word_among_its_numbers_is_text():
    assert typed(["1", "none", "2"], ".", False) == (str, ["1", "none", "2"])
