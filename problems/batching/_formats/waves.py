"""Waves: the sets of order lines that never share a cart."""

from __future__ import annotations

import re
from collections import Counter
from typing import Literal

import numpy as np

from evo_wh import Inputs, Ints, counted, day_of
from evo_wh.problems._orders import OrderLines, fitting, numbered

WaveBy = Literal["day", "value"]
#: Unused headers that may hold dates.
DATED = re.compile(r"(?i)date|datum|fecha|created|erstellt|angelegt|créé|creado|^(er|au|wa|lf)dat")
_NEARLY_ALL = 0.8  # of the orders
_MOST_DEPARTURES = 24  # in a day; more times than that are unlikely to be a timetable
_FEW_ORDERS = 10  # below which it is no surprise if each has its own wave


def read_waves(lines: OrderLines, wave_by: WaveBy | None, inputs: Inputs) -> tuple[list[str], Ints]:
    """The names of the waves, and each line's wave."""
    records = lines.records
    if "wave" not in records:
        _tell_of_days(lines, inputs)
        return [], np.zeros(len(records), np.int64)
    values = _wave_cells(lines, inputs)
    title = records.title("wave")
    if wave_by == "value":
        return numbered(values)
    day = {value: day_of(value) for value in set(values)}
    days = [day[value] or value for value in values]
    if wave_by == "day":
        for at, value in enumerate(values):
            if day[value] is None:
                raise records.error(at, "wave", f"'{value[:40]}' is not a date. Mend it, or give --wave-by value.")
        return numbered(days)

    daily = f"Each day of '{title}' is one wave, whatever the time of day."
    remedy = "For a wave at each time, give --wave-by value."
    if title == records.title("date"):
        dates = [day[value] or value if ":" in value else value for value in values]
        if dates != values:
            inputs.notice(f"{daily} {remedy}")
            return numbered(dates)
    alone = _share_alone(lines.order, values)
    times_a_day = max(Counter(day.values()).values())
    is_timed = None not in day.values() and times_a_day > 1
    if is_timed and alone >= _NEARLY_ALL:
        inputs.corrected("a wave column in which orders have their own times makes daily waves")
        inputs.notice(f"{daily} Nearly every order has a time of its own. {remedy}")
        return numbered(days)
    if is_timed and (alone >= 0.5 or times_a_day > _MOST_DEPARTURES):
        inputs.notice(
            f"Each of the {len(day):,} times in '{title}' is a wave of its own. "
            "For daily waves, give --wave-by day; to keep these, --wave-by value."
        )
    elif alone >= _NEARLY_ALL and len(lines.order_names) >= _FEW_ORDERS:
        inputs.notice(
            f"Nearly every order has its own value of '{title}', and so shares no cart. "
            "Give --wave a column that orders share or, if this is meant, give --wave-by value."
        )
    return numbered(values)


def _wave_cells(lines: OrderLines, inputs: Inputs) -> list[str]:
    """The wave column. An empty cell takes the value of its order's other lines, if they agree."""
    records = lines.records
    cells = records.text("wave", blank=True)
    if "" not in cells:
        return cells
    orders = lines.order.tolist()
    stated: dict[int, set[str]] = {order: set() for order in orders}
    for order, cell in zip(orders, cells, strict=True):
        if cell:
            stated[order].add(cell)
    for at, order in enumerate(orders):
        if not cells[at] and len(stated[order]) != 1:
            raise records.error(at, "wave", "the cell is empty. Fill it in, or remove the row.")
    empty = counted(cells.count(""), "line")
    inputs.notice(f"'{records.title('wave')}' is empty on {empty}, and is taken from the rest of each order.")
    return [cell or min(stated[order]) for order, cell in zip(orders, cells, strict=True)]


def _share_alone(orders: Ints, values: list[str]) -> float:
    """The share of the orders that have no value in common with another."""
    pairs = set(zip(orders.tolist(), values, strict=True))
    orders_with = Counter(value for _, value in pairs)
    everyone = {order for order, _ in pairs}
    sharing = {order for order, value in pairs if orders_with[value] > 1}
    return len(everyone - sharing) / len(everyone)


def _tell_of_days(lines: OrderLines, inputs: Inputs) -> None:
    records = lines.records
    spans = {}
    if "date" in records:
        dates = records.convert("date", lambda text: day_of(text) or text, blank=True)
        spans[records.title("date")] = set(dates) - {""}
    else:
        for header, cells in fitting(lines.unused, DATED).items():
            spans[header] = set(filter(None, map(day_of, set(cells))))
    for title, days in spans.items():
        if len(days) > 1:
            inputs.notice(
                f"The orders span {counted(len(days), 'day')}, which may share a cart. "
                f"To keep them apart, give --wave '{title}'."
            )
