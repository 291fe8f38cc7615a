"""The calendar against Python's own, and each guess about times on either side of its limit."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from support.log import Log

from kernel_density.core import KdeError
from kernel_density.core.model.units import DAY, YEAR
from kernel_density.core.times import calendar, spelling, steps
from kernel_density.core.times.axis import Axis
from kernel_density.core.times.placeholders import are_suspect
from kernel_density.core.times.reading import Times, read_times


def clock(*texts):
    return np.array(
        [
            (datetime.fromisoformat(each) - datetime(1970, 1, 1)) / timedelta(seconds=1)
            for each in texts
        ]
    )


def read(cells, pattern="", log=None):
    return read_times(cells, len(cells), pattern, log or Log())[0]


def test_the_calendar():
    assert calendar.years_of(clock("2023-07-02T12:00", "2024-07-02")).tolist() == [2023.5, 2024.5]
    later = calendar.months_later(clock("2024-01-31T06:00")[0], np.array([1, 2]))
    assert later.tolist() == clock("2024-02-29T06:00", "2024-03-31T06:00").tolist()
    assert np.isnan(calendar.midnights(np.array([0, 1, 9999, 10_000]), 1, 1)).tolist() == [
        True,
        False,
        False,
        True,
    ]
    days = clock(
        "2024-02-27",
        "2024-02-28T12:00",
        "2024-02-29T12:00",
        "2024-03-01",
        "2023-03-01",
        "2100-03-01",
    )
    assert (calendar.phases(days, "year") / DAY).tolist() == [57, 58.25, 58.75, 59, 59, 59]
    texts = [calendar.iso_texts(np.zeros(1), offset)[0][19:] for offset in (0, -12_600, 20_700)]
    assert texts == ["Z", "-03:30", "+05:45"]


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("2024-03-04T22:00", "2024-03-05T03:00", (22, 27)),
        ("2024-03-04T06:00", "2024-03-06T03:00", (6, 30)),
        ("2024-03-04T06:00", None, (6, 30)),
        (None, "2024-03-04T09:00", (0, 9)),
        (None, None, (0, 24)),
    ],
)
def test_in_a_cycle_the_limits_only_place_the_bands(start, end, hours, log):
    found = np.subtract(
        Axis("moment", "day", None).limits(start, end, (0, 1), log), calendar.CYCLE_START
    )
    assert found == pytest.approx(np.multiply(hours, 3600), abs=0.011)
    assert ("only place the bands" in log.warned) == bool(start or end)


def test_seconds_are_named_only_if_some_band_has_them():
    axis = Axis("moment", "day", None)
    assert axis.names(np.array([60.0, 120])) == ["00:01", "00:02"]
    assert axis.names(np.array([60.0, 90])) == ["00:01:00", "00:01:30"]


@pytest.mark.parametrize(
    ("offset", "start"),
    [(None, "2024-03-04T06:00Z"), (None, "2024-03-04"), (0.0, "2024-03-04T06:00Z")],
)
def test_an_offset_in_a_limit_is_warned_of_if_the_times_have_none(offset, start, log):
    Axis("moment", "none", offset).limits(start, None, (0, 2e9), log)
    assert ("offset of START is not used" in log.warned) == (offset is None and start.endswith("Z"))


def test_what_is_said_of_offsets_and_of_times_without_dates():
    def said(offsets, cycle, kind="moment"):
        log = Log()
        axis = Axis.of(
            Times(np.full(len(offsets), 77.0), np.array(offsets, float), kind), cycle, log
        )
        return axis.cycle, log.text

    assert "in UTC" in said([0, 0], "day")[1] and said([0, 3600], "day") == ("day", "")
    assert "no offset from UTC: 1." in said([np.nan, 3600, 3600], "none")[1]
    assert said([np.nan], "none", "clock")[0] == "day"


@pytest.mark.parametrize(
    ("cycle", "heap", "word"),
    [
        ("day", "2024-03-05", "midnight"),
        ("week", "2024-03-01T09:00", "first of a month"),
        ("none", "2024-03-01", None),
    ],
)
@pytest.mark.parametrize(
    ("heaped", "others", "is_heap"), [(8, 58, True), (8, 59, False), (7, 1, False)]
)
def test_a_heap_is_eight_times_and_an_eighth_of_all(
    cycle, heap, word, heaped, others, is_heap, log
):
    times = clock(*[heap] * heaped, *["2024-03-09T10:30"] * others)
    Axis.of(Times(times, np.full(len(times), np.nan), "moment"), cycle, log)
    assert len(log.warnings) == (is_heap and word is not None) and all(
        word in each for each in log.warnings
    )


@pytest.mark.parametrize(
    ("days", "clear"),
    [([0, 10, 20], 1.1 * 365.25), (range(0, 2001, 40), 500), ([0, 10, 210], 1000)],
)
@pytest.mark.parametrize("way", [1, -1])
def test_a_placeholder_is_clear_of_the_rest_by_a_year_a_quarter_of_their_span_and_five_gaps(
    days, clear, way
):
    origin = clock("2000-01-01")[0]
    for by, is_suspect in ((0.98, False), (1.02, True)):
        rest = origin + way * (np.array(days) + round(by * clear)) * DAY
        assert are_suspect(np.append(rest, origin)).tolist() == [False] * len(rest) + [is_suspect]
    assert not are_suspect(np.full(3, origin)).any()


@pytest.mark.parametrize(("span", "limit"), [(0.1, 5), (2, 20)])
@pytest.mark.parametrize(("count", "few"), [(20, 1), (300, 3)])
def test_a_remote_date_is_ten_spans_and_five_years_away_and_one_in_a_hundred(
    span, limit, count, few
):
    rest = 1.6e9 + np.resize([0, span * YEAR], count)
    for by, strays, found in ((0.98, 1, 0), (1.02, few, few), (1.02, few + 1, 0)):
        for far in (rest.max() + by * limit * YEAR, rest.min() - by * limit * YEAR):
            assert are_suspect(np.append(rest[strays:], [far] * strays)).sum() == found


@pytest.mark.parametrize(
    ("number", "kind"),
    [
        (999, None),
        (1000, "years"),
        (2100, "years"),
        (2101, None),
        (0.9e8, None),
        (1.5e8, "unix"),
        (1.95e9, None),
        (0.9e11, None),
        (1.5e11, "unixms"),
        (1.95e12, None),
    ],
)
def test_what_a_bare_number_can_only_be(number, kind, log):
    if kind is None:
        with pytest.raises(KdeError, match="could mean many things"):
            read([number, 0])
    else:
        found = read([number, number, 0], log=log)
        assert f"format: {kind}." in log.text and np.isnan(found.offset[0]) == (kind == "years")


def test_years_may_have_one_odd_row_in_twenty_besides_their_placeholders():
    assert read([2020] * 10 + [2021] * 10 + [830] + [0, 9999] * 3).kind == "year"
    with pytest.raises(KdeError, match="could mean many things"):
        read([2020] * 9 + [2021] * 9 + [830] + [0, 9999] * 3)


def test_numbers_outside_their_format_are_no_times():
    assert np.isnan(read([-1, 0, 0.5, 24, 24.5], "hours").clock).tolist() == [
        True,
        False,
        False,
        False,
        True,
    ]
    assert np.isnan(read([0.5, 1, 5, 9999, 10_000], "years").clock).tolist() == [
        True,
        False,
        False,
        False,
        True,
    ]
    assert np.isnan(read([-1e11, 0, 5, 1e12], "unix").clock).tolist() == [True, False, False, True]
    found = read([45_000 + 0.0004 / DAY, 45_001], "excel")
    assert found.kind == "date" and np.isnan(found.offset).all()


def test_half_of_the_times_may_be_unreadable():
    assert np.isnan(read(["2024-03-01", "soon", None]).clock).tolist() == [False, True, True]
    with pytest.raises(KdeError, match="such as “soon”"):
        read(["2024-03-01", "soon", "later"])


def test_a_pattern_names_each_part_once_and_one_of_years_gives_years():
    for pattern in ("%Y %Y", "%Y %Q"):
        with pytest.raises(KdeError, match="no pattern"):
            read(["2024 2024"], pattern)
    assert [read(["in 24"], pattern).kind for pattern in ("in %y", "in %d")] == ["year", "date"]


def test_a_year_alone_is_a_time_only_among_years():
    months = read(["2024-03", "4/2024", "2024"])
    assert (
        months.kind == "date"
        and months.clock[:2].tolist() == clock("2024-03-01", "2024-04-01").tolist()
    )
    assert np.isnan(months.clock[2]) and np.isnan(read(["13/4/2024", "14/4/2024", "2024"]).clock[2])
    years = ["2024年", "2023年", "2022年"]
    assert read([*years, "x"]).kind == "year"
    mixed = read([*years, "2024-03-01"])
    assert mixed.kind == "date" and not np.isnan(mixed.clock).any()


def test_messages_about_the_order_of_a_date_quote_the_dates_that_show_it(log):
    with pytest.raises(KdeError, match="as “13/4/2024” and “4/13/2024”"):
        read(["1/1/2024", *["13/4/2024"] * 49, "4/13/2024"])
    assert (
        np.isnan(read([*["13/4/2024"] * 50, "4/13/2024"], log=log).clock).sum() == 1
        and not log.warnings
    )
    read([*["3/4/2024"] * 11, "13/4/2024"], log=log)
    assert "such as “13/4/2024”, tell the day" in log.warned
    with pytest.raises(KdeError, match="such as “3/4/2024”, the order"):
        read(["1/1/2024", "3/4/2024"])


@pytest.mark.parametrize(
    ("step", "by_months", "last"),
    [
        (YEAR / 4, True, "2024-10-15"),
        (YEAR / 4, False, "2024-10-14T22:30"),
        (91.25 * DAY, True, "2024-10-14T18:00"),
    ],
)
def test_steps_go_one_beyond_the_end_and_whole_months_follow_the_calendar(step, by_months, last):
    found = steps.step_times(*clock("2024-01-15", "2024-07-16"), step, by_months)
    assert len(found) == 4 and found[-1] == clock(last)[0]
    assert steps.step_times(0, 6, 2, True).tolist() == [0, 2, 4, 6, 8]


def test_too_many_steps_are_refused_with_one_of_two_digits_that_fits():
    span = 12.34 * DAY * (steps.MOST_BANDS - 1)
    with pytest.raises(KdeError, match=f"makes {int(span / DAY) + 1:,} bands.* step of 13 days"):
        steps.require_few_steps(span, DAY, "days", DAY)
    steps.require_few_steps(span, 12.34 * DAY, "days", DAY)


def test_a_round_step_is_at_most_half_the_radius_and_divides_the_cycle():
    assert [steps.round_step(90 * DAY, radius * DAY, 0, None) / DAY for radius in (2, 3.9, 4)] == [
        1,
        1,
        2,
    ]
    assert steps.round_step(7 * DAY, 99 * DAY, DAY, 7 * DAY) == DAY


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("23:59:60", DAY),
        ("24:00", DAY),
        ("24:00:01", np.nan),
        ("24:01", np.nan),
        ("10:60", np.nan),
        ("10:00:61", np.nan),
        ("01:02:03.25", 3723.25),
        ("01:00-14:00", 3600),
        ("01:00-14:30", np.nan),
    ],
)
def test_a_time_of_day_exists_up_to_midnight_and_fourteen_hours_from_utc(
    text, seconds, monkeypatch
):
    monkeypatch.setattr(spelling, "_CHUNK", 2)
    found = read(
        ["1970-01-01 05:00", "1970-01-01  06:00", "1970-01-01 07:00", f"1970-01-01 {text}"]
    ).clock
    np.testing.assert_array_equal(found, [18_000, 21_600, 25_200, seconds])
