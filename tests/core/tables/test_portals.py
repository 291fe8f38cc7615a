"""Tables as agencies publish them. The headings are the portals' own, and the rows are made up."""

import gzip
import io
import sys
import zipfile

import numpy as np
import pytest

from kernel_density.core import KdeError, read_points
from kernel_density.core.interop.layers import Layer
from kernel_density.core.tables import containers
from kernel_density.core.tables.points import Hints, table_points
from kernel_density.core.tables.reader import read_table

STEPS = np.array([(0, 0), (0.011, 0.004), (-0.007, 0.013), (0.002, -0.009)])


@pytest.fixture
def read(tmp_path, log):
    def read(content, name="table.csv", part="", **hints):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return table_points(read_table(tmp_path / name, log, part=part), Hints(**hints), log)

    return read


def places(points, log, suspect_rows="skip"):
    return read_points(
        Layer(points.features, points.crs), feedback=log, suspect_rows=suspect_rows
    ).xy


def filled(header, row, centre):
    xy = (centre + STEPS).round(5)
    rows = [
        row.format(x=x, y=y, n=n, X=f"{x}".replace(".", ","), Y=f"{y}".replace(".", ","))
        for n, (x, y) in enumerate(xy.tolist())
    ]
    return "\n".join([header, *rows]) + "\n", xy


PORTALS = {
    "Chicago crimes": (
        "ID,Block,X Coordinate,Y Coordinate,Latitude,Longitude,Location",
        '{n},"001XX N STATE ST",117635{n},190092{n},{y},{x},"({y}, {x})"',
        (-87.63, 41.88),
    ),
    "New York collisions": (
        "CRASH DATE,BOROUGH,LATITUDE,LONGITUDE,LOCATION,NUMBER OF PERSONS INJURED",
        '09/11/2021,,{y},{x},"({y}, {x})",2',
        (-73.95, 40.7),
    ),
    "New York complaints": (
        "CMPLNT_NUM,X_COORD_CD,Y_COORD_CD,Latitude,Longitude,Lat_Lon,New Georeferenced Column",
        '{n},"1,000,63{n}","183,49{n}",{y},{x},"({y}, {x})",POINT ({x} {y})',
        (-73.95, 40.7),
    ),
    "US fatal crashes": (
        "STATE,ST_CASE,LATITUDE,LATITUDENAME,LONGITUD,LONGITUDNAME,FATALS",
        "1,1000{n},{y},{y},{x},{x},1",
        (-86.8, 33.5),
    ),
    "British casualties": (
        "accident_index,location_easting_osgr,location_northing_osgr,longitude,latitude",
        "20220{n},52519{n},17792{n},{x},{y}",
        (-0.19, 51.49),
    ),
    "French crashes": (
        '"Num_Acc";"adr";"lat";"long"',
        '"2021{n}";"CD 981";"  {Y}";"   {X}"',
        (4.35, 44.04),
    ),
    "German crash atlas": (
        "OBJECTID;ULAND;LINREFX;LINREFY;XGCSWGS84;YGCSWGS84",
        "{n};01;60698{n},39;595465{n},92;{X};{Y}",
        (10.62, 53.73),
    ),
    "Opendatasoft": ("id;geo_point_2d", "{n};{y}, {x}", (2.35, 48.86)),
    "Opendatasoft shapes": (
        "id;Geo Point;Geo Shape",
        '{n};{y}, {x};"{{""coordinates"": [{x}, {y}], ""type"": ""Point""}}"',
        (2.35, 48.86),
    ),
    "ArcGIS Hub": (
        "X,Y,OBJECTID,OFFENCE,LONG_WGS84,LAT_WGS84",
        "-883700{n}.1,541400{n}.6,{n},Assault,{x},{y}",
        (-79.38, 43.66),
    ),
    "Mexico City crimes": (
        "anio_hecho,delito,alcaldia_hecho,latitud,longitud",
        "2023,ROBO,CUAUHTEMOC,{y},{x}",
        (-99.14, 19.43),
    ),
    "Brazilian highways": ("id;br;km;latitude;longitude", "{n};116;33,5;{Y};{X}", (-46.5, -23.4)),
    "GBIF": (
        "gbifID\tlocality\tdecimalLatitude\tdecimalLongitude\tcoordinateUncertaintyInMeters",
        '{n}\t5" N of the bridge\t{y}\t{x}\t30.0',
        (24.9, 60.2),
    ),
    "Movebank": (
        "event-id,visible,location-long,location-lat,argos:lat1,argos:lon1,utm-easting,utm-northing,utm-zone",
        "{n},true,{x},{y},1.5,2.5,50000{n},550000{n},3{n}N",
        (15, 49.6),
    ),
    "NASA fires": (
        "latitude,longitude,bright_ti4,scan,track,daynight",
        "{y},{x},330.1,0.39,0.36,N",
        (27.5, -12.3),
    ),
    "US census gazetteer": (
        "USPS\tGEOID\tALAND\tINTPTLAT\tINTPTLONG      ",
        "AL\t0100{n}\t1539\t{y}\t{x}    ",
        (-86.6, 32.5),
    ),
    "Seoul's shops": ("상호명,시도명,경도,위도", "가게{n},서울특별시,{x},{y}", (126.98, 37.57)),
    "EWKT alone": ("geom", "SRID=4326;POINT({x} {y})", (24.9, 60.2)),
}


