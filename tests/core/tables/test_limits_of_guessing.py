"""Each guess about a table, on either side of the limit at which it changes."""

import csv
import io
import zipfile

import numpy as np
import pytest
from support import spy

from kernel_density.core import KdeError
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.tables import delimited, encoding, packed, table
from kernel_density.core.tables.cells import holds_pair
from kernel_density.core.tables.containers import holds_tables
from kernel_density.core.tables.numbers import parse_angle
from kernel_density.core.tables.reader import read_table


def chosen(read, header, *rows):
    """The columns that are used, or "both" if only the user can tell."""
    try:
        return read(header, *rows).columns
    except KdeError as error:
        assert "more than one pair" in str(error)
        return "both"


def filled(count, first, second, one="24.5,60.5", other="24.7,60.7"):
    return [f"{one if n < first else ','},{other if n < second else ','},{n}" for n in range(count)]


@pytest.mark.parametrize(
    ("header", "first", "second", "columns"),
    [
        ("lon,lat,home_lon,home_lat,id", 10, 20, (0, 1)),
        ("lon,lat,home_lon,home_lat,id", 9, 20, "both"),
        ("lon,lat,x,y,id", 10, 20, (0, 1)),
        ("lon,lat,x,y,id", 9, 20, (2, 3)),
        ("lon,lat,wgs84_lon,wgs84_lat,id", 20, 18, (2, 3)),
        ("lon,lat,wgs84_lon,wgs84_lat,id", 20, 17, "both"),
        ("gcj02_lon,gcj02_lat,lon,lat,id", 20, 20, (2, 3)),
        ("start_lon,start_lat,end_lon,end_lat,id", 20, 1, "both"),
    ],
)
def test_a_plainer_name_wins_unless_its_pair_is_far_emptier(header, first, second, columns, read):
    assert chosen(read, header, *filled(20, first, second)) == columns


@pytest.mark.parametrize(
    ("other", "count", "columns"),
    [
        ("-24.59,60.5", 6, "both"),
        ("-24.59,60.5", 5, (0, 1)),
        ("-24.61,60.5", 10, (0, 1)),
        ("24.5,-60.5", 10, "both"),
    ],
)
def test_a_pair_that_mostly_mirrors_the_chosen_one_is_its_rival(other, count, columns, read):
    rows = [f"24.5,60.5,{other if n < count else '24.5,60.5'}" for n in range(10)]
    assert chosen(read, "lon,lat,x,y", *rows) == columns


@pytest.mark.parametrize(("first", "columns"), [(5, (0, 1)), (4, (2,))])
def test_a_column_of_wkt_is_looked_at_if_the_named_pair_is_under_half_full(first, columns, read):
    assert (
        chosen(read, "lon,lat,shape,id", *filled(10, first, 10, other="POINT (24.7 60.7)"))
        == columns
    )


@pytest.mark.parametrize(("points", "is_found"), [(3, True), (2, False)])
def test_a_column_is_wkt_if_over_a_fifth_of_it_is(points, is_found, read):
    rows = [f"{'POINT (24.7 60.7)' if n < points else 'no. 5'};{n}" for n in range(10)]
    if is_found:
        assert read("what;id", *rows).xy[0].tolist() == [24.7, 60.7]
    else:
        with pytest.raises(KdeError, match="No coordinates"):
            read("what;id", *rows)


def test_a_repeated_heading_is_a_second_pair_and_one_axis_tells_the_others_decimal_mark(read):
    assert chosen(read, "lon,lat,lon,lat", "24.5,60.5,24.7,60.7") == "both"
    for cells, place in (("24,500;60,5", [24.5, 60.5]), ("24,5;60,500", [24.5, 60.5])):
        assert read("lon;lat", cells).xy.tolist() == [place]
    assert holds_pair("24.5 60.5") and not holds_pair("24.5 north")


@pytest.mark.parametrize(
    ("rows", "refusal"),
    [
        (["360,-90", "-360,90"], None),
        (["360.5,5"] * 2 + ["5,5"], r"such as “360\.5, 5” in row 2, are not degrees"),
        (["5,5", "-100,-90.5", "-100,-90.5"], r"such as “-100, -90\.5” in row 3, are not degrees"),
        (["5,5", "360.5,5"], None),
        (["5,6", "-90,-180", "5,6"], "look swapped.* in row 3"),
        (["5,6", "90,180", "5,6", "5,6"], None),
        (["90.5,6", "5,91", "5,6"], None),
        (["5,180.5", "5,91", "5,6", "5,6"], None),
        (["5,180.5"], "are not degrees"),
    ],
)
def test_what_can_be_degrees_and_what_looks_swapped(rows, refusal, read):
    if refusal is None:
        assert len(read("lon,lat", *rows).xy) == len(rows)
    else:
        with pytest.raises(KdeError, match=refusal):
            read("lon,lat", *rows)


