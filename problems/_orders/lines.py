"""Order lines, as every problem that plans from orders reads them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from evo_wh import Column, InputError, Inputs, Ints, Records, Setting, code_key, counted, some
from evo_wh.problems._orders import line_numbers
from evo_wh.problems._orders.baskets import basket_lines
from evo_wh.problems._orders.headers import DATE, ORDER, QUANTITY, SKU
from evo_wh.problems._orders.skus import note_wider_merge
from evo_wh.problems._orders.unused import (
    STATUS,
    UNIT,
    Unused,
    keep,
    look_into,
    passed_on,
    warn_of_cancelled,
    warn_of_mixed_units,
)

Baskets = Annotated[bool, Setting("Read one order a line, as a list of SKUs with no header.")]
MOST_UNITS = 1_000_000_000  # on one line


@dataclass(frozen=True)
class OrderLines:
    """A value for each line in `order`, `sku` and `quantity`. The first two index the lists of names.

    Attributes:
        quantity: In whole units.
        fractions: The quantity as it was ordered, for the lines on which it was rounded up.
        unused: Columns that are looked at only for the sake of a notice.
        shown: Columns that are only copied to the output, by our names.
    """

    order_names: list[str]
    sku_names: list[str]
    order: Ints
    sku: Ints
    quantity: Ints
    records: Records
    fractions: Mapping[int, float]
    unused: Unused
    shown: Unused


def read_order_lines(
    inputs: Inputs,
    further: Sequence[Column] = (),
    *,
    baskets: bool = False,
    units: bool = True,
    dated: bool = False,
    look_at: Sequence[re.Pattern[str]] = (),
    show: Sequence[Column] = (),
) -> OrderLines:
    """Read all inputs as order lines, less the returns.

    Args:
        inputs: The user's files.
        further: More columns for `records` to hold.
        baskets: Whether each row is an order, with no header.
        units: Whether quantities count. If so, the user is told of any doubt about them.
        dated: Whether dates count. If so, they are looked for under more headers.
        look_at: Patterns of unused headers, whose cells are wanted in `unused`.
        show: Optional columns, whose cells are wanted in `shown`.
    """
    if baskets:
        records = inputs.table(ORDER, SKU, QUANTITY, DATE, *further, source=basket_lines(inputs))
        unused: Unused = {}
        shown: Unused = {}
    else:
        records, columns = _read_lines(inputs, [QUANTITY, DATE if dated else plain(DATE), *further])
        patterns = [STATUS, UNIT] if units else [STATUS]
        unused = look_into(records, inputs, columns, [*patterns, *look_at])
        shown = passed_on(records, inputs, columns, show)
    ordered = _quantities(records, inputs, units=units and not baskets)
    returns = ordered <= 0
    carry_orders_down(records, ~returns)
    if returns.any():
        inputs.notice(f"Left out {counted(int(returns.sum()), 'line')} with a quantity of zero or less, as returns.")
        records, ordered = records.keep(~returns), ordered[~returns]
        unused, shown = keep(unused, ~returns), keep(shown, ~returns)
    if not len(records):
        given = some(each if hasattr(each, "suffix") else "The table" for each in inputs.sources)
        raise InputError(f"{given}: there is no order line with a quantity above zero. Give at least one.")
    order_names, order = numbered(records.text("order"))
    tell_of_twins(order_names, "orders", inputs)
    sku_names, sku = _skus(records.text("sku"), inputs)
    quantity = whole_units(ordered)
    fractions = {at: float(ordered[at]) for at in np.flatnonzero(quantity != ordered).tolist()}
    if fractions and units:
        first = next(iter(fractions))
        inputs.notice(
            f"Rounded up to whole units the quantity of {counted(len(fractions), 'line')}, such as "
            f"{fractions[first]:.15g} in {records.place(first)}. For a finer count, export a smaller unit."
        )
    warn_of_cancelled(records, unused, inputs)
    warn_of_mixed_units(unused, inputs)
    return OrderLines(order_names, sku_names, order, sku, quantity, records, fractions, unused, shown)


def plain(column: Column) -> Column:
    """The column under its name and aliases alone."""
    return replace(column, fallbacks=())


def whole_units(quantity: NDArray[np.float64]) -> Ints:
    """Quantities rounded up, but not for the sake of a spreadsheet's 3.0000000000000004."""
    return np.maximum(np.ceil(quantity - 1e-9), 1).astype(np.int64)


