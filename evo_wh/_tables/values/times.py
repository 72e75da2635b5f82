"""Times as people write them: of the day, with a date, as a duration, or as a bare number."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence

from evo_wh._tables.files.grids import Duration
from evo_wh._tables.values.date_columns import parse_dates
from evo_wh._tables.values.dates import is_no_date
from evo_wh._tables.values.number_columns import parse_numbers
from evo_wh._tables.values.parsed import Objection, Parsed

Time = float | dt.time | dt.date | dt.datetime | dt.timedelta

_CLOCK = re.compile(
    r"(?P<hour>\d{1,3})"
    r"(?:(?:[:.]| ?h ?)(?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?|(?=h|\s*uhr|\s*[ap]))"
    r"\s*(?:(?P<half>[ap])\.? ?(?:m\.?)?|h|hrs|uhr)?"
    r"\s*(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<zone_hours>[01]?\d):?(?P<zone_minutes>[0-5]\d)?)?",
    re.IGNORECASE,
)
_AFTER_DATE = re.compile(r"(?i),?\s+(?:(?:at|um|à|-)\s+)?|(?<=\d)[T,]")
_NUMBER = re.compile(r"(?i)([+-]?[.,]?\d(?:[\d.,'\s]*\d)?(?:e[+-]?\d+)?)\s*(?:s|secs?|seconds?)?")
_DAYS = re.compile(r"(?:([+-]?\d{1,4}) days?,? \+?)?(\d{1,2}):(\d\d):(\d\d(?:\.\d+)?)")  # as Python and pandas print it
_ISO_DURATION = re.compile(r"P(?:(\d{1,4})D)?T(?=\d)(?:(\d{1,5})H)?(?:(\d{1,5})M)?(?:(\d{1,7}(?:\.\d+)?)S)?")
_PACKED_CLOCK = re.compile(r"([01]?\d|2[0-4])([0-5]\d)([0-5]\d)?")
_PACKED_DATE = re.compile(r"((?:19|20|99)\d{6})(?:[T ]?(\d\d)(\d\d)(\d\d)?(Z?))?")
_DOTTED_DATE = re.compile(r"\d{1,4}\.\s?\d{1,2}\.\s?(\d\d|\d{4})(\s.*)?")
_NO_TIME = re.compile(r"(?i)n/a|nan|nat|null|none|-+")
_NAMED = {"noon": "12:00", "midday": "12:00", "midnight": "00:00"}
#: The days that spreadsheets, pandas and databases give to a time that has none.
_NO_DAYS = {dt.date(1899, 12, 30), dt.date(1899, 12, 31), dt.date(1900, 1, 1), dt.date(1904, 1, 1), dt.date(1970, 1, 1)}
_EPOCH = dt.datetime(1970, 1, 1)
_MOST_SECONDS = 1e11


def parse_times(
    texts: Sequence[str], date_order: str | None, decimal: str | None, delimiter: str | None
) -> Parsed[Time | None]:
    """The times in one file's distinct texts. One that stands for no time gives None."""
    parsed = Parsed[Time | None]()
    numbers: dict[str, str] = {}
    dated: dict[str, tuple[str, dt.time | dt.timedelta | None]] = {}
    time: dt.time | dt.timedelta | None
    for text in texts:
        if _is_empty(text):
            parsed.values[text] = None
        elif number := _number_in(text):
            numbers[text] = number
        elif (time := _read_duration(text)) is not None or (time := _read_clock(text)) is not None:
            parsed.values[text] = time
        else:
            dated[text] = _split(text)
    if not _add_packed_clocks(parsed, list(numbers)):
        _add_numbers(parsed, numbers, decimal, delimiter)
    _add_dates(parsed, dated, date_order)
    return parsed


def _is_empty(text: str) -> bool:
    """Zeros stand for no date, but `0` and `00:00:00` are times."""
    is_zero_date = is_no_date(text) and (text == "0" * 8 or re.match(r"0+[./-]0+[./-]0", text) is not None)
    return not text or is_zero_date or _NO_TIME.fullmatch(text) is not None


def _number_in(text: str) -> str | None:
    number = _NUMBER.fullmatch(text)
    if number is None or _PACKED_DATE.fullmatch(text) or _DOTTED_DATE.fullmatch(text):
        return None
    return text if number[1] == text else number[1]  # a text knows whether it came as a number


def _read_duration(text: str) -> dt.timedelta | None:
    match = _ISO_DURATION.fullmatch(text)
    if isinstance(text, Duration) or "day" in text:
        match = _DAYS.fullmatch(text)
    if match is None:
        return None
    days, hours, minutes, seconds = map(float, match.groups("0"))
    return dt.timedelta(days=days, hours=hours, minutes=minutes, seconds=round(seconds, 3))


