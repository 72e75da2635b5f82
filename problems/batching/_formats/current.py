"""Today's carts. They are costed as they were walked, even where that is no plan which we could write."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from evo_wh import InputError, Inputs, Records, code_key, counted, day_of, some
from evo_wh.problems._orders import DATE, ORDER, QUANTITY, SKU, carry_orders_down, tell_of_twins
from evo_wh.problems.batching._formats.pickers import with_pickers
from evo_wh.problems.batching._formats.plans import BATCH, NO_BATCH, PART, batch_cells, detail, picker_columns
from evo_wh.problems.batching._model import Instance
from evo_wh.problems.batching._plans import Batches, violations


@dataclass(frozen=True)
class Today:
    """Today's carts.

    Attributes:
        batches: The nearest plan: each part goes with the cart of its first line.
        length: Of all tours, with each cart as it was really filled.
        tours: How many those are.
    """

    batches: Batches
    length: float
    tours: int


def read_current(instance: Instance, source: Any, inputs: Inputs) -> Today:
    """Read a table of `order` and `batch`, with a row for each order, part or line."""
    picks, parts = instance.picks, instance.parts
    records = _rows_that_count(instance, source, inputs)
    batches = batch_cells(records, records.text("order"))
    for row, batch in enumerate(batches):
        if NO_BATCH.fullmatch(batch):
            raise records.error(row, "batch", f"'{batch}' names no cart. Give one, or take the order out of the input.")
    tell_of_twins(list(dict.fromkeys(batches)), "carts", inputs)
    rows_of: dict[str, list[int]] = defaultdict(list)
    for row, order in enumerate(records.text("order")):
        rows_of[order].append(row)
    missing = [order for order in picks.order_names if order not in rows_of]
    if missing:
        raise InputError(
            f"{records.source} has no cart for {counted(len(missing), 'order')}: {some(missing)}. "
            "Add each to the --current table, or take it out of the order lines."
        )

    matcher = _Matcher(instance, records, batches)
    stops: dict[tuple[str, int], set[int]] = {}  # by the cart's name and wave
    cart_of_entry: dict[int, tuple[str, int]] = {}
    bounds = parts.start[np.searchsorted(parts.order, np.arange(len(picks.order_names) + 1))]
    for order, (first, end) in zip(picks.order_names, pairwise(bounds), strict=True):
        for entry, batch in matcher.carts(range(first, end), rows_of[order]):
            line = parts.line[entry]
            cart = (batch, int(picks.wave[line]))
            stops.setdefault(cart, set()).add(int(picks.stop[line]))
            cart_of_entry.setdefault(entry, cart)
    if len({batch for batch, _ in stops}) < len(stops):
        inputs.notice(f"{records.source}: a cart that has orders of several waves counts as a tour in each of them.")

    if not picks.wave_names:
        _tell_of_reused_carts(records, batches, inputs)

    numbers: dict[tuple[str, int], int] = {}
    of_part = [numbers.setdefault(cart_of_entry[entry], len(numbers)) for entry in parts.start[:-1].tolist()]
    plan = Batches(np.array(of_part), [batch for batch, _ in numbers])
    _tell_of_broken_rules(instance, plan, cart_of_entry, records.source, inputs)
    if instance.shift is not None:
        plan = _as_it_was_worked(plan, records, batches, instance.shift.pickers, inputs)
    return Today(plan, sum(instance.floor.length(each) for each in stops.values()), len(stops))


def _as_it_was_worked(plan: Batches, records: Records, batches: list[str], pickers: int, inputs: Inputs) -> Batches:
    """With today's pickers and sequence, if the table gives those soundly."""
    rows_of: dict[str, list[int]] = defaultdict(list)
    for row, batch in enumerate(batches):
        rows_of[batch].append(row)
    worked, faults = with_pickers(plan, records, [rows_of[name] for name in plan.names or ()], pickers, inputs)
    if faults:
        inputs.notice(f"{faults[0]} So today's carts are given pickers and a sequence here, which may flatter them.")
        return plan
    if len(worked.picker_names or ()) > pickers:
        inputs.notice(
            f"{records.source}: today's carts have {len(worked.picker_names or ())} pickers and keep them, "
            f"while the plan has {pickers}."
        )
    return worked


