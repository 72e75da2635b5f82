"""The times of the order lines, as seconds from the start of the shift."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evo_wh import Floats, InputError, Inputs, Records
from evo_wh.problems.batching._shift.clock import DAY, HOUR, Clock, duration

Time = float | dt.time | dt.date | dt.datetime | dt.timedelta

#: A time of day that is less than so long before the start has passed. An earlier one is on the next day.
_PAST = {"due": 6 * HOUR, "ready": 12 * HOUR}
_SPREADSHEET_EPOCH = dt.datetime(1899, 12, 30)
_NEAR_DAYS = 31


@dataclass(frozen=True)
class Start:
    """The start of the shift.

    Attributes:
        clock: Its time of day and its date, as far as they were given.
        zone: Its time zone, which is also that of each time that names none.
        number: Where times are plain numbers, the one at which it lies.
    """

    clock: Clock
    zone: dt.tzinfo | None = None
    number: float = 0.0


def read_start(text: str | None, times: Sequence[Time | None], inputs: Inputs) -> Start:
    """The start, from --shift-start. `times` are all those of the order lines."""
    given = 0.0 if text is None else inputs.time(text, "--shift-start")
    if isinstance(given, float):
        if given:
            inputs.notice(f"--shift-start {text} is a number, so it is taken off each time. For a clock, write 06:00.")
        return Start(Clock(), number=given)
    if isinstance(given, dt.timedelta):
        given = (dt.datetime.min + given % dt.timedelta(days=1)).time()
    elif not isinstance(given, dt.time | dt.datetime):
        inputs.notice(f"--shift-start {text} has no time of day, so the pickers begin at 00:00. If not, add the time.")
        given = dt.datetime.combine(given, dt.time())
    clock = Clock(_after_midnight(given), given.date() if isinstance(given, dt.datetime) else None)
    zoned = [time for time in times if isinstance(time, dt.time | dt.datetime) and time.tzinfo is not None]
    if given.tzinfo is not None or not zoned:
        return Start(clock, given.tzinfo)
    dated = [time for time in zoned if isinstance(time, dt.datetime) and time.date() >= (clock.date or dt.date.min)]
    zone = min(dated).tzinfo if dated else zoned[0].tzinfo
    inputs.notice(
        f"--shift-start has no time zone, and is taken to be in {zone}, as the order lines are. "
        f"If it is in another, add that, as in '{given.replace(tzinfo=None)}+01:00'."
    )
    return Start(clock, zone)


class TimeColumn:
    """Turns one column's times into seconds, and tells of each guess. `role` is `due` or `ready`."""

    def __init__(self, records: Records, name: str, role: str, times: Sequence[Time | None], inputs: Inputs) -> None:
        self.times = times
        self._records, self._name, self._role, self._inputs = records, name, role, inputs
        self._distinct = [time for time in dict.fromkeys(times) if time is not None]
        self._has_clock_times = any(isinstance(time, dt.time | dt.datetime) for time in self._distinct)
        self._told: set[str] = set()

    def seconds(self, start: Start) -> Floats:
        """Of each line, with NaN where it has no time."""
        self._tell_of_lookalikes()
        meant = self._numbers_as_meant(start)
        found = {time: self._seconds(meant.get(time, time), start) for time in self._distinct}
        if found and self._role == "due" and not -7 * DAY < min(found.values(), key=abs) < 7 * DAY:
            nearest = min(found.values(), key=abs)
            gap = f"{duration(abs(nearest))} or more {'before' if nearest < 0 else 'after'}"
            self._tell("far", f"every time is {gap} the start of the shift. Check --shift-start and --date-order.")
        return np.array([math.nan if time is None else found[time] for time in self.times])

    def _tell_of_lookalikes(self) -> None:
        """Some texts are valid times, and yet more often mean something else."""
        clocks = [time for time in self._distinct if isinstance(time, dt.time | dt.datetime)]
        behind = [-(time.utcoffset() or dt.timedelta()).total_seconds() for time in clocks]
        if clocks and all(_after_midnight(time) < hours for time, hours in zip(clocks, behind, strict=True)):
            example, side = clocks[0].isoformat(timespec="minutes"), "end" if self._role == "due" else "start"
            self._tell("window", f"{example} is read as a time with its zone. If it is a window, keep only its {side}.")
        if self._role != "due" or not clocks:
            return
        if all(isinstance(time, dt.datetime) and not _after_midnight(time) for time in clocks):
            self._tell("midnight", "every time is 00:00, the start of its day. For the end, write the dates alone.")
        if 0.0 in self._distinct:
            self._tell("zero", "0 is read as due at the start of the shift. For no due time, leave the cell empty.")

    def _seconds(self, time: Time, start: Start) -> float:
        if isinstance(time, float):
            return time - start.number
        if isinstance(time, dt.timedelta):
            return self._of_duration(time, start)
        begin, day = start.clock.start, start.clock.date
        if begin is None or (day is None and not isinstance(time, dt.time)):
            raise self._lacks_start(time, start)
        if isinstance(time, dt.time):
            return self._of_time_of_day(_after_midnight(time) + _behind(time, start), begin, start.clock)
        assert day is not None
        midnight = (dt.date(time.year, time.month, time.day) - day).days * DAY - begin
        if isinstance(time, dt.datetime):
            return midnight + _after_midnight(time) + _behind(time, start)
        return self._of_date(time, midnight)

    def _of_duration(self, time: dt.timedelta, start: Start) -> float:
        seconds, begin = time.total_seconds(), start.clock.start
        origin = "the start of the shift" if begin is None else "midnight"
        remedy = (
            "If it is a time of day, give --shift-start" if begin is None else "To count from the start, give seconds"
        )
        self._tell("duration", f"a duration such as {duration(abs(seconds))} is counted from {origin}. {remedy}.")
        if begin is None:
            return seconds
        return seconds - begin if time.days else self._of_time_of_day(seconds, begin, start.clock)

    def _of_time_of_day(self, after_midnight: float, begin: float, clock: Clock) -> float:
        seconds = after_midnight % DAY - begin
        shown = f"{clock.words(seconds)} is"
        remedy = "If not, write dates with the times."
        if seconds <= -_PAST[self._role]:
            self._tell("next day", f"{shown} taken to be on the next day, as the shift passes midnight. {remedy}")
            return seconds + DAY
        if seconds < 0 and self._role == "due":
            self._tell("past", f"{shown} taken to be before the shift starts, so that order is overdue. {remedy}")
        elif seconds < 0:
            self._tell("past", f"{shown} taken to be before the shift starts, and not on the next day. {remedy}")
        elif seconds > DAY - _PAST[self._role]:
            self._tell("same day", f"{shown} taken to be {duration(seconds)} after the start, not before it. {remedy}")
        return seconds

    def _of_date(self, date: dt.date, midnight: float) -> float:
        """Among dates with times, a date alone may be how a spreadsheet writes 00:00."""
        is_end = self._role == "due" and not (self._has_clock_times and midnight > 0)
        meaning = "the end of that day" if is_end else "00:00 on that day"
        self._tell(meaning, f"a date alone, such as {date}, is taken as {meaning}. If not, add the time of day.")
        return midnight + DAY if is_end else midnight

    def _numbers_as_meant(self, start: Start) -> dict[Time, Time]:
        """Numbers are seconds, but for a spreadsheet's times that have lost their format."""
        numbers = [time for time in self._distinct if isinstance(time, float)]
        example = next(filter(None, numbers), None)
        if example is None:
            return {}
        as_dates: dict[Time, Time] = {}
        first_day = None if start.clock.date is None else (start.clock.date - _SPREADSHEET_EPOCH.date()).days
        if first_day is not None and all(abs(number - first_day) < _NEAR_DAYS for number in numbers):
            moments = {number: _SPREADSHEET_EPOCH + dt.timedelta(seconds=round(number * DAY)) for number in numbers}
            as_dates = {number: moment if number % 1 else moment.date() for number, moment in moments.items()}
            self._has_clock_times |= any(number % 1 for number in numbers)
        elif start.clock.start is not None and _are_shares_of_a_day(numbers):
            as_dates = {number: (dt.datetime.min + dt.timedelta(0, round(number * DAY))).time() for number in numbers}
        if as_dates:
            self._tell("days", f"{example:.12g} was read as a spreadsheet's {as_dates[example]}, and not as seconds.")
        elif self._has_clock_times or _look_like_clock_times(numbers):
            self._tell(
                "seconds",
                f"numbers such as {example:.12g} are read as seconds from the start. "
                "If they are times of day, write them as 14:30, and give --shift-start.",
            )
        return as_dates

    def _lacks_start(self, time: dt.time | dt.date, start: Start) -> InputError:
        place = self._records.place(self.times.index(time), self._name) if time in self.times else self._records.source
        hour = "06:00" if start.clock.start is None else start.clock.words(0)
        if isinstance(time, dt.time):
            needed = f"is a time of day. Say when the pickers begin, as in --shift-start {hour}"
        else:
            needed = (
                f"has a date. Say on which day and when the pickers begin, as in --shift-start '{time:%Y-%m-%d} {hour}'"
            )
        return InputError(f"{place}: {time} {needed}.")

    def _tell(self, kind: str, message: str) -> None:
        """One notice for each kind of guess."""
        if kind not in self._told:
            self._told.add(kind)
            self._inputs.notice(f"{self._records.source}, column '{self._records.title(self._name)}': {message}")


