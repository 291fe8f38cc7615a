"""The steps that time adds: which rows have a time, its radius, and each band's weights."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model.arrays import Array, span
from ..model.checks import optional_length, require_choice
from ..model.feedback import Feedback
from ..model.kernels import Kernel
from ..model.line_kernel import LineKernel
from ..model.messages import KdeError, Message, percent
from ..model.options import CYCLES, TIME_CORRECTIONS
from ..model.units import DAY, SECONDS, YEAR
from ..radius.spread import SILVERMAN, thumb_scale
from ..raster.stack import Bands
from ..samples.rows import Rows
from ..samples.samples import Samples
from ..times.axis import Axis
from ..times.calendar import CYCLE_START, PERIODS, as_datetimes, iso_texts
from ..times.placeholders import are_suspect
from ..times.reading import Times, read_times
from ..times.steps import duration, require_few_steps, round_step, step_times
from .step1_check import Request
from .step2_place import Scene

_FINEST = {"year": YEAR, "date": DAY}  # that the times can tell apart
_LEAST_SHARE = 0.05  # of a kernel centred outside the events' period
_NOTABLE = 0.1
_MOST_TURNS = 100  # of a cycle, within one kernel's reach


@dataclass(frozen=True)
class Timing:
    """The caller's options. `radius` and `step` are seconds, or None for automatic."""

    radius: float | None
    step: float | None
    unit: str
    start: Any
    end: Any
    correction: str
    cycle: str

    @classmethod
    def of(
        cls, radius: Any, step: Any, unit: str, start: Any, end: Any, correction: str, cycle: str
    ) -> Timing:
        require_choice(unit, SECONDS, "time_unit")
        require_choice(correction, TIME_CORRECTIONS, "time_correction")
        require_choice(cycle, CYCLES, "cycle")
        radius = _seconds(radius, unit, Message("The time radius"))
        step = _seconds(step, unit, Message("The time step"))
        return cls(radius, step, unit, start, end, correction, cycle)

    def show(self, seconds: float) -> Message:
        return duration(seconds / SECONDS[self.unit], self.unit)


@dataclass(frozen=True)
class Timeline:
    """The samples' places on an axis of seconds, in order, and the bands' places on it.

    divisors: each band's share of its kernel that lies within the events' period.
    """

    order: Array
    positions: Array
    kernel: LineKernel
    cycle: str
    at: Array
    divisors: Array
    bands: Bands

    def samples_at(self, band: int, samples: Samples, seconds: float | None) -> Samples:
        """Weighted per so many seconds; with None, by a kernel that peaks at 1."""
        at, reach, period = (
            self.at[band],
            self.kernel.reach * (1 + 1e-9),
            PERIODS.get(self.cycle, 0),
        )
        turns = np.ceil(reach / period) if period else 0
        heights = np.zeros(len(self.positions))
        for centre in at + np.arange(-turns, turns + 1) * period:
            near = slice(*np.searchsorted(self.positions, [centre - reach, centre + reach + 1e-6]))
            heights[near] += self.kernel.density(self.positions[near] - centre)
        seconds = seconds or self.kernel.radius * self.kernel.kernel.line_area()
        kept = np.flatnonzero(heights)
        some = samples.take(self.order[kept])
        return Samples(
            some.xy, some.weights * heights[kept] * (seconds / self.divisors[band]), some.radii
        )


