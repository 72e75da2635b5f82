"""A plan read back: with a row for each order or part, or as a pick list with a row for each line."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from evo_wh import Column, Inputs, Records, code_key, some
from evo_wh.problems._floors import LOCATION
from evo_wh.problems._orders import (
    AISLE,
    CELL,
    ITEM_TITLES,
    ORDER,
    QUANTITY,
    SKU,
    carry_orders_down,
    tell_of_twins,
    titles,
    whole_units,
)
from evo_wh.problems.batching._formats.pickers import PICKER, SEQUENCE, surplus, with_pickers
from evo_wh.problems.batching._model import Instance
from evo_wh.problems.batching._plans import Batches

BATCH = Column(
    "batch",
    ("cart", "batch no", "batch id"),
    fallbacks=titles(
        "Batch Number, Cart No, Cart Number, Cart ID, Trolley, Pick Batch, Batch Transfer, Tour",
        "Wagen, Wagennummer, Wagen-Nr., Kommissionierwagen, Chariot, N° de chariot, N° chariot, Tournée, Carro",
    ),
)
PART = Column("part", required=False)
#: What people and spreadsheets write for none.
NO_BATCH = re.compile(r"(?i)n/a|nan|null|none|#n/?[av]|#[\w/]+[!?]|-+|\?+")
_OF_LINES = ("sku", "quantity", "aisle", "location")
Load = Counter[tuple[Any, ...]]


def detail(column: Column) -> Column:
    """A column of a pick list. All its headers are fallbacks, so that no two of them make a plan ambiguous."""
    headers = [*column.aliases, *column.fallbacks]
    items_last = sorted(headers, key=lambda title: title in ITEM_TITLES)
    return Column(column.name, required=False, fallbacks=items_last, added=True)


def read_batches(instance: Instance, inputs: Inputs) -> Batches:
    details = [detail(column) for column in (SKU, QUANTITY, AISLE, CELL, LOCATION)]
    is_cut = bool((instance.parts.number > 1).any())
    records = inputs.table(BATCH, ORDER, PART, *(details if is_cut else ()), *picker_columns(instance))
    carry_orders_down(records)
    records.check_codes("order", instance.picks.order_names)
    reader = _Reader(instance, records, inputs)
    rows_of: dict[str, list[int]] = {}
    for row, order in enumerate(reader.orders):
        rows_of.setdefault(order, []).append(row)
    numbers = records.integers("part", default=1).tolist()
    tells_parts_by_lines = "sku" in records and "part" not in records
    for row, order in enumerate(reader.orders):
        if not tells_parts_by_lines or len(reader.parts_of.get(order, ())) < 2:
            reader.place(row, numbers[row])
        elif row == rows_of[order][0]:
            reader.place_cut_order(rows_of[order])
    tell_of_twins(list(reader.numbers), "batches", inputs)
    plan = Batches(reader.of_part, list(reader.numbers))
    if instance.shift is not None:
        plan, faults = with_pickers(plan, records, reader.rows_of_batches(), instance.shift.pickers, inputs)
        inputs.violations += [*faults, *surplus(plan, instance.shift.pickers)]
    return plan


def picker_columns(instance: Instance) -> list[Column]:
    """The further columns of a plan where there is a shift."""
    return [] if instance.shift is None else [PICKER, SEQUENCE]


class _Reader:
    """Puts the parts into the batches that a plan's rows name, and notes the rows that break a rule."""

    def __init__(self, instance: Instance, records: Records, inputs: Inputs) -> None:
        self._picks, self._parts = instance.picks, instance.parts
        self._has_aisles = instance.floor.layout is not None
        self._records, self._violations = records, inputs.violations
        self.orders = records.text("order")
        self._batches = batch_cells(records, self.orders)
        self._may_repeat = bool(records.unread) or any(name in records for name in _OF_LINES)
        self.parts_of: dict[str, list[int]] = {}
        for part, order in enumerate(self._parts.order.tolist()):
            self.parts_of.setdefault(self._picks.order_names[order], []).append(part)
        self.of_part = np.full(len(self._parts), -1)
        self.numbers: dict[str, int] = {}

    def place(self, row: int, number: int) -> None:
        """Place one part. In a plan with further columns, each of its lines may have a row."""
        order, batch = self.orders[row], self._batches[row]
        parts = self.parts_of.get(order, [])
        what = f"order {order}" if number == 1 else f"part {number} of order {order}"
        if not 1 <= number <= len(parts):
            self._fault(row, f"the input has no {what}.")
        elif NO_BATCH.fullmatch(batch):
            self._fault(row, f"'{batch}' names no batch for {what}.")
        elif self.of_part[parts[number - 1]] < 0:
            self._put(parts[number - 1], batch)
        elif not self._may_repeat or self.of_part[parts[number - 1]] != self.numbers.get(batch):
            self._fault(row, f"{what} is planned twice.")

    def place_cut_order(self, rows: list[int]) -> None:
        """Tell the parts of an order by what each batch picks of it."""
        order = self.orders[rows[0]]
        parts = self.parts_of[order]
        rows_in: dict[str, list[int]] = {}
        for row in rows:
            if NO_BATCH.fullmatch(self._batches[row]):
                self._fault(row, f"'{self._batches[row]}' names no batch for order {order}.")
            else:
                rows_in.setdefault(self._batches[row], []).append(row)
        waiting: dict[frozenset[Any], list[int]] = {}
        for part in reversed(parts):
            waiting.setdefault(self._load_of_part(part), []).append(part)
        if len(rows_in) == 1:
            [(batch, own)] = rows_in.items()
            if self._load_of_rows(own) not in waiting:  # the plan leaves the order whole
                for part in parts:
                    self._put(part, batch)
                return
        strange = []
        for batch in sorted(rows_in, key=lambda name: (len(name), name)):  # equal parts go by wave, as batches do
            alike = waiting.get(self._load_of_rows(rows_in[batch]))
            if alike:
                self._put(alike.pop(), batch)
            else:
                strange.append(batch)
        if strange:
            self._fault(
                rows_in[strange[0]][0],
                f"what batch {some(strange)} picks of order {order} is none of its {len(parts)} parts. "
                "An order is cut by wave, and then into full carts in the order of its places.",
            )

    def rows_of_batches(self) -> list[list[int]]:
        """The rows that name each batch which has a part."""
        rows: list[list[int]] = [[] for _ in self.numbers]
        for row, batch in enumerate(self._batches):
            if batch in self.numbers:
                rows[self.numbers[batch]].append(row)
        return rows

    def _load_of_part(self, part: int) -> frozenset[Any]:
        picks, parts = self._picks, self._parts
        entries = range(parts.start[part], parts.start[part + 1])
        load: Load = Counter()
        for entry in entries:
            line = parts.line[entry]
            places = picks.places
            known = {"location": places.label[line], "aisle": int(places.aisle[line]), "cell": int(places.cell[line])}
            place = [known[name] for name in self._place_columns]
            load[code_key(picks.sku_names[picks.sku[line]]), *place] += int(parts.quantity[entry])
        return self._comparable(load)

    def _load_of_rows(self, rows: list[int]) -> frozenset[Any]:
        load: Load = Counter()
        for row in rows:
            what, units = self._lines[row]
            load[what] += units
        return self._comparable(load)

    @cached_property
    def _place_columns(self) -> list[str]:
        """The columns by which the plan names places as the order lines do."""
        records = self._records
        if "location" in records and set(records.text("location", blank=True)) <= set(self._picks.places.label):
            return ["location"]
        return [name for name in ("aisle", "cell") if name in records and self._has_aisles]

    @cached_property
    def _lines(self) -> list[tuple[tuple[Any, ...], int]]:
        """What each row picks, as far as the plan says: its SKU and place, and the units."""
        records = self._records
        skus = records.convert("sku", code_key, blank=True)
        aisles = dict(zip(self._picks.places.aisle_name, self._picks.places.aisle.tolist(), strict=True))
        readers: dict[str, Callable[[str], Any]] = {
            "location": str,
            "aisle": lambda code: aisles.get(code) or _number_in(code),
            "cell": _number_in,
        }
        places = [records.convert(name, readers[name], blank=True) for name in self._place_columns]
        units = whole_units(records.numbers("quantity", default=1, blank=1)).tolist()
        return list(zip(zip(skus, *places, strict=True), units, strict=True))

    def _comparable(self, load: Load) -> frozenset[Any]:
        return frozenset(load.items() if "quantity" in self._records else load)

    def _put(self, part: int, batch: str) -> None:
        self.of_part[part] = self.numbers.setdefault(batch, len(self.numbers))

    def _fault(self, row: int, message: str) -> None:
        self._violations.append(f"{self._records.place(row)}: {message}")


def batch_cells(records: Records, orders: list[str]) -> list[str]:
    """The batch of each row. It may be left out on the further lines of an order."""
    cells = records.text("batch", blank=True)
    empty = [row for row, cell in enumerate(cells) if not cell]
    if not empty:
        return cells
    if all(row and orders[row] == orders[row - 1] for row in empty):
        records.carry_down("batch")
    return records.text("batch")


def _number_in(code: str) -> int | None:
    """The 7 of A07."""
    digits = re.search(r"\d{1,15}", code)
    return int(digits[0]) if digits else None