def _after_midnight(time: dt.time | dt.datetime) -> float:
    return time.hour * HOUR + time.minute * 60 + time.second + time.microsecond / 1e6


def _behind(time: dt.time | dt.datetime, start: Start) -> float:
    """The seconds by which the clocks in a time's zone are behind those in the start's."""
    own = time.utcoffset()
    usual = None if start.zone is None else start.zone.utcoffset(None)
    return 0.0 if own is None or usual is None else (usual - own).total_seconds()


def _are_shares_of_a_day(numbers: Sequence[float]) -> bool:
    return all(0 <= number < 2 for number in numbers) and any(number % 1 for number in numbers)


def _look_like_clock_times(numbers: Sequence[float]) -> bool:
    """Whether all could be hours, such as 14.5 or a share of a day, or all like 1430, 143000 or a count of days."""
    given = [number for number in numbers if number]
    are_hours = all(0 < number <= 24 for number in given)
    have_minutes = all(number % 1 == 0 and number % 100 < 60 for number in given)
    are_packed = all(500 <= number <= 2400 for number in given) or all(
        50_000 <= number <= 240_000 and number // 100 % 100 < 60 for number in given
    )
    are_days = min(given) > 36_000 and max(given) - min(given) < _NEAR_DAYS and any(number % 1 for number in given)
    return are_hours or are_days or (have_minutes and are_packed)