@pytest.mark.parametrize("portal", PORTALS)
def test_a_portals_export_needs_no_setting(portal, read, log):
    text, xy = filled(*PORTALS[portal])
    assert np.array_equal(places(read(text), log), xy)


@pytest.mark.parametrize(
    ("header", "row", "used"),
    [
        (
            "X Coordinate (State Plane),Y Coordinate (State Plane),Latitude,Longitude",
            "986000,210000,{y},{x}",
            "Longitude / Latitude",
        ),
        ("Longitude,Latitude,lon_colony,lat_colony", "{x},{y},1.5,2.5", "Longitude / Latitude"),
        ("x,y,lon,lat", "12,40,{x},{y}", "lon / lat"),
        ("lon,lat,longitude,latitude", "{x},{y},{x},{y}", "lon / lat"),
        ("x,y,the_geom", "986000,210000,POINT ({x} {y})", "the_geom"),
        ("lon,lat,2023.1,2023.2,2023.3", "{x},{y},1,2,3", "lon / lat"),
        *(
            (names, "{x},{y}", names.replace(",", " / "))
            for names in (
                "経度,緯度",
                "Долгота,Широта",
                "Längengrad,Breitengrad",
                "Kinh độ,Vĩ độ",
                "BOYLAM,ENLEM",
                "خط الطول,خط العرض",
                "देशांतर,अक्षांश",
                "ลองจิจูด,ละติจูด",
                "COORDENADA_X,COORDENADA_Y",
                "startlng,startlat",
                "BD_Lon,BD_Lat",
                "Longitude (E/W),Latitude (N/S)",
            )
        ),
    ],
)
def test_the_right_pair_is_found_and_named(header, row, used, read, log):
    text, xy = filled(header, row, (90.41, 23.81))
    assert np.array_equal(read(text).xy, xy) and f"Coordinates: {used}, in" in log.text


def test_a_full_pair_beats_a_sparse_one_but_start_and_end_stay_a_doubt(read):
    rows = "\n1.5,2.5,3.5,4.5" + "\n1.5,2.5,," * 9
    assert read("lon,lat,gps_lon,gps_lat" + rows).xy.tolist() == [[1.5, 2.5]] * 10
    for header in ("start_lon,start_lat,end_lon,end_lat", "lon_colony,lat_colony,lon,lat"):
        with pytest.raises(KdeError, match=r"more than one pair.*“3\.5, 4\.5” in row 2"):
            read(header + rows)


@pytest.mark.parametrize(
    ("rows", "count"),
    [
        (["-75.16,39.95", "-75.17,39.96", "-75.15,39.94", "2694000,236000"], 3),
        (["-75.16,39.95", *["NA,NA"] * 8, "-75.17,39.96"], 2),
        (["NULL,NULL"] * 900 + ["-75.16,39.95"], 1),
        (["-9999,-9999"] * 9 + ["-75.16,39.95"], 1),
    ],
)
def test_bad_rows_do_not_spoil_the_good(rows, count, read, log):
    assert len(places(read("\n".join(["lon,lat", *rows])), log)) == count


