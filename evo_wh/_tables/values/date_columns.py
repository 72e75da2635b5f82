"""A column of dates, under the one order of day, month and year that reads them all."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

from evo_wh._tables.values.dates import names_its_month, read_date, read_month
from evo_wh._tables.values.parsed import Objection, Parsed

_YEAR_FIRST = {"date_order": "ymd"}
_SHORT_YEAR = re.compile(r"[0-9]{2}\D+[0-9]{1,2}\D+[0-9]{2}(?![0-9])")


def parse_dates(texts: Sequence[str], date_order: str | None, months: bool) -> Parsed[int]:
    """The seconds since 1970 of distinct, filled texts. With `months`, a month alone stands for its last day."""
    year_first = date_order == "ymd"
    orders = [date_order] if date_order and not year_first else ["dmy", "mdy"]
    readings = [_read(texts, order, year_first) for order in orders]
    fullest = max(readings, key=len)
    parsed = Parsed(dict(fullest))
    if readings[0].keys() == readings[-1].keys() and readings[0] != readings[-1]:
        text = next(text for text, value in readings[0].items() if value != readings[-1][text])
        parsed.doubts[text] = _day_or_month(text, year_first)
    elif date_order is None:
        _weigh_short_years(parsed)
    unread = [text for text in texts if text not in parsed.values]
    if months:
        _add_months(parsed, unread, year_first)
    for text in unread:
        if text not in parsed.values:
            parsed.faults[text] = _no_date(text, year_first)
    return parsed


def _read(texts: Sequence[str], order: str, year_first: bool) -> Mapping[str, int]:
    values = {text: read_date(text, order, year_first) for text in texts}
    return {text: value for text, value in values.items() if value is not None}


def _day_or_month(text: str, year_first: bool) -> Objection:
    doubt = f"in {text}, the day or the month could come first."
    if year_first:
        return Objection(f"{doubt} --date-order ymd does not settle that. Write dates such as 2024-03-31.")
    mends = [{"date_order": "dmy"}, {"date_order": "mdy"}]
    remedy = "Give --date-order dmy or --date-order mdy"
    if _SHORT_YEAR.match(text) and read_date(text, "dmy", year_first=True) is not None:
        return Objection(f"{doubt} {remedy}, or --date-order ymd if the year does.", [*mends, _YEAR_FIRST])
    return Objection(f"{doubt} {remedy}.", mends)


def _weigh_short_years(parsed: Parsed[int]) -> None:
    """A short year is taken to come last. Say so if it could come first in every date that has one."""
    short = [text for text in parsed.values if _SHORT_YEAR.match(text) and not names_its_month(text)]
    otherwise = _read(short, "dmy", year_first=True)
    text = next((text for text, value in otherwise.items() if value != parsed.values[text]), None)
    if text and len(otherwise) == len(short):
        order = "dmy" if all(read_date(each, "dmy") == parsed.values[each] for each in short) else "mdy"
        parsed.notices.append(
            f"{text} was read as {_day(parsed.values[text])}, but could be {_day(otherwise[text])}. "
            f"If the year comes first, give --date-order ymd; if not, --date-order {order}."
        )


def _add_months(parsed: Parsed[int], texts: Sequence[str], year_first: bool) -> None:
    values = {text: read_month(text, year_first) for text in texts}
    months = {text: value for text, value in values.items() if value is not None}
    if months:
        text = next(iter(months))
        parsed.notices.append(f"a month alone was read as its last day, such as {text} as {_day(months[text])}.")
    parsed.values |= months


def _no_date(text: str, year_first: bool) -> Objection:
    if not year_first and read_date(text, "dmy") is None and read_date(text, "dmy", year_first=True) is not None:
        message = f"'{text[:40]}' is not a date, unless the year comes first. If it does, give --date-order ymd."
        return Objection(message, [_YEAR_FIRST])
    return Objection(f"'{text[:40]}' is not a date. Write one such as 2024-03-31.")


def _day(seconds: int) -> str:
    return str(np.datetime64(seconds, "s").astype("datetime64[D]"))
