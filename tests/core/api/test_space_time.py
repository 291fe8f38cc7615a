"""Space-time density against its formula, and against sparr and spatstat."""

from datetime import timedelta

import numpy as np
import pytest
from support import brute, shared
from support.streams import UTM, towns

from kernel_density.core import Grid, KdeError, KdeWarning, Projection, Units, space_time_density

pytestmark = pytest.mark.filterwarnings("ignore::kernel_density.core.KdeWarning")
XY = towns(150, size=300)
START = np.datetime64("2024-01-01T00:00:00")
DAYS = np.random.default_rng(0).integers(0, 700 * 24, 150) / 24
TIMES = START + (DAYS * 86400).round().astype("m8[s]")
FLAT = {"crs": 32633, "radius": 150, "pixel_size": 40}


def along(days, radius, kernel="quartic"):
    shape = brute.SHAPES[kernel]
    return shape(np.abs(days) / radius) / (2 * brute.moment(shape, 0) * radius)


def test_one_event_peaks_as_the_formula_says():
    on_it = Projection(template=shared.one_cell(*UTM, 32633))
    settings = {"crs": 32633, "radius": 100, "projection": on_it}
    stack = space_time_density([UTM], ["2024-03-25"], time_radius=2, time_unit="hours", **settings)
    assert stack.values.item() == pytest.approx(3e6 / (np.pi * 100**2) * 15 / 32)
    assert (stack.names, stack.unit) == (["2024-03-25"], "per km² per hour")
    raw = space_time_density([UTM], [2024], time_radius=2, units=Units("raw"), **settings)
    assert raw.values.item() == pytest.approx(1)


