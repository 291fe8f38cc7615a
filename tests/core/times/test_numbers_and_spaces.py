"""Times that are bare numbers, oddly spaced, or just past a limit."""

import numpy as np
import pytest
from support.log import Log

from kernel_density.core import KdeError
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.model.messages import Cancelled
from kernel_density.core.times import calendar, order, reading, spelling, steps
from kernel_density.core.times.placeholders import are_suspect

DAY, YEAR = 86_400, 365.25 * 86_400


def read(*cells, word="", feedback=QUIET):
    return reading.read_times(list(cells), len(cells), word, feedback)[0]


def parts(*texts):
    return spelling.parts_of(texts, lambda: None)


@pytest.mark.parametrize("odd", [" 10:30", "10:30 ", "10:30  am", "a|b"])
def test_one_odd_text_changes_no_other(odd):
    found = parts("09:15", odd, "11:45").time
    np.testing.assert_array_equal(found, [33_300, np.nan if "|" in odd else 37_800, 42_300])


def test_texts_of_one_shape_and_of_several_are_read_alike_and_a_very_long_one_is_not():
    assert parts("9:15", "10:30").time.tolist() == [33_300, 37_800]
    assert parts("09:15", "10:30").time.tolist() == [33_300, 37_800]
    np.testing.assert_array_equal(
        parts("1 may 2020", "1 may" + "x" * 70 + " 2020").day, [1, np.nan]
    )


def test_an_hour_alone_has_no_minutes_and_a_zone_is_within_14_hours_either_way():
    assert parts("9 pm").time.tolist() == [21 * 3600]
    np.testing.assert_array_equal(parts("10:30-14:00", "10:30-14:30").offset, [-14 * 3600, np.nan])


def test_the_usual_number_is_the_median_of_those_that_are_set():
    assert read(0, 2019, 2020).kind == "year"
    assert read(1990, 1.6e9, 1.7e9, 1.71e9, 1.72e9).kind == "moment"
    assert read(5, 1.6e9, 1.7e9).kind == "moment"
    with pytest.raises(KdeError, match="numbers such as 0,"):
        read(0, 0)


def test_a_one_among_years_makes_them_doubtful_and_a_zero_does_not():
    assert read(0, 2019, 2020, 2021).kind == "year"
    with pytest.raises(KdeError, match="could mean many things"):
        read(1, 2019, 2020, 2021)


def test_a_column_is_of_numbers_only_if_most_rows_are():
    assert reading._numbers([2020, "x", "y"], np.array([3, 1, 1])) is not None
    assert reading._numbers([2020, "x", "y"], np.array([2, 2, 1])) is None


def test_reading_by_a_pattern_can_be_cancelled_at_once():
    with pytest.raises(Cancelled):
        read("1.3.2020", word="%d.%m.%Y", feedback=Log(cancel_at=0))


def test_a_date_that_only_one_order_can_read_is_no_disagreement(log):
    readings = {"dmy": np.array([1.0, 2, 3]), "mdy": np.array([np.nan, 2, 3])}
    assert (
        order.detected_order(readings, ["13/1", "2/2", "3/3"], np.array([1, 50, 50]), log) == "dmy"
    )
    assert not log.warnings


def test_two_remote_dates_at_an_end_are_too_many_to_be_mistakes():
    days = 18_000 * DAY + np.arange(20) * DAY
    for sign in (1, -1):
        far = days[0] + sign * (30 * YEAR + np.arange(2) * DAY)
        assert [are_suspect(np.append(days, far[:count])).sum() for count in (1, 2)] == [1, 0]


def test_a_zone_is_written_with_its_sign():
    assert [calendar.iso_texts(np.zeros(1), each)[0][-6:] for each in (19_800, -12_600)] == [
        "+05:30",
        "-03:30",
    ]


def test_the_step_that_is_advised_gives_few_enough_bands():
    with pytest.raises(KdeError, match=r"step of 1\.1 days"):
        steps.require_few_steps(999.5 * DAY, 0.5 * DAY, "days", DAY)
