"""Times as people store them. Expected values are Python's own datetimes."""

from datetime import date, datetime, time, timedelta, timezone

import numpy as np
import pytest

from kernel_density.core import KdeError
from kernel_density.core.times.placeholders import are_suspect
from kernel_density.core.times.reading import read_times


def clock(*parts):
    return (datetime(*parts) - datetime(1970, 1, 1)).total_seconds()


def read(cells, log, spelling=""):
    return read_times(cells, len(cells), spelling, log)[0]


DAY, EVENING = clock(2024, 3, 25), clock(2024, 3, 25, 18, 5)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *(
            (text, DAY)
            for text in (
                *("2024-03-25", "2024/3/25", "25.03.2024", "3/25/2024", "25-Mar-24", "20240325"),
                *("March 25th, 2024", "Mon, 25 Mar 2024", "25. März 2024", "25 de marzo de 2024"),
                *("2024年3月25日", " ２０２４－０３－２５ ", "2024. 3. 25.", "2024 Mar 25"),
            )
        ),
        *(
            (text, EVENING)
            for text in (
                *("2024-03-25T18:05", "2024-03-25 18:05:00.000", "03/25/2024 06:05:00 PM"),
                *("25/3/2024, 6:05 p.m.", "25.03.2024 18.05", "25/03/2024 18h05", "202403251805"),
                *("2024年3月25日18时05分", "2024/3/25 下午6:05", "20240325T180500"),
                *("Mon Mar 25 18:05:00 2024", "2024:03:25 18:05:00", "25 Mar 2024 at 18:05"),
            )
        ),
        ("2024-03-25 12:10 AM", DAY + 600),
        ("2024-03-24 24:00", DAY),
        ("2024-03-25T18:05:07.25", EVENING + 7.25),
        ("2024-03", clock(2024, 3, 1)),
        ("juillet 1850", clock(1850, 7, 1)),
        (20240325, DAY),
        (20240325180500.0, EVENING),
        (2024, clock(2024, 1, 1)),
        ("2024.5", clock(2024, 7, 2)),
        (EVENING, EVENING),
        (int(EVENING * 1000), EVENING),
        (date(2024, 3, 25), DAY),
        (datetime(2024, 3, 25, 18, 5), EVENING),
        (np.datetime64("2024-03-25T18:05"), EVENING),
        (b"2024-03-25", DAY),
        *((each, EVENING - DAY) for each in ("18:05", "6:05 PM", time(18, 5))),
    ],
)
def test_a_time_is_read_as_it_was_meant(cell, expected, log):
    times, is_empty = read_times([None, cell, " ", cell, "?"], 5, "", log)
    np.testing.assert_array_equal(times.clock, [np.nan, expected, np.nan, expected, np.nan])
    assert is_empty.tolist() == [True, False, True, False, False]


@pytest.mark.parametrize(
    "text", ["2023-02-29", "2024-13-01", "2024-03-25 25:00", "2024-03-25 13:00 AM", "0000-00-00"]
)
def test_a_time_that_does_not_exist_is_unreadable(text, log):
    assert np.isnan(read(["2024-03-25", "2024-03-26", text], log).clock[2])


def test_offsets_are_kept_apart_from_the_clock(log):
    zones = {"Z": 0, " UTC": 0, "+02": 2, "-0330": -3.5, " GMT+5:45": 5.75}
    cells = [f"2024-03-25 18:05{zone}" for zone in zones]
    times = read([*cells, datetime(2024, 3, 25, 18, 5, tzinfo=timezone(timedelta(hours=9)))], log)
    assert (times.offset / 3600).tolist() == [*zones.values(), 9] and set(times.clock) == {EVENING}
    stamps = pytest.importorskip("pandas").Series(
        np.array(["2024-03-25T18:05", "2024-07-01", "NaT"], "M8[s]")
    )
    times = read(stamps.dt.tz_localize("Europe/Helsinki"), log)
    assert times.clock[0] == EVENING and (times.offset[:2] / 3600).tolist() == [2, 3]


@pytest.mark.parametrize(
    ("cells", "spelling", "expected"),
    [
        (["3/4/2024", "25/4/2024"], "", (2024, 4, 3)),
        (["3/4/2024", "4/25/2024"], "", (2024, 3, 4)),
        (["3/4/24", "25/4/24"], "", (2024, 4, 3)),
        (["4/4/2024"], "", (2024, 4, 4)),
        (["99/03/04", "98/01/25"], "", (1999, 3, 4)),
        (["3/4/2024"], "DMY", (2024, 4, 3)),
        (["3/4/2024 10:00"], "MM/dd/yyyy HH:mm", (2024, 3, 4, 10)),
        (["3/4/2024"], "day first", (2024, 4, 3)),
        (["3/4/2024"], "%m/%d/%Y", (2024, 3, 4)),
        ([130], "%H%M", (1970, 1, 1, 1, 30)),
        ([13.5], "hours", (1970, 1, 1, 13, 30)),
        ([45376.75], "excel", (2024, 3, 25, 18)),
        ([850], "years", (850, 1, 1)),
    ],
)
def test_the_order_comes_from_the_other_rows_or_from_the_format(cells, spelling, expected, log):
    assert read(cells, log, spelling).clock[0] == clock(*expected)


@pytest.mark.parametrize(
    ("cells", "spelling"),
    [
        (["3/4/2024", "5/6/2024", "1/1/2024"], ""),
        (["03.04.2024 10:00"], ""),
        (["3/4/2024", "25/4/2024", "4/25/2024"], ""),
        (["24-03-01", "24-03-25"], ""),
        ([45376, 45377], ""),
        ([3, 14, 23], ""),
        ([30, 930, 1200, 1845, 2010], ""),
        (["spring", "autumn", "2024-03-25"], ""),
        (["2024-03-25"], "%d/%m/%Y"),
        (["2024-03-25"], "%Q"),
        (["2024-03-25"], "soon"),
        (["2024-03-25"], "unix"),
    ],
)
def test_a_doubt_stops_the_run_and_names_the_format(cells, spelling, log):
    with pytest.raises(KdeError, match="TIME_FORMAT"):
        read(cells, log, spelling)


@pytest.mark.parametrize(
    ("years", "odd", "count", "is_suspect"),
    [
        ((2015, 2020), (1900, 1, 1), 150, True),
        ((1990, 2020), (1970, 1, 1, 1), 3, True),
        ((2016, 2017), (9999, 12, 31), 1, True),
        ((2016, 2017), (2106, 5, 3), 1, True),
        ((2016, 2017), (1980, 5, 3), 30, False),
        ((2016, 2017), (2019, 5, 3), 1, False),
        ((1960, 1990), (1970, 1, 1), 9, False),
        ((1902, 2020), (1900, 1, 1), 1, False),
    ],
)
def test_only_dates_far_from_the_rest_are_suspect(years, odd, count, is_suspect):
    rest = np.random.default_rng(0).uniform(*(clock(year, 1, 2) for year in years), 200)
    marked = are_suspect(np.append(rest, [clock(*odd)] * count))
    assert marked.tolist() == [False] * 200 + [is_suspect] * count
