"""Which part of a file is read, how it is cut, and the columns that complete a position."""

import gzip
import zipfile

import numpy as np
import pytest
from support.log import Log

from kernel_density.core import KdeError
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.tables import encoding, packed, spreadsheet
from kernel_density.core.tables.cells import read_axis
from kernel_density.core.tables.companions import completed, require_one_zone
from kernel_density.core.tables.containers import contents
from kernel_density.core.tables.headers import role_of
from kernel_density.core.tables.numbers import decimal_mark
from kernel_density.core.tables.reader import read_table
from kernel_density.core.tables.table import Table
from kernel_density.core.tables.values import typed


def places(count, header="lon,lat"):
    return "\n".join([header, *(f"24.{n + 10},60.{n + 10}" for n in range(count))]) + "\n"


@pytest.fixture
def archive(tmp_path):
    def archive(**members):
        with zipfile.ZipFile(tmp_path / "in.zip", "w") as file:
            for name, text in members.items():
                file.writestr(f"{name}.csv", text)
        return tmp_path / "in.zip"

    return archive


def table_of(**columns):
    return Table([name.replace("_", " ") for name in columns], [[*v] for v in columns.values()])


def longitudes(table, column=0):
    axis, used = completed(read_axis(table.columns[column], "lon"), table, column, "x")
    return axis.values.tolist(), used


@pytest.mark.parametrize(("few", "many"), [(1, 2), (3, 40), (150, 400)])
def test_the_longest_member_with_coordinates_is_read_and_the_other_named(few, many, archive, log):
    notes = "note,by\n" + "none,me\n" * 900
    path = archive(few=places(few), notes=notes, many=places(many), bare="lon,lat\n")
    assert len(read_table(path, log)) == many
    assert log.warned.count("“") == 2 and "“few.csv”" in log.warned


def test_a_member_can_be_asked_for(archive, log):
    path = archive(few=places(2), many=places(5))
    assert [len(read_table(path, log, part=name)) for name in ("few", "few.csv")] == [2, 2]
    assert not log.warnings
    with pytest.raises(KdeError, match=r"no sheet or table “most”.*few\.csv, many\.csv"):
        read_table(path, log, part="most")
    assert len(read_table(archive(only=places(3)), log, part="anything")) == 3


def test_with_no_coordinates_anywhere_the_longest_member_is_read(archive, log):
    path = archive(empty="", one="a,b\n", two="a,b\np,q\n")
    assert len(read_table(path, log)) == 1 and not log.warnings


@pytest.mark.parametrize(("with_numbers", "rows"), [(1, 2), (2, 2), (3, 5), (5, 5)])
def test_a_read_me_names_the_columns_but_most_of_its_rows_are_words(
    with_numbers, rows, archive, log
):
    lines = ["24.5,60.5,"] * with_numbers + ["east,north,in degrees", "1999"] * 2
    read_me = "\n".join(["lon,lat,note", *lines[:5], ""])
    assert len(read_table(archive(a=read_me, b=places(2)), log)) == rows


def test_an_archive_in_an_archive_is_not_opened(tmp_path, archive):
    inner = archive(deep=places(2)).read_bytes()
    assert list(contents(archive(packed=inner))) == []
    (tmp_path / "twice.gz").write_bytes(gzip.compress(inner))
    assert list(contents(tmp_path / "twice.gz")) == []


def test_a_missing_file_is_explained_in_the_systems_words(tmp_path):
    with pytest.raises(KdeError, match=r"cannot be read \(No such file or directory\)"):
        list(contents(tmp_path / "none.csv"))


@pytest.mark.parametrize(
    ("rows", "xy"),
    [
        (["wkt", "POINT (24.5 60.5)"], [24.5, 60.5]),
        (["latlon", "60.5,24.5"], [24.5, 60.5]),
        (["lonlat", "24.5;60.5"], [24.5, 60.5]),
        (["sep=;", "lon;lat", "24,5;60,5"], [24.5, 60.5]),
        (["lon lat", "24.5 60.5"], [24.5, 60.5]),
        (["A title", "Case,X Coordinate,Y Coordinate", *["a b,24.5,60.5"] * 30], [24.5, 60.5]),
        (["lon;lat", "24,500;60,5"], [24.5, 60.5]),
        (["lon;lat", "24,5;60,500"], [24.5, 60.5]),
        (["E,N", "24.5,60.5"], [24.5, 60.5]),
        (["N,E", "60.5,24.5"], [24.5, 60.5]),
        (["lon_west,lat_south", "24.5,60.5"], [-24.5, -60.5]),
    ],
)
def test_the_separator_and_the_headings_give_the_place(rows, xy, read):
    assert read(*rows).xy[0].tolist() == xy


def test_a_declared_separator_is_no_row_of_a_table_without_a_header(tmp_path):
    (tmp_path / "in.csv").write_text("sep=;\n24.5;60.5\n24.6;60.6\n")
    table = read_table(tmp_path / "in.csv", QUIET)
    assert list(table.columns[0]) == ["24.5", "24.6"] and table.line(0) == "2"


@pytest.mark.parametrize(
    ("minutes", "seconds"), [("lon_min", "lon_sec"), ("minutes", "seconds"), ("min", "lon_sec")]
)
def test_minutes_and_seconds_are_added_away_from_zero(minutes, seconds):
    columns = {minutes: ["30", "30", "-30", "", "0"], seconds: ["36", "36", "0", "18", "0"]}
    values, used = longitudes(table_of(lon=["24", "-24", "0", "1", "5"], **columns))
    assert values == pytest.approx([24.51, -24.51, -0.5, 1.005, 5]) and used == [0, 1, 2]


