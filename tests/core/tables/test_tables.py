"""The table reader, on one set of places saved in many ways."""

import contextlib
import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.log import Log

from kernel_density.core import KdeError, read_points
from kernel_density.core.interop.layers import Layer
from kernel_density.core.tables import containers
from kernel_density.core.tables.numbers import parse_numbers
from kernel_density.core.tables.points import Hints, table_points
from kernel_density.core.tables.reader import read_table

XY = np.array([(116.3975, 39.9087), (121.4737, 31.2304), (-0.1275, 51.5072), (-70.6483, -33.4569)])
NAMES = ["Café, north", "Plain", 'The "Inn"', "Semi;colon"]
WEIGHTS = [1.5, 20, 1234.25, 0]


def text_of(rows, separator=",", ending="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(rows)
    return text.getvalue()


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("数据")

    def read(content, log=None, encoding="", **hints):
        content = text_of(content) if isinstance(content, list) else content
        (folder / "table.csv").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        log = log or Log()
        return table_points(read_table(folder / "table.csv", log, encoding), Hints(**hints), log)

    return read


def usable(points, log):
    return read_points(Layer(points.features, points.crs, line=points.table.line), feedback=log)


def dms(value, letters, form):
    minutes, seconds = divmod(round(abs(value) * 3600, 2), 60)
    return form.format(
        d=int(minutes // 60), m=int(minutes % 60), s=seconds, a=abs(value), h=letters[value < 0]
    )


HEADERS = [
    ("lon", "lat"),
    ("LONGITUDE", "LATITUDE"),
    (" Lng ", " Lat "),
    ("X", "Y"),
    ("Long.", "Lat."),
    ("decimalLongitude", "decimalLatitude"),
    ("POINT_X", "POINT_Y"),
    ("x coord", "y coord"),
    ("Longitude (WGS84)", "Latitude (WGS84)"),
    ("wgs84_lng", "wgs84_lat"),
    ("stop_lon", "stop_lat"),
]


@settings(max_examples=400)
@given(
    header=st.sampled_from(HEADERS),
    separator=st.sampled_from(",;\t|"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    titles=st.sampled_from(
        [[], [["Shops, by location"], []], [["Export 2016", "", "", ""], ["Units: degrees"]]]
    ),
    spell=st.sampled_from(
        [
            repr,
            lambda v: repr(v).replace(".", ","),
            "{:+.6f}".format,
            "{:.8E}".format,
            " {} ".format,
            lambda v: repr(v).replace("-", "−"),
        ]
    ),
    order=st.permutations(range(4)),
)
def test_every_way_of_saving_gives_the_same_points(
    read, header, separator, ending, encoding, quoting, titles, spell, order
):
    rows = [["name", *header, "w"]]
    rows += [[name, *map(spell, (*xy, w))] for name, xy, w in zip(NAMES, XY.tolist(), WEIGHTS)]
    rows = [[row[place] for place in order] for row in rows]
    text = text_of([*titles, *rows[:3], [], *rows[3:], [""] * 4], separator, ending, quoting)
    points = read(text.encode("utf-8" if "−" in text else encoding))
    assert np.array_equal(points.xy, XY)
    assert points.numbers("W", "WEIGHT_FIELD").tolist() == WEIGHTS
    assert points.typed(order.index(0)) == (str, NAMES)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "gbk", "gb18030", "utf-16"])
@pytest.mark.parametrize(
    "header", ["名称,经度,纬度", "名称,经 度,纬 度", "名称,WGS84经度,WGS84纬度", "名称,X坐标,Y坐标"]
)
def test_chinese_tables(read, encoding, header):
    points = read(
        f'{header}\n"故宫,午门",116.3975,39.9087\n外滩,121.4737,31.2304\n'.encode(encoding)
    )
    assert np.array_equal(points.xy, XY[:2]) and points.typed(0)[1] == ["故宫,午门", "外滩"]


def test_windows_code_pages(read, log):
    assert read("name,lon,lat\nМосква,37.6,55.7\n".encode("cp1251"), log).typed(0)[1] == ["Москва"]
    assert "cp1251" in log.warned
    polish = "name,lon,lat\nŁódź,19.4,51.7\n".encode("cp1250")
    assert read(polish, encoding="cp1250").typed(0)[1] == ["Łódź"]


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("location", "{x},{y}"),
        ("lat,lon", "({y}, {x})"),
        ("经纬度", "{x}；{y}"),
        ("coordinates", "[{x}, {y}]"),
        ("WKT", "POINT ({x} {y})"),
        ("the_geom", "SRID=4326;Point Z({x} {y} 5)"),
    ],
)
def test_both_coordinates_in_one_column(read, header, form):
    rows = [["id", header], *([n, form.format(x=x, y=y)] for n, (x, y) in enumerate(XY))]
    assert np.array_equal(read(rows).xy, XY)


