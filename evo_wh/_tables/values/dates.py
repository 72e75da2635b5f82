"""Dates as exports spell them. Only the order of day, month and a short year can be in doubt."""

from __future__ import annotations

import calendar
import datetime as dt
import re
import unicodedata
from functools import lru_cache

_TIME = re.compile(
    r"(?:[,\s]+|T)(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?[\s\u00a0\u202f]*(?:([ap])\.? ?m\.?)?\s*"
    r"(?:z|utc|gmt|uhr|([+-]\d\d):?(\d\d)?)?$",
    re.IGNORECASE | re.ASCII,
)
_STAMP = re.compile(r"((?:19|20|99)[0-9]{6})[T ]?([0-9]{2})([0-9]{2})([0-9]{2})Z?")
_MONTH_NAMES = (  # English, German, French and Spanish, without accents
    "january januar janner janvier enero",
    "february februar fevrier febrero",
    "march marz maerz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet juill julio",
    "august aout agosto",
    "september septembre septiembre setiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_MONTHS = {
    name[:end]: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split() for end in (3, 4, None)
}
del _MONTHS["jui"]  # juin or juillet
_WEEKDAY = re.compile(
    r"mo|di|mi|do|fr|sa|so|(mon|tue|wed|thu|fri|sat|sun|die|mit|do[nm]|fre|sam|son|lun|mar|mer|jeu|ven|dim|mie|jue|vie|sab)[a-z]*"
)
_FILLERS = {"de", "del", "of", "den", "le"}
_SPREADSHEET_EPOCH = calendar.timegm((1899, 12, 30, 0, 0, 0))
_LAST_SERIAL = "2958465"  # 9999-12-31, which stands for never
_EARLIEST_SHORT_YEAR = 20  # after a month alone; 03/12 could be a day
DAY = 86_400


def read_date(text: str, order: str, year_first: bool = False) -> int | None:
    """Seconds since 1970, or None.

    `order` is `dmy` or `mdy`, and matters only where the year comes last. A year of two digits comes last
    unless `year_first`.
    """
    if serial := re.fullmatch(rf"([2-7][0-9]{{4}}|{_LAST_SERIAL})(?:[.,]([0-9]+))?", text):  # a count of days
        return _SPREADSHEET_EPOCH + round(float(f"{serial[1]}.{serial[2] or 0}") * DAY)
    if stamp := _STAMP.fullmatch(text):
        text = "{} {}:{}:{}".format(*stamp.groups())
    time = _TIME.search(text)
    day = _read_day(text[: time.start()] if time else text, order, year_first)
    if day is None or time is None:
        return day
    hour, minute, second, half_of_day, shift, shift_minutes = time.groups("0")
    hours = int(hour)
    if half_of_day in "aA":
        hours %= 12
    elif half_of_day in "pP":
        hours = hours % 12 + 12
    if hours > 24 or int(minute) > 59 or int(second) > 60:
        return None
    zone = int(shift) * 3600 + int(shift_minutes) * 60 * (-1 if shift.startswith("-") else 1)
    return day + hours * 3600 + int(minute) * 60 + int(second) - zone


def read_month(text: str, year_first: bool = False) -> int | None:
    """The last day of a month that is given alone, such as 03/2027 or Mar-27, in seconds since 1970."""
    words = [text[:4], text[4:]] if re.fullmatch(r"20[1-9][0-9]{3}", text) and not year_first else _words(text)
    if len(words) != 2 or re.fullmatch(r"[0-9]{4}[.,][1]", text):  # as a number, 2027.10 is saved as 2027.1
        return None
    leads = re.fullmatch("[0-9]{4}", words[0]) or (year_first and words[0].isdigit() and len(words[1]) < 4)
    year, month = words if leads else words[::-1]
    number = _MONTHS.get(month) or (int(month) if re.fullmatch("[0-9]{1,2}", month) else 0)
    if re.fullmatch("[0-9]{2}", year) and int(year) >= _EARLIEST_SHORT_YEAR:
        year = f"20{year}"
    if not re.fullmatch(r"(19|20|99)[0-9]{2}", year) or not 1 <= number <= 12:
        return None
    return _seconds(int(year), number, calendar.monthrange(int(year), number)[1])


def is_no_date(text: str) -> bool:
    """Whether this is how a system writes an empty date, such as SAP's 00000000 or 00.00.0000."""
    return re.fullmatch(r"0[0\s./:-]*", text) is not None


def names_its_month(text: str) -> bool:
    return any(word in _MONTHS for word in _words(text))


def without_time(text: str) -> str:
    return _TIME.sub("", text)


def _words(text: str) -> list[str]:
    letters = "".join(each for each in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(each))
    words = re.findall(r"[0-9]+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b", "", letters))
    return [word for word in words if word not in _FILLERS]


@lru_cache(maxsize=20_000)
def _read_day(text: str, order: str, year_first: bool) -> int | None:
    if re.fullmatch(r"(19|20)[0-9]{6}|9999[0-9]{4}", text) or (year_first and re.fullmatch("[0-9]{6}", text)):
        text = f"{text[:-4]}-{text[-4:-2]}-{text[-2:]}"
    words = _words(text)
    if len(words) == 4:
        words = [word for at, word in enumerate(words) if at not in (0, 3) or not _WEEKDAY.fullmatch(word)]
    numbers = [word for word in words if word.isascii() and word.isdigit() and len(word) <= 4]
    named = [_MONTHS[word] for word in words if word in _MONTHS]
    if len(words) != 3 or len(numbers) + len(named) != 3 or len(named) > 1:
        return None
    leads = len(numbers[0]) == 4 or (year_first and len(numbers[-1]) < 4 and words[0] == numbers[0])
    year, rest = (numbers[0], numbers[1:]) if leads else (numbers[-1], numbers[:-1])
    if len(year) not in (2, 4):
        return None
    if named:
        month, day = named[0], int(rest[0])
    elif leads or order == "mdy":
        month, day = map(int, rest)
    else:
        day, month = map(int, rest)
    return _seconds(_full_year(year), month, day)


def _full_year(digits: str) -> int:
    """Two digits stand for a year from 1969 to 2068, as in POSIX."""
    year = int(digits)
    if len(digits) == 4:
        return year
    return year + (2000 if year < 69 else 1900)


def _seconds(year: int, month: int, day: int) -> int | None:
    try:
        return calendar.timegm(dt.date(year, month, day).timetuple())
    except ValueError:
        return None


def day_of(text: str) -> str | None:
    """The day of a date or timestamp as it is written, such as `3.4.25` of `3.4.25 08:01`. None for any other text."""
    packed = re.fullmatch(r"([0-9]{8})[T ]?[0-9]{6}Z?", text)  # 20250303080100
    serial = re.fullmatch(r"([0-9]{5})[.,][0-9]+", text)  # a spreadsheet's count of days
    match = packed or serial
    day = match[1] if match else without_time(text)
    return day if any(read_date(day, order) is not None for order in ("dmy", "mdy")) else None