def _tell_of_reused_carts(records: Records, batches: list[str], inputs: Inputs) -> None:
    """A cart's number may be that of the trolley, which goes out again each day."""
    if "date" not in records:
        return
    days: dict[str, set[str]] = defaultdict(set)
    for batch, day in zip(batches, records.convert("date", lambda text: day_of(text) or text, blank=True), strict=True):
        if day:
            days[batch].add(day)
    reused = [batch for batch in days if len(days[batch]) > 1]
    if reused:
        inputs.notice(
            f"{records.source}: these carts have orders of several days, and each counts as one tour: {some(reused)}. "
            f"If a number is used again each day, give --wave '{records.title('date')}'."
        )


def _tell_of_broken_rules(
    instance: Instance, plan: Batches, cart_of_entry: dict[int, tuple[str, int]], source: str, inputs: Inputs
) -> None:
    """Today's carts may do what no plan of ours may, and then can be the shorter."""
    parts, owner = instance.parts, instance.parts.owner.tolist()
    divided = [owner[at] for at, cart in cart_of_entry.items() if cart != cart_of_entry[parts.start[owner[at]]]]
    fair = "They are costed as they were walked, so the saving may be understated."
    if divided:
        orders = list(dict.fromkeys(instance.picks.order_names[order] for order in parts.order[divided]))
        inputs.notice(
            f"{source}: today's carts divide {counted(len(orders), 'order')} as no plan may: {some(orders)}. {fair}"
        )
    elif broken := violations(instance, plan):
        inputs.notice(f"{source}: today's carts pass a limit in {counted(len(broken), 'case')}. {broken[0]} {fair}")


def _rows_that_count(instance: Instance, source: Any, inputs: Inputs) -> Records:
    """Those of the orders that are planned, less the returns."""
    columns = [BATCH, ORDER, PART, detail(SKU), detail(QUANTITY), detail(DATE), *picker_columns(instance)]
    records = inputs.table(*columns, source=source, sheet="plan")
    if "quantity" in records:
        records = records.keep(records.numbers("quantity", default=1, blank=1) > 0)
    carry_orders_down(records)
    records.check_codes("order", instance.picks.order_names)
    known, orders = set(instance.picks.order_names), records.text("order")
    strangers = [order for order in dict.fromkeys(orders) if order not in known]
    if strangers:
        inputs.notice(
            f"{records.source}: today's carts are costed without {counted(len(strangers), 'order')} "
            f"that the order lines lack: {some(strangers)}."
        )
    return records.keep(np.array([order in known for order in orders], dtype=bool))


class _Matcher:
    """Finds the carts that picked each entry of an order's parts."""

    def __init__(self, instance: Instance, records: Records, batches: list[str]) -> None:
        self._picks, self._parts = instance.picks, instance.parts
        self._records, self._batches = records, batches
        self._orders = records.text("order")
        self._number_of_entry = self._parts.number[self._parts.owner]
        self._keys: list[Any] | None = None  # of each row, what tells it from the order's other rows
        self._is_by_part = "part" in records and records.title("part") != records.title("sku")
        if self._is_by_part:
            self._keys = records.integers("part", default=1).tolist()
        elif "sku" in records:
            self._keys = records.convert("sku", code_key, blank=True)

    def carts(self, entries: range, rows: list[int]) -> list[tuple[int, str]]:
        """Pairs of entry and cart, for one order. A line that several carts shared is a stop of each."""
        if len({self._batches[row] for row in rows}) == 1:
            return [(entry, self._batches[rows[0]]) for entry in entries]
        order = self._orders[rows[0]]
        if self._keys is None:
            raise self._records.error(rows[-1], "batch", f"order {order} is on several carts. Add a column 'sku'.")
        named: dict[Any, list[str]] = defaultdict(list)
        for row in rows:
            named[self._keys[row]].append(self._batches[row])
        alike: dict[Any, list[int]] = defaultdict(list)
        for entry in entries:
            alike[self._key_of(entry)].append(entry)
        pairs = []
        for key, own in alike.items():
            lines = self._parts.line[own].tolist()
            if key not in named:
                sku = self._picks.sku_names[self._picks.sku[lines[0]]]
                message = f"order {order} is on several carts, and none has its {sku}. Add a row for that."
                raise self._records.error(rows[0], "order", message)
            if len(named[key]) == len(set(lines)):  # a row for each line, as in the export itself
                cart_of_line = dict(zip(sorted(set(lines)), named[key], strict=True))
                pairs += [(entry, cart_of_line[line]) for entry, line in zip(own, lines, strict=True)]
            else:
                pairs += [(entry, batch) for entry in own for batch in named[key]]
        return pairs

    def _key_of(self, entry: int) -> Any:
        if self._is_by_part:
            return int(self._number_of_entry[entry])
        return code_key(self._picks.sku_names[self._picks.sku[self._parts.line[entry]]])