@pytest.mark.parametrize(
    "form",
    [
        "{a}{h}",
        "{h} {a}",
        "{a}° {h}",
        "{d}°{m}'{s:.2f}\"{h}",
        "{d}° {m}′ {s:.2f}″ {h}",
        "{d} {m} {s:.2f} {h}",
        "{d}:{m}:{s:.2f}{h}",
    ],
)
def test_degrees_with_letters_minutes_and_seconds(read, form):
    pairs = [(dms(x, "EW", form), dms(y, "NS", form)) for x, y in XY.tolist()]
    assert read([["lon", "lat"], *pairs]).xy == pytest.approx(XY, abs=2e-6)
    joined = [["id", "position"], *([1, f"{y}, {x}"] for x, y in pairs)]
    assert read(joined).xy == pytest.approx(XY, abs=2e-6)


def test_an_amap_export_uses_its_wgs84_pair_and_counts_the_short_row(read, log):
    points = read(
        "id,name,gcj02_lng,gcj02_lat,wgs84_lng,wgs84_lat,tel,cityName\n"
        "1,甲,116.4037,39.9101,116.3975,39.9087,010-1,北京\n"
        "2,乙,0,0,010-2,北京\n"
        "3,丙,121.4782,31.2285,121.4737,31.2304,021-3,上海\n",
        log,
    )
    rows = usable(points, log)
    assert np.array_equal(rows.xy, XY[:2]) and rows.features_skipped == 1
    assert "wgs84_lng / wgs84_lat" in log.text


# What the coordtransform package gives for 116.404, 39.915 in each system.
@pytest.mark.parametrize(
    ("header", "shift", "xy", "expected"),
    [
        ("lng,lat", "gcj02", (116.41024449916938, 39.91640428150164), (116.404, 39.915)),
        ("gcj02_lng,gcj02_lat", "none", (116.41024449916938, 39.91640428150164), (116.404, 39.915)),
        (
            "百度经度,百度纬度",
            "none",
            (116.41662724378733, 39.922699552216216),
            (116.404, 39.915),
        ),
        ("lng,lat", "none", (116.404, 39.915), (116.404, 39.915)),
        ("lng,lat", "gcj02", (24.94, 60.17), (24.94, 60.17)),
    ],
)
def test_shifted_coordinates_are_converted_only_when_named(read, header, shift, xy, expected):
    points = read(f"{header}\n{xy[0]},{xy[1]}\n", shift=shift)
    assert points.xy[0] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("text", "advice", "hints", "xy"),
    [
        (
            "lat,lon\n116.4,39.9\n",
            "look swapped.*X_FIELD",
            {"x_field": "lat", "y_field": "lon"},
            (116.4, 39.9),
        ),
        ("x,y\n500000,5500000\n", "not degrees.*CRS", {"crs": 32633}, (500_000, 5_500_000)),
        (
            "from_lon,from_lat,to_lon,to_lat\n1,2,3,4\n",
            "more than one pair.*X_FIELD",
            {"x_field": "to_lon", "y_field": "TO LAT"},
            (3, 4),
        ),
        (
            'id,location\n1,"60.1,24.9"\n',
            "either could be the latitude",
            {"y_field": "location"},
            (24.9, 60.1),
        ),
        ("a,b\n1,2\n", "No coordinates.*X_FIELD", {"x_field": "a", "y_field": "b"}, (1, 2)),
    ],
)
def test_a_doubt_names_the_parameter_that_settles_it(read, text, advice, hints, xy):
    with pytest.raises(KdeError, match=advice):
        read(text)
    assert read(text, **hints).xy.tolist() == [list(xy)]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,5", "2"], [1.5, 2]),
        (["(1.5)", "2.5-", "3.5"], [-1.5, -2.5, 3.5]),
        (["1,234.5", "1,000"], [1234.5, 1000]),
        (["1.234,5", "1.000"], [1234.5, 1000]),
        (["1 234", "1'000", "１２"], [1234, 1000, 12]),
        (["", "NULL", "n/a", "3"], [np.nan, np.nan, np.nan, 3]),
    ],
)
def test_numbers_stored_as_text(cells, expected):
    np.testing.assert_array_equal(parse_numbers(cells, "w"), expected)