@pytest.mark.parametrize(
    ("columns", "value"),
    [
        ({"lon": ["24"], "id": ["7"], "minutes": ["30"]}, 24),
        ({"lon": ["24"], "id": ["7"], "lon_minutes": ["30"]}, 24.5),
        ({"lon": ["24"], "lat_minutes": ["30"]}, 24),
        ({"lon": ["24"], "lon_error": ["30"]}, 24),
        ({"lon": ["24", "24.2"], "minutes": ["30", "30"]}, 24),
        ({"lon": ["24"], "hemisphere": ["W"]}, -24),
        ({"hemisphere": ["W"], "lon": ["24"]}, -24),
        ({"lon": ["24"], "id": ["7"], "hemisphere": ["W"]}, 24),
        ({"lon": ["24"], "id": ["7"], "lon_side": ["W"]}, -24),
        ({"lon": ["24"], "minutes": ["30"], "hemisphere": ["W"]}, -24.5),
        ({"lon": ["24"] * 101, "hemisphere": ["W"] * 100 + ["Wrong way"]}, 24),
    ],
    ids=lambda each: "-".join(each) if isinstance(each, dict) else None,
)
def test_a_companion_stands_beside_its_axis_or_names_it(columns, value):
    assert longitudes(table_of(**columns), list(columns).index("lon"))[0][0] == value


def test_a_zone_matters_only_beside_eastings():
    table = table_of(zone=["", "35", "35"])
    require_one_zone(table, np.array([(24.0, 60.0)]), None)
    with pytest.raises(KdeError, match=r"“35” in row 2.*EPSG:32635"):
        require_one_zone(table, np.array([(385e3, 6672e3)]), None)


@pytest.mark.parametrize(
    ("header", "row", "columns"),
    [
        ("location,lon,lat", '"60.5 24.5",24.5,60.5', (1, 2)),
        ("gcj02_lon,gcj02_lat,gps_lon,gps_lat", "116.41,39.91,116.4,39.9", (2, 3)),
    ],
)
def test_the_plainer_pair_is_taken(header, row, columns, read):
    assert read(header, row, row).columns == columns


def test_the_system_that_the_user_names_picks_the_pair(read):
    rows = "lon,lat,gcj02_lon,gcj02_lat", "116.4,39.9,116.41,39.91"
    assert read(*rows, shift="gcj02").columns == (2, 3)


@pytest.mark.parametrize(("filled", "columns"), [(1, (2,)), (2, (0, 1)), (4, (0, 1))])
def test_one_column_stands_in_for_a_pair_that_is_mostly_empty(filled, columns, read):
    rows = [f"{'24.5,60.5' if n < filled else ','},POINT (24.5 60.5)" for n in range(4)]
    assert read("lon,lat,wkt", *rows).columns == columns


def test_other_degrees_are_measures_too_and_other_numbers_keep_their_zeros(read):
    found = read("x,y,home_lat,version", "24.50,60.50,60.10,1.10")
    assert [found.typed(n)[0] for n in range(4)] == [float, float, float, str]


def test_a_column_is_text_if_any_of_its_first_cells_is():
    assert typed(["1,234", "n/a", "1.5", "2,5"], None, False)[0] is str
    assert typed(["1,234"], ",", False) == (float, [1.234])
    assert typed(["1,234"], None, False) == (int, [1234])


def test_the_decimal_mark_of_a_long_column_is_the_majoritys():
    assert decimal_mark(["1,5"] * 6000 + ["1.5"] * 100) == ","
    assert decimal_mark(["1,5"] * 2000 + [""] * 1000 + ["1.5"] * 12_000) == "."


@pytest.mark.parametrize("name", ["UTF-16-LE", "UTF-16-BE"])
@pytest.mark.parametrize("text", ["lon,lat\n1,2\n", "経度,緯度\n1,2\n"])
def test_two_byte_text_without_a_mark(text, name):
    assert encoding.decode(text.encode(name), "", "in.csv") == (text, name, False)


def test_one_heading_that_makes_sense_settles_the_code_page():
    text = "名称,経度,緯度\n"
    assert encoding.decode(text.encode("cp932"), "", "in.csv") == (text, "cp932", False)


def test_a_doubled_mark_is_no_part_of_the_heading():
    assert encoding.as_utf8("\ufeff\ufefflon".encode(), "", "in.csv")[0] == b"lon"


@pytest.mark.parametrize(
    ("name", "backwards"), [("lon west", True), ("lon", False), ("lon east west", False)]
)
def test_only_a_heading_that_says_west_alone_counts_backwards(name, backwards):
    assert role_of(name).backwards == backwards


def test_cells_with_spaces_and_quotes_beyond_the_first_batch(monkeypatch):
    monkeypatch.setattr(packed, "_BATCH", 2)
    records = packed.split(b'a,1\nb,2\n c,3\n d,4\n"e""f",5\n', ",", QUIET)
    assert list(packed.Cells(records, 0)) == ["a", "b", "c", "d", 'e"f']
    assert records.row(4) == ['e"f', "5"]


@pytest.mark.filterwarnings("ignore:Neither .*UseExceptions")
def test_a_workbooks_rows_keep_their_numbers_across_gaps():
    ogr = pytest.importorskip("osgeo.ogr")
    workbook = ogr.GetDriverByName("Memory").CreateDataSource("")
    sheet = workbook.CreateLayer("one")
    sheet.CreateField(ogr.FieldDefn("a"))
    for number in (1, 4, 5, 7):
        row = ogr.Feature(sheet.GetLayerDefn())
        row.SetFID(number)
        row.SetField(0, str(number))
        sheet.SetFeature(row)
    rows = [["1"], [], [], ["4"], ["5"], [], ["7"]]
    assert spreadsheet._sheets_of(workbook, Log()) == {"one": rows}
    assert spreadsheet._sheets_of(None, Log()) == {}