@pytest.mark.parametrize(
    ("text", "xy"),
    [
        ("Longitude (°W),Latitude (°N)\n75.5,39.5", (-75.5, 39.5)),
        ("Longitud Oeste;Latitud Sur\n70,5;33,5", (-70.5, -33.5)),
        ("Longitude (°W),Latitude (°N)\n-75.5,39.5", (-75.5, 39.5)),
        ("lat,NS,lon,EW\n33.5,S,70.5,W", (-70.5, -33.5)),
        ("lat,lon,lat_hem,lon_hem\n33.5,70.5,South,East", (70.5, -33.5)),
        ("Lat,Min,Long,Min\n52,30.6,13,24", (13.4, 52.51)),
        ("lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n-0,30,36,-3,6,0", (-3.1, -0.51)),
        ("Lat,Min,Hem,Long,Min,Hem\n52,30,S,13,24,W", (-13.4, -52.5)),
        ("lat,min,lon,max\n52.5,3,13.5,9", (13.5, 52.5)),
        ("lat,herido,lon\n33.5,S,70.5", (70.5, 33.5)),
    ],
)
def test_a_position_in_several_columns(text, xy, read):
    assert read(text).xy[0] == pytest.approx(xy)


@pytest.mark.parametrize(
    ("text", "crs", "advice"),
    [
        (
            "zone,easting,northing\n33,500000,5500000\n34,300000,5500000",
            None,
            "“zone” has “33” in row 2, “34” in row 3",
        ),
        (
            "UTM Zone,easting,northing\n33U,500000,5500000\n34U,300000,5500000",
            32633,
            "“UTM Zone” has",
        ),
        ("huso,este,norte\n9,500000,5500000", None, "“huso” gives.*EPSG:32609 in the north"),
        ("epsg,x,y\n32633,500000,5500000\n32634,300000,5500000", None, "“epsg” has"),
        ("Title\n\nlat,min,lon,min\n52,30,13,75", None, "“min_4” should.*“75” in row 4"),
        ("lon,lat\nNA,NA", None, "no row has two numbers.*“NA, NA” in row 2"),
    ],
)
def test_a_doubt_names_its_column_and_quotes_its_row(text, crs, advice, read):
    with pytest.raises(KdeError, match=advice):
        read(text, crs=crs)


def test_a_column_can_give_the_crs_and_other_zones_are_no_doubt(read):
    assert read("EPSG,x,y\n32633,500000,5500000").crs.to_epsg() == 32633
    assert len(read("zone,x,y\n1,500000,5500000\n2,500100,5500000", crs=32633).xy) == 2


@pytest.mark.parametrize("separator", "\t,;")
@pytest.mark.parametrize(("opens", "closes"), [(0, 0), (0, 3), (3, 0)])
def test_stray_quotes_swallow_no_row_and_true_ones_still_join_lines(
    separator, opens, closes, read, log
):
    rows = [["a", f"1.{n}", "2.5", "b"] for n in range(30)]
    rows[3][opens], rows[23][closes], rows[27][3] = '"Old mill', 'pipe 6"', '"two\nlines"'
    points = read("\n".join(map(separator.join, [["name", "lon", "lat", "note"], *rows])))
    assert points.xy[:, 0].tolist() == [float(f"1.{n}") for n in range(30)]
    assert points.table.columns[3][27] == "two\nlines" and points.table.line(29) == "32"
    assert "first row 5" in log.warned