def test_a_comma_that_could_mean_either_is_refused():
    with pytest.raises(KdeError, match="decimal comma or a thousands separator"):
        parse_numbers(["1,234", "5"], "w")


def test_codes_stay_text(read):
    points = read("lon,lat,zip,n,tel\n1.5,2.5,00100,3,+3581\n1.5,2.5,20100,,+3582\n")
    assert [points.typed(n) for n in (2, 3)] == [(str, ["00100", "20100"]), (int, [3, None])]
    assert points.typed(4)[0] is str


@settings(max_examples=600)
@given(
    edits=st.lists(
        st.tuples(
            st.integers(0, 150),
            st.integers(0, 12),
            st.binary(max_size=3)
            | st.sampled_from(
                [
                    b'"',
                    b",",
                    b";",
                    b"\n",
                    b"\r",
                    b"nan",
                    b"1e999",
                    b"POINT(",
                    b"lon",
                    "°".encode(),
                    b" ",
                ]
            ),
        ),
        max_size=5,
    )
)
def test_a_mangled_table_gives_points_or_a_message(read, edits):
    content = text_of([["name", "lon", "lat", "w"], *zip(NAMES, *XY.T, WEIGHTS)]).encode()
    for at, length, insert in edits:
        content = content[:at] + insert + content[at + length :]
    with contextlib.suppress(KdeError):
        points = read(content)
        rows = usable(points, Log())
        assert np.isfinite(rows.xy).all() and rows.features_used + rows.features_skipped == len(
            points.table
        )
        for index in range(len(points.table.names)):
            assert len(points.typed(index)[1]) == len(points.table)


def test_a_shift_that_moves_nothing_is_warned_of(read, log):
    read("lng,lat\n24.94,60.17\n", log, shift="gcj02")
    assert "No point was moved" in log.warned and "Converted" not in log.text


@pytest.mark.parametrize(
    ("text", "xy"),
    [
        ("lon,lat\n360,-90\n", [(360, -90)]),
        ('id,location\n1,"-90,-180"\n', [(-180, -90)]),
        ('id,location\n1,"90.5,10"\n', [(90.5, 10)]),
        ('id,location\n1,"24,94,60,17"\n2,"124,5,60,1"\n', [(24.94, 60.17), (124.5, 60.1)]),
        ("sep=|\nlon|lat|a,b,c\n1.5|2.5|x,y,z\n", [(1.5, 2.5)]),
        ("lon lat\n1.5  2.5\n", [(1.5, 2.5)]),
        (
            "Survey\nlocation\n\nid;location;note\n1;100.5 2.5;a\n2;100.5 3;b\n3;99 3;c\n",
            [(100.5, 2.5), (100.5, 3), (99, 3)],
        ),
        ("1;POINT(1.5 2.5)\n2;POINT(3 4)\n", [(1.5, 2.5), (3, 4)]),
        ("lon,lat\n-1°30',0°0'60\"S\n1°60',-1°N\n", [(-1.5, -1 / 60), (np.nan, np.nan)]),
        ("lon,lat\n西经1度30分,南纬2度\n", [(-1.5, -2)]),
        ('name,lon,lat\n"a,1.5,2.5\nb,3.5,4.5\n', [(1.5, 2.5), (3.5, 4.5)]),
    ],
)
def test_tables_at_the_edge_of_each_rule(read, text, xy):
    np.testing.assert_allclose(read(text).xy, xy)


