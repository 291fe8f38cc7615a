"""Times of day and zones as they are spelled, and the limits of each."""

import numpy as np
import pytest
from support import spy

from kernel_density.core import KdeError
from kernel_density.core.model.feedback import QUIET
from kernel_density.core.times import reading, spelling, steps
from kernel_density.core.times.placeholders import are_suspect

DAY, YEAR = 86_400, 365.25 * 86_400


def parts(*texts):
    return spelling.parts_of(texts, lambda: None)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("10:30", 37_800),
        ("10:30:01.25", 37_801.25),
        ("10:30:01,5", 37_801.5),
        ("23:59:60", DAY),
        ("24:00:00", DAY),
        ("24:00:01", np.nan),
        ("24:01", np.nan),
        ("10:30:61", np.nan),
        ("10:30+14:00", 37_800),
        ("10:30+14:30", np.nan),
        ("10:30-15:00", np.nan),
    ],
)
def test_seconds_since_midnight(text, seconds):
    assert parts(text).time == pytest.approx([seconds], nan_ok=True)


@pytest.mark.parametrize(
    "odd", ["2024-03-02  10:30", " 2024-03-02 10:30", "2024-03-02\t10:30", "２０２４-03-02 10:30"]
)
def test_odd_spaces_and_digits_among_plain_ones(odd):
    assert parts("2024-03-01 10:30", odd).day.tolist() == [1, 2]


def test_texts_of_several_shapes_keep_their_rows_across_chunks(monkeypatch):
    monkeypatch.setattr(spelling, "_CHUNK", 2)
    found = parts("2024-03-01", "2 Mar 2024", "a|b", "2024-03-04", "Mar 5, 2024")
    assert found.day == pytest.approx([1, 2, np.nan, 4, 5], nan_ok=True)


def test_only_a_pattern_without_separators_restores_leading_zeros():
    found, _ = reading.read_times(["930", "5"], 2, "%H%M", QUIET)
    assert found.clock.tolist() == [34_200, 300]
    with pytest.raises(KdeError, match="cannot be read"):
        reading.read_times(["5"], 1, "0%H", QUIET)


def test_reading_by_a_pattern_can_be_cancelled_but_does_not_ask_for_each_row(monkeypatch):
    asked = spy.calls(monkeypatch, reading, "checkpoint")
    reading.read_times([f"{n}h" for n in range(20)], 20, "%Hh", QUIET)
    assert len(asked) == 1


def test_a_year_alone_begins_on_its_first_day():
    assert reading.read_times(["1971年"], 1, "", QUIET)[0].clock.tolist() == [365 * DAY]


@pytest.mark.parametrize(("years", "is_suspect"), [(1, False), (1.2, True), (3, True)])
def test_a_placeholder_is_over_a_year_from_the_only_other_day(years, is_suspect):
    assert are_suspect(np.array([0, years * YEAR])).tolist() == [is_suspect, False]


def test_a_span_too_long_for_any_round_step_takes_the_longest():
    assert steps.round_step(1e6 * YEAR, 1, 1, None) == pytest.approx(1000 * YEAR, rel=1e-3)


def test_one_day_is_singular():
    assert [str(steps.duration(n, "days")) for n in (1, 2)] == ["1 day", "2 days"]