def test_minutes_seconds_and_a_letter_complete_whole_degrees(read):
    header = "lon,min,sec,hemisphere,lat,min,sec,hemisphere"
    assert read(header, "24,30,36,W,60,15,9,N", "-24,0,0,W,0,-30,0,").xy == pytest.approx(
        np.array([(-24.51, 60.2525), (-24, -0.5)])
    )
    assert read("dir,lon,lat_dir,id,lat", "W,24.5,S,1,60.5").xy.tolist() == [[-24.5, -60.5]]
    assert read("lon,min,lat", "24,30,60", "24.5,30,60").xy[:, 0].tolist() == [24, 24.5]
    for minutes in ("60.5", "-60.5"):
        with pytest.raises(KdeError, match="should hold minutes"):
            read("lon,min,lat", f"24,{minutes},60")
    assert read("longitude west,lat", "0.5,60.5", "-3,60.5").xy[:, 0].tolist() == [-0.5, 3]


@pytest.mark.parametrize(
    ("text", "angle"),
    [
        ("10°59'36\"S", -(10 + 59 / 60 + 0.01)),
        ("10°60'", np.nan),
        ("-10°30'N", np.nan),
        ("-10°30'S", -10.5),
        ("10°30'E", 10.5),
    ],
)
def test_angles(text, angle):
    np.testing.assert_allclose(parse_angle(text)[0], angle, rtol=1e-12)


@pytest.mark.parametrize(
    ("zones", "crs", "refusal"),
    [
        (["NA", "33", "33"], None, "“33” in row 3, but no datum"),
        (["33", "61"], None, "are not degrees"),
        (["33", "36", "30"], 32633, "“33” in row 2, “36” in row 3. Split"),
        (["33", "37"], 32633, None),
    ],
)
def test_a_column_of_zones_is_utms_if_its_numbers_can_be(zones, crs, refusal, read):
    rows = ["x,y,zone", *(f"500100,5500100,{zone}" for zone in zones)]
    if refusal is None:
        assert read(*rows, crs=crs).crs.to_epsg() == crs
    else:
        with pytest.raises(KdeError, match=refusal):
            read(*rows, crs=crs)


def test_codes_beside_degrees_count_only_if_all_are_of_degrees(read):
    for codes, epsg in ((["4258", "4258"], 4258), (["4258", "3067"], 4326), (["99999"], 4326)):
        assert read("lon,lat,epsg", *(f"24.5,60.5,{code}" for code in codes)).crs.to_epsg() == epsg
    with pytest.raises(KdeError, match="different SRIDs"):
        read("wkt,id", "SRID=4326;POINT (24 60),1", "SRID=4258;POINT (24 60),2")


def test_either_of_two_columns_can_mark_a_row_absent_even_under_a_name_cut_short(read):
    found = read(
        "lon,lat,occurrence,visible", "1,2,absent,true", "1,2,present,false", "1,2,present,true"
    )
    assert found.features.absent.tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("rows", "is_total"),
    [
        ([(-10, -20), (-11, -21), (-21, -41)], True),
        ([(-10, 20), (-11, 21), (-21.00003, 41)], False),
        ([(10, 20), (11, 21), (21.00001, 41)], True),
        ([(4, -20), (10, -21), (14, -41)], False),
        ([(-4, 20), (-10, 21), (-14, 41)], False),
    ],
)
def test_a_last_row_is_a_total_if_it_is_the_sum_and_far_above_every_other(rows, is_total, read):
    assert np.isnan(read("lon,lat", *(f"{x},{y}" for x, y in rows)).xy[-1, 0]) == is_total


@pytest.mark.parametrize(("unit", "size", "slack"), [(1, 0.25, 1), (1, 3, 3), (1e5, 0.25, 1)])
@pytest.mark.parametrize("side", [1, -1])
def test_a_short_row_is_distrusted_beyond_the_others_by_their_size_or_a_degree(
    unit, size, slack, side, read
):
    whole = [f"{20 * unit},{50 * unit},a", f"{(20 + size) * unit},{50.1 * unit},a"]
    for by, count in ((0.98, 0), (1.02, 1)):
        short = f"{(20 + size * (side > 0) + side * by * slack) * unit},{50 * unit}"
        crs = {"crs": 3857} if unit > 1 else {}
        assert np.isnan(read("x,y,name", *whole, short, **crs).xy[:, 0]).sum() == count
        assert np.isnan(read("x,y,name", *whole, short, short, **crs).xy[:, 0]).sum() == 2 * count
        assert not np.isnan(read("x,y,name", *whole, short, short, short, **crs).xy).any()