@pytest.mark.parametrize(
    ("text", "hints", "advice"),
    [
        ("lon,lat\n90,90.5\n", {}, "look swapped.*90.5"),
        ("lon,lat\n-90,-180\n", {}, "look swapped"),
        ("lon,lat\n1.5N,2.5\n", {}, "look swapped"),
        ("lon,lat\n1.5,2.5E\n", {}, "look swapped"),
        ("lon,lat\n90.5,91\n", {}, "“90.5, 91” in row 2, are not degrees"),
        ("lon,lat\n10,180.5\n", {}, "not degrees"),
        ("lon,lat\n360.5,10\n", {}, "“360.5, 10” in row 2, are not degrees"),
        ('id,location\n1,"90,-90"\n', {}, "either could be"),
        ('id,location\n1,"10,180.5"\n', {}, "not degrees"),
        ("lon,lat,lon\n1,2,3\n", {}, "lon / lat .“1, 2” in row 2., lon_3 / lat"),
        ("lon,lat,lat\n1,2,3\n", {}, "lon / lat .*, lon / lat_3"),
        ("lon,lat\n1,5,2,5\n", {}, "more cells than the header"),
        ("id,wkt\n1,SRID=4326;POINT(1 2)\n2,SRID=3857;POINT(1 2)\n", {}, "different SRIDs"),
        ("lon,lat\n1,2\n", {"x_field": "lon"}, "does not hold both"),
        ("bd09_lon,bd09_lat\n116,40\n", {"shift": "gcj02"}, "say otherwise"),
        ("lon,lat\n116,40\n", {"shift": "gcj02", "crs": 4490}, "CRS cannot be"),
        ("lon,lat\n", {}, "is empty"),
        ("\n \n", {}, "is empty"),
        (b"lon,lat\n1,2\0\n3,4" + b"\n3,4" * 9, {}, "not a text table"),
        ("lon,lat\n1,2\n", {"encoding": "klingon"}, "not a known encoding"),
        (b"lon,lat\n1,\xff\n", {"encoding": "utf-8"}, "not valid utf-8"),
    ],
)
def test_tables_just_past_each_rule_are_refused(read, text, hints, advice):
    with pytest.raises(KdeError, match=advice):
        read(text, **hints)


def test_overlong_and_unusable_rows_are_named_however_far_down(read, log):
    rows = ["1.5,2.5,7"] * 150
    rows[2], rows[120], rows[140] = "x,2,7", "1,5,2,5,7", "1.5,2.5"
    points = read("\n".join(["Shops", "lon,lat,w", *rows]), log)
    assert usable(points, log).features_skipped == 2
    assert "more cells than the header: 1" in log.warned and "rows: 5, 123." in log.warned
    assert "Title rows above the header: 1." in log.text
    assert np.flatnonzero(np.isnan(points.numbers("w", ""))).tolist() == [120, 140]


def test_fields_get_names_and_the_narrowest_type_that_loses_nothing(read, log):
    points = read("x,y,,N,n,big,note\n1.5,2.5,a,3,3.5,9007199254740992,\n1.5,2.5,b,-4,4,1,\n", log)
    assert points.table.names == ["x", "y", "field_3", "N", "n_5", "big", "note"]
    assert [points.typed(n)[0] for n in range(2, 7)] == [str, int, float, str, str]
    assert "taken as WGS 84" in log.warned


@pytest.mark.parametrize(("crs", "expected"), [(None, (15, 50)), (32633, (500_000, 5_500_000))])
def test_a_projected_crs_picks_the_projected_pair(read, crs, expected):
    text = "wgs84_lon,wgs84_lat,easting,northing\n15,50,500000,5500000\n"
    assert read(text, crs=crs).xy.tolist() == [list(expected)]


def test_a_line_is_refused_only_past_the_limit(read, monkeypatch):
    monkeypatch.setattr(containers, "LONGEST_LINE", 20)
    monkeypatch.setattr(containers, "_BLOCK", 8)
    assert len(read("lon,lat\n" + "1.500000000,2.500000\n" * 3).xy) == 3
    with pytest.raises(KdeError, match="more than 20 bytes"):
        read("lon,lat\n1,2\r1.500000000,2.5000000\n")
