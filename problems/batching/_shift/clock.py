"""Seconds from the start of the shift, as a clock shows them and in words."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from evo_wh import figure

MINUTE, HOUR, DAY = 60, 3600, 86_400
_MOST_DAYS = 500_000  # from the start, within which there is a calendar


@dataclass(frozen=True)
class Clock:
    """When the shift starts.

    Attributes:
        start: In seconds after midnight. None where times are plain numbers.
        date: The day, if that is known.
    """

    start: float | None = None
    date: dt.date | None = None

    def columns(self, seconds: Mapping[str, Iterable[float]]) -> dict[str, list[str]]:
        """For columns of seconds such as `end`, further ones such as `end_clock`. There are none without a clock."""
        if self.start is None:
            return {}
        return {f"{name}_clock": list(map(self._stamp, column)) for name, column in seconds.items()}

    def words(self, seconds: float) -> str:
        """For a reader: `14:30` or `02:15:30 +1 day`, and `5,400 s` where times are plain numbers."""
        if not math.isfinite(seconds):
            return ""
        if self.start is None:
            return f"{figure(seconds)} s"
        days, time = self._day_and_time(seconds)
        return time.removesuffix(":00") + _days_on(days)

    def _stamp(self, seconds: float) -> str:
        """`2025-03-31 14:30:00` or, without a date, `14:30:00` and `02:15:00 +1 day`."""
        days, time = self._day_and_time(seconds)
        if self.date is not None and abs(days) < _MOST_DAYS:
            return f"{self.date + dt.timedelta(days)} {time}"
        return time + _days_on(days)

    def _day_and_time(self, seconds: float) -> tuple[int, str]:
        days, rest = divmod(round((self.start or 0) + seconds), DAY)
        return days, f"{rest // HOUR:02}:{rest % HOUR // MINUTE:02}:{rest % MINUTE:02}"


def duration(seconds: float) -> str:
    """`45 s`, `12 min 5 s` or `3 h 20 min`."""
    if seconds < MINUTE:
        return f"{seconds:.3g} s"
    whole = round(seconds)
    if whole < HOUR:
        return f"{whole // MINUTE} min {whole % MINUTE} s".removesuffix(" 0 s")
    hours, minutes = divmod(round(seconds / MINUTE), 60)
    return f"{hours:,} h {minutes} min".removesuffix(" 0 min")


def _days_on(days: int) -> str:
    if not days:
        return ""
    return f" {days:+} day" if abs(days) == 1 else f" {days:+} days"
