"""An order history, split into the orders to plan from and the latest ones, which are held back."""

from __future__ import annotations

import re
from typing import Annotated, Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from evo_wh import Column, InputError, Inputs, Ints, Setting
from evo_wh.problems._orders.headers import DATE
from evo_wh.problems._orders.lines import OrderLines
from evo_wh.problems._orders.packed import Orders

TestShare = Annotated[
    float, Setting("Share of the latest orders that is held back to judge the plan.", min=0, max=0.99)
]
Current = Annotated[Any, Setting("Today's plan, to start from and to compare with.")]


class History(NamedTuple):
    """`judged` are the held-back orders or, if there are none, the planning ones. Both are in file order.

    `by_age` lists the planning orders from the oldest on.
    """

    planning: Orders
    judged: Orders
    held_back: bool
    by_age: Ints


def split(lines: OrderLines, test_share: float, inputs: Inputs) -> History:
    """Hold back the latest orders: by date where there is one, else by their place in the files."""
    count = len(lines.order_names)
    quantities = csr_array((lines.quantity, (lines.order, lines.sku)), shape=(count, len(lines.sku_names)))
    every = Orders.of(quantities)
    held_back = held_back_count(count, test_share, inputs)
    if not held_back:
        return History(every, every, False, np.arange(count))
    by_age = oldest_first(lines, inputs)
    older, latest = by_age[:-held_back], by_age[-held_back:]
    planning = np.sort(older)
    return History(every.pick(planning), every.pick(np.sort(latest)), True, np.searchsorted(planning, older))


def held_back_count(orders: int, test_share: float, inputs: Inputs) -> int:
    """How many of so many orders are held back."""
    held_back = min(round(orders * test_share), orders - 1)
    if test_share and not held_back:
        inputs.notice("There are too few orders to hold any back, so the plan is judged on those it was made from.")
    return held_back


def oldest_first(
    lines: OrderLines, inputs: Inputs, guess: str = "the last orders in the input are held back as the latest"
) -> Ints:
    """The orders from the oldest on. Without dates they stay as in the files, and a notice states the `guess`."""
    as_in_files = np.arange(len(lines.order_names))
    if "date" not in lines.records:
        if not _count_from_one(lines.order_names):
            inputs.notice(
                f"There is no date column, so {guess}. "
                "If it does not run from old to new, name the dates with --column date=HEADER, or sort it."
            )
        return as_in_files
    try:
        return np.argsort(_order_dates(lines), kind="stable")
    except InputError as error:
        if inputs.has(Column(DATE.name, DATE.aliases)):
            raise
        # The header is only a fallback, and the file is sound without that column.
        inputs.notice(f"The dates of '{lines.records.title('date')}' are not used, so {guess}. {error}")
        return as_in_files


def _order_dates(lines: OrderLines) -> Ints:
    """The first date of each order. One of its lines is enough to give it."""
    of_line = lines.records.dates("date", blank=True)
    is_dated = ~np.isnat(of_line)
    no_date = np.iinfo(np.int64).max
    dates = np.full(len(lines.order_names), no_date)
    np.minimum.at(dates, lines.order[is_dated], of_line[is_dated].astype(np.int64))
    undated = np.flatnonzero(dates[lines.order] == no_date)
    if len(undated):
        raise lines.records.error(int(undated[0]), "date", "the cell is empty. Fill it in, or remove the row.")
    return dates


def _count_from_one(orders: list[str]) -> bool:
    """Whether the orders are numbered 1, 2, 3 and so on, which vouches for their sequence. Baskets are."""
    numbers = (re.sub(r"^\D*0*", "", order) for order in orders)
    return all(number == str(place) for place, number in enumerate(numbers, 1))