def drop_untimed(rows: Rows, cells: Any, spelling: str, request: Request) -> Times:
    """Returns the time of every feature."""
    times, is_empty = read_times(cells, rows.count, spelling, request.feedback)
    rows.drop(is_empty[rows.owner], Message("the time is empty"))
    rows.drop(np.isnan(times.clock)[rows.owner], Message("the time cannot be read"))
    if request.suspect_rows == "skip" and times.kind != "clock":
        clock = times.clock[rows.owner]
        if (suspect := are_suspect(clock)).any():
            reason = Message(
                "a date far from all the others, such as {date} (SUSPECT_ROWS 1 keeps such rows)",
                date=iso_texts(clock[suspect][:1] // DAY * DAY)[0],
            )
            rows.drop(suspect, reason)
    return times


def lay_out_time(
    times: Times, rows: Rows, scene: Scene, timing: Timing, request: Request
) -> Timeline:
    feedback, kernel = request.feedback, Kernel(request.kernel.name, decay=request.kernel.decay)
    axis = Axis.of(times.take(rows.owner), timing.cycle, feedback)
    clock = axis.clock(times.take(rows.owner))
    positions = axis.positions(axis.clock(times.take(scene.owners)))
    radius = timing.radius or _automatic_radius(
        positions, scene.samples, axis, kernel, timing, feedback
    )
    line, period = LineKernel(kernel, radius), axis.period
    if period and line.reach > _MOST_TURNS * period:
        raise KdeError("The time radius is far longer than the cycle. Use a shorter one.")
    start, end = axis.limits(timing.start, timing.end, span(clock), feedback)
    step = timing.step or round_step(end - start, radius, _FINEST.get(times.kind, 0), period)
    require_few_steps(end - start, step, timing.unit, SECONDS[timing.unit])
    edges = step_times(start, end, step, by_months=timing.unit == "years" or not timing.step)
    at, names, stamps = (
        axis.positions(edges[:-1]),
        axis.names(edges[:-1]),
        as_datetimes(edges - (axis.offset or 0)),
    )
    labels = stamps[:-1] - as_datetimes(np.array(CYCLE_START)) if period else stamps[:-1]
    bands = Bands("time", names, labels, stamps)
    feedback.info(
        Message(
            "Time radius: {radius}. Bands: {count}, from {first} to {last}, {step} apart.",
            radius=timing.show(radius),
            count=len(at),
            first=bands.names[0],
            last=bands.names[-1],
            step=timing.show(step),
        )
    )
    if len(at) > 1 and step > 1.001 * kernel.quartic_radius(radius, 1):
        feedback.warn(
            Message(
                "The time step is longer than the time radius, so events between the bands count "
                "little or not at all. Use a shorter step, or a longer radius."
            )
        )
    divisors = np.ones(len(at))
    if timing.correction == "normalise" and not period:
        divisors = _shares(at, axis.positions(np.array(span(clock))), line, feedback)
        if np.ptp(clock) and (excess := _excess_at_the_ends(line, times.kind)) > _NOTABLE:
            feedback.warn(
                Message(
                    "The time radius spans few of the dates or years in which the events are "
                    "recorded, so the time correction makes the first and last bands about "
                    "{excess} too high. Use a longer time radius, or do not compare those bands.",
                    excess=percent(float(f"{excess:.2g}")),
                )
            )
    order = np.argsort(positions, kind="stable")
    return Timeline(order, positions[order], line, axis.cycle, at, divisors, bands)


def _seconds(length: Any, unit: str, what: Message) -> float | None:
    if isinstance(length, np.timedelta64):
        length = length / np.timedelta64(1, "s") / SECONDS[unit]
    elif isinstance(length, datetime.timedelta):
        length = length.total_seconds() / SECONDS[unit]
    return (optional_length(length, what) or 0) * SECONDS[unit] or None


def _automatic_radius(
    positions: Array,
    samples: Samples,
    axis: Axis,
    kernel: Kernel,
    timing: Timing,
    feedback: Feedback,
) -> float:
    weights = np.abs(samples.weights)
    if period := axis.period:  # cut the circle open opposite its mean
        angles = 2 * np.pi / period * positions
        mean = np.arctan2(np.sum(weights * np.sin(angles)), np.sum(weights * np.cos(angles))) / (
            2 * np.pi
        )
        positions = (positions + (0.5 - mean) * period) % period
    radius = SILVERMAN * thumb_scale(positions, weights) * kernel.radius_per_sigma(1)
    if radius < 1e-3:
        raise KdeError(
            "All the events are at one time, so no time radius follows from them. Set one."
        )
    least = _FINEST.get(axis.kind, 0) / kernel.quartic_radius(1, 1)
    if radius < least:
        feedback.info(
            Message(
                "Silverman's rule gives {radius}, which is finer than the times are recorded.",
                radius=timing.show(radius),
            )
        )
    return max(radius, least)


def _excess_at_the_ends(kernel: LineKernel, kind: str) -> float:
    """The first date's events are a whole day's, yet they all stand at the period's very end."""
    if kind not in _FINEST:
        return 0.0
    return float(min(kernel.density(np.zeros(1))[0] * _FINEST[kind], 1))


def _shares(at: Array, period: Array, kernel: LineKernel, feedback: Feedback) -> Array:
    first, last = period
    if first == last:
        feedback.warn(
            Message("All the events are at one time, so there is no period to correct for.")
        )
        return np.ones(len(at))
    shares, outside = kernel.mass(last - at) - kernel.mass(first - at), (at < first) | (at > last)
    if outside.any():
        feedback.warn(
            Message(
                "Bands before the first event or after the last: {count}. The time correction "
                "takes that time as unobserved, and extrapolates into it.",
                count=int(outside.sum()),
            )
        )
    return np.where(
        outside, np.maximum(shares, _LEAST_SHARE * shares.max() or 1), shares.clip(1e-300)
    )