def test_half_of_the_rows_may_be_too_long(read, log):
    assert (
        len(read("lon,lat", "1.5,2.5", "1.5,2.5", "1,5,2", "1,5,2", log=log).xy) == 4
        and "header: 2, such as row 4" in log.warned
    )
    with pytest.raises(KdeError, match="Most rows have more cells"):
        read("lon,lat", "1.5,2.5", "1,5,2", "1,5,2")


@pytest.mark.parametrize(
    ("place", "is_warned"), [("116.4,39.9", True), ("116.4,-31", False), ("140,39.9", False)]
)
def test_bd_may_mean_baidu_only_in_china(place, is_warned, read, log):
    read("bd_lon,bd_lat", place, log=log)
    assert ("“bd_lon” may mean Baidu" in log.warned) == is_warned


RAGGED = (
    'a,b,c\r\n1, x,"p,""q"""\r\n\r\n;,,\r\n , ,\r\n4,"two\nlines",z\r\n'
    "7\r\n8,9,10,11\r\n12,13,14,,\r\n,,é\r\n15,16"
)


@pytest.mark.parametrize("is_packed", [True, False])
@pytest.mark.parametrize("empties", ["", ",,,,"])
def test_ragged_rows_are_the_same_by_either_reader_in_tiny_batches(is_packed, empties, monkeypatch):
    monkeypatch.setattr(packed, "_BLOCK", 7)
    monkeypatch.setattr(packed, "_BATCH", 2)
    monkeypatch.setattr(table, "_BATCH", 3)
    data = RAGGED.replace("14,,", f"14,,{empties}").encode()
    if is_packed:
        found = table.table_of_records(list("abc"), 2, packed.split(data, ",", QUIET))
    else:
        found = table.table_of_rows(list("abc"), 2, delimited.Text(data, 9).rows(","), QUIET)
    rows = [
        row
        for row in csv.reader(io.StringIO(data.decode(), newline=""), skipinitialspace=True)
        if "".join(row).strip()
    ]
    assert [list(row) for row in zip(*found.columns)] == [(row + [""] * 2)[:3] for row in rows[1:]]
    assert list(found.lines) == [2, 4, 6, 8, 9, 10, 11, 12]
    assert (list(found.short), list(found.overlong)) == ([3, 7], [4])


@pytest.mark.parametrize(
    "text",
    [
        "a,b\r1,2\r\n3,4\r\n",
        'a,b\n1,"2"x\n',
        'a,b\n"1","2"\n3,4"5"\n',
        'a,b,c\n"1,2,3\n4,5,6"\n7,8,9\n',
        "",
    ],
)
def test_irregular_text_is_left_to_the_slow_reader(text, monkeypatch):
    monkeypatch.setattr(packed, "_BLOCK", 3 if "\r" in text else 99)
    assert packed.split(text.encode(), ",", QUIET) is None


def test_only_rows_that_may_be_blank_and_numbers_too_long_are_read_one_by_one(monkeypatch):
    records = packed.split(
        b"12,-3.25\r\n,,,,,,,,,,,7,,,,,,,,,\r\n,,,\r\n5,,,,,\r\n1:,-0.12345678901234\r\n",
        ",",
        QUIET,
    )
    asked = spy.calls(monkeypatch, packed.Records, "row")
    assert records.without_blanks().lines.tolist() == [1, 2, 4, 5] and [
        call[1] for call in asked
    ] == [2]
    assert records.ends.dtype == np.int32
    np.testing.assert_array_equal(
        packed.Cells(records, 0).plain_numbers("."), [12, np.nan, np.nan, 5, np.nan]
    )
    np.testing.assert_array_equal(
        packed.Cells(records, 1).plain_numbers(".")[[0, 4]], [-3.25, -0.12345678901234]
    )


def test_a_line_with_a_stray_quote_is_split_alone():
    text = delimited.Text(b'a,b,c\n1.5, "x,y"z,3\n2.5,"open,3\n3.5,4.5,5\n', 9)
    assert list(text.rows(","))[1:] == [
        ["1.5", "x,yz", "3"],
        ["2.5", '"open', "3"],
        ["3.5", "4.5", "5"],
    ]
    assert text.stray_quotes == [2, 3]


def test_a_declared_separator_is_the_only_one_and_its_line_is_no_row(read):
    found = read(
        "sep=|", "24.5|60.5|a;b;c;d", "24.7|60.7|a;b;c;d", x_field="field_1", y_field="field_2"
    )
    assert found.xy.tolist() == [[24.5, 60.5], [24.7, 60.7]] and found.table.line(0) == "2"