def packed(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return file.getvalue()


def test_archives(read, log, tmp_path):
    text, few = "lon,lat\n1.5,2.5\n3.5,4.5\n", "lon,lat\n5.5,6.5\n"
    assert len(read(gzip.compress(text.encode()), "a.csv.gz").xy) == 2
    readme = "Columns: lon and lat\n" * 9
    assert len(read(packed(readme_txt=readme, a_csv=text, b_dat=b"a\0b" * 99), "a.zip").xy) == 2
    assert "Table: a.csv, UTF-8" in log.text and not log.warnings
    assert (
        len(read(packed(few_csv=few, a_csv=text), "a.zip").xy) == 2
        and "“few.csv” too" in log.warned
    )
    assert len(read(packed(few_csv=few, a_csv=text), "a.zip", part="few").xy) == 1
    for content, part, advice in (
        (packed(few_csv=few, a_csv=text), "c", "one of: few.csv, a.csv"),
        (packed(a_png=""), "", "holds no table"),
        (gzip.compress(text.encode())[:-9], "", "file is whole"),
    ):
        with pytest.raises(KdeError, match=advice):
            read(content, "a.zip", part)


@pytest.mark.parametrize(
    ("name", "content", "is_ours"),
    [
        ("a.tab", b"lon\tlat", True),
        ("a.tab", b"!table\n!version 300", False),
        ("a.zip", packed(a_csv=""), True),
        ("a.zip", packed(a_shp="", readme_txt=""), False),
        ("a.geojson.gz", b"", False),
        ("a.gpkg", b"", False),
    ],
    ids=range(6),
)
def test_layers_are_left_to_gdal(name, content, is_ours, tmp_path):
    (tmp_path / name).write_bytes(content)
    assert containers.holds_tables(tmp_path / name) == is_ours


def test_an_archive_that_unpacks_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(containers, "LARGEST_TABLE", 1 << 20)
    with pytest.raises(KdeError, match="more than 1,048,576 bytes"):
        read(gzip.compress(b"1,2\n" * 1_000_000), "a.csv.gz")


NAMES = {
    "cp932": ["東京駅", "新宿御苑", "さくら公園"],
    "cp949": ["서울역", "남산공원", "부산"],
    "big5": ["臺北車站", "中正紀念堂", "高雄"],
    "gbk": ["北京站", "故宫博物院", "上海外滩"],
    "cp1251": ["Москва", "Красная площадь", "Тверь"],
    "cp1252": ["São Paulo", "Münster", "Café de l'Opéra"],
}


@pytest.mark.parametrize("encoding", NAMES)
@pytest.mark.parametrize("has_library", [False, True])
def test_names_in_a_legacy_encoding(encoding, has_library, read, log, monkeypatch):
    if not has_library:
        monkeypatch.setitem(sys.modules, "charset_normalizer", None)
    text = "name,lon,lat\n" + "".join(f"{name},1.5,2.5\n" for name in NAMES[encoding])
    assert read(text.encode(encoding)).typed(0)[1] == NAMES[encoding] and "code page" in log.warned


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp932", "経度,緯度"),
        ("cp949", "경도,위도"),
        ("big5", "經度,緯度"),
        ("cp1251", "Долгота,Широта"),
    ],
)
def test_a_heading_settles_the_encoding(encoding, header, read, log):
    assert read(f"{header}\n1.5,2.5".encode(encoding)).table.names == header.split(",")
    assert not log.warnings


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Łódź Śródmieście", "Kraków Nowa Huta", "Gdańsk Wrzeszcz", "Białystok Piaśń"]),
        ("cp1253", ["Αθήνα Σύνταγμα", "Θεσσαλονίκη λιμάνι", "Ηράκλειο Κρήτης"]),
    ],
)
def test_the_library_knows_further_code_pages(encoding, names, read):
    pytest.importorskip("charset_normalizer")
    text = "name,lon,lat\n" + "".join(f"{name},1.5,2.5\n" for name in names)
    assert read(text.encode(encoding)).typed(0)[1] == names


@pytest.mark.parametrize(
    ("cell", "value"), [("1.10", "1.10"), ("1.1", 1.1), ("2.0", 2), ("$5", "$5"), ("-007", "-007")]
)
def test_a_value_that_would_change_stays_text(cell, value, read):
    points = read(f"code,lon,lat\n{cell},1.50,2.50")
    assert [points.typed(n)[1][0] for n in range(3)] == [value, 1.5, 2.5]


def test_a_weak_hint_of_baidu_is_only_mentioned(read, log):
    assert (
        read("bd_lon,bd_lat\n116.4,39.9").xy.tolist() == [[116.4, 39.9]] and "Baidu" in log.warned
    )


@pytest.mark.parametrize(
    ("name", "cells"),
    [("visible", ("true", "FALSE", "")), ("occurrenceStatus", ("PRESENT", "ABSENT", ""))],
)
def test_rows_marked_as_absent_are_skipped_unless_kept(name, cells, read, log):
    points = read(
        f"lon,lat,{name}\n" + "".join(f"1.{n},2.5,{cell}\n" for n, cell in enumerate(cells))
    )
    assert (
        places(points, log)[:, 0].tolist() == [1, 1.2]
        and "Skipped 1: marked as absent" in log.warned
    )
    assert len(places(points, log, "keep")) == 3
