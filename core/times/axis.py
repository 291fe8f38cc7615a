"""The line, or the circle, on which times are compared."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model.arrays import Array
from ..model.feedback import Feedback
from ..model.messages import KdeError, Message
from ..model.units import DAY, YEAR
from .calendar import CYCLE_START, PERIODS, as_datetimes, iso_texts, phases, years_of
from .reading import Times, read_moment

_HEAPED, _FEWEST_HEAPED = 0.12, 8  # a share, and a number, of the events
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(frozen=True)
class Axis:
    """`offset` is that from UTC of the one clock to which all times are set, if they have any."""

    kind: str
    cycle: str
    offset: float | None

    @classmethod
    def of(cls, times: Times, cycle: str, feedback: Feedback) -> Axis:
        cycle, stated = _cycle_for(times, cycle, feedback), times.offset[~np.isnan(times.offset)]
        _warn_of_coarse_times(times.clock, cycle, feedback)
        if len(stated) == 0:
            return cls(times.kind, cycle, None)
        offsets, counts = np.unique(stated, return_counts=True)
        offset = float(offsets[counts.argmax()])
        if cycle != "none":
            if not offsets.any():
                feedback.info(Message("The times are in UTC, and the cycle follows that clock."))
            return cls(times.kind, cycle, None)
        if bare := len(times.offset) - len(stated):
            feedback.warn(
                Message(
                    "Times with no offset from UTC: {count}. They are given that of most others.",
                    count=bare,
                )
            )
        return cls(times.kind, cycle, offset)

    @property
    def period(self) -> float | None:
        return PERIODS.get(self.cycle)

    def clock(self, times: Times) -> Array:
        if self.offset is None:
            return times.clock
        return times.clock + np.nan_to_num(self.offset - times.offset)

    def positions(self, clock: Array) -> Array:
        """In seconds. Years that were given as such are all of one length."""
        if self.period:
            return phases(clock, self.cycle)
        return years_of(clock) * YEAR if self.kind == "year" else clock

    def limits(
        self, start: Any, end: Any, events: tuple[float, float], feedback: Feedback
    ) -> tuple[float, float]:
        """The clock at the first band, and the latest for the last. A blank one is automatic."""
        first, last = (self._moment(*each, feedback) for each in ((start, "START"), (end, "END")))
        if not (period := self.period):
            first, last = (
                own if given is None else given for given, own in zip((first, last), events)
            )
            if last < first:
                raise KdeError(
                    "The first band would be at {start}, after the last at {end}. Check START "
                    "and END.",
                    start=self.names(np.array([first]))[0],
                    end=self.names(np.array([last]))[0],
                )
            return first, last
        if (first, last) != (None, None):
            feedback.warn(
                Message(
                    "In a cycle, START and END only place the bands. Events of every date count."
                )
            )
        begin, stop = (
            float(self.positions(np.array([CYCLE_START if at is None else at]))[0])
            for at in (first, last)
        )
        is_whole = last is None or (first is not None and last - first >= period)
        length = period - 0.01 if is_whole else (stop - begin) % period
        return CYCLE_START + begin, CYCLE_START + begin + length

    def names(self, clock: Array) -> list[str]:
        """ISO times. In a cycle, they leave out what does not repeat."""
        if not self.period:
            return iso_texts(clock, self.offset)
        into = self.positions(clock)
        texts = iso_texts(CYCLE_START + into, None)
        times = [text[11:].removesuffix(":00" * (not (into % 60).any())) for text in texts]
        if self.kind != "date":  # a bare "Mon" would seem to stand for all of Monday
            times = [time or "00:00" for time in times]
        if self.cycle == "day":
            return times
        if self.cycle == "week":
            return [f"{_WEEKDAYS[int(at // DAY)]} {time}".strip() for at, time in zip(into, times)]
        return [f"{text[5:10]} {time}".strip() for text, time in zip(texts, times)]

    def _moment(self, value: Any, name: str, feedback: Feedback) -> float | None:
        if value is None or (isinstance(value, str) and not value.strip()):
            return None
        moment = read_moment(value, name, feedback)
        if moment.kind == "clock" and self.cycle != "day":
            raise KdeError("{name} needs a date. Write it like 2024-03-31T18:30.", name=name)
        if self.offset is None and not np.isnan(moment.offset[0]):
            feedback.warn(
                Message("The offset of {name} is not used, as the times have none.", name=name)
            )
        return float(self.clock(moment)[0])


def _warn_of_coarse_times(clock: Array, cycle: str, feedback: Feedback) -> None:
    """Records that lack the hour, or the day, are stored at midnight or on the first."""
    if cycle == "day":
        stand_ins = clock % DAY == 0
        moment = Message("midnight")
    elif cycle != "none":
        days = as_datetimes(clock).astype("M8[D]")
        stand_ins, moment = days == days.astype("M8[M]"), Message("the first of a month")
    else:
        return
    if stand_ins.sum() >= _FEWEST_HEAPED and stand_ins.mean() > _HEAPED:
        feedback.warn(
            Message(
                "{count} of the times are at {moment}. If that stands for an unknown time, it "
                "makes a false peak in the cycle: filter those rows out.",
                count=int(stand_ins.sum()),
                moment=moment,
            )
        )


def _cycle_for(times: Times, cycle: str, feedback: Feedback) -> str:
    if times.kind == "clock" and cycle == "none":
        feedback.info(Message("The times have no dates, so they are mapped by time of day."))
        return "day"
    allowed = {"clock": ("day",), "year": ("none",), "date": ("none", "week", "year")}
    if cycle not in allowed.get(times.kind, [cycle]):
        kinds = {
            "clock": Message("times of day"),
            "year": Message("years"),
            "date": Message("dates"),
        }
        raise KdeError(
            "The times are only {kind}, which do not tell their place in this CYCLE. Choose "
            "another cycle, or another field.",
            kind=kinds[times.kind],
        )
    return cycle
