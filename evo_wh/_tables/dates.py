"""Dates as exports spell them. Only the order of day and month can be in doubt."""

from __future__ import annotations

import calendar
import datetime as dt
import re
from functools import lru_cache

_TIME = re.compile(
    r"(?:[,\s]+|T)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?\s*(?:z|utc|gmt|([+-]\d\d):?(\d\d)?)?$",
    re.IGNORECASE | re.ASCII,
)
_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:end]: number for number, name in enumerate(_NAMES.split(), 1) for end in (3, 4, None)}
_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_SPREADSHEET_EPOCH = calendar.timegm((1899, 12, 30, 0, 0, 0))
DAY = 86_400


def read_date(text: str, order: str) -> int | None:
    """Seconds since 1970, or None. `order` is `dmy` or `mdy`, and matters only where the year comes last."""
    if serial := re.fullmatch(r"([2-7][0-9]{4})(?:[.,]([0-9]+))?", text):  # a spreadsheet's count of days
        return _SPREADSHEET_EPOCH + round(float(f"{serial[1]}.{serial[2] or 0}") * DAY)
    time = _TIME.search(text)
    day = _read_day(text[: time.start()] if time else text, order)
    if day is None or time is None:
        return day
    hour, minute, second, _, shift, shift_minutes = time.groups("0")
    hours = int(hour) % 12 + 12 * (time[4] in "pP") if time[4] else int(hour)
    if hours > 24 or int(minute) > 59 or int(second) > 60:
        return None
    zone = int(shift) * 3600 + int(shift_minutes) * 60 * (-1 if shift.startswith("-") else 1)
    return day + hours * 3600 + int(minute) * 60 + int(second) - zone


def read_month(text: str) -> int | None:
    """The start of the last day of a month that is given alone, such as 03/2027, in seconds since 1970."""
    words = re.findall(r"[0-9]+|[^\W\d]+", text.lower())
    if len(words) != 2:
        return None
    year, month = words if re.fullmatch(r"(19|20)[0-9]{2}", words[0]) else words[::-1]
    number = _MONTHS.get(month) or (int(month) if re.fullmatch("[0-9]{1,2}", month) else 0)
    if not re.fullmatch(r"(19|20)[0-9]{2}", year) or not 1 <= number <= 12:
        return None
    return calendar.timegm((int(year), number, calendar.monthrange(int(year), number)[1], 0, 0, 0))


def without_time(text: str) -> str:
    return _TIME.sub("", text)


@lru_cache(maxsize=20_000)
def _read_day(text: str, order: str) -> int | None:
    text = _WEEKDAY.sub("", text.lower())
    if re.fullmatch(r"(19|20)[0-9]{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    words = re.findall(r"[0-9]+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    numbers = [word for word in words if word.isascii() and word.isdigit() and len(word) <= 4]
    named = [_MONTHS[word] for word in words if word in _MONTHS]
    if len(words) != 3 or len(numbers) + len(named) != 3 or len(named) > 1:
        return None
    year_first = len(numbers[0]) == 4
    year, rest = (numbers[0], numbers[1:]) if year_first else (numbers[-1], numbers[:-1])
    month, day = (named[0], rest[0]) if named else rest if year_first or order == "mdy" else rest[::-1]
    try:
        full_year = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 69 else 1900)
        return calendar.timegm(dt.date(full_year, int(month), int(day)).timetuple()) if len(year) % 2 == 0 else None
    except ValueError:
        return None