def numbered(names: Sequence[str]) -> tuple[list[str], Ints]:
    """The distinct names as they first appear, and the number of each of `names` among them."""
    number = {name: at for at, name in enumerate(dict.fromkeys(names))}
    return list(number), np.fromiter(map(number.__getitem__, names), np.int64, len(names))


def carry_orders_down(records: Records, counting: NDArray[np.bool_] | None = None) -> None:
    """Fill in the orders of an export that names each on its first line only, if a row that is `counting` needs it.

    Where other orders are named on each of their lines, an empty cell is a slip, and stays to be refused.
    """
    orders = records.text("order", blank=True)
    if "" not in orders:
        return
    empty = np.array([not order for order in orders])
    is_needed = counting is None or bool(empty[counting].any())
    repeats = sum(bool(order) and order == above for above, order in pairwise(orders))
    if is_needed and repeats < empty.sum():
        records.carry_down("order")


def _read_lines(inputs: Inputs, others: Sequence[Column]) -> tuple[Records, list[Column]]:
    """The records, and the columns that they were read with."""
    columns = [ORDER, SKU, *others]
    records = inputs.table(*columns)
    if not line_numbers.has_numeric_item(records, inputs):
        return records, columns
    if not line_numbers.are_line_numbers(records):
        line_numbers.tell_of_rival(records, inputs)
        return records, columns
    better_columns = [ORDER, line_numbers.SKU_BEFORE_ITEM, *others]
    better = inputs.table(*better_columns)
    line_numbers.tell_of_line_numbers(records, better, inputs)
    return better, better_columns


def _quantities(records: Records, inputs: Inputs, *, units: bool) -> NDArray[np.float64]:
    """Each line's quantity. Where `units` do not count, it serves only to tell returns, and may be left empty."""
    lacking = records.lacking("quantity")
    if units and lacking:
        inputs.notice(
            f"{some(lacking, 3)}: no quantity column, so each line is 1 unit. "
            "If there is one, give --column quantity=HEADER."
        )
    try:
        quantity = records.numbers("quantity", default=1, max=MOST_UNITS, blank=None if units else 1)
    except InputError as error:
        if not _can_do_without_quantity(inputs):
            raise
        why = str(error)
    else:
        if not len(records) or (quantity > 0).any() or not _can_do_without_quantity(inputs):
            return quantity
        why = "None of its values is above zero."
    inputs.notice(f"The column '{records.title('quantity')}' is not used, so each line is 1 unit. {why}")
    return np.ones(len(records))


def _can_do_without_quantity(inputs: Inputs) -> bool:
    """Whether only the quantity has a fallback for its header. Such a file is sound without that column."""
    has_quantity = inputs.has(Column(QUANTITY.name, QUANTITY.aliases))
    return not has_quantity and inputs.has(plain(ORDER)) and inputs.has(plain(SKU))


def tell_of_twins(names: Sequence[str], what: str, inputs: Inputs) -> None:
    """Orders and batches stay apart however little their names differ, since some systems go by letter case."""
    first: dict[str, str] = {}
    pairs = []
    for name in names:
        other = first.setdefault(code_key(name), name)
        if other != name:
            pairs.append(f"{other!r} and {name!r}")
    if pairs:
        inputs.notice(
            f"These differ only in letter case or unseen characters, and count as two {what}: {some(pairs, 3)}. "
            "If they are one, spell them alike."
        )


def _skus(codes: list[str], inputs: Inputs) -> tuple[list[str], Ints]:
    """Codes that differ only in letter case, or in ways that cannot be seen, are one SKU, under its first spelling."""
    spellings, spelling = numbered(codes)
    _, sku = numbered([code_key(each) for each in spellings])
    names = [spellings[at] for at in np.unique(sku, return_index=True)[1]]
    pairs = [f"{each} = {names[at]}" for each, at in zip(spellings, sku, strict=True) if each != names[at]]
    if pairs:
        note_wider_merge(spellings, inputs)
        merged = counted(len(pairs), "SKU code")
        inputs.notice(f"Merged {merged} with one that differs only in case or unseen characters: {some(pairs, 3)}.")
    return names, sku[spelling]