@pytest.mark.parametrize(
    ("rows", "wanted", "header"),
    [
        ([["Location"], ["a", "b"], ["1", "2"]], [], (1, table.NO_NAMES, 2 / 3)),
        ([["location", "id"], ["1 2", "3"]], [], (0, table.ONE_COLUMN, 1)),
        ([["title"], ["E", "N"], ["1", "2"], []], [], (1, table.A_PAIR, 2 / 3)),
        ([["24", "E", "60", "N"], ["1", "2", "3", "4"]], [], (0, table.NO_NAMES, 1)),
        ([["lon", "lat"], ["p", "q"]], ["P", "q"], (1, table.AS_ASKED, 1)),
        ([["lon 1", "lat 1"], ["p", "r"]], ["P", "q"], (0, table.A_PAIR, 1)),
        ([["location", "24.5"], ["x", "3"]], [], (0, table.NO_NAMES, 1)),
        ([["lon", "lat " + "z" * 77], ["p", "q"]], [], (0, table.NO_NAMES, 1)),
    ],
)
def test_which_row_is_the_header_and_how_sure_that_is(rows, wanted, header):
    assert table.find_header(rows, wanted) == pytest.approx(header)


def test_a_column_without_a_heading_is_kept_if_the_header_has_a_place_for_it(log):
    assert table.settle_header([["lon", "lat", "", ""], ["1", "2", "3"], ["1"]], [], log) == (
        ["lon", "lat", "field_3"],
        2,
    )
    assert table.settle_header([["lon", "lat"], ["1", "2", "3"]], [], log) == (["lon", "lat"], 2)
    assert table.settle_header([["a", "24.5"]], [], log) == (["field_1", "field_2"], 1)
    assert table.settle_header([["a", "24"]], [], log) == (["a", "24"], 2)
    assert table.Table(["a"], [["x"]]).line(0) == "1"


def test_of_an_archive_the_largest_table_with_coordinates_is_read_and_its_like_are_named(
    tmp_path, log
):
    members = {
        "notes.txt": "lon,lat\nin degrees,likewise\nsee, also\n" * 200,
        "few.csv": "lon,lat\n" + "1.5,2\n" * 150,
    }
    members.update(
        {
            "many.csv": "lon,lat,n\n" + "3.5,4,\n" * 300,
            "bare.csv": "lon,lat\n",
            "other.csv": "a,b\n" + "1,2\n" * 999,
        }
    )
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    assert (
        len(read_table(tmp_path / "all.zip", log)) == 300 and "data in “few.csv” too" in log.warned
    )
    assert len(read_table(tmp_path / "all.zip", log, part="few")) == 150


def test_an_archive_without_a_table_is_not_ours_but_a_broken_one_is(tmp_path):
    with zipfile.ZipFile(tmp_path / "photos.zip", "w") as archive:
        archive.writestr("a.jpg", "x")
    (tmp_path / "broken.zip").write_text("x")
    assert [
        holds_tables(tmp_path / name) for name in ("photos.zip", "broken.zip", "missing.shp")
    ] == [False, True, False]


@pytest.mark.parametrize("name", ["UTF-8", "UTF-8-SIG", "UTF-16", "UTF-16-LE", "UTF-16-BE"])
def test_unicode_is_no_guess_and_utf8_is_not_copied(name):
    data = "lon,lat,é\n1,2,3\n".encode(name)
    found, called, is_guess = encoding.as_utf8(data, "", "in")
    assert (found.decode(), called, is_guess) == (
        "lon,lat,é\n1,2,3\n",
        name.removesuffix("-SIG"),
        False,
    )
    assert (found is data) == (name == "UTF-8") and encoding.decode(data, "", "in")[2] is False


def test_a_nul_is_named_by_its_row_and_a_bad_first_byte_is_noticed():
    with pytest.raises(KdeError, match="NUL byte in row 3"):
        encoding.as_utf8(b"\nlongitude,latitude\n1,\x002\n", "", "in")
    assert encoding.as_utf8(b"\xc4 lon,lat\n", "", "in")[2]


def test_one_axis_tells_the_others_mark_in_one_cell_too_and_spaced_degrees_are_no_thousands(read):
    assert read("lon lat|id", "24,500 60,5|1").xy.tolist() == [[24.5, 60.5]]
    assert read("lon,lat", "24 30 00,60 15 00").xy.tolist() == [[24.5, 60.25]]
    assert len(read("position,id", "24.5 160.5,1", "no. 5,2").xy) == 2


def test_rows_that_a_quote_would_join_are_split_only_if_each_is_whole_and_has_numbers():
    def rows(second):
        return len(
            list(
                filter(
                    None, delimited.Text(f'a,b,c\n\n1.5,2,"x\n{second}"\n'.encode(), 9).rows(",")
                )
            )
        )

    assert [rows(second) for second in ("2.5,3,y", "2.5 y", "p,q,y")] == [3, 2, 2]