def _read_clock(text: str) -> dt.time | dt.timedelta | None:
    """A time of day. From 24:00 on, it is the time since midnight."""
    clock = _CLOCK.fullmatch(_NAMED.get(text.lower(), text))
    if clock is None:
        return None
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    second = round(float((clock["second"] or "0").replace(",", ".")), 3)  # a spreadsheet's 14:19:59.999999
    half = (clock["half"] or "").lower()
    if minute > 59 or second > 60 or (half == "a" and hour > 12) or (half == "p" and hour > 23):
        return None
    if half:
        hour = hour % 12 + (12 if half == "p" else 0)
    since_midnight = dt.timedelta(hours=hour, minutes=minute, seconds=second)
    zone = _zone(clock)
    if since_midnight.days:
        return since_midnight if zone is None else None
    return (_EPOCH + since_midnight).time().replace(tzinfo=zone)


def _zone(clock: re.Match[str]) -> dt.timezone | None:
    if not clock["sign"]:
        return dt.UTC if clock["utc"] else None
    ahead = dt.timedelta(hours=int(clock["zone_hours"]), minutes=int(clock["zone_minutes"] or 0))
    return dt.timezone(ahead if clock["sign"] == "+" else -ahead)


def _split(text: str) -> tuple[str, dt.time | dt.timedelta | None]:
    """What should be a date, and the time of day that follows it, if one does."""
    if packed := _PACKED_DATE.fullmatch(text):
        if packed[2] is None:
            return text, None
        text = "{} {}:{}:{}{}".format(*packed.groups("00"))
    for gap in _AFTER_DATE.finditer(text[:80]):
        clock = _read_clock(text[gap.end() :])
        if clock is not None:
            return text[: gap.start()], clock
    return text, None


def _add_packed_clocks(parsed: Parsed[Time | None], texts: Sequence[str]) -> bool:
    """Read numbers such as 0930 and 143000 as times of day, if a leading zero shows that they count nothing."""
    padded = next((text for text in texts if re.fullmatch(r"0\d{3}|0\d{5}", text)), None)
    matches = [match for match in map(_PACKED_CLOCK.fullmatch, texts) if match]
    if padded is None or len(matches) < len(texts):
        return False
    for match in matches:
        parsed.values[match[0]] = _read_clock(":".join(match.groups("00")))
    parsed.notices.append(
        f"{padded} was read as {padded[:2]}:{padded[2:4]}, and the other numbers alike. "
        "If they are seconds, write them without leading zeros."
    )
    return True


def _add_numbers(
    parsed: Parsed[Time | None], numbers: dict[str, str], decimal: str | None, delimiter: str | None
) -> None:
    found, _ = parse_numbers(list(numbers.values()), decimal, delimiter, "", whole=False)
    parsed.notices += found.notices
    for text, number in numbers.items():
        if number in found.doubts:
            parsed.doubts[text] = found.doubts[number]
        if number in found.values and abs(found.values[number]) < _MOST_SECONDS:
            parsed.values[text] = found.values[number]
        else:
            parsed.faults[text] = _no_time(text)


def _add_dates(
    parsed: Parsed[Time | None], dated: dict[str, tuple[str, dt.time | dt.timedelta | None]], date_order: str | None
) -> None:
    first_with = {date: text for text, (date, _) in reversed(dated.items())}
    dates = [date for date in reversed(first_with) if ":" not in date and not re.fullmatch(r"\d{5,7}([.,]\d+)?", date)]
    found = parse_dates(dates, date_order, months=False)
    parsed.notices += found.notices
    parsed.doubts |= {first_with[date]: doubt for date, doubt in found.doubts.items()}
    days = {date: (_EPOCH + dt.timedelta(seconds=seconds)).date() for date, seconds in found.values.items()}
    has_clocks = any(isinstance(time, dt.time) for time in parsed.values.values())
    has_clocks |= any(clock is not None and days.get(date) in _NO_DAYS for date, clock in dated.values())
    for text, (date, clock) in dated.items():
        day, fault = days.get(date), found.faults.get(date)
        if day is None:
            parsed.faults[text] = fault if fault and fault.mends else _no_time(text)
        elif day.year == dt.MAXYEAR:  # which stands for never
            parsed.values[text] = None
        elif day in _NO_DAYS:  # alone, it is midnight among times of day, and otherwise an empty date
            parsed.values[text] = dt.time() if clock is None and has_clocks else clock
        elif isinstance(clock, dt.timedelta):
            parsed.values[text] = dt.datetime.combine(day, dt.time()) + clock
        else:
            parsed.values[text] = day if clock is None else dt.datetime.combine(day, clock)


def _no_time(text: str) -> Objection:
    return Objection(f"'{text[:40]}' is not a time. Write one such as 14:30, 2:30 PM or 2025-03-31 14:30, or seconds.")