@pytest.mark.parametrize("correction", ["none", "normalise"])
@pytest.mark.parametrize(
    ("kernel", "radius", "days"), [("gaussian", 300, 25), ("quartic", 800, 60)]
)
def test_montreal_agrees_with_sparr_and_spatstat(kernel, radius, days, correction):
    xy, dates = shared.points("montreal.gpkg", "accidents", "date")
    table = shared.table("montreal_spacetime.csv")
    (x, y), cell = (table["x"], table["y"]), 50
    grid = Grid(
        3797,
        x.min() - 25,
        y.max() + 25,
        cell,
        cell,
        *(int(np.ptp(at)) // cell + 1 for at in (x, y)),
    )
    stack = space_time_density(
        xy,
        dates,
        crs=3797,
        kernel=kernel,
        radius=radius,
        time_radius=days,
        time_step=20,
        time_correction=correction,
        projection=Projection("planar", template=grid),
        units=Units(area="m2"),
        tolerance=0,
    )
    row, column = np.rint(grid.locate(np.column_stack([x, y]))).astype(int)
    expected = table[f"exact_{kernel}_{'uniform' if correction == 'normalise' else 'none'}"]
    found = stack.values[(table["day"] // 20).astype(int), row, column]
    assert brute.error_of_peak(found, expected) < 1e-6
    assert stack.names[:2] == ["2016-01-05", "2016-01-25"] and len(stack) == 18


@pytest.mark.parametrize(
    ("cycle", "period", "radius", "step", "second"),
    [("day", 1, 0.2, 0.25, "06:00"), ("day", 1, 1.3, 0.5, "12:00"), ("week", 7, 2, 1, "Tue 00:00")],
)
def test_a_cycle_wraps_and_sums_over_its_turns(cycle, period, radius, step, second):
    stack = space_time_density(XY, TIMES, cycle=cycle, time_radius=radius, time_step=step, **FLAT)
    assert len(stack) == period / step and stack.names[1] == second
    turns, at = np.arange(-3, 4)[:, None] * period, brute.centres(stack.grid)
    for number, band in enumerate(stack.values):  # 2024 began on a Monday
        weights = along(DAYS % period - number * step + turns, radius).sum(axis=0)
        assert brute.error_of_peak(band, brute.density(at, XY, 150, weights)) < 1e-4


def test_a_cycle_follows_the_clock_as_written_and_the_calendar():
    def totals(times, **settings):
        stack = space_time_density(
            [UTM] * len(times), times, units=Units("count"), **FLAT, **settings
        )
        return dict(zip(stack.names, stack.values.sum(axis=(1, 2))))

    hourly = {"time_radius": 1, "time_step": 1, "time_unit": "hours"}
    for times in (["2024-01-01T23:50+09:00", "2024-06-01T23:50-05:00"], ["23:50", "11:50 pm"]):
        found = totals(times, cycle="day" if "T" in times[0] else "none", **hourly)
        assert found["00:00"] == pytest.approx(2 * along(1 / 6, 1), 0.01) and not found["01:00"]
    found = totals(
        ["2023-12-31", "2024-12-31", "2024-03-01"], cycle="year", time_radius=2, time_step=1
    )
    expected = along(np.array([0, 1, 0]), 2) * [2, 2, 1]
    assert [found[day] for day in ("12-31", "01-01", "03-01")] == pytest.approx(expected, 0.01)


def test_times_with_offsets_are_instants(log):
    times = [
        "2024-03-25T12:00+02:00",
        "2024-03-25T05:00-05:00",
        "2024-03-25T12:00",
        "2024-03-25T15:00+02",
    ]
    settings = {"time_radius": 1, "time_step": 3, "time_unit": "hours", "time_correction": "none"}
    stack = space_time_density(
        XY[:4], times, start="2024-03-25T10:00Z", feedback=log, **settings, **FLAT
    )
    assert stack.names == ["2024-03-25T12:00:00+02:00", "2024-03-25T15:00:00+02:00"]
    expected = brute.density(brute.centres(stack.grid), XY[:3], 150, 15 / 16)
    assert brute.error_of_peak(stack.values[0], expected) < 1e-4 and "no offset" in log.warned


def test_years_are_whole_steps_apart():
    years = 1990 + np.arange(150) % 30
    stack = space_time_density(XY, years, time_unit="years", time_radius=3, time_step=1, **FLAT)
    assert stack.names == [f"{year}-01-01" for year in range(1990, 2020)]
    expected = brute.density(brute.centres(stack.grid), XY, 150, along(years - 2001, 3))
    assert brute.error_of_peak(stack["2001-01-01"].values, expected) < 1e-4
    monthly = space_time_density(
        XY, TIMES, start="2024-01-31", time_step=1 / 12, time_unit="years", **FLAT
    )
    assert monthly.names[1:3] == ["2024-02-29", "2024-03-31"]


def test_the_automatic_radius_is_silvermans_and_the_step_is_round(log):
    stack = space_time_density(XY, TIMES, crs=32633)
    scale = min(DAYS.std(ddof=1), np.subtract(*np.percentile(DAYS, [75, 25])) / 1.349)
    assert stack.time_radius == pytest.approx(0.9 * scale * 150**-0.2 * 7**0.5)
    assert {name[8:] for name in stack.names} == {stack.names[0][8:]}  # a month apart
    late = START + ((DAYS / 700 - 0.5) * 4 * 3600).astype("m8[s]")
    around_midnight, at_noon = (
        space_time_density(XY, each, cycle="day", **FLAT) for each in (late, late + 43_200)
    )
    assert around_midnight.time_radius == pytest.approx(at_noon.time_radius)
    weekdays = np.resize(np.arange("2024-01-01", "2024-01-04", dtype="M8[D]"), 150)
    assert space_time_density(XY, weekdays, feedback=log, **FLAT).time_radius == pytest.approx(1)
    assert "finer than the times are recorded" in log.text


def test_rows_with_no_usable_time_are_counted(log):
    times = [None, "", "soon", "1900-01-01", *TIMES[4:].astype(str)]
    stack = space_time_density(XY, times, time_step=timedelta(weeks=9), feedback=log, **FLAT)
    assert stack.features_skipped == 4 and stack.names[0] == str(TIMES[4:].min())
    for said in ("2: the time is empty", "1: the time cannot be read", "1: a date far"):
        assert f"Skipped {said}" in log.warned
    assert space_time_density(XY, times, suspect_rows="keep", **FLAT).names[0][:4] == "1900"


@pytest.mark.parametrize(
    ("times", "settings", "advice"),
    [
        (TIMES, {"time_step": 0.5}, r"above the limit of 1,000. Use a step of 0.7\d? days"),
        (TIMES, {"time_step": 1, "pixel_size": 0.2}, "4 billion cells in all. Use a cell of"),
        (TIMES, {"start": "2030-01-01"}, "after the last"),
        (TIMES, {"end": "3/4/2024"}, "END is “3/4/2024”, which is no clear time"),
        (TIMES, {"start": "10:00"}, "START needs a date"),
        (TIMES, {"time_radius": -1}, "The time radius is -1"),
        (TIMES, {"cycle": "day", "time_radius": 999}, "longer than the cycle"),
        (TIMES[:9], {}, "one value for each"),
        (TIMES.astype("M8[D]"), {"cycle": "day"}, "only dates"),
        (["10:00"] * 150, {"cycle": "week"}, "only times of day"),
        ([2024] * 150, {}, "at one time"),
    ],
)
def test_what_cannot_be_mapped_is_refused_at_once(times, settings, advice):
    with pytest.raises(KdeError, match=advice):
        space_time_density(XY, times, **{**FLAT, **settings})


def test_a_stack_gains_the_dimension_time():
    pytest.importorskip("xarray")
    stack = space_time_density(XY, TIMES, start="2024-06-01", time_step=100, **FLAT)
    array = stack.to_xarray()
    assert array.dims == ("time", "y", "x")
    np.testing.assert_array_equal(array.sel(time="2024-09-09"), stack[1].values)


@pytest.mark.parametrize(
    ("times", "settings", "warning"),
    [
        ([2015 + n % 6 for n in range(150)], {"time_unit": "years", "time_radius": 2}, "47% too"),
        (["2024-03-05"] * 75 + ["2024-03-05 8:30"] * 75, {"cycle": "day"}, "75 of .* midnight"),
        ([f"2020-{1 + n % 12}" for n in range(150)], {"cycle": "week"}, "first of a month"),
        ([f"{1 + n % 12}/1/2024" for n in range(149)] + ["13/1/2024"], {}, "Only a few dates"),
        ([f"2024-07-{1 + n % 28}" for n in range(149)] + ["2024"], {}, "1: the time cannot be"),
        (TIMES, {"start": "2031-01-01", "end": "2031-02-01"}, "Check START and END"),
    ],
)
def test_times_that_would_mislead_are_warned_of(times, settings, warning):
    with pytest.warns(KdeWarning, match=warning):
        assert space_time_density(XY, times, **settings, **FLAT).values.min() == 0


def test_a_weekday_band_of_timed_events_says_that_it_is_at_midnight():
    stack = space_time_density(XY, TIMES, cycle="week", time_radius=1, time_step=1, **FLAT)
    assert stack.names[:2] == ["Mon 00:00", "Tue 00:00"]


def test_evening_clock_numbers_are_not_taken_for_years():
    with pytest.raises(KdeError, match="could mean many things"):
        space_time_density(XY, [1800 + 100 * (n % 6) for n in range(150)], **FLAT)
